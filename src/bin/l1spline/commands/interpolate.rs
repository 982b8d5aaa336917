//! `l1spline interpolate`.

use std::time::Instant;

use l1spline::Interpolator;

use crate::args::{Format, Interpolate};
use crate::failure::{Result, fail};
use crate::output::tell;
use crate::progress::Progress;
use crate::results::Curve;
use crate::summary;
use crate::table::Table;

pub fn run(arguments: &Interpolate, quiet: bool) -> Result<()> {
    if arguments.table.weights.is_some() {
        return fail("an interpolant passes through every point, so --weights has no meaning: use `l1spline fit`");
    }
    let format = arguments.results.format_or(Format::Json);
    if format == Format::Jumps {
        return fail("an interpolant cannot tell jumps from noise: use `l1spline fit --format jumps`");
    }
    arguments.results.check(&arguments.file)?;
    let progress = Progress::start(!quiet);
    progress.stage("Reading");
    let mut table = Table::open(&arguments.file, &arguments.table)?;
    let points = table.read_all()?;

    let (plain, measure) = if arguments.norm == "l1" {
        (Interpolator::l1(), "Bending ∫|s''|")
    } else {
        (Interpolator::l2(), "Energy ∫s''²")
    };
    let interpolator = if arguments.window == "5" { plain.by_five_knots() } else { plain };
    let interpolator = if arguments.within_range { interpolator.within_range() } else { interpolator };
    let interpolator = if arguments.flattest { interpolator.flattest() } else { interpolator };
    progress.stage("Interpolating");
    let start = Instant::now();
    let fit = interpolator.interpolate(&points.x, &points.y).map_err(|error| table.explain(error, &points, 0))?;
    let (elapsed, curves) = (start.elapsed(), [Curve { name: format!("{} interpolant", arguments.norm), fit }]);
    drop(progress);

    arguments.results.deliver(format, &curves, None, &points, &table)?;
    table.remarks().into_iter().for_each(tell);
    if !quiet {
        tell(summary::source(&table, points.x.len()));
        tell(format!("Interpolated them in {elapsed:.1?}."));
        tell(summary::status(curves[0].fit.report(), measure));
    }
    Ok(())
}
