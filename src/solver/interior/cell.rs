//! The interior-point algebra of one row.
//!
//! A row's residual is split as `excess − shortfall`, at the prices `above` and `below`, and its multiplier lies in
//! `[−below, above]`. An infinite price makes that side a constraint, and its part of the split stays zero.

/// What a row costs, and how much its barrier weighs.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    pub above: f64,
    pub below: f64,
    pub weight: f64,
    /// For an equality, which has no barrier: how far the residual may give per unit change of the multiplier.
    pub give: f64,
}

/// A row's variables, or a change in them.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub multiplier: f64,
    pub excess: f64,
    pub shortfall: f64,
}

/// A row's Newton equations at one iterate.
#[derive(Clone, Copy)]
pub(super) struct Linearised {
    cell: Cell,
    /// The room above and below the multiplier, zero where it is unlimited, and their reciprocals.
    room: [f64; 2],
    inverse_room: [f64; 2],
    pub stiffness: f64,
}

impl Cell {
    /// A start near the central path, for a residual of the given typical size.
    pub fn start(prices: Prices, residual: f64, spread: f64) -> Self {
        let (excess, shortfall) = (residual.max(0.0) + spread, spread - residual.min(0.0));
        match (prices.above.is_finite(), prices.below.is_finite()) {
            (true, true) => Self { multiplier: 0.0, excess, shortfall },
            (false, true) => Self { multiplier: prices.weight * spread / shortfall, excess: 0.0, shortfall },
            (true, false) => Self { multiplier: -prices.weight * spread / excess, excess, shortfall: 0.0 },
            (false, false) => Self::default(),
        }
    }

    #[inline(always)]
    pub fn linearise(self, prices: Prices) -> Linearised {
        // Rounding must not close the room entirely.
        let side = |price: f64, used: f64| {
            let least = 1e-17 * price + 1e-150;
            if price - used > least { price - used } else { least }
        };
        let room = [side(prices.above, self.multiplier), side(prices.below, -self.multiplier)];
        let inverse_room = room.map(|room| 1.0 / room);
        let stiffness = 1.0 / (self.excess * inverse_room[0] + self.shortfall * inverse_room[1] + prices.give);
        Linearised {
            cell: self,
            room: room.map(|room| if room < f64::INFINITY { room } else { 0.0 }),
            inverse_room,
            stiffness,
        }
    }
}

impl Linearised {
    /// The sum of the two products that the method drives to zero.
    #[inline(always)]
    pub fn complementarity(&self) -> f64 {
        self.cell.excess * self.room[0] + self.cell.shortfall * self.room[1]
    }

    /// The change of the complementarity per unit of primal step, of dual step, and of both.
    #[inline(always)]
    pub fn complementarity_rates(&self, change: Cell) -> [f64; 3] {
        [
            change.excess * self.room[0] + change.shortfall * self.room[1],
            (self.cell.shortfall - self.cell.excess) * change.multiplier,
            (change.shortfall - change.excess) * change.multiplier,
        ]
    }

    /// What aiming the two products at `aims` adds to the change of the multiplier.
    #[inline(always)]
    pub fn push(&self, aims: [f64; 2]) -> f64 {
        self.stiffness * (aims[1] * self.inverse_room[1] - aims[0] * self.inverse_room[0])
    }

    /// The Newton step, given the residual after the full step in the coefficients.
    #[inline(always)]
    pub fn change(&self, residual: f64, aims: [f64; 2]) -> Cell {
        let (cell, multiplier) = (self.cell, self.stiffness * residual + self.push(aims));
        Cell {
            multiplier,
            excess: (aims[0] + cell.excess * multiplier) * self.inverse_room[0] - cell.excess,
            shortfall: (aims[1] - cell.shortfall * multiplier) * self.inverse_room[1] - cell.shortfall,
        }
    }

    /// Mehrotra's aims: the barrier level, less the second-order term of the predicted step.
    #[inline(always)]
    pub fn aims(predicted: Cell, level: f64) -> [f64; 2] {
        [level + predicted.excess * predicted.multiplier, level - predicted.shortfall * predicted.multiplier]
    }

    /// Raises `strain`, the reciprocals of the longest primal and dual steps, to what this row allows.
    #[inline(always)]
    pub fn limit(&self, change: Cell, strain: &mut [f64; 2]) {
        if -change.excess > strain[0] * self.cell.excess {
            strain[0] = -change.excess / self.cell.excess;
        }
        if -change.shortfall > strain[0] * self.cell.shortfall {
            strain[0] = -change.shortfall / self.cell.shortfall;
        }
        for closing in [change.multiplier * self.inverse_room[0], -change.multiplier * self.inverse_room[1]] {
            strain[1] = if closing > strain[1] { closing } else { strain[1] };
        }
    }
}
