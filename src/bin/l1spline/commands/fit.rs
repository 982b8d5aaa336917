//! `l1spline fit`.

use std::time::{Duration, Instant};

use clap::ValueEnum;
use l1spline::{Status, knots};

use super::batch::Batch;
use crate::args::{Fit, Format};
use crate::choices::Placement;
use crate::failure::{Result, misuse};
use crate::outcome::{Curve, Outcome};
use crate::progress::Progress;
use crate::recipe::{KnotChoice, Recipe};
use crate::summary;
use crate::table::{Axis, Series, Table};

pub fn run(arguments: &Fit, quiet: bool) -> Result<()> {
    let (start, format) = (Instant::now(), arguments.format()?);
    arguments.results.check(&arguments.file)?;
    let progress = Progress::start(!quiet);
    progress.stage("Reading");
    let mut table = Table::open(&arguments.file, &arguments.table, false)?;
    let all = table.read_all()?;
    let (axis, is_shown) = (table.axis(), !quiet || arguments.results.plot.is_some());
    let batch = Batch::run(&table, &all, progress, |series, progress| {
        fit(arguments, &arguments.recipe(axis, progress, start)?, series, progress, is_shown)
    })?;
    let elapsed = Some(batch.elapsed).filter(|_| all.len() == 1);
    let is_late =
        arguments.method.time_limit.as_ref().is_some_and(|limit| start.elapsed().as_secs_f64() >= limit.value);
    batch.deliver(&arguments.results, format, quiet, |outcome| describe(arguments, outcome, axis, elapsed, is_late))
}

fn describe(arguments: &Fit, outcome: &Outcome, axis: Axis, elapsed: Option<Duration>, is_late: bool) -> Vec<String> {
    let (method, curves) = (&arguments.method, &outcome.curves);
    let mut lines: Vec<String> = summary::duration("--spacing", &arguments.knots.spacing, axis).into_iter().collect();
    lines.extend(summary::duration("--period", &arguments.period, axis));
    lines.extend(outcome.findings.iter().map(|findings| summary::findings(findings, axis)));
    let space = method.space.to_possible_value().map_or(String::new(), |value| value.get_name().to_owned());
    // A shape can make the fit a global one.
    let window = summary::window(method.window.0.filter(|_| curves[0].fit.report().windows() != 1));
    let how = method.smooth.map_or(format!("over {space}, {window}"), |_| "as a smoothing spline".to_owned());
    let target = if arguments.model.denoise { " to the denoised curve," } else { "" };
    let (knots, time) = (curves[0].fit.spline().knots().len(), summary::time(elapsed));
    lines.push(format!("Fitted {knots} {} knots{target} {how}{time}.", arguments.kind_of_knots()));
    lines.extend(curves.iter().map(|Curve { name, fit }| match method.smooth {
        _ if arguments.model.denoise => summary::denoised(fit.report(), name),
        Some(_) => summary::status(fit.report(), "Error plus bending"),
        None => summary::status(fit.report(), &format!("Error ({name})")),
    }));
    let is_cut_short = curves.iter().any(|curve| curve.fit.report().status() == Status::Budget);
    let limit = if is_late { "It reached the time limit: a longer --time-limit" } else { "A larger --budget" };
    lines.extend(
        (is_cut_short && (is_late || !arguments.model.denoise)).then(|| format!("{limit} lets the search go on.")),
    );
    if let [only] = &curves[..] {
        lines.push(summary::residuals(only.fit.spline(), outcome.series));
    }
    lines
}

impl Fit {
    /// The format to write, once the flags are known to go together.
    fn format(&self) -> Result<Format> {
        let (model, knots) = (&self.model, &self.knots);
        let taus = self.method.norm.quantiles().unwrap_or(&[0.5]);
        let has_columns = model.outliers || model.band.is_some();
        let format = self.results.format_or(if has_columns { Format::Csv } else { Format::Json }, &self.table)?;
        match knots.count {
            Some(count) if count > knots::MAX_KNOTS => {
                misuse(format!("--knots {count} is more than the limit of {} knots", knots::MAX_KNOTS))
            }
            _ if taus.len() > 1 && knots.max_error.is_some() => {
                misuse("--max-error takes one curve, not several quantiles")
            }
            _ if self.method.smooth.is_some() && self.method.norm.quantiles().is_none() => {
                misuse("--smooth takes the norms l1 and quantile")
            }
            _ if model.denoise && taus != [0.5] => {
                misuse("--denoise fits a curve that has no noise, and so no quantiles: try --band")
            }
            _ if model.outliers && format != Format::Csv => misuse("--outliers adds a column to --format csv"),
            _ if model.band.is_some() && format != Format::Csv && self.results.plot.is_none() => {
                misuse("--band shows in --format csv and in --plot")
            }
            _ if model.dials().is_some() && !self.needs_pilot() => misuse(
                "--smoothness, --longest-excursion and --noise steer adaptive knots and --denoise, not given knots",
            ),
            _ => Ok(format),
        }
    }

    fn wants_findings(&self) -> bool {
        self.model.outliers || self.results.format == Some(Format::Jumps)
    }

    fn needs_pilot(&self) -> bool {
        self.knot_choice(Vec::new()).needs_pilot() || self.model.denoise || self.wants_findings()
    }

    fn kind_of_knots(&self) -> &'static str {
        match self.knot_choice(Vec::new()) {
            KnotChoice::At(_) => "given",
            KnotChoice::Placed(Placement::Even, _) | KnotChoice::Spacing(_) => "even",
            KnotChoice::Placed(Placement::Quantile, _) => "quantile",
            KnotChoice::Placed(Placement::Adaptive, _) | KnotChoice::ToError(_) => "adaptive",
        }
    }
}

fn fit<'a>(
    arguments: &Fit,
    recipe: &Recipe,
    series: &'a Series,
    progress: &Progress,
    is_shown: bool,
) -> Result<Outcome<'a>> {
    let data = recipe.data(&series.x, &series.y, series.weights.as_deref())?;
    progress.stage("Modelling");
    let pilot = recipe.pilot(&data, arguments.wants_findings())?;
    progress.stage("Placing knots");
    let knots = recipe.place(&data, pilot.as_ref())?;
    progress.stage("Fitting");
    let fits = recipe.fit_data(&knots, &data, pilot.as_ref())?;
    let findings =
        pilot.map(|pilot| arguments.model.findings(&pilot, fits[0].spline(), series, is_shown)).transpose()?;
    let curve = |((name, _), fit)| Curve { name, fit };
    Ok(Outcome { series, curves: recipe.norm.norms()?.into_iter().zip(fits).map(curve).collect(), findings })
}
