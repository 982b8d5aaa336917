//! The best guess at a missing y: the curve, plus what the points around it show of the noise there.
//!
//! The curve leaves correlated noise out on purpose, so on its own it predicts a missing point worse than joining its
//! neighbours would. The residuals are therefore kriged. Their correlation at a lag `d` is taken as
//!
//! ```text
//! share·decay^(|d| / step),
//! ```
//!
//! which is an AR(1) process plus white noise. Then the same is done across cycles, to what that leaves.

use std::sync::Arc;

use super::inference::Inference;
use super::medians::{median, robust_correlation, scattered, size_quantile};
use crate::problem::Samples;

/// A prediction reaches beyond the data's ends by at least this fraction of their span.
const REACH_SHARE: f64 = 0.1;
/// It also reaches at least this many steps, which matters in a short series.
const REACH_IN_STEPS: f64 = 3.0;
/// Beyond an end, the trend goes on with its median slope over at least this many nodes.
const SLOPE_NODES: usize = 12;
/// The neighbours that are used on each side.
const NEIGHBOURS: usize = 3;
/// The noise's correlation keeps at most this fraction of itself over one step.
const MAX_DECAY: f64 = 0.98;
/// The most pairs of points that a correlation is measured on.
const MAX_PAIRS: usize = 20_000;
/// Residuals are clipped at this multiple of the size that 90% of them do not pass, so that an outlier does not spread.
const CLIP: f64 = 3.0;

#[derive(Debug, Clone)]
pub(crate) struct Predictor {
    inference: Arc<Inference>,
    /// The distinct x, and the mean residual at each on the model's scale.
    x: Vec<f64>,
    residuals: Vec<f64>,
    step: f64,
    /// From one point to the next, and from one cycle to the next.
    along: Correlation,
    across: Correlation,
    y_range: (f64, f64),
}

#[derive(Debug, Clone, Copy, Default)]
struct Correlation {
    share: f64,
    decay: f64,
}

impl Correlation {
    /// From the correlations at lags of one and two.
    fn through(first: f64, second: f64) -> Self {
        let first = first.clamp(0.0, MAX_DECAY);
        let decay = (second / first).max(first).min(MAX_DECAY);
        if first > 0.0 { Self { share: first / decay, decay } } else { Self::default() }
    }

    /// The conditional mean at lag zero, given values at these lags in ascending order. Each side is filtered inwards,
    /// and the two are combined.
    fn krige(self, known: impl DoubleEndedIterator<Item = (f64, f64)> + Clone) -> f64 {
        let filter = |side: &mut dyn Iterator<Item = (f64, f64)>| {
            let (mut mean, mut variance, mut distance) = (0.0, 1.0, f64::INFINITY);
            let mut advance = |mean: &mut f64, variance: &mut f64, to: f64| {
                let kept = self.decay.powf(std::mem::replace(&mut distance, to) - to);
                (*mean, *variance) = (kept * *mean, kept * kept * *variance + 1.0 - kept * kept);
            };
            for (lag, value) in side {
                advance(&mut mean, &mut variance, lag.abs());
                let gain = self.share * variance / (self.share * variance + (1.0 - self.share).max(1e-6));
                (mean, variance) = (mean + gain * (value - mean), (1.0 - gain) * variance);
            }
            advance(&mut mean, &mut variance, 0.0);
            (mean / variance, 1.0 / variance)
        };
        if self.share == 0.0 {
            return 0.0;
        }
        let (left, right) =
            (filter(&mut known.clone().filter(|own| own.0 < 0.0)), filter(&mut known.rev().filter(|own| own.0 >= 0.0)));
        (left.0 + right.0) / (left.1 + right.1 - 1.0)
    }
}

impl Predictor {
    pub fn new(inference: Arc<Inference>, data: &Samples) -> Self {
        let (mut x, mut residuals, mut start) = (Vec::new(), Vec::new(), 0);
        for tied in data.x().chunk_by(|a, b| a == b) {
            // Points of equal x are sorted by y, so the middle one is their median.
            let y = data.y()[start + (tied.len() - 1) / 2].midpoint(data.y()[start + tied.len() / 2]);
            x.push(tied[0]);
            residuals.push(inference.residual(tied[0], y) + inference.drift(tied[0]));
            start += tied.len();
        }
        let step = median(&mut scattered(x.len() - 1, 4096).map(|index| x[index + 1] - x[index]).collect::<Vec<f64>>());
        let limit = CLIP * size_quantile(&residuals, 0.9);
        residuals.iter_mut().for_each(|residual| *residual = residual.max(-limit).min(limit));
        let (along, across) = Default::default();
        let mut own = Self { inference, x, residuals, step, along, across, y_range: data.y_range() };
        // The residuals of small counts are so skewed that they would seem correlated in any case.
        if own.inference.likelihood().is_some() && own.inference.correlation() == 0.0 {
            return own;
        }
        // Folded points that are neighbours come from different cycles, and share no noise.
        if own.inference.period.is_none() {
            own.along = own.correlation(step, |index| own.residuals[index]);
        }
        if let Some(season) = &own.inference.season {
            own.across = own.correlation(season.terms.longest_period(), |index| own.surprise(index));
        }
        own
    }

    /// `None` too far beyond the data's ends.
    pub fn at(&self, x: f64) -> Option<f64> {
        let inference = &self.inference;
        let period = inference.season.as_ref().map(|season| season.terms.longest_period());
        let (first, last) = (self.x[0], self.x[self.x.len() - 1]);
        let beyond = if inference.period.is_some() { 0.0 } else { x - x.clamp(first, last) };
        let reach = (REACH_SHARE * (last - first)).max(REACH_IN_STEPS * self.step).max(period.unwrap_or(0.0));
        if !x.is_finite() || beyond.abs() > reach {
            return None;
        }
        let cycles = (-(NEIGHBOURS as i32)..=NEIGHBOURS as i32).filter(|&cycle| cycle != 0).map(f64::from);
        let known = cycles.filter_map(|cycle| Some((cycle, self.surprise(self.point_near(x + cycle * period?)?))));
        let noise = self.kriged_along(x, None) - inference.drift(x) + self.across.krige(known);
        let value =
            inference.transform.data_y(inference.whole(inference.place(x)) + noise + self.trend_beyond(x, beyond));
        let (low, high) = self.y_range;
        // Beyond the ends a trend may leave the data's range, but not change its sign.
        let (low, high) = if beyond == 0.0 {
            (low, high)
        } else {
            (if low < 0.0 { f64::MIN } else { 0.0 }, if high > 0.0 { f64::MAX } else { 0.0 })
        };
        Some(value.max(low).min(high))
    }

    /// The distance between the points on the two sides of x, or from x to the data's end if it lies beyond that.
    pub fn gap_at(&self, x: f64) -> f64 {
        let right = self.x.partition_point(|&other| other < x);
        let (before, after) =
            (right.checked_sub(1).map_or(x, |left| self.x[left]), self.x.get(right).copied().unwrap_or(x));
        if after == x && right < self.x.len() { 0.0 } else { after - before }
    }

    /// How far the trend moves from the data's end to x, which lies this far `beyond` it.
    fn trend_beyond(&self, x: f64, beyond: f64) -> f64 {
        let (inference, nodes) = (&self.inference, &self.inference.smoothed.curve.0);
        if beyond == 0.0 {
            return 0.0;
        }
        let (run, end) = (inference.place(x) - inference.place(x - beyond), inference.place(x - beyond));
        let within = nodes.partition_point(|node| node.x < end - 3.0 * run);
        let near = if beyond > 0.0 {
            &nodes[within.min(nodes.len().saturating_sub(SLOPE_NODES))..]
        } else {
            &nodes[..within.max(SLOPE_NODES).min(nodes.len())]
        };
        let stride = near.len().div_ceil(64);
        let chords = near
            .windows(2)
            .step_by(stride)
            .filter(|pair| pair[0].event.is_none())
            .map(|pair| (pair[1].value - pair[0].value) / (pair[1].x - pair[0].x));
        run * median(&mut chords.collect::<Vec<f64>>())
    }

    /// What the neighbours of x say of the noise there, without the point `left_out`.
    fn kriged_along(&self, x: f64, left_out: Option<usize>) -> f64 {
        let right = self.x.partition_point(|&other| other < x);
        let near = (right.saturating_sub(NEIGHBOURS)..self.x.len().min(right + NEIGHBOURS + 1))
            .filter(|&index| Some(index) != left_out);
        self.along.krige(near.map(|index| ((self.x[index] - x) / self.step, self.residuals[index])))
    }

    /// The part of a point's residual that its neighbours do not predict.
    fn surprise(&self, index: usize) -> f64 {
        self.residuals[index] - self.kriged_along(self.x[index], Some(index))
    }

    /// The point within half a step of x.
    fn point_near(&self, x: f64) -> Option<usize> {
        let index = self.x.partition_point(|&other| other < x - self.step / 2.0);
        self.x.get(index).filter(|&&other| other < x + self.step / 2.0).map(|_| index)
    }

    /// The correlation of a quantity between points that lie one and two of this `lag` apart.
    fn correlation(&self, lag: f64, of: impl Fn(usize) -> f64) -> Correlation {
        let at_lag = |lag: f64| {
            let pair = |index: usize| Some((of(index), of(self.point_near(self.x[index] + lag)?)));
            robust_correlation(scattered(self.x.len(), MAX_PAIRS).filter_map(pair))
        };
        Correlation::through(at_lag(lag), at_lag(2.0 * lag))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kriging_gives_the_conditional_mean() {
        let krige = |share: f64, known: &[(f64, f64)]| Correlation { share, decay: 0.5 }.krige(known.iter().copied());
        // An AR(1) process is Markov, so only the two nearest values count, each by φ / (1 + φ²).
        assert!((krige(1.0, &[(-2.0, 9.0), (-1.0, 1.0), (1.0, 2.0)]) - 0.4 * 3.0).abs() < 1e-4);
        // One value counts by its correlation.
        assert!((krige(0.6, &[(2.0, 1.0)]) - 0.6 * 0.25).abs() < 1e-12);
    }
}
