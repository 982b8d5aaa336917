//! `l1spline fit --stream`.

use l1spline::Spline;

use crate::args::{Fit, Format};
use crate::failure::{Result, fail};
use crate::output::{Output, tell};
use crate::progress::Progress;
use crate::results::{dated, write_fitted, write_knots, write_ppoly};
use crate::summary;
use crate::table::{Axis, Table};

const NO_JUMPS: &str = "--stream cannot look ahead to find jumps";

/// Writes each finished stretch, and holds the points that wait for theirs.
struct Sink {
    output: Output,
    format: Format,
    axis: Axis,
    knots: usize,
    x: Vec<f64>,
    y: Vec<f64>,
}

impl Sink {
    fn write(&mut self, stretch: &Spline, is_last: bool) -> Result<()> {
        // A stretch starts on the knot that the last one ended on.
        let (is_first, output) = (self.knots == 0, &mut self.output);
        self.knots += stretch.knots().len() - usize::from(!is_first);
        match self.format {
            Format::Json => output.line(dated(stretch.to_json(), stretch, self.axis))?,
            Format::Jumps => return fail(NO_JUMPS),
            Format::Ppoly => write_ppoly(output, stretch)?,
            Format::Knots => {
                is_first.then(|| output.line("x,value,slope")).transpose()?;
                write_knots(output, &[stretch], usize::from(!is_first), self.axis)?;
            }
            Format::Csv => {
                is_first.then(|| output.line("x,y,fitted,residual")).transpose()?;
                let covered = if is_last { self.x.len() } else { self.x.partition_point(|&x| x < stretch.domain().1) };
                write_fitted(output, &[stretch], (&self.x[..covered], &self.y[..covered]), self.axis, |_, _| ())?;
                self.x.drain(..covered);
                self.y.drain(..covered);
            }
        }
        output.flush()
    }
}

pub fn run(arguments: &Fit, quiet: bool) -> Result<()> {
    let (method, knots, results) = (&arguments.method, &arguments.knots, &arguments.results);
    let Some(window) = method.window.0 else { return fail("--stream needs sliding windows, not --window global") };
    let Ok([(name, norm)]) = <[_; 1]>::try_from(method.norm.norms()?) else {
        return fail("--stream fits one quantile at a time");
    };
    if knots.spacing.is_none() && knots.knots_at.is_empty() {
        return fail("--stream cannot look ahead to place knots: give --spacing or --knots-at");
    }
    if results.format == Some(Format::Jumps) {
        return fail(NO_JUMPS);
    }
    results.check(&arguments.file)?;
    let mut table = Table::open(&arguments.file, &arguments.table)?;
    let (axis, mut points) = (table.axis(), table.read_some()?);
    // The results themselves show the progress, unless they go to a file.
    let progress = Progress::start(!quiet && results.output.is_some());
    let approximator = arguments.recipe(axis, &Progress::start(false))?.approximator(norm, window);
    let counted = |index: &usize| points.weights.as_ref().is_none_or(|weights| weights[*index] > 0.0);
    let start = points.x.get((0..points.x.len()).find(counted).unwrap_or(0)).copied().unwrap_or(0.0);
    let mut stream = match knots.spacing {
        Some(spacing) => approximator.stream_every(start, spacing)?,
        None => approximator.stream(axis.read_all("--knots-at", &knots.knots_at)?)?,
    };
    let (output, format) = (Output::create(results.output.as_deref())?, results.format_or(Format::Knots));
    let (mut sink, mut count) = (Sink { output, format, axis, knots: 0, x: Vec::new(), y: Vec::new() }, 0);
    while !points.x.is_empty() {
        let stretch = stream
            .extend(&points.x, &points.y, points.weights.as_deref())
            .map_err(|error| table.explain(error, &points, count))?;
        if format == Format::Csv {
            sink.x.extend(&points.x);
            sink.y.extend(&points.y);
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

    table.remarks().into_iter().for_each(tell);
    if !quiet {
        tell(summary::source(&table, count));
        tell(format!("Fitted {} knots {}, as a stream.", sink.knots, summary::window(method.window.0)));
        tell(summary::status(&report, &format!("Error ({name})")));
    }
    Ok(())
}
