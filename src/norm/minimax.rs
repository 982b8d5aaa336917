//! The largest residual.

use super::Norm;
use crate::solver::{Problem, Solver, kernels};

/// `max |r|`. As in the limit of [`Lp`](super::Lp), a weight matters only if it is zero.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Minimax;

impl Norm for Minimax {
    #[inline]
    fn loss(&self, residual: f64) -> f64 {
        residual.abs()
    }

    #[inline]
    fn derivative(&self, residual: f64) -> f64 {
        residual.signum()
    }

    fn solver_reads_terms(&self) -> bool {
        true
    }

    fn solver<'a>(&'a self, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        kernels::for_minimax(problem)
    }

    fn accumulate(&self, error: f64, loss: f64, _weight: f64) -> f64 {
        if loss <= error { error } else { loss }
    }
}
