//! The columns that x is made of: one, or a date and a time, or the parts of a calendar.

use std::borrow::Cow;

use super::profile::{Column, Profile};
use crate::command::failure::{Result, misuse, quoted};
use crate::command::table::values::cell::Cell;
use crate::command::table::values::content::Content;
use crate::command::table::values::date::{Written, month_number};
use crate::command::table::values::names;
use crate::numeric::order::sort_by_number;

/// In the order in which they are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Whole,
    Year,
    Quarter,
    Month,
    Day,
    Time,
    Hour,
    Minute,
    Second,
}

/// No parts mean the row number.
#[derive(Debug, Clone, Default)]
pub struct Abscissa(pub Vec<(Column, Part)>);

impl Part {
    fn has_name(self, name: &str) -> bool {
        let names: &[&str] = match self {
            Self::Year => &["year", "yr", "yy", "yyyy", "jahr", "année", "año", "ano"],
            Self::Quarter => &["quarter", "qtr", "q", "period"],
            Self::Month => &["month", "mon", "mo", "mm", "mn", "monat", "mois", "mes", "period"],
            Self::Day => &["day", "dy", "dd", "da", "tag", "jour", "dia", "día"],
            Self::Hour => &["hour", "hr", "hh", "stunde", "heure", "hora"],
            Self::Minute => &["minute", "min", "mm", "mn", "mi"],
            Self::Second => &["second", "sec", "ss"],
            Self::Whole | Self::Time => &[],
        };
        names.iter().any(|known| names::same_name(known, name))
    }

    fn can_be(self, profile: &Profile) -> bool {
        let all =
            |test: fn(&str) -> bool| !profile.cells.is_empty() && profile.cells.iter().all(|cell| test(cell.1.text));
        match self {
            Self::Whole => profile.content == Content::Dates || profile.has_compact_dates(),
            Self::Year => profile.is_whole_within(1000.0, 2999.0),
            Self::Quarter => {
                all(|cell| matches!(cell, "Q1" | "Q2" | "Q3" | "Q4"))
                    || (profile.is_whole_within(1.0, 4.0) && self.has_name(profile.name()))
            }
            Self::Month => profile.is_whole_within(1.0, 12.0) || all(|cell| month_number(cell).is_some()),
            Self::Day => profile.is_whole_within(1.0, 31.0),
            Self::Time => profile.content == Content::Times && !profile.has_durations(),
            Self::Hour => profile.is_whole_within(0.0, 24.0),
            Self::Minute | Self::Second => profile.is_whole_within(0.0, 60.0),
        }
    }

    fn next(self) -> &'static [Self] {
        match self {
            Self::Year => &[Self::Quarter, Self::Month],
            Self::Month => &[Self::Day],
            Self::Whole | Self::Day => &[Self::Time, Self::Hour],
            Self::Hour => &[Self::Minute],
            Self::Minute => &[Self::Second],
            Self::Quarter | Self::Time | Self::Second => &[],
        }
    }
}

/// Whether a column says when, more coarsely than a date does: a year, a month, a week, a day of the year.
pub fn is_calendar_part(profile: &Profile) -> bool {
    let others = ["week", "wk", "weekday", "dow", "doy", "yday", "dayofyear", "day_of_year", "day of year", "julian"];
    let parts = [Part::Year, Part::Quarter, Part::Month, Part::Day, Part::Hour];
    parts.iter().any(|part| part.has_name(profile.name()) && profile.name() != "mm" && part.can_be(profile))
        || (["minute", "second"].iter().chain(&others).any(|name| names::same_name(name, profile.name()))
            && profile.is_whole_within(0.0, 366.0))
}

impl Abscissa {
    pub fn of(profile: &Profile) -> Self {
        Self(vec![(profile.column.clone(), Part::Whole)])
    }

    /// The columns that the user listed, from the coarsest to the finest.
    pub fn listed(profiles: &[&Profile]) -> Result<Self> {
        let mut parts: Vec<(Column, Part)> = Vec::new();
        for profile in profiles {
            let choices = parts.last().map_or(&[Part::Whole, Part::Year][..], |last| last.1.next());
            match choices.iter().find(|part| profiles.len() == 1 || part.can_be(profile)) {
                Some(&part) => parts.push((profile.column.clone(), part)),
                None => {
                    let name = quoted(&profile.column.label());
                    return misuse(format!("--x: {name} does not fit a list such as date,time or year,month,day"));
                }
            }
        }
        Ok(Self(parts))
    }

    /// `first`, with the `free` columns that make a date or a year finer. Those have the right name, or come next
    /// while x still repeats.
    pub fn refined(first: &Profile, free: &[&Profile]) -> Self {
        let is_year = Part::Year.can_be(first) && (Part::Year.has_name(first.name()) || first.column.name.is_none());
        let is_day = |cell: &(u64, Cell)| {
            Written::parse(bare_date(cell.1.text), true).is_none_or(|date| !date.has_time && date.quarters.is_none())
        };
        let mut parts = match () {
            () if is_year => vec![(first, Part::Year)],
            () if Part::Whole.can_be(first) && first.cells.iter().all(is_day) => vec![(first, Part::Whole)],
            () => return Self::of(first),
        };
        loop {
            let (last, repeats) = (parts[parts.len() - 1], repeats(parts.iter().map(|part| part.0)));
            let follows = |profile: &Profile, part: Part| {
                let is_next = profile.column.index == last.0.column.index + 1;
                let is_named = part.has_name(profile.name());
                let is_wanted = match part {
                    Part::Time => is_next || repeats,
                    Part::Quarter | Part::Month if profile.content == Content::Text => is_named || is_next,
                    // A bare `hour` or `min` may be the measurement.
                    Part::Hour | Part::Minute | Part::Second if is_named => repeats || (is_next && last.1 > Part::Year),
                    _ => is_named || (is_next && repeats && !profile.has_header),
                };
                let is_used = parts.iter().any(|used| used.0.column.index == profile.column.index);
                // Something must be left to fit.
                let is_spare = !profile.content.has_numbers()
                    || is_named
                    || free
                        .iter()
                        .any(|other| other.column.index > profile.column.index && other.content.has_numbers());
                is_wanted && !is_used && is_spare && part.can_be(profile)
            };
            // Months are finer than quarters.
            let mut choices = last.1.next().to_vec();
            sort_by_number(&mut choices, |&part| f64::from(part == Part::Quarter));
            let found = |part: Part| Some((*free.iter().find(|profile| follows(profile, part))?, part));
            match choices.into_iter().find_map(found) {
                Some(next) => parts.push(next),
                None if parts.len() == 1 => return Self::of(first),
                None => return Self(parts.into_iter().map(|(profile, part)| (profile.column.clone(), part)).collect()),
            }
        }
    }

    pub fn uses(&self, index: usize) -> bool {
        self.0.iter().any(|part| part.0.index == index)
    }

    pub fn label(&self) -> String {
        let labels: Vec<String> = self.0.iter().map(|part| part.0.label()).collect();
        if labels.is_empty() { "row".to_owned() } else { labels.join(", ") }
    }

    /// The parts of a row as one text. `None` if one is missing.
    pub fn text<'a>(&self, cell: impl Fn(usize) -> Option<&'a str>) -> Option<Cow<'a, str>> {
        if let [(only, _)] = &self.0[..] {
            return cell(only.index).map(Cow::Borrowed);
        }
        let mut text = String::new();
        for (column, part) in &self.0 {
            let cell = cell(column.index)?;
            // pandas writes whole numbers as 2020.0 where a column has gaps.
            let whole = cell.strip_suffix(".0").unwrap_or(cell);
            text = match part {
                Part::Whole => bare_date(cell).to_owned(),
                Part::Year => whole.to_owned(),
                Part::Quarter => format!("{text}Q{}", whole.trim_start_matches('Q')),
                Part::Month | Part::Day => format!("{text}-{whole}"),
                Part::Time => format!("{text} {cell}"),
                Part::Hour => format!("{text} {whole}:00"),
                Part::Minute => format!("{}{whole:0>2}", &text[..text.len() - 2]),
                Part::Second => format!("{text}:{whole:0>2}"),
            };
        }
        Some(Cow::Owned(text))
    }
}

/// Spreadsheets write a day as its midnight.
fn bare_date(cell: &str) -> &str {
    [" 00:00:00", "T00:00:00", " 00:00", " 0:00"].iter().find_map(|time| cell.strip_suffix(time)).unwrap_or(cell)
}

/// Whether two rows in a row agree in all of these columns.
fn repeats<'a>(profiles: impl Iterator<Item = &'a Profile<'a>> + Clone) -> bool {
    let rows = profiles.clone().map(|profile| profile.cells.len()).min().unwrap_or(0);
    (1..rows).any(|row| profiles.clone().all(|profile| profile.cells[row].1.text == profile.cells[row - 1].1.text))
}
