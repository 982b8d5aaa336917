//! Times without a date: of the day, or elapsed. As x they are seconds.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::number::{exact, split_fraction};
use super::zone::offset;

pub const DAY: f64 = 86_400.0;
const HOUR: f64 = 3600.0;

/// What the two fields of `12:30` are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Fields {
    #[value(alias = "hh:mm", alias = "h:m")]
    Hm,
    #[value(alias = "mm:ss", alias = "m:s")]
    Ms,
}

/// A cell's fields, before it is settled what two of them mean.
#[derive(Debug, Clone, Copy)]
pub struct Time {
    sign: f64,
    first: f64,
    second: f64,
    third: Option<f64>,
    /// Its form shows the first field to be hours.
    has_hours: bool,
    pub is_padded: bool,
    /// Seconds east of Greenwich.
    pub zone: Option<f64>,
}

impl Time {
    /// `9:30`, `09:30:15.5`, `9:30 PM`, `09:30 +1:00`, `-0:10`, `125:30` or `2 days 09:30:00`.
    pub fn parse(cell: &str) -> Option<Self> {
        let whole = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse::<u32>().ok())?;
        let (before, rest) = cell.split_once(':')?;
        let (sign, before) = before.strip_prefix('-').map_or((1.0, before), |rest| (-1.0, rest));
        let (days, first) = match before.split_once('d') {
            Some((days, rest)) if sign > 0.0 => {
                (Some(whole(days.trim())?), rest.trim_start_matches("ay").trim_start_matches(['s', ',', ' ']))
            }
            _ => (None, before),
        };
        let (fields, suffix) =
            rest.split_at(rest.find(|c: char| !(c.is_ascii_digit() || ":.,".contains(c))).unwrap_or(rest.len()));
        let sixtieths = |text: &str, limit: f64| {
            let value: f64 = text.replace(',', ".").parse().ok()?;
            (text.starts_with(|c: char| c.is_ascii_digit()) && !text.ends_with(',') && value < limit).then_some(value)
        };
        let (second, third) = match fields.split_once(':') {
            Some((second, third)) => (whole(second).map(|_| second)?, Some(sixtieths(third, 61.0)?)),
            None => (fields, None),
        };
        second.split(['.', ',']).next().filter(|digits| digits.len() == 2)?;
        let (hour, suffix) = (whole(first)?, suffix.trim().to_ascii_uppercase().replace(".M.", "M"));
        let (hour, zone) = match suffix.split_at_checked(2) {
            Some((half @ ("AM" | "PM"), zone)) if (1..=12).contains(&hour) => {
                (hour % 12 + 12 * u32::from(half == "PM"), zone.trim())
            }
            _ => (hour, suffix.as_str()),
        };
        Some(Self {
            sign,
            first: f64::from(hour) + 24.0 * f64::from(days.unwrap_or(0)),
            second: sixtieths(second, 60.0)?,
            third,
            has_hours: third.is_some() || days.is_some() || !suffix.is_empty(),
            is_padded: first.len() > 1,
            zone: if zone.is_empty() { None } else { Some(offset(zone)?) },
        })
    }

    pub fn has_seconds(&self) -> bool {
        self.third.is_some()
    }

    pub fn is_ambiguous(&self) -> bool {
        !self.has_hours
    }

    /// Two fields that no clock shows.
    pub fn suggests_minutes(&self) -> bool {
        !self.has_hours && (self.first > 24.0 || self.second.fract() != 0.0)
    }

    /// Less its zone's offset.
    pub fn seconds(&self, fields: Fields) -> f64 {
        let size = match fields {
            Fields::Ms if !self.has_hours => 60.0 * self.first + self.second,
            _ => HOUR * self.first + 60.0 * self.second + self.third.unwrap_or(0.0),
        };
        self.sign * size - self.zone.unwrap_or(0.0)
    }

    pub fn is_of_day(&self) -> bool {
        self.sign > 0.0 && self.second.fract() == 0.0 && Self { zone: None, ..*self }.seconds(Fields::Hm) < DAY + 1.0
    }
}

/// How a file shows its times.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Face {
    pub has_hours: bool,
    pub has_seconds: bool,
    pub is_padded: bool,
    /// The first time, if the times pass midnight but do not come round to it again. Earlier ones are of the next day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<f64>,
}

impl Face {
    pub const FULL: Self = Self { has_hours: true, has_seconds: true, is_padded: true, start: None };

    /// The time after which the face shows zero again.
    pub fn turn(self) -> f64 {
        if self.has_hours { DAY } else { HOUR }
    }

    pub fn read(self, text: &str) -> Option<f64> {
        let seconds = Time::parse(text)?.seconds(if self.has_hours { Fields::Hm } else { Fields::Ms });
        Some(if self.start.is_some_and(|start| seconds < start) { seconds + self.turn() } else { seconds })
    }

    /// With as many decimals as it takes to read back the same.
    pub fn write(self, x: f64, with_seconds: bool) -> String {
        let is_next_day = self.start.is_some_and(|start| (self.turn()..start + self.turn()).contains(&x));
        let shown = if is_next_day { x - self.turn() } else { x };
        let (sign, width) = (if shown < 0.0 { "-" } else { "" }, 1 + usize::from(self.is_padded));
        let texts = split_fraction(shown.abs()).map(|(whole, fraction)| match (whole / 60, whole % 60) {
            (minutes, seconds) if !self.has_hours => format!("{sign}{minutes:0width$}:{seconds:02}{fraction}"),
            (minutes, 0) if fraction.is_empty() && !(self.has_seconds || with_seconds) => {
                format!("{sign}{:0width$}:{:02}", minutes / 60, minutes % 60)
            }
            (minutes, seconds) => format!("{sign}{:0width$}:{:02}:{seconds:02}{fraction}", minutes / 60, minutes % 60),
        });
        { texts }.find(|text| self.read(text) == Some(x)).unwrap_or_else(|| exact(x))
    }
}

/// Counts the days of times that come in order. A step back of half a day or more has passed midnight.
#[derive(Debug, Clone, Copy)]
pub struct Days {
    turn: f64,
    /// −1 for a file that runs backwards.
    direction: f64,
    previous: Option<f64>,
    days: f64,
}

impl Days {
    /// `None` unless these are times of day, nearly all in order.
    pub fn of(times: &[f64], turn: f64) -> Option<Self> {
        let steps = || times.windows(2).map(|pair| (pair[1] - pair[0]).rem_euclid(turn)).filter(|&step| step != 0.0);
        let (forward, all) = (steps().filter(|&step| step <= turn / 2.0).count(), steps().count());
        let is_ordered = 4 * forward.min(all - forward) <= all;
        let direction = if 2 * forward >= all { 1.0 } else { -1.0 };
        // Far-apart times that never turn back, such as 01:00 and 20:00, do not run backwards.
        let direction = if times.is_sorted() { 1.0 } else { direction };
        (is_ordered && times.iter().all(|time| (-turn..=turn).contains(time))).then_some(Self {
            turn,
            direction,
            previous: times.first().copied(),
            days: 0.0,
        })
    }

    /// The time since the first midnight, and whether one has just passed.
    pub fn count(&mut self, time: f64) -> (f64, bool) {
        let step = self.previous.replace(time).map_or(0.0, |previous| self.direction * (time - previous));
        let has_passed = step <= -self.turn / 2.0;
        self.days += if has_passed { self.direction } else { 0.0 };
        (time + self.days * self.turn, has_passed)
    }
}
