//! x
mod approximator;
mod cubic;
mod error;
mod interpolator;
mod norm;
mod options;
mod problem;
mod real;
mod report;
pub mod solver;
mod space;
mod spline;
mod window;

pub use approximator::Approximator;
pub use error::{Error, Result};
pub use interpolator::{Interpolator, interpolate};
pub use norm::{Huber, L1, L2, Lp, Minimax, Norm, Quantile};
pub use problem::{Discrete, Objective, Samples};
pub use real::Real;
pub use report::{Criterion, Fit, Report, Status};
pub use solver::Constraint;
pub use space::{Candidate, Hermite, Interpolants, Search, Space};
pub use spline::{Extrapolation, Extremum, ExtremumKind, PiecewisePolynomial, Spline, Stretch};
pub use window::{Estimate, Global, Sliding, Span, Window};
