//! What the plot of a fit or of a saved spline shows.

use std::path::Path;

use l1spline::{Extrapolation, Scale};

use super::opening::SavedCurve;
use crate::command::outcome::{Curve, Outcome};
use crate::command::plot::layer::{Band, Layer};
use crate::command::plot::{Chart, MOST_PANELS, Spacing, Ticks, calendar};
use crate::command::table::values::number::rounded;
use crate::command::table::{Axis, Table};

fn ticks(axis: Axis) -> Ticks {
    Box::new(move |low, high| calendar::x_ticks(axis, low, high))
}

pub fn file_name(name: &str) -> impl std::fmt::Display {
    Path::new(name).file_name().unwrap_or_default().display()
}

/// The derivative of this order, which is the spline itself at 0. Each curve comes with the bands to shade about it.
pub fn of_saved<'a>(name: &str, curves: &'a [(&SavedCurve, Vec<Band>)], order: usize, axis: Axis) -> Chart<'a> {
    let (word, label) = match order {
        0 => ("spline".to_owned(), "y".to_owned()),
        _ => (format!("derivative {order}"), format!("y{}", "'".repeat(order.min(4)))),
    };
    let layer = |(curve, bands): &'a (&SavedCurve, Vec<Band>)| Layer {
        curves: vec![(if curves.len() == 1 { word.clone() } else { curve.label.clone() }, curve.spline())],
        order,
        shows_knots: order == 0,
        bands,
        gaps: curve.gaps(),
        ..Layer::default()
    };
    let contents = match curves {
        [(only, _)] => format!("{} knots", only.spline().knots().len()),
        _ => format!("{} of {} curves", curves.len().min(MOST_PANELS), curves.len()),
    };
    Chart {
        title: format!("{}: {contents}", file_name(name)),
        labels: ("x".to_owned(), label),
        x_ticks: ticks(axis),
        spacings: Default::default(),
        layers: curves.iter().take(MOST_PANELS).map(layer).collect(),
    }
}

fn layer<'a>(outcome @ Outcome { series, curves, findings, .. }: &'a Outcome) -> Layer<'a> {
    let name = series.names().collect::<Vec<_>>().join(", ");
    let is_denoised = findings.as_ref().is_some_and(|findings| findings.is_denoised);
    let name = if name.is_empty() && is_denoised { "estimate".to_owned() } else { name };
    let named = |curve: &'a Curve| (if name.is_empty() { &curve.name } else { &name }.clone(), curve.fit.spline());
    let (spline, (first, last)) = (curves[0].fit.spline(), curves[0].fit.spline().domain());
    let is_periodic = spline.extrapolation() == Extrapolation::Periodic;
    let place = |x: f64| if is_periodic { first + (x - first).rem_euclid(last - first) } else { x };
    Layer {
        x: if is_periodic { series.x.iter().copied().map(place).collect() } else { series.x[..].into() },
        y: match outcome.turn {
            Some(_) => series.x.iter().zip(&series.y).map(|(&x, &y)| outcome.unwrapped(x, y)).collect(),
            None => series.y[..].into(),
        },
        excluded: series
            .aside()
            .iter()
            .filter_map(|row| Some((place(row.x), outcome.unwrapped(row.x, row.y?))))
            .collect(),
        curves: curves.iter().map(named).collect(),
        bands: findings.as_ref().map_or(&[], |findings| &findings.drawn_bands),
        trend: findings.as_ref().map_or(&[], |findings| &findings.drawn_trend),
        gaps: curves[0].fit.gaps(),
        order: 0,
        shows_knots: !is_denoised,
        jumps: findings.as_ref().map_or(&[], |findings| &findings.jumps),
        outliers: findings.as_ref().map_or(&[], |findings| &findings.outliers),
    }
}

fn fitted<'a>(outcomes: &'a [Outcome]) -> impl Iterator<Item = &'a Outcome<'a>> {
    outcomes.iter().filter(|outcome| !outcome.curves.is_empty())
}

/// Says which series the plot has no room for.
pub fn left_out(outcomes: &[Outcome]) -> Option<String> {
    let (first, count) = (fitted(outcomes).nth(MOST_PANELS)?.series.title()?, fitted(outcomes).count() - MOST_PANELS);
    Some(format!("The plot shows the first {MOST_PANELS} series. Left out {count} more, from {first} on."))
}

pub fn of_fits<'a>(table: &Table, outcomes: &'a [Outcome]) -> Chart<'a> {
    let points: usize = outcomes.iter().map(|outcome| outcome.series.x.len()).sum();
    let contents = match outcomes {
        [only] => {
            let noise = only.findings.iter().map(|findings| format!(", noise {}", rounded(findings.noise_level)));
            format!("{} knots, {points} points{}", only.splines()[0].knots().len(), noise.collect::<String>())
        }
        _ if left_out(outcomes).is_some() => format!("the first {MOST_PANELS} of {} series", outcomes.len()),
        _ => format!("{} series, {points} points", outcomes.len()),
    };
    let spacings = match fitted(outcomes).find_map(|outcome| outcome.drawn_scale) {
        Some(Scale::Log) => (Spacing::Linear, Spacing::Log),
        Some(Scale::LogX) => (Spacing::Log, Spacing::Linear),
        Some(Scale::LogLog) => (Spacing::Log, Spacing::Log),
        _ => Default::default(),
    };
    Chart {
        title: format!("{}: {contents}", file_name(&table.name)),
        labels: table.labels(),
        x_ticks: ticks(table.axis()),
        spacings,
        layers: fitted(outcomes).take(MOST_PANELS).map(layer).collect(),
    }
}
