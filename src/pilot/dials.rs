//! What a caller may tell the pilot.

use super::law::Law;
use super::scale::Scale;
use crate::error::{Error, Result, check_parameter};

use crate::interrupt::Deadline;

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
    pub(super) law: Option<Law>,
    pub(super) baseline: Option<Baseline>,
    /// Set for a baseline: the curve averages over at least this length of x, and has no jumps, kinks or outliers.
    pub(super) least_bandwidth: Option<f64>,
    /// The standard deviation of the noise is at least this, as the rows within batches show.
    pub(super) least_noise: f64,
    /// The variance of a season that was subtracted. It is part of the curve that correlated noise is compared with.
    pub(super) season_variance: f64,
    /// Past this, the model learns only as much as it needs for a rough curve.
    pub(super) deadline: Deadline,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum SeasonDial {
    Automatic,
    Forbidden,
    Period(f64),
}

/// Which side of its peaks a baseline lies on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Baseline {
    /// Under peaks, as in a spectrum.
    Lower,
    /// Over dips, such as those that clouds make in a vegetation index.
    Upper,
}

impl Default for Dials {
    fn default() -> Self {
        Self {
            smoothness: 1.0,
            longest_excursion: None,
            is_correlated: None,
            season: SeasonDial::Automatic,
            scale: None,
            law: None,
            baseline: None,
            least_bandwidth: None,
            least_noise: 0.0,
            season_variance: 0.0,
            deadline: Deadline::default(),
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

    /// What kind of number y is. Left to itself, the pilot takes whole numbers as counts or as binary data if that
    /// explains them better, unless a scale is given.
    #[must_use]
    pub fn with_law(self, law: Law) -> Self {
        Self { law: Some(law), ..self }
    }

    /// The curve is what lies under the data's peaks, or over its dips. The
    /// [longest excursion](Self::with_longest_excursion) is then about the widest peak: by default an eighth of the
    /// points, or fewer where peaks are crowded.
    #[must_use]
    pub fn with_baseline(self, side: Baseline) -> Self {
        Self { baseline: Some(side), ..self }
    }

    pub(crate) fn with_deadline(self, deadline: Deadline) -> Self {
        Self { deadline, ..self }
    }

    pub(crate) fn is_log_y(&self) -> bool {
        matches!(self.scale, Some(Scale::Log | Scale::LogLog))
    }

    pub(crate) fn has_counts(&self) -> bool {
        self.law.is_some_and(|law| law != Law::Continuous)
    }

    pub(crate) fn allows_smoothness(factor: f64) -> bool {
        (1.0 / SMOOTHNESS_RANGE..=SMOOTHNESS_RANGE).contains(&factor)
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.has_counts() && self.is_log_y() {
            return Err(Error::invalid(
                "scale",
                "counts and binary data have their own scale for y: use linear or log-x",
            ));
        }
        if let SeasonDial::Period(period) = self.season {
            check_parameter("season", period, period > 0.0, "a positive number")?;
        }
        let is_allowed = Self::allows_smoothness(self.smoothness);
        check_parameter("smoothness", self.smoothness, is_allowed, "from 0.001 to 1000").map(drop)
    }
}
