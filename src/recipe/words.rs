//! The words that options take, and what they mean.

use crate::error::{Error, Result, short};
use crate::pilot::{Baseline, Law, Part, Scale};
use crate::window::Sliding;

/// An option whose value is one of a few words.
pub(super) trait Choice: Copy + PartialEq + 'static {
    const WORDS: &'static [(&'static str, Self)];

    fn parse(option: &'static str, word: &str) -> Result<Self> {
        Self::WORDS.iter().find(|known| known.0 == word).map(|known| known.1).ok_or_else(|| {
            let words: Vec<&str> = Self::WORDS.iter().map(|known| known.0).collect();
            Error::invalid(option, format!("{word:?} is not one of {}", words.join(", ")))
        })
    }

    fn word(self) -> &'static str {
        Self::WORDS.iter().find(|known| known.1 == self).map_or("", |known| known.0)
    }
}

macro_rules! choices {
    ($($name:ident { $($word:literal => $variant:ident),* })*) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(super) enum $name {
            $($variant),*
        }

        impl Choice for $name {
            const WORDS: &'static [(&'static str, Self)] = &[$(($word, Self::$variant)),*];
        }
    )*};
}

choices! {
    Placement { "even" => Even, "quantile" => Quantile, "adaptive" => Adaptive }
    SpaceChoice { "l1-interpolants" => L1Interpolants, "l2-interpolants" => L2Interpolants, "hermite" => Hermite, "five-knot" => FiveKnot }
    ShapeChoice { "increasing" => Increasing, "decreasing" => Decreasing, "convex" => Convex, "concave" => Concave }
    NoiseChoice { "independent" => Independent, "correlated" => Correlated, "counts" => Counts, "binary" => Binary }
    NanPolicy { "raise" => Raise, "omit" => Omit, "propagate" => Propagate }
}

impl Choice for Scale {
    const WORDS: &'static [(&'static str, Self)] =
        &[("linear", Self::Linear), ("log", Self::Log), ("log-x", Self::LogX), ("log-log", Self::LogLog)];
}

/// The word that the option `scale` takes for it.
impl std::fmt::Display for Scale {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.word())
    }
}

/// `continuous`, or the word that the option `noise` takes for it.
impl std::fmt::Display for Law {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Continuous => "continuous",
            Self::Counts => NoiseChoice::Counts.word(),
            Self::Binary => NoiseChoice::Binary.word(),
        })
    }
}

impl Choice for Baseline {
    const WORDS: &'static [(&'static str, Self)] = &[("lower", Self::Lower), ("upper", Self::Upper)];
}

impl Choice for Part {
    const WORDS: &'static [(&'static str, Self)] =
        &[("whole", Self::Whole), ("trend", Self::Trend), ("season", Self::Season)];
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum NormChoice {
    L1,
    L2,
    Minimax,
    Huber(f64),
    Lp(f64),
    /// One or more, in ascending order. Each gives a curve.
    Quantiles(Vec<f64>),
}

impl NormChoice {
    /// It does not check that a parameter is in range: building the norm does that.
    pub fn parse(text: &str) -> Result<Self> {
        let (kind, list) = text.split_once(':').map_or((text, None), |(kind, list)| (kind, Some(list)));
        let number =
            |text: &str| text.trim().parse().map_err(|_| Error::invalid("norm", format!("{text:?} is not a number")));
        let mut parameters =
            list.into_iter().flat_map(|list| list.split(',')).map(number).collect::<Result<Vec<f64>>>()?;
        parameters.sort_by(f64::total_cmp);
        parameters.dedup();
        Ok(match (kind.to_lowercase().as_str(), &parameters[..]) {
            ("l1", []) => Self::L1,
            ("l2", []) => Self::L2,
            ("minimax", []) => Self::Minimax,
            ("huber", &[delta]) => Self::Huber(delta),
            ("lp", &[p]) => Self::Lp(p),
            ("quantile", [_, ..]) => Self::Quantiles(parameters),
            _ => return Err(Error::invalid("norm", "use l1, l2, quantile:TAU[,TAU…], huber:DELTA, lp:P or minimax")),
        })
    }

    /// The quantiles to fit, if the norm is one of those. L1 is the median.
    pub fn quantiles(&self) -> Option<&[f64]> {
        match self {
            Self::L1 => Some(&[0.5]),
            Self::Quantiles(taus) => Some(taus),
            _ => None,
        }
    }

    /// The word for each curve's norm.
    pub fn names(&self) -> Vec<String> {
        let named = |kind: &str, parameter: &f64| format!("{kind}:{}", short(parameter));
        match self {
            Self::L1 => vec!["l1".to_owned()],
            Self::L2 => vec!["l2".to_owned()],
            Self::Minimax => vec!["minimax".to_owned()],
            Self::Huber(delta) => vec![named("huber", delta)],
            Self::Lp(p) => vec![named("lp", p)],
            Self::Quantiles(taus) => taus.iter().map(|tau| named("quantile", tau)).collect(),
        }
    }
}

/// `None` is the global window.
pub(super) fn parse_window(text: &str) -> Result<Option<Sliding>> {
    let (size, keep) = text.split_once('-').unwrap_or((text, "1"));
    match (size.parse(), keep.parse()) {
        _ if text == "global" => Ok(None),
        (Ok(size), Ok(keep)) => Sliding::new(size, keep).map(Some),
        _ => Err(Error::invalid("window", "use global, a size such as 7, or a size and a number kept such as 7-3")),
    }
}
