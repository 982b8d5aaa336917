//! What was read and fitted, and how well, in words.

use l1spline::{Report, Spline, Status};

use crate::table::number::brief;
use crate::table::{Points, Table};

pub fn source(table: &Table, points: usize) -> String {
    let (x, y) = table.labels();
    format!("Read {points} points from {}: x is {x:?}, y is {y:?}.", table.name)
}

/// The typical and the largest residual. The median is of up to 10,000 evenly spread points.
pub fn residuals(spline: &Spline, points: &Points) -> String {
    let counted =
        (0..points.x.len()).filter(|&index| points.weights.as_ref().is_none_or(|weights| weights[index] > 0.0));
    let residual = |index: usize| Some((points.y[index] - spline.eval(points.x[index]).ok()?).abs());
    let mut sizes: Vec<f64> = counted.step_by(points.x.len().div_ceil(10_000)).filter_map(residual).collect();
    let mut quantile = |share: f64| match sizes.len() {
        0 => 0.0,
        count => *sizes.select_nth_unstable_by((share * count as f64) as usize, f64::total_cmp).1,
    };
    format!("Half of the residuals are within {}, and 95% within {}.", brief(quantile(0.5)), brief(quantile(0.95)))
}

/// What is proven. `measure` names the quantity that the report's criterion holds, if it has one.
pub fn status(report: &Report, measure: &str) -> String {
    let (value, bound) =
        report.criterion().map_or((report.objective(), report.lower_bound()), |found| (found.value, found.lower_bound));
    let proof = match (bound, report.windows()) {
        (Some(bound), _) => format!("no spline of this kind has less than {}", brief(bound)),
        (None, 1) => "there is no bound".to_owned(),
        (None, windows) => format!("{} of {windows} windows are proven optimal", report.optimal_windows()),
    };
    let advice = match report.status() {
        Status::Budget => " The search stopped early with its best spline: --budget lets it go on.",
        Status::Optimal => "",
        _ => " This is the best spline that was found.",
    };
    format!("{measure} {}. Status {}: {proof}.{advice}", brief(value), report.status())
}
