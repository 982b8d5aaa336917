//! Adds knots where a spline cannot follow the straight segments, as at a sharp corner.

use super::segments::{Segment, Series};
use crate::fit::Approximator;
use crate::problem::Discrete;
use crate::spline::Spline;

const ROUNDS: usize = 4;
/// A trial fit sees each interval as this many mean points, and need not be optimal.
const BINS: usize = 10;
const TRIAL_GAP: f64 = 0.02;
const TRIAL_BUDGET: u64 = 100;
/// A new knot leaves this many points on each side.
const LEAST_POINTS: usize = 2;

/// Splits each interval on which the spline's misfit passes that of the segments by more than `penalty`.
pub(super) fn refine(series: &Series, segments: &[Segment], mut knots: Vec<f64>, penalty: f64) -> Vec<f64> {
    let x = series.samples.x();
    for _ in 0..ROUNDS {
        let mut starts: Vec<usize> = knots.iter().map(|&knot| x.partition_point(|&x| x < knot)).collect();
        starts[knots.len() - 1] = x.len();
        let Some(spline) = trial(series, &knots, &starts) else { break };
        let (mut segment, mut added) = (0, Vec::new());
        for interval in 0..knots.len() - 1 {
            let (points, piece, mut excess) = (starts[interval]..starts[interval + 1], spline.piece(interval), 0.0);
            for index in points.clone() {
                segment += usize::from(index == segments[segment].points.end);
                let (point, position) = (series.point(index), (x[index] - knots[interval]) / spline.width(interval));
                let miss = |value: f64| (point.y - value).powi(2);
                excess += point.weight * (miss(piece.at(position)) - miss(segments[segment].line.at(point.x)));
            }
            if excess > penalty && points.len() >= 2 * LEAST_POINTS {
                let after = split_point(&spline, &starts, interval);
                added.push(x[after - 1] + (x[after] - x[after - 1]) / 2.0);
            }
        }
        if added.is_empty() {
            break;
        }
        knots.extend(added);
        knots.sort_by(f64::total_cmp);
        knots.dedup();
    }
    knots
}

fn trial(series: &Series, knots: &[f64], starts: &[usize]) -> Option<Spline> {
    let (mut x, mut y, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    let (first, span) = (knots[0], knots[knots.len() - 1] - knots[0]);
    for (points, ends) in starts.windows(2).zip(knots.windows(2)) {
        let size = (points[1] - points[0]).div_ceil(BINS).max(1);
        for start in (points[0]..points[1]).step_by(size) {
            let mean = series.segment(start..points[1].min(start + size)).line;
            x.push((first + mean.x * span).clamp(ends[0], ends[1]));
            y.push(mean.y);
            weights.push(mean.weight);
        }
    }
    let method = Approximator::default().with_gap(TRIAL_GAP).with_budget(TRIAL_BUDGET);
    Some(method.fit(knots, &Discrete::weighted(&x, &y, &weights).ok()?).ok()?.into_spline())
}

/// The point before which to put a knot: near the end at which the polygon of the knots turns the most.
fn split_point(spline: &Spline, starts: &[usize], interval: usize) -> usize {
    let (count, chord) = (
        |i: usize| starts[i + 1] - starts[i],
        |i: usize| (spline.values()[i + 1] - spline.values()[i]) / spline.width(i),
    );
    // Beside a jump there is no corner to round.
    let turn = |other: usize| {
        (other < spline.intervals() && count(other) > 1).then(|| ((chord(other) - chord(interval)).abs(), other))
    };
    let sharpest =
        [interval.wrapping_sub(1), interval + 1].into_iter().filter_map(turn).max_by(|a, b| a.0.total_cmp(&b.0));
    let Some((_, other)) = sharpest else { return starts[interval] + count(interval) / 2 };
    let distance = (count(interval) / 3).min(count(other)).max(LEAST_POINTS);
    if other < interval { starts[interval] + distance } else { starts[interval + 1] - distance }
}
