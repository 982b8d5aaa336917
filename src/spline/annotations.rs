//! What a saved curve can carry beside its coefficients: bands about it, gaps in its data, and its quantile.

use serde::{Deserialize, Serialize};

use super::Spline;
use crate::error::{Result, check_knots, check_length};
use crate::numeric::cubic::{fold, interval_of};
use crate::numeric::real::Real;

/// A band is tabulated at every place that it is given, if there are no more than this.
const MAX_UNTHINNED_PLACES: usize = 5000;
/// Among more, places are dropped while the band changes by less than this fraction of its width.
const THINNING_TOLERANCE: f64 = 1e-3;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(crate) struct Annotations {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub confidence_band: Option<Band>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prediction_band: Option<Band>,
    /// The two ends of each, from left to right.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub long_gaps: Vec<(f64, f64)>,
    /// Its level, if it is one of several quantile curves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantile: Option<f64>,
}

/// A band's two ends at some places. Between those, its distance from the curve changes in a straight line.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Band {
    level: f64,
    x: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Annotations {
    pub fn check(&self) -> Result<()> {
        for band in self.confidence_band.iter().chain(&self.prediction_band) {
            check_knots(&band.x)?;
            check_length("lower", band.x.len(), band.lower.len())?;
            check_length("upper", band.x.len(), band.upper.len())?;
        }
        match self.long_gaps.iter().flat_map(|gap| [gap.0, gap.1]).is_sorted() {
            true => Ok(()),
            false => Err(crate::error::Error::invalid("long_gaps", "they are out of order")),
        }
    }
}

impl Band {
    /// From its `ends` at these increasing places, which span the curve.
    pub fn new(level: f64, curve: &Spline, x: &[f64], ends: &[(f64, f64)]) -> Result<Self> {
        let values = curve.eval_many(x)?;
        let margins = |at: usize| [ends[at].0 - values[at], ends[at].1 - values[at]];
        // For each side, the slopes of the lines from the last kept place that pass near all the places since.
        let (mut kept, mut slopes) = (vec![0], [(f64::NEG_INFINITY, f64::INFINITY); 2]);
        for at in 1..x.len() {
            let slope =
                |from: usize, side: usize, by: f64| (margins(at)[side] + by - margins(from)[side]) / (x[at] - x[from]);
            let from = kept[kept.len() - 1];
            let is_reached = |side: usize| (slopes[side].0..=slopes[side].1).contains(&slope(from, side, 0.0));
            if from + 1 < at && (x.len() <= MAX_UNTHINNED_PLACES || !(is_reached(0) && is_reached(1))) {
                kept.push(at - 1);
                slopes = [(f64::NEG_INFINITY, f64::INFINITY); 2];
            }
            let (from, room) = (kept[kept.len() - 1], THINNING_TOLERANCE * (ends[at].1 - ends[at].0));
            slopes = [0, 1].map(|side| {
                (slopes[side].0.max(slope(from, side, -room)), slopes[side].1.min(slope(from, side, room)))
            });
        }
        kept.push(x.len() - 1);
        let (lower, upper) = kept.iter().map(|&at| (ends[at].0.max(f64::MIN), ends[at].1.min(f64::MAX))).unzip();
        Ok(Self { level, x: kept.iter().map(|&at| x[at]).collect(), lower, upper })
    }

    /// Its ends at each x, about the curve that it was made for. There are none beyond that, unless it repeats.
    pub fn at<T: Real>(&self, curve: &Spline<T>, x: &[T]) -> Vec<Option<(f64, f64)>> {
        let (curve, last) = (curve.widen(), self.x.len() - 1);
        // Counts must not fall below zero between two places, so no end passes the furthest that was saved.
        let (lowest, highest) =
            (self.lower.iter().copied().fold(f64::MAX, f64::min), self.upper.iter().copied().fold(f64::MIN, f64::max));
        let at = |x: &T| {
            let x = if curve.is_periodic() { fold(x.widen(), (self.x[0], self.x[last])) } else { x.widen() };
            let (value, left) =
                (curve.eval(x).ok().filter(|_| (self.x[0]..=self.x[last]).contains(&x))?, interval_of(&self.x, x));
            let share = (x - self.x[left]) / (self.x[left + 1] - self.x[left]);
            let rises = [value - curve.eval(self.x[left]).ok()?, value - curve.eval(self.x[left + 1]).ok()?];
            let end = |all: &[f64]| (1.0 - share) * (all[left] + rises[0]) + share * (all[left + 1] + rises[1]);
            Some((end(&self.lower).max(lowest.min(value)), end(&self.upper).min(highest.max(value))))
        };
        x.iter().map(at).collect()
    }
}
