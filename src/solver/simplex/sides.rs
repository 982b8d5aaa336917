//! The constraints of a solve, each as a lower and an upper *side*. A nonbasic side that is met can end a step along an
//! edge, and one that is broken adds its price to the cost.
//!
//! Which sides are broken is unpredictable, so these loops are written without branches on that.

use std::hint::select_unpredictable;

use super::line_search::MIN_RATE;
use super::rows::{Origin, Row, Table};
use super::vertex::{Edge, Vertex};
use crate::solver::Constraint;

#[derive(Default)]
pub(super) struct Sides {
    /// Each constraint as last given, and its lower and upper side as rows `2i` and `2i + 1`.
    constraints: Vec<Constraint>,
    pub rows: Vec<Row>,
    /// The sides that are in force and not in the basis.
    nonbasic: Vec<NonbasicSide>,
    is_basic: Vec<bool>,
}

#[derive(Clone, Copy, Default)]
struct NonbasicSide {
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
    pub fn gather_nonbasic<const N: usize>(&mut self, vertex: &Vertex<N>) {
        let sides = self.rows.len();
        self.is_basic.clear();
        self.is_basic.resize(sides + 1, false);
        for row in &vertex.rows {
            self.is_basic[if let Origin::Side(side) = row.origin { side as usize } else { sides }] = true;
        }
        self.nonbasic.resize(sides, NonbasicSide::default());
        let mut count = 0;
        for (side, (row, is_basic)) in self.rows.iter().zip(&self.is_basic).enumerate() {
            self.nonbasic[count].side = side;
            count += usize::from(!is_basic & matches!(row.origin, Origin::Side(_)));
        }
        self.nonbasic.truncate(count);
        for nonbasic in &mut self.nonbasic {
            let row = &self.rows[nonbasic.side];
            nonbasic.residual = row.target - row.dot(&vertex.point);
        }
    }

    /// Whether the point itself, and not just the residuals that followed it, meets the nonbasic sides.
    #[inline(always)]
    pub fn are_met<const N: usize>(&self, point: &[f64; N], slack: f64) -> bool {
        let rows = self.nonbasic.iter().map(|nonbasic| &self.rows[nonbasic.side]);
        rows.fold(true, |all, row| all & !row.is_violated(row.target - row.dot(point), slack))
    }

    /// The sum of the broken sides' residuals.
    #[inline(always)]
    pub fn violation(&self, slack: f64) -> f64 {
        let mut sum = 0.0;
        for nonbasic in &self.nonbasic {
            let is_broken = self.rows[nonbasic.side].is_violated(nonbasic.residual, slack);
            sum += f64::from(is_broken) * nonbasic.residual.abs();
        }
        sum
    }

    /// Each nonbasic side with its multiplier, which is the price if it is broken and otherwise zero.
    #[inline(always)]
    pub fn priced(&self, price: f64, slack: f64) -> impl Iterator<Item = (&Row, f64)> + Clone {
        self.nonbasic.iter().map(move |nonbasic| {
            let row = &self.rows[nonbasic.side];
            (row, f64::from(row.is_violated(nonbasic.residual, slack)) * price.copysign(nonbasic.residual))
        })
    }

    /// The step to the first side that the edge reaches, from within or without, and its place among the nonbasic ones.
    #[inline(always)]
    pub fn first_blocker<const N: usize>(&mut self, edge: &Edge<N>, slack: f64) -> (f64, Option<usize>) {
        // Non-negative floats order as their bits do.
        let (mut least, mut place) = (f64::INFINITY.to_bits(), usize::MAX);
        for (index, nonbasic) in self.nonbasic.iter_mut().enumerate() {
            let row = &self.rows[nonbasic.side];
            nonbasic.rate = row.dot(&edge.direction);
            let is_broken = row.is_violated(nonbasic.residual, slack);
            let blocks = is_broken & (nonbasic.rate * nonbasic.residual > 0.0)
                | !is_broken & row.is_violated(-nonbasic.rate, 0.0);
            // Among near ties, prefer the row that meets the edge most squarely.
            let ahead = nonbasic.residual * 1f64.copysign(nonbasic.rate);
            let lenient = ((ahead + ahead.abs()) / 2.0 + 0.01 * slack) / nonbasic.rate.abs();
            let is_first = blocks & (nonbasic.rate.abs() > MIN_RATE * edge.length) & (lenient.to_bits() < least);
            least = select_unpredictable(is_first, lenient.to_bits(), least);
            place = select_unpredictable(is_first, index, place);
        }
        self.nonbasic
            .get(place)
            .map_or((f64::INFINITY, None), |nonbasic| ((nonbasic.residual / nonbasic.rate).max(0.0), Some(place)))
    }

    /// Takes the nonbasic side at this place, for the basis.
    #[inline(always)]
    pub fn take(&mut self, place: usize) -> Row {
        self.rows[self.nonbasic.swap_remove(place).side]
    }

    /// Follows a step along the edge, which frees the `leaving` row.
    #[inline(always)]
    pub fn advance<const N: usize>(&mut self, edge: &Edge<N>, step: f64, leaving: Origin) {
        for nonbasic in &mut self.nonbasic {
            nonbasic.residual -= step * nonbasic.rate;
        }
        if let Origin::Side(side) = leaving {
            self.nonbasic.push(NonbasicSide {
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
