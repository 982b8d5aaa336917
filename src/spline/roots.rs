//! Where a spline meets a level, and where it turns.

use super::Spline;
use crate::error::{Result, check_parameter};
use crate::numeric::cubic::bisect;
use crate::numeric::real::Real;

/// What a solver's rounding leaves of a flat run, against how far the curve moves nearby.
const FIT_ROUNDING: f64 = 1e-13;

/// A point of the x axis, or a run of it on which the spline is flat.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Stretch<T = f64> {
    /// Where it starts.
    pub from: T,
    /// Where it ends: the same as `from` for a point.
    pub to: T,
}

/// Which way a spline turns.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ExtremumKind {
    /// It is higher on both sides, or on the one side of an end.
    Minimum,
    /// It is lower on both sides, or on the one side of an end.
    Maximum,
}

/// A local minimum or maximum.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Extremum<T = f64> {
    /// A point, or a flat run.
    pub place: Stretch<T>,
    /// The spline's value there.
    pub value: T,
    /// Minimum or maximum.
    pub kind: ExtremumKind,
}

/// A knot or a turning point. The spline, or its derivative, is monotone from one to the next.
#[derive(Clone, Copy)]
struct Station {
    interval: usize,
    position: f64,
    x: f64,
    value: f64,
    /// Values closer than this differ by rounding alone.
    rounding: f64,
}

impl<T: Real> Spline<T> {
    /// Where the spline is zero within its domain, from left to right.
    ///
    /// A root on a knot or a touch of the axis is listed once, and a flat run as one stretch. A value counts as zero
    /// if it is so to within the rounding of the neighbouring pieces.
    pub fn roots(&self) -> Vec<Stretch<T>> {
        self.meetings(0.0, 0)
    }

    /// Where the spline equals `level`, as in [`roots`](Self::roots).
    ///
    /// # Errors
    /// `level` is not finite.
    pub fn crossings(&self, level: T) -> Result<Vec<Stretch<T>>> {
        self.derivative_crossings(level, 0)
    }

    /// Where the derivative of this order equals `level`. The second and third jump at knots, and a jump across the
    /// level counts. So order 2 and level 0 give the points of inflection.
    ///
    /// # Errors
    /// `level` is not finite.
    pub fn derivative_crossings(&self, level: T, order: usize) -> Result<Vec<Stretch<T>>> {
        Ok(self.meetings(check_parameter("level", level.widen(), true, "a finite number")?, order))
    }

    fn meetings(&self, level: f64, order: usize) -> Vec<Stretch<T>> {
        let mut found: Vec<Stretch<T>> = Vec::new();
        let mut previous: Option<Station> = None;
        let is_level = |station: &Station| (station.value - level).abs() <= station.rounding;
        for station in self.stations(order) {
            let x = T::narrow(station.x);
            match (previous, found.last_mut()) {
                (Some(before), Some(run)) if is_level(&before) && is_level(&station) => run.to = x,
                _ if is_level(&station) => found.push(Stretch { from: x, to: x }),
                (Some(before), _) if !is_level(&before) && (before.value < level) != (station.value < level) => {
                    let piece = self.segment(before.interval).derivative(order).cubic;
                    let end = if station.interval == before.interval { station.position } else { 1.0 };
                    let s = bisect(before.position, end, |s| (piece.at(s) < level) == (before.value < level));
                    let x = T::narrow(self.knots[before.interval].widen() + s * self.width(before.interval));
                    found.push(Stretch { from: x, to: x });
                }
                _ => {}
            }
            previous = Some(station);
        }
        found
    }

    /// The local minima and maxima, from left to right, the ends of the domain included. They alternate.
    ///
    /// A flat top or bottom is one stretch. A constant spline has none, and a periodic one has no ends.
    pub fn extrema(&self) -> Vec<Extremum<T>> {
        self.derivative_extrema(0)
    }

    /// The local minima and maxima of the derivative of this order, as in [`extrema`](Self::extrema).
    pub fn derivative_extrema(&self, order: usize) -> Vec<Extremum<T>> {
        let mut stations: Vec<Station> = self.stations(order).collect();
        let has_no_ends = self.is_periodic() && self.values[0] == self.values[self.intervals()];
        // A derivative that jumps at the seam takes its first value again there.
        let seam = Station { x: self.domain().1.widen(), ..stations[0] };
        stations.extend((has_no_ends && order > 1).then_some(seam));
        let levels: Vec<&[Station]> =
            stations.chunk_by(|a, b| (a.value - b.value).abs() <= a.rounding.min(b.rounding)).collect();
        let is_closed = has_no_ends && levels.len() > 2;
        let extremum = |index: usize| {
            let (start, end) = (levels[index].first()?, levels[index].last()?);
            if is_closed && index + 1 == levels.len() && levels[index].len() == 1 {
                return None;
            }
            let left = index.checked_sub(1).or(is_closed.then(|| levels.len() - 2));
            let above_left = left.and_then(|left| levels[left].last()).map(|left| start.value > left.value);
            let right = levels.get(index + 1).or(levels.get(1).filter(|_| is_closed));
            let above_right = right.map(|right| end.value > right[0].value);
            let is_top = above_left.or(above_right).filter(|&above| above_right.unwrap_or(above) == above)?;
            Some(Extremum {
                place: Stretch { from: T::narrow(start.x), to: T::narrow(end.x) },
                value: T::narrow(start.value),
                kind: if is_top { ExtremumKind::Maximum } else { ExtremumKind::Minimum },
            })
        };
        (0..levels.len()).filter_map(extremum).collect()
    }

    fn stations(&self, order: usize) -> impl Iterator<Item = Station> + '_ {
        (0..self.intervals()).flat_map(move |interval| {
            // A fitted flat run is flat only to the rounding of the window it came from, which reached this far.
            let near = interval.saturating_sub(6)..self.intervals().min(interval + 7);
            let (mut size, mut motion) = (0.0f64, 0.0f64);
            for [value, rest @ ..] in near.map(|i| self.piece(i).0) {
                size = size.max(value.abs());
                motion = motion.max(rest.iter().map(|term| term.abs()).sum());
            }
            let rounding = T::epsilon().widen() * 4.0 * (size + motion) + FIT_ROUNDING * motion;
            let rounding = (0..order.min(3)).fold(rounding, |rounding, _| 3.0 * rounding / self.width(interval));
            let piece = self.segment(interval).derivative(order).cubic;
            let knot = |offset: usize| {
                let x = self.knots[interval + offset].widen();
                let stored = [&self.values, &self.slopes].get(order).map(|all| all[interval + offset].widen());
                let value = stored.unwrap_or_else(|| piece.at(offset as f64));
                Station { interval, position: offset as f64, x, value, rounding }
            };
            let turn = |position: f64| {
                let x = knot(0).x + position * self.width(interval);
                Station { interval, position, x, value: piece.at(position), rounding }
            };
            // A turn that rounding cannot tell from a knot is that knot.
            let is_distinct =
                |turn: &Station| [knot(0), knot(1)].iter().all(|end| (turn.value - end.value).abs() > rounding);
            let [first, second] = piece.turning_points().map(|position| position.map(turn).filter(is_distinct));
            [Some(knot(0)), first, second, (order > 1 || interval + 1 == self.intervals()).then(|| knot(1))]
                .into_iter()
                .flatten()
        })
    }
}
