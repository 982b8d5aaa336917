//! The constraints of a solve. Those outside the basis block an edge, or have a price while they are broken.
//!
//! Which of them does what is all but random, so these loops do not branch on it.

use std::hint::select_unpredictable;

use super::line_search::LEAST_RATE;
use super::rows::{Origin, Row, Table};
use super::vertex::{Edge, Vertex};
use crate::solver::Constraint;

#[derive(Default)]
pub(super) struct Sides {
    /// Each constraint as last given, and its lower and upper side as rows `2i` and `2i + 1`.
    constraints: Vec<Constraint>,
    pub rows: Vec<Row>,
    /// The sides that are in force and not in the basis.
    loose: Vec<Loose>,
    is_basic: Vec<bool>,
}

#[derive(Clone, Copy, Default)]
struct Loose {
    side: usize,
    residual: f64,
    /// The row's change per unit step along the current edge.
    rate: f64,
}

impl Sides {
    /// Takes in the constraints that changed. A basic row that is no longer in force stays on, free of cost, until a
    /// pivot removes it.
    #[inline(always)]
    pub fn load<const N: usize>(&mut self, constraints: &[Constraint], table: &Table<N>, vertex: &mut Vertex<N>) {
        self.constraints.resize(constraints.len(), Constraint::IDLE);
        self.rows.resize(2 * constraints.len(), Row::ABSENT);
        for (index, (known, given)) in self.constraints.iter_mut().zip(constraints).enumerate() {
            let ends = |row: &Constraint| [row.lower, row.upper];
            if !((known.knot == given.knot) & agree(known.weights, given.weights) & agree(ends(known), ends(given))) {
                *known = *given;
                [self.rows[2 * index], self.rows[2 * index + 1]] = table.sides(index, given);
            }
        }
        for k in 0..table.unknowns {
            let (basic, terms) = (&vertex.rows[k], |row: &Row| [row.target, row.above, row.below]);
            let is_same = |row: &Row| {
                (row.first == basic.first) & agree(row.weights, basic.weights) & agree(terms(row), terms(basic))
            };
            if let Origin::Side(side) = basic.origin
                && !self.rows.get(side as usize).is_some_and(is_same)
            {
                vertex.retire(k);
            }
        }
    }

    #[inline(always)]
    pub fn gather_loose<const N: usize>(&mut self, vertex: &Vertex<N>) {
        let sides = self.rows.len();
        self.is_basic.clear();
        self.is_basic.resize(sides + 1, false);
        for row in &vertex.rows {
            self.is_basic[if let Origin::Side(side) = row.origin { side as usize } else { sides }] = true;
        }
        self.loose.resize(sides, Loose::default());
        let mut count = 0;
        for (side, (row, is_basic)) in self.rows.iter().zip(&self.is_basic).enumerate() {
            self.loose[count].side = side;
            count += usize::from(!is_basic & matches!(row.origin, Origin::Side(_)));
        }
        self.loose.truncate(count);
        for loose in &mut self.loose {
            let row = &self.rows[loose.side];
            loose.residual = row.target - row.dot(&vertex.point);
        }
    }

    /// Whether the point itself, and not just the residuals that followed it, meets the loose sides.
    #[inline(always)]
    pub fn are_met<const N: usize>(&self, point: &[f64; N], slack: f64) -> bool {
        let rows = self.loose.iter().map(|loose| &self.rows[loose.side]);
        rows.fold(true, |all, row| all & !row.is_violated(row.target - row.dot(point), slack))
    }

    /// The sum of the broken sides' residuals.
    #[inline(always)]
    pub fn violation(&self, slack: f64) -> f64 {
        let mut sum = 0.0;
        for loose in &self.loose {
            let is_broken = self.rows[loose.side].is_violated(loose.residual, slack);
            sum += f64::from(is_broken) * loose.residual.abs();
        }
        sum
    }

    /// Each loose side with its multiplier, which is the price if it is broken and otherwise zero.
    #[inline(always)]
    pub fn priced(&self, price: f64, slack: f64) -> impl Iterator<Item = (&Row, f64)> + Clone {
        self.loose.iter().map(move |loose| {
            let row = &self.rows[loose.side];
            (row, f64::from(row.is_violated(loose.residual, slack)) * price.copysign(loose.residual))
        })
    }

    /// The step to the first side that the edge reaches, from within or without, and its place among the loose ones.
    #[inline(always)]
    pub fn first_blocker<const N: usize>(&mut self, edge: &Edge<N>, slack: f64) -> (f64, Option<usize>) {
        // Non-negative floats order as their bits do.
        let (mut least, mut place) = (f64::INFINITY.to_bits(), usize::MAX);
        for (index, loose) in self.loose.iter_mut().enumerate() {
            let row = &self.rows[loose.side];
            loose.rate = row.dot(&edge.direction);
            let is_broken = row.is_violated(loose.residual, slack);
            let blocks =
                is_broken & (loose.rate * loose.residual > 0.0) | !is_broken & row.is_violated(-loose.rate, 0.0);
            // Among near ties, prefer the row that meets the edge most squarely.
            let ahead = loose.residual * 1f64.copysign(loose.rate);
            let lenient = ((ahead + ahead.abs()) / 2.0 + 0.01 * slack) / loose.rate.abs();
            let is_first = blocks & (loose.rate.abs() > LEAST_RATE * edge.length) & (lenient.to_bits() < least);
            least = select_unpredictable(is_first, lenient.to_bits(), least);
            place = select_unpredictable(is_first, index, place);
        }
        self.loose
            .get(place)
            .map_or((f64::INFINITY, None), |loose| ((loose.residual / loose.rate).max(0.0), Some(place)))
    }

    /// Takes the loose side at this place, for the basis.
    #[inline(always)]
    pub fn take(&mut self, place: usize) -> Row {
        self.rows[self.loose.swap_remove(place).side]
    }

    /// Follows a step along the edge, which frees the `leaving` row.
    #[inline(always)]
    pub fn advance<const N: usize>(&mut self, edge: &Edge<N>, step: f64, leaving: Origin) {
        for loose in &mut self.loose {
            loose.residual -= step * loose.rate;
        }
        if let Origin::Side(side) = leaving {
            self.loose.push(Loose {
                side: side as usize,
                residual: if edge.downward { -step } else { step },
                rate: 0.0,
            });
        }
    }
}

#[inline(always)]
fn agree<const K: usize>(a: [f64; K], b: [f64; K]) -> bool {
    (0..K).fold(0, |differences, k| differences | a[k].to_bits() ^ b[k].to_bits()) == 0
}
