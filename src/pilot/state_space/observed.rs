//! Counts or binary data as they were given, with a first guess at their mean.

use crate::pilot::law::{Law, Likelihood};
use crate::pilot::medians::running_mean;

/// The first guess at the mean averages over about this many events.
const EVENTS_IN_WINDOW: f64 = 4.0;
/// It averages over at least this many points.
const FEWEST_IN_WINDOW: f64 = 7.0;
/// That average counts for this many events beside the point's own.
const PRIOR_EVENTS: f64 = 2.0;
/// No mean is so near the edge of its range that the whole segment would hold fewer events than this.
const LEAST_EVENTS: f64 = 1e-3;

/// The points of a segment as they were given.
pub(super) struct Observed {
    pub law: Law,
    pub y: Vec<f64>,
    pub weights: Vec<f64>,
    /// The part of each link that is known already, such as a season.
    pub offsets: Vec<f64>,
    /// The first guess at each whole link, and the least and the greatest that it may become.
    pub links: Vec<f64>,
    pub limits: (f64, f64),
    /// The link's variance at the mean of all the points, with no dispersion.
    pub usual_variance: f64,
}

impl Observed {
    pub fn new(law: Law, y: Vec<f64>, weights: Vec<f64>, offsets: Vec<f64>) -> Self {
        let (count, exposure) = (y.len() as f64, weights.iter().sum::<f64>());
        let events: Vec<f64> = y.iter().zip(&weights).map(|(y, weight)| y * weight).collect();
        let total: f64 = events.iter().sum();
        let is_binary = law == Law::Binary;
        let (overall, rarer) = if is_binary {
            ((total + 0.5) / (exposure + 1.0), total.min(exposure - total))
        } else {
            ((total + 0.5) / exposure, total)
        };
        let window = (EVENTS_IN_WINDOW * count / rarer.max(1.0)).max(FEWEST_IN_WINDOW);
        let (near_events, near_exposure) = (running_mean(&events, window), running_mean(&weights, window));
        // The posterior mean under the law's conjugate prior, which has this mean and is worth so many events.
        let updated = |prior: f64, worth: f64, events: f64, exposure: f64| {
            let prior_exposure = worth / if is_binary { prior.min(1.0 - prior) } else { prior };
            (prior * prior_exposure + events) / (prior_exposure + exposure)
        };
        let least = law.link(LEAST_EVENTS / exposure.max(1.0));
        let limits =
            (least, if is_binary { -least } else { y.iter().fold(overall, |most, &y| most.max(y)).ln() + 3.0 });
        let link = |t: usize| {
            let near = updated(overall, 0.5, window * near_events[t].max(0.0), window * near_exposure[t]);
            law.link(updated(near, PRIOR_EVENTS, events[t], weights[t])).max(limits.0).min(limits.1)
        };
        let links = (0..y.len()).map(link).collect();
        let usual_variance = Likelihood { law, dispersion: 0.0 }.link_variance(overall, exposure / count);
        Self { law, y, weights, offsets, links, limits, usual_variance }
    }
}
