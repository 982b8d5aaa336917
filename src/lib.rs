//! Cubic spline fits of data with jumps, outliers and uneven spacing, without the ringing of ordinary splines.
//!
//! The method is the L1 spline fit of Gajny, Gibaru and Nyiri (arXiv 1510.07557). Each window of it is solved to
//! proven optimality.
//!
//! ```
//! let x: Vec<f64> = (0..200).map(f64::from).collect();
//! let mut y: Vec<f64> = x.iter().map(|&x| if x < 120.0 { 1.0 } else { 3.0 }).collect();
//! y[40] = 50.0;
//!
//! let fit = l1spline::fit(&x, &y)?;
//! assert!((fit.spline().eval(40.0)? - 1.0).abs() < 1e-9); // the outlier is ignored
//! assert!((fit.spline().eval(121.0)? - 3.0).abs() < 1e-9); // and the step does not ring
//! assert_eq!(fit.report().status(), l1spline::Status::Optimal);
//! # Ok::<(), l1spline::Error>(())
//! ```
//!
//! [`fit`] fits the data, and proves it. [`denoise`] is the best guess at the curve behind the data. Both rest on a
//! [`Pilot`], which also gives the noise level, the jumps, the outliers, any season and a confidence band, and has
//! [`Dials`].
//!
//! [`recipe::Settings`] takes the options of the command and the Python package, and gives the same results.
//!
//! # Choosing the parts
//!
//! An [`Approximator`] composes four traits. Any choice of each works with any choice of the others, yours included.
//!
//! | trait | says | built in |
//! |---|---|---|
//! | [`Norm`] | how residuals add up | [`L1`], [`L2`], [`Quantile`], [`Huber`], [`Lp`], [`Minimax`] |
//! | [`Space`] | which splines may be chosen | [`Interpolants`], [`OpenInterpolants`], [`Hermite`], [`FiveKnots`], [`Shaped`] |
//! | [`Window`] | which knots are fitted together | [`Sliding`], [`Global`] |
//! | [`Objective`] | what is approached | [`Discrete`], [`Continuous`], [`BinMeans`], [`Slopes`] |
//!
//! It fits on given [`knots`], at once, as a [`Stream`] or in [`Shard`]s. Beside it stand [`Interpolator`] and
//! [`smooth`]. All return a [`Spline`], and a [`Report`] of what is proven about it. Data is `f32` or `f64`: see
//! [`Real`]. Work that runs on an [`Interruptible`] can be stopped.
//!
//! # Features
//!
//! `cli` builds the `l1spline` command, and `minilp` the module `lp`. Both are on by default.

// The command names the library as any other program would.
#[cfg(feature = "cli")]
extern crate self as l1spline;

pub mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod command;
mod error;
mod fit;
mod interpolator;
mod interrupt;
pub mod knots;
#[cfg(feature = "minilp")]
pub mod lp;
mod memory;
mod norm;
mod numeric;
mod pilot;
mod problem;
mod proof;
pub mod recipe;
pub mod solver;
mod space;
mod spline;
mod window;

pub use error::{Error, Fragment, Result};
pub use fit::{Approximator, Shard, Stream, smooth, smooth_quantiles};
pub use interpolator::{Interpolator, interpolate};
pub use interrupt::Interruptible;
pub use norm::{Huber, L1, L2, Lp, Minimax, Norm, Quantile};
pub use numeric::real::Real;
pub use pilot::{Baseline, Change, ChangeKind, Dials, Jump, Law, Part, Pilot, PlainCurve, Scale};
pub use problem::{BinMeans, Continuous, Discrete, Objective, Samples, Slopes};
pub use proof::record::WindowRecord;
pub use proof::report::{Criterion, Fit, Report, Status};
pub use recipe::automatic::{denoise, fit};
pub use solver::{Constraint, Term};
pub use space::{Candidate, Ends, FiveKnots, Hermite, Interpolants, OpenInterpolants, Search, Shaped, Space};
pub use spline::{Extrapolation, Extremum, ExtremumKind, PiecewisePolynomial, Spline, Stretch};
pub use window::{Estimate, Global, Past, Sliding, Span, Window};

/// The manual's code runs with the tests.
#[cfg(doctest)]
#[doc = concat!(include_str!("../README.md"), include_str!("../docs/extending.md"))]
struct Manual;
