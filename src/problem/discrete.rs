//! Data given as points.

use super::{Objective, Samples};
use crate::error::{Error, Result, check_knots, check_parameter, short};
use crate::numeric::real::{Real, widen_all};

/// Points `(x, y)` with optional weights, in any order. An x may repeat.
#[derive(Debug, Clone)]
pub struct Discrete<'a, T = f64> {
    samples: Samples<'a>,
    /// As the caller gave them, so that an error can name the caller's index.
    x: &'a [T],
    y: &'a [T],
    weights: Option<&'a [T]>,
    /// The two ends of the period that the samples are folded onto.
    pub(crate) period: Option<(f64, f64)>,
}

impl<'a, T: Real> Discrete<'a, T> {
    /// Points of weight 1, in any order.
    ///
    /// # Errors
    /// The lengths are unequal, a number is not finite, or there are fewer than two distinct x.
    pub fn new(x: &'a [T], y: &'a [T]) -> Result<Self> {
        Ok(Self { samples: Samples::new(widen_all(x), widen_all(y))?, x, y, weights: None, period: None })
    }

    /// A point of weight zero is ignored.
    ///
    /// # Errors
    /// As [`new`](Self::new), or a weight is negative, or all are zero.
    pub fn weighted(x: &'a [T], y: &'a [T], weights: &'a [T]) -> Result<Self> {
        let samples = Samples::weighted(widen_all(x), widen_all(y), widen_all(weights))?;
        Ok(Self { samples, x, y, weights: Some(weights), period: None })
    }

    /// Folds x onto one period, so that every fit of these points repeats. Its knots must span one period, from
    /// anywhere.
    ///
    /// ```
    /// use l1spline::{Approximator, Discrete, knots};
    ///
    /// let hours: Vec<f64> = (0..240).map(f64::from).collect();
    /// let load: Vec<f64> = hours.iter().map(|hour| (hour % 24.0 - 12.0).abs()).collect();
    /// let data = Discrete::new(&hours, &load)?.with_period(24.0)?;
    /// let day = Approximator::default().fit(&knots::adaptive(&data)?, &data)?.into_spline();
    /// assert_eq!((day.domain(), day.eval(1000.0)?), ((0.0, 24.0), day.eval(16.0)?));
    /// # Ok::<(), l1spline::Error>(())
    /// ```
    ///
    /// Fails unless the period is positive, and leaves two distinct x.
    ///
    /// # Errors
    /// The period is not a positive number, or fewer than two distinct x remain.
    pub fn with_period(self, period: T) -> Result<Self> {
        let period = check_parameter("period", period.widen(), period > T::zero(), "a positive number")?;
        let (least, most) = (self.samples.x()[0], self.samples.x()[self.samples.len() - 1]);
        let start = T::narrow(if least < 0.0 && most > 0.0 { 0.0 } else { (least / period).floor() * period }).widen();
        let ends = (start, T::narrow(start + period).widen());
        check_parameter(
            "period",
            period,
            ends.0 < ends.1 && ends.1.is_finite(),
            "within the float's range and precision",
        )?;
        Ok(Self { samples: self.samples.folded(ends)?.spanning()?, period: Some(ends), ..self })
    }

    /// The least and greatest x of positive weight; or the ends of a period, which starts at a multiple of itself.
    pub fn range(&self) -> (T, T) {
        let (first, last) = self.period.unwrap_or((self.samples.x()[0], self.samples.x()[self.samples.len() - 1]));
        (T::narrow(first), T::narrow(last))
    }

    /// The x, y and weight of each point, in the caller's order.
    pub(crate) fn given(&self) -> impl Iterator<Item = (f64, f64, f64)> {
        let weight = |index: usize| self.weights.map_or(1.0, |weights| weights[index].widen());
        (0..self.x.len()).map(move |index| (self.x[index].widen(), self.y[index].widen(), weight(index)))
    }

    pub(crate) fn sorted(&self) -> &Samples<'a> {
        &self.samples
    }
}

impl<T: Real> Objective<T> for Discrete<'_, T> {
    fn samples(&self, knots: &[f64]) -> Result<Samples<'_>> {
        check_knots(knots)?;
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        if let Some((start, end)) = self.period {
            let rounding = 4.0 * T::epsilon().widen() * (first.abs() + last.abs() + start.abs() + end.abs());
            if ((last - first) - (end - start)).abs() > rounding {
                let (span, period) = (short(&(last - first)), short(&(end - start)));
                return Err(Error::invalid("knots", format!("they span {span}, not one period of {period}")));
            }
            return self.samples.borrowed().folded((first, last));
        }
        if self.samples.between(first, last).len() < self.samples.len() {
            let counts = |index: usize| self.weights.is_none_or(|weights| weights[index] > T::zero());
            let outside = |&index: &usize| counts(index) && !(first..=last).contains(&self.x[index].widen());
            if let Some(index) = (0..self.x.len()).find(outside) {
                return Err(Error::DataOutsideKnots { index, x: self.x[index].widen(), first, last });
            }
        }
        Ok(self.samples.borrowed())
    }

    fn is_periodic(&self) -> bool {
        self.period.is_some()
    }
}
