//! What a search returns.

use crate::proof::Measure;

/// The best spline under some constraints, and what is proven about it.
#[derive(Debug, Clone)]
pub struct Candidate {
    pub(crate) coefficients: Vec<f64>,
    pub(crate) measure: Measure,
    pub(crate) lower_bound: Option<f64>,
    pub(crate) out_of_budget: bool,
    /// See [`Report::is_outside_space`](crate::Report::is_outside_space).
    pub(crate) is_outside_space: bool,
}

impl Candidate {
    pub(crate) fn new(coefficients: Vec<f64>, measure: Measure, lower_bound: Option<f64>, out_of_budget: bool) -> Self {
        Self { coefficients, measure, lower_bound, out_of_budget, is_outside_space: false }
    }

    /// The error on the span's samples.
    pub fn error(&self) -> f64 {
        self.measure.error
    }

    /// A proven bound on the least error, if the solver gave one.
    pub fn lower_bound(&self) -> Option<f64> {
        self.lower_bound
    }

    /// The result over the union of two sets: the better spline, with the bound that holds for both.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        let lower_bound = self.lower_bound.zip(other.lower_bound).map(|(a, b)| a.min(b));
        let out_of_budget = self.out_of_budget || other.out_of_budget;
        Self { lower_bound, out_of_budget, ..if other.error() < self.error() { other } else { self } }
    }

    /// The same spline without its bound, so that the fit is [`Unproven`](crate::Status::Unproven).
    ///
    /// A bound covers only the constraints that were tried. Call this if your search leaves out part of your space.
    #[must_use]
    pub fn unproven(self) -> Self {
        Self { lower_bound: None, ..self }
    }
}
