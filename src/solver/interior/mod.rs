//! Mehrotra's predictor-corrector method on a band, for linear and quadratic programs of any length.
//!
//! An iteration is linear in the rows. It keeps three numbers for each, and recomputes their steps in every pass.

mod cell;
mod lanes;
mod program;
mod rows;
mod samples;
mod visitors;

pub(super) use program::{Cost, Program};

use super::band::Band;
use crate::error::{Error, Result};
use rows::Rows;
use samples::Inputs;
use visitors::{Assemble, Correct, Predict, Start};

const MAX_ITERATIONS: usize = 300;

/// When to stop: `objective − bound ≤ relative·|objective| + absolute`.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    pub relative: f64,
    pub absolute: f64,
}

pub(super) struct Solution {
    /// A band vector: the unknowns, then spare room.
    pub point: Vec<f64>,
    pub bound: Option<f64>,
    /// `Σ multiplier·row` over the constraints, and `Σ multiplier·target`.
    pub reaction: (Vec<f64>, f64),
}

/// What one pass learns about the iterate.
struct Totals {
    objective: f64,
    /// `Σ multiplier·residual`, plus the smooth part of the objective.
    lagrangian: f64,
    violation: f64,
    complementarity: f64,
    barrier_weight: f64,
}

struct Iterate<'a> {
    program: &'a Program<'a>,
    rows: Rows<'a>,
    point: Vec<f64>,
    matrix: Band,
    /// For the largest residual: its column of the matrix, and that column after a solve. Empty otherwise.
    border: Vec<f64>,
    solved_border: Vec<f64>,
    imbalance: Vec<f64>,
    predictor: Vec<f64>,
    corrector: Vec<f64>,
}

/// Minimises from `start`, a band vector. Returns `None` if the constraints contradict each other.
pub(super) fn minimise(program: &Program, start: Vec<f64>, accuracy: Accuracy) -> Result<Option<Solution>> {
    let mut iterate = Iterate::new(program, start);
    let (mut best, mut objective, mut bound): (Option<Solution>, _, Option<f64>) = (None, f64::INFINITY, None);
    let (mut least_doubt, mut idle) = (f64::INFINITY, 0);
    for _ in 0..MAX_ITERATIONS {
        let totals = iterate.assemble();
        let size = iterate.point.iter().fold(1.0, |size: f64, value| size.max(value.abs()));
        // The Lagrangian bounds the optimum where its gradient vanishes. What rounding leaves of that is charged.
        let leak: f64 =
            iterate.imbalance.iter().zip(&iterate.point).map(|(force, at)| force.abs() * (1.0 + at.abs())).sum();
        if !(totals.lagrangian + leak + totals.complementarity).is_finite() {
            break;
        }
        if leak <= 1e-7 * (iterate.program.unknowns as f64 + totals.objective.abs()) {
            bound = Some(bound.unwrap_or(f64::NEG_INFINITY).max(totals.lagrangian - leak));
        }
        let goal = accuracy.relative * totals.objective.abs() + accuracy.absolute;
        let doubt = totals.complementarity + leak + totals.violation * iterate.program.unknowns as f64;
        let is_feasible = totals.violation <= 1e-11 * size;
        if is_feasible && (doubt < least_doubt || totals.objective < objective - goal) {
            objective = totals.objective;
            best = Some(iterate.solution(best));
        }
        if is_feasible && bound.is_some_and(|bound| objective - bound <= goal) {
            break;
        }
        if !is_feasible && iterate.proves_infeasible() {
            return Ok(None);
        }
        // Past the limit of the arithmetic, the barrier falls and nothing else does.
        idle = if doubt > 0.9 * least_doubt && totals.complementarity < 0.01 * doubt { idle + 1 } else { 0 };
        if idle >= if best.is_some() { 3 } else { 30 } {
            break;
        }
        least_doubt = if is_feasible || best.is_none() { least_doubt.min(doubt) } else { least_doubt };
        if best.is_none() && is_feasible {
            least_doubt = f64::INFINITY;
        }
        iterate.step(&totals, 0.01 * goal);
    }
    match best {
        Some(best) => Ok(Some(Solution { bound, ..best })),
        None => Err(Error::solver("the interior-point method found no spline that meets the constraints")),
    }
}

impl<'a> Iterate<'a> {
    fn new(program: &'a Program<'a>, mut point: Vec<f64>) -> Self {
        let (unknowns, mut rows) = (program.unknowns, Rows::of(program));
        let ([total, weight, ..], [largest, _]) = rows.pass(&Start(1.0), Inputs { point: &point, steps: [] }, [], None);
        let (spread, border) = match program.cost {
            Cost::Tilted(..) => ((total / weight).max(1e-6), Vec::new()),
            Cost::Quadratic { .. } => (1.0, Vec::new()),
            Cost::Largest(_) => {
                point[program.level()] = 1.5 * largest + 1e-6;
                (0.5 * largest + 1e-6, Band::vector(unknowns))
            }
        };
        rows.pass(&Start(spread), Inputs { point: &point, steps: [] }, [], None);
        rows.stiffen_equalities(spread);
        Self {
            program,
            rows,
            point,
            matrix: Band::zero(unknowns),
            solved_border: border.clone(),
            border,
            imbalance: Band::vector(unknowns),
            predictor: Band::vector(unknowns),
            corrector: Band::vector(unknowns),
        }
    }

    /// Builds the Newton matrix, the predictor's right-hand side and the gradient of the Lagrangian.
    fn assemble(&mut self) -> Totals {
        match self.program.cost {
            Cost::Quadratic { hessian, .. } => self.matrix.copy_from(hessian),
            _ => self.matrix.clear(),
        }
        self.border.fill(0.0);
        let (inputs, matrix) =
            (Inputs { point: &self.point, steps: [] }, Some((&mut self.matrix, &mut self.border[..])));
        let ([objective, lagrangian, complementarity, barrier_weight], [violation, _]) =
            self.rows.pass(&Assemble, inputs, [&mut self.imbalance, &mut self.predictor], matrix);
        let smooth = match self.program.cost {
            Cost::Tilted(..) => 0.0,
            Cost::Largest(problem) => {
                self.imbalance[self.program.level()] -= problem.intervals() as f64;
                problem.intervals() as f64 * self.point[self.program.level()]
            }
            Cost::Quadratic { hessian, pull } => {
                hessian.times(&self.point, &mut self.corrector);
                let mut value = 0.0;
                for i in 0..self.program.unknowns {
                    self.imbalance[i] += pull[i] - self.corrector[i];
                    value += self.point[i] * (0.5 * self.corrector[i] - pull[i]);
                }
                value
            }
        };
        self.predictor.iter_mut().zip(&self.imbalance).for_each(|(entry, force)| *entry += force);
        Totals {
            objective: objective + smooth,
            lagrangian: lagrangian + smooth,
            violation,
            complementarity,
            barrier_weight,
        }
    }

    fn solve(&self, vector: &mut [f64]) {
        let (level, unknowns) = (self.program.level(), self.program.unknowns);
        let on_level = std::mem::take(&mut vector[level]);
        self.matrix.solve(vector);
        if !self.border.is_empty() {
            let along = |other: &[f64]| self.border[..unknowns].iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
            let pivot = (self.border[level] - along(&self.solved_border)).max(1e-15 * self.border[level]);
            let rise = (on_level - along(vector)) / pivot;
            vector.iter_mut().zip(&self.solved_border).for_each(|(entry, border)| *entry -= rise * border);
            vector[level] = rise;
        }
    }

    /// `floor` is the complementarity below which there is nothing to gain.
    fn step(&mut self, totals: &Totals, floor: f64) {
        // Where the optimum is not unique, the barrier alone would push the point ever further out.
        self.matrix.raise_diagonal(1e-6 * totals.complementarity / totals.barrier_weight.max(1.0));
        self.matrix.factor();
        if let Some((_, column)) = self.border.split_last() {
            self.solved_border[..column.len()].copy_from_slice(column);
            self.matrix.solve(&mut self.solved_border);
        }
        let (mut predictor, mut corrector) = (std::mem::take(&mut self.predictor), std::mem::take(&mut self.corrector));
        self.solve(&mut predictor);

        let inputs = Inputs { point: &self.point, steps: [&predictor] };
        let (rates, strain) = self.rows.pass(&Predict, inputs, [&mut corrector, &mut self.imbalance], None);
        let [primal, dual] = self.lengths(strain, 1.0);
        let predicted = totals.complementarity + primal * rates[0] + dual * rates[1] + primal * dual * rates[2];
        let shrink = (predicted / totals.complementarity.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        // Samples alone bear longer steps at a higher level, which saves a fifth of the iterations.
        let is_plain = matches!(self.program.cost, Cost::Tilted(..)) && self.program.extras.is_empty();
        let (power, least_share) = if is_plain { (2, 0.97) } else { (3, 0.9) };
        let level =
            (shrink.powi(power) * totals.complementarity).max(floor) / totals.barrier_weight.max(f64::MIN_POSITIVE);
        let level = if totals.barrier_weight > 0.0 { level } else { 0.0 };
        corrector.iter_mut().zip(&self.imbalance).for_each(|(entry, centring)| *entry += level * centring);
        self.solve(&mut corrector);

        let inputs = Inputs { point: &self.point, steps: [&predictor, &corrector] };
        let (_, strain) = self.rows.pass(&Correct::<false> { level, lengths: [0.0; 2] }, inputs, [], None);
        let lengths @ [primal, _] = self.lengths(strain, (1.0 - shrink).clamp(least_share, 0.995));
        self.rows.pass(&Correct::<true> { level, lengths }, inputs, [], None);
        for (value, (first, second)) in self.point.iter_mut().zip(predictor.iter().zip(&corrector)) {
            *value += primal * (first + second);
        }
        (self.predictor, self.corrector) = (predictor, corrector);
        self.rows.stiffen_equalities(totals.complementarity / totals.barrier_weight.max(f64::MIN_POSITIVE));
    }

    /// The primal and dual step lengths: a share of the way to the nearest boundary, and at most 1.
    fn lengths(&self, strain: [f64; 2], share: f64) -> [f64; 2] {
        let [primal, dual] = strain.map(|strain| share / strain.max(share));
        if matches!(self.program.cost, Cost::Quadratic { .. }) { [primal.min(dual); 2] } else { [primal, dual] }
    }

    fn reaction(&self, mut force: Vec<f64>) -> (Vec<f64>, f64) {
        force.clear();
        let mut work = 0.0;
        for (extra, multiplier) in self.rows.multipliers() {
            force.resize(self.point.len(), 0.0);
            extra.add_to(&mut force, multiplier);
            work += multiplier * extra.target;
        }
        (force, work)
    }

    /// The current iterate, in the storage of an older one.
    fn solution(&self, old: Option<Solution>) -> Solution {
        let (mut point, force) = old.map(|old| (old.point, old.reaction.0)).unwrap_or_default();
        point.clone_from(&self.point);
        Solution { point, bound: None, reaction: self.reaction(force) }
    }

    /// Farkas's certificate: the constraints' multipliers cancel, yet demand a positive sum.
    fn proves_infeasible(&self) -> bool {
        let (force, work) = self.reaction(Vec::new());
        let size = self.point.iter().fold(1.0, |size: f64, value| size.max(value.abs()));
        work > 1.0 && work > 1e4 * size * force.iter().map(|force| force.abs()).sum::<f64>()
    }
}
