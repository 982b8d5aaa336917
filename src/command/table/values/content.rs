//! What a cell holds, and what a column of cells does.

use jiff::civil::Date;

use super::cell::{Cell, Kind};
use super::clock::{Fields, Time};
use super::date::{self, Order, USUAL_FIRST_YEAR, Written, midnight};
use super::number::readings;
use super::unit::{Quantity, are_mixed_tenors};

/// A column with more units than this holds names, such as 1st, 2nd, 3rd and 4th.
const MOST_UNITS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Numbers,
    /// Numbers with a unit.
    Quantities,
    Dates,
    Times,
    Text,
    Nothing,
}

impl Content {
    pub fn of_text(cell: &str) -> Self {
        match cell {
            "" => Self::Nothing,
            _ if !cell.bytes().any(|byte| byte.is_ascii_digit()) => Self::Text,
            _ if readings(cell) != (None, None) => Self::Numbers,
            _ if date::looks_like(cell) => Self::Dates,
            _ if Time::parse(cell).is_some() => Self::Times,
            _ if Quantity::parse(cell).is_some_and(|quantity| !is_label(&quantity)) => Self::Quantities,
            _ => Self::Text,
        }
    }

    /// Of cells that are not missing. Bad values count as numbers, so that they are reported, not passed over.
    pub fn of_column(cells: &[Cell]) -> Self {
        let kinds: Vec<Self> = cells.iter().map(|cell| cell.content()).collect();
        let count = |wanted: Self| kinds.iter().filter(|&&kind| kind == wanted).count();
        let is_most = |count: usize| 2 * count >= cells.len();
        let bad =
            cells.iter().zip(&kinds).filter(|(cell, kind)| **kind == Self::Text && is_bad_number(cell.text)).count();
        match cells {
            [] => Self::Nothing,
            _ if is_most(count(Self::Dates)) => Self::Dates,
            _ if is_most(count(Self::Times)) => Self::Times,
            _ if is_most(count(Self::Numbers) + bad) && count(Self::Numbers) >= count(Self::Quantities) => {
                Self::Numbers
            }
            _ if is_most(count(Self::Numbers) + count(Self::Quantities) + bad) && are_measured(cells) => {
                Self::Quantities
            }
            _ => Self::Text,
        }
    }

    pub fn has_values(self) -> bool {
        !matches!(self, Self::Text | Self::Nothing)
    }

    pub fn has_numbers(self) -> bool {
        matches!(self, Self::Numbers | Self::Quantities)
    }

    /// Whether the cell is a value of a column with this content. `400 nm` above plain numbers is a name.
    pub fn admits(self, cell: Cell) -> bool {
        match (self, cell.content()) {
            (Self::Quantities, Self::Numbers) => true,
            (Self::Quantities, Self::Text) => Quantity::parse(cell.text).is_some(),
            (Self::Numbers, Self::Quantities) => {
                Quantity::parse(cell.text).is_some_and(|cell| cell.base().0.is_empty())
            }
            (content, found) => content == found,
        }
    }
}

impl Cell<'_> {
    /// A formula counts as a number, so that its column is reported, not passed over.
    pub fn content(self) -> Content {
        match self.kind {
            Kind::Text | Kind::Quoted | Kind::Merged => Content::of_text(self.text),
            Kind::Name => Content::Text,
            Kind::Number(_) | Kind::Formula => Content::Numbers,
            Kind::Date => Content::Dates,
            Kind::Time | Kind::Duration(_) => Content::Times,
        }
    }

    /// Whether it is meant as a value, even if it is a bad one.
    pub fn is_value_like(self) -> bool {
        if self.is_text() { is_value_like(self.text) } else { self.kind != Kind::Name }
    }

    /// With either decimal mark and no unit, which is near enough to tell the part that its row or column plays.
    pub fn rough_number(self) -> Option<f64> {
        match self.kind {
            Kind::Number(number) => Some(number),
            Kind::Text | Kind::Quoted => self.text.parse().ok().or_else(|| {
                let (point, comma) = readings(Quantity::parse(self.text)?.digits);
                point.or(comma)
            }),
            _ => None,
        }
    }

    /// The same for dates and times too. The `order` is for a date that does not show its own.
    pub fn rough_value(self, order: Order) -> Option<f64> {
        match self.content() {
            Content::Dates => {
                let date = Written::parse(self.text, false)?;
                let year = date.fiscal_year().and_then(|year| Some(midnight(Date::new(year, 1, 1).ok()?)));
                year.or_else(|| date.on_the_clock(date.evident_order(None).unwrap_or(order), USUAL_FIRST_YEAR))
            }
            Content::Times => Some(Time::parse(self.text)?.seconds(Fields::Hm)),
            content => self.rough_number().filter(|_| content.has_numbers()),
        }
    }
}

/// `Run 3`, unlike `pH 7.1` and `USD 4`.
fn is_label(cell: &Quantity) -> bool {
    cell.before.contains(char::is_alphabetic) && !cell.has_currency() && !cell.digits.contains(['.', ','])
}

/// `1A` and `2B` are names; `1.5m` and `2 ft` are measurements, if mixed ones.
fn are_measured(cells: &[Cell]) -> bool {
    let quantities: Vec<Quantity> = cells.iter().filter_map(|cell| Quantity::parse(cell.text)).collect();
    let mut units: Vec<String> = quantities.iter().map(|cell| cell.base().0).collect();
    units.sort_unstable();
    units.dedup();
    // Beside mM, a bare M is molar.
    units.drain(..usize::from(units == ["", "M"]));
    let is_code = |cell: &Quantity| {
        !cell.is_spaced && !cell.digits.contains(['.', ',']) && cell.unit().bytes().all(|b| b.is_ascii_alphabetic())
    };
    let has_decimals = quantities.iter().any(|cell| cell.digits.contains(['.', ',']));
    units.len() == 1
        || has_decimals
        || are_mixed_tenors(&quantities)
        || (units.len() <= MOST_UNITS && !quantities.iter().all(is_code))
}

/// `1.2.3`, `<0.5` or `inf`: meant as a number, but none.
pub fn is_bad_number(cell: &str) -> bool {
    let is_numeric = |letter: char| letter.is_ascii_digit() || "+-−.,eE<>≤≥ ".contains(letter);
    let is_code =
        cell.matches('-').count() > 1 || cell.split('-').filter(|part| part.parse::<u64>().is_ok()).count() > 1;
    cell.parse::<f64>().is_ok()
        || (cell.chars().all(is_numeric)
            && !cell.starts_with(['e', 'E'])
            && !is_code
            && cell.contains(|c: char| c.is_ascii_digit()))
}

/// A cell that is meant as a value, even if it is a bad one.
pub fn is_value_like(cell: &str) -> bool {
    let start = cell.trim_start_matches(['-', '+', '−', '.', '$', '€', '£', '(', '<', '>']);
    start.starts_with(|c: char| c.is_ascii_digit()) || Content::of_text(cell).has_values() || is_bad_number(cell)
}

/// Whether the text starts with what a spreadsheet writes for a formula that failed.
pub fn is_spreadsheet_error(text: &str) -> bool {
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"].iter().any(|error| text.starts_with(error))
}
