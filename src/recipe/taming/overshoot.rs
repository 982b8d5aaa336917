//! Finds where an interpolant swings well outside the two values on its sides.

use super::swings::{Remedy, Swing};
use crate::numeric::cubic::fold;
use crate::numeric::order::sort_by_number;
use crate::spline::Spline;

/// The curve swings if it leaves two neighbouring values by this fraction of the largest step of y, there or in the next
/// interval on either side. A smooth peak between two even points does so by an eighth, and a cubic spline beside a
/// step by a ninth.
const MAX_OVERSHOOT: f64 = 0.4;
/// An overshoot below this fraction of the value is rounding, or comes from converting a log scale.
const NEGLIGIBLE_OVERSHOOT: f64 = 1e-5;
/// So is one below this fraction of the range of y.
const ROUNDING_OF_RANGE: f64 = 1e-9;

/// The greatest swing. There is one tolerance for all points or one for each, and the curve may use the largest.
pub(in crate::recipe) fn overshoot(curve: &Spline, x: &[f64], y: &[f64], tolerances: Option<&[f64]>) -> Option<Swing> {
    let (first, last) = curve.domain();
    let place = |x: f64| if curve.is_periodic() { fold(x, (first, last)) } else { x };
    let mut points: Vec<(f64, f64)> = x.iter().zip(y).map(|(&x, &y)| (place(x), y)).collect();
    if !points.is_sorted_by(|a, b| a.0 <= b.0) {
        sort_by_number(&mut points, |point| point.0);
    }
    points.extend(curve.is_periodic().then(|| (last, points[0].1)));
    let (peaks, count) = (furthest_outside(curve, &points), points.len() - 1);
    let near = |at: usize| match curve.is_periodic() {
        true => [(at + count - 1) % count, at, (at + 1) % count],
        false => [at.saturating_sub(1), at, (at + 1).min(count - 1)],
    };
    let (low, high) = y.iter().fold((f64::MAX, f64::MIN), |(low, high), &y| (y.min(low), y.max(high)));
    let slack =
        ROUNDING_OF_RANGE * (high - low) + tolerances.into_iter().flatten().fold(0.0, |most: f64, &own| most.max(own));
    let is_swing = |&at: &usize| {
        let (size, step) = (peaks[at].1, |at: usize| (points[at + 1].1 - points[at].1).abs());
        // Ringing dies away over intervals that have no step of their own, so it is judged where it is largest.
        let is_clear = |other: usize| size > MAX_OVERSHOOT * step(other) + slack && size >= peaks[other].1;
        size > NEGLIGIBLE_OVERSHOOT * points[at].1.abs() && near(at).into_iter().all(is_clear)
    };
    let worst = (0..count).filter(is_swing).max_by(|&a, &b| peaks[a].1.total_cmp(&peaks[b].1))?;
    let (x, size) = peaks[worst];
    let remedy = if tolerances.is_some() { Remedy::NoTolerance } else { Remedy::WithinRange };
    Some(Swing { x, size, between: (points[worst].0, points[worst + 1].0), remedy })
}

/// Between each two of the sorted points: where the curve is furthest outside their values, and how far.
fn furthest_outside(curve: &Spline, points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let (mut peaks, mut interval) = (vec![(0.0, 0.0); points.len() - 1], 0);
    for piece in 0..curve.intervals() {
        let cubic = curve.piece(piece);
        for at in cubic.turning_points().into_iter().flatten().chain([1.0]) {
            let (x, value) = (curve.knots()[piece] + at * curve.width(piece), cubic.at(at));
            while interval + 1 < peaks.len() && points[interval + 1].0 < x {
                interval += 1;
            }
            let (from, to) = (points[interval], points[interval + 1]);
            let size = (value - from.1.max(to.1)).max(from.1.min(to.1) - value);
            if size > peaks[interval].1 && from.0 < x && x < to.0 {
                peaks[interval] = (x, size);
            }
        }
    }
    peaks
}
