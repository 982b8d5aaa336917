//! The cells that a sheet stores, and the records that they make.

use std::collections::BTreeMap;

use calamine::{Data, Dimensions};

use super::damaged;
use super::moments::{Moments, of_iso_duration};
use crate::command::failure::{Result, fail};
use crate::command::table::room::Room;
use crate::command::table::source::record::{CELL_BYTES, Record};
use crate::command::table::values::cell::{Cell, Kind};
use crate::command::table::values::number::exact;

const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;
/// Of the rows that are not empty, with the empty cells between their filled ones.
const MAX_CELLS: u64 = 1 << 26;
/// The bytes that a cell takes beside its text, from the workbook to its record.
pub const STORED_BYTES: usize = 150;

#[derive(Debug, Clone)]
pub enum Stored {
    Value(Data),
    /// One whose value is not stored.
    Formula,
    /// Under the text of the cell on its left.
    Merged,
}

#[derive(Default)]
pub struct Sheet {
    /// By row and column, from 0.
    cells: BTreeMap<(u32, u32), Stored>,
    pub merged: Vec<Dimensions>,
    /// Its dates count from 1904.
    pub is_1904: bool,
    room: Room,
}

impl Sheet {
    pub fn add(&mut self, (row, column): (u32, u32), cell: Stored) -> Result<()> {
        if row >= MAX_ROWS || column >= MAX_COLUMNS {
            return Err(damaged(format!("a cell is out of place in row {}", u64::from(row) + 1)));
        }
        if !matches!(cell, Stored::Value(Data::Empty)) {
            let text = if let Stored::Value(Data::String(text)) = &cell { text.len() } else { 0 };
            self.room.take(STORED_BYTES + text)?;
            self.cells.insert((row, column), cell);
        }
        Ok(())
    }

    /// Takes these formulas to have no value where all of them store zero: in the whole sheet, or several in a column.
    pub fn drop_placeholders(&mut self, mut formulas: Vec<(u32, u32)>) {
        let is_zero =
            |at: &(u32, u32)| matches!(self.cells.get(at), Some(Stored::Formula | Stored::Value(Data::Float(0.0))));
        let are_all_zero = formulas.iter().all(is_zero);
        formulas.sort_by_key(|at| at.1);
        let columns = formulas.chunk_by(|a, b| a.1 == b.1);
        let dropped: Vec<_> =
            columns.filter(|own| are_all_zero || (own.len() > 1 && own.iter().all(is_zero))).collect();
        self.cells.extend(dropped.into_iter().flatten().map(|&at| (at, Stored::Formula)));
    }

    /// The rows that hold a number, as such or as text.
    pub fn numeric_rows(&self) -> usize {
        let is_number = |cell: &Stored| match cell {
            Stored::Value(Data::String(text)) => text.parse::<f64>().is_ok(),
            other => matches!(other, Stored::Formula | Stored::Value(Data::Int(_) | Data::Float(_))),
        };
        let mut rows: Vec<u32> = self.cells.iter().filter(|cell| is_number(cell.1)).map(|cell| cell.0.0).collect();
        rows.dedup();
        rows.len()
    }

    /// A merged value fills its cells, as far as the sheet has others. Text is only marked in the columns that it
    /// spreads to, since it may be a title or a footnote as well as the name of those columns.
    fn fill_merged(&mut self, (last_row, last_column): (u32, u32)) -> Result<()> {
        let mut count = 0;
        for Dimensions { start, end } in std::mem::take(&mut self.merged) {
            let Some(value) = self.cells.get(&start).cloned() else { continue };
            let is_text = matches!(value, Stored::Value(Data::String(_)));
            let (rows, columns) = (start.0..=end.0.min(last_row), start.1..=end.1.min(last_column));
            count += rows.clone().count() as u64 * columns.clone().count() as u64;
            if count > MAX_CELLS {
                return too_many_cells();
            }
            for at in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
                self.add(at, if is_text && at.1 > start.1 { Stored::Merged } else { value.clone() })?;
            }
        }
        Ok(())
    }

    /// A run of empty rows gives one empty record.
    pub fn into_records(mut self) -> Result<Vec<Record>> {
        let last = self.cells.keys().fold((0, 0), |last, at| (at.0.max(last.0), at.1.max(last.1)));
        self.fill_merged(last)?;
        let mut columns = vec![Moments::new(self.is_1904); last.1 as usize + 1];
        for (at, cell) in &self.cells {
            if let Stored::Value(Data::DateTime(moment)) = cell {
                columns[at.1 as usize].observe(moment);
            }
        }
        let (mut records, mut count, mut room) = (Vec::<Record>::new(), 0, Room::default());
        for ((row, column), cell) in self.cells {
            let (line, previous) = (u64::from(row) + 1, records.last().map_or(0, |record| record.line));
            records.extend((line > previous + 1).then(|| Record::typed(line - 1)));
            records.extend((line > previous).then(|| Record::typed(line)));
            let (text, kind) = match cell {
                Stored::Value(value) => typed(value, &columns[column as usize]),
                Stored::Formula => (reference(row, column), Kind::Formula),
                Stored::Merged => (String::new(), Kind::Merged),
            };
            let Some(record) = records.last_mut() else { continue };
            let added = column as usize + 1 - record.width();
            count += added as u64;
            if count > MAX_CELLS {
                return too_many_cells();
            }
            room.take(2 * CELL_BYTES * added + text.len())?;
            record.pad(column as usize);
            record.push(Cell { text: &text, kind });
        }
        Ok(records)
    }
}

fn too_many_cells<T>() -> Result<T> {
    fail(format!("the sheet has more than the limit of {MAX_CELLS} cells: save it as CSV"))
}

fn typed(value: Data, column: &Moments) -> (String, Kind) {
    let text = |text: String| (text.replace(char::is_control, " "), Kind::Text);
    match value {
        Data::Int(number) => (number.to_string(), Kind::Number(number as f64)),
        Data::Float(number) => (exact(number), Kind::Number(number)),
        Data::DateTime(moment) => column.cell(&moment),
        Data::DateTimeIso(date) => (date, Kind::Date),
        Data::DurationIso(time) => of_iso_duration(&time).unwrap_or_else(|| text(time)),
        other => text(other.to_string()),
    }
}

/// Such as `AB12`.
fn reference(row: u32, column: u32) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    places.fold((row + 1).to_string(), |text, place| format!("{}{text}", char::from(b'A' + (place % 26) as u8)))
}
