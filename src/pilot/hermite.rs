//! A curve of the pilot as a spline: its own values and slopes, at as few of its nodes as keep it.

use super::curve::{Curve, Event};
use crate::error::Result;
use crate::interrupt::checkpoint;
use crate::numeric::cubic::Cubic;
use crate::numeric::real::Real;
use crate::spline::Spline;

/// A piece's control points pass the values at its two nodes by at most this fraction of the range, which keeps the
/// piece itself within a tenth.
const MAX_SWING: f64 = 0.13;
/// The spline stays within this share of the curve's standard error from it.
const TOLERANCE: f64 = 0.2;
/// Many cycles fix a season so well that this would take a knot at every point. So this share of the noise is allowed
/// too.
const SEASONAL_TOLERANCE: f64 = 0.02;
/// Where the curve has a corner, its slope is at most this many times the lesser of the two there.
const CORNER_SLOPE: f64 = 2.0;

/// The spline stays within `range`.
pub(super) fn spline<T: Real>(curve: &Curve, (low, high): (f64, f64), is_periodic: bool) -> Result<Spline<T>> {
    let (nodes, last) = (&curve.0, curve.0.len() - 1);
    let value = |node: usize| nodes[if is_periodic && node == last { 0 } else { node }].value.clamp(low, high);
    let width = |step: usize| nodes[step + 1].x - nodes[step].x;
    let slope = |node: usize| {
        let before = node.checked_sub(1).or(is_periodic.then_some(last - 1));
        let after = Some(node).filter(|_| node < last).or(is_periodic.then_some(0));
        let sides = [before.map(|step| (step, 1)), after.map(|step| (step, 0))].into_iter().flatten();
        let is_smooth =
            |&(step, _): &(usize, usize)| !matches!(nodes[step].event, Some(Event::Jump { .. } | Event::Kink));
        let has_smooth_side = sides.clone().any(|side| is_smooth(&side));
        let sides = sides
            .filter(|side| is_smooth(side) || !has_smooth_side)
            .map(|(step, end)| (nodes[step].rises[end], width(step)));
        // The longer step has more say, since a slope that is wrong for it moves the curve further.
        let (rise, run, least) = sides.fold((0.0, 0.0, f64::INFINITY), |all, (rise, run)| {
            (all.0 + rise, all.1 + run, all.2.min((rise / run).abs()))
        });
        let slope = (rise / run).max(-CORNER_SLOPE * least).min(CORNER_SLOPE * least);
        // A piece stays within limits if its Bézier control points do.
        let room = |step: Option<usize>, is_up: bool| {
            step.map_or(f64::INFINITY, |step| {
                let (from, to, swing) = (value(step), value(step + 1), MAX_SWING * (high - low));
                let (least, most) = (low.max(from.min(to) - swing), high.min(from.max(to) + swing));
                3.0 * if is_up { most - value(node) } else { value(node) - least } / width(step)
            })
        };
        slope.signum() * slope.abs().min(room(after, slope > 0.0)).min(room(before, slope < 0.0))
    };
    let slopes: Vec<f64> = (0..=last).map(slope).collect();

    let of_noise = if curve.has_corners() { SEASONAL_TOLERANCE } else { 0.0 };
    let holds = |from: usize, to: usize| {
        let run = nodes[to].x - nodes[from].x;
        let piece = Cubic::hermite(run, &[value(from), slopes[from], value(to), slopes[to]]);
        let is_near = |step: usize, place: f64| {
            let own = if place == 0.0 {
                value(step)
            } else {
                Cubic::hermite(width(step), &[value(step), slopes[step], value(step + 1), slopes[step + 1]]).at(place)
            };
            (piece.at((nodes[step].x - nodes[from].x + place * width(step)) / run) - own).abs()
                <= (TOLERANCE * nodes[step].uncertainty.min(nodes[step].noise)).max(of_noise * nodes[step].noise)
        };
        (from..to).all(|step| is_near(step, 0.0) && is_near(step, 0.5))
            && piece.turning_points().into_iter().flatten().all(|place| (low..=high).contains(&piece.at(place)))
    };
    let mut kept = vec![0];
    while let Some(&from) = kept.last().filter(|&&from| from < last) {
        checkpoint();
        // Double the length while one piece holds, and then bisect.
        let (mut good, mut bad) = (1, last - from + 1);
        while bad - good > 1 + good / 8 {
            let length = (2 * good).min(if bad > last - from { last - from } else { good.midpoint(bad) });
            *(if holds(from, from + length) { &mut good } else { &mut bad }) = length;
        }
        kept.push(if bad > last - from && holds(from, last) { last } else { from + good });
    }
    // Only nodes that lie between the data's own x can become equal in `T`.
    kept.dedup_by_key(|node| T::narrow(nodes[*node].x));
    let column = |of: &dyn Fn(usize) -> f64| kept.iter().map(|&node| of(node)).collect::<Vec<f64>>();
    let (knots, values, slopes) = (column(&|node| nodes[node].x), column(&value), column(&|node| slopes[node]));
    if is_periodic { Spline::periodic(&knots, &values, &slopes) } else { Spline::computed(knots, values, slopes) }?
        .narrow()
}
