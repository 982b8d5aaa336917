//! Constraints as the active-set method takes them: one side at a time.

use super::active_set::{ActiveSet, Held};
use crate::solver::banded::Band;
use crate::solver::{Constraint, Problem};

/// With more unknowns, the banded interior-point method is quicker than dense vectors.
pub(in crate::solver) const MAX_UNKNOWNS: usize = 32;
/// A constraint enters the active set if it is violated by more than this fraction of the point's size.
pub(in crate::solver) const BROKEN: f64 = 1e-11;
/// If the answer violates a constraint by more than this fraction of its size, rounding has spoilt it.
const MAX_FINAL_VIOLATION: f64 = 1e-9;

/// `row·change ≥ least`, with a row of unit length.
pub(in crate::solver) struct Side {
    pub row: Constraint,
    least: f64,
    pub is_equality: bool,
    /// The constraint that it came from, and what that was multiplied by.
    source: usize,
    factor: f64,
}

pub(in crate::solver) struct Sides(pub Vec<Side>);

impl Side {
    fn shortfall(&self, change: &[f64]) -> f64 {
        self.least - self.row.sum(change)
    }
}

impl Sides {
    /// The constraints on a change from `origin`.
    pub fn new(problem: &Problem, constraints: &[Constraint], origin: &[f64]) -> Self {
        let mut sides = Vec::with_capacity(constraints.len());
        for (source, constraint) in constraints.iter().enumerate().filter(|(_, constraint)| !constraint.is_idle()) {
            let (length, offset) = (problem.length_of(constraint), constraint.sum(origin));
            let bounds = [(1.0, constraint.lower), (-1.0, constraint.upper)];
            for (sign, bound) in bounds.into_iter().filter(|side| side.1.is_finite() && length > 0.0) {
                let (factor, is_equality) = (sign / length, constraint.lower == constraint.upper);
                let row = Constraint { weights: constraint.weights.map(|weight| factor * weight), ..*constraint };
                sides.push(Side { row, least: factor * (bound - offset), is_equality, source, factor });
            }
        }
        Self(sides)
    }

    /// The side that falls the most short, by over `slack`, of a constraint that has no side among the `held`.
    pub fn worst(&self, change: &[f64], slack: f64, held: impl Iterator<Item = usize> + Clone) -> Option<(f64, usize)> {
        let mut worst = (slack, None);
        for (index, side) in self.0.iter().enumerate() {
            let is_held = |other: usize| other == index || (side.is_equality && self.0[other].source == side.source);
            let shortfall = side.shortfall(change);
            if shortfall > worst.0 && !held.clone().any(is_held) {
                worst = (shortfall, Some(index));
            }
        }
        Some((worst.0, worst.1?))
    }

    /// Whether rounding has left all the sides met, at a point of this size.
    pub fn are_met(&self, change: &[f64], size: f64) -> bool {
        self.0.iter().all(|side| side.shortfall(change) <= MAX_FINAL_VIOLATION * size)
    }

    /// One for each of `count` constraints, from those of the held sides.
    pub fn multipliers(&self, count: usize, held: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut all = vec![0.0; count];
        for (side, multiplier) in held.map(|(index, multiplier)| (&self.0[index], multiplier)) {
            all[side.source] += side.factor * if side.is_equality { multiplier } else { multiplier.max(0.0) };
        }
        all
    }
}

/// Goes on from `change`, the minimum without constraints. `factors` are the Hessian's. Returns the change
/// and each constraint's multiplier; `None` if they seem to contradict each other, or rounding spoils the answer.
pub(super) fn minimise(
    problem: &Problem,
    factors: &Band,
    constraints: &[Constraint],
    origin: &[f64],
    mut change: Vec<f64>,
) -> Option<(Vec<f64>, Vec<f64>)> {
    let (sides, unknowns, roots) = (Sides::new(problem, constraints, origin), problem.unknowns(), factors.roots());
    let (mut active, mut image, mut moved) = (ActiveSet::new(unknowns), Band::vector(unknowns), Band::vector(unknowns));
    for _ in 0..4 * sides.0.len() + 8 {
        let size = origin.iter().zip(&change).fold(problem.scale, |size, (at, by)| size.max((at + by).abs()));
        let Some((shortfall, index)) = sides.worst(&change, BROKEN * size, active.held.iter().map(|held| held.name))
        else {
            let held = active.held.iter().map(|&Held { name, multiplier, .. }| (name, multiplier));
            return sides.are_met(&change, size).then(|| (change, sides.multipliers(constraints.len(), held)));
        };
        let Side { row, is_equality, .. } = &sides.0[index];
        image.fill(0.0);
        moved.fill(0.0);
        image[2 * row.knot..][..Constraint::WIDTH].copy_from_slice(&row.weights);
        factors.to_identity(&mut image, &roots);
        active.enter(index, &image[..unknowns], shortfall, *is_equality, &mut moved)?;
        factors.out_of_identity(&mut moved, &roots);
        change.iter_mut().zip(&moved).for_each(|(entry, by)| *entry += by);
    }
    None
}
