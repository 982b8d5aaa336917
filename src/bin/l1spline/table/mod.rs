//! Reads tables as people save them. docs/command.md lists the rules.
//!
//! Bytes from a `source` become `records`. A sample of those shows the `layout`, the `columns` and the `notation`.
//! Then `rows` turns each record into values, or `plain` many at once, and the `sorter` puts them in their `series`.

mod form;
mod options;
mod reading;
mod text;
pub mod values;
mod wording;

use std::collections::VecDeque;
use std::path::Path;

use form::columns::Columns;
use form::layout::Layout;
use form::notation::Notation;
use l1spline::recipe::Settings;
pub use options::Options;
use reading::rows::Rows;
pub use reading::series::{Row, Series};
use reading::sorter::Sorter;
use reading::{mixture, plain};
use text::cells::Delimiter;
use text::records::{Record, Records, is_surely_comment};
pub use text::source::Source;
pub use values::axis::Axis;

use crate::failure::{Failure, Result};

/// The records that are read to work out a file's form, at first and at most.
const FIRST_SAMPLE: usize = 100;
const LAST_SAMPLE: usize = 200_000;
const SAMPLE_BYTES: usize = 64 << 20;
/// A form that only more rows could make sure of is taken as it is after this many.
const PROVISIONAL_SAMPLE: usize = 25_600;

pub struct Table {
    /// The file's name, for messages.
    pub name: String,
    sheets: Option<(String, Vec<String>)>,
    records: Records,
    sampled: VecDeque<Record>,
    rows: Rows,
    sorter: Sorter,
    /// x is numbers such as 20240105.
    has_compact_numbers: bool,
    /// Whether rows of plain numbers can take the short cut, and how many bytes of them have just done so.
    plain: Option<usize>,
}

/// A stream does not wait for more rows than it must.
fn sample(records: &mut Records, options: &Options, is_stream: bool) -> Result<(Rows, VecDeque<Record>, bool)> {
    let (mut head, mut text, mut bytes, mut wanted, mut numeric) = (Vec::new(), String::new(), 0, FIRST_SAMPLE, 0);
    loop {
        // Only rows that may be data count, so that a long preamble does not fill the sample.
        let mut is_last = false;
        while numeric < wanted && !is_last {
            let line = records.next(&mut text)?;
            is_last = line.is_none() || head.len() >= LAST_SAMPLE || bytes >= SAMPLE_BYTES;
            bytes += text.len();
            numeric += usize::from(!is_surely_comment(&text) && text.bytes().any(|byte| byte.is_ascii_digit()));
            head.extend(line.map(|line| Record { line, text: text.clone() }));
        }
        let form = Layout::infer(&head, options).and_then(|(layout, profiles)| {
            let columns = Columns::choose(&profiles, options)?;
            let notation = Notation::infer(&profiles, &columns, layout.delimiter, options)?;
            let is_compact = columns.x.0.first().is_some_and(|x| profiles[x.0.index].has_compact_dates());
            Ok((is_compact && notation.axis == Axis::Numbers, Rows::new(layout, columns, notation, options.clone())))
        });
        let may_wait = !is_last && !is_stream && wanted < PROVISIONAL_SAMPLE;
        match form {
            Err(Failure::Ambiguous(_)) if !is_last => wanted *= 4,
            Err(_) if may_wait => wanted *= 16,
            Ok((_, rows)) if may_wait && (rows.columns.is_provisional || rows.notation.is_provisional()) => {
                wanted *= 16
            }
            Err(failure) => return Err(failure),
            Ok((is_compact, rows)) => {
                let data = head.split_off(rows.layout.preamble);
                return Ok((rows, data.into(), is_compact));
            }
        }
    }
}

impl Table {
    pub fn open(path: &Path, options: &Options, is_stream: bool) -> Result<Self> {
        let source = Source::open(path, options.sheet.as_deref(), is_stream)?;
        let name = source.name.clone();
        Self::new(source, options.clone(), is_stream).map_err(|failure| failure.at(name))
    }

    fn new(Source { bytes, name, sheets }: Source, mut options: Options, is_stream: bool) -> Result<Self> {
        options.delimiter = sheets.as_ref().map(|_| Delimiter::Tab).or(options.delimiter);
        let mut records = Records::new(bytes)?;
        for _ in 0..options.skip.unwrap_or(0) {
            if !records.skip_line()? {
                break;
            }
        }
        let (rows, sampled, has_compact_numbers) = sample(&mut records, &options, is_stream)?;
        let is_plain = rows.notation.axis == Axis::Numbers
            && options.missing.is_empty()
            && rows.columns.by.is_none()
            && rows.columns.notes.is_empty()
            && rows.notation.units.iter().all(|unit| unit.label.is_empty());
        let sorter = Sorter::new(&rows.columns, rows.notation.days, options.fill);
        Ok(Self { name, sheets, records, sampled, rows, sorter, has_compact_numbers, plain: is_plain.then_some(0) })
    }

    pub fn axis(&self) -> Axis {
        self.rows.notation.axis
    }

    /// One series for each group and y column.
    pub fn read_all(&mut self) -> Result<Vec<Series>> {
        self.read(|_| true)?;
        self.settle_days();
        self.take()
    }

    /// The rows of the first series that can be had without waiting: some, unless the input has ended.
    pub fn read_some(&mut self) -> Result<Series> {
        loop {
            let is_empty = |table: &Self| table.sorter.series[0].is_empty();
            self.read(|table| is_empty(table) || !table.sampled.is_empty() || table.records.has_line())?;
            let (has_ended, series) = (is_empty(self), self.take()?.swap_remove(0));
            if has_ended || !series.is_empty() {
                return Ok(series);
            }
        }
    }

    /// The series so far, as far as `--range` and `--exclude` keep them.
    fn take(&mut self) -> Result<Vec<Series>> {
        let (options, axis) = (&self.rows.options, self.axis());
        let range = options.range.as_ref().map(|text| axis.read_stretch("--range", text)).transpose()?;
        let excluded = options.exclude.iter().map(|text| axis.read_stretch("--exclude", text));
        let excluded: Vec<(f64, f64)> = excluded.collect::<Result<_>>()?;
        let selects_all = range.is_none() && excluded.is_empty();
        let selection = range
            .into_iter()
            .try_fold(Settings::default().with("exclude", excluded)?, |own, range| own.with("range", range))?;
        let mut all: Vec<Series> = self.sorter.series.iter_mut().map(Series::take).collect();
        all.iter_mut().filter(|_| !selects_all).for_each(|series| series.select(&selection));
        Ok(all)
    }

    /// Once times have passed midnight, the earliest is put on the first day.
    fn settle_days(&mut self) {
        let Axis::Times(face) = &mut self.rows.notation.axis else { return };
        if self.sorter.midnights.lines > 0 {
            let places = self.sorter.series.iter_mut().flat_map(Series::places);
            let (first, last) = places.fold((f64::MAX, f64::MIN), |(first, last), x| (x.min(first), x.max(last)));
            let shift = first.div_euclid(face.turn()) * face.turn();
            self.sorter.series.iter_mut().flat_map(Series::places).for_each(|x| *x -= shift);
            // Half of the time without data counts as before it, and half as after it.
            let spare = face.turn() - (last - first);
            face.start = (spare > 0.0).then_some(first - shift - spare / 2.0);
        }
    }

    fn read(&mut self, goes_on: impl Fn(&Self) -> bool) -> Result<()> {
        let mut text = String::new();
        while goes_on(self) {
            let line = match self.sampled.pop_front() {
                Some(record) => {
                    text = record.text;
                    Some(record.line)
                }
                None => self.records.next(&mut text).map_err(|failure| failure.at(&self.name))?,
            };
            let Some(line) = line else { return self.rows.finish().map_err(|failure| failure.at(&self.name)) };
            if self.rows.read(line, &text).map_err(|failure| failure.at(&self.name))? {
                let (rows, sorter) = (&self.rows, &mut self.sorter);
                let group = rows.columns.by.as_ref().map_or(0, |by| sorter.group(rows.cell(&text, by.index)));
                if sorter.push(line, group, &rows.values, |column| mixture::key(rows.cell(&text, column))) {
                    self.rows.left_out.gaps.count(line);
                }
            }
            if let Some(streak) = self.plain.filter(|_| self.sampled.is_empty() && self.rows.is_amid_data()) {
                self.plain = Some(self.read_plain_rows(streak));
            }
        }
        Ok(())
    }

    /// It reads no further ahead than the `streak` of plain rows behind it, so that little work is thrown away.
    fn read_plain_rows(&mut self, mut streak: usize) -> usize {
        let Rows { layout, columns, notation, values, .. } = &mut self.rows;
        let (x, weights) =
            (columns.x.0.first().map(|x| x.0.index), columns.weights.as_ref().map(|column| column.index));
        let form = plain::Form {
            width: layout.width,
            delimiter: layout.delimiter.byte(),
            has_points: notation.has_points(),
            weights,
        };
        values.y.resize(columns.y.len(), None);
        loop {
            for run in form.runs(self.records.ahead().0, 4 * streak) {
                for (line, cells) in (self.records.ahead().1..).zip(run.cells.chunks_exact(form.width)) {
                    values.x = Some(x.map_or(0.0, |x| cells[x]));
                    values.y.iter_mut().zip(&columns.y).for_each(|(y, column)| *y = Some(cells[column.index]));
                    values.weight = Some(weights.map_or(1.0, |weights| cells[weights]));
                    self.sorter.push(line, 0, values, |column| cells[column].to_bits());
                }
                self.records.consume(run.length, (run.cells.len() / form.width) as u64);
                streak += run.length;
                if run.is_last || run.length == 0 {
                    return if self.records.has_line() { 0 } else { streak };
                }
            }
        }
    }
}
