//! A sheet of an .xlsx workbook as tab-separated text, in which each line has its row's number.

use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::unpacking::{MAX_UNPACKED, measure, too_large};
use crate::failure::{Failure, Result, fail, listed, misuse, quoted};
use crate::table::values::clock::Face;
use crate::table::values::date::DAY;
use crate::table::values::names::same_name;
use crate::table::values::number::exact;

const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;
/// A sheet with fewer rows of numbers is taken for a cover sheet, if another has more.
const FEWEST_ROWS: usize = 4;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

fn damaged(reason: impl std::fmt::Display) -> Failure {
    Failure::Message(format!("it is an archive, but no whole .xlsx workbook ({reason}): save it as CSV"))
}

fn check_size(bytes: &[u8]) -> Result<()> {
    let (mut archive, mut allowance) = (zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, MAX_UNPACKED);
    if archive.decompressed_size().is_some_and(|size| size > MAX_UNPACKED.into()) {
        return too_large();
    }
    (0..archive.len()).try_for_each(|index| measure(archive.by_index(index).map_err(damaged)?, &mut allowance))
}

/// The text of the `wanted` sheet, or of the first with data; its name; and the names of the others.
pub fn read(bytes: &[u8], wanted: Option<&str>) -> Result<(String, String, Vec<String>)> {
    check_size(bytes)?;
    let mut book = Book::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut names = book.sheet_names();
    let candidates: Vec<usize> = match wanted {
        Some(wanted) => {
            let numbered = || wanted.parse().ok().filter(|number| (1..=names.len()).contains(number)).map(|n| n - 1);
            let Some(index) = names.iter().position(|name| same_name(name, wanted)).or_else(numbered) else {
                return misuse(format!("--sheet: there is no sheet {}, only {}", quoted(wanted), listed(&names)));
            };
            vec![index]
        }
        None => (book.sheets_metadata().iter().enumerate())
            .filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
            .map(|(index, _)| index)
            .collect(),
    };
    let mut best: Option<(usize, String, usize)> = None;
    for index in candidates {
        let (text, rows) = sheet_text(&mut book, &names[index])?;
        if best.as_ref().is_none_or(|best| rows > best.2) {
            best = Some((index, text, rows));
        }
        if rows >= FEWEST_ROWS {
            break;
        }
    }
    let Some((index, text, _)) = best else { return fail("it has no visible sheet: name one with --sheet") };
    Ok((text, names.remove(index), names))
}

/// Also counts the rows that hold a number. It goes cell by cell, since two cells far apart span a huge range.
fn sheet_text(book: &mut Book, name: &str) -> Result<(String, usize)> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut text, mut place, mut numeric, mut last_numeric) = (String::new(), None, 0, None);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let ((row, column), (last_row, last_column)) = (cell.get_position(), place.unwrap_or((0, 0)));
        if row >= MAX_ROWS || column >= MAX_COLUMNS || place >= Some((row, column)) {
            return Err(damaged(format!("a cell is out of place in row {}", u64::from(row) + 1)));
        }
        let written = cell_text(cell.get_value());
        if written.is_empty() {
            continue;
        }
        text += &"\n".repeat((row - last_row) as usize);
        text += &"\t".repeat((if row > last_row { column } else { column - last_column }) as usize);
        text += &written;
        place = Some((row, column));
        if written.parse::<f64>().is_ok() && last_numeric.replace(row) != Some(row) {
            numeric += 1;
        }
        if text.len() as u64 > MAX_UNPACKED {
            return too_large();
        }
    }
    Ok((text + "\n", numeric))
}

fn cell_text(value: &DataRef) -> String {
    let plain = |text: &str| match text.replace(char::is_control, " ") {
        text if text.contains('"') => format!("\"{}\"", text.replace('"', "\"\"")),
        text => text,
    };
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => exact(*number),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => plain(text),
        DataRef::SharedString(text) => plain(text),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(moment) => moment_text(moment),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// A spreadsheet counts in days, and shows milliseconds at most.
fn moment_text(moment: &ExcelDateTime) -> String {
    /// The end of the year 9999.
    const LAST_DAY: f64 = 2_958_466.0;
    let days = moment.as_f64();
    if days.is_nan() || days.abs() >= LAST_DAY {
        return exact(days);
    }
    if moment.is_duration() || days < 1.0 {
        return Face::FULL.write((days * DAY * 1e3).round() / 1e3, true);
    }
    match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, 0) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, milli) => {
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
    }
}
