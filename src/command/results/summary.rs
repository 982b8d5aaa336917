//! What was read and fitted, and how well, in words.

use std::time::Duration;

use l1spline::recipe::{Placement, Settings, WindowChoice, seconds_warning};
use l1spline::{Law, Report, Scale, Spline, Status};

use crate::command::args::{Fit, Length};
use crate::command::failure::counted;
use crate::command::outcome::Outcome;
use crate::command::outcome::findings::Findings;
use crate::command::table::Axis;
use crate::command::table::values::number::{brief, exact, rounded};
use crate::numeric::order::sort_by_number;

/// The most jumps that are named.
const NAMED_JUMPS: usize = 3;

/// A median of counts says little if this share of it is below that.
const MOSTLY: f64 = 0.6;
const NEARLY_ZERO: f64 = 0.1;

/// What a time such as `2d` came to, where x is plain numbers.
pub fn duration(flag: &str, length: &Option<Length>, axis: Axis) -> Option<String> {
    let Length { value, duration } = length.as_ref().filter(|_| axis == Axis::Numbers)?;
    Some(format!("{flag} {} is {}: x is taken to be in seconds, as Unix times are.", duration.as_ref()?, exact(*value)))
}

/// Warnings of lengths on dates that were given with no unit, and are too short to have been meant as seconds.
pub fn bare_seconds(flags: &Fit, axis: Axis, x: &[f64]) -> impl Iterator<Item = String> {
    let bare = |length: &Option<Length>| length.as_ref().filter(|own| own.duration.is_none()).map(|own| own.value);
    let season = flags.model.season.as_ref().and_then(|season| season.parse().ok());
    let lengths = [
        ("--spacing", bare(&flags.knots.spacing)),
        ("--period", bare(&flags.period)),
        ("--season", season),
        ("--max-gap", bare(&flags.model.max_gap)),
    ];
    let warning =
        move |(flag, length): (&str, Option<f64>)| seconds_warning(flag, length.filter(|_| axis != Axis::Numbers)?, x);
    lengths.into_iter().filter_map(warning).map(|warning| format!("warning: {warning}"))
}

pub fn time(elapsed: Option<Duration>) -> String {
    elapsed.map_or(String::new(), |elapsed| format!(", in {elapsed:.1?}"))
}

pub fn findings(findings: &Findings, Fit { model, .. }: &Fit, axis: Axis) -> String {
    let correlation = match findings.noise_correlation {
        0.0 => String::new(),
        correlation => format!(", correlated by {correlation:.2} from point to point"),
    };
    if model.baseline.is_some() {
        return format!("The noise is about {}{correlation}.", rounded(findings.noise_level));
    }
    let mut jumps = findings.jumps.clone();
    sort_by_number(&mut jumps, |jump| -jump.size.abs());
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

/// Reasons to doubt the curve: it is hardly better than a plain one, or it leaves a point at an end.
pub fn doubts(Outcome { series, curves, findings, .. }: &Outcome, axis: Axis) -> Vec<String> {
    let Some(findings) = findings else { return Vec::new() };
    let rival =
        findings.plain_rival.map(|rival| format!("A {rival} predicts these points about as well as the curve."));
    let (first, last) = curves[0].fit.spline().domain();
    let is_set_aside = |&end: &f64| {
        let mut at_end = series.x.iter().zip(&findings.outliers).filter(|&(&x, _)| x == end).peekable();
        at_end.peek().is_some() && at_end.all(|(_, &is_outlier)| is_outlier)
    };
    let set_aside = |end: f64| {
        format!("The end point at {} is set aside as an outlier: --longest-excursion 0 follows it.", axis.write(end))
    };
    rival.into_iter().chain([first, last].into_iter().filter(is_set_aside).map(set_aside)).collect()
}

/// How the noise compares with the standard errors that the series holds as its weights.
pub fn errors(outcome: &Outcome) -> Option<String> {
    let (findings, mut errors) = (outcome.findings.as_ref()?, outcome.series.weights.clone()?);
    let middle = (errors.len() - 1) / 2;
    let ratio = findings.noise_level / *errors.select_nth_unstable_by(middle, f64::total_cmp).1;
    matches!(findings.scale, Scale::Linear | Scale::LogX)
        .then(|| format!("That noise is {} times the typical standard error.", rounded(ratio)))
}

/// Advice for counts whose median is nearly all zero.
pub fn median_of_counts(Outcome { series, curves, findings, .. }: &Outcome) -> Option<String> {
    findings.as_ref().filter(|findings| findings.law != Law::Continuous)?;
    let some = series.x.iter().step_by(series.x.len().div_ceil(1000));
    let zeros =
        some.clone().filter(|&&x| curves[0].fit.spline().eval(x).is_ok_and(|value| value.abs() < NEARLY_ZERO)).count();
    (zeros as f64 >= MOSTLY * some.count() as f64)
        .then(|| "The curve is a median, and so zero nearly everywhere: --denoise gives the mean.".to_owned())
}

/// The scale and the season, and the flags that give the season's other parts.
pub fn model(findings: &Findings, Fit { model, .. }: &Fit, settings: &Settings, axis: Axis) -> Vec<String> {
    let scale = match findings.scale {
        Scale::Log => Some("log y, since its noise grows with its level"),
        Scale::LogX => Some("log x"),
        Scale::LogLog => Some("log x and log y"),
        _ => None,
    };
    let scale = scale
        .filter(|_| model.scale.is_none())
        .map(|scale| format!("Modelled it on {scale} (--scale overrules that)."));
    let law = match findings.law {
        Law::Counts => Some("counts"),
        Law::Binary => Some("yes or no"),
        _ => None,
    };
    let is_given = matches!(model.noise.as_deref(), Some("counts" | "binary"));
    let law = law.filter(|_| !is_given).map(|law| format!("Modelled it as {law} (--scale linear overrules that)."));
    let is_adaptive = settings.placement() == Some(Placement::Adaptive);
    let parts = match model.part.as_deref() {
        Some("trend") => "This is the trend, on the data less the season: --part season gives that.",
        Some("season") => "This is the season, on the data less the trend: --part trend gives that.",
        _ if model.denoises() || (is_adaptive && findings.knots_follow_season) => {
            "The curve is trend plus season: --part trend or --part season gives one."
        }
        _ if is_adaptive => {
            "A cycle has too few points to smooth, so the curve follows the trend: --denoise adds the season, and --part trend fits the data less it."
        }
        _ => "--part trend or --part season fits one part of it.",
    };
    let every = findings
        .periods
        .iter()
        .map(|&period| format!("every {}", length(period, axis)))
        .reduce(|a, b| format!("{a}, and {b}"));
    let season = every.map(|every| format!("It repeats {every}. {parts}"));
    let missing = || {
        model
            .part
            .as_ref()
            .map(|_| "Found no season, so the trend is the whole curve: --season gives a period.".to_owned())
    };
    law.into_iter().chain(scale).chain(season.or_else(missing)).collect()
}

/// A length of x in words. For dates and times it is in the largest unit that suits it, such as "7 days".
fn length(length: f64, axis: Axis) -> String {
    const DAY: f64 = 86_400.0;
    // Four digits, since a period that was found is no more exact than that.
    let number = |value: f64| exact(format!("{value:.3e}").parse().unwrap_or(value));
    if axis == Axis::Numbers {
        return number(length);
    }
    let years = length / (365.25 * DAY);
    let units = [("day", DAY), ("hour", 3600.0), ("minute", 60.0)];
    let (name, count) = match units.into_iter().find(|unit| length >= 1.99 * unit.1) {
        _ if years > 0.9 && (years / years.round() - 1.0).abs() < 0.005 => ("year", years.round()),
        Some((name, unit)) => (name, length / unit),
        None => ("second", length),
    };
    if count == 1.0 { name.to_owned() } else { format!("{} {name}s", number(count)) }
}

pub fn denoised(report: &Report, norm: &str) -> String {
    let (error, status) = (brief(report.objective()), report.status());
    format!("Error ({norm}) {error} on the data. Status {status}: the curve is an estimate, and no bound is claimed.")
}

/// The typical and the largest residual. The median is of up to 10,000 evenly spread points.
pub fn residuals(spline: &Spline, outcome @ Outcome { series: points, .. }: &Outcome) -> String {
    let counted =
        (0..points.x.len()).filter(|&index| points.weights.as_ref().is_none_or(|weights| weights[index] > 0.0));
    let residual = |index: usize| {
        Some((outcome.unwrapped(points.x[index], points.y[index]) - spline.eval(points.x[index]).ok()?).abs())
    };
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
        (None, 1) if report.status() == Status::Optimal => "its one window is proven optimal".to_owned(),
        (None, 1) => "there is no bound".to_owned(),
        (None, windows) => format!("{} of {windows} windows are proven optimal", report.optimal_windows()),
    };
    let advice = match report.status() {
        Status::Budget => " The search stopped early with its best spline.",
        _ if report.is_outside_space() => " To keep its shape or to lose a swing, it had to leave its space.",
        Status::Optimal => "",
        _ => " This is the best spline that was found.",
    };
    format!("{measure} {}. Status {}: {proof}.{advice}", brief(value), report.status())
}

pub fn window(settings: &Settings) -> String {
    match settings.window() {
        WindowChoice::Sliding(window) => format!("in windows of {} knots that keep {}", window.size(), window.keep()),
        WindowChoice::Global => "globally".to_owned(),
    }
}
