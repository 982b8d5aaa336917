//! How a file writes its numbers, dates and times. Where a cell reads in two ways, the other cells decide; if they do
//! not, the user must.

use super::columns::Columns;
use super::profile::Profile;
use crate::command::failure::{Failure, Result, fail, quoted};
use crate::command::table::Options;
use crate::command::table::source::delimiter::Delimiter;
use crate::command::table::values::axis::Axis;
use crate::command::table::values::cell::{Cell, Kind};
use crate::command::table::values::clock::{Days, Face, Fields, Time};
use crate::command::table::values::content::Content;
use crate::command::table::values::date::{self, Order, USUAL_FIRST_YEAR, Written};
use crate::command::table::values::names;
use crate::command::table::values::number::{Decimal, readings};
use crate::command::table::values::unit::{Quantity, Unit};

#[derive(Debug)]
pub struct Notation {
    /// Either stays open until a cell settles it.
    decimal: Option<Decimal>,
    order: Option<Order>,
    /// The user's order, which lets short years through.
    given_order: Option<Order>,
    /// Whether bare digits are dates.
    allows_compact: bool,
    /// The first of the hundred years that two-digit ones lie in, if the file has such.
    first_year: Option<i16>,
    /// x is years that are written as `2001/02`.
    has_fiscal_years: bool,
    /// x is dates that are written as milliseconds since 1970.
    pub has_milliseconds: bool,
    /// Of each column.
    pub units: Vec<Unit>,
    pub axis: Axis,
    /// For times of day that come in order.
    pub days: Option<Days>,
    /// Times such as 12:30 were read in one of two ways, without being told which.
    pub are_fields_guessed: bool,
}

impl Notation {
    pub fn infer(all: &[Profile], columns: &Columns, delimiter: Delimiter, options: &Options) -> Result<Self> {
        let mut notation = Self {
            decimal: options.decimal,
            order: options.dates,
            given_order: options.dates,
            allows_compact: options.dates.is_some() || columns.x.0.len() > 1,
            first_year: None,
            has_fiscal_years: false,
            has_milliseconds: false,
            units: vec![Unit::default(); all.len()],
            axis: Axis::Numbers,
            days: None,
            are_fields_guessed: false,
        };
        let x = columns.x.0.first().map(|part| &all[part.0.index]);
        match x {
            Some(x) if x.content == Content::Times => notation.infer_times(x, options.times),
            Some(x) if options.is_json && x.has_millisecond_dates() => {
                (notation.axis, notation.has_milliseconds) = (Axis::Dates { zoned: false, compact: false }, true);
            }
            Some(x) => notation.infer_dates(x, all, columns)?,
            None => {}
        }
        let others =
            columns.y.iter().filter(|_| !options.is_x_only).chain(&columns.weights).map(|column| &all[column.index]);
        let mut numbers = Vec::new();
        for one in x.filter(|_| notation.axis == Axis::Numbers).into_iter().chain(others) {
            let (places, cells): (Vec<(u64, Cell)>, Vec<Quantity>) =
                one.cells.iter().filter_map(|&cell| Some((cell, Quantity::parse(cell.1.text)?))).unzip();
            notation.units[one.column.index] = Unit::of(&cells, one.name(), x.is_some_and(|x| std::ptr::eq(x, one)));
            let texts = places.into_iter().zip(cells).filter(|(place, _)| place.1.is_text());
            numbers.push((one, texts.map(|(place, cell)| (place.0, cell.digits)).collect()));
        }
        if notation.decimal.is_none() {
            notation.decimal = infer_decimal(&numbers, delimiter)?;
        }
        Ok(notation)
    }

    /// More rows may show that 12:30 is minutes, that K is a thousand, or the century of a two-digit year.
    pub fn is_provisional(&self) -> bool {
        self.are_fields_guessed || self.first_year.is_some() || self.units.iter().any(|unit| unit.is_literal)
    }

    fn infer_times(&mut self, x: &Profile, given: Option<Fields>) {
        let times: Vec<Time> = x.cells.iter().filter_map(|cell| Time::parse(cell.1.text)).collect();
        let is_ambiguous = times.iter().any(Time::is_ambiguous);
        let counts_minutes =
            names::counts_minutes(x.name()).unwrap_or_else(|| times.iter().any(Time::suggests_minutes));
        let fields = given.unwrap_or(if is_ambiguous && counts_minutes { Fields::Ms } else { Fields::Hm });
        let face = Face {
            has_hours: fields == Fields::Hm,
            has_seconds: times.iter().any(Time::has_seconds),
            is_padded: times.iter().all(|time| time.is_padded),
            start: None,
        };
        let seconds: Vec<f64> = times.iter().map(|time| time.seconds(fields)).collect();
        self.days = Days::of(&seconds, face.turn()).filter(|_| !x.has_durations());
        (self.axis, self.are_fields_guessed) = (Axis::Times(face), is_ambiguous && given.is_none());
    }

    fn infer_dates<'a>(&mut self, x: &Profile<'a>, all: &[Profile<'a>], columns: &Columns) -> Result<()> {
        let on_line = |line: u64, column: usize| {
            let cells = &all[column].cells;
            cells.binary_search_by_key(&line, |cell| cell.0).ok().map(|row| cells[row].1.text)
        };
        // The rows of a transposed table share their lines, but its x is one column.
        let part =
            |line: u64, own: &'a str, at: usize| if at == x.column.index { Some(own) } else { on_line(line, at) };
        let texts: Vec<_> = (x.cells.iter())
            .filter_map(|&(line, own)| Some((line, columns.x.text(|at| part(line, own.text, at))?)))
            .collect();
        let dates: Vec<Written> =
            texts.iter().filter_map(|text| Written::parse(&text.1, self.allows_compact)).collect();
        if 2 * dates.len() <= texts.len() {
            return Ok(());
        }
        let is_fiscal = |date: &Written| date.fiscal_year().is_some();
        if dates.iter().all(is_fiscal) && dates.iter().any(|date| date.fiscal_year() != dates[0].fiscal_year()) {
            self.has_fiscal_years = true;
            return Ok(());
        }
        let starts_compact = |cell: &(u64, Cell)| cell.1.text.get(..8).is_some_and(date::is_compact);
        let plain = Axis::Dates { zoned: dates[0].has_zone, compact: x.cells.iter().any(starts_compact) };
        self.axis = dates[0].quarters.map_or(plain, Axis::Quarters);
        self.order = self.order.or_else(|| dates.iter().find_map(only_order));
        let short_year = |date: &Written| date.short_year(date.evident_order(self.given_order).or(self.order)?);
        self.first_year = short_year(&dates[0]).map(|_| date::first_year(dates.iter().filter_map(short_year)));
        let is_same_month = |pair: &[(u64, Cell)]| {
            let (this, next) = (pair[0].1.text, pair[1].1.text);
            this != next && this.get(..3) == next.get(..3)
        };
        if dates[0].is_short_month && self.given_order.is_none() && x.cells.windows(2).any(is_same_month) {
            let doubt =
                format!("{} may be a day without its year: if it is a month, give --dates mdy", quoted(&texts[0].1));
            return Err(Failure::Message(doubt).at(x.column.place(texts[0].0)));
        }
        for (line, text) in texts {
            if let Err(failure @ Failure::Ambiguous(_)) = self.x(x.column.index, Cell::of_text(&text)) {
                return Err(failure.at(x.column.place(line)));
            }
        }
        Ok(())
    }

    pub fn has_points(&self) -> bool {
        self.decimal == Some(Decimal::Point)
    }

    pub fn number(&mut self, column: usize, cell: Cell) -> Result<f64> {
        match cell.kind {
            Kind::Number(number) | Kind::Duration(number) if number.is_finite() => match &self.units[column].label {
                unit if unit.is_empty() || number == 0.0 => Ok(number),
                unit => fail(format!("{} is not in {}: a column must have one unit", quoted(cell.text), quoted(unit))),
            },
            Kind::Formula => Err(uncalculated(cell)),
            _ => self.number_in_text(column, cell.text),
        }
    }

    fn number_in_text(&mut self, column: usize, cell: &str) -> Result<f64> {
        if self.units[column].label.is_empty()
            && let Some(number) = self.decimal.and_then(|decimal| decimal.parse(cell))
        {
            return Ok(number);
        }
        let quantity = Quantity::parse(cell).ok_or_else(|| not_a_number(cell))?;
        let decimal = match (self.decimal, readings(quantity.digits)) {
            (Some(decimal), _) => decimal,
            (None, (Some(point), Some(comma))) if point == comma => Decimal::Point,
            (None, (Some(_), Some(_))) => return Err(two_readings(cell)),
            (None, (point, _)) => *self.decimal.insert(if point.is_some() { Decimal::Point } else { Decimal::Comma }),
        };
        let Some(number) = decimal.parse(quantity.digits) else {
            return fail(format!("{} has another decimal mark than the other cells, or than --decimal", quoted(cell)));
        };
        match (self.units[column].convert(&quantity, number), &self.units[column].label) {
            (Some(number), _) if number.is_finite() => Ok(number),
            (Some(_), _) => fail(format!("{} is not a finite number", quoted(cell))),
            (None, unit) if unit.is_empty() => {
                fail(format!("{} is not a number like the other cells, which have no unit", quoted(cell)))
            }
            (None, unit) => fail(format!("{} is not in {}: a column must have one unit", quoted(cell), quoted(unit))),
        }
    }

    pub fn x(&mut self, column: usize, cell: Cell) -> Result<f64> {
        let is_not = |kind: &str| Failure::Message(format!("{} is not {kind}", quoted(cell.text)));
        match self.axis {
            _ if cell.kind == Kind::Formula => Err(uncalculated(cell)),
            _ if self.has_fiscal_years => (Written::parse(cell.text, false).and_then(|date| date.fiscal_year()))
                .map(f64::from)
                .ok_or_else(|| is_not("a year such as 2001/02")),
            _ if self.has_milliseconds => Ok(self.number(column, cell)? / 1e3),
            Axis::Numbers => self.number(column, cell),
            Axis::Times(face) => face.read(cell.text).ok_or_else(|| is_not("a time")),
            Axis::Dates { zoned, .. } => self.date(cell.text, zoned),
            Axis::Quarters(_) => self.date(cell.text, false),
        }
    }

    fn date(&mut self, cell: &str, zoned: bool) -> Result<f64> {
        let Some(written) = Written::parse(cell, self.allows_compact) else {
            return fail(format!("{} is not a date", quoted(cell)));
        };
        if written.has_zone != zoned {
            return fail(format!("{}: some times have a zone and others none", quoted(cell)));
        }
        if written.has_short_year() && self.given_order.is_none() {
            return fail(format!(
                "{} has a two-digit year, in one of three places: give --dates dmy, mdy or ymd",
                quoted(cell)
            ));
        }
        self.order = self.order.or_else(|| only_order(&written));
        let first_year = self.first_year.unwrap_or(USUAL_FIRST_YEAR);
        let order = match written.evident_order(self.given_order).or(self.order) {
            Some(order) => order,
            None if written.on_the_clock(Order::Dmy, first_year) == written.on_the_clock(Order::Mdy, first_year) => {
                Order::Dmy
            }
            None => {
                return Err(Failure::Ambiguous(format!(
                    "{} may have its day or its month first: give --dates dmy or --dates mdy",
                    quoted(cell)
                )));
            }
        };
        written.instant(order, first_year).ok_or_else(|| {
            let no_day = "is no day of the calendar, in the order of the other dates or of --dates";
            let fault = written.zone_fault(order, first_year).unwrap_or(no_day.to_owned());
            Failure::Message(format!("{} {fault}", quoted(cell)))
        })
    }
}

/// The order of day and month, if only one gives a date.
fn only_order(written: &Written) -> Option<Order> {
    match [Order::Dmy, Order::Mdy].map(|order| written.on_the_clock(order, USUAL_FIRST_YEAR).map(|_| order)) {
        [Some(order), None] | [None, Some(order)] if written.evident_order(None).is_none() => Some(order),
        _ => None,
    }
}

/// From the line and digits of each cell in the columns of numbers.
fn infer_decimal(columns: &[(&Profile, Vec<(u64, &str)>)], delimiter: Delimiter) -> Result<Option<Decimal>> {
    let only_reading = |cell: &(u64, &str)| match readings(cell.1) {
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        _ => None,
    };
    if let Some(decimal) = columns.iter().flat_map(|column| &column.1).find_map(only_reading) {
        return Ok(Some(decimal));
    }
    let mut guess = None;
    for (profile, cells) in columns {
        let is_ambiguous = |cell: &&(u64, &str)| matches!(readings(cell.1), (Some(a), Some(b)) if a != b);
        let Some(&(line, cell)) = cells.iter().find(is_ambiguous) else { continue };
        // Thousands marks leave the smaller numbers bare, and a fixed three decimals do not.
        let has_bare = cells.iter().any(|cell| !cell.1.contains(['.', ',']));
        let mark = if cell.contains('.') { Decimal::Point } else { Decimal::Comma };
        let is_sterling_or_dollars = profile.cells[0].1.text.starts_with(['$', '£']);
        let decimal = match delimiter {
            _ if is_sterling_or_dollars && mark == Decimal::Comma => Some(Decimal::Point),
            Delimiter::Semicolon => Some(mark).filter(|&mark| mark == Decimal::Comma && !has_bare),
            _ => Some(mark).filter(|&mark| mark == Decimal::Point),
        };
        if decimal.is_none() || guess.is_some_and(|other| Some(other) != decimal) {
            return Err(two_readings(cell).at(profile.column.place(line)));
        }
        guess = decimal;
    }
    Ok(guess)
}

fn not_a_number(cell: &str) -> Failure {
    let kind = if cell.parse::<f64>().is_ok() { "a finite number" } else { "a number" };
    let hint = match Content::of_text(cell) {
        Content::Dates | Content::Times => "only x can be dates or times, and all of it",
        _ if cell.starts_with(['<', '>', '≤', '≥']) => "it is a limit: put a value in its place, or none",
        _ if cell.contains(|c: char| c.is_ascii_digit()) && !cell.starts_with('#') => "correct the cell, or empty it",
        _ => "if it marks a missing value, name it with --missing",
    };
    Failure::Message(format!("{} is not {kind} ({hint})", quoted(cell)))
}

fn uncalculated(formula: Cell) -> Failure {
    let advice = "open the workbook in a spreadsheet program and save it, so that its formulas are calculated";
    Failure::Message(format!("the formula in {} has no stored value: {advice}", formula.text))
}

fn two_readings(cell: &str) -> Failure {
    let hint = "give --decimal point or --decimal comma";
    Failure::Ambiguous(format!("the mark in {} may be a decimal or a thousands mark: {hint}", quoted(cell)))
}
