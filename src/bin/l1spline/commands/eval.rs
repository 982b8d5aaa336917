//! `l1spline eval`.

use std::io::Read;

use l1spline::{Extrapolation, ExtremumKind, Spline, knots};
use serde::Deserialize;

use crate::args::{Beyond, Eval};
use crate::failure::{Failure, Result, fail};
use crate::output::Output;
use crate::plot;
use crate::results::{check_targets, deliver, write_ppoly};
use crate::table::number::exact;
use crate::table::{self, Axis};

pub fn run(arguments: &Eval) -> Result<()> {
    let (output, plot) = (arguments.output.as_deref(), arguments.plot.as_deref());
    check_targets(&arguments.spline, output, plot)?;
    let (source, name) = table::open(&arguments.spline)?;
    let (mut spline, axis) = load(source, arguments.curve).map_err(|failure| failure.at(&name))?;
    if let Some(rule) = arguments.extrapolate {
        spline = spline.with_extrapolation(match rule {
            Beyond::Error => Extrapolation::Error,
            Beyond::Constant => Extrapolation::Constant,
            Beyond::Linear => Extrapolation::Linear,
            Beyond::Cubic => Extrapolation::Cubic,
        });
    }
    let written = deliver(output, plot, &plot::of_spline(&name, &spline, axis), |output| {
        answer(arguments, &spline, axis, output)
    });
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

/// A file holds one spline, or one on each line: the stretches of a stream, or several quantiles.
fn load(mut source: Box<dyn Read>, curve: Option<usize>) -> Result<(Spline, Axis)> {
    #[derive(Deserialize)]
    struct Dates {
        knot_dates: Vec<String>,
    }
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes).map_err(|failure| Failure::io("read it", &failure))?;
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    let documents =
        if lines.len() > 1 && lines.iter().all(|line| line.starts_with("{\"format\"")) { lines } else { vec![&*text] };
    let dates = serde_json::from_str::<Dates>(documents[0]).ok().and_then(|dates| dates.knot_dates.into_iter().next());
    let axis = dates.map_or(Axis::Numbers, |first| Axis::Dates { zoned: first.ends_with('Z') });
    let mut splines = documents.into_iter().map(Spline::from_json).collect::<l1spline::Result<Vec<Spline>>>()?;

    let count = splines.len();
    let end = |spline: &Spline, knot: usize| [spline.knots(), spline.values(), spline.slopes()].map(|all| all[knot]);
    match curve {
        Some(curve) if (1..=count).contains(&curve) => Ok((splines.swap_remove(curve - 1), axis)),
        None if splines.windows(2).all(|pair| end(&pair[0], pair[0].knots().len() - 1) == end(&pair[1], 0)) => {
            let join = |part: fn(&Spline) -> &[f64]| {
                part(&splines[0])[..1]
                    .iter()
                    .chain(splines.iter().flat_map(|spline| &part(spline)[1..]))
                    .copied()
                    .collect()
            };
            let whole = Spline::new(join(Spline::knots), join(Spline::values), join(Spline::slopes))?;
            Ok((whole.with_extrapolation(splines[0].extrapolation()), axis))
        }
        _ => fail(format!("it holds {count} curve(s): choose one with --curve, from 1 to {count}")),
    }
}

fn answer(arguments: &Eval, spline: &Spline, axis: Axis, output: &mut Output) -> Result<()> {
    let stretch = |place: l1spline::Stretch| format!("{},{}", axis.write(place.from), axis.write(place.to));
    if arguments.ppoly {
        write_ppoly(output, spline)
    } else if arguments.extrema {
        output.line("kind,from,to,value")?;
        spline.extrema().into_iter().try_for_each(|extremum| {
            let kind = if extremum.kind == ExtremumKind::Maximum { "maximum" } else { "minimum" };
            output.line(format_args!("{kind},{},{}", stretch(extremum.place), exact(extremum.value)))
        })
    } else if let Some(level) = arguments.roots {
        let roots = spline.crossings(level)?;
        output.line("from,to")?;
        roots.into_iter().try_for_each(|root| output.line(stretch(root)))
    } else if !arguments.integral.is_empty() {
        let [from, to] = axis.read_all("--integral", &arguments.integral)?[..] else {
            return fail("--integral takes two x: FROM,TO");
        };
        output.line(exact(spline.integral(from, to)?))
    } else {
        let ((first, last), order) = (spline.domain(), arguments.derivative.unwrap_or(0));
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
