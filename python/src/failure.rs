//! The library's errors, as Python's.

use l1spline::{Error, Fragment};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[derive(IntoPyObject)]
pub enum Part {
    Text(String),
    X(f64),
}

/// A message in which each x stays a number, so that Python can write it as a date.
pub fn parts(fragments: Vec<Fragment>) -> Vec<Part> {
    let part = |fragment| if let Fragment::X(x) = fragment { Part::X(x) } else { Part::Text(fragment.to_string()) };
    fragments.into_iter().map(part).collect()
}

/// A `ValueError` with the attributes that l1spline/_axis.py and _series.py read. They are plain data, so that the
/// exception can travel from a worker: `parts` is the message, in which each float is an x; `is_nan` marks a point that
/// `nan_policy` could omit; and `lacks_points` marks a series with nothing to fit.
pub fn value_error(error: Error) -> PyErr {
    let is_nan = matches!(error, Error::NotFinite { input, value, .. } if value.is_nan() && input != "knots");
    let lacks_points = matches!(error, Error::TooFewPoints { .. } | Error::AllWeightsZero);
    let exception = PyValueError::new_err(error.to_string());
    let annotated = Python::attach(|py| {
        let value = exception.value(py);
        value.setattr("parts", parts(error.fragments()))?;
        value.setattr("is_nan", is_nan)?;
        value.setattr("lacks_points", lacks_points)
    });
    annotated.err().unwrap_or(exception)
}
