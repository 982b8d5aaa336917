//! The minimax fit on a few knots, by an exchange algorithm. It solves
//!
//! ```text
//! minimise t    subject to |yᵢ − aᵢ·c| ≤ t, and linear constraints on c.
//! ```
//!
//! Most coefficients do not affect the largest residual, so very many fits tie. This takes the one nearest to the
//! least-squares fit, by minimising `t²` plus a tiny multiple of the squared distance to that fit. The dual active-set
//! method solves that strictly convex problem: it adds the most violated sample or constraint until none is left.
//!
//! Invariant: the level `t` only rises, so the solve can stop as soon as it passes the cutoff.
//!
//! Reference: Stiefel, "Note on Jordan elimination, linear programming and Tchebycheff approximation" (1960).

use super::banded::Band;
use super::certificate::{Certifier, ROUNDING};
use super::quadratic::{ActiveSet, BROKEN, LeastSquares, MAX_UNKNOWNS, Sides};
use super::{Constraint, Outcome, Problem, Solver};
use crate::numeric::cubic::hermite_weights;
use crate::numeric::lanes::{LANES, Lanes};

/// The cost of moving the curve by 1, against that of a largest residual of 1. It makes the optimum unique.
const MOVEMENT_PRICE: f64 = 1e-5;
/// Changing a slope by 1 moves the curve by about this fraction of the knot's reach.
const SLOPE_EFFECT: f64 = 0.17;
/// A bound that lies further below the largest residual than this fraction is too weak to use.
const WEAK_BOUND_GAP: f64 = 3e-5;
const MAX_EXCHANGES_PER_UNKNOWN: usize = 40;

#[derive(Clone, Copy)]
enum Binding {
    Side(usize),
    /// Its interval and index, and the sign of its residual.
    Sample(usize, usize, f64),
}

pub(super) struct Exchange<'a> {
    problem: &'a Problem<'a>,
    certifier: Certifier,
    /// The least-squares fit, as a band vector.
    origin: Vec<f64>,
    /// The change of each coefficient that moves the curve by about 1.
    units: Vec<f64>,
    active: ActiveSet<Binding>,
    pub cutoff: f64,
}

impl<'a> Exchange<'a> {
    /// `None` for many knots, for terms, or for samples too sparse to hold every coefficient.
    pub fn new(problem: &'a Problem<'a>) -> Option<Self> {
        let unknowns =
            Some(problem.unknowns()).filter(|&unknowns| unknowns <= MAX_UNKNOWNS && problem.terms().is_empty())?;
        let (certifier, mut origin) =
            (Some(Certifier::new(problem, false)).filter(Certifier::is_all_well_determined)?, Band::vector(unknowns));
        let unweighted = Problem { weights: None, total_weight: problem.targets.len() as f64, ..problem.clone() };
        LeastSquares::new(&unweighted).solve(&[], &mut origin[..unknowns]).ok()?;
        let units = (0..unknowns / 2).flat_map(|knot| [1.0, 1.0 / (SLOPE_EFFECT * problem.reach(knot))]).collect();
        Some(Self { problem, certifier, origin, units, active: ActiveSet::new(unknowns + 2), cutoff: f64::INFINITY })
    }

    /// The largest residual in size, and its sample.
    fn worst_sample(&self, point: &[f64]) -> (f64, Binding) {
        let (problem, mut worst) = (self.problem, (-1.0, 0));
        for interval in 0..problem.intervals() {
            let (piece, own) = (problem.piece(interval, point), problem.samples_in(interval));
            let (targets, positions) =
                (problem.targets[own.clone()].chunks(LANES), problem.positions[own].chunks(LANES));
            let size =
                |(targets, positions)| (Lanes::load(targets) - Lanes::load(positions).under(&piece)).map(f64::abs);
            let largest = targets.zip(positions).map(size).fold(Lanes::all(-1.0), Lanes::max).largest();
            worst = if largest > worst.0 { (largest, interval) } else { worst };
        }
        let (piece, mut own) = (problem.piece(worst.1, point), problem.samples_in(worst.1));
        let residual = |sample: usize| problem.targets[sample] - piece.at(problem.positions[sample]);
        let sample = own.find(|&sample| residual(sample).abs() == worst.0).unwrap_or(0);
        (worst.0, Binding::Sample(worst.1, sample, residual(sample).signum()))
    }

    fn row(&self, binding: Binding, sides: &Sides) -> Constraint {
        match binding {
            Binding::Side(side) => sides.0[side].row,
            Binding::Sample(interval, sample, sign) => {
                let basis = hermite_weights(self.problem.width(interval), self.problem.positions[sample]);
                Constraint::new(interval, basis.map(|weight| sign * weight))
            }
        }
    }

    /// `None` if it finds no answer that it can prove.
    pub fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Option<Outcome> {
        let (problem, unknowns, sides) =
            (self.problem, self.units.len(), Sides::new(self.problem, constraints, &self.origin));
        let (mut point, mut change) = (self.origin.clone(), Band::vector(unknowns));
        // The unknowns in their units, then the level over the trace.
        let (mut scaled, mut image) = (vec![0.0; unknowns + 2], vec![0.0; unknowns + 2]);
        self.active.held.clear();
        for _ in 0..MAX_EXCHANGES_PER_UNKNOWN * unknowns {
            let (level, size) =
                (MOVEMENT_PRICE * scaled[unknowns], point.iter().fold(problem.scale, |size, at| size.max(at.abs())));
            let held = self
                .active
                .held
                .iter()
                .filter_map(|held| if let Binding::Side(side) = held.name { Some(side) } else { None });
            let broken =
                sides.worst(&change, BROKEN * size, held).map(|(shortfall, side)| (shortfall, Binding::Side(side)));
            let (shortfall, binding) = broken.unwrap_or_else(|| {
                let (largest, sample) = self.worst_sample(&point);
                (largest - level, sample)
            });
            let is_solved = shortfall <= 100.0 * BROKEN * size;
            if broken.is_none() && (is_solved || (1.0 - WEAK_BOUND_GAP) * level > self.cutoff) {
                coefficients.copy_from_slice(&point[..unknowns]);
                let bound = self.bound(constraints, &sides, &point, level + shortfall);
                return (sides.are_met(&change, size) && bound >= (1.0 - WEAK_BOUND_GAP) * level)
                    .then_some(Outcome::Bounded(bound));
            }
            image.fill(0.0);
            self.row(binding, &sides).terms().for_each(|(index, weight)| image[index] = weight * self.units[index]);
            let is_equality = matches!(binding, Binding::Side(side) if sides.0[side].is_equality);
            image[unknowns] = if broken.is_some() { 0.0 } else { MOVEMENT_PRICE };
            self.active.enter(binding, &image, shortfall, is_equality, &mut scaled)?;
            for index in 0..unknowns {
                change[index] = scaled[index] * self.units[index];
                point[index] = self.origin[index] + change[index];
            }
        }
        None
    }

    /// The largest residual is at least any mean of signed residuals. `error` is the largest at the point.
    fn bound(&self, constraints: &[Constraint], sides: &Sides, point: &[f64], error: f64) -> f64 {
        let (mut total, mut mean, mut terms, mut on_sides) = (0.0, 0.0, 0.0, Vec::new());
        let mut dual_residual = Band::vector(self.units.len());
        for held in &self.active.held {
            match held.name {
                Binding::Side(side) => on_sides.push((side, held.multiplier)),
                Binding::Sample(_, sample, sign) => {
                    let (row, multiplier, target) =
                        (self.row(held.name, sides), held.multiplier.max(0.0), self.problem.targets[sample]);
                    (total, mean) = (total + multiplier, mean + multiplier * (sign * target - row.sum(point)));
                    terms += multiplier * (target.abs() + self.problem.size_of(&row, point));
                    row.terms().for_each(|(index, weight)| dual_residual[index] += multiplier * weight);
                }
            }
        }
        let multipliers = sides.multipliers(constraints.len(), on_sides.into_iter());
        let lagrangian = mean - 4.0 * ROUNDING * terms
            + self.certifier.add_constraints(constraints, &multipliers, point, &mut dual_residual);
        let radius = 2.0 * error * self.problem.targets.len() as f64;
        ((lagrangian - self.certifier.overshoot(&dual_residual) * radius) / total).max(0.0)
    }
}
