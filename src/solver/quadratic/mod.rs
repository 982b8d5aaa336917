//! Quadratic programs on a band: least squares, projections, and the steps of Newton's method.

mod active_set;
mod least_squares;
mod sides;
mod step;

pub(super) use active_set::ActiveSet;
pub(super) use least_squares::LeastSquares;
pub(super) use sides::{BROKEN, MAX_UNKNOWNS, Sides};
pub(crate) use step::nearest_feasible;
pub(super) use step::{Step, minimise};
