//! Notices that the points, in the order that they were given, pass over the same x twice and disagree. A charge and a
//! discharge do that, and one curve would run between the two.

use std::ops::Range;

use crate::numeric::order::sort_by_number;
use crate::numeric::turns::turns;

/// x starts again if it goes back by this share of its range.
const BACK: f64 = 0.25;
/// A pass has at least this many points, and so have the passes on average.
const FEWEST_POINTS: usize = 8;
/// Two passes disagree if they lie this many times as far apart as neighbours within one do. Both are upper quartiles.
const APART: f64 = 3.0;
/// The order of a pass is judged over strides of one part in this many.
const STRIDES: usize = 10;
/// A pass has more than this many strides onward for each one back.
const ONWARD_MOVES: usize = 10;
/// The most points of a pass that are compared.
const MOST_POINTS: usize = 1000;

/// The index at which a second pass starts that disagrees with the first.
pub(super) fn restart(x: &[f64], y: &[f64]) -> Option<usize> {
    let (low, high) = x.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &x| (low.min(x), high.max(x)));
    let turns = (x.len() >= 2 * FEWEST_POINTS).then(|| turns(x, BACK * (high - low)))?;
    let turns = [&[0], &turns[..], &[x.len() - 1]].concat();
    let is_pass = |pass: &Range<usize>| {
        let own = &x[pass.clone()];
        own.len() >= FEWEST_POINTS && (own[own.len() - 1] - own[0]).abs() > BACK * (high - low) && is_ordered(own)
    };
    let mut passes = turns.windows(2).map(|ends| ends[0]..ends[1] + 1).filter(is_pass);
    let first = passes.next().filter(|_| FEWEST_POINTS * (turns.len() - 2) <= 2 * x.len())?;
    let some = |pass: Range<usize>| pass.clone().skip(1).step_by(pass.len().div_ceil(MOST_POINTS));
    let mut known: Vec<(f64, f64)> = first.clone().map(|index| (x[index], y[index])).collect();
    sort_by_number(&mut known, |point| point.0);
    let distance = |index: usize| {
        let right = known.partition_point(|point| point.0 < x[index]);
        let (before, after) = (known.get(right.checked_sub(1)?)?, known.get(right)?);
        Some((before.1 + (after.1 - before.1) * ((x[index] - before.0) / (after.0 - before.0)) - y[index]).abs())
    };
    let disagrees = |pass: &Range<usize>| {
        let steps = some(first.clone()).chain(some(pass.clone())).map(|index| (y[index] - y[index - 1]).abs());
        let distances = upper_quartile(some(pass.clone()).filter_map(distance).collect());
        distances.zip(upper_quartile(steps.collect())).is_some_and(|(distance, step)| distance > APART * step)
    };
    passes.find(disagrees).map(|pass| pass.start.max(first.end))
}

/// Whether x goes one way, as shuffled rows do not. It is judged over strides, so that x may jitter.
fn is_ordered(x: &[f64]) -> bool {
    let moves = || x.iter().zip(&x[x.len().div_ceil(STRIDES)..]);
    let (up, down) = (moves().filter(|(from, to)| to > from).count(), moves().filter(|(from, to)| to < from).count());
    ONWARD_MOVES * up.min(down) < up.max(down)
}

fn upper_quartile(mut values: Vec<f64>) -> Option<f64> {
    let rank = (values.len() >= FEWEST_POINTS / 2).then_some(3 * values.len() / 4)?;
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}
