//! A part of the default fit, on knots that are not final yet.

use std::borrow::Cow;
use std::ops::Range;

use crate::fit::{Approximator, Engine, Knots, curve};
use crate::norm::{L1, Norm, Quantile};
use crate::pilot::Curve;
use crate::problem::Samples;
use crate::proof::report::Status;
use crate::spline::Spline;

/// A curve that the fit of one quantile should come near.
pub(super) struct Target<'a> {
    pub curve: Cow<'a, Curve>,
    /// `None` for the median.
    pub quantile: Option<Quantile>,
}

impl<'a> Target<'a> {
    pub fn median(curve: Cow<'a, Curve>) -> Self {
        Self { curve, quantile: None }
    }

    /// The fit on the `wanted` knots, and how its windows ended.
    pub fn fit(&self, samples: &Samples, knots: Knots, wanted: Range<usize>) -> Option<(Spline, Status)> {
        let usual = Approximator::default();
        let method = usual.with_small_budget();
        let norm: &dyn Norm = self.quantile.as_ref().map_or(&L1, |quantile| quantile);
        let engine = Engine { norm, ..method.engine::<f64>().ok()? };
        let (estimates, report) = engine.slide(usual.window, wanted.clone(), knots, samples).ok()?;
        Some((curve(knots.of(wanted), &estimates).ok()?, report.status()))
    }
}
