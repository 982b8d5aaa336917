//! `l1spline fit`.

use std::time::{Duration, Instant};

use l1spline::recipe::Settings;
use l1spline::{Ends, Status};

use super::batch::Batch;
use crate::command::args::{Fit, Format};
use crate::command::failure::Result;
use crate::command::outcome::findings::Findings;
use crate::command::outcome::{Curve, Outcome};
use crate::command::output::progress::Progress;
use crate::command::output::tell;
use crate::command::results::rows::Columns;
use crate::command::results::summary;
use crate::command::table::{Axis, Series, Table};

const BASELINE_ADVICE: &str = "The residual of --format csv is the data less the baseline.";
const UNWRAPPED: &str = "Each y was moved by whole turns to lie nearest the curve, and the status is about those y. Only --format csv wraps the curve.";

pub fn run(arguments: &Fit, quiet: bool) -> Result<()> {
    let (start, format) = (Instant::now(), arguments.format()?);
    arguments.check()?;
    arguments.results.check(&arguments.file)?;
    let progress = Progress::start(!quiet);
    progress.stage("Reading");
    let mut table = Table::open(&arguments.file, &arguments.table_options(), false)?;
    let all = table.read_all()?;
    let (axis, is_shown) = (table.axis(), !quiet || arguments.results.plot.is_some());
    all.iter().take(1).for_each(|series| summary::bare_seconds(arguments, axis, &series.x).for_each(tell));
    let settings = arguments.settings(axis)?.timed_from(start);
    let batch = Batch::run(&table, &all, progress, |series, progress| {
        fit(arguments, &settings.clone().with_progress(progress.listener()), series, (is_shown, format == Format::Csv))
    })?;
    let elapsed = Some(batch.elapsed).filter(|_| all.len() == 1);
    let is_late =
        arguments.method.time_limit.as_ref().is_some_and(|limit| start.elapsed().as_secs_f64() >= limit.value);
    let columns = Columns {
        band: arguments.model.band.is_some(),
        prediction: arguments.model.prediction.is_some(),
        outlier: arguments.model.outliers,
        filled: arguments.table.fill,
        ..Columns::default()
    };
    batch.deliver(&arguments.results, format, columns, quiet, |outcome| {
        describe(arguments, &settings, outcome, axis, elapsed, is_late)
    })
}

fn describe(
    arguments: &Fit,
    settings: &Settings,
    outcome: &Outcome,
    axis: Axis,
    elapsed: Option<Duration>,
    is_late: bool,
) -> Vec<String> {
    let (method, curves) = (&arguments.method, &outcome.curves);
    let mut lines: Vec<String> = summary::duration("--spacing", &arguments.knots.spacing, axis).into_iter().collect();
    lines.extend(summary::duration("--period", &arguments.period, axis));
    lines.extend(outcome.findings.iter().map(|findings| summary::findings(findings, arguments, axis)));
    lines.extend(summary::doubts(outcome, axis));
    lines.extend(arguments.errors.as_ref().and_then(|_| summary::errors(outcome)));
    lines.extend(outcome.findings.iter().flat_map(|findings| summary::model(findings, arguments, settings, axis)));
    let space = settings.space().to_string() + if settings.ends() == Ends::Open { " with open ends" } else { "" };
    // A shape can make the fit a global one.
    let window = if curves[0].fit.report().windows() == 1 { "globally".to_owned() } else { summary::window(settings) };
    let how = method.smooth.map_or(format!("over {space}, {window}"), |_| "as a smoothing spline".to_owned());
    let kept = if arguments.model.baseline.is_some() { "baseline" } else { "denoised curve" };
    let target = if arguments.model.denoises() { format!(" to the {kept},") } else { String::new() };
    let (knots, time) = (curves[0].fit.spline().knots().len(), summary::time(elapsed));
    let placement = settings.placement().map_or("given".to_owned(), |placement| placement.to_string());
    lines.push(match curves[0].fit.report().solves() {
        0 if arguments.model.denoises() => format!("Kept the {kept} on {knots} knots{time}."),
        _ => format!("Fitted {knots} {placement} knots{target} {how}{time}."),
    });
    lines.extend(curves.iter().map(|Curve { name, fit }| match method.smooth {
        _ if arguments.model.denoises() => summary::denoised(fit.report(), name),
        Some(_) => summary::status(fit.report(), "Error plus bending"),
        None => summary::status(fit.report(), &format!("Error ({name})")),
    }));
    lines.extend(outcome.turn.map(|_| UNWRAPPED.to_owned()));
    let is_cut_short = curves.iter().any(|curve| curve.fit.report().status() == Status::Budget);
    let limit = if is_late { "It reached the time limit: a longer --time-limit" } else { "A larger --budget" };
    lines.extend(
        (is_cut_short && (is_late || !arguments.model.denoises())).then(|| format!("{limit} lets the search go on.")),
    );
    if let ([only], None) = (&curves[..], &arguments.model.part) {
        let is_corrected = arguments.model.baseline.is_some();
        lines.push(if is_corrected {
            BASELINE_ADVICE.to_owned()
        } else {
            summary::residuals(only.fit.spline(), outcome)
        });
        lines.extend(
            (only.name == "l1" && !arguments.model.denoises()).then(|| summary::median_of_counts(outcome)).flatten(),
        );
    }
    lines
}

fn fit<'a>(arguments: &Fit, settings: &Settings, series: &'a Series, wanted: (bool, bool)) -> Result<Outcome<'a>> {
    let fitted = settings.fit(&series.x, &series.y, series.weights.as_deref())?;
    let keep = |found| Findings::new(found, arguments, fitted.fits()[0].spline(), series, wanted);
    let (findings, names) = (fitted.findings().map(keep).transpose()?, fitted.norms().to_vec());
    let (restart, swing, turn) = (fitted.restart(), fitted.swing(), fitted.turn());
    let curves = names.into_iter().zip(fitted.into_fits()).map(|(name, fit)| Curve { name, fit }).collect();
    // A season alone changes its sign, so it keeps linear axes.
    let drawn_scale = settings.scale().filter(|_| arguments.model.part.as_deref() != Some("season"));
    Ok(Outcome { series, curves, findings, drawn_scale, restart, swing, turn })
}
