//! Adds knots where the fit swings between two points, as a cubic does when it is steered from afar.
//!
//! No sample sees such a swing, so the least error does not mind it. Short intervals at both sides of the gap let the
//! curve turn there at no cost, and of equal fits the solver takes the least bent.

use std::ops::Range;

use rayon::prelude::*;

use crate::fit::{Approximator, Knots, curve};
use crate::problem::Samples;
use crate::spline::Spline;
use crate::window::Sliding;

const ROUNDS: usize = 5;
/// Nearly every window needs fewer solves, and so is fitted as it will be in the end.
const TRIAL_BUDGET: u64 = 2000;
/// A swing passes the curve's values at both points by this share of the range of the nearest points.
const SWING: f64 = 0.1;
const NEAREST: usize = 3;
/// A gap between points is worth a look if it takes up this share of its interval.
const WIDE_GAP: f64 = 0.25;
/// An interval this many times as wide as its neighbour holds that one steady.
const LONG: f64 = 16.0;

struct Swing {
    /// The points on its two sides.
    from: f64,
    to: f64,
    /// Its size over what is allowed.
    excess: f64,
}

pub(super) fn calm(samples: &Samples, mut knots: Vec<f64>) -> Vec<f64> {
    let mut suspects = suspects(samples, &knots);
    for _ in 0..ROUNDS {
        let swings_in = |run: Range<usize>| Some(swings(samples, &fit(samples, &knots, run)?));
        let mut found: Vec<Swing> =
            runs(&suspects, knots.len()).into_par_iter().filter_map(swings_in).flatten_iter().collect();
        if found.is_empty() {
            break;
        }
        found.sort_by(|a, b| a.from.total_cmp(&b.from));
        found.dedup_by_key(|swing| swing.from);
        let mut added = Vec::new();
        found.iter().for_each(|swing| relieve(swing, &knots, &mut added));
        knots.extend(&added);
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        let reach = Sliding::default().size();
        let about = |place: &f64| {
            let knot = knots.partition_point(|knot| knot < place);
            knot.saturating_sub(reach)..(knots.len() - 1).min(knot + reach)
        };
        suspects = added.iter().flat_map(about).collect();
        suspects.sort_unstable();
    }
    knots
}

/// The intervals with a wide gap, but for the halves of a jump that a long, well-sampled interval holds steady.
fn suspects(samples: &Samples, knots: &[f64]) -> Vec<usize> {
    let width = |interval: usize| knots[interval + 1] - knots[interval];
    let points = |interval: usize| &samples.x()[samples.between(knots[interval], knots[interval + 1])];
    let has_wide_gap = |interval: usize| {
        let x = points(interval).iter().chain([&knots[interval + 1]]);
        let mut gaps = x.scan(knots[interval], |before, &x| Some(x - std::mem::replace(before, x)));
        gaps.any(|gap| gap > WIDE_GAP * width(interval))
    };
    let is_gappy: Vec<bool> = (0..knots.len() - 1).map(has_wide_gap).collect();
    let is_held = |interval: usize| {
        let holds = |other: usize| is_gappy.get(other) == Some(&false) && width(other) > LONG * width(interval);
        let is_bridged = knots.len() > Sliding::default().size() && points(interval).len() == 1;
        is_bridged && (holds(interval.wrapping_sub(1)) || holds(interval + 1))
    };
    (0..knots.len() - 1).filter(|&interval| is_gappy[interval] && !is_held(interval)).collect()
}

/// The ranges of knots that hold these intervals and their neighbours.
fn runs(intervals: &[usize], knots: usize) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for interval in intervals {
        let run = interval.saturating_sub(1)..knots.min(interval + 3);
        match runs.last_mut() {
            Some(earlier) if earlier.end >= run.start => earlier.end = run.end,
            _ => runs.push(run),
        }
    }
    runs
}

/// At least that part of the default fit.
fn fit(samples: &Samples, knots: &[f64], run: Range<usize>) -> Option<Spline> {
    let method = Approximator::default().with_budget(TRIAL_BUDGET);
    let engine = method.engine::<f64>().ok()?;
    let (findings, _) = engine.slide(method.window, run.clone(), Knots::all(knots), samples).ok()?;
    curve(&knots[run], &findings).ok()
}

fn swings(samples: &Samples, spline: &Spline) -> Vec<Swing> {
    let (x, y, peaks) = (samples.x(), samples.y(), spline.extrema());
    let rounding = 1e-9 * peaks.iter().fold(0.0, |size: f64, peak| size.max(peak.value.abs()));
    let swing_at = |place: f64, value: f64| {
        let right = x.partition_point(|&x| x < place);
        let (from, to) = (*x.get(right.checked_sub(1)?)?, *x.get(right)?);
        let banks = [spline.eval(from).ok()?, spline.eval(to).ok()?];
        let size = (value - banks[0].max(banks[1])).max(banks[0].min(banks[1]) - value);
        let near = y[right.saturating_sub(NEAREST)..y.len().min(right + NEAREST)].iter().chain(&banks);
        let (low, high) = near.fold((f64::MAX, f64::MIN), |(low, high), &y| (low.min(y), high.max(y)));
        Some(Swing { from, to, excess: size / (SWING * (high - low) + rounding) }).filter(|swing| swing.excess > 1.0)
    };
    peaks.iter().filter_map(|peak| swing_at(peak.place.from, peak.value)).collect()
}

/// Adds knots on the swing's two points, and two just inside each: a turn may need a straight interval before it.
fn relieve(&Swing { from, to, excess }: &Swing, knots: &[f64], added: &mut Vec<f64>) {
    let (first, end) = (knots.partition_point(|&knot| knot <= from), knots.partition_point(|&knot| knot < to));
    let (share, next, previous) = ((0.2 / excess).clamp(1e-3, 0.1), knots[first].min(to), knots[end - 1].max(from));
    let is_new = [knots[first - 1] < from && added.last() != Some(&from), knots[end] > to];
    // The windows elsewhere stay as they are if their step divides the number of new knots.
    let on_points = is_new.iter().filter(|&&is_new| is_new).count();
    let on_left = 2 + (4 + on_points).next_multiple_of(Sliding::default().keep()) - (4 + on_points);
    added.extend(is_new[0].then_some(from));
    added.extend((1..=on_left).map(|step| from + share * step as f64 * (next - from)));
    added.extend([2.0, 1.0].map(|step| to - share * step * (to - previous)));
    added.extend(is_new[1].then_some(to));
}
