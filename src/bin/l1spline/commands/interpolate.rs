//! `l1spline interpolate`.

use l1spline::Interpolator;

use super::batch::Batch;
use crate::args::{Format, Interpolate};
use crate::failure::{Result, misuse};
use crate::progress::Progress;
use crate::results::{Curve, Outcome};
use crate::summary;
use crate::table::Table;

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
    let mut table = Table::open(&arguments.file, &arguments.table, false)?;
    let all = table.read_all()?;

    let (plain, measure) = if arguments.norm == "l1" {
        (Interpolator::l1(), "Bending ∫|s''|")
    } else {
        (Interpolator::l2(), "Energy ∫s''²")
    };
    let interpolator = if arguments.window == "5" { plain.by_five_knots() } else { plain };
    let interpolator = if arguments.within_range { interpolator.within_range() } else { interpolator };
    let interpolator = if arguments.flattest { interpolator.flattest() } else { interpolator };
    progress.stage("Interpolating");
    let batch = Batch::run(&table, &all, progress, |series, _| {
        let (name, fit) = (format!("{} interpolant", arguments.norm), interpolator.interpolate(&series.x, &series.y)?);
        Ok(Outcome { series, curves: vec![Curve { name, fit }], findings: None })
    })?;
    let time = summary::time(Some(batch.elapsed).filter(|_| all.len() == 1));
    batch.deliver(&arguments.results, format, quiet, |outcome| {
        vec![format!("Interpolated them{time}."), summary::status(outcome.curves[0].fit.report(), measure)]
    })
}
