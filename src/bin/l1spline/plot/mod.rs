//! Pictures of data, curves and knots.

mod calendar;
mod chart;
mod png;
mod scale;
mod svg;
mod trace;

use std::path::Path;

pub use chart::{Band, Chart};
use l1spline::Spline;

use crate::failure::{Failure, Result, fail};
use crate::table::{Axis, Points, Table};

#[derive(Debug, Clone, Copy)]
pub enum Picture {
    Svg,
    Png,
}

impl Picture {
    pub fn for_path(path: &Path) -> Result<Self> {
        match path.extension().map(|end| end.to_ascii_lowercase()) {
            Some(end) if end == "svg" => Ok(Self::Svg),
            Some(end) if end == "png" => Ok(Self::Png),
            _ => fail(format!("--plot {}: the name must end in .svg or .png", path.display())),
        }
    }

    pub fn render(self, chart: &Chart) -> Result<Vec<u8>> {
        match self {
            Self::Svg => Ok(svg::render(&chart.shapes()).into_bytes()),
            Self::Png => png::render(&chart.shapes()).ok_or_else(|| Failure::Message("cannot draw the PNG".to_owned())),
        }
    }
}

pub fn of_spline<'a>(name: &str, spline: &'a Spline, axis: Axis) -> Chart<'a> {
    let file = Path::new(name).file_name().unwrap_or_default().display();
    Chart {
        title: format!("{file}: {} knots", spline.knots().len()),
        labels: ("x".to_owned(), "y".to_owned()),
        x_ticks: if axis == Axis::Numbers { scale::number_ticks } else { calendar::date_ticks },
        x: &[],
        y: &[],
        curves: vec![("spline".to_owned(), spline)],
        band: None,
        jumps: &[],
        outliers: &[],
    }
}

pub fn of_fits<'a>(table: &Table, points: &'a Points, curves: Vec<(String, &'a Spline)>) -> Chart<'a> {
    let plain = of_spline(&table.name, curves[0].1, table.axis());
    Chart {
        title: format!("{}, {} points", plain.title, points.x.len()),
        labels: table.labels(),
        x: &points.x,
        y: &points.y,
        curves,
        ..plain
    }
}
