//! One repeating term of the model: `amplitude(x)·shape(phase(x) + slide(x))`.

use super::modulation::{Estimate, Modulation};
use super::shape::{Mean, Shape};
use crate::numeric::parallel;
use crate::pilot::medians::{median, scattered};
use crate::pilot::state_space::Care;

/// The most cells of a shape.
pub(super) const MOST_CELLS: usize = 1024;
/// Points that fall at all phases get a cell for each step, if that leaves this many points for each cell.
const POINTS_PER_CELL: usize = 4;
/// With many points, a shape gets up to this many cells for each step of x.
const CELLS_PER_STEP: f64 = 4.0;
/// Each cycle misses some fine cells, so a cell needs this many points, or the differences between cycles would show as
/// a ripple.
const POINTS_PER_FINE_CELL: usize = 6;
/// Points fall at a few phases only, one step apart, if none is further than this share of a step from one of those.
const ON_PHASE: f64 = 0.15;
/// The points that make a safe median.
const ENOUGH_FOR_MEDIAN: usize = 12;
/// A shape must have this many steps to a period for its slope to be known, and so its slide.
const FEWEST_STEPS_TO_SLIDE: f64 = 8.0;
/// A cycle whose slide has a greater standard error than this, in periods, is too faint for a linear step to hold.
const VAGUEST_SLIDE: f64 = 0.06;
/// Amplitude and slide are estimated for each cycle, or for runs of cycles if there are more than this.
const MOST_ESTIMATES: f64 = 2000.0;
/// The gains of the cycles within a longer period count only if they lower χ² by this much each.
const GAIN_MARGIN: f64 = 4.0;
/// So many points at one phase are not all outliers.
const WITNESSES: f64 = 3.0;

#[derive(Debug, Clone)]
pub(super) struct Component {
    pub period: f64,
    pub shape: Shape,
    /// The shape's degrees of freedom.
    freedom: f64,
    /// The x of phase zero, and the usual distance between points.
    origin: f64,
    step: f64,
    /// What is added to an amplitude of 1, and to the phase.
    swell: Option<Modulation>,
    slide: Option<Modulation>,
    /// If a longer period holds a whole number of these: a factor for each, such as a low one for Sundays.
    pub gains: Vec<f64>,
}

/// Points with what the rest of the model leaves of them, and one over the variance of each.
#[derive(Clone, Copy)]
pub(super) struct Targets<'a> {
    pub x: &'a [f64],
    pub values: &'a [f64],
    pub weights: &'a [f64],
    /// The share of its residual that each value keeps, which is below 1 for an outlier.
    pub kept: &'a [f32],
}

impl Component {
    /// A robust first guess: the median at each phase. A few points make a fragile median, so they are pooled with
    /// those of the phases around them, as far as they do not nearly all disagree with the result.
    pub fn start(period: f64, step: f64, x: &[f64], values: &[f64]) -> Self {
        let mut component = Self {
            period,
            shape: Shape::new(vec![0.0], vec![0.0]),
            freedom: 0.0,
            origin: x[0],
            step,
            swell: None,
            slide: None,
            gains: Vec::new(),
        };
        let mut cells = vec![Vec::new(); component.cells_for(x)];
        for index in scattered(x.len(), 64 * MOST_CELLS) {
            let cell = Shape::cell_of(component.phase(x[index]), cells.len());
            cells[cell].push(values[index]);
        }
        cells.iter_mut().for_each(|own| own.sort_by(f64::total_cmp));
        let count = cells.len();
        let guess = |cell: usize| {
            let (own, mut pooled) = (&cells[cell], cells[cell].clone());
            for reach in 1..=count / 2 {
                if pooled.len() >= ENOUGH_FOR_MEDIAN {
                    break;
                }
                pooled.extend(cells[(cell + reach) % count].iter().chain(&cells[(cell + count - reach) % count]));
            }
            let (pooled, spare) = (median(&mut pooled), own.len() / 4);
            if own.len() < 3 { pooled } else { pooled.clamp(own[spare], own[own.len() - 1 - spare]) }
        };
        let medians = (0..count).map(guess).collect();
        component.shape = Shape::new(medians, vec![0.0; cells.len()]).centred();
        component
    }

    /// In periods.
    pub fn phase(&self, x: f64) -> f64 {
        (x - self.origin) / self.period + self.slide.as_ref().map_or(0.0, |slide| slide.at(x).0)
    }

    pub fn amplitude(&self, x: f64) -> f64 {
        let gain = if self.gains.is_empty() { 1.0 } else { self.gains[self.place_among_gains(x)] };
        gain * (1.0 + self.swell.as_ref().map_or(0.0, |swell| swell.at(x).0))
    }

    pub fn at(&self, x: f64) -> f64 {
        self.amplitude(x) * self.shape.at(self.phase(x))
    }

    pub fn at_each(&self, x: &[f64]) -> Vec<f64> {
        parallel::tabulate(x.len(), |index| self.at(x[index]))
    }

    /// The variance of that value's error.
    pub fn variance_at(&self, x: f64) -> f64 {
        let (phase, amplitude) = (self.phase(x), self.amplitude(x));
        let error = |modulation: &Option<Modulation>| modulation.as_ref().map_or(0.0, |own| own.at(x).1);
        let errors = [
            amplitude * self.shape.error_at(phase),
            self.shape.at(phase) * error(&self.swell),
            amplitude * self.slope(phase) * error(&self.slide),
        ];
        errors.iter().map(|error| error * error).sum()
    }

    /// The degrees of freedom of the shape, the amplitude and the slide.
    pub fn freedom(&self) -> f64 {
        self.freedom + self.swell.iter().chain(&self.slide).map(|own| own.freedom).sum::<f64>()
    }

    pub fn is_modulated(&self) -> bool {
        self.swell.is_some() || self.slide.is_some()
    }

    /// Estimates the shape afresh, for the present amplitude and slide. The noise has this `correlation` from step to
    /// step.
    pub fn fit_shape(&mut self, Targets { x, values, weights, kept }: Targets, correlation: f64, care: Care) {
        let count = self.cells_for(x);
        // For each cell: its weighted residuals, their weight, that weight as outliers count, and its points.
        let sums = parallel::sums_by_bin(x.len(), count, |index| {
            let (phase, amplitude) = (self.phase(x[index]), self.amplitude(x[index]));
            let (weight, residual) = (weights[index] * amplitude, values[index] - amplitude * self.shape.at(phase));
            let robust_weight = weight * amplitude * f64::from(kept[index]);
            (Shape::cell_of(phase, count), [weight * residual, weight * amplitude, robust_weight, 1.0])
        });
        let mean = |(cell, [residuals, weight, robust_weight, points]): (usize, [f64; 4])| {
            // With the robust weight this is a step of reweighted least squares, which corrects a cell that all its
            // points reject.
            let step = Some(residuals / if points >= WITNESSES { robust_weight } else { weight })
                .filter(|step| step.is_finite());
            Mean { value: self.shape.at(cell as f64 / count as f64) + step.unwrap_or(0.0), weight }
        };
        let means: Vec<Mean> = sums.into_iter().enumerate().map(mean).collect();
        self.shape = Shape::estimate(&means, correlation.powf(self.period / count as f64 / self.step), care).centred();
        self.freedom = means
            .iter()
            .zip(&self.shape.errors)
            .map(|(mean, error)| mean.weight * error * error)
            .sum::<f64>()
            .min(count as f64);
    }

    /// One Gauss-Newton step on the slide, and then a least-squares fit of the amplitude.
    pub fn fit_modulation(&mut self, targets: Targets) {
        let ends = (targets.x[0], targets.x[targets.x.len() - 1]);
        if self.period >= FEWEST_STEPS_TO_SLIDE * self.step {
            let now = |x: f64| self.slide.as_ref().map_or(0.0, |slide| slide.at(x).0);
            let mut estimates = self.by_cycle(targets, |x| self.amplitude(x) * self.slope(self.phase(x)), now);
            estimates.retain(|own| own.weight > VAGUEST_SLIDE.powi(-2));
            self.slide = Modulation::estimate(&estimates, ends);
        }
        self.swell = None;
        if !self.gains.is_empty() {
            self.fit_gains(targets);
        }
        self.swell = Modulation::estimate(&self.by_cycle(targets, |x| self.at(x), |_| 0.0), ends);
    }

    fn fit_gains(&mut self, Targets { x, values, weights, .. }: Targets) {
        let sums = parallel::sums_by_bin(x.len(), self.gains.len(), |index| {
            let shape = self.shape.at(self.phase(x[index]));
            (self.place_among_gains(x[index]), [values[index], shape].map(|other| weights[index] * shape * other))
        });
        let mean = sums.iter().map(|own| own[0]).sum::<f64>() / sums.iter().map(|own| own[1]).sum::<f64>();
        let gain = |&[product, square]: &[f64; 2]| if square > 0.0 { product / square } else { mean };
        let lowered: f64 = sums.iter().map(|own| own[1] * (gain(own) - mean).powi(2)).sum();
        let is_real = mean > 0.0 && lowered > GAIN_MARGIN * sums.len() as f64;
        self.gains = sums.iter().map(|own| if is_real { gain(own) / mean } else { 1.0 }).collect();
    }

    /// Cycles are counted from x = 0, which for dates is a midnight.
    fn place_among_gains(&self, x: f64) -> usize {
        let cycle = ((x + 1e-6 * self.step) / self.period).floor() as i64;
        cycle.rem_euclid(self.gains.len() as i64) as usize
    }

    /// The shape's change per period, as a difference over one step. The points cannot resolve a steeper one.
    fn slope(&self, phase: f64) -> f64 {
        let half = (0.5 * self.step / self.period).max(0.5 / self.shape.values.len() as f64);
        (self.shape.at(phase + half) - self.shape.at(phase - half)) / (2.0 * half)
    }

    /// For each cycle: a parameter's value `now`, plus the regression of the residuals on the model's `derivative` by
    /// it.
    fn by_cycle(
        &self,
        Targets { x, values, weights, .. }: Targets,
        derivative: impl Fn(f64) -> f64 + Sync,
        now: impl Fn(f64) -> f64 + Sync,
    ) -> Vec<Estimate> {
        let span = x[x.len() - 1] - x[0];
        let length = self.period * (span / self.period / MOST_ESTIMATES).ceil();
        let sums = parallel::sums_by_bin(x.len(), (span / length) as usize + 1, |index| {
            let (at, rate) = (x[index], derivative(x[index]));
            let terms = [rate * (at - x[0]), rate * now(at) + values[index] - self.at(at), rate];
            (((at - x[0]) / length) as usize, terms.map(|term| weights[index] * rate * term))
        });
        let estimate =
            |[run, value, weight]: [f64; 3]| Estimate { x: x[0] + run / weight, value: value / weight, weight };
        sums.into_iter().map(estimate).filter(|own| own.weight.is_normal()).collect()
    }

    /// One cell for each phase if the points fall at a few only, and otherwise as many as they can fill.
    fn cells_for(&self, x: &[f64]) -> usize {
        let steps = (self.period / self.step).round().max(2.0);
        let is_on_phase = |index: usize| {
            let place = steps * self.phase(x[index]);
            (place - place.round()).abs() <= ON_PHASE
        };
        let cells = match scattered(x.len(), 4096).all(is_on_phase) {
            true => steps as usize,
            false => {
                let finer = ((CELLS_PER_STEP * steps) as usize).max(32).min(x.len() / POINTS_PER_FINE_CELL);
                finer.max((steps as usize).min(x.len() / POINTS_PER_CELL)).max(2)
            }
        };
        cells.min(MOST_CELLS)
    }
}
