//! A spline and its report, for l1spline.Spline to wrap.

use l1spline::{Extrapolation, ExtremumKind, Fit, PiecewisePolynomial, Report, Spline, WindowRecord};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::failure::value_error;
use crate::points::contiguous;
use crate::running::briefly;
use crate::vectors::{Vector, pairs, vectors};

const RULES: [(&str, Extrapolation); 5] = [
    ("error", Extrapolation::Error),
    ("constant", Extrapolation::Constant),
    ("linear", Extrapolation::Linear),
    ("cubic", Extrapolation::Cubic),
    ("periodic", Extrapolation::Periodic),
];

#[pyclass(frozen, module = "l1spline._native")]
pub struct Curve(Held);

enum Held {
    Fit(Fit),
    /// Only the last stretch of a stream has a report.
    Spline(Spline, Option<Report>),
}

/// A window's spline and the x of its kept knots; its status, error, bound and solves.
type Window = (Curve, Vec<f64>, String, f64, Option<f64>, u64);

impl From<Fit> for Curve {
    fn from(fit: Fit) -> Self {
        Self(Held::Fit(fit))
    }
}

impl Curve {
    pub fn of_spline(spline: Spline, report: Option<Report>) -> Self {
        Self(Held::Spline(spline, report))
    }

    fn spline(&self) -> &Spline {
        match &self.0 {
            Held::Fit(fit) => fit.spline(),
            Held::Spline(spline, _) => spline,
        }
    }

    fn report(&self) -> Option<&Report> {
        match &self.0 {
            Held::Fit(fit) => Some(fit.report()),
            Held::Spline(_, report) => report.as_ref(),
        }
    }

    fn fit(&self) -> Option<&Fit> {
        if let Held::Fit(fit) = &self.0 { Some(fit) } else { None }
    }
}

#[pymethods]
impl Curve {
    #[new]
    fn from_json(py: Python<'_>, text: &str) -> PyResult<Self> {
        briefly(py, || {
            Fit::from_json(text).map(Self::from).or_else(|_| Ok(Self::of_spline(Spline::from_json(text)?, None)))
        })
    }

    #[staticmethod]
    fn of(
        knots: PyReadonlyArray1<f64>,
        values: PyReadonlyArray1<f64>,
        slopes: PyReadonlyArray1<f64>,
    ) -> PyResult<Self> {
        let [knots, values, slopes] = [knots, values, slopes].map(|all| all.as_array().to_vec());
        Ok(Self::of_spline(Spline::new(knots, values, slopes).map_err(value_error)?, None))
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.to_json(),)
    }

    fn to_json(&self) -> String {
        if let Some(fit) = self.fit() {
            return fit.to_json();
        }
        let bare = self.spline().to_json();
        self.report_json().map(|report| format!("{},\"report\":{report}}}", &bare[..bare.len() - 1])).unwrap_or(bare)
    }

    fn report_json(&self) -> Option<String> {
        serde_json::to_string(self.report()?).ok()
    }

    fn arrays<'py>(&self, py: Python<'py>) -> [Vector<'py>; 3] {
        [self.spline().knots(), self.spline().values(), self.spline().slopes()].map(|all| PyArray1::from_slice(py, all))
    }

    fn extrapolation(&self) -> Option<&'static str> {
        RULES.iter().find(|rule| rule.1 == self.spline().extrapolation()).map(|rule| rule.0)
    }

    fn with_extrapolation(&self, rule: &str) -> PyResult<Self> {
        let Some(&(_, rule)) = RULES.iter().find(|known| known.0 == rule) else {
            let words = RULES.map(|known| known.0).join(", ");
            return Err(PyValueError::new_err(format!("invalid extrapolate: {rule:?} is not one of {words}")));
        };
        Ok(match &self.0 {
            Held::Fit(fit) => fit.clone().with_extrapolation(rule).into(),
            Held::Spline(spline, report) => Self::of_spline(spline.clone().with_extrapolation(rule), report.clone()),
        })
    }

    /// The lower and upper end of the prediction interval, or else of the confidence band, if the fit has that.
    fn band<'py>(
        &self,
        py: Python<'py>,
        x: PyReadonlyArray1<f64>,
        is_prediction: bool,
    ) -> Option<(Vector<'py>, Vector<'py>)> {
        let ends = if is_prediction { Fit::prediction } else { Fit::band }(self.fit()?, &contiguous(x.as_array()))?;
        Some(vectors(py, &pairs(ends.into_iter())))
    }

    fn gaps(&self) -> Vec<(f64, f64)> {
        self.fit().map_or(Vec::new(), |fit| fit.gaps().to_vec())
    }

    fn windows(&self) -> Vec<Window> {
        let window = |own: &WindowRecord| {
            let curve = Self::of_spline(own.spline().clone(), None);
            (curve, own.kept_knots().to_vec(), own.status().to_string(), own.error(), own.lower_bound(), own.solves())
        };
        self.report().into_iter().flat_map(Report::window_records).map(window).collect()
    }

    fn to_c(&self) -> String {
        self.spline().to_c()
    }

    fn evaluate<'py>(&self, py: Python<'py>, x: PyReadonlyArray1<f64>, order: usize) -> PyResult<Vector<'py>> {
        let x = contiguous(x.as_array());
        Ok(briefly(py, || self.spline().derivative_many(&x, order))?.into_pyarray(py))
    }

    /// The integral from each x to the next.
    fn integrals<'py>(&self, py: Python<'py>, x: PyReadonlyArray1<f64>) -> PyResult<Vector<'py>> {
        let x = contiguous(x.as_array());
        let each = || x.windows(2).map(|ends| self.spline().integral(ends[0], ends[1])).collect();
        briefly(py, each).map(|all: Vec<f64>| all.into_pyarray(py))
    }

    fn crossings(&self, py: Python<'_>, level: f64, order: usize) -> PyResult<Vec<(f64, f64)>> {
        briefly(py, || {
            Ok(self.spline().derivative_crossings(level, order)?.iter().map(|place| (place.from, place.to)).collect())
        })
    }

    /// The start, end and value of each, and whether it is a maximum.
    fn extrema(&self, py: Python<'_>, order: usize) -> PyResult<Vec<(f64, f64, f64, bool)>> {
        let all = briefly(py, || Ok(self.spline().derivative_extrema(order)))?;
        Ok(all.iter().map(|one| (one.place.from, one.place.to, one.value, one.kind == ExtremumKind::Maximum)).collect())
    }

    fn piecewise_polynomial<'py>(&self, py: Python<'py>) -> PyResult<([Vector<'py>; 4], Vector<'py>)> {
        let PiecewisePolynomial { coefficients, breaks, .. } =
            briefly(py, || Ok(self.spline().to_extended_polynomial()))?;
        match coefficients.iter().flatten().all(|coefficient| coefficient.is_finite()) {
            true => Ok((coefficients.map(|row| row.into_pyarray(py)), breaks.into_pyarray(py))),
            false => Err(PyValueError::new_err("the coefficients overflow: rescale the data")),
        }
    }
}
