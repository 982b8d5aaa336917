//! Several quantile curves that never cross.
//!
//! They are fitted from the middle outwards. One that would cross its inner neighbour is fitted again, with its Bézier
//! control points held on the outer side of that neighbour's.
//!
//! Reference: Wu and Liu, "Stepwise multiple quantile regression estimation using non-crossing constraints" (2009).

use super::finish::finish;
use super::guarantees::{enforce, whole_curve, within};
use super::{Approximator, Engine};
use crate::error::{Error, Result, check_knots};
use crate::memory;
use crate::norm::{L1, Quantile};
use crate::numeric::cubic::Cubic;
use crate::numeric::order::sort_by_number;
use crate::numeric::real::{Real, widen_all};
use crate::problem::{Objective, Samples, samples_within};
use crate::proof::report::{Fit, Report};
use crate::solver::Constraint;
use crate::space::{Space, Within};
use crate::spline::Spline;
use crate::window::Window;

/// Curves that cross by less than this share of their range only touch.
const CROSSING_TOLERANCE: f64 = 1e-9;
/// Evaluating two pieces can change their difference by this share of their size.
const EVALUATION_ROUNDING: f64 = 16.0 * f64::EPSILON;

impl<S: Space, W: Window> Approximator<L1, S, W> {
    /// Fits each of these quantiles in place of the median, on the same knots. The curves never cross, anywhere.
    ///
    /// The fits come in the order of `taus`. One that had to give way to its neighbour is
    /// [`Unproven`](crate::Status::Unproven).
    ///
    /// ```
    /// use l1spline::{Approximator, Discrete, knots};
    ///
    /// let x: Vec<f64> = (0..300).map(f64::from).collect();
    /// let y: Vec<f64> = x.iter().map(|x| (x / 50.0).sin() + 0.3 * (x * x).sin()).collect();
    /// let (knots, data) = (knots::even(0.0, 299.0, 12)?, Discrete::new(&x, &y)?);
    /// let band = Approximator::default().fit_quantiles(&knots, &data, &[0.1, 0.5, 0.9])?;
    /// assert!(band[0].spline().eval(77.0)? <= band[1].spline().eval(77.0)?);
    /// # Ok::<(), l1spline::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Quantile::new`] and [`fit`](Self::fit).
    pub fn fit_quantiles<T: Real, O: Objective<T> + ?Sized>(
        &self,
        knots: &[T],
        objective: &O,
        taus: &[f64],
    ) -> Result<Vec<Fit<T>>> {
        let engine = self.engine::<T>()?;
        in_order(knots, objective, taus, &engine, |knots, samples, norm, neighbour| {
            let space =
                Within(engine.space, |knots: &[f64]| neighbour.map_or(Vec::new(), |own| own.constraints(knots)));
            whole_curve(&Engine { norm, space: &space, ..engine }, knots, samples, objective.is_periodic())
        })
    }

    /// As [`restore`](Self::restore), for the curves of these quantiles. They are put back in order too.
    pub(crate) fn restore_quantiles(
        &self,
        changed: &[Fit],
        objective: &dyn Objective,
        bounds: (f64, f64),
        taus: &[f64],
    ) -> Result<Vec<Fit>> {
        within(&self.engine::<f64>()?, bounds, |engine| {
            in_order(changed[0].spline.knots(), objective, taus, engine, |_, samples, norm, _| {
                let own = &changed[taus.iter().position(|&tau| Quantile::new(tau).as_ref() == Ok(norm)).unwrap_or(0)];
                enforce(&Engine { norm, ..*engine }, (own.spline.clone(), own.report.clone()), samples, &[])
            })
        })
    }
}

/// A curve that another must stay on one side of.
#[derive(Clone, Copy)]
pub(super) struct Neighbour<'a> {
    spline: &'a Spline,
    /// 1 if the other must stay above it, and −1 if below.
    side: f64,
}

impl Neighbour<'_> {
    /// The conditions on a run of the spline's own knots, or of their copies in other periods.
    pub fn constraints(&self, knots: &[f64]) -> Vec<Constraint> {
        let control = |knot: usize, run: f64| {
            let [value, slope] = [0, 1].map(|order| self.spline.derivative(knots[knot], order).unwrap_or(f64::NAN));
            let own = value + run * slope;
            Constraint::new(knot, [self.side, self.side * run]).at_least(self.side * own)
        };
        let inner = knots.windows(2).enumerate().flat_map(|(knot, ends)| {
            let third = (ends[1] - ends[0]) / 3.0;
            [control(knot, third), control(knot + 1, -third)]
        });
        inner.chain([control(0, 0.0), control(knots.len() - 1, 0.0)]).collect()
    }

    /// How far the other curve strays to the wrong side, or zero. Pieces that differ must be apart by `margin` of their
    /// size.
    fn overlap(&self, other: &Spline, margin: f64) -> f64 {
        let within = |interval: usize| {
            let (own, ends) = (self.spline.ends(interval), other.ends(interval));
            let apart = Cubic::hermite(other.width(interval), &[0, 1, 2, 3].map(|k| self.side * (own[k] - ends[k])));
            let turns = apart.turning_points().into_iter().flatten().map(|position| apart.at(position));
            let size = own[0].abs() + own[2].abs() + other.width(interval) * (own[1].abs() + own[3].abs());
            turns.fold(apart.0[0].max(self.side * (own[2] - ends[2])), f64::max)
                + if own == ends { 0.0 } else { margin * size }
        };
        (0..other.intervals()).map(within).fold(0.0, f64::max)
    }

    /// Shifts a curve that overlaps by a rounding until it does not, as it is stored in `T`.
    fn clear<T: Real>(&self, spline: Spline) -> Result<Spline> {
        let mut spline = spline.narrow::<T>()?.widen().into_owned();
        while let overlap @ f64::MIN_POSITIVE.. = self.overlap(&spline, EVALUATION_ROUNDING) {
            let shift = |value: &f64| {
                T::narrow(value + self.side * (2.0 * overlap + T::epsilon().widen() * value.abs())).widen()
            };
            spline = Spline::computed(
                spline.knots().to_vec(),
                spline.values().iter().map(shift).collect(),
                spline.slopes().to_vec(),
            )?
            .with_extrapolation(spline.extrapolation());
        }
        Ok(spline)
    }
}

/// Calls `fit` for each quantile, and again with a neighbour to keep clear of where that is needed.
pub(super) fn in_order<T: Real, O: Objective<T> + ?Sized>(
    knots: &[T],
    objective: &O,
    taus: &[f64],
    engine: &Engine,
    fit: impl Fn(&[f64], &Samples, &Quantile, Option<Neighbour>) -> Result<(Spline, Report)>,
) -> Result<Vec<Fit<T>>> {
    let (knots, norms) = (widen_all(knots), taus.iter().map(|&tau| Quantile::new(tau)).collect::<Result<Vec<_>>>()?);
    check_knots(&knots)?;
    memory::check(knots.len(), memory::BY_WINDOWS * taus.len())?;
    let samples = samples_within(objective, &knots, || engine.pins_level(&knots))?;
    if samples.terms().iter().any(|term| term.norm.is_some()) {
        return Err(Error::invalid("term", "only `Approximator::fit` takes one that has a norm of its own"));
    }
    let mut order: Vec<usize> = (0..taus.len()).collect();
    sort_by_number(&mut order, |&index| taus[index]);
    let Some(middle) =
        (0..order.len()).min_by(|&a, &b| (taus[order[a]] - 0.5).abs().total_cmp(&(taus[order[b]] - 0.5).abs()))
    else {
        return Ok(Vec::new());
    };
    let mut fits: Vec<Option<Fit<T>>> = vec![None; taus.len()];
    for rank in (middle..order.len()).chain((0..middle).rev()) {
        let (norm, (inner, side)) =
            (&norms[order[rank]], if rank > middle { (rank - 1, 1.0) } else { (rank + 1, -1.0) });
        let (mut spline, mut report) = fit(&knots, &samples, norm, None)?;
        if let Some(inner) = order.get(inner).and_then(|&inner| fits[inner].as_ref()).filter(|_| rank != middle) {
            let neighbour = Neighbour { spline: &inner.spline.widen(), side };
            let values = neighbour.spline.values();
            let touching =
                CROSSING_TOLERANCE * values.iter().fold(0.0, |size: f64, value| size.max((value - values[0]).abs()));
            if neighbour.overlap(&spline, 0.0) > touching {
                // If no member of the space keeps clear, the neighbour itself does.
                let (held, effort) =
                    fit(&knots, &samples, norm, Some(neighbour)).unwrap_or_else(|_| (spline.clone(), Report::EMPTY));
                spline = enforce(
                    &Engine { norm, ..*engine },
                    (held, Report::EMPTY),
                    &samples,
                    &neighbour.constraints(&knots),
                )
                .map_or_else(|_| neighbour.spline.clone(), |found| found.0);
                report.solves += effort.solves;
                report.records = if effort.records.is_empty() { report.records } else { effort.records };
                report.status = report.status.max(effort.status);
                report.criterion = effort.criterion.or(report.criterion).map(|held| crate::proof::report::Criterion {
                    lower_bound: report.criterion.and_then(|free| free.lower_bound),
                    ..held
                });
                report.withdraw_proof();
            }
            spline = neighbour.clear::<T>(spline)?;
        }
        fits[order[rank]] = Some(finish(spline, report, objective, &samples, Engine { norm, ..*engine })?);
    }
    Ok(fits.into_iter().flatten().collect())
}
