//! Finds the names of the columns, in one row above the data or in several.

use std::collections::HashSet;
use std::ops::Range;

use super::sample::Sample;
use crate::command::table::Options;
use crate::command::table::source::delimiter::Delimiter;
use crate::command::table::source::record::foreign_comment;
use crate::command::table::values::cell::{Cell, Kind};
use crate::command::table::values::content::is_value_like;
use crate::command::table::values::names::{is_time, is_unit_or_type, same_name};

/// The names are in this many rows above the data.
pub const HEADER_ROWS: usize = 5;

#[derive(Default)]
pub struct Header {
    pub rows: Range<usize>,
    /// For each column, the parts of its name from the top row down.
    pub names: Vec<Vec<String>>,
}

impl Sample<'_> {
    /// The data starts in the row `start`, below the rows of `titles`.
    pub fn header(&self, titles: &[usize], start: usize, width: usize, options: &Options) -> Header {
        let Some(main) = self.main_row(titles, start, width, options) else { return Header::default() };
        let Some(names) = self.names(main, width) else { return Header::default() };
        let near = &titles[titles.len().saturating_sub(HEADER_ROWS)..];
        let is_near = |row: usize| near.contains(&row) && self.delimiter != Delimiter::Space;
        let mut rows = main..main + 1;
        while rows.start > 0 && is_near(rows.start) && is_near(rows.start - 1) && self.heads(rows.start - 1, start) {
            rows.start -= 1;
        }
        while is_near(main) && is_near(rows.end) && (self.heads(rows.end - 1, start) || self.names_index(&rows)) {
            rows.end += 1;
        }
        let names = match rows.len() {
            1 => names.into_iter().map(|name| vec![name]).collect(),
            _ => self.stacked_names(&rows),
        };
        Header { rows, names }
    }

    /// Whether this row and the next are two levels of one header, since the names of one do not tell all columns
    /// apart.
    fn heads(&self, upper: usize, start: usize) -> bool {
        let lower = upper + 1;
        let is_level = |row: usize| self.rows[row].iter().skip(1).any(|cell| !cell.is_empty());
        let has_repeats = |row: usize| {
            let mut seen = HashSet::new();
            !self.filled(row).all(|cell| seen.insert(cell.text))
        };
        let is_alone_in = |row: usize, other: usize, column: usize| {
            !self.cell(row, column).is_empty() && self.cell(other, column).is_empty()
        };
        let has_gaps = (1..self.rows[lower].len()).any(|column| is_alone_in(lower, upper, column));
        let is_spread = self.rows[upper].iter().any(|cell| cell.kind == Kind::Merged);
        let is_units =
            2 * self.filled(lower).filter(|cell| is_unit_or_type(cell.text)).count() > self.filled(lower).count();
        // pandas leaves the name of its index empty, so a setting above that is not its name.
        let is_index =
            start + 1 < self.rows.len() && [start, start + 1].map(|row| self.cell(row, 0).text) == ["0", "1"];
        let names_first = is_alone_in(upper, lower, 0) && (!is_index || is_time(self.cell(upper, 0).text));
        let is_as_wide = self.rows[upper].len() >= self.rows[lower].len() || is_spread || has_repeats(lower);
        let shares_margin = self.cell(upper, 0).is_empty() && self.cell(lower, 0).is_empty();
        let is_needed = match is_units {
            true => has_repeats(upper) || (has_gaps && has_repeats(lower)),
            false => has_repeats(lower) || has_repeats(upper) || is_spread || names_first || shares_margin,
        };
        is_level(upper) && is_level(lower) && is_as_wide && is_needed
    }

    /// Whether the row below these names only the index, as pandas writes under a header of several rows.
    fn names_index(&self, rows: &Range<usize>) -> bool {
        let is_free = |column: usize| self.cell(rows.end - 1, column).is_empty() || (column == 0 && rows.len() > 1);
        self.rows[rows.end].iter().enumerate().all(|(column, cell)| cell.is_empty() || is_free(column))
    }

    /// A name in an upper row spreads to the right, over the columns that only lower rows name.
    fn stacked_names(&self, rows: &Range<usize>) -> Vec<Vec<String>> {
        let width = rows.clone().map(|row| self.rows[row].len()).max().unwrap_or(0);
        let mut names = vec![Vec::<String>::new(); width];
        for row in rows.clone() {
            let mut spreading = Cell::default();
            for (column, parts) in names.iter_mut().enumerate() {
                let cell = self.cell(row, column);
                let is_named_below = (row + 1..rows.end).any(|lower| !self.cell(lower, column).is_empty());
                let starts_group = (rows.start..row).any(|upper| !self.cell(upper, column).is_empty());
                if cell.kind != Kind::Merged && (!cell.is_empty() || !is_named_below || starts_group || column == 1) {
                    spreading = cell;
                }
                if !spreading.is_empty() && parts.last().is_none_or(|last| *last != spreading.name()) {
                    parts.push(spreading.name().into_owned());
                }
            }
        }
        names
    }

    /// Of the `titles`, the last full row that is no row of units or types; or else the last comment before `start`.
    fn main_row(&self, titles: &[usize], start: usize, width: usize, options: &Options) -> Option<usize> {
        // pandas leaves its index unnamed, so a frame of one column has one name.
        let is_of_frame = |row: usize| self.rows[row].len() == width && self.cell(row, 0).is_empty();
        let could_be =
            |row: &usize| self.filled(*row).count() + usize::from(is_of_frame(*row) && width == 2) >= width.min(2);
        // A setting such as `Peak, 5.2` is no header, and ends the search for one.
        let is_setting = |&row: &usize| {
            Some(&row) != titles.last()
                && self.filled(row).count() == 2
                && self.filled(row).any(|cell| cell.text.parse::<f64>().is_ok())
        };
        let nearest =
            || titles.iter().rev().copied().take(HEADER_ROWS).take_while(|row| !is_setting(row)).filter(could_be);
        let wanted = || [&options.x, &options.y].into_iter().flatten().filter(|name| !is_value_like(name));
        let has_wanted = |&row: &usize| wanted().any(|name| self.filled(row).any(|cell| same_name(cell.text, name)));
        let is_units = |&row: &usize| {
            let (units, all) =
                (self.filled(row).filter(|cell| is_unit_or_type(cell.text)).count(), self.filled(row).count());
            let is_bracketed = self.filled(row).all(|cell| cell.text == "-" || cell.text.starts_with(['[', '(']));
            let is_above =
                |other: usize| other < row && self.rows[other].len() >= width && self.filled(other).count() >= all;
            is_bracketed || (2 * units > all && nearest().any(is_above))
        };
        let comments = || (0..start).rev().filter(|&row| self.is_comment(row));
        let is_named = |&row: &usize| {
            self.names(row, width)
                .is_some_and(|names| 2 * names.iter().filter(|name| is_unit_or_type(name)).count() <= names.len())
        };
        (nearest().find(has_wanted).or_else(|| nearest().find(|row| !is_units(row))))
            .or_else(|| comments().take(2).find(is_named))
            .or_else(|| comments().next())
    }

    fn names(&self, header: usize, width: usize) -> Option<Vec<String>> {
        let record = &self.head[header];
        let foreign = foreign_comment(&record.text).filter(|_| self.delimiter == Delimiter::Space);
        let bare = foreign.map_or(record.text.trim_start().trim_start_matches('#'), |comment| comment.1);
        let mut names = if record.is_comment() || foreign.is_some() {
            self.delimiter.cells(bare)
        } else {
            self.rows[header].clone()
        };
        // R gives its column of quoted row names no header.
        if names.len() + 1 == width
            && record.text.starts_with('"')
            && self.head[self.content[self.content.len() - 1]].text.starts_with('"')
        {
            names.insert(0, Cell::default());
        }
        if self.delimiter == Delimiter::Space && names.len() != width {
            names = bare.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(Cell::of_text).collect();
        }
        let is_loose = self.delimiter == Delimiter::Space || record.is_comment();
        (!is_loose || names.len() == width).then(|| names.iter().map(|name| name.name().into_owned()).collect())
    }
}
