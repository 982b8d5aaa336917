//! The main loop: when to stop, and which iterate to return.

use super::iterate::Iterate;
use super::program::{Cost, Program};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::solver::banded::Band;
use crate::solver::certificate::TYPICAL_SENSITIVITY;

const MAX_ITERATIONS: usize = 300;
/// An iterate is feasible if no constraint is off by more than this share of its size.
const FEASIBILITY_TOLERANCE: f64 = 1e-11;
/// The samples' multipliers are worth keeping once the complementarity is below this share of the objective.
const NEARLY_SOLVED: f64 = 1e-2;
/// Multipliers start at no more than this multiple of their barriers' weights.
const MAX_START_MULTIPLIER: f64 = 1e8;
/// From this many knots, a quadratic program that ends infeasible is solved again from larger multipliers.
const MIN_KNOTS_FOR_RESTART: f64 = 1000.0;

/// When to stop: `duality gap ≤ relative·|objective| + absolute`.
#[derive(Clone, Copy)]
pub(in crate::solver) struct Accuracy {
    pub relative: f64,
    pub absolute: f64,
}

/// The best iterate. Where the arithmetic gave out, it can be slightly infeasible.
#[derive(Default)]
pub(in crate::solver) struct Solution {
    /// A band vector: the unknowns, then spare room.
    pub point: Vec<f64>,
    /// The multipliers of the program's extras, and of its samples unless the method ended far from a solution.
    pub extras: Vec<f64>,
    pub samples: Vec<f64>,
    is_feasible: bool,
}

/// Minimises from `start`, a band vector. Returns `None` if the constraints contradict each other.
pub(in crate::solver) fn minimise(program: &Program, start: Vec<f64>, accuracy: Accuracy) -> Result<Option<Solution>> {
    // A shape passes a pull along its whole run, so its multipliers can reach the square of the knots. They shrink
    // quickly but grow slowly. A high start costs a quadratic program digits, so that tries a lower one first.
    let knots = program.unknowns as f64 / 2.0;
    if matches!(program.cost, Cost::Quadratic { .. }) {
        match converge(program, start.clone(), accuracy, knots)? {
            Some(Solution { is_feasible: false, .. }) if knots >= MIN_KNOTS_FOR_RESTART => {}
            solved => return Ok(solved),
        }
    }
    let solve = || converge(program, start, accuracy, (knots * knots).min(MAX_START_MULTIPLIER));
    // From outside the pool, each of the many short passes would have to wake it.
    if program.is_shared_out() { rayon::scope(|_| solve()) } else { solve() }
}

fn converge(program: &Program, start: Vec<f64>, accuracy: Accuracy, pull: f64) -> Result<Option<Solution>> {
    let (mut iterate, mut best) = (Iterate::new(program, start, pull), Solution::default());
    let (mut least_doubt, mut was_feasible, mut idle) = (f64::INFINITY, false, 0);
    for _ in 0..MAX_ITERATIONS {
        checkpoint();
        let totals = iterate.assemble();
        let goal = accuracy.relative * totals.objective.abs() + accuracy.absolute;
        let gap = (totals.objective - totals.lagrangian).abs() + TYPICAL_SENSITIVITY * totals.dual_infeasibility;
        let doubt = gap.max(totals.complementarity) + totals.violation * program.unknowns as f64;
        if !(gap + totals.complementarity).is_finite() {
            break;
        }
        let is_feasible = totals.violation <= FEASIBILITY_TOLERANCE * iterate.size();
        let is_solved = is_feasible && gap <= goal;
        if doubt < least_doubt || is_solved {
            best.point.clone_from(&iterate.point);
            best.is_feasible = is_feasible;
            iterate.rows.write_extra_multipliers(&mut best.extras);
            best.samples.clear();
            if totals.complementarity <= NEARLY_SOLVED * totals.objective || is_solved {
                iterate.rows.write_sample_multipliers(&mut best.samples);
            }
        }
        if is_solved {
            break;
        }
        if !is_feasible && iterate.proves_infeasible() {
            return Ok(None);
        }
        // Once rounding dominates, μ goes on falling while the gap and the violation do not. Stop after a few such
        // iterations.
        was_feasible |= is_feasible;
        idle = if doubt > 0.9 * least_doubt && totals.complementarity < 0.01 * doubt { idle + 1 } else { 0 };
        if idle >= if was_feasible { 3 } else { 30 } {
            break;
        }
        least_doubt = least_doubt.min(doubt);
        iterate.step(&totals, 0.01 * goal);
    }
    if best.point.is_empty() {
        return Err(Error::solver("the interior-point method overflowed"));
    }
    let mut point = Band::vector(program.unknowns);
    point[..program.unknowns].copy_from_slice(&best.point[..program.unknowns]);
    Ok(Some(Solution { point, ..best }))
}
