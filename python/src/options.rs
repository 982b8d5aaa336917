//! From the dictionary that l1spline/_options.py makes, to the library's settings.

use std::time::Instant;

use l1spline::recipe::{Job, OptionSpec, Settings, Value};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::failure::value_error;

pub struct Options {
    pub settings: Settings,
    /// Zero means one for each core.
    pub threads: usize,
    pub has_band: bool,
    pub has_prediction: bool,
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
        Ok(Self {
            settings,
            threads,
            has_band: given.contains("band")?,
            has_prediction: given.contains("prediction")?,
            has_part: given.contains("part")?,
            fills,
        })
    }
}

/// An option's name, kind of value, summary, words and default, and whether a fit takes it.
type Row = (&'static str, String, &'static str, Vec<&'static str>, Option<&'static str>, bool);

#[pyfunction]
pub fn option_table() -> Vec<Row> {
    let row = |option: &OptionSpec| {
        let (kind, words) = (format!("{:?}", option.kind()), option.words().to_vec());
        (option.name(), kind, option.summary(), words, option.default_value(), option.suits(Job::Fit))
    };
    Settings::options().iter().map(row).collect()
}

/// A warning for each of these options that changes nothing. There is none if the job refuses them.
#[pyfunction]
pub fn ignored(options: &Bound<'_, PyDict>, job: &str) -> PyResult<Vec<String>> {
    let job = match job {
        "fit" => Job::Fit,
        "parts" => Job::FitInParts,
        "function" => Job::FitFunction,
        "path" => Job::FitPath,
        "interpolate" => Job::Interpolate,
        "interpolate_path" => Job::InterpolatePath,
        _ => return Err(PyValueError::new_err(format!("there is no job {job:?}"))),
    };
    let settings = Options::new(options)?.settings;
    let ignored = settings.check_for(job).map(|()| settings.ignored(job)).unwrap_or_default();
    Ok(ignored.iter().map(ToString::to_string).collect())
}

#[pyfunction]
pub fn parse_length(text: &str) -> PyResult<f64> {
    l1spline::recipe::parse_length("offset", text).map_err(value_error)
}
