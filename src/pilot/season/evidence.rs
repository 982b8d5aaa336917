//! Whether a series is easier to smooth with a season taken out.

use std::borrow::Cow;

use super::component::Component;
use super::{FINEST, Season};
use crate::numeric::parallel;
use crate::pilot::dials::Dials;
use crate::pilot::law::Law;
use crate::pilot::state_space;
use crate::problem::Samples;

/// A season is judged on up to this many excerpts of the series.
const MAX_EXCERPTS: usize = 3;
/// The most points in one excerpt.
pub(super) const EXCERPT_POINTS: usize = 300;
/// The season was fitted to the same points, so each of its degrees of freedom costs this much log evidence.
const FREEDOM_PENALTY: f64 = 2.0;

/// How much the smoother's log evidence rises from the samples to their `adjusted` y, on excerpts along the series.
pub(super) fn gain(
    samples: &Samples,
    adjusted: &[f64],
    usual_weight: f64,
    season: &Season,
    may_be_correlated: bool,
) -> f64 {
    let freedom: f64 = season.components.iter().map(Component::freedom).sum();
    let (count, excerpts) = (samples.len(), samples.len().div_ceil(EXCERPT_POINTS).min(MAX_EXCERPTS));
    let dials = Dials { least_noise: season.least_noise, ..Dials::default().with_longest_excursion(0) };
    let dials = if may_be_correlated { dials } else { dials.with_correlated_noise(false) };
    let of = |excerpt: usize| {
        let own = count * excerpt / excerpts
            ..(count * excerpt / excerpts + EXCERPT_POINTS).min(count * (excerpt + 1) / excerpts);
        let (x, weights) = (&samples.x()[own.clone()], samples.weights().map(|all| &all[own.clone()]));
        let with =
            |y| (Samples::trusted(Cow::Borrowed(x), Cow::Borrowed(y), weights.map(Cow::Borrowed)), Law::Continuous);
        let [raw, adjusted] = state_space::evidences(
            [with(&samples.y()[own.clone()]), with(&adjusted[own.clone()])],
            usual_weight,
            &dials,
        );
        // An excerpt with no noise could have any evidence at all.
        let most = -(own.len() as f64) * (FINEST * season.unit).ln();
        adjusted.evidence.min(most)
            - raw.evidence.min(most)
            - FREEDOM_PENALTY * freedom * own.len() as f64 / count as f64
    };
    parallel::map(0..excerpts, of).into_iter().sum()
}
