//! Least squares. Equalities are rows of great weight; inequalities go to the interior-point method.

use super::band::Band;
use super::qr::{BandedQr, Stack};
use super::{Constraint, Outcome, Problem, Solver, quadratic};
use crate::cubic::hermite_weights;
use crate::error::Result;

/// The size of a row that breaks ties, and of one that holds an equality, where an interval's samples weigh 1.
const TIE: f64 = 1e-7;
const EQUALITY: f64 = 1e7;

pub(super) struct LeastSquares<'a> {
    problem: &'a Problem<'a>,
    /// Each interval's samples and ties, reduced to four rows with the same solution. Targets are in units of the scale.
    reduced: Vec<[[f64; 5]; 4]>,
    /// The sum of squares that no cubics remove.
    floor: f64,
    /// The solution without constraints, its error, and the error's second derivatives.
    free: Option<(Vec<f64>, f64, Band)>,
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
        Self { problem, reduced, floor, free: None }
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
        let free = self.free.take().unwrap_or_else(|| {
            let (solution, error) = self.under_equalities(Vec::new());
            (solution, error, self.hessian())
        });
        let (origin, error, hessian) = &*self.free.insert(free);
        let pull = Band::vector(problem.unknowns());
        let Some(step) = quadratic::minimise(problem, hessian, &pull, constraints, origin, 1e-10 * error)? else {
            return Ok(Outcome::Infeasible);
        };
        coefficients.iter_mut().enumerate().for_each(|(i, coefficient)| *coefficient = origin[i] + step.change[i]);
        Ok(Outcome::Bounded((error + step.bound.unwrap_or(0.0).max(0.0)) * (1.0 - 1e-12)))
    }
}
