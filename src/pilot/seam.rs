//! A model of one period that has no seam.
//!
//! The points near the seam are modelled twice: at their own place, and in a margin beyond the other end. The two
//! copies may disagree on where a corner lies. So the whole neighbourhood of the seam is taken from one of them.

use super::curve::{Curve, Node};
use crate::error::Result;
use crate::numeric::ring::Ring;
use crate::problem::Samples;

/// The copies are joined at least this many nodes from any event.
const CLEARANCE: usize = 3;

/// The points of a period, with those of a third of a period more on each side.
pub(super) fn with_margins(samples: &Samples, (first, last): (f64, f64)) -> Result<Samples<'static>> {
    let (x, third) = (samples.x(), samples.len() / 3);
    let mut marks = vec![first, x[third], x[x.len() - 1 - third], last];
    marks.dedup();
    Ok(samples.unrolled(&Ring::new(&marks, if marks.len() == 4 { 1 } else { marks.len() - 1 })?))
}

/// The curve of those points, whose start is replaced by the copy beyond its end. The two are joined where they agree
/// best, in the middle of that margin.
pub(super) fn joined(mut curve: Curve, (first, last): (f64, f64)) -> Curve {
    let (period, end) = (last - first, curve.0[curve.0.len() - 1].x);
    let (nodes, margin) = (&curve.0, end - last);
    let is_clear = |step: usize| {
        nodes[step.saturating_sub(CLEARANCE)..].iter().take(2 * CLEARANCE).all(|node| node.event.is_none())
    };
    let mismatch = |&node: &usize| (nodes[node].value - curve.value(nodes[node].x + period)).abs();
    let places = curve.locate(first + margin / 4.0).0 + 1..curve.locate(first + 0.75 * margin).0;
    let places = places.filter(|&node| is_clear(node) && is_clear(curve.locate(nodes[node].x + period).0));
    let Some(joint) = places.min_by(|a, b| mismatch(a).total_cmp(&mismatch(b))) else { return curve };

    // Adding a period and taking it away again rounds, so a node that comes back near one of the start's takes its x.
    let rounding = 4.0 * f64::EPSILON * first.abs().max(end.abs());
    let moved = |node: &Node| {
        let x = node.x - period;
        let near = nodes[nodes.partition_point(|own| own.x < x - rounding)].x;
        Node { x: if near <= x + rounding { near } else { x }, ..*node }
    };
    let copy = nodes[curve.locate(nodes[0].x + period).0..].iter().map(moved);
    let mut start: Vec<Node> = copy.take_while(|node| node.x < nodes[joint].x).collect();
    start.dedup_by_key(|node| node.x);
    curve.0.splice(..joint, start);
    curve
}
