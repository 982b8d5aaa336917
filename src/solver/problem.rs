//! The samples and terms of one span, as a solver sees them.

use std::borrow::Cow;
use std::ops::Range;

use super::Constraint;
use super::term::{Role, Term};
use crate::interrupt::Deadline;
use crate::numeric::cubic::{Cubic, hermite_weights};

/// A kernel's answer is feasible if no constraint is off by more than this share of its terms.
const FEASIBILITY_TOLERANCE: f64 = 1e-10;

/// The scale of samples that are all zero, so that any rounding in their fit is too small to matter.
const SCALE_OF_ZERO: f64 = 1e-30;

/// Weighted samples on a span of knots, in coordinates that suit floating point.
///
/// The knots start at 0 and are 1 apart on average, and a line has been taken off the targets. Residuals keep the
/// data's units. There is at least one sample or [term](Self::terms), all numbers are finite and all weights are
/// positive; an interval may be empty. The unknowns are `value₀, slope₀, value₁, slope₁, …`.
#[derive(Debug, Clone)]
pub struct Problem<'a> {
    pub(crate) knots: Vec<f64>,
    /// Interval `i` owns the samples `starts[i]..starts[i + 1]`.
    pub(crate) starts: Vec<usize>,
    /// Each sample's place within its interval, from 0 to 1.
    pub(crate) positions: Vec<f64>,
    pub(crate) targets: Vec<f64>,
    pub(crate) weights: Option<Cow<'a, [f64]>>,
    /// The `observed` ones first, by knot; then any penalties, or else the ties.
    pub(super) terms: Vec<Term>,
    pub(super) observed: usize,
    /// The prices of the ties: see `ties.rs`.
    pub(super) tie_weight: f64,
    pub(super) tie_curvature: f64,
    /// Of the samples and the observed terms.
    pub(crate) total_weight: f64,
    pub(crate) scale: f64,
    /// The rounding error in each target, from subtracting the line.
    pub(crate) noise: f64,
    /// A constant that the kernels for the pinball loss add to every error. It is not zero when the problem restates
    /// another.
    pub(super) constant: f64,
    pub(crate) deadline: Deadline,
}

/// One sample of a [`Problem`]: its residual is `target − Σ weight·coefficient` over its terms.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Row {
    pub(super) interval: usize,
    pub(super) basis: [f64; 4],
    target: f64,
    weight: f64,
}

impl Row {
    /// The index and weight of the four coefficients that make the spline's value at this sample.
    #[inline]
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> + use<> {
        (2 * self.interval..).zip(self.basis)
    }

    /// The value to approach.
    #[inline]
    pub fn target(&self) -> f64 {
        self.target
    }

    /// The sample's weight in the error.
    #[inline]
    pub fn weight(&self) -> f64 {
        self.weight
    }

    #[inline]
    pub(super) fn residual(&self, coefficients: &[f64]) -> f64 {
        self.basis
            .iter()
            .zip(&coefficients[2 * self.interval..])
            .fold(self.target, |rest, (weight, at)| rest - weight * at)
    }
}

impl<'a> Problem<'a> {
    pub(crate) fn new(
        knots: Vec<f64>,
        starts: Vec<usize>,
        positions: Vec<f64>,
        targets: Vec<f64>,
        weights: Option<Cow<'a, [f64]>>,
        terms: Vec<Term>,
        noise: f64,
    ) -> Self {
        let of_samples = weights.as_ref().map_or(targets.len() as f64, |weights| weights.iter().sum());
        let mut problem = Self {
            total_weight: terms.iter().fold(of_samples, |total, term| total + term.weight),
            observed: terms.len(),
            knots,
            starts,
            positions,
            targets,
            weights,
            terms,
            tie_weight: 0.0,
            tie_curvature: 0.0,
            scale: 0.0,
            noise,
            constant: 0.0,
            deadline: Deadline::default(),
        };
        let mean = problem.all_targets().map(f64::abs).sum::<f64>() / problem.count().max(1) as f64;
        problem.scale = [mean, noise].into_iter().find(|&size| size != 0.0).unwrap_or(SCALE_OF_ZERO);
        problem.add_ties();
        problem
    }

    /// The same problem with `price·|row|` added to its error for each row. That leaves no ties to break.
    pub(crate) fn with_penalties(&self, rows: impl Iterator<Item = Constraint>, price: f64) -> Self {
        let penalties = rows.map(|row| Term { weight: price, role: Role::Penalty, ..Term::of_row(row, 0.0) });
        Self { terms: self.terms().iter().copied().chain(penalties).collect(), ..self.clone() }
    }

    /// The knots, in local coordinates.
    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// The number of unknowns: two for each knot.
    pub fn unknowns(&self) -> usize {
        2 * self.knots.len()
    }

    /// The typical size of a target, always positive. Divide by it to bring the problem to unit size.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The samples, from left to right.
    pub fn rows(&self) -> impl Iterator<Item = Row> + '_ {
        (0..self.intervals()).flat_map(|interval| self.rows_in(interval))
    }

    /// The observations that are no samples, by their first knot. They are part of the error just as the rows are.
    ///
    /// There are none unless the norm says that its solver [reads them](crate::Norm::solver_reads_terms).
    pub fn terms(&self) -> &[Term] {
        &self.terms[..self.observed]
    }

    /// The number of *observations*: the samples, and after them the terms. An index of one counts in that order.
    pub(crate) fn count(&self) -> usize {
        self.targets.len() + self.observed
    }

    pub(crate) fn observations(&self) -> impl Iterator<Item = Term> + '_ {
        let sample = |row: Row| Term::new(row.interval, row.basis, row.target).with_weight(row.weight);
        self.rows().map(sample).chain(self.terms().iter().copied())
    }

    /// If there are terms: how far the curve must move to meet the median observation. A term's own factors can make
    /// [`scale`](Self::scale) any multiple of that.
    pub(crate) fn scale_of_curve(&self) -> Option<f64> {
        let of_terms = self.terms().iter().map(|term| term.target / self.length_of(&term.row));
        let sizes = (self.observed > 0).then(|| self.targets.iter().copied().chain(of_terms).map(f64::abs))?;
        let mut sizes: Vec<f64> = sizes.filter(|&size| size > self.noise).collect();
        let middle = sizes.len().checked_sub(1)? / 2;
        Some(*sizes.select_nth_unstable_by(middle, f64::total_cmp).1)
    }

    pub(crate) fn all_targets(&self) -> impl Iterator<Item = f64> + '_ {
        self.targets.iter().copied().chain(self.terms().iter().map(Term::target))
    }

    #[inline]
    pub(super) fn rows_in(&self, interval: usize) -> impl Iterator<Item = Row> + '_ {
        self.samples_in(interval).map(move |sample| Row {
            interval,
            basis: hermite_weights(self.width(interval), self.positions[sample]),
            target: self.targets[sample],
            weight: self.weight(sample),
        })
    }

    pub(crate) fn intervals(&self) -> usize {
        self.knots.len() - 1
    }

    #[inline]
    pub(crate) fn width(&self, interval: usize) -> f64 {
        self.knots[interval + 1] - self.knots[interval]
    }

    /// The width of the wider interval beside this knot. A slope times this width is about how far that slope moves the
    /// curve, so it puts slopes and values in the same unit.
    pub(crate) fn reach(&self, knot: usize) -> f64 {
        self.width(knot.saturating_sub(1)).max(self.width(knot.min(self.intervals() - 1)))
    }

    #[inline]
    pub(crate) fn samples_in(&self, interval: usize) -> Range<usize> {
        self.starts[interval]..self.starts[interval + 1]
    }

    #[inline]
    pub(crate) fn weight(&self, observation: usize) -> f64 {
        match observation.checked_sub(self.targets.len()) {
            Some(term) => self.terms[term].weight,
            None => self.weights.as_ref().map_or(1.0, |weights| weights[observation]),
        }
    }

    #[inline]
    pub(crate) fn piece(&self, interval: usize, coefficients: &[f64]) -> Cubic {
        Cubic::hermite(self.width(interval), &coefficients[2 * interval..2 * interval + 4])
    }

    /// The length of a constraint's row, with each slope measured by how far it moves the curve.
    pub(crate) fn length_of(&self, constraint: &Constraint) -> f64 {
        let scaled =
            |(index, weight): (usize, f64)| if index % 2 == 0 { weight } else { weight / self.reach(index / 2) };
        match constraint.terms().map(scaled).map(|term| term * term).sum::<f64>() {
            square if square.is_normal() => square.sqrt(),
            _ => constraint.terms().map(scaled).fold(0.0, f64::hypot),
        }
    }

    /// How far the curve must move to meet the constraint that it breaks the most.
    pub(crate) fn largest_violation(&self, constraints: &[Constraint], coefficients: &[f64]) -> f64 {
        let distance = |constraint: &Constraint| match constraint.violation(coefficients) {
            0.0 => 0.0,
            violation => violation / self.length_of(constraint),
        };
        constraints.iter().map(distance).fold(0.0, f64::max)
    }

    /// The size of a constraint's terms at these coefficients, where none counts as less than the scale.
    pub(crate) fn size_of(&self, constraint: &Constraint, coefficients: &[f64]) -> f64 {
        self.size_at_scale(constraint, coefficients, self.scale)
    }

    fn size_at_scale(&self, constraint: &Constraint, coefficients: &[f64], scale: f64) -> f64 {
        let size = |(index, weight): (usize, f64)| {
            let unit = if index % 2 == 0 { 1.0 } else { 1.0 / self.reach(index / 2) };
            weight.abs() * (coefficients[index].abs() + unit * scale)
        };
        constraint.terms().map(size).sum()
    }

    /// Whether no constraint is off by more than this share of its terms.
    pub(crate) fn meets(&self, constraints: &[Constraint], coefficients: &[f64], tolerance: f64) -> bool {
        constraints.iter().filter(|constraint| !constraint.is_idle()).all(|constraint| {
            let terms = constraint.weights.iter().zip(&coefficients[2 * constraint.knot..]).map(|(a, b)| (a * b).abs());
            // The terms alone are quicker to sum, and nearly always enough.
            let violation = constraint.violation(coefficients);
            violation <= tolerance * terms.sum::<f64>()
                || violation <= tolerance * self.size_of(constraint, coefficients)
        })
    }

    pub(super) fn is_feasible(&self, constraints: &[Constraint], coefficients: &[f64]) -> bool {
        self.meets(constraints, coefficients, FEASIBILITY_TOLERANCE)
    }

    /// The same test, for a problem of this scale.
    pub(crate) fn is_feasible_at_scale(&self, constraints: &[Constraint], coefficients: &[f64], scale: f64) -> bool {
        constraints.iter().all(|row| {
            row.violation(coefficients) <= FEASIBILITY_TOLERANCE * self.size_at_scale(row, coefficients, scale)
        })
    }

    /// Coefficients to start from: level at each knot, at a median of the samples near it.
    pub(crate) fn median_polygon(&self) -> Vec<f64> {
        let at_knot = |&middle: &usize| {
            let near = &self.targets[middle.saturating_sub(3)..self.targets.len().min(middle + 4)];
            let mut sorted = [0.0; 7];
            sorted[..near.len()].copy_from_slice(near);
            sorted[..near.len()].sort_unstable_by(f64::total_cmp);
            [sorted[near.len() / 2], 0.0]
        };
        self.starts.iter().flat_map(at_knot).collect()
    }

    /// Calls `visit(index, target, what the spline gives for it)` for each observation in turn.
    #[inline]
    pub(crate) fn for_each_value(&self, coefficients: &[f64], mut visit: impl FnMut(usize, f64, f64)) {
        for interval in 0..self.intervals() {
            let piece = self.piece(interval, coefficients);
            for sample in self.samples_in(interval) {
                visit(sample, self.targets[sample], piece.at(self.positions[sample]));
            }
        }
        for (index, term) in (self.targets.len()..).zip(self.terms()) {
            visit(index, term.target, term.row.sum(coefficients));
        }
    }

    /// Calls `visit(index, residual)` for each observation in turn.
    #[inline]
    pub(crate) fn for_each_residual(&self, coefficients: &[f64], mut visit: impl FnMut(usize, f64)) {
        self.for_each_value(coefficients, |index, target, value| visit(index, target - value));
    }
}

#[cfg(test)]
impl Problem<'_> {
    /// For tests: sorted points on knots at 0, 1, 2, …, with no line taken off.
    pub(crate) fn of_points(intervals: usize, points: &[(f64, f64)]) -> Self {
        let interval_of = |x: f64| (x as usize).min(intervals - 1);
        let starts = (0..=intervals).map(|knot| points.partition_point(|point| interval_of(point.0) < knot)).collect();
        let (positions, targets) = points.iter().map(|&(x, y)| (x - interval_of(x) as f64, y)).unzip();
        Self::new((0..=intervals).map(|knot| knot as f64).collect(), starts, positions, targets, None, Vec::new(), 0.0)
    }

    /// For tests: `t⁴` at t = −2, −1, 0, 1, 2, on one interval. Every cubic's residuals there have the fourth
    /// difference `r₀ − 4r₁ + 6r₂ − 4r₃ + r₄ = 24`, and can be anything else. So the least errors are 24/6 in L1, 24/16
    /// in minimax and 24²/70 in L2.
    pub(crate) fn quartic() -> Self {
        Self::of_points(1, &[(0.0, 16.0), (0.25, 1.0), (0.5, 0.0), (0.75, 1.0), (1.0, 16.0)])
    }

    pub(crate) fn residuals(&self, coefficients: &[f64]) -> Vec<f64> {
        self.rows().map(|row| row.residual(coefficients)).collect()
    }
}
