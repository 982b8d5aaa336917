//! A spreadsheet's dates, times and durations, which it stores as numbers of days.

use calamine::ExcelDateTime;
use jiff::SignedDuration;

use crate::command::table::values::cell::Kind;
use crate::command::table::values::clock::Face;
use crate::command::table::values::date::{self, DAY};
use crate::command::table::values::number::exact;

/// The number of 1 January 1970, where days count from 1900 and from 1904.
const UNIX_EPOCH: [f64; 2] = [25_569.0, 24_107.0];
/// Excel counts a 29 February 1900, which there was not. So the days from 1 to this one are numbered one too low.
const FALSE_LEAP_DAY: f64 = 60.0;
/// Times that count on past midnight stay below this many days.
const LONGEST_CLOCK: f64 = 366.0;
/// A stored number has 15 digits at least.
const STORED_PRECISION: f64 = 5e-15;
/// Sums of steps drift, so a time is rounded to the millisecond if that moves it by less than this share of a step.
const DRIFT: f64 = 1e-3;

/// What the dates and times of one column have in common.
#[derive(Clone)]
pub struct Moments {
    is_1904: bool,
    /// In days.
    least: f64,
    greatest: f64,
    previous: f64,
    shortest_step: f64,
}

impl Moments {
    pub fn new(is_1904: bool) -> Self {
        Self { is_1904, least: f64::MAX, greatest: f64::MIN, previous: f64::NAN, shortest_step: 1.0 }
    }

    pub fn observe(&mut self, moment: &ExcelDateTime) {
        let days = moment.as_f64();
        let step = (days - std::mem::replace(&mut self.previous, days)).abs();
        (self.least, self.greatest) = (self.least.min(days), self.greatest.max(days));
        if step > 0.0 {
            self.shortest_step = self.shortest_step.min(step);
        }
    }

    pub fn cell(&self, moment: &ExcelDateTime) -> (String, Kind) {
        let days = moment.as_f64();
        let tolerance = DAY * (STORED_PRECISION * days.abs()).max(DRIFT * self.shortest_step);
        let rounded = |seconds: f64| {
            let mut shorter = [1e3, 1e6, 1e9].into_iter().map(|parts| (seconds * parts).round() / parts);
            shorter.find(|short| (short - seconds).abs() <= tolerance).unwrap_or(seconds)
        };
        let is_clock = (0.0..1.0).contains(&self.least) && self.greatest < LONGEST_CLOCK;
        if moment.is_duration() || is_clock || (self.least >= 0.0 && days < 1.0) {
            let seconds = rounded(days * DAY);
            return (
                Face::FULL.write(seconds, true),
                if moment.is_duration() { Kind::Duration(seconds) } else { Kind::Time },
            );
        }
        let is_numbered_low = !self.is_1904 && (1.0..FALSE_LEAP_DAY).contains(&days);
        let day = days.floor() + f64::from(is_numbered_low) - UNIX_EPOCH[usize::from(self.is_1904)];
        let text = date::write(day * DAY + rounded((days - days.floor()) * DAY), true).filter(|_| days.is_finite());
        text.map_or((exact(days), Kind::Number(days)), |text| (text, Kind::Date))
    }
}

/// `PT09H30M00S`, as .ods stores a time.
pub fn of_iso_duration(text: &str) -> Option<(String, Kind)> {
    Some((Face::FULL.write(text.parse::<SignedDuration>().ok()?.as_secs_f64(), true), Kind::Time))
}
