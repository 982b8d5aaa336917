//! Norms: how residuals add up to an error.

mod curved;
mod minimax;
mod piecewise_linear;

pub use curved::{Huber, L2, Lp};
pub use minimax::Minimax;
pub use piecewise_linear::{L1, Quantile};

use crate::solver::{self, Problem, Solver};

/// A convex loss on residuals `r = target − spline`. The error of a fit is `Σ weight·loss(r)`.
///
/// The loss and its derivative are all that a new norm needs. It then works in every space, objective and window, on a
/// general solver whose cost is linear in the data and which proves its own lower bounds. Those proofs assume that the
/// loss is convex, finite, never negative, and grows on both sides: test that with [`check::norm`](crate::check::norm).
///
/// Residuals are `f64` and in the data's units, whatever the data's float. The methods are called from several threads
/// at once.
pub trait Norm: Sync {
    /// The loss of one residual.
    fn loss(&self, residual: f64) -> f64;

    /// The slope of the loss. At a kink, any slope between the two sides.
    fn derivative(&self, residual: f64) -> f64;

    /// A solver for one span's problem. Override it with a faster one, or if you override
    /// [`accumulate`](Self::accumulate).
    fn solver<'a>(&'a self, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        solver::for_convex_loss(problem, |r| self.loss(r), |r| self.derivative(r))
    }

    /// Adds one sample's loss to a running error, which starts at zero. A weighted sum by default.
    fn accumulate(&self, error: f64, loss: f64, weight: f64) -> f64 {
        error + weight * loss
    }
}

/// The error of these coefficients on a problem's samples.
pub(crate) fn error_of<N: Norm + ?Sized>(problem: &Problem, norm: &N, coefficients: &[f64]) -> f64 {
    let mut error = 0.0;
    problem.for_each_residual(coefficients, |sample, residual| {
        error = norm.accumulate(error, norm.loss(residual), problem.weight(sample));
    });
    error
}

macro_rules! forward_norm {
    ($($pointer:ty),*) => {$(
        impl<N: Norm + ?Sized> Norm for $pointer {
            fn loss(&self, residual: f64) -> f64 {
                (**self).loss(residual)
            }
            fn derivative(&self, residual: f64) -> f64 {
                (**self).derivative(residual)
            }
            fn solver<'a>(&'a self, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
                (**self).solver(problem)
            }
            fn accumulate(&self, error: f64, loss: f64, weight: f64) -> f64 {
                (**self).accumulate(error, loss, weight)
            }
        }
    )*};
}
forward_norm!(&N, Box<N>);
