//! The rows, the plot and the words for fitted paths.

use l1spline::recipe::FittedPath;

use super::{charts, csv, summary};
use crate::command::failure::{Result, counted};
use crate::command::output::Output;
use crate::command::plot::plane::{self, Track};
use crate::command::plot::{MOST_PANELS, Shape};
use crate::command::table::values::number::brief;
use crate::command::table::{Series, Table};

/// A fit, and a series for each of its coordinates. Those share their lines.
pub struct Path<'a> {
    pub coordinates: &'a [Series],
    pub fitted: FittedPath,
}

impl Path<'_> {
    fn names(&self) -> impl Iterator<Item = &str> {
        self.coordinates.iter().filter_map(|own| own.column.as_deref())
    }

    pub fn describe(&self, measure: &str) -> Vec<String> {
        let (fits, outliers) = (self.fitted.fits(), self.fitted.outliers().iter().filter(|&&own| own).count());
        let (knots, length) = (fits[0].spline().knots().len(), brief(self.fitted.length()));
        let whole =
            format!("Fitted a path of length {length} on {knots} knots, with {}.", counted(outliers, "outlier"));
        let status =
            |(name, fit): (&str, &l1spline::Fit)| summary::status(fit.report(), &format!("{measure} in {name}"));
        std::iter::once(whole).chain(self.names().zip(fits).map(status)).collect()
    }
}

/// Each point with its parameter as x, its fitted place, and the distance between the two.
pub fn write_rows(output: &mut Output, paths: &[Path], table: &Table, marks_outliers: bool) -> Result<()> {
    let mut headings = table.headings();
    headings.pop();
    headings.push("x".to_owned());
    headings.extend(paths[0].names().map(str::to_owned).chain(paths[0].names().map(|name| format!("fitted_{name}"))));
    output.line(csv::leading(headings) + if marks_outliers { "distance,outlier" } else { "distance" })?;
    let mut rows: Vec<(&Path, usize)> =
        paths.iter().flat_map(|path| (0..path.coordinates[0].x.len()).map(move |at| (path, at))).collect();
    rows.sort_by_key(|&(path, at)| path.coordinates[0].line(at));
    let show = table.axis().writer(&rows.iter().map(|&(path, at)| path.fitted.parameter()[at]).collect::<Vec<f64>>());
    rows.into_iter().try_for_each(|(Path { coordinates, fitted }, at)| {
        let x = fitted.parameter()[at];
        let given: Vec<f64> = coordinates.iter().map(|own| own.y[at]).collect();
        let found: Vec<Option<f64>> = fitted.fits().iter().map(|fit| fit.spline().eval(x).ok()).collect();
        let distance =
            given.iter().zip(&found).try_fold(0.0, |sum: f64, (given, found)| Some(sum.hypot(given - (*found)?)));
        let mark = marks_outliers.then(|| Some(f64::from(fitted.outliers()[at])));
        let cells: String =
            given.into_iter().map(Some).chain(found).chain([distance]).chain(mark).map(csv::cell).collect();
        output.line(format_args!("{}{}{cells}", csv::leading(&coordinates[0].group), show(x)))
    })
}

pub fn draw(paths: &[Path], table: &Table) -> Vec<Shape> {
    fn track<'a>(Path { coordinates, fitted }: &'a Path) -> Track<'a> {
        Track {
            name: Some(coordinates[0].group.join(", ")).filter(|name| !name.is_empty()).unwrap_or("path".to_owned()),
            points: coordinates[0].y.iter().copied().zip(coordinates[1].y.iter().copied()).collect(),
            outliers: fitted.outliers(),
            splines: [0, 1].map(|coordinate| fitted.fits()[coordinate].spline()),
        }
    }
    let contents = match paths {
        [only] => format!("a path of length {}", brief(only.fitted.length())),
        _ => format!("{} of {} paths", paths.len().min(MOST_PANELS), paths.len()),
    };
    let (labels, tracks) = (table.y_labels(), paths.iter().take(MOST_PANELS).map(track).collect::<Vec<Track>>());
    plane::shapes(
        &format!("{}: {contents}", charts::file_name(&table.name)),
        &(labels[0].clone(), labels[1].clone()),
        &tracks,
    )
}
