//! What a column looks like in the rows at the top of a file.

use std::cell::OnceCell;

use crate::failure::quoted;
use crate::table::Options;
use crate::table::values::content::Content;
use crate::table::values::number::readings;
use crate::table::values::unit::Quantity;
use crate::table::values::{date, names};

/// Without a name to say so, fewer numbers than this that rise by one may do so by chance.
const FEWEST_COUNTED: usize = 5;

#[derive(Debug, Clone)]
pub struct Column {
    pub index: usize,
    pub name: Option<String>,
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
        format!("line {line}, column {}{name}", self.index + 1)
    }
}

pub struct Profile<'a> {
    pub column: Column,
    /// Whether a header has a cell for it, if only an empty one.
    pub has_header: bool,
    pub content: Content,
    /// The line and text of each cell that is not missing.
    pub cells: Vec<(u64, &'a str)>,
    /// Over a quarter of its cells are empty.
    pub is_sparse: bool,
    numbers: OnceCell<Vec<f64>>,
}

impl<'a> Profile<'a> {
    pub fn new(
        index: usize,
        name: Option<&String>,
        content: Content,
        all: impl ExactSizeIterator<Item = (u64, &'a str)>,
        options: &Options,
    ) -> Self {
        let rows = all.len();
        let mut cells: Vec<_> = all.filter(|cell| !cell.1.is_empty()).collect();
        let is_sparse = 4 * cells.len() < 3 * rows;
        cells.retain(|cell| !options.is_missing(cell.1));
        let column = Column { index, name: name.filter(|name| !name.is_empty()).cloned() };
        Self { column, has_header: name.is_some(), content, cells, is_sparse, numbers: OnceCell::new() }
    }

    pub fn name(&self) -> &str {
        self.column.name.as_deref().unwrap_or("")
    }

    /// Read with either decimal mark, which is near enough to tell a column's role.
    pub fn numbers(&self) -> &[f64] {
        let read = |cell: &(u64, &str)| {
            cell.1.parse().ok().or_else(|| {
                let (point, comma) = readings(Quantity::parse(cell.1)?.digits);
                point.or(comma)
            })
        };
        self.numbers.get_or_init(|| self.cells.iter().filter_map(read).collect())
    }

    fn steps(&self) -> impl Iterator<Item = f64> {
        self.numbers().windows(2).map(|pair| pair[1] - pair[0])
    }

    pub fn is_whole(&self) -> bool {
        self.content == Content::Numbers && self.numbers().iter().all(|number| number.fract() == 0.0)
    }

    pub fn is_whole_within(&self, low: f64, high: f64) -> bool {
        self.is_whole() && !self.cells.is_empty() && self.numbers().iter().all(|value| (low..=high).contains(value))
    }

    pub fn is_constant(&self) -> bool {
        self.cells.len() > 2 && self.cells.iter().all(|cell| cell.1 == self.cells[0].1)
    }

    /// Some cell is the same as the one above it.
    pub fn repeats(&self) -> bool {
        self.cells.windows(2).any(|pair| pair[0].1 == pair[1].1)
    }

    /// It only rises or only falls, but for a rare new start.
    pub fn is_ordered(&self) -> bool {
        let (up, down) =
            (self.steps().filter(|&step| step > 0.0).count(), self.steps().filter(|&step| step < 0.0).count());
        10 * up.min(down) < up.max(down)
    }

    pub fn is_evenly_spaced(&self) -> bool {
        let first = self.steps().next().unwrap_or(0.0);
        first != 0.0 && self.steps().all(|step| (step / first - 1.0).abs() < 0.01)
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
        let is_padded = |cell: &(u64, &str)| cell.1.len() > 4 && cell.1.len() == self.cells[0].1.len();
        let has_few_values = || {
            let mut distinct = self.numbers().to_vec();
            distinct.sort_by(f64::total_cmp);
            distinct.dedup();
            2 * distinct.len() <= self.cells.len()
        };
        self.is_whole()
            && (names::is_identifier(self.name())
                || (names::is_group(self.name()) && has_few_values())
                || (self.cells.iter().any(|cell| cell.1.starts_with('0'))
                    && self.cells.iter().all(|cell| is_padded(cell) && !cell.1.contains(['.', ',']))
                    && has_few_values()))
    }

    /// 20240105, of this century or the last two.
    pub fn has_compact_dates(&self) -> bool {
        let is_date = |cell: &str| {
            date::is_compact(cell) && ("18".."21").contains(&&cell[..2]) && date::read(cell, true).is_some()
        };
        !self.cells.is_empty() && self.cells.iter().all(|cell| is_date(cell.1))
    }

    /// Numbers that say when: by their name, or as compact dates, or as Unix times.
    pub fn tells_time(&self) -> bool {
        let is_unix = |unit: f64| self.numbers().iter().all(|value| (1e9..2.2e9).contains(&(value / unit)));
        let is_stamp = || self.has_compact_dates() || (self.column.name.is_none() && (is_unix(1.0) || is_unix(1e3)));
        self.content.has_numbers() && (names::is_time(self.name()) || is_stamp()) && self.is_ordered()
    }
}
