//! Gross outliers: samples that are so far from the rest that they would spoil a proof.
//!
//! They do harm in two ways, and each has its test here.
//!
//! - A gross outlier can be most of a span's error, and a gap relative to that error would accept almost any curve. So
//!   its loss is left out of the *trimmed* error, on which the gap is measured. This test is on a fit's residuals.
//! - An *extreme* one, such as a fill value of 1e30, also makes the rest of the error vanish in rounding, so it must be
//!   winsorised before any solve. There is no fit yet, so this test is on the targets: the residuals from a robust
//!   line.

use crate::solver::Problem;

/// A residual is gross at this many times the upper quartile of their sizes, which is estimated from about so many.
const GROSS: f64 = 300.0;
const QUARTILE_SAMPLE: usize = 64;
/// Targets are extreme if they are this many times the mean size of the others, and at most a quarter of all.
pub(crate) const EXTREME: f64 = 1e3;

/// The size above which one of these residuals is a gross outlier.
pub(super) fn gross_limit(residuals: &[f64]) -> f64 {
    let mut sizes: Vec<f64> =
        residuals.iter().step_by(1 + residuals.len() / QUARTILE_SAMPLE).map(|r| r.abs()).collect();
    let quartile = 3 * sizes.len() / 4;
    GROSS * *sizes.select_nth_unstable_by(quartile, f64::total_cmp).1
}

/// The mean size of the targets that are not extreme, or `None` if none is extreme.
pub(crate) fn scale_without_extremes(problem: &Problem) -> Option<f64> {
    let sizes = || problem.all_targets().map(f64::abs);
    let (count, largest) = (problem.count(), sizes().fold(0.0, f64::max));
    if count < 4 || 3 * sizes().filter(|size| EXTREME * size <= 2.0 * largest).count() < count {
        return None;
    }
    let (mut sizes, first): (Vec<f64>, _) = (sizes().collect(), count - count / 4);
    sizes.select_nth_unstable_by(first, f64::total_cmp);
    sizes[first..].sort_unstable_by(f64::total_cmp);
    let mut sum: f64 = sizes[..first].iter().sum();
    (first..count).find_map(|inliers| {
        let mean = sum / inliers as f64;
        sum += sizes[inliers];
        (sizes[inliers] > EXTREME * mean && mean > EXTREME * problem.noise).then_some(mean)
    })
}
