//! The noise of counts and of binary data, inside the rounds of learning.
//!
//! The smoother needs Gaussian noise. So each round linearises the law about the present curve, as iteratively
//! reweighted least squares does: a point becomes a *working value* on the scale of the link, whose variance follows
//! from the mean. The evidence is Laplace's approximation.
//!
//! A count is an outlier by the law's own tail: its deviance from what all the other points predict is given a mixture
//! of a normal and a Cauchy law. So one event among zeros is none.

use std::f64::consts::TAU;

use super::excursions::{IGNORED, Role};
use super::kalman::Smoothed;
use super::observed::Observed;
use super::segment::Segment;
use crate::pilot::law::{Law, Likelihood};

/// One round moves a link by at most this, since a linear step can overshoot far.
const LARGEST_STEP: f64 = 1.5;
/// The greatest dispersion of the negative binomial law, at which the standard deviation is ten times the mean.
const MAX_DISPERSION: f64 = 100.0;
/// The squared scale of the outliers' Cauchy law, over the variance of ordinary counts.
const OUTLIER_WIDTH: f64 = 100.0;
/// The share of outliers that learning starts from.
const FIRST_OUTLIER_SHARE: f64 = 0.01;
/// With more outliers than this share, the dispersion must grow instead.
const MAX_OUTLIER_SHARE: f64 = 0.3;
/// The outliers keep the share of this many points, so that they can return.
const LEAST_OUTLIERS: f64 = 0.02;

#[derive(Clone)]
pub(super) struct Counting {
    pub likelihood: Likelihood,
    outlier_share: f64,
    /// The link about which each point is linearised, and the share of its weight that it has as a possible outlier.
    links: Vec<f64>,
    trust: Vec<f64>,
    /// What the smoother sees in place of y, in the segment's units.
    pub working: Vec<f64>,
}

impl Counting {
    /// It also gives each working value's variance. If it `is_robust`, counts far from a running median start as
    /// outliers.
    pub fn new(segment: &Segment, observed: &Observed, is_robust: bool) -> (Self, Vec<f64>) {
        let (count, is_binary) = (observed.y.len(), observed.law == Law::Binary);
        let dispersion = if is_binary { 0.0 } else { segment.usual * segment.unit.powi(2) - observed.usual_variance };
        let likelihood = Likelihood { law: observed.law, dispersion: dispersion.clamp(0.0, 1.0) };
        let trust = |t: usize| {
            let median = (segment.level + segment.unit * segment.medians[t] + observed.offsets[t]).exp();
            let deviance = likelihood.deviance(observed.y[t], median, observed.weights[t]);
            if is_robust && !is_binary && segment.roles[t] == Role::Ordinary && deviance > 16.0 {
                deviance.recip()
            } else {
                1.0
            }
        };
        let mut own = Self {
            likelihood,
            outlier_share: if is_binary { 0.0 } else { FIRST_OUTLIER_SHARE },
            links: observed.links.clone(),
            trust: (0..count).map(trust).collect(),
            working: vec![0.0; count],
        };
        let mut variances = vec![0.0; count];
        own.linearise(segment, observed, &mut variances);
        (own, variances)
    }

    /// One step on the links and the dispersion, and on the outliers if it is to `reweight` those.
    pub fn update(
        &mut self,
        segment: &Segment,
        observed: &Observed,
        points: &[Smoothed],
        variances: &mut [f64],
        reweight: bool,
    ) {
        let (mut score, mut information, mut outliers) = (0.0, f64::MIN_POSITIVE, 0.0);
        let has_outliers = reweight && observed.law == Law::Counts;
        for (t, point) in points.iter().enumerate() {
            let [predicted, fitted] = self.links_at(segment, observed, t, point, variances[t]);
            if segment.roles[t] != Role::Ignored {
                let precision = (point.variance + variances[t] * self.trust[t]).recip();
                let weight = self.trust[t].powi(2) * precision;
                score += weight * (point.residual.powi(2) * precision - 1.0);
                information += weight * precision;
            }
            if has_outliers && segment.roles[t] == Role::Ordinary {
                let (y, weight) = (observed.y[t], observed.weights[t]);
                let deviance = self.likelihood.deviance(y, predicted.exp(), weight);
                // The prediction's own error explains a part of the distance.
                let distance = (observed.law.empirical_link(y, weight) - predicted) / segment.unit;
                let deviance = deviance / (1.0 + deviance * point.variance / (distance * distance + f64::EPSILON));
                let [usual, wild] = self.densities(deviance);
                let share = wild / (usual + wild);
                outliers += share;
                self.trust[t] = (self.trust[t] * (1.0 - share + share / (OUTLIER_WIDTH + deviance))).sqrt();
            }
            self.links[t] = fitted.max(self.links[t] - LARGEST_STEP).min(self.links[t] + LARGEST_STEP);
        }
        if observed.law == Law::Counts {
            let (now, step) = (self.likelihood.dispersion, segment.unit.powi(2) * score / information);
            self.likelihood.dispersion =
                (now + step).min(4.0 * (now + observed.usual_variance)).clamp(0.0, MAX_DISPERSION);
        }
        if has_outliers {
            self.outlier_share = (outliers.max(LEAST_OUTLIERS) / points.len() as f64).min(MAX_OUTLIER_SHARE);
        }
        self.linearise(segment, observed, variances);
    }

    /// What must be added to the Gaussian log likelihood of a pass, to approximate that of the law. Each working
    /// value's leave-one-out density is replaced by the probability of its point.
    pub fn evidence(&self, segment: &Segment, observed: &Observed, points: &[Smoothed], variances: &[f64]) -> f64 {
        let of = |(t, point): (usize, &Smoothed)| {
            let (y, weight, total) = (observed.y[t], observed.weights[t], point.variance + variances[t]);
            let gaussian = 0.5 * (total.ln() + point.residual.powi(2) / total);
            if segment.roles[t] == Role::Ignored {
                return gaussian;
            }
            let mean = observed.law.mean(self.links_at(segment, observed, t, point, variances[t])[1]);
            let deviance =
                self.likelihood.deviance(y, mean, weight) + (point.residual / total).powi(2) * point.variance;
            let [usual, wild] = self.densities(deviance);
            let narrowing = (variances[t] / total).sqrt();
            let density = if wild > 0.0 { ((usual + wild) * narrowing).ln() } else { narrowing.ln() - deviance / 2.0 };
            // The smoother's likelihood leaves out this constant of every normal density.
            gaussian + 0.5 * TAU.ln() + self.likelihood.saturated(y, weight) + density
        };
        points.iter().enumerate().map(of).sum()
    }

    /// A point's link as all the other points predict it, and as all the points do.
    fn links_at(&self, segment: &Segment, observed: &Observed, t: usize, point: &Smoothed, variance: f64) -> [f64; 2] {
        [1.0, variance / (point.variance + variance)].map(|share| {
            let link = segment.level + segment.unit * (self.working[t] - share * point.residual) + observed.offsets[t];
            link.max(observed.limits.0).min(observed.limits.1)
        })
    }

    /// The densities of a deviance as noise and as an outlier, each with its share, times √(2π).
    fn densities(&self, deviance: f64) -> [f64; 2] {
        let wild = 0.8 * OUTLIER_WIDTH.sqrt() / (OUTLIER_WIDTH + deviance);
        [(1.0 - self.outlier_share) * (-deviance / 2.0).exp(), self.outlier_share * wild]
    }

    fn linearise(&mut self, segment: &Segment, observed: &Observed, variances: &mut [f64]) {
        for (t, variance) in variances.iter_mut().enumerate() {
            let (mean, is_ignored) = (observed.law.mean(self.links[t]), segment.roles[t] == Role::Ignored);
            let residual = if is_ignored { 0.0 } else { self.likelihood.working_residual(observed.y[t], mean) };
            self.working[t] = (self.links[t] + residual - observed.offsets[t] - segment.level) / segment.unit;
            let own = self.likelihood.link_variance(mean, observed.weights[t]) / (self.trust[t] * segment.unit.powi(2));
            *variance = if is_ignored { IGNORED } else { own.max(segment.floor) };
        }
    }
}
