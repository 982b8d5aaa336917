//! A part of the default fit, on knots that are not final yet.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::risk::importance;
use crate::fit::{Approximator, Engine, Knots, Memo, curve};
use crate::norm::{L1, Norm, Quantile};
use crate::pilot::Curve;
use crate::problem::Samples;
use crate::proof::report::Status;
use crate::spline::Spline;

/// A median has π/2 times the variance of a mean, and a knot of F_x has somewhat more than one degree of freedom.
const KNOT_VARIANCE: f64 = 2.5;
/// Added to every miss, as a fraction of the noise. Among layouts that all fit exactly, their knots then decide.
const LEAST_MISS: f64 = 1e-3;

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

    /// The L³ distance from the spline to the curve, at the nodes that it covers and between them, in units of the noise.
    /// The third power makes one large local miss cost more than many small ones. A tail is there to show the spread, so
    /// its misses are not scaled down where that is wide, and it has the L² distance.
    pub fn distance(&self, spline: &Spline, (low, high): (f64, f64)) -> f64 {
        let (curve, is_tail) = (&*self.curve, self.quantile.is_some());
        let power = if is_tail { 2 } else { 3 };
        let (first, last) = spline.domain();
        let at = |step: usize, place: f64| {
            let (node, next) = (&curve.0[step], &curve.0[step + 1]);
            let value = spline.eval(node.x + place * (next.x - node.x)).ok()?;
            let unit = if is_tail { curve.0[0].noise } else { node.noise };
            // The data says nothing about the curve's shape within a jump or kink, so a miss of half its rise is free
            // there.
            let free = if node.event.is_some() && place > 0.0 { (next.value - node.value).abs() / 2.0 } else { 0.0 };
            Some(
                importance(node)
                    * (((value - curve.value_in(step, place).clamp(low, high)).abs() - free).max(0.0) / unit
                        + LEAST_MISS)
                        .powi(power),
            )
        };
        let steps = curve.locate(first).0..=curve.locate(last).0;
        steps
            .flat_map(|step| [0.0, 0.3, 0.7].map(|place| at(step, place)))
            .flatten()
            .sum::<f64>()
            .powf(1.0 / f64::from(power))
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
