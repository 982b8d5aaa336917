//! Objectives: what a fit approaches.

mod discrete;
mod samples;

pub use discrete::Discrete;
pub use samples::Samples;

use crate::cubic::Cubic;
use crate::error::Result;
use crate::norm::Norm;
use crate::real::Real;
use crate::spline::Spline;

/// A target that can be turned into weighted samples. `T` is the float of the knots and of the fitted spline.
///
/// [`samples`](Self::samples) is called once for each fit, and every window takes its share of the result. The knots
/// passed in are at least two, finite and increasing.
pub trait Objective<T: Real = f64> {
    /// The samples to fit. They must lie within the knots.
    fn samples(&self, knots: &[f64]) -> Result<Samples<'_>>;

    /// The error to report for the fitted spline, if the samples only approximate it. `None` by default, which
    /// reports the error on the samples.
    fn error(&self, _spline: &Spline<f64>, _norm: &dyn Norm) -> Result<Option<f64>> {
        Ok(None)
    }
}

/// Adds to `error` the loss of a spline on samples that lie within its knots.
pub(crate) fn add_error<N: Norm + ?Sized>(mut error: f64, spline: &Spline<f64>, samples: &Samples, norm: &N) -> f64 {
    let (knots, values, slopes) = (spline.knots(), spline.values(), spline.slopes());
    let (x, y, mut sample) = (samples.x(), samples.y(), 0);
    for interval in 0..knots.len() - 1 {
        let (h, base) = (knots[interval + 1] - knots[interval], values[interval]);
        // Measured from the left value, so that a large offset does not round the residuals.
        let piece = Cubic::hermite(h, &[0.0, slopes[interval], values[interval + 1] - base, slopes[interval + 1]]);
        while sample < x.len() && (x[sample] < knots[interval + 1] || interval + 2 == knots.len()) {
            let residual = (y[sample] - base) - piece.at((x[sample] - knots[interval]) / h);
            error = norm.accumulate(error, norm.loss(residual), samples.weight(sample));
            sample += 1;
        }
    }
    error
}
