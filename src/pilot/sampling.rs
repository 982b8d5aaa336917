//! The pilot's curve as samples, for a spline to be fitted to.

use std::borrow::Cow;

use super::Pilot;
use super::curve::Event;
use crate::numeric::real::Real;
use crate::problem::Samples;

/// Enough samples to determine a cubic piece.
const MIN_PER_INTERVAL: usize = 6;
/// More samples in a knot interval would add only time.
const MAX_PER_INTERVAL: usize = 100;

impl<T: Real> Pilot<'_, T> {
    /// Samples in each interval that the data reaches, which reweight as much as its points. They stay in the data's
    /// range.
    pub(crate) fn curve_samples(&self, knots: &[f64]) -> Samples<'static> {
        let (nodes, data, (low, high)) = (&self.curve().0, self.data.sorted(), self.data.sorted().y_range());
        let (first, last) = (nodes[0].x, nodes[nodes.len() - 1].x);
        // Where knots lie on the points, the curve is best known there.
        let on_points = |knot: f64| data.between(knot, knot).len() as f64;
        let (mut x, mut weights) = (Vec::new(), Vec::new());
        for (from, to) in
            knots.windows(2).map(|ends| (ends[0].max(first), ends[1].min(last))).filter(|ends| ends.0 < ends.1)
        {
            let steps = self.curve().locate(from).0..=self.curve().locate(to).0;
            let freedom: f32 = nodes[steps].iter().map(|node| node.freedom + f32::from(node.event.is_some())).sum();
            let count = ((4.0 * freedom) as usize).clamp(MIN_PER_INTERVAL, MAX_PER_INTERVAL);
            let weight = (data.between(from, to).len() + 1) as f64 / count as f64;
            for place in (0..count).map(|sample| from + (to - from) * (sample as f64 / count as f64)) {
                // Nothing is known of the curve's shape within a jump.
                let (step, within) = self.curve().locate(place);
                if within == 0.0 || !matches!(nodes[step].event, Some(Event::Jump { .. })) {
                    x.push(place);
                    weights.push(weight + if place == from { on_points(place) } else { 0.0 });
                }
            }
        }
        x.push(last);
        weights.push(weights.last().copied().unwrap_or(1.0) + on_points(last));
        let y = x.iter().map(|&x| self.curve().value(x).clamp(low, high)).collect();
        Samples::trusted(Cow::Owned(x), Cow::Owned(y), Some(Cow::Owned(weights)))
    }
}
