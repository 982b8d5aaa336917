//! Quadratic programs on a band: least squares, projections, and the steps of Newton's method.

mod active_set;
mod least_squares;
mod step;

pub(super) use least_squares::LeastSquares;
pub(crate) use step::nearest_feasible;
pub(super) use step::{Step, minimise};
