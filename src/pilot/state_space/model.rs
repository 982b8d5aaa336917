//! One model of a segment: its variances, learnt by penalised marginal likelihood from one start.

use super::counting::Counting;
use super::events::Thresholds;
use super::excursions::{IGNORED, Role};
use super::kalman::{Ar1, Input, Smoothed, Smoother, SmootherPass, Variances};
use super::noise::{GAUSSIAN, Noise, PLAIN, ROBUST};
use super::observed::Observed;
use super::roughness;
use super::segment::Segment;

/// The smoothing bandwidth is at most this many times the number of points. At zero roughness the score would vanish,
/// and the roughness could never rise again.
const STIFFEST: f64 = 5.0;
/// The greatest AR(1) coefficient. Above it, the state could replace the curve.
const MOST_CORRELATION: f64 = 0.9;
/// The coefficient's step is this multiple of Newton's step for a plain AR(1) process. The white noise beside it
/// flattens the likelihood, so the plain step would be too short.
const CORRELATION_STEP: f64 = 1.5;
/// A rough start averages over this many points.
const ROUGH_WIDTH: f64 = 1.2;
/// The penalty on the log evidence for having an AR(1) state.
const AR1_PENALTY: f64 = 3.0;

/// The penalty for order 1 in a short series and in counts. Their likelihood says little, and most of them are smooth.
const ORDER_ONE_PENALTY: f64 = 5.0;
/// In a long series, order 1 has this penalty for each degree of freedom, up to `ORDER_ONE_PENALTY`.
const RAGGED_PENALTY: f64 = 0.3;
/// In a short series: the share of the first guess at the noise below which less noise earns nothing more.
const LEAST_REWARDED_NOISE: f64 = 0.1;

/// Where learning starts. The likelihood has many peaks, and each start finds its own.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Start {
    pub order: usize,
    /// Whether points far from a running median start as outliers.
    pub is_robust: bool,
    /// Whether jumps and kinks get to explain the data before a changing roughness does.
    pub events_first: bool,
    pub is_correlated: bool,
    /// Whether the curve starts by following every few points.
    pub is_rough: bool,
    /// Whether the noise starts at the level that each neighbourhood shows.
    pub is_local: bool,
    /// The variance that the log roughness gains over one degree of freedom.
    pub drift: Option<f64>,
}

#[derive(Clone)]
pub(super) struct Model {
    pub start: Start,
    pub variances: Variances,
    /// For counts or binary data, this keeps its first guess, and `counting` takes its place.
    pub noise: Noise,
    counting: Option<Counting>,
    pub evidence: f64,
    penalty: f64,
}

impl Model {
    pub fn new(segment: &Segment, start: Start) -> Self {
        let (count, usual) = (segment.x.len(), segment.usual);

        let levels: Vec<f64> = if start.is_local { segment.local.clone() } else { vec![usual; count] };
        let first_variance = |t: usize| {
            let (level, square) = (levels[t] * segment.scales[t], (segment.y[t] - segment.medians[t]).powi(2));
            match segment.roles[t] {
                Role::Ignored => IGNORED + square,
                Role::Ordinary if start.is_robust && !segment.is_gaussian() && square > 9.0 * level => square,
                _ => level,
            }
        };
        // The curve first averages over this many points.
        let width = if start.is_rough {
            ROUGH_WIDTH
        } else {
            (count.min(4000) as f64).sqrt() / if start.events_first { 1.0 } else { 2.0 }
        };
        let (counting, of_counts) =
            segment.observed.as_ref().map(|observed| Counting::new(segment, observed, start.is_robust)).unzip();
        let variances = Variances {
            order: start.order,
            roughness: vec![usual / width.powi(2 * start.order as i32); count],
            jumps: vec![0.0; count],
            kinks: vec![0.0; count],
            noise: of_counts.unwrap_or_else(|| (0..count).map(first_variance).collect()),
            ar1: start.is_correlated.then_some(Ar1 { correlation: 0.7, innovation: usual }),
        };
        let noise = Noise::new(
            levels,
            if segment.is_gaussian() || counting.is_some() {
                GAUSSIAN
            } else if start.is_robust {
                ROBUST
            } else {
                PLAIN
            },
        );
        Self { start, variances, noise, counting, evidence: f64::NEG_INFINITY, penalty: 0.0 }
    }

    pub fn input<'a>(&'a self, segment: &'a Segment) -> Input<'a> {
        let y = self.counting.as_ref().map_or(&segment.y, |counting| &counting.working);
        Input { x: &segment.x, y, model: &self.variances }
    }

    fn counts<'a>(&'a self, segment: &'a Segment) -> Option<(&'a Counting, &'a Observed)> {
        self.counting.as_ref().zip(segment.observed.as_ref())
    }

    /// One scoring step on the noise, the AR(1) state and the roughness, in one round of so many.
    pub fn update(&mut self, segment: &Segment, pass: &SmootherPass, round: usize, rounds: usize) {
        let (count, start) = (segment.x.len(), self.start);
        let reweight = round > 1 && !segment.is_gaussian() && (start.is_robust || round > rounds / 2);
        if let Some((counting, observed)) = self.counting.as_mut().zip(segment.observed.as_ref()) {
            counting.update(segment, observed, &pass.points, &mut self.variances.noise, reweight);
        } else if round > 1 {
            let may_vary = !segment.is_gaussian() && !start.is_correlated;
            self.noise.update(segment, &pass.points, &mut self.variances.noise, reweight, may_vary);
        }
        if let Some(Ar1 { correlation, innovation }) = &mut self.variances.ar1 {
            *innovation *= (pass.innovation.observed / pass.innovation.expected).clamp(0.5, 2.0);
            let step = CORRELATION_STEP * pass.on_correlation * (1.0 - *correlation * *correlation) / count as f64;
            *correlation = (*correlation + step.clamp(-0.1, 0.1)).clamp(0.0, MOST_CORRELATION);
        }
        let drift = start.drift.filter(|_| round >= if start.events_first { rounds / 3 } else { 2 });
        self.penalty = roughness::update(&mut self.variances.roughness, &pass.points, drift);
        let width = STIFFEST * count as f64;
        let least = self.noise.levels[count / 2].min(segment.usual) / width.powi(2 * start.order as i32);
        let power = 2 * start.order as i32;
        let most =
            segment.least_bandwidth.map_or(f64::INFINITY, |width| self.noise.levels[count / 2] / width.powi(power));
        self.variances.roughness.iter_mut().for_each(|roughness| *roughness = roughness.min(most).max(least));
    }

    pub fn seeks_events(&self, segment: &Segment, round: usize, rounds: usize) -> bool {
        let first = if self.start.events_first { 0 } else { 2 * rounds / 5 };
        segment.least_bandwidth.is_none() && (first..rounds - 2).contains(&round)
    }

    /// Sets the log evidence: the marginal likelihood less all the penalties. The pass must be on the model as it now
    /// stands.
    pub fn set_evidence(&mut self, segment: &Segment, pass: &SmootherPass) {
        let (start, thresholds) = (self.start, Thresholds::among(segment.among));
        let penalties = self.penalty
            + thresholds.penalty(&self.variances)
            + AR1_PENALTY * (1.0 + segment.brevity) * f64::from(start.is_correlated)
            + self.order_one_penalty(segment, pass)
            + self.short_series_penalty(segment);
        let of_law = match self.counts(segment) {
            Some((counting, observed)) => counting.evidence(segment, observed, &pass.points, &self.variances.noise),
            None => self.noise.evidence(segment, &pass.points, &self.variances.noise),
        };
        let evidence = pass.likelihood + of_law - penalties;
        self.evidence = if evidence.is_finite() { evidence } else { f64::NEG_INFINITY };
    }

    /// Order 1 suits level stretches between jumps. Where it has to climb instead, it makes a ragged flank.
    fn order_one_penalty(&self, segment: &Segment, pass: &SmootherPass) -> f64 {
        let freedom = || {
            let of_step = |(roughness, point): (&f64, &Smoothed)| roughness * point.roughness.expected.max(0.0);
            self.variances.roughness.iter().zip(&pass.points).map(of_step).sum::<f64>()
        };
        match self.start.order {
            // Rounding makes a staircase of any smooth curve, and order 1 would fit that best.
            1 if segment.step > 0.0 => ORDER_ONE_PENALTY + freedom(),
            1 if self.counting.is_some() => ORDER_ONE_PENALTY,
            1 => (RAGGED_PENALTY * freedom() + segment.brevity * ORDER_ONE_PENALTY).min(ORDER_ONE_PENALTY),
            _ => 0.0,
        }
    }

    /// The likelihood of a few points says little, so priors decide more. A level line through a real curve is a much
    /// worse error than a wiggle through noise, so less noise is preferred.
    fn short_series_penalty(&self, segment: &Segment) -> f64 {
        let (count, least) = (segment.x.len(), LEAST_REWARDED_NOISE * segment.usual);
        let log_noise = |third: usize| self.noise_variance(third * (count - 1) / 3).max(least).ln();
        segment.brevity * (0..=3).map(log_noise).sum::<f64>() / 4.0
    }

    /// The last pass, with the curve, once that averages over `smoothness` times as many points.
    pub fn finish(&mut self, segment: &Segment, smoothness: f64, smoother: &mut Smoother) -> SmootherPass {
        let factor = smoothness.powi(-2 * self.start.order as i32);
        self.variances.roughness.iter_mut().for_each(|roughness| *roughness *= factor);

        let mut pass = SmootherPass::default();
        smoother.run([(self.input(segment), &mut pass)].into_iter(), true);
        pass
    }

    /// The dispersion of counts about the curve, which includes their correlated noise.
    pub fn dispersion(&self, segment: &Segment) -> f64 {
        let correlated = segment.unit.powi(2) * self.variances.ar1.map_or(0.0, Ar1::variance);
        self.counting.as_ref().map_or(0.0, |counting| counting.likelihood.dispersion + correlated)
    }

    pub fn has_event(&self, step: usize) -> bool {
        self.variances.jumps[step] + self.variances.kinks[step] > 0.0
    }

    /// The variance of a point's noise, outliers aside, at the usual weight.
    pub fn noise_variance(&self, point: usize) -> f64 {
        self.noise.levels[point] * self.noise.core() + self.variances.ar1.map_or(0.0, Ar1::variance)
    }

    /// The correlation between neighbours' noise.
    pub fn correlation(&self) -> f64 {
        self.variances.ar1.map_or(0.0, |ar1| ar1.correlation * ar1.variance() / self.noise_variance(0))
    }
}
