//! A fitted spline, and what is proven about it.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::real::Real;
use crate::spline::{Spline, saved};

/// How a fit ended. A windowed fit takes the last of these that any of its windows reached.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// A lower bound proves the error to be within the gap of the least possible, in every window. Gross outliers do
    /// not count towards the gap.
    Optimal,
    /// The spline is the best that was found, but no bound comes within the gap of its error.
    Unproven,
    /// The search ran out of budget. The spline is the best member of the space that it found.
    Budget,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Optimal => "optimal",
            Self::Unproven => "unproven",
            Self::Budget => "budget",
        })
    }
}

/// The quality of a fit. Its numbers are `f64` whatever the spline's float.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub(crate) objective: f64,
    pub(crate) lower_bound: Option<f64>,
    pub(crate) status: Status,
    #[serde(default)]
    pub(crate) windows: usize,
    #[serde(default)]
    pub(crate) optimal_windows: usize,
    #[serde(default)]
    pub(crate) solves: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) criterion: Option<Criterion>,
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
    };

    pub(crate) fn single(objective: f64, lower_bound: Option<f64>, status: Status, solves: u64) -> Self {
        let optimal_windows = usize::from(status == Status::Optimal);
        Self { objective, lower_bound, status, windows: 1, optimal_windows, solves, criterion: None }
    }

    /// Adds the counts and the status of other windows. A bound is kept only while it is that of the whole.
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.lower_bound = other.lower_bound.filter(|_| self.windows == 0);
        self.status = self.status.max(other.status);
        self.windows += other.windows;
        self.optimal_windows += other.optimal_windows;
        self.solves += other.solves;
    }

    /// For a result that the windows' proofs no longer describe.
    pub(crate) fn withdraw_proof(&mut self) {
        (self.status, self.optimal_windows) = (self.status.max(Status::Unproven), 0);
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
}

impl<T: Real> Fit<T> {
    /// The curve.
    pub fn spline(&self) -> &Spline<T> {
        &self.spline
    }

    /// How good it is.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The saved form of the spline, with the report. Every later release reads it.
    pub fn to_json(&self) -> String {
        self.spline.to_json_with(Some(&self.report))
    }

    /// Reads what [`to_json`](Self::to_json) wrote. Fails as [`Spline::from_json`] does, or if there is no report.
    pub fn from_json(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Saved {
            report: Report,
        }
        Ok(Self { spline: Spline::from_json(text)?, report: saved::parse::<Saved>(text)?.report })
    }

    /// The curve alone.
    pub fn into_spline(self) -> Spline<T> {
        self.spline
    }
}
