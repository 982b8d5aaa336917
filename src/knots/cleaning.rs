//! The data as knot placement sees it: without outliers, at unit size, and weighted by its local noise.

use super::levelling::levelled;
use super::outliers::{Verdict, judge, running_median};
use crate::error::{Error, Result};
use crate::problem::Samples;

/// A point this many standard deviations from its running median is an outlier.
const OUTLIER: f64 = 3.5;
/// The noise is measured on blocks of this many points.
const BLOCK: usize = 128;
/// Where twice this many points are plainly noisier than their block, they count instead.
const STEP: usize = 16;
const PLAINLY: f64 = 4.0;
/// Detail below this share of the data's range is never worth a knot.
const FINEST: f64 = 2e-4;

pub(super) struct Cleaned {
    pub y: Vec<f64>,
    is_doubtful: Vec<bool>,
    /// The reciprocal of the noise's variance, in each step.
    precisions: Vec<f64>,
}

impl Cleaned {
    pub fn of(samples: &Samples) -> Result<Self> {
        let (x, given) = (samples.x(), samples.y());
        let reach = (x.len().isqrt() / 3).min(3).max(x.len() / 140).min(30);
        let medians = running_median(given, reach);

        let (level, span) = (medians[0], x[x.len() - 1] - x[0]);
        let rise = medians[x.len() - 1] - level;
        let detrended = |index: usize, y: f64| (y - level) - rise * ((x[index] - x[0]) / span);
        let range = medians.iter().enumerate().fold(0.0, |size: f64, (index, &y)| size.max(detrended(index, y).abs()));
        let local: Vec<f64> =
            (0..x.len()).step_by(BLOCK).map(|start| noise_before(x, given, start + BLOCK, BLOCK)).collect();
        let floor = median(&mut local.clone()).max(FINEST * range).max(8.0 * f64::EPSILON * (level.abs() + rise.abs()));
        let unit = floor.max(f64::MIN_POSITIVE);
        if !(unit + range + span).is_finite() {
            return Err(Error::Overflow { x: x[0] });
        }
        let noise_from = |start: usize| {
            let usual = local[start / BLOCK].max(unit);
            let near = noise_before(x, given, (start + 3 * STEP / 2).max(2 * STEP + 1), 2 * STEP);
            (if near > PLAINLY * usual { near } else { usual }).min(1e6 * unit)
        };
        let noise: Vec<f64> = (0..x.len()).step_by(STEP).map(noise_from).collect();
        let limit = |index: usize| OUTLIER * noise[index / STEP];
        let Verdict { mut y, is_doubtful } = match levelled(x, given, reach + 1, |index| noise[index / STEP]) {
            None => judge(given, medians, reach, limit),
            Some(level) => {
                drop(medians);
                let mut verdict = judge(&level, running_median(&level, reach), reach, limit);
                for ((y, level), given) in verdict.y.iter_mut().zip(level).zip(given) {
                    *y = given + (*y - level);
                }
                verdict
            }
        };
        y.iter_mut().enumerate().for_each(|(index, y)| *y = detrended(index, *y) / unit);
        Ok(Self { y, is_doubtful, precisions: noise.iter().map(|noise| (unit / noise).powi(2)).collect() })
    }

    pub fn precision(&self, index: usize) -> f64 {
        self.precisions[index / STEP] * if self.is_doubtful[index] { 0.1 } else { 1.0 }
    }
}

pub(super) fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1 }
}

/// The standard deviation of the noise, from how far points lie off the chord of their neighbours.
fn noise_before(x: &[f64], y: &[f64], end: usize, points: usize) -> f64 {
    let end = end.min(x.len() - 1);
    let miss = |i: usize| {
        let share = if x[i + 1] > x[i - 1] { (x[i] - x[i - 1]) / (x[i + 1] - x[i - 1]) } else { 0.5 };
        ((y[i] - y[i - 1]) - share * (y[i + 1] - y[i - 1])).abs() / (1.0 + share * share + (1.0 - share).powi(2)).sqrt()
    };
    let mut misses: Vec<f64> = (end.saturating_sub(points).max(1)..end).map(miss).collect();
    let usual = 1.4826 * median(&mut misses);
    // Coarsely rounded data can have a median miss of zero. A higher quantile then sees its flicker.
    let high = 4 * misses.len() / 5;
    if usual > 0.0 || misses.len() < 32 { usual } else { misses.select_nth_unstable_by(high, f64::total_cmp).1.abs() }
}
