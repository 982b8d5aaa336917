//! Options, turned into fits. The command and the Python package are thin layers over this module, so one call
//! here does what they do, with the same bits.
//!
//! ```
//! use l1spline::recipe::Settings;
//!
//! let x: Vec<f64> = (0..300).map(f64::from).collect();
//! let y: Vec<f64> = x.iter().map(|&x| f64::from(x >= 100.0) + 0.1 * (x * x).sin()).collect();
//!
//! // As `l1spline fit --denoise --band 0.95 --min -1`.
//! let settings = Settings::default().with_denoise(true).with_band(0.95).with_min(-1.0);
//! let fitted = settings.fit(&x, &y, None)?;
//! assert!((fitted.fits()[0].spline().eval(200.0)? - 1.0).abs() < 0.05);
//! assert_eq!(fitted.findings().map(|findings| findings.jumps()[0].to), Some(100.0));
//! # Ok::<(), l1spline::Error>(())
//! ```
//!
//! For your own norm, space or window, or for `f32`, compose an [`Approximator`](crate::Approximator) instead.

mod angles;
mod annotating;
pub(crate) mod automatic;
mod chords;
mod curves;
mod fitted;
mod jobs;
mod lengths;
mod method;
mod options;
mod passes;
mod paths;
mod placing;
mod points;
mod shared_knots;
mod tables;
mod taming;

pub use crate::interpolator::Repeats;
pub use angles::Turn;
pub use fitted::{Findings, Fitted};
pub use lengths::{parse_length, seconds_warning};
pub use method::{AnyNorm, AnySpace};
pub use options::{
    Ignored, Job, KnotChoice, NanPolicy, NoiseChoice, NormChoice, OptionSpec, Placement, SeasonChoice, Settings,
    ShapeChoice, SpaceChoice, Value, ValueKind, WindowChoice,
};
pub use paths::FittedPath;
pub use taming::Swing;
