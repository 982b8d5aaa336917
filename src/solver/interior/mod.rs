//! Mehrotra's predictor-corrector interior-point method, for linear and quadratic programs on any number of knots.
//!
//! Every sample, penalty and constraint is a *row* `aᵢ` with a target `yᵢ`, and the program is
//!
//! ```text
//! minimise q(c) + Σ (aboveᵢ·excessᵢ + belowᵢ·shortfallᵢ)
//! subject to yᵢ − aᵢ·c = excessᵢ − shortfallᵢ,    excessᵢ ≥ 0,    shortfallᵢ ≥ 0.
//! ```
//!
//! An infinite cost `above` or `below` makes that side a constraint. The term `q` is zero for a pinball loss, a convex
//! quadratic for a Newton step, and the largest residual for minimax.
//!
//! Eliminating each row's own variables (`cell.rs`) leaves the normal matrix `Σ stiffnessᵢ·aᵢ·aᵢᵀ`. A row touches at
//! most three knots, so that matrix is banded, and an iteration takes linear time. To save memory, only three numbers
//! are kept for each row, and their steps are recomputed in each of an iteration's four passes (`visitors.rs`).
//!
//! Rows on an interval's bend, such as those of convexity, are kept out of that matrix: see `banded/riccati.rs`.
//!
//! Invariants:
//!
//! - The program is scaled so that an interval's samples weigh about 1 in all, and the targets are about 1.
//! - Passes are cut into tasks that depend on the problem alone, so sums round alike on any number of threads.
//! - The best iterate is returned, which need not be the last. Its multipliers prove nothing until they are certified.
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
