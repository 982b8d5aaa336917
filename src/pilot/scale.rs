//! Chooses whether to model log y, and log x.
//!
//! **Log y** suits noise that is proportional to the level. Each point's miss from the chord of its two neighbours is
//! mostly noise, whatever the curve. Those misses are given Student's law with one scale, on y, on √y and on log y.
//! With the Jacobians, the three likelihoods are comparable, and the log must beat both others. The root is there so
//! that counts, whose noise grows more slowly, are not taken for proportional noise.
//!
//! **Log x** changes not the noise but how smooth the curve is, so it is chosen by the smoother's own evidence. It is
//! tried only where it is natural: on x that is spread over decades, and beside log y, where a power law becomes a
//! line.

use std::borrow::Cow;

use super::medians::median;
use super::state_space;
use crate::error::{Error, Result, short};
use crate::problem::Samples;

/// The log likelihood by which a log scale must win.
const MARGIN: f64 = 5.0;
/// Log y is judged on at most this many points, and log x on that many.
const POINTS_FOR_Y: usize = 4000;
const POINTS_FOR_X: usize = 400;
/// The degrees of freedom of the misses' law, and the EM steps that find its scale.
const TAILS: f64 = 4.0;
const SCALE_STEPS: usize = 8;
/// Misses below this share of y are rounding. If most are, there is no noise to judge by.
const ROUNDING: f64 = 1e-9;
/// Up to this share of the y may be zero, as at the start of an outbreak. The log is then of y plus its least step from
/// zero.
const MOST_ZEROS: f64 = 0.02;
/// Log x needs x to span this factor.
const LEAST_SPAN: f64 = 3.0;
/// On log y, no result is more than ten times the greatest y.
const HEADROOM: f64 = std::f64::consts::LN_10;

/// The axes on which the pilot models the data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// x and y as they are.
    Linear,
    /// The log of y: for noise or a season that grows with the level.
    Log,
    /// The log of x: for x that is spread over decades.
    LogX,
    /// Both logs: for a power law.
    LogLog,
}

/// From the data's units to the model's, and back.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Transform {
    pub(super) is_log_x: bool,
    /// If the model is of `log(y + offset)`: that offset.
    pub(super) y_offset: Option<f64>,
    /// The greatest such log that is undone. A curve that swings in a gap would otherwise grow without limit.
    ceiling: f64,
}

impl Transform {
    fn new(is_log_x: bool, y_offset: Option<f64>, data: &Samples) -> Self {
        Self { is_log_x, y_offset, ceiling: y_offset.map_or(0.0, |offset| (data.y_range().1 + offset).ln() + HEADROOM) }
    }

    /// Fails if it takes the log of a number that is not positive.
    pub(super) fn given(scale: Scale, data: &Samples) -> Result<Self> {
        let (is_log_x, is_log_y) =
            (matches!(scale, Scale::LogX | Scale::LogLog), matches!(scale, Scale::Log | Scale::LogLog));
        let (x, y) = (data.x(), data.y());
        let reason = match y.iter().position(|&y| y <= 0.0).filter(|_| is_log_y) {
            Some(at) => {
                format!("log y needs every y to be positive, but y = {} at x = {}", short(&y[at]), short(&x[at]))
            }
            None if is_log_x && x[0] <= 0.0 => {
                format!("log x needs every x to be positive, but one is {}", short(&x[0]))
            }
            None if is_log_x && x[0].ln() == x[x.len() - 1].ln() => {
                "the logs of all x are equal, to rounding".to_owned()
            }
            None => return Ok(Self::new(is_log_x, is_log_y.then_some(0.0), data)),
        };
        Err(Error::invalid("scale", reason))
    }

    /// Log y if the noise asks for it, and linear x.
    pub(super) fn for_noise(data: &Samples) -> Self {
        let (y, linear) = (data.y(), Self::default());
        if data.len() < 3 || y.iter().any(|&y| y < 0.0) {
            return linear;
        }
        let zeros = y.iter().filter(|&&y| y == 0.0).count();
        let offset =
            if zeros == 0 { 0.0 } else { y.iter().copied().filter(|&y| y > 0.0).fold(f64::INFINITY, f64::min) };
        let likelihood = |g: fn(f64) -> f64, slope: fn(f64) -> f64| {
            likelihood_of_misses(data, |y| g(y + offset), |y| slope(y + offset))
        };
        let is_better = || {
            let log = likelihood(f64::ln, f64::recip)?;
            Some(log > likelihood(|y| y, |_| 1.0)? + MARGIN && log > likelihood(f64::sqrt, |y| 0.5 / y.sqrt())?)
        };
        let is_log = zeros as f64 <= MOST_ZEROS * y.len() as f64 && is_better() == Some(true);
        Self::new(false, is_log.then_some(offset), data)
    }

    /// The same, with log x too if the curve is much simpler on that.
    pub(super) fn with_best_x(self, data: &Samples, usual_weight: f64) -> Self {
        let (x, with_log) = (data.x(), Self { is_log_x: true, ..self });
        let (first, middle, last) = (x[0], x[x.len() / 2], x[x.len() - 1]);
        // The median lies nearer to the ends' geometric mean than to their arithmetic mean.
        let is_spread = middle < (first.sqrt() * last.sqrt() + first.midpoint(last)) / 2.0;
        if !(first > 0.0 && last >= LEAST_SPAN * first && (is_spread || self.y_offset.is_some())) {
            return self;
        }
        let every = |all: &[f64]| all.iter().step_by(x.len().div_ceil(POINTS_FOR_X)).copied().collect();
        let some = Samples::trusted(every(x), every(data.y()), data.weights().map(every));
        let [linear, log] = state_space::evidences([self.apply(&some), with_log.apply(&some)], usual_weight, false);
        if log > linear + MARGIN { with_log } else { self }
    }

    pub fn scale(self) -> Scale {
        match (self.is_log_x, self.y_offset.is_some()) {
            (false, false) => Scale::Linear,
            (false, true) => Scale::Log,
            (true, false) => Scale::LogX,
            (true, true) => Scale::LogLog,
        }
    }

    pub(super) fn apply<'a>(self, data: &'a Samples) -> Samples<'a> {
        let x =
            if self.is_log_x { data.x().iter().map(|&x| self.model_x(x)).collect() } else { Cow::Borrowed(data.x()) };
        let y = if self.y_offset.is_some() {
            data.y().iter().map(|&y| self.model_y(y)).collect()
        } else {
            Cow::Borrowed(data.y())
        };
        Samples::trusted(x, y, data.weights().map(Cow::Borrowed))
    }

    pub(super) fn model_x(self, x: f64) -> f64 {
        if self.is_log_x { x.max(f64::MIN_POSITIVE).ln() } else { x }
    }

    pub(super) fn model_y(self, y: f64) -> f64 {
        self.y_offset.map_or(y, |offset| (y + offset).ln())
    }

    pub(super) fn data_y(self, modelled: f64) -> f64 {
        self.y_offset.map_or(modelled, |offset| self.unit_at(modelled) - offset)
    }

    /// What a small change in the model's y is in the data's units, where the model has this value.
    pub(super) fn unit_at(self, modelled: f64) -> f64 {
        self.y_offset.map_or(1.0, |_| modelled.min(self.ceiling).exp())
    }

    /// What this change in the model's y is in the data's units, where the model has this value.
    pub(super) fn data_change(self, modelled: f64, change: f64) -> f64 {
        self.y_offset
            .map_or(change, |_| self.unit_at(modelled) * change.min(self.ceiling - modelled.min(self.ceiling)).exp_m1())
    }

    /// The one of the sorted `data` that has this x in the model, which undoes the log without rounding.
    pub(super) fn data_x(self, modelled: f64, data: &[f64]) -> f64 {
        if self.is_log_x {
            data[data[..data.len() - 1].partition_point(|&x| self.model_x(x) < modelled)]
        } else {
            modelled
        }
    }
}

/// The log likelihood of y, from the misses of `g(y)`, whose derivative is `slope`. `None` if there is no noise.
fn likelihood_of_misses(data: &Samples, g: impl Fn(f64) -> f64, slope: impl Fn(f64) -> f64) -> Option<f64> {
    let (x, y) = (data.x(), data.y());
    let inner = (1..x.len() - 1).step_by(x.len().div_ceil(POINTS_FOR_Y));
    let miss = |i: usize| {
        let (around, variances) =
            ([i - 1, i, i + 1].map(|j| g(y[j])), [i - 1, i, i + 1].map(|j| data.weight(j).recip()));
        state_space::chord_miss(&x[i - 1..], &around, &variances)
    };
    let misses: Vec<f64> = inner.clone().map(miss).collect();
    let (count, size) = (
        misses.len() as f64,
        median(&mut inner.clone().map(|i| g(y[i]).abs() * data.weight(i).sqrt()).collect::<Vec<f64>>()),
    );
    let unit = Some(median(&mut misses.clone())).filter(|&unit| unit > ROUNDING * size && unit.is_normal())?;
    let squares: Vec<f64> = misses.iter().map(|miss| (miss / unit).powi(2)).collect();
    let step = |variance: f64, _| {
        squares.iter().map(|square| (TAILS + 1.0) * square / (TAILS + square / variance)).sum::<f64>() / count
    };
    let variance = (0..SCALE_STEPS).fold(1.0, step);
    let fit: f64 = squares.iter().map(|square| (square / (TAILS * variance)).ln_1p()).sum();
    let jacobian: f64 = inner.map(|i| slope(y[i]).ln()).sum();
    Some(jacobian - count * (unit.ln() + 0.5 * variance.ln()) - 0.5 * (TAILS + 1.0) * fit)
}
