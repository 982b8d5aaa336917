//! A warm-started simplex method for L1 and quantile fits on a few knots. It solves
//!
//! ```text
//! minimise Σ wᵢ·pinball(yᵢ − aᵢ·c)    subject to linear constraints on c.
//! ```
//!
//! A *vertex* is a basis of rows, one for each unknown, whose residuals are zero. The method keeps the inverse of the
//! basis, and one bit for the sign of every nonbasic sample. A pivot frees the basic row with the steepest edge, and
//! takes Barrodale and Roberts' long step: past every sign change that still lowers the error.
//!
//! Constraints are handled by an exact penalty. A broken one costs a *price* for each unit of violation, and the least
//! error plus that cost is a lower bound at any price. The price rises until the constraints are met, or the bound
//! passes the cutoff. So a child node of the search can start from its parent's vertex, which is infeasible for it.
//!
//! Invariants:
//!
//! - Targets are perturbed by about 1e-11 against cycling. The answer and the bound use the true targets.
//! - The final vertex and its multipliers are checked without the inverse, so drift in that cannot go unnoticed.
//! - Nothing is allocated between pivots or solves, except room for newly saved vertices, and the relaxation once.
//!
//! References: Barrodale and Roberts, "An improved algorithm for discrete l1 linear approximation" (1973), for the long
//! step; Goldfarb and Reid, "A practicable steepest-edge simplex algorithm" (1977).

mod bound;
mod groups;
mod line_search;
mod rows;
mod sides;
mod signs;
mod terms;
mod vertex;

use std::rc::Rc;

use line_search::Crossing;
use rows::Table;
use sides::Sides;
use signs::{Portable, Signs};
use vertex::Vertex;

use super::certificate::Certifier;
use super::{Constraint, Outcome, Pinball, Problem, Solver, scatter};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;

/// Beyond this size a dense inverse loses to the banded interior-point method.
const MAX_SIMPLEX_KNOTS: usize = 16;
const USUAL_ROW_LENGTHS: std::ops::Range<f64> = 0.01..100.0;

/// Slack on a multiplier, per unit length of its edge. The weights sum to 1.
const DUAL_TOLERANCE: f64 = 1e-12;
/// Slack on a constraint, whose row has unit length. The targets have unit size.
const PRIMAL_TOLERANCE: f64 = 1e-11;
/// The price of violating a constraint starts at no more than this. It rises until none is violated, or the bound
/// passes the cutoff.
const MAX_FIRST_PRICE: f64 = 4.0;
/// A constraint that is still violated at this price cannot be met.
const INFEASIBLE_PRICE: f64 = 1e13;
/// Each rise multiplies the price of violating a constraint by at least this.
const MIN_PRICE_GROWTH: f64 = 1.5;
/// Each rise multiplies the price of violating a constraint by at most this.
const MAX_PRICE_GROWTH: f64 = 30.0;
/// A bound aims this share above the cutoff, since its certificate takes a little off.
const CUTOFF_MARGIN: f64 = 1e-7;
/// Each successive attempt accepts this multiple of the usual dual residual. The certificate charges for the residual,
/// so a larger one only weakens the bound.
const DUAL_RESIDUAL_FACTORS: [f64; 5] = [1.0, 1.0, 30.0, 1e3, 3e4];
/// The most pivots for each unknown and each side of a constraint. A descent that needs more is being driven by
/// rounding.
const MAX_PIVOTS_PER_ROW: usize = 10;
/// After this many steps of length zero, edges are chosen at random, which breaks any cycle.
const MAX_DEGENERATE_PIVOTS: usize = 24;

/// Whether the method takes this problem. Its tolerances assume that a term's row is about as long as a sample's.
pub(super) fn suits(problem: &Problem) -> bool {
    problem.knots.len() <= MAX_SIMPLEX_KNOTS
        && problem.terms().iter().all(|term| USUAL_ROW_LENGTHS.contains(&problem.length_of(&term.row)))
}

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
    sides: Sides,
    crossings: Vec<Crossing>,
    /// A running guess at how far an edge goes, per unit of descent.
    stride: f64,
    /// A solve may end once its bound is above this.
    cutoff: f64,
    /// The same solver on merged samples, once that was asked for.
    relaxation: Option<Option<Box<Self>>>,
}

#[derive(Clone, Copy)]
enum Descent {
    Optimal,
    /// The least error plus this price on violations is above the cutoff.
    CutOff(f64),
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

    fn aim(&mut self, _gap: f64, cutoff: f64) {
        self.cutoff = cutoff;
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
        let relaxation = self.relaxation.get_or_insert_with(build).as_deref_mut()?;
        relaxation.cutoff = self.cutoff;
        Some(relaxation)
    }
}

impl<const N: usize> Simplex<N> {
    fn new(problem: &Problem, pinball: Pinball) -> Self {
        let mut start = [0.0; N];
        start.iter_mut().zip(problem.median_polygon()).for_each(|(entry, value)| *entry = value / problem.scale);
        Self::on(Table::new(problem, pinball), start, Rc::new(Certifier::new(problem, true)))
    }

    fn on(table: Table<N>, start: [f64; N], certifier: Rc<Certifier>) -> Self {
        Self {
            vertex: Vertex::at(&table, start),
            crossings: Vec::with_capacity(rows::BLOCK * (table.blocks.len() + table.terms.len()) + table.ties.len()),
            table,
            certifier,
            saved: Vec::new(),
            sides: Sides::default(),
            stride: 0.1,
            cutoff: f64::INFINITY,
            relaxation: None,
        }
    }

    #[inline(always)]
    fn run(&mut self, signs: impl Signs, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        self.sides.load(constraints, &self.table, &mut self.vertex);
        let (mut cutoff, mut attempt) = (self.cutoff, 0);
        // Rounding error builds up in the inverse from solve to solve. When the vertex no longer checks, invert
        // afresh; when that fails too, start from nothing.
        while attempt < DUAL_RESIDUAL_FACTORS.len() {
            self.sides.gather_nonbasic(&self.vertex);
            let descent = self.descend(signs, std::mem::replace(&mut cutoff, f64::INFINITY));
            let (vertex, table, slack) = (&self.vertex, &self.table, self.vertex.slack(&self.table));
            let price = match descent {
                Descent::Optimal
                    if self.sides.are_met(&vertex.point, 100.0 * slack)
                        && vertex.is_accurate(table, DUAL_RESIDUAL_FACTORS[attempt]) =>
                {
                    vertex.write_exact(table, coefficients);
                    0.0
                }
                Descent::CutOff(price) => {
                    coefficients.iter_mut().zip(vertex.point).for_each(|(entry, at)| *entry = at * table.scale);
                    price
                }
                Descent::Infeasible if attempt > 0 => return Ok(Outcome::Infeasible),
                _ => {
                    if attempt == 2 || !self.vertex.refresh(table) {
                        self.vertex = Vertex::at(table, [0.0; N]);
                    }
                    attempt += 1;
                    continue;
                }
            };
            let proven = bound::outcome(vertex, table, &self.certifier, self.sides.priced(price, slack), coefficients);
            match (descent, proven.raised(table.constant)) {
                (Descent::Optimal, outcome) => return Ok(outcome),
                (_, Outcome::Bounded(bound)) if bound > self.cutoff => return Ok(Outcome::CutOff(bound)),
                // The certificate is weak, so the solve goes on to its end.
                _ => {}
            }
        }
        Err(Error::solver("the simplex method lost too much precision"))
    }

    #[inline(always)]
    fn descend(&mut self, signs: impl Signs, cutoff: f64) -> Descent {
        let goal =
            (1.0 + CUTOFF_MARGIN) * (cutoff - self.table.constant) / (self.table.scale * self.table.total_weight);
        // If the error were quadratic, this much more price would either prove the cutoff or meet the constraints.
        let needed =
            |vertex: &Vertex<N>, violation: f64, price: f64| 2.0 * ((goal - vertex.error()) / violation - price);
        let violation = self.sides.violation(self.vertex.slack(&self.table));
        let mut price = MAX_FIRST_PRICE.min(needed(&self.vertex, violation, 0.0)).max(DUAL_TOLERANCE);
        let mut stalled = 0;
        for pivot in 0..MAX_PIVOTS_PER_ROW * (self.table.unknowns + self.sides.rows.len()) {
            checkpoint();
            let (slack, mut gradient, mut violated) = (self.vertex.slack(&self.table), self.vertex.gradient, false);
            for (row, multiplier) in self.sides.priced(price, slack) {
                if multiplier != 0.0 {
                    violated = true;
                    row.add_to(&mut gradient, multiplier);
                }
            }
            let tolerance = DUAL_TOLERANCE * if violated { price.max(1.0) } else { 1.0 };
            let shuffle = (stalled > MAX_DEGENERATE_PIVOTS).then_some(pivot);
            match self.vertex.steepest_edge(&self.table, &gradient, tolerance, shuffle) {
                Some(edge) => match self.walk(signs, edge, slack, violated) {
                    Some(step) => stalled = if step > 0.0 { 0 } else { stalled + 1 },
                    None => return Descent::Stuck,
                },
                None if !violated => return Descent::Optimal,
                None if price > INFEASIBLE_PRICE => return Descent::Infeasible,
                None => match needed(&self.vertex, self.sides.violation(slack), price) {
                    more if more <= 0.0 => return Descent::CutOff(price),
                    more => {
                        price = (price + more)
                            .min(MAX_FIRST_PRICE.max(MAX_PRICE_GROWTH * price))
                            .max(MIN_PRICE_GROWTH * price)
                    }
                },
            }
        }
        Descent::Stuck
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::interior::Linear;

    /// Samples of `target` at `count` even places in each of two intervals.
    fn problem(count: usize, target: impl Fn(usize) -> f64) -> Problem<'static> {
        let positions = (0..2 * count).map(|index| ((index % count) as f64 + 0.5) / count as f64).collect();
        Problem::new(
            vec![0.0, 1.0, 2.0],
            vec![0, count, 2 * count],
            positions,
            (0..2 * count).map(target).collect(),
            None,
            Vec::new(),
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

    #[test]
    fn a_solve_stops_at_a_true_bound_above_its_cutoff() {
        // The samples lie near y = x, and the first piece is held at zero.
        let problem = problem(50, |index| (index as f64 + 0.5) / 50.0 + 0.01 * scatter(index));
        let flat = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]]
            .map(|weights| Constraint::new(0, weights).equal_to(0.0));
        let mut found = [0.0; 6];
        let Ok(Outcome::Bounded(least)) = Linear::pinball(&problem, Pinball::L1).solve(&flat, &mut found) else {
            panic!()
        };
        for share in [0.1, 0.5, 0.9, 1.1] {
            let mut simplex = Simplex::<8>::new(&problem, Pinball::L1);
            simplex.solve(&[], &mut found).unwrap();
            simplex.aim(0.0, share * least);
            match simplex.solve(&flat, &mut found).unwrap() {
                Outcome::CutOff(bound) => assert!(share * least < bound && bound < 1.000001 * least, "{bound}"),
                Outcome::Bounded(bound) => assert!(share > 0.5 && (bound / least - 1.0).abs() < 1e-6, "{bound}"),
                other => panic!("{other:?}"),
            }
        }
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
