//! From a record to the values of a row, or to a reason for leaving it out.

use std::ops::Range;

use super::remarks::{LeftOut, Tally};
use crate::failure::{Failure, Result, fail, quoted};
use crate::table::Options;
use crate::table::form::columns::Columns;
use crate::table::form::layout::Layout;
use crate::table::form::notation::Notation;
use crate::table::form::profile::Column;
use crate::table::text::cells::Delimiter;
use crate::table::text::records::is_comment;
use crate::table::values::content::{Content, is_value_like};
use crate::table::values::names::is_total;
use crate::table::values::number::readings;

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
    /// It is one line, which looks like a damaged row.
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
    cells: Vec<Range<usize>>,
    trailer: Option<Trailer>,
    is_after_blank: bool,
}

impl Rows {
    pub fn new(layout: Layout, columns: Columns, notation: Notation, options: Options) -> Self {
        let (left_out, values) = Default::default();
        Self {
            layout,
            columns,
            notation,
            options,
            left_out,
            values,
            cells: Vec::new(),
            trailer: None,
            is_after_blank: false,
        }
    }

    /// Of the last record that was read.
    pub fn cell<'a>(&self, text: &'a str, column: usize) -> &'a str {
        self.cells.get(column).map_or("", |cell| &text[cell.clone()])
    }

    fn filled<'a>(&self, text: &'a str) -> impl Iterator<Item = &'a str> {
        self.cells.iter().map(|cell| &text[cell.clone()]).filter(|cell| !cell.is_empty())
    }

    /// Whether the record is a row of data, whose [`values`](Self::values) are then set.
    pub fn read(&mut self, line: u64, text: &str) -> Result<bool> {
        self.layout.delimiter.split(text, &mut self.cells);
        if self.cells.iter().all(Range::is_empty) || text.trim() == "\u{1a}" {
            self.is_after_blank = true;
            return Ok(false);
        }
        let outcome = match is_comment(text) {
            true if !self.layout.starts_with_text || self.cells.len() != self.layout.width => return Ok(false),
            true if self.parse(line, text).is_err() || self.values.y.iter().all(Option::is_none) => return Ok(false),
            true => Ok(()),
            false => self.parse(line, text),
        };
        let is_after_blank = std::mem::take(&mut self.is_after_blank);
        let has_x = self.values.x.is_some() && !self.columns.x.0.is_empty();
        let is_header = |header: &Vec<String>| self.filled(text).eq(header.iter().map(String::as_str));
        if (outcome.is_err() || !has_x) && self.layout.headers.iter().any(is_header) {
            // What stood between the data and this header was the top of a new page.
            self.left_out.repeats.add(self.trailer.take().map_or(Tally::default(), |trailer| trailer.lines));
            self.left_out.repeats.count(line);
            return Ok(false);
        }
        let is_name = |cell: &str| !cell.starts_with(|c: char| c.is_ascii_digit()) && self.columns.by.is_none();
        let is_summary = |cell: &str| is_total(cell) && (outcome.is_err() || is_name(cell));
        let x_cell = self.columns.x.0.first().map(|part| self.cell(text, part.0.index));
        if !has_x && self.filled(text).take(1).chain(x_cell).any(is_summary) {
            self.left_out.totals.count(line);
            return Ok(false);
        }
        let is_whole = self.values.x.is_some() && self.values.y.iter().any(Option::is_some);
        match (outcome, &mut self.trailer) {
            (Ok(()), None) => {
                self.count_notes(line, text);
                return Ok(true);
            }
            (Ok(()), trailer) if is_whole => return trailer.take().map_or(Ok(true), |trailer| Err(trailer.failure)),
            (_, Some(trailer)) => {
                trailer.lines.count(line);
                trailer.is_suspect = false;
            }
            (Err(failure), None) => self.trailer = Some(self.start_trailer(line, text, failure, is_after_blank)?),
        }
        Ok(false)
    }

    /// Fails at once if the line is a row of data with a bad cell.
    fn start_trailer(&self, line: u64, text: &str, failure: Failure, is_after_blank: bool) -> Result<Trailer> {
        let (x, y) = (self.columns.x.0.first().map(|part| self.cell(text, part.0.index)), self.columns.y[0].index);
        let (has_value, is_full) = (is_value_like(self.cell(text, y)), self.cells.len() == self.layout.width);
        let is_placed = x.is_none_or(is_value_like);
        let is_row = match x {
            Some(_) if is_full => is_placed && (has_value || (!is_after_blank && self.values.x.is_some())),
            _ => is_placed && has_value && self.filled(text).all(|cell| is_value_like(cell) || is_full),
        };
        if is_row || (is_full && !is_after_blank && self.values.x.is_some() && self.layout.width > 1 && x.is_none()) {
            return Err(failure);
        }
        let is_phrase = x.is_some_and(|x| x.contains([' ', ':', '=']));
        let is_prose = !self.filled(text).any(|cell| Content::of_cell(cell).has_values()) && self.layout.width > 1;
        let hint = "data follows, so if this is a note, start it with #";
        let failure = if is_prose {
            Failure::Message(format!("line {line}: {} is no row of data ({hint})", quoted(text)))
        } else {
            failure
        };
        let mut lines = Tally::default();
        lines.count(line);
        Ok(Trailer { failure, lines, is_suspect: is_full && has_value && !is_after_blank && !is_phrase })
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

    fn count_notes(&mut self, line: u64, text: &str) {
        let mut beside = self.columns.notes.iter().copied().chain(self.layout.width..self.cells.len());
        if beside.any(|column| !self.cell(text, column).is_empty()) {
            self.left_out.notes.count(line);
        }
    }

    fn parse(&mut self, line: u64, text: &str) -> Result<()> {
        let Self { layout, columns, notation, options, cells, values, .. } = self;
        let raw = |column: usize| cells.get(column).map_or("", |cell| &text[cell.clone()]);
        let cell = |column: usize| Some(raw(column)).filter(|cell| !options.is_missing(cell));
        values.x = None;
        values.y.clear();
        let x = match columns.x.0.first() {
            Some((first, _)) => (columns.x.text(cell).map(|text| notation.x(first.index, &text)).transpose())
                .map_err(|failure| failure.at(first.place(line))),
            // The table counts the rows.
            None => Ok(Some(0.0)),
        };
        values.x = x.as_ref().ok().copied().flatten();
        // Between spaces, a missing cell cannot be told from its neighbour. An extra number may be a split decimal.
        let is_short = layout.delimiter == Delimiter::Space && cells.len() < layout.width;
        if is_short || (cells.len() > layout.width && readings(raw(layout.width)) != (None, None)) {
            let hint =
                if is_short { "write NA for a missing value" } else { "if a number holds the delimiter, quote it" };
            return fail(format!(
                "line {line} has {} columns, not {}: {} ({hint})",
                cells.len(),
                layout.width,
                quoted(text)
            ));
        }
        x?;
        let mut number = |column: &Column| {
            let number = cell(column.index).map(|cell| notation.number(column.index, cell)).transpose();
            number.map_err(|failure| failure.at(column.place(line)))
        };
        for column in &columns.y {
            values.y.push(number(column)?);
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
