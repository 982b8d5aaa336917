//! Dates, timestamps and quarters. As x they are seconds since 1970; one without a zone counts as UTC.

use clap::ValueEnum;
use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::Pieces;
use serde::{Deserialize, Serialize};

pub use super::clock::DAY;
use super::clock::{Fields, Time};
use super::number::split_fraction;
use super::zone::Zone;

/// Two-digit years run from this one, as in POSIX, unless the other rows of a file say otherwise.
pub const USUAL_FIRST_YEAR: i16 = 1969;
const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// Web servers' logs, C's `ctime`, Twitter's, and SDMX's months.
const OTHER_FORMS: [&str; 4] = ["%d/%b/%Y:%H:%M:%S %z", "%a %b %e %H:%M:%S %Y", "%a %b %d %H:%M:%S %z %Y", "%YM%m"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Order {
    Dmy,
    Mdy,
    Ymd,
}

/// How a file writes its quarters: `2020Q1`, `2020-Q1`, `Q1 2020`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Quarters {
    year_first: bool,
    separator: Option<char>,
}

/// A cell's parts, before the order of day and month is settled.
#[derive(Debug, Clone)]
pub struct Written {
    /// The three fields as written, and how many digits each has; zero for a month's name.
    fields: [(i16, usize); 3],
    is_dotted: bool,
    seconds: f64,
    pub has_zone: bool,
    pub has_time: bool,
    pub quarters: Option<Quarters>,
    /// `Jan-24`, which is read as a month and year, but might be a month and day.
    pub is_short_month: bool,
    /// One that `seconds` does not allow for yet.
    zone: Option<Zone>,
}

pub fn looks_like(cell: &str) -> bool {
    Written::parse(cell, false).is_some()
}

/// 20240105, with or without hours, minutes and seconds.
pub fn is_compact(cell: &str) -> bool {
    matches!(cell.len(), 8 | 10 | 12 | 14) && cell.bytes().all(|byte| byte.is_ascii_digit())
}

fn named(word: &str, names: &[&str]) -> Option<i16> {
    let starts = |name: &str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    (1..).zip(names).find(|name| word.len() >= 3 && starts(name.1)).map(|name| name.0)
}

pub fn month_number(word: &str) -> Option<i16> {
    named(word, &MONTHS)
}

impl Written {
    /// With `compact`, bare digits are a date too.
    pub fn parse(cell: &str, compact: bool) -> Option<Self> {
        if cell.len() < 5 || !cell.bytes().any(|byte| byte.is_ascii_digit()) {
            return None;
        }
        if cell.bytes().all(|byte| byte.is_ascii_digit()) {
            let time = if cell.len() > 8 { "T" } else { "" };
            return (compact && is_compact(cell)).then(|| Self::iso(&[&cell[..8], time, &cell[8..]].concat()))?;
        }
        let read = |text: &str| {
            (Self::iso(text).or_else(|| Self::quarter(text)).or_else(|| Self::loose(text, compact)))
                .or_else(|| Self::other_form(text))
        };
        read(cell).or_else(|| {
            let (rest, zone) = Zone::split(cell)?;
            // An offset is more exact than a name beside it.
            read(&rest).map(|own| if own.has_zone { own } else { Self { has_zone: true, zone: Some(zone), ..own } })
        })
    }

    fn of_day(year: i16, month: i8, day: i8) -> Self {
        let fields = [(year, 4), (month.into(), 2), (day.into(), 2)];
        Self {
            fields,
            is_dotted: false,
            seconds: 0.0,
            has_zone: false,
            has_time: false,
            quarters: None,
            is_short_month: false,
            zone: None,
        }
    }

    fn of_jiff(date: Date, time: Option<jiff::civil::Time>, offset: Option<jiff::tz::Offset>) -> Self {
        let since_midnight = |time: jiff::civil::Time| {
            let minutes = 60.0 * f64::from(time.hour()) + f64::from(time.minute());
            60.0 * minutes + (f64::from(time.second()) + f64::from(time.subsec_nanosecond()) / 1e9)
        };
        Self {
            seconds: time.map_or(0.0, since_midnight) - offset.map_or(0.0, |offset| offset.seconds().into()),
            has_zone: offset.is_some(),
            has_time: time.is_some(),
            ..Self::of_day(date.year(), date.month(), date.day())
        }
    }

    fn iso(cell: &str) -> Option<Self> {
        // jiff would take a leap second for the one before it and a number beside a date for its hour, and would leave
        // a zone in brackets unapplied.
        let is_safe = !cell.contains(":60") && !cell.ends_with(']') && (!cell.contains(' ') || cell.contains(':'));
        let pieces = cell.starts_with(|c: char| is_safe && c.is_ascii_digit()).then(|| Pieces::parse(cell).ok())??;
        Some(Self::of_jiff(pieces.date(), pieces.time(), pieces.to_numeric_offset()))
    }

    fn other_form(cell: &str) -> Option<Self> {
        if cell.contains("-W") {
            let day = |text: &str| Date::strptime("%G-W%V-%u", text).ok();
            return Some(Self::of_jiff(day(cell).or_else(|| day(&format!("{cell}-1")))?, None, None));
        }
        let forms = OTHER_FORMS.iter().filter(|_| cell.bytes().any(|byte| byte.is_ascii_alphabetic()));
        let parts = { forms }.find_map(|form| BrokenDownTime::parse(form, cell).ok())?;
        let date = Date::new(parts.year().filter(|&year| year >= 1000)?, parts.month()?, parts.day().unwrap_or(1));
        Some(Self::of_jiff(date.ok()?, parts.hour().and_then(|_| parts.to_time().ok()), parts.offset()))
    }

    fn quarter(cell: &str) -> Option<Self> {
        let letters: Vec<char> = cell.chars().take(8).collect();
        let (year, quarter, year_first, separator) = match letters[..] {
            [a, b, c, d, 'Q' | 'q', quarter] => ([a, b, c, d], quarter, true, None),
            [a, b, c, d, mark, 'Q' | 'q', quarter] => ([a, b, c, d], quarter, true, Some(mark)),
            ['Q' | 'q', quarter, a, b, c, d] | [quarter, 'Q', a, b, c, d] => ([a, b, c, d], quarter, false, None),
            ['Q' | 'q', quarter, mark, a, b, c, d] => ([a, b, c, d], quarter, false, Some(mark)),
            _ => return None,
        };
        let year = year.iter().try_fold(0, |year, digit| Some(10 * year + digit.to_digit(10)? as i16))?;
        let month = 3 * quarter.to_digit(10).filter(|quarter| (1..=4).contains(quarter))? as i8 - 2;
        let quarters = Some(Quarters { year_first, separator });
        separator.is_none_or(|mark| " -/:_.".contains(mark)).then(|| Self { quarters, ..Self::of_day(year, month, 1) })
    }

    /// Day, month and year in any order, with a time or without.
    fn loose(cell: &str, compact: bool) -> Option<Self> {
        let time_start = cell.find(':').map(|colon| cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let (date, time) = cell.split_at(time_start.unwrap_or(cell.len()));
        let date = if time.is_empty() { date } else { date.strip_suffix(['T', 't', ' ', '_'])? };
        let time = if time.is_empty() { None } else { Some(Time::parse(time).filter(Time::is_of_day)?) };
        let is_field = |word: &&str| !word.is_empty() && *word != "at" && named(word, &WEEKDAYS).is_none();
        let mut words: Vec<&str> = date.split(['-', '/', '.', ' ', ',']).filter(is_field).collect();
        if compact && date.len() == 8 && is_compact(date) {
            words = vec![&date[..4], &date[4..6], &date[6..]];
        }
        let field = |word: &str| {
            let digits = ["st", "nd", "rd", "th"].iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word);
            match digits.parse::<i16>() {
                Ok(value) if matches!(digits.len(), 1 | 2 | 4) && !word.starts_with('+') => Some((value, digits.len())),
                _ => month_number(word).map(|month| (month, 0)),
            }
        };
        let fields: Vec<(i16, usize)> = words.iter().map(|word| field(word)).collect::<Option<_>>()?;
        let is_short_month = matches!(fields[..], [(_, 0), (_, 2)]) && date.contains('-');
        let fields = match fields[..] {
            [year @ (_, 4), month] if date.contains(['-', '/']) || month.1 == 0 => [year, month, (1, 1)],
            [month, year @ (_, 4)] if date.contains('/') || month.1 == 0 => [year, month, (1, 1)],
            [month, year] if is_short_month => [year, month, (1, 1)],
            [first, second, third] => [first, second, third],
            _ => return None,
        };
        let is_named = fields.iter().any(|field| field.1 == 0);
        // Three numbers with spaces between them are a date only if they have its widths.
        let is_spaced = matches!(fields.map(|field| field.1), [2, 2, 4] | [4, 2, 2]) && words.join(" ") == date;
        let is_regular = ['-', '/', '.'].iter().any(|&mark| date.matches(mark).count() + 1 == words.len())
            || words.concat() == date
            || is_spaced;
        let written = Self {
            fields,
            is_dotted: date.contains('.'),
            seconds: time.map_or(0.0, |time| time.seconds(Fields::Hm)),
            has_zone: time.is_some_and(|time| time.zone.is_some()),
            has_time: time.is_some(),
            quarters: None,
            is_short_month,
            zone: None,
        };
        ((is_named || is_regular) && !date.starts_with('-') && !cell.ends_with(',')).then_some(written)
    }

    /// The order that the cell's own form shows. The user's `given` order counts only where the form leaves a choice.
    pub fn evident_order(&self, given: Option<Order>) -> Option<Order> {
        match self.fields.map(|field| field.1) {
            _ if self.is_short_month => Some(Order::Ymd),
            [4, _, _] => Some(Order::Ymd),
            [0, _, _] => Some(Order::Mdy),
            [_, 0, 4] => Some(Order::Dmy),
            [_, 0, _] if given == Some(Order::Mdy) => Some(Order::Dmy),
            [_, _, 4] if self.is_dotted && given.is_none() => Some(Order::Dmy),
            _ => None,
        }
    }

    pub fn has_short_year(&self) -> bool {
        !self.is_short_month && self.fields.iter().all(|field| field.1 < 4)
    }

    /// Its year, if that has two digits.
    pub fn short_year(&self, order: Order) -> Option<i16> {
        Some(self.fields[if order == Order::Ymd { 0 } else { 2 }]).filter(|year| year.1 == 2).map(|year| year.0)
    }

    /// The first year of `2001/02` or `2001-2002`. The first form may also be a month.
    pub fn fiscal_year(&self) -> Option<i16> {
        match self.fields {
            [(year, 4), (next, 2), (1, 1)] if next == (year + 1) % 100 => Some(year),
            [(year, 4), (next, 4), (1, 1)] if next == year + 1 => Some(year),
            _ => None,
        }
    }

    /// Why its zone gives no offset at this time on the clock, if it does not.
    pub fn zone_fault(&self, order: Order, first_year: i16) -> Option<String> {
        self.on_the_clock(order, first_year)?;
        Some(match self.zone.as_ref()? {
            Zone::Unknown(name) => format!("has the zone {name:?}, which is not known: write an offset such as +05:30"),
            Zone::Known(_) => "falls in the hour when the clocks change: write it with its offset".to_owned(),
        })
    }

    /// `None` if there is no such date, or it has a [`zone_fault`](Self::zone_fault). A two-digit year is one of the
    /// hundred from `first_year` on.
    pub fn instant(&self, order: Order, first_year: i16) -> Option<f64> {
        let local = self.on_the_clock(order, first_year)?;
        match &self.zone {
            None => Some(local),
            Some(Zone::Known(zone)) => {
                let moment = zone.to_ambiguous_timestamp(civil(local)?).unambiguous().ok()?;
                Some(moment.as_second() as f64 + (local - local.floor()))
            }
            Some(Zone::Unknown(_)) => None,
        }
    }

    pub fn on_the_clock(&self, order: Order, first_year: i16) -> Option<f64> {
        let [a, b, c] = self.fields;
        let (year, month, day) = match order {
            Order::Ymd => (a, b, c),
            Order::Dmy => (c, b, a),
            Order::Mdy => (c, a, b),
        };
        let year = match year {
            _ if day.1 == 0 => return None,
            (year, 4) => year,
            (year, 2) => first_year + (year - first_year).rem_euclid(100),
            _ => return None,
        };
        Some(midnight(Date::new(year, month.0.try_into().ok()?, day.0.try_into().ok()?).ok()?) + self.seconds)
    }
}

/// The first of the hundred years that these two-digit ones lie in. It is the usual one, unless that would put a cut
/// between two of them that are much nearer each other than some other two neighbours.
pub fn first_year(short_years: impl Iterator<Item = i16>) -> i16 {
    let mut offsets: Vec<i16> = short_years.map(|year| (year - USUAL_FIRST_YEAR).rem_euclid(100)).collect();
    offsets.sort_unstable();
    match offsets.windows(2).max_by_key(|pair| pair[1] - pair[0]) {
        Some(&[before, after]) if after - before > 2 * (offsets[0] + 100 - offsets[offsets.len() - 1]) => {
            USUAL_FIRST_YEAR - 100 + (before + after + 1) / 2
        }
        _ => USUAL_FIRST_YEAR,
    }
}

pub fn midnight(date: Date) -> f64 {
    date.duration_since(EPOCH.date()).as_secs() as f64
}

/// To the second below, in the years 0 to 9999.
pub fn civil(seconds: f64) -> Option<DateTime> {
    EPOCH.checked_add(SignedDuration::from_secs(seconds.floor() as i64)).ok().filter(|moment| moment.year() >= 0)
}

/// A date whose order is evident.
pub fn read(text: &str, compact: bool) -> Option<f64> {
    Written::parse(text, compact).and_then(|written| written.instant(written.evident_order(None)?, USUAL_FIRST_YEAR))
}

/// ISO 8601, with as many decimals as it takes to read back the same, and no time if it is midnight and `short`.
pub fn write(seconds: f64, short: bool) -> Option<String> {
    let moment = civil(seconds)?;
    match seconds.fract() {
        _ if short && seconds % DAY == 0.0 => Some(moment.date().to_string()),
        0.0 => Some(moment.to_string()),
        _ => split_fraction(seconds)
            .map(|(_, fraction)| format!("{moment}{fraction}"))
            .find(|text| read(text, false) == Some(seconds)),
    }
}

impl Quarters {
    /// `None` unless a quarter starts then.
    pub fn write(self, seconds: f64) -> Option<String> {
        let day = civil(seconds).filter(|day| seconds % DAY == 0.0 && day.day() == 1 && day.month() % 3 == 1)?;
        let (year, quarter, mark) = (day.year(), day.month() / 3 + 1, String::from_iter(self.separator));
        Some(if self.year_first { format!("{year:04}{mark}Q{quarter}") } else { format!("Q{quarter}{mark}{year:04}") })
    }
}
