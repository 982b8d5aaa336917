//! Fits of data that is all in memory, and of functions.

use std::cell::RefCell;

use l1spline::Result;
use l1spline::recipe::{Fitted, Settings, Turn};
use numpy::ndarray::{ArrayView1, ArrayView2, Axis};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;

use crate::curve::Curve;
use crate::failure::{Part, parts, value_error};
use crate::findings::Findings;
use crate::options::Options;
use crate::points::{Points, contiguous};
use crate::running::interruptibly;
use crate::vectors::Vector;

/// The curves of one series, which are none if it fails or its NaN propagates; its findings; the index at which its x
/// starts again; a warning of a swing; and why it failed.
type Outcome = (Vec<Curve>, Option<Findings>, Option<usize>, Option<Vec<Part>>, Option<PyErr>);

/// Does the job on each row of `y`, in parallel. The weights have one row, or one for each.
fn on_each_series(
    py: Python<'_>,
    (x, y, weights): (ArrayView1<f64>, ArrayView2<f64>, Option<ArrayView2<f64>>),
    options: &Options,
    job: impl for<'a> Fn(&'a [f64], &'a [f64], Option<&'a [f64]>) -> Result<Fitted<'a>> + Sync,
) -> PyResult<Vec<Outcome>> {
    let one = |row: usize| -> Result<Outcome> {
        let points = Points::new(x.view(), y.row(row), weights.as_ref().map(|all| all.row(row % all.nrows())));
        let fitted = job(&points.x, &points.y, points.weights.as_deref())?;
        let findings = fitted.findings().map(|found| Findings::of(found, &fitted, &points, options)).transpose()?;
        let (restart, swing) = (fitted.restart(), fitted.swing().map(|swing| parts(swing.fragments())));
        Ok((fitted.into_fits().into_iter().map(Curve::from).collect(), findings, restart, swing, None))
    };
    let outcomes: Vec<_> =
        interruptibly(py, options.threads, || Ok((0..y.nrows()).into_par_iter().map(one).collect()))?;
    let failed = |error| (Vec::new(), None, None, None, Some(value_error(error)));
    Ok(outcomes.into_iter().map(|outcome| outcome.unwrap_or_else(failed)).collect())
}

#[pyfunction]
pub fn seconds_warning(option: &str, length: f64, x: PyReadonlyArray1<f64>) -> Option<String> {
    l1spline::recipe::seconds_warning(option, length, &contiguous(x.as_array()))
}

#[pyfunction]
pub fn fit(
    py: Python<'_>,
    x: PyReadonlyArray1<f64>,
    y: PyReadonlyArray2<f64>,
    weights: Option<PyReadonlyArray2<f64>>,
    options: &Bound<'_, PyDict>,
) -> PyResult<Vec<Outcome>> {
    let options = Options::new(options)?;
    options.settings.check().map_err(value_error)?;
    let series = (x.as_array(), y.as_array(), weights.as_ref().map(|all| all.as_array()));
    on_each_series(py, series, &options, |x, y, weights| options.settings.fit(x, y, weights))
}

#[pyfunction]
pub fn interpolate(
    py: Python<'_>,
    x: PyReadonlyArray1<f64>,
    y: PyReadonlyArray2<f64>,
    tolerances: Option<PyReadonlyArray1<f64>>,
    options: &Bound<'_, PyDict>,
) -> PyResult<Vec<Outcome>> {
    let options = Options::new(options)?;
    let series = (x.as_array(), y.as_array(), tolerances.as_ref().map(|all| all.as_array().insert_axis(Axis(0))));
    on_each_series(py, series, &options, |x, y, tolerances| options.settings.interpolate(x, y, tolerances))
}

#[pyfunction]
pub fn fit_function(
    py: Python<'_>,
    function: Py<PyAny>,
    domain: Option<(f64, f64)>,
    jumps: Vec<f64>,
    options: &Bound<'_, PyDict>,
) -> PyResult<Vec<Curve>> {
    let Options { settings, threads, .. } = Options::new(options)?;
    let outcome = interruptibly(py, threads, || {
        // A NaN fails the fit, and the function's own exception then takes the place of that error.
        let raised = RefCell::new(None);
        let at = |x: f64| {
            let value = Python::attach(|py| function.call1(py, (x,))?.extract::<f64>(py));
            value.map_err(|exception| raised.replace(Some(exception))).unwrap_or(f64::NAN)
        };
        let fits = settings.fit_function(at, domain, &jumps);
        Ok(raised.take().map_or_else(|| fits.map_err(value_error), Err))
    });
    Ok(outcome??.into_iter().map(Curve::from).collect())
}

/// The curves, the parameter and the outlier mark of each point, the length, and a warning of a swing.
type Path<'py> = (Vec<Curve>, Vector<'py>, Bound<'py, PyArray1<bool>>, f64, Option<Vec<Part>>);

/// `coordinates` has a row for each. A path that `is_interpolated` has tolerances in place of weights.
#[pyfunction]
pub fn fit_path<'py>(
    py: Python<'py>,
    x: Option<PyReadonlyArray1<f64>>,
    coordinates: PyReadonlyArray2<f64>,
    weights: Option<PyReadonlyArray1<f64>>,
    options: &Bound<'_, PyDict>,
    is_interpolated: bool,
) -> PyResult<Path<'py>> {
    let (Options { settings, threads, .. }, all) = (Options::new(options)?, coordinates.as_array());
    let [x, weights] = [&x, &weights].map(|given| given.as_ref().map(|own| contiguous(own.as_array())));
    let rows: Vec<_> = all.rows().into_iter().map(contiguous).collect();
    let rows: Vec<&[f64]> = rows.iter().map(|own| &own[..]).collect();
    let job = if is_interpolated { Settings::interpolate_path } else { Settings::fit_path };
    let path = interruptibly(py, threads, || job(&settings, x.as_deref(), &rows, weights.as_deref()))?;
    let curves = path.fits().iter().cloned().map(Curve::from).collect();
    let (parameter, outliers) = (PyArray1::from_slice(py, path.parameter()), PyArray1::from_slice(py, path.outliers()));
    Ok((curves, parameter, outliers, path.length(), path.swing().map(|swing| parts(swing.fragments()))))
}

/// The angles within the turn of `y`, and how far each y lies from its angle the short way round.
#[pyfunction]
pub fn wrap<'py>(
    py: Python<'py>,
    angles: PyReadonlyArray1<f64>,
    y: PyReadonlyArray1<f64>,
    size: f64,
) -> PyResult<(Vector<'py>, Vector<'py>)> {
    let (angles, y) = (angles.as_array(), contiguous(y.as_array()));
    let turn = Turn::new(size, &y).map_err(value_error)?;
    let residuals = angles.iter().zip(&*y).map(|(&angle, &y)| turn.nearest(y, angle) - angle);
    Ok((PyArray1::from_iter(py, angles.iter().map(|&angle| turn.wrap(angle))), PyArray1::from_iter(py, residuals)))
}
