//! Works out, from the top of a file, where its data starts and what its columns are called.

use super::delimiting::choose_delimiter;
use super::foreign::declared_missing;
use super::header::{HEADER_ROWS, Header};
use super::profile::Profile;
use super::sample::Sample;
use crate::command::failure::{Result, fail};
use crate::command::table::Options;
use crate::command::table::source::delimiter::Delimiter;
use crate::command::table::source::record::Record;
use crate::command::table::values::content::Content;
use crate::numeric::order::sort_by_number;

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
    /// The number that the text above the data gives as the mark of a missing value.
    pub declared_missing: Option<f64>,
}

/// The two fullest columns of values tell data from text.
fn key_columns(contents: &[(Content, usize)], rows: usize) -> Vec<(usize, Content)> {
    let mut columns: Vec<usize> = (0..contents.len()).filter(|&column| contents[column].0.has_values()).collect();
    sort_by_number(&mut columns, |&column| f64::from(4 * contents[column].1 < 3 * rows));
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
        data.retain(|&row| key.iter().any(|key| key.1.admits(sample.cell(row, key.0))));
        sample.check_is_plain(&header, &data, width, options)?;
        let Header { rows: header, names } = header;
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
            let is_placed = fits(&key[0]) || options.is_missing(sample.cell(row, key[0].0).text);
            key.iter().all(fits) || (is_placed && sample.rows[row].len() >= width)
        });
        let profile = |(index, content): (usize, &(Content, usize))| {
            let cells = data.iter().map(|&row| (head[row].line, sample.cell(row, index)));
            Profile::new(index, names.get(index).map(Vec::as_slice), content.0, cells, options)
        };
        let headers = titles
            .iter()
            .rev()
            .take(HEADER_ROWS)
            .map(|&row| sample.filled(row).map(|cell| cell.text.to_owned()).collect());
        let layout = Self {
            delimiter,
            preamble: below.first().copied().unwrap_or(start),
            titles: titles.iter().filter(|row| !header.contains(row)).count(),
            headers: headers.collect(),
            width: contents.len(),
            starts_with_text,
            declared_missing: declared_missing(&head[..start]),
        };
        Ok((layout, contents.iter().enumerate().map(profile).collect()))
    }
}
