//! A primal-dual interior-point method on a band, for linear and quadratic programs of any length.
//!
//! An iteration is linear in the rows. It keeps three numbers for each, and recomputes their steps in every pass.
//!
//! Reference: Mehrotra, "On the implementation of a primal-dual interior point method" (1992).

mod cell;
mod iterate;
mod linear;
mod program;
mod rows;
mod samples;
mod termination;
mod visitors;

pub(super) use linear::Linear;
pub(super) use program::{Cost, Program};
pub(super) use termination::{Accuracy, minimise};
