//! Winsorising of [extreme outliers](crate::proof::outliers), and the check that it has not changed the optimum.
//!
//! Suppose that the loss is linear far from zero, with slope `g` there. Moving a far sample from `y` in to `y'` then
//! lowers the error by the constant `w·g·(y − y')`, for every spline that stays on the near side of `y'`. So the
//! winsorised problem has the same optimum as the true one, provided that its optimum does not follow the sample.
//!
//! To check that, each winsorised sample has a *threshold* halfway out to `y'`. A solve's *clearance* is the least loss
//! that its curve would save by moving up to a threshold. If the solve is within `gap` of its optimum, then by
//! convexity no spline can save more than the share `gap / clearance` of the loss that winsorising removed. A bound
//! carries over to the true problem, less that share, only while the share is negligible.
//!
//! A [`Search`](super::Search) holds a [`Monitor`], and shows it every bound. Nothing else knows of winsorising, but
//! for `span/winsorised.rs`, which sets the problem up and translates the answer back.

use std::sync::{Arc, Mutex, PoisonError};

use super::frame::Frame;
use crate::norm::{Norm, is_sum, norm_of};
use crate::numeric::cubic::interval_of;
use crate::problem::Samples;
use crate::proof::outliers::{EXTREME, scale_without_extremes};
use crate::solver::{Constraint, Problem, Term};

/// A bound for clamped targets carries over to the true ones if the gap is below this fraction of the clearance.
const MAX_GAP_OVER_CLEARANCE: f64 = 1e-5;

pub(super) struct Winsorised<'a> {
    pub samples: Samples<'a>,
    /// In the data's units.
    pub monitor: Monitor,
    /// The error that winsorising removed.
    pub removed: f64,
}

/// `None` if no sample or term is extreme, or the loss is not linear that far out.
pub(super) fn winsorise<'a>(
    knots: &[f64],
    frame: &Frame,
    problem: &Problem,
    norm: &dyn Norm,
    samples: &'a Samples,
) -> Option<Winsorised<'a>> {
    // Samples move in far enough that they no longer count as extreme.
    let limit = EXTREME / 4.0 * scale_without_extremes(problem).filter(|_| is_sum(norm))?;
    let (mut y, mut terms) = (samples.y().to_vec(), samples.terms().to_vec());
    let (mut thresholds, mut removed) = (Vec::new(), 0.0);
    for (index, target) in problem.all_targets().enumerate().filter(|(_, target)| target.abs() > limit) {
        let near = limit.copysign(target);
        let norm = index.checked_sub(samples.len()).map_or(norm, |term| norm_of(&terms[term], norm));
        let slope = Some(norm.derivative(near / 2.0)).filter(|&slope| slope == norm.derivative(2.0 * target))?;
        let (place, own, line) = match index.checked_sub(samples.len()).map(|term| &mut terms[term]) {
            Some(term) => {
                let line = -frame.term(knots, &Term { target: 0.0, ..*term }).target;
                ((knots[term.row.knot], Some(term.row.moved_to(0))), &mut term.target, line)
            }
            None => ((samples.x()[index], None), &mut y[index], frame.y(samples.x()[index], 0.0)),
        };
        let rate = problem.weight(index) * slope;
        thresholds.push(Threshold { x: place.0, row: place.1, y: line + near / 2.0, rate });
        removed += rate * (std::mem::replace(own, line + near) - (line + near));
    }
    let samples = samples.with_y(y).with_terms(terms);
    Some(Winsorised { samples, monitor: Monitor { thresholds, ..Monitor::default() }, removed })
}

#[derive(Debug, Clone, Copy)]
struct Threshold {
    x: f64,
    /// That of a term, whose first knot is at `x`.
    row: Option<Constraint>,
    y: f64,
    /// The sample's weight times the slope of its loss.
    rate: f64,
}

/// How well the bounds that were seen so far carry over to the true problem.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Carryover {
    /// The largest `gap / clearance` of those that did.
    pub saving: f64,
    /// Whether some bound did not.
    pub has_failed: bool,
}

impl Carryover {
    /// The order in which they are added does not matter, so threads cannot change the result.
    fn add(&mut self, other: Self) {
        *self = Self { saving: self.saving.max(other.saving), has_failed: self.has_failed || other.has_failed };
    }
}

/// The thresholds of one search, and what its solves have shown. The default has none, and admits every bound.
#[derive(Debug, Clone, Default)]
pub(super) struct Monitor {
    thresholds: Vec<Threshold>,
    own: Carryover,
    /// What the searches of its blocks have shown. It is shared with their monitors.
    of_blocks: Option<Arc<Mutex<Carryover>>>,
}

impl Monitor {
    pub fn is_idle(&self) -> bool {
        self.thresholds.is_empty()
    }

    /// A fresh monitor for a search on these knots, in the local coordinates of its frame.
    pub fn localised(&self, knots: &[f64], frame: &Frame) -> Self {
        let inside = self.thresholds.iter().filter(|own| (knots[0]..=knots[knots.len() - 1]).contains(&own.x));
        let local = |own: &Threshold| {
            let (x, y) = frame.local_point(own.x, own.y);
            let Some(row) = own.row else { return Some(Threshold { x, y, ..*own }) };
            let row = row.moved_to(knots.partition_point(|&knot| knot < own.x));
            let is_inside = row.knot + 1 < knots.len() && row.last_knot() < knots.len();
            let term = is_inside.then(|| frame.term(knots, &Term::of_row(row, own.y)))?;
            Some(Threshold { x, row: Some(term.row.moved_to(0)), y: term.target, ..*own })
        };
        Self {
            thresholds: inside.filter_map(local).collect(),
            own: Carryover::default(),
            of_blocks: Some(Arc::default()),
        }
    }

    /// Takes in what the search of a block has shown.
    pub fn absorb(&self, block: &Self) {
        self.of_blocks.iter().for_each(|all| all.lock().unwrap_or_else(PoisonError::into_inner).add(block.carryover()));
    }

    pub fn carryover(&self) -> Carryover {
        let mut all = self.own;
        self.of_blocks.iter().for_each(|blocks| all.add(*blocks.lock().unwrap_or_else(PoisonError::into_inner)));
        all
    }

    /// Zero if the curve has passed a threshold.
    pub fn clearance(&self, problem: &Problem, coefficients: &[f64]) -> f64 {
        let of = |&Threshold { x, row, y, rate }: &Threshold| {
            let interval = interval_of(&problem.knots, x);
            let position = (x - problem.knots[interval]) / problem.width(interval);
            let value = row.map_or_else(
                || problem.piece(interval, coefficients).at(position),
                |row| row.moved_to(interval).sum(coefficients),
            );
            (rate * (y - value)).max(0.0)
        };
        self.thresholds.iter().map(of).fold(f64::INFINITY, f64::min)
    }

    /// Whether the bound of a solve carries over. Its coefficients have an error of `gap()` more than that bound.
    pub fn admits(&mut self, problem: &Problem, coefficients: &[f64], gap: impl FnOnce() -> f64) -> bool {
        if self.is_idle() {
            return true;
        }
        let (gap, clearance) = (gap(), self.clearance(problem, coefficients));
        let holds = clearance > 0.0 && gap <= MAX_GAP_OVER_CLEARANCE * clearance;
        self.own.add(Carryover { saving: if holds { gap / clearance } else { 0.0 }, has_failed: !holds });
        holds
    }
}
