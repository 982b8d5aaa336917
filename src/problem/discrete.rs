//! Data given as points.

use super::{Objective, Samples};
use crate::error::{Error, Result};
use crate::real::{Real, widen_all};

/// Points `(x, y)` with optional weights, in any order. An x may repeat.
#[derive(Debug, Clone)]
pub struct Discrete<'a, T = f64> {
    samples: Samples<'a>,
    /// As the caller gave them, so that an error can name the caller's index.
    x: &'a [T],
    y: &'a [T],
    weights: Option<&'a [T]>,
}

impl<'a, T: Real> Discrete<'a, T> {
    /// Fails on unequal lengths, a number that is not finite, or fewer than two distinct x.
    pub fn new(x: &'a [T], y: &'a [T]) -> Result<Self> {
        Ok(Self { samples: Samples::new(widen_all(x), widen_all(y))?, x, y, weights: None })
    }

    /// Also fails on a negative weight, or if all are zero. A point of weight zero is ignored.
    pub fn weighted(x: &'a [T], y: &'a [T], weights: &'a [T]) -> Result<Self> {
        let samples = Samples::weighted(widen_all(x), widen_all(y), widen_all(weights))?;
        Ok(Self { samples, x, y, weights: Some(weights) })
    }

    /// The least and greatest x of positive weight.
    pub fn range(&self) -> (T, T) {
        (T::narrow(self.samples.x()[0]), T::narrow(self.samples.x()[self.samples.len() - 1]))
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
        crate::error::check_knots(knots)?;
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        if self.samples.between(first, last).len() < self.samples.len() {
            let counts = |index: usize| self.weights.is_none_or(|weights| weights[index] > T::zero());
            let outside = |&index: &usize| counts(index) && !(first..=last).contains(&self.x[index].widen());
            if let Some(index) = (0..self.x.len()).find(outside) {
                return Err(Error::DataOutsideKnots { index, x: self.x[index].widen(), first, last });
            }
        }
        Ok(self.samples.borrowed())
    }
}
