//! A stream, for l1spline.Stream to wrap.

use l1spline::recipe::{AnyNorm, AnySpace};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::curve::Curve;
use crate::failure::value_error;
use crate::options::Options;
use crate::points::Points;
use crate::running::interruptibly;

const ENDED: &str = "the stream has ended: it was finished or interrupted";

#[pyclass(module = "l1spline._native")]
pub struct Stream {
    open: Option<l1spline::Stream<'static, AnyNorm, AnySpace>>,
    threads: usize,
}

#[pymethods]
impl Stream {
    /// Spaced knots begin at `start`.
    #[new]
    fn new(options: &Bound<'_, PyDict>, start: f64) -> PyResult<Self> {
        let Options { settings, threads, .. } = Options::new(options)?;
        Ok(Self { open: Some(settings.stream(start).map_err(value_error)?), threads })
    }

    fn extend(
        &mut self,
        py: Python<'_>,
        x: PyReadonlyArray1<f64>,
        y: PyReadonlyArray1<f64>,
        weights: Option<PyReadonlyArray1<f64>>,
    ) -> PyResult<Option<Curve>> {
        let points = Points::new(x.as_array(), y.as_array(), weights.as_ref().map(|all| all.as_array()));
        // An interruption drops the stream, since it may be half way through a step. Bad input does not.
        let mut stream = self.open.take().ok_or_else(|| PyValueError::new_err(ENDED))?;
        let stretch =
            interruptibly(py, self.threads, || Ok(stream.extend(&points.x, &points.y, points.weights.as_deref())))?;
        self.open = Some(stream);
        Ok(stretch.map_err(value_error)?.map(|spline| Curve::of_spline(spline, None)))
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Curve> {
        let stream = self.open.take().ok_or_else(|| PyValueError::new_err(ENDED))?;
        interruptibly(py, self.threads, || stream.finish())
            .map(|(spline, report)| Curve::of_spline(spline, Some(report)))
    }
}
