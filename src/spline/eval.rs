//! Values and derivatives, inside the knots and beyond them.

use serde::{Deserialize, Serialize};

use super::Spline;
use crate::error::{Error, Result};
use crate::numeric::cubic::{Cubic, fold, interval_of};
use crate::numeric::real::Real;

/// What a spline is beyond its end knots. Evaluation and integration follow the same rule.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Extrapolation {
    /// Nothing: asking is an [`Error::OutsideDomain`].
    #[default]
    Error,
    /// The value at the nearer end.
    Constant,
    /// The tangent at the nearer end.
    Linear,
    /// The end piece, continued.
    Cubic,
    /// The whole spline, again and again. Periodic fits have this rule, and their end knots share value and slope.
    Periodic,
}

/// A polynomial in `(x − origin) / width`.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub origin: f64,
    pub width: f64,
    pub cubic: Cubic,
}

impl Segment {
    #[inline]
    pub fn derivative(mut self, order: usize) -> Self {
        for _ in 0..order.min(4) {
            self.cubic = Cubic(self.cubic.derivative().0.map(|coefficient| coefficient / self.width));
        }
        self
    }

    #[inline]
    fn at(&self, x: f64) -> f64 {
        self.cubic.at((x - self.origin) / self.width)
    }
}

impl<T: Real> Spline<T> {
    /// The value at `x`.
    ///
    /// # Errors
    /// `x` is not finite, or is outside the domain with no [`Extrapolation`] chosen.
    pub fn eval(&self, x: T) -> Result<T> {
        self.derivative(x, 0)
    }

    /// The derivative of the given order at `x`; order 0 is the value.
    ///
    /// # Errors
    /// As [`eval`](Self::eval).
    pub fn derivative(&self, x: T, order: usize) -> Result<T> {
        let x = self.wrapped(x);
        let result = T::narrow(self.segment_at(x, 0)?.derivative(order).at(x.widen()));
        if result.is_finite() { Ok(result) } else { Err(Error::Overflow { x: x.widen() }) }
    }

    /// The values at many points, in any order. Ascending order is the fastest.
    ///
    /// # Errors
    /// As [`eval`](Self::eval).
    pub fn eval_many(&self, x: &[T]) -> Result<Vec<T>> {
        self.derivative_many(x, 0)
    }

    /// The derivatives of the given order at many points.
    ///
    /// # Errors
    /// As [`eval`](Self::eval).
    pub fn derivative_many(&self, x: &[T], order: usize) -> Result<Vec<T>> {
        let wrapped: Option<Vec<T>> = self.is_periodic().then(|| x.iter().map(|&x| self.wrapped(x)).collect());
        let x = wrapped.as_deref().unwrap_or(x);
        let mut results = Vec::with_capacity(x.len());
        let mut interval = 0;
        while let Some(&next) = x.get(results.len()) {
            let holds = |interval: usize, x: T| (self.knots[interval] <= x) & (x < self.knots[interval + 1]);
            let nearby = (interval..self.intervals().min(interval + 4)).find(|&interval| holds(interval, next));
            interval = nearby.unwrap_or_else(|| interval_of(&self.knots, next));
            let rest = &x[results.len()..];
            let (segment, run) = match rest.iter().take(512).take_while(|&&x| holds(interval, x)).count() {
                0 => (self.segment_at(next, results.len())?, 1),
                run => (self.segment(interval), run),
            };
            let segment = segment.derivative(order);
            let start = results.len();
            results.extend(rest[..run].iter().map(|x| T::narrow(segment.at(x.widen()))));
            if !results[start..].iter().fold(true, |finite, result| finite & result.is_finite()) {
                return Err(Error::Overflow { x: next.widen() });
            }
        }
        Ok(results)
    }

    pub(crate) fn is_periodic(&self) -> bool {
        self.extrapolation == Extrapolation::Periodic
    }

    /// For a periodic spline, the same phase within the domain.
    pub(super) fn wrapped(&self, x: T) -> T {
        let (first, last) = self.domain();
        if self.is_periodic() && x.is_finite() && x != last {
            T::narrow(fold(x.widen(), (first.widen(), last.widen())))
        } else {
            x
        }
    }

    #[inline]
    pub(super) fn segment(&self, interval: usize) -> Segment {
        Segment { origin: self.knots[interval].widen(), width: self.width(interval), cubic: self.piece(interval) }
    }

    /// The polynomial that the spline is at `x`, which is entry `index` of the caller's points.
    pub(super) fn segment_at(&self, x: T, index: usize) -> Result<Segment> {
        let (first, last) = self.domain();
        if !x.is_finite() {
            return Err(Error::NotFinite { input: "x", index, value: x.widen() });
        }
        let interval = interval_of(&self.knots, x);
        let mut segment = self.segment(interval);
        if x >= last {
            // Expanded about the last knot, so that its value and slope come out exactly.
            let ([_, _, c, d], [_, _, value, slope]) = (segment.cubic.0, self.ends(interval));
            segment.origin = last.widen();
            segment.cubic = Cubic([value, segment.width * slope, c + 3.0 * d, d]);
        }
        let terms = match self.extrapolation {
            _ if first <= x && x <= last => 4,
            Extrapolation::Error => {
                return Err(Error::OutsideDomain { x: x.widen(), first: first.widen(), last: last.widen() });
            }
            Extrapolation::Constant => 1,
            Extrapolation::Linear => 2,
            Extrapolation::Cubic | Extrapolation::Periodic => 4,
        };
        segment.cubic.0[terms..].fill(0.0);
        Ok(segment)
    }
}
