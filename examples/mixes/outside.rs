//! Judges a finished curve from outside: by the textbook formula, on a fine grid, against the options as they are stored.

use l1spline::Spline;
use serde_json::Value;

use super::data::range;

/// The steps of the grid in each interval.
const STEPS: u8 = 24;
/// A shape may miss by this share of the range of y, or of the range of the slopes.
const SLACK: f64 = 1e-6;

/// The value and the slope at each place of the grid.
pub struct Grid {
    x: Vec<f64>,
    pub values: Vec<f64>,
    slopes: Vec<f64>,
    /// How much of each slope may be rounding.
    roundings: Vec<f64>,
}

fn hermite(spline: &Spline, left: usize, t: f64) -> (f64, f64) {
    let (h, rise) =
        (spline.knots()[left + 1] - spline.knots()[left], spline.values()[left + 1] - spline.values()[left]);
    let (from, to) = (spline.slopes()[left], spline.slopes()[left + 1]);
    let value =
        spline.values()[left] + t * t * (3.0 - 2.0 * t) * rise + h * t * (1.0 - t) * ((1.0 - t) * from - t * to);
    (value, 6.0 * t * (1.0 - t) * rise / h + (1.0 - t) * (1.0 - 3.0 * t) * from + t * (3.0 * t - 2.0) * to)
}

/// An x beyond the knots is folded back, as for a periodic curve.
fn folded(spline: &Spline, x: f64) -> f64 {
    let (first, last) = spline.domain();
    if (first..=last).contains(&x) { x } else { first + (x - first).rem_euclid(last - first) }
}

pub fn at(spline: &Spline, x: f64) -> (f64, f64) {
    let (knots, x) = (spline.knots(), folded(spline, x));
    let left = knots[1..knots.len() - 1].partition_point(|&knot| knot <= x);
    hermite(spline, left, (x - knots[left]) / (knots[left + 1] - knots[left]))
}

fn pairs(options: &Value, name: &str) -> Vec<(f64, f64)> {
    serde_json::from_value(options[name].clone()).unwrap_or_default()
}

impl Grid {
    pub fn of(spline: &Spline) -> Self {
        let mut grid = Self { x: Vec::new(), values: Vec::new(), slopes: Vec::new(), roundings: Vec::new() };
        for (left, ends) in spline.knots().windows(2).enumerate() {
            for t in (0..=STEPS).map(|step| f64::from(step) / f64::from(STEPS)) {
                let (value, slope) = hermite(spline, left, t);
                grid.x.push(ends[0] + t * (ends[1] - ends[0]));
                grid.values.push(value);
                grid.slopes.push(slope);
                grid.roundings.push(256.0 * f64::EPSILON * t * (1.0 - t) * value.abs() / (ends[1] - ends[0]));
            }
        }
        grid
    }

    /// The name of a constraint that is broken by more than this multiple of the slack. `y` is the data's.
    pub fn broken(&self, spline: &Spline, options: &Value, y: &[f64], strictness: f64) -> Option<&'static str> {
        let width = |all: &[f64]| range(all).1 - range(all).0;
        let (spread, level) = (width(y).max(width(&self.values)), self.values[0].abs());
        let slack = strictness * SLACK * spread + 1e-13 * level + 1e-25;
        let slope_slack = strictness * SLACK * width(&self.slopes) + slack / width(spline.knots());
        let falls = |all: &[f64], sign: f64, slack: f64, roundings: Option<&[f64]>| {
            let mut highest = f64::MIN;
            all.iter().enumerate().any(|(index, own)| {
                let rounding = roundings.map_or(0.0, |all| all[index]);
                highest = highest.max(sign * own - rounding);
                sign * own + rounding < highest - slack
            })
        };
        let has = |shape: &str| options["shape"].as_str().is_some_and(|words| words.contains(shape));
        let verdicts = [
            ("increasing", has("increasing") && falls(&self.values, 1.0, slack, None)),
            ("decreasing", has("decreasing") && falls(&self.values, -1.0, slack, None)),
            ("convex", has("convex") && falls(&self.slopes, 1.0, slope_slack, Some(&self.roundings))),
            ("concave", has("concave") && falls(&self.slopes, -1.0, slope_slack, Some(&self.roundings))),
            ("min", options["min"].as_f64().is_some_and(|least| range(&self.values).0 < least - slack)),
            ("max", options["max"].as_f64().is_some_and(|most| range(&self.values).1 > most + slack)),
            ("pin", pairs(options, "pin").iter().any(|&(x, y)| (at(spline, x).0 - y).abs() > slack)),
            ("pin_slope", pairs(options, "pin_slope").iter().any(|&(x, y)| (at(spline, x).1 - y).abs() > slope_slack)),
        ];
        verdicts.into_iter().find(|verdict| verdict.1).map(|verdict| verdict.0)
    }

    /// How far the curve leaves the range of y, or its own values at two neighbouring x, as a share of that range. What
    /// the constraints ask for counts as data.
    pub fn swing(&self, spline: &Spline, options: &Value, (x, y): (&[f64], &[f64]), only_range: bool) -> f64 {
        let (pins, (mut low, mut high)) = (pairs(options, "pin"), range(y));
        let asked = pins.iter().map(|pin| pin.1).chain(options["min"].as_f64().filter(|&least| least > high));
        for value in asked.chain(options["max"].as_f64().filter(|&most| most < low)).collect::<Vec<f64>>() {
            (low, high) = (low.min(value), high.max(value));
        }
        let (first, last) = spline.domain();
        // A convex or concave curve has to keep a pinned slope all the way to one end.
        let share = if options["shape"].as_str().is_some_and(|words| words.contains("con")) { 1.0 } else { 0.25 };
        let reach = pairs(options, "pin_slope")
            .iter()
            .fold(0.0, |most: f64, pin| most.max(pin.1.abs() * (last - first) * share));
        let mut x: Vec<f64> = x.iter().chain(pins.iter().map(|pin| &pin.0)).map(|&x| folded(spline, x)).collect();
        x.sort_by(f64::total_cmp);
        let is_periodic = options["period"].is_number();
        let (before, after) = if is_periodic { (x[x.len() - 1], x[0]) } else { (first, last) };
        let size = |(&place, &value): (&f64, &f64)| {
            let right = x.partition_point(|&x| x < place);
            let sides = [right.checked_sub(1).map_or(before, |left| x[left]), x.get(right).copied().unwrap_or(after)];
            let (least, most) = if only_range { (value, value) } else { range(&sides.map(|side| at(spline, side).0)) };
            (value - most.min(high + reach)).max(least.max(low - reach) - value)
        };
        let furthest = self.x.iter().zip(&self.values).map(size).fold(0.0, f64::max);
        furthest / (high - low + 2.0 * reach + 1e-9 * high.abs() + 1e-15)
    }
}
