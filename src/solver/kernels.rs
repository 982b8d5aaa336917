//! Which built-in kernel solves which loss, and what happens when one fails.

use std::borrow::Cow;

use super::exchange::Exchange;
use super::interior::Linear;
use super::newton::{Newton, Tangent, convexity};
use super::pieces::Pieces;
use super::quadratic::{LeastSquares, nearest_feasible};
use super::{Constraint, ConvexLoss, Outcome, Pinball, Problem, Solver, simplex};
use crate::error::{Error, Result};

pub(crate) fn for_pinball<'a>(problem: &'a Problem<'a>, pinball: Pinball) -> Box<dyn Solver + 'a> {
    Box::new(Backed::new(Cow::Borrowed(problem), pinball))
}

pub(crate) fn for_minimax<'a>(problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
    Box::new(Guarded(problem, Largest { exchange: Exchange::new(problem), interior: Linear::minimax(problem) }))
}

pub(crate) fn for_squares<'a>(problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
    Box::new(Guarded(problem, LeastSquares::new(problem)))
}

/// The pinball loss on any number of knots, with the problem's penalties, which the simplex method does not take.
pub(crate) fn for_penalised<'a>(problem: &'a Problem<'a>, pinball: Pinball) -> impl Solver + 'a {
    Guarded(problem, Linear::pinball(problem, pinball))
}

/// Its solves fail with `Error::unboundable_norm` unless the error `is_sum` of a convex loss.
pub(crate) fn for_convex_loss<'a>(
    problem: &'a Problem<'a>,
    loss: impl Fn(f64) -> f64 + 'a,
    derivative: impl Fn(f64) -> f64 + 'a,
    is_sum: bool,
) -> Box<dyn Solver + 'a> {
    let tangent = |at: f64| Tangent { at, loss: loss(at), slope: derivative(at) };
    let probes = match is_sum {
        true => convexity::tangents(tangent, convexity::probes(problem), 0.0),
        false => Err("its error is not a weighted sum, and it has no solver of its own".to_owned()),
    };
    match probes.as_ref().ok().and_then(|probes| Pieces::find(probes, tangent, problem.scale)) {
        Some(pieces) => Box::new(Backed::new(Cow::Owned(pieces.restate(problem)), pieces.pinball)),
        None => Box::new(Guarded(problem, Newton::new(problem, loss, derivative, probes.err()))),
    }
}

/// For terms that name one of the `others` as their loss. Its solves fail as those of [`for_convex_loss`] do.
pub(crate) fn for_mixed_losses<'a>(
    problem: &'a Problem<'a>,
    main: &'a dyn ConvexLoss,
    others: Vec<&'a dyn ConvexLoss>,
) -> Box<dyn Solver + 'a> {
    let fault_of = |loss: &&dyn ConvexLoss| {
        convexity::tangents(|at| Tangent::of(*loss, at), convexity::probes(problem), 0.0).err()
    };
    let fault = others.iter().chain([&main]).find_map(fault_of);
    let solver = Newton::new(problem, |r| main.value_at(r), |r| main.slope_at(r), fault);
    Box::new(Guarded(problem, solver.with_term_losses(others)))
}

/// Whether some coefficients may meet the constraints. That is a well-conditioned question, whatever the samples.
pub(crate) fn may_be_feasible(problem: &Problem, constraints: &[Constraint]) -> bool {
    !matches!(nearest_feasible(problem, constraints, &vec![0.0; problem.unknowns()]), Ok(None))
}

/// Wraps a kernel so that its rounding errors never make a feasible problem look infeasible. If the kernel fails, or
/// its answer misses a constraint, the nearest feasible point is returned instead. That projection is well conditioned
/// whatever the samples.
struct Guarded<'a, K>(&'a Problem<'a>, K);

impl<K: Solver> Solver for Guarded<'_, K> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let outcome = self.1.solve(constraints, coefficients);
        guard(self.0, constraints, coefficients, outcome)
    }

    fn aim(&mut self, gap: f64, cutoff: f64) {
        self.1.aim(gap, cutoff);
    }

    fn save(&mut self, slot: usize) {
        self.1.save(slot);
    }

    fn restore(&mut self, slot: usize) {
        self.1.restore(slot);
    }
}

fn guard(
    problem: &Problem,
    constraints: &[Constraint],
    coefficients: &mut [f64],
    outcome: Result<Outcome>,
) -> Result<Outcome> {
    let project = |wanted: &[f64]| nearest_feasible(problem, constraints, wanted);
    let (nearest, projected) = match outcome {
        Ok(Outcome::CutOff(_)) => return outcome,
        Ok(Outcome::Infeasible) | Err(Error::Solver { .. }) => (project(&problem.median_polygon()), Outcome::Unproven),
        Ok(_) if !coefficients.iter().all(|value| value.is_finite()) => {
            (project(&problem.median_polygon()), Outcome::Unproven)
        }
        Ok(outcome) if !problem.is_feasible(constraints, coefficients) => match project(coefficients) {
            Ok(Some(point)) => (Ok(Some(point)), outcome),
            // The projection can fail too, if the answer's coefficients are huge. Then project a plain starting point.
            _ => (project(&problem.median_polygon()), outcome),
        },
        _ => return outcome,
    };
    match nearest {
        Ok(Some(point)) => coefficients.copy_from_slice(&point),
        Ok(None) => return Ok(Outcome::Infeasible),
        Err(_) => return outcome,
    }
    Ok(projected)
}

/// The exchange method where it works, and otherwise the interior-point method.
struct Largest<'a> {
    exchange: Option<Exchange<'a>>,
    interior: Linear<'a>,
}

impl Solver for Largest<'_> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let exchanged = self.exchange.as_mut().and_then(|exchange| exchange.solve(constraints, coefficients));
        exchanged.map_or_else(|| self.interior.solve(constraints, coefficients), Ok)
    }

    fn aim(&mut self, gap: f64, cutoff: f64) {
        self.interior.aim(gap, cutoff);
        self.exchange.iter_mut().for_each(|exchange| exchange.cutoff = cutoff);
    }
}

/// The simplex method, with the interior-point method to fall back on: for a problem that does not suit the simplex,
/// and for the rare solve whose vertices are too ill-conditioned.
struct Backed<'a> {
    simplex: Option<Box<dyn Solver>>,
    problem: Cow<'a, Problem<'a>>,
    pinball: Pinball,
}

impl<'a> Backed<'a> {
    fn new(problem: Cow<'a, Problem<'a>>, pinball: Pinball) -> Self {
        let simplex = simplex::suits(&problem).then(|| simplex::solver(&problem, pinball));
        Self { simplex, problem, pinball }
    }
}

impl Solver for Backed<'_> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let problem = &*self.problem;
        match self.simplex.as_mut().map(|simplex| simplex.solve(constraints, coefficients)) {
            Some(Ok(Outcome::Infeasible)) if !may_be_feasible(problem, constraints) => Ok(Outcome::Infeasible),
            Some(Ok(Outcome::Infeasible) | Err(_)) | None => {
                Guarded(problem, Linear::pinball(problem, self.pinball)).solve(constraints, coefficients)
            }
            Some(solved) => guard(problem, constraints, coefficients, solved),
        }
    }

    fn aim(&mut self, gap: f64, cutoff: f64) {
        self.simplex.iter_mut().for_each(|simplex| simplex.aim(gap, cutoff));
    }

    fn save(&mut self, slot: usize) {
        self.simplex.iter_mut().for_each(|simplex| simplex.save(slot));
    }

    fn restore(&mut self, slot: usize) {
        self.simplex.iter_mut().for_each(|simplex| simplex.restore(slot));
    }

    fn relaxation(&mut self) -> Option<&mut dyn Solver> {
        self.simplex.as_mut()?.relaxation()
    }
}
