//! From settings to knots.

use super::Settings;
use super::words::Placement;
use crate::error::{Error, Result, short};
use crate::fit::end_near;
use crate::knots::{self, MAX_KNOTS};
use crate::pilot::Pilot;
use crate::problem::Discrete;

/// A last knot within this share of a period from the end of one is meant to lie on it, as 6.283185 is.
const SAME_KNOT: f64 = 1e-6;

impl Settings {
    /// The knots for data from `first` to `last`, or `None` if they depend on more of the data than that. With a
    /// `period`, the two must be one period apart.
    pub fn knots_between(&self, first: f64, last: f64) -> Result<Option<Vec<f64>>> {
        match (&self.knots, self.spacing, self.period) {
            (Some(knots), _, None) => Ok(Some(knots.clone())),
            (Some(knots), _, Some(period)) => {
                let end = knots.first().map(|first| first + period);
                let is_end = |knot: f64| end.is_some_and(|end| (knot - end).abs() <= SAME_KNOT * period);
                Ok(Some(knots.iter().copied().filter(|&knot| !is_end(knot)).chain(end).collect()))
            }
            (_, Some(spacing), None) => spaced(first, last, spacing).map(Some),
            (_, Some(spacing), Some(period)) => {
                let intervals = (period / spacing).round().clamp(1.0, MAX_KNOTS as f64);
                knots::even(first, last, intervals as usize + 1).map(Some)
            }
            _ => {
                let count = self.knot_count.filter(|_| self.placement() == Some(Placement::Even));
                count.map(|count| knots::even(first, last, count)).transpose()
            }
        }
    }

    /// Whether the pilot decides where the knots go, or how many there are.
    fn places_by_pilot(&self) -> bool {
        let is_free = self.knots.is_none() && self.spacing.is_none() && self.max_error.is_none();
        is_free && (self.knot_count.is_none() || self.placement() == Some(Placement::Adaptive))
    }

    /// Whether no option asks for other knots or another kind of spline than the pilot's own.
    pub(super) fn takes_pilots_spline(&self) -> bool {
        let method = ["knots", "spacing", "placement", "space", "window", "shape", "min", "max", "pin", "pin_slope"];
        self.denoises() && !method.iter().any(|option| self.has(option))
    }

    pub(super) fn needs_pilot(&self) -> bool {
        self.places_by_pilot()
            || ["denoise", "baseline", "outliers", "part", "fill", "season", "scale"]
                .iter()
                .any(|option| self.has(option))
    }

    /// There must be a pilot if one is needed. A fit to `max_error` finds its own knots, and does not call this.
    pub(super) fn place(&self, data: &Discrete, pilot: Option<&Pilot>) -> Result<Vec<f64>> {
        let (first, last) = data.range();
        if let Some(knots) = self.knots_between(first, last)? {
            return Ok(knots);
        }
        let taus = self.norm().quantiles().unwrap_or(&[0.5]);
        let adaptive = || match pilot {
            Some(pilot) if self.denoises() => Ok(knots::for_denoising(pilot)),
            Some(pilot) => knots::for_quantiles(pilot, taus),
            None => Ok(Vec::new()),
        };
        match (self.placement(), self.knot_count.zip(pilot)) {
            (Some(Placement::Even), _) => knots::even(first, last, adaptive()?.len()),
            (Some(Placement::Quantile), _) => {
                knots::quantile(data, self.knot_count.map_or_else(|| adaptive().map(|all| all.len()), Ok)?)
            }
            (_, Some((count, pilot))) => knots::count_for_quantiles(pilot, taus, count),
            _ => adaptive(),
        }
    }
}

/// The same knots as a stream places.
fn spaced(first: f64, last: f64, spacing: f64) -> Result<Vec<f64>> {
    if (last - first) / spacing >= MAX_KNOTS as f64 {
        let reason = format!("{} gives more than the limit of {MAX_KNOTS} knots", short(&spacing));
        return Err(Error::invalid("spacing", reason));
    }
    let knot = |index: usize| first + index as f64 * spacing;
    let mut knots = (0..=MAX_KNOTS).take_while(|&index| index == 0 || knot(index - 1) < last).map(knot).collect();
    end_near(&mut knots, last);
    Ok(knots)
}
