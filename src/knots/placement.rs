//! From straight segments to knots. docs/method.md explains the choices.

use std::collections::BinaryHeap;

use super::calming::calm;
use super::cleaning::Cleaned;
use super::refinement::refine;
use super::segments::{Segment, Series};
use crate::error::Result;
use crate::problem::Samples;

/// Adaptive knots for one data set, at any level of detail.
pub(crate) struct Placement<'a> {
    series: Series<'a>,
    /// What Schwarz's criterion charges for a segment: its level and slope, and its border counted twice because
    /// that is searched for.
    penalty: f64,
}

impl<'a> Placement<'a> {
    pub fn new(samples: &'a Samples<'a>) -> Result<Self> {
        Ok(Self { series: Series::new(samples, Cleaned::of(samples)?), penalty: 4.0 * (samples.len() as f64).ln() })
    }

    /// The knots when a segment is charged `strictness` times the information criterion's penalty.
    pub fn knots(&self, strictness: f64) -> Vec<f64> {
        let (x, penalty) = (self.series.samples.x(), strictness * self.penalty);
        let mut knots = vec![x[0]];
        let segments = self.series.split(penalty);
        for pair in segments.windows(2) {
            let (before, after) = (x[pair[0].points.end - 1], x[pair[1].points.start]);
            let middle = before + (after - before) / 2.0;
            // One steep interval would force its neighbours to bend. With a knot in its middle, it frees them.
            knots.extend(if self.is_jump(&pair[0], &pair[1], penalty) {
                vec![before, middle, after]
            } else {
                vec![middle]
            });
        }
        knots.push(x[x.len() - 1]);
        knots.dedup();
        calm(self.series.samples, refine(&self.series, &segments, knots, penalty / 2.0))
    }

    /// Whether two lines miss each other by more than the noise, and the bow of the data about them, explain.
    fn is_jump(&self, left: &Segment, right: &Segment, penalty: f64) -> bool {
        let places = [left.points.end - 1, right.points.start].map(|index| self.series.place(index));
        let [first, second] = places.map(|place| right.line.at(place) - left.line.at(place));
        let miss = if first * second > 0.0 { first.abs().min(second.abs()) } else { 0.0 };
        let bow =
            |segment: &Segment| (segment.line.misfit() - segment.points.len() as f64).max(0.0) / segment.line.weight;
        let variance = left.line.variance_at(places[0]) + right.line.variance_at(places[1]);
        miss * miss > penalty.min(self.penalty) * variance + 9.0 * bow(left).max(bow(right))
    }

    /// The finest placement with at most `count` knots, no finer than the criterion allows, filled up to `count`.
    pub fn exactly(&self, count: usize) -> Vec<f64> {
        let (x, mut best) = (self.series.samples.x(), self.knots(1.0));
        if best.len() > count {
            best = vec![x[0], x[x.len() - 1]];
            let (mut low, mut high) = (0.0f64, 40.0);
            while high - low > 0.02 && best.len() < count {
                let middle = (low + high) / 2.0;
                match self.knots(middle.exp2()) {
                    knots if knots.len() > count => low = middle,
                    knots => (high, best) = (middle, if knots.len() >= best.len() { knots } else { best }),
                }
            }
        }
        fill(best, x, count)
    }
}

/// Divides the intervals that hold the most points evenly, until there are `count` knots.
fn fill(knots: Vec<f64>, x: &[f64], count: usize) -> Vec<f64> {
    let inside = |ends: &[f64]| x.partition_point(|&x| x < ends[1]) - x.partition_point(|&x| x <= ends[0]);
    let loads: Vec<f64> = knots.windows(2).map(|ends| inside(ends) as f64 + 1e-9).collect();
    let mut parts = vec![1u32; loads.len()];
    let mut fullest: BinaryHeap<(u64, usize)> = loads.iter().map(|load| load.to_bits()).zip(0..).collect();
    for _ in knots.len()..count {
        let Some(mut top) = fullest.peek_mut() else { break };
        parts[top.1] += 1;
        top.0 = (loads[top.1] / f64::from(parts[top.1])).to_bits();
    }
    let divide = |(ends, parts): (&[f64], u32)| {
        let (from, to) = (ends[0], ends[1]);
        (0..parts).map(move |part| from + (to - from) * f64::from(part) / f64::from(parts))
    };
    knots.windows(2).zip(parts).flat_map(divide).chain(knots.last().copied()).collect()
}
