//! A fitted spline, and what is proven about it.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::record::WindowRecord;
pub use super::status::Status;
use crate::error::Result;
use crate::numeric::real::Real;
use crate::spline::annotations::{Annotations, Band};
use crate::spline::saved::{Incoming, damaged};
use crate::spline::{Extrapolation, Spline};

/// The quality of a fit. Its numbers are `f64` whatever the spline's float.
#[derive(Debug, Clone, PartialEq)]
pub struct Report {
    pub(crate) objective: f64,
    pub(crate) lower_bound: Option<f64>,
    pub(crate) status: Status,
    pub(crate) windows: usize,
    pub(crate) optimal_windows: usize,
    pub(crate) solves: u64,
    pub(crate) criterion: Option<Criterion>,
    pub(crate) is_outside_space: bool,
    pub(crate) records: Vec<WindowRecord>,
}

/// What interpolation or smoothing minimised: the bending, or the error plus a multiple of it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Criterion {
    /// Its value on the returned spline.
    pub value: f64,
    /// A proven bound on its least value.
    pub lower_bound: Option<f64>,
}

impl Report {
    /// The report of no windows at all, to [`absorb`](Self::absorb) others into.
    pub(crate) const EMPTY: Self = Self {
        objective: 0.0,
        lower_bound: None,
        status: Status::Optimal,
        windows: 0,
        optimal_windows: 0,
        solves: 0,
        criterion: None,
        is_outside_space: false,
        records: Vec::new(),
    };

    pub(crate) fn single(objective: f64, lower_bound: Option<f64>, status: Status, solves: u64) -> Self {
        let optimal_windows = usize::from(status == Status::Optimal);
        Self { objective, lower_bound, status, windows: 1, optimal_windows, solves, ..Self::EMPTY }
    }

    /// Adds the counts and the status of other windows. A bound is kept only while it is that of the whole.
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.lower_bound = other.lower_bound.filter(|_| self.windows == 0);
        self.status = self.status.max(other.status);
        self.windows += other.windows;
        self.optimal_windows += other.optimal_windows;
        self.solves += other.solves;
        self.is_outside_space |= other.is_outside_space;
        self.records.extend_from_slice(&other.records);
    }

    /// For a result that the windows' proofs no longer describe.
    pub(crate) fn withdraw_proof(&mut self) {
        (self.status, self.optimal_windows) = (self.status.max(Status::Unproven), 0);
    }

    /// For a curve that was moved after its fit, or found outside its space.
    pub(crate) fn leave_space(&mut self) {
        self.withdraw_proof();
        // A curve that is stitched from windows never claims to be a member.
        self.is_outside_space |= self.windows == 1;
    }

    /// The returned spline's error on all the data: `Σ w·|r|` for L1, `Σ w·r²` for L2.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// A proven bound on the least error over the whole space. Only a global fit has one.
    pub fn lower_bound(&self) -> Option<f64> {
        self.lower_bound
    }

    /// How the fit ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// How many windows were fitted. A window without data is not.
    pub fn windows(&self) -> usize {
        self.windows
    }

    /// How many of the windows are proven optimal.
    pub fn optimal_windows(&self) -> usize {
        self.optimal_windows
    }

    /// How many convex problems were solved: the unit of the budget.
    pub fn solves(&self) -> u64 {
        self.solves
    }

    /// Whether the fit of some window is known not to be a member of the space. Its status is then not optimal.
    ///
    /// This is rare. The curve had to be moved to keep a shape or to lose a swing, or no member with the shape was found,
    /// or time ran out before any solve. The shape is kept.
    pub fn is_outside_space(&self) -> bool {
        self.is_outside_space
    }

    /// One record for each window that was fitted, in order, if they were
    /// [asked for](crate::Approximator::with_window_records). They are not saved, nor sent with a shard.
    pub fn window_records(&self) -> &[WindowRecord] {
        &self.records
    }

    /// For interpolation and smoothing, the quantity that the status is about.
    pub fn criterion(&self) -> Option<Criterion> {
        self.criterion
    }
}

/// A spline and its report.
#[derive(Debug, Clone, PartialEq)]
pub struct Fit<T = f64> {
    pub(crate) spline: Spline<T>,
    pub(crate) report: Report,
    pub(crate) annotations: Annotations,
}

impl<T: Real> Fit<T> {
    pub(crate) fn new(spline: Spline<T>, report: Report) -> Self {
        Self { spline, report, annotations: Annotations::default() }
    }

    /// The curve.
    pub fn spline(&self) -> &Spline<T> {
        &self.spline
    }

    /// How good it is.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The lower and upper end of the confidence band at each x that lies within the curve. `None` unless the fit was
    /// made with the option `band` of [`Settings`](crate::recipe::Settings).
    pub fn band(&self, x: &[T]) -> Option<Vec<Option<(f64, f64)>>> {
        self.annotations.confidence_band.as_ref().map(|band: &Band| band.at(&self.spline, x))
    }

    /// The same for the option `prediction`: where a new point would fall.
    pub fn prediction(&self, x: &[T]) -> Option<Vec<Option<(f64, f64)>>> {
        self.annotations.prediction_band.as_ref().map(|band| band.at(&self.spline, x))
    }

    /// The two ends of each gap in the data that is longer than the option `max_gap`, from left to right.
    pub fn gaps(&self) -> &[(f64, f64)] {
        &self.annotations.long_gaps
    }

    /// The same fit, with another rule beyond its end knots.
    #[must_use]
    pub fn with_extrapolation(self, extrapolation: Extrapolation) -> Self {
        Self { spline: self.spline.with_extrapolation(extrapolation), ..self }
    }

    /// The saved form of the spline, with the report and any bands and gaps. Every later release reads it.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    /// Reads what [`to_json`](Self::to_json) wrote.
    ///
    /// # Errors
    /// As [`Spline::from_json`], or the text holds no report.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::open(Incoming::from_json(text)?)
    }

    fn open(saved: Incoming<Report>) -> Result<Self> {
        let (spline, report, annotations) = saved.open()?;
        Ok(Self { spline, report: report.ok_or_else(|| damaged("missing field `report`"))?, annotations })
    }

    /// The curve alone.
    pub fn into_spline(self) -> Spline<T> {
        self.spline
    }
}

/// As [`Fit::to_json`] writes it.
impl<T: Real> Serialize for Fit<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.spline.serialize_with(Some(&self.report), &self.annotations, serializer)
    }
}

/// With the checks of [`Fit::from_json`].
impl<'de, T: Real> Deserialize<'de> for Fit<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::open(Incoming::from_serde(deserializer)?).map_err(serde::de::Error::custom)
    }
}

/// As in the saved form. A binary format cannot leave keys out, so it gets the JSON as a string.
impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return Keys::serialize(self, serializer);
        }
        serde_json::to_string(self).map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Report {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            return Keys::deserialize(deserializer);
        }
        serde_json::from_str(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Report")]
struct Keys {
    objective: f64,
    lower_bound: Option<f64>,
    status: Status,
    #[serde(default)]
    windows: usize,
    #[serde(default)]
    optimal_windows: usize,
    #[serde(default)]
    solves: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    criterion: Option<Criterion>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_outside_space: bool,
    #[serde(skip)]
    records: Vec<WindowRecord>,
}
