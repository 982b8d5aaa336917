//! Quadratic programs with a banded Hessian `H`: least squares, projections, and the steps of Newton's method.
//!
//! ```text
//! minimise ½·dᵀ·H·d + g·d    subject to linear constraints on origin + d.
//! ```
//!
//! `step.rs` first tries the unconstrained minimum, by a banded Cholesky factorisation. If that breaks a constraint,
//! small problems go to Goldfarb and Idnani's dual active-set method (`active_set.rs`, `sides.rs`). Large ones, and any
//! on which that fails, go to the interior-point method.
//!
//! `least_squares.rs` uses a QR factorisation instead where there are no inequalities, since the normal equations would
//! square the condition number.
//!
//! Invariant: a multiplier is positive at a lower bound and negative at an upper one, so that `H·d + g = Σ
//! multiplier·row`.

mod active_set;
mod least_squares;
mod sides;
mod step;

pub(super) use active_set::ActiveSet;
pub(super) use least_squares::LeastSquares;
pub(super) use sides::{BROKEN, MAX_UNKNOWNS, Sides};
pub(crate) use step::nearest_feasible;
pub(super) use step::{Step, minimise};
