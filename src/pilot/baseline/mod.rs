//! Finds the points that lie in no peak. The pilot of those points is the baseline.
//!
//! The first guess is a low quantile's smoothing spline, which is too stiff to enter a peak. A *peak* is then a run of
//! points above the baseline that gets plainly higher than the noise. The smoother is run on the other points, and the
//! peaks are found afresh, a few times over. The smoother has a least bandwidth and no jumps, or it would climb a peak
//! step by step.

mod peaks;

use std::ops::RangeInclusive;

use peaks::{AMPLE_PROMINENCE, PROMINENCE_IN_NOISE, Peaks};

use super::curve::Curve;
use super::dials::Baseline;
use super::dials::Dials;
use super::law::Law;
use super::medians::{MEDIAN_SIZE, median, running_mean, running_median, size_quantile, wide_running_median};
use super::raw_noise::chord_miss;
use super::scale::Scale;
use super::state_space::{self, Care};
use crate::error::Result;
use crate::fit::smooth_quantiles;
use crate::problem::{Discrete, Samples};

/// The first guess at the baseline is a curve of this quantile.
const LOW_QUANTILE: f64 = 0.05;
/// In normal noise, `LOW_QUANTILE` lies this many standard deviations below the centre.
const LOW_QUANTILE_DEVIATIONS: f64 = 1.6;
/// The first guess has this many knots within the widest peak.
const KNOTS_PER_PEAK: f64 = 8.0;
/// The first guess is fitted to a sample of at most this many points for each knot.
const MAX_POINTS_PER_KNOT: usize = 30;
/// Each fall of a steep background is at least this share of the one before.
const DECAY: f64 = 0.4;
/// The baseline averages over at least this share of the widest peak.
const LEAST_BANDWIDTH: f64 = 0.1;
/// The height that a peak must reach, in standard deviations.
const MIN_PEAK_HEIGHT: f64 = 2.0;
/// Each neighbour on one side that a height is averaged with adds this to `MIN_PEAK_HEIGHT`.
const HEIGHT_PER_REACH: f64 = 0.75;
/// A peak extends as far as the points stay this many standard deviations above the baseline.
const FOOT_HEIGHT: f64 = 0.5;
/// A point that lies this many standard deviations below the baseline is free, and stays so while it is below it.
const VALLEY: f64 = 3.0;
/// A height is a mean over up to this many neighbours on each side.
const MAX_REACH: f64 = 2.0;
/// Those neighbours span at most this fraction of the widest peak, so that narrow peaks are not flattened.
const MAX_REACH_SHARE: f64 = 0.04;
/// The noise is read between these two quantiles of the heights, which are too low for peaks to reach.
const NOISE_QUANTILES: [f64; 2] = [0.12, 0.32];
/// The standard deviations of a normal law between the `NOISE_QUANTILES`.
const NOISE_QUANTILE_SPAN: f64 = 0.707;
/// The points that show how the noise's level changes along x.
const NOISE_WINDOW: usize = 101;
/// The noise of the free points is at least this share of what all the points' chord misses show.
const LEAST_NOISE: f64 = 0.25;
/// The noise is taken to be at least this share of the data's range.
const MIN_NOISE_SHARE: f64 = 2e-4;
/// The most times that the peaks are found and the baseline is fitted again.
const MAX_ROUNDS: usize = 8;
/// With fewer points left than this, the search stops.
const FEWEST_POINTS: usize = 4;

/// The points that lie in no peak, and the dials to smooth them with.
pub(super) fn free_points(data: &Samples, side: Baseline, given: Dials) -> Result<(Samples<'static>, Dials)> {
    let (sign, (low, high)) = (if side == Baseline::Lower { 1.0 } else { -1.0 }, data.y_range());
    let mut is_free = vec![true; data.len()];
    if !(high - low).is_normal() || data.len() < 2 * FEWEST_POINTS {
        return Ok((data.filtered(&is_free), dials(given, 0.0)));
    }
    let unit = data.with_y(data.y().iter().map(|y| sign * (y - low) / (high - low)).collect::<Vec<f64>>());
    let (x, y, count) = (unit.x(), unit.y(), unit.len() as f64);
    let noise = (size_quantile(&misses(&unit), 0.5) / MEDIAN_SIZE).max(MIN_NOISE_SHARE);
    let peaks = Peaks::of(y, noise);
    // Among spikes, a noise level that could rise would let them in, and rise further.
    let noise_range = match peaks.noise_among_spikes {
        Some(most) => (LEAST_NOISE * noise).min(most / 2.0)..=most,
        None => LEAST_NOISE * noise..=f64::INFINITY,
    };
    let widest = given.longest_excursion.map_or(peaks.widest, |points| points as f64);
    let widest = widest.clamp(FEWEST_POINTS as f64, count);
    let reach = MAX_REACH.min(MAX_REACH_SHARE * widest).floor();
    let bandwidth = LEAST_BANDWIDTH * widest * (x[x.len() - 1] - x[0]) / count;
    // The smoother of a baseline allows for no outliers, so lone points far on the wrong side, such as dead pixels, are
    // left out here.
    let medians = running_median(y, 2);
    let is_dead = |t: usize| reach > 0.0 && medians[t] - y[t] > (PROMINENCE_IN_NOISE * noise).max(AMPLE_PROMINENCE);

    let part = (widest / KNOTS_PER_PEAK) as usize;
    let inner =
        part * usize::from(is_decay(y.iter(), part))..y.len() - part * usize::from(is_decay(y.iter().rev(), part));

    let mut heights = first_heights(&unit, widest)?;
    let mut is_valley = vec![false; y.len()];
    for _ in 0..MAX_ROUNDS {
        // A narrow valley between two peaks is all that holds the baseline down there, so it counts despite their feet.
        let limit = |t: usize| if is_valley[t] { 0.0 } else { -VALLEY };
        is_valley = (0..y.len()).map(|t| heights[t] < limit(t)).collect();
        let outside = outside_peaks(&heights, reach);
        let found: Vec<bool> =
            (0..y.len()).map(|t| (outside[t] || is_valley[t] || !inner.contains(&t)) && !is_dead(t)).collect();
        let free = unit.filtered(&found);
        if found == is_free || free.len() < FEWEST_POINTS || free.x()[0] == free.x()[free.len() - 1] {
            break;
        }
        is_free = found;
        if given.deadline.has_passed() {
            break;
        }
        let own = dials(Dials::default().with_deadline(given.deadline), bandwidth);
        let curve = state_space::smooth(&free, free.usual_weight(), &own, Care::Quick).curve;
        heights = heights_above(&curve.extended((x[0], x[x.len() - 1])), &unit, &free, &noise_range, reach > 0.0);
    }
    Ok((data.filtered(&is_free), dials(given, bandwidth)))
}

/// Those that the caller left automatic suit a baseline, which averages over at least this length of x.
fn dials(given: Dials, bandwidth: f64) -> Dials {
    Dials {
        longest_excursion: None,
        least_bandwidth: Some(if matches!(given.scale, Some(Scale::LogX | Scale::LogLog)) { 0.0 } else { bandwidth }),
        is_correlated: given.is_correlated.or(Some(false)),
        law: given.law.or(Some(Law::Continuous)),
        scale: given.scale.or(Some(Scale::Linear)),
        ..given
    }
}

/// The chord miss of each point but the ends.
fn misses(samples: &Samples) -> Vec<f64> {
    (0..samples.len() - 2).map(|first| chord_miss(&samples.x()[first..], &samples.y()[first..], &[1.0; 3])).collect()
}

/// The points' heights above the first guess, in standard deviations of the lowest of them.
fn first_heights(samples: &Samples, widest: f64) -> Result<Vec<f64>> {
    let heights: Vec<f64> = samples.y().iter().zip(first_guess(samples, widest)?).map(|(y, low)| y - low).collect();
    let raised: Vec<f64> = heights.iter().map(|height| height.max(0.0)).collect();
    let [lower, upper] = NOISE_QUANTILES.map(|share| size_quantile(&raised, share));
    let noise = ((upper - lower) / NOISE_QUANTILE_SPAN).max(MIN_NOISE_SHARE);
    Ok(heights.iter().map(|height| height / noise - LOW_QUANTILE_DEVIATIONS).collect())
}

/// The heights of `all` the points above the curve, in standard deviations of the `free` ones. Those are judged by the
/// points below the curve, since no foot of a peak is among them. The noise stays within the `range`.
///
/// Where the peaks `are_wide`, the noise may change along x. Otherwise the curve is quick, and its own error counts
/// too.
fn heights_above(
    curve: &Curve,
    all: &Samples,
    free: &Samples,
    range: &RangeInclusive<f64>,
    are_wide: bool,
) -> Vec<f64> {
    let misses = misses(free);
    let (usual, local) = (size_quantile(&misses, 0.5), wide_running_median(&misses, NOISE_WINDOW));
    let factor = |x: f64| {
        let near = free.x().partition_point(|&other| other < x).clamp(1, local.len()) - 1;
        if are_wide { (local[near] / usual.max(MIN_NOISE_SHARE)).max(1.0) } else { 1.0 }
    };
    let height = |(&x, y): (&f64, &f64)| (y - curve.value(x)) / factor(x);
    let below: Vec<f64> = free.x().iter().zip(free.y()).map(height).filter(|&height| height < 0.0).collect();
    let noise = (size_quantile(&below, 0.5) / MEDIAN_SIZE).min(*range.end()).max(MIN_NOISE_SHARE.max(*range.start()));
    let error = |x: f64| if are_wide { 0.0 } else { curve.between(x, |node| node.uncertainty) };
    all.x().iter().zip(all.y()).map(|point| height(point) / noise.hypot(error(*point.0))).collect()
}

/// A low quantile at each point, which enters no peak of fewer points than the `widest`.
fn first_guess(samples: &Samples, widest: f64) -> Result<Vec<f64>> {
    let (count, intervals) = (samples.len(), (KNOTS_PER_PEAK * samples.len() as f64 / widest) as usize);
    let intervals = intervals.min(count - 1);
    let stride = count.div_ceil(MAX_POINTS_PER_KNOT * intervals);
    let (ranks, y): (Vec<f64>, Vec<f64>) =
        (0..count).step_by(stride).map(|rank| (rank as f64, samples.y()[rank])).unzip();
    let knots: Vec<f64> = (0..=intervals).map(|knot| (count - 1) as f64 * knot as f64 / intervals as f64).collect();
    // Entering a triangle of width w and height h saves τ·w·h/2 in error, and takes 8·h/w of bending.
    let stiffness = LOW_QUANTILE * widest * widest / (16.0 * stride as f64);
    let fits = smooth_quantiles(&knots, &Discrete::new(&ranks, &y)?, stiffness, &[LOW_QUANTILE])?;
    fits[0].spline().eval_many(&(0..count).map(|rank| rank as f64).collect::<Vec<f64>>())
}

/// Whether y falls from an end as a steep background does, and not as half of a peak: over parts of this many points,
/// each fall is a little less than the one before.
fn is_decay<'a>(mut from_end: impl Iterator<Item = &'a f64>, part: usize) -> bool {
    let [a, b, c] = [(); 3].map(|()| median(&mut from_end.by_ref().take(part).copied().collect::<Vec<f64>>()));
    a > b && (DECAY * (a - b)..a - b).contains(&(b - c))
}

/// For each point, whether it is further than `reach` points from every peak. Heights are in standard deviations.
fn outside_peaks(heights: &[f64], reach: f64) -> Vec<bool> {
    let width = 2.0 * reach + 1.0;
    let scores: Vec<f64> = running_mean(heights, width).iter().map(|mean| mean * width.sqrt()).collect();
    let runs = scores.chunk_by(|a, b| a.min(*b) > FOOT_HEIGHT);
    let in_peak = runs.flat_map(|run| {
        std::iter::repeat_n(
            f64::from(run.iter().any(|&score| score > MIN_PEAK_HEIGHT + HEIGHT_PER_REACH * reach)),
            run.len(),
        )
    });
    running_mean(&in_peak.collect::<Vec<f64>>(), width).iter().map(|&share| share == 0.0).collect()
}
