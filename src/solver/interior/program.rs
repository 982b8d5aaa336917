//! The programs that the interior-point method solves.

use std::borrow::Cow;

use crate::numeric::lanes::LANES;
use crate::solver::banded::Band;
use crate::solver::term::Role;
use crate::solver::{Constraint, Pinball, Problem, Term};

/// The cells in one thread's task. Tasks are fixed by the problem alone, so the sums have the same bits on any pool.
pub(super) const CELLS_PER_TASK: usize = 1024;

/// A constraint restricts bending alone if, on any straight line, its terms cancel to this fraction of their size.
const BEND_ROW_TOLERANCE: f64 = 1e-9;

/// The main term of the objective. It is scaled so that an interval weighs about 1, and the targets are about 1.
#[derive(Clone, Copy)]
pub(in crate::solver) enum Cost<'a> {
    Pinball(&'a Problem<'a>, Pinball),
    /// The largest residual, times the number of intervals. It is one more unknown, after the coefficients.
    Largest(&'a Problem<'a>),
    /// `½·cᵀ·hessian·c + gradient·c`.
    Quadratic {
        hessian: &'a Band,
        gradient: &'a [f64],
    },
}

/// A constraint, or a row with a cost of its own.
#[derive(Clone, Copy)]
pub(super) struct Extra {
    pub first: usize,
    pub weights: [f64; Constraint::WIDTH],
    pub target: f64,
    /// The prices of a positive and a negative residual, and the weight of the barrier.
    pub above: f64,
    pub below: f64,
    pub weight: f64,
    /// What it takes of the largest residual: 1 for a side of a term under minimax, and otherwise 0.
    pub on_largest: f64,
    /// Its place among the constraints or else the terms, and what its row was divided by.
    pub is_constraint: bool,
    pub source: usize,
    pub length: f64,
}

impl Extra {
    #[inline]
    pub fn dot(&self, vector: &[f64]) -> f64 {
        let terms = self.weights.iter().zip(&vector[self.first..][..Constraint::WIDTH]);
        terms.map(|(weight, value)| weight * value).sum::<f64>() + self.on_largest * vector[vector.len() - 1]
    }

    #[inline]
    pub fn add_to(&self, vector: &mut [f64], factor: f64) {
        vector[self.first..][..Constraint::WIDTH]
            .iter_mut()
            .zip(self.weights)
            .for_each(|(value, weight)| *value += factor * weight);
        vector[vector.len() - 1] += factor * self.on_largest;
    }
}

pub(in crate::solver) struct Program<'a> {
    pub(super) cost: Cost<'a>,
    pub(super) unknowns: usize,
    pub(super) extras: Vec<Extra>,
    /// The intervals' widths if their bends are [kept apart](Self::separate_bends), and otherwise none.
    pub(super) widths: Vec<f64>,
}

impl<'a> Program<'a> {
    pub fn new(cost: Cost<'a>, unknowns: usize) -> Self {
        Self { cost, unknowns, extras: Vec::new(), widths: Vec::new() }
    }

    /// The unknowns, and then the two parts of each bend that is kept apart.
    pub(super) fn size(&self) -> usize {
        self.unknowns + 2 * self.widths.len()
    }

    /// Restates the rows that depend on one interval's bend alone as rows on that bend, for a
    /// [`Riccati`](crate::solver::banded::Riccati) recursion. It does so only if some constraint is such a row, and no
    /// row reaches over three knots. Call it once all the rows have been added.
    pub fn separate_bends(&mut self, problem: &Problem) {
        let is_on_bend = |extra: &Extra| {
            let [value, slope, next_value, next_slope, ..] = extra.weights;
            let cancel = |terms: [f64; 3]| {
                terms.iter().sum::<f64>().abs() <= BEND_ROW_TOLERANCE * terms.map(f64::abs).iter().sum::<f64>()
            };
            extra.first / 2 < problem.intervals()
                && extra.on_largest == 0.0
                && cancel([value, next_value, 0.0])
                && cancel([slope, next_value * problem.width(extra.first / 2), next_slope])
        };
        let is_narrow = self.extras.iter().all(|extra| extra.weights[4..] == [0.0; 2]);
        if is_narrow && self.extras.iter().any(|extra| extra.is_constraint && is_on_bend(extra)) {
            self.widths = (0..problem.intervals()).map(|interval| problem.width(interval)).collect();
            // A row's own width can differ by a rounding, which its large multiplier would magnify. The first row
            // counts.
            for extra in self.extras.iter_mut().rev().filter(|extra| is_on_bend(extra)) {
                let [_, slope, next_value, next_slope, ..] = extra.weights;
                let width = &mut self.widths[extra.first / 2];
                *width = Some(-(slope + next_slope) / next_value)
                    .filter(|own| (own / *width - 1.0).abs() < BEND_ROW_TOLERANCE)
                    .unwrap_or(*width);
                extra.first += self.unknowns;
                extra.weights = [extra.weights[2], extra.weights[3], 0.0, 0.0, 0.0, 0.0];
            }
            self.drop_rows_on_straight_intervals();
        }
    }

    /// Where equalities make a bend zero, an inequality on it can never be strict, and its multiplier would diverge.
    fn drop_rows_on_straight_intervals(&mut self) {
        let (unknowns, mut equalities) = (self.unknowns, vec![Vec::new(); self.widths.len()]);
        let interval = |extra: &Extra| Some(extra.first.checked_sub(unknowns).filter(|_| extra.target == 0.0)? / 2);
        let is_equality = |extra: &Extra| extra.above.is_infinite() && extra.below.is_infinite();
        for extra in self.extras.iter().filter(|extra| is_equality(extra)) {
            interval(extra).into_iter().for_each(|own| equalities[own].push(extra.weights));
        }
        let is_straight = |own: usize| matches!(equalities[own][..], [a, b, ..] if (a[0] * b[1] - a[1] * b[0]).abs() > BEND_ROW_TOLERANCE * (a[0] * b[1]).abs());
        self.extras
            .retain(|extra| is_equality(extra) || !extra.is_constraint || !interval(extra).is_some_and(is_straight));
    }

    /// A band vector of the unknowns, with their bends after them.
    pub(super) fn with_bends(&self, mut point: Vec<f64>) -> Vec<f64> {
        point.resize(Band::vector(self.size()).len(), 0.0);
        for (interval, width) in self.widths.iter().enumerate() {
            let [value, slope, next_value, next_slope] = [0, 1, 2, 3].map(|k| point[2 * interval + k]);
            point[self.unknowns + 2 * interval..][..2]
                .copy_from_slice(&[next_value - value - width * slope, next_slope - slope]);
        }
        point
    }

    /// A sum of rows, with its part on the bends moved onto the unknowns.
    pub(super) fn folded<'b>(&self, rows: &'b [f64]) -> Cow<'b, [f64]> {
        let mut folded = Cow::Borrowed(rows);
        for (interval, width) in self.widths.iter().enumerate() {
            let all = folded.to_mut();
            let [on_value, on_slope] = [0, 1].map(|k| std::mem::take(&mut all[self.unknowns + 2 * interval + k]));
            let parts = [-on_value, -width * on_value - on_slope, on_value, on_slope];
            all[2 * interval..].iter_mut().zip(parts).for_each(|(entry, part)| *entry += part);
        }
        folded
    }

    /// Whether its passes take more than one thread.
    pub(super) fn is_shared_out(&self) -> bool {
        match self.cost {
            Cost::Pinball(problem, _) | Cost::Largest(problem) => problem.targets.len() > LANES * CELLS_PER_TASK,
            Cost::Quadratic { .. } => false,
        }
    }

    /// The weight of a sample's term in the barrier. Constraints and penalties get the same, since rows whose barrier
    /// is much lighter or heavier make the method take several times the iterations.
    pub fn barrier_weight(&self) -> f64 {
        match self.cost {
            Cost::Pinball(problem, _) | Cost::Largest(problem) => {
                (problem.intervals() as f64 / problem.count() as f64).min(1.0)
            }
            Cost::Quadratic { .. } => 1.0,
        }
    }

    /// Adds the problem's terms to a linear program. Under minimax an observation is two rows, as a sample is.
    pub fn add_terms(&mut self, problem: &Problem) {
        let per_weight = problem.intervals() as f64 / problem.total_weight;
        for (source, &Term { row, target, weight, role, .. }) in problem.terms.iter().enumerate() {
            let size = row.weights.iter().fold(0.0, |size: f64, weight| size.max(weight.abs()));
            let price = weight * per_weight * size;
            let divided_by = |length: f64| Extra {
                first: 2 * row.knot,
                weights: row.weights.map(|weight| weight / length),
                target: target / (length * problem.scale),
                above: price,
                below: price,
                weight: if role == Role::Penalty { self.barrier_weight() } else { price.min(1.0) },
                on_largest: 0.0,
                is_constraint: false,
                source,
                length,
            };
            match (role, self.cost) {
                (Role::Observation, Cost::Pinball(_, Pinball { above, below })) => {
                    self.extras.push(Extra {
                        above: price * above,
                        below: price * below,
                        weight: price,
                        ..divided_by(size)
                    });
                }
                (Role::Observation, _) => {
                    let (above, weight) = (f64::INFINITY, self.barrier_weight() / 2.0);
                    let sides = [1.0, -1.0].map(|sign| Extra {
                        above,
                        below: 0.0,
                        weight,
                        on_largest: 1.0,
                        ..divided_by(sign)
                    });
                    self.extras.extend(sides);
                }
                _ => self.extras.push(divided_by(size)),
            }
        }
    }

    /// Constrains `origin + scale·unknowns`, where a missing origin is zero.
    pub fn constrain(&mut self, problem: &Problem, constraints: &[Constraint], origin: Option<&[f64]>, scale: f64) {
        let weight = self.barrier_weight();
        for (source, constraint) in constraints.iter().enumerate().filter(|(_, constraint)| !constraint.is_idle()) {
            let size = problem.length_of(constraint);
            if size == 0.0 {
                continue;
            }
            let offset = origin.map_or(0.0, |origin| constraint.sum(origin));
            let mut add = |bound: f64, above: f64, below: f64| {
                if bound.is_finite() {
                    let (first, weights) = (2 * constraint.knot, constraint.weights.map(|weight| weight / size));
                    self.extras.push(Extra {
                        first,
                        weights,
                        target: (bound - offset) / (size * scale),
                        above,
                        below,
                        weight,
                        on_largest: 0.0,
                        is_constraint: true,
                        source,
                        length: size,
                    });
                }
            };
            if constraint.lower == constraint.upper {
                add(constraint.lower, f64::INFINITY, f64::INFINITY);
            } else {
                add(constraint.lower, f64::INFINITY, 0.0);
                add(constraint.upper, 0.0, f64::INFINITY);
            }
        }
    }

    /// The multiplier of each of `count` constraints, or of as many terms, from those of the extras.
    pub fn multipliers(&self, extras: &[f64], of_constraints: bool, count: usize) -> Vec<f64> {
        let mut all = vec![0.0; count];
        for (extra, multiplier) in self.extras.iter().zip(extras).filter(|pair| pair.0.is_constraint == of_constraints)
        {
            all[extra.source] += multiplier / extra.length;
        }
        all
    }

    /// The index of the largest residual among the unknowns: the last of a band vector's spare places.
    pub(super) fn largest(&self) -> usize {
        self.size() + Constraint::WIDTH - 1
    }
}
