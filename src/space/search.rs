//! What a space gets to work with: one span's samples, and the norm's solver on them.

use std::fmt;

use super::frame::Frame;
use crate::error::{Error, Result};
use crate::norm::{Norm, error_of};
use crate::options::Options;
use crate::problem::Samples;
use crate::report::Status;
use crate::solver::{Constraint, Outcome, Problem, Solver};

/// Fits one span of knots under any constraints that a [`Space`](crate::Space) cares to try.
pub struct Search<'a> {
    pub(crate) problem: &'a Problem<'a>,
    pub(super) norm: &'a dyn Norm,
    pub(super) options: Options,
    pub(super) solves: u64,
    pub(crate) frame: Frame,
    knots: &'a [f64],
    solver: Option<Box<dyn Solver + 'a>>,
    /// The space's own constraints, in local coordinates, followed by those of the current solve.
    constraints: Vec<Constraint>,
    standing: usize,
    /// Errors closer than this differ by rounding alone.
    pub(super) resolution: f64,
    /// No search goes on to improve an error below this, proven or not: solvers of smooth losses are no finer.
    pub(super) negligible: f64,
}

/// Which solver to use: the norm's own, or its [relaxation](Solver::relaxation).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Grade {
    Exact,
    Rough,
}

/// The best spline under some constraints, and what is proven about it.
#[derive(Debug, Clone)]
pub struct Candidate {
    pub(crate) coefficients: Vec<f64>,
    pub(crate) error: f64,
    pub(crate) lower_bound: Option<f64>,
    pub(crate) out_of_budget: bool,
}

impl Candidate {
    /// The error on the span's samples.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// A proven bound on the least error, if the solver gave one.
    pub fn lower_bound(&self) -> Option<f64> {
        self.lower_bound
    }

    /// The result over the union of two sets: the better spline, with the bound that holds for both.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        let lower_bound = self.lower_bound.zip(other.lower_bound).map(|(a, b)| a.min(b));
        let out_of_budget = self.out_of_budget || other.out_of_budget;
        Self { lower_bound, out_of_budget, ..if other.error < self.error { other } else { self } }
    }
}

impl<'a> Search<'a> {
    /// Runs `task` on a search of these samples, with `standing` constraints in their units on every solve.
    pub(crate) fn run<R>(
        knots: &[f64],
        samples: &Samples,
        standing: &[Constraint],
        norm: &dyn Norm,
        options: Options,
        task: impl FnOnce(&mut Search) -> Result<R>,
    ) -> Result<R> {
        let (frame, problem) = Frame::localise(knots, samples);
        let error_at = |size: f64| norm.accumulate(0.0, norm.loss(size).max(norm.loss(-size)), problem.total_weight);
        let (resolution, typical) = (error_at(1e-9 * problem.scale + problem.noise), error_at(problem.scale));
        if !problem.scale.is_finite() || typical == f64::INFINITY {
            return Err(Error::Overflow { x: knots[0] });
        }
        let mut search = Search {
            problem: &problem,
            norm,
            options,
            solves: 0,
            frame,
            knots,
            solver: None,
            constraints: Vec::new(),
            standing: standing.len(),
            resolution: if resolution > 0.0 { resolution } else { 1e-9 * typical },
            negligible: error_at(1e-6 * problem.scale).min(1e-12 * typical),
        };
        search.constraints = search.localise(standing)?;
        task(&mut search)
    }

    /// The span's knots, in the data's units.
    pub fn knots(&self) -> &[f64] {
        self.knots
    }

    /// The best spline that meets these constraints and the space's own; `None` if there is none.
    ///
    /// Constraints are in the data's units, and count knots from the start of the span.
    pub fn solve(&mut self, constraints: &[Constraint]) -> Result<Option<Candidate>> {
        let constraints = self.localise(constraints)?;
        self.candidate(&constraints)
    }

    pub(super) fn candidate(&mut self, constraints: &[Constraint]) -> Result<Option<Candidate>> {
        let mut coefficients = vec![0.0; self.problem.unknowns()];
        let lower_bound = match self.solve_local(Grade::Exact, constraints, &mut coefficients)? {
            Outcome::Bounded(bound) => Some(bound),
            Outcome::Unproven => None,
            Outcome::Infeasible => return Ok(None),
        };
        if !self.meets(constraints, &coefficients) {
            return Err(self.failure("its answer breaks a constraint"));
        }
        let error = self.error(&coefficients);
        if !error.is_finite() {
            return Err(self.failure("the loss of its answer is not finite"));
        }
        let lower_bound = lower_bound.map(|bound| bound.clamp(0.0, error.max(0.0)));
        Ok(Some(Candidate { coefficients, error, lower_bound, out_of_budget: false }))
    }

    fn localise(&self, constraints: &[Constraint]) -> Result<Vec<Constraint>> {
        constraints
            .iter()
            .map(|given| given.check(self.knots).map(|()| self.frame.constraint(self.knots, given)))
            .collect()
    }

    fn failure(&self, reason: &str) -> Error {
        Error::solver(format!("{reason}, between x = {} and x = {}", self.knots[0], self.knots[self.knots.len() - 1]))
    }

    pub(super) fn solver(&mut self, grade: Grade) -> Option<&mut dyn Solver> {
        let (norm, problem) = (self.norm, self.problem);
        let exact = self.solver.get_or_insert_with(|| norm.solver(problem)).as_mut();
        if grade == Grade::Rough { exact.relaxation() } else { Some(exact) }
    }

    pub(crate) fn standing(&self) -> &[Constraint] {
        &self.constraints[..self.standing]
    }

    pub(super) fn solve_local(
        &mut self,
        grade: Grade,
        constraints: &[Constraint],
        coefficients: &mut [f64],
    ) -> Result<Outcome> {
        self.solves += 1;
        let mut all = std::mem::take(&mut self.constraints);
        let rows = if all.is_empty() {
            constraints
        } else {
            all.extend_from_slice(constraints);
            &all
        };
        let outcome = match self.solver(grade) {
            Some(solver) => solver.solve(rows, coefficients),
            None => Err(Error::solver("it has no relaxation")),
        };
        all.truncate(self.standing);
        self.constraints = all;
        match outcome {
            Err(Error::Solver { reason }) => Err(self.failure(&reason)),
            Ok(Outcome::Infeasible) | Err(_) => outcome,
            Ok(Outcome::Bounded(bound)) if bound.is_nan() => Err(self.failure("its bound is NaN")),
            Ok(_) if coefficients.iter().any(|value| !value.is_finite()) => {
                Err(self.failure("its answer is not finite"))
            }
            // Give up what the solver's own tolerances may have added.
            Ok(Outcome::Bounded(bound)) => Ok(Outcome::Bounded(bound - self.resolution / 2.0)),
            Ok(_) => outcome,
        }
    }

    pub(super) fn error(&self, coefficients: &[f64]) -> f64 {
        error_of(self.problem, self.norm, coefficients)
    }

    /// Whether the coefficients meet these constraints and the standing ones, to within rounding.
    pub(super) fn meets(&self, constraints: &[Constraint], coefficients: &[f64]) -> bool {
        self.standing().iter().chain(constraints).all(|constraint| {
            let size = |(index, weight): (usize, f64)| {
                let unit = if index % 2 == 0 { 1.0 } else { 1.0 / self.problem.reach(index / 2) };
                weight.abs() * (coefficients[index].abs() + unit * self.problem.scale)
            };
            constraint.violation(coefficients) <= 1e-8 * constraint.terms().map(size).sum::<f64>()
        })
    }

    /// How far above a bound an error of this size may be, and still count as optimal.
    pub(crate) fn tolerance(&self, error: f64) -> f64 {
        self.options.gap * error.max(0.0) + self.resolution
    }

    /// The error that lies beyond 300 times the upper quartile of the residuals.
    ///
    /// One wild sample can be most of a span's error. A gap relative to that would accept any curve at all.
    pub(super) fn outlier_error(&self, coefficients: &[f64]) -> f64 {
        let mut residuals = Vec::with_capacity(self.problem.targets.len());
        self.problem.for_each_residual(coefficients, |_, residual| residuals.push(residual));
        let mut sizes: Vec<f64> = residuals.iter().step_by(1 + residuals.len() / 64).map(|r| r.abs()).collect();
        let quartile = 3 * sizes.len() / 4;
        let cap = 300.0 * *sizes.select_nth_unstable_by(quartile, f64::total_cmp).1;
        let beyond = residuals.iter().enumerate().filter(|(_, residual)| residual.abs() > cap);
        beyond.fold(0.0, |total, (sample, &residual)| {
            let excess = self.norm.loss(residual) - self.norm.loss(cap.copysign(residual));
            self.norm.accumulate(total, excess, self.problem.weight(sample))
        })
    }

    pub(crate) fn status(&self, candidate: &Candidate) -> Status {
        match candidate.lower_bound {
            Some(bound) if candidate.error - bound <= self.tolerance(candidate.error) * (1.0 + 1e-9) => Status::Optimal,
            _ if candidate.out_of_budget => Status::Budget,
            _ => Status::Unproven,
        }
    }

    pub(crate) fn solves(&self) -> u64 {
        self.solves
    }

    pub(crate) fn in_data_units(&self, mut coefficients: Vec<f64>) -> Result<Vec<f64>> {
        crate::error::check_length("the candidate", self.problem.unknowns(), coefficients.len())?;
        self.frame.to_data(self.knots, &mut coefficients);
        Ok(coefficients)
    }
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Search")
            .field("knots", &self.knots)
            .field("solves", &self.solves)
            .finish_non_exhaustive()
    }
}
