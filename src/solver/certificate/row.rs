//! One term of the Lagrangian.

use crate::solver::{Constraint, Term};

/// A sample, penalty or constraint with its multiplier, in the problem's units.
#[derive(Debug, Clone, Copy)]
pub(in crate::solver) struct DualRow {
    pub first: usize,
    pub weights: [f64; Constraint::WIDTH],
    /// `target − row·point`.
    pub residual: f64,
    pub multiplier: f64,
    /// The multipliers for which `multiplier·residual` is still a bound on the row's cost.
    pub range: (f64, f64),
    /// Its weight in the error, or zero for a constraint.
    pub weight: f64,
}

impl DualRow {
    /// The row of a constraint whose multiplier pushes up from the lower bound if positive, and otherwise down.
    pub fn of_constraint(constraint: &Constraint, multiplier: f64, point: &[f64]) -> Self {
        let (target, range) = match multiplier > 0.0 || (multiplier == 0.0 && constraint.lower.is_finite()) {
            _ if constraint.lower == constraint.upper => (constraint.lower, (f64::NEG_INFINITY, f64::INFINITY)),
            true => (constraint.lower, (0.0, f64::INFINITY)),
            false => (constraint.upper, (f64::NEG_INFINITY, 0.0)),
        };
        let (first, weights) = (2 * constraint.knot, constraint.weights);
        let (residual, multiplier) =
            if target.is_finite() { (target - constraint.sum(point), multiplier) } else { (0.0, 0.0) };
        Self { first, weights, residual, multiplier, range, weight: 0.0 }
    }

    /// The rows of all the constraints. Multipliers that are not given are zero.
    pub fn of_constraints(
        constraints: &[Constraint],
        multipliers: &[f64],
        point: &[f64],
    ) -> impl Iterator<Item = Self> {
        let all = constraints.iter().zip(multipliers.iter().chain(std::iter::repeat(&0.0)));
        all.filter(|(constraint, _)| !constraint.is_idle() && constraint.terms().next().is_some())
            .map(|(constraint, &multiplier)| Self::of_constraint(constraint, multiplier, point))
    }

    /// A sample whose multiplier's range is that one value, as it is for a tangent of a smooth loss.
    pub fn of_sample(interval: usize, [a, b, c, d]: [f64; 4], residual: f64, multiplier: f64, weight: f64) -> Self {
        let (weights, range) = ([a, b, c, d, 0.0, 0.0], (multiplier, multiplier));
        Self { first: 2 * interval, weights, residual, multiplier, range, weight }
    }

    /// The same for any term, at a point.
    pub fn of_term(term: &Term, multiplier: f64, point: &[f64]) -> Self {
        let (first, weights, range) = (2 * term.row.knot, term.row.weights, (multiplier, multiplier));
        Self { first, weights, residual: term.residual(point), multiplier, range, weight: term.weight }
    }

    pub(super) fn is_constraint(&self) -> bool {
        self.weight == 0.0
    }

    pub(super) fn room(&self) -> f64 {
        (self.multiplier - self.range.0).min(self.range.1 - self.multiplier).max(0.0)
    }

    pub fn add_to(&self, vector: &mut [f64]) {
        let entries = vector[self.first..][..Constraint::WIDTH].iter_mut();
        entries.zip(self.weights).for_each(|(entry, weight)| *entry += self.multiplier * weight);
    }

    /// Merges in a sample at the same x. The merged multiplier can move as far as the freer of the two could.
    pub(super) fn merge(&mut self, other: &Self) {
        let (lender, rest) = if other.room() > self.room() { (*other, *self) } else { (*self, *other) };
        let range = (lender.range.0 + rest.multiplier, lender.range.1 + rest.multiplier);
        *self = Self {
            multiplier: self.multiplier + other.multiplier,
            weight: self.weight + other.weight,
            range,
            ..lender
        };
    }
}
