//! The one error type, and the checks that all inputs share.

mod wording;

use wording::Detail;
pub use wording::Fragment;
pub(crate) use wording::{joined, phrase};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What was wrong, and where. Indices count from 0, in the order the caller gave.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}", joined(&self.fragments()))]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text explains its fields")]
pub enum Error {
    /// An entry of the named input is NaN or infinite.
    #[non_exhaustive]
    NotFinite { input: &'static str, index: usize, value: f64 },

    /// The named input is longer or shorter than the one it goes with.
    #[non_exhaustive]
    UnequalLengths { input: &'static str, expected: usize, found: usize },

    /// A weight is below zero.
    #[non_exhaustive]
    NegativeWeight { index: usize, value: f64 },

    /// A standard error is not positive, or so small that its weight overflows.
    #[non_exhaustive]
    BadStandardError { index: usize, value: f64 },

    /// No point counts.
    AllWeightsZero,

    /// A curve needs two distinct x of positive weight.
    #[non_exhaustive]
    TooFewPoints { found: usize },

    /// A spline needs two knots.
    #[non_exhaustive]
    TooFewKnots { found: usize },

    /// A knot is not above the one before it.
    #[non_exhaustive]
    KnotsOutOfOrder { index: usize, value: f64, previous: f64 },

    /// A data point lies beyond the end knots.
    #[non_exhaustive]
    DataOutsideKnots { index: usize, x: f64, first: f64, last: f64 },

    /// Two points to interpolate share an x.
    #[non_exhaustive]
    RepeatedX { index: usize, earlier: usize, x: f64 },

    /// A point of a stream lies before the one that preceded it.
    #[non_exhaustive]
    Unsorted { index: usize, x: f64, previous: f64 },

    /// The function to fit is NaN or infinite at `x`.
    #[non_exhaustive]
    FunctionNotFinite { x: f64, value: f64 },

    /// The function to fit has too much detail between two knots to be integrated.
    #[non_exhaustive]
    FunctionTooRough { x: f64 },

    /// A spline without an [`Extrapolation`](crate::Extrapolation) was asked about a point beyond its knots.
    #[non_exhaustive]
    OutsideDomain { x: f64, first: f64, last: f64 },

    /// An option or parameter is out of range. Plug-ins build it with [`Error::invalid`].
    #[non_exhaustive]
    Invalid {
        name: &'static str,
        reason: String,
        #[doc(hidden)]
        detail: Detail,
    },

    /// No span of the window strategy keeps this knot.
    #[non_exhaustive]
    UncoveredKnot { knot: usize, x: f64 },

    /// No spline of the space meets the constraints.
    #[non_exhaustive]
    Infeasible { from: f64, to: f64 },

    /// A solver failed, or gave an answer that does not check. Plug-ins build it with [`Error::solver`].
    #[non_exhaustive]
    Solver { reason: String },

    /// A result is too large for the float type.
    #[non_exhaustive]
    Overflow { x: f64 },

    /// The caller of [`Interruptible::run`](crate::Interruptible::run) asked for the work to stop.
    Interrupted,

    /// The text is not a whole saved spline.
    #[non_exhaustive]
    DamagedFile { reason: String },

    /// A later release saved this spline.
    #[non_exhaustive]
    NewerFormat { found: u64, supported: u64 },
}

impl Error {
    /// An [`Error::Invalid`]: `name` is the thing at fault.
    pub fn invalid(name: &'static str, reason: impl Into<String>) -> Self {
        Self::Invalid { name, reason: reason.into(), detail: Detail::None }
    }

    /// An [`Error::Solver`].
    pub fn solver(reason: impl Into<String>) -> Self {
        Self::Solver { reason: reason.into() }
    }
}

/// A number for a message: exact, and with an exponent if it would otherwise be long.
pub(crate) fn short(value: &f64) -> String {
    if *value == 0.0 || (1e-5..1e16).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

pub(crate) fn check_finite(input: &'static str, values: &[f64]) -> Result<()> {
    // A scan without an early exit runs in vector lanes.
    if values.iter().fold(true, |all, value| all & value.is_finite()) {
        return Ok(());
    }
    let index = values.iter().take_while(|value| value.is_finite()).count();
    Err(Error::NotFinite { input, index, value: values[index] })
}

pub(crate) fn check_length(input: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::UnequalLengths { input, expected, found }) }
}

pub(crate) fn check_knots(knots: &[f64]) -> Result<()> {
    check_finite("knots", knots)?;
    if knots.len() < 2 {
        return Err(Error::TooFewKnots { found: knots.len() });
    }
    if let Some(before) = knots.windows(2).position(|pair| pair[0] >= pair[1]) {
        return Err(Error::KnotsOutOfOrder { index: before + 1, value: knots[before + 1], previous: knots[before] });
    }
    let last = knots[knots.len() - 1];
    if (last - knots[0]).is_finite() { Ok(()) } else { Err(Error::Overflow { x: last }) }
}

/// Passes `value` through if it is finite and `allowed`; `range` words the rule for the message.
pub(crate) fn check_parameter(name: &'static str, value: f64, allowed: bool, range: &str) -> Result<f64> {
    if allowed && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::invalid(name, format!("{} is not {range}", short(&value))))
    }
}
