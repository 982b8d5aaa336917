//! What fitting a series gave.

pub mod findings;

use l1spline::recipe::{Swing, Turn};
use l1spline::{Scale, Spline};

use crate::command::outcome::findings::Findings;
use crate::command::table::Series;

/// A fit, under the name of its norm.
pub struct Curve {
    pub name: String,
    pub fit: l1spline::Fit,
}

/// The gaps run from left to right, and their ends do not belong to them.
pub fn is_in_gap(gaps: &[(f64, f64)], x: f64) -> bool {
    gaps.get(gaps.partition_point(|gap| gap.1 <= x)).is_some_and(|gap| gap.0 < x)
}

/// What became of a series. It has no curves if it could not be fitted.
pub struct Outcome<'a> {
    pub series: &'a Series,
    pub curves: Vec<Curve>,
    pub findings: Option<Findings>,
    /// The axes of the plot, if a flag gave them.
    pub drawn_scale: Option<Scale>,
    /// The point at which x starts again, on another branch.
    pub restart: Option<usize>,
    pub swing: Option<Swing>,
    /// If y is an angle.
    pub turn: Option<Turn>,
}

impl<'a> Outcome<'a> {
    /// With no findings.
    pub fn new(series: &'a Series, curves: Vec<Curve>) -> Self {
        Self { series, curves, findings: None, drawn_scale: None, restart: None, swing: None, turn: None }
    }

    pub fn is_in_gap(&self, x: f64) -> bool {
        self.curves.first().is_some_and(|curve| is_in_gap(curve.fit.gaps(), x))
    }

    /// The best guess at the y of the row that is set aside at this index. Without a model, it is the curve's value.
    pub fn prediction(&self, aside: usize) -> Option<f64> {
        match &self.findings {
            Some(findings) => findings.filled[aside],
            None => self.curves.first()?.fit.spline().eval(self.series.aside()[aside].x).ok(),
        }
    }

    /// An angle is moved by whole turns to lie nearest the curve. Any other y is as it was given.
    pub fn unwrapped(&self, x: f64, y: f64) -> f64 {
        let near = |turn: Turn| Some(turn.nearest(y, self.curves.first()?.fit.spline().eval(x).ok()?));
        self.turn.and_then(near).unwrap_or(y)
    }

    pub fn splines(&self) -> Vec<&Spline> {
        self.curves.iter().map(|curve| curve.fit.spline()).collect()
    }
}
