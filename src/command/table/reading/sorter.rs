//! Sorts rows of values into their series.

use std::collections::HashMap;

use super::mixture::Mixture;
use super::remarks::Tally;
use super::rows::Values;
use super::series::Series;
use crate::command::failure::Result;
use crate::command::table::form::columns::Columns;
use crate::command::table::room::Room;
use crate::command::table::values::cell::Cell;
use crate::command::table::values::clock::Days;

/// The bytes that a point takes, from reading it to a fit on given knots.
const POINT_BYTES: usize = 48;
/// The bytes that a series takes beside its points.
const SERIES_BYTES: usize = 1000;

pub struct Sorter {
    /// For each group in turn, one for each y column.
    pub series: Vec<Series>,
    pub mixtures: Vec<Mixture>,
    pub midnights: Tally,
    /// The number of each group, by its names, each of which ends in a NUL.
    groups: HashMap<String, usize>,
    /// The last key into those, kept for its allocation.
    key: String,
    /// Each group's rows so far, and its count of days.
    clocks: Vec<(u64, Option<Days>)>,
    days: Option<Days>,
    columns: Vec<Option<String>>,
    has_weights: bool,
    is_by_row: bool,
    fills: bool,
    room: Room,
    /// How many series the room has counted.
    counted: usize,
}

impl Sorter {
    pub fn new(columns: &Columns, days: Option<Days>, fills: bool) -> Self {
        let mut sorter = Self {
            series: Vec::new(),
            mixtures: columns.labels.iter().cloned().map(Mixture::new).collect(),
            midnights: Tally::default(),
            groups: HashMap::new(),
            key: String::new(),
            clocks: Vec::new(),
            days,
            columns: columns.y.iter().map(|y| (columns.y.len() > 1).then(|| y.label())).collect(),
            has_weights: columns.weights.is_some(),
            is_by_row: columns.x.0.is_empty(),
            fills,
            room: Room::default(),
            counted: 0,
        };
        if columns.by.is_empty() {
            sorter.add_group(&[]);
        }
        sorter
    }

    /// Fails if the process may not have the memory for so many more rows.
    #[inline]
    pub fn make_room(&mut self, rows: usize) -> Result<()> {
        let new_series = self.series.len() - std::mem::replace(&mut self.counted, self.series.len());
        self.room.take(rows * self.columns.len() * POINT_BYTES + new_series * SERIES_BYTES)
    }

    /// The series so far, which are left empty.
    pub fn take(&mut self) -> Vec<Series> {
        self.room = Room::default();
        self.series.iter_mut().map(Series::take).collect()
    }

    fn add_group(&mut self, names: &[String]) -> usize {
        let new = |column: &Option<String>| Series::new(names.to_vec(), column.clone(), self.has_weights);
        self.series.extend(self.columns.iter().map(new));
        self.clocks.push((0, self.days));
        self.clocks.len() - 1
    }

    /// The number of the group with these cells as its names. With none, there is one group.
    pub fn group<'a>(&mut self, cells: impl ExactSizeIterator<Item = Cell<'a>> + Clone) -> usize {
        if cells.len() == 0 {
            return 0;
        }
        self.key.clear();
        cells.clone().for_each(|cell| self.key.extend([cell.text, "\0"]));
        self.groups.get(&self.key).copied().unwrap_or_else(|| {
            let number = self.add_group(&cells.map(|cell| cell.name().into_owned()).collect::<Vec<String>>());
            self.groups.insert(self.key.clone(), number);
            number
        })
    }

    /// `key` gives the key of the name in a column. Returns whether a missing value kept the row out of a fit.
    #[inline]
    pub fn push(&mut self, line: u64, group: usize, values: &Values, key: impl Fn(usize) -> u64) -> bool {
        let (rows, days) = &mut self.clocks[group];
        let row = std::mem::replace(rows, *rows + 1);
        let x = match (values.x, days) {
            (None, _) => return true,
            _ if self.is_by_row => row as f64,
            (Some(x), None) => x,
            (Some(time), Some(days)) => {
                let (x, has_passed) = days.count(time);
                has_passed.then(|| self.midnights.count(line));
                x
            }
        };
        let mut has_gap = false;
        for (series, &y) in self.series[group * values.y.len()..].iter_mut().zip(&values.y) {
            match (y, values.weight) {
                (Some(y), Some(weight)) => series.push(line, x, y, weight),
                (None, _) if self.fills => series.set_aside(line, x, None),
                _ => has_gap = true,
            }
        }
        if let Some(y) = values.y[0] {
            self.mixtures.iter_mut().for_each(|mixture| mixture.observe(key(mixture.column.index), (x, y)));
        }
        has_gap
    }
}
