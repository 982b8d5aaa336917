//! From a record to the values of a row, or to a reason for leaving it out.

use super::remarks::{LeftOut, Tally};
use crate::command::failure::{Failure, Result, fail, quoted};
use crate::command::table::Options;
use crate::command::table::form::columns::Columns;
use crate::command::table::form::foreign::{BLOCK_ROWS, holds_only_values};
use crate::command::table::form::layout::Layout;
use crate::command::table::form::notation::Notation;
use crate::command::table::form::profile::Column;
use crate::command::table::source::delimiter::Delimiter;
use crate::command::table::source::record::Record;
use crate::command::table::values::cell::Cell;
use crate::command::table::values::names::is_total;
use crate::command::table::values::number::readings;

/// `None` is a missing value.
#[derive(Debug, Default)]
pub struct Values {
    pub x: Option<f64>,
    pub y: Vec<Option<f64>>,
    pub weight: Option<f64>,
}

/// Lines that are no data. They are a footer if no data follows, and else an error.
struct Trailer {
    failure: Failure,
    lines: Tally,
    rows_of_values: usize,
    /// It is one line that looks like a damaged row, or it holds a block of values.
    is_suspect: bool,
}

pub struct Rows {
    pub layout: Layout,
    pub columns: Columns,
    pub notation: Notation,
    pub options: Options,
    pub left_out: LeftOut,
    /// Of the last row that was read.
    pub values: Values,
    trailer: Option<Trailer>,
    is_after_blank: bool,
}

impl Rows {
    pub fn new(layout: Layout, columns: Columns, notation: Notation, options: Options) -> Self {
        let (left_out, values) = Default::default();
        Self { layout, columns, notation, options, left_out, values, trailer: None, is_after_blank: false }
    }

    /// Whether the record is a row of data, whose [`values`](Self::values) are then set.
    pub fn read(&mut self, record: &mut Record) -> Result<bool> {
        record.split(self.layout.delimiter, Some(self.layout.width));
        let (record, line) = (&*record, record.line);
        if record.filled().next().is_none() || record.text.trim() == "\u{1a}" {
            self.is_after_blank = true;
            return Ok(false);
        }
        let outcome = match record.is_comment() {
            true if self.is_row_despite_mark(record) => Ok(()),
            true => return Ok(false),
            false => self.parse(record),
        };
        let is_after_blank = std::mem::take(&mut self.is_after_blank);
        let has_x = self.values.x.is_some() && !self.columns.x.0.is_empty();
        let is_header =
            |header: &Vec<String>| record.filled().map(|cell| cell.text).eq(header.iter().map(String::as_str));
        if (outcome.is_err() || !has_x) && self.layout.headers.iter().any(is_header) {
            // What stood between the data and this header was the top of a new page.
            self.left_out.repeats.add(self.trailer.take().map_or(Tally::default(), |trailer| trailer.lines));
            self.left_out.repeats.count(line);
            return Ok(false);
        }
        let is_name = |cell: &str| !cell.starts_with(|c: char| c.is_ascii_digit()) && self.columns.by.is_empty();
        let is_summary = |cell: Cell| is_total(cell.text) && (outcome.is_err() || is_name(cell.text));
        let x_cell = self.columns.x.0.first().map(|part| record.cell(part.0.index));
        if !has_x && record.filled().take(1).chain(x_cell).any(is_summary) {
            self.left_out.totals.count(line);
            return Ok(false);
        }
        let is_whole = self.values.x.is_some() && self.values.y.iter().any(Option::is_some);
        match (outcome, &mut self.trailer) {
            (Ok(()), None) => {
                self.count_notes(record);
                return Ok(true);
            }
            (Ok(()), trailer) if is_whole => return trailer.take().map_or(Ok(true), |trailer| Err(trailer.failure)),
            (_, Some(trailer)) => {
                trailer.lines.count(line);
                trailer.rows_of_values += usize::from(holds_only_values(record.filled()));
                trailer.is_suspect = trailer.rows_of_values >= BLOCK_ROWS;
            }
            (Err(failure), None) => self.trailer = Some(self.start_trailer(record, failure, is_after_blank)?),
        }
        Ok(false)
    }

    /// Whether a line that starts with `#` is data: the first column is text, and the line has the data's form. One
    /// that has the form but for its first cell may be a row that was commented out, and is counted.
    fn is_row_despite_mark(&mut self, record: &Record) -> bool {
        if record.width() != self.layout.width {
            return false;
        }
        if self.layout.starts_with_text && self.parse(record).is_ok() && self.values.y.iter().any(Option::is_some) {
            return true;
        }
        let bare = Cell::of_text(record.cell(0).text.trim_start_matches(['#', ' ']));
        let holds = |column: usize| if column == 0 { bare } else { record.cell(column) }.content().has_values();
        if self.columns.y.iter().chain(self.columns.x.0.first().map(|x| &x.0)).all(|column| holds(column.index)) {
            self.left_out.commented.count(record.line);
        }
        false
    }

    /// Fails at once if the line is a row of data with a bad cell.
    fn start_trailer(&self, record: &Record, failure: Failure, is_after_blank: bool) -> Result<Trailer> {
        let (x, y) = (self.columns.x.0.first().map(|part| record.cell(part.0.index)), self.columns.y[0].index);
        let (has_value, is_full) = (record.cell(y).is_value_like(), record.width() == self.layout.width);
        let is_placed = x.is_none_or(Cell::is_value_like);
        let is_row = match x {
            Some(_) if is_full => is_placed && (has_value || (!is_after_blank && self.values.x.is_some())),
            _ => is_placed && has_value && record.filled().all(|cell| cell.is_value_like() || is_full),
        };
        if is_row || (is_full && !is_after_blank && self.values.x.is_some() && self.layout.width > 1 && x.is_none()) {
            return Err(failure);
        }
        let is_phrase = x.is_some_and(|x| x.text.contains([' ', ':', '=']));
        let is_prose = !record.filled().any(|cell| cell.content().has_values()) && self.layout.width > 1;
        let hint = "data follows, so if this is a note, start it with # or name its mark with --comment";
        let failure = if is_prose {
            Failure::Message(format!("line {}: {} is no row of data ({hint})", record.line, quoted(&record.text)))
        } else {
            failure
        };
        let mut lines = Tally::default();
        lines.count(record.line);
        Ok(Trailer {
            failure,
            lines,
            rows_of_values: 0,
            is_suspect: is_full && has_value && !is_after_blank && !is_phrase,
        })
    }

    /// Whether the next line may go past this reader, as a row of plain numbers.
    pub fn is_amid_data(&self) -> bool {
        self.trailer.is_none() && !self.is_after_blank
    }

    /// At the end of the input.
    pub fn finish(&mut self) -> Result<()> {
        match self.trailer.take() {
            Some(trailer) if trailer.is_suspect => return Err(trailer.failure),
            Some(trailer) => self.left_out.footer = trailer.lines,
            None => {}
        }
        Ok(())
    }

    fn count_notes(&mut self, record: &Record) {
        let mut beside = self.columns.notes.iter().copied().chain(self.layout.width..record.width());
        if beside.any(|column| !record.cell(column).is_empty()) {
            self.left_out.notes.count(record.line);
        }
    }

    fn parse(&mut self, record: &Record) -> Result<()> {
        let Self { layout, columns, notation, options, values, .. } = self;
        let (line, raw) = (record.line, |column: usize| record.cell(column).text);
        let cell = |column: usize| Some(record.cell(column)).filter(|cell| !options.is_missing(cell.text));
        values.x = None;
        values.y.clear();
        let x = match &columns.x.0[..] {
            // The table counts the rows.
            [] => Ok(Some(0.0)),
            [(only, _)] => cell(only.index).map(|cell| notation.x(only.index, cell)).transpose(),
            [(first, _), ..] => (columns.x.text(|column| Some(cell(column)?.text)))
                .map(|text| notation.x(first.index, Cell::of_text(&text)))
                .transpose(),
        };
        let x = x.map_err(|failure| failure.at(columns.x.0[0].0.place(line)));
        values.x = x.as_ref().ok().copied().flatten();
        // Between spaces, a missing cell cannot be told from its neighbour. An extra number may be a split decimal.
        let is_short = layout.delimiter == Delimiter::Space && record.width() < layout.width;
        if is_short || (record.width() > layout.width && readings(raw(layout.width)) != (None, None)) {
            let hint =
                if is_short { "write NA for a missing value" } else { "if a number holds the delimiter, quote it" };
            return fail(format!(
                "line {line} has {} columns, not {}: {} ({hint})",
                record.width(),
                layout.width,
                quoted(&record.text)
            ));
        }
        x?;
        let mut number = |column: &Column| {
            let number = cell(column.index).map(|cell| notation.number(column.index, cell)).transpose();
            number.map_err(|failure| failure.at(column.place(line)))
        };
        for column in &columns.y {
            values.y.push(if options.is_x_only { Some(0.0) } else { number(column)? });
        }
        values.weight = columns.weights.as_ref().map_or(Ok(Some(1.0)), &mut number)?;
        match &columns.weights {
            Some(column) if values.weight.is_some_and(|weight| weight < 0.0) => {
                fail(format!("{}: {} is negative", column.place(line), raw(column.index)))
            }
            _ => Ok(()),
        }
    }
}
