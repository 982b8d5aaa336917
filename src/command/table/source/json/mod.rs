//! JSON documents and JSON Lines as records. Numbers are typed, and strings are text.

mod node;
mod shape;

use std::collections::{HashMap, VecDeque};

use node::Node;

use super::lines::Lines;
use super::record::{CELL_BYTES, Record};
use crate::command::failure::{Failure, Result, fail};
use crate::command::table::room::Room;
use crate::command::table::values::cell::{Cell, Kind};
use crate::command::table::values::number::exact;

/// The lines of a stream whose keys make its header.
const HEADER_LINES: usize = 100;
const MAX_KEYS: usize = 1 << 14;
/// With more keys than this, the records must share them.
const MANY_KEYS: usize = 1000;
/// They do if each key is in this many records, on average.
const SHARED_USES: usize = 3;
/// The bytes that a parsed document takes for each value.
const VALUE_BYTES: usize = 100;
/// The further bytes for each list and object.
const CONTAINER_BYTES: usize = 200;

pub enum Form {
    Document,
    Lines,
}

/// Text may start with a bracket too, as a row of units or a log's time does.
pub fn recognise(lines: &mut Lines) -> Result<Option<Form>> {
    let start = |bytes: &[u8]| {
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(2).collect::<Vec<u8>>()
    };
    if !matches!(start(lines.peek(1)?)[..], [b'[' | b'{', ..]) {
        return Ok(None);
    }
    let ahead = lines.peek(2)?;
    let mut filled = ahead.split(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.trim_ascii().is_empty());
    let (first, second, opening) = (filled.next().unwrap_or_default(), filled.next(), start(ahead));
    Ok(match (Node::parse(first), second) {
        (Ok(_), None) => Some(Form::Document),
        (Ok(_), Some(second)) => matches!(start(second)[..], [b'[' | b'{', ..]).then_some(Form::Lines),
        (Err(failure), _) => {
            (failure.is_eof() || matches!(opening[..], [b'[', b'[' | b'{'] | [b'{', b'"'])).then_some(Form::Document)
        }
    })
}

/// The columns, in the order in which their keys first came.
#[derive(Default)]
struct Keys {
    names: Vec<String>,
    places: HashMap<String, usize>,
    records: usize,
    values: usize,
}

impl Keys {
    fn record(&mut self, line: u64, row: &Node) -> Result<Record> {
        let mut cells = Vec::new();
        match row {
            Node::List(items) if items.iter().all(Node::is_scalar) => cells.extend(items.iter().map(Some)),
            Node::List(_) | Node::Object(_) => self.place(None, row, &mut cells),
            single => cells.push(Some(single)),
        }
        if self.names.len() > MAX_KEYS {
            return fail(format!("its JSON has more than the limit of {MAX_KEYS} different keys"));
        }
        (self.records, self.values) = (self.records + 1, self.values + cells.iter().flatten().count());
        if self.names.len().min(self.records) > MANY_KEYS && self.values < SHARED_USES * self.names.len() {
            let (records, keys) = (self.records, self.names.len());
            return fail(format!(
                "its records share no keys, and so make no table: the first {records} have {keys} keys"
            ));
        }
        let mut record = Record::typed(line);
        for cell in cells {
            match cell {
                Some(Node::Number(number)) => {
                    let value = number.as_f64().unwrap_or(f64::NAN);
                    let text = if number.is_f64() { exact(value) } else { number.to_string() };
                    record.push(Cell { text: &text, kind: Kind::Number(value) });
                }
                Some(Node::Text(text)) => record.push(Cell::of_text(text)),
                // A row with nothing but a null is a missing value, and no blank line.
                Some(_) => record.push(Cell::of_text("null")),
                None => record.push(Cell::default()),
            }
        }
        Ok(record)
    }

    /// A nested value is named by its path, as in `wind.speed` or `position.1`.
    fn place<'a>(&mut self, path: Option<&str>, node: &'a Node, cells: &mut Vec<Option<&'a Node>>) {
        let mut within = |key: &str, inner: &'a Node| match path {
            Some(path) => self.place(Some(&format!("{path}.{key}")), inner, cells),
            None => self.place(Some(key), inner, cells),
        };
        match node {
            Node::Object(fields) => fields.iter().for_each(|(key, inner)| within(key, inner)),
            Node::List(items) => (1..).zip(items).for_each(|(at, inner)| within(&usize::to_string(&at), inner)),
            value => {
                let name = path.unwrap_or_default();
                let column = self.places.get(name).copied().unwrap_or_else(|| {
                    self.names.push(name.to_owned());
                    *self.places.entry(name.to_owned()).or_insert(self.names.len() - 1)
                });
                cells.resize(cells.len().max(column + 1), None);
                cells[column] = Some(value);
            }
        }
    }

    /// Puts a header of the keys in front of the records, and gives all one width.
    fn head(&self, records: &mut VecDeque<Record>) -> Result<()> {
        let missing: usize = records.iter().map(|record| self.names.len().saturating_sub(record.width())).sum();
        Room::default().take(2 * CELL_BYTES * missing)?;
        records.iter_mut().for_each(|record| record.pad(self.names.len()));
        // Keys such as years may be an axis, beside a key that names each series. Alone they would pass for a point.
        let are_values = self.names.iter().all(|name| name.is_empty() || Cell::of_text(name).is_value_like());
        let kind = if are_values && records.len() > 1 { Kind::Name } else { Kind::Text };
        if !self.names.is_empty() {
            records.push_front(Record::of_cells(0, self.names.iter().map(|text| Cell { text, kind })));
        }
        Ok(())
    }
}

/// The records are numbered from 1.
pub fn document(lines: Lines) -> Result<impl Iterator<Item = Record>> {
    let text = lines.rest()?;
    let (values, containers) =
        (memchr::memchr_iter(b',', &text).count(), memchr::memchr2_iter(b'[', b'{', &text).count());
    Room::default().take(text.len() + VALUE_BYTES * values + CONTAINER_BYTES * containers)?;
    let node = Node::parse(&text).map_err(|failure| Failure::Message(format!("its JSON is damaged: {failure}")))?;
    drop(text);
    let (mut keys, mut records, mut room) = (Keys::default(), VecDeque::new(), Room::default());
    for (line, row) in (1..).zip(shape::rows(node)?) {
        let record = keys.record(line, &row)?;
        room.take(record.bytes())?;
        records.push_back(record);
    }
    keys.head(&mut records)?;
    Ok(records.into_iter())
}

pub struct JsonLines {
    lines: Lines,
    keys: Keys,
    held: VecDeque<Record>,
}

impl JsonLines {
    pub fn new(lines: Lines, is_stream: bool) -> Result<Self> {
        let mut own = Self { lines, keys: Keys::default(), held: VecDeque::new() };
        let mut room = Room::default();
        while (!is_stream || own.held.len() < HEADER_LINES)
            && let Some(record) = own.read()?
        {
            room.take(record.bytes())?;
            own.held.push_back(record);
        }
        own.keys.head(&mut own.held)?;
        Ok(own)
    }

    fn read(&mut self) -> Result<Option<Record>> {
        let (mut text, line) = (String::new(), self.lines.ahead().1);
        if !self.lines.line(&mut text)? {
            return Ok(None);
        }
        match Node::parse(text.as_bytes()) {
            Ok(row) => self.keys.record(line, &row).map(Some),
            Err(_) if text.trim().is_empty() => Ok(Some(Record::typed(line))),
            Err(failure) => fail(format!("line {line}: its JSON is damaged at character {}", failure.column())),
        }
    }

    pub fn next(&mut self) -> Result<Option<Record>> {
        self.held.pop_front().map_or_else(|| self.read(), |record| Ok(Some(record)))
    }

    pub fn is_ready(&self) -> bool {
        !self.held.is_empty() || self.lines.has_line()
    }
}
