//! `l1spline fit`.

use std::time::Instant;

use clap::ValueEnum;
use l1spline::{Discrete, L1, Pilot, knots};

use crate::args::{Fit, Format, Knots, Placement};
use crate::choices::WindowChoice;
use crate::failure::{Failure, Result, fail};
use crate::findings::Findings;
use crate::method::approximator;
use crate::output::tell;
use crate::progress::Progress;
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
    let window = if curves[0].fit.report().windows() == 1 { WindowChoice(None) } else { method.window };
    let how =
        method.smooth.map_or(format!("over {space}, {}", window.describe()), |_| "as a smoothing spline".to_owned());
    let target = if arguments.model.denoise { " to the denoised curve," } else { "" };
    tell(format!("Fitted {knots} {} knots{target} {how}, in {elapsed:.1?}.", arguments.knots.kind()));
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

    fn needs_pilot(&self) -> bool {
        let knots = &self.knots;
        let are_given = knots.spacing.is_some() || !knots.knots_at.is_empty() || knots.max_error.is_some();
        let places_knots = !are_given && (knots.count.is_none() || knots.placement() == Placement::Adaptive);
        places_knots || self.model.denoise || self.model.outliers || self.results.format == Some(Format::Jumps)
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
    let (method, model) = (&arguments.method, &arguments.model);
    progress.stage("Modelling");
    let pilot = arguments.needs_pilot().then(|| Pilot::new(&data, model.dials().unwrap_or_default())).transpose()?;
    progress.stage("Placing knots");
    let knots = arguments.knots.place(&data, pilot.as_ref(), model.denoise, axis)?;
    progress.stage("Fitting");
    let (names, mut norms): (Vec<String>, Vec<_>) = method.norm.norms()?.into_iter().unzip();
    let (window, flags) = (method.window.boxed(), (method, &arguments.shape));
    let fits = match (method.smooth, method.norm.quantiles(), arguments.knots.max_error) {
        (Some(stiffness), Some(taus), _) => l1spline::smooth_quantiles(&knots, &data, stiffness, taus)?,
        (Some(_), None, _) => return fail("--smooth takes the norms l1 and quantile"),
        (_, Some(taus @ [_, _, ..]), _) => {
            approximator(L1, window, flags, axis, progress)?.fit_quantiles(&knots, &data, taus)?
        }
        (_, _, mean_error) => {
            let method = approximator(norms.swap_remove(0), window, flags, axis, progress)?;
            vec![match (pilot.as_ref().filter(|_| model.denoise), mean_error) {
                (Some(pilot), _) => method.denoise(&knots, pilot)?,
                (_, Some(mean_error)) => method.fit_to_error(&data, mean_error)?,
                _ => method.fit(&knots, &data)?,
            }]
        }
    };
    let findings = pilot.map(|pilot| model.findings(&pilot, fits[0].spline(), points, is_shown)).transpose()?;
    let curve = |(name, fit)| Curve { name, fit };
    Ok((names.into_iter().zip(fits).map(curve).collect(), findings))
}

impl Knots {
    fn placement(&self) -> Placement {
        self.placement.unwrap_or(if self.count.or(self.spacing.map(|_| 0)).is_some() {
            Placement::Even
        } else {
            Placement::Adaptive
        })
    }

    fn kind(&self) -> &'static str {
        match self.placement() {
            _ if !self.knots_at.is_empty() => "given",
            Placement::Even => "even",
            Placement::Quantile => "quantile",
            Placement::Adaptive => "adaptive",
        }
    }

    /// There is a pilot unless the knots are given.
    fn place(&self, data: &Discrete, pilot: Option<&Pilot>, denoises: bool, axis: Axis) -> Result<Vec<f64>> {
        let (first, last) = data.range();
        if let Some(spacing) = self.spacing {
            if (last - first) / spacing >= knots::MAX_KNOTS as f64 {
                return fail(format!("--spacing {spacing} gives more than the limit of {} knots", knots::MAX_KNOTS));
            }
            // The same knots as a stream places.
            let knot = |index: usize| first + index as f64 * spacing;
            return Ok((0..=knots::MAX_KNOTS)
                .take_while(|&index| index == 0 || knot(index - 1) < last)
                .map(knot)
                .collect());
        }
        let automatic = || pilot.map_or(Vec::new(), if denoises { knots::for_denoising } else { knots::from_pilot });
        let count = || self.count.unwrap_or_else(|| automatic().len());
        Ok(match (self.placement(), pilot.zip(self.count)) {
            _ if self.max_error.is_some() => Vec::new(),
            _ if !self.knots_at.is_empty() => axis.read_all("--knots-at", &self.knots_at)?,
            (Placement::Even, _) => knots::even(first, last, count())?,
            (Placement::Quantile, _) => knots::quantile(data, count())?,
            (Placement::Adaptive, Some((pilot, count))) => knots::count_from_pilot(pilot, count)?,
            (Placement::Adaptive, None) => automatic(),
        })
    }
}
