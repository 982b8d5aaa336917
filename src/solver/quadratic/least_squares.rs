//! Least squares. Equalities are rows of great weight; inequalities take quadratic steps.
//!
//! Reference: Van Loan, "On the method of weighting for equality-constrained least-squares problems" (1985).

use super::step::minimise;
use crate::error::Result;
use crate::numeric::order::sort_by_number;
use crate::solver::banded::{Band, BandedQr, Stack};
use crate::solver::certificate::{Answer, Certifier, DualRow};
use crate::solver::{Constraint, Outcome, Problem, Solver, Term};

/// The factor of a row that enforces an equality, where an interval's samples weigh 1.
const EQUALITY_WEIGHT: f64 = 1e7;
/// The most quadratic steps in one solve under inequalities.
const MAX_STEPS: usize = 4;
/// The steps end when the duality gap is below this fraction of the error, plus `ABSOLUTE_GAP`.
const RELATIVE_GAP: f64 = 1e-9;
/// In squared units of the problem's scale. It ends the steps on data that is fitted exactly.
const ABSOLUTE_GAP: f64 = 1e-22;

pub(in crate::solver) struct LeastSquares<'a> {
    problem: &'a Problem<'a>,
    certifier: Certifier,
    /// Each interval's samples, reduced to four rows with the same solution, and the sum of squares that is left over.
    /// Targets are in units of the scale.
    reduced: Vec<([[f64; 5]; 4], f64)>,
    /// The weight that one unit of those rows stands for.
    unit: f64,
    /// The error's second derivatives, once an inequality has needed them.
    hessian: Option<Band>,
}

impl<'a> LeastSquares<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let is_weighted = problem.weights.is_some() || !problem.terms().is_empty();
        let unit = if is_weighted { problem.total_weight / problem.intervals() as f64 } else { 1.0 };
        let (mut stack, inverse_scale) = (Stack::<5>::of_samples(), 1.0 / problem.scale);
        let reduce = |interval: usize| {
            for row in problem.rows_in(interval) {
                let ([a, b, c, d], target) = (row.basis, row.target() * inverse_scale);
                let root = if is_weighted { (row.weight() / unit).sqrt() } else { 1.0 };
                stack.push([a, b, c, d, target].map(|entry| entry * root));
            }
            let [rows @ .., last] = stack.take();
            (rows, last[4] * last[4])
        };
        let reduced = (0..problem.intervals()).map(reduce).collect();
        Self { problem, certifier: Certifier::new(problem, true), reduced, unit, hessian: None }
    }

    /// The solution, as a band vector.
    fn under_equalities(&self, mut equalities: Vec<&Constraint>) -> Vec<f64> {
        let problem = self.problem;
        sort_by_number(&mut equalities, |equality| equality.knot as f64);
        let (mut qr, mut equalities) = (BandedQr::new(problem.unknowns()), equalities.into_iter().peekable());
        let stiffness = EQUALITY_WEIGHT * (problem.count() as f64 / problem.intervals() as f64).max(1.0).sqrt();
        let (mut terms, mut ties) = (problem.terms().iter().copied().peekable(), problem.squared_ties(1.0).peekable());
        for knot in 0..problem.knots.len() {
            while let Some(equality) = equalities.next_if(|equality| equality.knot == knot) {
                let factor = stiffness / problem.length_of(equality);
                qr.push(
                    2 * knot,
                    equality.weights.map(|weight| weight * factor),
                    equality.lower * factor / problem.scale,
                );
            }
            for &[a, b, c, d, target] in self.reduced.get(knot).iter().flat_map(|(rows, _)| rows) {
                qr.push(2 * knot, [a, b, c, d, 0.0, 0.0], target);
            }
            let is_here = |term: &Term| term.row.knot == knot;
            while let Some(Term { row, target, weight, .. }) = terms.next_if(is_here).or_else(|| ties.next_if(is_here))
            {
                let root = (weight / self.unit).sqrt();
                qr.push(2 * knot, row.weights.map(|factor| factor * root), target * root / problem.scale);
            }
        }
        qr.solve(problem.unknowns()).into_iter().map(|value| value * problem.scale).collect()
    }

    /// The rows of an interval at a point, and the error that they leave out. A well determined interval is summarised
    /// by its four reduced rows. Any other lists its samples, which the certificate then needs.
    fn rows_at(&self, interval: usize, point: &[f64]) -> (impl Iterator<Item = DualRow>, f64) {
        let (is_well_determined, (reduced, left_over), scale) =
            (self.certifier.is_well_determined(interval), &self.reduced[interval], self.problem.scale);
        let dual = move |basis, residual: f64, weight: f64| {
            DualRow::of_sample(interval, basis, residual, 2.0 * weight * residual, weight)
        };
        let reduced = reduced.iter().take(if is_well_determined { 4 } else { 0 }).map(move |&[a, b, c, d, target]| {
            let value: f64 = [a, b, c, d].iter().zip(&point[2 * interval..]).map(|(weight, at)| weight * at).sum();
            dual([a, b, c, d], target * scale - value, self.unit)
        });
        let samples = self.problem.rows_in(interval).take(if is_well_determined { 0 } else { usize::MAX });
        let samples = samples.map(move |row| dual(row.basis, row.residual(point), row.weight()));
        (reduced.chain(samples), if is_well_determined { left_over * self.unit * scale * scale } else { 0.0 })
    }

    /// All the rows at a point, and the error there.
    fn measure(&self, point: &[f64]) -> (Vec<DualRow>, f64) {
        let (mut all, mut error) = (Vec::with_capacity(4 * self.reduced.len()), 0.0);
        for (rows, left_over) in (0..self.reduced.len()).map(|interval| self.rows_at(interval, point)) {
            all.extend(rows);
            error += left_over;
        }
        let of_term = |term: &Term| DualRow::of_term(term, 2.0 * term.weight * term.residual(point), point);
        all.extend(self.problem.terms().iter().map(of_term));
        error += all.iter().map(|row| row.weight * row.residual * row.residual).sum::<f64>();
        (all, error)
    }

    /// The error at a point, and a bound from the tangents there.
    fn bracket(&self, point: &[f64], constraints: &[Constraint], multipliers: &[f64]) -> (f64, f64) {
        let ((rows, error), total) = (self.measure(point), self.problem.total_weight);
        let offset = error - rows.iter().map(|row| row.multiplier * row.residual).sum::<f64>();
        let typical = (error / total).sqrt();
        let answer =
            Answer { point, error, slope: 2.0 * typical, radius: 2.0 * total * typical, largest_change: f64::INFINITY };
        let bound = self.certifier.bound(
            answer,
            offset,
            rows.into_iter().chain(DualRow::of_constraints(constraints, multipliers, point)),
        );
        (error, bound)
    }

    fn hessian(&self) -> Band {
        let mut hessian = Band::zero(self.problem.unknowns());
        for (interval, (rows, _)) in self.reduced.iter().enumerate() {
            rows.iter().for_each(|&[a, b, c, d, _]| hessian.add_outer(2 * interval, &[a, b, c, d], 2.0 * self.unit));
        }
        for term in self.problem.terms().iter().copied().chain(self.problem.squared_ties(1.0)) {
            hessian.add_outer(2 * term.row.knot, &term.row.weights, 2.0 * term.weight);
        }
        hessian
    }

    fn error_and_gradient(&self, point: &[f64]) -> (f64, Vec<f64>) {
        let ((rows, error), mut gradient) = (self.measure(point), Band::vector(self.problem.unknowns()));
        let ties =
            self.problem.squared_ties(2.0).map(|tie| DualRow::of_term(&tie, tie.weight * tie.residual(point), point));
        rows.into_iter()
            .chain(ties)
            .for_each(|row| DualRow { multiplier: -row.multiplier, ..row }.add_to(&mut gradient));
        (error, gradient)
    }
}

impl Solver for LeastSquares<'_> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let problem = self.problem;
        let binding: Vec<_> = constraints.iter().filter(|row| !row.is_idle() && row.terms().next().is_some()).collect();
        if binding.iter().all(|constraint| constraint.lower == constraint.upper) {
            let solution = self.under_equalities(binding);
            coefficients.copy_from_slice(&solution[..problem.unknowns()]);
            return Ok(Outcome::Bounded(self.bracket(&solution, constraints, &[]).1));
        }
        // A step from far away loses digits, so it is taken again from where it landed.
        let hessian = self.hessian.take().unwrap_or_else(|| self.hessian());
        let (mut point, mut bound) = (Band::vector(problem.unknowns()), 0.0f64);
        for attempt in 0..MAX_STEPS {
            let (before, gradient) = self.error_and_gradient(&point);
            let step = match minimise(problem, &hessian, &gradient, constraints, &point, 0.1 * RELATIVE_GAP * before) {
                Ok(Some(step)) => step,
                Ok(None) if attempt == 0 => return Ok(Outcome::Infeasible),
                Err(failure) if attempt == 0 => return Err(failure),
                _ => break,
            };
            point.iter_mut().zip(step.change).for_each(|(at, by)| *at += by);
            let (error, found) = self.bracket(&point, constraints, &step.multipliers);
            bound = bound.max(found);
            let goal = RELATIVE_GAP * error + ABSOLUTE_GAP * self.unit * problem.scale * problem.scale;
            if error - bound <= goal && problem.is_feasible(constraints, &point) {
                break;
            }
        }
        self.hessian = Some(hessian);
        coefficients.copy_from_slice(&point[..problem.unknowns()]);
        Ok(Outcome::Bounded(bound))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_residuals_lie_along_the_fourth_difference() {
        let start = Constraint::new(0, [1.0]);
        // With r₀ held at 6, the other four share the remaining 18.
        let free = [1.0, -4.0, 6.0, -4.0, 1.0].map(|weight| weight * 24.0 / 70.0);
        let held = [23.0, -4.0, 6.0, -4.0, 1.0].map(|weight| weight * 18.0 / 69.0);
        for (constraints, expected) in
            [(vec![], free), (vec![start.equal_to(10.0)], held), (vec![start.at_most(10.0)], held)]
        {
            let (problem, mut coefficients) = (Problem::quartic(), [0.0; 4]);
            let Ok(Outcome::Bounded(bound)) = LeastSquares::new(&problem).solve(&constraints, &mut coefficients) else {
                panic!("no bound")
            };
            assert!(problem.residuals(&coefficients).iter().zip(expected).all(|(found, r)| (found - r).abs() < 1e-8));
            let least: f64 = expected.iter().map(|r| r * r).sum();
            assert!((least * (1.0 - 1e-7)..=least).contains(&bound), "{bound} against {least}");
        }
    }
}
