//! The curve that a fit returns. It knows nothing of fitting.

pub(crate) mod annotations;
mod calculus;
mod eval;
mod export;
mod roots;
pub(crate) mod saved;

use std::borrow::Cow;

pub use calculus::PiecewisePolynomial;
pub use eval::Extrapolation;
pub use roots::{Extremum, ExtremumKind, Stretch};

use crate::error::{Error, Result, check_finite, check_knots, check_length};
use crate::numeric::cubic::Cubic;
use crate::numeric::real::{Real, narrow_all, widen_all};

/// The most knots that a function of [`knots`](crate::knots) places, and that a stream holds at once.
pub const MAX_KNOTS: usize = 10_000_000;

/// A cubic Hermite spline: a value and a slope at each knot, joined by cubics. It is C¹.
///
/// Between knots `x₀` and `x₁`, with `h = x₁ − x₀` and `t = (x − x₀) / h`,
///
/// ```text
/// s(x) = z₀·(1 − t)²(1 + 2t) + z₁·t²(3 − 2t) + h·b₀·t(1 − t)² − h·b₁·t²(1 − t)
/// ```
///
/// for values `z` and slopes `b`. The domain runs from the first knot to the last, both included. Beyond it, the
/// spline's [`Extrapolation`] decides. The second and third derivatives jump at knots: an inner knot takes those of the
/// piece on its right. All arithmetic is in `f64`.
#[derive(Debug, Clone, PartialEq)]
pub struct Spline<T = f64> {
    knots: Vec<T>,
    values: Vec<T>,
    slopes: Vec<T>,
    extrapolation: Extrapolation,
}

impl<T: Real> Spline<T> {
    /// The spline with these values and slopes at its knots.
    ///
    /// # Errors
    /// The three do not have equal lengths of at least two, a number is not finite, or the knots do not increase.
    pub fn new(knots: Vec<T>, values: Vec<T>, slopes: Vec<T>) -> Result<Self> {
        check_knots(&widen_all(&knots))?;
        for (input, numbers) in [("values", &values), ("slopes", &slopes)] {
            check_length(input, knots.len(), numbers.len())?;
            check_finite(input, &widen_all(numbers))?;
        }
        Ok(Self { knots, values, slopes, extrapolation: Extrapolation::Error })
    }

    /// For a solver's result on checked knots, where a number that is not finite means overflow.
    pub(crate) fn computed(knots: Vec<T>, values: Vec<T>, slopes: Vec<T>) -> Result<Self> {
        match values.iter().zip(&slopes).position(|(value, slope)| !(value.is_finite() && slope.is_finite())) {
            Some(knot) => Err(Error::Overflow { x: knots[knot].widen() }),
            None => Ok(Self { knots, values, slopes, extrapolation: Extrapolation::Error }),
        }
    }

    /// Joins stretches, such as a [`Stream`](crate::Stream) gives, into one spline with the first one's extrapolation.
    ///
    /// # Errors
    /// There is no stretch, or one does not start with the knot, value and slope that the one before it ends with.
    pub fn join(stretches: impl IntoIterator<Item = Self>) -> Result<Self> {
        let mut stretches = stretches.into_iter();
        let mut whole = stretches.next().ok_or(Error::TooFewKnots { found: 0 })?;
        let at = |spline: &Self, knot: usize| [spline.knots[knot], spline.values[knot], spline.slopes[knot]];
        for (before, stretch) in stretches.enumerate() {
            if at(&stretch, 0) != at(&whole, whole.intervals()) {
                let reason = format!("stretch {} does not start where the one before it ends", before + 1);
                return Err(Error::invalid("stretches", reason));
            }
            whole.knots.extend(&stretch.knots[1..]);
            whole.values.extend(&stretch.values[1..]);
            whole.slopes.extend(&stretch.slopes[1..]);
        }
        Ok(whole)
    }

    /// The knots, in ascending order.
    pub fn knots(&self) -> &[T] {
        &self.knots
    }

    /// The value at each knot.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// The slope at each knot.
    pub fn slopes(&self) -> &[T] {
        &self.slopes
    }

    /// The first and the last knot.
    pub fn domain(&self) -> (T, T) {
        (self.knots[0], self.knots[self.intervals()])
    }

    /// What happens beyond the end knots.
    pub fn extrapolation(&self) -> Extrapolation {
        self.extrapolation
    }

    /// The same spline, with another rule beyond its end knots.
    #[must_use]
    pub fn with_extrapolation(self, extrapolation: Extrapolation) -> Self {
        Self { extrapolation, ..self }
    }

    pub(crate) fn intervals(&self) -> usize {
        self.knots.len() - 1
    }

    #[inline]
    pub(crate) fn width(&self, interval: usize) -> f64 {
        self.knots[interval + 1].widen() - self.knots[interval].widen()
    }

    #[inline]
    pub(crate) fn ends(&self, interval: usize) -> [f64; 4] {
        [self.values[interval], self.slopes[interval], self.values[interval + 1], self.slopes[interval + 1]]
            .map(T::widen)
    }

    #[inline]
    pub(crate) fn piece(&self, interval: usize) -> Cubic {
        Cubic::hermite(self.width(interval), &self.ends(interval))
    }

    pub(crate) fn widen(&self) -> Cow<'_, Spline<f64>> {
        if let Some(wide) = (self as &dyn std::any::Any).downcast_ref() {
            return Cow::Borrowed(wide);
        }
        let [knots, values, slopes] = [&self.knots, &self.values, &self.slopes].map(|all| widen_all(all).into_owned());
        Cow::Owned(Spline { knots, values, slopes, extrapolation: self.extrapolation })
    }
}

impl Spline<f64> {
    pub(crate) fn from_coefficients(knots: &[f64], coefficients: &[f64]) -> Result<Self> {
        let (values, slopes) = coefficients.chunks_exact(2).map(|pair| (pair[0], pair[1])).unzip();
        Self::computed(knots.to_vec(), values, slopes)
    }

    /// The same curve on more knots, among which are its own.
    pub(crate) fn on_knots(self, knots: &[f64]) -> Result<Self> {
        if knots.len() == self.knots.len() {
            return Ok(self);
        }
        let (values, slopes) = (self.eval_many(knots)?, self.derivative_many(knots, 1)?);
        Ok(Self::computed(knots.to_vec(), values, slopes)?.with_extrapolation(self.extrapolation()))
    }

    /// Other values and slopes on the same knots.
    pub(crate) fn with_ends(&self, values: Vec<f64>, slopes: Vec<f64>) -> Result<Self> {
        Ok(Self::computed(self.knots.clone(), values, slopes)?.with_extrapolation(self.extrapolation()))
    }

    /// Flattens the `slopes` at both ends of an interval until its Bézier control points lie within the limits, as its
    /// two `values` must. The end knots of a periodic curve keep one slope.
    pub(crate) fn limit_slopes(&self, interval: usize, (low, high): (f64, f64), values: &[f64], slopes: &mut [f64]) {
        for (knot, run) in [(interval, self.width(interval) / 3.0), (interval + 1, -self.width(interval) / 3.0)] {
            let control = values[knot] + run * slopes[knot];
            if !(low..=high).contains(&control) {
                slopes[knot] = (control.max(low).min(high) - values[knot]) / run;
                if self.is_periodic() && knot % self.intervals() == 0 {
                    slopes[self.intervals() - knot] = slopes[knot];
                }
            }
        }
    }

    pub(crate) fn coefficients(&self) -> Vec<f64> {
        self.values.iter().zip(&self.slopes).flat_map(|(&value, &slope)| [value, slope]).collect()
    }

    /// The knots must have come from `T`.
    pub(crate) fn narrow<T: Real>(self) -> Result<Spline<T>> {
        let narrow = Spline::computed(narrow_all(self.knots), narrow_all(self.values), narrow_all(self.slopes))?;
        Ok(narrow.with_extrapolation(self.extrapolation))
    }

    /// From the value and slope at each knot but the last, which repeats the first.
    pub(crate) fn periodic(knots: &[f64], values: &[f64], slopes: &[f64]) -> Result<Self> {
        let closed = |all: &[f64]| [&all[..knots.len() - 1], &all[..1]].concat();
        Ok(Self::computed(knots.to_vec(), closed(values), closed(slopes))?.with_extrapolation(Extrapolation::Periodic))
    }
}
