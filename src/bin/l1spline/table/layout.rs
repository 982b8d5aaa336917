//! Works out, from the top of a file, what parts its cells, where its data starts, and which columns to read.

use clap::ValueEnum;

use super::cells::Delimiter;
use super::records::is_comment;
use super::{Options, Record, date, number};
use crate::failure::{Failure, Result, fail, quoted};

#[derive(Debug, Clone)]
pub struct Column {
    pub index: usize,
    pub name: Option<String>,
}

impl Column {
    pub fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| format!("column {}", self.index + 1))
    }

    pub fn place(&self, line: u64) -> String {
        let name = self.name.as_deref().map_or(String::new(), |name| format!(" ({})", quoted(name)));
        format!("line {line}, column {}{name}", self.index + 1)
    }
}

#[derive(Debug)]
pub struct Layout {
    pub delimiter: Delimiter,
    /// The records above the data, and how many of them are neither header, comment nor empty.
    pub preamble: usize,
    pub titles: usize,
    pub width: usize,
    /// No x column means the row number.
    pub x: Option<Column>,
    pub y: Column,
    pub weights: Option<Column>,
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

    /// The first row of data, and the header above it. A row that is part value and part text is data, and so an
    /// error, unless a row of text alone follows it.
    fn start_and_header(&self, values: &[usize], width: usize, options: &Options) -> (usize, Option<usize>) {
        let key = &values[..values.len().min(2)];
        let count = |row: usize, test: &dyn Fn(&str) -> bool| {
            key.iter().filter(|&&column| test(self.cell(row, column))).count()
        };
        let is_text = |row: usize| match count(row, &|cell| is_value(cell) || cell.parse::<f64>().is_ok()) {
            0 => {
                count(row, &|cell| options.is_missing(cell)) < key.len()
                    || self.rows[row]
                        .iter()
                        .all(|cell| !is_value(cell) && (cell.is_empty() || !options.is_missing(cell)))
            }
            _ => self.delimiter == Delimiter::Space && !is_value_like(self.cell(row, 0)) && values[0] == 0,
        };
        let whole =
            self.content.iter().position(|&row| count(row, &is_value) == key.len()).unwrap_or(self.content.len());
        let above = self.content[..whole].iter().rposition(|&row| is_text(row)).map_or(0, |last| last + 1);
        let start = self.content.get(above).copied().unwrap_or(self.rows.len());

        let filled = |row: usize| self.rows[row].iter().filter(|cell| !cell.is_empty()).count();
        let texts =
            self.content[..above].iter().rev().copied().take_while(|&row| is_text(row) && filled(row) >= width.min(2));
        let texts: Vec<usize> = texts.collect();
        // A row of units may stand under the names.
        let holds = |row: usize, name: &str| self.rows[row].iter().any(|cell| same_name(cell, name));
        let named = texts
            .iter()
            .copied()
            .find(|&row| [&options.y, &options.x].into_iter().flatten().any(|name| holds(row, name)));
        let is_units = |row: usize| self.rows[row].iter().all(|cell| cell.is_empty() || cell.starts_with(['[', '(']));
        let comment = (0..start).rev().find(|&row| is_comment(&self.head[row].text));
        (start, named.or(texts.iter().copied().find(|&row| !is_units(row))).or(comment))
    }

    fn names(&self, header: usize, width: usize) -> Option<Vec<String>> {
        let text = &self.head[header].text;
        let bare = text.trim_start().trim_start_matches('#');
        let mut names = self.delimiter.cells(if is_comment(text) { bare } else { text });
        if self.delimiter == Delimiter::Space && names.len() != width {
            names = bare.split("  ").map(str::trim).filter(|name| !name.is_empty()).collect();
        }
        // R gives its column of quoted row names no header.
        if names.len() + 1 == width
            && text.starts_with('"')
            && self.head[self.content[self.content.len() - 1]].text.starts_with('"')
        {
            names.insert(0, "");
        }
        let is_loose = self.delimiter == Delimiter::Space || is_comment(text);
        (!is_loose || names.len() == width).then(|| names.iter().map(|name| name.replace("\"\"", "\"")).collect())
    }
}

fn same_name(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

fn find_column(flag: &str, wanted: &str, names: &[String], width: usize) -> Result<usize> {
    let matching =
        |same: &dyn Fn(&str) -> bool| (0..names.len()).filter(|&index| same(&names[index])).collect::<Vec<_>>();
    let exact = matching(&|name| name == wanted);
    match (
        &if exact.is_empty() { matching(&|name| same_name(name, wanted)) } else { exact }[..],
        wanted.parse::<usize>(),
    ) {
        (&[index], _) => Ok(index),
        (&[first, second, ..], _) => fail(format!(
            "{flag}: columns {} and {} are both named {}: give a number",
            first + 1,
            second + 1,
            quoted(wanted)
        )),
        (_, Ok(number)) if (1..=width).contains(&number) => Ok(number - 1),
        (_, Ok(number)) => fail(format!("{flag}: there is no column {number}: they count from 1 to {width}")),
        _ if names.is_empty() => fail(format!("{flag}: no header names a column {}: give its number", quoted(wanted))),
        _ => {
            let known: Vec<String> = names.iter().take(20).map(|name| quoted(name)).collect();
            fail(format!("{flag}: no column is named {}: there are {}", quoted(wanted), known.join(", ")))
        }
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
        let tally = |column: usize, test: &dyn Fn(&str) -> bool| {
            body.iter().filter(|&&row| test(sample.cell(row, column))).count()
        };
        let given = |column: usize| tally(column, &|cell| !options.is_missing(cell));
        let ever_valued = |column: usize| sample.content.iter().any(|&row| is_value(sample.cell(row, column)));
        let is_valued = |&column: &usize| {
            if given(column) == 0 { ever_valued(column) } else { 2 * tally(column, &is_value_like) >= given(column) }
        };
        let mut values: Vec<usize> = (0..width).filter(is_valued).collect();
        if values.is_empty() {
            return fail("no column holds numbers");
        }

        let (start, header) = sample.start_and_header(&values, width, options);
        let names = header.and_then(|header| sample.names(header, width)).unwrap_or_default();
        let titles =
            sample.content.iter().filter(|&&row| row < start && (names.is_empty() || Some(row) != header)).count();
        if delimiter == Delimiter::Comma && options.delimiter.is_none() && names.len() < 2 {
            let rows: Vec<_> =
                sample.content.iter().filter(|&&row| row >= start).map(|&row| sample.rows[row].clone()).collect();
            let is_delimiter = match options.decimal {
                Some(decimal) => {
                    decimal == number::Decimal::Point
                        || width > 2
                        || head.iter().any(|record| record.text.contains('"'))
                }
                None => rows.is_empty() || check_comma_is_a_delimiter(&rows, titles > 0 || !names.is_empty())?,
            };
            if !is_delimiter {
                return Self::infer(head, &Options { delimiter: Some(Delimiter::Semicolon), ..options.clone() });
            }
        }

        let width = if names.len() > 1 { names.len() } else { width };
        let find = |flag: &str, wanted: &Option<String>| {
            wanted.as_deref().map(|wanted| find_column(flag, wanted, &names, width)).transpose()
        };
        let named = |name: &str| names.iter().position(|known| same_name(known, name));
        let by_row = options.x.as_deref().is_some_and(|x| same_name(x, "row")) && named("row").is_none();
        let (x, y, weights) = (
            if by_row { None } else { find("--x", &options.x)? },
            find("--y", &options.y)?,
            find("--weights", &options.weights)?,
        );
        // pandas writes its index first, under an empty name.
        if values.len() > 2 && names.first().is_some_and(String::is_empty) {
            values.retain(|&column| column > 0);
        }
        let (usual_x, usual_y) = named("x")
            .zip(named("y"))
            .filter(|pair| ![x, y, weights].contains(&Some(pair.0)) && ![x, y, weights].contains(&Some(pair.1)))
            .unzip();
        let (x, y) = if by_row { (None, y.or(usual_y)) } else { (x.or(usual_x), y.or(usual_y)) };
        values.retain(|&column| ![x, y, weights].contains(&Some(column)));
        let mut free = values.into_iter();
        let x = if by_row || (y.is_none() && free.len() < 2) { x } else { x.or_else(|| free.next()) };
        let Some(y) = y.or_else(|| free.next()) else {
            return fail("no other column holds numbers: choose one with --y");
        };

        let column = |index: usize| Column { index, name: names.get(index).filter(|name| !name.is_empty()).cloned() };
        let is_unused =
            |&index: &usize| index != y && Some(index) != weights && (given(index) > 0 || column(index).name.is_some());
        if let Some(other) = (0..width).find(is_unused).filter(|_| x.is_none() && !by_row) {
            let (row, hint) =
                (start.min(head.len() - 1), "to fit the other column against its row number, give --x row");
            return fail(format!(
                "{}: {} is not a number or a date: {hint}",
                column(other).place(head[row].line),
                quoted(sample.cell(row, other))
            ));
        }
        Ok(Self {
            delimiter,
            preamble: start,
            titles,
            width,
            x: x.map(column),
            y: column(y),
            weights: weights.map(column),
        })
    }
}
