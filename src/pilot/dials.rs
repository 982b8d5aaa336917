//! What a caller may tell the pilot.

use super::Scale;
use crate::error::{Result, check_parameter};

/// The furthest that the smoothness may be from 1, as a factor.
const SMOOTHNESS_RANGE: f64 = 1e3;

/// Overrides for a [`Pilot`](super::Pilot). By default it decides everything from the data.
///
/// ```
/// let dials = l1spline::Dials::default().with_smoothness(2.0).with_longest_excursion(0);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dials {
    pub(super) smoothness: f64,
    pub(super) longest_excursion: Option<usize>,
    pub(super) is_correlated: Option<bool>,
    pub(super) season: SeasonDial,
    pub(super) scale: Option<Scale>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum SeasonDial {
    Automatic,
    Forbidden,
    Period(f64),
}

impl Default for Dials {
    fn default() -> Self {
        Self {
            smoothness: 1.0,
            longest_excursion: None,
            is_correlated: None,
            season: SeasonDial::Automatic,
            scale: None,
        }
    }
}

impl Dials {
    /// The curve averages over this many times as many points as it would have: 2 is smoother, and 0.5 rougher. Jumps
    /// stay. It must be from 0.001 to 1000.
    #[must_use]
    pub fn with_smoothness(self, factor: f64) -> Self {
        Self { smoothness: factor, ..self }
    }

    /// Excursions of up to this many points are outliers, and longer ones are followed. So 0 follows every peak.
    #[must_use]
    pub fn with_longest_excursion(self, points: usize) -> Self {
        Self { longest_excursion: Some(points), ..self }
    }

    /// Whether each point's noise carries over to the next. If so, wiggles of a few points are noise; if not, signal.
    #[must_use]
    pub fn with_correlated_noise(self, is_correlated: bool) -> Self {
        Self { is_correlated: Some(is_correlated), ..self }
    }

    /// The data repeats with this period, which it must span at least twice. A second period is still looked for.
    #[must_use]
    pub fn with_season(self, period: f64) -> Self {
        Self { season: SeasonDial::Period(period), ..self }
    }

    /// No season is looked for. What repeats is then taken as part of the curve, or as noise.
    #[must_use]
    pub fn without_season(self) -> Self {
        Self { season: SeasonDial::Forbidden, ..self }
    }

    /// The data is modelled on this scale. What it takes the log of must be positive.
    #[must_use]
    pub fn with_scale(self, scale: Scale) -> Self {
        Self { scale: Some(scale), ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        if let SeasonDial::Period(period) = self.season {
            check_parameter("season", period, period > 0.0, "a positive number")?;
        }
        let is_allowed = (1.0 / SMOOTHNESS_RANGE..=SMOOTHNESS_RANGE).contains(&self.smoothness);
        check_parameter("smoothness", self.smoothness, is_allowed, "from 0.001 to 1000").map(drop)
    }
}
