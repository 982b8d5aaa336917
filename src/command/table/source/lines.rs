//! From bytes in any common encoding to records: lines, or several where a quoted cell holds line breaks.

use std::io::{self, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::record::Record;
use super::unpacking::{MAX_UNPACKED, too_large, unreadable};
use crate::command::failure::{Result, fail};
use crate::command::table::room::Room;

/// The longest record, in bytes.
const MAX_RECORD: usize = 1 << 20;
const CHUNK: usize = 1 << 19;
const DELIMITERS: &[u8] = b",;|\t";

pub struct Lines {
    source: Box<dyn Read>,
    /// For UTF-16, which is turned into UTF-8 as it is read.
    decoder: Option<Decoder>,
    chunk: Vec<u8>,
    buffer: Vec<u8>,
    start: usize,
    at_end: bool,
    after_return: bool,
    lines: u64,
    /// Each of these starts a comment, at the start of a line or after a space.
    pub comment_marks: Vec<String>,
}

impl Lines {
    pub fn new(source: Box<dyn Read>) -> Result<Self> {
        let mut lines = Self {
            source,
            decoder: None,
            chunk: vec![0; CHUNK],
            buffer: Vec::new(),
            start: 0,
            at_end: false,
            after_return: false,
            lines: 0,
            comment_marks: Vec::new(),
        };
        while lines.buffer.len() < 4 && !lines.at_end {
            lines.fill()?;
        }
        let encoding = match lines.buffer[..] {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return fail("it is in UTF-32: save it as UTF-8"),
            [1..=0x7F, 0, 1..=0x7F, 0, ..] => UTF_16LE,
            [0, 1..=0x7F, 0, 1..=0x7F, ..] => UTF_16BE,
            _ => Encoding::for_bom(&lines.buffer).map_or(UTF_8, |found| found.0),
        };
        if encoding != UTF_8 {
            lines.decoder = Some(encoding.new_decoder());
            let raw = std::mem::take(&mut lines.buffer);
            lines.append(&raw);
        }
        Ok(lines)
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
        self.buffer[self.start..].iter().skip(usize::from(self.after_return)).any(is_ending)
    }

    /// Appends the next line, without its ending. False at the end of the input.
    pub fn line(&mut self, text: &mut String) -> Result<bool> {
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

    /// The bytes ahead, once they hold this many whole lines that are not blank, or all that a record may have.
    pub fn peek(&mut self, lines: usize) -> Result<&[u8]> {
        let is_enough = |bytes: &[u8]| {
            let whole = bytes.split_inclusive(is_ending).filter(|line| line.last().is_some_and(is_ending));
            bytes.len() > MAX_RECORD || whole.filter(|line| !line.trim_ascii().is_empty()).nth(lines - 1).is_some()
        };
        while !self.at_end && !is_enough(self.ahead().0) {
            self.fill()?;
        }
        Ok(self.ahead().0)
    }

    /// All that is left.
    pub fn rest(mut self) -> Result<Vec<u8>> {
        let mut room = Room::default();
        while !self.at_end {
            let before = self.buffer.len();
            self.fill()?;
            room.take(self.buffer.len().saturating_sub(before))?;
            if self.buffer.len() as u64 > MAX_UNPACKED {
                return too_large();
            }
        }
        self.buffer.drain(..self.start);
        Ok(self.buffer)
    }

    /// Passes over lines, whatever they hold.
    pub fn skip(&mut self, mut count: u64) -> Result<()> {
        while count > 0 && self.line(&mut String::new())? {
            count -= 1;
        }
        Ok(())
    }

    /// Replaces `record` by the next one. False at the end of the input.
    pub fn record(&mut self, record: &mut Record) -> Result<bool> {
        record.text.clear();
        if !self.line(&mut record.text)? {
            return Ok(false);
        }
        record.line = self.lines;
        record.text.truncate(self.content_length(&record.text));
        if memchr::memchr(b'"', record.text.as_bytes()).is_none() || record.is_comment() {
            return Ok(true);
        }
        let text = &mut record.text;
        let mut is_open = ends_within_quotes(text.as_bytes(), false);
        if is_open == Some(true) && self.has_ditto_mark(text.as_bytes())? {
            return Ok(true);
        }
        while is_open != Some(false) {
            let scanned = text.len();
            text.push('\n');
            if is_open.is_none() || scanned > MAX_RECORD || !self.line(text)? {
                return fail(format!("line {}: a quote is opened and not closed", record.line));
            }
            is_open = ends_within_quotes(&text.as_bytes()[scanned..], true);
        }
        Ok(true)
    }

    /// The length of a line without its comment. A rule between rows, as in Markdown, has none.
    fn content_length(&self, line: &str) -> usize {
        let is_drawn = line.bytes().all(|byte| b"-=:|+ \t".contains(&byte));
        if is_drawn && line.contains(['|', '+']) && line.contains(['-', '=']) {
            return 0;
        }
        let starts_comment = |&at: &usize| {
            let is_quoted = line[..at].matches('"').count() % 2 == 1;
            (at == 0 || line[..at].ends_with([' ', '\t'])) && !is_quoted
        };
        let first = |mark: &String| line.match_indices(mark.as_str()).map(|found| found.0).find(starts_comment);
        self.comment_marks.iter().filter_map(first).min().unwrap_or(line.len())
    }

    /// Whether the quote that this line leaves open is a cell by itself, and the next line is a row of the same form.
    fn has_ditto_mark(&mut self, line: &[u8]) -> Result<bool> {
        let Some(quote) = memchr::memrchr(b'"', line) else { return Ok(false) };
        let (before, after) = (line[..quote].last(), line.get(quote + 1));
        let Some(delimiter) = before.or(after).filter(|mark| DELIMITERS.contains(mark)) else { return Ok(false) };
        if after.is_some_and(|after| after != delimiter) {
            return Ok(false);
        }
        let count = |line: &[u8]| memchr::memchr_iter(*delimiter, line).count();
        let next = self.peek(1)?.split(is_ending).find(|next| !next.trim_ascii().is_empty());
        Ok(next.is_none_or(|next| count(next) == count(line) && next.iter().any(u8::is_ascii_digit)))
    }
}

fn is_ending(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// `None` if a quote from an earlier line ends in the middle of a cell: then it was a stray one.
fn ends_within_quotes(line: &[u8], mut open: bool) -> Option<bool> {
    let (mut at_cell_start, mut is_carried, mut has_other_delimiter) = (true, open, false);
    let mut bytes = line.iter().peekable();
    while let Some(&byte) = bytes.next() {
        match byte {
            b'"' if open && bytes.next_if_eq(&&b'"').is_none() => {
                let is_amid_cell = bytes.peek().is_some_and(|&next| !DELIMITERS.contains(next) && *next != b' ');
                if std::mem::take(&mut is_carried) && is_amid_cell {
                    return None;
                }
                (open, at_cell_start) = (false, false);
            }
            _ if open => {}
            b'"' => open = at_cell_start,
            // After another delimiter, a comma and a space are part of a cell's words.
            b',' => at_cell_start = !(has_other_delimiter && bytes.peek() == Some(&&b' ')),
            b';' | b'|' | b'\t' => (at_cell_start, has_other_delimiter) = (true, true),
            b' ' => {}
            _ => at_cell_start = false,
        }
    }
    Some(open)
}
