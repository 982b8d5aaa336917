//! Which built-in kernel solves which loss, and what happens when one fails.

use super::interior::Linear;
use super::newton::Newton;
use super::quadratic::{LeastSquares, nearest_feasible};
use super::{Constraint, Outcome, Pinball, Problem, Solver, simplex};
use crate::error::{Error, Result};

pub(crate) fn for_pinball<'a>(problem: &'a Problem<'a>, pinball: Pinball) -> Box<dyn Solver + 'a> {
    if problem.knots.len() <= simplex::MAX_SIMPLEX_KNOTS {
        Box::new(Backed { simplex: simplex::solver(problem, pinball), problem, pinball })
    } else {
        Box::new(Guarded(problem, Linear::pinball(problem, pinball)))
    }
}

pub(crate) fn for_minimax<'a>(problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
    Box::new(Guarded(problem, Linear::minimax(problem)))
}

pub(crate) fn for_squares<'a>(problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
    Box::new(Guarded(problem, LeastSquares::new(problem)))
}

/// The pinball loss plus `price·|row|` for each of these rows.
pub(crate) fn for_penalised<'a>(
    problem: &'a Problem<'a>,
    pinball: Pinball,
    rows: impl Iterator<Item = Constraint>,
    price: f64,
) -> impl Solver + 'a {
    Guarded(problem, Linear::pinball(problem, pinball).with_penalties(rows, price))
}

/// Its solves fail with a [`refusal`](super::newton::convexity::refusal) unless the error `is_sum` of a convex loss.
pub(crate) fn for_convex_loss<'a>(
    problem: &'a Problem<'a>,
    loss: impl Fn(f64) -> f64 + 'a,
    derivative: impl Fn(f64) -> f64 + 'a,
    is_sum: bool,
) -> Box<dyn Solver + 'a> {
    Box::new(Guarded(problem, Newton::new(problem, loss, derivative, is_sum)))
}

/// Whether some coefficients may meet the constraints. That is a well-conditioned question, whatever the samples.
pub(crate) fn may_be_feasible(problem: &Problem, constraints: &[Constraint]) -> bool {
    !matches!(nearest_feasible(problem, constraints, &vec![0.0; problem.unknowns()]), Ok(None))
}

/// A kernel whose rounding never turns a feasible problem away: its answer is moved onto the constraints.
struct Guarded<'a, K>(&'a Problem<'a>, K);

impl<K: Solver> Solver for Guarded<'_, K> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let outcome = self.1.solve(constraints, coefficients);
        guard(self.0, constraints, coefficients, outcome)
    }
}

fn guard(
    problem: &Problem,
    constraints: &[Constraint],
    coefficients: &mut [f64],
    outcome: Result<Outcome>,
) -> Result<Outcome> {
    let project = |wanted: &[f64]| nearest_feasible(problem, constraints, wanted);
    let (nearest, mended) = match outcome {
        Ok(Outcome::Infeasible) | Err(Error::Solver { .. }) => (project(&problem.median_polygon()), Outcome::Unproven),
        Ok(_) if !coefficients.iter().all(|value| value.is_finite()) => {
            (project(&problem.median_polygon()), Outcome::Unproven)
        }
        Ok(outcome) if !problem.is_feasible(constraints, coefficients) => match project(coefficients) {
            Ok(Some(point)) => (Ok(Some(point)), outcome),
            // An answer that swings too far can defeat the projection too.
            _ => (project(&problem.median_polygon()), outcome),
        },
        _ => return outcome,
    };
    match nearest {
        Ok(Some(point)) => coefficients.copy_from_slice(&point),
        Ok(None) => return Ok(Outcome::Infeasible),
        Err(_) => return outcome,
    }
    Ok(mended)
}

/// The simplex method, and the interior-point method for the rare solve whose vertices are too ill-conditioned.
struct Backed<'a> {
    simplex: Box<dyn Solver + 'a>,
    problem: &'a Problem<'a>,
    pinball: Pinball,
}

impl Solver for Backed<'_> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        match self.simplex.solve(constraints, coefficients) {
            Ok(Outcome::Infeasible) if !may_be_feasible(self.problem, constraints) => Ok(Outcome::Infeasible),
            Ok(Outcome::Infeasible) | Err(_) => {
                Guarded(self.problem, Linear::pinball(self.problem, self.pinball)).solve(constraints, coefficients)
            }
            solved => guard(self.problem, constraints, coefficients, solved),
        }
    }

    fn save(&mut self, slot: usize) {
        self.simplex.save(slot);
    }

    fn restore(&mut self, slot: usize) {
        self.simplex.restore(slot);
    }

    fn relaxation(&mut self) -> Option<&mut dyn Solver> {
        self.simplex.relaxation()
    }
}
