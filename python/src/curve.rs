//! A spline and its report, for l1spline.Spline to wrap.

use l1spline::{Extrapolation, ExtremumKind, Fit, PiecewisePolynomial, Report, Spline};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::failure::value_error;
use crate::points::contiguous;
use crate::running::briefly;

pub type Vector<'py> = Bound<'py, PyArray1<f64>>;

const RULES: [(&str, Extrapolation); 5] = [
    ("error", Extrapolation::Error),
    ("constant", Extrapolation::Constant),
    ("linear", Extrapolation::Linear),
    ("cubic", Extrapolation::Cubic),
    ("periodic", Extrapolation::Periodic),
];

#[pyclass(frozen, module = "l1spline._native")]
pub struct Curve {
    pub spline: Spline,
    pub report: Option<Report>,
}

impl From<Fit> for Curve {
    fn from(fit: Fit) -> Self {
        Self { report: Some(fit.report().clone()), spline: fit.into_spline() }
    }
}

#[pymethods]
impl Curve {
    #[new]
    fn from_json(py: Python<'_>, text: &str) -> PyResult<Self> {
        briefly(py, || {
            Fit::from_json(text)
                .map(Self::from)
                .or_else(|_| Ok(Self { spline: Spline::from_json(text)?, report: None }))
        })
    }

    #[staticmethod]
    fn of(
        knots: PyReadonlyArray1<f64>,
        values: PyReadonlyArray1<f64>,
        slopes: PyReadonlyArray1<f64>,
    ) -> PyResult<Self> {
        let [knots, values, slopes] = [knots, values, slopes].map(|all| all.as_array().to_vec());
        Ok(Self { spline: Spline::new(knots, values, slopes).map_err(value_error)?, report: None })
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.to_json(),)
    }

    fn to_json(&self) -> String {
        let bare = self.spline.to_json();
        self.report_json().map(|report| format!("{},\"report\":{report}}}", &bare[..bare.len() - 1])).unwrap_or(bare)
    }

    fn report_json(&self) -> Option<String> {
        serde_json::to_string(self.report.as_ref()?).ok()
    }

    fn arrays<'py>(&self, py: Python<'py>) -> [Vector<'py>; 3] {
        [self.spline.knots(), self.spline.values(), self.spline.slopes()].map(|all| PyArray1::from_slice(py, all))
    }

    fn extrapolation(&self) -> Option<&'static str> {
        RULES.iter().find(|rule| rule.1 == self.spline.extrapolation()).map(|rule| rule.0)
    }

    fn with_extrapolation(&self, rule: &str) -> PyResult<Self> {
        let Some(&(_, rule)) = RULES.iter().find(|known| known.0 == rule) else {
            let words = RULES.map(|known| known.0).join(", ");
            return Err(PyValueError::new_err(format!("invalid extrapolate: {rule:?} is not one of {words}")));
        };
        let spline = self.spline.clone().with_extrapolation(rule);
        Ok(Self { spline, report: self.report.clone() })
    }

    fn evaluate<'py>(&self, py: Python<'py>, x: PyReadonlyArray1<f64>, order: usize) -> PyResult<Vector<'py>> {
        let x = contiguous(x.as_array());
        Ok(briefly(py, || self.spline.derivative_many(&x, order))?.into_pyarray(py))
    }

    /// The integral from each x to the next.
    fn integrals<'py>(&self, py: Python<'py>, x: PyReadonlyArray1<f64>) -> PyResult<Vector<'py>> {
        let x = contiguous(x.as_array());
        let each = || x.windows(2).map(|ends| self.spline.integral(ends[0], ends[1])).collect();
        briefly(py, each).map(|all: Vec<f64>| all.into_pyarray(py))
    }

    fn crossings(&self, py: Python<'_>, level: f64, order: usize) -> PyResult<Vec<(f64, f64)>> {
        briefly(py, || {
            Ok(self.spline.derivative_crossings(level, order)?.iter().map(|place| (place.from, place.to)).collect())
        })
    }

    /// The start, end and value of each, and whether it is a maximum.
    fn extrema(&self, py: Python<'_>, order: usize) -> PyResult<Vec<(f64, f64, f64, bool)>> {
        let all = briefly(py, || Ok(self.spline.derivative_extrema(order)))?;
        Ok(all.iter().map(|one| (one.place.from, one.place.to, one.value, one.kind == ExtremumKind::Maximum)).collect())
    }

    fn piecewise_polynomial<'py>(&self, py: Python<'py>) -> PyResult<([Vector<'py>; 4], Vector<'py>)> {
        let PiecewisePolynomial { coefficients, breaks, .. } =
            briefly(py, || Ok(self.spline.to_extended_polynomial()))?;
        match coefficients.iter().flatten().all(|coefficient| coefficient.is_finite()) {
            true => Ok((coefficients.map(|row| row.into_pyarray(py)), breaks.into_pyarray(py))),
            false => Err(PyValueError::new_err("the coefficients overflow: rescale the data")),
        }
    }
}
