//! The error that a fit on some knots can be expected to have, in closed form: its squared bias plus its variance.
//!
//! The bias is that of a least-squares fit to the pilot's curve. F_x is not searched for this. Each slope is instead
//! tied to its two chords, as five-knot interpolation of the pilot's values ties it, which leaves one banded solve. The
//! variance is a constant for each knot. Both are in units of the noise, and neither looks at the data's y.

use crate::numeric::cubic::Cubic;
use crate::pilot::{Curve, Node};
use crate::solver::banded::Band;
use crate::solver::interpolation::{chords, five_knot_slopes};

/// Nodes are merged into one probe until they hold this many degrees of freedom.
const MAX_PROBE_FREEDOM: f32 = 0.12;
/// A probe is also full once it holds this fraction of all the points.
const MAX_PROBE_SHARE: f64 = 0.01;
/// The probes in a gap lie this many mean steps apart.
const STEPS_PER_GAP_PROBE: f64 = 2.0;
/// The most probes in one gap.
const MAX_PROBES_IN_GAP: f64 = 4.0;
/// An interval with fewer points than this is thin: its cubic is barely held by data.
const MIN_INTERVAL_POINTS: f64 = 3.0;
/// A thin interval adds the variance of this many knots.
const THIN_INTERVAL_PENALTY: f64 = 2.0;
/// The ridge on each coefficient, as a fraction of a typical point's weight.
const RIDGE: f64 = 1e-3;
/// The weight that ties a knot's slope to the interpolant's, as a fraction of that of the points on its two intervals.
const SLOPE_TIE_WEIGHT: f64 = 1.0;
/// An L1 interpolant's end slope leaves the chord by this share of what the next slope does, the other way: 1 − 2/√10.
const END_SLOPE: f64 = 0.367_544;

/// On a log scale, a long step has nodes with no points, which show how the curve bends there. A miss at one counts for
/// this many points.
const EMPTY_NODE_WEIGHT: f64 = 0.3;

/// How much a miss at this node counts.
pub(super) fn importance(node: &Node) -> f64 {
    if node.points > 0 { f64::from(node.weight) } else { EMPTY_NODE_WEIGHT }
}

/// A place at which the bias is measured.
#[derive(Clone, Copy)]
struct Probe {
    x: f64,
    value: f64,
    /// One over the noise.
    precision: f64,
    /// The points that hold the fit here, which are none in a gap; and how much its bias counts.
    points: f64,
    share: f64,
}

pub(super) struct Risk<'a> {
    curve: &'a Curve,
    probes: Vec<Probe>,
    knot_variance: f64,
}

impl<'a> Risk<'a> {
    pub fn new(curve: &'a Curve, knot_variance: f64) -> Self {
        let (nodes, mut probes, mut start) = (&curve.0, Vec::new(), 0usize);
        let count = |nodes: &[Node]| nodes.iter().map(|node| f64::from(node.points)).sum::<f64>();
        let total = count(nodes);
        let mean_step = (nodes[nodes.len() - 1].x - nodes[0].x) / (total - 1.0).max(1.0);
        let probe = |x: f64, value: f64, node: &Node, points: f64, share: f64| Probe {
            x,
            value,
            precision: node.noise.recip(),
            points,
            share,
        };
        let (mut freedom, mut points) = (0.0, 0.0);
        for (index, node) in nodes.iter().enumerate() {
            (freedom, points) = (freedom + node.freedom, points + f64::from(node.points));
            let next = nodes.get(index + 1).unwrap_or(node);
            let steps = (next.x - node.x) / mean_step / f64::from(node.points.max(next.points).max(1));
            let in_gap =
                if node.event.is_some() { 0.0 } else { (steps / STEPS_PER_GAP_PROBE).floor().min(MAX_PROBES_IN_GAP) };
            let is_at_gap = in_gap > 1.0 || (node.points == 0) != (next.points == 0);
            let is_apart = node.event.is_some() || node.is_corner || next.is_corner || next.x == node.x || is_at_gap;
            if is_apart || freedom >= MAX_PROBE_FREEDOM || points >= MAX_PROBE_SHARE * total {
                let middle = &nodes[start.midpoint(index)];
                probes.push(probe(
                    middle.x,
                    middle.value,
                    middle,
                    points,
                    nodes[start..=index].iter().map(importance).sum(),
                ));
                let places = (1..=in_gap as usize).map(|part| part as f64 / (in_gap + 1.0));
                let at = |place: f64| {
                    probe(
                        node.x + place * (next.x - node.x),
                        curve.value_in(index, place),
                        node,
                        0.0,
                        steps.sqrt() / in_gap,
                    )
                };
                probes.extend(places.map(at));
                (freedom, points, start) = (0.0, 0.0, index + 1);
            }
        }
        Self { curve, probes, knot_variance }
    }

    /// For the fit on these knots, with the bias counted between two of them.
    pub fn of(&self, knots: &[f64], (from, to): (f64, f64)) -> f64 {
        let last = knots.len() - 1;
        let before = |(index, &knot): (usize, &f64)| {
            self.probes.partition_point(|own| own.x < knot || (index == last && own.x == knot))
        };
        let starts: Vec<usize> = knots.iter().enumerate().map(before).collect();
        let width = |interval: usize| knots[interval + 1] - knots[interval];
        // The fit is found as a change to the pilot's own values and slopes at the knots.
        let values: Vec<f64> = knots.iter().map(|&x| self.curve.value(x)).collect();
        let slopes = five_knot_slopes(knots, &values);
        let misses = |interval: usize| {
            let ends = [values[interval], slopes[interval], values[interval + 1], slopes[interval + 1]];
            let (piece, per_x) = (Cubic::hermite(width(interval), &ends), width(interval).recip());
            self.probes[starts[interval]..starts[interval + 1]].iter().map(move |probe| {
                let place = (probe.x - knots[interval]) * per_x;
                (probe, place, probe.value - piece.at(place))
            })
        };
        let (mut matrix, mut change) = (Band::zero(2 * knots.len()), Band::vector(2 * knots.len()));
        let mut weights = vec![0.0; last];
        for interval in 0..last {
            for (probe, place, miss) in misses(interval) {
                let (rest, own) = (1.0 - place, probe.points * probe.precision);
                let [on_left, on_right] = [rest * rest, place * place];
                let row = [
                    on_left * (1.0 + 2.0 * place),
                    on_left * place * width(interval),
                    on_right * (1.0 + 2.0 * rest),
                    -on_right * rest * width(interval),
                ];
                matrix.add_outer(2 * interval, &row, own);
                change[2 * interval..].iter_mut().zip(row).for_each(|(entry, part)| *entry += own * miss * part);
                weights[interval] += own;
            }
        }
        let chords = chords(knots, &values);
        let typical = weights.iter().sum::<f64>() / (starts[last] - starts[0]).max(1) as f64;
        for knot in 0..=last {
            let (left, right) = (knot.saturating_sub(1), knot.min(last - 1));
            let (reach, weight) = (width(left).max(width(right)), weights[left] + weights[right] + RIDGE * typical);
            let (first, row) = tie_row(knots, &chords, slopes[knot], knot);
            matrix.add_outer(2 * knot, &[1.0], RIDGE * typical);
            matrix.add_outer(first, &row.map(|entry| entry * reach), SLOPE_TIE_WEIGHT * weight);
        }
        matrix.factor();
        matrix.solve(&mut change);
        let bias = |interval: usize| {
            let moved = Cubic::hermite(width(interval), &[0, 1, 2, 3].map(|k| change[2 * interval + k]));
            misses(interval)
                .map(|(probe, place, miss)| probe.share * ((miss - moved.at(place)) * probe.precision).powi(2))
                .sum::<f64>()
        };
        // An interval of very few points can follow an outlier, and so counts as more knots.
        let points = |interval: usize| {
            self.probes[starts[interval]..starts[interval + 1]].iter().map(|probe| probe.points).sum::<f64>()
        };
        let thin = (0..last).filter(|&interval| points(interval) < MIN_INTERVAL_POINTS).count();
        let counted = (0..last).filter(|&interval| knots[interval] >= from && knots[interval + 1] <= to);
        Some(
            counted.map(bias).sum::<f64>()
                + self.knot_variance * (knots.len() as f64 + THIN_INTERVAL_PENALTY * thin as f64),
        )
        .filter(|risk| !risk.is_nan())
        .unwrap_or(f64::INFINITY)
    }
}

/// The first coefficient and the weights of a knot's slope, less the mix of its two chords that is nearest to `slope`.
/// At an end, the tie is to the one chord and the next slope.
fn tie_row(knots: &[f64], chords: &[f64], slope: f64, knot: usize) -> (usize, [f64; 6]) {
    let per = |interval: usize| (knots[interval + 1] - knots[interval]).recip();
    if knot == 0 {
        let on_chord = (1.0 + END_SLOPE) * per(0);
        return (0, [on_chord, 1.0, -on_chord, END_SLOPE, 0.0, 0.0]);
    } else if knot == chords.len() {
        let on_chord = (1.0 + END_SLOPE) * per(knot - 1);
        return (2 * knot - 2, [on_chord, END_SLOPE, -on_chord, 1.0, 0.0, 0.0]);
    }
    let share = Some((slope - chords[knot - 1]) / (chords[knot] - chords[knot - 1])).filter(|share| share.is_finite());
    let share = share.map_or(0.5, |share| share.clamp(0.0, 1.0));
    let (left, right) = ((1.0 - share) * per(knot - 1), share * per(knot));
    (2 * knot - 2, [left, 0.0, right - left, 1.0, -right, 0.0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_no_bias_and_a_parabola_that_of_its_regression() {
        let curve = |of: fn(f64) -> f64| {
            let node =
                |x: f64| Node { x, value: of(x), noise: 2.0, freedom: 1.0, points: 1, weight: 1.0, ..Node::default() };
            Curve((-2..=2).map(f64::from).map(node).collect())
        };
        let risk = |of| Risk::new(&curve(of), 3.0).of(&[-2.0, 2.0], (-2.0, 2.0));
        assert!((risk(|x| 5.0 - x) - 6.0).abs() < 1e-9);
        // x² less its mean has a sum of squares of 14, and each point weighs 1/2. To follow it, both slopes must change
        // by 4, in opposite ways, on an interval of width 4. The fit leaves the share that ridge regression does.
        let ties = 2.0 * SLOPE_TIE_WEIGHT * 2.0 * 2.5 * (4.0 * 4.0 * (1.0 - END_SLOPE)).powi(2);
        let left = ties / (ties + 14.0 / 2.0);
        assert!((risk(|x| x * x) - 6.0 - left * left * 14.0 / 4.0).abs() < 0.02);
    }
}
