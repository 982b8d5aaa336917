//! The points to interpolate, as knots and values.

use std::borrow::Cow;

use crate::error::{Error, Result, check_finite, check_length, check_parameter};
use crate::numeric::cubic::fold;
use crate::numeric::order::sort_by_number;
use crate::numeric::real::{Real, widen_all};

/// Points whole periods apart are one if their y differ by less than this share of the range, or by their rounding.
const SAME_VALUE_TOLERANCE: f64 = 1e-12;

/// At least two, of increasing x. With a period, the last repeats the first.
pub(super) struct Points<'a> {
    pub x: Cow<'a, [f64]>,
    pub y: Cow<'a, [f64]>,
    /// The caller's index of each, unless they came in this order.
    order: Option<Vec<usize>>,
}

impl<'a> Points<'a> {
    pub fn new<T: Real>(x: &'a [T], y: &'a [T], period: Option<f64>) -> Result<Self> {
        let (given, y) = (widen_all(x), widen_all(y));
        check_length("y", given.len(), y.len())?;
        check_finite("x", &given)?;
        check_finite("y", &y)?;
        if period.is_none() && given.len() > 1 && given.is_sorted_by(|a, b| a < b) {
            return Ok(Self { x: given, y, order: None });
        }
        let extent =
            |all: &[f64]| all.iter().fold((f64::MAX, f64::MIN), |(low, high), &at| (at.min(low), at.max(high)));
        let ((least, most), (lowest, highest)) = (extent(&given), extent(&y));
        if least >= most {
            return Err(Error::TooFewPoints { found: given.len().min(1) });
        }
        let (mut x, mut rounding, mut end) = (given.to_vec(), 0.0, None);
        if let Some(period) = period {
            let last = *end.insert(T::narrow(least + period).widen());
            rounding = 4.0 * T::epsilon().widen() * (least.abs() + most.abs());
            check_parameter(
                "period",
                period,
                period > 2.0 * rounding && last.is_finite(),
                "a positive number that x can resolve",
            )?;
            let folded = |x: f64| Some(T::narrow(fold(x, (least, last))).widen()).filter(|&x| x < last - rounding);
            x.iter_mut().for_each(|x| *x = folded(*x).unwrap_or(least));
        }
        let mut order: Vec<usize> = (0..x.len()).collect();
        sort_by_number(&mut order, |&index| x[index] + 0.0);
        let same_value = (SAME_VALUE_TOLERANCE + 8.0 * T::epsilon().widen()) * (highest - lowest);
        let mut kept = vec![order[0]];
        for index in order.into_iter().skip(1) {
            let earlier = kept[kept.len() - 1];
            let is_copy = period.is_some_and(|period| (given[index] - given[earlier]).abs() > period / 2.0);
            match x[index] - x[earlier] {
                apart if apart > if is_copy { rounding } else { 0.0 } => kept.push(index),
                _ if is_copy && (y[index] - y[earlier]).abs() <= same_value => {}
                _ => return Err(Error::RepeatedX { index, earlier, x: given[index] }),
            }
        }
        let knots = kept.iter().map(|&index| x[index]).chain(end).collect();
        kept.extend(end.map(|_| kept[0]));
        Ok(Self { x: knots, y: kept.iter().map(|&index| y[index]).collect(), order: Some(kept) })
    }

    /// The caller's index of a point.
    pub fn source(&self, point: usize) -> usize {
        self.order.as_ref().map_or(point, |order| order[point])
    }
}
