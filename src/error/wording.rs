//! The words of an error, in parts that a front end can show in its own terms.

use std::fmt;

use super::{Error, short};

/// A part of a message. The command shows an option as its flag, and Python shows an x as a date if x is dates.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Fragment {
    /// Plain words.
    Text(String),
    /// The name of an option of [`Settings`](crate::recipe::Settings).
    OptionName(&'static str),
    /// A place on the x axis.
    X(f64),
}

impl fmt::Display for Fragment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => formatter.write_str(text),
            Self::OptionName(name) => write!(formatter, "`{name}`"),
            Self::X(x) => formatter.write_str(&short(x)),
        }
    }
}

impl From<&str> for Fragment {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Fragment {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

/// A list of fragments, from text and other fragments.
macro_rules! phrase {
    ($($part:expr),* $(,)?) => { vec![$($crate::error::Fragment::from($part)),*] };
}
pub(crate) use phrase;

pub(crate) fn joined(fragments: &[Fragment]) -> String {
    fragments.iter().map(Fragment::to_string).collect()
}

/// What the library knows of an [`Error::Invalid`] beyond its text. These cases have no variants of their own, because
/// released programs match them as `Invalid`.
#[derive(Debug, Clone, PartialEq)]
pub enum Detail {
    None,
    /// The reason, which names options or places.
    Phrase(Box<[Fragment]>),
    /// The general solver cannot bound this norm. A fit then runs a local search.
    UnboundableNorm,
}

impl Error {
    /// The message in parts. Written one after another, they are the error's `Display`.
    pub fn fragments(&self) -> Vec<Fragment> {
        use Fragment::X;
        match *self {
            Self::NotFinite { input, index, value } => {
                phrase![format!("{input}[{index}] is {}, not a finite number", short(&value))]
            }
            Self::UnequalLengths { input, expected, found } => {
                phrase![format!("unequal lengths: {input} has {found} entries, not {expected}")]
            }
            Self::NegativeWeight { index, value } => {
                phrase![format!("weights[{index}] is negative ({})", short(&value))]
            }
            Self::BadStandardError { index, value } => phrase![
                format!("errors[{index}] is {}", short(&value)),
                ", but a standard error must be positive, and its weight finite"
            ],
            Self::AllWeightsZero => phrase!["all weights are zero"],
            Self::TooFewPoints { found } => {
                phrase![format!("the data has fewer than two distinct x (of positive weight): found {found}")]
            }
            Self::TooFewKnots { found } => phrase![format!("a spline needs at least two knots: found {found}")],
            Self::KnotsOutOfOrder { index, value, previous } => {
                phrase![format!("knots out of order: knots[{index}] = "), X(value), " is not above ", X(previous)]
            }
            Self::DataOutsideKnots { index, x, first, last } => {
                phrase![
                    format!("x[{index}] = "),
                    X(x),
                    " lies outside the knots, which span [",
                    X(first),
                    ", ",
                    X(last),
                    "]"
                ]
            }
            Self::RepeatedX { index, earlier, x } => phrase![
                format!("repeated x: x[{index}] = "),
                X(x),
                format!(" repeats x[{earlier}], and an interpolant has one value there unless "),
                Fragment::OptionName("repeats"),
                " is mean or jump"
            ],
            Self::Unsorted { index, x, previous } => {
                phrase![format!("a stream must be sorted: x[{index}] = "), X(x), " comes after ", X(previous)]
            }
            Self::FunctionNotFinite { x, value } => {
                phrase![format!("the function is {} at x = ", short(&value)), X(x), ", not a finite number"]
            }
            Self::FunctionTooRough { x } => phrase!["the function is too rough to integrate near x = ", X(x)],
            Self::OutsideDomain { x, first, last } => [
                phrase!["x = ", X(x), " lies outside the spline's domain [", X(first), ", ", X(last)],
                phrase!["], and no extrapolation was chosen"],
            ]
            .concat(),
            Self::Invalid { name, detail: Detail::Phrase(ref reason), .. } => {
                [&phrase![format!("invalid {name}: ")][..], reason].concat()
            }
            Self::Invalid { name, ref reason, .. } => phrase![format!("invalid {name}: {reason}")],
            Self::UncoveredKnot { knot, x } => {
                phrase![format!("the window strategy leaves knot {knot} (x = "), X(x), ") uncovered"]
            }
            Self::Infeasible { from, to } => phrase![
                "contradictory constraints: no spline of the space meets them all between x = ",
                X(from),
                " and x = ",
                X(to)
            ],
            Self::Solver { ref reason } => phrase![format!("the solver failed: {reason}")],
            Self::Overflow { x } => {
                phrase!["the numbers near x = ", X(x), " overflow the float type: rescale the data"]
            }
            Self::Interrupted => phrase!["the fit was interrupted"],
            Self::DamagedFile { ref reason } => phrase![format!("damaged spline file: {reason}")],
            Self::NewerFormat { found, supported } => phrase![format!(
                "the spline was saved in format {found}, newer than format {supported}: upgrade l1spline to read it"
            )],
        }
    }

    /// An [`Error::Invalid`] whose reason names options or places.
    pub(crate) fn phrased(name: &'static str, reason: Vec<Fragment>) -> Self {
        Self::Invalid { name, reason: joined(&reason), detail: Detail::Phrase(reason.into()) }
    }

    pub(crate) fn unboundable_norm(reason: String) -> Self {
        Self::Invalid { name: "norm", reason, detail: Detail::UnboundableNorm }
    }

    pub(crate) fn is_unboundable_norm(&self) -> bool {
        matches!(self, Self::Invalid { detail: Detail::UnboundableNorm, .. })
    }
}
