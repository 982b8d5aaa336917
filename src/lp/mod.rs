//! Norms stated as linear programs, and solved through the `lp-modeler` crate. Needs the feature `minilp`.
//!
//! This back end is for trying a norm out, and for checking other solvers. It is about a thousand times slower than
//! the built-in kernel, and works in `f32`: errors are right to about 1e-5, and no fit is reported as optimal. Where
//! optima tie, its choice may differ from run to run.
//!
//! ```
//! use l1spline::lp::{Backend, ViaLp};
//! use l1spline::{Approximator, Discrete, Global, Hermite, L1};
//!
//! let data = Discrete::new(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0], &[0.0, 1.0, 2.0, 9.0, 4.0, 5.0, 6.0])?;
//! let fit = Approximator::new(ViaLp::new(L1, Backend::Minilp), Hermite, Global).fit(&[0.0, 6.0], &data)?;
//! assert!((fit.report().objective() - 6.0).abs() < 1e-4);
//! # Ok::<(), l1spline::Error>(())
//! ```

mod backend;
mod model;

pub use backend::Backend;
pub use model::{Model, Variable};

use crate::error::{Error, Result, check_knots};
use crate::norm::{L1, Minimax, Norm, Quantile};
use crate::numeric::real::{Real, widen_all};
use crate::problem::{Objective, samples_within};
use crate::proof::Measure;
use crate::solver::quadratic::nearest_feasible;
use crate::solver::{Constraint, Outcome, Problem, Solver, kernels};
use crate::space::Options;
use crate::space::{Search, Space};

/// How far an `f32` answer may be off, against the size of the problem, before it counts as wrong.
const TOLERANCE: f64 = 1e-3;

/// A norm whose error is the least cost of a linear program in the residuals.
pub trait Polyhedral: Norm {
    /// Adds the variables and rows. For any residuals, their least cost must be the norm's error; answers are checked
    /// against that.
    fn formulate(&self, model: &mut Model<'_>);
}

/// The same norm, solved through a [`Backend`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ViaLp<N> {
    norm: N,
    backend: Backend,
    command: Option<String>,
}

impl<N: Polyhedral> ViaLp<N> {
    /// An installed solver is looked up on the `PATH`, and works in a temporary folder. Gurobi also writes
    /// a `.sol` file in the current directory.
    pub fn new(norm: N, backend: Backend) -> Self {
        Self { norm, backend, command: None }
    }

    /// Runs an installed solver under another name or path.
    #[must_use]
    pub fn with_command(self, command: impl Into<String>) -> Self {
        Self { command: Some(command.into()), ..self }
    }
}

impl<N: Polyhedral> Norm for ViaLp<N> {
    fn loss(&self, residual: f64) -> f64 {
        self.norm.loss(residual)
    }

    fn derivative(&self, residual: f64) -> f64 {
        self.norm.derivative(residual)
    }

    fn accumulate(&self, error: f64, loss: f64, weight: f64) -> f64 {
        self.norm.accumulate(error, loss, weight)
    }

    fn solver_reads_terms(&self) -> bool {
        true
    }

    fn solver<'a>(&'a self, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        Box::new(LpSolver { via: self, problem })
    }
}

struct LpSolver<'a, N> {
    via: &'a ViaLp<N>,
    problem: &'a Problem<'a>,
}

impl<N: Polyhedral> Solver for LpSolver<'_, N> {
    /// Back ends report a contradiction in many ways: GLPK as undefined, and Gurobi by writing no answer. So whatever
    /// goes wrong, the constraints themselves are asked.
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        match self.ask_backend(constraints, coefficients) {
            Err(Error::Solver { .. }) if !kernels::may_be_feasible(self.problem, constraints) => {
                Ok(Outcome::Infeasible)
            }
            outcome => outcome,
        }
    }
}

impl<N: Polyhedral> LpSolver<'_, N> {
    fn ask_backend(&self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let (Self { via, problem }, zero) = (self, vec![0.0; coefficients.len()]);
        let model = Model::of(problem, &via.norm, constraints)?;
        let answer = backend::solve(&model, via.backend, via.command.as_deref())?;
        let answer = answer.ok_or_else(|| Error::solver("the LP solver called a feasible problem infeasible"))?;
        if answer.iter().any(|value| !value.is_finite()) || model.largest_violation(&answer) > TOLERANCE {
            return Err(Error::solver("the LP solver's answer breaks its own rows"));
        }
        let rounded: Vec<f64> = answer[..zero.len()].iter().map(|value| value * problem.scale).collect();
        let Some(exact) = nearest_feasible(problem, constraints, &rounded)? else {
            return Ok(Outcome::Infeasible);
        };
        coefficients.copy_from_slice(&exact);

        let [error, at_zero] = [&exact, &zero].map(|point| Measure::of(problem, &via.norm, point).error);
        let slack = TOLERANCE * (at_zero + via.accumulate(0.0, via.loss(problem.scale), problem.total_weight));
        let cost = model.cost(&answer);
        if (cost - error).abs() > slack {
            return Err(Error::solver(format!(
                "the LP's cost is {cost}, but the norm's error for its answer is {error}"
            )));
        }
        if error > at_zero + slack && problem.largest_violation(constraints, &zero) == 0.0 {
            return Err(Error::solver("the LP solver's answer is worse than a straight line"));
        }
        Ok(Outcome::Unproven)
    }
}

/// The fit on these knots as the text of an `.lp` file. For one window, pass its knots and the data between them.
///
/// The file holds the space's [`constraints`](Space::constraints). F_x is no polyhedron, so for it this is the Hermite
/// fit that its search starts from. Comments at the top give the scaling.
///
/// # Errors
/// The knots or the data are invalid, or the norm's model is.
pub fn export<T: Real>(
    norm: &impl Polyhedral,
    space: &impl Space,
    knots: &[T],
    objective: &impl Objective<T>,
) -> Result<String> {
    let knots = widen_all(knots);
    check_knots(&knots)?;
    let samples = samples_within(objective, &knots, || Ok(false))?;
    Search::run(&knots, &samples, &space.constraints(&knots)?, norm, Options::default(), |search| {
        let model = Model::of(search.problem, norm, search.standing())?;
        let (scale, unit) = (search.problem.scale, model.cost_unit());
        let header = format!(
            "\\ error = objective * {unit:e}\n\\ v0 to v{}: value and slope at each knot, ",
            2 * knots.len() - 1
        );
        Ok(format!("{header}in units of {scale:e}\n\\ {}\n{}", search.frame, backend::text(&model)?))
    })
}

/// Each residual costs `above` per unit when it is positive, and `below` when it is negative.
fn formulate_pinball(model: &mut Model, above: f64, below: f64) {
    for (residual, weight) in model.residuals() {
        let cost = model.variable(weight);
        model.at_least(&[(1.0, cost), (-above, residual)], 0.0);
        model.at_least(&[(1.0, cost), (below, residual)], 0.0);
    }
}

impl Polyhedral for L1 {
    fn formulate(&self, model: &mut Model<'_>) {
        formulate_pinball(model, 1.0, 1.0);
    }
}

impl Polyhedral for Quantile {
    fn formulate(&self, model: &mut Model<'_>) {
        formulate_pinball(model, self.loss(1.0), self.loss(-1.0));
    }
}

impl Polyhedral for Minimax {
    fn formulate(&self, model: &mut Model<'_>) {
        let largest = model.variable(1.0);
        for (residual, _) in model.residuals() {
            model.at_least(&[(1.0, largest), (-1.0, residual)], 0.0);
            model.at_least(&[(1.0, largest), (1.0, residual)], 0.0);
        }
    }
}
