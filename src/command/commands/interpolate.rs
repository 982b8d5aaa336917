//! `l1spline interpolate`.

use super::batch::Batch;
use crate::command::args::{Format, Interpolate};
use crate::command::failure::{Result, misuse};
use crate::command::outcome::{Curve, Outcome};
use crate::command::output::progress::Progress;
use crate::command::results::rows::Columns;
use crate::command::results::summary;
use crate::command::table::values::number::rounded;
use crate::command::table::{Options, Table};

pub fn run(arguments: &Interpolate, quiet: bool) -> Result<()> {
    if arguments.table.weights.is_some() {
        return misuse("an interpolant passes through every point, so --weights has no meaning: use `l1spline fit`");
    }
    let format = arguments.results.format_or(Format::Json, &arguments.table)?;
    if format == Format::Jumps {
        return misuse("an interpolant cannot tell jumps from noise: use `l1spline fit --format jumps`");
    }
    let settings = arguments.settings()?;
    arguments.results.check(&arguments.file)?;
    let progress = Progress::start(!quiet);
    progress.stage("Reading");
    // A column of tolerances is read as one of weights would be.
    let tolerance = arguments.tolerance.as_ref().and_then(|text| text.parse::<f64>().ok());
    let weights = arguments.tolerance.clone().filter(|_| tolerance.is_none());
    let mut table = Table::open(
        &arguments.file,
        &Options { weights, weights_flag: Some("--tolerance"), ..arguments.table.clone() },
        false,
    )?;
    let all = table.read_all()?;

    let measure = if arguments.norm == "l1" { "Bending ∫|s''|" } else { "Energy ∫s''²" };
    progress.stage("Interpolating");
    let batch = Batch::run(&table, &all, progress, |series, _| {
        let tolerances = series.weights.as_deref().or(tolerance.as_ref().map(std::slice::from_ref));
        let name = tolerances.map_or(format!("{} interpolant", arguments.norm), |_| "least bent".to_owned());
        let fit = settings.interpolate(&series.x, &series.y, tolerances)?.into_fits().swap_remove(0);
        Ok(Outcome::new(series, vec![Curve { name, fit }]))
    })?;
    let time = summary::time(Some(batch.elapsed).filter(|_| all.len() == 1));
    batch.deliver(
        &arguments.results,
        format,
        Columns { filled: arguments.table.fill, ..Columns::default() },
        quiet,
        |outcome| {
            let (fit, points) = (&outcome.curves[0].fit, outcome.series.x.len());
            let (knots, period) =
                (fit.spline().knots().len(), summary::duration("--period", &arguments.period, table.axis()));
            let done = match arguments.tolerance {
                Some(_) => {
                    format!(
                        "Kept {knots} knots of {points}, {} times fewer{time}.",
                        rounded(points as f64 / knots as f64)
                    )
                }
                None => format!("Interpolated them{time}."),
            };
            period.into_iter().chain([done, summary::status(fit.report(), measure)]).collect()
        },
    )
}
