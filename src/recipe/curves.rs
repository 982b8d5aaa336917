//! From settings and a pilot to finished curves.

use super::automatic::own_spline;
use super::taming::{Limits, Refit, Swing, Taming, with_room_for_pins};
use super::{Settings, WindowChoice};
use crate::error::{Error, Result};
use crate::norm::L1;
use crate::pilot::Pilot;
use crate::problem::Discrete;
use crate::proof::report::Fit;
use crate::spline::Spline;
use crate::window::{Global, Sliding};

/// The knots on which a free fit is tested first, to see whether the rest are worth fitting.
const EARLY_KNOTS: usize = 50;

impl Settings {
    /// One fit for each norm, and their greatest swing if the knots were given.
    pub(super) fn curves(&self, data: &Discrete, pilot: Option<&Pilot>) -> Result<(Vec<Fit>, Option<Swing>)> {
        let fits = self.free_fits(data, pilot).map_or_else(|| self.tame_fits(data, pilot), Ok)?;
        let swing = self.swing_on_given_knots(&fits, &[self.limits(data, pilot)]);
        Ok((fits, swing))
    }

    pub(super) fn swing_on_given_knots(&self, fits: &[Fit], limits: &[Limits]) -> Option<Swing> {
        let given = fits.iter().filter(|_| !self.places_by_pilot() && self.max_error.is_none());
        let swings = given.zip(limits.iter().cycle()).flat_map(|(fit, limits)| limits.swings(fit.spline()));
        swings.max_by(|a, b| a.size.total_cmp(&b.size))
    }

    /// The fits without the shapes, bounds and pins, if there are some and these fits keep them all.
    fn free_fits(&self, data: &Discrete, pilot: Option<&Pilot>) -> Option<Vec<Fit>> {
        let free = self.without_constraints()?;
        let keeps = |fit: &Fit| {
            let shape = self.method().shape(fit.spline().domain().0);
            shape.is_kept_by(fit.spline(), data.sorted(), f64::EPSILON)
        };
        let kept = |settings: &Self| settings.tame_fits(data, pilot).ok().filter(|fits| fits.iter().all(keeps));
        if self.breaks_shape_early(&free, data) == Some(true) {
            return None;
        }
        // A global fit takes far longer without a shape than with one, so windows first show whether it has a chance.
        if self.window() == WindowChoice::Global && !self.shape.is_empty() {
            kept(&free.clone().with_window(WindowChoice::Sliding(Sliding::default())))?;
        }
        kept(&free)
    }

    /// Whether the first of many given knots show already that the `free` fit lacks the shape. Windows start from the
    /// left, so a fit on those knots alone has the same start as one on all.
    fn breaks_shape_early(&self, free: &Self, data: &Discrete) -> Option<bool> {
        let (first, last) = data.range();
        let is_plain = !self.shape.is_empty() && !self.denoises() && self.window() != WindowChoice::Global;
        let knots = self.knots_between(first, last).ok()?.filter(|all| is_plain && all.len() > 4 * EARLY_KNOTS)?;
        let early = data.sorted().slice(data.sorted().between(first, knots[2 * EARLY_KNOTS]));
        let points = early
            .weights()
            .map_or_else(|| Discrete::new(early.x(), early.y()), |all| Discrete::weighted(early.x(), early.y(), all));
        let fit = free.fit_on(&knots[..=2 * EARLY_KNOTS], &points.ok()?, None).ok()?.swap_remove(0);
        let [knots, values, slopes] =
            [fit.spline.knots(), fit.spline.values(), fit.spline.slopes()].map(|all| all[..EARLY_KNOTS].to_vec());
        let mut shape = self.method().shape(first);
        shape.pins.clear();
        Some(!shape.is_kept_by(&Spline::new(knots, values, slopes).ok()?, data.sorted(), f64::EPSILON))
    }

    fn tame_fits(&self, data: &Discrete, pilot: Option<&Pilot>) -> Result<Vec<Fit>> {
        if let Some(pilot) = pilot.filter(|_| self.takes_pilots_spline()) {
            return Ok(vec![own_spline(pilot, &self.norm().first_norm()?)?]);
        }
        self.begin("Placing knots");
        if let Some(mean_error) = self.max_error {
            return Ok(vec![self.for_one_curve(data.range().0)?.fit_to_error(data, mean_error)?]);
        }
        let knots = self.place(data, pilot)?;
        self.begin("Fitting");
        let refit = |knots: &[f64]| self.fit_data(knots, data, pilot);
        let limits = [self.limits(data, pilot)];
        let restore = |changed| self.restore(changed, data, limits[0].bounds());
        let on = |knots: &[f64]| Ok(self.tamed(refit(knots)?, &limits, &refit, &restore));
        let first: Result<Vec<Fit>> = on(&knots);
        // The knots may be too few to meet the pins without a swing, or at all.
        let is_cramped = || match &first {
            Ok(fits) => fits.iter().any(|fit| !limits[0].swings(fit.spline()).is_empty()),
            Err(failure) => matches!(failure, Error::Infeasible { .. } | Error::Solver { .. }),
        };
        let has_pins = !(self.pin.is_empty() && self.pin_slope.is_empty());
        if has_pins && self.may_mend_knots() && is_cramped() {
            on(&with_room_for_pins(&knots, &[&self.method().shape(knots[0])])).or(first)
        } else {
            first
        }
    }

    /// The fits as they are, if their knots were given.
    pub(super) fn tamed(
        &self,
        fits: Vec<Fit>,
        limits: &[Limits],
        refit: Refit<f64>,
        restore: &dyn Fn(Vec<Fit>) -> Result<Vec<Fit>>,
    ) -> Vec<Fit> {
        let taming =
            Taming { limits, refit: self.may_mend_knots().then_some(refit), restore, deadline: self.deadline(1.0) };
        if self.places_by_pilot() { taming.tamed(fits) } else { fits }
    }

    pub(super) fn limits<'a>(&self, data: &'a Discrete, pilot: Option<&'a Pilot>) -> Limits<'a> {
        Limits::new(data, &[&self.method().shape(data.range().0)], pilot)
    }

    /// There must be a pilot if one is needed.
    pub(super) fn fit_data(&self, knots: &[f64], data: &Discrete, pilot: Option<&Pilot>) -> Result<Vec<Fit>> {
        match pilot {
            Some(pilot) if self.denoises() => {
                Ok(vec![self.for_one_curve(knots.first().copied().unwrap_or(0.0))?.denoise(knots, pilot)?])
            }
            _ => self.fit_on(
                knots,
                data,
                pilot.filter(|_| self.method().may_share_windows()).map(|pilot| pilot.memo.clone()),
            ),
        }
    }

    /// Moves curves that were changed back onto their constraints and into their order, and measures their errors.
    pub(super) fn restore(&self, mut changed: Vec<Fit>, data: &Discrete, bounds: (f64, f64)) -> Result<Vec<Fit>> {
        let first_knot = changed[0].spline().domain().0;
        match self.norm().quantiles() {
            Some(taus @ [_, _, ..]) => {
                self.approximator(L1, Global, first_knot)?.restore_quantiles(&changed, data, bounds, taus)
            }
            _ => Ok(vec![self.for_one_curve(first_knot)?.restore(changed.swap_remove(0), data, bounds)?]),
        }
    }
}
