//! A linear condition on a spline's coefficients.

use crate::error::{Error, Result, check_knots};
use crate::numeric::cubic::{Cubic, interval_of};

/// `lower ≤ Σ weight·coefficient ≤ upper`, on up to three consecutive knots.
///
/// A spline's coefficients run `value₀, slope₀, value₁, slope₁, …`. A constraint starts without bounds.
///
/// ```
/// # use l1spline::Constraint;
/// let level_start = Constraint::new(0, [0.0, 1.0]).equal_to(0.0); // slope₀ = 0
/// let rise = Constraint::new(3, [-1.0, 0.0, 1.0]).at_least(0.0); // value₄ − value₃ ≥ 0
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Constraint {
    pub(crate) knot: usize,
    pub(crate) weights: [f64; Self::WIDTH],
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Constraint {
    pub(crate) const WIDTH: usize = 6;
    /// Holds a place in a list, so that the other constraints keep their index from one solve to the next.
    pub(crate) const IDLE: Self =
        Self { knot: 0, weights: [0.0; Self::WIDTH], lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    /// Weights the coefficients from the value at `first_knot` on. More than six weights do not compile.
    #[inline]
    pub fn new<const N: usize>(first_knot: usize, weights: [f64; N]) -> Self {
        const { assert!(N <= Self::WIDTH, "a constraint spans at most three knots") };
        let mut constraint = Self { knot: first_knot, ..Self::IDLE };
        constraint.weights[..N].copy_from_slice(&weights);
        constraint
    }

    /// Constrains the spline's derivative of the given order at `x`; order 0 is its value.
    ///
    /// Returns `None` if `x` lies outside `knots`, as it does for most windows, or unless the knots are finite and
    /// increasing.
    pub fn at(knots: &[f64], x: f64, order: usize) -> Option<Self> {
        if check_knots(knots).is_err() || !(knots[0]..=knots[knots.len() - 1]).contains(&x) {
            return None;
        }
        let interval = interval_of(knots, x);
        let h = knots[interval + 1] - knots[interval];
        let weights: [f64; 4] = std::array::from_fn(|coefficient| {
            let mut unit = [0.0; 4];
            unit[coefficient] = 1.0;
            let piece = (0..order.min(4)).fold(Cubic::hermite(h, &unit), |piece, _| piece.derivative());
            piece.at((x - knots[interval]) / h) / h.powi(order.min(4) as i32)
        });
        Some(Self::new(interval, weights))
    }

    /// Sets the lower bound.
    #[must_use]
    pub fn at_least(self, lower: f64) -> Self {
        Self { lower, ..self }
    }

    /// Sets the upper bound.
    #[must_use]
    pub fn at_most(self, upper: f64) -> Self {
        Self { upper, ..self }
    }

    /// Sets both bounds.
    #[must_use]
    pub fn equal_to(self, value: f64) -> Self {
        Self { lower: value, upper: value, ..self }
    }

    /// The index and weight of each coefficient that takes part.
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> + use<> {
        (2 * self.knot..).zip(self.weights).filter(|(_, weight)| *weight != 0.0)
    }

    /// The lower bound, or −∞.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The upper bound, or +∞.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The conditions that make a spline on these knots one straight line.
    pub(crate) fn straight_line(knots: &[f64]) -> Vec<Self> {
        let rows = |knot: usize| {
            let run = knots[knot + 1] - knots[knot];
            [[1.0, run, -1.0, 0.0], [0.0, 1.0, 0.0, -1.0]].map(|row| Self::new(knot, row).equal_to(0.0))
        };
        (0..knots.len() - 1).flat_map(rows).collect()
    }

    /// The same condition, from another first knot on.
    pub(crate) fn moved_to(self, knot: usize) -> Self {
        Self { knot, ..self }
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.lower == f64::NEG_INFINITY && self.upper == f64::INFINITY
    }

    pub(crate) fn sum(&self, coefficients: &[f64]) -> f64 {
        self.weights.iter().zip(&coefficients[2 * self.knot..]).map(|(weight, value)| weight * value).sum()
    }

    /// How far the sum lies outside the bounds.
    pub(crate) fn violation(&self, coefficients: &[f64]) -> f64 {
        let sum = self.sum(coefficients);
        (self.lower - sum).max(sum - self.upper).max(0.0)
    }

    pub(crate) fn last_knot(&self) -> usize {
        self.terms().last().map_or(self.knot, |(coefficient, _)| coefficient / 2)
    }

    pub(crate) fn check(&self, knots: &[f64]) -> Result<()> {
        let reason = if self.knot >= knots.len() || self.last_knot() >= knots.len() {
            format!("it reaches past the last of {} knots", knots.len())
        } else if self.weights.iter().any(|weight| !weight.is_finite()) || self.lower.is_nan() || self.upper.is_nan() {
            "a weight is not finite, or a bound is NaN".to_owned()
        } else if self.lower > self.upper
            || self.lower == f64::INFINITY
            || self.upper == f64::NEG_INFINITY
            || (self.terms().next().is_none() && !(self.lower..=self.upper).contains(&0.0))
        {
            return Err(Error::Infeasible { from: knots[self.knot], to: knots[self.last_knot()] });
        } else {
            return Ok(());
        };
        Err(Error::invalid("constraint", format!("at knot {}: {reason}", self.knot)))
    }
}
