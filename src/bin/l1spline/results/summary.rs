//! What was read and fitted, and how well, in words.

use std::time::Duration;

use l1spline::recipe::Settings;
use l1spline::{Report, Spline, Status};

use crate::args::Length;
use crate::failure::counted;
use crate::outcome::findings::Findings;
use crate::table::values::number::{brief, exact, rounded};
use crate::table::{Axis, Series};

/// The most jumps that are named.
const NAMED_JUMPS: usize = 3;

/// What a time such as `2d` came to, where x is plain numbers.
pub fn duration(flag: &str, length: &Option<Length>, axis: Axis) -> Option<String> {
    let Length { value, duration } = length.as_ref().filter(|_| axis == Axis::Numbers)?;
    Some(format!("{flag} {} is {}: x is taken to be in seconds, as Unix times are.", duration.as_ref()?, exact(*value)))
}

pub fn time(elapsed: Option<Duration>) -> String {
    elapsed.map_or(String::new(), |elapsed| format!(", in {elapsed:.1?}"))
}

pub fn findings(findings: &Findings, axis: Axis) -> String {
    let correlation = match findings.noise_correlation {
        0.0 => String::new(),
        correlation => format!(", correlated by {correlation:.2} from point to point"),
    };
    let mut jumps = findings.jumps.clone();
    jumps.sort_by(|a, b| b.size.abs().total_cmp(&a.size.abs()));
    let named = jumps.iter().take(NAMED_JUMPS).map(|jump| {
        format!(
            "{}{} between {} and {}",
            if jump.size > 0.0 { "+" } else { "" },
            rounded(jump.size),
            axis.write(jump.from),
            axis.write(jump.to)
        )
    });
    let list = match (named.collect::<Vec<String>>().join(", "), jumps.len()) {
        (_, 0) => String::new(),
        (list, ..=NAMED_JUMPS) => format!(": {list}"),
        (list, _) => format!(", the largest {list} (--format jumps lists all)"),
    };
    let outliers = counted(findings.outliers.iter().filter(|&&is_outlier| is_outlier).count(), "outlier");
    format!(
        "The noise is about {}{correlation}. Found {outliers} and {}{list}.",
        rounded(findings.noise_level),
        counted(jumps.len(), "jump")
    )
}

pub fn denoised(report: &Report, norm: &str) -> String {
    let (error, status) = (brief(report.objective()), report.status());
    format!("Error ({norm}) {error} on the data. Status {status}: the curve is an estimate, and no bound is claimed.")
}

/// The typical and the largest residual. The median is of up to 10,000 evenly spread points.
pub fn residuals(spline: &Spline, points: &Series) -> String {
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
        _ if report.is_outside_space() => " To keep its shape, it bends more than an L1 interpolant would.",
        Status::Budget => " The search stopped early with its best spline.",
        Status::Optimal => "",
        _ => " This is the best spline that was found.",
    };
    format!("{measure} {}. Status {}: {proof}.{advice}", brief(value), report.status())
}

pub fn window(settings: &Settings) -> String {
    match settings.word("window").as_deref().and_then(|word| word.split_once('-')) {
        Some((size, keep)) => format!("in windows of {size} knots that keep {keep}"),
        None => "globally".to_owned(),
    }
}
