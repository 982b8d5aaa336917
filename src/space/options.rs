//! How hard a fit tries.

use std::time::Duration;

use crate::error::{Error, Result, check_parameter};
use crate::interrupt::Deadline;
use crate::numeric::real::Real;
use crate::proof::FIT_GAP;

/// The most knots that one tree search over F_x takes.
pub(super) const MAX_SEARCH_KNOTS: usize = 16;
/// The default limit on convex solves for one window.
pub(super) const USUAL_BUDGET: u64 = 200_000;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Options {
    pub gap: f64,
    pub budget: u64,
    pub search_limit: usize,
    pub time_limit: Option<Duration>,
    /// Set as a fit starts.
    pub deadline: Deadline,
    /// Past this, a span gets a rough curve and no solve at all. Only `Settings` sets it.
    pub cutoff: Deadline,
    /// Whether windows that keep the guarantees stand, however much better the global fit would be.
    pub prefers_windows: bool,
    /// Whether the report gets a record of each window.
    pub records_windows: bool,
    /// That of the caller's float.
    pub epsilon: f64,
    /// Rounds to the caller's float, since the status is about the curve that the caller gets.
    pub round: fn(f64) -> f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            gap: FIT_GAP,
            budget: USUAL_BUDGET,
            search_limit: 14,
            time_limit: None,
            deadline: Deadline::default(),
            cutoff: Deadline::default(),
            prefers_windows: false,
            records_windows: false,
            epsilon: f64::EPSILON,
            round: |value| value,
        }
    }
}

impl Options {
    /// These options for a fit that starts now in the float `T`, if they are valid.
    pub fn checked<T: Real>(self) -> Result<Self> {
        check_parameter("gap", self.gap, (0.0..1.0).contains(&self.gap), "at least 0 and below 1")?;
        if !(7..=MAX_SEARCH_KNOTS).contains(&self.search_limit) {
            let reason = format!("{} is not from 7 to {MAX_SEARCH_KNOTS}", self.search_limit);
            return Err(Error::invalid("search limit", reason));
        }
        Ok(Self {
            deadline: Deadline::after(self.time_limit),
            epsilon: T::epsilon().widen(),
            round: |value| T::narrow(value).widen(),
            ..self
        })
    }
}
