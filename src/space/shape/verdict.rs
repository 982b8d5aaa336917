//! Whether a finished curve has a shape. It is read off the extrema of each cubic and of its slope, in linear time.

use super::{Shape, signs};
use crate::numeric::cubic::interval_of;
use crate::problem::Samples;
use crate::solver::Term;
use crate::spline::Spline;

/// A value may miss by this fraction of the range of the curve, or of the data's scale if that is greater.
const VALUE_TOLERANCE: f64 = 5e-8;
/// A slope may miss by this fraction of the range of the slopes, plus that of the values over the curve's length.
const SLOPE_TOLERANCE: f64 = 2e-7;
/// Evaluating a piece can lose this many roundings of its values.
const ROUNDINGS: f64 = 16.0;
/// The most points that the data's range is read from.
const RANGE_POINTS: usize = 64;
/// It stands for the range of y that are all equal. A solver's fit of zeros is zero only to far below this.
const RANGE_OF_FLAT_DATA: f64 = 1e-20;
/// This fraction of their level is added to that.
const LEVEL_SHARE: f64 = 1e-5;

/// The rounding error of a derivative within an interval.
fn rounding_within(curve: &Spline, interval: usize, order: usize, epsilon: f64) -> f64 {
    let ([from, leaving, to, arriving], h) = (curve.ends(interval), curve.width(interval));
    ROUNDINGS * epsilon * (from.abs().max(to.abs()) + h * leaving.abs().max(arriving.abs())) / h.powi(order as i32)
}

/// A derivative at each knot and each of its turning points, from left to right, with the rounding error of each.
fn stations(curve: &Spline, order: usize, epsilon: f64) -> Vec<(f64, f64)> {
    let stored = if order == 0 { curve.values() } else { curve.slopes() };
    let mut found = Vec::with_capacity(2 * stored.len());
    for (knot, &value) in stored.iter().enumerate() {
        found.push((value, ROUNDINGS * epsilon * value.abs()));
        if knot < curve.intervals() {
            let (piece, run) = match order {
                0 => (curve.piece(knot), 1.0),
                _ => (curve.piece(knot).derivative(), curve.width(knot)),
            };
            let rounding = rounding_within(curve, knot, order, epsilon);
            found.extend(piece.turning_points().into_iter().flatten().map(|at| (piece.at(at) / run, rounding)));
        }
    }
    found
}

fn extent(values: &[f64]) -> f64 {
    values.iter().fold(f64::MIN, |most, &value| most.max(value))
        - values.iter().fold(f64::MAX, |least, &value| least.min(value))
}

/// The size that a solver's errors are relative to: the range of the middle of y, which outliers cannot widen, or how far
/// the constraints have pushed this `level` from there. If most y are equal, it is the least step from them.
fn data_scale(samples: &Samples, level: f64) -> f64 {
    let y = || samples.y().iter().copied().chain(samples.terms().iter().filter_map(Term::level));
    let mut some: Vec<f64> = y().step_by(1 + (samples.len() + samples.terms().len()) / RANGE_POINTS).collect();
    some.sort_by(f64::total_cmp);
    let Some(&low) = some.get(some.len() / 5) else { return RANGE_OF_FLAT_DATA };
    let least_step = || y().map(|y| (y - low).abs()).filter(|&step| step > 0.0).reduce(f64::min);
    let range = Some(some[some.len() - 1 - some.len() / 5] - low).filter(|&range| range > 0.0).or_else(least_step);
    range.unwrap_or(RANGE_OF_FLAT_DATA + LEVEL_SHARE * low.abs()).max((level - low).abs())
}

/// Whether `sign` times the stations never falls below an earlier one by more than the slack.
fn never_falls(stations: &[(f64, f64)], sign: f64, slack: f64) -> bool {
    let mut highest = f64::MIN;
    stations.iter().all(|&(value, rounding)| {
        highest = highest.max(sign * value - rounding);
        sign * value + rounding + slack >= highest
    })
}

impl Shape {
    /// Whether the curve has this shape, to within rounding. It was fitted to these samples, in a float of this epsilon.
    pub(crate) fn is_kept_by(&self, curve: &Spline, samples: &Samples, epsilon: f64) -> bool {
        let [values, slopes] = [0, 1].map(|order| stations(curve, order, epsilon));
        let (reached, (first, last)) = (values.iter().map(|station| station.0).collect::<Vec<f64>>(), curve.domain());
        let range = extent(&reached).max(data_scale(samples, curve.values()[0]));
        let slack = [VALUE_TOLERANCE * range, SLOPE_TOLERANCE * (extent(curve.slopes()) + range / (last - first))];
        let is_above = |stations: &[(f64, f64)], sign: f64, least: f64, slack: f64| {
            stations.iter().all(|(value, rounding)| sign * value + rounding + slack >= least)
        };
        let meets_pin = |&(x, order, value): &(f64, usize, f64)| {
            let rounding = rounding_within(curve, interval_of(curve.knots(), x), order, epsilon);
            curve.derivative(x, order).is_ok_and(|own| (own - value).abs() <= slack[order] + rounding)
        };
        signs(self.slope).all(|sign| never_falls(&values, sign, slack[0]) && is_above(&slopes, sign, 0.0, slack[1]))
            && signs(self.curvature).all(|sign| never_falls(&slopes, sign, slack[1]))
            && is_above(&values, 1.0, self.lower, slack[0])
            && is_above(&values, -1.0, -self.upper, slack[0])
            && self.pins.iter().all(meets_pin)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_kept(shape: &Shape, knots: &[f64], values: &[f64], slopes: &[f64]) -> bool {
        let curve = Spline::new(knots.to_vec(), values.to_vec(), slopes.to_vec()).unwrap();
        shape.is_kept_by(&curve, &Samples::none(), f64::EPSILON)
    }

    #[test]
    fn a_bound_is_held_against_the_extremum_and_not_the_control_points() {
        // The piece is s² − s, whose least value is −1/4. Its control points are at −1/3.
        let keeps = |lower: f64| is_kept(&Shape { lower, ..Shape::ANY }, &[0.0, 1.0], &[0.0, 0.0], &[-1.0, 1.0]);
        assert!(keeps(-0.25) && !keeps(-0.2499));
    }

    #[test]
    fn a_slope_that_falls_within_a_tiny_interval_is_not_convex() {
        let keeps = |slope: f64| {
            let convex = Shape { curvature: [true, false], ..Shape::ANY };
            is_kept(&convex, &[-1.0, 0.0, 1e-13, 1.0], &[-1.0, 0.0, 1e-13, slope], &[1.0, 1.0, slope, slope])
        };
        assert!(keeps(1.0) && !keeps(-1.0));
    }
}
