//! How the points' spread about the curve changes along x, and the quantile curves that follow from that:
//!
//! ```text
//! quantile(x) = centre(x) + spread(x)·(that quantile of the residuals over their spread).
//! ```
//!
//! The sizes of the residuals are given a gamma law, whose mean is the spread. That law is the limit of overdispersed
//! counts as they grow, so the smoother of counts serves, on sizes that are scaled to be large.

use super::batches::Batches;
use super::curve::{Curve, Event, Node};
use super::dials::Dials;
use super::law::Law;
use super::medians::{median, scattered};
use super::normal;
use super::scale::Transform;
use super::state_space::{Care, smooth_counts};
use crate::interrupt::Deadline;
use crate::problem::Samples;

/// The sizes of the residuals are smoothed as counts, scaled so that a typical one is this.
const TYPICAL_COUNT: f64 = 1e4;
/// Larger scaled sizes are cut to this, so that their squares stay far from overflow.
const GREATEST_COUNT: f64 = 1e12;
/// The quantile of the scaled residuals is judged on at most this many.
const MOST_RESIDUALS: usize = 50_000;
/// The best knot density falls as the noise to this power.
const DENSITY_BY_NOISE: f64 = 0.4;

/// A centre and a spread, on the same nodes. Its curve is the centre, with the freedom and the events of both.
pub(crate) struct Spread {
    curve: Curve,
    spreads: Vec<f64>,
    /// The residuals over their spread, in ascending order.
    residuals: Vec<f64>,
}

impl Spread {
    /// The knots are for quantiles up to this share from the nearer end.
    pub fn new(centre: &Curve, data: &Samples, outermost: f64, deadline: Deadline) -> Self {
        let residuals: Vec<f64> = data.x().iter().zip(data.y()).map(|(&x, y)| y - centre.value(x)).collect();
        let some = || scattered(data.len(), MOST_RESIDUALS);
        let typical = median(&mut some().map(|index| residuals[index].abs()).collect::<Vec<f64>>());
        let unit = typical.max(centre.0[0].noise.min(centre.0[centre.0.len() - 1].noise)) / TYPICAL_COUNT;
        let counts: Vec<f64> =
            residuals.iter().map(|residual| (residual.abs() / unit).min(GREATEST_COUNT) + 1.0).collect();
        let sizes = Samples::new(data.x(), counts).unwrap_or_else(|_| data.borrowed());
        let batches = Batches::of(&sizes);
        let sizes = batches.means(Transform::of_law(Law::Counts, &sizes), 1.0).samples;
        let dials = Dials::default().with_correlated_noise(false).with_deadline(deadline);
        let logs = smooth_counts(&sizes, Law::Counts, &[], &dials, Care::Full).curve;
        let spread = |x: f64| unit * logs.value(x).min(GREATEST_COUNT.ln()).max(0.0).exp();

        let mut residuals: Vec<f64> = some().map(|index| residuals[index] / spread(data.x()[index])).collect();
        residuals.sort_by(f64::total_cmp);
        let curve = united(centre, &logs, data, error_ratio(outermost).powf(-DENSITY_BY_NOISE));
        Self { spreads: curve.0.iter().map(|node| spread(node.x)).collect(), curve, residuals }
    }

    /// The variance of a quantile's fit over that of the median's, in units of the spread. That is a mean size, which
    /// is √(2/π) standard deviations.
    pub fn variance(tau: f64) -> f64 {
        std::f64::consts::FRAC_PI_2 * error_ratio(tau).powi(2)
    }

    /// The curve below which this share of the points lies.
    pub fn quantile(&self, tau: f64) -> Curve {
        let place = (tau * self.residuals.len() as f64 - 0.5).max(0.0);
        let [below, above] =
            [place, place + 1.0].map(|rank| self.residuals[(rank as usize).min(self.residuals.len() - 1)]);
        let factor = below + place.fract() * (above - below);
        let node = |(index, node): (usize, &Node)| {
            let (spread, next) = (self.spreads[index], self.spreads[(index + 1).min(self.spreads.len() - 1)]);
            let rises = node.rises.map(|rise| rise + factor * (next - spread));
            Node { value: node.value + factor * spread, rises, noise: spread, ..*node }
        };
        Curve(self.curve.0.iter().enumerate().map(node).collect())
    }
}

/// The standard error of a quantile over that of the median, in normal noise. It goes as `√(τ·(1 − τ)) / density`.
fn error_ratio(tau: f64) -> f64 {
    let z = normal::quantile((1.0 - 2.0 * tau).abs());
    2.0 * (tau * (1.0 - tau)).sqrt() * (z * z / 2.0).exp()
}

/// The centre on the nodes of both curves, with the events of both. Its freedom is the spread's, or else this `share`
/// of its own if that is more.
fn united(centre: &Curve, logs: &Curve, data: &Samples, share: f64) -> Curve {
    let mut x: Vec<f64> = centre.0.iter().chain(&logs.0).map(|node| node.x).collect();
    x.sort_by(f64::total_cmp);
    x.dedup();
    let node = |index: usize| {
        let (from, to) = (x[index], x[(index + 1).min(x.len() - 1)]);
        let part = |curve: &Curve| {
            let (step, place) = curve.locate(from);
            let (own, length) = (curve.0[step], (to - from) / (curve.0[step + 1].x - curve.0[step].x));
            let is_start = own.x == from;
            let rises = [place, (place + length).min(1.0)].map(|place| length * curve.rise_in(step, place));
            let (freedom, event) = (own.freedom * length as f32, own.event.filter(|_| is_start));
            Node {
                value: curve.value_in(step, place),
                rises,
                freedom,
                event,
                is_corner: own.is_corner && is_start,
                ..own
            }
        };
        let (own, of_spread) = (part(centre), part(logs));
        let first = data.x().partition_point(|&other| other < from);
        let points = &data.x()[first..data.x().partition_point(|&other| other < to || other == from)];
        Node {
            x: from,
            freedom: (share as f32 * own.freedom).max(of_spread.freedom),
            event: own.event.or(of_spread.event.filter(|event| matches!(event, Event::Jump { .. }))),
            points: points.chunk_by(|a, b| a == b).count() as u32,
            weight: points.chunk_by(|a, b| a == b).count() as f32 * own.weight / own.points.max(1) as f32,
            ..own
        }
    };
    Curve((0..x.len()).map(node).collect())
}
