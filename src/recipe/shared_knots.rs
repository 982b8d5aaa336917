//! Knots that suit every coordinate of a path, from those that each would have alone.

use super::{Placement, Settings};
use crate::numeric::cubic::fold;
use crate::pilot::{Part, Pilot};

/// Another coordinate's knot stands in for one if it is nearer than this share of that one's shorter interval.
const SAME_KNOT: f64 = 0.5;
/// A knot this share of the range from an end is that end.
const ROUNDING: f64 = 1e-12;
/// An interval is lost in the noise if it has fewer points than this, and the path moves by less than this many noise
/// levels across it.
const FEW_POINTS: usize = 6;
const NOISE_LEVELS: f64 = 3.0;

impl Settings {
    /// An open path has these `ends`. There is a pilot for each coordinate, unless a count sets the knots.
    pub(super) fn shared_knots(&self, each: &[Vec<f64>], ends: (f64, f64), pilots: &[&Pilot]) -> Vec<f64> {
        // A period's knots may start anywhere in it.
        let ends = if self.period.is_some() { (each[0][0], each[0][each[0].len() - 1]) } else { ends };
        let each = each.iter().map(|own| self.ending_at(own, ends));
        if self.placement() != Some(Placement::Adaptive) {
            return each.max_by_key(Vec::len).unwrap_or_default();
        }
        if let Some(count) = self.knot_count() {
            let mut pooled: Vec<f64> = each.flatten().collect();
            pooled.sort_by(f64::total_cmp);
            let mut knots: Vec<f64> = (0..count).map(|at| pooled[at * (pooled.len() - 1) / (count - 1)]).collect();
            knots.dedup();
            return knots;
        }
        let knots = each.reduce(|one, other| merged(&one, &other)).unwrap_or_default();
        if self.denoises() { knots } else { without_needles(knots, pilots, self.period) }
    }

    fn ending_at(&self, knots: &[f64], ends @ (first, last): (f64, f64)) -> Vec<f64> {
        let own = knots[usize::from(self.period.is_none())..knots.len() - 1].iter().map(|&knot| fold(knot, ends));
        let is_inside = |knot: &f64| (knot - first).min(last - knot) > ROUNDING * (last - first);
        let mut knots: Vec<f64> = own.filter(is_inside).chain([first, last]).collect();
        knots.sort_by(f64::total_cmp);
        knots
    }
}

/// Both sets of knots, less each that has one of the other set near it and finer than itself.
fn merged(one: &[f64], other: &[f64]) -> Vec<f64> {
    let room = |knots: &[f64], at: usize| {
        knots[at.saturating_sub(1)..knots.len().min(at + 2)]
            .windows(2)
            .map(|ends| ends[1] - ends[0])
            .fold(f64::MAX, f64::min)
    };
    let needed = |own: &[f64], rival: &[f64], wins_ties: bool| {
        let is_needed = |&at: &usize| {
            let (after, mine) = (rival.partition_point(|&knot| knot < own[at]), room(own, at));
            let is_finer = |near: usize| room(rival, near) < mine || (room(rival, near) == mine && !wins_ties);
            let stands_in = |near: usize| (rival[near] - own[at]).abs() < SAME_KNOT * mine && is_finer(near);
            !(after.saturating_sub(1)..rival.len().min(after + 1)).any(stands_in)
        };
        (1..own.len() - 1).filter(is_needed).map(|at| own[at]).collect::<Vec<f64>>()
    };
    let mut knots = [needed(one, other, true), needed(other, one, false), vec![one[0], one[one.len() - 1]]].concat();
    knots.sort_by(f64::total_cmp);
    knots.dedup();
    knots
}

/// Drops each knot whose intervals are all lost in the noise. It would be free to follow one point, which in the plane
/// draws a needle. A corner keeps the two knots on its sides.
fn without_needles(knots: Vec<f64>, pilots: &[&Pilot], period: Option<f64>) -> Vec<f64> {
    let (samples, last) = (pilots[0].data.sorted(), knots.len() - 1);
    let noise = pilots.iter().map(|pilot| pilot.noise_level()).fold(0.0, f64::max);
    let is_lost = |ends: &[f64]| {
        let moves =
            |pilot: &&Pilot| pilot.inference.value(Part::Whole, ends[1]) - pilot.inference.value(Part::Whole, ends[0]);
        let shifts = period.map_or(vec![0.0], |period| vec![-period, 0.0, period]);
        let points: usize = shifts.iter().map(|shift| samples.between(ends[0] + shift, ends[1] + shift).len()).sum();
        points < FEW_POINTS && pilots.iter().map(moves).fold(0.0, f64::hypot) < NOISE_LEVELS * noise
    };
    let lost: Vec<bool> = knots.windows(2).map(is_lost).collect();
    let is_needed = |&at: &usize| match period {
        Some(_) => !(lost[(at + last - 1) % last] && lost[at]),
        // An end stays, and is held by the points beyond a run of such intervals.
        None => {
            at == 0
                || !((lost[at - 1] && lost[at])
                    || lost[..at].iter().all(|&own| own)
                    || lost[at..].iter().all(|&own| own))
        }
    };
    let mut kept: Vec<f64> = (0..last).filter(is_needed).map(|at| knots[at]).collect();
    let Some(&first) = kept.first() else { return knots };
    kept.push(period.map_or(knots[last], |period| first + period));
    kept
}
