//! Splines as JSON: the library's saved form with what the command adds to it, and coefficients for scipy.

use std::io::Read;

use l1spline::{Extrapolation, Spline};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::command::failure::{Failure, Result, fail, listed, misuse};
use crate::command::table::source::opening::{Contents, unpack};
use crate::command::table::{Axis, Series};

/// The keys that the command adds.
#[derive(Default, Deserialize)]
struct Extras {
    #[serde(default)]
    knot_dates: Vec<String>,
    x_axis: Option<Axis>,
    group: Option<String>,
    column: Option<String>,
}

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

fn not_saved<T>(kind: &str) -> Result<T> {
    fail(format!("it is {kind}, not a saved spline: `l1spline fit --format json` writes one"))
}

/// A file holds one spline, or one on each line: the stretches of a stream, or several curves.
pub fn load(packed: Box<dyn Read>, wanted: Option<&str>) -> Result<(Spline, Axis)> {
    let (Contents::Text(mut source), _) = unpack(packed, None, false)? else { return not_saved("a workbook") };
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes).map_err(|failure| Failure::io("read it", &failure))?;
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    if lines.first().is_some_and(|first| first.contains(',') && !first.trim_start().starts_with(['{', '['])) {
        return not_saved("CSV");
    }
    let documents =
        if lines.len() > 1 && lines.iter().all(|line| line.starts_with("{\"format\"")) { lines } else { vec![&*text] };
    let extras: Vec<Extras> = documents.iter().map(|text| serde_json::from_str(text).unwrap_or_default()).collect();
    let dates = extras[0].knot_dates.first().map(|first| Axis::Dates { zoned: first.ends_with('Z'), compact: false });
    let axis = extras[0].x_axis.or(dates).unwrap_or(Axis::Numbers);
    let mut splines = documents.into_iter().map(Spline::from_json).collect::<l1spline::Result<Vec<Spline>>>()?;

    let name = |extras: &Extras| extras.group.iter().chain(&extras.column).cloned().collect::<Vec<_>>().join(",");
    let (count, names): (usize, Vec<String>) = (splines.len(), extras.iter().map(name).collect());
    let by_name = |wanted: &str| match (0..count).filter(|&index| names[index] == wanted).collect::<Vec<_>>()[..] {
        [only] => Some(only),
        _ => None,
    };
    let by_number = |wanted: &str| wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < count);
    let chosen = match wanted {
        Some(wanted) => by_name(wanted).or_else(|| by_number(wanted)).map(|index| splines.swap_remove(index)),
        None => Spline::join(splines).ok().filter(|_| names.iter().all(|name| *name == names[0])),
    };
    let named = if names[0].is_empty() { String::new() } else { format!(", or by name: {}", listed(&names)) };
    match chosen {
        Some(spline) => Ok((spline, axis)),
        None => misuse(format!("it holds {count} curve(s): choose one with --curve, from 1 to {count}{named}")),
    }
}
