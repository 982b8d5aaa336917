//! A cell, with the type that its source gave it. Only text is guessed at.

use std::borrow::Cow;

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

    /// As the name of a column or a group.
    pub fn name(self) -> Cow<'a, str> {
        let has_quotes = self.kind == Kind::Quoted && self.text.contains('"');
        if has_quotes { self.text.replace("\"\"", "\"").into() } else { self.text.into() }
    }
}
