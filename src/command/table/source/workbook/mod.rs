//! A sheet of a workbook as records of typed cells, each with its row's number as its line.

mod moments;
mod ods;
mod sheet;

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::panic::{self, AssertUnwindSafe};

use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};
use ods::Survey;
use sheet::{STORED_BYTES, Sheet, Stored};
use zip::ZipArchive;

use super::record::Record;
use crate::command::failure::{Failure, Result, fail, listed, misuse, quoted};
use crate::command::table::room::Room;
use crate::command::table::values::names::same_name;

/// A sheet with fewer rows of numbers is taken for a cover sheet, if another has more.
const FEWEST_ROWS: usize = 4;
/// The most cells of an .ods sheet, up to its last filled row and column. Empty ones take memory too.
const MAX_ODS_CELLS: u64 = 1 << 25;

type Book<'a> = Sheets<Cursor<&'a [u8]>>;

#[derive(Debug, Clone, Copy)]
pub enum Format {
    Xlsx,
    Xls,
    Ods,
}

impl Format {
    pub fn of_archive(archive: &ZipArchive<Cursor<&[u8]>>) -> Option<Self> {
        let has = |name: &str| archive.index_for_name(name).is_some();
        (has("[Content_Types].xml") || has("xl/workbook.xml"))
            .then_some(Self::Xlsx)
            .or((has("mimetype") && has("content.xml")).then_some(Self::Ods))
    }
}

fn damaged(reason: impl std::fmt::Display) -> Failure {
    Failure::Message(format!("it is no whole .xlsx, .xls or .ods workbook, or a locked one ({reason}): save it as CSV"))
}

/// By its name, or its number from 1.
pub fn find_sheet(names: &[String], wanted: &str) -> Result<usize> {
    let numbered = || wanted.parse().ok().filter(|number| (1..=names.len()).contains(number)).map(|n| n - 1);
    match names.iter().position(|name| same_name(name, wanted)).or_else(numbered) {
        Some(index) => Ok(index),
        None => misuse(format!("--sheet: there is no sheet {}, only {}", quoted(wanted), listed(names))),
    }
}

/// The rows of the `wanted` sheet, or of the first with data; its name; and the names of the others.
pub fn read(bytes: &[u8], format: Format, wanted: Option<&str>) -> Result<(Vec<Record>, String, Vec<String>)> {
    // calamine panics on some damaged files. No other thread is at work yet, so none loses its message.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| choose(bytes, format, wanted)));
    panic::set_hook(hook);
    let (sheet, name, others) = outcome.unwrap_or_else(|_| Err(damaged("its records are out of order")))?;
    Ok((sheet.into_records()?, name, others))
}

fn choose(bytes: &[u8], format: Format, wanted: Option<&str>) -> Result<(Sheet, String, Vec<String>)> {
    let mut surveys = if let Format::Ods = format { checked_surveys(bytes)? } else { HashMap::new() };
    let mut book = match format {
        Format::Xlsx => Book::Xlsx(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?),
        Format::Xls => Book::Xls(Xls::new(Cursor::new(bytes)).map_err(damaged)?),
        Format::Ods => Book::Ods(Ods::new(Cursor::new(bytes)).map_err(damaged)?),
    };
    let mut names = book.sheet_names();
    let candidates: Vec<usize> = match wanted {
        Some(wanted) => vec![find_sheet(&names, wanted)?],
        None => (book.sheets_metadata().iter().enumerate())
            .filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
            .map(|(index, _)| index)
            .collect(),
    };
    let mut best: Option<(usize, Sheet, usize)> = None;
    for index in candidates {
        let sheet = load(&mut book, &names[index], bytes, surveys.remove(&names[index]).unwrap_or_default())?;
        let rows = sheet.numeric_rows();
        if best.as_ref().is_none_or(|best| rows > best.2) {
            best = Some((index, sheet, rows));
        }
        if rows >= FEWEST_ROWS {
            break;
        }
    }
    let Some((index, sheet, _)) = best else { return fail("it has no visible sheet: name one with --sheet") };
    Ok((sheet, names.remove(index), names))
}

/// A few bytes of .ods can repeat a cell any number of times, and all its sheets are loaded at once.
fn checked_surveys(bytes: &[u8]) -> Result<HashMap<String, Survey>> {
    let (surveys, mut room) = (ods::survey(bytes).map_err(damaged)?, Room::default());
    for (name, &Survey { size: (rows, columns), text_bytes, .. }) in &surveys {
        let (cells, place) = (
            u64::from(rows) * u64::from(columns),
            format!("the sheet {} has {rows} rows of {columns} cells", quoted(name)),
        );
        if cells > MAX_ODS_CELLS {
            return fail(format!("{place}, which is over the limit of {MAX_ODS_CELLS} cells: save it as CSV"));
        }
        room.take((STORED_BYTES * cells as usize).saturating_add(text_bytes)).map_err(|failure| failure.at(place))?;
    }
    Ok(surveys)
}

/// Whether an .xlsx asks to be calculated when it is opened. Programs that cannot calculate write that, and store zeros.
fn awaits_calculation(bytes: &[u8]) -> Option<bool> {
    let (mut archive, mut text) = (ZipArchive::new(Cursor::new(bytes)).ok()?, String::new());
    archive.by_name("xl/workbook.xml").ok()?.read_to_string(&mut text).ok()?;
    Some(text.split_once("fullCalcOnLoad=")?.1.get(1..)?.starts_with(['1', 't']))
}

fn load(book: &mut Book, name: &str, bytes: &[u8], survey: Survey) -> Result<Sheet> {
    let mut sheet = Sheet::default();
    if let Book::Xlsx(book) = book {
        // It goes cell by cell, since two cells far apart span a huge range.
        (sheet.is_1904, sheet.merged) = (book.has_1904_epoch(), book.merge_cells_by_sheet_name(name).map_err(damaged)?);
        let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
        let mut formulas = Vec::new();
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            formulas.extend(cell.formula.is_some().then_some(cell.pos));
            match cell.value {
                DataRef::Empty if cell.formula.is_some() => sheet.add(cell.pos, Stored::Formula)?,
                value => sheet.add(cell.pos, Stored::Value(value.into()))?,
            }
        }
        if awaits_calculation(bytes) == Some(true) {
            sheet.drop_placeholders(formulas);
        }
        return Ok(sheet);
    }
    match book {
        Book::Xls(book) => {
            (sheet.is_1904, sheet.merged) =
                (book.has_1904_epoch(), book.merge_cells_by_sheet_name(name).map_err(damaged)?);
        }
        _ => sheet.merged = survey.merged,
    }
    let (values, formulas) = (book.worksheet_range(name).map_err(damaged)?, book.worksheet_formula(name));
    let place = |start: Option<(u32, u32)>, row: usize, column: usize| {
        start.map_or((0, 0), |start| (start.0 + row as u32, start.1 + column as u32))
    };
    for (row, column, value) in values.used_cells() {
        sheet.add(place(values.start(), row, column), Stored::Value(value.clone()))?;
    }
    let formulas = formulas.map_err(damaged)?;
    for at in formulas.used_cells().map(|(row, column, _)| place(formulas.start(), row, column)) {
        if values.get_value(at).is_none_or(|value| *value == Data::Empty) && !survey.empty_results.contains(&at) {
            sheet.add(at, Stored::Formula)?;
        }
    }
    Ok(sheet)
}
