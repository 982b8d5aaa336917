//! The lens: the set in which the multipliers `(λ_left, λ_right)` of an interval lie.
//!
//! A piece may bend only where its multipliers are on the lens's boundary, and only in the direction normal to it. The
//! boundary is parametrised by that direction, as a *bearing* that runs clockwise round the square `max(|u|, |v|) = 1`:
//!
//! | bearing | (u, v) | shape |
//! |---|---|---|
//! | −1 to 1 | (t, 1) | concave, then convex |
//! | 1 to 3 | (1, 2 − t) | convex: the corner (1, 1) |
//! | 3 to 5 | (4 − t, −1) | convex, then concave |
//! | 5 to 7 | (−1, t − 6) | concave: the corner (−1, −1) |

use crate::numeric::cubic::Bend;

/// The largest multiplier.
pub(crate) const LIMIT: f64 = 5.0 / 3.0;
/// Bearings repeat with this period.
pub(crate) const TURN: f64 = 8.0;
/// Adding this to a bearing reverses the bend.
pub(crate) const HALF_TURN: f64 = 4.0;
/// The bearing in the middle of the lens's corner for convex intervals.
pub(crate) const CONVEX: f64 = 2.0;
/// The bearing in the middle of the lens's corner for concave intervals.
pub(crate) const CONCAVE: f64 = 6.0;
/// Ranges are widened by this, which exceeds the rounding error of any multiplier.
const MULTIPLIER_ROUNDING: f64 = 1e-13;

/// A closed range; it is empty if `low > high`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extent {
    pub low: f64,
    pub high: f64,
}

impl Extent {
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    pub const ANY_MULTIPLIER: Self = Self::new(-LIMIT, LIMIT);

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    pub fn between(a: f64, b: f64) -> Self {
        Self::new(lesser(a, b), greater(a, b))
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn middle(self) -> f64 {
        (self.low + self.high) / 2.0
    }

    pub fn meet(self, other: Self) -> Self {
        Self::new(greater(self.low, other.low), lesser(self.high, other.high))
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(lesser(self.low, other.low), greater(self.high, other.high))
    }

    pub fn shifted(self, by: f64) -> Self {
        Self::new(self.low + by, self.high + by)
    }

    /// The values `about − x`.
    pub fn reflected(self, about: f64) -> Self {
        Self::new(about - self.high, about - self.low)
    }

    /// Wider by a hair, so that rounding never loses a chain.
    fn widened(self) -> Self {
        Self::new(self.low - MULTIPLIER_ROUNDING, self.high + MULTIPLIER_ROUNDING)
    }

    pub fn clamp(self, value: f64) -> f64 {
        lesser(greater(value, self.low), self.high)
    }
}

// Unlike `f64::min` and `f64::max`, these are one instruction each.
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The largest multiplier that can stand next to `multiplier`.
pub(crate) fn top(multiplier: f64) -> f64 {
    let (lean, offset) = if multiplier <= 1.0 { (6.0, -2.0 / 3.0) } else { (-6.0, 2.0 / 3.0) };
    2.0 / 3.0 * greater(10.0 + lean * multiplier, 0.0).sqrt() + offset - multiplier
}

/// The multipliers that can stand next to one of `range`.
pub(crate) fn neighbours(range: Extent) -> Extent {
    let range = range.widened();
    Extent::new(-top(-range.clamp(1.0)), top(range.clamp(-1.0)))
}

/// What a chain of multipliers must be divided by, at least 1, for each pair to lie within the lens.
pub(crate) fn excess(chain: &[f64]) -> f64 {
    let outside = |pair: &[f64]| (pair[1] - pair[0]).abs() - 3.0 + 0.75 * (pair[0] + pair[1]).powi(2);
    1.0 + chain.windows(2).map(outside).fold(0.0, f64::max) / 3.0 + 4.0 * f64::EPSILON
}

/// The bearing of a bend that is not zero, in `[−1, 7]`.
pub(crate) fn bearing(Bend { u, v }: Bend) -> f64 {
    match (u.abs() > v.abs(), u > 0.0, v > 0.0) {
        (true, true, _) => 2.0 - v / u,
        (true, false, _) => 6.0 - v / u,
        (false, _, true) => u / v,
        (false, _, false) => 4.0 + u / v,
    }
}

/// Splits a bearing of at least −5 into a sign and the bearing in `[−1, 3]` that is equal or opposite to it.
fn fold(bearing: f64) -> (f64, f64) {
    let half_turns = ((bearing + 9.0) / HALF_TURN) as i32 - 2;
    (f64::from(1 - 2 * (half_turns & 1)), bearing - HALF_TURN * f64::from(half_turns))
}

pub(crate) fn direction(bearing: f64) -> Bend {
    let (sign, t) = fold(bearing);
    Bend { u: sign * lesser(t, 1.0), v: sign * lesser(2.0 - t, 1.0) }
}

/// The left and right multiplier of the point of the boundary at this bearing.
pub(crate) fn boundary(bearing: f64) -> (f64, f64) {
    let (sign, t) = fold(bearing);
    let mean = lesser(t, 1.0);
    let spread = 1.5 * (1.0 - mean * mean);
    (sign * (mean - spread), sign * (mean + spread))
}

/// The bearings in `[−1/3, 11/3]`, where the left multiplier rises, at which it lies in `range`.
fn rising(range: Extent) -> Extent {
    let at = |multiplier: f64, before_corner: bool| {
        let (lean, start) = if before_corner { (1.0, -1.0 / 3.0) } else { (-1.0, 11.0 / 3.0) };
        start + lean / 3.0 * greater(10.0 + 6.0 * lean * multiplier, 0.0).sqrt()
    };
    Extent::new(at(range.low, range.low <= 1.0), at(range.high, range.high < 1.0))
}

/// The parts of the boundary within a box of multipliers, in order of bearing. Both multipliers are monotone on each.
pub(crate) fn boundary_within(left: Extent, right: Extent) -> [Extent; 4] {
    let halves = |range: Extent| {
        let range = range.widened();
        (rising(range), rising(range.reflected(0.0)).shifted(HALF_TURN))
    };
    let ((left_rising, left_falling), (right_rising, right_falling)) = (halves(left), halves(right));
    // Mirroring a piece swaps its multipliers and takes the bearing t to 4 − t.
    [
        left_rising.meet(right_falling.reflected(HALF_TURN)),
        left_rising.meet(right_rising.reflected(HALF_TURN)),
        left_falling.meet(right_rising.reflected(HALF_TURN)),
        left_falling.meet(right_falling.reflected(HALF_TURN + TURN)),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bearings() -> impl Iterator<Item = f64> {
        (0..160).map(|step| -1.0 + 0.05 * f64::from(step))
    }

    #[test]
    fn the_boundary_has_its_known_points() {
        assert_eq!(
            [boundary(0.0), boundary(CONVEX), boundary(4.0), boundary(CONCAVE)],
            [(-1.5, 1.5), (1.0, 1.0), (1.5, -1.5), (-1.0, -1.0)]
        );
        assert!((top(-1.0) - LIMIT).abs() < 1e-15 && (top(1.0) - 1.0).abs() < 1e-15);
        // The bending of the interpolant of (0, 0), (1, 0), (2, 1).
        assert!((neighbours(Extent::point(0.0)).high - (2.0 * 10f64.sqrt() - 2.0) / 3.0).abs() < 1e-12);
    }

    #[test]
    fn the_boundary_at_a_bearing_gives_the_bending_of_its_direction() {
        for at in bearings() {
            let (bend, (left, right)) = (direction(at), boundary(at));
            let dual = bend.u * (left + right) / 2.0 + bend.v * (right - left) / 6.0;
            assert!(
                (dual - bend.total()).abs() < 1e-12
                    && ((bearing(bend) - at + 1.0).rem_euclid(TURN) - 1.0).abs() < 1e-12,
                "{at}"
            );
        }
    }

    #[test]
    fn a_box_holds_just_the_bearings_whose_multipliers_it_holds() {
        let ranges =
            [(-LIMIT, LIMIT), (-0.31, 0.43), (0.91, 1.47), (-1.63, -0.77)].map(|(low, high)| Extent::new(low, high));
        for (left, right) in ranges.into_iter().flat_map(|left| ranges.map(|right| (left, right))) {
            for at in bearings() {
                let holds = |arc: &Extent| {
                    [at, at + TURN].iter().any(|&at| !arc.is_empty() && (arc.clamp(at) - at).abs() < 1e-9)
                };
                let is_inside = (left.clamp(boundary(at).0), right.clamp(boundary(at).1)) == boundary(at);
                assert_eq!(boundary_within(left, right).iter().any(holds), is_inside, "{at} in {left:?} and {right:?}");
            }
        }
    }
}
