//! What each pass of an iteration does to a row.
//!
//! These are types and not closures, because only what is inlined gets compiled for the wider vector instructions.

use super::cell::{Cell, Linearised, Prices};
use super::lanes::Lanes;

const ZERO: Lanes = Lanes::ZERO;

/// What a pass adds up, and what it takes the largest of. Each visitor says what the places mean.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub sums: [Lanes; 4],
    pub peaks: [Lanes; 2],
}

impl Tally {
    pub fn with(self, other: Self) -> Self {
        Self {
            sums: std::array::from_fn(|k| self.sums[k] + other.sums[k]),
            peaks: [0, 1].map(|k| self.peaks[k].max(other.peaks[k])),
        }
    }

    pub fn totals(self) -> ([f64; 4], [f64; 2]) {
        (self.sums.map(Lanes::sum), self.peaks.map(Lanes::largest))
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

/// Starts each cell for this typical residual. Sums `weight·|residual|` and the weight of the rows that have a cost;
/// the first peak is the largest residual.
pub(super) struct Start(pub f64);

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
        tally.sums[0] += weight * residual.max(-residual);
        tally.sums[1] += weight;
        tally.peaks[0] = tally.peaks[0].max(residual);
        *cell = Cell::start(prices, residual, self.0);
        (ZERO, [])
    }
}

/// Sums the cost, `multiplier·residual`, the complementarity and the barrier's weight; the first peak is the largest
/// violation. The vectors are the multipliers' force, and the predictor's right-hand side less that force.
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
        tally.sums[0] += prices.choose(price * size, ZERO);
        tally.sums[1] += cell.multiplier * residual;
        tally.sums[2] += row.complementarity();
        tally.sums[3] += prices.choose(prices.weight * 2.0, prices.give.if_above(ZERO, ZERO, prices.weight));
        tally.peaks[0] = tally.peaks[0].max(Lanes::INFINITY.if_above(price, ZERO, size));
        (row.stiffness, [cell.multiplier, row.stiffness * residual])
    }
}

/// Follows the predictor. Sums the rates of the complementarity, and the peaks are its strains. The corrector's
/// right-hand side is the first vector plus the barrier level times the second.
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
        row.limit(change, &mut tally.peaks);
        let rates = row.complementarity_rates(change);
        for k in 0..3 {
            tally.sums[k] += rates[k];
        }
        (ZERO, [row.push(Linearised::aims(change, ZERO)), row.push([prices.weight; 2])])
    }
}

/// Follows the predictor and the corrector. With `TAKE` it moves the cells by the primal and dual lengths; without,
/// the peaks are the strains.
pub(super) struct Correct<const TAKE: bool> {
    pub level: f64,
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
            row.change(residual - moves[1], Linearised::aims(row.prediction(residual), prices.weight * self.level));
        if TAKE {
            cell.excess += change.excess * self.lengths[0];
            cell.shortfall += change.shortfall * self.lengths[0];
            cell.multiplier += change.multiplier * self.lengths[1];
        } else {
            row.limit(change, &mut tally.peaks);
        }
        (ZERO, [])
    }
}
