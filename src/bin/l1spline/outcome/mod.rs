//! What fitting a series gave.

pub mod findings;

use l1spline::Spline;

use crate::outcome::findings::Findings;
use crate::table::Series;

/// A fit, under the name of its norm.
pub struct Curve {
    pub name: String,
    pub fit: l1spline::Fit,
}

/// What became of a series. It has no curves if it could not be fitted.
pub struct Outcome<'a> {
    pub series: &'a Series,
    pub curves: Vec<Curve>,
    pub findings: Option<Findings>,
}

impl Outcome<'_> {
    pub fn splines(&self) -> Vec<&Spline> {
        self.curves.iter().map(|curve| curve.fit.spline()).collect()
    }
}
