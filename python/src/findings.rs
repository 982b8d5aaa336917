//! What the pilot found, with an entry in each array for each of the caller's points.

use l1spline::recipe::{self, Fitted};
use l1spline::{ChangeKind, Result};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::options::Options;
use crate::points::Points;
use crate::vectors::{Pairs, Vector, pairs, vectors};

/// Two arrays. Both are NaN where there is no value.

#[pyclass(frozen, module = "l1spline._native")]
pub struct Findings {
    #[pyo3(get)]
    noise_level: f64,
    #[pyo3(get)]
    noise_correlation: f64,
    #[pyo3(get)]
    jumps: Vec<(f64, f64, f64)>,
    /// Whether each is a jump; its two ends; and its size.
    #[pyo3(get)]
    changes: Vec<(bool, f64, f64, f64)>,
    #[pyo3(get)]
    law: String,
    #[pyo3(get)]
    plain_rival: Option<String>,
    #[pyo3(get)]
    periods: Vec<f64>,
    #[pyo3(get)]
    knots_follow_season: bool,
    #[pyo3(get)]
    scale: String,
    outliers: Vec<bool>,
    band: Option<Pairs>,
    prediction: Option<Pairs>,
    trend_and_season: Option<Pairs>,
    filled: Option<Vec<f64>>,
}

#[pymethods]
impl Findings {
    fn outliers<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<bool>> {
        PyArray1::from_slice(py, &self.outliers)
    }

    fn band<'py>(&self, py: Python<'py>) -> Option<(Vector<'py>, Vector<'py>)> {
        self.band.as_ref().map(|pairs| vectors(py, pairs))
    }

    fn prediction<'py>(&self, py: Python<'py>) -> Option<(Vector<'py>, Vector<'py>)> {
        self.prediction.as_ref().map(|pairs| vectors(py, pairs))
    }

    fn trend_and_season<'py>(&self, py: Python<'py>) -> Option<(Vector<'py>, Vector<'py>)> {
        self.trend_and_season.as_ref().map(|pairs| vectors(py, pairs))
    }

    fn filled<'py>(&self, py: Python<'py>) -> Option<Vector<'py>> {
        self.filled.as_ref().map(|filled| PyArray1::from_slice(py, filled))
    }
}

impl Findings {
    pub fn of(
        found: recipe::Findings,
        fitted: &Fitted,
        Points { x, y, .. }: &Points,
        options: &Options,
    ) -> Result<Self> {
        let is_wanted = |index: usize| fitted.uses(index) || options.fills;
        let wanted = |all: Vec<Option<(f64, f64)>>| {
            pairs(all.into_iter().enumerate().map(|(index, ends)| ends.filter(|_| is_wanted(index))))
        };
        let fill = |(&x, &y): (&f64, &f64)| if y.is_nan() { found.filled(&[x])[0].unwrap_or(y) } else { y };
        let periods = found.periods();
        Ok(Self {
            noise_level: found.noise_level(),
            noise_correlation: found.noise_correlation(),
            jumps: found.jumps().iter().map(|jump| (jump.from, jump.to, jump.size)).collect(),
            changes: found
                .changes()
                .iter()
                .map(|own| (own.kind == ChangeKind::Jump, own.from, own.to, own.size))
                .collect(),
            law: found.law().to_string(),
            plain_rival: found.plain_rival().map(|rival| rival.to_string()),
            knots_follow_season: found.knots_follow_season(),
            scale: found.scale().to_string(),
            outliers: found.outliers(),
            band: options.has_band.then(|| found.band(x)).transpose()?.map(wanted),
            prediction: options.has_prediction.then(|| found.prediction(x)).transpose()?.map(wanted),
            trend_and_season: (options.has_part || !periods.is_empty())
                .then(|| pairs(found.trend_and_season(x).into_iter())),
            filled: (options.fills || y.iter().any(|y| y.is_nan())).then(|| x.iter().zip(y.iter()).map(fill).collect()),
            periods,
        })
    }
}
