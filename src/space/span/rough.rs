//! A curve for a span that there is no time left to solve: one robust value at each knot, and monotone pieces between.

use super::SpanFit;
use crate::error::Result;
use crate::norm::Norm;
use crate::problem::{Samples, add_error};
use crate::proof::Measure;
use crate::proof::report::Status;
use crate::spline::Spline;

/// The most samples that a knot's value is chosen from.
const MAX_CANDIDATES: usize = 9;

/// There must be a sample.
pub(super) fn fit(knots: &[f64], samples: &Samples, norm: &dyn Norm) -> Result<SpanFit> {
    let (y, last) = (samples.y(), knots.len() - 1);
    let value = |knot: usize| {
        let [from, to] = [knot.saturating_sub(1), last.min(knot + 1)].map(|other| knots[knot].midpoint(knots[other]));
        let near = samples.between(from, to);
        let near = if near.is_empty() { near.start.saturating_sub(1)..y.len().min(near.end + 1) } else { near };
        let some = near.clone().step_by(near.len().div_ceil(MAX_CANDIDATES));
        let error = |level: f64| {
            some.clone().fold(0.0, |error, at| norm.accumulate(error, norm.loss(y[at] - level), samples.weight(at)))
        };
        some.clone().map(|at| (error(y[at]), y[at])).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |best| best.1)
    };
    let values: Vec<f64> = (0..=last).map(value).collect();
    let chord = |interval: usize| (values[interval + 1] - values[interval]) / (knots[interval + 1] - knots[interval]);
    let slope = |knot: usize| {
        let (before, after) = (chord(knot.saturating_sub(1)), chord(knot.min(last - 1)));
        before.min(after).max(0.0) + before.max(after).min(0.0)
    };
    let slopes = (0..=last).map(slope).collect();
    let spline = Spline::computed(knots.to_vec(), values, slopes)?;
    let error = add_error(0.0, &spline, samples, norm);
    Ok(SpanFit {
        coefficients: spline.coefficients(),
        measure: Measure { error, trimmed: error },
        lower_bound: None,
        status: Status::Budget,
        solves: 0,
        is_outside_space: true,
    })
}
