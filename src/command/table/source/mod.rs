//! From a file of any kind to records of cells.

pub mod delimiter;
mod json;
pub mod lines;
pub mod opening;
pub mod record;
mod unpacking;
mod workbook;

use std::path::Path;

use lines::Lines;
use opening::Contents;
use record::Record;

use super::Options;
use crate::command::failure::{Result, misuse};

pub enum Records {
    /// Text, which a delimiter has yet to part into cells.
    Text(Box<Lines>),
    JsonLines(Box<json::JsonLines>),
    /// Cells that are at hand.
    Held(Box<dyn Iterator<Item = Record>>),
}

pub struct Source {
    pub records: Records,
    /// For messages.
    pub name: String,
    /// Of a workbook or an archive: the sheet or file that is read, and the others.
    pub sheets: Option<(String, Vec<String>)>,
    /// The records are numbered in turn, since the file's lines do not tell them apart.
    pub counts_records: bool,
    pub is_json: bool,
}

impl Source {
    /// `-` is standard input.
    pub fn open(path: &Path, options: &Options, is_stream: bool) -> Result<Self> {
        let (sheet, skip, mut is_json) = (options.sheet.as_deref(), options.skip.unwrap_or(0), false);
        let (name, bytes) = opening::open(path)?;
        let read = || {
            let (contents, mut sheets) = opening::unpack(bytes, sheet, is_stream)?;
            let (records, counts_records) = match contents {
                Contents::Workbook(bytes, format) => {
                    let (rows, chosen, others) = workbook::read(&bytes, format, sheet.filter(|_| sheets.is_none()))?;
                    sheets = Some((chosen, others));
                    (Records::Held(Box::new(rows.into_iter().filter(move |row| row.line > skip))), false)
                }
                Contents::Text(_) if sheet.is_some() && sheets.is_none() => {
                    return misuse("--sheet is for workbooks and zip files");
                }
                Contents::Text(bytes) => {
                    let mut lines = Box::new(Lines::new(bytes)?);
                    lines.skip(skip)?;
                    lines.comment_marks.clone_from(&options.comment);
                    let form = json::recognise(&mut lines)?;
                    is_json = form.is_some();
                    match form {
                        None => (Records::Text(lines), false),
                        Some(json::Form::Lines) => {
                            (Records::JsonLines(Box::new(json::JsonLines::new(*lines, is_stream)?)), false)
                        }
                        Some(json::Form::Document) => (Records::Held(Box::new(json::document(*lines)?)), true),
                    }
                }
            };
            Ok(Self { records, name: name.clone(), sheets, counts_records, is_json })
        };
        read().map_err(|failure| failure.at(&name))
    }
}

impl Records {
    /// Replaces `record` by the next one. False at the end.
    pub fn next(&mut self, record: &mut Record) -> Result<bool> {
        let next = match self {
            Self::Text(lines) => return lines.record(record),
            Self::JsonLines(lines) => lines.next()?,
            Self::Held(records) => records.next(),
        };
        Ok(next.map(|next| *record = next).is_some())
    }

    /// Whether another record can be had without waiting for the source.
    pub fn is_ready(&self) -> bool {
        match self {
            Self::Text(lines) => lines.has_line(),
            Self::JsonLines(lines) => lines.is_ready(),
            Self::Held(_) => true,
        }
    }
}
