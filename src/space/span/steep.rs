//! Fits a high power of the residuals, whose sum would overflow or underflow `f64`, by rescaling them.
//!
//! The unit is the minimax error, which is the least possible largest residual. In that unit no loss at the optimum is
//! far above 1.

use super::exact::{SpanFit, SpanSearch};
use crate::error::Result;
use crate::norm::{Minimax, Norm};
use crate::problem::Samples;
use crate::proof::Measure;
use crate::solver::Term;

/// A loss that grows with a higher power of the residual counts as steep: errors within one search would differ too
/// widely for its tolerances.
const MAX_DEGREE: f64 = 16.0;
/// A loss also counts as steep if its value at the data's spread lies more than this many powers of two from 1, and so
/// could overflow.
const MAX_BINARY_EXPONENT: f64 = 800.0;

pub(super) fn degree_out_of_range(norm: &dyn Norm, samples: &Samples) -> Option<f64> {
    let degree = norm.degree().filter(|&degree| degree > 1.0 && norm.term_norms().is_empty())?;
    let targets = || samples.y().iter().copied().chain(samples.terms().iter().map(Term::target));
    let first = targets().next()?;
    let spread = targets().fold(0.0, |size: f64, y| size.max((y - first).abs()));
    (spread > 0.0 && (degree > MAX_DEGREE || degree * spread.log2().abs() > MAX_BINARY_EXPONENT)).then_some(degree)
}

/// `unit` times the loss of `residual / unit`. It goes on straight beyond `edge` units, which keeps it finite, and can
/// only lower it.
struct Rescaled<'a> {
    norm: &'a dyn Norm,
    unit: f64,
    edge: f64,
}

impl Norm for Rescaled<'_> {
    fn loss(&self, residual: f64) -> f64 {
        let (scaled, near) = (residual / self.unit, (residual / self.unit).clamp(-self.edge, self.edge));
        let beyond = if scaled == near { 0.0 } else { self.norm.derivative(near) * (scaled - near) };
        self.unit * (self.norm.loss(near) + beyond)
    }

    fn derivative(&self, residual: f64) -> f64 {
        self.norm.derivative((residual / self.unit).clamp(-self.edge, self.edge))
    }

    fn accumulate(&self, error: f64, loss: f64, weight: f64) -> f64 {
        self.norm.accumulate(error, loss, weight)
    }
}

pub(super) fn fit(span: &SpanSearch, samples: &Samples, norm: &dyn Norm, degree: f64) -> Result<SpanFit> {
    let minimax = span.fit(samples, &Minimax)?;
    let unit = minimax.measure.error;
    if span.run(samples, &Minimax, |search| Ok(unit <= search.optimality.resolution))? {
        return Ok(SpanFit { measure: Measure { error: 0.0, trimmed: 0.0 }, lower_bound: Some(0.0), ..minimax });
    }
    // Beyond the edge, one sample costs more than the whole minimax fit. So the optimum has none there.
    let weights =
        || (0..samples.len()).map(|index| samples.weight(index)).chain(samples.terms().iter().map(Term::weight));
    let [low, high] = [f64::min, f64::max].map(|pick| pick(norm.loss(1.0), norm.loss(-1.0)));
    let edge =
        (4.0 * high * weights().sum::<f64>() / (low * weights().fold(f64::INFINITY, f64::min))).powf(1.0 / degree);
    let rescaled = Rescaled { norm, unit, edge };
    let mut fit = span.fit(samples, &rescaled)?;
    let start =
        span.run(samples, &rescaled, |search| Ok(search.measure(&search.in_local_units(&minimax.coefficients))))?;
    if start.error < fit.measure.error {
        (fit.coefficients, fit.measure, fit.is_outside_space) = (minimax.coefficients, start, minimax.is_outside_space);
    }
    let restore = |error: f64| (error.ln() + (degree - 1.0) * unit.ln()).exp();
    let measure = Measure { error: restore(fit.measure.error), trimmed: restore(fit.measure.trimmed) };
    Ok(SpanFit { measure, lower_bound: fit.lower_bound.map(restore), solves: fit.solves + minimax.solves, ..fit })
}
