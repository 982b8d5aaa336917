//! The smoother at the pilot's core: a curve in noise, with no season and on one scale.
//!
//! It is a linear Gaussian state-space model whose variances are learnt from the data:
//!
//! ```text
//! y(t) = f(x(t)) + e(t) + ε(t),    d^K f / dx^K = white noise of variance q(x),    e(t) = φ·e(t − 1) + η(t).
//! ```
//!
//! The *order* `K` is 1, 2 or 3. The *roughness* `q` varies along x, and single steps get extra variance in the value
//! (a *jump*) or in the slope (a *kink*). The AR(1) state `e` is optional. The noise `ε` is a scale mixture of normal
//! laws, whose level varies too. docs/method/pilot.md has all the equations.
//!
//! For fixed variances, a Kalman smoother gives the curve in linear time. The variances maximise a penalised marginal
//! likelihood, by Fisher scoring. That has many local maxima, so it is started in several ways, and the results are
//! averaged by their evidence.
//!
//! Invariants: time and memory are linear, and the result has the same bits for any order of the points and any number
//! of threads.

mod counting;
mod ensemble;
mod events;
mod excursions;
mod kalman;
mod learning;
mod model;
mod multiscale;
mod noise;
mod observed;
mod random_walk;
mod roughness;
mod segment;
mod starts;

pub(super) use multiscale::SeriesEstimate;
use segment::{Segment, Series};

use super::curve::Curve;
use super::dials::Dials;
use super::law::Law;
use super::medians::{robust_variance, scattered};
use crate::problem::Samples;

/// Up to this many points, more starts cost little time.
const CHEAP_POINTS: usize = 150;
/// The rounds of learning that suffice to compare two views of a series.
const COMPARING_ROUNDS: usize = 10;

/// Whether to learn from every start, or from a few.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Care {
    Full,
    Quick,
}

fn series<'a>(samples: &'a Samples, usual_weight: f64, dials: &Dials) -> Series<'a> {
    let Dials { longest_excursion, least_bandwidth, least_noise, deadline, .. } = *dials;
    Series {
        samples,
        usual_weight,
        merged: None,
        length: samples.len(),
        longest_excursion,
        least_bandwidth,
        least_noise,
        variance: 0.0,
        deadline,
        counts: None,
    }
}

/// The curve behind these samples. The noise's level is stated at the `usual_weight`.
pub(super) fn smooth(samples: &Samples, usual_weight: f64, dials: &Dials, care: Care) -> SeriesEstimate {
    let variance = robust_variance(samples.y()) + dials.season_variance;
    smooth_series(&Series { variance, ..series(samples, usual_weight, dials) }, dials, care)
}

/// The link of the mean of counts or binary data, less the `offsets`, of which there is one for each point or none.
pub(super) fn smooth_counts(samples: &Samples, law: Law, offsets: &[f64], dials: &Dials, care: Care) -> SeriesEstimate {
    // Laplace's approximation is too poor on single trials to learn an AR(1) state from them.
    let dials = if law == Law::Binary { dials.with_correlated_noise(false) } else { *dials };
    let link = |row: usize| law.empirical_link(samples.y()[row], samples.weight(row));
    let variance = robust_variance(&scattered(samples.len(), 4096).map(link).collect::<Vec<f64>>());
    let series = Series { counts: Some((law, offsets)), variance, ..series(samples, samples.usual_weight(), &dials) };
    smooth_series(&series, &dials, care)
}

fn smooth_series(series: &Series, dials: &Dials, care: Care) -> SeriesEstimate {
    let is_correlated = dials.is_correlated;
    let mut starts = if care == Care::Full { starts::all(is_correlated) } else { starts::FEW.to_vec() };
    if care == Care::Full && is_correlated != Some(true) {
        starts.extend(starts::FOR_SHORT_SERIES.iter().filter(|_| series.length <= CHEAP_POINTS));
        starts.extend(series.counts.is_none().then_some(starts::RANDOM_WALK));
    }
    if series.least_bandwidth.is_some() {
        starts = starts::for_baseline(is_correlated == Some(true));
    }
    starts.retain(|start| start.order <= series.length);
    multiscale::model(series, starts, dials.smoothness)
}

/// The curve behind estimates whose errors are Gaussian, and whose weights are one over their variances. It allows for
/// the variances being larger than that.
pub(super) fn smooth_estimates(estimates: &Samples, care: Care) -> Curve {
    let usual_weight = estimates.usual_weight();
    let series =
        Series { merged: Some(usual_weight.sqrt().recip()), ..series(estimates, usual_weight, &Dials::default()) };
    let starts = if care == Care::Full { starts::all(Some(false)) } else { starts::FEW.to_vec() };
    multiscale::model(&series, starts, 1.0).curve
}

/// The log evidence of each of these short series under its law, as a density or a probability of its y. Of the dials,
/// it heeds those for excursions and correlation.
pub(super) fn evidences<const N: usize>(all: [(Samples, Law); N], usual_weight: f64, dials: &Dials) -> [Appraisal; N] {
    let segments = all.each_ref().map(|(samples, law)| {
        let counts = (*law != Law::Continuous).then_some((*law, &[][..]));
        Segment::of(&Series { counts, ..series(samples, usual_weight, dials) }, 0..samples.len())
    });
    let starts: Vec<_> =
        starts::FEW.into_iter().chain((dials.is_correlated != Some(false)).then_some(starts::CORRELATED)).collect();
    let models = learning::learn(&segments, &starts, COMPARING_ROUNDS, dials.deadline);
    std::array::from_fn(|index| {
        let best = models[index].iter().max_by(|a, b| a.evidence.total_cmp(&b.evidence)).unwrap_or(&models[index][0]);
        let (samples, law) = &all[index];
        let jacobian = if *law == Law::Continuous { samples.len() as f64 * segments[index].unit.ln() } else { 0.0 };
        Appraisal { evidence: best.evidence - jacobian, dispersion: best.dispersion(&segments[index]) }
    })
}

pub(super) struct Appraisal {
    pub evidence: f64,
    pub dispersion: f64,
}
