//! What a space gets to work with: one span's samples, and the norm's solver on them.

use std::fmt;

use super::frame::Frame;
use super::winsorising::Monitor;
use super::{Candidate, Space};
use crate::error::{Error, Result, check_length, short};
use crate::memory;
use crate::norm::{Norm, solver_for};
use crate::problem::Samples;
use crate::proof::{Measure, OptimalityTolerance};
use crate::solver::quadratic::nearest_feasible;
use crate::solver::{Constraint, Outcome, Problem, Solver, Term};
use crate::space::Options;

/// An answer breaks a constraint if it misses by more than this share of the terms.
const VIOLATION_TOLERANCE: f64 = 1e-8;
/// A problem's scale is at least this share of the distance from its samples to its constraints.
const MIN_SCALE_OF_CONSTRAINTS: f64 = 1e-2;

/// Fits one span of knots under any constraints that a [`Space`] cares to try.
pub struct Search<'a> {
    pub(crate) problem: &'a Problem<'a>,
    pub(super) norm: &'a dyn Norm,
    pub(super) options: Options,
    pub(crate) optimality: OptimalityTolerance,
    pub(super) solves: u64,
    pub(crate) frame: Frame,
    knots: &'a [f64],
    samples: &'a Samples<'a>,
    /// The space's own constraints, in the data's units.
    given: Vec<Constraint>,
    solver: Option<Box<dyn Solver + 'a>>,
    /// The space's own constraints, in local coordinates, followed by those of the current solve.
    local: Vec<Constraint>,
    standing: usize,
    pub(super) monitor: Monitor,
}

/// Which solver to use: the norm's own, or its [relaxation](Solver::relaxation).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fidelity {
    Exact,
    Relaxed,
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
        memory::check(knots.len(), memory::AT_ONCE + memory::CONSTRAINT * (standing.len() / knots.len()))?;
        let (frame, mut problem) = Frame::localise(knots, samples);
        problem.deadline = options.deadline;
        let constraints = localise(&frame, knots, standing)?;
        if !constraints.is_empty() {
            let distance = problem.largest_violation(&constraints, &vec![0.0; problem.unknowns()]);
            problem.scale = problem.scale.max(MIN_SCALE_OF_CONSTRAINTS * distance);
        }
        let optimality = OptimalityTolerance::new(&problem, norm, options.gap);
        if !problem.scale.is_finite() || optimality.resolution == f64::INFINITY {
            return Err(Error::Overflow { x: knots[0] });
        }
        let (problem, given, standing) = (&problem, standing.to_vec(), standing.len());
        task(&mut Search {
            problem,
            norm,
            options,
            optimality,
            solves: 0,
            frame,
            knots,
            samples,
            given,
            solver: None,
            local: constraints,
            standing,
            monitor: Monitor::default(),
        })
    }

    /// The span's knots, in the data's units.
    pub fn knots(&self) -> &[f64] {
        self.knots
    }

    /// The best spline that meets these constraints and the space's own; `None` if there is none.
    ///
    /// Constraints are in the data's units, and count knots from the start of the span.
    ///
    /// # Errors
    /// A constraint is invalid, or the solver fails.
    pub fn solve(&mut self, constraints: &[Constraint]) -> Result<Option<Candidate>> {
        let constraints = localise(&self.frame, self.knots, constraints)?;
        self.candidate(&constraints)
    }

    /// The same among the members of another space. A union of polyhedra is intersected with F_x by calling this with
    /// `Interpolants(L1)` for each of them.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), or the other space's search fails.
    pub fn solve_in(&mut self, space: &(impl Space + ?Sized), constraints: &[Constraint]) -> Result<Option<Candidate>> {
        let (added, before) = ([&space.constraints(self.knots)?, constraints].concat(), self.standing);
        self.local.extend(localise(&self.frame, self.knots, &added)?);
        self.given.extend(added);
        self.standing = self.given.len();
        let found = space.search(self);
        self.standing = before;
        self.local.truncate(before);
        self.given.truncate(before);
        found
    }

    /// Whether the fit's [time limit](crate::Approximator::with_time_limit) has passed. A search of your own should
    /// then return the best that it has.
    pub fn is_out_of_time(&self) -> bool {
        self.problem.deadline.has_passed()
    }

    /// The span's samples, for a search of your own.
    pub fn samples(&self) -> &'a Samples<'a> {
        self.samples
    }

    /// The span's [terms](crate::Objective::terms), on coefficients in the data's units. They count knots from its
    /// start.
    pub fn terms(&self) -> &'a [Term] {
        self.samples.terms()
    }

    /// The norm that measures them.
    pub fn norm(&self) -> &'a dyn Norm {
        self.norm
    }

    /// The constraints that every answer must meet, in the data's units.
    pub fn constraints(&self) -> &[Constraint] {
        &self.given
    }

    /// A candidate's `value₀, slope₀, value₁, slope₁, …`, in the data's units.
    pub fn coefficients(&self, candidate: &Candidate) -> Vec<f64> {
        let mut coefficients = candidate.coefficients.clone();
        self.frame.to_data(self.knots, &mut coefficients);
        coefficients
    }

    /// Makes a candidate of coefficients that you found yourself; `None` if they break a constraint or are not finite.
    ///
    /// It takes the bound of `relaxed`, which must be the best of a set that holds all of your space.
    ///
    /// # Errors
    /// The number of coefficients is wrong.
    pub fn offer(&self, coefficients: &[f64], relaxed: &Candidate) -> Result<Option<Candidate>> {
        check_length("coefficients", self.problem.unknowns(), coefficients.len())?;
        let coefficients = self.in_local_units(coefficients);
        let measure = self.measure(&coefficients);
        let is_valid = coefficients.iter().chain([&measure.error]).all(|value| value.is_finite())
            && self.meets(&[], &coefficients);
        let lower_bound = self.optimality.credible(relaxed.lower_bound, measure.error);
        Ok(is_valid.then_some(Candidate::new(coefficients, measure, lower_bound, false)))
    }

    /// The coefficients nearest to these that meet the constraints and the space's own. All are in the data's units.
    pub(super) fn nearest(&self, constraints: &[Constraint], coefficients: &[f64]) -> Option<Vec<f64>> {
        let rows = [self.standing(), &localise(&self.frame, self.knots, constraints).ok()?].concat();
        let mut nearest = nearest_feasible(self.problem, &rows, &self.in_local_units(coefficients)).ok()??;
        self.frame.to_data(self.knots, &mut nearest);
        Some(nearest)
    }

    pub(super) fn candidate(&mut self, constraints: &[Constraint]) -> Result<Option<Candidate>> {
        let mut coefficients = vec![0.0; self.problem.unknowns()];
        let lower_bound = match self.solve_local(Fidelity::Exact, constraints, &mut coefficients)? {
            Outcome::Bounded(bound) => Some(bound),
            Outcome::Unproven | Outcome::CutOff(_) => None,
            Outcome::Infeasible => return Ok(None),
        };
        if !self.meets(constraints, &coefficients) {
            return Err(self.failure("its answer breaks a constraint"));
        }
        let measure = self.measure(&coefficients);
        if !measure.error.is_finite() {
            return Err(self.failure("the loss of its answer is not finite"));
        }
        let lower_bound = self.optimality.credible(lower_bound, measure.error);
        Ok(Some(Candidate::new(coefficients, measure, lower_bound, false)))
    }

    fn failure(&self, reason: &str) -> Error {
        Error::solver(format!(
            "{reason}, between x = {} and x = {}",
            short(&self.knots[0]),
            short(&self.knots[self.knots.len() - 1])
        ))
    }

    pub(super) fn solver(&mut self, fidelity: Fidelity) -> Option<&mut dyn Solver> {
        let (norm, problem) = (self.norm, self.problem);
        let exact = self.solver.get_or_insert_with(|| solver_for(norm, problem)).as_mut();
        // The monitor admits only bounds that are very near their error, and a relaxation's are not.
        if fidelity == Fidelity::Relaxed { exact.relaxation().filter(|_| self.monitor.is_idle()) } else { Some(exact) }
    }

    /// See [`Solver::aim`]. Solves stay exact while the monitor needs tight bounds.
    pub(super) fn aim(&mut self, gap: f64, cutoff: f64) {
        let (may_stop_early, cutoff) =
            (self.monitor.is_idle(), 2.0 * cutoff - self.optimality.discounted(cutoff.min(f64::MAX)));
        self.solver(Fidelity::Exact).filter(|_| may_stop_early).into_iter().for_each(|solver| solver.aim(gap, cutoff));
    }

    pub(crate) fn standing(&self) -> &[Constraint] {
        &self.local[..self.standing]
    }

    pub(super) fn solve_local(
        &mut self,
        fidelity: Fidelity,
        constraints: &[Constraint],
        coefficients: &mut [f64],
    ) -> Result<Outcome> {
        self.solves += 1;
        let mut all = std::mem::take(&mut self.local);
        let rows = if all.is_empty() {
            constraints
        } else {
            all.extend_from_slice(constraints);
            &all
        };
        let outcome = match self.solver(fidelity) {
            Some(solver) => solver.solve(rows, coefficients),
            None => Err(Error::solver("it has no relaxation")),
        };
        all.truncate(self.standing);
        self.local = all;
        match outcome {
            Err(Error::Solver { reason }) => Err(self.failure(&reason)),
            Ok(Outcome::Infeasible) | Err(_) => outcome,
            Ok(Outcome::Bounded(bound) | Outcome::CutOff(bound)) if bound.is_nan() => {
                Err(self.failure("its bound is NaN"))
            }
            Ok(Outcome::CutOff(bound)) => Ok(Outcome::CutOff(self.optimality.discounted(bound))),
            Ok(_) if coefficients.iter().any(|value| !value.is_finite()) => {
                Err(self.failure("its answer is not finite"))
            }
            Ok(Outcome::Bounded(bound)) if !self.carries_over(bound, coefficients) => Ok(Outcome::Unproven),
            Ok(Outcome::Bounded(bound)) => Ok(Outcome::Bounded(self.optimality.discounted(bound))),
            Ok(_) => outcome,
        }
    }

    pub(crate) fn measure(&self, coefficients: &[f64]) -> Measure {
        Measure::of(self.problem, self.norm, coefficients)
    }

    /// What searches of this one's blocks inherit from it.
    pub(super) fn parent(&self) -> Parent<'a> {
        Parent { norm: self.norm, options: self.options, monitor: self.monitor.clone() }
    }

    /// The bound to use where this search has proven none. An error is never negative, but that of a restated problem
    /// may say nothing about the true one.
    pub(super) fn trivial_bound(&self) -> f64 {
        if self.monitor.carryover().has_failed { f64::NEG_INFINITY } else { 0.0 }
    }

    fn carries_over(&mut self, bound: f64, coefficients: &[f64]) -> bool {
        let (problem, norm) = (self.problem, self.norm);
        self.monitor.admits(problem, coefficients, || Measure::of(problem, norm, coefficients).error - bound)
    }

    /// Whether the coefficients meet these constraints and the standing ones, to within rounding.
    pub(super) fn meets(&self, constraints: &[Constraint], coefficients: &[f64]) -> bool {
        [self.standing(), constraints].iter().all(|rows| self.problem.meets(rows, coefficients, VIOLATION_TOLERANCE))
    }

    pub(crate) fn solves(&self) -> u64 {
        self.solves
    }

    /// The coefficients as the caller gets them: in the data's units, and rounded to the caller's float.
    pub(crate) fn in_data_units(&self, mut coefficients: Vec<f64>) -> Result<Vec<f64>> {
        check_length("the candidate", self.problem.unknowns(), coefficients.len())?;
        self.frame.to_data(self.knots, &mut coefficients);
        Ok(coefficients.into_iter().map(self.options.round).collect())
    }

    pub(crate) fn in_local_units(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut local = coefficients.to_vec();
        self.frame.to_local(self.knots, &mut local);
        local
    }
}

/// The part of a search that threads can share, to start searches of its blocks. Those take its local coordinates as
/// their data.
pub(super) struct Parent<'a> {
    pub norm: &'a dyn Norm,
    pub options: Options,
    monitor: Monitor,
}

impl Parent<'_> {
    /// As [`Search::run`].
    pub fn run<R>(
        &self,
        knots: &[f64],
        samples: &Samples,
        standing: &[Constraint],
        task: impl FnOnce(&mut Search) -> Result<R>,
    ) -> Result<R> {
        Search::run(knots, samples, standing, self.norm, self.options, |search| {
            search.monitor = self.monitor.localised(knots, &search.frame);
            task(search).inspect(|_| self.monitor.absorb(&search.monitor))
        })
    }
}

fn localise(frame: &Frame, knots: &[f64], constraints: &[Constraint]) -> Result<Vec<Constraint>> {
    constraints.iter().map(|given| given.check(knots).map(|()| frame.constraint(knots, given))).collect()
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
