//! `--format csv`: each row of the file, with its fitted value and the columns that were asked for.

use super::csv;
use crate::command::failure::Result;
use crate::command::outcome::Outcome;
use crate::command::outcome::findings::{Findings, Pairs};
use crate::command::output::Output;
use crate::command::table::{Axis, Row};
use crate::numeric::order::sort_by_number;

/// The columns that flags ask for. A season adds its own.
#[derive(Debug, Clone, Copy, Default)]
pub struct Columns {
    pub slope: bool,
    pub band: bool,
    pub prediction: bool,
    pub outlier: bool,
    pub filled: bool,
}

/// The rows of all series, in the order of the file.
pub fn write(
    output: &mut Output,
    columns: Columns,
    headings: &str,
    norms: &[&str],
    outcomes: &[Outcome],
    axis: Axis,
) -> Result<()> {
    let has_parts =
        outcomes.iter().flat_map(|outcome| &outcome.findings).any(|findings| !findings.trend_and_season.is_empty());
    let names = [
        (columns.band, ",lower,upper"),
        (columns.prediction, ",prediction_lower,prediction_upper"),
        (columns.outlier, ",outlier"),
        (has_parts, ",trend,season"),
        (columns.filled, ",filled"),
    ];
    let more: String = names.iter().filter(|own| own.0).map(|own| own.1).collect();
    let start = csv::header(&format!("{headings}x,y"), &["fitted", "residual"], norms);
    output.line(csv::header(&start, if columns.slope { &["slope"] } else { &[] }, norms) + &more)?;

    let all_rows = || {
        outcomes
            .iter()
            .enumerate()
            .flat_map(|(series, outcome)| outcome.series.rows().enumerate().map(move |(at, row)| (series, at, row)))
    };
    let show = axis.writer(&all_rows().filter(|_| axis != Axis::Numbers).map(|row| row.2.x).collect::<Vec<f64>>());
    let parts: Vec<_> = outcomes.iter().map(|one| (csv::leading(one.series.names()), one.splines())).collect();
    // Each series' rows come in their own order, so counting them finds each among those that are set aside.
    let mut set_aside = vec![0; outcomes.len()];
    let write =
        |(series, at, row): (usize, usize, Row)| {
            let ((names, splines), outcome) = (&parts[series], &outcomes[series]);
            let is_empty = outcome.is_in_gap(row.x);
            let findings = outcome.findings.as_ref().filter(|_| !is_empty);
            // An angle's band and trend move by the same turns as its fitted value, and so stay around it.
            let shift =
                outcome.turn.and_then(|turn| splines.first()?.eval(row.x).ok().map(|value| turn.wrap(value) - value));
            let shift = shift.unwrap_or(0.0);
            let pair = |of: fn(&Findings) -> &Pairs, shifts: (f64, f64)| {
                let own = findings.and_then(|findings| *of(findings).get(at)?);
                csv::cell(own.map(|own| own.0 + shifts.0)) + &csv::cell(own.map(|own| own.1 + shifts.1))
            };
            let mut cells = csv::fitted_cells(if is_empty { &[] } else { splines }, norms.len(), row, outcome.turn);
            let slope = |curve: usize| splines.get(curve).filter(|_| !is_empty)?.derivative(row.x, 1).ok();
            cells.extend((0..norms.len()).filter(|_| columns.slope).map(|curve| csv::cell(slope(curve))));
            cells.extend(columns.band.then(|| pair(|findings| &findings.band, (shift, shift))));
            cells.extend(columns.prediction.then(|| pair(|findings| &findings.prediction, (shift, shift))));
            let is_outlier = || findings.zip(row.point).map(|(findings, point)| f64::from(findings.outliers[point]));
            cells.extend(columns.outlier.then(|| csv::cell(is_outlier())));
            cells.extend(has_parts.then(|| pair(|findings| &findings.trend_and_season, (shift, 0.0))));
            cells.extend(columns.filled.then(|| {
                csv::cell(row.y.or_else(|| csv::wrapped(outcome.prediction(set_aside[series]), outcome.turn)))
            }));
            set_aside[series] += usize::from(row.point.is_none());
            output.line(format_args!("{names}{}{cells}", show(row.x)))
        };
    if outcomes.len() == 1 {
        return all_rows().try_for_each(write);
    }
    let mut rows: Vec<_> = all_rows().collect();
    sort_by_number(&mut rows, |row| row.2.line as f64);
    rows.into_iter().try_for_each(write)
}
