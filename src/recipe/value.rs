//! The value of an option, and its conversion to what the option needs.

use super::parse_length;
use crate::error::{Error, Result, check_parameter, short};

/// What [`Settings::with`](super::Settings::with) takes: a `bool`, a number, a word, a list of numbers, a pair of
/// numbers or a list of pairs. Each converts with `From`.
#[derive(Debug, Clone, PartialEq)]
pub struct Value(pub(super) Kind);

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Kind {
    Flag(bool),
    Number(f64),
    Word(String),
    Numbers(Vec<f64>),
    Pairs(Vec<(f64, f64)>),
}

macro_rules! conversions {
    ($($source:ty => $convert:expr),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self($convert(value))
            }
        }
    )*};
}

conversions!(
    bool => Kind::Flag,
    f64 => Kind::Number,
    i32 => |count| Kind::Number(f64::from(count)),
    u64 => |count| Kind::Number(count as f64),
    usize => |count| Kind::Number(count as f64),
    String => Kind::Word,
    &str => |word| Kind::Word(str::to_owned(word)),
    Vec<f64> => Kind::Numbers,
    &[f64] => |numbers| Kind::Numbers(<[f64]>::to_vec(numbers)),
    (f64, f64) => |pair| Kind::Pairs(vec![pair]),
    Vec<(f64, f64)> => Kind::Pairs
);

/// A value with the name of its option, for the error if it is of the wrong kind.
pub(super) struct Named(pub &'static str, pub Kind);

impl Named {
    fn wrong<R>(&self, wanted: &str) -> Result<R> {
        Err(Error::invalid(self.0, format!("it takes {wanted}")))
    }

    pub fn flag(&self) -> Result<bool> {
        if let Kind::Flag(flag) = self.1 { Ok(flag) } else { self.wrong("true or false") }
    }

    pub fn number(&self) -> Result<f64> {
        if let Kind::Number(number) = self.1 { Ok(number) } else { self.wrong("a number") }
    }

    pub fn count(&self) -> Result<usize> {
        let count = self.number()?;
        check_parameter(self.0, count, count >= 0.0 && count.fract() == 0.0, "a whole number")
            .map(|count| count as usize)
    }

    /// A number counts as its text, so that a window may be given as 5.
    pub fn word(&self) -> Result<String> {
        match &self.1 {
            Kind::Word(word) => Ok(word.clone()),
            Kind::Number(number) => Ok(short(number)),
            _ => self.wrong("a word"),
        }
    }

    /// A positive number, or a time such as `15min`.
    pub fn length(&self) -> Result<f64> {
        parse_length(self.0, &self.word()?)
    }

    pub fn pairs(&self) -> Result<Vec<(f64, f64)>> {
        if let Kind::Pairs(pairs) = &self.1 { Ok(pairs.clone()) } else { self.wrong("pairs of numbers") }
    }

    /// Pairs whose ends are in order.
    pub fn intervals(&self) -> Result<Vec<(f64, f64)>> {
        let pairs = self.pairs()?;
        if pairs.iter().all(|(from, to)| from <= to) { Ok(pairs) } else { self.wrong("two ends that are in order") }
    }

    pub fn interval(&self) -> Result<(f64, f64)> {
        if let [only] = self.intervals()?[..] { Ok(only) } else { self.wrong("one pair of numbers") }
    }
}
