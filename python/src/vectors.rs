//! NumPy arrays of results.

use numpy::PyArray1;
use pyo3::prelude::*;

pub type Vector<'py> = Bound<'py, PyArray1<f64>>;
pub type Pairs = (Vec<f64>, Vec<f64>);

pub fn vectors<'py>(py: Python<'py>, (first, second): &Pairs) -> (Vector<'py>, Vector<'py>) {
    (PyArray1::from_slice(py, first), PyArray1::from_slice(py, second))
}

/// A missing pair becomes NaN.
pub fn pairs(all: impl Iterator<Item = Option<(f64, f64)>>) -> Pairs {
    all.map(|pair| pair.unwrap_or((f64::NAN, f64::NAN))).unzip()
}
