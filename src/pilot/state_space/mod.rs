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
mod random_walk;
mod roughness;
mod scatter;
mod segment;
mod starts;

pub(super) use multiscale::SeriesEstimate;
pub(super) use segment::{FEW_POINTS, chord_miss, rounding_step};
use segment::{Segment, Series};

use super::Dials;
use super::curve::Curve;
use super::law::{Law, Likelihood};
use crate::problem::Samples;

/// The rounds of learning that suffice to compare two views of a series.
const COMPARING_ROUNDS: usize = 10;

/// Whether to learn from every start, or from a few.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Care {
    Full,
    Quick,
}

fn series<'a>(samples: &'a Samples, usual_weight: f64, dials: &Dials) -> Series<'a> {
    let Dials { longest_excursion, least_bandwidth, deadline, .. } = *dials;
    Series {
        samples,
        usual_weight,
        merged: None,
        length: samples.len(),
        longest_excursion,
        least_bandwidth,
        deadline,
        counts: None,
    }
}

/// The curve behind these samples. The noise's level is stated at the `usual_weight`.
pub(super) fn smooth(samples: &Samples, usual_weight: f64, dials: &Dials, care: Care) -> SeriesEstimate {
    smooth_series(&series(samples, usual_weight, dials), dials, care)
}

/// The link of the mean of counts or binary data, less the `offsets`, of which there is one for each point or none.
pub(super) fn smooth_counts(samples: &Samples, law: Law, offsets: &[f64], dials: &Dials, care: Care) -> SeriesEstimate {
    // Laplace's approximation is too poor on single trials to learn an AR(1) state from them.
    let dials = if law == Law::Binary { dials.with_correlated_noise(false) } else { *dials };
    let usual_weight = samples.usual_weight();
    let series = Series { counts: Some((law, offsets)), ..series(samples, usual_weight, &dials) };
    let mut estimate = smooth_series(&series, &dials, care);
    let likelihood = Likelihood { law, dispersion: estimate.dispersion };
    estimate.curve.0.iter_mut().for_each(|node| node.noise = likelihood.link_deviation(node.value, usual_weight));
    estimate
}

fn smooth_series(series: &Series, dials: &Dials, care: Care) -> SeriesEstimate {
    let samples = series.samples;
    // The order of points at one x is arbitrary, so nothing can carry over from one to the next.
    let has_many_ties = 10 * samples.x().windows(2).filter(|pair| pair[0] == pair[1]).count() > samples.len();
    let is_correlated = dials.is_correlated.or((has_many_ties || samples.len() <= FEW_POINTS).then_some(false));
    let mut starts = if care == Care::Full { starts::all(is_correlated) } else { starts::FEW.to_vec() };
    if samples.len() <= FEW_POINTS && is_correlated == Some(false) && care == Care::Full {
        starts.extend(starts::FOR_SHORT_SERIES);
    }
    if series.counts.is_some() && care == Care::Full {
        starts.extend(starts::FOR_COUNTS);
    }
    if series.least_bandwidth.is_some() {
        starts = starts::for_baseline(is_correlated == Some(true));
    }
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
pub(super) fn evidences<const N: usize>(all: [(Samples, Law); N], usual_weight: f64, dials: &Dials) -> [f64; N] {
    let segments = all.each_ref().map(|(samples, law)| {
        let counts = (*law != Law::Continuous).then_some((*law, &[][..]));
        Segment::of(&Series { counts, ..series(samples, usual_weight, dials) }, 0..samples.len())
    });
    let starts: Vec<_> =
        starts::FEW.into_iter().chain((dials.is_correlated != Some(false)).then_some(starts::CORRELATED)).collect();
    let models = learning::learn(&segments, &starts, COMPARING_ROUNDS, dials.deadline);
    std::array::from_fn(|index| {
        let best = models[index].iter().map(|model| model.evidence).fold(f64::NEG_INFINITY, f64::max);
        let (samples, law) = &all[index];
        if *law == Law::Continuous { best - samples.len() as f64 * segments[index].unit.ln() } else { best }
    })
}
