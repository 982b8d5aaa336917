//! The slopes with the least `∫ρ(s'')` for any convex loss `ρ`, by Newton's method. Its matrix is tridiagonal.
//!
//! Newton's step overshoots wildly where a loss flattens, as `|r|^1.1` does on the way to zero. So an interval is made
//! stiffer, up to the secant from zero, as far as its gradient disagrees with what the last step predicted for it. The
//! method then starts as reweighted least squares, and ends as Newton's.
//!
//! References: Lavery, "Univariate cubic Lp splines and shape-preserving, multiscale interpolation by univariate cubic L1
//! splines" (2000), for the problem; Chan, Golub and Mulet, "A nonlinear primal-dual method for total variation-based
//! image restoration" (1999), for the stiffening.

use super::loss_integral::{MeanLoss, UNIT_HESSIAN};
use super::natural::end_moments;
use super::pinned::SlopePin;
use crate::interrupt::checkpoint;
use crate::solver::{Constraint, ConvexLoss};

const MAX_STEPS: usize = 200;
const MAX_LINE_TRIALS: usize = 30;
/// The method ends when no slope moves by this fraction of the largest distance between a slope and its chord.
const STEP_TOLERANCE: f64 = 1e-10;
/// An interval counts as straight if its slopes differ from its chord by less than this fraction of that distance.
const STRAIGHT_TOLERANCE: f64 = 1e-11;
/// An interval keeps at least this fraction of its secant's stiffness, so that the matrix is definite where the loss is
/// straight.
const MIN_STIFFNESS: f64 = 1e-9;
/// A step length is accepted if the slope along the step has risen to no more than this fraction of its first size.
const LINE_TOLERANCE: f64 = 0.3;

/// The interpolants of one table.
pub(crate) struct ConvexInterpolation<'a> {
    pub loss: &'a dyn ConvexLoss,
    pub x: &'a [f64],
    pub chords: &'a [f64],
}

/// The derivatives of one interval's integral by its left and right slope.
#[derive(Clone, Copy)]
struct Model {
    gradient: [f64; 2],
    hessian: [f64; 3],
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn times([left, between, right]: [f64; 3], vector: [f64; 2]) -> [f64; 2] {
    [dot([left, between], vector), dot([between, right], vector)]
}

/// How `h·s''` at an interval's two ends changes with its left slope, and with its right one.
const BY_SLOPE: [[f64; 2]; 2] = [[-4.0, 2.0], [-2.0, 4.0]];

impl ConvexInterpolation<'_> {
    pub fn integral(&self, slopes: &[f64]) -> f64 {
        let losses = self.losses(slopes, self.largest_offset(slopes));
        losses.iter().enumerate().map(|(interval, loss)| self.width(interval) * loss.value).sum()
    }

    /// The best slopes that it finds from these, which must meet the pins. They are not finite if the loss overflows.
    pub fn slopes(&self, mut slopes: Vec<f64>, pins: &[SlopePin]) -> Vec<f64> {
        let unit = self.largest_offset(&slopes);
        let (mut losses, mut predicted) = (self.losses(&slopes, unit), vec![[0.0; 2]; self.chords.len()]);
        for _ in (0..MAX_STEPS).filter(|_| unit > 0.0) {
            checkpoint();
            let models = self.models(&slopes, &losses, Some(&predicted));
            let step = newton_step(&models, pins);
            let Some((length, next)) = self.search_line(&slopes, &step, &losses, unit) else { break };
            for ((prediction, model), ends) in predicted.iter_mut().zip(&models).zip(step.windows(2)) {
                let change = times(model.hessian, [ends[0], ends[1]]);
                *prediction = [0, 1].map(|end| model.gradient[end] + change[end]);
            }
            slopes.iter_mut().zip(&step).for_each(|(slope, by)| *slope += length * by);
            losses = next;
            let is_slight = |(slope, by): (&f64, &f64)| by.abs() <= STEP_TOLERANCE * unit + f64::EPSILON * slope.abs();
            if slopes.iter().zip(&step).all(is_slight) {
                break;
            }
        }
        if losses.iter().all(|loss| loss.value.is_finite()) { slopes } else { vec![f64::NAN; slopes.len()] }
    }

    /// For each knot, the linear condition under which a small change of the values and slopes keeps its slope optimal.
    /// The conditions have no bounds, and their largest weight on a slope is 1.
    pub fn tangent_rows(&self, slopes: &[f64]) -> Vec<Constraint> {
        let models = self.models(slopes, &self.losses(slopes, self.largest_offset(slopes)), None);
        let row = |knot: usize| {
            let (first, mut weights) = (knot.saturating_sub(1), [0.0; 6]);
            for interval in first..models.len().min(knot + 1) {
                let [on_left, on_right] =
                    times(models[interval].hessian, [knot == interval, knot != interval].map(f64::from));
                // Raising the chord is the same as lowering both slopes.
                let on_value = (on_left + on_right) / self.width(interval);
                let own = weights[2 * (interval - first)..].iter_mut();
                own.zip([on_value, on_left, -on_value, on_right]).for_each(|(weight, part)| *weight += part);
            }
            let size = weights[1].max(weights[3]).max(weights[5]);
            Constraint::new(first, weights.map(|weight| weight / size))
        };
        (0..slopes.len()).map(row).collect()
    }

    fn width(&self, interval: usize) -> f64 {
        self.x[interval + 1] - self.x[interval]
    }

    fn moments(&self, interval: usize, slopes: &[f64]) -> [f64; 2] {
        end_moments(self.x, self.chords, slopes, interval).into()
    }

    fn largest_offset(&self, slopes: &[f64]) -> f64 {
        let offset = |(chord, ends): (&f64, &[f64])| (ends[0] - chord).abs().max((ends[1] - chord).abs());
        self.chords.iter().zip(slopes.windows(2)).map(offset).fold(0.0, f64::max)
    }

    fn losses(&self, slopes: &[f64], unit: f64) -> Vec<MeanLoss> {
        let of = |interval: usize| {
            let straight = STRAIGHT_TOLERANCE * unit + 16.0 * f64::EPSILON * self.chords[interval].abs();
            let floor = (straight / self.width(interval)).max(f64::MIN_POSITIVE.sqrt());
            MeanLoss::of(self.loss, self.moments(interval, slopes), floor)
        };
        (0..self.chords.len()).map(of).collect()
    }

    /// With no `predicted` gradients, these are the true derivatives.
    fn models(&self, slopes: &[f64], losses: &[MeanLoss], predicted: Option<&[[f64; 2]]>) -> Vec<Model> {
        let mut models = Vec::with_capacity(losses.len());
        for (interval, loss) in losses.iter().enumerate() {
            let (moments, gradient) = (self.moments(interval, slopes), BY_SLOPE.map(|by| dot(by, loss.gradient)));
            let (square, pull) = (dot(moments, times(UNIT_HESSIAN, moments)), dot(loss.gradient, moments));
            let (secant, curvature) = (pull / square, dot(moments, times(loss.hessian, moments)) / square);
            let offsets = [0, 1].map(|end| slopes[interval + end] - self.chords[interval]);
            let agreement = predicted.map_or(1.0, |all| dot(all[interval], offsets) / dot(gradient, offsets));
            let added = ((secant - curvature) * (1.0 - agreement).clamp(0.0, 1.0)).max(MIN_STIFFNESS * secant);
            let added = if added.is_finite() { added.max(0.0) } else { 0.0 };
            let stiffened =
                [0, 1, 2].map(|entry| (loss.hessian[entry] + added * UNIT_HESSIAN[entry]) / self.width(interval));
            let hessian = [(0, 0), (0, 1), (1, 1)].map(|(a, b)| dot(BY_SLOPE[a], times(stiffened, BY_SLOPE[b])));
            models.push(Model { gradient, hessian });
        }
        // Where the loss is flat, an interval has no stiffness at all. It gets a trace of the least that any has.
        let stiffness = |model: &Model| model.hessian[0].min(model.hessian[2]);
        let least = models.iter().map(stiffness).filter(|own| own.is_normal()).reduce(f64::min).unwrap_or(1.0);
        for model in models.iter_mut().filter(|model| !stiffness(model).is_normal()) {
            model.hessian = [0, 1, 2].map(|entry| model.hessian[entry] + least * UNIT_HESSIAN[entry]);
        }
        models
    }

    /// A step length and the losses there, by the secant method on the slope along the step. That slope has far less
    /// rounding error than the integral. `None` if the step does not descend.
    fn search_line(
        &self,
        slopes: &[f64],
        step: &[f64],
        losses: &[MeanLoss],
        unit: f64,
    ) -> Option<(f64, Vec<MeanLoss>)> {
        let along = |losses: &[MeanLoss]| {
            let of = |(loss, by): (&MeanLoss, &[f64])| dot(BY_SLOPE.map(|own| dot(own, loss.gradient)), [by[0], by[1]]);
            losses.iter().zip(step.windows(2)).map(of).sum::<f64>()
        };
        let first = Some(along(losses)).filter(|&slope| slope < 0.0)?;
        let (mut low, mut high, mut length, mut best) = ((0.0, first), (1.0, f64::NAN), 1.0, None);
        for _ in 0..MAX_LINE_TRIALS {
            let moved: Vec<f64> = slopes.iter().zip(step).map(|(slope, by)| slope + length * by).collect();
            let there = self.losses(&moved, unit);
            let slope = along(&there);
            if slope <= -LINE_TOLERANCE * first && (length == 1.0 || slope >= LINE_TOLERANCE * first) {
                return Some((length, there));
            } else if slope < 0.0 {
                (low, best) = ((length, slope), Some((length, there)));
            } else {
                high = (length, slope);
            }
            let share = if high.1.is_finite() { (low.1 / (low.1 - high.1)).clamp(0.1, 0.9) } else { 0.1 };
            length = low.0 + share * (high.0 - low.0);
        }
        best
    }
}

/// The change of each slope that minimises the models. A pinned one stays.
fn newton_step(models: &[Model], pins: &[SlopePin]) -> Vec<f64> {
    let (mut diagonal, mut step) = (vec![0.0; models.len() + 1], vec![0.0; models.len() + 1]);
    pins.iter().for_each(|&(knot, _)| diagonal[knot] = f64::INFINITY);
    for (knot, Model { gradient, hessian: [left, between, right] }) in models.iter().enumerate() {
        (diagonal[knot], step[knot]) = (diagonal[knot] + left, step[knot] - gradient[0]);
        let coupling = between / diagonal[knot];
        diagonal[knot + 1] += (right - coupling * between).max(f64::EPSILON * right);
        step[knot + 1] = -gradient[1] - coupling * step[knot];
    }
    let mut next = 0.0;
    for knot in (0..step.len()).rev() {
        next = (step[knot] - models.get(knot).map_or(0.0, |model| model.hessian[1]) * next) / diagonal[knot];
        step[knot] = next;
    }
    step
}
