//! Overshoot refinement: adds knots where the default fit leaves the data's range, or overshoots between two points.
//!
//! An overshoot between two points adds nothing to the error, so the fit has no reason to avoid it. Short intervals at
//! both sides of the gap let the curve turn there at no cost, and among fits of equal error the solver takes the least
//! bent.
//!
//! Invariant: knots are added in multiples of the default window's step where possible, so that the windows elsewhere
//! stay the same, and need not be fitted again.

use std::borrow::Borrow;
use std::ops::Range;

use super::screening::suspects;
use super::trial::Target;
use crate::fit::Knots;
use crate::interrupt::Deadline;
use crate::numeric::order::sort_by_number;
use crate::numeric::parallel;
use crate::pilot::Curve;
use crate::problem::Samples;
use crate::proof::report::Status;
use crate::spline::Spline;
use crate::window::Sliding;

/// Up to this many knots, it is affordable to fit the whole curve for each of several remedies.
const FEW_KNOTS: usize = 16;

/// The most times that the curve is fitted and searched for overshoots.
const MAX_ROUNDS: usize = 32;
/// The curve may leave the data's range by this fraction of it.
const RANGE_MARGIN: f64 = 0.015;
/// Between two points, the curve may pass its values at both, and the pilot's, by this fraction of the range of y
/// nearby.
const MAX_OVERSHOOT: f64 = 0.1;
/// The points on each side of a gap that give the range of y nearby.
const NEARBY_POINTS: usize = 3;
/// An overshoot below this fraction of the whole range of y is ignored.
const MIN_VISIBLE_OVERSHOOT: f64 = 1e-3;
/// An overshoot below this fraction of the curve's size is rounding error.
const ROUNDING: f64 = 1e-12;
/// A new interval beside an overshoot takes at least this fraction of the room there.
const MIN_TURNING_WIDTH: f64 = 1e-3;
/// Such an interval takes at most this fraction.
const MAX_TURNING_WIDTH: f64 = 0.1;
/// Once both ends of a gap have an interval below this share of it, shorter ones will not help. They would go on
/// shrinking until the float could not tell their knots apart in another period.
const MIN_INTERVAL_SHARE: f64 = 1e-5;

struct Overshoot {
    /// The points on its two sides.
    from: f64,
    to: f64,
    /// Its size over what is allowed.
    excess: f64,
    /// Whether the curve is out of range at one of those two points too, because other points in its interval pull it
    /// there.
    holds_point: bool,
}

/// `samples_for` gives what will be fitted on some knots, and `range` is that of the data's y.
pub(super) fn refine<'a, S: Borrow<Samples<'a>>>(
    samples_for: impl Fn(&[f64]) -> S,
    range: (f64, f64),
    target: &Target,
    mut knots: Vec<f64>,
    deadline: Deadline,
) -> Vec<f64> {
    if range.0 == range.1 {
        return knots;
    }
    let (curve, mut before): (&Curve, Option<Vec<f64>>) = (&target.curve, None);
    for _ in (0..MAX_ROUNDS).take_while(|_| !deadline.has_passed()) {
        let held = samples_for(&knots);
        let samples = held.borrow();
        let suspects = suspects(samples, curve, &knots, range);
        let unchecked = before.map(|before| disturbed(&before, &knots, &suspects)).unwrap_or(suspects);
        let faults_in = |run: Range<usize>| {
            (!deadline.has_passed()).then_some(())?;
            Some(overshoots(samples, curve, &target.fit(samples, Knots::all(&knots), run)?.0, range))
        };
        let found = parallel::map(runs(&unchecked, knots.len()), faults_in);
        let (mut found, mut added): (Vec<Overshoot>, _) = (found.into_iter().flatten().flatten().collect(), Vec::new());
        sort_by_number(&mut found, |overshoot| overshoot.from);
        found.dedup_by_key(|overshoot| overshoot.from);
        if let Some(mended) =
            found.first().and_then(|first| one_knot_changed(target, samples, range, &knots, first, found.len()))
        {
            (knots, before) = (mended, None);
            continue;
        }
        for overshoot in &found {
            match freeing_knots(samples, &knots, overshoot) {
                Some(own) => added.extend(own),
                None => add_turning_knots(overshoot, &knots, &mut added),
            }
        }
        let count = knots.len();
        before = Some(knots.clone());
        knots.extend(&added);
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        if knots.len() == count {
            break;
        }
    }
    knots
}

/// The knots with one more or one less near the `overshoot`, if that leaves fewer than the `count` there were. Of such
/// changes it takes the one nearest to the target. The other remedies free several points at once, and so follow noise.
fn one_knot_changed(
    target: &Target,
    samples: &Samples,
    range: (f64, f64),
    knots: &[f64],
    overshoot: &Overshoot,
    count: usize,
) -> Option<Vec<f64>> {
    if knots.len() > FEW_KNOTS {
        return None;
    }
    let right = knots.partition_point(|&knot| knot < overshoot.to).clamp(1, knots.len() - 1);
    let (from, to) = (knots[right - 1], knots[right]);
    let x = &samples.x()[samples.between(from, to)];
    let mut places: Vec<f64> = (0..9)
        .filter_map(|ninth| {
            let halves = (2 * x.len()).checked_sub(2)? * (ninth + 1) / 10;
            Some(x[halves / 2].midpoint(x[halves.div_ceil(2)]))
        })
        .filter(|&x| from < x && x < to)
        .collect();
    places.dedup();
    let added = places.into_iter().map(|x| [&knots[..right], &[x], &knots[right..]].concat());
    let inner = [right - 1, right].into_iter().filter(|&knot| knot > 0 && knot < knots.len() - 1);
    let removed = inner.map(|knot| [&knots[..knot], &knots[knot + 1..]].concat());
    let judged = parallel::map(added.chain(removed), |knots| {
        let (spline, status) = target.fit(samples, Knots::all(&knots), 0..knots.len())?;
        let is_mended = status == Status::Optimal && overshoots(samples, &target.curve, &spline, range).len() < count;
        is_mended.then(|| (target.distance(&spline, range), knots))
    });
    judged.into_iter().flatten().min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// The intervals whose windows are not as they were: near a new knot, or among the suspects once they have
/// moved by other than whole steps of the window.
fn disturbed(before: &[f64], knots: &[f64], suspects: &[usize]) -> Vec<usize> {
    let (window, is_new) =
        (Sliding::default(), |knot: &f64| before.binary_search_by(|old| old.total_cmp(knot)).is_err());
    let added: Vec<usize> = std::iter::once(0)
        .chain(knots.iter().scan(0, |count, knot| {
            *count += usize::from(is_new(knot));
            Some(*count)
        }))
        .collect();
    let is_disturbed = |&interval: &usize| {
        let is_near = added[interval.saturating_sub(window.size())] < added[knots.len().min(interval + window.size())];
        let has_moved = !added[interval].is_multiple_of(window.keep());
        is_near || (has_moved && suspects.binary_search(&interval).is_ok())
    };
    (0..knots.len() - 1).filter(is_disturbed).collect()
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

fn overshoots(samples: &Samples, curve: &Curve, spline: &Spline, range: (f64, f64)) -> Vec<Overshoot> {
    let (x, y, peaks) = (samples.x(), samples.y(), spline.extrema());
    let rounding = ROUNDING * peaks.iter().fold(0.0, |size: f64, peak| size.max(peak.value.abs()));
    let overshoot_at = |place: f64, value: f64| {
        let right = x.partition_point(|&x| x < place).max(x.partition_point(|&other| other == x[0]));
        let (from, to) = (*x.get(right.checked_sub(1)?)?, *x.get(right)?);
        let sides = [from, to].map(|x| spline.eval(x).unwrap_or(value));
        let usual = [sides[0], sides[1], curve.value(place)];
        let size = usual
            .iter()
            .map(|usual| value - usual)
            .fold(f64::INFINITY, f64::min)
            .max(usual.iter().map(|usual| usual - value).fold(f64::INFINITY, f64::min));
        let near = y[right.saturating_sub(NEARBY_POINTS)..y.len().min(right + NEARBY_POINTS)].iter().chain(&sides);
        let (low, high) = near.fold((f64::MAX, f64::MIN), |(low, high), &y| (low.min(y), high.max(y)));
        let beyond =
            |value: f64| (value - range.1).max(range.0 - value) / (RANGE_MARGIN * (range.1 - range.0) + rounding);
        Some(Overshoot {
            from,
            to,
            excess: (size / (MAX_OVERSHOOT * (high - low) + MIN_VISIBLE_OVERSHOOT * (range.1 - range.0) + rounding))
                .max(beyond(value)),
            holds_point: sides.iter().any(|&side| beyond(side) > 0.5),
        })
        .filter(|overshoot| overshoot.excess > 1.0)
    };
    // Only a periodic curve reaches beyond the points, and there the trial fit, which has free ends, says nothing of it.
    let among_points = peaks.iter().filter(|peak| peak.place.to >= x[0] && peak.place.from <= x[x.len() - 1]);
    among_points.filter_map(|peak| overshoot_at(peak.place.from, peak.value)).collect()
}

/// If the curve is out of range at a point: knots on the points around it that have none, so that each can be fitted on
/// its own.
fn freeing_knots(samples: &Samples, knots: &[f64], overshoot: &Overshoot) -> Option<Vec<f64>> {
    let right = samples.x().partition_point(|&x| x < overshoot.to);
    let near = right.saturating_sub(NEARBY_POINTS)..samples.len().min(right + NEARBY_POINTS);
    Some(knots_on(samples, knots, near)).filter(|own| overshoot.holds_point && !own.is_empty())
}

/// Knots on those of the points that have none, and on a few later ones: the windows elsewhere stay as they are if
/// their step divides the number of new knots.
fn knots_on(samples: &Samples, knots: &[f64], points: Range<usize>) -> Vec<f64> {
    let free = |x: &[f64], count: usize| {
        let distinct = x.chunk_by(|a, b| a == b).map(|tied| tied[0]);
        distinct.filter(|x| knots.binary_search_by(|knot| knot.total_cmp(x)).is_err()).take(count).collect::<Vec<f64>>()
    };
    let count = free(&samples.x()[points.clone()], usize::MAX).len();
    free(&samples.x()[points.start..], count.next_multiple_of(Sliding::default().keep()))
}

/// The knots, with short intervals at both ends of each of these gaps between points.
pub(crate) fn with_turning_knots(knots: &[f64], mut gaps: Vec<(f64, f64)>) -> Vec<f64> {
    let mut all = knots.to_vec();
    sort_by_number(&mut gaps, |gap| gap.0);
    gaps.dedup();
    let within = gaps.into_iter().map(|(from, to)| (from.max(knots[0]), to.min(knots[knots.len() - 1])));
    for (from, to) in within.filter(|(from, to)| from < to) {
        add_turning_knots(&Overshoot { from, to, excess: 1.0, holds_point: false }, knots, &mut all);
    }
    all.sort_by(f64::total_cmp);
    all.dedup();
    all
}

/// Adds knots on the overshoot's two points, and two more just inside each. In F_x a sharp turn may need a straight
/// interval before it.
fn add_turning_knots(&Overshoot { from, to, excess, .. }: &Overshoot, knots: &[f64], added: &mut Vec<f64>) {
    let (first, end) = (knots.partition_point(|&knot| knot <= from), knots.partition_point(|&knot| knot < to));
    let (share, next, previous) =
        ((0.2 / excess).clamp(MIN_TURNING_WIDTH, MAX_TURNING_WIDTH), knots[first].min(to), knots[end - 1].max(from));
    if (next - from).max(to - previous) < MIN_INTERVAL_SHARE * (to - from) {
        return;
    }
    let is_new = [knots[first - 1] < from && added.last() != Some(&from), knots[end] > to];
    // The windows elsewhere stay as they are if their step divides the number of new knots.
    let on_points = is_new.iter().filter(|&&is_new| is_new).count();
    let on_left = 2 + (4 + on_points).next_multiple_of(Sliding::default().keep()) - (4 + on_points);
    added.extend(is_new[0].then_some(from));
    added.extend((1..=on_left).map(|step| from + share * step as f64 * (next - from)));
    added.extend([2.0, 1.0].map(|step| to - share * step * (to - previous)));
    added.extend(is_new[1].then_some(to));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pilot::Node;

    #[test]
    fn an_overshoot_is_found_and_relieved_in_whole_window_steps() {
        let samples = Samples::new(vec![0.0, 1.0, 2.0, 3.0], vec![0.0, 1.0, 1.0, 0.0]).unwrap();
        let node = |(&x, &value): (&f64, &f64)| Node { x, value, ..Node::default() };
        let curve = Curve(samples.x().iter().zip(samples.y()).map(node).collect());
        let found = |slope: f64| {
            let spline =
                Spline::new(samples.x().to_vec(), samples.y().to_vec(), vec![1.0, slope, -slope, -1.0]).unwrap();
            overshoots(&samples, &curve, &spline, (0.0, 1.0))
        };
        // With end slopes of ±s, the middle piece rises s/4 above the data's range. The limit is 0.015.
        assert!(found(0.05).is_empty());
        let [overshoot] = &found(0.6)[..] else { panic!("not one overshoot") };
        assert_eq!((overshoot.from, overshoot.to), (1.0, 2.0));
        assert!((overshoot.excess - 10.0).abs() < 1e-6);

        let mut added = Vec::new();
        add_turning_knots(overshoot, samples.x(), &mut added);
        assert!(added.len() == 6 && added.is_sorted() && added.iter().all(|&knot| 1.0 < knot && knot < 2.0));

        // An overshoot that no knot relieves must not draw them ever closer together.
        let mut knots = samples.x().to_vec();
        for _ in 0..MAX_ROUNDS {
            add_turning_knots(overshoot, &knots.clone(), &mut knots);
            knots.sort_by(f64::total_cmp);
        }
        assert!(knots.windows(2).all(|ends| ends[1] - ends[0] > 1e-8));
    }
}
