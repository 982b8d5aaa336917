//! The fits that are long linear programs: L1 and quantiles on many knots, minimax, and L1 smoothing.

use super::program::{Cost, Program};
use super::termination::{Accuracy, Solution, minimise};
use crate::error::Result;
use crate::solver::banded::Band;
use crate::solver::certificate::{Answer, Certifier, DualRow};
use crate::solver::term::Role;
use crate::solver::{Constraint, Outcome, Pinball, Problem, Solver, Term};

/// The relative duality gap at which a solve ends, unless the caller asks for less.
const RELATIVE_GAP: f64 = 1e-8;
/// The duality gap allowed besides for each interval, in units of the problem's scale.
const ABSOLUTE_GAP: f64 = 1e-11;

pub(in crate::solver) struct Linear<'a> {
    problem: &'a Problem<'a>,
    /// None for minimax.
    pinball: Option<Pinball>,
    certifier: Certifier,
    /// The weight that one unit of the scaled objective stands for.
    unit: f64,
    gap: f64,
}

impl<'a> Linear<'a> {
    pub fn pinball(problem: &'a Problem<'a>, pinball: Pinball) -> Self {
        Self::new(problem, Some(pinball))
    }

    pub fn minimax(problem: &'a Problem<'a>) -> Self {
        Self::new(problem, None)
    }

    fn new(problem: &'a Problem<'a>, pinball: Option<Pinball>) -> Self {
        let total = if pinball.is_some() { problem.total_weight } else { 1.0 };
        let (unit, certifier) = (total / problem.intervals() as f64, Certifier::new(problem, pinball.is_some()));
        Self { problem, pinball, certifier, unit, gap: RELATIVE_GAP }
    }

    fn bound(&self, program: &Program, solution: &Solution, constraints: &[Constraint], point: &[f64]) -> f64 {
        let problem = self.problem;
        let multipliers =
            |of_constraints: bool, count: usize| program.multipliers(&solution.extras, of_constraints, count);
        let scaled = multipliers(true, constraints.len());
        let on_constraints = |unit: f64| {
            DualRow::of_constraints(constraints, &scaled, point)
                .map(move |row| DualRow { multiplier: row.multiplier * unit, ..row })
        };
        let on_terms = multipliers(false, problem.terms.len());
        let terms = |role: Role| {
            let own = problem.terms.iter().zip(&on_terms).filter(move |(term, _)| term.role == role);
            own.map(|(term, &multiplier): (&Term, _)| DualRow::of_term(term, multiplier, point))
        };
        let samples = || {
            let samples = problem.rows().zip(&solution.samples).map(|(row, &multiplier)| {
                DualRow::of_sample(row.interval, row.basis, row.residual(point), multiplier, row.weight())
            });
            samples.chain(terms(Role::Observation))
        };
        let Some(pinball @ Pinball { above, below }) = self.pinball else {
            // The largest residual is at least any mean of signed residuals.
            let (mut error, count) = (0.0f64, problem.count() as f64);
            problem.for_each_residual(point, |_, residual| error = error.max(residual.abs()));
            let unit = 1.0 / samples().map(|row| row.multiplier.abs()).sum::<f64>();
            let signed = samples().map(|row| {
                let (multiplier, residual) = (row.multiplier * unit, row.residual - error.copysign(row.multiplier));
                let range = (multiplier - multiplier.abs() / 2.0, multiplier + multiplier.abs() / 2.0);
                DualRow { multiplier, residual, range, weight: 1.0, ..row }
            });
            let answer =
                Answer { point, error, slope: 1.0 / count, radius: 2.0 * count * error, largest_change: 2.0 * error };
            // Within those ranges the mean's weights still sum to a half, so the shortfall at most doubles.
            return (2.0 * self.certifier.bound(answer, error, signed.chain(on_constraints(unit))) - error).max(0.0);
        };
        let priced = |row: DualRow, above: f64, below: f64| {
            let range = (-below * row.weight, above * row.weight);
            DualRow { multiplier: (row.multiplier * self.unit).clamp(range.0, range.1), range, ..row }
        };
        let penalties = terms(Role::Penalty).map(|row| priced(row, 1.0, 1.0));
        let mut error: f64 = terms(Role::Penalty).map(|row| row.weight * row.residual.abs()).sum();
        problem.for_each_residual(point, |sample, r| error += problem.weight(sample) * (above * r).max(-below * r));
        let answer = Answer {
            point,
            error,
            slope: above.min(below),
            radius: 2.0 * pinball.absolute_error(error),
            largest_change: f64::INFINITY,
        };
        let rows = samples().map(|row| priced(row, above, below)).chain(penalties).chain(on_constraints(self.unit));
        self.certifier.bound(answer, 0.0, rows)
    }

    fn solve_once(&self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let problem = self.problem;
        let cost = self.pinball.map_or(Cost::Largest(problem), |pinball| Cost::Pinball(problem, pinball));
        let mut program = Program::new(cost, problem.unknowns());
        program.constrain(problem, constraints, None, problem.scale);
        program.add_terms(problem);
        program.separate_bends(problem);
        let accuracy = Accuracy { relative: self.gap, absolute: ABSOLUTE_GAP * problem.intervals() as f64 };
        let mut start = Band::vector(problem.unknowns());
        start.iter_mut().zip(problem.median_polygon()).for_each(|(entry, value)| *entry = value / problem.scale);
        let Some(solution) = minimise(&program, start, accuracy)? else { return Ok(Outcome::Infeasible) };
        coefficients
            .iter_mut()
            .zip(&solution.point)
            .for_each(|(coefficient, value)| *coefficient = value * problem.scale);
        let bound = if solution.samples.len() < problem.targets.len() {
            0.0
        } else {
            self.bound(&program, &solution, constraints, coefficients)
        };
        Ok(Outcome::Bounded(bound + problem.constant))
    }

    /// `Σ w·|r|`.
    fn misfit(&self, coefficients: &[f64]) -> f64 {
        let mut sum = 0.0;
        self.problem
            .for_each_residual(coefficients, |index, residual| sum += self.problem.weight(index) * residual.abs());
        sum
    }
}

impl Solver for Linear<'_> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let outcome = self.solve_once(constraints, coefficients)?;
        if outcome == Outcome::Infeasible || self.problem.terms().is_empty() {
            return Ok(outcome);
        }
        let misfit = self.misfit(coefficients);
        if let Some(firm) = self.problem.with_firm_ties(misfit) {
            let (again, mut found) = (Linear::new(&firm, self.pinball), coefficients.to_vec());
            let is_solved = matches!(again.solve_once(constraints, &mut found), Ok(Outcome::Bounded(_)));
            if is_solved && self.misfit(&found) <= misfit.max(ABSOLUTE_GAP * firm.scale * firm.total_weight) {
                coefficients.copy_from_slice(&found);
            }
        }
        Ok(outcome)
    }

    fn aim(&mut self, gap: f64, _cutoff: f64) {
        self.gap = gap.max(RELATIVE_GAP);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solve(mut solver: Linear, constraints: &[Constraint]) -> (Vec<f64>, f64) {
        let mut coefficients = vec![0.0; solver.problem.unknowns()];
        let Ok(Outcome::Bounded(bound)) = solver.solve(constraints, &mut coefficients) else { panic!("no bound") };
        (solver.problem.residuals(&coefficients), bound)
    }

    #[track_caller]
    fn assert_solves((residuals, bound): (Vec<f64>, f64), expected: &[f64], least: f64) {
        assert!(
            residuals.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-5),
            "{residuals:?}"
        );
        assert!((least - 1e-5..=least).contains(&bound), "{bound}");
    }

    #[test]
    fn l1_puts_the_whole_misfit_on_the_sample_with_the_most_leverage() {
        assert_solves(solve(Linear::pinball(&Problem::quartic(), Pinball::L1), &[]), &[0.0, 0.0, 4.0, 0.0, 0.0], 4.0);
    }

    #[test]
    fn minimax_equioscillates() {
        assert_solves(solve(Linear::minimax(&Problem::quartic()), &[]), &[1.5, -1.5, 1.5, -1.5, 1.5], 1.5);
    }

    #[test]
    fn a_constraint_binds_and_raises_the_bound() {
        // With r₀ = 6 forced, the fourth difference leaves 18 to the middle sample.
        let (problem, low_start) = (Problem::quartic(), Constraint::new(0, [1.0]).at_most(10.0));
        assert_solves(solve(Linear::pinball(&problem, Pinball::L1), &[low_start]), &[6.0, 0.0, 3.0, 0.0, 0.0], 9.0);
    }

    #[test]
    fn contradictory_constraints_are_infeasible() {
        let (problem, start) = (Problem::quartic(), Constraint::new(0, [1.0]));
        let outcome =
            Linear::pinball(&problem, Pinball::L1).solve(&[start.at_most(1.0), start.at_least(2.0)], &mut [0.0; 4]);
        assert_eq!(outcome, Ok(Outcome::Infeasible));
    }
}
