//! A slow change of a season: its amplitude, or its slide in phase. It is smoothed from one estimate for each cycle.

use crate::pilot::state_space::{Care, smooth_estimates};
use crate::problem::Samples;

/// A change along the series must lower χ² by this much for each of its degrees of freedom.
const PENALTY_PER_FREEDOM: f64 = 2.0;
/// It must lower χ² by this much more, so that chance seldom passes.
const MARGIN: f64 = 6.0;
/// The smoothed curve is tabulated at this many places for each estimate.
const PLACES_PER_ESTIMATE: usize = 4;

/// One cycle's estimate. The weight is one over its variance.
#[derive(Debug, Clone, Copy)]
pub(super) struct Estimate {
    pub x: f64,
    pub value: f64,
    pub weight: f64,
}

/// A value and its standard error, at even places from `first` on. Beyond the ends, it is constant.
#[derive(Debug, Clone)]
pub(super) struct Modulation {
    first: f64,
    places_per_x: f64,
    pub freedom: f64,
    table: Vec<(f64, f64)>,
}

impl Modulation {
    /// The curve through the estimates, from `first` to `last`. `None` if a constant explains them.
    pub fn estimate(estimates: &[Estimate], (first, last): (f64, f64)) -> Option<Self> {
        let column = |of: fn(&Estimate) -> f64| estimates.iter().map(of).collect::<Vec<f64>>();
        let samples = Samples::weighted(column(|own| own.x), column(|own| own.value), column(|own| own.weight)).ok()?;
        let sum = |of: &dyn Fn(&Estimate) -> f64| estimates.iter().map(|own| own.weight * of(own)).sum::<f64>();
        let mean = sum(&|own| own.value) / sum(&|_| 1.0);
        let of_constant = sum(&|own| (own.value - mean).powi(2));
        if samples.len() < 3 || of_constant < MARGIN + PENALTY_PER_FREEDOM {
            return None;
        }
        let curve = smooth_estimates(&samples, Care::Quick);
        let freedom: f64 = curve.0.iter().map(|node| f64::from(node.freedom) + f64::from(node.event.is_some())).sum();
        let of_curve = sum(&|own| (own.value - curve.value(own.x)).powi(2));
        // Correlated noise makes the estimates scatter more than their weights say.
        let dispersion = (of_curve / (samples.len() as f64 - freedom).max(1.0)).max(1.0);
        if (of_constant - of_curve) / dispersion < PENALTY_PER_FREEDOM * freedom + MARGIN
            || !(of_curve + freedom).is_finite()
        {
            return None;
        }
        let count = PLACES_PER_ESTIMATE * samples.len();
        let entry = |place: usize| {
            let x = first + (last - first) * place as f64 / count as f64;
            (curve.continued(x), curve.between(x, |node| node.uncertainty))
        };
        Some(Self {
            freedom,
            first,
            places_per_x: count as f64 / (last - first),
            table: (0..=count).map(entry).collect(),
        })
    }

    /// The value and its standard error.
    pub fn at(&self, x: f64) -> (f64, f64) {
        let place = ((x - self.first) * self.places_per_x).clamp(0.0, (self.table.len() - 1) as f64);
        let left = (place as u32 as usize).min(self.table.len() - 2);
        let ((low, error), (high, _)) = (self.table[left], self.table[left + 1]);
        (low + (place - f64::from(left as u32)) * (high - low), error)
    }
}
