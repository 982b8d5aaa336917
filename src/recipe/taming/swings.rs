//! Finds where a curve goes far from anything that the data or a constraint asks for, and flattens it there.

use crate::error::Fragment::{self, OptionName, X};
use crate::error::{Result, phrase, short};
use crate::numeric::cubic::fold;
use crate::numeric::real::Real;
use crate::pilot::{Curve, Pilot};
use crate::problem::{Discrete, Samples};
use crate::space::Shape;
use crate::spline::Spline;

/// A curve swings if it leaves the range of y, or its own values at two neighbouring x, by this fraction of that range.
const MAX_SWING: f64 = 0.2;
/// A curve that must be moved is kept within this fraction of that.
const BOUND_SHARE: f64 = 0.9;
/// A swing below this many roundings of the curve's values is none. It matters only for flat data.
const ROUNDINGS: f64 = 1e4;
/// The same for data that is all zero.
const ROUNDING_OF_ZERO: f64 = 1e-20;
/// A pinned slope may carry the curve along for this fraction of the range of x.
const PINNED_SLOPE_REACH: f64 = 0.25;
/// Flattening one piece can make its neighbour swing, so it is repeated up to this many times.
const MAX_FLATTENINGS: usize = 20;

/// A place where a curve goes far from the points on both its sides, or far out of the range of y.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Swing {
    /// Where it goes furthest.
    pub x: f64,
    /// How far it goes there, in units of y.
    pub size: f64,
    /// The points on its two sides, or the curve's end where there is none.
    pub(super) between: (f64, f64),
    pub(super) remedy: Remedy,
}

/// What a warning of a swing advises.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Remedy {
    FewerKnots,
    WithinRange,
    /// That option excludes a tolerance.
    NoTolerance,
}

impl Swing {
    /// A warning in parts, as [`Error::fragments`](crate::Error::fragments) gives an error's.
    pub fn fragments(&self) -> Vec<Fragment> {
        let decimals = (2.0 - (self.between.1 - self.between.0).log10()).clamp(0.0, 300.0) as usize;
        let size = format!("{:.2e}", self.size).parse().unwrap_or(self.size);
        let (how, advice) = match self.remedy {
            Remedy::FewerKnots => ("away from the data", phrase![": give fewer ", OptionName("knots"), ", or none"]),
            Remedy::WithinRange | Remedy::NoTolerance => {
                let proviso = if self.remedy == Remedy::NoTolerance { ", in place of a tolerance," } else { "" };
                (
                    "outside its neighbouring values",
                    phrase![": ", OptionName("within_range"), proviso, " keeps it between them"],
                )
            }
        };
        let place = X(format!("{:.decimals$}", self.x).parse().unwrap_or(self.x));
        [phrase![format!("the curve swings {} {how} near x = ", short(&size)), place], advice].concat()
    }
}

/// What a curve is held against.
pub(in crate::recipe) struct Limits<'a> {
    samples: &'a Samples<'a>,
    /// The ends of the period that the samples are folded onto.
    period: Option<(f64, f64)>,
    /// That of y, widened by what the constraints ask for.
    range: (f64, f64),
    /// The x of each pinned value. The curve may peak there.
    pins: Vec<f64>,
    /// The pilot's curve, and how much of a swing it can excuse by having it too.
    expected: Option<(&'a Curve, f64)>,
    epsilon: f64,
}

impl<'a> Limits<'a> {
    pub fn new<T: Real>(data: &'a Discrete<T>, shapes: &[&Shape], pilot: Option<&'a Pilot<T>>) -> Self {
        let (samples, (first, last)) = (data.sorted(), data.range());
        let ((mut low, mut high), mut pins, mut reach) = (samples.y_range(), Vec::new(), 0.0f64);
        for shape in shapes {
            (low, high) = (low.min(shape.upper), high.max(shape.lower));
            for &(x, order, value) in &shape.pins {
                if order == 0 {
                    (low, high) = (low.min(value), high.max(value));
                    pins.push(x);
                } else {
                    reach = reach.max(PINNED_SLOPE_REACH * value.abs() * (last - first).widen());
                }
            }
        }
        // A season goes on through a gap, however far that takes the curve.
        let excused =
            |pilot: &Pilot<T>| if pilot.periods().is_empty() { MAX_SWING * (high - low) } else { f64::INFINITY };
        let expected = pilot.map(|pilot| (pilot.curve(), excused(pilot)));
        Self {
            samples,
            period: data.period,
            range: (low - reach, high + reach),
            pins,
            expected,
            epsilon: T::epsilon().widen(),
        }
    }

    /// Bounds that keep a curve from swinging out of the range.
    pub fn bounds(&self) -> (f64, f64) {
        let room = BOUND_SHARE * MAX_SWING * (self.range.1 - self.range.0);
        (self.range.0 - room, self.range.1 + room)
    }

    /// The nearest x on each side of a place, among the points and the pins.
    fn neighbours(&self, curve: &Spline, place: f64) -> (f64, f64) {
        let (x, (first, last)) = (self.samples.x(), curve.domain());
        let right = x.partition_point(|&x| x < place);
        let (before, after) = (right.checked_sub(1).map(|left| x[left]), x.get(right).copied());
        let (from, to) = match curve.is_periodic() {
            true => (before.unwrap_or(x[x.len() - 1] - (last - first)), after.unwrap_or(x[0] + (last - first))),
            false => (before.unwrap_or(first), after.unwrap_or(last)),
        };
        let closer =
            |(from, to): (f64, f64), &pin: &f64| if pin < place { (from.max(pin), to) } else { (from, to.min(pin)) };
        self.pins.iter().fold((from, to), closer)
    }

    /// From left to right. It is exact, from the extrema of the cubics.
    pub fn swings(&self, curve: &Spline) -> Vec<Swing> {
        let (low, high) = self.range;
        let limit = MAX_SWING * (high - low)
            + ROUNDINGS * self.epsilon * low.abs().max(high.abs())
            + if low == 0.0 && high == 0.0 { ROUNDING_OF_ZERO } else { 0.0 };
        let swing_at = |(x, value): (f64, f64)| {
            let place = self.period.map_or(x, |ends| fold(x, ends));
            let (from, to) = self.neighbours(curve, place);
            let sides = [from, to].map(|side| curve.eval(side).unwrap_or(value));
            let (least, most) = (sides[0].min(sides[1]), sides[0].max(sides[1]));
            let expected = self
                .expected
                .map_or(least, |(pilot, excused)| pilot.value(place).max(least - excused).min(most + excused));
            let (least, most) = (least.min(expected), most.max(expected));
            let size = (value - most.min(high)).max(least.max(low) - value);
            (size > limit).then_some(Swing {
                x,
                size,
                between: (from + (x - place), to + (x - place)),
                remedy: Remedy::FewerKnots,
            })
        };
        curve.extrema().iter().map(|peak| (peak.place.from, peak.value)).filter_map(swing_at).collect()
    }

    /// The curve with a monotone piece wherever it swung, and with its knots between those two points on their chord.
    pub fn flattened(&self, curve: &Spline) -> Result<Spline> {
        let (mut curve, last) = (curve.clone(), curve.intervals());
        let clamp = |value: f64| value.clamp(self.range.0, self.range.1);
        for _ in 0..MAX_FLATTENINGS {
            let (swings, knots) = (self.swings(&curve), curve.knots());
            if swings.is_empty() {
                break;
            }
            let (mut values, mut slopes, mut marked) = (curve.values().to_vec(), curve.slopes().to_vec(), Vec::new());
            let period = knots[last] - knots[0];
            for &Swing { between: (from, to), .. } in &swings {
                let [start, end] = [from, to].map(|side| clamp(curve.eval(side).unwrap_or(0.0)));
                for shift in [0.0, -period, period].into_iter().take(if curve.is_periodic() { 3 } else { 1 }) {
                    let inside = knots.partition_point(|&knot| knot < from + shift)
                        ..knots.partition_point(|&knot| knot <= to + shift);
                    for knot in inside.clone().filter(|_| from < to) {
                        values[knot] = start + (end - start) * (knots[knot] - shift - from) / (to - from);
                    }
                    marked.extend(inside.start.saturating_sub(1)..inside.end.min(last));
                }
            }
            for knot in marked.iter().flat_map(|&interval| [interval, interval + 1]) {
                values[knot] = clamp(values[knot]);
                if curve.is_periodic() && knot % last == 0 {
                    values[last - knot] = values[knot];
                }
            }
            for &interval in &marked {
                let (from, to) = (values[interval], values[interval + 1]);
                curve.limit_slopes(interval, (from.min(to), from.max(to)), &values, &mut slopes);
            }
            curve = curve.with_ends(values, slopes)?;
        }
        Ok(curve)
    }
}
