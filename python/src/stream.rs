//! A stream that owns its method, as a Python object must.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::choices::AnyNorm;
use crate::curve::Curve;
use crate::options::{Options, Windowed, windowed};
use crate::points::Points;
use crate::recipe::{AnySpace, KnotChoice};
use crate::running::{interruptibly, value_error};

type Open<'a> = Option<l1spline::Stream<'a, AnyNorm, AnySpace>>;

self_cell::self_cell!(
    struct WithMethod {
        owner: Windowed,
        #[not_covariant]
        dependent: Open,
    }
);

const ENDED: &str = "the stream has ended: it was finished or interrupted";

#[pyclass(module = "l1spline._native")]
pub struct Stream {
    cell: WithMethod,
    threads: usize,
}

#[pymethods]
impl Stream {
    /// Spaced knots begin at `start`.
    #[new]
    fn new(options: Options<'_>, start: f64) -> PyResult<Self> {
        let recipe = options.recipe()?;
        let cell = WithMethod::try_new(windowed(&recipe)?, |method| match recipe.knots {
            KnotChoice::Spacing(spacing) => method.stream_every(start, spacing).map(Some).map_err(value_error),
            KnotChoice::At(knots) => method.stream(knots).map(Some).map_err(value_error),
            _ => Err(value_error("a stream cannot look ahead to place knots: give spacing, or the knots themselves")),
        })?;
        Ok(Self { cell, threads: options.threads })
    }

    fn extend(
        &mut self,
        py: Python<'_>,
        x: PyReadonlyArray1<f64>,
        y: PyReadonlyArray1<f64>,
        weights: Option<PyReadonlyArray1<f64>>,
    ) -> PyResult<Option<Curve>> {
        let (points, threads) =
            (Points::new(x.as_array(), y.as_array(), weights.as_ref().map(|all| all.as_array())), self.threads);
        self.cell.with_dependent_mut(|_, open| {
            // An interruption drops the stream, since it may be half way through a step. Bad input does not.
            let mut stream = open.take().ok_or_else(|| value_error(ENDED))?;
            let stretch =
                interruptibly(py, threads, || Ok(stream.extend(&points.x, &points.y, points.weights.as_deref())))?;
            *open = Some(stream);
            Ok(stretch.map_err(value_error)?.map(|spline| Curve { spline, report: None }))
        })
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Curve> {
        let threads = self.threads;
        self.cell.with_dependent_mut(|_, open| {
            let stream = open.take().ok_or_else(|| value_error(ENDED))?;
            interruptibly(py, threads, || stream.finish())
                .map(|(spline, report)| Curve { spline, report: Some(report) })
        })
    }
}
