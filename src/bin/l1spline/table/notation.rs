//! How a file writes its numbers and dates. Where a cell reads in two ways, the other cells decide; if they do not,
//! the user must.

use super::axis::Axis;
use super::cells::Delimiter;
use super::columns::Column;
use super::date::{self, Order, Written};
use super::layout::Layout;
use super::number::{Decimal, readings};
use super::records::is_comment;
use super::{Options, Record};
use crate::failure::{Failure, Result, fail, quoted};

#[derive(Debug)]
pub struct Notation {
    /// Either stays open until a cell settles it.
    decimal: Option<Decimal>,
    order: Option<Order>,
    /// The user gave the order, which lets short years and compact dates through.
    is_order_given: bool,
    pub axis: Axis,
}

impl Notation {
    pub fn infer(data: &[Record], layout: &Layout, options: &Options) -> Result<Self> {
        let rows: Vec<_> = data
            .iter()
            .filter(|record| !is_comment(&record.text))
            .map(|record| (record.line, layout.delimiter.cells(&record.text)))
            .collect();
        let cells = |column: &Column| {
            let cells = rows.iter().filter_map(|(line, row)| Some((*line, *row.get(column.index)?)));
            cells.filter(|cell| !options.is_missing(cell.1)).collect::<Vec<(u64, &str)>>()
        };
        let mut notation = Self {
            decimal: options.decimal,
            order: options.dates,
            is_order_given: options.dates.is_some(),
            axis: Axis::Numbers,
        };
        if let Some(x) = &layout.columns.x {
            let cells = cells(x);
            let dates: Vec<Written> =
                cells.iter().filter_map(|cell| Written::parse(cell.1, notation.is_order_given)).collect();
            if 2 * dates.len() > cells.len() {
                notation.axis = Axis::Dates { zoned: dates[0].has_zone };
                notation.order = notation.order.or_else(|| dates.iter().find_map(only_order));
                for (line, cell) in cells {
                    if let Err(failure @ Failure::Ambiguous(_)) = notation.x(cell) {
                        return Err(failure.at(x.place(line)));
                    }
                }
            }
        }

        let x = layout.columns.x.as_ref().filter(|_| notation.axis == Axis::Numbers);
        let columns: Vec<_> = x
            .into_iter()
            .chain([&layout.columns.y])
            .chain(&layout.columns.weights)
            .map(|column| (column, cells(column)))
            .collect();
        let only_reading = |cell: &(u64, &str)| match readings(cell.1) {
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            _ => None,
        };
        notation.decimal =
            notation.decimal.or_else(|| columns.iter().flat_map(|column| &column.1).find_map(only_reading));
        let mut guess = None;
        for (column, cells) in columns.iter().filter(|_| notation.decimal.is_none()) {
            let Some(&(line, cell)) =
                cells.iter().find(|cell| matches!(readings(cell.1), (Some(a), Some(b)) if a != b))
            else {
                continue;
            };
            // Thousands marks leave the smaller numbers bare, and a fixed three decimals do not.
            let has_bare = cells.iter().any(|cell| !cell.1.contains(['.', ',']));
            let mark = if cell.contains('.') { Decimal::Point } else { Decimal::Comma };
            let is_decimal = match layout.delimiter {
                Delimiter::Semicolon => mark == Decimal::Comma && !has_bare,
                _ => mark == Decimal::Point,
            };
            if !is_decimal || guess.replace(mark).is_some_and(|other| other != mark) {
                return Err(two_readings(cell).at(column.place(line)));
            }
        }
        Ok(Self { decimal: notation.decimal.or(guess), ..notation })
    }

    pub fn has_points(&self) -> bool {
        self.decimal == Some(Decimal::Point)
    }

    pub fn number(&mut self, cell: &str) -> Result<f64> {
        let Some(decimal) = self.decimal else {
            return match readings(cell) {
                (Some(point), Some(comma)) if point == comma => Ok(point),
                (Some(_), Some(_)) => Err(two_readings(cell)),
                (None, None) => Err(not_a_number(cell)),
                (point, _) => {
                    self.decimal = Some(if point.is_some() { Decimal::Point } else { Decimal::Comma });
                    self.number(cell)
                }
            };
        };
        decimal.parse(cell).ok_or_else(|| match readings(cell) {
            (None, None) => not_a_number(cell),
            _ => Failure::Message(format!(
                "{} has another decimal mark than the other cells, or than --decimal",
                quoted(cell)
            )),
        })
    }

    pub fn x(&mut self, cell: &str) -> Result<f64> {
        let Axis::Dates { zoned } = self.axis else { return self.number(cell) };
        let Some(written) = Written::parse(cell, self.is_order_given) else {
            return fail(format!("{} is not a date", quoted(cell)));
        };
        if written.has_zone != zoned {
            return fail(format!("{}: some times have a zone and others none", quoted(cell)));
        }
        if written.has_short_year() && !self.is_order_given {
            return fail(format!(
                "{} has a two-digit year, in one of three places: give --dates dmy, mdy or ymd",
                quoted(cell)
            ));
        }
        self.order = self.order.or_else(|| only_order(&written));
        let instant =
            match written.evident_order().filter(|&order| order != Order::Dmy || !self.is_order_given).or(self.order) {
                Some(order) => written.instant(order),
                None if written.instant(Order::Dmy) == written.instant(Order::Mdy) => written.instant(Order::Dmy),
                None => {
                    return Err(Failure::Ambiguous(format!(
                        "{} may have its day or its month first: give --dates dmy or --dates mdy",
                        quoted(cell)
                    )));
                }
            };
        instant.ok_or_else(|| {
            Failure::Message(format!(
                "{} is no day of the calendar, in the order of the other dates or of --dates",
                quoted(cell)
            ))
        })
    }
}

/// The order of day and month, if only one gives a date.
fn only_order(written: &Written) -> Option<Order> {
    match [Order::Dmy, Order::Mdy].map(|order| written.instant(order).map(|_| order)) {
        [Some(order), None] | [None, Some(order)] if written.evident_order().is_none() => Some(order),
        _ => None,
    }
}

fn not_a_number(cell: &str) -> Failure {
    let kind = if cell.parse::<f64>().is_ok() { "a finite number" } else { "a number" };
    let hint = if date::looks_like(cell) {
        "only x can be dates, and all of it"
    } else {
        "if it marks a missing value, name it with --missing"
    };
    Failure::Message(format!("{} is not {kind} ({hint})", quoted(cell)))
}

fn two_readings(cell: &str) -> Failure {
    let hint = "give --decimal point or --decimal comma";
    Failure::Ambiguous(format!("the mark in {} may be a decimal or a thousands mark: {hint}", quoted(cell)))
}
