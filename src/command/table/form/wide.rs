//! Series that lie in rows, under a header of years, times or other places. Each of their cells becomes a record of
//! its own, with the series' name and its x, and is then read as in any other table.

use std::collections::HashSet;
use std::ops::Range;

use super::delimiting::choose_delimiter;
use super::profile::is_even;
use super::sample::Sample;
use crate::command::failure::{Result, fail, listed, misuse, quoted};
use crate::command::table::Options;
use crate::command::table::source::delimiter::Delimiter;
use crate::command::table::source::record::Record;
use crate::command::table::values::cell::{Cell, Kind};
use crate::command::table::values::content::Content;
use crate::command::table::values::names::{is_identifier, is_time, same_name};

/// Fewer even numbers than this in a row may be a row of data, unless they are years.
const FEWEST_EVEN: usize = 5;
/// The rows that a possible header is compared with.
const COMPARED_ROWS: usize = 10;
/// The longest step between the years of a header.
const LONGEST_YEARS: f64 = 10.0;

pub struct Wide {
    pub delimiter: Delimiter,
    /// The record that holds x. Without one, x counts the cells from 0.
    header: Option<usize>,
    /// The columns that hold the values. Those before them hold names.
    places: Range<usize>,
}

pub enum Orientation {
    Wide(Wide),
    Long,
    /// It is read as long, but the values on this line might be an axis.
    Unclear(u64),
}

/// A wide table, made long.
pub struct Melted {
    pub records: Box<dyn Iterator<Item = Record>>,
    /// They choose its columns.
    pub options: Options,
    /// The lines that hold no series.
    pub left_out: Vec<u64>,
}

impl Wide {
    /// From the top of a file. It is wide only if the user says so, or the header is plainly an axis.
    pub fn find(head: &[Record], options: &Options) -> Result<Orientation> {
        let sample = Sample::new(head, options.delimiter.unwrap_or_else(|| choose_delimiter(head)));
        let values = |row: usize| sample.filled(row).filter(|cell| cell.content().has_values()).count();
        let most = sample.content.iter().map(|&row| values(row)).max().unwrap_or(0);
        let is_series = |&row: &usize| !sample.head[row].is_surely_comment() && values(row) >= most.div_ceil(2).max(2);
        let Some(first) = sample.content.iter().copied().find(is_series) else {
            return if options.transpose {
                fail("--transpose: no row holds two values")
            } else {
                Ok(Orientation::Long)
            };
        };
        let header = match options.x.as_deref() {
            _ if !options.transpose => Some(first),
            Some(name) => match sample.content.iter().find(|&&row| same_name(sample.cell(row, 0).text, name)) {
                None if !same_name(name, "row") => return misuse(format!("--x: no row is named {}", quoted(name))),
                named => named.copied(),
            },
            None => Some(first).filter(|_| sample.content.iter().any(|&row| row > first && values(row) > 0)),
        };
        let cells = &sample.rows[header.unwrap_or(first)];
        let is_value = |cell: &Cell| cell.content().has_values();
        let end = cells.iter().rposition(is_value).map_or(0, |last| last + 1);
        let places = cells.iter().position(is_value).unwrap_or(end)..end;
        let is_wide = options.transpose || (options.x.is_none() && is_axis(&sample, first, &places, options));
        if is_wide {
            return Ok(Orientation::Wide(Self { delimiter: sample.delimiter, header, places }));
        }
        let is_unclear =
            options.x.is_none() && stands_out(&sample, first, &places) && !has_names_above(&sample, first, &places);
        Ok(if is_unclear { Orientation::Unclear(sample.head[first].line) } else { Orientation::Long })
    }

    pub fn melt(self, mut rows: Vec<Record>, options: &Options) -> Result<Melted> {
        if options.weights.is_some() {
            return misuse(format!(
                "{}: series in rows have no column for it",
                options.weights_flag.unwrap_or("--weights")
            ));
        }
        rows.iter_mut().for_each(|row| row.split(self.delimiter, None));
        let header = self.header.map_or_else(|| self.counting_header(), |header| rows[header].clone());
        let (mut left_out, places) = (Vec::new(), self.places.clone());
        rows.retain(|row| {
            let has_values = places.clone().any(|column| row.cell(column).is_value_like());
            let is_above = row.line < header.line && options.x.is_none();
            let is_other = row.line == header.line || row.is_surely_comment() || row.filled().next().is_none();
            left_out.extend((!is_other && (is_above || !has_values)).then_some(row.line));
            !is_other && !is_above && has_values
        });
        if let Some(row) = rows.iter().find(|row| row.cells().skip(header.width()).any(Cell::is_value_like)) {
            return fail(format!("line {} has {} columns, not {}", row.line, row.width(), header.width()));
        }
        if let Some(wanted) = &options.y {
            rows = self.named_rows(rows, wanted)?;
        }
        let labels = self.labels(&header, &rows, options)?;
        // Rows that no names tell apart go by their lines.
        let is_by_line = options.by.is_empty() && !are_distinct(&rows, &labels);
        let mut names: Vec<String> = labels.iter().map(|&column| header.cell(column).name().into_owned()).collect();
        names.iter_mut().filter(|name| name.is_empty()).for_each(|name| *name = "series".to_owned());
        names.extend(is_by_line.then(|| "line".to_owned()));
        let groups = names.len();
        let corner = places.start.checked_sub(1).map(|column| header.cell(column).text).filter(|name| is_time(name));
        let only = rows.first().filter(|_| groups == 0 && places.start > 0).map(|row| row.cell(0).text);
        names.extend(
            [corner.unwrap_or("x"), only.filter(|name| !name.is_empty()).unwrap_or("value")].map(str::to_owned),
        );
        let heading = Record::of_cells(0, names.iter().map(|name| Cell { text: name, kind: Kind::Name }));
        let points = rows.into_iter().flat_map(move |row| {
            let line = row.line.to_string();
            let names =
                || labels.iter().map(|&column| row.cell(column).name()).chain(is_by_line.then(|| (&line).into()));
            let point = |column: usize| {
                let mut record = Record::typed(row.line);
                names().for_each(|name| record.push(Cell { text: &name, kind: Kind::Name }));
                [header.cell(column), row.cell(column)].into_iter().for_each(|cell| record.push(cell));
                record
            };
            places.clone().map(point).collect::<Vec<Record>>()
        });
        let options = Options {
            x: Some((groups + 1).to_string()),
            y: Some((groups + 2).to_string()),
            by: (1..=groups).map(|column| column.to_string()).collect(),
            // The delimiter is still a hint at the decimal mark.
            delimiter: Some(if self.delimiter == Delimiter::Space { Delimiter::Tab } else { self.delimiter }),
            transpose: true,
            ..options.clone()
        };
        Ok(Melted { records: Box::new(std::iter::once(heading).chain(points)), options, left_out })
    }

    fn counting_header(&self) -> Record {
        let mut header = Record::typed(0);
        header.pad(self.places.start);
        (0..self.places.len())
            .for_each(|at| header.push(Cell { text: &at.to_string(), kind: Kind::Number(at as f64) }));
        header
    }

    /// The rows that `--y` lists. A name may itself hold a comma.
    fn named_rows(&self, mut rows: Vec<Record>, wanted: &str) -> Result<Vec<Record>> {
        let has =
            |row: &Record, name: &str| row.cells().take(self.places.start).any(|cell| same_name(&cell.name(), name));
        let is_known = |name: &str| rows.iter().any(|row| has(row, name));
        let names: Vec<&str> = if is_known(wanted) { vec![wanted] } else { wanted.split(',').collect() };
        if let Some(name) = names.iter().find(|name| !is_known(name)) {
            let all = listed(rows.iter().map(|row| row.cell(0).text));
            return misuse(format!("--y: no row is named {}: there are {all}", quoted(name)));
        }
        rows.retain(|row| names.iter().any(|name| has(row, name)));
        Ok(rows)
    }

    /// The columns of `--by`, or else as few as tell the rows apart.
    fn labels(&self, header: &Record, rows: &[Record], options: &Options) -> Result<Vec<usize>> {
        let others = || (0..header.width()).filter(|column| !self.places.contains(column));
        let find = |name: &str| {
            let numbered = || others().find(|column| (column + 1).to_string() == name.trim());
            match others().find(|&column| same_name(&header.cell(column).name(), name)).or_else(numbered) {
                Some(column) => Ok(column),
                None => misuse(format!("--by: no column beside the series is named {}", quoted(name))),
            }
        };
        if !options.by.is_empty() {
            return options.by.iter().flat_map(|names| names.split(',')).map(find).collect();
        }
        let mut labels = Vec::new();
        for column in 0..self.places.start {
            let before = count_distinct(rows, &labels);
            labels.push(column);
            labels.truncate(labels.len() - usize::from(count_distinct(rows, &labels) == before));
        }
        Ok(labels)
    }
}

fn count_distinct(rows: &[Record], columns: &[usize]) -> usize {
    let names = |row| columns.iter().map(|&column| Record::cell(row, column).text).collect::<Vec<&str>>();
    rows.iter().map(names).collect::<HashSet<_>>().len()
}

fn are_distinct(rows: &[Record], columns: &[usize]) -> bool {
    count_distinct(rows, columns) == rows.len()
}

/// Under a header of names, a row is data like the rest.
fn has_names_above(sample: &Sample, row: usize, columns: &Range<usize>) -> bool {
    let filled = |above: usize| columns.clone().filter(|&at| !sample.cell(above, at).is_empty()).count();
    sample
        .content
        .iter()
        .take_while(|&&above| above < row)
        .last()
        .is_some_and(|&above| 2 * filled(above) > columns.len())
}

/// Whether no number below lies within the range of these places, as is not so of a row of data.
fn is_apart(sample: &Sample, places: &[f64], below: &[usize], columns: &Range<usize>) -> bool {
    let (first, last) = (places[0], places[places.len() - 1]);
    let mut numbers =
        below.iter().flat_map(|&row| columns.clone().filter_map(move |at| sample.cell(row, at).rough_number()));
    !numbers.any(|number| (first.min(last)..=first.max(last)).contains(&number))
}

/// Whether this row has many values in order, and the next few have not.
fn stands_out(sample: &Sample, row: usize, columns: &Range<usize>) -> bool {
    let is_ordered = |row: usize| sample.places(row, columns.start).is_some_and(|places| places.len() >= FEWEST_EVEN);
    let below = || sample.content.iter().copied().filter(|&other| other > row).take(COMPARED_ROWS);
    is_ordered(row) && below().next().is_some() && !below().any(is_ordered)
}

/// Whether this row holds the places of the numbers below it, and each row below starts with a name.
fn is_axis(sample: &Sample, header: usize, columns: &Range<usize>, options: &Options) -> bool {
    let Some(places) = sample.places(header, columns.start).filter(|_| columns.start > 0) else { return false };
    let below: Vec<usize> = sample.content.iter().copied().filter(|&row| row > header).collect();
    let holds = |column: usize| sample.content(&below, column, options).0;
    let (corner, kind) = (sample.cell(header, columns.start - 1).text, sample.cell(header, columns.start).content());
    let are_names = |column: usize| match holds(column) {
        Content::Text => true,
        content => content == Content::Numbers && is_identifier(sample.cell(header, column).text),
    };
    let has_dates = (0..columns.start).any(|column| matches!(holds(column), Content::Dates | Content::Times));
    let are_years = places.iter().all(|year| year.fract() == 0.0 && (1500.0..2500.0).contains(year))
        && places.windows(2).all(|pair| (pair[1] - pair[0]).abs() <= LONGEST_YEARS);
    let is_plain = !kind.has_numbers()
        || are_years
        || (places.len() >= FEWEST_EVEN && (is_even(&places) || corner.is_empty() || is_time(corner)))
        || (stands_out(sample, header, columns) && is_apart(sample, &places, &below, columns));
    let is_row_name =
        |name: &str| below.iter().any(|&row| (0..columns.start).any(|at| same_name(sample.cell(row, at).text, name)));
    is_plain
        && (0..columns.start).any(are_names)
        && !has_dates
        && columns.clone().all(|column| holds(column).has_numbers() || holds(column) == Content::Nothing)
        && !has_names_above(sample, header, columns)
        && options
            .y
            .as_deref()
            .is_none_or(|y| !y.split(',').any(|name| Cell::of_text(name).is_value_like()) || is_row_name(y))
}
