//! Reads tables as people save them. docs/command.md lists the rules.
//!
//! A `source` gives records, whose cells have types if the file has. A `wide` table is first made long. A sample of the
//! records shows the `layout`, the `columns` and the `notation`.
//! Then `rows` turns each record into values, or `plain` many at once, and the `sorter` puts them in their `series`.

mod form;
mod options;
mod reading;
mod room;
pub mod source;
pub mod values;
mod wording;

use std::collections::VecDeque;
use std::path::Path;

use form::columns::Columns;
use form::layout::Layout;
use form::notation::Notation;
use form::wide::{Melted, Orientation, Wide};
use l1spline::recipe::Settings;
pub use options::Options;
use reading::rows::Rows;
pub use reading::series::{Row, Series};
use reading::sorter::Sorter;
use reading::{mixture, plain};
use room::Room;
use source::delimiter::Delimiter;
use source::record::Record;
use source::{Records, Source};
pub use values::axis::Axis;

use crate::command::failure::{Failure, Result};

/// The records that are read to work out a file's form, at first and at most.
const FIRST_SAMPLE: usize = 100;
const LAST_SAMPLE: usize = 200_000;
const SAMPLE_BYTES: usize = 64 << 20;
/// Parted into cells, the sample takes up to this many times its own bytes.
const SAMPLE_EXPANSION: usize = 20;
/// A form that only more rows could make sure of is taken as it is after this many.
const PROVISIONAL_SAMPLE: usize = 25_600;

pub struct Table {
    /// The file's name, for messages.
    pub name: String,
    /// The same, with what a line is if the file has none.
    place: String,
    sheets: Option<(String, Vec<String>)>,
    records: Records,
    sampled: VecDeque<Record>,
    rows: Rows,
    sorter: Sorter,
    /// x is numbers such as 20240105.
    has_compact_numbers: bool,
    /// A line that is read as data, but might be the header of series in rows.
    possible_axis: Option<u64>,
    /// Whether rows of plain numbers can take the short cut, and how many bytes of them have just done so.
    plain: Option<usize>,
    /// A number that the text above the data gives as the mark of a missing value, and how many y have it.
    declared_missing: Option<(f64, usize)>,
}

/// The records at the top of a file.
#[derive(Default)]
struct Head {
    records: Vec<Record>,
    /// Only rows that may be data count, so that a long preamble does not fill the sample.
    rows: usize,
    bytes: usize,
    room: Room,
    /// No more can be added.
    is_full: bool,
}

impl Head {
    fn grow(&mut self, source: &mut Records, rows: usize) -> Result<()> {
        while self.rows < rows && !self.is_full {
            let mut record = Record::default();
            let is_read = source.next(&mut record)?;
            self.bytes += record.text.len();
            self.room.take(SAMPLE_EXPANSION * record.text.len())?;
            self.rows += usize::from(record.may_be_data());
            self.records.extend(is_read.then_some(record));
            self.is_full = !is_read || self.records.len() > LAST_SAMPLE || self.bytes >= SAMPLE_BYTES;
        }
        Ok(())
    }
}

/// A stream does not wait for more rows than it must.
fn sample(
    mut head: Head,
    records: &mut Records,
    options: &Options,
    is_stream: bool,
) -> Result<(Rows, VecDeque<Record>, bool)> {
    let mut wanted = FIRST_SAMPLE;
    loop {
        head.grow(records, wanted)?;
        let is_last = head.is_full;
        let form = Layout::infer(&head.records, options).and_then(|(layout, profiles)| {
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
                let data = head.records.split_off(rows.layout.preamble);
                return Ok((rows, data.into(), is_compact));
            }
        }
    }
}

impl Table {
    pub fn open(path: &Path, options: &Options, is_stream: bool) -> Result<Self> {
        let source = Source::open(path, options, is_stream)?;
        let place = source.name.clone() + if source.counts_records { " (each record counts as a line)" } else { "" };
        Self::new(source, place.clone(), options.clone(), is_stream).map_err(|failure| failure.at(place))
    }

    fn new(source: Source, place: String, mut options: Options, is_stream: bool) -> Result<Self> {
        let (Source { mut records, name, sheets, is_json, .. }, mut head) = (source, Head::default());
        options.is_json = is_json;
        if !matches!(records, Records::Text(_)) {
            options.delimiter = Some(Delimiter::Tab);
        }
        head.grow(&mut records, FIRST_SAMPLE)?;
        let orientation = if options.is_x_only { Orientation::Long } else { Wide::find(&head.records, &options)? };
        let mut beside_series = Vec::new();
        let possible_axis = if let Orientation::Unclear(line) = orientation { Some(line) } else { None };
        if let Orientation::Wide(wide) = orientation {
            let (mut all, mut record) = (std::mem::take(&mut head).records, Record::default());
            let mut room = Room::default();
            while records.next(&mut record)? {
                record.split(wide.delimiter, None);
                room.take(record.bytes())?;
                all.push(std::mem::take(&mut record));
            }
            let Melted { records: long, options: own, left_out } = wide.melt(all, &options)?;
            (records, options, beside_series) = (Records::Held(long), own, left_out);
        }
        let (mut rows, sampled, has_compact_numbers) = sample(head, &mut records, &options, is_stream)?;
        beside_series.into_iter().for_each(|line| rows.left_out.beside_series.count(line));
        let possible_axis = possible_axis.filter(|&line| sampled.iter().any(|record| record.line == line));
        let is_plain = rows.notation.axis == Axis::Numbers
            && options.missing.is_empty()
            && rows.columns.by.is_empty()
            && rows.columns.notes.is_empty()
            && rows.notation.units.iter().all(|unit| unit.label.is_empty());
        let declared_missing = rows.layout.declared_missing.map(|mark| (mark, 0));
        let sorter = Sorter::new(&rows.columns, rows.notation.days, options.fill);
        Ok(Self {
            name,
            place,
            sheets,
            records,
            sampled,
            rows,
            sorter,
            has_compact_numbers,
            possible_axis,
            declared_missing,
            plain: is_plain.then_some(0),
        })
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
            self.read(|table| is_empty(table) || !table.sampled.is_empty() || table.records.is_ready())?;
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
        let mut all: Vec<Series> = self.sorter.take();
        if let Some((mark, count)) = &mut self.declared_missing {
            *count += all.iter().flat_map(|series| &series.y).filter(|&y| y == mark).count();
        }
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
        let mut record = Record::default();
        while goes_on(self) {
            let is_read = match self.sampled.pop_front() {
                Some(sampled) => {
                    record = sampled;
                    true
                }
                None => self.records.next(&mut record).map_err(|failure| failure.at(&self.place))?,
            };
            if !is_read {
                return self.rows.finish().map_err(|failure| failure.at(&self.place));
            }
            if self.rows.read(&mut record).map_err(|failure| failure.at(&self.place))? {
                let (rows, sorter) = (&self.rows, &mut self.sorter);
                sorter.make_room(1).map_err(|failure| failure.at(&self.place))?;
                let group = sorter.group(rows.columns.by.iter().map(|by| record.cell(by.index)));
                if sorter.push(record.line, group, &rows.values, |column| mixture::key(record.cell(column).text)) {
                    self.rows.left_out.gaps.count(record.line);
                }
            }
            if let Some(streak) = self.plain.filter(|_| self.sampled.is_empty() && self.rows.is_amid_data()) {
                self.plain = Some(self.read_plain_rows(streak).map_err(|failure| failure.at(&self.place))?);
            }
        }
        Ok(())
    }

    /// It reads no further ahead than the `streak` of plain rows behind it, so that little work is thrown away.
    fn read_plain_rows(&mut self, mut streak: usize) -> Result<usize> {
        let Records::Text(lines) = &mut self.records else { return Ok(0) };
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
            for run in form.runs(lines.ahead().0, 4 * streak) {
                self.sorter.make_room(run.cells.len() / form.width)?;
                for (line, cells) in (lines.ahead().1..).zip(run.cells.chunks_exact(form.width)) {
                    values.x = Some(x.map_or(0.0, |x| cells[x]));
                    values.y.iter_mut().zip(&columns.y).for_each(|(y, column)| *y = Some(cells[column.index]));
                    values.weight = Some(weights.map_or(1.0, |weights| cells[weights]));
                    self.sorter.push(line, 0, values, |column| cells[column].to_bits());
                }
                lines.consume(run.length, (run.cells.len() / form.width) as u64);
                streak += run.length;
                if run.is_last || run.length == 0 {
                    return Ok(if lines.has_line() { 0 } else { streak });
                }
            }
        }
    }
}
