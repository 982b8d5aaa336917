//! From settings to knots.

use super::{Placement, Settings};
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
    ///
    /// # Errors
    /// The two ends are not in order, or there would be too many knots between them.
    pub fn knots_between(&self, first: f64, last: f64) -> Result<Option<Vec<f64>>> {
        match (self.closed_knots(), self.spacing, self.period) {
            (Some(knots), ..) => Ok(Some(knots)),
            (_, Some(spacing), None) => spaced(first, last, spacing).map(Some),
            (_, Some(spacing), Some(period)) => {
                let intervals = (period / spacing).round().clamp(1.0, MAX_KNOTS as f64);
                knots::even(first, last, intervals as usize + 1).map(Some)
            }
            _ => {
                let count = self.knot_count().filter(|_| self.placement() == Some(Placement::Even));
                count.map(|count| knots::even(first, last, count)).transpose()
            }
        }
    }

    /// The listed knots, if there are any. With a period, the last lies one period after the first.
    pub(super) fn closed_knots(&self) -> Option<Vec<f64>> {
        let knots = self.listed_knots()?;
        let Some((first, period)) = knots.first().zip(self.period) else { return Some(knots.to_vec()) };
        let is_end = |knot: f64| (knot - (first + period)).abs() <= SAME_KNOT * period;
        Some(knots.iter().copied().filter(|&knot| !is_end(knot)).chain([first + period]).collect())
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
            Some(pilot) if !self.shape.is_empty() => knots::for_shape(pilot, taus),
            Some(pilot) => knots::for_quantiles(pilot, taus),
            None => Ok(Vec::new()),
        };
        match (self.placement(), self.knot_count().zip(pilot)) {
            (Some(Placement::Even), _) => knots::even(first, last, adaptive()?.len()),
            (Some(Placement::Quantile), _) => {
                knots::quantile(data, self.knot_count().map_or_else(|| adaptive().map(|all| all.len()), Ok)?)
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
