//! The cells of the records at the top of a file, and which of its rows are data.

use super::delimiting::check_comma_is_a_delimiter;
use super::profile::is_even;
use crate::command::failure::Result;
use crate::command::table::Options;
use crate::command::table::source::delimiter::Delimiter;
use crate::command::table::source::record::Record;
use crate::command::table::values::cell::Cell;
use crate::command::table::values::content::{Content, is_bad_number};
use crate::command::table::values::date::Order;
use crate::command::table::values::names::is_time;
use crate::command::table::values::number::Decimal;

/// The most rows that show what each column holds.
const BODY_ROWS: usize = 400;
/// Fewer values than this in a row may be in order by chance.
const FEWEST_PLACES: usize = 3;

pub struct Sample<'a> {
    pub head: &'a [Record],
    pub delimiter: Delimiter,
    pub rows: Vec<Vec<Cell<'a>>>,
    /// The records that are not empty.
    pub content: Vec<usize>,
    comments: Vec<bool>,
}

impl<'a> Sample<'a> {
    pub fn new(head: &'a [Record], delimiter: Delimiter) -> Self {
        let rows: Vec<Vec<Cell>> = head.iter().map(|record| record.cells_by(delimiter)).collect();
        let content = (0..head.len()).filter(|&row| rows[row].iter().any(|cell| !cell.is_empty())).collect();
        let mut comments: Vec<bool> = head.iter().map(Record::is_comment).collect();
        // If nothing else has the form of data, then its rows all start with a name such as `#7a`.
        let has_form = |&row: &usize| {
            let values = rows[row].iter().filter(|cell| cell.content().has_values());
            !head[row].is_surely_comment() && values.take(2).count() == 2
        };
        if comments.contains(&true) && (0..head.len()).filter(|&row| !comments[row]).filter(has_form).nth(1).is_none() {
            let named: Vec<usize> = (0..head.len()).filter(|&row| comments[row]).filter(has_form).collect();
            named.iter().filter(|_| named.len() > 2).for_each(|&row| comments[row] = false);
        }
        Self { head, delimiter, content, rows, comments }
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'a> {
        self.rows[row].get(column).copied().unwrap_or_default()
    }

    pub fn is_comment(&self, row: usize) -> bool {
        self.comments[row]
    }

    pub fn filled(&self, row: usize) -> impl Iterator<Item = Cell<'a>> {
        self.rows[row].iter().copied().filter(|cell| !cell.is_empty())
    }

    /// The values of this row from the column `first` on, for as long as they are of one kind and only rise or only
    /// fall. `None` if they are too few to be the places on an axis, or other values follow them.
    pub fn places(&self, row: usize, first: usize) -> Option<Vec<f64>> {
        let (cells, kind) = (self.rows[row].get(first..)?, self.cell(row, first).content());
        let own = &cells[..cells.iter().take_while(|cell| cell.content() == kind).count()];
        let is_last = cells[own.len()..].iter().all(|cell| !cell.content().has_values());
        let in_order = |order: Order| {
            let places: Vec<f64> = own.iter().map(|cell| cell.rough_value(order)).collect::<Option<_>>()?;
            Some(places).filter(|own| own.is_sorted_by(|a, b| a < b) || own.is_sorted_by(|a, b| a > b))
        };
        (is_last && own.len() >= FEWEST_PLACES).then(|| in_order(Order::Mdy).or_else(|| in_order(Order::Dmy)))?
    }

    /// A header such as `depth,2010,2011,2012`, whose first name is in this column.
    fn is_named_by_places(&self, row: usize, column: usize) -> bool {
        let is_first =
            self.content.iter().take_while(|&&other| other < row).all(|&other| self.filled(other).count() < 3);
        is_first && self.places(row, column + 1).is_some_and(|places| is_even(&places))
    }

    /// Rows that are surely data: of those with two values, or else with one, the last half, which titles do not reach.
    pub fn body(&self) -> Vec<usize> {
        let holding = |least: usize| -> Vec<usize> {
            let holds = |row: usize| self.filled(row).filter(|cell| cell.is_value_like()).nth(least - 1).is_some();
            self.content.iter().copied().filter(|&row| !self.is_comment(row) && holds(row)).collect()
        };
        let (one, two) = (holding(1), holding(2));
        let rows = if two.len() >= 2 && 5 * two.len() >= one.len() { two } else { one };
        rows[rows.len() / 2..].iter().copied().step_by(1 + rows.len() / (2 * BODY_ROWS)).collect()
    }

    /// What a column holds in the `body` rows, or in any if it is empty there, and how many of them it fills.
    pub fn content(&self, body: &[usize], column: usize, options: &Options) -> (Content, usize) {
        let cells = |rows: &[usize]| -> Vec<Cell> {
            rows.iter().map(|&row| self.cell(row, column)).filter(|cell| !options.is_missing(cell.text)).collect()
        };
        let is_number = |cell: &Cell| cell.content() == Content::Numbers;
        let content = match Content::of_column(&cells(body)) {
            Content::Nothing if cells(&self.content).iter().any(is_number) => Content::Numbers,
            content => content,
        };
        (content, body.iter().filter(|&&row| !self.cell(row, column).is_empty()).count())
    }

    /// How many rows of content lie above the data, judged by the `key` columns. A row that is part value and part
    /// text is data, and so an error, unless a row of text alone follows it.
    pub fn rows_above(&self, key: &[(usize, Content)], width: usize, options: &Options) -> usize {
        let fits = |row: usize, &(column, content): &(usize, Content)| content.admits(self.cell(row, column));
        let is_text = |&row: &usize| {
            let cells = || key.iter().map(|key| self.cell(row, key.0));
            let is_value = |cell: Cell| cell.is_value_like() && is_bad_number(cell.text);
            let first = self.cell(row, key[0].0);
            match () {
                () if self.is_comment(row) => false,
                // Columns may be named by numbers.
                () if !first.is_value_like() && (is_time(first.text) || self.is_named_by_places(row, key[0].0)) => true,
                // A title such as `Station 12` falls into columns too.
                () if cells().any(is_value) || key.iter().any(|key| fits(row, key)) => {
                    (self.delimiter == Delimiter::Space && key[0].0 == 0 && !first.is_value_like())
                        || self.rows[row].len() > width && !fits(row, &key[0]) && !first.is_value_like()
                }
                () => cells().any(|cell| !options.is_missing(cell.text)) || cells().all(Cell::is_empty),
            }
        };
        let is_whole = |&row: &usize| !self.is_comment(row) && key.iter().all(|key| fits(row, key));
        let first = |test: &dyn Fn(&usize) -> bool| self.content.iter().position(test);
        let whole = first(&|row| is_whole(row) && self.rows[*row].len() == width).or_else(|| first(&is_whole));
        self.content[..whole.unwrap_or(self.content.len())].iter().rposition(is_text).map_or(0, |last| last + 1)
    }

    /// Whether the commas of rows without a header part columns, rather than decimals.
    pub fn has_comma_columns(&self, data: &[usize], has_title: bool, options: &Options) -> Result<bool> {
        let rows: Vec<Vec<&str>> =
            data.iter().map(|&row| self.rows[row].iter().map(|cell| cell.text).collect()).collect();
        let is_quoted = data.iter().any(|&row| self.head[row].text.contains('"'));
        match options.decimal {
            _ if is_quoted || rows.iter().all(|row| row.len() != 2) => Ok(true),
            Some(decimal) => Ok(decimal == Decimal::Point),
            None => check_comma_is_a_delimiter(&rows, has_title),
        }
    }
}
