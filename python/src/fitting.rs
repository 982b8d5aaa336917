//! Fits of data that is all in memory, and of functions.

use std::cell::RefCell;

use l1spline::{Continuous, Error, Fit, Interpolator, Pilot, Result};
use numpy::ndarray::{ArrayView1, ArrayView2, Axis};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::choices::Selection;
use crate::curve::{Curve, Vector};
use crate::options::{Options, choose};
use crate::points::Points;
use crate::recipe::band_at;
use crate::running::{interruptibly, value_error};

#[derive(Clone, Copy, PartialEq)]
enum NanPolicy {
    Raise,
    Omit,
    Propagate,
}

/// What the pilot found. The arrays have an entry for each of the caller's points.
#[pyclass(frozen, module = "l1spline._native")]
pub struct Findings {
    #[pyo3(get)]
    noise_level: f64,
    #[pyo3(get)]
    noise_correlation: f64,
    #[pyo3(get)]
    jumps: Vec<(f64, f64, f64)>,
    outliers: Vec<bool>,
    band: Option<(Vec<f64>, Vec<f64>)>,
}

#[pymethods]
impl Findings {
    fn outliers<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<bool>> {
        PyArray1::from_slice(py, &self.outliers)
    }

    fn band<'py>(&self, py: Python<'py>) -> Option<(Vector<'py>, Vector<'py>)> {
        self.band.clone().map(|(lower, upper)| (lower.into_pyarray(py), upper.into_pyarray(py)))
    }
}

impl Findings {
    fn of(pilot: &Pilot, fit: &Fit, level: Option<f64>, points: &Points, count: usize) -> Result<Self> {
        let band = |level: f64| {
            let ends = band_at(pilot, fit.spline(), level, &points.x)?.into_iter();
            let ends = ends.map(|ends| ends.unwrap_or((f64::NAN, f64::NAN)));
            Ok(points.spread(ends.collect(), count, (f64::NAN, f64::NAN)).into_iter().unzip())
        };
        Ok(Self {
            noise_level: pilot.noise_level(),
            noise_correlation: pilot.noise_correlation(),
            jumps: pilot.jumps().iter().map(|jump| (jump.from, jump.to, jump.size)).collect(),
            outliers: points.spread(pilot.outliers(), count, false),
            band: level.map(band).transpose()?,
        })
    }
}

/// The curves of one series, which are none if its NaN propagates.
type Fitted = (Vec<Curve>, Option<Findings>);

/// Does the job on each row of `y`, in parallel. The weights have one row, or one for each.
fn on_each_series(
    py: Python<'_>,
    (x, y, weights): (ArrayView1<f64>, ArrayView2<f64>, Option<ArrayView2<f64>>),
    options: &Options,
    job: impl Fn(&Points) -> Result<Fitted> + Sync,
) -> PyResult<Vec<Fitted>> {
    let policies = [("raise", NanPolicy::Raise), ("omit", NanPolicy::Omit), ("propagate", NanPolicy::Propagate)];
    let policy = choose("nan_policy", &options.nan_policy, &policies)?;
    let selection = Selection { range: options.range, excluded: options.exclude.clone() };
    let one = |row: usize| {
        let points = Points::new(x.view(), y.row(row), weights.as_ref().map(|all| all.row(row % all.nrows())));
        let is_chosen = |row: usize| selection.fits(points.x[row]);
        let has_nan = policy != NanPolicy::Raise && (0..x.len()).any(|row| points.is_nan(row) && is_chosen(row));
        let points = match has_nan {
            true if policy == NanPolicy::Propagate => return Ok((Vec::new(), None)),
            false if selection.is_everything() => points,
            _ => points.only(|row| is_chosen(row) && !(has_nan && points.is_nan(row))),
        };
        job(&points).map_err(|error| points.placed(error))
    };
    let all: Vec<_> = interruptibly(py, options.threads, || Ok((0..y.nrows()).into_par_iter().map(one).collect()))?;
    let named = |row: usize, error: Error| match y.nrows() {
        1 => value_error(error),
        _ => value_error(format!("series {row}: {error}")),
    };
    all.into_iter().enumerate().map(|(row, fitted)| fitted.map_err(|error| named(row, error))).collect()
}

#[pyfunction]
pub fn fit(
    py: Python<'_>,
    x: PyReadonlyArray1<f64>,
    y: PyReadonlyArray2<f64>,
    weights: Option<PyReadonlyArray2<f64>>,
    options: Options<'_>,
) -> PyResult<Vec<Fitted>> {
    let (recipe, level, wants_findings) = (options.recipe()?, options.band, options.outliers);
    let (series, count) =
        ((x.as_array(), y.as_array(), weights.as_ref().map(|all| all.as_array())), x.as_array().len());
    on_each_series(py, series, &options, |points| {
        let data = recipe.data(&points.x, &points.y, points.weights.as_deref())?;
        let pilot = recipe.pilot(&data, wants_findings)?;
        let fits = recipe.fit_data(&recipe.place(&data, pilot.as_ref())?, &data, pilot.as_ref())?;
        let findings = pilot.map(|pilot| Findings::of(&pilot, &fits[0], level, points, count)).transpose()?;
        Ok((fits.into_iter().map(Curve::from).collect(), findings))
    })
}

#[pyfunction]
pub fn interpolate(
    py: Python<'_>,
    x: PyReadonlyArray1<f64>,
    y: PyReadonlyArray2<f64>,
    method: (String, String, bool, bool),
    tolerances: Option<PyReadonlyArray1<f64>>,
    options: Options<'_>,
) -> PyResult<Vec<Fitted>> {
    let (norm, window, within_range, flattest) = method;
    let method = choose("norm", &norm, &[("l1", Interpolator::l1()), ("l2", Interpolator::l2())])?;
    let method = choose("window", &window, &[("global", method), ("5", method.by_five_knots())])?;
    let method = if within_range { method.within_range() } else { method };
    let method = if flattest { method.flattest() } else { method };
    let method = options.period.into_iter().fold(method, Interpolator::with_period);
    // Tolerances go with their points as weights would.
    let tolerances = tolerances.as_ref().map(|all| all.as_array().insert_axis(Axis(0)));
    on_each_series(py, (x.as_array(), y.as_array(), tolerances), &options, |points| {
        let fit = match &points.weights {
            Some(tolerances) => method.approximate(&points.x, &points.y, tolerances),
            None => method.interpolate(&points.x, &points.y),
        };
        Ok((vec![fit?.into()], None))
    })
}

#[pyfunction]
pub fn fit_function(
    py: Python<'_>,
    function: Py<PyAny>,
    domain: (f64, f64),
    jumps: Vec<f64>,
    options: Options<'_>,
) -> PyResult<Vec<Curve>> {
    let recipe = options.recipe()?;
    let Some(knots) = recipe.knots_between(domain).map_err(value_error)? else {
        return Err(value_error("a function has no points to place knots by: give knots or spacing"));
    };
    let outcome = interruptibly(py, options.threads, || {
        // A NaN fails the fit, and the function's own exception then takes the place of that error.
        let raised = RefCell::new(None);
        let at = |x: f64| {
            let value = Python::attach(|py| function.call1(py, (x,))?.extract::<f64>(py));
            value.map_err(|exception| raised.replace(Some(exception))).unwrap_or(f64::NAN)
        };
        let target = Continuous::new(at).with_jumps(&jumps);
        let fits = recipe.fit(&knots, &if recipe.period.is_some() { target.periodic() } else { target });
        Ok(raised.take().map_or_else(|| fits.map_err(value_error), Err))
    });
    Ok(outcome??.into_iter().map(Curve::from).collect())
}
