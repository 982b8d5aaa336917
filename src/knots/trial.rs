//! A part of the default fit, on knots that are not final yet.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use crate::fit::{Approximator, Engine, Knots, Memo, curve};
use crate::norm::{L1, Norm, Quantile};
use crate::pilot::Curve;
use crate::problem::Samples;
use crate::proof::report::Status;
use crate::spline::Spline;

/// A median has π/2 times the variance of a mean, and a knot of F_x has somewhat more than one degree of freedom.
const KNOT_VARIANCE: f64 = 2.0;

/// A curve that the fit of one quantile should come near.
pub(super) struct Target<'a> {
    pub curve: Cow<'a, Curve>,
    /// `None` for the median.
    pub quantile: Option<Quantile>,
    /// The variance of its fit over that of the median's, in units of the curve's noise.
    pub variance: f64,
    /// Only if the samples that it is fitted to are always the same.
    pub memo: Option<Arc<Memo>>,
}

impl<'a> Target<'a> {
    pub fn median(curve: Cow<'a, Curve>, memo: Option<Arc<Memo>>) -> Self {
        Self { curve, quantile: None, variance: 1.0, memo }
    }

    /// What each knot adds to the fit's squared error, summed over the points.
    pub fn knot_variance(&self) -> f64 {
        KNOT_VARIANCE * self.variance
    }

    /// The fit on the `wanted` knots, and how its windows ended.
    pub fn fit(&self, samples: &Samples, knots: Knots, wanted: Range<usize>) -> Option<(Spline, Status)> {
        let usual = Approximator::default();
        let method = usual.with_small_budget();
        let norm: &dyn Norm = self.quantile.as_ref().map_or(&L1, |quantile| quantile);
        let engine = Engine { norm, memo: self.memo.as_deref(), ..method.engine::<f64>().ok()? };
        let (estimates, report) = engine.slide(usual.window, wanted.clone(), knots, samples).ok()?;
        Some((curve(knots.of(wanted), &estimates).ok()?, report.status()))
    }
}
