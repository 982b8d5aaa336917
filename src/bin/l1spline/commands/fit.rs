//! `l1spline fit`.

use std::time::Instant;

use clap::ValueEnum;
use l1spline::{Discrete, knots};

use crate::args::{Fit, Format};
use crate::choices::Placement;
use crate::failure::{Failure, Result, fail};
use crate::findings::Findings;
use crate::output::tell;
use crate::progress::Progress;
use crate::recipe::KnotChoice;
use crate::results::Curve;
use crate::summary;
use crate::table::{Axis, Points, Table};

pub fn run(arguments: &Fit, quiet: bool) -> Result<()> {
    arguments.results.check(&arguments.file)?;
    let format = arguments.format()?;
    let progress = Progress::start(!quiet);
    progress.stage("Reading");
    let mut table = Table::open(&arguments.file, &arguments.table)?;
    let points = table.read_all()?;
    let (start, is_shown) = (Instant::now(), !quiet || arguments.results.plot.is_some());
    let (curves, findings) =
        fit(arguments, &points, table.axis(), &progress, is_shown).map_err(|failure| match failure {
            Failure::Library(error) => table.explain(error, &points, 0),
            other => other,
        })?;
    let elapsed = start.elapsed();
    drop(progress);

    arguments.results.deliver(format, &curves, findings.as_ref(), &points, &table)?;
    table.remarks().into_iter().for_each(tell);
    if quiet {
        return Ok(());
    }
    tell(summary::source(&table, points.x.len()));
    findings.iter().for_each(|findings| tell(summary::findings(findings, table.axis())));
    let (method, knots) = (&arguments.method, curves[0].fit.spline().knots().len());
    let space = method.space.to_possible_value().map_or(String::new(), |value| value.get_name().to_owned());
    // A shape can make the fit a global one.
    let window = summary::window(method.window.0.filter(|_| curves[0].fit.report().windows() != 1));
    let how = method.smooth.map_or(format!("over {space}, {window}"), |_| "as a smoothing spline".to_owned());
    let target = if arguments.model.denoise { " to the denoised curve," } else { "" };
    tell(format!("Fitted {knots} {} knots{target} {how}, in {elapsed:.1?}.", arguments.kind_of_knots()));
    for Curve { name, fit } in &curves {
        tell(match method.smooth {
            _ if arguments.model.denoise => summary::denoised(fit.report(), name),
            Some(_) => summary::status(fit.report(), "Error plus bending"),
            None => summary::status(fit.report(), &format!("Error ({name})")),
        });
    }
    if let [only] = &curves[..] {
        tell(summary::residuals(only.fit.spline(), &points));
    }
    Ok(())
}

impl Fit {
    /// The format to write, once the flags are known to go together.
    fn format(&self) -> Result<Format> {
        let (model, knots) = (&self.model, &self.knots);
        let taus = self.method.norm.quantiles().unwrap_or(&[0.5]);
        let has_columns = model.outliers || model.band.is_some();
        let format = self.results.format_or(if has_columns { Format::Csv } else { Format::Json });
        match knots.count {
            Some(count) if count > knots::MAX_KNOTS => {
                fail(format!("--knots {count} is more than the limit of {} knots", knots::MAX_KNOTS))
            }
            _ if taus.len() > 1 && knots.max_error.is_some() => {
                fail("--max-error takes one curve, not several quantiles")
            }
            _ if self.method.smooth.is_some() && self.method.norm.quantiles().is_none() => {
                fail("--smooth takes the norms l1 and quantile")
            }
            _ if model.denoise && taus != [0.5] => {
                fail("--denoise fits a curve that has no noise, and so no quantiles: try --band")
            }
            _ if model.outliers && format != Format::Csv => fail("--outliers adds a column to --format csv"),
            _ if model.band.is_some() && format != Format::Csv && self.results.plot.is_none() => {
                fail("--band shows in --format csv and in --plot")
            }
            _ if model.dials().is_some() && !self.needs_pilot() => fail(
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

fn fit(
    arguments: &Fit,
    points: &Points,
    axis: Axis,
    progress: &Progress,
    is_shown: bool,
) -> Result<(Vec<Curve>, Option<Findings>)> {
    let data = match &points.weights {
        Some(weights) => Discrete::weighted(&points.x, &points.y, weights)?,
        None => Discrete::new(&points.x, &points.y)?,
    };
    let recipe = arguments.recipe(axis, progress)?;
    progress.stage("Modelling");
    let pilot = recipe.pilot(&data, arguments.wants_findings())?;
    progress.stage("Placing knots");
    let knots = recipe.place(&data, pilot.as_ref())?;
    progress.stage("Fitting");
    let fits = recipe.fit_data(&knots, &data, pilot.as_ref())?;
    let findings =
        pilot.map(|pilot| arguments.model.findings(&pilot, fits[0].spline(), points, is_shown)).transpose()?;
    let curve = |((name, _), fit)| Curve { name, fit };
    Ok((recipe.norm.norms()?.into_iter().zip(fits).map(curve).collect(), findings))
}
