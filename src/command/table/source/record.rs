//! A row of a file, and its cells.

use std::ops::Range;

use super::delimiter::{Delimiter, Quotes};
use crate::command::table::values::cell::{Cell, Kind};
use crate::command::table::values::content::is_spreadsheet_error;

/// What starts a comment in other programs.
const COMMENT_MARKS: [&str; 5] = ["%", "!", "//", ";", "*"];
/// The memory that a cell takes beside its text.
pub const CELL_BYTES: usize = size_of::<(Range<usize>, Kind)>();

#[derive(Debug, Clone, Default)]
pub struct Record {
    pub line: u64,
    /// As the file has it, or else the cells with tabs between them.
    pub text: String,
    cells: Vec<(Range<usize>, Kind)>,
    /// Its source gave the cells, so that no delimiter parts them.
    is_typed: bool,
}

impl Record {
    /// With no cells yet.
    pub fn typed(line: u64) -> Self {
        Self { line, is_typed: true, ..Self::default() }
    }

    pub fn of_cells<'a>(line: u64, cells: impl IntoIterator<Item = Cell<'a>>) -> Self {
        let mut record = Self::typed(line);
        cells.into_iter().for_each(|cell| record.push(cell));
        record
    }

    pub fn push(&mut self, cell: Cell) {
        self.text.extend((!self.cells.is_empty()).then_some('\t'));
        let start = self.text.len();
        self.text.push_str(cell.text.trim());
        self.cells.push((start..self.text.len(), cell.kind));
    }

    /// Adds empty cells until there are this many.
    pub fn pad(&mut self, width: usize) {
        (self.cells.len()..width).for_each(|_| self.push(Cell::default()));
    }

    /// Finds the cells of a record of text. Two ditto marks look like a pair of quotes, so if quotes leave fewer cells
    /// than the table's `width`, and there are that many without them, they are taken as text.
    pub fn split(&mut self, delimiter: Delimiter, width: Option<usize>) {
        if self.is_typed {
            return;
        }
        delimiter.split(&self.text, Quotes::Enclose, &mut self.cells);
        if width.is_some_and(|width| self.cells.len() < width) && self.text.contains('"') {
            let mut bare = Vec::new();
            delimiter.split(&self.text, Quotes::AreText, &mut bare);
            let are_dittos = bare.iter().map(|cell| &self.text[cell.0.clone()]).all(|c| c == "\"" || !c.contains('"'));
            if Some(bare.len()) == width && are_dittos {
                self.cells = bare;
            }
        }
    }

    /// Its cells, if this delimiter parts them.
    pub fn cells_by(&self, delimiter: Delimiter) -> Vec<Cell<'_>> {
        if self.is_typed { self.cells().collect() } else { delimiter.cells(&self.text) }
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        2 * size_of::<Self>() + self.text.capacity() + self.cells.capacity() * CELL_BYTES
    }

    pub fn is_typed(&self) -> bool {
        self.is_typed
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// Empty beyond the last.
    pub fn cell(&self, column: usize) -> Cell<'_> {
        self.cells.get(column).map_or(Cell::default(), |(at, kind)| Cell { text: &self.text[at.clone()], kind: *kind })
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.width()).map(|column| self.cell(column))
    }

    pub fn filled(&self) -> impl Iterator<Item = Cell<'_>> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    pub fn is_comment(&self) -> bool {
        let text = self.text.trim_start();
        text.starts_with('#')
            && !is_spreadsheet_error(text)
            && self.cells.first().is_none_or(|first| first.1 != Kind::Name)
    }

    /// A comment that cannot be a row whose first cell is a name such as `#7a`.
    pub fn is_surely_comment(&self) -> bool {
        self.is_comment() && !self.text.trim_start()[1..].starts_with(char::is_alphanumeric)
    }

    pub fn may_be_data(&self) -> bool {
        !self.is_surely_comment() && self.text.bytes().any(|byte| byte.is_ascii_digit())
    }
}

/// The mark of another program's comment, and the words after it.
pub fn foreign_comment(line: &str) -> Option<(&'static str, &str)> {
    let words = |mark: &str| line.trim_start().strip_prefix(mark).filter(|rest| rest.starts_with([' ', '\t']));
    COMMENT_MARKS.into_iter().find_map(|mark| Some((mark, words(mark)?)))
}
