//! A segment of the data as the models see it: at unit size, with a first guess at its noise and its bursts.

use std::ops::Range;

use super::excursions::{self, Role};
use super::observed::Observed;
use crate::interrupt::{Deadline, checkpoint};
use crate::pilot::law::Law;
use crate::pilot::medians::{MEDIAN_SIZE, NEIGHBOURHOOD, median, running_median};
use crate::pilot::raw_noise::{ROUNDING_NOISE, misses, noise_beside_masses, rounding_step};
use crate::problem::Samples;

/// The length at which a series has a `brevity` of one half.
const SHORT_LENGTH: f64 = 100.0;
/// Noise below this share of the spread is never worth a knot.
const MIN_NOISE_SHARE: f64 = 1e-4;
/// Points are moved to within this many spreads of the level, so that their squares keep some digits for the rest.
const MAX_DISTANCE: f64 = 1e8;
/// Weights are kept within this factor of the usual one.
const MAX_WEIGHT_RATIO: f64 = 1e8;
/// The unit of a link is at least this, since the medians of rare events do not show how far their mean moves.
const LEAST_LINK_SPREAD: f64 = 1.0;
/// A neighbourhood is plainly noisier than usual at this many times the variance.
const NOISIER: f64 = 4.0;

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
    /// The standard deviation of the noise at the usual weight is at least this.
    pub least_noise: f64,
    /// That of all the y on the model's scale, with any season. It is zero if it is not needed.
    pub variance: f64,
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
    /// The step that y was rounded to, or zero.
    pub step: f64,
    pub is_merged: bool,
    /// That of the series, in mean steps.
    pub least_bandwidth: Option<f64>,
    /// How far priors must stand in for data: near 1 for a few dozen points, and near 0 for a few hundred.
    pub brevity: f64,
    /// That of the whole series.
    pub variance: f64,
    /// Near each point, the noise's variance is at least this.
    pub floors: Vec<f64>,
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
        let (samples, count) = (series.samples, range.len());
        let (first, last) = (samples.x()[range.start], samples.x()[range.end - 1]);
        let x_unit = ((last - first) / (count - 1) as f64).max(f64::MIN_POSITIVE);
        let x: Vec<f64> = samples.x()[range.clone()].iter().map(|x| (x - first) / x_unit).collect();
        let scale = |index: usize| {
            (series.usual_weight / samples.weight(index)).clamp(1.0 / MAX_WEIGHT_RATIO, MAX_WEIGHT_RATIO)
        };
        let (scales, mut y): (Vec<f64>, _) = (range.clone().map(scale).collect(), samples.y()[range.clone()].to_vec());

        let observed = series.counts.map(|(law, offsets)| {
            let weights: Vec<f64> = range.clone().map(|index| samples.weight(index)).collect();
            let offsets: Vec<f64> = range.clone().map(|index| offsets.get(index).copied().unwrap_or(0.0)).collect();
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
        y.iter_mut().chain(&mut medians).for_each(|y| *y = ((*y - level) / unit).clamp(-MAX_DISTANCE, MAX_DISTANCE));

        let misses = misses(&x, &y, &scales);
        let step = if observed.is_some() || series.merged.is_some() { 0.0 } else { rounding_step(&y) };
        let rounding = || ROUNDING_NOISE * step;
        let floor = MIN_NOISE_SHARE
            .max(series.merged.map_or_else(rounding, |known| 0.9 * known / unit))
            .max(series.least_noise / unit)
            .powi(2);
        let least = observed.as_ref().map_or(floor, |observed| floor.max(observed.usual_variance / (unit * unit)));
        let variance = |miss: f64| (miss / MEDIAN_SIZE).powi(2).max(least);
        let usual = if series.merged.is_some() { floor } else { variance(median(&mut misses.clone())) };
        let local: Vec<f64> =
            running_median(&misses, NEIGHBOURHOOD).into_iter().map(|miss| variance(miss).max(0.1 * usual)).collect();
        let deviation =
            |(&local, scale): (&f64, &f64)| (if local > NOISIER * usual { local } else { usual } * scale).sqrt();
        let brevity = f64::from(series.merged.is_none()) / (1.0 + (series.length as f64 / SHORT_LENGTH).powi(4));
        let mut roles = vec![Role::Ordinary; count];
        if series.merged.is_none() && series.least_bandwidth.is_none() {
            let deviations: Vec<f64> = local.iter().zip(&scales).map(deviation).collect();
            roles = excursions::roles(&y, &deviations, series.length, series.longest_excursion);
            if series.longest_excursion.is_none() {
                excursions::trust_steep_ends(&x, &y, &deviations, &mut roles);
            }
        }
        let floors = noise_beside_masses(&y, &local).into_iter().map(|variance| variance.max(floor)).collect();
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
            brevity,
            step,
            variance: series.variance / (unit * unit),
            floors,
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
    size.unwrap_or(1.0).max(4.0 * f64::EPSILON / MIN_NOISE_SHARE * level.abs())
}
