//! `l1spline eval`.

use l1spline::{Extrapolation, ExtremumKind, Spline, knots};

use crate::command::args::{Beyond, Eval};
use crate::command::failure::{Failure, Result, misuse};
use crate::command::output::Output;
use crate::command::results::{charts, check_targets, deliver, saved};
use crate::command::table::Axis;
use crate::command::table::source::opening;
use crate::command::table::values::number::exact;

pub fn run(arguments: &Eval) -> Result<()> {
    let (output, plot) = (arguments.output.as_deref(), arguments.plot.as_deref());
    check_targets(&arguments.spline, output, plot)?;
    let (name, bytes) = opening::open(&arguments.spline)?;
    let (mut spline, axis) = saved::load(bytes, arguments.curve.as_deref()).map_err(|failure| failure.at(&name))?;
    if let Some(rule) = arguments.extrapolate {
        spline = spline.with_extrapolation(match rule {
            Beyond::Error => Extrapolation::Error,
            Beyond::Constant => Extrapolation::Constant,
            Beyond::Linear => Extrapolation::Linear,
            Beyond::Cubic => Extrapolation::Cubic,
            Beyond::Periodic => Extrapolation::Periodic,
        });
    }
    let order = arguments.derivative.unwrap_or(0);
    let written = deliver(
        output,
        plot,
        || charts::of_spline(&name, &spline, order, axis).shapes(),
        |output| answer(arguments, &spline, axis, output),
    );
    written.map_err(|failure| match failure {
        Failure::Library(l1spline::Error::OutsideDomain { x, first, last, .. }) => {
            let [x, first, last] = [x, first, last].map(|x| axis.write(x));
            Failure::Message(format!(
                "x = {x} lies outside the spline, which spans {first} to {last}: --extrapolate can continue it"
            ))
        }
        other => other,
    })
}

fn answer(arguments: &Eval, spline: &Spline, axis: Axis, output: &mut Output) -> Result<()> {
    let stretch = |place: l1spline::Stretch| format!("{},{}", axis.write(place.from), axis.write(place.to));
    let order = arguments.derivative.unwrap_or(0);
    if arguments.ppoly {
        output.line(saved::ppoly(spline, arguments.extrapolate == Some(Beyond::Error))?)
    } else if arguments.extrema {
        output.line("kind,from,to,value")?;
        spline.derivative_extrema(order).into_iter().try_for_each(|extremum| {
            let kind = if extremum.kind == ExtremumKind::Maximum { "maximum" } else { "minimum" };
            output.line(format_args!("{kind},{},{}", stretch(extremum.place), exact(extremum.value)))
        })
    } else if let Some(level) = arguments.roots {
        let roots = spline.derivative_crossings(level, order)?;
        output.line("from,to")?;
        roots.into_iter().try_for_each(|root| output.line(stretch(root)))
    } else if !arguments.integral.is_empty() {
        let [from, to] = axis.read_all("--integral", &arguments.integral)?[..] else {
            return misuse("--integral takes two x: FROM,TO");
        };
        output.line(exact(spline.integral(from, to)?))
    } else {
        let (first, last) = spline.domain();
        let x = match &arguments.at[..] {
            [] => knots::even(first, last, arguments.grid.unwrap_or(101))
                .map_err(|error| Failure::from(error).at("--grid"))?,
            at => axis.read_all("--at", at)?,
        };
        let (values, show) = (spline.derivative_many(&x, order)?, axis.writer(&x));
        output.line(if order == 0 { "x,value" } else { "x,derivative" })?;
        x.into_iter().zip(values).try_for_each(|(x, value)| output.line(format_args!("{},{}", show(x), exact(value))))
    }
}
