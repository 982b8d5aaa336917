//! Corrects the season of counts or binary data by their own likelihood.
//!
//! The season is first found on the empirical link of each point, by robust means. Where counts are small that is
//! biased towards a flat shape. Steps of Fisher scoring remove the bias.

use super::Season;
use super::component::Targets;
use super::shape::Shape;
use crate::error::Result;
use crate::pilot::dials::Dials;
use crate::pilot::law::{Law, Likelihood};
use crate::pilot::state_space::{self, Care};
use crate::problem::Samples;

/// The times that the trend is smoothed.
const ROUNDS: usize = 2;
/// The scoring steps for each season after each smoothing.
const STEPS_PER_ROUND: usize = 3;
/// Each point's information is at least this share of the mean. That shortens the steps at phases that have no events,
/// whose link would otherwise fall without limit.
const LEAST_INFORMATION: f64 = 0.1;
/// A count with a greater deviance than this counts for less the further out it is.
const ROBUST_DEVIANCE: f64 = 12.0;
/// The most that a point's working residual may be, in standard deviations, for one step to be safe.
const LARGEST_RESIDUAL: f64 = 10.0;

impl Season {
    /// The season of the link of counts or binary data, if there is one.
    pub fn of_counts(samples: &Samples, dials: &Dials, law: Law) -> Result<Option<Self>> {
        let link = |(index, &y): (usize, &f64)| law.empirical_link(y, samples.weight(index));
        let links = samples.with_y(samples.y().iter().enumerate().map(link).collect::<Vec<f64>>());
        let mut season = Self::find(&links, samples.usual_weight(), dials, law)?.map(|found| found.0);
        season.iter_mut().for_each(|season| season.rescore(samples, law));
        Ok(season)
    }

    fn rescore(&mut self, samples: &Samples, law: Law) {
        let (x, y) = (samples.x(), samples.y());
        self.spread = Shape::new(vec![0.0], vec![0.0]);
        for round in 0..ROUNDS {
            let offsets: Vec<f64> = x.iter().map(|&x| self.at(x)).collect();
            let trend = state_space::smooth_counts(samples, law, &offsets, &Dials::default(), Care::Quick);
            let likelihood = Likelihood { law, dispersion: trend.dispersion };
            let trend: Vec<f64> = x.iter().map(|&x| trend.curve.value(x)).collect();
            for step in 0..STEPS_PER_ROUND * self.components.len() {
                let means: Vec<f64> = x.iter().zip(&trend).map(|(&x, trend)| law.mean(trend + self.at(x))).collect();
                let information = |t: usize| likelihood.link_variance(means[t], samples.weight(t)).recip();
                let least = LEAST_INFORMATION * (0..x.len()).map(information).sum::<f64>() / x.len() as f64;
                let (unit, own) = (self.unit, step % self.components.len());
                let is_last = round + 1 == ROUNDS && step >= (STEPS_PER_ROUND - 1) * self.components.len();
                let component = &mut self.components[own];
                let target = |t: usize| {
                    let deviance = likelihood.deviance(y[t], means[t], samples.weight(t));
                    let (kept, weight) = ((ROBUST_DEVIANCE / deviance).min(1.0), information(t).max(least));
                    let score = kept * information(t) * likelihood.working_residual(y[t], means[t]);
                    let limit = LARGEST_RESIDUAL * weight.sqrt();
                    let residual = if score.is_finite() { score.clamp(-limit, limit) / weight } else { 0.0 };
                    (component.at(x[t]) + residual / unit, weight * unit * unit)
                };
                let (values, weights): (Vec<f64>, Vec<f64>) = (0..x.len()).map(target).unzip();
                let targets = Targets { x, values: &values, weights: &weights, kept: &vec![1.0; x.len()] };
                component.fit_modulation(targets);
                component.fit_shape(targets, 0.0, if is_last { Care::Full } else { Care::Quick });
            }
        }
    }
}
