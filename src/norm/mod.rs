//! Norms: how residuals add up to an error.

mod bending;
mod curved;
mod minimax;
mod mixed;
mod piecewise_linear;

pub(crate) use bending::{Bending, ConvexBending};
pub use curved::{Huber, L2, Lp};
pub use minimax::Minimax;
pub(crate) use mixed::{Mixed, norm_of};
pub use piecewise_linear::{L1, Quantile};

use crate::solver::{ConvexLoss, Problem, Solver, kernels};

/// A convex loss on residuals `r = target − spline`. The error of a fit is `Σ weight·loss(r)`.
///
/// The loss and its derivative are all that a new norm needs. It then works in every space, objective and window, on a
/// general solver whose cost is linear in the data and which proves its own lower bounds. Those proofs need a
/// loss that is convex, finite and never negative, and the solver tries that on each span. A loss that fails, such as
/// Tukey's biweight, gets a local fit that starts from L1's and is [`Unproven`](crate::Status::Unproven).
/// [`check::norm`](crate::check::norm) tells you which kind yours is. A derivative that disagrees with its loss fails
/// the fit.
///
/// Residuals are `f64` and in the data's units, whatever the data's float. The methods are called from several threads
/// at once.
pub trait Norm: Sync {
    /// The loss of one residual.
    fn loss(&self, residual: f64) -> f64;

    /// The slope of the loss. At a kink, any slope between the two sides.
    fn derivative(&self, residual: f64) -> f64;

    /// A solver for one span's problem. Override it with a faster one, or to have proofs for your own
    /// [`accumulate`](Self::accumulate).
    fn solver<'a>(&'a self, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        general_solver(self, problem)
    }

    /// Whether the [`solver`](Self::solver) minimises and bounds the error of [`Problem::terms`] as well as that of the
    /// rows. False by default. A problem with terms then goes to the general solver, and never to yours.
    fn solver_reads_terms(&self) -> bool {
        false
    }

    /// Adds one sample's loss to a running error, which starts at zero. A weighted sum by default.
    fn accumulate(&self, error: f64, loss: f64, weight: f64) -> f64 {
        error + weight * loss
    }

    /// [Accumulates](Self::accumulate) the loss of many residuals, whose weights are 1 if none are given. One call
    /// then serves them all, with the loss inlined. There is no need to override it.
    fn accumulate_all(&self, error: f64, residuals: &[f64], weights: Option<&[f64]>) -> f64 {
        let add = |error: f64, (&residual, &weight): (&f64, &f64)| self.accumulate(error, self.loss(residual), weight);
        match weights {
            Some(weights) => residuals.iter().zip(weights).fold(error, add),
            None => residuals.iter().fold(error, |error, residual| add(error, (residual, &1.0))),
        }
    }

    /// The `p` for which `loss(k·r) = k^p·loss(r)` for every `k > 0`, if there is one. A fit then measures residuals in
    /// a unit that keeps a steep loss within the range of `f64`. None by default.
    fn degree(&self) -> Option<f64> {
        None
    }

    /// The norms that terms can name in place of this one. Only the library's own wrapper has any.
    #[doc(hidden)]
    fn term_norms(&self) -> &[&dyn Norm] {
        &[]
    }
}

impl<N: Norm + ?Sized> ConvexLoss for N {
    fn value_at(&self, residual: f64) -> f64 {
        self.loss(residual)
    }

    fn slope_at(&self, residual: f64) -> f64 {
        self.derivative(residual)
    }
}

fn general_solver<'a, N: Norm + ?Sized>(norm: &'a N, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
    kernels::for_convex_loss(problem, |r| norm.loss(r), |r| norm.derivative(r), is_sum(norm))
}

/// The norm's own solver, unless that would ignore a part of the problem.
pub(crate) fn solver_for<'a>(norm: &'a dyn Norm, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
    if problem.terms().is_empty() || norm.solver_reads_terms() {
        norm.solver(problem)
    } else {
        general_solver(norm, problem)
    }
}

/// Whether the error is the weighted sum of the losses, as far as trials over many sizes can tell.
pub(crate) fn is_sum<N: Norm + ?Sized>(norm: &N) -> bool {
    let adds = |error: f64, loss: f64, weight: f64| {
        (norm.accumulate(error, loss, weight) - (error + weight * loss)).abs()
            <= 4.0 * f64::EPSILON * (error + weight * loss)
    };
    (-25..=25)
        .map(|power| 16f64.powi(power))
        .all(|loss| adds(0.0, loss, 1.0) && adds(3.0 * loss, loss, 0.3) && adds(1.0, loss, 7.0))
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
            fn solver_reads_terms(&self) -> bool {
                (**self).solver_reads_terms()
            }
            fn accumulate(&self, error: f64, loss: f64, weight: f64) -> f64 {
                (**self).accumulate(error, loss, weight)
            }
            fn accumulate_all(&self, error: f64, residuals: &[f64], weights: Option<&[f64]>) -> f64 {
                (**self).accumulate_all(error, residuals, weights)
            }
            fn degree(&self) -> Option<f64> {
                (**self).degree()
            }
            fn term_norms(&self) -> &[&dyn Norm] {
                (**self).term_norms()
            }
        }
    )*};
}
forward_norm!(&N, Box<N>);
