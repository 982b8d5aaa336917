//! The general solver: Newton's method on any convex loss, blurred over a width that shrinks to nothing.
//!
//! Each step yields multipliers for the samples that balance, and tangents of the true loss turn those into a lower
//! bound. docs/method.md has the derivation.

use super::band::Band;
use super::quadratic::{self, Step};
use super::{Constraint, Outcome, Problem, Solver};
use crate::cubic::hermite_weights;
use crate::error::{Error, Result};

const MAX_STEPS: usize = 250;
/// The steps that one width of blur may spend on its bound.
const PATIENCE: usize = 30;
/// The price of a bend that no sample determines, against an interval's curvature.
const TIE: f64 = 1e-12;
/// The relative gap at which a solve ends.
const ACCURACY: f64 = 1e-8;

pub(super) struct Newton<'a, L, D> {
    problem: &'a Problem<'a>,
    loss: L,
    derivative: D,
    /// A band vector. The next solve starts where the last one ended.
    point: Vec<f64>,
    samples: Vec<Sample>,
    ties: Vec<Constraint>,
    /// Half the width of the blur.
    blur: f64,
}

#[derive(Clone, Copy, Default)]
struct Sample {
    residual: f64,
    slope: f64,
    curvature: f64,
    /// How much the full step raises the spline here.
    motion: f64,
}

impl<'a, L: Fn(f64) -> f64, D: Fn(f64) -> f64> Newton<'a, L, D> {
    pub fn new(problem: &'a Problem<'a>, loss: L, derivative: D) -> Self {
        let mut point = problem.median_polygon();
        point.resize(Band::vector(problem.unknowns()).len(), 0.0);
        let samples = vec![Sample::default(); problem.targets.len()];
        Self { problem, loss, derivative, point, samples, ties: problem.tie_rows().collect(), blur: 0.0 }
    }

    fn weighted_sum(&self, mut of: impl FnMut(&Sample) -> f64) -> f64 {
        self.samples.iter().enumerate().map(|(index, sample)| self.problem.weight(index) * of(sample)).sum()
    }

    /// Recomputes the residuals, and returns the true error.
    fn measure(&mut self) -> f64 {
        self.problem.for_each_residual(&self.point, |index, residual| self.samples[index].residual = residual);
        self.weighted_sum(|sample| (self.loss)(sample.residual))
    }

    /// The slope and curvature of the blurred loss.
    fn blurred(&self, residual: f64) -> (f64, f64) {
        let (left, right) = (residual - self.blur, residual + self.blur);
        let (least, most) = ((self.derivative)(left), (self.derivative)(right));
        if least >= most {
            return (least, 0.0);
        }
        // Over a narrow blur the secant is mostly rounding error, unless there is a kink in it.
        let is_smooth = most - least <= 1e-5 * most.abs();
        let secant =
            if is_smooth { (least + most) / 2.0 } else { ((self.loss)(right) - (self.loss)(left)) / (right - left) };
        (secant.max(least).min(most), (most - least) / (right - left))
    }

    /// Starts as iteratively reweighted least squares would, and returns the typical curvature.
    fn start(&mut self) -> f64 {
        let mut sizes: Vec<f64> =
            self.samples.iter().step_by(1 + self.samples.len() / 256).map(|s| s.residual.abs()).collect();
        let quartile = 3 * sizes.len() / 4;
        self.blur = sizes.select_nth_unstable_by(quartile, f64::total_cmp).1.max(1e-3 * self.problem.scale);
        let spread = |width: f64| ((self.derivative)(width) - (self.derivative)(-width)) / (2.0 * width);
        // A loss may be flat about zero.
        let typical = (0..64).map(|k| spread(self.blur * 4f64.powi(k))).find(|&size| size > 0.0).unwrap_or(1.0);
        for sample in &mut self.samples {
            sample.curvature = spread(sample.residual.abs() + self.blur).max(1e-3 * typical) * 4.0;
        }
        typical
    }

    /// The quadratic model at the point. A sample's curvature falls only gradually, which keeps the step in bounds.
    fn model(&mut self, typical: f64, tie_price: f64) -> (Band, Vec<f64>) {
        let problem = self.problem;
        let (mut hessian, mut pull) = (Band::zero(problem.unknowns()), Band::vector(problem.unknowns()));
        for interval in 0..problem.intervals() {
            let mut block = [[0.0; 4]; 4];
            for index in problem.samples_in(interval) {
                let (slope, curvature) = self.blurred(self.samples[index].residual);
                let (sample, weight) = (&mut self.samples[index], problem.weight(index));
                (sample.slope, sample.curvature) = (slope, curvature.max(0.25 * sample.curvature).max(1e-7 * typical));
                let basis = hermite_weights(problem.width(interval), problem.positions[index]);
                for i in 0..4 {
                    pull[2 * interval + i] += weight * slope * basis[i];
                    block[i] = std::array::from_fn(|j| block[i][j] + weight * sample.curvature * basis[i] * basis[j]);
                }
            }
            hessian.add_block(2 * interval, &block);
        }
        for tie in &self.ties {
            hessian.add_outer(2 * tie.knot, &tie.weights, tie_price);
            tie.terms().for_each(|(i, weight)| pull[i] -= tie_price * tie.sum(&self.point) * weight);
        }
        (hessian, pull)
    }

    /// A line under the loss whose slope is as near to `slope` as any is: that slope, and its height at `residual`.
    fn support(&self, slope: f64, residual: f64, near: f64) -> (f64, f64) {
        let tangent = |at: f64| {
            let slope = (self.derivative)(at);
            (slope, (self.loss)(at) + slope * (residual - at))
        };
        let mut inner = tangent(near);
        let (mut width, side) = (self.blur, (slope - inner.0).signum());
        let mut flat = 0;
        while inner.0 != slope && flat < 3 && width < 1e6 * self.problem.scale {
            let outer = tangent(near + side * width);
            if (outer.0 - slope) * side >= 0.0 {
                return (slope, inner.1 + (outer.1 - inner.1) * ((slope - inner.0) / (outer.0 - inner.0)));
            }
            (inner, flat) = if outer.0 == inner.0 { (inner, flat + 1) } else { (outer, 0) };
            width *= 4.0;
        }
        inner
    }

    /// The least error that the step's multipliers allow. What they leave unbalanced is charged in full.
    fn lower_bound(&self, step: &Step, tie_price: f64) -> Option<f64> {
        let problem = self.problem;
        let (mut imbalance, mut bound, mut effort) = (step.force.clone(), step.work, 0.0);
        imbalance.resize(self.point.len(), 0.0);
        for interval in 0..problem.intervals() {
            for index in problem.samples_in(interval) {
                let (Sample { residual, slope, curvature, motion }, weight) =
                    (self.samples[index], problem.weight(index));
                let (slope, height) = self.support(slope - curvature * motion, residual, residual - motion);
                bound += weight * height;
                effort += weight * slope.abs();
                let basis = hermite_weights(problem.width(interval), problem.positions[index]);
                (0..4).for_each(|i| imbalance[2 * interval + i] += weight * slope * basis[i]);
            }
        }
        for tie in &self.ties {
            let force = tie_price * (tie.sum(&self.point) + tie.sum(&step.change));
            tie.terms().for_each(|(i, weight)| imbalance[i] -= force * weight);
        }
        let leak: f64 =
            imbalance.iter().zip(&self.point).map(|(force, at)| force.abs() * (problem.scale + at.abs())).sum();
        (leak <= 1e-5 * effort * problem.scale).then_some(bound - leak)
    }

    /// How much of the step to take, by the secant method on the blurred slope. `descent` is that slope at the start.
    /// Samples that the full step would carry into a bend of the loss learn of it.
    fn search_line(&mut self, descent: f64) -> f64 {
        let mut rise = 0.0;
        for index in 0..self.samples.len() {
            let Sample { residual, slope, curvature, motion } = self.samples[index];
            let drop = slope - self.blurred(residual - motion).0;
            rise += self.problem.weight(index) * drop * motion;
            if drop.abs() > 1.5 * curvature * motion.abs() {
                self.samples[index].curvature = 4.0 * drop / motion;
            }
        }
        let (mut low, mut high) = ((0.0, -descent), (1.0, rise - descent));
        if high.1 <= 0.1 * descent {
            return 1.0;
        }
        for _ in 0..40 {
            let share = if high.1.is_finite() { (low.1 / (low.1 - high.1)).clamp(0.1, 0.9) } else { 0.1 };
            let length = low.0 + share * (high.0 - low.0);
            let slope =
                self.weighted_sum(|s| (s.slope - self.blurred(s.residual - length * s.motion).0) * s.motion) - descent;
            if slope.abs() <= 0.2 * descent {
                return length;
            }
            *(if slope < 0.0 { &mut low } else { &mut high }) = (length, slope);
        }
        low.0
    }
}

impl<L: Fn(f64) -> f64, D: Fn(f64) -> f64> Solver for Newton<'_, L, D> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let problem = self.problem;
        let mut error = self.measure();
        let typical = self.start();
        let tie_price = TIE * typical * problem.total_weight / problem.intervals() as f64;
        let tiny = 1e-11 * problem.scale;
        let rounding = problem.total_weight * (self.loss)(tiny).max((self.loss)(-tiny));
        // A loss is never negative.
        let (mut least, mut bound, mut idle) = (f64::INFINITY, 0.0f64, 0);
        let mut patience = PATIENCE;
        for count in 0..MAX_STEPS {
            let (hessian, pull) = self.model(typical, tie_price);
            if !(error + pull.iter().sum::<f64>()).is_finite() {
                break;
            }
            let goal = ACCURACY * error + rounding;
            let step = match quadratic::minimise(problem, &hessian, &pull, constraints, &self.point, 0.01 * goal) {
                Ok(Some(step)) => step,
                Ok(None) if count == 0 => return Ok(Outcome::Infeasible),
                Err(failure) if count == 0 => return Err(failure),
                _ => break,
            };
            problem.for_each_value(&step.change, |index, motion| self.samples[index].motion = motion);
            let descent: f64 = pull.iter().zip(&step.change).map(|(force, by)| force * by).sum();
            // How much the blurred optimum may differ from the true one.
            let haze = self.weighted_sum(|s| s.curvature) * self.blur * self.blur;
            let mut is_settled = count > 0 && descent <= 0.05 * haze + 0.1 * goal;
            if is_settled && (haze <= 1e-2 * error || descent <= 1e-6 * error) {
                bound = self.lower_bound(&step, tie_price).map_or(bound, |found| bound.max(found));
                // The multipliers balance later than the error settles. Wait for them, until that once fails.
                is_settled = error - bound <= haze + goal || patience == 0;
                patience = if is_settled && patience > 0 { PATIENCE } else { patience.saturating_sub(1) };
            }
            // The first step is taken whole, because it is the one that meets the constraints.
            let length = if count == 0 || descent <= 0.0 { 1.0 } else { self.search_line(descent) };
            self.point.iter_mut().zip(&step.change).for_each(|(at, by)| *at += length * by);
            error = self.measure();
            idle = if error < least - 0.01 * goal || self.blur > tiny { 0 } else { idle + 1 };
            if error < least {
                least = error;
                coefficients.copy_from_slice(&self.point[..problem.unknowns()]);
            }
            if least - bound <= goal || idle > 8 {
                break;
            }
            if is_settled {
                self.blur = (0.1 * self.blur).max(tiny);
            }
        }
        if !least.is_finite() {
            return Err(Error::solver("the loss or its derivative is not finite"));
        }
        self.point[..problem.unknowns()].copy_from_slice(coefficients);
        // A bound above the error that was reached shows that the loss is not convex.
        Ok(if bound <= least * (1.0 + 1e-7) + rounding { Outcome::Bounded(bound) } else { Outcome::Unproven })
    }
}
