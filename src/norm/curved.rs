//! The norms whose loss has curvature.

use super::Norm;
use crate::error::{Result, check_parameter};
use crate::solver::{Problem, Solver, kernels};

/// `Σ w·r²`: least squares. It rings at jumps and follows outliers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct L2;

impl Norm for L2 {
    #[inline]
    fn loss(&self, residual: f64) -> f64 {
        residual * residual
    }

    #[inline]
    fn derivative(&self, residual: f64) -> f64 {
        2.0 * residual
    }

    fn solver_reads_terms(&self) -> bool {
        true
    }

    fn solver<'a>(&'a self, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        kernels::for_squares(problem)
    }

    fn degree(&self) -> Option<f64> {
        Some(2.0)
    }
}

/// Huber's loss: `r²/2` for `|r| ≤ δ`, and `δ·(|r| − δ/2)` beyond. Least squares on the noise, L1 on the outliers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Huber {
    delta: f64,
}

impl Huber {
    /// `delta` is in the units of y, and must be positive. About 1.35 standard deviations of the noise is usual.
    ///
    /// # Errors
    /// `delta` is not a positive number.
    pub fn new(delta: f64) -> Result<Self> {
        Ok(Self { delta: check_parameter("Huber threshold", delta, delta > 0.0, "a positive number")? })
    }

    /// The residual at which the loss turns straight.
    pub fn delta(&self) -> f64 {
        self.delta
    }
}

impl Norm for Huber {
    #[inline]
    fn loss(&self, residual: f64) -> f64 {
        let slope = self.derivative(residual);
        slope * (residual - slope / 2.0)
    }

    #[inline]
    fn derivative(&self, residual: f64) -> f64 {
        residual.clamp(-self.delta, self.delta)
    }
}

/// `Σ w·|r|^p`, without the root. [`L1`](super::L1) and [`L2`] are faster at their own exponents.
///
/// A large `p` can take that sum out of the range of `f64`. If it is too small, the fit is still right, and reports
/// the least positive number as its error and no proof. If it is too large, the fit fails.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lp {
    p: f64,
}

impl Lp {
    /// The loss `|r|^p`. For the limit of large `p`, use [`Minimax`](super::Minimax).
    ///
    /// # Errors
    /// `p` is below 1 or not finite.
    pub fn new(p: f64) -> Result<Self> {
        Ok(Self { p: check_parameter("exponent", p, p >= 1.0, "a finite number of at least 1")? })
    }

    /// The exponent.
    pub fn p(&self) -> f64 {
        self.p
    }
}

impl Norm for Lp {
    #[inline]
    fn loss(&self, residual: f64) -> f64 {
        residual.abs().powf(self.p)
    }

    #[inline]
    fn derivative(&self, residual: f64) -> f64 {
        (self.p * residual.abs().powf(self.p - 1.0)).copysign(residual)
    }

    fn degree(&self) -> Option<f64> {
        Some(self.p)
    }
}
