//! L1 interpolation with some slopes given.
//!
//! A given slope frees the multiplier on each side of its knot. A straight run with that slope has the same effect, since
//! across a few straight intervals one multiplier no longer restricts another. So such a run is put in at each pinned
//! knot, and the dual of the longer chain is solved as any other.

use std::borrow::Cow;

use super::dual::Dual;
use super::ties::nearest_slopes;
use crate::numeric::cubic::Bend;

/// The intervals of a straight run. Two lead from any multiplier to zero, and two more from there to any other.
pub(crate) const STRAIGHT_RUN: usize = 4;

/// A knot, and the slope that the curve must have there. Lists of them are sorted by knot, and hold each once.
pub(crate) type SlopePin = (usize, f64);

/// The slope that this knot is pinned to.
pub(crate) fn pinned_slope(pins: &[SlopePin], knot: usize) -> Option<f64> {
    pins.binary_search_by_key(&knot, |pin| pin.0).ok().map(|index| pins[index].1)
}

/// The solved dual of the interpolants that have the pinned slopes. There may be no pins.
pub(crate) struct PinnedDual<'a> {
    dual: Dual,
    /// With the straight runs.
    chords: Cow<'a, [f64]>,
    pins: &'a [SlopePin],
}

impl<'a> PinnedDual<'a> {
    pub fn solve(chords: &'a [f64], pins: &'a [SlopePin]) -> Self {
        let mut padded = Cow::Borrowed(chords);
        if !pins.is_empty() {
            let (mut all, mut copied) = (Vec::with_capacity(chords.len() + STRAIGHT_RUN * pins.len()), 0);
            for &(knot, slope) in pins {
                all.extend(chords[copied..knot].iter().chain(&[slope; STRAIGHT_RUN]));
                copied = knot;
            }
            all.extend(&chords[copied..]);
            padded = Cow::Owned(all);
        }
        Self { dual: Dual::solve(&padded), chords: padded, pins }
    }

    /// The place in the longer chain of a knot, and of the interval after it.
    fn place(&self, knot: usize) -> usize {
        knot + STRAIGHT_RUN * self.pins.partition_point(|pin| pin.0 <= knot)
    }

    /// No interpolant with the pinned slopes bends less.
    pub fn bound(&self) -> f64 {
        self.dual.bound()
    }

    /// As [`Dual::excess`].
    pub fn excess(&self, interval: usize, bend: Bend) -> f64 {
        self.dual.excess(self.place(interval), bend)
    }

    /// Of the optimal slopes, those nearest to `wanted` in the sum of squares.
    pub fn nearest_slopes(&self, wanted: impl Fn(usize) -> f64) -> Vec<f64> {
        if self.pins.is_empty() {
            return nearest_slopes(&self.dual, &self.chords, wanted);
        }
        let knots = 0..=self.chords.len() - STRAIGHT_RUN * self.pins.len();
        let targets = |knot: usize| match pinned_slope(self.pins, knot) {
            Some(slope) => std::iter::repeat_n(slope, STRAIGHT_RUN + 1),
            None => std::iter::repeat_n(wanted(knot), 1),
        };
        let targets: Vec<f64> = knots.clone().flat_map(targets).collect();
        let slopes = nearest_slopes(&self.dual, &self.chords, |place| targets[place]);
        knots.map(|knot| pinned_slope(self.pins, knot).unwrap_or(slopes[self.place(knot)])).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_interval_with_both_slopes_given_has_its_own_bending_as_the_bound() {
        for (left, right) in [(0.0, 0.0), (2.0, 0.0), (5.0, 1.0), (-3.0, 0.5), (1.0, 1.0)] {
            let pins = [(0, left), (1, right)];
            let bound = PinnedDual::solve(&[1.0], &pins).bound();
            assert!((bound - Bend::about(1.0, left, right).total()).abs() < 1e-9, "{left}, {right}: {bound}");
        }
    }
}
