//! Least squares. Equalities are rows of great weight; inequalities take quadratic steps.

use super::band::Band;
use super::qr::{BandedQr, Stack};
use super::{Constraint, Outcome, Problem, Solver, quadratic};
use crate::cubic::hermite_weights;
use crate::error::Result;

/// The size of a row that breaks ties, and of one that holds an equality, where an interval's samples weigh 1.
const TIE: f64 = 1e-7;
const EQUALITY: f64 = 1e7;

/// The most quadratic steps in one solve under inequalities.
const STEPS: usize = 4;

pub(super) struct LeastSquares<'a> {
    problem: &'a Problem<'a>,
    /// Each interval's samples and ties, reduced to four rows with the same solution. Targets are in units of the scale.
    reduced: Vec<[[f64; 5]; 4]>,
    /// The sum of squares that no cubics remove.
    floor: f64,
    /// The error's second derivatives, once an inequality has needed them.
    hessian: Option<Band>,
}

impl<'a> LeastSquares<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let (mut stack, mut floor, mut ties) = (Stack::<5>::new(), 0.0, problem.tie_rows().peekable());
        let (unit, shrink) = (problem.intervals() as f64 / problem.total_weight, 1.0 / problem.scale);
        let reduce = |interval: usize| {
            let h = problem.width(interval);
            for sample in problem.samples_in(interval) {
                let [a, b, c, d] = hermite_weights(h, problem.positions[sample]);
                let root = problem.weights.as_ref().map_or(1.0, |weights| (unit * weights[sample]).sqrt());
                stack.push([a, b, c, d, problem.targets[sample] * shrink].map(|entry| entry * root));
            }
            while let Some(Constraint { weights: [a, b, c, d, ..], .. }) = ties.next_if(|tie| tie.knot == interval) {
                stack.push([a, b, c, d, 0.0].map(|entry| entry * TIE));
            }
            let [rows @ .., last] = stack.take();
            floor += last[4] * last[4];
            rows
        };
        let reduced = (0..problem.intervals()).map(reduce).collect();
        Self { problem, reduced, floor, hessian: None }
    }

    /// The error that one unit of the scaled sum of squares stands for.
    fn error_unit(&self) -> f64 {
        let Problem { weights, total_weight, scale, .. } = self.problem;
        scale * scale * if weights.is_some() { total_weight / self.problem.intervals() as f64 } else { 1.0 }
    }

    /// The solution as a band vector, and its error. A weighted row relaxes an equality, so that error is a bound.
    fn under_equalities(&self, mut equalities: Vec<&Constraint>) -> (Vec<f64>, f64) {
        let problem = self.problem;
        equalities.sort_by_key(|equality| equality.knot);
        let (mut qr, mut equalities) = (BandedQr::new(problem.unknowns()), equalities.into_iter().peekable());
        let stiffness = EQUALITY * (problem.targets.len() as f64 / problem.intervals() as f64).max(1.0).sqrt();
        for knot in 0..problem.knots.len() {
            while let Some(equality) = equalities.next_if(|equality| equality.knot == knot) {
                let factor = stiffness / problem.length_of(equality);
                qr.push(
                    2 * knot,
                    equality.weights.map(|weight| weight * factor),
                    equality.lower * factor / problem.scale,
                );
            }
            for &[a, b, c, d, target] in self.reduced.get(knot).into_iter().flatten() {
                qr.push(2 * knot, [a, b, c, d, 0.0, 0.0], target);
            }
        }
        let (mut solution, residual) = qr.solve(problem.unknowns());
        solution.iter_mut().for_each(|value| *value *= problem.scale);
        (solution, (self.floor + residual) * self.error_unit())
    }

    /// The error at a point, and its gradient, negated.
    fn error_and_pull(&self, point: &[f64]) -> (f64, Vec<f64>) {
        let (mut squares, mut pull, scale) = (self.floor, Band::vector(self.problem.unknowns()), self.problem.scale);
        let factor = 2.0 * self.error_unit() / scale;
        for (interval, rows) in self.reduced.iter().enumerate() {
            for row in rows {
                let residual = (0..4).fold(row[4], |rest, k| rest - row[k] * point[2 * interval + k] / scale);
                squares += residual * residual;
                (0..4).for_each(|k| pull[2 * interval + k] += factor * residual * row[k]);
            }
        }
        (squares * self.error_unit(), pull)
    }

    fn hessian(&self) -> Band {
        let (mut hessian, factor) =
            (Band::zero(self.problem.unknowns()), self.error_unit() / self.problem.scale.powi(2));
        for (interval, rows) in self.reduced.iter().enumerate() {
            rows.iter().for_each(|&[a, b, c, d, _]| hessian.add_outer(2 * interval, &[a, b, c, d], 2.0 * factor));
        }
        hessian
    }
}

impl Solver for LeastSquares<'_> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let problem = self.problem;
        let binding: Vec<_> = constraints.iter().filter(|row| !row.is_idle() && row.terms().next().is_some()).collect();
        if binding.iter().all(|constraint| constraint.lower == constraint.upper) {
            let (solution, error) = self.under_equalities(binding);
            coefficients.copy_from_slice(&solution[..problem.unknowns()]);
            let size = solution.iter().fold(problem.scale, |size, value| size.max(value.abs()));
            let holds = problem.largest_violation(constraints, &solution) <= 1e-9 * size;
            return Ok(if holds { Outcome::Bounded(error * (1.0 - 1e-12)) } else { Outcome::Infeasible });
        }
        // A step from far away loses digits, so it is taken again from where it landed.
        let hessian = self.hessian.take().unwrap_or_else(|| self.hessian());
        let (mut point, mut bound) = (Band::vector(problem.unknowns()), 0.0f64);
        for attempt in 0..STEPS {
            let (error, pull) = self.error_and_pull(&point);
            if attempt > 0 && error - bound <= 1e-9 * error + 1e-22 * self.error_unit() {
                break;
            }
            let step = match quadratic::minimise(problem, &hessian, &pull, constraints, &point, 1e-10 * error) {
                Ok(Some(step)) => step,
                Ok(None) if attempt == 0 => return Ok(Outcome::Infeasible),
                Err(failure) if attempt == 0 => return Err(failure),
                _ => break,
            };
            bound = step.bound.map_or(bound, |change| bound.max(error * (1.0 - 1e-12) + change));
            point.iter_mut().zip(step.change).for_each(|(at, by)| *at += by);
        }
        self.hessian = Some(hessian);
        coefficients.copy_from_slice(&point[..problem.unknowns()]);
        Ok(Outcome::Bounded(bound))
    }
}
