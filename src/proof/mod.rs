//! The one rule for what is called optimal, and its tolerances.
//!
//! A solver supplies a spline and a lower bound on the least error. The spline is optimal if
//!
//! ```text
//! error − bound ≤ gap · trimmed error + resolution.
//! ```
//!
//! The *trimmed* error leaves out gross [`outliers`]. The *resolution* is the loss of a residual that is negligible
//! against the data's spread; without it an exact fit, whose error is only rounding, could never be optimal.
//!
//! Invariants:
//!
//! - Fits, smoothing and interpolation all get their status here, and nowhere else.
//! - The error is measured on the curve that the caller gets, after rounding to the caller's float.
//! - A bound that lies above the error of a known spline is wrong, and is thrown away.

pub(crate) mod outliers;
pub(crate) mod record;
pub(crate) mod report;
mod status;

use crate::norm::{Norm, norm_of};
use crate::proof::report::Status;
use crate::solver::{Problem, Term};

/// The relative gap of a fit, unless the caller sets another.
pub(crate) const FIT_GAP: f64 = 1e-3;
/// The relative gap of a smoothing spline's error plus bending.
pub(crate) const SMOOTHING_GAP: f64 = 1e-6;
/// The relative gap of an interpolant's bending.
const INTERPOLATION_GAP: f64 = 1e-8;
/// The same within a tolerance, where the values move too.
const TOLERANCE_GAP: f64 = 1e-6;

/// Residuals that differ by this share of the data's spread count as equal. It lets an exact fit be optimal.
pub(crate) const RESOLUTION: f64 = 1e-9;
/// When the resolution is summed over the samples, a weight counts as at most this many times the median weight.
/// Otherwise one very heavy sample would make the resolution larger than the error of all the others.
const HEAVIEST: f64 = 100.0;
/// Where no outlier is extreme, this share of the gross outliers' loss does count towards the gap. Otherwise a curve
/// that is exact on all its other samples could be proven only by an exact solver.
const OUTLIER_SHARE: f64 = 1e-3;
/// A bound this far above the error of the solver's own answer is wrong, and is thrown away. Less is rounding.
const CONTRADICTION: f64 = 1e-6;
/// A spline meets its constraints only to within rounding, which can gain it this share of its error.
const MEMBERSHIP: f64 = 1e-7;
/// A search closes nodes exactly at the gap, so the test of its result allows for rounding.
const GAP_ROUNDING: f64 = 1e-9;
/// A search stops, proven or not, once its error is below both of these: the loss of residuals that are this share of
/// the spread, and this share of a straight line's error. The solvers for smooth losses cannot resolve less.
const NEGLIGIBLE_RESIDUAL: f64 = 1e-6;
const NEGLIGIBLE_ERROR: f64 = 1e-12;

/// A spline's error, and what is left of it without gross outliers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Measure {
    pub error: f64,
    pub trimmed: f64,
}

impl Measure {
    pub fn of(problem: &Problem, norm: &dyn Norm, coefficients: &[f64]) -> Self {
        let mut residuals = Vec::with_capacity(problem.count());
        problem.for_each_residual(coefficients, |_, residual| residuals.push(residual));
        let gross = outliers::gross_limit(&residuals);
        let (of_samples, of_terms) = residuals.split_at(problem.targets.len());
        let add =
            |error: f64, (term, &r): (&Term, &f64)| norm.accumulate(error, norm_of(term, norm).loss(r), term.weight);
        let up_to = |limit: f64| {
            let counted = of_samples.iter().enumerate().filter(|(_, residual)| residual.abs() <= limit);
            let error =
                counted.fold(0.0, |error, (sample, &r)| norm.accumulate(error, norm.loss(r), problem.weight(sample)));
            problem.terms().iter().zip(of_terms).filter(|(_, residual)| residual.abs() <= limit).fold(error, add)
        };
        let error = norm.accumulate_all(0.0, of_samples, problem.weights.as_deref());
        let error = problem.terms().iter().zip(of_terms).fold(error, add);
        Self {
            error,
            trimmed: if residuals.iter().any(|residual| residual.abs() > gross) { up_to(gross) } else { error },
        }
    }

    /// The same, with a cost added that no outlier causes.
    pub fn plus(self, cost: f64) -> Self {
        Self { error: self.error + cost, trimmed: self.trimmed + cost }
    }
}

/// How near a bound must come to an error, on one span.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OptimalityTolerance {
    gap: f64,
    /// Errors closer than this differ by rounding alone.
    pub resolution: f64,
    /// If there are extreme outliers: the resolution at the scale of the other samples. It applies to a fit that
    /// ignores the outliers, which would otherwise be judged far too coarsely.
    inlier_resolution: Option<f64>,
    pub negligible: f64,
}

impl OptimalityTolerance {
    /// Where terms have norms of their own, it is the strictest that any of the norms would have alone.
    pub fn new(problem: &Problem, norm: &dyn Norm, gap: f64) -> Self {
        let of_terms = norm.term_norms().iter().map(|&own| Self::of_one_norm(problem, own, gap));
        let stricter = |one: Self, other: Self| if other.resolution < one.resolution { other } else { one };
        of_terms.fold(Self::of_one_norm(problem, norm, gap), stricter)
    }

    fn of_one_norm(problem: &Problem, norm: &dyn Norm, gap: f64) -> Self {
        let inlier_scale = outliers::scale_without_extremes(problem);
        let weights = || (0..problem.count()).map(|index| problem.weight(index));
        let weight = if problem.weights.is_some() || !problem.terms().is_empty() {
            let median = *weights().collect::<Vec<f64>>().select_nth_unstable_by(problem.count() / 2, f64::total_cmp).1;
            weights().map(|weight| weight.min(HEAVIEST * median)).sum()
        } else {
            problem.total_weight
        };
        // A loss need not be zero at zero, and may be flat there. What counts is how it rises from its floor.
        let (floor, edges) = (norm.loss(0.0), [1.0, -1.0].map(|side| flat_up_to(norm, side, problem.scale)));
        let error_at = |size: f64| {
            let rise = norm.loss(edges[0] + size).max(norm.loss(-edges[1] - size)) - floor;
            norm.accumulate(0.0, rise.max(0.0) + f64::EPSILON * floor.abs(), weight)
        };
        let (resolution_at, inliers) =
            (|scale: f64| error_at(RESOLUTION * scale + problem.noise), inlier_scale.unwrap_or(problem.scale));
        let negligible = error_at(NEGLIGIBLE_RESIDUAL * inliers).min(NEGLIGIBLE_ERROR * error_at(inliers));
        Self {
            gap,
            resolution: resolution_at(problem.scale),
            inlier_resolution: inlier_scale.map(resolution_at),
            negligible,
        }
    }

    /// How far above a bound this error may be, and still count as optimal.
    pub fn tolerance(&self, measure: Measure) -> f64 {
        let Measure { error, trimmed } = measure;
        match self.inlier_resolution {
            Some(resolution) if trimmed < error => self.gap * trimmed.max(0.0) + resolution,
            _ => self.gap * trimmed.max(OUTLIER_SHARE * error).max(0.0) + self.resolution,
        }
    }

    pub fn is_met(&self, measure: Measure, bound: Option<f64>) -> bool {
        // Beside an extreme outlier's loss, the rest of the error and of the bound may be lost in rounding.
        let rounding = f64::EPSILON * (measure.error - measure.trimmed);
        bound.is_some_and(|bound| measure.error - bound + rounding <= self.tolerance(measure) * (1.0 + GAP_ROUNDING))
    }

    pub fn status(&self, measure: Measure, bound: Option<f64>, out_of_budget: bool) -> Status {
        match self.is_met(measure, bound) {
            true => Status::Optimal,
            false if out_of_budget => Status::Budget,
            false => Status::Unproven,
        }
    }

    /// A solver's bound, less what a spline could gain by meeting its constraints only to within rounding.
    pub fn discounted(&self, bound: f64) -> f64 {
        bound - (self.resolution / 2.0).max(MEMBERSHIP.min(0.1 * OUTLIER_SHARE * self.gap) * bound)
    }

    /// The bound to report beside a spline with this error; none if the spline refutes it.
    pub fn credible(&self, bound: Option<f64>, error: f64) -> Option<f64> {
        let is_credible = |bound: &f64| *bound <= error * (1.0 + CONTRADICTION) + self.resolution;
        bound.filter(is_credible).map(|bound| bound.min(error).max(0.0))
    }
}

/// How far from zero the loss stays at its floor on one side, if that is further than the resolution.
fn flat_up_to(norm: &dyn Norm, side: f64, scale: f64) -> f64 {
    let is_flat = |size: f64| norm.derivative(side * size) == 0.0 && norm.loss(side * size) <= norm.loss(0.0);
    if is_flat(RESOLUTION * scale) {
        crate::numeric::cubic::bisect(0.0, scale / RESOLUTION.sqrt(), is_flat)
    } else {
        0.0
    }
}

/// The status of an interpolant whose bending or energy is `value`. `rounding` is what storing its slopes can add to
/// that.
///
/// An interpolant without a bound comes from a closed form. It is optimal unless its slopes were `cut` back afterwards.
pub(crate) fn of_interpolant(value: f64, bound: Option<f64>, rounding: impl Fn() -> f64, cut: bool) -> Status {
    let is_met = bound.map_or(!cut, |bound| value - bound <= INTERPOLATION_GAP * value + rounding());
    if is_met { Status::Optimal } else { Status::Unproven }
}

/// The status of a spline that bends this much within a tolerance of its points.
pub(crate) fn of_approximant(value: f64, bound: f64, rounding: f64) -> Status {
    if value - bound <= TOLERANCE_GAP * value + rounding { Status::Optimal } else { Status::Unproven }
}

/// Whether a power of the residuals sums to nothing only because it is too small for `f64`.
pub(crate) fn has_underflowed(error: f64, largest_residual: impl Fn() -> f64, y: &[f64]) -> bool {
    let resolution = |y_i: &f64| RESOLUTION * (y_i - y[0]).abs() + 4.0 * f64::EPSILON * y_i.abs();
    error < f64::MIN_POSITIVE && largest_residual() > y.iter().map(resolution).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::norm::L1;

    /// Nineteen residuals of size 1 about the zero spline, and one of this size.
    fn with_outlier(size: f64) -> (Measure, OptimalityTolerance) {
        let point = |index: i32| (f64::from(index) / 19.0, if index == 7 { size } else { (-1f64).powi(index) });
        let problem = Problem::of_points(1, &(0..20).map(point).collect::<Vec<_>>());
        (Measure::of(&problem, &L1, &[0.0; 4]), OptimalityTolerance::new(&problem, &L1, 1e-3))
    }

    #[test]
    fn optimal_takes_a_bound_within_the_gap() {
        let (measure, optimality) = with_outlier(1.0);
        assert_eq!(measure, Measure { error: 20.0, trimmed: 20.0 });
        assert_eq!(optimality.status(measure, Some(19.981), true), Status::Optimal);
        assert_eq!(optimality.status(measure, Some(19.979), false), Status::Unproven);
        assert_eq!(optimality.status(measure, Some(19.979), true), Status::Budget);
        assert_eq!(optimality.status(measure, None, false), Status::Unproven);
    }

    #[test]
    fn a_gross_outlier_does_not_widen_the_gap() {
        for size in [900.0, 1e9] {
            let (measure, optimality) = with_outlier(size);
            assert_eq!(measure, Measure { error: size + 19.0, trimmed: 19.0 });
            assert!(optimality.is_met(measure, Some(measure.error - 0.018)));
            assert!(!optimality.is_met(measure, Some(measure.error - 0.02)));
        }
    }

    #[test]
    fn nothing_is_proven_once_an_outlier_rounds_the_rest_away() {
        let (measure, optimality) = with_outlier(1e30);
        assert!(!optimality.is_met(measure, Some(measure.error)));
    }

    #[test]
    fn a_bound_above_a_known_error_is_thrown_away() {
        let optimality = with_outlier(1.0).1;
        assert_eq!(optimality.credible(Some(20.1), 20.0), None);
        assert_eq!(optimality.credible(Some(20.0 + 1e-9), 20.0), Some(20.0));
    }
}
