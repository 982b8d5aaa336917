//! The rows of results in CSV.

use l1spline::Spline;
use l1spline::recipe::Turn;

use crate::command::table::Row;
use crate::command::table::values::number::exact;

/// A user's text as one cell. An apostrophe keeps a spreadsheet from taking it for a formula.
pub fn text_cell(text: &str) -> String {
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    let is_formula = !is_number && text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r', '\n']);
    let text = if is_formula { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', ';', '"', '\t', '\r', '\n']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// Cells to put in front of a row.
pub fn leading(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    texts.into_iter().map(|text| text_cell(text.as_ref()) + ",").collect()
}

/// With several curves, each column takes its norm's name.
pub fn header(start: &str, columns: &[&str], norms: &[&str]) -> String {
    let named = |norm: &str, column: &str| {
        if norms.len() > 1 { format!(",{column}_{}", norm.replace("quantile:", "q")) } else { format!(",{column}") }
    };
    norms
        .iter()
        .flat_map(|norm| columns.iter().map(move |column| named(norm, column)))
        .fold(start.to_owned(), |all, column| all + &column)
}

/// The value and slope of splines that share their knots.
pub fn knot_cells(splines: &[&Spline], knot: usize) -> String {
    splines.iter().map(|spline| format!(",{},{}", exact(spline.values()[knot]), exact(spline.slopes()[knot]))).collect()
}

/// A comma and a number. What is not known stays empty.
pub fn cell(value: Option<f64>) -> String {
    value.map_or(",".to_owned(), |value| format!(",{}", exact(value)))
}

pub fn wrapped(value: Option<f64>, turn: Option<Turn>) -> Option<f64> {
    value.map(|value| turn.map_or(value, |turn| turn.wrap(value)))
}

/// y, and the fitted value and residual of each of `count` splines.
pub fn fitted_cells(splines: &[&Spline], count: usize, row: Row, turn: Option<Turn>) -> String {
    (0..count).fold(cell(row.y), |cells, curve| {
        let fitted = splines.get(curve).and_then(|spline| spline.eval(row.x).ok());
        let residual = row.y.zip(fitted).map(|(y, fitted)| turn.map_or(y, |turn| turn.nearest(y, fitted)) - fitted);
        cells + &cell(wrapped(fitted, turn)) + &cell(residual)
    })
}
