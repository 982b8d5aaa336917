//! The dual of L1 interpolation, by a primal-dual interior-point method with a tridiagonal Newton matrix.
//!
//! With `dᵢ` the chord slope of interval `i`, the least bending is
//!
//! ```text
//! maximise Σ λᵢ·(dᵢ − dᵢ₋₁)    subject to λ = 0 at both ends, and each (λᵢ, λᵢ₊₁) in the lens.
//! ```
//!
//! The multipliers of those lens constraints give the slopes. Each interval's barrier is weighted by the changes of
//! chord near it, so that fine detail is solved as accurately as a large jump beside it.
//!
//! Invariant: the bound is computed from multipliers that were first scaled into the lens, so it holds however the
//! solve ended.
//!
//! References: Mehrotra, "On the implementation of a primal-dual interior point method" (1992); Cheng, Fang and Lavery,
//! "Univariate cubic L1 splines: a geometric programming approach" (2002), for the dual.

use std::ops::Range;

use super::link::{Equations, Link, SIDES, offsets};
use crate::interrupt::checkpoint;
use crate::numeric::cubic::Bend;
use crate::numeric::parallel;
use crate::solver::interpolation::lens;

const MAX_ITERATIONS: usize = 200;
/// The barrier parameter μ at which the method ends.
const LAST_MU: f64 = 1e-14;
/// An interval's barrier weighs at least this fraction of its neighbour's.
const MIN_WEIGHT_RATIO: f64 = 0.03;
/// Keeps the barrier of a straight run from vanishing.
const MIN_BARRIER_WEIGHT: f64 = 1e-100;
/// A long chain is solved in parts of this many intervals.
const INTERVALS_PER_PART: usize = 1024;
/// A part also sees this many intervals on each side, so that it can be joined to its neighbours.
const OVERLAP: usize = 48;
/// The parts that are solved in parallel, and so held in memory at once.
const PARTS_PER_BATCH: usize = 16;

/// A link's Newton equations, and the `LDLᵀ` factors at its left knot.
#[derive(Clone, Copy, Default)]
struct Row {
    equations: Equations,
    inverse_pivot: f64,
    coupling: f64,
}

/// The optimal multipliers, and an optimal bend for each interval.
pub(crate) struct Dual {
    /// The change of chord at each knot, divided by `unit`.
    turns: Vec<f64>,
    unit: f64,
    multipliers: Vec<f64>,
    links: Vec<Link>,
}

impl Dual {
    /// A long chain is solved in overlapping parts, which takes fewer iterations and runs in parallel.
    pub fn solve(chords: &[f64]) -> Self {
        let part = |index: usize| {
            let first = (index * INTERVALS_PER_PART).saturating_sub(OVERLAP);
            (first, Self::solve_whole(&chords[first..chords.len().min((index + 1) * INTERVALS_PER_PART + OVERLAP)]))
        };
        let parts = if chords.len() > 4 * INTERVALS_PER_PART { chords.len().div_ceil(INTERVALS_PER_PART) } else { 0 };
        let mut joined = Self { multipliers: Vec::new(), links: Vec::new(), turns: Vec::new(), unit: 1.0 };
        // In batches, so that a chain that cannot be joined is found out early.
        let mut batches = (0..parts)
            .step_by(PARTS_PER_BATCH)
            .map(|start| parallel::map(start..parts.min(start + PARTS_PER_BATCH), part));
        if parts > 0 && batches.all(|batch| batch.into_iter().all(|(first, part)| joined.join(first, part))) {
            return Self { turns: turns(chords), ..joined };
        }
        Self::solve_whole(chords)
    }

    /// Continues with a part that starts at interval `first`. An interval that is straight in both does not couple its
    /// two sides, so the two solutions meet there exactly if its multipliers, one from each, lie within the lens.
    fn join(&mut self, first: usize, part: Self) -> bool {
        let slack = |i: usize| {
            let (left, right) = (self.multipliers[i], part.multipliers[i + 1 - first]);
            SIDES.map(|side| 3.0 - 0.75 * (left + right).powi(2) - side * (right - left))
        };
        let is_seam = |&i: &usize| {
            [self.links[i].slack, part.links[i - first].slack, slack(i)]
                .as_flattened()
                .iter()
                .all(|&slack| slack > 0.01)
        };
        let middle = first + OVERLAP;
        let seam = (first + 1..self.links.len().saturating_sub(1)).filter(is_seam).min_by_key(|i| i.abs_diff(middle));
        let Some(end) = seam.map(|seam| seam + 1).or(self.links.is_empty().then_some(0)) else { return false };
        self.links.truncate(end);
        self.multipliers.truncate(end);
        self.links.extend(
            part.links[end - first..].iter().map(|link| Link { dual: link.dual.map(|dual| dual * part.unit), ..*link }),
        );
        self.multipliers.extend(&part.multipliers[end - first..]);
        true
    }

    fn solve_whole(chords: &[f64]) -> Self {
        let mut turns = turns(chords);
        let unit = turns.iter().fold(0.0, |size: f64, turn| size.max(turn.abs()));
        turns.iter_mut().for_each(|turn| *turn = if unit > 0.0 { *turn / unit } else { 0.0 });
        let mut weights: Vec<f64> =
            turns.windows(2).map(|pair| pair[0].abs().max(pair[1].abs()).max(MIN_BARRIER_WEIGHT)).collect();
        for i in 1..weights.len() {
            weights[i] = weights[i].max(MIN_WEIGHT_RATIO * weights[i - 1]);
        }
        for i in (1..weights.len()).rev() {
            weights[i - 1] = weights[i - 1].max(MIN_WEIGHT_RATIO * weights[i]);
        }
        let links =
            weights.into_iter().map(|weight| Link { slack: [3.0; 2], dual: [weight / 3.0; 2], weight }).collect();
        let mut dual = Self { multipliers: vec![0.0; turns.len()], turns, unit, links };
        if unit > 0.0 {
            dual.iterate();
        }
        dual
    }

    fn iterate(&mut self) {
        let (mut rows, mut step) = (vec![Row::default(); self.links.len()], vec![0.0; self.turns.len()]);
        let mut remaining = 1.0;
        for _ in 0..MAX_ITERATIONS {
            checkpoint();
            let (mu, worst) = self.factor(&mut rows);
            if worst < 10.0 * LAST_MU && remaining < LAST_MU {
                break;
            }
            self.newton_step(&rows, &mut step);
            let sigma = (self.predict(&mut rows, &step) / mu).clamp(0.01, 1.0).powi(2);
            let target = (mu * sigma).max(LAST_MU);
            rows.iter_mut()
                .zip(&self.links)
                .for_each(|(row, link)| row.equations.aim = row.equations.aim.map(|aim| aim + target * link.weight));
            self.newton_step(&rows, &mut step);
            remaining *= 1.0 - self.advance(&rows, &step);
        }
    }

    /// Returns the mean μ, and how far the worst link is from a solution.
    fn factor(&self, rows: &mut [Row]) -> (f64, f64) {
        let (mut total, mut worst, mut carried) = (0.0, 0.0f64, f64::INFINITY);
        for ((row, link), pair) in rows.iter_mut().zip(&self.links).zip(self.multipliers.windows(2)) {
            let (equations, [left, between, right], determinant) = link.linearised(pair[0], pair[1]);
            let inverse_pivot = 1.0 / (carried + left);
            carried = if inverse_pivot == 0.0 { right } else { (determinant + right * carried) * inverse_pivot };
            *row = Row { equations, inverse_pivot, coupling: between * inverse_pivot };
            let room = equations.room;
            let mu = 0.5 * (link.dual[0] * link.slack[0] + link.dual[1] * link.slack[1]) / link.weight;
            let miss = mu + 0.01 * ((room[0] - link.slack[0]).abs() + (room[1] - link.slack[1]).abs());
            (total, worst) = (total + mu, if miss > worst { miss } else { worst });
        }
        (total / rows.len() as f64, worst)
    }

    fn newton_step(&self, rows: &[Row], step: &mut [f64]) {
        let mut carried = 0.0;
        for (((row, link), turn), entry) in rows.iter().zip(&self.links).zip(&self.turns).zip(step.iter_mut()) {
            let (under, over) = row.equations.offsets(link);
            let dual_residual = carried + (turn - under);
            *entry = dual_residual * row.inverse_pivot;
            carried = -over - row.coupling * dual_residual;
        }
        let mut next = 0.0;
        for (entry, row) in step.iter_mut().zip(rows).rev() {
            *entry -= row.coupling * next;
            next = *entry;
        }
    }

    /// Puts the step's second-order terms into the rows, and returns the mean μ that it could reach.
    fn predict(&self, rows: &mut [Row], step: &[f64]) -> f64 {
        let mut total = 0.0;
        for ((row, link), pair) in rows.iter_mut().zip(&self.links).zip(step.windows(2)) {
            total += row.equations.predict(link, pair[0], pair[1]) / link.weight;
        }
        total / rows.len() as f64
    }

    /// Takes as much of the step as stays inside, and returns that share.
    fn advance(&mut self, rows: &[Row], step: &[f64]) -> f64 {
        let mut most = 0.0;
        for ((row, link), pair) in rows.iter().zip(&self.links).zip(step.windows(2)) {
            let own = row.equations.inverse_step(link, pair[0], pair[1]);
            most = if own > most { own } else { most };
        }
        let length = (0.99 / most).min(1.0);
        for ((row, link), pair) in rows.iter().zip(&mut self.links).zip(step.windows(2)) {
            row.equations.advance(link, (pair[0], pair[1]), length);
        }
        self.multipliers.iter_mut().zip(step).for_each(|(multiplier, by)| *multiplier += length * by);
        length
    }

    /// No interpolant bends less. The multipliers are first shrunk into the lens, where rounding left them outside.
    pub fn bound(&self) -> f64 {
        self.bound_from(&self.multipliers, &self.turns)
    }

    /// The same for a periodic interpolant of these intervals, whose chain ends on its first multiplier.
    pub fn periodic_bound(&self, period: Range<usize>) -> f64 {
        let chain = [&self.multipliers[period.clone()], &[self.multipliers[period.start]]].concat();
        self.bound_from(&chain, &self.turns[period])
    }

    fn bound_from(&self, chain: &[f64], turns: &[f64]) -> f64 {
        self.unit * chain.iter().zip(turns).map(|(multiplier, turn)| multiplier * turn).sum::<f64>()
            / lens::excess(chain)
    }

    /// An interval's part of the duality gap, for an interpolant with this bend there. The parts are never negative but
    /// for rounding, and add up to what the interpolant bends more than it must.
    pub fn excess(&self, interval: usize, bend: Bend) -> f64 {
        let (left, right) = (self.multipliers[interval], self.multipliers[interval + 1]);
        bend.total() - bend.u * (left + right) / 2.0 - bend.v * (right - left) / 6.0
    }

    /// The bearing at which an interval may bend, if its multipliers are within `tolerance` of the boundary.
    pub fn bearing(&self, interval: usize, tolerance: f64) -> Option<f64> {
        let mean = ((self.multipliers[interval] + self.multipliers[interval + 1]) / 2.0).clamp(-1.0, 1.0);
        match self.links[interval].slack.map(|slack| slack <= tolerance) {
            [false, false] => None,
            [true, true] => Some(lens::bearing(Bend { u: mean, v: 0.0 })),
            [true, false] => Some(mean),
            [false, true] => Some(lens::HALF_TURN - mean),
        }
    }

    /// Optimal slopes. Of a knot's two offsets the smaller is the more accurate, and a straight interval has none.
    pub fn slopes(&self, chords: &[f64], tolerance: f64) -> Vec<f64> {
        let (mut slopes, mut from_left) = (Vec::with_capacity(chords.len() + 1), (0.0, f64::INFINITY));
        for (interval, &chord) in chords.iter().enumerate() {
            let (under, over) = self.bearing(interval, tolerance).map_or((0.0, 0.0), |_| self.offsets(interval));
            slopes.push(if from_left.1.abs() <= under.abs() { from_left.0 + from_left.1 } else { chord - under });
            from_left = (chord, over);
        }
        slopes.push(from_left.0 + from_left.1);
        slopes
    }

    /// How far the left slope lies under the chord, and the right slope over it.
    pub(super) fn offsets(&self, interval: usize) -> (f64, f64) {
        let dual = self.links[interval].dual.map(|dual| dual * self.unit);
        offsets(1.5 * (self.multipliers[interval] + self.multipliers[interval + 1]), dual)
    }
}

fn turns(chords: &[f64]) -> Vec<f64> {
    [0.0].into_iter().chain(chords.windows(2).map(|pair| pair[1] - pair[0])).chain([0.0]).collect()
}
