//! The last step of a fit: the spline in the caller's float, and its error.

use crate::error::{Error, Result};
use crate::norm::{Minimax, Norm};
use crate::numeric::real::Real;
use crate::problem::{Objective, Samples, add_error};
use crate::proof;
use crate::proof::report::{Fit, Report};
use crate::spline::Spline;

/// Rounds a spline to the caller's float, and reports the error of what is returned.
pub(super) fn finish<T: Real, O: Objective<T> + ?Sized>(
    spline: Spline,
    mut report: Report,
    objective: &O,
    samples: &Samples,
    norm: &impl Norm,
) -> Result<Fit<T>> {
    let spline = spline.narrow::<T>()?;
    let rounded = spline.widen();
    report.objective = objective.error(&rounded, norm)?.unwrap_or_else(|| add_error(0.0, &rounded, samples, norm));
    if !report.objective.is_finite() {
        return Err(Error::Overflow { x: rounded.knots()[0] });
    }
    let largest_residual = || add_error(0.0, &rounded, samples, &Minimax);
    if norm.degree().is_some() && proof::has_underflowed(report.objective, largest_residual, samples.y()) {
        report.objective = f64::MIN_POSITIVE;
        report.withdraw_proof();
    }
    report.lower_bound = report.lower_bound.map(|bound| bound.min(report.objective));
    Ok(Fit { spline, report })
}
