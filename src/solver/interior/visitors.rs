//! What each pass of an iteration does to a row.
//!
//! These are types and not closures, because only what is inlined gets compiled for the wider vector instructions.

use super::cell::{Cell, Linearised, Prices};
use crate::numeric::lanes::Lanes;

const ZERO: Lanes = Lanes::ZERO;

/// What a pass adds up, or takes the largest of. Each visitor fills in its own part.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// The cost of the rows that have one.
    pub cost: Lanes,
    /// `Σ multiplier·residual`.
    pub lagrangian: Lanes,
    pub complementarity: Lanes,
    pub barrier_weight: Lanes,
    /// The change of the complementarity per unit of primal step, of dual step, and of both.
    pub rates: [Lanes; 3],
    pub violation: Lanes,
    /// The reciprocals of the longest primal and dual steps.
    pub inverse_steps: [Lanes; 2],
}

impl Tally {
    pub fn with(self, other: Self) -> Self {
        Self {
            cost: self.cost + other.cost,
            lagrangian: self.lagrangian + other.lagrangian,
            complementarity: self.complementarity + other.complementarity,
            barrier_weight: self.barrier_weight + other.barrier_weight,
            rates: [0, 1, 2].map(|k| self.rates[k] + other.rates[k]),
            violation: self.violation.max(other.violation),
            inverse_steps: [0, 1].map(|k| self.inverse_steps[k].max(other.inverse_steps[k])),
        }
    }
}

/// Sees a row's residual at the point, and its product with `J` steps. Returns its factor in the Newton matrix, and in
/// each of `K` vectors.
pub(super) trait Visitor<const J: usize, const K: usize>: Sync {
    const BUILDS_MATRIX: bool = false;

    fn visit(
        &self,
        tally: &mut Tally,
        cell: &mut Cell,
        prices: Prices,
        residual: Lanes,
        moves: [Lanes; J],
    ) -> (Lanes, [Lanes; K]);
}

/// Starts each cell for this typical residual. It tallies the rows that have a cost as if their prices were their
/// weights, and the largest residual as the violation.
pub(super) struct Start {
    pub spread: f64,
    pub slack: f64,
}

impl Visitor<0, 0> for Start {
    #[inline(always)]
    fn visit(
        &self,
        tally: &mut Tally,
        cell: &mut Cell,
        prices: Prices,
        residual: Lanes,
        _: [Lanes; 0],
    ) -> (Lanes, [Lanes; 0]) {
        let weight = prices.choose(prices.weight, ZERO);
        tally.cost += weight * residual.max(-residual);
        tally.barrier_weight += weight;
        tally.violation = tally.violation.max(residual);
        *cell = Cell::start(prices, residual, self.spread, self.slack);
        (ZERO, [])
    }
}

/// Measures the iterate. The vectors are `Σ multiplier·row`, and the predictor's right-hand side less that.
pub(super) struct Assemble;

impl Visitor<0, 2> for Assemble {
    const BUILDS_MATRIX: bool = true;

    #[inline(always)]
    fn visit(
        &self,
        tally: &mut Tally,
        cell: &mut Cell,
        prices: Prices,
        residual: Lanes,
        _: [Lanes; 0],
    ) -> (Lanes, [Lanes; 2]) {
        let (row, size) = (cell.linearise(prices), residual.max(-residual));
        let price = residual.if_above(ZERO, prices.above, prices.below);
        tally.cost += prices.choose(price * size, ZERO);
        tally.lagrangian += cell.multiplier * residual;
        tally.complementarity += row.complementarity();
        tally.barrier_weight +=
            prices.choose(prices.weight * 2.0, prices.regularisation.if_above(ZERO, ZERO, prices.weight));
        tally.violation = tally.violation.max(Lanes::INFINITY.if_above(price, ZERO, size));
        (row.stiffness, [cell.multiplier, row.stiffness * residual])
    }
}

/// Follows the predictor. The corrector's right-hand side is the first vector plus σ·μ times the second.
pub(super) struct Predict;

impl Visitor<1, 2> for Predict {
    #[inline(always)]
    fn visit(
        &self,
        tally: &mut Tally,
        cell: &mut Cell,
        prices: Prices,
        residual: Lanes,
        [moved]: [Lanes; 1],
    ) -> (Lanes, [Lanes; 2]) {
        let row = cell.linearise(prices);
        let change = row.prediction(residual - moved);
        row.limit(change, &mut tally.inverse_steps);
        let rates = row.complementarity_rates(change);
        for k in 0..3 {
            tally.rates[k] += rates[k];
        }
        (ZERO, [row.push(Linearised::aims(change, ZERO)), row.push([prices.weight; 2])])
    }
}

/// Follows the predictor and the corrector. With `TAKE` it moves the cells by the primal and dual lengths; without,
/// it finds the longest steps.
pub(super) struct Correct<const TAKE: bool> {
    /// σ·μ.
    pub target: f64,
    pub lengths: [f64; 2],
}

impl<const TAKE: bool> Visitor<2, 0> for Correct<TAKE> {
    #[inline(always)]
    fn visit(
        &self,
        tally: &mut Tally,
        cell: &mut Cell,
        prices: Prices,
        residual: Lanes,
        moves: [Lanes; 2],
    ) -> (Lanes, [Lanes; 0]) {
        let (row, residual) = (cell.linearise(prices), residual - moves[0]);
        let change =
            row.change(residual - moves[1], Linearised::aims(row.prediction(residual), prices.weight * self.target));
        if TAKE {
            cell.excess += change.excess * self.lengths[0];
            cell.shortfall += change.shortfall * self.lengths[0];
            cell.multiplier += change.multiplier * self.lengths[1];
        } else {
            row.limit(change, &mut tally.inverse_steps);
        }
        (ZERO, [])
    }
}
