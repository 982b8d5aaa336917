//! Dates and timestamps. As x they are seconds since 1970; one without a zone counts as UTC.

use clap::ValueEnum;
use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;

pub const DAY: f64 = 86_400.0;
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Order {
    Dmy,
    Mdy,
    Ymd,
}

/// A cell's parts, before the order of day and month is settled.
#[derive(Debug, Clone, Copy)]
pub struct Written {
    /// The three fields as written, and how many digits each has; zero for a month's name.
    fields: [(i16, usize); 3],
    is_dotted: bool,
    seconds: f64,
    pub has_zone: bool,
}

pub fn looks_like(cell: &str) -> bool {
    Written::parse(cell, false).is_some()
}

impl Written {
    /// With `compact`, eight digits are a date too.
    pub fn parse(cell: &str, compact: bool) -> Option<Self> {
        let time_start = cell.find(':').map(|colon| cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let (date, time) = cell.split_at(time_start.unwrap_or(cell.len()));
        let date = if time.is_empty() { date } else { date.strip_suffix(['T', 't', ' ', '_'])? };
        let (seconds, has_zone) = if time.is_empty() { (0.0, false) } else { clock(time)? };
        let mut words: Vec<&str> = date.split(['-', '/', '.', ' ', ',']).filter(|word| !word.is_empty()).collect();
        if compact && date.len() == 8 && date.bytes().all(|byte| byte.is_ascii_digit()) {
            words = vec![&date[..4], &date[4..6], &date[6..]];
        }
        let field = |word: &str| match word.parse::<i16>() {
            Ok(value) if matches!(word.len(), 1 | 2 | 4) && !word.starts_with('+') => Some((value, word.len())),
            _ => (1..)
                .zip(MONTHS)
                .find(|month| word.len() >= 3 && month.1.starts_with(&word.to_lowercase()))
                .map(|month| (month.0, 0)),
        };
        let fields = match words[..] {
            [year, month] if year.len() == 4 && date.contains(['-', '/']) => [field(year)?, field(month)?, (1, 1)],
            [month, year] if year.len() == 4 && (date.contains('/') || field(month)?.1 == 0) => {
                [field(year)?, field(month)?, (1, 1)]
            }
            [first, second, third] => [field(first)?, field(second)?, field(third)?],
            _ => return None,
        };
        let is_named = fields.iter().any(|field| field.1 == 0);
        let is_regular =
            ['-', '/', '.'].iter().any(|&mark| date.matches(mark).count() + 1 == words.len()) || words.concat() == date;
        let written = Self { fields, is_dotted: date.contains('.'), seconds, has_zone };
        ((is_named || is_regular) && !date.starts_with('-') && !cell.ends_with(',')).then_some(written)
    }

    /// The order that the cell's own form shows, whatever the other cells say.
    pub fn evident_order(&self) -> Option<Order> {
        match self.fields.map(|field| field.1) {
            [4, _, _] => Some(Order::Ymd),
            [0, _, _] => Some(Order::Mdy),
            [_, 0, 4] => Some(Order::Dmy),
            [_, _, 4] if self.is_dotted => Some(Order::Dmy),
            _ => None,
        }
    }

    pub fn has_short_year(&self) -> bool {
        self.fields.iter().all(|field| field.1 < 4)
    }

    /// `None` if there is no such date. Two-digit years run from 1969 to 2068.
    pub fn instant(&self, order: Order) -> Option<f64> {
        let [a, b, c] = self.fields;
        let (year, month, day) = match order {
            Order::Ymd => (a, b, c),
            Order::Dmy => (c, b, a),
            Order::Mdy => (c, a, b),
        };
        let year = match year {
            (year, 4) => year,
            (year, 2) if day.1 != 0 => year + if year < 69 { 2000 } else { 1900 },
            _ => return None,
        };
        midnight(Date::new(year, month.0.try_into().ok()?, day.0.try_into().ok()?).ok()?)
            .map(|start| start + self.seconds)
    }
}

pub fn midnight(date: Date) -> Option<f64> {
    Some(Offset::UTC.to_timestamp(date.at(0, 0, 0, 0)).ok()?.as_second() as f64)
}

/// Seconds since midnight UTC, and whether a zone was given.
fn clock(text: &str) -> Option<(f64, bool)> {
    let (time, suffix) =
        text.split_at(text.find(|c: char| !(c.is_ascii_digit() || ":.,".contains(c))).unwrap_or(text.len()));
    let mut parts = time.splitn(3, ':');
    let (hour, minute): (u8, u8) =
        (parts.next()?.parse().ok()?, parts.next().filter(|part| part.len() == 2)?.parse().ok()?);
    let second: f64 = parts.next().map_or(Some(0.0), |part| part.replace(',', ".").parse().ok())?;
    let suffix = suffix.trim().to_ascii_uppercase();
    let (hour, zone) = match suffix.split_at_checked(2) {
        Some((half @ ("AM" | "PM"), zone)) if (1..=12).contains(&hour) => {
            (hour % 12 + 12 * u8::from(half == "PM"), zone.trim())
        }
        _ => (hour, suffix.as_str()),
    };
    let offset = match zone.trim_start_matches("UTC").trim_start_matches("GMT") {
        "" | "Z" => 0.0,
        signed => {
            let digits = signed.strip_prefix(['+', '-'])?.replace(':', "");
            let (hours, minutes) = digits.split_at_checked(digits.len().min(2))?;
            let minutes: u8 =
                if minutes.is_empty() { 0 } else { minutes.parse().ok().filter(|&minutes| minutes < 60)? };
            let size =
                3600.0 * f64::from(hours.parse::<u8>().ok().filter(|&hours| hours < 24)?) + 60.0 * f64::from(minutes);
            if signed.starts_with('-') { -size } else { size }
        }
    };
    let seconds = 3600.0 * f64::from(hour) + 60.0 * f64::from(minute) + second;
    (minute < 60 && second < 61.0 && seconds < DAY + 1.0).then_some((seconds - offset, !zone.is_empty()))
}

pub fn civil(seconds: f64) -> Option<DateTime> {
    let whole = seconds.floor();
    let microseconds = (whole as i64).checked_mul(1_000_000)?.checked_add(((seconds - whole) * 1e6).round() as i64)?;
    Some(Offset::UTC.to_datetime(Timestamp::from_microsecond(microseconds).ok()?))
}

/// ISO 8601, without the time if that is midnight and `short` allows.
pub fn format(seconds: f64, short: bool) -> String {
    match civil(seconds) {
        Some(moment) if short && seconds % DAY == 0.0 => moment.date().to_string(),
        Some(moment) => moment.to_string(),
        None => super::number::exact(seconds),
    }
}
