//! From a record of text to its cells.

use std::ops::Range;

use clap::ValueEnum;

use crate::command::table::values::cell::{Cell, Kind};
use crate::command::table::values::{clock, date, zone};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quotes {
    Enclose,
    AreText,
}

/// In order of preference, where several would do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Delimiter {
    #[value(alias = "\t", alias = "\\t")]
    Tab,
    #[value(alias = ";")]
    Semicolon,
    #[value(alias = "|")]
    Pipe,
    #[value(alias = ",")]
    Comma,
    #[value(alias = " ")]
    Space,
}

impl Delimiter {
    pub fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Pipe => b'|',
            Self::Comma => b',',
            Self::Space => b' ',
        }
    }

    /// Replaces `cells` by the place of each cell, without its padding and quotes.
    pub fn split(self, record: &str, quotes: Quotes, cells: &mut Vec<(Range<usize>, Kind)>) {
        cells.clear();
        let (bytes, delimiter) = (record.as_bytes(), self.byte());
        let is_end = |byte: &u8| *byte == delimiter || (self == Self::Space && *byte == b'\t');
        let is_padding = |byte: &u8| matches!(byte, b' ' | b'\t') && (self == Self::Space || *byte != delimiter);
        let find = |from: usize, wanted: &dyn Fn(&u8) -> bool| {
            bytes[from..].iter().position(wanted).map_or(bytes.len(), |k| from + k)
        };
        let mut start = 0;
        while start <= bytes.len() {
            start = find(start, &|byte| !is_padding(byte));
            if self == Self::Space && start == bytes.len() {
                break;
            }
            let opens = quotes == Quotes::Enclose && bytes.get(start) == Some(&b'"');
            let close = opens.then(|| closing_quote(bytes, start)).flatten();
            let end = find(close.unwrap_or(start), &is_end);
            let is_quoted = close.is_some_and(|close| record[close + 1..end].trim().is_empty());
            let inner = close.filter(|_| is_quoted).map_or(start..end, |close| start + 1..close);
            let text = record[inner.clone()].trim_start();
            let cell = inner.end - text.len()..inner.end - text.len() + text.trim_end().len();
            match cells.last_mut() {
                Some((last, _))
                    if self == Self::Space
                        && !is_quoted
                        && continues_a_date(&record[last.clone()], &record[cell.clone()]) =>
                {
                    last.end = cell.end;
                }
                _ => cells.push((cell, if is_quoted { Kind::Quoted } else { Kind::Text })),
            }
            start = end + 1;
        }
    }

    pub fn cells(self, record: &str) -> Vec<Cell<'_>> {
        let mut cells = Vec::new();
        self.split(record, Quotes::Enclose, &mut cells);
        cells.into_iter().map(|(at, kind)| Cell { text: &record[at], kind }).collect()
    }
}

fn closing_quote(bytes: &[u8], open: usize) -> Option<usize> {
    let mut from = open + 1;
    loop {
        let quote = from + memchr::memchr(b'"', bytes.get(from..)?)?;
        if bytes.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// A date, its time and its zone are one cell, even where spaces part the others.
fn continues_a_date(before: &str, cell: &str) -> bool {
    let is_word = ["AM", "PM"].iter().any(|word| cell.eq_ignore_ascii_case(word)) || zone::is_abbreviation(cell);
    if is_word {
        before.contains(':') && (date::looks_like(before) || clock::Time::parse(before).is_some())
    } else {
        cell.contains(':') && date::looks_like(before) && !date::looks_like(cell)
    }
}
