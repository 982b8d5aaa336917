//! Integrals, bending, and the spline in the power basis.

use serde::Serialize;

use super::eval::Segment;
use super::{Extrapolation, Spline};
use crate::error::{Error, Result};
use crate::numeric::cubic::{Bend, interval_of};
use crate::numeric::real::Real;

/// A spline in the layout of scipy's `PPoly(c, x)`. It serialises as `{"c": …, "x": …}`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PiecewisePolynomial<T = f64> {
    /// `coefficients[k][i]` multiplies `(x − breaks[i])^(3 − k)` on interval `i`.
    #[serde(rename = "c")]
    pub coefficients: [Vec<T>; 4],
    /// The knots.
    #[serde(rename = "x")]
    pub breaks: Vec<T>,
}

impl Segment {
    fn integral(&self, from: f64, to: f64) -> f64 {
        let up_to = |x: f64| self.cubic.integral((x - self.origin) / self.width);
        self.width * (up_to(to) - up_to(from))
    }
}

impl<T: Real> Spline<T> {
    /// `∫|s''|` over the domain, in closed form: the total turn of the slope.
    pub fn bending(&self) -> T {
        T::narrow((0..self.intervals()).map(|i| Bend::of(self.width(i), &self.ends(i)).total()).sum())
    }

    /// The integral from `from` to `to`, which is negated if they are swapped.
    ///
    /// # Errors
    /// As [`eval`](Self::eval).
    pub fn integral(&self, from: T, to: T) -> Result<T> {
        let (start, end) = (self.segment_at(from, 0)?, self.segment_at(to, 1)?);
        let finite = |total: f64| {
            Some(T::narrow(total)).filter(|total| total.is_finite()).ok_or(Error::Overflow { x: to.widen() })
        };
        if to < from {
            return self.integral(to, from).map(T::neg);
        }
        let (first, last) = self.domain();
        let mut total = 0.0;
        if self.is_periodic() && (from < first || to > last) {
            let turns = |x: T| ((x.widen() - self.wrapped(x).widen()) / (last.widen() - first.widen())).round();
            total = (turns(to) - turns(from)) * self.integral(first, last)?.widen();
            return finite(total + self.integral(self.wrapped(from), self.wrapped(to))?.widen());
        }
        if from < first {
            total += start.integral(from.widen(), to.min(first).widen());
        }
        for interval in interval_of(&self.knots, from)..=interval_of(&self.knots, to) {
            let within = |x: T| x.max(self.knots[interval]).min(self.knots[interval + 1]).widen();
            total += self.segment(interval).integral(within(from), within(to));
        }
        if to > last {
            total += end.integral(from.max(last).widen(), to.widen());
        }
        finite(total)
    }

    /// The pieces in the power basis.
    pub fn to_piecewise_polynomial(&self) -> PiecewisePolynomial<T> {
        let of_power = |power: usize| {
            let coefficient = |i: usize| (0..power).fold(self.piece(i).0[power], |value, _| value / self.width(i));
            (0..self.intervals()).map(|i| T::narrow(coefficient(i))).collect()
        };
        PiecewisePolynomial { coefficients: [3, 2, 1, 0].map(of_power), breaks: self.knots.clone() }
    }

    /// The same, with a piece more at each end for constant or linear extrapolation. Whoever continues the end pieces,
    /// as `PPoly` does, then follows the spline's rule.
    pub fn to_extended_polynomial(&self) -> PiecewisePolynomial<T> {
        let (mut polynomial, (first, last), end) = (self.to_piecewise_polynomial(), self.domain(), self.intervals());
        let (zero, before, after) = (T::zero(), first - (last - first), last + (last - first));
        let (left, right) = match self.extrapolation {
            Extrapolation::Constant => (zero, zero),
            Extrapolation::Linear => (self.slopes[0], self.slopes[end]),
            _ => return polynomial,
        };
        let values = (self.values[0] - left * (first - before), self.values[end]);
        let rows = polynomial.coefficients.iter_mut().chain([&mut polynomial.breaks]);
        for (row, (start, end)) in rows.zip([(zero, zero), (zero, zero), (left, right), values, (before, after)]) {
            row.insert(0, start);
            row.push(end);
        }
        polynomial
    }
}
