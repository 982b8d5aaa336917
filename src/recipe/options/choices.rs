//! The typed values of options. Each reads and writes the word that the command takes, and serde stores that word.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{Error, Result, short};
use crate::interpolator::Repeats;
use crate::pilot::{Baseline, Law, Part, Scale};
use crate::recipe::parse_length;
use crate::space::Ends;
use crate::window::Sliding;

/// A type with a few values, each of which has a word.
pub(super) trait Words: Copy + PartialEq + 'static {
    const OPTION: &'static str;
    const WORDS: &'static [&'static str];
    /// In the order of the words.
    const ALL: &'static [Self];

    fn word(self) -> &'static str;

    fn parse(word: &str) -> Result<Self> {
        let unknown = || Error::invalid(Self::OPTION, format!("{word:?} is not one of {}", Self::WORDS.join(", ")));
        Self::ALL.iter().copied().find(|choice| choice.word() == word).ok_or_else(unknown)
    }
}

macro_rules! stored_as_text {
    ($($name:ident),*) => {$(
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    )*};
}

macro_rules! words {
    ($($name:ident for $option:literal { $($variant:ident = $word:literal),* })*) => {$(
        impl Words for $name {
            const OPTION: &'static str = $option;
            const WORDS: &'static [&'static str] = &[$($word),*];
            const ALL: &'static [Self] = &[$(Self::$variant),*];

            fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word),*
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(self.word())
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self> {
                Self::parse(word)
            }
        }

        stored_as_text!($name);
    )*};
}

words! {
    Placement for "placement" { Even = "even", Quantile = "quantile", Adaptive = "adaptive" }
    Ends for "ends" { Natural = "natural", Open = "open" }
    Repeats for "repeats" { Error = "error", Mean = "mean", Jump = "jump" }
    ShapeChoice for "shape" { Increasing = "increasing", Decreasing = "decreasing", Convex = "convex", Concave = "concave" }
    NoiseChoice for "noise" { Independent = "independent", Correlated = "correlated", Counts = "counts", Binary = "binary" }
    NanPolicy for "nan_policy" { Raise = "raise", Omit = "omit", Propagate = "propagate" }
    Scale for "scale" { Linear = "linear", Log = "log", LogX = "log-x", LogLog = "log-log" }
    Baseline for "baseline" { Lower = "lower", Upper = "upper" }
    Part for "part" { Whole = "whole", Trend = "trend", Season = "season" }
    Law for "law" { Continuous = "continuous", Counts = "counts", Binary = "binary" }
}

stored_as_text!(NormChoice, SpaceChoice, WindowChoice, SeasonChoice);

/// How knots are spread over the data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    /// Equal distances apart.
    Even,
    /// With equal numbers of points between them.
    Quantile,
    /// Where the [`Pilot`](crate::Pilot) finds that the curve needs them.
    Adaptive,
}

/// The built-in spaces.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum SpaceChoice {
    /// `interpolants:NORM`: the [`Interpolants`](crate::Interpolants) of a norm. `l1-interpolants` is the paper's space,
    /// and `l2-interpolants` are the natural cubic splines.
    Interpolants(NormChoice),
    /// `hermite`: [`Hermite`](crate::Hermite).
    Hermite,
    /// `five-knot`: [`FiveKnots`](crate::FiveKnots).
    FiveKnot,
}

impl FromStr for SpaceChoice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let words =
            "l1-interpolants, l2-interpolants, hermite, five-knot, or interpolants:NORM such as interpolants:lp:1.5";
        let norm: NormChoice = match text {
            "hermite" => return Ok(Self::Hermite),
            "five-knot" => return Ok(Self::FiveKnot),
            "l1-interpolants" => NormChoice::L1,
            "l2-interpolants" => NormChoice::L2,
            _ => text
                .strip_prefix("interpolants:")
                .ok_or_else(|| Error::invalid("space", format!("{text:?} is not one of {words}")))?
                .parse()?,
        };
        if norm.measures_bending() {
            return Ok(Self::Interpolants(norm));
        }
        Err(Error::invalid("space", format!("bending is the integral of one loss, which {norm} is not")))
    }
}

impl fmt::Display for SpaceChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Interpolants(norm @ (NormChoice::L1 | NormChoice::L2)) => write!(formatter, "{norm}-interpolants"),
            Self::Interpolants(norm) => write!(formatter, "interpolants:{norm}"),
            Self::Hermite => formatter.write_str("hermite"),
            Self::FiveKnot => formatter.write_str("five-knot"),
        }
    }
}

/// A shape that the whole curve has, as in [`Shaped`](crate::Shaped).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShapeChoice {
    /// It never falls.
    Increasing,
    /// It never rises.
    Decreasing,
    /// Its slope never falls.
    Convex,
    /// Its slope never rises.
    Concave,
}

/// The kind of noise in y.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoiseChoice {
    /// Each point has its own.
    Independent,
    /// It carries over from each point to the next.
    Correlated,
    /// That of [`Law::Counts`].
    Counts,
    /// That of [`Law::Binary`].
    Binary,
}

/// What becomes of a point that holds a NaN.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NanPolicy {
    /// The fit fails.
    Raise,
    /// The point is left out.
    Omit,
    /// The result has no curve.
    Propagate,
}

/// The knots that a user asks for. Serde stores a count or a list.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum KnotChoice {
    /// This many, spread as the [`Placement`] says.
    Count(usize),
    /// At these x.
    At(Vec<f64>),
}

impl FromStr for KnotChoice {
    type Err = Error;

    /// Reads a count, such as `9`, or places, such as `0,2.5,10`.
    fn from_str(text: &str) -> Result<Self> {
        text.trim().parse().map(Self::Count).or_else(|_| numbers("knots", text).map(Self::At))
    }
}

impl fmt::Display for KnotChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => write!(formatter, "{count}"),
            Self::At(knots) => formatter.write_str(&listed(knots)),
        }
    }
}

/// The built-in norms.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum NormChoice {
    /// `l1`.
    L1,
    /// `l2`.
    L2,
    /// `minimax`.
    Minimax,
    /// `huber:DELTA`.
    Huber(f64),
    /// `lp:P`.
    Lp(f64),
    /// `quantile:TAU[,TAU…]`. Each gives a curve, in ascending order.
    Quantiles(Vec<f64>),
}

impl NormChoice {
    pub(super) fn sorted(mut self) -> Self {
        if let Self::Quantiles(taus) = &mut self {
            taus.sort_by(f64::total_cmp);
            taus.dedup();
        }
        self
    }

    /// The quantiles to fit, if the norm is one of those. L1 is the median.
    pub(crate) fn quantiles(&self) -> Option<&[f64]> {
        match self {
            Self::L1 => Some(&[0.5]),
            Self::Quantiles(taus) => Some(taus),
            _ => None,
        }
    }

    pub(crate) fn gives_several_curves(&self) -> bool {
        self.quantiles().is_some_and(|taus| taus.len() > 1)
    }

    /// Whether it is one loss that can be integrated.
    pub(crate) fn measures_bending(&self) -> bool {
        *self != Self::Minimax && !self.gives_several_curves()
    }

    /// The word for each curve's norm.
    pub(crate) fn names(&self) -> Vec<String> {
        match self {
            Self::Quantiles(taus) => taus.iter().map(|&tau| Self::Quantiles(vec![tau]).to_string()).collect(),
            _ => vec![self.to_string()],
        }
    }
}

impl FromStr for NormChoice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (kind, mut parameters) = match text.split_once(':') {
            Some((kind, list)) => (kind, numbers("norm", list)?),
            None => (text, Vec::new()),
        };
        parameters.dedup();
        let norm = match (kind.to_lowercase().as_str(), &parameters[..]) {
            ("l1", []) => Self::L1,
            ("l2", []) => Self::L2,
            ("minimax", []) => Self::Minimax,
            ("huber", &[delta]) => Self::Huber(delta),
            ("lp", &[p]) => Self::Lp(p),
            ("quantile", [_, ..]) => Self::Quantiles(parameters).sorted(),
            _ => return Err(Error::invalid("norm", "use l1, l2, quantile:TAU[,TAU…], huber:DELTA, lp:P or minimax")),
        };
        // Building the norms checks their parameters.
        norm.norms()?;
        Ok(norm)
    }
}

impl fmt::Display for NormChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::L1 => formatter.write_str("l1"),
            Self::L2 => formatter.write_str("l2"),
            Self::Minimax => formatter.write_str("minimax"),
            Self::Huber(delta) => write!(formatter, "huber:{}", short(delta)),
            Self::Lp(p) => write!(formatter, "lp:{}", short(p)),
            Self::Quantiles(taus) => write!(formatter, "quantile:{}", listed(taus)),
        }
    }
}

/// The built-in windows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum WindowChoice {
    /// `global`: all knots at once.
    Global,
    /// A size and how many knots are kept, as in `7-3`. A size alone keeps one.
    Sliding(Sliding),
}

impl FromStr for WindowChoice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (size, keep) = text.split_once('-').unwrap_or((text, "1"));
        match (size.parse(), keep.parse()) {
            _ if text == "global" => Ok(Self::Global),
            (Ok(size), Ok(keep)) => Sliding::new(size, keep).map(Self::Sliding),
            _ => Err(Error::invalid("window", "use global, a size such as 7, or a size and a number kept such as 7-3")),
        }
    }
}

impl fmt::Display for WindowChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Global => formatter.write_str("global"),
            Self::Sliding(sliding) => write!(formatter, "{}-{}", sliding.size(), sliding.keep()),
        }
    }
}

/// What a user knows of the data's season.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum SeasonChoice {
    /// `none`: no season is looked for.
    Absent,
    /// The data repeats after this length.
    Period(f64),
}

impl FromStr for SeasonChoice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text == "none" { Ok(Self::Absent) } else { parse_length("season", text).map(Self::Period) }
    }
}

impl fmt::Display for SeasonChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent => formatter.write_str("none"),
            Self::Period(period) => formatter.write_str(&short(period)),
        }
    }
}

fn numbers(option: &'static str, list: &str) -> Result<Vec<f64>> {
    let number =
        |text: &str| text.trim().parse().map_err(|_| Error::invalid(option, format!("{text:?} is not a number")));
    list.split(',').map(number).collect()
}

fn listed(numbers: &[f64]) -> String {
    numbers.iter().map(short).collect::<Vec<_>>().join(",")
}
