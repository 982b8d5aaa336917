//! What a column looks like in the rows at the top of a file.

use std::cell::OnceCell;

use crate::command::failure::quoted;
use crate::command::table::Options;
use crate::command::table::values::cell::{Cell, Kind};
use crate::command::table::values::content::Content;
use crate::command::table::values::{date, names};

/// Without a name to say so, fewer numbers than this that rise by one may do so by chance.
const FEWEST_COUNTED: usize = 5;
/// The same, for whole numbers that rise by any steps.
const FEWEST_RISING: usize = 8;
/// Whole numbers up to this one may be states. More different ones than that are, only if they come in runs.
const LARGEST_STATE: f64 = 16.0;
const MOST_STATES: usize = 7;

/// Whether the values are evenly spaced, to a hundredth of their step.
pub fn is_even(values: &[f64]) -> bool {
    let first = values.get(1).map_or(0.0, |second| second - values[0]);
    first != 0.0 && values.windows(2).all(|pair| ((pair[1] - pair[0]) / first - 1.0).abs() < 0.01)
}

#[derive(Debug, Clone)]
pub struct Column {
    pub index: usize,
    pub name: Option<String>,
    /// False where the table was rearranged, so that its index is not its place in the file.
    is_in_file: bool,
}

impl Column {
    pub fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| format!("column {}", self.index + 1))
    }

    /// As a flag takes it.
    pub fn argument(&self) -> String {
        match &self.name {
            Some(name) if name.chars().all(|letter| letter.is_alphanumeric() || "_.".contains(letter)) => name.clone(),
            _ => (self.index + 1).to_string(),
        }
    }

    pub fn place(&self, line: u64) -> String {
        let name = self.name.as_deref().map_or(String::new(), |name| format!(" ({})", quoted(name)));
        if self.is_in_file {
            format!("line {line}, column {}{name}", self.index + 1)
        } else {
            format!("line {line}{name}")
        }
    }
}

pub struct Profile<'a> {
    pub column: Column,
    /// Whether a header has a cell for it, if only an empty one.
    pub has_header: bool,
    /// The parts of its name, from each row of the header.
    pub levels: Vec<String>,
    pub content: Content,
    /// The line of each cell that is not missing, and the cell.
    pub cells: Vec<(u64, Cell<'a>)>,
    /// Over a quarter of its cells are empty.
    pub is_sparse: bool,
    numbers: OnceCell<Vec<f64>>,
}

impl<'a> Profile<'a> {
    pub fn new(
        index: usize,
        levels: Option<&[String]>,
        content: Content,
        all: impl ExactSizeIterator<Item = (u64, Cell<'a>)>,
        options: &Options,
    ) -> Self {
        let rows = all.len();
        let mut cells: Vec<_> = all.filter(|cell| !cell.1.is_empty()).collect();
        let is_sparse = 4 * cells.len() < 3 * rows;
        cells.retain(|cell| !options.is_missing(cell.1.text));
        let (has_header, levels) = (levels.is_some(), levels.unwrap_or_default().to_vec());
        let name = Some(levels.join(" ")).filter(|name| !name.is_empty());
        let column = Column { index, name, is_in_file: !options.transpose };
        Self { column, has_header, levels, content, cells, is_sparse, numbers: OnceCell::new() }
    }

    pub fn name(&self) -> &str {
        self.column.name.as_deref().unwrap_or("")
    }

    /// Its [rough numbers](Cell::rough_number).
    pub fn numbers(&self) -> &[f64] {
        self.numbers.get_or_init(|| self.cells.iter().filter_map(|cell| cell.1.rough_number()).collect())
    }

    /// Whether it holds lengths of time, by their type or its name.
    pub fn has_durations(&self) -> bool {
        names::is_duration(self.name()) || self.cells.iter().any(|cell| matches!(cell.1.kind, Kind::Duration(_)))
    }

    fn steps(&self) -> impl Iterator<Item = f64> {
        self.numbers().windows(2).map(|pair| pair[1] - pair[0])
    }

    pub fn is_whole(&self) -> bool {
        self.content == Content::Numbers
            && (self.cells.is_empty() || !self.numbers().is_empty())
            && self.numbers().iter().all(|number| number.fract() == 0.0)
    }

    pub fn is_whole_within(&self, low: f64, high: f64) -> bool {
        self.is_whole() && !self.cells.is_empty() && self.numbers().iter().all(|value| (low..=high).contains(value))
    }

    pub fn is_constant(&self) -> bool {
        self.cells.len() > 2 && self.cells.iter().all(|cell| cell.1.text == self.cells[0].1.text)
    }

    /// Some cell is the same as the one above it.
    pub fn repeats(&self) -> bool {
        self.cells.windows(2).any(|pair| pair[0].1.text == pair[1].1.text)
    }

    /// It only rises or only falls, but for a rare new start.
    pub fn is_ordered(&self) -> bool {
        let (up, down) =
            (self.steps().filter(|&step| step > 0.0).count(), self.steps().filter(|&step| step < 0.0).count());
        10 * up.min(down) < up.max(down)
    }

    pub fn is_evenly_spaced(&self) -> bool {
        is_even(self.numbers())
    }

    /// Whole numbers that never fall, in more rows than would do so by chance.
    pub fn only_counts_up(&self) -> bool {
        self.is_whole() && self.cells.len() >= FEWEST_RISING && self.numbers().is_sorted()
    }

    /// A state, a flag or the number of a phase.
    pub fn has_few_small_values(&self) -> bool {
        let count = self.distinct_numbers();
        let is_stepped = 4 * self.steps().filter(|&step| step != 0.0).count() < self.cells.len();
        self.is_whole_within(-1.0, LARGEST_STATE)
            && (count <= MOST_STATES || is_stepped)
            && 2 * count <= self.cells.len()
    }

    fn distinct_numbers(&self) -> usize {
        let mut distinct = self.numbers().to_vec();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        distinct.len()
    }

    fn rises_by_one(&self) -> bool {
        self.is_whole()
            && self.cells.len() > 1
            && 10 * self.steps().filter(|&step| step != 1.0).count() < self.cells.len()
    }

    pub fn is_named_counter(&self) -> bool {
        let is_rising =
            self.rises_by_one() || (names::is_row_name(self.name()) && self.is_whole() && self.is_ordered());
        is_rising && names::is_counter(self.name())
    }

    pub fn is_counter(&self) -> bool {
        self.is_named_counter() || (self.rises_by_one() && self.cells.len() >= FEWEST_COUNTED)
    }

    /// The index that pandas or R wrote.
    pub fn is_index(&self) -> bool {
        self.has_header
            && names::is_index(self.name())
            && self.is_whole()
            && (self.column.index == 0 || self.is_counter())
    }

    /// Whole numbers that name something.
    pub fn is_identifier(&self) -> bool {
        let is_padded = |cell: &(u64, Cell)| cell.1.text.len() > 4 && cell.1.text.len() == self.cells[0].1.text.len();
        let has_few_values = || 2 * self.distinct_numbers() <= self.cells.len();
        self.is_whole()
            && (names::is_identifier(self.name())
                || (names::is_group(self.name()) && has_few_values())
                || (self.cells.iter().any(|cell| cell.1.text.starts_with('0'))
                    && self.cells.iter().all(|cell| is_padded(cell) && !cell.1.text.contains(['.', ',']))
                    && has_few_values()))
    }

    /// 20240105, of this century or the last two.
    pub fn has_compact_dates(&self) -> bool {
        let is_date = |cell: &str| {
            date::is_compact(cell) && ("18".."21").contains(&&cell[..2]) && date::read(cell, true).is_some()
        };
        !self.cells.is_empty() && self.cells.iter().all(|cell| is_date(cell.1.text))
    }

    /// Milliseconds since 1970: whole hours of them, or else from 1973 on in an index or under a name that says when.
    pub fn has_millisecond_dates(&self) -> bool {
        let (numbers, is_recent) = (self.numbers(), |count: &f64| (1e11..1e13).contains(&count.abs()));
        let is_named = self.has_header && (self.name().is_empty() || names::is_time(self.name()));
        let are_hours = numbers.len() >= FEWEST_COUNTED && numbers.iter().all(|count| count % 3.6e6 == 0.0);
        self.is_whole() && numbers.iter().any(is_recent) && (are_hours || (is_named && numbers.iter().all(is_recent)))
    }

    /// Numbers that say when: by their name, or as compact dates, or as Unix times.
    pub fn tells_time(&self) -> bool {
        let is_unix = |unit: f64| self.numbers().iter().all(|value| (1e9..2.2e9).contains(&(value / unit)));
        let is_stamp = || self.has_compact_dates() || (self.column.name.is_none() && (is_unix(1.0) || is_unix(1e3)));
        self.content.has_numbers() && (names::is_time(self.name()) || is_stamp()) && self.is_ordered()
    }
}
