//! The native half of the Python package. It moves arrays in and out; l1spline/ checks and converts what users pass.

mod curve;
mod failure;
mod findings;
mod fitting;
mod options;
mod points;
mod running;
mod shards;
mod stream;
mod vectors;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::curve::Curve;
    #[pymodule_export]
    use crate::findings::Findings;
    #[pymodule_export]
    use crate::fitting::{fit, fit_function, fit_path, interpolate, seconds_warning, wrap};
    #[pymodule_export]
    use crate::options::{ignored, option_table, parse_length};
    #[pymodule_export]
    use crate::running::{command, end_threads};
    #[pymodule_export]
    use crate::shards::{Plan, adaptive_knots, check_points, places_adaptively};
    #[pymodule_export]
    use crate::stream::Stream;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
