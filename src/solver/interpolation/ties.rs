//! Chooses among equally bent interpolants, by dynamic programming along the chain.
//!
//! The unknowns are the moves of the slopes from the dual's own solution, so that no move at all is always feasible,
//! whatever the rounding. The cost so far is convex and piecewise quadratic in the move at the current knot.

use super::Dual;
use crate::numeric::cubic::Bend;
use crate::solver::interpolation::lens::{self, Extent};

/// Multipliers this near the boundary of the lens count as on it. Where slopes only just tie, the dual is no more
/// accurate.
const BOUNDARY_TOLERANCE: f64 = 1e-6;
/// Slopes tie if their bending differs by less than this share.
const TIE_TOLERANCE: f64 = 1e-9;
/// The most corners that a piecewise linear cost keeps, which makes the time linear. No known input reaches it.
const MAX_CORNERS: usize = 256;
/// Corners whose relative distance is below this are merged.
const CORNER_TOLERANCE: f64 = 1e-14;
/// Replaces `CORNER_TOLERANCE` when a cost has more than `MAX_CORNERS`.
const CROWDED_CORNER_TOLERANCE: f64 = 1e-3;
/// Stands for no limit on a move, in multiples of the slope's offset from its chord.
const UNLIMITED_MOVE: f64 = 1e9;

/// A corner of the cost's derivative, which is a rising polygon: a move, and the derivative there.
type Corner = (f64, f64);

/// How the move on an interval's right depends on the one on its left.
#[derive(Clone, Copy)]
enum Freedom {
    /// Not at all: each has a range.
    Apart(Extent, Extent),
    /// The left move has a range, and the right one is a multiple of it.
    Ray(Extent, f64),
    /// The slopes' offsets from the chord have one sign, and differ by a factor of at most two.
    Corner { under: f64, over: f64 },
}

impl Freedom {
    fn of(dual: &Dual, interval: usize) -> Self {
        const STILL: Extent = Extent::point(0.0);
        let Some(bearing) = dual.bearing(interval, BOUNDARY_TOLERANCE) else { return Self::Apart(STILL, STILL) };
        let ((under, over), bend) = (dual.offsets(interval), lens::direction(bearing));
        let (left, right) = (bend.v - 3.0 * bend.u, bend.v + 3.0 * bend.u);
        // A slope may move back as far as the chord, or away from it.
        let outwards = |offset: f64| Extent::between(-offset, UNLIMITED_MOVE * offset);
        match bend.v {
            0.0 => Self::Corner { under, over },
            _ if left.abs() <= 10.0 * BOUNDARY_TOLERANCE => Self::Apart(STILL, outwards(over)),
            _ if right.abs() <= 10.0 * BOUNDARY_TOLERANCE => Self::Apart(outwards(-under), STILL),
            _ => Self::Ray(outwards(-under), right / left),
        }
    }

    fn left_range(self) -> Extent {
        match self {
            Self::Apart(range, _) | Self::Ray(range, _) => range,
            Self::Corner { under, .. } => Extent::between(under, -UNLIMITED_MOVE * under),
        }
    }

    /// The left move that goes with `right`, as near to `best` as it can be.
    fn left_move(self, best: f64, right: f64) -> f64 {
        match self {
            Self::Apart(..) => best,
            Self::Ray(_, rate) => right / rate,
            Self::Corner { under, over } => {
                let [least, most] = ratios(under, over).map(|ratio| under - (over + right) / ratio);
                Extent::between(least, most).clamp(best)
            }
        }
    }

    /// Turns the cost of the left move, which is least at `best`, into the cost of the right one.
    fn carry(self, cost: &mut Vec<Corner>, best: f64) {
        match self {
            Self::Apart(_, range) => {
                cost.clear();
                cost.extend([(range.low, 0.0), (range.high, 0.0)]);
            }
            Self::Ray(_, rate) => cost.iter_mut().for_each(|corner| *corner = (corner.0 * rate, corner.1 / rate)),
            Self::Corner { under, over } => {
                let [least, most] = ratios(under, over);
                let (first, second) = if under > 0.0 { (most, least) } else { (least, most) };
                let falling = cost.partition_point(|corner| corner.1 < 0.0);
                cost.splice(falling..falling, [(best, 0.0); 2]);
                for (index, corner) in cost.iter_mut().enumerate() {
                    let ratio = if index <= falling { first } else { second };
                    *corner = (ratio * (under - corner.0) - over, -corner.1 / ratio);
                }
            }
        }
        if !matches!(self, Self::Apart(..) | Self::Ray(_, 0.0..)) {
            cost.reverse();
        }
    }
}

/// The least and greatest `over / under` in a corner, widened to hold the present one.
fn ratios(under: f64, over: f64) -> [f64; 2] {
    [(over / under).min(0.5), (over / under).max(2.0)]
}

/// The derivative at `at`, which lies between two corners.
fn between(a: Corner, b: Corner, at: f64) -> Corner {
    let (near, far) = if at - a.0 <= b.0 - at { (a, b) } else { (b, a) };
    (at, near.1 + (far.1 - near.1) * ((at - near.0) / (far.0 - near.0)))
}

/// Cuts the cost down to a range, or to its nearest point if the two do not meet.
fn restrict(cost: &mut Vec<Corner>, range: Extent) {
    let domain = Extent::new(cost[0].0, cost[cost.len() - 1].0);
    let (low, high) = (domain.clamp(range.low), domain.clamp(range.high));
    if low >= high {
        cost.clear();
        cost.push((low, 0.0));
        return;
    }
    let (start, end) = (cost.partition_point(|corner| corner.0 <= low), cost.partition_point(|corner| corner.0 < high));
    let (start, end) = (start.clamp(1, cost.len() - 1), end.clamp(1, cost.len() - 1));
    (cost[start - 1], cost[end]) =
        (between(cost[start - 1], cost[start], low), between(cost[end - 1], cost[end], high));
    cost.truncate(end + 1);
    cost.drain(..(start - 1).min(end));
    let near = if cost.len() > MAX_CORNERS { CROWDED_CORNER_TOLERANCE } else { CORNER_TOLERANCE };
    let last = cost[cost.len() - 1];
    cost.dedup_by(|next, kept| next.0 - kept.0 <= near * next.0.abs() && next.1 - kept.1 <= near * next.1.abs());
    cost.truncate(2 * MAX_CORNERS);
    if cost[cost.len() - 1] != last {
        cost.push(last);
    }
}

fn least(cost: &[Corner]) -> f64 {
    match cost.iter().position(|corner| corner.1 >= 0.0) {
        Some(0) => cost[0].0,
        Some(index) => {
            let (a, b) = (cost[index - 1], cost[index]);
            Extent::new(a.0, b.0).clamp(between((a.1, a.0), (b.1, b.0), 0.0).1)
        }
        None => cost[cost.len() - 1].0,
    }
}

/// Of the optimal slopes, those nearest to `wanted`.
pub(crate) fn nearest_slopes(dual: &Dual, chords: &[f64], wanted: impl Fn(usize) -> f64) -> Vec<f64> {
    let intervals = chords.len();
    let mut slopes = dual.slopes(chords, BOUNDARY_TOLERANCE);
    let first = Freedom::of(dual, 0).left_range();
    let (mut cost, mut best) = (vec![(first.low, 0.0), (first.high, 0.0)], Vec::with_capacity(slopes.len()));
    for knot in 0..=intervals {
        let freedom = (knot < intervals).then(|| Freedom::of(dual, knot));
        let miss = slopes[knot] - wanted(knot);
        cost.iter_mut().for_each(|corner| corner.1 += corner.0 + miss);
        freedom.inspect(|freedom| restrict(&mut cost, freedom.left_range()));
        best.push(least(&cost));
        freedom.inspect(|freedom| freedom.carry(&mut cost, best[knot]));
    }
    for knot in (0..intervals).rev() {
        let freedom = Freedom::of(dual, knot);
        best[knot] = freedom.left_range().clamp(freedom.left_move(best[knot], best[knot + 1]));
    }
    let mut knot = 0;
    for moves in best.chunk_by(|a, b| *a != 0.0 && *b != 0.0) {
        if moves[0] != 0.0 {
            move_if_tied(&mut slopes, chords, knot, moves);
        }
        knot += moves.len();
    }
    slopes
}

/// Moves a run of slopes, unless that adds to the bending around them: then the tie was only a near one.
fn move_if_tied(slopes: &mut [f64], chords: &[f64], first: usize, moves: &[f64]) {
    let moved = |knot: usize| slopes[knot] + moves.get(knot.wrapping_sub(first)).unwrap_or(&0.0);
    let (mut before, mut after) = (0.0, 0.0);
    for i in first.saturating_sub(1)..chords.len().min(first + moves.len()) {
        before += Bend::about(chords[i], slopes[i], slopes[i + 1]).total() * (1.0 + TIE_TOLERANCE)
            + 16.0 * f64::EPSILON * chords[i].abs();
        after += Bend::about(chords[i], moved(i), moved(i + 1)).total();
    }
    if after <= before {
        slopes[first..].iter_mut().zip(moves).for_each(|(slope, by)| *slope += by);
    }
}
