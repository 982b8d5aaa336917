//! Chooses among knot layouts by trial fits. The best is the one whose default fit lies nearest to the pilot's curve.
//!
//! The pilot's curve stands in for the truth, so that distance estimates the fit's own error: the bias of too few knots
//! plus the variance of too many. Knots are chosen from left to right in sections, each with its own trials, so the
//! time is linear.

use std::collections::BTreeSet;
use std::ops::Range;

use rayon::prelude::*;

use super::layout::{Density, Knot, Layout, evenly};
use super::trial::Target;
use crate::fit::Knots;
use crate::pilot::Curve;
use crate::problem::Samples;
use crate::proof::report::Status;
use crate::spline::Spline;

/// The knots that a fit of the data gets for each degree of freedom, before any trial.
const PER_FREEDOM: f64 = 0.9;
/// About how many intervals are chosen together.
const SECTION: usize = 12;
/// The knots beyond a section that its windows can reach.
const CONTEXT: usize = 10;
/// The most layouts to try for each section.
const TRIALS: usize = 80;
const FEWEST_TRIALS: usize = 3;
/// The first trials are laid out afresh, and so many are fitted at once.
const FRESH_TRIALS: usize = 24;
const BATCH: usize = 4;
/// The work that all trials may take, where fitting a point costs 1 and a knot so much.
const WORK: usize = 400_000;
const KNOT_WORK: usize = 120;
/// A season's corners leave little to choose, so they get less.
const SEASONAL_WORK: usize = WORK / 10;
/// Trials vary the number of knots by up to this factor, and each knot's place by this share of an interval.
const SPREAD: f64 = 1.6;
const JITTER: f64 = 0.3;
/// A later trial moves a knot by up to this share of the way to the next.
const MOVE: f64 = 0.6;
/// What a knot adds to a layout's cost, as a share.
const KNOT_PENALTY: f64 = 0.002;
/// It is more for other quantiles than the median, whose targets are less sure.
const TAIL_KNOT_PENALTY: f64 = 0.03;
/// Added to every distance, as a share of the noise. Among layouts that all fit exactly, the knot penalty then decides.
const EXACT: f64 = 1e-3;

/// The targets differ only in their values.
pub(super) fn select(targets: &[Target], samples: &Samples) -> Vec<f64> {
    let curve = &*targets[0].curve;
    let layout = Layout::new(curve, Density { per_freedom: PER_FREEDOM, per_point: 1.0 }, |_| true);
    let base = layout.divide(&layout.fixed, |density_integral| evenly(density_integral.round()));
    let work = if curve.has_corners() { SEASONAL_WORK } else { WORK };
    let trials = (work / (samples.len() + KNOT_WORK * base.len())).min(TRIALS);
    if trials < FEWEST_TRIALS {
        return places(&base);
    }
    let (mut chosen, sections) = (vec![base[0].x], (base.len() - 1).div_ceil(SECTION));
    for section in 0..sections {
        let [start, end] = [section, section + 1].map(|border| (base.len() - 1) * border / sections);
        let (first, later) =
            (chosen.len().saturating_sub(CONTEXT), places(&base[end + 1..base.len().min(end + 1 + CONTEXT)]));
        let cost = |own: &[Knot]| {
            let (held, last) = ([&chosen[first..], &places(&own[1..]), &later].concat(), chosen.len() + own.len() - 2);
            let knots = Knots { first, held: &held, total: last + base.len() - end };
            let wanted: Range<usize> = chosen.len().saturating_sub(3)..knots.total.min(last + 2);
            let of = |target: &Target| {
                let Some((spline, status)) = target.fit(samples, knots, wanted.clone()) else { return f64::INFINITY };
                let penalty = 1.0
                    + target.quantile.map_or(KNOT_PENALTY, |_| TAIL_KNOT_PENALTY) * own.len() as f64
                    + f64::from(status != Status::Optimal);
                penalty * distance(&target.curve, &spline)
            };
            targets.iter().map(of).sum::<f64>()
        };
        let best = search(&layout, &base[start..=end], trials, cost);
        chosen.extend(places(&best[1..]));
    }
    chosen
}

fn places(knots: &[Knot]) -> Vec<f64> {
    knots.iter().map(|knot| knot.x).collect()
}

/// The layout of least cost for a section: first among fresh ones, and then among small changes to the best so far.
fn search(layout: &Layout, base: &[Knot], trials: usize, cost: impl Fn(&[Knot]) -> f64 + Sync) -> Vec<Knot> {
    let is_anchor = |&(index, knot): &(usize, &Knot)| index == 0 || index == base.len() - 1 || knot.is_fixed;
    let anchors: Vec<Knot> = base.iter().enumerate().filter(is_anchor).map(|(_, knot)| *knot).collect();
    let (mut best, mut tried) = ((f64::INFINITY, base.to_vec()), BTreeSet::new());
    for first in (0..trials).step_by(BATCH) {
        let propose = |trial: usize| match trial {
            0 => base.to_vec(),
            _ if trial < FRESH_TRIALS => fresh(layout, &anchors, trial),
            _ => changed(layout, &best.1, trial),
        };
        let mut layouts: Vec<Vec<Knot>> = (first..trials.min(first + BATCH)).map(propose).collect();
        layouts.retain(|knots| tried.insert(knots.iter().map(|knot| knot.x.to_bits()).collect::<Vec<u64>>()));
        let costs: Vec<f64> = layouts.par_iter().with_max_len(1).map(|knots| cost(knots)).collect();
        best = costs.into_iter().zip(layouts).fold(best, |best, other| if other.0 < best.0 { other } else { best });
    }
    best.1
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
        let parts = (density_integral * SPREAD.powf(next())).ceil();
        evenly(parts).into_iter().map(|share| share + JITTER * next() / parts).collect()
    })
}

/// The knots, with a few neighbours moved, and once in a batch with one less.
fn changed(layout: &Layout, knots: &[Knot], trial: usize) -> Vec<Knot> {
    let (mut next, mut knots) = (choices(trial), knots.to_vec());
    let middle = ((trial as f64 * 0.618_034).fract() * knots.len() as f64) as usize;
    if trial.is_multiple_of(BATCH) && (1..knots.len() - 1).contains(&middle) && !knots[middle].is_fixed {
        knots.remove(middle);
    }
    for index in middle.saturating_sub(1).max(1)..(middle + 2).min(knots.len() - 1) {
        let ([before, knot, after], choice) = ([knots[index - 1], knots[index], knots[index + 1]], next());
        let room = if choice < 0.0 {
            knot.density_integral - before.density_integral
        } else {
            after.density_integral - knot.density_integral
        };
        let moved = layout.knot_at(knot.density_integral + MOVE * choice * room);
        if !knot.is_fixed && before.x < moved.x && moved.x < after.x {
            knots[index] = moved;
        }
    }
    knots
}

/// The L³ distance from the spline to the curve, at the nodes that it covers and between them, in units of the noise.
/// The third power makes one large local miss cost more than many small ones.
fn distance(curve: &Curve, spline: &Spline) -> f64 {
    let (first, last) = spline.domain();
    let at = |step: usize, place: f64| {
        let (node, next) = (&curve.0[step], &curve.0[step + 1]);
        let value = spline.eval(node.x + place * (next.x - node.x)).ok()?;
        // The data says nothing about the curve's shape within a jump or kink, so a miss of half its rise is free
        // there.
        let free = if node.event.is_some() && place > 0.0 { (next.value - node.value).abs() / 2.0 } else { 0.0 };
        Some(
            f64::from(node.points)
                * (((value - curve.value_in(step, place)).abs() - free).max(0.0) / node.noise + EXACT).powi(3),
        )
    };
    let steps = curve.locate(first).0..=curve.locate(last).0;
    steps.flat_map(|step| [0.0, 0.3, 0.7].map(|place| at(step, place))).flatten().sum::<f64>().cbrt()
}
