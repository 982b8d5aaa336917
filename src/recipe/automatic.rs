//! Fits that rest on the pilot.

use super::taming::{Limits, Taming, with_room_for_pins};
use crate::error::{Error, Result, check_parameter, short};
use crate::fit::{Approximator, Engine};
use crate::knots;
use crate::norm::{L1, Norm};
use crate::numeric::cubic::fold;
use crate::numeric::real::{Real, narrow_all, widen_all};
use crate::pilot::{Dials, Pilot};
use crate::problem::{Discrete, Objective, Samples, add_error};
use crate::proof::report::{Fit, Report, Status};
use crate::space::{Options, Space};
use crate::spline::Spline;
use crate::window::Window;

/// Fits a robust curve with no options: L1 error, L1 interpolants and SFL7-3, on [`knots::adaptive`].
///
/// The points may come in any order.
///
/// # Errors
/// As [`Discrete::new`].
pub fn fit<T: Real>(x: &[T], y: &[T]) -> Result<Fit<T>> {
    let data = Discrete::new(x, y)?;
    let pilot = Pilot::new(&data, Dials::default())?;
    // The trials are in `f64`, and a narrower float has other windows.
    let method = Approximator::default().with_memo((T::epsilon().widen() == f64::EPSILON).then(|| pilot.memo.clone()));
    method.tamed(method.fit(&knots::from_pilot(&pilot), &data)?, &pilot)
}

/// The best guess at the curve behind the data, with no options: the [spline](Pilot::spline) of a default [`Pilot`].
///
/// It is nearer the truth than [`fit`]. It is no fit of the data, so it proves nothing.
///
/// # Errors
/// As [`Discrete::new`] and [`Pilot::new`].
pub fn denoise<T: Real>(x: &[T], y: &[T]) -> Result<Fit<T>> {
    let data = Discrete::new(x, y)?;
    let pilot = Pilot::new(&data, Dials::default())?;
    own_spline(&pilot, &L1)
}

/// The pilot's own spline, with its error on the pilot's data.
pub(super) fn own_spline<T: Real>(pilot: &Pilot<'_, T>, norm: &dyn Norm) -> Result<Fit<T>> {
    let own = pilot.spline(pilot.part)?;
    let spline = Limits::new(pilot.data, &[], Some(pilot)).flattened(&own.widen())?.narrow::<T>()?;
    let wide = spline.widen();
    let error = add_error(0.0, &wide, &pilot.data.samples(wide.knots())?, norm);
    if !error.is_finite() {
        return Err(Error::Overflow { x: wide.knots()[0] });
    }
    let status = if pilot.inference.deadline.has_passed() { Status::Budget } else { Status::Unproven };
    Ok(Fit::new(spline, Report::single(error, None, status, 0)))
}

/// A pilot's curve, with the error on its data.
struct Denoised<'a, T>(&'a Pilot<'a, T>);

impl<T: Real> Objective<T> for Denoised<'_, T> {
    fn samples(&self, knots: &[f64]) -> Result<Samples<'_>> {
        self.0.data.samples(knots)?;
        let Some(ends) = self.0.data.period else { return Ok(self.0.curve_samples(knots)) };
        // The knots may start anywhere in the pilot's period.
        let mut folded: Vec<f64> =
            knots[..knots.len() - 1].iter().map(|&knot| fold(knot, ends)).chain([ends.0, ends.1]).collect();
        folded.sort_by(f64::total_cmp);
        self.0.curve_samples(&folded).folded((knots[0], knots[knots.len() - 1]))
    }

    fn is_periodic(&self) -> bool {
        self.0.data.is_periodic()
    }

    fn error(&self, spline: &Spline<f64>, norm: &dyn Norm) -> Result<Option<f64>> {
        Ok(Some(add_error(0.0, spline, &self.0.data.samples(spline.knots())?, norm)))
    }
}

impl<N: Norm, S: Space, W: Window> Approximator<N, S, W> {
    /// This fit of the pilot's data on automatic knots, or another if it swings.
    fn tamed<T: Real>(&self, fit: Fit<T>, pilot: &Pilot<'_, T>) -> Result<Fit<T>> {
        let (data, engine) = (pilot.data, self.engine::<T>()?);
        let refit = |knots: &[T]| Ok(vec![self.fit(knots, data)?]);
        let limits = [Limits::new(data, &engine.space.built_in_shapes(), Some(pilot))];
        let taming = Taming {
            limits: &limits,
            refit: Some(&refit),
            restore: &|changed| changed.into_iter().map(|fit| self.restore(fit, data, limits[0].bounds())).collect(),
            deadline: engine.options.deadline,
        };
        Ok(taming.tamed(vec![fit]).swap_remove(0))
    }

    /// Fits the pilot's curve in place of its data, usually on [`knots::for_denoising`]. Shapes hold as in any fit. If
    /// any spline will do, [`Pilot::spline`] is quicker and nearer the truth.
    ///
    /// The report's objective is the error on the data. It has no bound, and its status is never optimal.
    ///
    /// # Errors
    /// As [`fit`](Self::fit).
    pub fn denoise<T: Real>(&self, knots: &[T], pilot: &Pilot<'_, T>) -> Result<Fit<T>> {
        let mut fit = self.with_small_budget().fit(knots, &Denoised(pilot))?;
        fit.report.lower_bound = None;
        fit.report.withdraw_proof();
        Ok(fit)
    }

    /// Fits on few adaptive knots that bring the weighted mean of `|residual|` down to `mean_error`.
    ///
    /// It searches their number, which takes about ten fits.
    ///
    /// # Errors
    /// `mean_error` is negative, or even a knot at every point falls short of it.
    pub fn fit_to_error<T: Real>(&self, data: &Discrete<'_, T>, mean_error: f64) -> Result<Fit<T>> {
        check_parameter("mean error", mean_error, mean_error >= 0.0, "zero or more")?;
        let (samples, mut least) = (data.sorted(), f64::INFINITY);
        let total_weight = samples.weights().map_or(samples.len() as f64, |weights| weights.iter().sum());
        let Engine { space, options: Options { deadline, cutoff, .. }, .. } = self.engine::<T>()?;
        let pilot = Pilot::new(data, Dials::default().with_deadline(deadline))?;
        let mean_error_of = |fit: &Fit<T>| {
            let spline = fit.spline.widen();
            Ok::<_, Error>(add_error(0.0, &spline, &data.samples(spline.knots())?, &L1) / total_weight)
        };
        let mut attempt = |knots: &[T]| {
            let fit = match self.fit(knots, data) {
                // So few knots cannot meet the pins.
                Err(Error::Infeasible { .. }) if knots.len() < samples.len() / 2 => return Ok(None),
                fit => fit?,
            };
            let fit = if mean_error_of(&fit)? <= mean_error { self.tamed(fit, &pilot)? } else { fit };
            let reached = mean_error_of(&fit)?;
            least = least.min(reached);
            Ok::<_, Error>((reached <= mean_error).then_some(fit))
        };
        let most = samples.len().clamp(2, knots::MAX_KNOTS);
        let (mut too_few, mut enough, mut best) = (1, most + 1, None);
        while enough - too_few > 1 + too_few / 32 && !cutoff.has_passed() {
            let count = if best.is_some() { too_few + (enough - too_few) / 2 } else { most.min(2 * too_few) };
            match attempt(&knots::count_from_pilot(&pilot, count)?)? {
                Some(fit) => (enough, best) = (count, Some(fit)),
                None => too_few = count,
            }
        }
        if cutoff.has_passed() {
            let rough = || {
                let own = knots::from_pilot(&pilot);
                let roomy = || narrow_all(with_room_for_pins(&widen_all(&own), &space.built_in_shapes()));
                self.tamed(self.fit(&own, data).or_else(|_| self.fit(&roomy(), data))?, &pilot)
            };
            let mut fit = best.map_or_else(rough, Ok)?;
            fit.report.status = Status::Budget;
            return Ok(fit);
        }
        // What the pilot takes for outliers can only be reached by knots everywhere.
        if best.is_none() {
            best = attempt(&knots::quantile(data, most)?)?;
        }
        best.ok_or_else(|| {
            Error::invalid(
                "mean error",
                format!("{} is out of reach: the least found is {}", short(&mean_error), short(&least)),
            )
        })
    }
}
