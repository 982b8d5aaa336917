//! The pilot's result: a curve through nodes, in the data's units, with what is known about each step between them.

use std::cell::Cell;

use crate::numeric::cubic::Cubic;

thread_local! {
    /// The step that this thread last found in any curve. Nearly all callers go along x, so the search starts there.
    static LAST_STEP: Cell<usize> = const { Cell::new(0) };
}

/// What lies on the step after a node.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Event {
    Kink,
    /// Whether most of the evidence is for it, and not only the best model.
    Jump {
        is_sure: bool,
    },
}

/// A point, several at one x, or a short run of them.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Node {
    pub x: f64,
    pub value: f64,
    /// The standard deviation of that value, and that of the noise at the usual weight.
    pub uncertainty: f64,
    pub noise: f64,
    /// The part of the value that is correlated noise, followed because of its size.
    pub drift: f64,
    /// The slopes at both ends of the step after it, times the step.
    pub rises: [f64; 2],
    /// The effective degrees of freedom that the curve spends on that step, apart from its jump or kink.
    pub freedom: f32,
    pub event: Option<Event>,
    /// Whether a season bends here, so that a fit of the data needs a knot here in every cycle.
    pub is_corner: bool,
    /// How many distinct x it stands for.
    pub points: u32,
    /// How many independent points of the usual weight those are worth.
    pub weight: f32,
}

/// At least two nodes, of increasing x.
#[derive(Debug, Clone)]
pub(crate) struct Curve(pub Vec<Node>);

impl Curve {
    pub fn has_corners(&self) -> bool {
        self.0.iter().any(|node| node.is_corner)
    }

    /// The step that holds `x`, and the place within it. Beyond the ends, those are the ends.
    pub fn locate(&self, x: f64) -> (usize, f64) {
        let (inner, last) = (&self.0[1..self.0.len() - 1], LAST_STEP.get());
        let holds = |&step: &usize| {
            let is_after_start = step == 0 || inner.get(step - 1).is_some_and(|node| node.x <= x);
            is_after_start && inner.get(step).is_none_or(|node| x < node.x)
        };
        let step = (last..last + 2).find(holds).unwrap_or_else(|| inner.partition_point(|node| node.x <= x));
        LAST_STEP.set(step);
        (step, ((x - self.0[step].x) / (self.0[step + 1].x - self.0[step].x)).clamp(0.0, 1.0))
    }

    pub fn value_in(&self, step: usize, place: f64) -> f64 {
        let (Node { value, rises, .. }, next) = (self.0[step], self.0[step + 1].value);
        if place == 1.0 { next } else { Cubic::hermite(1.0, &[value, rises[0], next, rises[1]]).at(place) }
    }

    /// The slope at that place, times the step.
    pub fn rise_in(&self, step: usize, place: f64) -> f64 {
        let (Node { value, rises, .. }, next) = (self.0[step], self.0[step + 1].value);
        Cubic::hermite(1.0, &[value, rises[0], next, rises[1]]).derivative().at(place)
    }

    pub fn value(&self, x: f64) -> f64 {
        let (step, place) = self.locate(x);
        self.value_in(step, place)
    }

    /// The value, which goes on along the first and last step's chord beyond the ends.
    pub fn continued(&self, x: f64) -> f64 {
        let (from, to) = (self.0[self.locate(x).0], self.0[self.locate(x).0 + 1]);
        let slope = if from.event.is_some() { 0.0 } else { (to.value - from.value) / (to.x - from.x) };
        self.value(x) + slope * (x - x.clamp(from.x, to.x))
    }

    /// The part between two places that lie within it.
    pub fn cropped(mut self, (first, last): (f64, f64)) -> Self {
        let [start, end] = [first, last].map(|x| self.split(x));
        self.0.truncate(end + 1);
        self.0.drain(..start);
        self
    }

    /// The node at `x`, which is added if there is none. Both parts of a step keep its event.
    fn split(&mut self, x: f64) -> usize {
        let (step, place) = self.locate(x);
        let (node, next) = (self.0[step], self.0[step + 1]);
        if x == node.x || x == next.x {
            return step + usize::from(x == next.x);
        }
        let piece = Cubic::hermite(1.0, &[node.value, node.rises[0], next.value, node.rises[1]]);
        let part = |share: f64, rises: [f64; 2]| (rises.map(|rise| share * rise), share as f32 * node.freedom);
        let rise = piece.derivative().at(place);
        (self.0[step].rises, self.0[step].freedom) = part(place, [node.rises[0], rise]);
        let (rises, freedom) = part(1.0 - place, [rise, node.rises[1]]);
        let [uncertainty, noise] =
            [(node.uncertainty, next.uncertainty), (node.noise, next.noise)].map(|(a, b)| a + place * (b - a));
        self.0.insert(
            step + 1,
            Node { x, value: piece.at(place), uncertainty, noise, rises, freedom, points: 0, weight: 0.0, ..node },
        );
        step + 1
    }

    /// A quantity of the nodes, on a straight line between them.
    pub fn between(&self, x: f64, of: impl Fn(&Node) -> f64) -> f64 {
        let (step, place) = self.locate(x);
        (1.0 - place) * of(&self.0[step]) + place * of(&self.0[step + 1])
    }
}
