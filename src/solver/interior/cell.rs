//! The interior-point algebra of a row, on four rows at once.
//!
//! A row's residual is split as `excess − shortfall`, at the prices `above` and `below`, and its multiplier lies in
//! `[−below, above]`. An infinite price makes that side a constraint, and its part of the split stays zero.

use crate::numeric::lanes::Lanes;

const ZERO: Lanes = Lanes::ZERO;
/// A multiplier's distance to an end of its range is a divisor, so it counts as at least this fraction of that end.
const MIN_RELATIVE_ROOM: f64 = 1e-17;
/// Added to that least distance, for an end at zero.
const MIN_ABSOLUTE_ROOM: f64 = 1e-150;

/// What a row costs, and how much its barrier weighs.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    pub above: Lanes,
    pub below: Lanes,
    pub weight: Lanes,
    /// For an equality, which has no barrier: how far the residual may yield per unit change of the multiplier.
    pub regularisation: Lanes,
}

impl Prices {
    /// `cost` for the rows whose prices are both finite, and `constraint` for the others.
    #[inline(always)]
    pub fn choose(&self, cost: Lanes, constraint: Lanes) -> Lanes {
        Lanes::INFINITY.if_above(self.above + self.below, cost, constraint)
    }
}

/// A row's variables, or a change in them.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub multiplier: Lanes,
    pub excess: Lanes,
    pub shortfall: Lanes,
}

/// A row's Newton equations at one iterate.
#[derive(Clone, Copy)]
pub(super) struct Linearised {
    cell: Cell,
    /// The room above and below the multiplier, zero where it is unlimited, and their reciprocals.
    room: [Lanes; 2],
    inverse_room: [Lanes; 2],
    pub stiffness: Lanes,
}

impl Cell {
    /// A start near the central path, for a residual of the given typical size, and constraints with this much slack.
    #[inline(always)]
    pub fn start(prices: Prices, residual: Lanes, spread: f64, slack: f64) -> Self {
        let margin = prices.choose(Lanes::all(spread), Lanes::all(slack));
        let excess = Lanes::INFINITY.if_above(prices.above, residual.max(ZERO) + margin, ZERO);
        let shortfall = Lanes::INFINITY.if_above(prices.below, ZERO.max(-residual) + margin, ZERO);
        let slack = shortfall - excess;
        let multiplier = (slack * slack).if_above(ZERO, prices.weight * spread / slack, ZERO);
        Self { multiplier: prices.choose(ZERO, multiplier), excess, shortfall }
    }

    #[inline(always)]
    pub fn linearise(self, prices: Prices) -> Linearised {
        let above = (prices.above * MIN_RELATIVE_ROOM + MIN_ABSOLUTE_ROOM).max(prices.above - self.multiplier);
        let below = (prices.below * MIN_RELATIVE_ROOM + MIN_ABSOLUTE_ROOM).max(prices.below + self.multiplier);
        let inverse_room = [Lanes::ONE / above, Lanes::ONE / below];
        Linearised {
            cell: self,
            room: [Lanes::INFINITY.if_above(above, above, ZERO), Lanes::INFINITY.if_above(below, below, ZERO)],
            inverse_room,
            stiffness: Lanes::ONE
                / (self.excess * inverse_room[0] + self.shortfall * inverse_room[1] + prices.regularisation),
        }
    }
}

impl Linearised {
    /// The sum of the two products that the method drives to zero.
    #[inline(always)]
    pub fn complementarity(&self) -> Lanes {
        self.cell.excess * self.room[0] + self.cell.shortfall * self.room[1]
    }

    /// The change of the complementarity per unit of primal step, of dual step, and of both.
    #[inline(always)]
    pub fn complementarity_rates(&self, change: Cell) -> [Lanes; 3] {
        [
            change.excess * self.room[0] + change.shortfall * self.room[1],
            (self.cell.shortfall - self.cell.excess) * change.multiplier,
            (change.shortfall - change.excess) * change.multiplier,
        ]
    }

    /// How much the multiplier's step changes when the two complementarity products are aimed at `aims` instead of at
    /// zero.
    #[inline(always)]
    pub fn push(&self, aims: [Lanes; 2]) -> Lanes {
        self.stiffness * (aims[1] * self.inverse_room[1] - aims[0] * self.inverse_room[0])
    }

    /// The step that aims both products at zero, given the residual after the full step in the coefficients.
    #[inline(always)]
    pub fn prediction(&self, residual: Lanes) -> Cell {
        self.change_by(self.stiffness * residual, [ZERO; 2])
    }

    /// The same, for other aims.
    #[inline(always)]
    pub fn change(&self, residual: Lanes, aims: [Lanes; 2]) -> Cell {
        self.change_by(self.stiffness * residual + self.push(aims), aims)
    }

    #[inline(always)]
    fn change_by(&self, multiplier: Lanes, aims: [Lanes; 2]) -> Cell {
        let Cell { excess, shortfall, .. } = self.cell;
        Cell {
            multiplier,
            excess: (aims[0] + excess * multiplier) * self.inverse_room[0] - excess,
            shortfall: (aims[1] - shortfall * multiplier) * self.inverse_room[1] - shortfall,
        }
    }

    /// Mehrotra's aims: σ·μ, less the second-order term of the predicted step.
    #[inline(always)]
    pub fn aims(predicted: Cell, target: Lanes) -> [Lanes; 2] {
        [target + predicted.excess * predicted.multiplier, target - predicted.shortfall * predicted.multiplier]
    }

    /// Raises `inverse_step`, the reciprocals of the longest primal and dual steps, to what this row allows.
    #[inline(always)]
    pub fn limit(&self, change: Cell, inverse_step: &mut [Lanes; 2]) {
        inverse_step[0] =
            inverse_step[0].max(-change.excess / self.cell.excess).max(-change.shortfall / self.cell.shortfall);
        inverse_step[1] = inverse_step[1]
            .max(change.multiplier * self.inverse_room[0])
            .max(-change.multiplier * self.inverse_room[1]);
    }
}
