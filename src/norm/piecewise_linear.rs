//! The norms that are linear programs, and run on the fast kernel.

use super::Norm;
use crate::error::{Result, check_parameter};
use crate::solver::{Pinball, Problem, Solver, kernels};

/// `Σ w·|r|`: the curve follows the median, and ignores outliers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct L1;

impl Norm for L1 {
    #[inline]
    fn loss(&self, residual: f64) -> f64 {
        residual.abs()
    }

    #[inline]
    fn derivative(&self, residual: f64) -> f64 {
        residual.signum()
    }

    fn degree(&self) -> Option<f64> {
        Some(1.0)
    }

    fn solver_reads_terms(&self) -> bool {
        true
    }

    fn solver<'a>(&'a self, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        kernels::for_pinball(problem, Pinball::L1)
    }
}

/// `Σ w·2·max(τ·r, (τ − 1)·r)`: a share τ of the data lies below the curve. At τ = 0.5 it is [`L1`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quantile(pub(crate) Pinball);

impl Quantile {
    /// The loss whose fit has a share `tau` of the points below it.
    ///
    /// # Errors
    /// `tau` is not strictly between 0 and 1.
    pub fn new(tau: f64) -> Result<Self> {
        check_parameter("quantile", tau, tau > 0.0 && tau < 1.0, "strictly between 0 and 1")?;
        Ok(Self(Pinball { above: 2.0 * tau, below: 2.0 * (1.0 - tau) }))
    }

    /// The share of the data that lies below the curve.
    pub fn tau(&self) -> f64 {
        self.0.above / 2.0
    }
}

impl Norm for Quantile {
    #[inline]
    fn loss(&self, residual: f64) -> f64 {
        residual * self.derivative(residual)
    }

    #[inline]
    fn derivative(&self, residual: f64) -> f64 {
        if residual >= 0.0 { self.0.above } else { -self.0.below }
    }

    fn degree(&self) -> Option<f64> {
        Some(1.0)
    }

    fn solver_reads_terms(&self) -> bool {
        true
    }

    fn solver<'a>(&'a self, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        kernels::for_pinball(problem, self.0)
    }
}
