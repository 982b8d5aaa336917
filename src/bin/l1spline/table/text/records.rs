//! From bytes in any common encoding to records: lines, or several where a quoted cell holds line breaks.

use std::io::{self, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::unpacking::unreadable;
use crate::failure::{Result, fail};

/// The longest record, in bytes.
pub const MAX_RECORD: usize = 1 << 20;
const CHUNK: usize = 1 << 19;

#[derive(Debug)]
pub struct Record {
    pub line: u64,
    pub text: String,
}

pub struct Records {
    source: Box<dyn Read>,
    /// For UTF-16, which is turned into UTF-8 as it is read.
    decoder: Option<Decoder>,
    chunk: Vec<u8>,
    buffer: Vec<u8>,
    start: usize,
    at_end: bool,
    after_return: bool,
    lines: u64,
}

impl Records {
    pub fn new(source: Box<dyn Read>) -> Result<Self> {
        let mut records = Self {
            source,
            decoder: None,
            chunk: vec![0; CHUNK],
            buffer: Vec::new(),
            start: 0,
            at_end: false,
            after_return: false,
            lines: 0,
        };
        while records.buffer.len() < 4 && !records.at_end {
            records.fill()?;
        }
        let encoding = match records.buffer[..] {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return fail("it is in UTF-32: save it as UTF-8"),
            [1..=0x7F, 0, 1..=0x7F, 0, ..] => UTF_16LE,
            [0, 1..=0x7F, 0, 1..=0x7F, ..] => UTF_16BE,
            _ => Encoding::for_bom(&records.buffer).map_or(UTF_8, |found| found.0),
        };
        if encoding != UTF_8 {
            records.decoder = Some(encoding.new_decoder());
            let raw = std::mem::take(&mut records.buffer);
            records.append(&raw);
        }
        Ok(records)
    }

    fn append(&mut self, raw: &[u8]) {
        let Some(decoder) = &mut self.decoder else { return self.buffer.extend_from_slice(raw) };
        let mut text = String::with_capacity(2 * raw.len() + 16);
        let _ = decoder.decode_to_string(raw, &mut text, raw.is_empty());
        self.buffer.extend_from_slice(text.as_bytes());
    }

    fn fill(&mut self) -> Result<()> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        let mut raw = std::mem::take(&mut self.chunk);
        let count = loop {
            match self.source.read(&mut raw) {
                Err(failure) if failure.kind() == io::ErrorKind::Interrupted => {}
                result => break result.map_err(unreadable)?,
            }
        };
        self.at_end = count == 0;
        self.append(&raw[..count]);
        self.chunk = raw;
        Ok(())
    }

    /// Whether another line can be had without waiting for the source.
    pub fn has_line(&self) -> bool {
        self.buffer[self.start..].iter().skip(usize::from(self.after_return)).any(|byte| matches!(byte, b'\n' | b'\r'))
    }

    /// Appends the next line, without its ending. False at the end of the input.
    fn line(&mut self, text: &mut String) -> Result<bool> {
        let mut searched = 0;
        let length = loop {
            if self.after_return && self.start < self.buffer.len() {
                self.start += usize::from(self.buffer[self.start] == b'\n');
                self.after_return = false;
            }
            let rest = &self.buffer[self.start..];
            let found = memchr::memchr2(b'\n', b'\r', &rest[searched..]).map(|found| searched + found);
            if found.unwrap_or(rest.len()) > MAX_RECORD {
                return fail(format!("line {} is longer than the limit of {MAX_RECORD} bytes", self.lines + 1));
            }
            match found {
                Some(length) => break length,
                None if self.at_end && rest.is_empty() => return Ok(false),
                None if self.at_end => break rest.len(),
                None => searched = rest.len(),
            }
            self.fill()?;
        };
        let bytes = &self.buffer[self.start..self.start + length];
        match std::str::from_utf8(bytes) {
            // A byte-order mark may also start a later line, where files were joined.
            Ok(line) => text.push_str(line.trim_start_matches('\u{feff}')),
            Err(_) => text.push_str(&WINDOWS_1252.decode_without_bom_handling(bytes).0),
        }
        self.after_return = self.buffer.get(self.start + length) == Some(&b'\r');
        self.start = self.buffer.len().min(self.start + length + 1);
        self.lines += 1;
        Ok(true)
    }

    /// The bytes at hand, from the start of the next line, and that line's number.
    pub fn ahead(&self) -> (&[u8], u64) {
        let rest = &self.buffer[self.start..];
        (&rest[usize::from(self.after_return && rest.first() == Some(&b'\n'))..], self.lines + 1)
    }

    /// Moves past whole lines of what is [`ahead`](Self::ahead).
    pub fn consume(&mut self, bytes: usize, lines: u64) {
        if lines > 0 {
            self.start = self.buffer.len() - self.ahead().0.len() + bytes;
            (self.after_return, self.lines) = (false, self.lines + lines);
        }
    }

    /// Passes over a line, whatever it holds.
    pub fn skip_line(&mut self) -> Result<bool> {
        self.line(&mut String::new())
    }

    /// Replaces `text` by the next record, and returns the line that it starts on.
    pub fn next(&mut self, text: &mut String) -> Result<Option<u64>> {
        text.clear();
        if !self.line(text)? {
            return Ok(None);
        }
        let first = self.lines;
        if memchr::memchr(b'"', text.as_bytes()).is_some() && !is_comment(text) {
            let (mut open, mut scanned) = (false, 0);
            loop {
                match ends_within_quotes(&text.as_bytes()[scanned..], open) {
                    Some(false) => break,
                    Some(true) if text.len() <= MAX_RECORD => (open, scanned) = (true, text.len()),
                    _ => return fail(format!("line {first}: a quote is opened and not closed")),
                }
                text.push('\n');
                if !self.line(text)? {
                    return fail(format!("line {first}: a quote is opened and not closed"));
                }
            }
        }
        Ok(Some(first))
    }
}

pub fn is_comment(record: &str) -> bool {
    let record = record.trim_start();
    // Spreadsheets write their errors with the same mark.
    let errors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
    record.starts_with('#') && !errors.iter().any(|error| record.starts_with(error))
}

/// A comment that cannot be a row whose first cell is a name such as `#7a`.
pub fn is_surely_comment(record: &str) -> bool {
    is_comment(record) && !record.trim_start()[1..].starts_with(char::is_alphanumeric)
}

/// `None` if a quote from an earlier line ends in the middle of a cell: then it was a stray one.
fn ends_within_quotes(line: &[u8], mut open: bool) -> Option<bool> {
    let (mut at_cell_start, mut is_carried) = (true, open);
    let mut bytes = line.iter().peekable();
    while let Some(&byte) = bytes.next() {
        match byte {
            b'"' if open && bytes.next_if_eq(&&b'"').is_none() => {
                if std::mem::take(&mut is_carried) && bytes.peek().is_some_and(|next| !b",;|\t ".contains(next)) {
                    return None;
                }
                (open, at_cell_start) = (false, false);
            }
            _ if open => {}
            b'"' => open = at_cell_start,
            b',' | b';' | b'|' | b'\t' => at_cell_start = true,
            b' ' => {}
            _ => at_cell_start = false,
        }
    }
    Some(open)
}
