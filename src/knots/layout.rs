//! Places knots by equidistribution of a knot density, between fixed knots at the pilot's jumps, kinks and corners.
//!
//! The density is proportional to the pilot's local degrees of freedom. Its integral up to `x` is the number of
//! intervals that are wanted there, and knots lie at equal steps of that integral.

use std::collections::BinaryHeap;

use crate::numeric::cubic::bisect;
use crate::numeric::order::sort_by_number;
use crate::pilot::{Curve, Event};

/// From this many knots for each point, knots are put on points.
const DENSE_KNOTS: f64 = 0.3;
/// A knot within this fraction of a step from a node is put on it.
const ON_NODE: f64 = 1e-9;
/// This much freedom is spread evenly over the points, so that the density is nowhere zero.
const LEAST_FREEDOM: f64 = 0.01;
/// The freedom that stands in for an event that gets no knots of its own.
const EVENT_FREEDOM: f64 = 2.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Knot {
    pub x: f64,
    /// The integral of the knot density up to here.
    pub density_integral: f64,
    /// Whether it belongs to an end or an event.
    pub is_fixed: bool,
}

/// The knot density, in terms of the pilot's degrees of freedom.
#[derive(Debug, Clone, Copy)]
pub(super) struct Density {
    pub per_freedom: f64,
    /// The most intervals for each distinct x.
    pub per_point: f64,
}

pub(super) struct Layout<'a> {
    curve: &'a Curve,
    /// The integral of the knot density up to each node.
    density_integrals: Vec<f64>,
    pub fixed: Vec<Knot>,
}

impl<'a> Layout<'a> {
    /// Only the events and corners on steps that are `kept` get knots of their own.
    pub fn new(curve: &'a Curve, density: Density, kept: impl Fn(usize) -> bool) -> Self {
        let (nodes, mut density_integrals, mut fixed) = (&curve.0, vec![0.0], Vec::new());
        let even = LEAST_FREEDOM / nodes.iter().map(|node| f64::from(node.points)).sum::<f64>();
        let knot = |x: f64, density_integral: f64| Knot { x, density_integral, is_fixed: true };
        fixed.push(knot(nodes[0].x, 0.0));
        for (step, pair) in nodes.windows(2).enumerate() {
            let (from, to, density_integral, points) =
                (pair[0].x, pair[1].x, density_integrals[step], f64::from(pair[0].points + pair[1].points) / 2.0);
            if pair[0].is_corner && kept(step) {
                fixed.push(knot(from, density_integral));
            }
            let own = match pair[0].event.filter(|_| kept(step)) {
                // In F_x, a single steep interval would force its neighbours to bend. With a knot in its middle, they
                // can stay straight.
                Some(Event::Jump { .. }) => Err(vec![from, from + (to - from) / 2.0, to]),
                Some(Event::Kink) => Err(vec![from, to]),
                None => Ok(f64::from(pair[0].freedom) + even * points + pair[0].event.map_or(0.0, |_| EVENT_FREEDOM)),
            };
            let room = density.per_point * f64::from(pair[0].points + pair[1].points) / 2.0;
            density_integrals
                .push(density_integral + own.as_ref().map_or(0.0, |freedom| (density.per_freedom * freedom).min(room)));
            fixed.extend(own.err().into_iter().flatten().map(|x| knot(x, density_integral)));
        }
        fixed.push(knot(nodes[nodes.len() - 1].x, density_integrals[nodes.len() - 1]));
        fixed.dedup_by_key(|knot| knot.x);
        Self { curve, density_integrals, fixed }
    }

    /// The knot at which the density's integral has this value.
    pub fn knot_at(&self, density_integral: f64) -> Knot {
        let step = self.density_integrals[1..self.density_integrals.len() - 1]
            .partition_point(|&other| other < density_integral);
        let own = self.density_integrals[step + 1] - self.density_integrals[step];
        let place = if own > 0.0 { (density_integral - self.density_integrals[step]) / own } else { 0.0 };
        // Where nearly every point gets a knot, one between two points would let the fit swing freely there.
        let is_dense = own > DENSE_KNOTS && self.curve.0[step].points == 1 && self.curve.0[step + 1].points == 1;
        let place = if is_dense || (place - place.round()).abs() < ON_NODE { place.round() } else { place };
        let (from, to) = (self.curve.0[step].x, self.curve.0[step + 1].x);
        Knot { x: if place >= 1.0 { to } else { from + place * (to - from) }, density_integral, is_fixed: false }
    }

    /// The given knots, with more between each two. `shares` takes the density's integral between them, and returns the
    /// fractions of it at which the new knots lie.
    pub fn divide(&self, between: &[Knot], mut shares: impl FnMut(f64) -> Vec<f64>) -> Vec<Knot> {
        let mut knots = vec![between[0]];
        for pair in between.windows(2) {
            let room = pair[1].density_integral - pair[0].density_integral;
            let shares = if room > 0.0 { shares(room) } else { Vec::new() };

            for knot in shares.into_iter().map(|share| self.knot_at(pair[0].density_integral + share * room)) {
                if knots.last().is_some_and(|last| last.x < knot.x) && knot.x < pair[1].x {
                    knots.push(knot);
                }
            }
            knots.push(pair[1]);
        }
        knots
    }
}

/// The shares that cut a whole into this many equal parts.
pub(super) fn evenly(parts: f64) -> Vec<f64> {
    (1..parts as usize).map(|part| part as f64 / parts).collect()
}

/// Exactly `count` knots. Jumps and kinks get their own, the largest first, while up to a third is kept for the smooth
/// parts.
pub(super) fn exactly(curve: &Curve, count: usize) -> Vec<f64> {
    let nodes = &curve.0;
    let size = |step: usize| match nodes[step].event {
        Some(Event::Jump { .. }) => (nodes[step + 1].value - nodes[step].value).abs(),
        _ => 0.0,
    };
    let mut events: Vec<usize> = (0..nodes.len() - 1).filter(|&step| nodes[step].event.is_some()).collect();
    sort_by_number(&mut events, |&event| -size(event));
    let freedom: f64 = nodes.iter().map(|node| f64::from(node.freedom)).sum();
    let (mut room, mut is_kept) = (count - 2 - ((count - 2) / 3).min(freedom as usize), vec![false; nodes.len()]);
    for step in events {
        let Some(rest) = room.checked_sub(if size(step) > 0.0 { 3 } else { 2 }) else { break };
        (room, is_kept[step]) = (rest, true);
    }
    let per_point = (count as f64 / nodes.iter().map(|node| f64::from(node.points)).sum::<f64>()).max(1.0);
    let at = |log: f64| Layout::new(curve, Density { per_freedom: log.exp(), per_point }, |step| is_kept[step]);
    let is_short =
        |layout: Layout| layout.density_integrals[nodes.len() - 1] + layout.fixed.len() as f64 <= count as f64;
    let layout = at(bisect(-20.0, 20.0, |log| is_short(at(log))));

    // Each further knot goes to the part whose intervals now have the largest integral of the density.
    let rooms: Vec<f64> = layout
        .fixed
        .windows(2)
        .map(|pair| pair[1].density_integral - pair[0].density_integral)
        .filter(|&room| room > 0.0)
        .collect();
    let (mut parts, mut fullest): (_, BinaryHeap<(u64, usize)>) =
        (vec![1.0; rooms.len()], rooms.iter().map(|room| room.to_bits()).zip(0..).collect());
    for _ in layout.fixed.len()..count {
        let Some(mut top) = fullest.peek_mut() else { return spread(nodes[0].x, nodes[nodes.len() - 1].x, count) };
        parts[top.1] += 1.0;
        top.0 = (rooms[top.1] / parts[top.1]).to_bits();
    }
    let mut parts = parts.into_iter();
    layout.divide(&layout.fixed, |_| evenly(parts.next().unwrap_or(1.0))).iter().map(|knot| knot.x).collect()
}

/// For data that is nothing but events.
fn spread(from: f64, to: f64, count: usize) -> Vec<f64> {
    [from]
        .into_iter()
        .chain(evenly((count - 1) as f64).into_iter().map(|share| from + share * (to - from)))
        .chain([to])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pilot::Node;

    /// Points at 0, 1, …, 100. The second half has three times the degrees of freedom of the first.
    fn curve() -> Curve {
        let freedom = |t: u8| if t < 50 { 0.1 } else { 0.3 * f32::from(t < 100) };
        Curve(
            (0..=100)
                .map(|t| Node { x: f64::from(t), freedom: freedom(t), points: 1, weight: 1.0, ..Node::default() })
                .collect(),
        )
    }

    #[test]
    fn knots_equidistribute_the_density() {
        let knots = exactly(&curve(), 21);
        assert_eq!((knots.len(), knots[0], knots[20]), (21, 0.0, 100.0));
        // The least freedom adds 0.0001 a step to both densities.
        let ratio = (knots[1] - knots[0]) / (knots[20] - knots[19]);
        assert!((ratio - 0.3001 / 0.1001).abs() < 1e-3, "{ratio}");
    }

    #[test]
    fn a_jump_gets_three_knots_and_a_kink_two() {
        let mut curve = curve();
        (curve.0[20].event, curve.0[21].value, curve.0[70].event) =
            (Some(Event::Jump { is_sure: true }), 1.0, Some(Event::Kink));
        let knots = exactly(&curve, 15);
        assert_eq!(knots.len(), 15);
        assert!([20.0, 20.5, 21.0, 70.0, 71.0].iter().all(|knot| knots.contains(knot)), "{knots:?}");
    }
}
