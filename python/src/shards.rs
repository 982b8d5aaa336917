//! The steps of a fit that a cluster runs in parts. Shards travel as JSON.

use l1spline::recipe::{AnyNorm, AnySpace, KnotChoice, NanPolicy, Placement, Settings};
use l1spline::{Approximator, Error, Shard, Sliding};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyDict;

use crate::curve::Curve;
use crate::failure::value_error;
use crate::options::Options;
use crate::points::Points;
use crate::running::{briefly, interruptibly};
use crate::vectors::Vector;

type Columns<'py> = (PyReadonlyArray1<'py, f64>, PyReadonlyArray1<'py, f64>, Option<PyReadonlyArray1<'py, f64>>);

fn points<'a>((x, y, weights): &'a Columns<'_>) -> Points<'a> {
    Points::new(x.as_array(), y.as_array(), weights.as_ref().map(|all| all.as_array()))
}

/// Fails on a point that no fit would take. There may be any number of them.
#[pyfunction]
pub fn check_points(py: Python<'_>, columns: Columns<'_>, omits_nan: bool) -> PyResult<()> {
    let Points { x, y, weights } = points(&columns);
    briefly(py, || {
        // Placing two even knots checks the points, and costs nothing more.
        let settings =
            Settings::default().with_knots(KnotChoice::Count(2)).with_nan_policy(omits_nan.then_some(NanPolicy::Omit));
        match settings.place_knots(&x, &y, weights.as_deref()) {
            Ok(_) | Err(Error::TooFewPoints { .. } | Error::AllWeightsZero) => Ok(()),
            Err(error) => Err(error),
        }
    })
}

/// Whether the options leave the knots to be placed adaptively. Fails on any that a fit in parts cannot take.
#[pyfunction]
pub fn places_adaptively(options: &Bound<'_, PyDict>) -> PyResult<bool> {
    let settings = Options::new(options)?.settings;
    settings.in_parts().map_err(value_error)?;
    match (settings.placement(), options.contains("knots")? || options.contains("spacing")?) {
        (None | Some(Placement::Even), true) => Ok(false),
        (Some(Placement::Adaptive), false) => Ok(true),
        _ => Err(PyValueError::new_err(
            "a fit in parts places a count of knots evenly, and adaptive ones without a count",
        )),
    }
}

#[pyfunction]
pub fn adaptive_knots<'py>(
    py: Python<'py>,
    columns: Columns<'_>,
    options: &Bound<'_, PyDict>,
) -> PyResult<Vector<'py>> {
    let (Points { x, y, weights }, Options { settings, threads, .. }) = (points(&columns), Options::new(options)?);
    Ok(interruptibly(py, threads, || settings.place_knots(&x, &y, weights.as_deref()))?.into_pyarray(py))
}

/// The method, and the knots of the whole series.
#[pyclass(frozen, module = "l1spline._native")]
pub struct Plan {
    method: Approximator<AnyNorm, AnySpace, Sliding>,
    knots: Vec<f64>,
    threads: usize,
}

#[pymethods]
impl Plan {
    /// `places` are the adaptive knots, if the options ask for those, and otherwise the data's first and last x.
    #[new]
    fn new(options: &Bound<'_, PyDict>, places: PyReadonlyArray1<f64>) -> PyResult<Self> {
        let (Options { settings, threads, .. }, places) = (Options::new(options)?, places.as_array().to_vec());
        let given = if let [first, .., last] = places[..] { settings.knots_between(first, last) } else { Ok(None) };
        let knots = given.map_err(value_error)?.unwrap_or(places);
        Ok(Self { method: settings.in_parts().map_err(value_error)?, knots, threads })
    }

    fn knots<'py>(&self, py: Python<'py>) -> Vector<'py> {
        PyArray1::from_slice(py, &self.knots)
    }

    fn reach(&self, py: Python<'_>, start: usize, end: usize) -> PyResult<(f64, f64)> {
        briefly(py, || self.method.shard_reach(&self.knots, start..end))
    }

    fn fit_shard(&self, py: Python<'_>, start: usize, end: usize, columns: Columns<'_>) -> PyResult<String> {
        let Points { x, y, weights } = points(&columns);
        let shard = interruptibly(py, self.threads, || {
            self.method.fit_shard(&self.knots, start..end, &x, &y, weights.as_deref())
        })?;
        serde_json::to_string(&shard).map_err(|failure| PyValueError::new_err(failure.to_string()))
    }

    fn join(&self, py: Python<'_>, shards: Vec<PyBackedStr>) -> PyResult<Curve> {
        let read = |text: &PyBackedStr| {
            serde_json::from_str(text).map_err(|failure| Error::invalid("shards", failure.to_string()))
        };
        briefly(py, || {
            Ok(self.method.join_shards(&shards.iter().map(read).collect::<Result<Vec<Shard>, _>>()?)?.into())
        })
    }
}
