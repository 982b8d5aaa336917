//! The steps of a fit that a cluster runs in parts. Shards travel as JSON.

use l1spline::{Error, Shard};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::curve::{Curve, Vector};
use crate::options::{Options, Windowed, windowed};
use crate::points::Points;
use crate::running::{briefly, interruptibly, value_error};

type Columns<'py> = (PyReadonlyArray1<'py, f64>, PyReadonlyArray1<'py, f64>, Option<PyReadonlyArray1<'py, f64>>);

fn points<'a>((x, y, weights): &'a Columns<'_>) -> Points<'a> {
    Points::new(x.as_array(), y.as_array(), weights.as_ref().map(|all| all.as_array()))
}

/// Fails on a point that no fit would take. There may be any number of them.
#[pyfunction]
pub fn check_points(py: Python<'_>, columns: Columns<'_>, omits_nan: bool) -> PyResult<()> {
    let points = points(&columns);
    briefly(py, || {
        let points = if omits_nan { points.only(|row| !points.is_nan(row)) } else { points };
        match points.data() {
            Ok(_) | Err(Error::TooFewPoints { .. } | Error::AllWeightsZero) => Ok(()),
            Err(error) => Err(points.placed(error)),
        }
    })
}

#[pyfunction]
pub fn adaptive_knots<'py>(py: Python<'py>, columns: Columns<'_>, options: Options<'_>) -> PyResult<Vector<'py>> {
    let (points, recipe) = (points(&columns), options.recipe()?);
    let knots = interruptibly(py, options.threads, || {
        let data = points.data()?;
        recipe.place(&data, recipe.pilot(&data, false)?.as_ref())
    });
    Ok(knots?.into_pyarray(py))
}

/// The method, and the knots of the whole series.
#[pyclass(frozen, module = "l1spline._native")]
pub struct Plan {
    method: Windowed,
    knots: Vec<f64>,
    threads: usize,
}

#[pymethods]
impl Plan {
    /// For data from `first` to `last`.
    #[new]
    fn new(options: Options<'_>, first: f64, last: f64) -> PyResult<Self> {
        let recipe = options.recipe()?;
        let Some(knots) = recipe.knots_between((first, last)).map_err(value_error)? else {
            return Err(value_error(
                "a fit in parts takes a count of even knots, given knots, a spacing, or none of those",
            ));
        };
        Ok(Self { method: windowed(&recipe)?, knots, threads: options.threads })
    }

    fn knots<'py>(&self, py: Python<'py>) -> Vector<'py> {
        PyArray1::from_slice(py, &self.knots)
    }

    fn reach(&self, py: Python<'_>, start: usize, end: usize) -> PyResult<(f64, f64)> {
        briefly(py, || self.method.shard_reach(&self.knots, start..end))
    }

    fn fit_shard(&self, py: Python<'_>, start: usize, end: usize, columns: Columns<'_>) -> PyResult<String> {
        let Points { x, y, weights, .. } = points(&columns);
        let shard = interruptibly(py, self.threads, || {
            self.method.fit_shard(&self.knots, start..end, &x, &y, weights.as_deref())
        })?;
        serde_json::to_string(&shard).map_err(value_error)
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
