//! One cubic piece, on the unit interval.

/// Power-basis coefficients in `s`, the position within an interval, lowest first.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Cubic(pub [f64; 4]);

impl Cubic {
    /// The piece of width `h` with `[value, slope, value, slope]` at its ends.
    #[inline(always)]
    pub fn hermite(h: f64, ends: &[f64]) -> Self {
        let (rise, left, right) = (ends[2] - ends[0], h * ends[1], h * ends[3]);
        let (short, over) = (rise - left, right - rise);
        Self([ends[0], left, 2.0 * short - over, over - short])
    }

    #[inline(always)]
    pub fn at(&self, s: f64) -> f64 {
        let [a, b, c, d] = self.0;
        a + s * (b + s * (c + s * d))
    }

    pub fn derivative(&self) -> Self {
        let [_, b, c, d] = self.0;
        Self([b, 2.0 * c, 3.0 * d, 0.0])
    }

    /// Where the slope changes sign strictly inside the unit interval, in ascending order.
    pub fn turning_points(&self) -> [Option<f64>; 2] {
        let [c, b, a, _] = self.derivative().0;
        let size = a.abs().max(b.abs()).max(c.abs());
        let (a, b, c) = (a / size, b / size, c / size);
        let discriminant = b * b - 4.0 * a * c;
        if discriminant.is_nan() || discriminant <= 0.0 {
            return [None; 2];
        }
        let stable = -(b + discriminant.sqrt().copysign(b)) / 2.0;
        let (first, second) = (stable / a, c / stable);
        [first.min(second), first.max(second)].map(|s| (s > 0.0 && s < 1.0).then_some(s))
    }

    /// The integral from 0 to `s`.
    pub fn integral(&self, s: f64) -> f64 {
        let [a, b, c, d] = self.0;
        s * (a + s * (b / 2.0 + s * (c / 3.0 + s * d / 4.0)))
    }
}

/// The weights of `[value, slope, value, slope]` in the piece's value at position `s`.
#[inline(always)]
pub(crate) fn hermite_weights(h: f64, s: f64) -> [f64; 4] {
    let rest = 1.0 - s;
    let (rise, arch) = (s * s * (3.0 - 2.0 * s), h * s * rest);
    [1.0 - rise, arch * rest, rise, -arch * s]
}

/// The second derivative of a piece, as `h·s''(t) = u + v·(2t − 1)`: `u` is its net turn and `v` its twist.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Bend {
    pub u: f64,
    pub v: f64,
}

impl Bend {
    #[inline]
    pub fn of(h: f64, ends: &[f64]) -> Self {
        Self::about((ends[2] - ends[0]) / h, ends[1], ends[3])
    }

    /// From the slopes of the chord and of the two ends.
    #[inline]
    pub fn about(chord: f64, left: f64, right: f64) -> Self {
        Self { u: right - left, v: 3.0 * ((left - chord) + (right - chord)) }
    }

    /// The integral of `|s''|` over the piece.
    #[inline]
    pub fn total(self) -> f64 {
        let (u, v) = (self.u.abs(), self.v.abs());
        if u >= v { u } else { (u * (u / v) + v) / 2.0 }
    }

    /// The weights of `[value, slope, value, slope]` in `on_u·u + on_v·v`.
    #[inline]
    pub fn weights(h: f64, on_u: f64, on_v: f64) -> [f64; 4] {
        let on_value = 6.0 * on_v / h;
        [on_value, 3.0 * on_v - on_u, -on_value, 3.0 * on_v + on_u]
    }
}

/// The interval that holds `x`. A knot belongs to the interval on its right; the end intervals reach outwards.
pub(crate) fn interval_of<T: PartialOrd>(knots: &[T], x: T) -> usize {
    knots[1..knots.len() - 1].partition_point(|knot| *knot <= x)
}

/// Narrows `[low, high]` to the point where `is_low` stops holding.
pub(crate) fn bisect(mut low: f64, mut high: f64, mut is_low: impl FnMut(f64) -> bool) -> f64 {
    for _ in 0..64 {
        let middle = low + (high - low) / 2.0;
        if middle <= low || middle >= high {
            break;
        }
        *(if is_low(middle) { &mut low } else { &mut high }) = middle;
    }
    high
}

/// The place in `[first, last)` that lies whole periods from `x`.
#[inline]
pub(crate) fn fold(x: f64, (first, last): (f64, f64)) -> f64 {
    if (first..last).contains(&x) {
        return x;
    }
    let folded = first + (x - first).rem_euclid(last - first);
    if folded >= last { first } else { folded }
}
