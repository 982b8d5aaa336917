//! The words that options take. The Python package compiles this file too, so it uses nothing but the library.

use std::str::FromStr;

use l1spline::{Error, Global, Huber, L1, L2, Lp, Minimax, Norm, Quantile, Sliding, Window};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Placement {
    Even,
    Quantile,
    Adaptive,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum SpaceChoice {
    L1Interpolants,
    L2Interpolants,
    Hermite,
    FiveKnot,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum ShapeChoice {
    Increasing,
    Decreasing,
    Convex,
    Concave,
}

pub type AnyNorm = Box<dyn Norm + Send>;

/// The kind of norm, and one value of its parameter for each curve to fit.
#[derive(Debug, Clone)]
pub struct NormChoice {
    kind: String,
    parameters: Vec<f64>,
}

impl FromStr for NormChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (kind, list) = text.split_once(':').map_or((text, None), |(kind, list)| (kind, Some(list)));
        let parameter = |text: &str| text.trim().parse().map_err(|_| format!("{text:?} is not a number"));
        let mut parameters =
            list.into_iter().flat_map(|list| list.split(',')).map(parameter).collect::<Result<Vec<f64>, _>>()?;
        parameters.sort_by(f64::total_cmp);
        parameters.dedup();
        let choice = Self { kind: kind.to_lowercase(), parameters };
        choice.norms().map(|_| choice.clone()).map_err(|failure| failure.to_string())
    }
}

impl NormChoice {
    /// The quantiles to fit, in ascending order, if the norm is one of those. L1 is the median.
    pub fn quantiles(&self) -> Option<&[f64]> {
        match self.kind.as_str() {
            "l1" => Some(&[0.5]),
            "quantile" => Some(&self.parameters),
            _ => None,
        }
    }

    /// Each norm, with its name.
    pub fn norms(&self) -> l1spline::Result<Vec<(String, AnyNorm)>> {
        let named = |parameter: f64| format!("{}:{}", self.kind, exact(parameter));
        Ok(match (self.kind.as_str(), &self.parameters[..]) {
            ("l1", []) => vec![(self.kind.clone(), Box::new(L1))],
            ("l2", []) => vec![(self.kind.clone(), Box::new(L2))],
            ("minimax", []) => vec![(self.kind.clone(), Box::new(Minimax))],
            ("huber", &[delta]) => vec![(named(delta), Box::new(Huber::new(delta)?))],
            ("lp", &[p]) => vec![(named(p), Box::new(Lp::new(p)?))],
            ("quantile", taus @ [_, ..]) => taus
                .iter()
                .map(|&tau| Ok((named(tau), Box::new(Quantile::new(tau)?) as _)))
                .collect::<l1spline::Result<_>>()?,
            _ => return Err(Error::invalid("norm", "use l1, l2, quantile:TAU[,TAU…], huber:DELTA, lp:P or minimax")),
        })
    }
}

/// No sliding window means the global one.
#[derive(Debug, Clone, Copy)]
pub struct WindowChoice(pub Option<Sliding>);

impl FromStr for WindowChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (size, keep) = text.split_once('-').unwrap_or((text, "1"));
        match (size.parse(), keep.parse()) {
            _ if text == "global" => Ok(Self(None)),
            (Ok(size), Ok(keep)) => Sliding::new(size, keep).map(Some).map(Self).map_err(|failure| failure.to_string()),
            _ => Err("use global, a size such as 7, or a size and a number kept such as 7-3".to_owned()),
        }
    }
}

impl WindowChoice {
    pub fn boxed(self) -> Box<dyn Window> {
        self.0.map_or(Box::new(Global), |sliding| Box::new(sliding))
    }
}

pub fn parse_length(text: &str) -> Result<f64, String> {
    let units = [("min", 60.0), ("s", 1.0), ("h", 3600.0), ("d", 86_400.0), ("w", 604_800.0)];
    let (count, unit) =
        units.into_iter().find_map(|(name, unit)| Some((text.strip_suffix(name)?, unit))).unwrap_or((text, 1.0));
    let spacing = count.trim().parse::<f64>().ok().map(|count| count * unit);
    spacing
        .filter(|spacing| spacing.is_finite() && *spacing > 0.0)
        .ok_or("use a positive number, or a time such as 15min".to_owned())
}

/// Which points are fitted. Each stretch includes its ends.
#[derive(Debug, Clone)]
pub struct Selection {
    pub range: Option<(f64, f64)>,
    pub excluded: Vec<(f64, f64)>,
}

impl Selection {
    pub fn is_everything(&self) -> bool {
        self.range.is_none() && self.excluded.is_empty()
    }

    pub fn spans(&self, x: f64) -> bool {
        !self.range.is_some_and(|(from, to)| x < from || x > to)
    }

    pub fn fits(&self, x: f64) -> bool {
        self.spans(x) && !self.excluded.iter().any(|&(from, to)| from <= x && x <= to)
    }
}

/// The shortest text that reads back as the same number.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}
