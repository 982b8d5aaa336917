//! What a table tells the user about itself.

use super::form::profile::Column;
use super::reading::series::Series;
use super::{Axis, Table};
use crate::command::failure::{Failure, counted, listed, quoted};

impl Table {
    fn label(&self, column: &Column) -> String {
        match &self.rows.notation.units[column.index].label {
            unit if unit.is_empty() || column.label().contains(&format!("({unit})")) => column.label(),
            unit => format!("{} ({unit})", column.label()),
        }
    }

    /// The names of x and y, with their units.
    pub fn labels(&self) -> (String, String) {
        let columns = &self.rows.columns;
        let x = if let [(only, _)] = &columns.x.0[..] { self.label(only) } else { columns.x.label() };
        (x, self.y_labels().join(", "))
    }

    /// The name of each y column, with its unit.
    pub fn y_labels(&self) -> Vec<String> {
        self.rows.columns.y.iter().map(|y| self.label(y)).collect()
    }

    /// The headings of the names that tell series apart.
    pub fn headings(&self) -> Vec<String> {
        let columns = &self.rows.columns;
        columns.by.iter().map(Column::label).chain((columns.y.len() > 1).then(|| "column".to_owned())).collect()
    }

    /// What was read, and what else could have been.
    pub fn summary(&self, points: usize) -> String {
        let ((x, y), columns) = (self.labels(), &self.rows.columns);
        let sheet = self.sheets.as_ref().map_or(String::new(), |sheets| format!(", sheet {}", quoted(&sheets.0)));
        let mut text = format!("Read {points} points from {}{sheet}: x is {x:?}, y is {y:?}.", self.name);
        if self.rows.options.transpose {
            text += " Each row is a series, and x runs along it.";
        }
        if self.rows.notation.has_milliseconds {
            text += " x is read as dates, from milliseconds since 1970.";
        }
        if !columns.others.is_empty() {
            text += &format!(" --y could also choose {}.", listed(columns.others.iter().map(Column::label)));
        }
        if let Some((_, others)) = self.sheets.as_ref().filter(|sheets| !sheets.1.is_empty()) {
            text += &format!(" --sheet could also choose {}.", listed(others));
        }
        if let (Axis::Times(face), true) = (self.axis(), self.rows.notation.are_fields_guessed) {
            let (taken, other) = if face.has_hours { ("hours:minutes", "ms") } else { ("minutes:seconds", "hm") };
            text += &format!(" Times are taken as {taken}; if they are not, give --times {other}.");
        }
        text
    }

    /// What was passed over or looks wrong, which even a quiet run tells.
    pub fn remarks(&self) -> Vec<String> {
        let titles = self.rows.layout.titles;
        let above = (titles > 0).then(|| format!("Passed over {} of text above the data.", counted(titles, "line")));
        let turn = if matches!(self.axis(), Axis::Times(face) if face.has_hours) { "midnight" } else { "the hour" };
        let midnights = self.sorter.midnights.remark("time", |times| format!("The times pass {turn} {times}"));
        let mixture = self.sorter.mixtures.iter().find_map(|mixture| {
            let (count, column) = (mixture.series()?, &mixture.column);
            let (name, argument) = (quoted(&column.label()), column.argument());
            Some(format!(
                "warning: {name} names {count} series, which one curve now runs between: give --by {argument}"
            ))
        });
        let axis = self.possible_axis.map(|line| {
            format!(
                "warning: line {line} is read as a point. If it is x, and each row below is a series, give --transpose"
            )
        });
        let compact =
            self.has_compact_numbers.then(|| "x is read as numbers: if it is dates, give --dates ymd.".to_owned());
        let nulls = self.declared_missing.filter(|own| own.1 > 0).map(|(mark, count)| {
            let points = counted(count, "point");
            format!("warning: y is {mark} at {points}, and the text above the data calls that missing: give --missing {mark}")
        });
        above
            .into_iter()
            .chain(nulls)
            .chain(self.rows.left_out.remarks())
            .chain(midnights)
            .chain(compact)
            .chain(axis)
            .chain(self.rows.columns.doubt.clone())
            .chain(mixture)
            .collect()
    }

    /// Words the library's complaint about a point in terms of the file. `before` points came before these.
    pub fn explain(&self, error: l1spline::Error, series: &Series, before: usize) -> Failure {
        use l1spline::Error::{BadStandardError, DataOutsideKnots, RepeatedX, TooFewPoints, Unsorted};
        let (line, show) = (|index: usize| series.line(index.saturating_sub(before)), |x: f64| self.axis().write(x));
        let message = match error {
            DataOutsideKnots { index, x, first, last, .. } => {
                format!(
                    "line {}: x = {} lies outside the knots, which span {} to {}",
                    line(index),
                    show(x),
                    show(first),
                    show(last)
                )
            }
            BadStandardError { index, value, .. } => {
                format!("line {}: the standard error is {value:?}, but must be positive", line(index))
            }
            RepeatedX { index, earlier, x, .. } => {
                let hint = "an interpolant has one value there, so give --repeats mean or --repeats jump, or use `l1spline fit`";
                format!("line {}: repeated x: {} is also on line {}; {hint}", line(index), show(x), line(earlier))
            }
            Unsorted { index, x, previous, .. } => {
                format!(
                    "line {}: a stream must be sorted, but x = {} comes after {}",
                    line(index),
                    show(x),
                    show(previous)
                )
            }
            TooFewPoints { .. } if self.rows.options.range.is_some() || !self.rows.options.exclude.is_empty() => {
                format!("{error}, in what --range and --exclude leave")
            }
            TooFewPoints { .. } if series.title().is_some() => error.to_string(),
            TooFewPoints { .. } => [error.to_string()].into_iter().chain(self.remarks()).collect::<Vec<_>>().join(". "),
            other => return other.into(),
        };
        Failure::Message(message).at(&self.place)
    }
}
