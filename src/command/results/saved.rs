//! Splines as JSON: the library's saved form with what the command adds to it, and coefficients for scipy.

use l1spline::{Extrapolation, Spline};
use serde_json::{Value, json};

use crate::command::failure::{Result, fail};
use crate::command::table::{Axis, Series};

fn with_keys(mut json: String, keys: impl IntoIterator<Item = (&'static str, Value)>) -> String {
    json.pop();
    keys.into_iter().fold(json, |json, (key, value)| format!("{json},\"{key}\":{value}")) + "}"
}

/// Adds the names that tell a series from others.
pub fn named(json: String, series: &Series) -> String {
    let names = [("group", &(!series.group.is_empty()).then(|| series.group.join(","))), ("column", &series.column)];
    with_keys(json, names.into_iter().filter_map(|(key, name)| Some((key, json!(name.as_ref()?)))))
}

/// Adds how x is written, unless it is plain numbers.
pub fn with_axis(json: String, spline: &Spline, axis: Axis) -> String {
    let dates = || json!(spline.knots().iter().copied().map(axis.writer(spline.knots())).collect::<Vec<String>>());
    let is_plain = matches!(axis, Axis::Numbers | Axis::Dates { compact: false, .. });
    let keys = [axis.has_dates().then(|| ("knot_dates", dates())), (!is_plain).then(|| ("x_axis", json!(axis)))];
    with_keys(json, keys.into_iter().flatten())
}

/// The arguments of scipy's `PPoly`. With `refuses_beyond`, it gives NaN where the spline gives an error.
pub fn ppoly(spline: &Spline, refuses_beyond: bool) -> Result<String> {
    let polynomial = spline.to_extended_polynomial();
    if polynomial.coefficients.iter().flatten().any(|coefficient| !coefficient.is_finite()) {
        return fail("the coefficients overflow: rescale the data");
    }
    let periodic = (spline.extrapolation() == Extrapolation::Periodic).then(|| json!("periodic"));
    let rule = periodic.or(refuses_beyond.then_some(json!(false)));
    Ok(with_keys(json!(polynomial).to_string(), rule.map(|rule| ("extrapolate", rule))))
}
