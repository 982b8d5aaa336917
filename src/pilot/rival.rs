//! Whether a constant or a line predicts the points about as well as the pilot's curve does.

use std::fmt;

use super::inference::Inference;
use super::medians::scattered;
use super::trend::Part;

/// The curve is plainly better if its cross-validated error is lower by this fraction.
const CLEAR_GAIN: f64 = 0.03;
/// The most points that the errors are measured on.
const MAX_POINTS: usize = 4000;

/// A curve that needs no smoother.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlainCurve {
    /// One value for all x.
    Constant,
    /// A straight line.
    Line,
}

impl fmt::Display for PlainCurve {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if *self == Self::Constant { "constant" } else { "line" })
    }
}

impl Inference {
    /// The plainest curve that is about as good on these points, outliers aside, by generalised cross-validation. It must
    /// also stay within the noise of the pilot's curve, since a narrow peak hardly changes a mean error.
    pub fn plain_rival(&self, x: &[f64], y: &[f64], weights: Option<&[f64]>) -> Option<PlainCurve> {
        let (nodes, weight) = (&self.smoothed.curve.0, |row: usize| weights.map_or(1.0, |weights| weights[row]));
        if self.season.is_some() || !self.jumps.is_empty() {
            return None;
        }
        let is_ordinary = |&row: &usize| weight(row) > 0.0 && !self.is_outlier(x[row], y[row], weight(row));
        let rows: Vec<usize> = scattered(x.len(), MAX_POINTS).filter(is_ordinary).collect();
        let curve: Vec<f64> = rows.iter().map(|&row| self.value(Part::Whole, x[row])).collect();
        let mean = |of: &dyn Fn(usize) -> f64| (0..rows.len()).map(|k| of(k) / rows.len() as f64).sum::<f64>();
        let (centre, level) = (mean(&|k| x[rows[k]]), mean(&|k| curve[k]));
        let trend = mean(&|k| (x[rows[k]] - centre) * (curve[k] - level)) / mean(&|k| (x[rows[k]] - centre).powi(2));
        let points: f64 = nodes.iter().map(|node| f64::from(node.points)).sum();
        let error = |fitted: &dyn Fn(usize) -> f64, freedom: f64| {
            mean(&|k| (y[rows[k]] - fitted(k)).abs()) / (1.0 - freedom / points).max(f64::EPSILON)
        };
        let own = error(&|k| curve[k], 1.0 + nodes.iter().map(|node| f64::from(node.freedom)).sum::<f64>());
        let is_as_good = |slope: f64, freedom: f64| {
            let rival = |x: f64| level + slope * (x - centre);
            let is_near = |node: &super::curve::Node| {
                let apart = self.transform.data_y(node.value) - rival(self.transform.data_x(node.x, &[]));
                apart.abs() <= self.noise_level.max(2.0 * node.uncertainty * self.transform.unit_at(node.value))
            };
            own > (1.0 - CLEAR_GAIN) * error(&|k| rival(x[rows[k]]), freedom) && nodes.iter().all(is_near)
        };
        match is_as_good(0.0, 1.0) {
            true => Some(PlainCurve::Constant),
            false => (self.period.is_none() && is_as_good(trend, 2.0)).then_some(PlainCurve::Line),
        }
    }
}
