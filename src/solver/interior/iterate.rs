//! One iterate of the method, and the predictor-corrector step to the next.

use super::program::{Cost, Program};
use super::rows::Rows;
use super::samples::Inputs;
use super::visitors::{Assemble, Correct, Predict, Start, Tally};
use crate::numeric::lanes::Lanes;
use crate::solver::banded::{Band, Riccati};

/// The start assumes a typical residual of at least this, so that it is strictly interior even if it fits exactly.
const MIN_START_RESIDUAL: f64 = 1e-6;
/// The diagonal is raised by this times μ. Where the optimum is not unique, the barrier alone would push the point ever
/// further out.
const PROXIMAL_WEIGHT: f64 = 1e-6;
/// In a minimax fit, the pivot of the unknown largest residual keeps at least this fraction of its diagonal entry.
const MIN_PIVOT: f64 = 1e-15;
/// The constraints contradict each other if they rule out every point up to this many times the iterate's size.
const FARKAS_REACH: f64 = 1e4;

/// What one pass learns about the iterate.
pub(super) struct Totals {
    pub objective: f64,
    /// `Σ multiplier·residual`, plus the smooth part of the objective.
    pub lagrangian: f64,
    /// How much the dual residual could change the Lagrangian near the point.
    pub dual_infeasibility: f64,
    pub violation: f64,
    pub complementarity: f64,
    barrier_weight: f64,
}

pub(super) struct Iterate<'a> {
    program: &'a Program<'a>,
    pub rows: Rows<'a>,
    pub point: Vec<f64>,
    matrix: Band,
    /// If the program keeps its bends apart, this solves in place of the matrix's own factors.
    riccati: Option<Riccati<'a>>,
    /// For the largest residual: its column of the matrix, and that column after a solve. Empty otherwise.
    border: Vec<f64>,
    solved_border: Vec<f64>,
    dual_residual: Vec<f64>,
    predictor: Vec<f64>,
    corrector: Vec<f64>,
}

impl<'a> Iterate<'a> {
    /// The constraints' multipliers start at about `pull` times their barriers' weights. Under a shape constraint they
    /// end up large, since each one balances the samples along a whole run of active constraints.
    pub fn new(program: &'a Program<'a>, start: Vec<f64>, pull: f64) -> Self {
        let (unknowns, mut rows, mut point) = (program.size(), Rows::of(program), program.with_bends(start));
        let start = rows.pass(&Start { spread: 1.0, slack: 1.0 }, Inputs { point: &point, steps: [] }, [], None);
        let largest = start.violation.largest();
        let (spread, border) = match program.cost {
            Cost::Pinball(..) => ((start.cost.sum() / start.barrier_weight.sum()).max(MIN_START_RESIDUAL), Vec::new()),
            Cost::Quadratic { .. } => (1.0, Vec::new()),
            Cost::Largest(_) => {
                point[program.largest()] = 1.5 * largest + MIN_START_RESIDUAL;
                (0.5 * largest + MIN_START_RESIDUAL, Band::vector(unknowns))
            }
        };
        let is_constrained = program.extras.iter().any(|extra| extra.is_constraint);
        let (slack, pull) = if is_constrained { (spread.max(1.0), pull) } else { (spread, 1.0) };
        rows.pass(&Start { spread: pull * slack, slack }, Inputs { point: &point, steps: [] }, [], None);
        rows.stiffen_equalities(spread);
        Self {
            program,
            rows,
            point,
            matrix: Band::zero(unknowns),
            riccati: (!program.widths.is_empty()).then(|| Riccati::new(&program.widths)),
            solved_border: border.clone(),
            border,
            dual_residual: Band::vector(unknowns),
            predictor: Band::vector(unknowns),
            corrector: Band::vector(unknowns),
        }
    }

    pub fn size(&self) -> f64 {
        self.point.iter().fold(1.0, |size: f64, value| size.max(value.abs()))
    }

    /// Builds the Newton matrix, the predictor's right-hand side and the dual residual.
    pub fn assemble(&mut self) -> Totals {
        match self.program.cost {
            Cost::Quadratic { hessian, .. } => self.matrix.copy_from(hessian),
            _ => self.matrix.clear(),
        }
        self.border.fill(0.0);
        let (inputs, matrix) =
            (Inputs { point: &self.point, steps: [] }, Some((&mut self.matrix, &mut self.border[..])));
        let tally = self.rows.pass(&Assemble, inputs, [&mut self.dual_residual, &mut self.predictor], matrix);
        let smooth = match self.program.cost {
            Cost::Pinball(..) => 0.0,
            Cost::Largest(problem) => {
                self.dual_residual[self.program.largest()] -= problem.intervals() as f64;
                problem.intervals() as f64 * self.point[self.program.largest()]
            }
            Cost::Quadratic { hessian, gradient } => {
                hessian.times(&self.point, &mut self.corrector);
                let mut value = 0.0;
                for i in 0..self.program.unknowns {
                    self.dual_residual[i] -= gradient[i] + self.corrector[i];
                    value += self.point[i] * (0.5 * self.corrector[i] + gradient[i]);
                }
                value
            }
        };
        self.predictor.iter_mut().zip(&self.dual_residual).for_each(|(entry, residual)| *entry += residual);
        let dual_residual = self.program.folded(&self.dual_residual);
        let on_point = dual_residual.iter().zip(&self.point).map(|(residual, at)| residual.abs() * (1.0 + at.abs()));
        Totals {
            objective: tally.cost.sum() + smooth,
            lagrangian: tally.lagrangian.sum() + smooth,
            dual_infeasibility: on_point.sum(),
            violation: tally.violation.largest(),
            complementarity: tally.complementarity.sum(),
            barrier_weight: tally.barrier_weight.sum(),
        }
    }

    fn solve_band(&self, vector: &mut [f64]) {
        match &self.riccati {
            Some(riccati) => riccati.solve(vector),
            None => self.matrix.solve(vector),
        }
    }

    fn solve(&self, vector: &mut [f64]) {
        let (largest, unknowns) = (self.program.largest(), self.program.unknowns);
        let on_largest = std::mem::take(&mut vector[largest]);
        self.solve_band(vector);
        if !self.border.is_empty() {
            let along = |other: &[f64]| self.border[..unknowns].iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
            let pivot = (self.border[largest] - along(&self.solved_border)).max(MIN_PIVOT * self.border[largest]);
            let rise = (on_largest - along(vector)) / pivot;
            vector.iter_mut().zip(&self.solved_border).for_each(|(entry, border)| *entry -= rise * border);
            vector[largest] = rise;
        }
    }

    /// `floor` is the complementarity below which there is nothing to gain.
    pub fn step(&mut self, totals: &Totals, floor: f64) {
        let per_weight = if totals.barrier_weight > 0.0 { 1.0 / totals.barrier_weight } else { 0.0 };
        let mu = totals.complementarity * per_weight;
        self.matrix.raise_diagonal(PROXIMAL_WEIGHT * mu);
        match &mut self.riccati {
            Some(riccati) => riccati.factor(&self.matrix),
            None => self.matrix.factor(),
        }
        if let Some((_, column)) = self.border.split_last() {
            let mut solved = std::mem::take(&mut self.solved_border);
            solved[..column.len()].copy_from_slice(column);
            self.solve_band(&mut solved);
            self.solved_border = solved;
        }
        let (mut predictor, mut corrector) = (std::mem::take(&mut self.predictor), std::mem::take(&mut self.corrector));
        self.solve(&mut predictor);

        let (inputs, mut centring) =
            (Inputs { point: &self.point, steps: [&predictor] }, std::mem::take(&mut self.dual_residual));
        let tally = self.rows.pass(&Predict, inputs, [&mut corrector, &mut centring], None);
        let ([primal, dual], rates) = (self.step_lengths(&tally, 1.0), tally.rates.map(Lanes::sum));
        let predicted = totals.complementarity + primal * rates[0] + dual * rates[1] + primal * dual * rates[2];
        let ratio = (predicted / totals.complementarity.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        // With no constraints or penalties, longer steps and more centring are safe, and save a fifth of the
        // iterations.
        let is_plain = matches!(self.program.cost, Cost::Pinball(..)) && self.program.extras.is_empty();
        let (sigma, least_share) = if is_plain { (ratio.powi(2), 0.97) } else { (ratio.powi(3), 0.9) };
        let target = (sigma * mu).max(floor * per_weight);
        corrector.iter_mut().zip(&centring).for_each(|(entry, centring)| *entry += target * centring);
        self.solve(&mut corrector);

        let inputs = Inputs { point: &self.point, steps: [&predictor, &corrector] };
        let tally = self.rows.pass(&Correct::<false> { target, lengths: [0.0; 2] }, inputs, [], None);
        let lengths @ [primal, _] = self.step_lengths(&tally, (1.0 - ratio).clamp(least_share, 0.995));
        self.rows.pass(&Correct::<true> { target, lengths }, inputs, [], None);
        for (value, (first, second)) in self.point.iter_mut().zip(predictor.iter().zip(&corrector)) {
            *value += primal * (first + second);
        }
        (self.predictor, self.corrector, self.dual_residual) = (predictor, corrector, centring);
        self.rows.stiffen_equalities(mu);
    }

    /// The primal and dual α: a share of the way to the nearest boundary, and at most 1.
    fn step_lengths(&self, tally: &Tally, share: f64) -> [f64; 2] {
        let [primal, dual] = tally.inverse_steps.map(|inverse| share / inverse.largest().max(share));
        if matches!(self.program.cost, Cost::Quadratic { .. }) { [primal.min(dual); 2] } else { [primal, dual] }
    }

    /// Farkas's certificate: the constraints' rows cancel, yet their targets have a positive sum.
    pub fn proves_infeasible(&self) -> bool {
        let (mut multipliers, mut rows, mut targets) = (Vec::new(), vec![0.0; self.point.len()], 0.0);
        self.rows.write_extra_multipliers(&mut multipliers);
        for (extra, multiplier) in self.program.extras.iter().zip(multipliers).filter(|(extra, _)| extra.is_constraint)
        {
            extra.add_to(&mut rows, multiplier);
            targets += multiplier * extra.target;
        }
        targets > 1.0
            && targets
                > FARKAS_REACH * self.size() * self.program.folded(&rows).iter().map(|sum| sum.abs()).sum::<f64>()
    }
}
