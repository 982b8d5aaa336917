//! The laws whose variance follows from their mean: counts, and yes or no.
//!
//! The curve is the *link* `η` of the mean `μ`, so that every curve gives a mean that is in range:
//!
//! | law | `η` | variance, at a weight of 1 |
//! |---|---|---|
//! | counts | `ln μ` | `μ + dispersion·μ²`: negative binomial, or Poisson at a dispersion of zero |
//! | binary | `ln(μ / (1 − μ))` | `μ·(1 − μ)` |
//!
//! Reference: McCullagh and Nelder, "Generalized linear models" (1989).

use std::f64::consts::TAU;

use crate::error::Fragment::X;
use crate::error::{Error, Result, phrase, short};
use crate::problem::Samples;

/// Added to a count, or to both outcomes, so that the link of a single point is finite.
const HALF_COUNT: f64 = 0.5;
/// Beyond this link, a probability rounds to 1.
const FURTHEST_LINK: f64 = 30.0;
/// Below this dispersion, the formulas for the negative binomial law lose their digits, and Poisson's take over.
const LEAST_DISPERSION: f64 = 1e-9;

/// What kind of number y is, which decides how its noise depends on its level.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Law {
    /// A measurement, in noise whose level and tails are learnt.
    #[default]
    Continuous,
    /// Counts of events, with Poisson's variance or more. With weights, y is a rate and its weight is the exposure.
    Counts,
    /// Yes or no, as 1 or 0. With weights, y is a share and its weight is the number of trials.
    Binary,
}

impl Law {
    /// The least and the greatest y that it allows.
    pub(super) fn range(self) -> (f64, f64) {
        match self {
            Self::Continuous => (f64::NEG_INFINITY, f64::INFINITY),
            Self::Counts => (0.0, f64::INFINITY),
            Self::Binary => (0.0, 1.0),
        }
    }

    /// Fails on a y that is out of its range.
    pub(super) fn check(self, data: &Samples) -> Result<()> {
        let (low, high) = self.range();
        let Some(at) = data.y().iter().position(|y| !(low..=high).contains(y)) else { return Ok(()) };
        let rule = if self == Self::Binary { "binary data lies from 0 to 1" } else { "counts cannot be negative" };
        Err(Error::phrased(
            "noise",
            phrase![format!("{rule}, but y = {} at x = ", short(&data.y()[at])), X(data.x()[at])],
        ))
    }

    pub(super) fn link(self, mean: f64) -> f64 {
        match self {
            Self::Continuous => mean,
            Self::Counts => mean.ln(),
            Self::Binary => (mean / (1.0 - mean)).ln(),
        }
    }

    pub(super) fn mean(self, link: f64) -> f64 {
        match self {
            Self::Continuous => link,
            Self::Counts => link.exp(),
            Self::Binary => 1.0 / (1.0 + (-link).exp()),
        }
    }

    /// The link of one point, moved a little into the law's range.
    pub(super) fn empirical_link(self, y: f64, weight: f64) -> f64 {
        match self {
            Self::Continuous => y,
            Self::Counts => (y + HALF_COUNT / weight).ln(),
            Self::Binary => ((weight * y + HALF_COUNT) / (weight * (1.0 - y) + HALF_COUNT)).ln(),
        }
    }
}

/// Counts or binary data, with all that their likelihood needs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Likelihood {
    pub law: Law,
    /// Zero for binary data.
    pub dispersion: f64,
}

impl Likelihood {
    /// The variance of a point as an estimate of the link: one over its Fisher information.
    pub fn link_variance(self, mean: f64, weight: f64) -> f64 {
        (weight * self.per_link(mean)).recip() + self.dispersion
    }

    /// The root of that variance, at this link.
    pub fn link_deviation(self, link: f64, weight: f64) -> f64 {
        self.link_variance(self.law.mean(link.clamp(-FURTHEST_LINK, FURTHEST_LINK)), weight).sqrt()
    }

    /// How far y lies from the mean, in units of the link, to first order.
    pub fn working_residual(self, y: f64, mean: f64) -> f64 {
        (y - mean) / self.per_link(mean)
    }

    /// Twice the log likelihood that this mean loses against a mean of y. It takes the place of a squared residual in
    /// standard deviations.
    pub fn deviance(self, y: f64, mean: f64, weight: f64) -> f64 {
        let term = |y: f64, mean: f64| if y > 0.0 { y * (y / mean).ln() } else { 0.0 };
        let rest = match self.law {
            Law::Binary => term(1.0 - y, 1.0 - mean),
            _ if self.dispersion < LEAST_DISPERSION => mean - y,
            _ => {
                let size = (self.dispersion * weight).recip();
                (y + size) * ((mean - y) / (y + size)).ln_1p()
            }
        };
        (2.0 * weight * (term(y, mean) + rest)).max(0.0)
    }

    /// The log probability of y if that were the mean. For binary data, a term that no model changes is left out.
    pub fn saturated(self, y: f64, weight: f64) -> f64 {
        let count = weight * y;
        if self.law == Law::Binary || count == 0.0 {
            return 0.0;
        }
        let poisson = -0.5 * (TAU * count).ln() - stirling_error(count);
        if self.dispersion < LEAST_DISPERSION {
            return poisson;
        }
        let size = self.dispersion.recip();
        poisson - 0.5 * (count / size).ln_1p() + stirling_error(count + size) - stirling_error(size)
    }

    /// The mean's derivative by the link.
    fn per_link(self, mean: f64) -> f64 {
        if self.law == Law::Binary { mean * (1.0 - mean) } else { mean }
    }
}

/// `ln z!` less Stirling's `ln(√(2πz)·(z/e)^z)`, for any positive `z`.
fn stirling_error(z: f64) -> f64 {
    /// From this argument on, the asymptotic series is accurate enough. A recurrence carries smaller ones there.
    const SERIES_HOLDS_FROM: f64 = 3.0;
    if z < SERIES_HOLDS_FROM {
        stirling_error(z + 1.0) + (z + 0.5) * z.recip().ln_1p() - 1.0
    } else {
        (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * z * z)) / (z * z)) / z
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn probability(law: Law, dispersion: f64, y: f64, mean: f64) -> f64 {
        let likelihood = Likelihood { law, dispersion };
        (likelihood.saturated(y, 1.0) - likelihood.deviance(y, mean, 1.0) / 2.0).exp()
    }

    #[test]
    fn probabilities_match_their_closed_forms() {
        assert!((probability(Law::Counts, 0.0, 3.0, 2.0) - 8.0 / 6.0 * (-2.0f64).exp()).abs() < 1e-6);
        assert!((probability(Law::Binary, 0.0, 0.0, 0.3) - 0.7).abs() < 1e-12);
        // A dispersion of 1 is the geometric law.
        for count in 0..6 {
            let geometric = 0.2 * 0.8f64.powi(count);
            assert!((probability(Law::Counts, 1.0, f64::from(count), 4.0) - geometric).abs() < 1e-6);
        }
    }
}
