//! From the results of spans to one estimate for each knot.

use std::ops::Range;

use super::bridge::KnotEstimate;
use super::{Estimate, Span, Window};
use crate::error::{Error, Result};
use crate::numeric::order::sort_by_number;
use crate::problem::Samples;

/// Checks that the spans lie within the knots and keep every one of them.
pub(crate) fn check_spans(spans: &[Span], knots: &[f64]) -> Result<()> {
    let mut covered = vec![false; knots.len()];
    for (index, Span { fitted, kept }) in spans.iter().enumerate() {
        let fault = if fitted.len() < 2 {
            "has fewer than two knots".to_owned()
        } else if fitted.end > knots.len() {
            format!("reaches past the last of {} knots", knots.len())
        } else if kept.start < fitted.start || kept.end > fitted.end || kept.start > kept.end {
            format!("keeps {kept:?}, which it does not fit")
        } else {
            covered[kept.clone()].fill(true);
            continue;
        };
        return Err(Error::invalid("window", format!("span {index}, on knots {fitted:?}, {fault}")));
    }
    match covered.iter().position(|covered| !covered) {
        Some(knot) => Err(Error::UncoveredKnot { knot, x: knots[knot] }),
        None => Ok(()),
    }
}

/// What a span says about each knot that it keeps, given its own samples and the coefficients fitted to them.
pub(crate) fn estimates(span: &Span, knots: &[f64], samples: &Samples, coefficients: &[f64]) -> Vec<KnotEstimate> {
    let x = samples.x();
    let kept = span.kept.start - span.fitted.start..span.kept.end - span.fitted.start;
    kept.map(|knot| {
        // A sample on the next knot says nothing about this one.
        let after_previous = if knot == 0 { 0 } else { x.partition_point(|&x| x <= knots[knot - 1]) };
        let is_near = x.get(after_previous).is_some_and(|&x| knots.get(knot + 1).is_none_or(|&next| x < next));
        let (value, slope) = (coefficients[2 * knot], coefficients[2 * knot + 1]);
        let is_read =
            samples.terms_from(knot.saturating_sub(2)..knot + 1).iter().any(|term| term.row.last_knot() >= knot);
        match is_near || is_read {
            false => KnotEstimate::Gap,
            true if samples.terms().is_empty() && x[0] == x[x.len() - 1] => {
                KnotEstimate::Lone { x: x[0], y: value + slope * (x[0] - knots[knot]) }
            }
            true => KnotEstimate::Fitted { value, slope },
        }
    })
    .collect()
}

/// One estimate for each of the `wanted` knots, from the estimates of each span.
pub(crate) fn stitch(
    window: &dyn Window,
    spans: &[Span],
    found: &[Vec<KnotEstimate>],
    wanted: Range<usize>,
) -> Result<Vec<KnotEstimate>> {
    let mut order: Vec<usize> = (0..spans.len()).collect();
    sort_by_number(&mut order, |&span| spans[span].kept.start as f64);
    let (mut waiting, mut active, mut estimates) = (order.into_iter().peekable(), Vec::new(), Vec::new());
    wanted
        .map(|knot| {
            active.extend(std::iter::from_fn(|| waiting.next_if(|&span| spans[span].kept.start <= knot)));
            active.retain(|&span| knot < spans[span].kept.end);
            active.sort_unstable();
            estimates.clear();
            let mut fallback = KnotEstimate::Gap;
            for &span in &active {
                match found[span][knot - spans[span].kept.start] {
                    KnotEstimate::Fitted { value, slope } => {
                        estimates.push(Estimate { span: spans[span].clone(), value, slope })
                    }
                    KnotEstimate::Gap => {}
                    lone => fallback = lone,
                }
            }
            if estimates.is_empty() {
                return Ok(fallback);
            }
            // An estimate that overflowed is no fault of the window. The curve reports that, with its place.
            let has_overflow = estimates.iter().any(|own| !(own.value.is_finite() && own.slope.is_finite()));
            match window.combine(knot, &estimates) {
                (value, slope) if has_overflow || (value.is_finite() && slope.is_finite()) => {
                    Ok(KnotEstimate::Fitted { value, slope })
                }
                _ => Err(Error::invalid("window", format!("its result at knot {knot} is not finite"))),
            }
        })
        .collect()
}
