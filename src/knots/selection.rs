//! Chooses among knot layouts. The best is the one whose fit lies nearest to the pilot's curve, which stands in for the
//! truth.
//!
//! Many layouts are ranked by their [`Risk`], which takes microseconds. Only a shortlist is then fitted to the data.
//! Knots are chosen from left to right in sections, each with its own layouts, so the time is linear.

use std::ops::Range;

use super::layout::{Density, Knot, Layout, evenly};
use super::proposals::shortlist;
use super::risk::Risk;
use super::trial::Target;
use crate::fit::Knots;
use crate::interrupt::{Deadline, checkpoint};
use crate::numeric::parallel;
use crate::problem::Samples;
use crate::proof::report::Status;

/// The knots that a fit of the data gets for each degree of freedom, in the first layout.
const KNOTS_PER_FREEDOM: f64 = 0.9;
/// About how many intervals are chosen together.
const SECTION_INTERVALS: usize = 12;
/// A trial fit takes in this many knots beyond each end of a section, which is as far as its windows reach.
const FIT_CONTEXT: usize = 10;
/// The closed-form risk takes in this many knots beyond each end.
const RISK_CONTEXT: usize = 4;
/// A layout is scored on its section and this many intervals beyond each end.
const SCORED_CONTEXT: usize = 2;
/// If a series is too long to rank this many layouts for each section, it keeps the first.
const MIN_RANKED: usize = 10;
/// The most layouts that are ranked for a section.
const MAX_RANKED: usize = 100;
/// The layouts that are ranked for each section, times the knots of the series, stay within this.
const RANKING_BUDGET: usize = 10_000;
/// A gap is long if it spans this fraction of all the x.
const LONG_GAP: f64 = 0.2;
/// The risk is a poor guide across a long gap and for other quantiles than the median, so this many times the layouts
/// are tried there.
const EXTRA_EFFORT: usize = 4;
/// Each knot raises a layout's cost by this fraction.
const MEDIAN_KNOT_PENALTY: f64 = 0.002;
/// The same for other quantiles. It is higher, because their targets are less precise.
const QUANTILE_KNOT_PENALTY: f64 = 0.03;

/// The targets differ only in their values. Past the deadline, the first layout is kept.
pub(super) fn select(targets: &[Target], samples: &Samples, range: (f64, f64), deadline: Deadline) -> Vec<f64> {
    let layout = Layout::new(&targets[0].curve, Density { per_freedom: KNOTS_PER_FREEDOM, per_point: 1.0 }, |_| true);
    let base = layout.divide(&layout.fixed, |density_integral| evenly(density_integral.round()));
    let span = base[base.len() - 1].x - base[0].x;
    let has_long_gap = samples.x().windows(2).any(|pair| pair[1] - pair[0] > LONG_GAP * span);
    let effort = if has_long_gap || targets[0].quantile.is_some() { EXTRA_EFFORT } else { 1 };
    let ranked = effort * (RANKING_BUDGET / base.len()).min(MAX_RANKED);
    let points = targets[0].curve.0.iter().map(|node| node.points as usize).sum();
    let trials = (effort * trial_count(points)).min(affordable_trials(samples.len(), base.len()));
    if ranked < MIN_RANKED || deadline.has_passed() {
        return places(&base);
    }
    let risks: Vec<Risk> = targets.iter().map(|target| Risk::new(&target.curve, target.knot_variance())).collect();
    let sections = (base.len() - 1).div_ceil(SECTION_INTERVALS);
    let ends = |section: usize| [section, section + 1].map(|border| (base.len() - 1) * border / sections);
    let shortlisted = |section: usize| {
        checkpoint();
        let [start, end] = ends(section);
        let [before, after] =
            [&base[start.saturating_sub(RISK_CONTEXT)..start], &base[end + 1..base.len().min(end + 1 + RISK_CONTEXT)]];
        let counted =
            (base[start.saturating_sub(SCORED_CONTEXT)].x, base[(end + SCORED_CONTEXT).min(base.len() - 1)].x);
        shortlist(&layout, &base[start..=end], (ranked, trials), |own| {
            let knots: Vec<f64> = before.iter().chain(own).chain(after).map(|knot| knot.x).collect();
            risks.iter().map(|risk| risk.of(&knots, counted)).sum()
        })
    };
    let mut chosen = vec![base[0].x];
    for (section, layouts) in parallel::map(0..sections, shortlisted).into_iter().enumerate() {
        let end = ends(section)[1];
        let (first, later) =
            (chosen.len().saturating_sub(FIT_CONTEXT), places(&base[end + 1..base.len().min(end + 1 + FIT_CONTEXT)]));
        let cost = |own: &Vec<Knot>| {
            let (held, last) = ([&chosen[first..], &places(&own[1..]), &later].concat(), chosen.len() + own.len() - 2);
            let knots = Knots { first, held: &held, total: last + base.len() - end };
            let wanted: Range<usize> =
                chosen.len().saturating_sub(SCORED_CONTEXT + 1)..knots.total.min(last + SCORED_CONTEXT);
            let of = |target: &Target| {
                let Some((spline, status)) = target.fit(samples, knots, wanted.clone()) else { return f64::INFINITY };
                let per_knot = target.quantile.map_or(MEDIAN_KNOT_PENALTY, |_| QUANTILE_KNOT_PENALTY);
                (1.0 + per_knot * own.len() as f64 + f64::from(status != Status::Optimal))
                    * target.distance(&spline, range)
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

/// How many layouts to fit. Small inputs get few, because a fit costs about the same at any size.
fn trial_count(points: usize) -> usize {
    (4 + points / 100).min(10)
}

/// Caps the work of all the fits together. A knot costs about as much as 120 points.
fn affordable_trials(points: usize, knots: usize) -> usize {
    (200_000 / (points + 120 * knots)).max(1)
}

fn places(knots: &[Knot]) -> Vec<f64> {
    knots.iter().map(|knot| knot.x).collect()
}
