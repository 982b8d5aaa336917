//! The data as knot placement sees it: without outliers, at unit size, and weighted by its local noise.

use crate::error::{Error, Result};
use crate::problem::Samples;

/// A point this many standard deviations from its running median is an outlier.
const OUTLIER: f64 = 3.5;
/// This many outliers in one run are a burst.
const BURST: usize = 3;
/// The noise is measured on blocks of this many points.
const BLOCK: usize = 128;
/// Detail below this share of the data's range is never worth a knot.
const FINEST: f64 = 2e-4;

pub(super) struct Cleaned {
    pub y: Vec<f64>,
    is_doubtful: Vec<bool>,
    /// The reciprocal of the noise's variance, in each block.
    precisions: Vec<f64>,
    /// Half the width of the running median.
    pub reach: usize,
}

impl Cleaned {
    pub fn of(samples: &Samples) -> Result<Self> {
        let (x, given) = (samples.x(), samples.y());
        let reach = (x.len().isqrt() / 3).min(3).max(x.len() / 140).min(30);
        let mut y = running_median(given, reach);

        let (level, span) = (y[0], x[x.len() - 1] - x[0]);
        let rise = y[y.len() - 1] - level;
        let detrended = |index: usize, y: f64| (y - level) - rise * ((x[index] - x[0]) / span);
        let range = y.iter().enumerate().fold(0.0, |size: f64, (index, &y)| size.max(detrended(index, y).abs()));
        let local: Vec<f64> = (0..x.len()).step_by(BLOCK).map(|start| noise_near(x, given, start)).collect();
        let floor = median(&mut local.clone()).max(FINEST * range).max(8.0 * f64::EPSILON * (level.abs() + rise.abs()));
        let unit = floor.max(f64::MIN_POSITIVE);
        if !(unit + range + span).is_finite() {
            return Err(Error::Overflow { x: x[0] });
        }
        let noise: Vec<f64> = local.iter().map(|noise| noise.max(unit).min(1e6 * unit)).collect();
        let (is_replaced, is_doubtful) = outliers(given, &y, reach, |index| OUTLIER * noise[index / BLOCK]);
        if is_replaced.contains(&true) {
            // A burst drags the median towards itself. A second one, without the burst, is nearly free of that.
            y.iter_mut().zip(given).zip(&is_replaced).filter(|entry| !entry.1).for_each(|((entry, given), _)| *entry = *given);
            y = running_median(&y, reach);
        }
        for (index, entry) in y.iter_mut().enumerate() {
            *entry = detrended(index, if is_replaced[index] { *entry } else { given[index] }) / unit;
        }
        Ok(Self { y, is_doubtful, precisions: noise.iter().map(|noise| (unit / noise).powi(2)).collect(), reach })
    }

    pub fn precision(&self, index: usize) -> f64 {
        self.precisions[index / BLOCK] * if self.is_doubtful[index] { 0.1 } else { 1.0 }
    }
}

/// Marks the points that lie more than their `limit` from the running median, and the shoulders of a burst of them.
/// The second marks add the points beside a burst, where a knot would let the fit follow it.
fn outliers(y: &[f64], medians: &[f64], reach: usize, limit: impl Fn(usize) -> f64) -> (Vec<bool>, Vec<bool>) {
    let is_outlier = |index: usize| {
        let (side, median) = ((y[index] - medians[index]).signum(), |other: usize| medians[other.min(y.len() - 1)]);
        // The median clips the top of a real peak, by less than it falls away on both sides.
        let fall = |other: usize| side * (medians[index] - median(other));
        let limit = limit(index) + fall(index.saturating_sub(2 * reach)).min(fall(index + 2 * reach)).max(0.0);
        let miss = |other: usize| (y[index] - median(other)).abs() / limit;
        // Beside a step the median leans towards the other level, so a doubtful point may appeal to its own side.
        miss(index) > 2.0 || [index, index.saturating_sub(reach), index + reach].iter().all(|&other| miss(other) > 1.0)
    };
    let (mut marks, mut start): (Vec<bool>, _) = ((0..y.len()).map(is_outlier).collect(), 0);
    let mut doubts = marks.clone();
    while start < y.len() {
        let side = |index: usize| y[index].total_cmp(&medians[index]);
        let end = (start..y.len()).find(|&index| side(index) != side(start)).unwrap_or(y.len());
        if marks[start..end].iter().filter(|&&mark| mark).count() >= BURST {
            marks[start..end].fill(true);
            let margin = (end - start).min(reach);
            doubts[start.saturating_sub(margin)..y.len().min(end + margin)].fill(true);
        }
        start = end;
    }
    (marks, doubts)
}

fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1 }
}

/// The standard deviation of the noise, from how far points lie off the chord of their neighbours.
fn noise_near(x: &[f64], y: &[f64], start: usize) -> f64 {
    let end = (start + BLOCK).min(x.len() - 1);
    let miss = |i: usize| {
        let share = if x[i + 1] > x[i - 1] { (x[i] - x[i - 1]) / (x[i + 1] - x[i - 1]) } else { 0.5 };
        ((y[i] - y[i - 1]) - share * (y[i + 1] - y[i - 1])).abs() / (1.0 + share * share + (1.0 - share).powi(2)).sqrt()
    };
    let mut misses: Vec<f64> = (end.saturating_sub(BLOCK).max(1)..end).map(miss).collect();
    let usual = 1.4826 * median(&mut misses);
    // Coarsely rounded data can have a median miss of zero. A higher quantile then sees its flicker.
    let high = 4 * misses.len() / 5;
    if usual > 0.0 || misses.len() < 32 { usual } else { misses.select_nth_unstable_by(high, f64::total_cmp).1.abs() }
}

/// Medians of `2·reach + 1` points, and of fewer towards the ends. They keep steps sharp and monotone runs whole.
fn running_median(y: &[f64], reach: usize) -> Vec<f64> {
    let (mut medians, mut sorted, mut held) =
        (Vec::with_capacity(y.len()), Vec::<f64>::with_capacity(2 * reach + 3), 0..0);
    let rank = |sorted: &[f64], value: f64| sorted.iter().filter(|&&other| other < value).count();
    for index in 0..y.len() {
        let half = reach.min(index).min(y.len() - 1 - index);
        while held.end <= index + half {
            sorted.insert(rank(&sorted, y[held.end]), y[held.end]);
            held.end += 1;
        }
        while held.start < index - half {
            sorted.remove(rank(&sorted, y[held.start]));
            held.start += 1;
        }
        medians.push(sorted[half]);
    }
    // Tukey's rule: the outermost points are believed as far as the trend inside them reaches.
    if reach >= 2 {
        let last = y.len() - 1;
        for (outer, near, far) in [(1, 2, 4), (0, 1, 3), (last - 1, last - 2, last - 4), (last, last - 1, last - 3)] {
            let (inner, trend) = (medians[near], 2.0 * medians[near] - medians[far]);
            medians[outer] = y[outer].max(inner.min(trend)).min(inner.max(trend));
        }
    }
    medians
}
