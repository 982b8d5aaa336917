//! A cell, with the type that its source gave it. Only text is guessed at.

use std::borrow::Cow;

use jiff::civil::Date;

use super::clock::{Fields, Time};
use super::content::{Content, is_value_like};
use super::date::{Order, USUAL_FIRST_YEAR, Written, midnight};
use super::number::readings;
use super::unit::Quantity;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Kind {
    #[default]
    Text,
    /// Text from between quotes, in which a quote is doubled.
    Quoted,
    /// Text that is known to name something, whatever it looks like.
    Name,
    Number(f64),
    /// Its text is in ISO 8601.
    Date,
    /// A time of day, which may count on past midnight. Its text has hours, minutes and seconds.
    Time,
    /// This many seconds, written as a time is.
    Duration(f64),
    /// A formula with no stored value. Its text says where it is.
    Formula,
    /// It is empty, since the text on its left spreads over it.
    Merged,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Cell<'a> {
    pub text: &'a str,
    pub kind: Kind,
}

impl<'a> Cell<'a> {
    pub fn of_text(text: &'a str) -> Self {
        Self { text, kind: Kind::Text }
    }

    pub fn is_empty(self) -> bool {
        self.text.is_empty()
    }

    pub fn is_text(self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Quoted | Kind::Merged)
    }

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

    /// As the name of a column or a group.
    pub fn name(self) -> Cow<'a, str> {
        let has_quotes = self.kind == Kind::Quoted && self.text.contains('"');
        if has_quotes { self.text.replace("\"\"", "\"").into() } else { self.text.into() }
    }
}
