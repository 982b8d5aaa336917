//! A linear program under construction, in `f64` and scaled to unit size.

use super::Polyhedral;
use crate::error::{Error, Result};
use crate::solver::{Constraint, Problem, Term};

/// A term below this share of the largest in its row is lost in `f32` anyway.
const NEGLIGIBLE_TERM: f64 = 1e-8;

/// An unknown of a [`Model`], in the units of y.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Variable(Kind);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Residual(usize),
    Column(usize),
}

/// `Σ factor·column ≥ least`.
#[derive(Debug, Clone)]
pub(super) struct Inequality {
    pub terms: Vec<(usize, f64)>,
    pub least: f64,
}

/// The linear program of one solve. It minimises `Σ price·variable`, and already holds the space's constraints.
#[derive(Debug, Clone)]
pub struct Model<'a> {
    problem: &'a Problem<'a>,
    samples: Vec<Term>,
    /// One for each column. The spline's coefficients come first.
    pub(super) prices: Vec<f64>,
    pub(super) rows: Vec<Inequality>,
    is_valid: bool,
}

impl<'a> Model<'a> {
    pub(super) fn of(problem: &'a Problem<'a>, norm: &impl Polyhedral, constraints: &[Constraint]) -> Result<Self> {
        let (samples, prices) = (problem.observations().collect(), vec![0.0; problem.unknowns()]);
        let mut model = Self { problem, samples, prices, rows: Vec::new(), is_valid: true };
        for constraint in constraints {
            for (sign, bound) in [(1.0, constraint.lower), (-1.0, constraint.upper)] {
                if bound.is_finite() {
                    model.push(
                        constraint.terms().map(|(column, weight)| (column, sign * weight)).collect(),
                        sign * bound,
                    );
                }
            }
        }
        norm.formulate(&mut model);
        if model.is_valid && model.prices.iter().all(|price| price.is_finite()) && model.cost_unit() > 0.0 {
            return Ok(model);
        }
        Err(Error::invalid(
            "linear program",
            "it has no cost, a number that is not finite, or another model's variable",
        ))
    }

    /// The residual of each sample from left to right, and then of each term, with its weight.
    pub fn residuals(&self) -> Vec<(Variable, f64)> {
        self.samples.iter().enumerate().map(|(index, row)| (Variable(Kind::Residual(index)), row.weight())).collect()
    }

    /// A new variable without bounds, which adds `price` times its value to the cost.
    pub fn variable(&mut self, price: f64) -> Variable {
        self.prices.push(price);
        Variable(Kind::Column(self.prices.len() - 1))
    }

    /// Requires `Σ factor·variable ≥ least`, where `least` is in the units of y.
    pub fn at_least(&mut self, terms: &[(f64, Variable)], mut least: f64) {
        let mut columns = Vec::new();
        for &(factor, Variable(kind)) in terms {
            match kind {
                Kind::Column(column) if column < self.prices.len() => columns.push((column, factor)),
                Kind::Residual(index) if index < self.samples.len() => {
                    least -= factor * self.samples[index].target();
                    columns.extend(self.samples[index].factors().map(|(column, weight)| (column, -factor * weight)));
                }
                _ => self.is_valid = false,
            }
        }
        self.push(columns, least);
    }

    fn push(&mut self, mut terms: Vec<(usize, f64)>, least: f64) {
        self.is_valid &= least.is_finite() && terms.iter().all(|term| term.1.is_finite());
        terms.sort_by_key(|term| term.0);
        let mut terms: Vec<(usize, f64)> =
            terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum())).collect();
        let size = terms.iter().fold(0.0, |size: f64, term| size.max(term.1.abs()));
        terms.retain(|term| term.1.abs() > NEGLIGIBLE_TERM * size);
        terms.iter_mut().for_each(|term| term.1 /= size);
        if !terms.is_empty() {
            self.rows.push(Inequality { terms, least: least / (size * self.problem.scale) });
        }
    }

    pub(super) fn largest_price(&self) -> f64 {
        self.prices.iter().fold(0.0, |size, price| size.max(price.abs()))
    }

    /// The error that one unit of the scaled objective stands for.
    pub(super) fn cost_unit(&self) -> f64 {
        self.problem.scale * self.largest_price()
    }

    pub(super) fn cost(&self, answer: &[f64]) -> f64 {
        self.problem.scale * self.prices.iter().zip(answer).map(|(price, value)| price * value).sum::<f64>()
    }

    pub(super) fn largest_violation(&self, answer: &[f64]) -> f64 {
        let violation = |row: &Inequality| {
            let sum: f64 = row.terms.iter().map(|&(column, factor)| factor * answer[column]).sum();
            (row.least - sum) / (1.0 + row.least.abs())
        };
        self.rows.iter().map(violation).fold(0.0, f64::max)
    }
}
