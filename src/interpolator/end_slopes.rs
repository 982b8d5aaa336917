//! The slopes that open ends take from the points nearest to them.
//!
//! Newton's form gives the slope of the polynomial through those points as a sum: the chord, a term for the third point,
//! and one for the fourth. On a smooth table the terms shrink. Beside a kink or a step they do not, and the last is left
//! out. What remains is the three-point rule of PCHIP.
//!
//! Reference: Moler, "Numerical computing with MATLAB" (2004), for that rule.

/// The slopes at the first and the last point.
pub(super) fn end_slopes(x: &[f64], chords: &[f64]) -> [f64; 2] {
    let last = chords.len();
    [from_end(last, |knot| x[knot], |at| chords[at]), from_end(last, |knot| x[last - knot], |at| chords[last - 1 - at])]
}

/// The points and their chords count inwards from that end.
fn from_end(intervals: usize, x: impl Fn(usize) -> f64, chord: impl Fn(usize) -> f64) -> f64 {
    // Distances are in units of the end interval, so that their products stay in range.
    let apart = |from: usize, to: usize| (x(to) - x(from)) / (x(1) - x(0));
    let curvature = |at: usize| (chord(at + 1) - chord(at)) / apart(at, at + 2);
    let quadratic = if intervals > 1 { -curvature(0) } else { 0.0 };
    let cubic = if intervals > 2 { apart(0, 2) * (curvature(1) - curvature(0)) / apart(0, 3) } else { 0.0 };
    let slope = chord(0) + quadratic + if cubic.abs() < quadratic.abs() { cubic } else { 0.0 };
    // These limits keep the end interval monotone.
    slope.max((3.0 * chord(0)).min(0.0)).min((3.0 * chord(0)).max(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::interpolation::chords;

    #[test]
    fn a_cubic_gets_its_own_slopes_and_a_step_gets_none() {
        let x = [2.0, 2.5, 3.0, 3.25, 5.0, 6.0];
        let [first, last] = end_slopes(&x, &chords(&x, &x.map(|x| x * x * x)));
        assert!((first - 12.0).abs() < 1e-12 && (last - 108.0).abs() < 1e-12, "{first}, {last}");
        assert_eq!(end_slopes(&x, &chords(&x, &x.map(|x| f64::from(x > 3.1)))), [0.0; 2]);
    }
}
