//! Writes fitted curves in each format.

pub mod charts;
pub mod csv;
pub mod opening;
pub mod paths;
pub mod rows;
pub mod saved;
pub mod summary;
pub mod windows;

use std::io::{self, IsTerminal};
use std::path::Path;

use l1spline::{ChangeKind, Spline};

use crate::command::args::{Format, Results};
use crate::command::failure::{Failure, Result, misuse};
use crate::command::outcome::{Curve, Outcome};
use crate::command::output::{Output, check_distinct};
use crate::command::plot::{Picture, Shape};
use crate::command::table::values::number::exact;
use crate::command::table::{self, Axis, Table};

impl Results {
    /// Finds out before any work is done whether the results can be written.
    pub fn check(&self, input: &Path) -> Result<()> {
        check_targets(input, self.output.as_deref(), self.plot.as_deref())
    }

    fn output_ends_in(&self, extension: &str) -> bool {
        self.output.as_deref().and_then(Path::extension).is_some_and(|end| end.eq_ignore_ascii_case(extension))
    }

    /// A warning, if the output's name promises JSON and this format is not.
    pub fn misnamed(&self, format: Format) -> Option<String> {
        let is_misnamed = self.output_ends_in("json") && !matches!(format, Format::Json | Format::Ppoly);
        let name = self.output.as_deref().filter(|_| is_misnamed)?.display();
        Some(format!(
            "warning: {name} holds CSV, which `eval` cannot open: name it .csv, or save the spline with --format json"
        ))
    }

    pub fn format_or(&self, usual: Format, table: &table::Options) -> Result<Format> {
        let is_csv = self.output_ends_in("csv");
        match self.format {
            Some(format) if table.fill && format != Format::Csv => misuse("--fill adds rows to --format csv"),
            Some(format) if self.slope && format != Format::Csv => misuse("--slope adds a column to --format csv"),
            format => Ok(format.unwrap_or(if is_csv || self.slope || table.fill { Format::Csv } else { usual })),
        }
    }

    pub fn deliver(
        &self,
        draw: impl FnOnce() -> Vec<Shape>,
        write: impl FnOnce(&mut Output) -> Result<()>,
    ) -> Result<()> {
        // Someone who asked for a picture does not want a screen of numbers with it.
        let is_unwanted =
            self.plot.is_some() && self.format.is_none() && self.output.is_none() && io::stdout().is_terminal();
        deliver(
            self.output.as_deref(),
            self.plot.as_deref(),
            draw,
            |output| if is_unwanted { Ok(()) } else { write(output) },
        )
    }

    pub fn write(
        &self,
        output: &mut Output,
        format: Format,
        columns: rows::Columns,
        outcomes: &[Outcome],
        table: &Table,
    ) -> Result<()> {
        let (axis, headings) = (table.axis(), csv::leading(table.headings()));
        let fitted = || outcomes.iter().filter(|outcome| !outcome.curves.is_empty());
        let norms: Vec<&str> = fitted().take(1).flat_map(|first| &first.curves).map(|curve| &*curve.name).collect();
        let mut curves = fitted().flat_map(|outcome| outcome.curves.iter().map(|curve| (curve, outcome.series)));
        match format {
            Format::Json => curves.try_for_each(|(Curve { fit, .. }, series)| {
                output.line(saved::named(saved::with_axis(fit.to_json(), fit.spline(), axis), series))
            }),
            Format::Windows => {
                output.line(headings + if norms.len() > 1 { "norm," } else { "" } + windows::HEADER)?;
                curves.try_for_each(|(Curve { name, fit }, series)| {
                    let names = csv::leading(series.names().chain((norms.len() > 1).then_some(name.as_str())));
                    windows::write(output, &names, fit.report().window_records(), axis)
                })
            }
            Format::Ppoly => curves.try_for_each(|(Curve { fit, .. }, series)| {
                output.line(saved::named(saved::ppoly(fit.spline(), false)?, series))
            }),
            Format::Knots => {
                output.line(csv::header(&(headings + "x"), &["value", "slope"], &norms))?;
                fitted().try_for_each(|outcome| {
                    write_knots(output, &csv::leading(outcome.series.names()), &outcome.splines(), 0, axis)
                })
            }
            Format::Csv => {
                rows::write(output, rows::Columns { slope: self.slope, ..columns }, &headings, &norms, outcomes, axis)
            }
            Format::Changes => {
                output.line(headings + "x,kind,size,from,to")?;
                fitted().try_for_each(|outcome| write_changes(output, outcome, axis))
            }
            Format::Jumps => {
                output.line(headings + "x,size,from,to")?;
                fitted().try_for_each(|outcome| write_jumps(output, outcome, axis))
            }
        }
    }
}

pub fn check_targets(input: &Path, output: Option<&Path>, plot: Option<&Path>) -> Result<()> {
    check_distinct(input, output, plot)?;
    plot.map(Picture::for_path).transpose()?;
    [output, plot].into_iter().flatten().try_for_each(Output::check)
}

/// Writes the plot and the results in full before either replaces a file.
pub fn deliver(
    output: Option<&Path>,
    plot: Option<&Path>,
    draw: impl FnOnce() -> Vec<Shape>,
    write: impl FnOnce(&mut Output) -> Result<()>,
) -> Result<()> {
    let mut picture = None;
    if let Some(path) = plot {
        let file = picture.insert(Output::create(Some(path))?);
        file.bytes(&Picture::for_path(path)?.render(&draw())?)?;
        file.flush()?;
    }
    let mut output = Output::create(output)?;
    match write(&mut output).and_then(|()| output.commit()) {
        written @ (Ok(()) | Err(Failure::ClosedPipe)) => picture.map_or(Ok(()), Output::commit).and(written),
        failed => failed,
    }
}

/// The splines share their knots. `names` starts each row.
pub fn write_knots(output: &mut Output, names: &str, splines: &[&Spline], first: usize, axis: Axis) -> Result<()> {
    let (knots, show) = (splines[0].knots(), axis.writer(splines[0].knots()));
    (first..knots.len()).try_for_each(|knot| {
        output.line(format_args!("{names}{}{}", show(knots[knot]), csv::knot_cells(splines, knot)))
    })
}

fn write_jumps(output: &mut Output, outcome: &Outcome, axis: Axis) -> Result<()> {
    let names = csv::leading(outcome.series.names());
    outcome.findings.iter().flat_map(|findings| &findings.jumps).try_for_each(|jump| {
        let [x, from, to] = [jump.from.midpoint(jump.to), jump.from, jump.to].map(|x| axis.write(x));
        output.line(format_args!("{names}{x},{},{from},{to}", exact(jump.size)))
    })
}

fn write_changes(output: &mut Output, outcome: &Outcome, axis: Axis) -> Result<()> {
    let names = csv::leading(outcome.series.names());
    outcome.findings.iter().flat_map(|findings| &findings.changes).try_for_each(|change| {
        let [x, from, to] = [change.from.midpoint(change.to), change.from, change.to].map(|x| axis.write(x));
        let kind = if change.kind == ChangeKind::Jump { "jump" } else { "kink" };
        output.line(format_args!("{names}{x},{kind},{},{from},{to}", exact(change.size)))
    })
}
