//! A series at unit size, and the steps that take it from a period to a season.

use super::backfitting::Backfitting;
use super::period::{Series, usual_step};
use super::{FINEST, Season};
use crate::numeric::parallel;
use crate::pilot::dials::Dials;
use crate::pilot::law::Law;
use crate::pilot::medians::{median, running_median, scattered, size_quantile};
use crate::pilot::raw_noise::{ROUNDING_NOISE, rounding_step};
use crate::pilot::state_space::{self, Care};
use crate::problem::Samples;

/// The smoother's trend is fitted to this many points, unless there are many cycles.
const TREND_POINTS: usize = 6000;
/// It gets at least this many points for each cycle.
const TREND_POINTS_PER_CYCLE: f64 = 100.0;
/// No point lies further than this many spreads from the median.
const FURTHEST: f64 = 1e8;
/// With more cycles than this, the rigid trend's errors average out of the shape, and the smoother's is not needed.
const MANY_CYCLES: f64 = 200.0;

/// Values that come in steps have noise of at least this fraction of a step.
const ROUNDED_NOISE: f64 = 0.3;

/// The y of some samples, at unit size.
pub(super) struct Scaled {
    y: Vec<f64>,
    unit: f64,
    step: f64,
    least_amplitude: f64,
    least_noise: f64,
    /// No residual below this is an outlier.
    tolerated: f64,
}

impl Scaled {
    /// For counts or binary data, the samples hold their empirical links.
    pub fn of(samples: &Samples, law: Law) -> Self {
        let (level, unit) = level_and_spread(samples.y());
        let y: Vec<f64> = samples.y().iter().map(|y| ((y - level) / unit).clamp(-FURTHEST, FURTHEST)).collect();
        // The mean of whole numbers can show a wave far below their step.
        let step = if law == Law::Continuous { rounding_step(&y[..y.len().min(4096)]) } else { 0.0 };
        let tolerated = if law == Law::Binary { f64::INFINITY } else { 0.0 };
        // Where most counts are equal, a median of residuals is near zero, and would make every other count an outlier.
        let least_noise = FINEST.max(ROUNDED_NOISE * if law == Law::Continuous { step } else { step_above_median(&y) });
        Self { y, unit, step: usual_step(samples.x()), least_amplitude: FINEST.max(step), least_noise, tolerated }
    }

    pub fn series<'a>(&'a self, x: &'a [f64]) -> Series<'a> {
        Series { x, y: &self.y, step: self.step, least_amplitude: self.least_amplitude }
    }

    /// One term, fitted beside a rigid trend.
    pub fn backfitting<'a>(&'a self, samples: &'a Samples, usual_weight: f64, period: f64) -> Backfitting<'a> {
        let given =
            samples.weights().map(|all| all.iter().map(|weight| (weight / usual_weight).clamp(1e-8, 1e8)).collect());
        let mut fitting = Backfitting::new(samples.x(), &self.y, given, self.step, self.least_noise, self.tolerated);
        fitting.fit(&[period]);
        fitting
    }

    /// The season after a last round, and the samples' y less it.
    pub fn finish(&self, mut fitting: Backfitting, samples: &Samples, usual_weight: f64) -> (Season, Vec<f64>) {
        let x = samples.x();
        let trend = if x[x.len() - 1] - x[0] > MANY_CYCLES * fitting.longest_period() {
            fitting.rigid_trend()
        } else {
            let cycles = (x[x.len() - 1] - x[0]) / fitting.longest_period();
            let adjusted =
                samples.with_y(&fitting.adjusted).thinned(TREND_POINTS.max((TREND_POINTS_PER_CYCLE * cycles) as usize));
            let curve = state_space::smooth(&adjusted, usual_weight, &Dials::default(), Care::Quick).curve;
            parallel::tabulate(x.len(), |index| curve.value(x[index]))
        };
        fitting.round(trend, true, Care::Full);
        let Backfitting { components, spread, .. } = fitting;
        let season = Season {
            components,
            unit: self.unit,
            spread,
            step: self.step,
            least_noise: self.unit * ROUNDING_NOISE * self.least_amplitude,
            is_subtracted: true,
        };
        let adjusted = parallel::tabulate(x.len(), |index| samples.y()[index] - season.at(x[index]));
        (season, adjusted)
    }
}

/// From zero, which is the median of these values, to the next one above.
fn step_above_median(y: &[f64]) -> f64 {
    y.iter().copied().filter(|&y| y > 0.0).reduce(f64::min).unwrap_or(0.0)
}

/// The median, and a positive size that single outliers do not affect.
fn level_and_spread(y: &[f64]) -> (f64, f64) {
    let mut some: Vec<f64> = scattered(y.len(), 4096).map(|index| y[index]).collect();
    let steady = running_median(&some, 2);
    let level = median(&mut some);
    let spread = |all: &[f64], share: f64| size_quantile(&all.iter().map(|y| y - level).collect::<Vec<f64>>(), share);
    let size = [spread(&steady, 0.999).max(spread(&some, 0.8)), spread(&some, 0.999)]
        .into_iter()
        .find(|size| size.is_normal());
    (level, size.unwrap_or(1.0).max(4.0 * f64::EPSILON / FINEST * level.abs()))
}
