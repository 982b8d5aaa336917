//! `l1spline interpolate`.

use l1spline::Interpolator;

use super::batch::Batch;
use crate::args::{Format, Interpolate};
use crate::failure::{Result, misuse};
use crate::outcome::{Curve, Outcome};
use crate::progress::Progress;
use crate::summary;
use crate::table::number::rounded;
use crate::table::{Options, Table};

pub fn run(arguments: &Interpolate, quiet: bool) -> Result<()> {
    if arguments.table.weights.is_some() {
        return misuse("an interpolant passes through every point, so --weights has no meaning: use `l1spline fit`");
    }
    let format = arguments.results.format_or(Format::Json, &arguments.table)?;
    if format == Format::Jumps {
        return misuse("an interpolant cannot tell jumps from noise: use `l1spline fit --format jumps`");
    }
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

    let (plain, measure) = if arguments.norm == "l1" {
        (Interpolator::l1(), "Bending ∫|s''|")
    } else {
        (Interpolator::l2(), "Energy ∫s''²")
    };
    let interpolator = if arguments.window == "5" { plain.by_five_knots() } else { plain };
    let interpolator = if arguments.within_range { interpolator.within_range() } else { interpolator };
    let interpolator = if arguments.flattest { interpolator.flattest() } else { interpolator };
    let interpolator = arguments.period.iter().map(|period| period.value).fold(interpolator, Interpolator::with_period);
    progress.stage("Interpolating");
    let batch = Batch::run(&table, &all, progress, |series, _| {
        let (name, fit) = match (series.weights.as_deref(), tolerance.as_slice()) {
            (None, []) => (format!("{} interpolant", arguments.norm), interpolator.interpolate(&series.x, &series.y)?),
            (each, one) => {
                ("least bent".to_owned(), interpolator.approximate(&series.x, &series.y, each.unwrap_or(one))?)
            }
        };
        Ok(Outcome { series, curves: vec![Curve { name, fit }], findings: None })
    })?;
    let time = summary::time(Some(batch.elapsed).filter(|_| all.len() == 1));
    batch.deliver(&arguments.results, format, quiet, |outcome| {
        let (fit, points) = (&outcome.curves[0].fit, outcome.series.x.len());
        let (knots, period) =
            (fit.spline().knots().len(), summary::duration("--period", &arguments.period, table.axis()));
        let done = match arguments.tolerance {
            Some(_) => {
                format!("Kept {knots} knots of {points}, {} times fewer{time}.", rounded(points as f64 / knots as f64))
            }
            None => format!("Interpolated them{time}."),
        };
        period.into_iter().chain([done, summary::status(fit.report(), measure)]).collect()
    })
}
