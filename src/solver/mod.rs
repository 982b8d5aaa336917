//! What a [`Norm`](crate::Norm) needs to bring its own solver.
//!
//! The built-in kernels live here too. They work on slices, and know nothing of windows or objectives.

pub(crate) mod banded;
mod certificate;
mod constraint;
mod exchange;
mod interior;
pub(crate) mod interpolation;
pub(crate) mod kernels;
pub(crate) mod newton;
mod pieces;
mod problem;
pub(crate) mod quadratic;
mod simplex;
mod term;
mod ties;

pub use constraint::Constraint;
pub use problem::{Problem, Row};
pub use term::Term;

use crate::error::Result;

/// Minimises one norm on one [`Problem`], under constraints that change from call to call.
///
/// A search over a union of cones makes many calls on the same solver, each with a few constraints changed. The
/// framework recomputes the error of whatever it returns to the user, and checks it against the constraints. It takes
/// a lower bound on trust, unless that is above the error of the solver's own answer.
pub trait Solver {
    /// Writes the best coefficients that meet `constraints`; there are [`Problem::unknowns`] of them.
    ///
    /// Some constraints may have no bounds: they only hold a place in the list.
    ///
    /// # Errors
    /// Return an error to end the fit with it.
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome>;

    /// Says how much the next solves need. One may stop once its bound is within the share `gap` of its error, or above
    /// `cutoff`. Until this is called, and with a gap of zero, they should be as exact as they can. Optional.
    fn aim(&mut self, _gap: f64, _cutoff: f64) {}

    /// Keeps the state of the last solve under a small number, replacing what was there. Optional.
    fn save(&mut self, _slot: usize) {}

    /// Returns to a saved state, because the next solve resembles that one. Optional.
    fn restore(&mut self, _slot: usize) {}

    /// A much quicker solver of a slightly easier problem: its bounds hold for this one, and its coefficients meet the
    /// constraints. A search asks for it after its first solve, and uses it far from the optimum. Optional.
    fn relaxation(&mut self) -> Option<&mut dyn Solver> {
        None
    }
}

/// How one [`Solver::solve`] ended.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// The coefficients meet the constraints, and no others that do have an error below this bound. It may be weak.
    Bounded(f64),
    /// The coefficients meet the constraints and are the solver's best, without a proof.
    Unproven,
    /// No coefficients meet the constraints.
    Infeasible,
    /// The solve stopped at this bound, which is above the [cutoff](Solver::aim). The coefficients mean nothing.
    CutOff(f64),
}

impl Outcome {
    fn raised(self, by: f64) -> Self {
        if let Self::Bounded(bound) = self { Self::Bounded(bound + by) } else { self }
    }
}

/// A loss, as the kernels that are not compiled for each one see it.
pub(crate) trait ConvexLoss {
    fn value_at(&self, residual: f64) -> f64;
    fn slope_at(&self, residual: f64) -> f64;
}

/// The pinball loss: `above·r` for `r ≥ 0`, and `−below·r` otherwise.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pinball {
    pub above: f64,
    pub below: f64,
}

impl Pinball {
    pub const L1: Self = Self { above: 1.0, below: 1.0 };

    /// The most that `Σ w·|r|` can be with this error.
    fn absolute_error(self, error: f64) -> f64 {
        error / self.above.min(self.below)
    }
}

/// A fixed pseudo-random number in (0, 1).
pub(crate) fn scatter(index: usize) -> f64 {
    let mut bits = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ (bits >> 31)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    ((bits >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}
