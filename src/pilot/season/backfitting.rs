//! Fits the repeating terms in turn with the trend, each to what the others leave: robust backfitting.
//!
//! A flexible trend could absorb a season that is still badly estimated, and then neither would improve. So the first
//! rounds use a *rigid* trend, a robust mean over one period, which cannot. The last rounds use the smoother's own.

use super::component::{Component, Targets};
use super::period::points_per_cycle;
use super::shape::{Mean, Shape};
use crate::interrupt::checkpoint;
use crate::numeric::parallel;
use crate::pilot::medians::{
    MEDIAN_SIZE, median, robust_correlation, robust_variance, running_mean, scattered, size_quantile,
    wide_running_median,
};
use crate::pilot::state_space::Care;

/// The rounds with a rigid trend, for a season that does not change.
const MIN_ROUNDS: usize = 2;
/// The most such rounds, while an amplitude or a slide is being found.
const MAX_ROUNDS: usize = 6;
/// A rigid trend averages over at least this many points.
const FEWEST_IN_WINDOW: f64 = 7.0;
/// A residual of more than this many standard deviations counts for less the larger it is.
const ROBUST_LIMIT: f64 = 2.5;
/// The noise's level is a running median over at least this many points.
const NOISE_WINDOW: f64 = 60.0;
/// A local level within this factor of the usual one is taken to be the usual one.
const NOISE_CHANGE: f64 = 1.5;
/// The noise's level at each phase is measured in groups of at least this many points.
const POINTS_PER_GROUP: usize = 8;
/// The most such groups in one period.
const MAX_GROUPS: usize = 96;
/// The variance of the log of a median of sizes, times the number of normal values that it is the median of.
const LOG_MEDIAN_VARIANCE: f64 = 1.36;
/// The most correlation that is allowed for between neighbouring residuals.
const MOST_CORRELATION: f64 = 0.9;

pub(super) struct Backfitting<'a> {
    x: &'a [f64],
    y: &'a [f64],
    /// The caller's weights, against the usual one.
    given: Option<Vec<f64>>,
    step: f64,
    least_noise: f64,
    /// No residual below this is an outlier.
    tolerated: f64,
    pub components: Vec<Component>,
    /// The log of the noise's relative size, by the phase of the first component.
    pub spread: Shape,
    /// y less all the components.
    pub adjusted: Vec<f64>,
}

impl<'a> Backfitting<'a> {
    pub fn new(
        x: &'a [f64],
        y: &'a [f64],
        given: Option<Vec<f64>>,
        step: f64,
        least_noise: f64,
        tolerated: f64,
    ) -> Self {
        Self {
            x,
            y,
            given,
            step,
            least_noise,
            tolerated,
            components: Vec::new(),
            spread: Shape::new(vec![0.0], vec![0.0]),
            adjusted: y.to_vec(),
        }
    }

    /// Starts afresh with these periods, the shortest first, and fits them beside a rigid trend.
    pub fn fit(&mut self, periods: &[f64]) {
        self.adjusted.copy_from_slice(self.y);
        self.components.clear();
        for &period in periods {
            let level = running_mean(&self.adjusted, self.window(period));
            let rest: Vec<f64> = self.adjusted.iter().zip(level).map(|(y, level)| y - level).collect();
            let component = Component::start(period, self.step, self.x, &rest);
            self.adjusted.iter_mut().zip(component.at_each(self.x)).for_each(|(y, value)| *y -= value);
            self.components.push(component);
        }
        if let [short, long] = *periods
            && long == (long / short).round() * short
        {
            self.components[0].gains = vec![1.0; (long / short).round() as usize];
        }
        for round in 0..MAX_ROUNDS {
            self.round(self.rigid_trend(), round > 0, Care::Quick);
            if round + 1 >= MIN_ROUNDS && !self.components.iter().any(Component::is_modulated) {
                break;
            }
        }
    }

    /// Fits each component again, to what this trend and the other components leave.
    pub fn round(&mut self, trend: Vec<f64>, modulates: bool, care: Care) {
        let mut rest = trend;
        rest.iter_mut().zip(&self.adjusted).for_each(|(rest, y)| *rest = y - *rest);
        let (weights, kept) = self.reweight(&mut rest);
        let neighbours = scattered(rest.len() - 1, 4096).map(|index| (rest[index], rest[index + 1]));
        let correlation = robust_correlation(neighbours).min(MOST_CORRELATION);
        for component in &mut self.components {
            checkpoint();
            let mut add = |component: &Component, rest: &mut [f64], sign: f64| {
                for ((value, rest), adjusted) in component.at_each(self.x).into_iter().zip(rest).zip(&mut self.adjusted)
                {
                    (*rest, *adjusted) = (*rest + sign * value, *adjusted + sign * value);
                }
            };
            add(component, &mut rest, 1.0);
            let targets = Targets { x: self.x, values: &rest, weights: &weights, kept: &kept };
            if modulates {
                component.fit_modulation(targets);
            }
            component.fit_shape(targets, correlation, care);
            add(component, &mut rest, -1.0);
        }
    }

    /// The share of the variance about a rigid trend that the components explain, adjusted for their freedom.
    pub fn explained_share(&self) -> f64 {
        let trend = self.rigid_trend();
        let about_trend =
            |y: &[f64]| robust_variance(&y.iter().zip(&trend).map(|(y, trend)| y - trend).collect::<Vec<f64>>());
        let used = self.components.iter().map(Component::freedom).sum::<f64>() / self.x.len() as f64;
        1.0 - about_trend(&self.adjusted) / about_trend(self.y) / (1.0 - used).max(f64::EPSILON)
    }

    pub fn longest_period(&self) -> f64 {
        self.components.last().map_or(self.step, |longest| longest.period)
    }

    /// The points in a whole number of periods, as few as make a window.
    fn window(&self, period: f64) -> f64 {
        let points = points_per_cycle(self.x, period);
        points * (FEWEST_IN_WINDOW / points).ceil()
    }

    /// A running median, which keeps jumps and ignores outliers, plus the running mean of what it leaves. Where the
    /// window would pass an end, it goes on as a line.
    pub fn rigid_trend(&self) -> Vec<f64> {
        let (x, count) = (self.x, self.x.len());
        let window = self.window(self.longest_period());
        let mut trend = wide_running_median(&self.adjusted, window as usize);
        let mut rest: Vec<f64> = self.adjusted.iter().zip(&trend).map(|(y, trend)| y - trend).collect();
        let limit = (ROBUST_LIMIT * size_quantile(&rest, 0.7)).max(self.tolerated);
        rest.iter_mut().for_each(|rest| *rest = rest.max(-limit).min(limit));
        trend.iter_mut().zip(running_mean(&rest, window)).for_each(|(trend, mean)| *trend += mean);
        let half = (window as usize / 2).min(count / 4);
        for (edge, inner, outer) in
            [(half, 2 * half, 0..half), (count - 1 - half, count - 1 - 2 * half, count - half..count)]
        {
            let slope = Some((trend[inner] - trend[edge]) / (x[inner] - x[edge]))
                .filter(|slope| slope.is_finite())
                .unwrap_or(0.0);
            outer.for_each(|index| trend[index] = trend[edge] + slope * (x[index] - x[edge]));
        }
        trend
    }

    /// Returns one over each point's variance, which may change along x and with the phase. Shrinks the residuals of
    /// outliers, which makes the next least-squares fit a step of an M-estimator, and also returns the share that each
    /// keeps.
    fn reweight(&mut self, residuals: &mut [f64]) -> (Vec<f64>, Vec<f32>) {
        let (first, count) = (&self.components[0], self.x.len());
        let given = |index: usize| self.given.as_ref().map_or(1.0, |weights| weights[index]);
        let mut sizes = parallel::tabulate(count, |index| residuals[index].abs() * given(index).sqrt() / MEDIAN_SIZE);
        let usual = size_quantile(&sizes, 0.5).max(self.least_noise);
        let mut levels = wide_running_median(&sizes, (2.0 * self.window(first.period)).max(NOISE_WINDOW) as usize);
        for (level, size) in levels.iter_mut().zip(&mut sizes) {
            *level = usual.max(*level / NOISE_CHANGE).min(*level * NOISE_CHANGE).max(self.least_noise);
            *size /= *level;
        }
        let mut groups = vec![Vec::new(); first.shape.values.len().min(count / POINTS_PER_GROUP).clamp(1, MAX_GROUPS)];
        for index in scattered(count, 256 * MAX_GROUPS) {
            let group = Shape::cell_of(first.phase(self.x[index]), groups.len());
            groups[group].push(sizes[index]);
        }
        // A phase with no noise at all, as where a shop is shut, must not outweigh the others without limit.
        let mean = |own: &mut Vec<f64>| Mean {
            value: median(own).max(0.1).ln(),
            weight: own.len() as f64 / LOG_MEDIAN_VARIANCE,
        };
        self.spread = Shape::estimate(&groups.iter_mut().map(mean).collect::<Vec<Mean>>(), 0.0, Care::Quick).centred();
        let spreads: Vec<f64> = self.spread.values.iter().map(|log| log.exp()).collect();
        let weight = |index: usize| {
            let spread = spreads[Shape::cell_of(first.phase(self.x[index]), spreads.len())];
            let excess =
                (sizes[index] * MEDIAN_SIZE / spread / ROBUST_LIMIT).min(residuals[index].abs() / self.tolerated);
            (given(index) / (levels[index] * spread).powi(2), excess.max(1.0).powi(-2))
        };
        let found = parallel::tabulate(count, weight);
        residuals.iter_mut().zip(&found).for_each(|(residual, (_, kept))| *residual *= kept);
        found.into_iter().map(|(weight, kept)| (weight, kept as f32)).unzip()
    }
}
