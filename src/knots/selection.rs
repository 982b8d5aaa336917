//! Chooses among knot layouts. The best is the one whose fit lies nearest to the pilot's curve, which stands in for the
//! truth.
//!
//! Many layouts are ranked by their [`Risk`], which takes microseconds. Only a shortlist is then fitted to the data.
//! Knots are chosen from left to right in sections, each with its own layouts, so the time is linear.

use std::ops::Range;

use super::layout::{Density, Knot, Layout, evenly};
use super::proposals::shortlist;
use super::risk::{Risk, importance};
use super::trial::Target;
use crate::fit::Knots;
use crate::interrupt::{Deadline, checkpoint};
use crate::numeric::parallel;
use crate::problem::Samples;
use crate::proof::report::Status;
use crate::spline::Spline;

/// The knots that a fit of the data gets for each degree of freedom, in the first layout.
const PER_FREEDOM: f64 = 0.9;
/// About how many intervals are chosen together.
const SECTION: usize = 12;
/// The knots beyond a section that its windows can reach, those that its risk takes in, and those whose error counts.
const CONTEXT: usize = 10;
const RISK_CONTEXT: usize = 4;
const COUNTED: usize = 2;
/// The fewest and the most layouts that are ranked for a section, and the most knots that all of them may have.
const RANKED: (usize, usize) = (10, 100);
const RANKED_KNOTS: usize = 10_000;
/// So many layouts are fitted, and one more for every so many points, up to that many. A fit of few points is no
/// quicker than one of many, and would take most of the time.
const FEWEST_TRIALS: usize = 4;
const POINTS_PER_TRIAL: usize = 100;
const MOST_TRIALS: usize = 10;
/// The risk is a poor guide for other quantiles than the median, and across a gap of that share of all the x, where no
/// point holds the fit. There are then this many times the layouts.
const LONG_GAP: f64 = 0.2;
const IN_DOUBT: usize = 4;
/// The work that all those fits may take, where a point costs 1 and a knot so much.
const WORK: usize = 200_000;
const KNOT_WORK: usize = 120;
/// What a knot adds to a fit's distance, as a share: for the median, and for other quantiles, whose targets are less
/// sure.
const KNOT_PENALTIES: (f64, f64) = (0.002, 0.03);
/// Added to every distance, as a share of the noise. Among layouts that all fit exactly, the knot penalty then decides.
const EXACT: f64 = 1e-3;

/// The targets differ only in their values. Past the deadline, the first layout is kept.
pub(super) fn select(targets: &[Target], samples: &Samples, deadline: Deadline) -> Vec<f64> {
    let layout = Layout::new(&targets[0].curve, Density { per_freedom: PER_FREEDOM, per_point: 1.0 }, |_| true);
    let base = layout.divide(&layout.fixed, |density_integral| evenly(density_integral.round()));
    let span = base[base.len() - 1].x - base[0].x;
    let has_long_gap = samples.x().windows(2).any(|pair| pair[1] - pair[0] > LONG_GAP * span);
    let effort = if has_long_gap || targets[0].quantile.is_some() { IN_DOUBT } else { 1 };
    let ranked = effort * (RANKED_KNOTS / base.len()).min(RANKED.1);
    let trials = effort * (FEWEST_TRIALS + samples.len() / POINTS_PER_TRIAL).min(MOST_TRIALS);
    let trials = trials.min(WORK / (samples.len() + KNOT_WORK * base.len())).max(1);
    if ranked < RANKED.0 || deadline.has_passed() {
        return places(&base);
    }
    let risks: Vec<Risk> =
        targets.iter().map(|target| Risk::new(&target.curve, target.knot_variance()).weighted_as(samples)).collect();
    let sections = (base.len() - 1).div_ceil(SECTION);
    let ends = |section: usize| [section, section + 1].map(|border| (base.len() - 1) * border / sections);
    let shortlisted = |section: usize| {
        checkpoint();
        let [start, end] = ends(section);
        let [before, after] =
            [&base[start.saturating_sub(RISK_CONTEXT)..start], &base[end + 1..base.len().min(end + 1 + RISK_CONTEXT)]];
        let counted = (base[start.saturating_sub(COUNTED)].x, base[(end + COUNTED).min(base.len() - 1)].x);
        shortlist(&layout, &base[start..=end], (ranked, trials), |own| {
            let knots: Vec<f64> = before.iter().chain(own).chain(after).map(|knot| knot.x).collect();
            risks.iter().map(|risk| risk.of(&knots, counted)).sum()
        })
    };
    let mut chosen = vec![base[0].x];
    for (section, layouts) in parallel::map(0..sections, shortlisted).into_iter().enumerate() {
        let end = ends(section)[1];
        let (first, later) =
            (chosen.len().saturating_sub(CONTEXT), places(&base[end + 1..base.len().min(end + 1 + CONTEXT)]));
        let cost = |own: &Vec<Knot>| {
            let (held, last) = ([&chosen[first..], &places(&own[1..]), &later].concat(), chosen.len() + own.len() - 2);
            let knots = Knots { first, held: &held, total: last + base.len() - end };
            let wanted: Range<usize> = chosen.len().saturating_sub(COUNTED + 1)..knots.total.min(last + COUNTED);
            let of = |target: &Target| {
                let Some((spline, status)) = target.fit(samples, knots, wanted.clone()) else { return f64::INFINITY };
                let per_knot = target.quantile.map_or(KNOT_PENALTIES.0, |_| KNOT_PENALTIES.1);
                (1.0 + per_knot * own.len() as f64 + f64::from(status != Status::Optimal)) * distance(target, &spline)
            };
            targets.iter().map(of).sum::<f64>()
        };
        let fitted = if layouts.len() > 1 && !deadline.has_passed() { &layouts[..] } else { &[] };
        let costs: Vec<f64> = parallel::map(fitted, cost);
        let best = (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
        chosen.extend(places(&layouts[best][1..]));
    }
    chosen
}

fn places(knots: &[Knot]) -> Vec<f64> {
    knots.iter().map(|knot| knot.x).collect()
}

/// The L³ distance from the spline to the curve, at the nodes that it covers and between them, in units of the noise.
/// The third power makes one large local miss cost more than many small ones. A tail is there to show the spread, so
/// its misses are not scaled down where that is wide, and it has the L² distance.
fn distance(target: &Target, spline: &Spline) -> f64 {
    let (curve, is_tail) = (&*target.curve, target.quantile.is_some());
    let power = if is_tail { 2 } else { 3 };
    let (first, last) = spline.domain();
    let at = |step: usize, place: f64| {
        let (node, next) = (&curve.0[step], &curve.0[step + 1]);
        let value = spline.eval(node.x + place * (next.x - node.x)).ok()?;
        let unit = if is_tail { curve.0[0].noise } else { node.noise };
        // The data says nothing about the curve's shape within a jump or kink, so a miss of half its rise is free
        // there.
        let free = if node.event.is_some() && place > 0.0 { (next.value - node.value).abs() / 2.0 } else { 0.0 };
        Some(
            importance(node)
                * (((value - curve.value_in(step, place)).abs() - free).max(0.0) / unit + EXACT).powi(power),
        )
    };
    let steps = curve.locate(first).0..=curve.locate(last).0;
    steps
        .flat_map(|step| [0.0, 0.3, 0.7].map(|place| at(step, place)))
        .flatten()
        .sum::<f64>()
        .powf(1.0 / f64::from(power))
}
