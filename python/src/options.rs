//! From the dictionary that l1spline/_options.py makes, to the library's settings.

use std::time::Instant;

use l1spline::recipe::{Settings, Value};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::running::value_error;

pub struct Options {
    pub settings: Settings,
    /// Zero means one for each core.
    pub threads: usize,
    pub has_band: bool,
    pub has_part: bool,
    pub fills: bool,
}

/// The kinds of value that the dictionary holds. The first that fits is taken.
#[derive(FromPyObject)]
enum Plain<'py> {
    Flag(bool),
    Word(String),
    Numbers(PyReadonlyArray1<'py, f64>),
    Number(f64),
    Pairs(Vec<(f64, f64)>),
}

impl Options {
    /// The time limit counts from now, for all the series of a call.
    pub fn new(given: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (mut settings, mut threads) = (Settings::default().timed_from(Instant::now()), 0);
        for (name, value) in given {
            let value: Value = match (name.extract::<String>()?.as_str(), value.extract()?) {
                ("extrapolate", _) => continue,
                ("threads", _) => {
                    threads = value.extract()?;
                    continue;
                }
                (_, Plain::Flag(flag)) => flag.into(),
                (_, Plain::Word(word)) => word.into(),
                (_, Plain::Numbers(numbers)) => numbers.as_array().to_vec().into(),
                (_, Plain::Number(number)) => number.into(),
                (_, Plain::Pairs(pairs)) => pairs.into(),
            };
            settings = settings.with(&name.extract::<String>()?, value).map_err(value_error)?;
        }
        let fills = given.get_item("fill")?.map(|flag| flag.is_truthy()).transpose()? == Some(true);
        Ok(Self { settings, threads, has_band: given.contains("band")?, has_part: given.contains("part")?, fills })
    }
}

#[pyfunction]
pub fn parse_length(text: &str) -> PyResult<f64> {
    l1spline::recipe::parse_length("offset", text).map_err(value_error)
}
