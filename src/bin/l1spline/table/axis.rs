//! Whether x is a number or a date, on the way in and on the way out.

use super::date::{self, DAY, Written};
use super::number::{Decimal, exact};
use crate::failure::{Result, fail, quoted};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Numbers,
    /// With `zoned`, the input gave offsets, and the output is marked as UTC.
    Dates {
        zoned: bool,
    },
}

impl Axis {
    /// One column of x values is written all as days, or all with times.
    pub fn writer(self, all: &[f64]) -> impl Fn(f64) -> String + use<> {
        let are_days = self != Self::Numbers && all.iter().all(|x| x % DAY == 0.0);
        move |x| match self {
            Self::Numbers => exact(x),
            Self::Dates { zoned: false } => date::format(x, are_days),
            Self::Dates { zoned: true } => date::format(x, false) + "Z",
        }
    }

    pub fn write(self, x: f64) -> String {
        self.writer(&[x])(x)
    }

    /// An x given to a flag: a number, or on an axis of dates a date whose order is evident.
    pub fn read(self, flag: &str, text: &str) -> Result<f64> {
        let as_date =
            || Written::parse(text.trim(), false).and_then(|written| written.instant(written.evident_order()?));
        match (self, Decimal::Point.parse(text.trim()), as_date()) {
            (_, Some(x), _) | (Self::Dates { .. }, _, Some(x)) => Ok(x),
            (Self::Numbers, ..) => fail(format!("{flag}: {} is not a finite number", quoted(text))),
            _ => fail(format!("{flag}: {} is not a date such as 2024-01-31", quoted(text))),
        }
    }

    pub fn read_all(self, flag: &str, texts: &[String]) -> Result<Vec<f64>> {
        texts.iter().map(|text| self.read(flag, text)).collect()
    }
}
