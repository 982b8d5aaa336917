//! A local fit for a norm that no solver can bound, such as a loss that is not convex. It starts from the L1 fit.
//!
//! Reference: Beaton and Tukey, "The fitting of power series, meaning polynomials, illustrated on band-spectroscopic
//! data" (1974), for iteratively reweighted least squares.

use std::borrow::Cow;

use super::exact::{SpanFit, SpanSearch};
use crate::error::{Error, Result, short};
use crate::norm::{L1, L2, Norm, norm_of};
use crate::problem::Samples;
use crate::proof::report::Status;
use crate::solver::Term;
use crate::solver::newton::convexity::check_derivative;
use crate::space::Search;

const MAX_ROUNDS: usize = 10;
/// A residual is weighed as if it were at least this share of the median one, since a loss may have a cusp at zero.
const MIN_RESIDUAL: f64 = 0.1;
/// A sample whose weight is zero is replaced by one on the current curve, with this share of the largest weight. That
/// keeps the least-squares problem well determined.
const ANCHOR_WEIGHT: f64 = 1e-4;

pub(super) fn fit(span: &SpanSearch, samples: &Samples, norm: &dyn Norm) -> Result<SpanFit> {
    span.run(samples, norm, |search| {
        // The general solver also refuses a wrong derivative. That is a mistake in the norm, and no reason for a local
        // fit.
        for norm in norm.term_norms().iter().chain([&norm]) {
            check_derivative(|r| norm.loss(r), |r| norm.derivative(r), search.problem.scale)?;
        }
        let start = span.fit(samples, &L1)?;
        let SpanFit { mut coefficients, mut solves, mut is_outside_space, .. } = start;
        let mut measure = search.measure(&search.in_local_units(&coefficients));
        if !measure.error.is_finite() {
            return Err(Error::solver(format!("the loss is not finite, near x = {}", short(&span.knots[0]))));
        }
        for _ in (0..MAX_ROUNDS).take_while(|_| !search.is_out_of_time()) {
            let Some(reweighted) = reweighted(search, samples, &coefficients) else { break };
            let Ok(next) = span.fit(&reweighted, &L2) else { break };
            let found = search.measure(&search.in_local_units(&next.coefficients));
            let is_gain = measure.error - found.error > search.optimality.tolerance(found) / 10.0;
            solves += next.solves;
            if found.error < measure.error {
                (coefficients, measure, is_outside_space) = (next.coefficients, found, next.is_outside_space);
            }
            if !is_gain {
                break;
            }
        }
        Ok(SpanFit { coefficients, measure, lower_bound: None, status: Status::Unproven, solves, is_outside_space })
    })
}

/// Samples whose sum of squares has the loss's gradient at these coefficients. `None` if that is zero.
fn reweighted<'a>(search: &Search, samples: &'a Samples, coefficients: &[f64]) -> Option<Samples<'a>> {
    let (problem, mut residuals) = (search.problem, Vec::with_capacity(search.problem.count()));
    let mut values = Vec::with_capacity(problem.count());
    problem.for_each_value(&search.in_local_units(coefficients), |_, target, value| {
        values.push(value);
        residuals.push(target - value);
    });
    let mut sizes: Vec<f64> = residuals.iter().map(|residual| residual.abs()).collect();
    let least = MIN_RESIDUAL * *sizes.select_nth_unstable_by(problem.count() / 2, f64::total_cmp).1;
    let least = least.max(f64::EPSILON * search.problem.scale);
    let weigh = |(observation, residual): (Term, &f64)| {
        let size = residual.abs().max(least).copysign(*residual);
        (norm_of(&observation, search.norm).derivative(size) / size).max(0.0)
    };
    let mut weights: Vec<f64> = problem.observations().zip(&residuals).map(weigh).collect();
    let anchor =
        Some(ANCHOR_WEIGHT * weights.iter().copied().fold(0.0, f64::max)).filter(|anchor| anchor.is_normal())?;
    let (mut y, mut terms) = (Vec::with_capacity(samples.len()), samples.terms().to_vec());
    for (index, (weight, residual)) in weights.iter_mut().zip(residuals).enumerate() {
        let kept = residual * *weight / (*weight + anchor);
        *weight = problem.weight(index) * (*weight + anchor) / anchor;
        match index.checked_sub(samples.len()).map(|term| &mut terms[term]) {
            Some(term) => (term.target, term.weight) = (term.row.sum(coefficients) + kept, *weight),
            None => y.push(search.frame.y(samples.x()[index], values[index] + kept)),
        }
    }
    weights.truncate(samples.len());
    Some(Samples::trusted(Cow::Borrowed(samples.x()), Cow::Owned(y), Some(Cow::Owned(weights))).with_terms(terms))
}
