//! What a [`Norm`](crate::Norm) needs to bring its own solver.
//!
//! The built-in kernels live here too. They work on slices, and know nothing of windows or objectives.

mod active_set;
mod band;
mod constraint;
mod interior;
pub(crate) mod interpolation;
mod least_squares;
pub(crate) mod lens;
pub(crate) mod linear;
mod newton;
mod problem;
mod qr;
mod quadratic;
mod simplex;

pub use constraint::Constraint;
pub use problem::{Problem, Row};

use crate::error::Result;

/// Minimises one norm on one [`Problem`], under constraints that change from call to call.
///
/// A search over a union of cones makes many calls on the same solver, each with a few constraints changed. The
/// framework recomputes the error of whatever it returns to the user, and checks it against the constraints. It takes
/// a lower bound on trust.
pub trait Solver {
    /// Writes the best coefficients that meet `constraints`; there are [`Problem::unknowns`] of them.
    ///
    /// Some constraints may have no bounds: they only hold a place in the list.
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome>;

    /// Keeps the state of the last solve under a small number, replacing what was there. Optional.
    fn save(&mut self, _slot: usize) {}

    /// Returns to a saved state, because the next solve resembles that one. Optional.
    fn restore(&mut self, _slot: usize) {}

    /// A much quicker solver of a slightly easier problem: its bounds hold for this one, and its coefficients meet the
    /// constraints. A search asks for it after its first solve, and uses it far from the optimum. Optional.
    fn relaxation(&mut self) -> Option<&mut dyn Solver> {
        None
    }
}

/// How one [`Solver::solve`] ended.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// The coefficients meet the constraints, and no others that do have an error below this bound.
    Bounded(f64),
    /// The coefficients meet the constraints and are the solver's best, without a proof.
    Unproven,
    /// No coefficients meet the constraints.
    Infeasible,
}

/// The loss `above·r` for `r ≥ 0` and `−below·r` otherwise: L1 and the quantile losses.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tilt {
    pub above: f64,
    pub below: f64,
}

impl Tilt {
    pub const EVEN: Self = Self { above: 1.0, below: 1.0 };
}

/// The price of bending an interval that its samples do not determine, against a total sample weight of 1.
const TIE_WEIGHT: f64 = 1e-10;

pub(crate) fn for_tilt<'a>(problem: &'a Problem<'a>, tilt: Tilt) -> Box<dyn Solver + 'a> {
    if problem.knots.len() <= simplex::MAX_KNOTS {
        Box::new(Backed { fast: simplex::solver(problem, tilt), problem, tilt })
    } else {
        Box::new(linear::Linear::tilted(problem, tilt))
    }
}

/// The simplex method, and the interior-point method for the rare solve whose vertices are too ill-conditioned.
struct Backed<'a> {
    fast: Box<dyn Solver + 'a>,
    problem: &'a Problem<'a>,
    tilt: Tilt,
}

impl Solver for Backed<'_> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let outcome = self.fast.solve(constraints, coefficients);
        outcome.or_else(|_| linear::Linear::tilted(self.problem, self.tilt).solve(constraints, coefficients))
    }

    fn save(&mut self, slot: usize) {
        self.fast.save(slot);
    }

    fn restore(&mut self, slot: usize) {
        self.fast.restore(slot);
    }

    fn relaxation(&mut self) -> Option<&mut dyn Solver> {
        self.fast.relaxation()
    }
}

pub(crate) fn for_minimax<'a>(problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
    Box::new(linear::Linear::minimax(problem))
}

pub(crate) fn for_squares<'a>(problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
    Box::new(least_squares::LeastSquares::new(problem))
}

pub(crate) fn for_convex_loss<'a>(
    problem: &'a Problem<'a>,
    loss: impl Fn(f64) -> f64 + 'a,
    derivative: impl Fn(f64) -> f64 + 'a,
) -> Box<dyn Solver + 'a> {
    Box::new(newton::Newton::new(problem, loss, derivative))
}

/// The coefficients nearest to `wanted` that meet the constraints, or `None` if none do.
#[cfg(feature = "minilp")]
pub(crate) fn nearest_feasible(
    problem: &Problem,
    constraints: &[Constraint],
    wanted: &[f64],
) -> Result<Option<Vec<f64>>> {
    let (mut distance, zero) = (band::Band::zero(wanted.len()), band::Band::vector(wanted.len()));
    for knot in 0..problem.knots.len() {
        distance.add_outer(2 * knot, &[1.0], 1.0);
        distance.add_outer(2 * knot + 1, &[problem.reach(knot)], 0.03);
    }
    let step = quadratic::minimise(problem, &distance, &zero, constraints, wanted, 0.0)?;
    Ok(step.map(|step| wanted.iter().zip(step.change).map(|(at, by)| at + by).collect()))
}
