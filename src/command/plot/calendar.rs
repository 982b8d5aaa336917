//! Ticks for an axis of dates or times.

use jiff::civil::Date;

use super::scale::number_ticks;
use crate::command::table::Axis;
use crate::command::table::values::date::{DAY, civil, midnight, write};

const MOST: f64 = 7.0;
const SECONDS: [u32; 15] = [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];

pub fn x_ticks(axis: Axis, low: f64, high: f64) -> Vec<(f64, String)> {
    let mut steps = SECONDS.map(f64::from).into_iter().chain([1.0, 2.0, 4.0, 7.0, 14.0].map(|days| days * DAY));
    let step = steps.find(|step| (high - low) / step <= MOST);
    let places: Vec<f64> = match step {
        _ if axis == Axis::Numbers => return number_ticks(low, high),
        // The labels of numbers have no stray digits.
        _ if high - low < 3.0 => {
            number_ticks(low, high).iter().step_by(2).filter_map(|tick| tick.1.parse().ok()).collect()
        }
        Some(step) => {
            (0..=8).map(|index| ((low / step).ceil() + f64::from(index)) * step).filter(|&x| x <= high).collect()
        }
        None if axis.has_dates() => return month_ticks(axis, low, high).unwrap_or_else(|| number_ticks(low, high)),
        None => number_ticks(low / 3600.0, high / 3600.0).iter().map(|tick| 3600.0 * tick.0).collect(),
    };
    let length = match step {
        Some(step) if step >= DAY => 10,
        Some(step) if step >= 60.0 => 16,
        _ => 26,
    };
    let label = |x: f64| if axis.has_dates() { start_of_date(x, length) } else { Some(axis.writer(&places)(x)) };
    let ticks = places.iter().map(|&x| Some((x, label(x)?))).collect::<Option<_>>();
    ticks.unwrap_or_else(|| number_ticks(low, high))
}

fn start_of_date(x: f64, length: usize) -> Option<String> {
    Some(write(x, false)?.replace('T', " ").chars().take(length).collect())
}

fn month_ticks(axis: Axis, low: f64, high: f64) -> Option<Vec<(f64, String)>> {
    let (start, quarters) = (civil(high).and(civil(low))?, matches!(axis, Axis::Quarters(_)));
    let months = [1, 2, 3, 6].into_iter().filter(|months| !quarters || months % 3 == 0);
    let mut steps = months.chain([1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].map(|years| 12 * years));
    let step: i32 = steps.find(|&step| (high - low) / (f64::from(step) * 30.4 * DAY) <= MOST + 1.0).unwrap_or(24_000);
    let first = (12 * i32::from(start.year()) + i32::from(start.month()) - 1).div_euclid(step);
    let place = |month: i32| {
        Some(midnight(Date::new(month.div_euclid(12).try_into().ok()?, month.rem_euclid(12) as i8 + 1, 1).ok()?))
    };
    let label = |x: f64| if quarters { Some(axis.write(x)) } else { start_of_date(x, if step < 12 { 7 } else { 4 }) };
    let places = (first..first + 12).filter_map(|index| place(index * step)).filter(|x| (low..=high).contains(x));
    places.map(|x| Some((x, label(x)?))).collect()
}
