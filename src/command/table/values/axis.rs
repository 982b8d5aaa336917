//! Whether x is a number, a date or a time, on the way in and on the way out. What it writes, it reads back exactly.

use serde::{Deserialize, Serialize};

use super::clock::Face;
use super::date::{self, DAY, Quarters};
use super::number::{Decimal, exact};
use crate::command::failure::{Result, misuse, quoted};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Axis {
    Numbers,
    /// With `zoned`, the input gave offsets, and the output is marked as UTC. With `compact`, it wrote 20240105.
    Dates {
        zoned: bool,
        compact: bool,
    },
    Quarters(Quarters),
    Times(Face),
}

impl Axis {
    pub fn has_dates(self) -> bool {
        matches!(self, Self::Dates { .. } | Self::Quarters(_))
    }

    /// One column of x values is written alike: all as days, or all with times.
    pub fn writer(self, all: &[f64]) -> impl Fn(f64) -> String + use<> {
        let is_whole = |x: &f64| match self {
            Self::Numbers => false,
            Self::Times(_) => x % 60.0 == 0.0,
            _ => x % DAY == 0.0,
        };
        let are_whole = all.iter().all(is_whole);
        let are_quarters = matches!(self, Self::Quarters(form) if all.iter().all(|&x| form.write(x).is_some()));
        move |x| {
            let text = match self {
                Self::Numbers => None,
                Self::Times(face) => Some(face.write(x, !are_whole)),
                Self::Quarters(form) if are_quarters => form.write(x),
                Self::Dates { zoned: true, .. } => date::write(x, false).map(|text| text + "Z"),
                _ => date::write(x, are_whole),
            };
            // Seconds must not pass for a compact date.
            let seconds = || if self.has_dates() { format!("{x:e}") } else { exact(x) };
            text.unwrap_or_else(seconds)
        }
    }

    pub fn write(self, x: f64) -> String {
        self.writer(&[x])(x)
    }

    /// An x given to a flag: in the file's own form, or as a number.
    pub fn read(self, flag: &str, text: &str) -> Result<f64> {
        let (own, example) = match self {
            Self::Numbers => (None, "a finite number"),
            Self::Times(face) => (face.read(text.trim()), "a time such as 09:30"),
            _ => {
                let compact = matches!(self, Self::Dates { compact: true, .. });
                (date::read(text.trim(), compact), "a date such as 2024-01-31")
            }
        };
        let is_bad_date =
            matches!(self, Self::Dates { compact: true, .. }) && text.len() == 8 && date::is_compact(text);
        match own.or_else(|| Decimal::Point.parse(text.trim()).filter(|_| !is_bad_date)) {
            Some(x) => Ok(x),
            None => misuse(format!("{flag}: {} is not {example}", quoted(text))),
        }
    }

    pub fn read_all(self, flag: &str, texts: &[String]) -> Result<Vec<f64>> {
        texts.iter().map(|text| self.read(flag, text)).collect()
    }

    /// `FROM,TO`, in which an empty end is open.
    pub fn read_stretch(self, flag: &str, text: &str) -> Result<(f64, f64)> {
        let end = |text: &str, open: f64| if text.trim().is_empty() { Ok(open) } else { self.read(flag, text) };
        let [from, to] = text.split(',').collect::<Vec<_>>()[..] else {
            return misuse(format!("{flag}: {} is not of the form FROM,TO", quoted(text)));
        };
        match (end(from, f64::NEG_INFINITY)?, end(to, f64::INFINITY)?) {
            (from, to) if from <= to => Ok((from, to)),
            _ => misuse(format!("{flag}: {} ends before it starts", quoted(text))),
        }
    }
}
