//! Other layouts for a section of knots, ranked by their risk.

use super::layout::{Knot, Layout, evenly};
use crate::numeric::order::sort_by_number;

/// This share of the layouts are laid out afresh. The others are small changes to the best so far.
const FRESH_SHARE: f64 = 0.4;
/// A fresh layout has up to this many times more or fewer knots than the first.
const COUNT_FACTOR: f64 = 1.6;
/// A fresh layout displaces each knot by up to this fraction of an interval.
const JITTER: f64 = 0.3;
/// A change moves a knot by up to this fraction of the way to the next.
const MAX_MOVE: f64 = 0.6;
/// In each run of this many changes, one also removes a knot, and another adds one.
const RESIZING_PERIOD: usize = 4;
/// Two layouts are alike if they have as many knots, and differ in no more than this share of them.
const MAX_DIFFERING_SHARE: f64 = 0.35;

/// Of `count` layouts, up to `kept` that have the least risk and are not alike, the best first.
pub(super) fn shortlist(
    layout: &Layout,
    base: &[Knot],
    (count, kept): (usize, usize),
    risk: impl Fn(&[Knot]) -> f64,
) -> Vec<Vec<Knot>> {
    let is_anchor = |&(index, knot): &(usize, &Knot)| index == 0 || index == base.len() - 1 || knot.is_fixed;
    let anchors: Vec<Knot> = base.iter().enumerate().filter(is_anchor).map(|(_, knot)| *knot).collect();
    let (mut tried, mut best) = (vec![(risk(base), base.to_vec())], 0);
    for trial in 1..count {
        let is_fresh = (trial as f64) < FRESH_SHARE * count as f64;
        let knots = if is_fresh { fresh(layout, &anchors, trial) } else { changed(layout, &tried[best].1, trial) };
        tried.push((risk(&knots), knots));
        best = if tried[trial].0 < tried[best].0 { trial } else { best };
    }
    sort_by_number(&mut tried, |trial| trial.0);
    let mut shortlist: Vec<Vec<Knot>> = Vec::new();
    for (_, knots) in tried {
        let differences = |other: &[Knot]| other.iter().zip(&knots).filter(|(a, b)| a.x != b.x).count() as f64;
        let is_alike = |other: &Vec<Knot>| {
            other.len() == knots.len() && differences(other) <= MAX_DIFFERING_SHARE * knots.len() as f64
        };
        if shortlist.len() < kept && !shortlist.iter().any(is_alike) {
            shortlist.push(knots);
        }
    }
    shortlist
}

/// Numbers from −1 to 1. Successive trials cover them evenly, by a Kronecker sequence with another step for each.
fn choices(trial: usize) -> impl FnMut() -> f64 {
    let mut dimension = 0.0f64;
    move || {
        dimension += 1.0;
        let step = (dimension * dimension + 1.0).sqrt().fract().max(0.1) * (dimension * 7.3).sqrt();
        2.0 * (0.5 + trial as f64 * step).fract() - 1.0
    }
}

/// Another way to divide the room between the anchors.
fn fresh(layout: &Layout, anchors: &[Knot], trial: usize) -> Vec<Knot> {
    let mut next = choices(trial);
    layout.divide(anchors, |density_integral| {
        // The first layouts have far fewer knots: a mix of models can spend freedom without bending their mean.
        let factor = if trial <= 3 { (trial - 1) as f64 / 4.0 } else { COUNT_FACTOR.powf(next()) };
        let parts = (density_integral * factor).round().max(1.0);
        evenly(parts).into_iter().map(|share| share + JITTER * next() / parts).collect()
    })
}

/// The knots, with a few neighbours moved, and now and then with one less or one more.
fn changed(layout: &Layout, knots: &[Knot], trial: usize) -> Vec<Knot> {
    let (mut next, mut knots) = (choices(trial), knots.to_vec());
    let middle = ((trial as f64 * 0.618_034).fract() * knots.len() as f64) as usize;
    if trial.is_multiple_of(RESIZING_PERIOD) && (1..knots.len() - 1).contains(&middle) && !knots[middle].is_fixed {
        knots.remove(middle);
    }
    if trial % RESIZING_PERIOD == RESIZING_PERIOD / 2 && middle + 1 < knots.len() {
        let added = layout.knot_at(knots[middle].density_integral.midpoint(knots[middle + 1].density_integral));
        if knots[middle].x < added.x && added.x < knots[middle + 1].x {
            knots.insert(middle + 1, added);
        }
    }
    for index in middle.saturating_sub(1).max(1)..(middle + 2).min(knots.len() - 1) {
        let ([before, knot, after], choice) = ([knots[index - 1], knots[index], knots[index + 1]], next());
        let room = if choice < 0.0 {
            knot.density_integral - before.density_integral
        } else {
            after.density_integral - knot.density_integral
        };
        let moved = layout.knot_at(knot.density_integral + MAX_MOVE * choice * room);
        if !knot.is_fixed && before.x < moved.x && moved.x < after.x {
            knots[index] = moved;
        }
    }
    knots
}
