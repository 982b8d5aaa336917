//! The fit of one span of knots.

mod exact;
mod local;
mod rough;
mod steep;
mod winsorised;

pub(crate) use exact::SpanFit;

use super::Space;
use crate::error::Result;
use crate::norm::Norm;
use crate::problem::Samples;
use crate::space::Options;
use exact::SpanSearch;

/// The space's best member on these knots.
pub(crate) fn best_on_span(
    knots: &[f64],
    samples: &Samples,
    norm: &dyn Norm,
    space: &dyn Space,
    options: Options,
) -> Result<SpanFit> {
    if options.cutoff.has_passed() && !samples.x().is_empty() {
        return rough::fit(knots, samples, norm);
    }
    let span = SpanSearch { knots, constraints: space.constraints(knots)?, space, options };
    let samples = &samples.in_units_of_y(knots, norm);
    let found = match steep::degree_out_of_range(norm, samples) {
        Some(degree) => steep::fit(&span, samples, norm, degree),
        None => span.fit(samples, norm),
    };
    match found {
        Err(error) if error.is_unboundable_norm() => local::fit(&span, samples, norm),
        found => found,
    }
}
