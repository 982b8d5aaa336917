//! The natural cubic spline, which has the least `∫s''²`.

use super::pinned::{SlopePin, pinned_slope};
use crate::solver::banded::BandedQr;

pub(crate) fn natural_slopes(x: &[f64], chords: &[f64], pins: &[SlopePin]) -> Vec<f64> {
    let (knots, mut qr) = (x.len(), BandedQr::new(x.len()));
    // The unknowns are the slopes less the first chord, and a power of two keeps their squares in range.
    let known = chords.iter().chain(pins.iter().map(|pin| &pin.1));
    let size = known.fold(f64::MIN_POSITIVE, |size, slope| size.max((slope - chords[0]).abs()));
    let unit = size.log2().floor().exp2();
    let chord = |interval: usize| (chords[interval.min(knots - 2)] - chords[0]) / unit;
    for knot in 0..knots {
        // s'' is continuous, and zero at the ends.
        let left = match knot {
            0 => 0.0,
            _ if knot == knots - 1 => 1.0,
            _ => (x[knot + 1] - x[knot]) / (x[knot + 1] - x[knot - 1]),
        };
        let first = knot.saturating_sub(1) & !1;
        let mut row = [0.0; 6];
        if let Some(slope) = pinned_slope(pins, knot) {
            row[knot - first] = 1.0;
            qr.push(first, row, (slope - chords[0]) / unit);
            continue;
        }
        row[knot.saturating_sub(1) - first] = left;
        (row[knot - first], row[knot + 1 - first]) = (2.0, 1.0 - left);
        qr.push(first, row, 3.0 * (left * chord(knot.saturating_sub(1)) + (1.0 - left) * chord(knot)));
    }
    let mut slopes: Vec<f64> = qr.solve(knots)[..knots].iter().map(|slope| slope * unit + chords[0]).collect();
    pins.iter().for_each(|&(knot, slope)| slopes[knot] = slope);
    slopes
}

/// `s''` at the two ends of an interval.
pub(crate) fn end_moments(x: &[f64], chords: &[f64], slopes: &[f64], i: usize) -> (f64, f64) {
    let (h, under, over) = (x[i + 1] - x[i], chords[i] - slopes[i], slopes[i + 1] - chords[i]);
    ((4.0 * under - 2.0 * over) / h, (4.0 * over - 2.0 * under) / h)
}

/// The spline's `∫s''²`, and a bound on that of every interpolant.
///
/// For any polygon `M` that is zero at the ends, `∫s''² ≥ 2∫M·s'' − ∫M²`, and the first integral depends on the chords
/// alone. The spline's own `s''` serves as `M`. For a periodic spline, `M` need only be the same at both ends.
/// At a pinned knot it may jump.
pub(crate) fn natural_energy(
    x: &[f64],
    chords: &[f64],
    slopes: &[f64],
    pins: &[SlopePin],
    is_periodic: bool,
) -> (f64, f64) {
    let moments = |i: usize| end_moments(x, chords, slopes, i);
    let (mut energy, mut bound, mut moment) = (0.0, 0.0, if is_periodic { moments(chords.len() - 1).1 } else { 0.0 });
    for (i, &chord) in chords.iter().enumerate() {
        let integral = |a: f64, b: f64| (x[i + 1] - x[i]) * (a * a + a * b + b * b) / 3.0;
        let ((left, right), next) = (moments(i), chords.get(i + 1).or(chords.first().filter(|_| is_periodic)));
        if let Some(slope) = pinned_slope(pins, i) {
            (moment, bound) = (left, bound + 2.0 * left * (chord - slope));
        }
        let next = pinned_slope(pins, i + 1).or(next.copied());
        let (next_moment, turn) = next.map_or((0.0, 0.0), |next| (right, next - chord));
        energy += integral(left, right);
        bound += 2.0 * next_moment * turn - integral(moment, next_moment);
        moment = next_moment;
    }
    (energy, bound)
}
