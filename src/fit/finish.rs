//! The last step of a fit: the spline in the caller's float, and its error.

use super::Engine;
use crate::error::{Error, Result};
use crate::norm::Minimax;
use crate::numeric::real::Real;
use crate::problem::{Objective, Samples, add_error};
use crate::proof;
use crate::proof::record::{Span, WindowRecord};
use crate::proof::report::{Fit, Report};
use crate::spline::Spline;

/// Rounds a spline to the caller's float, and reports the error of what is returned.
pub(super) fn finish<T: Real, O: Objective<T> + ?Sized>(
    spline: Spline,
    mut report: Report,
    objective: &O,
    samples: &Samples,
    Engine { norm, options, .. }: Engine,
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
    // A global fit that took the place of the windows, or that closed a period, has no record yet.
    if options.records_windows && report.records.is_empty() {
        let Report { status, objective: error, lower_bound, solves, .. } = report;
        let span = Span::new(0..rounded.knots().len());
        report.records.push(WindowRecord { span, status, error, lower_bound, solves, spline: rounded.into_owned() });
    }
    Ok(Fit::new(spline, report))
}
