//! The curve where there are no points: across a long gap, and beyond the ends.
//!
//! A cubic carries the slopes at a gap's two banks right across it, so a small wiggle at a bank would become a hill. A
//! slope is therefore carried only a few times as far as it lasts among the points. Beyond that the curve is the chord.

use super::curve::{Curve, Node};

/// A slope reaches this many times as far into a gap as it lasts beside it.
const REACH: f64 = 3.0;
/// A gap is at least this many times as wide as the step beside it.
const LEAST_WIDTH: f64 = 8.0;
/// The most nodes on a bank that are looked at.
const MOST_NODES: usize = 2000;

impl Curve {
    /// The same curve, with nodes that bring it back to the chord in each gap that is too long for its slopes.
    pub(super) fn bridged(self) -> Self {
        let (nodes, mut bridged) = (&self.0, Vec::with_capacity(self.0.len()));
        for (step, &from) in nodes.iter().enumerate() {
            bridged.push(from);
            let Some(&to) = nodes.get(step + 1).filter(|_| from.event.is_none()) else { continue };
            let (width, rise) = (to.x - from.x, to.value - from.value);
            let banks = [
                Bank::new(&from, nodes[..step].iter().rev(), from.rises[0] / width, (width, rise)),
                Bank::new(&to, nodes[step + 2..].iter(), from.rises[1] / width, (width, rise)),
            ];
            let [left, right] = banks.map(|bank| bank.map_or(1.0, |bank| REACH * bank.lasts / width));
            if left.min(right) >= 1.0 {
                continue;
            }
            let shares = [0.0, left.min(0.45), 1.0 - right.min(0.45), 1.0];
            let x = shares.map(|share| from.x + share * width);
            if !(from.x < x[1] && x[1] < x[2] && x[2] < to.x) {
                continue;
            }
            let swing = banks.iter().flatten().fold(0.0, |most: f64, bank| most.max(bank.swing));
            let rises = [from.rises[0], rise, rise, from.rises[1]];
            bridged.pop();
            bridged.extend((0..3).map(|part| {
                let length = shares[part + 1] - shares[part];
                let own = Node {
                    rises: [length * rises[part], length * rises[part + 1]],
                    freedom: from.freedom * length as f32,
                    ..from
                };
                let uncertainty = from.uncertainty.max(to.uncertainty).hypot(swing);
                let value = from.value + shares[part] * rise;
                if part == 0 { own } else { Node { x: x[part], value, uncertainty, points: 0, weight: 0.0, ..own } }
            }));
        }
        Self(bridged)
    }

    /// The same curve, continued along its end tangents until it spans these ends.
    pub(super) fn extended(mut self, (first, last): (f64, f64)) -> Self {
        let count = self.0.len();
        let slope = |step: usize, end: usize| match self.0[step].event {
            Some(_) => 0.0,
            None => self.0[step].rises[end] / (self.0[step + 1].x - self.0[step].x),
        };
        let beyond = |node: Node, slope: f64, x: f64| {
            let rise = slope * (x - node.x);
            let uncertainty = node.uncertainty.hypot(rise);
            Node {
                x,
                value: node.value + rise,
                uncertainty,
                rises: [-rise; 2],
                freedom: 0.0,
                event: None,
                points: 0,
                weight: 0.0,
                ..node
            }
        };
        let (start, end) =
            (beyond(self.0[0], slope(0, 0), first), beyond(self.0[count - 1], slope(count - 2, 1), last));
        if last > self.0[count - 1].x {
            self.0[count - 1].rises = end.rises.map(|rise| -rise);
            self.0.push(end);
        }
        if first < self.0[0].x {
            self.0.insert(0, start);
        }
        self
    }
}

/// The curve on one side of a gap.
#[derive(Clone, Copy)]
struct Bank {
    /// The distance within which its slope changes by as much as it differs from the chord's at the edge.
    lasts: f64,
    /// The root mean square of its distance from its value at the edge, within half of the gap's width.
    swing: f64,
}

impl Bank {
    /// The nodes lead away from the `edge`, where the curve has this `slope`. `None` if the step is no gap, or if the
    /// slope lasts as far as the nodes go.
    fn new<'a>(
        edge: &'a Node,
        away: impl Iterator<Item = &'a Node> + Clone,
        slope: f64,
        (width, rise): (f64, f64),
    ) -> Option<Self> {
        let distance = |node: &Node| (node.x - edge.x).abs();
        away.clone().next().filter(|next| LEAST_WIDTH * distance(next) <= width)?;
        let near = away.take(MOST_NODES).take_while(|node| distance(node) <= width / 2.0);
        let mut steps = std::iter::once(edge).chain(near.clone()).zip(near.clone());
        let has_turned = |(a, b): &(&Node, &Node)| {
            // A miss that the curve's own error hides is no change.
            let (own, least) = ((b.value - a.value) / (b.x - a.x), edge.uncertainty / width);
            (own - slope).abs() > (slope - rise / width).abs().max(least)
        };
        let lasts = distance(steps.find(has_turned)?.1);
        let (squares, count) =
            near.fold((0.0, 0.0), |all, node| (f64::hypot(all.0, node.value - edge.value), all.1 + 1.0));
        Some(Self { lasts, swing: squares / f64::sqrt(count) })
    }
}
