//! The fits that are long linear programs: L1 and quantiles on many knots, minimax, and L1 smoothing.

use super::band::Band;
use super::interior::{self, Accuracy, Cost, Program};
use super::{Constraint, Outcome, Problem, Solver, TIE_WEIGHT, Tilt};
use crate::error::Result;

pub(crate) struct Linear<'a> {
    problem: &'a Problem<'a>,
    cost: Cost<'a>,
    /// The error that one unit of the scaled objective stands for.
    error_unit: f64,
    /// Rows whose absolute values join the error, with their prices.
    penalties: Vec<(Constraint, f64)>,
    /// Whether those only break ties, and so are no part of the bound.
    are_ties: bool,
}

impl<'a> Linear<'a> {
    pub fn tilted(problem: &'a Problem<'a>, tilt: Tilt) -> Self {
        Self::new(problem, Cost::Tilted(problem, tilt), problem.total_weight)
    }

    pub fn minimax(problem: &'a Problem<'a>) -> Self {
        Self::new(problem, Cost::Largest(problem), 1.0)
    }

    fn new(problem: &'a Problem<'a>, cost: Cost<'a>, weight: f64) -> Self {
        let per_interval = weight / problem.intervals() as f64;
        let penalties = problem.graded_tie_rows().map(|row| (row, TIE_WEIGHT * per_interval)).collect();
        Self { problem, cost, error_unit: problem.scale * per_interval, penalties, are_ties: true }
    }

    /// Adds `price·|row|` to the error for each row, in place of the rows that break ties.
    pub fn with_penalties(self, rows: impl Iterator<Item = Constraint>, price: f64) -> Self {
        Self { penalties: rows.map(|row| (row, price)).collect(), are_ties: false, ..self }
    }
}

impl Solver for Linear<'_> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let problem = self.problem;
        let mut program = Program::new(self.cost, problem.unknowns());
        program.constrain(problem, constraints, None, problem.scale);
        for (row, price) in &self.penalties {
            program.add_penalty(row, price * problem.scale / self.error_unit);
        }
        let accuracy = Accuracy { relative: 1e-8, absolute: 1e-11 * problem.intervals() as f64 };
        let mut start = Band::vector(problem.unknowns());
        start.iter_mut().zip(problem.median_polygon()).for_each(|(entry, value)| *entry = value / problem.scale);
        let Some(solution) = interior::minimise(&program, start, accuracy)? else {
            return Ok(Outcome::Infeasible);
        };
        coefficients
            .iter_mut()
            .zip(solution.point)
            .for_each(|(coefficient, value)| *coefficient = value * problem.scale);
        let ties =
            self.penalties.iter().filter(|_| self.are_ties).map(|(row, price)| price * row.sum(coefficients).abs());
        // No error is negative.
        Ok(Outcome::Bounded((solution.bound.unwrap_or(0.0) * self.error_unit - ties.sum::<f64>()).max(0.0)))
    }
}
