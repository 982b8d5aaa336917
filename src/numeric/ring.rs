//! One period of knots, unrolled so that methods for a line can work on a circle.

use std::ops::Range;

use crate::error::{Result, check_knots};

/// The knots of a period, and `pad` more on each side from its copies.
pub(crate) struct Ring {
    pub knots: Vec<f64>,
    pub pad: usize,
    /// In one period.
    pub intervals: usize,
    first: f64,
    last: f64,
}

impl Ring {
    /// Fails if the float cannot tell the copies' knots apart.
    pub fn new(period: &[f64], pad: usize) -> Result<Self> {
        let intervals = period.len() - 1;
        let mut ring = Self { knots: Vec::new(), pad, intervals, first: period[0], last: period[intervals] };
        let knot = |index: usize| ring.shifted(period[ring.original(index)], ring.turn(index));
        ring.knots = (0..=intervals + 2 * pad).map(knot).collect();
        check_knots(&ring.knots).map(|()| ring)
    }

    /// The knot of the period that this one repeats.
    pub fn original(&self, index: usize) -> usize {
        (index as isize - self.pad as isize).rem_euclid(self.intervals as isize) as usize
    }

    /// How many periods this knot lies from its original.
    pub fn turn(&self, index: usize) -> isize {
        (index as isize - self.pad as isize).div_euclid(self.intervals as isize)
    }

    /// A place of the period, some turns on. Rounding never carries it back into the period.
    pub fn shifted(&self, x: f64, turns: isize) -> f64 {
        let moved = x + turns as f64 * (self.last - self.first);
        match turns {
            ..0 => moved.min(self.first),
            1 if x == self.first => self.last,
            0 => x,
            1.. => moved.max(self.last),
        }
    }

    /// The period's own knots, without the last.
    pub fn middle(&self) -> Range<usize> {
        self.pad..self.pad + self.intervals
    }

    /// Something for each knot of the period, repeated for all.
    pub fn repeated<V: Copy>(&self, own: &[V]) -> Vec<V> {
        (0..self.knots.len()).map(|index| own[self.original(index)]).collect()
    }
}
