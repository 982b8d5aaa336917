//! `l1spline fit --stream`.

use l1spline::Spline;

use crate::command::args::{Fit, Format};
use crate::command::failure::{Result, misuse};
use crate::command::output::progress::Progress;
use crate::command::output::{Output, tell};
use crate::command::results::write_knots;
use crate::command::results::{csv, saved, summary};
use crate::command::table::{Axis, Row, Table};

const NO_LISTS: &str = "--stream cannot look ahead to find jumps, and keeps no record of its windows";

/// Writes each finished stretch, and holds the rows that wait for theirs.
struct Sink {
    output: Output,
    format: Format,
    axis: Axis,
    knots: usize,
    rows: Vec<Row>,
    fills: bool,
}

impl Sink {
    fn write(&mut self, stretch: &Spline, is_last: bool) -> Result<()> {
        // A stretch starts on the knot that the last one ended on.
        let (is_first, output) = (self.knots == 0, &mut self.output);
        self.knots += stretch.knots().len() - usize::from(!is_first);
        match self.format {
            Format::Json => output.line(saved::with_axis(stretch.to_json(), stretch, self.axis))?,
            Format::Jumps | Format::Changes | Format::Windows => return misuse(NO_LISTS),
            Format::Ppoly => output.line(saved::ppoly(stretch, false)?)?,
            Format::Knots => {
                is_first.then(|| output.line("x,value,slope")).transpose()?;
                write_knots(output, "", &[stretch], usize::from(!is_first), self.axis)?;
            }
            Format::Csv => {
                is_first
                    .then(|| {
                        output.line(format_args!("x,y,fitted,residual{}", if self.fills { ",filled" } else { "" }))
                    })
                    .transpose()?;
                let covered = self.rows.iter().take_while(|row| is_last || row.x < stretch.domain().1).count();
                let show = self.axis.writer(&self.rows[..covered].iter().map(|row| row.x).collect::<Vec<f64>>());
                for row in self.rows.drain(..covered) {
                    let filled = if self.fills { csv::cell(row.y.or(stretch.eval(row.x).ok())) } else { String::new() };
                    output.line(show(row.x) + &csv::fitted_cells(&[stretch], 1, row, None) + &filled)?;
                }
            }
        }
        output.keep()
    }
}

pub fn run(arguments: &Fit, quiet: bool) -> Result<()> {
    let (knots, results) = (&arguments.knots, &arguments.results);
    if results.format.is_some_and(|format| format.lists_findings() || format == Format::Windows) {
        return misuse(NO_LISTS);
    }
    // Flags that no stream can take fail here, before any input is waited for.
    arguments.check()?.stream(0.0)?;
    let format = results.format_or(Format::Knots, &arguments.table)?;
    results.check(&arguments.file)?;
    let mut table = Table::open(&arguments.file, &arguments.table_options(), true)?;
    if !table.headings().is_empty() {
        return misuse("--stream fits one column at a time");
    }
    let (axis, mut points, mut rows) = (table.axis(), table.read_some()?, Vec::new());
    // The knots start at the first point, which may come after rows that are set aside.
    while points.x.is_empty() && !points.is_empty() {
        rows.extend(points.rows().filter(|_| format == Format::Csv));
        points = table.read_some()?;
    }
    // The results themselves show the progress, unless they go to a file.
    let progress = Progress::start(!quiet && results.output.is_some());
    let settings = arguments.settings(axis)?;
    let counted = |index: &usize| points.weights.as_ref().is_none_or(|weights| weights[*index] > 0.0);
    let start = points.x.get((0..points.x.len()).find(counted).unwrap_or(0)).copied().unwrap_or(0.0);
    summary::bare_seconds(arguments, axis, &points.x).for_each(tell);
    let mut stream = settings.stream(start)?;
    let output = Output::create(results.output.as_deref())?;
    let (mut sink, mut count) = (Sink { output, format, axis, knots: 0, rows, fills: arguments.table.fill }, 0);
    while !points.is_empty() {
        let errors = points.weights.as_deref().filter(|_| arguments.errors.is_some());
        let weights = errors
            .map(|errors| settings.weights_for(errors))
            .transpose()
            .map_err(|error| table.explain(error, &points, 0))?;
        let stretch = stream
            .extend(&points.x, &points.y, weights.as_deref().or(points.weights.as_deref()))
            .map_err(|error| table.explain(error, &points, count))?;
        if format == Format::Csv {
            sink.rows.extend(points.rows());
        }
        stretch.map(|stretch| sink.write(&stretch, false)).transpose()?;
        count += points.x.len();
        progress.stage(format!("Fitted {count} points"));
        points = table.read_some()?;
    }
    let (rest, report) = stream.finish().map_err(|error| table.explain(error, &points, count))?;
    sink.write(&rest, true)?;
    sink.output.commit()?;
    drop(progress);

    results.misnamed(format).into_iter().chain(table.remarks()).for_each(tell);
    if !quiet {
        tell(table.summary(count));
        summary::duration("--spacing", &knots.spacing, axis).into_iter().for_each(tell);
        tell(format!("Fitted {} knots {}, as a stream.", sink.knots, summary::window(&settings)));
        tell(summary::status(&report, &format!("Error ({})", settings.norm())));
    }
    Ok(())
}
