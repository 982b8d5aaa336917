//! Reads tables as people save them. docs/command.md lists the rules.

mod axis;
mod cells;
mod columns;
pub mod date;
mod layout;
mod notation;
pub mod number;
mod plain;
mod records;

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

pub use axis::Axis;
use cells::Delimiter;
use columns::Column;
use layout::Layout;
use notation::Notation;
use records::{Records, is_comment};

use crate::failure::{Failure, Result, fail, quoted};

/// The records that are read to work out a file's form, at first and at most.
const FIRST_SAMPLE: usize = 100;
const LAST_SAMPLE: usize = 200_000;
const SAMPLE_BYTES: usize = 64 << 20;

#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Reading the file (all are worked out if not given)")]
pub struct Options {
    /// The x column: a name, a number from 1, or `row` for the row number
    #[arg(long, value_name = "COLUMN")]
    pub x: Option<String>,
    /// The y column: a name or a number from 1
    #[arg(long, value_name = "COLUMN")]
    pub y: Option<String>,
    /// A column of weights [default: none]
    #[arg(long, value_name = "COLUMN")]
    pub weights: Option<String>,
    /// What parts the cells
    #[arg(long)]
    delimiter: Option<Delimiter>,
    /// The decimal mark
    #[arg(long, value_name = "MARK")]
    decimal: Option<number::Decimal>,
    /// The order of day, month and year
    #[arg(long, value_name = "ORDER")]
    dates: Option<date::Order>,
    /// Another cell that means "no value", besides empty, NA, N/A and #N/A
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// Pass over this many lines first
    #[arg(long, value_name = "LINES")]
    skip: Option<u64>,
}

impl Options {
    fn is_missing(&self, cell: &str) -> bool {
        let marks = ["NA", "N/A", "#N/A"].into_iter().chain(self.missing.iter().map(String::as_str));
        cell.is_empty() || { marks }.any(|mark| cell.eq_ignore_ascii_case(mark))
    }
}

#[derive(Debug)]
struct Record {
    line: u64,
    text: String,
}

/// Points in the order of the file, and the lines that they came from.
#[derive(Debug, Default)]
pub struct Points {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub weights: Option<Vec<f64>>,
    /// The index and line of each point that does not follow on the line after the one before it.
    jumps: Vec<(usize, u64)>,
}

impl Points {
    #[inline]
    fn push(&mut self, line: u64, [x, y, weight]: [f64; 3]) {
        let index = self.x.len();
        if self.jumps.last().is_none_or(|&(first, start)| start + (index - first) as u64 != line) {
            self.jumps.push((index, line));
        }
        self.x.push(x);
        self.y.push(y);
        self.weights.iter_mut().for_each(|weights| weights.push(weight));
    }

    pub fn line(&self, index: usize) -> u64 {
        let before = &self.jumps[..self.jumps.partition_point(|jump| jump.0 <= index)];
        before.last().map_or(0, |&(first, line)| line + (index - first) as u64)
    }
}

pub struct Table {
    /// The file's name, for messages.
    pub name: String,
    records: Records,
    sampled: VecDeque<Record>,
    options: Options,
    layout: Layout,
    notation: Notation,
    cells: Vec<Range<usize>>,
    rows: u64,
    skipped: u64,
    first_skipped: u64,
}

/// Opens a file, or standard input for `-`, and gives its name for messages.
pub fn open(path: &Path) -> Result<(Box<dyn Read>, String)> {
    if path == Path::new("-") {
        return Ok((Box::new(io::stdin().lock()), "standard input".to_owned()));
    }
    let name = path.display().to_string();
    Ok((Box::new(File::open(path).map_err(|failure| Failure::io(&format!("open {name}"), &failure))?), name))
}

impl Table {
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        let (source, name) = open(path)?;
        Self::new(source, name.clone(), options).map_err(|failure| failure.at(name))
    }

    fn new(source: Box<dyn Read>, name: String, options: &Options) -> Result<Self> {
        let (mut records, mut head, mut bytes) = (Records::new(source)?, Vec::new(), 0);
        for _ in 0..options.skip.unwrap_or(0) {
            if !records.skip_line()? {
                break;
            }
        }
        let (mut text, mut wanted, mut numeric) = (String::new(), FIRST_SAMPLE, 0);
        loop {
            // Only rows that may be data count, so that a long preamble does not fill the sample.
            let mut is_last = false;
            while numeric < wanted && !is_last {
                let line = records.next(&mut text)?;
                is_last = line.is_none() || head.len() >= LAST_SAMPLE || bytes >= SAMPLE_BYTES;
                bytes += text.len();
                numeric += usize::from(!is_comment(&text) && text.bytes().any(|byte| byte.is_ascii_digit()));
                head.extend(line.map(|line| Record { line, text: text.clone() }));
            }
            let form = Layout::infer(&head, options)
                .and_then(|layout| Ok((Notation::infer(&head[layout.preamble..], &layout, options)?, layout)));
            match form {
                Err(Failure::Ambiguous(_)) if !is_last => wanted *= 4,
                Err(failure) => return Err(failure),
                Ok((notation, layout)) => {
                    let (sampled, options) = (head.split_off(layout.preamble).into(), options.clone());
                    return Ok(Self {
                        name,
                        records,
                        sampled,
                        options,
                        layout,
                        notation,
                        cells: Vec::new(),
                        rows: 0,
                        skipped: 0,
                        first_skipped: 0,
                    });
                }
            }
        }
    }

    pub fn axis(&self) -> Axis {
        self.notation.axis
    }

    /// The names of x and y.
    pub fn labels(&self) -> (String, String) {
        (self.layout.columns.x.as_ref().map_or("row".to_owned(), Column::label), self.layout.columns.y.label())
    }

    /// What was passed over, for the user to know.
    pub fn remarks(&self) -> Vec<String> {
        let plural = |count: u64| if count == 1 { "" } else { "s" };
        let (titles, skipped, first) = (self.layout.titles as u64, self.skipped, self.first_skipped);
        let above =
            (titles > 0).then(|| format!("Passed over {titles} line{} of text above the data.", plural(titles)));
        let gaps = (skipped > 0).then(|| {
            format!("Skipped {skipped} row{} with an empty or NA cell, the first on line {first}.", plural(skipped))
        });
        above.into_iter().chain(gaps).collect()
    }

    pub fn read_all(&mut self) -> Result<Points> {
        self.read(|_, _| true)
    }

    /// The points that can be had without waiting: at least one, unless the input has ended.
    pub fn read_some(&mut self) -> Result<Points> {
        self.read(|table, count| count == 0 || !table.sampled.is_empty() || table.records.has_line())
    }

    fn read(&mut self, goes_on: impl Fn(&Self, usize) -> bool) -> Result<Points> {
        let mut points =
            Points { weights: self.layout.columns.weights.as_ref().map(|_| Vec::new()), ..Points::default() };
        let (mut text, mut numbers) = (String::new(), vec![0.0; self.layout.width]);
        while goes_on(self, points.x.len()) {
            let line = match self.sampled.pop_front() {
                Some(record) => {
                    text = record.text;
                    record.line
                }
                None => match self.records.next(&mut text).map_err(|failure| failure.at(&self.name))? {
                    Some(line) => line,
                    None => break,
                },
            };
            if let Some(point) = self.point(line, &text).map_err(|failure| failure.at(&self.name))? {
                points.push(line, point);
            }
            if self.sampled.is_empty() && self.axis() == Axis::Numbers && self.options.missing.is_empty() {
                self.read_plain_rows(&mut points, &mut numbers);
            }
        }
        Ok(points)
    }

    fn read_plain_rows(&mut self, points: &mut Points, numbers: &mut [f64]) {
        let (delimiter, has_points, columns) =
            (self.layout.delimiter.byte(), self.notation.has_points(), &self.layout.columns);
        loop {
            let is_valid = |numbers: &[f64]| columns.weights.as_ref().is_none_or(|column| numbers[column.index] >= 0.0);
            let read = |bytes: &[u8]| plain::row(bytes, delimiter, has_points, numbers).filter(|_| is_valid(numbers));
            let Some(line) = self.records.take_line(read) else { return };
            let cell =
                |column: Option<&Column>, otherwise: f64| column.map_or(otherwise, |column| numbers[column.index]);
            points.push(
                line,
                [
                    cell(columns.x.as_ref(), self.rows as f64),
                    numbers[columns.y.index],
                    cell(columns.weights.as_ref(), 1.0),
                ],
            );
            self.rows += 1;
        }
    }

    fn point(&mut self, line: u64, text: &str) -> Result<Option<[f64; 3]>> {
        let Self { layout, notation, options, cells, .. } = self;
        layout.delimiter.split(text, cells);
        if cells.iter().all(Range::is_empty) || is_comment(text) || text.trim() == "\u{1a}" {
            return Ok(None);
        }
        if cells.len() != layout.width {
            let mut extra =
                cells.iter().skip(layout.width).map(|cell| &text[cell.clone()]).filter(|cell| !cell.is_empty());
            // Between spaces, a missing cell cannot be told from its neighbour. An extra number may be a split decimal.
            let is_short = layout.delimiter == Delimiter::Space && cells.len() < layout.width;
            if is_short || extra.any(|cell| number::readings(cell) != (None, None)) {
                let hint = "if a number holds the delimiter, quote it";
                return fail(format!(
                    "line {line} has {} columns, not {}: {} ({hint})",
                    cells.len(),
                    layout.width,
                    quoted(text)
                ));
            }
        }
        let mut point = [self.rows as f64, 0.0, 1.0];
        let mut is_whole = true;
        for (role, column) in [layout.columns.x.as_ref(), Some(&layout.columns.y), layout.columns.weights.as_ref()]
            .into_iter()
            .enumerate()
        {
            let Some(column) = column else { continue };
            let cell = cells.get(column.index).map_or("", |cell| &text[cell.clone()]);
            if options.is_missing(cell) {
                is_whole = false;
                continue;
            }
            point[role] = if role == 0 { notation.x(cell) } else { notation.number(cell) }
                .map_err(|failure| failure.at(column.place(line)))?;
            if role == 2 && point[role] < 0.0 {
                return fail(format!("{}: the weight {cell} is negative", column.place(line)));
            }
        }
        self.rows += 1;
        if !is_whole {
            self.first_skipped = if self.skipped == 0 { line } else { self.first_skipped };
            self.skipped += 1;
        }
        Ok(is_whole.then_some(point))
    }

    /// Words the library's complaint about a point in terms of the file. `before` points came before these.
    pub fn explain(&self, error: l1spline::Error, points: &Points, before: usize) -> Failure {
        use l1spline::Error::{DataOutsideKnots, RepeatedX, TooFewPoints, Unsorted};
        let (line, show) = (|index: usize| points.line(index.saturating_sub(before)), |x: f64| self.axis().write(x));
        let message = match error {
            DataOutsideKnots { index, x, first, last, .. } => {
                format!(
                    "line {}: x = {} lies outside the knots, which span {} to {}",
                    line(index),
                    show(x),
                    show(first),
                    show(last)
                )
            }
            RepeatedX { index, earlier, x, .. } => {
                let hint = "an interpolant has one value there, so use `l1spline fit`";
                format!("line {}: repeated x: {} is also on line {}; {hint}", line(index), show(x), line(earlier))
            }
            Unsorted { index, x, previous, .. } => {
                format!(
                    "line {}: a stream must be sorted, but x = {} comes after {}",
                    line(index),
                    show(x),
                    show(previous)
                )
            }
            TooFewPoints { .. } => [error.to_string()].into_iter().chain(self.remarks()).collect::<Vec<_>>().join(". "),
            other => return other.into(),
        };
        Failure::Message(message).at(&self.name)
    }
}
