//! `l1spline eval`.

use l1spline::knots::{self, MAX_KNOTS};
use l1spline::{Extrapolation, ExtremumKind, Fit, Stretch};

use crate::command::args::{Beyond, Eval, Length};
use crate::command::failure::{Failure, Result, fail, misuse};
use crate::command::outcome::findings::{Pairs, drawn_places};
use crate::command::outcome::is_in_gap;
use crate::command::output::{Output, tell};
use crate::command::plot::layer::Band;
use crate::command::results::opening::{SavedCurve, load};
use crate::command::results::{charts, check_targets, csv, deliver, saved};
use crate::command::table::source::opening;
use crate::command::table::values::number::exact;
use crate::command::table::{Axis, Options, Table};

const USUAL_GRID: usize = 101;
/// A place may move by this fraction of `--step`: onto the last knot, or to a number with fewer digits.
const STEP_ROUNDING: f64 = 1e-9;

/// Each kind of band: its name in a plot, its columns, and its ends at some x if the fit has it.
type BandKind = (&'static str, [&'static str; 2], fn(&Fit, &[f64]) -> Option<Pairs>);
const BANDS: [BandKind; 2] = [
    ("band", ["lower", "upper"], Fit::band),
    ("prediction", ["prediction_lower", "prediction_upper"], Fit::prediction),
];

pub fn run(arguments: &Eval) -> Result<()> {
    let (output, plot) = (arguments.output.as_deref(), arguments.plot.as_deref());
    arguments.at_file.iter().chain([&arguments.spline]).try_for_each(|input| check_targets(input, output, plot))?;
    if arguments.at_file.as_ref().is_some_and(|file| file.as_os_str() == "-" && *file == arguments.spline) {
        return misuse("the spline and --at-file cannot both be standard input");
    }
    let (name, bytes) = opening::open(&arguments.spline)?;
    let (mut curves, axis) = load(bytes, arguments.curve.as_deref()).map_err(|failure| failure.at(&name))?;
    if let Some(rule) = arguments.extrapolate {
        let rule = match rule {
            Beyond::Error => Extrapolation::Error,
            Beyond::Constant => Extrapolation::Constant,
            Beyond::Linear => Extrapolation::Linear,
            Beyond::Cubic => Extrapolation::Cubic,
            Beyond::Periodic => Extrapolation::Periodic,
        };
        curves = curves.into_iter().map(|curve| curve.with_extrapolation(rule)).collect();
    }
    let order = arguments.derivative.unwrap_or(0);
    let draw = || {
        let shaded: Vec<_> =
            curves.iter().map(|curve| (curve, if order == 0 { drawn_bands(curve) } else { Vec::new() })).collect();
        charts::of_saved(&name, &shaded, order, axis).shapes()
    };
    deliver(output, plot, draw, |output| answer(arguments, &curves, axis, output)).map_err(|failure| match failure {
        Failure::Library(l1spline::Error::OutsideDomain { x, first, last, .. }) => {
            let [x, first, last] = [x, first, last].map(|x| axis.write(x));
            Failure::Message(format!(
                "x = {x} lies outside the spline, which spans {first} to {last}: --extrapolate can continue it"
            ))
        }
        other => other,
    })
}

fn drawn_bands(curve: &SavedCurve) -> Vec<Band> {
    let places = drawn_places(curve.spline(), &[]);
    let band = |(name, _, ends): &BandKind| {
        let (x, ends) =
            places.iter().zip(ends(curve.fit()?, &places)?).filter_map(|(&x, ends)| Some((x, ends?))).unzip();
        Some(Band { name: (*name).to_owned(), x, ends })
    };
    BANDS.iter().rev().filter_map(band).collect()
}

/// With several curves, each row of a list starts with its curve's name.
fn answer(arguments: &Eval, curves: &[SavedCurve], axis: Axis, output: &mut Output) -> Result<()> {
    let leading = |name: &str| csv::leading((curves.len() > 1).then_some(name));
    let stretch = |place: Stretch| format!("{},{}", axis.write(place.from), axis.write(place.to));
    let (order, levels) = (arguments.derivative.unwrap_or(0), &arguments.roots);
    let mut rows = Vec::new();
    if arguments.ppoly {
        for curve in curves {
            rows.push(saved::ppoly(curve.spline(), arguments.extrapolate == Some(Beyond::Error))?);
        }
    } else if arguments.export.is_some() {
        let [only] = curves else { return misuse("--export takes one curve: choose it with --curve") };
        rows.push(only.spline().to_c().trim_end().to_owned());
    } else if arguments.extrema {
        rows.push(leading("curve") + "kind,from,to,value");
        for (curve, peak) in curves
            .iter()
            .flat_map(|curve| curve.spline().derivative_extrema(order).into_iter().map(move |peak| (curve, peak)))
        {
            let kind = if peak.kind == ExtremumKind::Maximum { "maximum" } else { "minimum" };
            rows.push(format!("{}{kind},{},{}", leading(&curve.label), stretch(peak.place), exact(peak.value)));
        }
    } else if !levels.is_empty() {
        let of_level = |text: &str| if levels.len() > 1 { format!("{text},") } else { String::new() };
        rows.push(leading("curve") + &of_level("level") + "from,to");
        for (curve, &level) in curves.iter().flat_map(|curve| levels.iter().map(move |level| (curve, level))) {
            let (start, roots) =
                (leading(&curve.label) + &of_level(&exact(level)), curve.spline().derivative_crossings(level, order)?);
            rows.extend(roots.into_iter().map(|root| start.clone() + &stretch(root)));
        }
    } else if !arguments.integral.is_empty() {
        let [from, to] = axis.read_all("--integral", &arguments.integral)?[..] else {
            return misuse("--integral takes two x: FROM,TO");
        };
        rows.extend((curves.len() > 1).then(|| "curve,integral".to_owned()));
        for curve in curves {
            rows.push(leading(&curve.label) + &exact(curve.spline().integral(from, to)?));
        }
    } else {
        return write_values(output, curves, &places(arguments, curves, axis)?, order, axis);
    }
    rows.into_iter().try_for_each(|row| output.line(row))
}

fn places(arguments: &Eval, curves: &[SavedCurve], axis: Axis) -> Result<Vec<f64>> {
    let domains = curves.iter().map(|curve| curve.spline().domain());
    let (first, last) = domains.fold((f64::MAX, f64::MIN), |(first, last), own| (own.0.min(first), own.1.max(last)));
    if let Some(file) = &arguments.at_file {
        let mut table = Table::open(file, &Options { is_x_only: true, ..arguments.table.clone() }, false)?;
        let x = table.read_all()?.swap_remove(0).x;
        table.remarks().into_iter().for_each(tell);
        // Dates may be given as their seconds, but a spline of plain numbers has no dates.
        let is_alike =
            table.axis() == Axis::Numbers || (table.axis().has_dates() == axis.has_dates() && axis != Axis::Numbers);
        return match is_alike {
            true => Ok(x),
            false => fail(format!(
                "{}: its x, {:?}, is not of the spline's kind: choose a column with --x",
                table.name,
                table.labels().0
            )),
        };
    }
    match (&arguments.step, &arguments.at[..]) {
        (Some(step), _) => stepped(first, last, step, axis),
        (None, []) => knots::even(first, last, arguments.grid.unwrap_or(USUAL_GRID))
            .map_err(|error| Failure::from(error).at("--grid")),
        (None, at) => axis.read_all("--at", at),
    }
}

fn stepped(first: f64, last: f64, &Length { value: step, ref duration }: &Length, axis: Axis) -> Result<Vec<f64>> {
    let steps = ((last - first) / step + STEP_ROUNDING).floor();
    if axis != Axis::Numbers && duration.is_none() {
        tell(format_args!("warning: --step {0} is in seconds: give a unit, as in {0}d", exact(step)));
    }
    if steps >= MAX_KNOTS as f64 {
        return misuse(format!("--step: {} gives more than the limit of {MAX_KNOTS} points", exact(step)));
    }
    let place = |count: u32| {
        let x = first + f64::from(count) * step;
        // Three steps of 0.1 are meant to be 0.3.
        let decimals = (-(STEP_ROUNDING * step).log10()).ceil().clamp(0.0, 320.0) as usize;
        format!("{x:.decimals$}").parse().map_or(x, |short: f64| short + 0.0).clamp(first, last)
    };
    Ok((0..=steps as u32).map(place).collect())
}

/// A cell is empty in a gap, and where one curve of several does not reach.
fn write_values(output: &mut Output, curves: &[SavedCurve], x: &[f64], order: usize, axis: Axis) -> Result<()> {
    let (mut header, mut columns, mut is_reached) = (vec!["x".to_owned()], Vec::new(), vec![false; x.len()]);
    for curve in curves {
        let (spline, (first, last)) = (curve.spline(), curve.spline().domain());
        let reaches =
            |x: &f64| curves.len() == 1 || spline.extrapolation() != Extrapolation::Error || (first..=last).contains(x);
        is_reached.iter_mut().zip(x).for_each(|(known, x)| *known |= reaches(x));
        let mut values =
            spline.derivative_many(&x.iter().copied().filter(reaches).collect::<Vec<f64>>(), order)?.into_iter();
        let mut add = |name: &str, cells: &mut dyn Iterator<Item = Option<f64>>| {
            header.push(if curves.len() == 1 {
                name.to_owned()
            } else {
                csv::text_cell(&format!("{name}_{}", curve.label))
            });
            columns
                .push(cells.zip(x).map(|(cell, &x)| cell.filter(|_| !is_in_gap(curve.gaps(), x))).collect::<Vec<_>>());
        };
        add(
            if order == 0 { "value" } else { "derivative" },
            &mut x.iter().map(|x| reaches(x).then(|| values.next()).flatten()),
        );
        for (_, [lower, upper], ends) in BANDS.iter().filter(|_| order == 0) {
            if let Some(ends) = curve.fit().and_then(|fit| ends(fit, x)) {
                add(lower, &mut ends.iter().map(|ends| ends.map(|ends| ends.0)));
                add(upper, &mut ends.iter().map(|ends| ends.map(|ends| ends.1)));
            }
        }
    }
    if let Some(missed) = is_reached.iter().position(|is_reached| !is_reached) {
        return fail(format!(
            "x = {} lies outside every curve: --extrapolate can continue them",
            axis.write(x[missed])
        ));
    }
    let show = axis.writer(x);
    output.line(header.join(","))?;
    (0..x.len()).try_for_each(|row| {
        output.line(columns.iter().fold(show(x[row]), |line, column| line + &csv::cell(column[row])))
    })
}
