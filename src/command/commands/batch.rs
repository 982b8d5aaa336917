//! What `fit` and `interpolate` share: a job on each series of a table, and the words about it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use l1spline::Fragment;

use crate::command::args::{Format, Results};
use crate::command::failure::{Failure, Result, counted, fail, with_flags};
use crate::command::outcome::Outcome;
use crate::command::output::progress::Progress;
use crate::command::output::tell;
use crate::command::results::charts;
use crate::command::results::rows::Columns;
use crate::command::table::{Series, Table};
use crate::numeric::parallel;

/// The most series whose fits the summary describes.
pub const DESCRIBED: usize = 12;

pub struct Batch<'a> {
    table: &'a Table,
    outcomes: Vec<Outcome<'a>>,
    warnings: Vec<String>,
    pub elapsed: Duration,
}

impl<'a> Batch<'a> {
    /// Fails only if every series does.
    pub fn run(
        table: &'a Table,
        all: &'a [Series],
        progress: Progress,
        job: impl Fn(&'a Series, &Progress) -> Result<Outcome<'a>> + Sync,
    ) -> Result<Self> {
        let (start, done) = (Instant::now(), AtomicUsize::new(0));
        let one_of_many = |series: &'a Series| {
            progress.stage(format!("Fitting {} of {}", done.fetch_add(1, Ordering::Relaxed) + 1, all.len()));
            job(series, &Progress::start(false))
        };
        let results: Vec<_> = match all {
            [] => return fail(format!("{}: it holds no rows of data", table.name)),
            [only] => vec![job(only, &progress)],
            _ => parallel::map(all.iter(), one_of_many),
        };
        let mut batch = Self { table, outcomes: Vec::new(), warnings: Vec::new(), elapsed: start.elapsed() };
        let has_failed = results.iter().all(Result::is_err);
        for (series, result) in all.iter().zip(results) {
            let explained = result.map_err(|failure| match failure {
                Failure::Library(error) => table.explain(error, series, 0),
                other => other,
            });
            batch.outcomes.push(match (explained, series.title()) {
                (Ok(outcome), _) => outcome,
                (Err(failure), None) => return Err(failure),
                (Err(failure), Some(title)) if has_failed => return Err(failure.at(title)),
                (Err(failure), Some(title)) => {
                    batch.warnings.push(format!("warning: {title} was not fitted: {failure}"));
                    Outcome::new(series, Vec::new())
                }
            });
        }
        Ok(batch)
    }

    /// Writes the results, and unless `quiet` the lines that `describe` has for each fit.
    pub fn deliver(
        &self,
        results: &Results,
        format: Format,
        columns: Columns,
        quiet: bool,
        describe: impl Fn(&Outcome) -> Vec<String>,
    ) -> Result<()> {
        let draw = || charts::of_fits(self.table, &self.outcomes).shapes();
        results.deliver(draw, |output| results.write(output, format, columns, &self.outcomes, self.table))?;
        results.misnamed(format).into_iter().for_each(tell);
        let fitted: Vec<&Outcome> = self.outcomes.iter().filter(|outcome| !outcome.curves.is_empty()).collect();
        self.table.remarks().into_iter().chain(unfitted_rows(&fitted)).for_each(tell);
        if !quiet {
            tell(self.table.summary(self.outcomes.iter().map(|outcome| outcome.series.x.len()).sum()));
            for outcome in fitted.iter().take(DESCRIBED) {
                let title = outcome.series.title().inspect(|title| tell(format_args!("{title}:")));
                let indent = if title.is_some() { "  " } else { "" };
                describe(outcome).into_iter().for_each(|line| tell(format_args!("{indent}{line}")));
            }
            if let Some(rest) = fitted.get(DESCRIBED..).filter(|rest| !rest.is_empty()) {
                tell(format_args!("Fitted {} more series, whose reports are in --format json.", rest.len()));
            }
        }
        results.plot.as_ref().and_then(|_| charts::left_out(&self.outcomes)).into_iter().for_each(tell);
        self.warnings.iter().for_each(tell);
        restart(&fitted).into_iter().chain(swing(&fitted, self.table)).for_each(tell);
        Ok(())
    }
}

/// A warning for the first series whose points pass over the same x twice.
fn restart(fitted: &[&Outcome]) -> Option<String> {
    let (series, point) = fitted.iter().find_map(|outcome| Some((outcome.series, outcome.restart?)))?;
    let title = series.title().map_or(String::new(), |title| format!("in {title}, "));
    Some(format!(
        "warning: {title}x starts again at point {}, on line {}, and y differs the second time. One curve runs between the \
         passes: give each a name in a column, and fit them apart with --by.",
        point + 1,
        series.line(point)
    ))
}

/// What became of the rows that `--fill` and `--exclude` set aside.
fn unfitted_rows(fitted: &[&Outcome]) -> impl Iterator<Item = String> {
    let (mut filled, mut beyond, mut in_gaps) = (0, 0, 0);
    for outcome in fitted {
        for (index, row) in outcome.series.aside().iter().enumerate() {
            filled += usize::from(row.y.is_none() && outcome.prediction(index).is_some());
            beyond += usize::from(outcome.curves[0].fit.spline().eval(row.x).is_err());
            in_gaps += usize::from(outcome.is_in_gap(row.x));
        }
    }
    let filled = (filled > 0).then(|| format!("Filled {} with a missing value.", counted(filled, "row")));
    let in_gaps =
        (in_gaps > 0).then(|| format!("Left {} empty, in gaps longer than --max-gap.", counted(in_gaps, "row")));
    let beyond = (beyond > 0).then(|| {
        format!(
            "Left {} without a fitted value, beyond the ends of the curve: see `eval --extrapolate`.",
            counted(beyond, "row")
        )
    });
    filled.into_iter().chain(in_gaps).chain(beyond)
}

/// A warning for the first series whose curve swings.
pub fn swing(fitted: &[&Outcome], table: &Table) -> Option<String> {
    let (series, swing) = fitted.iter().find_map(|outcome| Some((outcome.series, outcome.swing?)))?;
    let title = series.title().map_or(String::new(), |title| format!("in {title}, "));
    let written =
        |fragment| if let Fragment::X(x) = fragment { Fragment::Text(table.axis().write(x)) } else { fragment };
    Some(format!("warning: {title}{}", with_flags(&swing.fragments().into_iter().map(written).collect::<Vec<_>>())))
}
