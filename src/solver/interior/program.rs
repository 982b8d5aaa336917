//! The programs that the interior-point method solves, and one pass over their rows.

use super::cell::{Cell, Prices};
use crate::cubic::hermite_weights;
use crate::solver::band::Band;
use crate::solver::{Constraint, Problem, Tilt};

/// The main term of the objective. It is scaled so that an interval weighs about 1, and the targets are about 1.
#[derive(Clone, Copy)]
pub(in crate::solver) enum Cost<'a> {
    Tilted(&'a Problem<'a>, Tilt),
    /// The largest residual, times the number of intervals. It is one more unknown, after the coefficients.
    Largest(&'a Problem<'a>),
    /// `½·cᵀ·hessian·c − pull·c`.
    Quadratic {
        hessian: &'a Band,
        pull: &'a [f64],
    },
}

/// A constraint, or a row with a cost of its own.
#[derive(Clone, Copy)]
pub(super) struct Extra {
    pub first: usize,
    pub weights: [f64; Constraint::WIDTH],
    pub target: f64,
    pub prices: Prices,
}

impl Extra {
    pub fn is_constraint(&self) -> bool {
        self.prices.above.is_infinite() || self.prices.below.is_infinite()
    }

    pub fn dot(&self, vector: &[f64]) -> f64 {
        self.weights.iter().zip(&vector[self.first..]).map(|(weight, value)| weight * value).sum()
    }

    pub fn add_to(&self, vector: &mut [f64], factor: f64) {
        vector[self.first..].iter_mut().zip(self.weights).for_each(|(value, weight)| *value += factor * weight);
    }
}

pub(in crate::solver) struct Program<'a> {
    pub(super) cost: Cost<'a>,
    pub(super) unknowns: usize,
    pub(super) extras: Vec<Extra>,
}

/// Where a pass adds up its rows: `K` vectors, and perhaps a matrix with its border for the largest residual.
pub(super) struct Sums<'a, const K: usize> {
    pub vectors: [&'a mut [f64]; K],
    pub matrix: Option<(&'a mut Band, &'a mut [f64])>,
}

impl<'a> Program<'a> {
    pub fn new(cost: Cost<'a>, unknowns: usize) -> Self {
        Self { cost, unknowns, extras: Vec::new() }
    }

    /// Adds `price·|row|` to the objective.
    pub fn add_penalty(&mut self, row: &Constraint, price: f64) {
        let size = row.weights.iter().fold(0.0, |size: f64, weight| size.max(weight.abs()));
        let prices = Prices { above: price * size, below: price * size, weight: (price * size).min(1.0), give: 0.0 };
        self.extras.push(Extra {
            first: 2 * row.knot,
            weights: row.weights.map(|weight| weight / size),
            target: 0.0,
            prices,
        });
    }

    /// Constrains `origin + scale·unknowns`, where a missing origin is zero.
    pub fn constrain(&mut self, problem: &Problem, constraints: &[Constraint], origin: Option<&[f64]>, scale: f64) {
        for constraint in constraints.iter().filter(|constraint| !constraint.is_idle()) {
            let size = problem.length_of(constraint);
            if size == 0.0 {
                continue;
            }
            let offset = origin.map_or(0.0, |origin| constraint.sum(origin));
            let mut add = |bound: f64, above: f64, below: f64| {
                if bound.is_finite() {
                    let (first, weights) = (2 * constraint.knot, constraint.weights.map(|weight| weight / size));
                    let prices = Prices { above, below, weight: 1.0, give: 0.0 };
                    self.extras.push(Extra { first, weights, target: (bound - offset) / (size * scale), prices });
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

    pub(super) fn rows(&self) -> usize {
        self.extras.len()
            + match self.cost {
                Cost::Tilted(problem, _) => problem.targets.len(),
                Cost::Largest(problem) => 2 * problem.targets.len(),
                Cost::Quadratic { .. } => 0,
            }
    }

    /// The index of the largest residual among the unknowns: the last of a band vector's spare places.
    pub(super) fn level(&self) -> usize {
        self.unknowns + Constraint::WIDTH - 1
    }

    /// Visits every row with its cell, prices and target, and its product with each input. The visitor returns the
    /// row's factor in the matrix and in each vector of the sums. The extras' cells come first.
    #[inline(always)]
    pub(super) fn pass<const J: usize, const K: usize>(
        &self,
        cells: &mut [Cell],
        inputs: [&[f64]; J],
        mut sums: Sums<K>,
        mut visit: impl FnMut(&mut Cell, Prices, f64, [f64; J]) -> (f64, [f64; K]),
    ) {
        sums.vectors.iter_mut().for_each(|vector| vector.fill(0.0));
        let (extra_cells, cells) = cells.split_at_mut(self.extras.len());
        for (extra, cell) in self.extras.iter().zip(extra_cells) {
            let (stiffness, factors) = visit(cell, extra.prices, extra.target, inputs.map(|input| extra.dot(input)));
            sums.vectors.iter_mut().zip(factors).for_each(|(vector, factor)| extra.add_to(vector, factor));
            if let Some((matrix, _)) = &mut sums.matrix {
                matrix.add_outer(extra.first, &extra.weights, stiffness);
            }
        }
        match self.cost {
            Cost::Quadratic { .. } => {}
            Cost::Tilted(problem, tilt) => {
                let (unit, shrink) = (problem.intervals() as f64 / problem.total_weight, 1.0 / problem.scale);
                pass_samples(problem, inputs, &mut sums, |sample, products| {
                    let weight = unit * problem.weight(sample);
                    let prices = Prices { above: weight * tilt.above, below: weight * tilt.below, weight, give: 0.0 };
                    let (stiffness, factors) =
                        visit(&mut cells[sample], prices, problem.targets[sample] * shrink, products);
                    (stiffness, 0.0, factors)
                });
            }
            Cost::Largest(problem) => {
                let (level, weight) = (self.level(), problem.intervals() as f64 / cells.len() as f64);
                let prices = Prices { above: f64::INFINITY, below: 0.0, weight, give: 0.0 };
                let (mut corner, mut on_level) = (0.0, [0.0; K]);
                // Each sample is two rows: ±spline + level ≥ ±target.
                pass_samples(problem, inputs, &mut sums, |sample, products| {
                    let [(upper, up), (lower, down)] = [(0, 1.0), (1, -1.0)].map(|(side, sign)| {
                        let products = std::array::from_fn(|j| sign * products[j] + inputs[j][level]);
                        visit(
                            &mut cells[2 * sample + side],
                            prices,
                            sign * problem.targets[sample] / problem.scale,
                            products,
                        )
                    });
                    corner += upper + lower;
                    on_level = std::array::from_fn(|k| on_level[k] + up[k] + down[k]);
                    (upper + lower, upper - lower, std::array::from_fn(|k| up[k] - down[k]))
                });
                sums.vectors.iter_mut().zip(on_level).for_each(|(vector, sum)| vector[level] = sum);
                if let Some((_, border)) = sums.matrix {
                    border[level] = corner;
                }
            }
        }
    }
}

/// The visitor returns a sample's factor in the matrix, in its border, and in each vector.
#[inline(always)]
fn pass_samples<const J: usize, const K: usize>(
    problem: &Problem,
    inputs: [&[f64]; J],
    sums: &mut Sums<K>,
    mut visit: impl FnMut(usize, [f64; J]) -> (f64, f64, [f64; K]),
) {
    for interval in 0..problem.intervals() {
        let (h, pieces) = (problem.width(interval), inputs.map(|input| problem.piece(interval, input)));
        let (mut block, mut edge, mut totals) = ([[0.0; 4]; 4], [0.0; 4], [[0.0; 4]; K]);
        for sample in problem.samples_in(interval) {
            let s = problem.positions[sample];
            let (stiffness, on_border, factors) = visit(sample, std::array::from_fn(|j| pieces[j].at(s)));
            let basis = hermite_weights(h, s);
            for i in 0..4 {
                for k in 0..K {
                    totals[k][i] += factors[k] * basis[i];
                }
                if sums.matrix.is_some() {
                    edge[i] += on_border * basis[i];
                    for j in 0..4 {
                        block[i][j] += stiffness * basis[i] * basis[j];
                    }
                }
            }
        }
        let add = |vector: &mut [f64], part: [f64; 4]| (0..4).for_each(|i| vector[2 * interval + i] += part[i]);
        sums.vectors.iter_mut().zip(totals).for_each(|(vector, total)| add(vector, total));
        if let Some((matrix, border)) = &mut sums.matrix {
            matrix.add_block(2 * interval, &block);
            if !border.is_empty() {
                add(border, edge);
            }
        }
    }
}
