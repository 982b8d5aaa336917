//! Finds the intervals where the default fit could overshoot, so that overshoot refinement need not fit all of a long
//! series.

use crate::pilot::Curve;
use crate::problem::Samples;
use crate::window::Sliding;

/// A series of no more points than this is looked at whole.
const MAX_UNSCREENED_POINTS: usize = 20_000;
/// An interval is worth a look if the curve comes within this share of the data's range from its edge.
const NEAR_EDGE: f64 = 0.05;
/// A gap between points is worth a look if it takes up this share of its interval.
const WIDE_GAP: f64 = 0.2;
/// In a season, it must also be this many times the mean gap.
const SEASONAL_GAP: f64 = 3.0;
/// A well sampled interval this many times as wide as its neighbour fixes that one's slope, so that it cannot
/// overshoot.
const HOLDING_WIDTH_RATIO: f64 = 16.0;

/// The intervals where the curve nears the edge of the data's range, and those with a wide gap between points. The two
/// short intervals of a jump are left out if a long neighbour fixes their slopes.
pub(super) fn suspects(samples: &Samples, curve: &Curve, knots: &[f64], (low, high): (f64, f64)) -> Vec<usize> {
    if samples.len() <= MAX_UNSCREENED_POINTS {
        return (0..knots.len() - 1).collect();
    }
    let width = |interval: usize| knots[interval + 1] - knots[interval];
    let points = |interval: usize| &samples.x()[samples.between(knots[interval], knots[interval + 1])];
    // A season's corners make most intervals a few points long, and are placed so that the curve holds between those.
    let mean_gap = (knots[knots.len() - 1] - knots[0]) / samples.len() as f64;
    let least_gap = if curve.has_corners() { SEASONAL_GAP * mean_gap } else { 0.0 };
    let has_wide_gap = |interval: usize| {
        let x = points(interval).iter().chain([&knots[interval + 1]]);
        let mut gaps = x.scan(knots[interval], |before, &x| Some(x - std::mem::replace(before, x)));
        gaps.any(|gap| gap > least_gap.max(WIDE_GAP * width(interval)))
    };
    let is_gappy: Vec<bool> = (0..knots.len() - 1).map(has_wide_gap).collect();
    let is_held = |interval: usize| {
        let holds =
            |other: usize| is_gappy.get(other) == Some(&false) && width(other) > HOLDING_WIDTH_RATIO * width(interval);
        let is_bridged = knots.len() > Sliding::default().size() && points(interval).len() == 1;
        is_bridged && (holds(interval.wrapping_sub(1)) || holds(interval + 1))
    };
    let is_near_edge = |interval: usize| {
        let nodes = &curve.0[curve.locate(knots[interval]).0..=curve.locate(knots[interval + 1]).0 + 1];
        nodes
            .iter()
            .any(|node| (node.value - low).min(high - node.value) < NEAR_EDGE * (high - low) + 3.0 * node.uncertainty)
    };
    (0..knots.len() - 1)
        .filter(|&interval| (is_gappy[interval] && !is_held(interval)) || is_near_edge(interval))
        .collect()
}
