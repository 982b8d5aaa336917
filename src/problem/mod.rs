//! Objectives: what a fit approaches.

mod continuous;
mod discrete;
mod observed;
mod quadrature;
mod samples;
mod terms;

pub use continuous::Continuous;
pub use discrete::Discrete;
pub use observed::{BinMeans, Slopes};
pub use samples::Samples;

use crate::error::{Error, Result};
use crate::norm::{Norm, is_sum};
use crate::numeric::cubic::Cubic;
use crate::numeric::real::Real;
use crate::solver::Term;
use crate::spline::Spline;

/// A target that can be turned into weighted samples and other linear observations. `T` is the float of the knots and
/// of the fitted spline.
///
/// [`samples`](Self::samples) is called once for each fit, and every window takes its share of the result. The knots
/// passed in are at least two, finite and increasing.
pub trait Objective<T: Real = f64> {
    /// The samples to fit. They must lie within the knots.
    ///
    /// # Errors
    /// Return an error to end the fit with it.
    fn samples(&self, knots: &[f64]) -> Result<Samples<'_>>;

    /// Observations other than a value at a point, on these knots: means, slopes, differences. None by default.
    ///
    /// They join the samples in the error and in its proof. Each window takes those that lie wholly within it. A window
    /// with only slopes takes its level from its neighbours. If it cannot, or a term lies in no window, the fit is
    /// global.
    ///
    /// # Errors
    /// Return an error to end the fit with it.
    fn terms(&self, _knots: &[f64]) -> Result<Vec<Term>> {
        Ok(Vec::new())
    }

    /// The norms that terms may [name](Term::in_norm) in place of the fit's, such as `L2` for a penalty beside data in
    /// `L1`. None by default. All of them, and the fit's, must sum their losses. The mix takes the general solver.
    fn term_norms(&self) -> Vec<&dyn Norm> {
        Vec::new()
    }

    /// The error to report for the fitted spline, if the samples only approximate it. `None` by default, which
    /// reports the error on the samples and terms.
    ///
    /// # Errors
    /// Return an error to end the fit with it.
    fn error(&self, _spline: &Spline<f64>, _norm: &dyn Norm) -> Result<Option<f64>> {
        Ok(None)
    }

    /// The points of the target at which its distance from the spline peaks, as `(x, y)`, if the samples only
    /// approximate it. None by default. The spline may cover a part of the knots.
    ///
    /// A fit of the largest error adds these to its samples until none is further off than they are. Its proof is then
    /// about the target itself.
    ///
    /// # Errors
    /// Return an error to end the fit with it.
    fn peaks(&self, _spline: &Spline<f64>) -> Result<Vec<(f64, f64)>> {
        Ok(Vec::new())
    }

    /// Whether the target repeats from the first knot to the last. False by default.
    ///
    /// The fit's end knots then share their value and slope, and its windows wrap around.
    fn is_periodic(&self) -> bool {
        false
    }
}

/// The objective's samples and terms, checked to lie within the knots. One of them must fix the curve's level, unless
/// `is_pinned` says that the space does.
pub(crate) fn samples_within<'a, T: Real, O: Objective<T> + ?Sized>(
    objective: &'a O,
    knots: &[f64],
    is_pinned: impl FnOnce() -> Result<bool>,
) -> Result<Samples<'a>> {
    let (samples, first, last) = (objective.samples(knots)?, knots[0], knots[knots.len() - 1]);
    let samples = if objective.is_periodic() { samples.folded((first, last))? } else { samples };
    let samples = samples.with_terms(terms::checked(objective.terms(knots)?, knots)?);
    let x = samples.x();
    if x.is_empty() {
        return match samples.terms() {
            [] => Err(Error::TooFewPoints { found: 0 }),
            terms if terms.iter().any(Term::fixes_level) || is_pinned()? => Ok(samples),
            _ => Err(Error::invalid("objective", "slopes and differences leave the curve's level open: add one value")),
        };
    }
    match [0, x.len() - 1].into_iter().find(|&index| !(first..=last).contains(&x[index])) {
        Some(index) => Err(Error::DataOutsideKnots { index, x: x[index], first, last }),
        None => Ok(samples),
    }
}

/// Adds to `error` the loss of a spline on samples that lie within its knots, and on their terms.
pub(crate) fn add_error<N: Norm + ?Sized>(error: f64, spline: &Spline<f64>, samples: &Samples, norm: &N) -> f64 {
    // A sum goes interval by interval, so that shards can give it with the same bits.
    let (is_sum, mut next, error) = (is_sum(norm), 0, terms::add_error(error, spline, samples.terms(), &norm));
    (0..spline.knots().len() - 1).fold(error, |error, interval| match is_sum {
        true => error + add_interval_error(0.0, (spline, interval), (samples, &mut next), norm),
        false => add_interval_error(error, (spline, interval), (samples, &mut next), norm),
    })
}

/// Adds the error of the samples from number `next` on that lie in this interval, and moves `next` past them. The last
/// interval takes all the rest.
pub(crate) fn add_interval_error<N: Norm + ?Sized>(
    mut error: f64,
    (spline, interval): (&Spline<f64>, usize),
    (samples, next): (&Samples, &mut usize),
    norm: &N,
) -> f64 {
    let (knots, values, slopes) = (spline.knots(), spline.values(), spline.slopes());
    let (x, y, h, base) = (samples.x(), samples.y(), knots[interval + 1] - knots[interval], values[interval]);
    // Measured from the left value, so that a large offset does not round the residuals.
    let piece = Cubic::hermite(h, &[0.0, slopes[interval], values[interval + 1] - base, slopes[interval + 1]]);
    while *next < x.len() && (x[*next] < knots[interval + 1] || interval + 2 == knots.len()) {
        let residual = (y[*next] - base) - piece.at((x[*next] - knots[interval]) / h);
        error = norm.accumulate(error, norm.loss(residual), samples.weight(*next));
        *next += 1;
    }
    error
}
