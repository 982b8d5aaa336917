//! Works out, from the top of a file, what parts its cells and where its data starts.

use clap::ValueEnum;

use super::cells::Delimiter;
use super::columns::{Columns, Content, same_name};
use super::records::is_comment;
use super::{Options, Record, date, number};
use crate::failure::{Failure, Result, fail, quoted};

#[derive(Debug)]
pub struct Layout {
    pub delimiter: Delimiter,
    /// The records above the data, and how many of them are neither header, comment nor empty.
    pub preamble: usize,
    pub titles: usize,
    pub width: usize,
    pub columns: Columns,
}

fn is_value(cell: &str) -> bool {
    number::readings(cell) != (None, None) || date::looks_like(cell)
}

/// A cell that is meant as a value, even if it is a bad one.
fn is_value_like(cell: &str) -> bool {
    let start = cell.trim_start_matches(['-', '+', '−', '.', '$', '€', '£', '(', '<', '>']);
    start.starts_with(|c: char| c.is_ascii_digit()) || is_value(cell) || cell.parse::<f64>().is_ok()
}

fn choose_delimiter(head: &[Record]) -> Delimiter {
    let declared = head.first().and_then(|first| first.text.trim_matches('"').strip_prefix("sep="));
    let score = |delimiter: &&Delimiter| {
        let (mut values, mut others) = (0, 0);
        for record in head.iter().rev().filter(|record| !is_comment(&record.text)).step_by(1 + head.len() / 64) {
            let cells = delimiter.cells(&record.text);
            let found = cells.iter().filter(|cell| is_value(cell)).count();
            values += found.min(2);
            others += cells.iter().filter(|cell| is_value_like(cell)).count() - found;
        }
        (std::cmp::Reverse(values), others)
    };
    let best = || Delimiter::value_variants().iter().min_by_key(score).copied().unwrap_or(Delimiter::Comma);
    declared.and_then(|mark| Delimiter::from_str(mark, true).ok()).unwrap_or_else(best)
}

/// `12,5` is two whole numbers or one with a decimal comma.
fn check_comma_is_a_delimiter(rows: &[Vec<&str>], has_title: bool) -> Result<bool> {
    let whole = |cell: &str| cell.parse::<i64>().ok();
    let is_pair = |row: &Vec<&str>| match row[..] {
        [first] => first.is_empty() || whole(first).is_some(),
        [first, second] => {
            whole(first).is_some() && !second.is_empty() && second.bytes().all(|byte| byte.is_ascii_digit())
        }
        _ => false,
    };
    let firsts: Vec<i64> = rows.iter().filter_map(|row| whole(row[0])).collect();
    let is_ordered = firsts.is_sorted_by(|a, b| a < b) || firsts.is_sorted_by(|a, b| a > b);
    if !rows.iter().all(is_pair) || (is_ordered && !has_title) {
        return Ok(true);
    }
    if has_title && rows.iter().any(|row| row.get(1).is_some_and(|second| second.len() > 1 && second.starts_with('0')))
    {
        return Ok(false);
    }
    let example = quoted(&rows.iter().find(|row| row.len() == 2).unwrap_or(&rows[0]).join(","));
    Err(Failure::Ambiguous(format!(
        "{example} may be two columns or one decimal: give --delimiter comma or --decimal comma"
    )))
}

/// The cells of the records at the top of a file.
struct Sample<'a> {
    head: &'a [Record],
    delimiter: Delimiter,
    rows: Vec<Vec<&'a str>>,
    /// The records that are neither comments nor empty.
    content: Vec<usize>,
}

impl<'a> Sample<'a> {
    fn new(head: &'a [Record], delimiter: Delimiter) -> Self {
        let rows: Vec<_> = head.iter().map(|record| delimiter.cells(&record.text)).collect();
        let has_content = |&row: &usize| !is_comment(&head[row].text) && rows[row].iter().any(|cell| !cell.is_empty());
        Self { head, delimiter, content: (0..head.len()).filter(has_content).collect(), rows }
    }

    fn cell(&self, row: usize, column: usize) -> &'a str {
        self.rows[row].get(column).copied().unwrap_or("")
    }

    /// The last half of the rows that hold any value, which titles do not reach.
    fn body(&self) -> Vec<usize> {
        let rows: Vec<usize> =
            self.content.iter().copied().filter(|&row| self.rows[row].iter().any(|cell| is_value_like(cell))).collect();
        rows[rows.len() / 2..].to_vec()
    }

    /// What a column holds in the `body` rows. Bad values count as numbers, so that they are reported, not passed over.
    fn content(&self, body: &[usize], column: usize, options: &Options) -> Content {
        let cells: Vec<&str> =
            body.iter().map(|&row| self.cell(row, column)).filter(|cell| !options.is_missing(cell)).collect();
        let mostly = |test: fn(&str) -> bool| 2 * cells.iter().filter(|cell| test(cell)).count() >= cells.len();
        match cells[..] {
            [] if self.content.iter().any(|&row| is_value(self.cell(row, column))) => Content::Numbers,
            [] => Content::Nothing,
            _ if mostly(date::looks_like) => Content::Dates,
            _ if mostly(is_value_like) => Content::Numbers,
            _ => Content::Text,
        }
    }

    /// How many rows of content lie above the data, judged by the `key` columns. A row that is part value and part
    /// text is data, and so an error, unless a row of text alone follows it.
    fn rows_above(&self, key: &[usize], options: &Options) -> usize {
        let is_whole = |&row: &usize| key.iter().all(|&column| is_value(self.cell(row, column)));
        let is_text = |&row: &usize| {
            let cells = || key.iter().map(|&column| self.cell(row, column));
            if cells().any(|cell| is_value(cell) || cell.parse::<f64>().is_ok()) {
                // A title such as `Station 12` falls into columns too.
                return self.delimiter == Delimiter::Space && key[0] == 0 && !is_value_like(self.cell(row, 0));
            }
            cells().any(|cell| !options.is_missing(cell)) || cells().all(str::is_empty)
        };
        let whole = self.content.iter().position(is_whole).unwrap_or(self.content.len());
        self.content[..whole].iter().rposition(is_text).map_or(0, |last| last + 1)
    }

    /// The last full row of text above the data that is no row of units, or else the last comment.
    fn header(&self, above: usize, start: usize, width: usize, options: &Options) -> Option<usize> {
        let could_be = |row: &usize| self.rows[*row].iter().filter(|cell| !cell.is_empty()).count() >= width.min(2);
        let nearest = || self.content[..above].iter().rev().copied().take(3).filter(could_be);
        let wanted = || [&options.x, &options.y].into_iter().flatten().filter(|name| !is_value(name));
        let has_wanted = |&row: &usize| wanted().any(|name| self.rows[row].iter().any(|cell| same_name(cell, name)));
        let is_unit = |cell: &&str| cell.is_empty() || *cell == "-" || cell.starts_with(['[', '(']);
        (nearest().find(has_wanted))
            .or_else(|| nearest().find(|&row| !self.rows[row].iter().all(is_unit)))
            .or_else(|| (0..start).rev().find(|&row| is_comment(&self.head[row].text)))
    }

    /// Whether the commas of rows without a header part columns, rather than decimals.
    fn has_comma_columns(&self, above: usize, has_title: bool, options: &Options) -> Result<bool> {
        let rows: Vec<_> = self.content[above..].iter().map(|&row| self.rows[row].clone()).collect();
        let is_quoted = self.content[above..].iter().any(|&row| self.head[row].text.contains('"'));
        match options.decimal {
            _ if is_quoted || rows.iter().all(|row| row.len() != 2) => Ok(true),
            Some(decimal) => Ok(decimal == number::Decimal::Point),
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

impl Layout {
    pub fn infer(head: &[Record], options: &Options) -> Result<Self> {
        let delimiter = options.delimiter.unwrap_or_else(|| choose_delimiter(head));
        let sample = Sample::new(head, delimiter);
        let body = sample.body();
        let mut widths: Vec<usize> = body.iter().map(|&row| sample.rows[row].len()).collect();
        widths.sort_unstable();
        let Some(&width) = widths.get(widths.len() / 2) else { return fail("it holds no rows of numbers") };
        let mut contents: Vec<Content> = (0..width).map(|column| sample.content(&body, column, options)).collect();
        let has_values = |&column: &usize| matches!(contents[column], Content::Numbers | Content::Dates);
        let key: Vec<usize> = (0..width).filter(has_values).take(2).collect();
        if key.is_empty() {
            return fail("no column holds numbers");
        }

        let above = sample.rows_above(&key, options);
        let start = sample.content.get(above).copied().unwrap_or(head.len());
        let header = sample.header(above, start, width, options);
        let names = header.and_then(|header| sample.names(header, width)).unwrap_or_default();
        let titles = sample.content[..above].iter().filter(|&&row| names.is_empty() || Some(row) != header).count();
        let is_in_doubt = delimiter == Delimiter::Comma && options.delimiter.is_none() && names.len() < 2;
        if is_in_doubt && !sample.has_comma_columns(above, above > 0, options)? {
            return Self::infer(head, &Options { delimiter: Some(Delimiter::Semicolon), ..options.clone() });
        }
        if names.len() > 1 {
            contents.resize(names.len(), Content::Nothing);
        }
        let columns = Columns::choose(&names, &contents, options)?;
        Ok(Self { delimiter, preamble: start, titles, width: contents.len(), columns })
    }
}
