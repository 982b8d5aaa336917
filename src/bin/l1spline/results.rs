//! Writes fitted curves in each format.

use std::io::{self, IsTerminal};
use std::path::Path;

use l1spline::Spline;

use crate::args::{Format, Results};
use crate::failure::{Failure, Result};
use crate::findings::Findings;
use crate::output::{Output, check_distinct};
use crate::plot::{self, Chart, Picture};
use crate::table::number::{exact, rounded};
use crate::table::{Axis, Points, Table};

/// A fit, under the name of its norm.
pub struct Curve {
    pub name: String,
    pub fit: l1spline::Fit,
}

impl Results {
    /// Finds out before any work is done whether the results can be written.
    pub fn check(&self, input: &Path) -> Result<()> {
        check_targets(input, self.output.as_deref(), self.plot.as_deref())
    }

    pub fn format_or(&self, usual: Format) -> Format {
        let is_csv =
            self.output.as_deref().and_then(Path::extension).is_some_and(|end| end.eq_ignore_ascii_case("csv"));
        self.format.unwrap_or(if is_csv { Format::Csv } else { usual })
    }

    pub fn deliver(
        &self,
        format: Format,
        curves: &[Curve],
        findings: Option<&Findings>,
        points: &Points,
        table: &Table,
    ) -> Result<()> {
        let named = curves.iter().map(|curve| (curve.name.clone(), curve.fit.spline()));
        let (axis, mut chart) = (table.axis(), plot::of_fits(table, points, named.collect()));
        if let Some(Findings { noise_level, jumps, outliers, band, .. }) = findings {
            chart.title += &format!(", noise {}", rounded(*noise_level));
            (chart.jumps, chart.outliers, chart.band) = (jumps, outliers, band.as_ref().map(|band| &band.1));
        }
        // Someone who asked for a picture does not want a screen of numbers with it.
        let is_unwanted =
            self.plot.is_some() && self.format.is_none() && self.output.is_none() && io::stdout().is_terminal();
        deliver(self.output.as_deref(), self.plot.as_deref(), &chart, |output| {
            let (names, splines): (Vec<&str>, Vec<&Spline>) =
                curves.iter().map(|curve| (curve.name.as_str(), curve.fit.spline())).unzip();
            match format {
                _ if is_unwanted => Ok(()),
                Format::Json => curves
                    .iter()
                    .try_for_each(|curve| output.line(dated(curve.fit.to_json(), curve.fit.spline(), axis))),
                Format::Ppoly => splines.iter().try_for_each(|spline| write_ppoly(output, spline)),
                Format::Knots => {
                    output.line(header("x", &["value", "slope"], &names))?;
                    write_knots(output, &splines, 0, axis)
                }
                Format::Csv => {
                    let band = findings.and_then(|findings| findings.band.as_ref()).map(|band| &band.0);
                    let outliers =
                        findings.filter(|findings| findings.has_outlier_column).map(|findings| &findings.outliers);
                    let more = [band.map(|_| ",lower,upper"), outliers.map(|_| ",outlier")];
                    output.line(
                        more.into_iter()
                            .flatten()
                            .fold(header("x,y", &["fitted", "residual"], &names), |all, more| all + more),
                    )?;
                    write_fitted(output, &splines, (&points.x, &points.y), axis, |index, row| {
                        if let Some(band) = band {
                            *row += &band[index].map_or(",,".to_owned(), |(lower, upper)| {
                                format!(",{},{}", exact(lower), exact(upper))
                            });
                        }
                        row.extend(outliers.map(|outliers| if outliers[index] { ",1" } else { ",0" }));
                    })
                }
                Format::Jumps => {
                    output.line("x,size,from,to")?;
                    findings.iter().flat_map(|findings| &findings.jumps).try_for_each(|jump| {
                        let [x, from, to] = [jump.from.midpoint(jump.to), jump.from, jump.to].map(|x| axis.write(x));
                        output.line(format_args!("{x},{},{from},{to}", exact(jump.size)))
                    })
                }
            }
        })
    }
}

pub fn check_targets(input: &Path, output: Option<&Path>, plot: Option<&Path>) -> Result<()> {
    check_distinct(&[Some(input), output, plot])?;
    plot.map(Picture::for_path).transpose()?;
    let files = [output, plot].into_iter().flatten().filter(|path| path.is_file() || path.is_dir() || !path.exists());
    { files }.try_for_each(|path| Output::create(Some(path)).map(drop))
}

/// Writes the plot and the results in full before either replaces a file.
pub fn deliver(
    output: Option<&Path>,
    plot: Option<&Path>,
    chart: &Chart,
    write: impl FnOnce(&mut Output) -> Result<()>,
) -> Result<()> {
    let mut picture = None;
    if let Some(path) = plot {
        let file = picture.insert(Output::create(Some(path))?);
        file.bytes(&Picture::for_path(path)?.render(chart)?)?;
        file.flush()?;
    }
    let mut output = Output::create(output)?;
    match write(&mut output).and_then(|()| output.commit()) {
        written @ (Ok(()) | Err(Failure::ClosedPipe)) => picture.map_or(Ok(()), Output::commit).and(written),
        failed => failed,
    }
}

/// With several curves, each column takes its norm's name.
pub fn header(start: &str, columns: &[&str], names: &[&str]) -> String {
    let named = |name: &str, column: &str| {
        if names.len() > 1 { format!(",{column}_{}", name.replace("quantile:", "q")) } else { format!(",{column}") }
    };
    names
        .iter()
        .flat_map(|name| columns.iter().map(move |column| named(name, column)))
        .fold(start.to_owned(), |all, column| all + &column)
}

/// Adds the knots as dates to a saved spline whose x is time.
pub fn dated(mut json: String, spline: &Spline, axis: Axis) -> String {
    if axis != Axis::Numbers {
        let dates: Vec<String> = spline.knots().iter().copied().map(axis.writer(spline.knots())).collect();
        json.pop();
        json += &format!(",\"knot_dates\":{}}}", serde_json::json!(dates));
    }
    json
}

pub fn write_ppoly(output: &mut Output, spline: &Spline) -> Result<()> {
    let polynomial = spline.to_piecewise_polynomial();
    if polynomial.coefficients.iter().flatten().any(|coefficient| !coefficient.is_finite()) {
        return crate::failure::fail("the coefficients overflow: rescale the data");
    }
    output.line(serde_json::json!(polynomial))
}

/// The splines share their knots.
pub fn write_knots(output: &mut Output, splines: &[&Spline], first: usize, axis: Axis) -> Result<()> {
    let (knots, show) = (splines[0].knots(), axis.writer(splines[0].knots()));
    (first..knots.len()).try_for_each(|knot| {
        let add = |row: String, spline: &&Spline| {
            format!("{row},{},{}", exact(spline.values()[knot]), exact(spline.slopes()[knot]))
        };
        output.line(splines.iter().fold(show(knots[knot]), add))
    })
}

/// `add_columns` gets each point's index and row. A point of weight zero may lie outside the knots, and then has no
/// fitted value.
pub fn write_fitted(
    output: &mut Output,
    splines: &[&Spline],
    (x, y): (&[f64], &[f64]),
    axis: Axis,
    add_columns: impl Fn(usize, &mut String),
) -> Result<()> {
    let show = axis.writer(x);
    x.iter().zip(y).enumerate().try_for_each(|(index, (&x, &y))| {
        let add = |row: String, spline: &&Spline| match spline.eval(x) {
            Ok(fitted) => format!("{row},{},{}", exact(fitted), exact(y - fitted)),
            Err(_) => row + ",,",
        };
        let mut row = splines.iter().fold(format!("{},{}", show(x), exact(y)), add);
        add_columns(index, &mut row);
        output.line(row)
    })
}
