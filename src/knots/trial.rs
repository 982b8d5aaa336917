//! A part of the default fit, on knots that are not final yet.

use std::ops::Range;

use crate::fit::{Approximator, Knots, curve};
use crate::problem::Samples;
use crate::proof::report::Status;
use crate::spline::Spline;

/// The curve on the `wanted` knots, and how its windows ended.
pub(super) fn fit(samples: &Samples, knots: Knots, wanted: Range<usize>) -> Option<(Spline, Status)> {
    let usual = Approximator::default();
    let method = usual.with_small_budget();
    let (estimates, report) = method.engine::<f64>().ok()?.slide(usual.window, wanted.clone(), knots, samples).ok()?;
    Some((curve(knots.of(wanted), &estimates).ok()?, report.status()))
}
