//! Ticks for an axis of dates.

use jiff::civil::Date;

use super::scale::number_ticks;
use crate::table::date::{DAY, civil, format, midnight};

const MOST: f64 = 7.0;

pub fn date_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let (Some(start), Some(_)) = (civil(low), civil(high)) else { return number_ticks(low, high) };
    let seconds = [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200].map(f64::from);
    let mut steps = seconds.into_iter().chain([1.0, 2.0, 4.0, 7.0, 14.0].map(|days| days * DAY));
    let labelled = |(x, length): (f64, usize)| (x, format(x, false).replace('T', " ").chars().take(length).collect());
    match steps.find(|step| (high - low) / step <= MOST) {
        _ if high - low < 3.0 => {
            number_ticks(low, high).into_iter().step_by(2).map(|tick| labelled((tick.0, 26))).collect()
        }
        Some(step) => {
            let length = if step >= DAY {
                10
            } else if step >= 60.0 {
                16
            } else {
                19
            };
            let places = (0..=8).map(|index| ((low / step).ceil() + f64::from(index)) * step);
            places.take_while(|&x| x <= high).map(|x| labelled((x, length))).collect()
        }
        None => {
            let mut months =
                [1, 2, 3, 6].into_iter().chain([1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].map(|years| 12 * years));
            let step: i32 =
                months.find(|&step| (high - low) / (f64::from(step) * 30.4 * DAY) <= MOST + 1.0).unwrap_or(24_000);
            let first = (12 * i32::from(start.year()) + i32::from(start.month()) - 1).div_euclid(step);
            let place = |month: i32| {
                midnight(Date::new(month.div_euclid(12).try_into().ok()?, month.rem_euclid(12) as i8 + 1, 1).ok()?)
            };
            let places =
                (first..first + 12).filter_map(|index| place(index * step)).filter(|x| (low..=high).contains(x));
            places.map(|x| labelled((x, if step < 12 { 7 } else { 4 }))).collect()
        }
    }
}
