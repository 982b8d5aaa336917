//! A quick solve, to the modest accuracy that a search needs: Newton's method in the coefficients and the samples'
//! slopes.
//!
//! Each sample has a residual, and a slope that the last step predicted for it. Its curvature is the secant of the
//! loss's derivative between the two, so the method starts as reweighted least squares and ends as Newton's, with no
//! line search. The predicted slopes cancel, so every step also gives a bound.
//!
//! Reference: Chan, Golub and Mulet, "A nonlinear primal-dual method for total variation-based image restoration"
//! (1999).

use super::conjugate::Conjugate;
use super::pass::{Quad, SamplePass, Totals};
use super::tangents::Tangents;
use super::{MIN_CURVATURE, Newton};
use crate::interrupt::checkpoint;
use crate::solver::banded::Band;
use crate::solver::certificate::ROUNDING;
use crate::solver::{Constraint, quadratic};

const MAX_STEPS: usize = 40;
/// Once the error has converged, the method waits this many steps for the bound to follow.
const MAX_STEPS_WITH_WEAK_BOUND: usize = 3;
/// The method is not used for a finer relative gap, whose table would need too many tangents.
const FINEST_GAP: f64 = 3e-6;
/// A warm start multiplies each sample's slope by this, so that one where the loss is straight has some curvature.
const WARM_START_FACTOR: f64 = 0.99;
/// The table of tangents covers residuals up to this multiple of the largest target.
const TABLE_REACH: f64 = 4.0;
/// A method is no longer tried on a problem once its failures outnumber its successes by more than this.
pub(super) const MAX_NET_FAILURES: i32 = 4;

#[derive(Default)]
pub(super) struct Quick {
    pub gap: f64,
    pub cutoff: f64,
    table: Option<Conjugate>,
    quads: Vec<Quad>,
    credit: i32,
    /// How many more weak bounds the exact method has tightened than not.
    pub tightened: i32,
}

pub(super) enum Bound {
    Close(f64),
    /// Sparse samples can leave the bound far below the estimate, however long the method goes on.
    Weak {
        bound: f64,
        estimate: f64,
    },
}

impl<L: Fn(f64) -> f64, D: Fn(f64) -> f64> Newton<'_, L, D> {
    /// Moves the point and returns a bound; or `None`, with the point where it was. Its vector lanes take no terms.
    pub(super) fn solve_by_secants(&mut self, constraints: &[Constraint]) -> Option<Bound> {
        if self.quick.gap < FINEST_GAP || self.quick.credit < -MAX_NET_FAILURES || !self.problem.terms().is_empty() {
            return None;
        }
        let start = self.point.clone();
        let bound = self.iterate(constraints);
        self.quick.credit += if bound.is_some() { 1 } else { -1 };
        self.point = if bound.is_some() { std::mem::take(&mut self.point) } else { start };
        bound
    }

    fn tabulate(&self, error: f64) -> Option<Conjugate> {
        let reach =
            TABLE_REACH * self.problem.targets.iter().fold(self.problem.scale, |size, target| size.max(target.abs()));
        let level = Some(error / self.problem.total_weight).filter(|level| level.is_normal())?;
        Conjugate::new(|at| self.tangent(at), reach, self.quick.gap / 2.0, level)
    }

    fn iterate(&mut self, constraints: &[Constraint]) -> Option<Bound> {
        let (problem, is_warm, gap, cutoff) =
            (self.problem, self.quick.table.is_some(), self.quick.gap, self.quick.cutoff);
        if !is_warm {
            let error = self.measure();
            (self.quick.table, self.quick.quads) = (Some(self.tabulate(error / 2.0)?), Quad::all(problem));
        }
        let (mut first_share, mut multipliers) = (Some(if is_warm { WARM_START_FACTOR } else { 0.0 }), Vec::new());
        let (mut change, mut settled) = (Band::vector(problem.unknowns()), 0);
        let spread = ((self.derivative)(problem.scale) - (self.derivative)(-problem.scale)) / problem.scale;
        for _ in 0..MAX_STEPS {
            checkpoint();
            let table @ &Conjugate { share, level, .. } = self.quick.table.as_ref()?;
            let (derivative, quads, least_curvature) =
                (&self.derivative, &mut self.quick.quads[..], MIN_CURVATURE * spread);
            let pass = SamplePass {
                problem,
                derivative,
                table,
                quads,
                point: &self.point,
                change: &change,
                first_share,
                least_curvature,
            };
            let mut totals = pulp::Arch::new().dispatch(pass);
            let lagrangian = totals.lagrangian
                + self.certifier.add_constraints(constraints, &multipliers, &self.point, &mut totals.dual_residual);
            let is_settled = totals.excess <= gap * lagrangian;
            if first_share.take().is_none() && (is_settled || lagrangian > cutoff) {
                let bound = self.quick_bound(&totals, lagrangian, constraints, &multipliers);
                let is_fine = share * (lagrangian + level * problem.total_weight) <= 2.5 * gap * lagrangian;
                settled += usize::from(is_settled && is_fine);
                if bound > cutoff || (is_settled && is_fine && bound >= (1.0 - gap / 2.0) * lagrangian) {
                    return Some(Bound::Close(bound));
                }
                if is_settled && settled > MAX_STEPS_WITH_WEAK_BOUND && !self.certifier.is_all_well_determined() {
                    return Some(Bound::Weak { bound, estimate: lagrangian });
                }
                if is_settled && !is_fine {
                    self.quick.table = Some(self.tabulate(lagrangian / 2.0)?);
                }
            }
            self.add_ties(&mut totals.hessian, &mut totals.gradient, spread);
            let tolerance = Some(0.01 * gap * lagrangian.abs()).filter(|size| (size + totals.excess).is_finite())?;
            let step =
                quadratic::minimise(problem, &totals.hessian, &totals.gradient, constraints, &self.point, tolerance)
                    .ok()??;
            self.point.iter_mut().zip(&step.change).for_each(|(at, by)| *at += by);
            (change, multipliers) = (step.change, step.multipliers);
        }
        None
    }

    fn quick_bound(&self, totals: &Totals, lagrangian: f64, constraints: &[Constraint], multipliers: &[f64]) -> f64 {
        if self.certifier.is_all_well_determined() {
            let charge = self.certifier.overshoot(&totals.dual_residual) * self.radius(totals.sizes, lagrangian);
            return lagrangian - charge - 8.0 * ROUNDING * (totals.terms + lagrangian);
        }
        let Some(table) = &self.quick.table else { return 0.0 };
        let lines = Quad::predicted(&self.quick.quads).map(|slope| (slope, table.cell(slope).line(slope).1));
        let tangents = Tangents {
            point: self.point.clone(),
            lines: lines.collect(),
            multipliers: multipliers.to_vec(),
            estimate: lagrangian,
        };
        self.bound(&tangents, constraints, lagrangian)
    }
}
