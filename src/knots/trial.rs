//! A part of the default fit, on knots that are not final yet.

use std::ops::Range;

use crate::fit::{Approximator, Knots, curve};
use crate::problem::Samples;
use crate::report::Status;
use crate::spline::Spline;

/// Nearly every window needs fewer solves, and so is fitted as it will be in the end.
const BUDGET: u64 = 2000;

/// The curve on the `wanted` knots, and how its windows ended.
pub(super) fn fit(samples: &Samples, knots: Knots, wanted: Range<usize>) -> Option<(Spline, Status)> {
    let method = Approximator::default().with_budget(BUDGET);
    let (findings, report) = method.engine::<f64>().ok()?.slide(method.window, wanted.clone(), knots, samples).ok()?;
    Some((curve(knots.of(wanted), &findings).ok()?, report.status()))
}
