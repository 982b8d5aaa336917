//! Works out, from the top of a file, where its data starts and what its columns are called.

use super::delimiting::{check_comma_is_a_delimiter, choose_delimiter};
use super::profile::Profile;
use crate::failure::{Result, fail};
use crate::table::Options;
use crate::table::text::cells::Delimiter;
use crate::table::text::records::{Record, is_comment, is_surely_comment};
use crate::table::values::content::{Content, is_bad_number, is_value_like};
use crate::table::values::names::{is_time, is_unit_or_type, same_name};
use crate::table::values::number::Decimal;

/// The names are in one of this many rows above the data.
const HEADER_ROWS: usize = 5;
/// The most rows that show what each column holds.
const BODY_ROWS: usize = 400;

#[derive(Debug)]
pub struct Layout {
    pub delimiter: Delimiter,
    /// The records above the data, and how many of them are neither header, comment nor empty.
    pub preamble: usize,
    pub titles: usize,
    /// The filled cells of each row of text just above the data, which may come again further down.
    pub headers: Vec<Vec<String>>,
    pub width: usize,
    /// The first column is text, so that a row of data may start with `#`.
    pub starts_with_text: bool,
}

/// The cells of the records at the top of a file.
struct Sample<'a> {
    head: &'a [Record],
    delimiter: Delimiter,
    rows: Vec<Vec<&'a str>>,
    /// The records that are not empty.
    content: Vec<usize>,
    comments: Vec<bool>,
}

impl<'a> Sample<'a> {
    fn new(head: &'a [Record], delimiter: Delimiter) -> Self {
        let rows: Vec<Vec<&str>> = head.iter().map(|record| delimiter.cells(&record.text)).collect();
        let content = (0..head.len()).filter(|&row| rows[row].iter().any(|cell| !cell.is_empty())).collect();
        let mut comments: Vec<bool> = head.iter().map(|record| is_comment(&record.text)).collect();
        // If nothing else has the form of data, then its rows all start with a name such as `#7a`.
        let has_form = |&row: &usize| {
            let values = rows[row].iter().filter(|cell| Content::of_cell(cell).has_values());
            !is_surely_comment(&head[row].text) && values.take(2).count() == 2
        };
        if comments.contains(&true) && (0..head.len()).filter(|&row| !comments[row]).filter(has_form).nth(1).is_none() {
            let named: Vec<usize> = (0..head.len()).filter(|&row| comments[row]).filter(has_form).collect();
            named.iter().filter(|_| named.len() > 2).for_each(|&row| comments[row] = false);
        }
        Self { head, delimiter, content, rows, comments }
    }

    fn cell(&self, row: usize, column: usize) -> &'a str {
        self.rows[row].get(column).copied().unwrap_or("")
    }

    fn is_comment(&self, row: usize) -> bool {
        self.comments[row]
    }

    fn filled(&self, row: usize) -> impl Iterator<Item = &'a str> {
        self.rows[row].iter().copied().filter(|cell| !cell.is_empty())
    }

    /// Rows that are surely data: of those with two values, or else with one, the last half, which titles do not reach.
    fn body(&self) -> Vec<usize> {
        let holding = |least: usize| -> Vec<usize> {
            let holds = |row: usize| self.filled(row).filter(|cell| is_value_like(cell)).nth(least - 1).is_some();
            self.content.iter().copied().filter(|&row| !self.is_comment(row) && holds(row)).collect()
        };
        let (one, two) = (holding(1), holding(2));
        let rows = if two.len() >= 2 && 5 * two.len() >= one.len() { two } else { one };
        rows[rows.len() / 2..].iter().copied().step_by(1 + rows.len() / (2 * BODY_ROWS)).collect()
    }

    /// What a column holds in the `body` rows, or in any if it is empty there, and how many of them it fills.
    fn content(&self, body: &[usize], column: usize, options: &Options) -> (Content, usize) {
        let cells = |rows: &[usize]| -> Vec<&str> {
            rows.iter().map(|&row| self.cell(row, column)).filter(|cell| !options.is_missing(cell)).collect()
        };
        let is_number = |cell: &&str| Content::of_cell(cell) == Content::Numbers;
        let content = match Content::of_column(&cells(body)) {
            Content::Nothing if cells(&self.content).iter().any(is_number) => Content::Numbers,
            content => content,
        };
        (content, body.iter().filter(|&&row| !self.cell(row, column).is_empty()).count())
    }

    /// How many rows of content lie above the data, judged by the `key` columns. A row that is part value and part
    /// text is data, and so an error, unless a row of text alone follows it.
    fn rows_above(&self, key: &[(usize, Content)], width: usize, options: &Options) -> usize {
        let fits = |row: usize, &(column, content): &(usize, Content)| content.admits(self.cell(row, column));
        let is_text = |&row: &usize| {
            let cells = || key.iter().map(|key| self.cell(row, key.0));
            let is_value = |cell: &str| cell.parse::<f64>().is_ok() || is_bad_number(cell);
            let first = self.cell(row, key[0].0);
            match () {
                () if self.is_comment(row) => false,
                // Columns may be named by numbers.
                () if is_time(first) && !is_value_like(first) => true,
                // A title such as `Station 12` falls into columns too.
                () if cells().any(is_value) || key.iter().any(|key| fits(row, key)) => {
                    (self.delimiter == Delimiter::Space && key[0].0 == 0 && !is_value_like(first))
                        || self.rows[row].len() > width && !fits(row, &key[0]) && !is_value_like(first)
                }
                () => cells().any(|cell| !options.is_missing(cell)) || cells().all(str::is_empty),
            }
        };
        let is_whole = |&row: &usize| !self.is_comment(row) && key.iter().all(|key| fits(row, key));
        let first = |test: &dyn Fn(&usize) -> bool| self.content.iter().position(test);
        let whole = first(&|row| is_whole(row) && self.rows[*row].len() == width).or_else(|| first(&is_whole));
        self.content[..whole.unwrap_or(self.content.len())].iter().rposition(is_text).map_or(0, |last| last + 1)
    }

    /// Of the `titles`, the last full row that is no row of units or types; or else the last comment before `start`.
    fn header(&self, titles: &[usize], start: usize, width: usize, options: &Options) -> Option<usize> {
        let could_be = |row: &usize| self.filled(*row).count() >= width.min(2);
        // A setting such as `Peak, 5.2` is no header, and ends the search for one.
        let is_setting = |&row: &usize| {
            Some(&row) != titles.last()
                && self.filled(row).count() == 2
                && self.filled(row).any(|cell| cell.parse::<f64>().is_ok())
        };
        let nearest =
            || titles.iter().rev().copied().take(HEADER_ROWS).take_while(|row| !is_setting(row)).filter(could_be);
        let wanted = || [&options.x, &options.y].into_iter().flatten().filter(|name| !is_value_like(name));
        let has_wanted = |&row: &usize| wanted().any(|name| self.filled(row).any(|cell| same_name(cell, name)));
        let is_units = |&row: &usize| {
            let (units, all) =
                (self.filled(row).filter(|cell| is_unit_or_type(cell)).count(), self.filled(row).count());
            let is_bracketed = self.filled(row).all(|cell| cell == "-" || cell.starts_with(['[', '(']));
            let is_above =
                |other: usize| other < row && self.rows[other].len() >= width && self.filled(other).count() >= all;
            is_bracketed || (2 * units > all && nearest().any(is_above))
        };
        let comments = || (0..start).rev().filter(|&row| self.is_comment(row));
        let is_named = |&row: &usize| {
            self.names(row, width)
                .is_some_and(|names| 2 * names.iter().filter(|name| is_unit_or_type(name)).count() <= names.len())
        };
        (nearest().find(has_wanted).or_else(|| nearest().find(|row| !is_units(row))))
            .or_else(|| comments().take(2).find(is_named))
            .or_else(|| comments().next())
    }

    /// Whether the commas of rows without a header part columns, rather than decimals.
    fn has_comma_columns(&self, data: &[usize], has_title: bool, options: &Options) -> Result<bool> {
        let rows: Vec<&[&str]> = data.iter().map(|&row| &self.rows[row][..]).collect();
        let is_quoted = data.iter().any(|&row| self.head[row].text.contains('"'));
        match options.decimal {
            _ if is_quoted || rows.iter().all(|row| row.len() != 2) => Ok(true),
            Some(decimal) => Ok(decimal == Decimal::Point),
            None => check_comma_is_a_delimiter(&rows, has_title),
        }
    }

    fn names(&self, header: usize, width: usize) -> Option<Vec<String>> {
        let text = &self.head[header].text;
        let bare = text.trim_start().trim_start_matches('#');
        let mut names = self.delimiter.cells(if is_comment(text) { bare } else { text });
        // R gives its column of quoted row names no header.
        if names.len() + 1 == width
            && text.starts_with('"')
            && self.head[self.content[self.content.len() - 1]].text.starts_with('"')
        {
            names.insert(0, "");
        }
        if self.delimiter == Delimiter::Space && names.len() != width {
            names = bare.split("  ").map(str::trim).filter(|name| !name.is_empty()).collect();
        }
        let is_loose = self.delimiter == Delimiter::Space || is_comment(text);
        (!is_loose || names.len() == width).then(|| names.iter().map(|name| name.replace("\"\"", "\"")).collect())
    }
}

/// The two fullest columns of values tell data from text.
fn key_columns(contents: &[(Content, usize)], rows: usize) -> Vec<(usize, Content)> {
    let mut columns: Vec<usize> = (0..contents.len()).filter(|&column| contents[column].0.has_values()).collect();
    columns.sort_by_key(|&column| 4 * contents[column].1 < 3 * rows);
    columns.truncate(2);
    columns.sort_unstable();
    columns.into_iter().map(|column| (column, contents[column].0)).collect()
}

impl Layout {
    /// Also gives each column's cells in the rows of data.
    pub fn infer<'a>(head: &'a [Record], options: &Options) -> Result<(Self, Vec<Profile<'a>>)> {
        let delimiter = options.delimiter.unwrap_or_else(|| choose_delimiter(head));
        let sample = Sample::new(head, delimiter);
        let body = sample.body();
        let mut widths: Vec<usize> = body.iter().map(|&row| sample.rows[row].len()).collect();
        widths.sort_unstable();
        let Some(&width) = widths.get(widths.len() / 2) else { return fail("it holds no rows of numbers") };
        let mut contents: Vec<_> = (0..width).map(|column| sample.content(&body, column, options)).collect();
        let key = key_columns(&contents, body.len());
        if key.is_empty() {
            return fail("no column holds numbers");
        }

        let (above, below) = sample.content.split_at(sample.rows_above(&key, width, options));
        let starts_with_text = contents[0].0 == Content::Text;
        let is_data = |&row: &usize| {
            let has_form =
                || sample.rows[row].len() == width && key.iter().all(|key| key.1.admits(sample.cell(row, key.0)));
            !sample.is_comment(row) || (starts_with_text && has_form())
        };
        let mut data: Vec<usize> = below.iter().copied().filter(is_data).collect();
        let start = data.first().copied().unwrap_or(head.len());
        let titles: Vec<usize> = above.iter().copied().filter(|&row| !sample.is_comment(row)).collect();
        let header = sample.header(&titles, start, width, options);
        let names = header.and_then(|header| sample.names(header, width)).unwrap_or_default();
        data.retain(|&row| key.iter().any(|key| key.1.admits(sample.cell(row, key.0))));
        let is_in_doubt = delimiter == Delimiter::Comma && options.delimiter.is_none() && names.len() < 2;
        if is_in_doubt && !sample.has_comma_columns(&data, !titles.is_empty(), options)? {
            return Self::infer(head, &Options { delimiter: Some(Delimiter::Semicolon), ..options.clone() });
        }
        if names.len() > 1 {
            contents.resize(names.len(), (Content::Nothing, 0));
        }
        // Totals and footers have no say in what a column is like.
        data.retain(|&row| {
            let fits = |key: &(usize, Content)| key.1.admits(sample.cell(row, key.0));
            let is_placed = fits(&key[0]) || options.is_missing(sample.cell(row, key[0].0));
            key.iter().all(fits) || (is_placed && sample.rows[row].len() >= width)
        });
        let profile = |(index, content): (usize, &(Content, usize))| {
            let cells = data.iter().map(|&row| (head[row].line, sample.cell(row, index)));
            Profile::new(index, names.get(index), content.0, cells, options)
        };
        let headers = titles.iter().rev().take(HEADER_ROWS).map(|&row| sample.filled(row).map(str::to_owned).collect());
        let layout = Self {
            delimiter,
            preamble: start,
            titles: titles.iter().filter(|&&row| names.is_empty() || Some(row) != header).count(),
            headers: headers.collect(),
            width: contents.len(),
            starts_with_text,
        };
        Ok((layout, contents.iter().enumerate().map(profile).collect()))
    }
}
