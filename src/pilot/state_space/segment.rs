//! A segment of the data as the models see it: at unit size, with a first guess at its noise and its bursts.

use std::ops::Range;

use super::counting::Observed;
use super::excursions::{self, Role};
use crate::interrupt::{Deadline, checkpoint};
use crate::pilot::law::Law;
use crate::pilot::medians::{MEDIAN_SIZE, NEIGHBOURHOOD, median, running_median};
use crate::problem::Samples;

/// Noise below this share of the spread is never worth a knot.
const FINEST: f64 = 1e-4;
/// No point lies further than this many spreads away, or weighs this many times the usual, or as much less.
const FURTHEST: f64 = 1e8;
const HEAVIEST: f64 = 1e8;
/// The unit of a link is at least this, since the medians of rare events do not show how far their mean moves.
const LEAST_LINK_SPREAD: f64 = 1.0;
/// A neighbourhood is plainly noisier than usual at this many times the variance.
const NOISIER: f64 = 4.0;

/// In a series of no more points than this, the data cannot tell a curve from noise that is correlated or changes its
/// level, or a peak from a burst. Mistaking the curve for noise is much the worse error, so all are taken as signal
/// unless the caller says otherwise.
pub(in crate::pilot) const FEW_POINTS: usize = 100;

/// The whole of the points that are being modelled.
pub(super) struct Series<'a> {
    pub samples: &'a Samples<'a>,
    /// The weight at which the noise has its stated level.
    pub usual_weight: f64,
    /// If each point is the mean of many: the noise's standard deviation at that weight. Such noise is Gaussian.
    pub merged: Option<f64>,
    /// How many points there were before any merging.
    pub length: usize,
    pub longest_excursion: Option<usize>,
    /// If the curve averages over at least this length of x. It then has no events, and its noise no outliers.
    pub least_bandwidth: Option<f64>,
    pub deadline: Deadline,
    /// For counts or binary data: their law, and the part of each link that is known. That may be empty.
    pub counts: Option<(Law, &'a [f64])>,
}

pub(super) struct Segment {
    /// A mean step of 1, and a spread of 1.
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub level: f64,
    pub unit: f64,
    /// Each point's variance against the noise's level: one over its weight.
    pub scales: Vec<f64>,
    pub roles: Vec<Role>,
    pub medians: Vec<f64>,
    /// The noise's variance: as a whole, near each point, and at the least.
    pub usual: f64,
    pub local: Vec<f64>,
    pub floor: f64,
    pub is_merged: bool,
    /// That of the series, in mean steps.
    pub least_bandwidth: Option<f64>,
    /// Whether the whole series has [few points](FEW_POINTS).
    pub is_short: bool,
    /// The number of points in the whole series, which sets the threshold for jumps and kinks.
    pub among: usize,
    /// For counts or binary data. Then `y` holds their empirical links, which serve only for first guesses.
    pub observed: Option<Observed>,
}

impl Segment {
    /// Whether its noise has no outliers.
    pub fn is_gaussian(&self) -> bool {
        self.is_merged || self.least_bandwidth.is_some()
    }

    /// The range holds at least two points.
    pub fn of(series: &Series, range: Range<usize>) -> Self {
        checkpoint();
        let (samples, order, count) = (series.samples, with_ties_mixed(series.samples.x(), range.clone()), range.len());
        let (first, last) = (samples.x()[range.start], samples.x()[range.end - 1]);
        let x_unit = ((last - first) / (count - 1) as f64).max(f64::MIN_POSITIVE);
        let x: Vec<f64> = samples.x()[range].iter().map(|x| (x - first) / x_unit).collect();
        let scale = |&index: &usize| (series.usual_weight / samples.weight(index)).clamp(1.0 / HEAVIEST, HEAVIEST);
        let (scales, mut y): (Vec<f64>, Vec<f64>) =
            order.iter().map(|index| (scale(index), samples.y()[*index])).unzip();

        let observed = series.counts.map(|(law, offsets)| {
            let weights: Vec<f64> = order.iter().map(|&index| samples.weight(index)).collect();
            let offsets: Vec<f64> = order.iter().map(|&index| offsets.get(index).copied().unwrap_or(0.0)).collect();
            let links = (0..count).map(|t| law.empirical_link(y[t], weights[t]) - offsets[t]).collect();
            Observed::new(law, std::mem::replace(&mut y, links), weights, offsets)
        });

        let (level, mut medians) = (median(&mut y.clone()), running_median(&y, if count < 1000 { 3 } else { 4 }));
        let follows_all = series.merged.is_some() || series.longest_excursion.is_some_and(|longest| longest < 4);
        let unit = spread(level, &y, if follows_all { &y } else { &medians });
        let (level, unit) = observed.as_ref().map_or((level, unit), |observed| {
            let mut links: Vec<f64> =
                observed.links.iter().zip(&observed.offsets).map(|(link, known)| link - known).collect();
            (median(&mut links), unit.max(LEAST_LINK_SPREAD))
        });
        y.iter_mut().chain(&mut medians).for_each(|y| *y = ((*y - level) / unit).clamp(-FURTHEST, FURTHEST));

        let misses = misses(&x, &y, &scales);
        let rounding = || if observed.is_some() { 0.0 } else { 0.4 * rounding_step(&y) };
        let floor = FINEST.max(series.merged.map_or_else(rounding, |known| 0.9 * known / unit)).powi(2);
        let least = observed.as_ref().map_or(floor, |observed| floor.max(observed.usual_variance / (unit * unit)));
        let variance = |miss: f64| (miss / MEDIAN_SIZE).powi(2).max(least);
        let usual = if series.merged.is_some() { floor } else { variance(median(&mut misses.clone())) };
        let local: Vec<f64> =
            running_median(&misses, NEIGHBOURHOOD).into_iter().map(|miss| variance(miss).max(0.1 * usual)).collect();
        let deviation =
            |(&local, scale): (&f64, &f64)| (if local > NOISIER * usual { local } else { usual } * scale).sqrt();
        let is_short = series.merged.is_none() && series.length <= FEW_POINTS;
        let roles = match series.merged {
            Some(_) => vec![Role::Ordinary; count],
            None if series.least_bandwidth.is_some() => vec![Role::Ordinary; count],
            None if is_short && series.longest_excursion.is_none() => vec![Role::Ordinary; count],
            None => {
                let deviations: Vec<f64> = local.iter().zip(&scales).map(deviation).collect();

                excursions::roles(&y, &deviations, series.length, series.longest_excursion)
            }
        };
        let (is_merged, among) = (series.merged.is_some(), series.length);
        let least_bandwidth = series.least_bandwidth.map(|length| length / x_unit);
        Self {
            x,
            y,
            level,
            unit,
            scales,
            roles,
            medians,
            usual,
            local,
            floor,
            is_merged,
            least_bandwidth,
            is_short,
            among,
            observed,
        }
    }
}

/// How far the signal strays from `level`, or failing that the noise or a spike. It is positive.
fn spread(level: f64, y: &[f64], signal: &[f64]) -> f64 {
    let furthest = |all: &[f64]| all.iter().fold(0.0, |size: f64, y| size.max((y - level).abs()));
    let typical = median(&mut y.iter().map(|y| (y - level).abs()).collect::<Vec<f64>>());
    let size = [(furthest(signal) / 2.0).max(typical), furthest(y), 1.0].into_iter().find(|size| size.is_normal());
    // The spread is kept far above the rounding error of the level, or that rounding would be modelled as signal.
    size.unwrap_or(1.0).max(4.0 * f64::EPSILON / FINEST * level.abs())
}

/// The indices in `range`. Points of equal x come sorted by y, which would look like a signal, so each run of them is
/// walked in strides of the golden ratio. Any part of that walk is a fair sample of the run.
fn with_ties_mixed(x: &[f64], range: Range<usize>) -> Vec<usize> {
    let (mut order, mut start) = (Vec::with_capacity(range.len()), x.partition_point(|&other| other < x[range.start]));
    while start < range.end {
        let count = x[start..].iter().take_while(|&&other| other == x[start]).count();
        if count == 1 {
            order.push(start);
            start += 1;
            continue;
        }
        let is_coprime = |&stride: &usize| {
            std::iter::successors(Some((count, stride)), |&(a, b)| (b > 0).then(|| (b, a % b))).last() == Some((1, 0))
        };
        let stride = ((0.618 * count as f64) as usize..count).find(is_coprime).unwrap_or(1);
        let own = range.start.max(start) - start..range.end.min(start + count) - start;
        order.extend(own.map(|step| start + ((step + start) as u128 * stride as u128 % count as u128) as usize));
        start += count;
    }
    order
}

/// How far the middle one of three points lies off the chord of the other two, in units that make it a standard
/// deviation of the noise. Their variances are these multiples of the noise's.
pub(in crate::pilot) fn chord_miss(x: &[f64], y: &[f64], variances: &[f64]) -> f64 {
    let share = if x[2] > x[0] { (x[1] - x[0]) / (x[2] - x[0]) } else { 0.5 };
    let variance = variances[1] + share * share * variances[2] + (1.0 - share).powi(2) * variances[0];
    ((y[1] - y[0]) - share * (y[2] - y[0])).abs() / variance.sqrt()
}

/// The chord miss of each point. An end takes its neighbour's.
fn misses(x: &[f64], y: &[f64], scales: &[f64]) -> Vec<f64> {
    let miss = |first: usize| chord_miss(&x[first..], &y[first..], &scales[first..]);
    (0..x.len()).map(|i| if x.len() < 3 { 0.0 } else { miss(i.clamp(1, x.len() - 2) - 1) }).collect()
}

/// The step that the data was rounded to, if many of its changes are one such step, or go up and down by one; otherwise
/// zero.
pub(in crate::pilot) fn rounding_step(y: &[f64]) -> f64 {
    let changes: Vec<f64> = y.windows(2).map(|pair| pair[1] - pair[0]).filter(|&change| change != 0.0).collect();
    let least = changes.iter().fold(f64::INFINITY, |least, change| least.min(change.abs()));
    let is_single = |change: f64| change.abs() < 1.5 * least;
    let singles = changes.iter().filter(|&&change| is_single(change)).count();
    let flickers =
        changes.windows(2).filter(|pair| is_single(pair[0]) && is_single(pair[1]) && pair[0] * pair[1] < 0.0).count();
    let is_rounded =
        10 * changes.len() < 9 * y.len() && (singles >= (y.len() / 8).max(6) || flickers >= (y.len() / 50).max(6));
    if is_rounded { least } else { 0.0 }
}
