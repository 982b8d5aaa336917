//! The general solver, for any convex loss: Newton's method with smoothing and continuation. It solves
//!
//! ```text
//! minimise Σ wᵢ·loss(yᵢ − aᵢ·c)    subject to linear constraints on c.
//! ```
//!
//! The loss may have kinks, so it is averaged over a window of `±δ`. The smoothed slope is then a secant of the loss,
//! and the smoothed curvature a secant of its derivative. Each Newton step is a banded quadratic program, followed by a
//! line search. Whenever the steps have converged, `δ` shrinks tenfold.
//!
//! A step also predicts a slope for each sample, and these satisfy the stationarity condition. The tangent of the true
//! loss with that slope lies under the loss everywhere, so the tangents add up to a dual bound (`tangents.rs`), which
//! the certificate makes rigorous.
//!
//! Branch and bound needs less accuracy, and tries the quicker method of `secants.rs` first.
//!
//! Invariants: bounds rest on convexity, which `convexity.rs` tests before and after the first solve; and the error
//! that decides which iterate is returned is always the true one, not the smoothed one.
//!
//! Reference: Madsen and Nielsen, "A finite smoothing algorithm for linear l1 estimation" (1993), for the loss |r|.

mod conjugate;
pub(crate) mod convexity;
mod pass;
mod secants;
mod tangents;

pub(crate) use convexity::Tangent;

use super::banded::Band;
use super::certificate::Certifier;
use super::quadratic;
use super::{Constraint, ConvexLoss, Outcome, Problem, Solver};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::numeric::cubic::hermite_weights;
use secants::{Bound, MAX_NET_FAILURES, Quick};

const MAX_STEPS: usize = 250;
/// The most steps that wait at one smoothing width for the bound to converge.
const MAX_STEPS_FOR_BOUND: usize = 30;
/// The relative gap between error and bound at which a solve ends.
const RELATIVE_GAP: f64 = 1e-8;
/// The smoothing width starts at no less than this fraction of the problem's scale.
const MIN_FIRST_WIDTH: f64 = 1e-3;
/// The smoothing width shrinks no further than this fraction of the problem's scale.
const LAST_WIDTH: f64 = 1e-11;
/// A sample's curvature starts at no less than this fraction of the typical one.
const MIN_FIRST_CURVATURE: f64 = 1e-3;
/// A sample's curvature never falls below this fraction of the typical one, which keeps the Hessian definite.
const MIN_CURVATURE: f64 = 1e-7;
/// The loss has no kink within the smoothing width if its slope changes there by less than this fraction.
const KINK_THRESHOLD: f64 = 1e-5;
/// A bound is worth computing once smoothing changes the error by less than this fraction.
const SLIGHT_SMOOTHING: f64 = 1e-2;
/// A bound is also worth computing once a step lowers the error by less than this fraction.
const SLIGHT_DESCENT: f64 = 1e-6;
/// Convexity is also checked on this many of the first answer's residuals.
const CHECKED_RESIDUALS: usize = 250;

pub(super) struct Newton<'a, L, D> {
    problem: &'a Problem<'a>,
    loss: L,
    derivative: D,
    /// The losses that terms name in place of that one.
    term_losses: Vec<&'a dyn ConvexLoss>,
    /// A band vector. The next solve starts where the last one ended.
    point: Vec<f64>,
    /// One for each observation.
    samples: Vec<Sample>,
    /// Half the smoothing width.
    width: f64,
    certifier: Certifier,
    /// Why the loss cannot be bounded, if it cannot; and whether its convexity has been tested at an answer's own
    /// residuals.
    fault: Option<String>,
    is_checked: bool,
    quick: Quick,
    saved: Vec<Vec<f64>>,
}

#[derive(Clone, Copy, Default)]
struct Sample {
    residual: f64,
    slope: f64,
    curvature: f64,
    /// How much the full step raises the spline here.
    motion: f64,
    /// Its index among the terms' losses, if it has one of those.
    loss: Option<u32>,
}

impl<'a, L: Fn(f64) -> f64, D: Fn(f64) -> f64> Newton<'a, L, D> {
    pub fn new(problem: &'a Problem<'a>, loss: L, derivative: D, fault: Option<String>) -> Self {
        let mut point = problem.median_polygon();
        point.resize(Band::vector(problem.unknowns()).len(), 0.0);
        let samples = vec![Sample::default(); problem.count()];
        let certifier = Certifier::new(problem, true);
        Self {
            problem,
            loss,
            derivative,
            term_losses: Vec::new(),
            point,
            samples,
            width: 0.0,
            certifier,
            fault,
            is_checked: false,
            quick: Quick::default(),
            saved: Vec::new(),
        }
    }

    pub fn with_term_losses(mut self, losses: Vec<&'a dyn ConvexLoss>) -> Self {
        for (sample, term) in self.samples[self.problem.targets.len()..].iter_mut().zip(self.problem.terms()) {
            sample.loss = term.norm.map(|index| index as u32);
        }
        Self { term_losses: losses, ..self }
    }

    fn loss_of(&self, sample: &Sample, residual: f64) -> f64 {
        sample.loss.map_or_else(|| (self.loss)(residual), |own| self.term_losses[own as usize].value_at(residual))
    }

    fn slope_of(&self, sample: &Sample, residual: f64) -> f64 {
        sample.loss.map_or_else(|| (self.derivative)(residual), |own| self.term_losses[own as usize].slope_at(residual))
    }

    fn check(&self) -> Result<()> {
        self.fault.clone().map_or(Ok(()), |reason| Err(Error::unboundable_norm(reason)))
    }

    fn weighted_sum(&self, mut of: impl FnMut(&Sample) -> f64) -> f64 {
        self.samples.iter().enumerate().map(|(index, sample)| self.problem.weight(index) * of(sample)).sum()
    }

    /// Recomputes the residuals, and returns the true error.
    fn measure(&mut self) -> f64 {
        self.problem.for_each_residual(&self.point, |index, residual| self.samples[index].residual = residual);
        self.weighted_sum(|sample| self.loss_of(sample, sample.residual))
    }

    /// The slope and curvature of the smoothed loss.
    fn smoothed(&self, sample: &Sample, residual: f64) -> (f64, f64) {
        let (left, right) = (residual - self.width, residual + self.width);
        let (least, most) = (self.slope_of(sample, left), self.slope_of(sample, right));
        if least >= most {
            return (least, 0.0);
        }
        // Over a narrow width the secant is mostly rounding error, unless there is a kink in it.
        let is_smooth = most - least <= KINK_THRESHOLD * most.abs();
        let rise = || self.loss_of(sample, right) - self.loss_of(sample, left);
        let secant = if is_smooth { (least + most) / 2.0 } else { rise() / (right - left) };
        (secant.max(least).min(most), (most - least) / (right - left))
    }

    /// Starts as iteratively reweighted least squares would, and returns the typical curvature.
    fn start(&mut self) -> f64 {
        let mut sizes: Vec<f64> =
            self.samples.iter().step_by(1 + self.samples.len() / 256).map(|s| s.residual.abs()).collect();
        let quartile = 3 * sizes.len() / 4;
        self.width = sizes.select_nth_unstable_by(quartile, f64::total_cmp).1.max(MIN_FIRST_WIDTH * self.problem.scale);
        // A loss may be flat about zero.
        let widths = (0..64).map(|k| self.width * 4f64.powi(k));
        let typical = widths.map(|width| self.spread(&self.samples[0], width)).find(|&size| size > 0.0).unwrap_or(1.0);
        for index in 0..self.samples.len() {
            let spread = self.spread(&self.samples[index], self.samples[index].residual.abs() + self.width);
            self.samples[index].curvature = spread.max(MIN_FIRST_CURVATURE * typical) * 4.0;
        }
        typical
    }

    /// The mean curvature of a sample's loss within this distance of zero.
    fn spread(&self, sample: &Sample, width: f64) -> f64 {
        (self.slope_of(sample, width) - self.slope_of(sample, -width)) / (2.0 * width)
    }

    /// The quadratic model at the point. A sample's curvature may fall by at most a factor of four from one step to the
    /// next, which acts as a trust region.
    fn model(&mut self, typical: f64) -> (Band, Vec<f64>) {
        let problem = self.problem;
        let (mut hessian, mut gradient) = (Band::zero(problem.unknowns()), Band::vector(problem.unknowns()));
        for index in 0..self.samples.len() {
            let (slope, curvature) = self.smoothed(&self.samples[index], self.samples[index].residual);
            let sample = &mut self.samples[index];
            (sample.slope, sample.curvature) =
                (slope, curvature.max(0.25 * sample.curvature).max(MIN_CURVATURE * typical));
        }
        for interval in 0..problem.intervals() {
            let mut block = [[0.0; 4]; 4];
            for index in problem.samples_in(interval) {
                let (sample, weight) = (self.samples[index], problem.weight(index));
                let basis = hermite_weights(problem.width(interval), problem.positions[index]);
                for i in 0..4 {
                    gradient[2 * interval + i] -= weight * sample.slope * basis[i];
                    block[i] = std::array::from_fn(|j| block[i][j] + weight * sample.curvature * basis[i] * basis[j]);
                }
            }
            hessian.add_block(2 * interval, &block);
        }
        for (term, sample) in problem.terms().iter().zip(&self.samples[problem.targets.len()..]) {
            hessian.add_outer(2 * term.row.knot, &term.row.weights, term.weight * sample.curvature);
            term.factors().for_each(|(i, factor)| gradient[i] -= term.weight * sample.slope * factor);
        }
        self.add_ties(&mut hessian, &mut gradient, typical);
        (hessian, gradient)
    }

    fn add_ties(&self, hessian: &mut Band, gradient: &mut [f64], curvature: f64) {
        for tie in self.problem.squared_ties(curvature) {
            hessian.add_outer(2 * tie.row.knot, &tie.row.weights, tie.weight);
            tie.factors().for_each(|(i, factor)| gradient[i] -= tie.weight * tie.residual(&self.point) * factor);
        }
    }

    /// The step length, by the secant method on the smoothed directional derivative, whose size at the start is
    /// `descent`. If the full step would carry a sample into a sharper part of the loss, that sample's curvature is
    /// raised for the next.
    fn search_line(&mut self, descent: f64) -> f64 {
        let mut rise = 0.0;
        for index in 0..self.samples.len() {
            let sample @ Sample { residual, slope, curvature, motion, .. } = self.samples[index];
            let drop = slope - self.smoothed(&sample, residual - motion).0;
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
            checkpoint();
            let share = if high.1.is_finite() { (low.1 / (low.1 - high.1)).clamp(0.1, 0.9) } else { 0.1 };
            let length = low.0 + share * (high.0 - low.0);
            let slope = self
                .weighted_sum(|s| (s.slope - self.smoothed(s, s.residual - length * s.motion).0) * s.motion)
                - descent;
            if slope.abs() <= 0.2 * descent {
                return length;
            }
            *(if slope < 0.0 { &mut low } else { &mut high }) = (length, slope);
        }
        low.0
    }

    fn tangent(&self, at: f64) -> Tangent {
        Tangent { at, loss: (self.loss)(at), slope: (self.derivative)(at) }
    }

    /// Solves to the last digits, whatever kinks the loss has.
    fn solve_by_smoothing(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let problem = self.problem;
        let mut error = self.measure();
        let typical = self.start();
        let tiny = LAST_WIDTH * problem.scale;
        let rounding = problem.total_weight * ((self.loss)(tiny).max((self.loss)(-tiny)) - (self.loss)(0.0)).max(0.0);
        // The dual estimate includes the tie-breaking penalty, so it is no bound, and serves only to decide when to
        // stop. It starts at zero because a loss is never negative.
        let (mut least, mut estimate, mut idle) = (f64::INFINITY, 0.0f64, 0);
        let (mut patience, mut best_tangents) = (MAX_STEPS_FOR_BOUND, None);
        for count in 0..MAX_STEPS {
            checkpoint();
            let (hessian, gradient) = self.model(typical);
            if !(error + gradient.iter().sum::<f64>()).is_finite() {
                break;
            }
            let goal = RELATIVE_GAP * error + rounding;
            let step = match quadratic::minimise(problem, &hessian, &gradient, constraints, &self.point, 0.01 * goal) {
                Ok(Some(step)) => step,
                Ok(None) if count == 0 => return Ok(Outcome::Infeasible),
                Err(failure) if count == 0 => return Err(failure),
                _ => break,
            };
            problem.for_each_value(&step.change, |index, _, motion| self.samples[index].motion = motion);
            let descent: f64 = gradient.iter().zip(&step.change).map(|(slope, by)| -slope * by).sum();
            // How much the smoothed optimum may differ from the true one.
            let smoothing = self.weighted_sum(|s| s.curvature) * self.width * self.width;
            let mut is_settled = count > 0 && descent <= 0.05 * smoothing + 0.1 * goal;
            if is_settled && (smoothing <= SLIGHT_SMOOTHING * error || descent <= SLIGHT_DESCENT * error) {
                let tangents = self.tangents(&step, constraints, typical);
                if tangents.estimate > estimate {
                    (estimate, best_tangents) = (tangents.estimate, Some(tangents));
                }
                // The dual residual converges later than the error does. Keep this width until it has, for up to
                // `MAX_STEPS_FOR_BOUND` steps. Once that wait has failed, do not wait at later widths.
                is_settled = error - estimate <= smoothing + goal || patience == 0;
                patience = if is_settled && patience > 0 { MAX_STEPS_FOR_BOUND } else { patience.saturating_sub(1) };
            }
            // The first step is taken whole, because it is the one that meets the constraints.
            let length = if count == 0 || descent <= 0.0 { 1.0 } else { self.search_line(descent) };
            self.point.iter_mut().zip(&step.change).for_each(|(at, by)| *at += length * by);
            error = self.measure();
            idle = if error < least - 0.01 * goal || self.width > tiny { 0 } else { idle + 1 };
            if error < least {
                least = error;
                coefficients.copy_from_slice(&self.point[..problem.unknowns()]);
            }
            if least - estimate <= goal || idle > 8 || problem.deadline.has_passed() {
                break;
            }
            if is_settled {
                self.width = (0.1 * self.width).max(tiny);
            }
        }
        if !least.is_finite() {
            return Err(Error::solver("the loss or its derivative is not finite"));
        }
        self.point[..problem.unknowns()].copy_from_slice(coefficients);
        Ok(Outcome::Bounded(best_tangents.map_or(0.0, |tangents| self.bound(&tangents, constraints, least))))
    }
}

impl<L: Fn(f64) -> f64, D: Fn(f64) -> f64> Solver for Newton<'_, L, D> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        self.check()?;
        let outcome = match self.solve_by_secants(constraints) {
            Some(Bound::Weak { estimate, .. }) if self.quick.tightened >= -MAX_NET_FAILURES => {
                let outcome = self.solve_by_smoothing(constraints, coefficients)?;
                let is_tightened =
                    matches!(outcome, Outcome::Bounded(bound) if bound >= (1.0 - self.quick.gap) * estimate);
                self.quick.tightened += if is_tightened { 1 } else { -1 };
                outcome
            }
            Some(Bound::Close(bound) | Bound::Weak { bound, .. }) => {
                coefficients.copy_from_slice(&self.point[..self.problem.unknowns()]);
                Outcome::Bounded(bound)
            }
            None => self.solve_by_smoothing(constraints, coefficients)?,
        };
        if !std::mem::replace(&mut self.is_checked, true) {
            let some = self.problem.observations().step_by(1 + self.samples.len() / CHECKED_RESIDUALS);
            let residuals: Vec<f64> = some.map(|row| row.residual(&self.point)).collect();
            let fault_of =
                |tangent: &dyn Fn(f64) -> Tangent| convexity::tangents(tangent, residuals.clone(), 0.0).err();
            self.fault = fault_of(&|at| self.tangent(at))
                .or_else(|| self.term_losses.iter().find_map(|&loss| fault_of(&|at| Tangent::of(loss, at))));
        }
        self.check().map(|()| outcome)
    }

    fn aim(&mut self, gap: f64, cutoff: f64) {
        (self.quick.gap, self.quick.cutoff) = (gap, cutoff);
    }

    fn save(&mut self, slot: usize) {
        self.saved.resize(self.saved.len().max(slot + 1), Vec::new());
        self.saved[slot].clone_from(&self.point);
    }

    fn restore(&mut self, slot: usize) {
        self.saved.get(slot).filter(|point| !point.is_empty()).inspect(|point| self.point.clone_from(point));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error and the bound of `Σ|r|^p` on [`Problem::quartic`], solved to this gap.
    fn solve(p: f64, gap: f64) -> (f64, f64) {
        let (problem, mut coefficients) = (Problem::quartic(), [0.0; 4]);
        let mut solver =
            Newton::new(&problem, |r: f64| r.abs().powf(p), |r: f64| p * r.abs().powf(p - 1.0) * r.signum(), None);
        solver.aim(gap, f64::INFINITY);
        let Ok(Outcome::Bounded(bound)) = solver.solve(&[], &mut coefficients) else { panic!("no bound") };
        (problem.residuals(&coefficients).iter().map(|r| r.abs().powf(p)).sum(), bound)
    }

    #[test]
    fn both_methods_bracket_the_optimum_that_hoelders_inequality_gives() {
        for p in [1.0, 1.5, 2.0, 3.0] {
            // The least ‖r‖_p with d·r = 24 is 24 / ‖d‖_q, where 1/p + 1/q = 1.
            let q = p / (p - 1.0);
            let dual_norm = if p == 1.0 { 6.0 } else { (2.0 + 2.0 * 4f64.powf(q) + 6f64.powf(q)).powf(1.0 / q) };
            let least = (24.0 / dual_norm).powf(p);
            for (gap, accuracy) in [(0.0, 1e-6), (1e-4, 1e-3)] {
                let (error, bound) = solve(p, gap);
                assert!(bound <= least && least <= error * (1.0 + 1e-12), "p = {p}: {bound} to {error}, not {least}");
                assert!(error - bound <= accuracy * least, "p = {p}, gap {gap}: {bound} to {error}");
            }
        }
    }

    #[test]
    fn smoothing_the_absolute_value_gives_hubers_loss() {
        let problem = Problem::quartic();
        let mut solver = Newton::new(&problem, f64::abs, f64::signum, None);
        solver.width = 0.5;
        for (residual, slope, curvature) in
            [(0.25, 0.5, 2.0), (-0.125, -0.25, 2.0), (3.0, 1.0, 0.0), (-0.75, -1.0, 0.0)]
        {
            assert_eq!(solver.smoothed(&Sample::default(), residual), (slope, curvature));
        }
    }

    #[test]
    fn the_line_search_stops_near_the_minimum_of_a_parabola() {
        // Each residual is 1 and the full step moves it by 4, so Σ(1 − 4t)² is least at t = 1/4.
        let problem = Problem::quartic();
        let mut solver = Newton::new(&problem, |r: f64| r * r, |r: f64| 2.0 * r, None);
        solver.samples.fill(Sample { residual: 1.0, slope: 2.0, curvature: 2.0, motion: 4.0, loss: None });
        assert!((solver.search_line(8.0 * problem.total_weight) - 0.25).abs() < 1e-12);
    }
}
