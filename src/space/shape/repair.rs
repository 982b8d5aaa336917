//! Gives a curve a shape by clamping its values and slopes. It needs no solver, so it is exact however uneven the knots
//! are. It moves a curve little only if that nearly has the shape, and it knows nothing of pins.

use super::{Shape, signs};
use crate::error::Result;
use crate::spline::Spline;

impl Shape {
    pub(crate) fn clamped(&self, curve: &Spline) -> Result<Spline> {
        let (mut values, mut slopes) = (curve.values().to_vec(), curve.slopes().to_vec());
        for sign in signs(self.slope) {
            slopes.iter_mut().for_each(|slope| *slope = sign * (sign * *slope).max(0.0));
        }
        match signs(self.curvature).next() {
            Some(sign) => self.clamp_bends(sign, curve, &mut values, &mut slopes),
            None => self.clamp_pieces(curve, &mut values, &mut slopes),
        }
        curve.with_ends(values, slopes)
    }

    /// A piece is convex if its chord lies in the middle third between its end slopes. So the slopes are put in order,
    /// and the values are summed from such chords. Shrinking the whole curve towards a level then meets the bounds.
    fn clamp_bends(&self, sign: f64, curve: &Spline, values: &mut [f64], slopes: &mut [f64]) {
        let (mut low, mut high) = (values[0], values[0]);
        for interval in 0..curve.intervals() {
            let (left, h) = (slopes[interval], curve.width(interval));
            let right = sign * (sign * slopes[interval + 1]).max(sign * left);
            let (middle, room) = (left.midpoint(right), (right - left).abs() / 6.0);
            let chord = (curve.values()[interval + 1] - values[interval]) / h;
            let value = values[interval] + h * chord.max(middle - room).min(middle + room);
            (values[interval + 1], slopes[interval + 1]) = (value, right);
            for control in [values[interval] + h * left / 3.0, value - h * right / 3.0, value] {
                (low, high) = (low.min(control), high.max(control));
            }
        }
        let level = low.max(self.lower).midpoint(high.min(self.upper)).max(self.lower).min(self.upper);
        let share = |end: f64, bound: f64| ((bound - level) / (end - level)).abs().min(1.0);
        let share = share(low, self.lower).min(share(high, self.upper));
        values.iter_mut().for_each(|value| *value = level + share * (*value - level));
        slopes.iter_mut().for_each(|slope| *slope *= share);
    }

    /// A piece stays between limits if its Bézier control points do. Between its own two values, it is monotone.
    fn clamp_pieces(&self, curve: &Spline, values: &mut [f64], slopes: &mut [f64]) {
        for sign in signs(self.slope) {
            // The mean of the highest value so far and the lowest to come. Where those are in order, both are its own.
            let (mut lowest, mut highest): (Vec<f64>, _) =
                (values.iter().map(|value| sign * value).collect(), f64::MIN);
            (1..values.len()).rev().for_each(|knot| lowest[knot - 1] = lowest[knot - 1].min(lowest[knot]));
            for (value, lowest) in values.iter_mut().zip(lowest) {
                highest = highest.max(sign * *value);
                *value = sign * highest.midpoint(lowest);
            }
        }
        values.iter_mut().for_each(|value| *value = value.max(self.lower).min(self.upper));
        for interval in 0..curve.intervals() {
            let (from, to) = (values[interval], values[interval + 1]);
            let limits =
                if self.slope.contains(&true) { (from.min(to), from.max(to)) } else { (self.lower, self.upper) };
            curve.limit_slopes(interval, limits, values, slopes);
        }
    }
}
