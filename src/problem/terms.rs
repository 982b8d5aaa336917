//! Checks and scales an objective's terms, and measures a spline on them.

use super::Samples;
use crate::error::{Error, Result};
use crate::norm::{Norm, is_sum, norm_of};
use crate::solver::{Constraint, Term};
use crate::spline::Spline;

/// The terms of positive weight, in an order that does not depend on the one given. Each starts at a knot that has an
/// interval after it, and at the first knot that it reads if it can.
pub(super) fn checked(terms: Vec<Term>, knots: &[f64]) -> Result<Vec<Term>> {
    let mut kept = Vec::with_capacity(terms.len());
    for (index, mut term) in terms.into_iter().enumerate() {
        let fault = match term.moved_to(0).factors().next() {
            _ if !term.row.weights.iter().chain([&term.target, &term.weight]).all(|own| own.is_finite()) => {
                "a factor, its target or its weight is not finite, or its scale is not positive"
            }
            _ if term.weight < 0.0 => "its weight is negative",
            _ if term.row.knot >= knots.len() || term.row.last_knot() >= knots.len() => "it reaches past the last knot",
            None => "all its factors are zero",
            Some((first, _)) => {
                let (knot, mut factors) = ((term.row.knot + first / 2).min(knots.len() - 2), [0.0; 6]);
                term.factors().for_each(|(coefficient, factor)| factors[coefficient - 2 * knot] = factor);
                (term.row.knot, term.row.weights) = (knot, factors);
                kept.extend((term.weight > 0.0).then_some(term));
                continue;
            }
        };
        return Err(Error::invalid("term", format!("at index {index}: {fault}")));
    }
    kept.sort_by_key(|term| {
        (term.row.knot, term.row.weights.map(f64::to_bits), term.target.to_bits(), term.weight.to_bits(), term.norm)
    });
    Ok(kept)
}

pub(super) fn add_error(error: f64, spline: &Spline<f64>, terms: &[Term], norm: &dyn Norm) -> f64 {
    terms.iter().fold(error, |error, term| {
        // Measured from the first value, so that a large offset does not round the residual.
        let ([a, _, b, _, c, _], base) = (term.row.weights, spline.values()[term.row.knot]);
        let part = |(index, factor): (usize, f64)| {
            factor * if index % 2 == 0 { spline.values()[index / 2] - base } else { spline.slopes()[index / 2] }
        };
        let level = if term.fixes_level() { (a + b + c) * base } else { 0.0 };
        let residual = (term.target - level) - term.factors().map(part).sum::<f64>();
        norm.accumulate(error, norm_of(term, norm).loss(residual), term.weight)
    })
}

impl Samples<'_> {
    /// The same error, with terms whose residuals are in units of y, as the solvers' tolerances assume. A slope for
    /// each second of a year is 1e-7 of that. Only a norm of some [degree](Norm::degree) lets a weight make up the
    /// factor.
    pub(crate) fn in_units_of_y(&self, knots: &[f64], norm: &dyn Norm) -> Samples<'_> {
        let may_rescale = !self.terms().is_empty() && is_sum(norm);
        let rescaled = |&term: &Term| {
            let run = [1.0, knots[term.row.knot + 1] - knots[term.row.knot]];
            let size = term.factors().fold(0.0, |size: f64, (index, factor)| size.max(factor.abs() / run[index % 2]));
            let [a, _, b, _, c, _] = term.row.weights;
            // A power of two rounds nothing.
            let size = size.max((a + b + c).abs()).log2().round().exp2();
            let degree = norm_of(&term, norm).degree().filter(|_| may_rescale);
            let Some(weight) = degree.map(|power| term.weight * size.powf(power)).filter(|own| own.is_normal()) else {
                return term;
            };
            let row = Constraint { weights: term.row.weights.map(|factor| factor / size), ..term.row };
            Term { row, target: term.target / size, weight, ..term }
        };
        self.borrowed().with_terms(self.terms().iter().map(rescaled).collect())
    }
}
