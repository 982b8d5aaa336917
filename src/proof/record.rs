//! The knots of one window, and the record of its fit.

use std::ops::Range;

use super::status::Status;
use crate::spline::Spline;

/// Knots that are fitted together, and those of them whose results are kept.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Span {
    pub(crate) fitted: Range<usize>,
    pub(crate) kept: Range<usize>,
}

impl Span {
    /// Fits these knots, at least two, and keeps them all.
    pub fn new(fitted: Range<usize>) -> Self {
        Self { kept: fitted.clone(), fitted }
    }

    /// Keeps only these of the fitted knots. Both ranges count from the spline's first knot.
    #[must_use]
    pub fn keeping(self, kept: Range<usize>) -> Self {
        Self { kept, ..self }
    }

    /// The knots that are fitted.
    pub fn fitted(&self) -> Range<usize> {
        self.fitted.clone()
    }

    /// The knots whose results are kept.
    pub fn kept(&self) -> Range<usize> {
        self.kept.clone()
    }

    pub(crate) fn shifted(&self, by: usize) -> Self {
        Self::new(self.fitted.start + by..self.fitted.end + by).keeping(self.kept.start + by..self.kept.end + by)
    }
}

/// How one window of a fit ended. [`Approximator::with_window_records`](crate::Approximator::with_window_records) asks
/// for these.
#[derive(Debug, Clone, PartialEq)]
pub struct WindowRecord {
    pub(crate) span: Span,
    pub(crate) status: Status,
    pub(crate) error: f64,
    pub(crate) lower_bound: Option<f64>,
    pub(crate) solves: u64,
    pub(crate) spline: Spline,
}

impl WindowRecord {
    /// The knots that it fitted and kept. The windows of a periodic fit wrap around, so theirs count along the unrolled
    /// period, which starts some knots early.
    pub fn span(&self) -> &Span {
        &self.span
    }

    /// The x of the knots that it kept.
    pub fn kept_knots(&self) -> &[f64] {
        let Span { fitted, kept } = &self.span;
        &self.spline.knots()[kept.start - fitted.start..kept.end - fitted.start]
    }

    /// How its search ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The error of its own spline on its own samples, with any weights that the window gave them.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// A proven bound on the least such error.
    pub fn lower_bound(&self) -> Option<f64> {
        self.lower_bound
    }

    /// How many convex problems it solved.
    pub fn solves(&self) -> u64 {
        self.solves
    }

    /// Its own spline on all of its knots, before any stitching or repair.
    pub fn spline(&self) -> &Spline {
        &self.spline
    }
}
