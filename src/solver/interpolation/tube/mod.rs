//! The least bent spline within a tube about its points, by a primal-dual interior-point method. It solves
//!
//! ```text
//! minimise ∫|s''|    subject to |s(xᵢ) − yᵢ| ≤ toleranceᵢ.
//! ```
//!
//! The dual has the multipliers `λ` of L1 interpolation. Their second divided difference `fᵢ` is the multiplier of the
//! tube constraint at knot `i`; the code calls it a *force*, and the two sides of the constraint *walls*. Any chain of
//! `λ` within the lens proves the bound `Σ fᵢ·yᵢ − Σ toleranceᵢ·|fᵢ|`.
//!
//! Reference: Gajny, Gibaru and Nyiri, "L1 C1 polynomial spline approximation algorithms for large data sets" (2014),
//! for the problem.

mod parts;
mod smoother;

use std::ops::Range;

use super::lens;
use super::link::{Equations, Link, SIDES, offsets};
use crate::interrupt::checkpoint;
use crate::numeric::cubic::Bend;
use smoother::Smoother;

const MAX_ITERATIONS: usize = 400;
/// The method ends when the duality gap is below this fraction of the bending.
const RELATIVE_GAP: f64 = 2e-9;
/// The method also ends after this many iterations that did not narrow the gap.
const MAX_IDLE_ITERATIONS: usize = 40;
/// The share of the way to the nearest boundary that a step takes. Longer steps jam against the lens.
const STEP_SHARE: f64 = 0.9;

/// A knot's two walls, the lower one first: the room to each, and the force that each exerts.
#[derive(Clone, Copy)]
struct Walls {
    room: [f64; 2],
    push: [f64; 2],
    aim: [f64; 2],
}

impl Walls {
    fn softness(&self) -> f64 {
        if self.room[0] == 0.0 { 0.0 } else { 1.0 / (self.push[0] / self.room[0] + self.push[1] / self.room[1]) }
    }

    /// The move that would leave the force as it is.
    fn wanted(&self, softness: f64) -> f64 {
        let pull = |k: usize| self.aim[k] / self.room[k] - self.push[k];
        if softness == 0.0 { 0.0 } else { softness * (pull(0) - pull(1)) }
    }

    /// The changes of room and push, and the reciprocal of the longest step that keeps them positive.
    fn changes(&self, by: f64) -> ([f64; 2], [f64; 2], f64) {
        if self.room[0] == 0.0 {
            return Default::default();
        }
        let room = SIDES.map(|side| side * by);
        let push: [f64; 2] =
            std::array::from_fn(|k| (self.aim[k] - self.push[k] * room[k]) / self.room[k] - self.push[k]);
        (
            room,
            push,
            [0, 1].map(|k| (-room[k] / self.room[k]).max(-push[k] / self.push[k])).into_iter().fold(0.0, f64::max),
        )
    }
}

/// Inside, x and y are in units of a mean interval and of the data's spread.
#[derive(Clone)]
pub(crate) struct Tube {
    widths: Vec<f64>,
    y: Vec<f64>,
    tolerances: Vec<f64>,
    units: (f64, f64),
    walls: Vec<Walls>,
    links: Vec<Link>,
    /// How far each value lies above its point.
    shifts: Vec<f64>,
    forces: Vec<f64>,
    multipliers: Vec<f64>,
}

impl Tube {
    /// Solves it for at least three increasing x. Some y must differ. If they are some turns of a period, it is solved
    /// whole.
    pub fn solve(x: &[f64], y: &[f64], tolerances: &[f64], is_periodic: bool) -> Self {
        let run = (x[x.len() - 1] - x[0]) / (x.len() - 1) as f64;
        let rise = y.iter().fold(0.0, |size: f64, other| size.max((other - y[0]).abs()));
        let widths: Vec<f64> = x.windows(2).map(|pair| (pair[1] - pair[0]) / run).collect();
        let y: Vec<f64> = y.iter().map(|other| (other - y[0]) / rise).collect();
        // A wider tube holds any line through the data, and one below the rounding is none.
        let scaled = |tolerance: &f64| Some((tolerance / rise).min(1e6)).filter(|&size| size > 1e-30).unwrap_or(0.0);
        let mut tube = Self::start(widths, y, tolerances.iter().map(scaled).collect(), (run, rise));
        (!is_periodic).then(|| tube.by_parts()).flatten().unwrap_or_else(|| {
            tube.iterate();
            tube
        })
    }

    /// The first iterate.
    fn start(widths: Vec<f64>, y: Vec<f64>, tolerances: Vec<f64>, units: (f64, f64)) -> Self {
        let count = y.len();
        let turn = |i: usize| (y[i + 2] - y[i + 1]) / widths[i + 1] - (y[i + 1] - y[i]) / widths[i];
        let mu = (0..count - 2).map(|i| turn(i).abs()).sum::<f64>() / count as f64 + f64::EPSILON;
        let walls =
            |&room: &f64| Walls { room: [room; 2], push: [if room > 0.0 { mu / room } else { 0.0 }; 2], aim: [0.0; 2] };
        Self {
            walls: tolerances.iter().map(walls).collect(),
            links: vec![Link { slack: [3.0; 2], dual: [mu / 3.0; 2], weight: 1.0 }; count - 1],
            shifts: vec![0.0; count],
            forces: vec![0.0; count],
            multipliers: vec![0.0; count],
            units,
            widths,
            y,
            tolerances,
        }
    }

    fn chord(&self, i: usize) -> f64 {
        ((self.y[i + 1] - self.y[i]) + (self.shifts[i + 1] - self.shifts[i])) / self.widths[i]
    }

    fn offsets(&self, i: usize) -> (f64, f64) {
        offsets(1.5 * (self.multipliers[i] + self.multipliers[i + 1]), self.links[i].dual)
    }

    /// The sum of each slack times its dual, and how many there are.
    fn complementarity(&self) -> (f64, usize) {
        let dot = |a: [f64; 2], b: [f64; 2]| a[0] * b[0] + a[1] * b[1];
        let open = self.walls.iter().filter(|walls| walls.room[0] > 0.0);
        let products = self
            .links
            .iter()
            .map(|link| dot(link.slack, link.dual))
            .chain(open.map(|walls| dot(walls.room, walls.push)));
        products.fold((0.0, 0), |(sum, count), product| (sum + product, count + 2))
    }

    /// Whether the line between the two end values stays in the tube.
    pub fn holds_line(&self) -> bool {
        let (last, mut x) = (self.y.len() - 1, 0.0);
        let start = self.y[0] + self.shifts[0];
        let slope = (self.y[last] + self.shifts[last] - start) / self.widths.iter().sum::<f64>();
        (1..last).all(|knot| {
            x += self.widths[knot - 1];
            (start + slope * x - self.y[knot]).abs() < self.tolerances[knot]
        })
    }

    fn iterate(&mut self) {
        let count = self.y.len();
        let (mut smoother, mut equations) = (Smoother::new(count), vec![Equations::default(); count - 1]);
        let [mut softness, mut moves, mut forces, mut steps] = [(); 4].map(|()| vec![0.0; count]);
        let mut last = 1.0;
        let (mut remaining, mut least, mut idle) = (1.0, f64::INFINITY, 0);
        for _ in 0..MAX_ITERATIONS {
            checkpoint();
            let (gap, products) = self.complementarity();
            let bending = self.bends().sum::<f64>() * self.units.0 / self.units.1;
            (least, idle) = if gap < 0.9 * least { (gap, 0) } else { (least, idle + 1) };
            let is_feasible =
                || remaining < RELATIVE_GAP && lens::excess(&self.multipliers) < 1.0 + 10.0 * RELATIVE_GAP;
            if (gap <= RELATIVE_GAP * bending && is_feasible()) || idle > MAX_IDLE_ITERATIONS || self.holds_line() {
                break;
            }
            softness.iter_mut().zip(&self.walls).for_each(|(softness, walls)| *softness = walls.softness());
            smoother.factor(&self.widths, &softness, |i| {
                let (own, matrix, determinant) = self.links[i].linearised(self.multipliers[i], self.multipliers[i + 1]);
                equations[i] = own;
                (matrix, determinant)
            });
            self.walls.iter_mut().for_each(|walls| walls.aim = [0.0; 2]);
            for is_predictor in [true, false] {
                (0..count).for_each(|knot| moves[knot] = self.walls[knot].wanted(softness[knot]));
                let bends = |i: usize| {
                    let (under, over) = equations[i].offsets(&self.links[i]);
                    (if i == 0 { 0.0 } else { under - (self.chord(i) - self.chord(i - 1)) }, over)
                };
                smoother.solve((&self.widths, &softness), bends, &mut moves, &mut forces, &mut steps);
                if is_predictor {
                    self.predict(&mut equations, &moves, &steps, (gap, products), last);
                }
            }
            let Some(length) = self.advance(&equations, &moves, &forces, &steps) else { break };
            last = length;
            remaining *= 1.0 - length;
        }
    }

    /// Mehrotra's heuristic: aims at the predictor's second-order terms, and at a μ that depends on its success. After
    /// a short `last` step it mostly centres.
    fn predict(
        &mut self,
        equations: &mut [Equations],
        moves: &[f64],
        steps: &[f64],
        (gap, products): (f64, usize),
        last: f64,
    ) {
        let mut reached = 0.0;
        for ((own, link), pair) in equations.iter_mut().zip(&self.links).zip(steps.windows(2)) {
            reached += 2.0 * own.predict(link, pair[0], pair[1]);
        }
        for (walls, &by) in self.walls.iter_mut().zip(moves) {
            let (room, push, inverse) = walls.changes(by);
            let length = 1.0 / inverse.max(1.0);
            reached += [0, 1]
                .map(|k| (walls.room[k] + length * room[k]) * (walls.push[k] + length * push[k]))
                .iter()
                .sum::<f64>();
            walls.aim = [0, 1].map(|k| -length * room[k] * push[k]);
        }
        let target = (reached / gap).clamp(0.1, 1.0).max(1.0 - last).powi(2) * gap / products as f64;
        let aims =
            equations.iter_mut().map(|own| &mut own.aim).chain(self.walls.iter_mut().map(|walls| &mut walls.aim));
        aims.flatten().for_each(|aim| *aim += target);
    }

    /// Takes as much of the step as stays inside, and returns that share. `None` if the arithmetic has given out.
    fn advance(&mut self, equations: &[Equations], moves: &[f64], forces: &[f64], steps: &[f64]) -> Option<f64> {
        let of_link = |i: usize| equations[i].inverse_step(&self.links[i], steps[i], steps[i + 1]);
        let of_walls = self.walls.iter().zip(moves).map(|(walls, &by)| walls.changes(by).2);
        let length = (STEP_SHARE / (0..self.links.len()).map(of_link).chain(of_walls).fold(0.0, f64::max)).min(1.0);
        (length > 0.0 && moves.iter().chain(steps).all(|change| change.is_finite())).then_some(())?;
        for ((own, link), pair) in equations.iter().zip(&mut self.links).zip(steps.windows(2)) {
            own.advance(link, (pair[0], pair[1]), length);
        }
        for (knot, walls) in self.walls.iter_mut().enumerate() {
            let (room, push, _) = walls.changes(moves[knot]);
            walls.room = [0, 1].map(|k| walls.room[k] + length * room[k]);
            walls.push = [0, 1].map(|k| walls.push[k] + length * push[k]);
            self.shifts[knot] += length * moves[knot];
            self.forces[knot] += length * forces[knot];
            self.multipliers[knot] += length * steps[knot];
        }
        Some(length)
    }

    /// How far each value lies above its point, in the data's units.
    pub fn shifts(&self) -> impl Iterator<Item = f64> {
        self.shifts.iter().map(|shift| shift * self.units.1)
    }

    /// The bending of each interval, in the data's units.
    pub fn bends(&self) -> impl Iterator<Item = f64> {
        let offsets = (0..self.links.len()).map(|interval| self.offsets(interval));
        offsets.map(|(under, over)| Bend::about(0.0, -under, over).total() * self.units.1 / self.units.0)
    }

    /// Of a knot's two offsets, the smaller is the more accurate.
    pub fn slopes(&self) -> Vec<f64> {
        let slope = |knot: usize| {
            let from_left = knot.checked_sub(1).map(|i| (self.chord(i), self.offsets(i).1));
            let from_right = (knot < self.links.len()).then(|| (self.chord(knot), -self.offsets(knot).0));
            let nearest = from_left.into_iter().chain(from_right).min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            nearest.map_or(0.0, |(chord, offset)| (chord + offset) * self.units.1 / self.units.0)
        };
        (0..self.y.len()).map(slope).collect()
    }

    /// No spline in the tube bends less on these intervals: all of them, or one period if `is_periodic`.
    ///
    /// The chain is summed afresh from the inner forces, and the two outer ones are what closes it.
    pub fn bound(&self, intervals: Range<usize>, is_periodic: bool) -> f64 {
        let Range { start, end } = intervals;
        let (mut chain, mut shear, mut length) = (vec![0.0], 0.0, 0.0);
        for knot in start..end {
            shear += if knot == start { 0.0 } else { self.forces[knot] };
            chain.push(chain[knot - start] + self.widths[knot] * shear);
            length += self.widths[knot];
        }
        let (first, mut x) = (-chain[end - start] / length, 0.0);
        for (multiplier, width) in chain.iter_mut().zip(self.widths[start..].iter().chain(&[0.0])) {
            *multiplier += self.multipliers[start] + first * x;
            x += width;
        }
        let term =
            |knot: usize, force: f64| force * (self.y[knot] - self.y[start]) - self.tolerances[knot] * force.abs();
        let outer = if is_periodic { term(start, -shear) } else { term(start, first) + term(end, -shear - first) };
        let total = outer + (start + 1..end).map(|knot| term(knot, self.forces[knot])).sum::<f64>();
        let summed = (total / lens::excess(&chain)).max(0.0) * self.units.1 / self.units.0;
        if is_periodic { summed } else { summed.max(self.bound_of_multipliers()) }
    }

    /// A bound for all the intervals, whose forces are the second differences of the multipliers. Those are less exact
    /// than the method's own on a long straight run, but need not add up from one end to the other.
    fn bound_of_multipliers(&self) -> f64 {
        let mut chain = self.multipliers.clone();
        (chain[0], chain[self.links.len()]) = (0.0, 0.0);
        let shear = |interval: usize| {
            self.widths.get(interval).map_or(0.0, |width| (chain[interval + 1] - chain[interval]) / width)
        };
        let term = |knot: usize| {
            let (before, after) = (knot.checked_sub(1).map_or(0.0, shear), shear(knot));
            let rise = self.y.get(knot + 1).map_or(0.0, |next| next - self.y[knot]);
            let rounding = 4.0 * f64::EPSILON * (before.abs() + after.abs());
            -after * rise - self.tolerances[knot] * ((after - before).abs() + rounding)
        };
        let total: f64 = (0..self.y.len()).map(term).sum();
        (total / lens::excess(&chain)).max(0.0) * self.units.1 / self.units.0
    }
}
