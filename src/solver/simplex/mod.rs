//! A warm-started simplex method for L1 and quantile fits on a few knots.
//!
//! A vertex is a set of rows, one per unknown, whose residual is zero. A pivot frees one of them and walks along that
//! edge, across any number of sign changes, to the least error. Nothing is allocated between pivots or solves, except
//! room for newly saved vertices, and the relaxation once. docs/method.md has the derivation.
//!
//! References: Barrodale and Roberts, "An improved algorithm for discrete l1 linear approximation" (1973), for the long
//! step; Goldfarb and Reid, "A practicable steepest-edge simplex algorithm" (1977).

mod bound;
mod groups;
mod line_search;
mod rows;
mod signs;
mod vertex;

use std::rc::Rc;

use line_search::Crossing;
use rows::{Origin, Row, Table};
use signs::{Portable, Signs};
use vertex::Vertex;

use super::certificate::Certifier;
use super::{Constraint, Outcome, Pinball, Problem, Solver, scatter};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;

/// Beyond this size a dense inverse loses to the banded interior-point method.
pub(super) const MAX_SIMPLEX_KNOTS: usize = 16;

/// Slack on a multiplier, per unit length of its edge. The weights sum to 1.
const DUAL_TOLERANCE: f64 = 1e-12;
/// Slack on a constraint, whose row has unit length. The targets have unit size.
const PRIMAL_TOLERANCE: f64 = 1e-11;
/// The first price of violating a constraint. It rises until none is violated.
const FIRST_PENALTY: f64 = 4.0;
const LAST_PENALTY: f64 = 1e13;
/// How large a dual residual each attempt accepts. The bound pays for that, so it only gets weaker.
const LENIENCY: [f64; 5] = [1.0, 1.0, 30.0, 1e3, 3e4];
/// For each unknown and side of a constraint. A descent that takes more is lost in rounding.
const MOST_PIVOTS: usize = 10;
/// After this many steps of length zero, edges are chosen at random, which breaks any cycle.
const STALL: usize = 24;

pub(crate) fn solver(problem: &Problem, pinball: Pinball) -> Box<dyn Solver> {
    match problem.unknowns() {
        0..=8 => Box::new(Simplex::<8>::new(problem, pinball)),
        9..=16 => Box::new(Simplex::<16>::new(problem, pinball)),
        17..=24 => Box::new(Simplex::<24>::new(problem, pinball)),
        _ => Box::new(Simplex::<32>::new(problem, pinball)),
    }
}

/// `N` is the number of unknowns, rounded up to whole vectors.
struct Simplex<const N: usize> {
    table: Table<N>,
    certifier: Rc<Certifier>,
    vertex: Vertex<N>,
    saved: Vec<Option<Box<Vertex<N>>>>,
    /// Each constraint as last given, and its lower and upper side as rows `2i` and `2i + 1`.
    constraints: Vec<Constraint>,
    sides: Vec<Row>,
    /// The sides that are in force and not in the basis.
    loose: Vec<Loose>,
    crossings: Vec<Crossing>,
    /// A running guess at how far an edge goes, per unit of descent.
    stride: f64,
    /// The same solver on merged samples, once that was asked for.
    relaxation: Option<Option<Box<Self>>>,
}

#[derive(Clone, Copy)]
struct Loose {
    side: usize,
    residual: f64,
    /// The row's change per unit step along the current edge.
    rate: f64,
}

enum Descent {
    Optimal,
    Infeasible,
    Stuck,
}

/// A call to [`Simplex::run`]. A closure would not be inlined, and so not compiled for the wider instructions.
#[cfg(target_arch = "x86_64")]
struct Call<'a, S, const N: usize> {
    simplex: &'a mut Simplex<N>,
    signs: S,
    constraints: &'a [Constraint],
    coefficients: &'a mut [f64],
}

#[cfg(target_arch = "x86_64")]
impl<S: Signs, const N: usize> pulp::NullaryFnOnce for Call<'_, S, N> {
    type Output = Result<Outcome>;

    #[inline(always)]
    fn call(self) -> Self::Output {
        self.simplex.run(self.signs, self.constraints, self.coefficients)
    }
}

impl<const N: usize> Solver for Simplex<N> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx) = pulp::x86::V3::try_new() {
            return avx.vectorize(Call { simplex: self, signs: avx, constraints, coefficients });
        }
        self.run(Portable, constraints, coefficients)
    }

    fn save(&mut self, slot: usize) {
        if self.saved.len() <= slot {
            self.saved.resize_with(slot + 1, || None);
        }
        match &mut self.saved[slot] {
            Some(vertex) => vertex.copy_from(&self.vertex),
            empty => *empty = Some(Box::new(self.vertex.clone())),
        }
    }

    fn restore(&mut self, slot: usize) {
        if let Some(Some(vertex)) = self.saved.get(slot) {
            self.vertex.copy_from(vertex);
        }
    }

    fn relaxation(&mut self) -> Option<&mut dyn Solver> {
        let build = || {
            groups::merged(&self.table, &self.vertex.point)
                .map(|table| Box::new(Self::on(table, self.vertex.point, Rc::clone(&self.certifier))))
        };
        Some(self.relaxation.get_or_insert_with(build).as_deref_mut()?)
    }
}

impl<const N: usize> Simplex<N> {
    fn new(problem: &Problem, pinball: Pinball) -> Self {
        let mut start = [0.0; N];
        start.iter_mut().zip(problem.median_polygon()).for_each(|(entry, value)| *entry = value / problem.scale);
        Self::on(Table::new(problem, pinball), start, Rc::new(Certifier::new(problem, problem.weights.as_deref())))
    }

    fn on(table: Table<N>, start: [f64; N], certifier: Rc<Certifier>) -> Self {
        Self {
            vertex: Vertex::at(&table, start),
            crossings: Vec::with_capacity(rows::BLOCK * table.blocks.len() + table.ties.len()),
            table,
            certifier,
            saved: Vec::new(),
            constraints: Vec::new(),
            sides: Vec::new(),
            loose: Vec::new(),
            stride: 0.1,
            relaxation: None,
        }
    }

    #[inline(always)]
    fn run(&mut self, signs: impl Signs, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        self.load(constraints);
        // Rounding error builds up in the inverse from solve to solve. When the vertex no longer checks, invert
        // afresh; when that fails too, start from nothing.
        for attempt in 0..LENIENCY.len() {
            self.gather_loose_sides();
            let descent = self.descend(signs);
            match descent {
                Descent::Optimal if self.is_feasible() && self.vertex.is_accurate(&self.table, LENIENCY[attempt]) => {
                    self.vertex.write_exact(&self.table, coefficients);
                    let slack = self.loose.iter().map(|loose| self.sides[loose.side]);
                    let outcome = bound::outcome(&self.vertex, &self.table, &self.certifier, slack, coefficients);
                    return Ok(outcome.raised(self.table.constant));
                }
                Descent::Infeasible if attempt > 0 => return Ok(Outcome::Infeasible),
                _ => {}
            }
            if attempt == 2 || !self.vertex.refresh(&self.table) {
                self.vertex = Vertex::at(&self.table, [0.0; N]);
            }
        }
        Err(Error::solver("the simplex method lost too much precision"))
    }

    /// Takes in the constraints that changed. A basic row that is no longer in force stays on, free of cost, until a
    /// pivot removes it.
    #[inline(always)]
    fn load(&mut self, constraints: &[Constraint]) {
        self.constraints.resize(constraints.len(), Constraint::IDLE);
        self.sides.resize(2 * constraints.len(), Row::ABSENT);
        for (index, (known, given)) in self.constraints.iter_mut().zip(constraints).enumerate() {
            if known != given {
                *known = *given;
                [self.sides[2 * index], self.sides[2 * index + 1]] = self.table.sides(index, given);
            }
        }
        for k in 0..self.table.unknowns {
            if let Origin::Side(side) = self.vertex.rows[k].origin
                && self.sides.get(side as usize) != Some(&self.vertex.rows[k])
            {
                self.vertex.retire(k);
            }
        }
    }

    #[inline(always)]
    fn gather_loose_sides(&mut self) {
        self.loose.clear();
        self.loose.extend((0..self.sides.len()).map(|side| Loose { side, residual: 0.0, rate: 0.0 }));
        for row in &self.vertex.rows[..self.table.unknowns] {
            if let Origin::Side(side) = row.origin {
                self.loose[side as usize].rate = 1.0;
            }
        }
        self.loose.retain_mut(|loose| {
            let row = &self.sides[loose.side];
            let in_force = loose.rate == 0.0 && row.origin != Origin::Nowhere;
            if in_force {
                loose.residual = row.target - row.dot(&self.vertex.point);
            }
            in_force
        });
    }

    #[inline(always)]
    fn is_feasible(&self) -> bool {
        let slack = 100.0 * self.vertex.slack(&self.table);
        self.loose.iter().all(|loose| {
            let row = &self.sides[loose.side];
            !row.is_violated(row.target - row.dot(&self.vertex.point), slack)
        })
    }

    #[inline(always)]
    fn descend(&mut self, signs: impl Signs) -> Descent {
        let (mut penalty, mut stalled) = (FIRST_PENALTY, 0);
        for pivot in 0..MOST_PIVOTS * (self.table.unknowns + self.sides.len()) {
            checkpoint();
            let slack = self.vertex.slack(&self.table);
            let mut gradient = self.vertex.gradient;
            let mut violated = false;
            for loose in &self.loose {
                let row = &self.sides[loose.side];
                if row.is_violated(loose.residual, slack) {
                    violated = true;
                    row.add_to(&mut gradient, penalty.copysign(loose.residual));
                }
            }
            let tolerance = DUAL_TOLERANCE * if violated { penalty } else { 1.0 };
            let shuffle = (stalled > STALL).then_some(pivot);
            match self.vertex.steepest_edge(&self.table, &gradient, tolerance, shuffle) {
                Some(edge) => match self.walk(signs, edge, slack, violated) {
                    Some(step) => stalled = if step > 0.0 { 0 } else { stalled + 1 },
                    None => return Descent::Stuck,
                },
                None if !violated => return Descent::Optimal,
                None if penalty > LAST_PENALTY => return Descent::Infeasible,
                None => penalty *= 30.0,
            }
        }
        Descent::Stuck
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Samples of `target` at `count` even places in each of two intervals.
    fn problem(count: usize, target: impl Fn(usize) -> f64) -> Problem<'static> {
        let positions = (0..2 * count).map(|index| ((index % count) as f64 + 0.5) / count as f64).collect();
        Problem::new(
            vec![0.0, 1.0, 2.0],
            vec![0, count, 2 * count],
            positions,
            (0..2 * count).map(target).collect(),
            None,
            0.0,
        )
    }

    #[test]
    fn a_level_is_found_under_outliers() {
        let (problem, mut found) = (problem(20, |index| if index % 7 == 3 { 11.0 } else { 1.0 }), [0.0; 6]);
        let outcome = Simplex::<8>::new(&problem, Pinball::L1).run(Portable, &[], &mut found);
        assert!(matches!(outcome, Ok(Outcome::Bounded(bound)) if (bound - 60.0).abs() < 1e-9), "{outcome:?}");
        assert!(found.iter().zip([1.0, 0.0].repeat(3)).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
    }

    /// Where the processor has no vector path, both sides are the portable one.
    #[test]
    fn the_vector_path_has_the_portable_paths_bits() {
        let level_end = [Constraint::new(2, [0.0, 1.0]).equal_to(0.0)];
        for count in [1, 15, 64, 65, 700] {
            let problem = problem(count, |index| scatter(3 * index) + (3.0 * index as f64 / count as f64).sin());
            let [mut portable, mut vector] = [(); 2].map(|()| Simplex::<8>::new(&problem, Pinball::L1));
            let (mut expected, mut found) = ([0.0; 6], [0.0; 6]);
            assert_eq!(portable.run(Portable, &[], &mut expected), vector.solve(&[], &mut found));
            assert_eq!(expected, found);
            assert_eq!(portable.relaxation().is_some(), count == 700);
            if let (Some(Some(portable)), Some(vector)) = (&mut portable.relaxation, vector.relaxation()) {
                assert_eq!(portable.run(Portable, &level_end, &mut expected), vector.solve(&level_end, &mut found));
                assert_eq!(expected, found);
            }
        }
    }
}
