//! A function of the phase, held at even *cells* round one period, and how it is estimated from each cell's mean.
//!
//! Two estimators are averaged, with exponential weights on their unbiased risks. Shrinking each harmonic suits a
//! smooth shape, and the state-space smoother suits one with steps or spikes.
//!
//! Reference: Leung and Barron, "Information theory and mixing least-squares regressions" (2006), for the weights.

use std::f64::consts::TAU;

use crate::numeric::cubic::Cubic;
use crate::pilot::state_space::{Care, smooth_estimates};
use crate::problem::Samples;

/// The priors on the harmonics: harmonic `h` has `(cutoff / h)^decay` times the noise's variance.
const DECAYS: [i32; 4] = [2, 4, 8, 16];
/// The least cutoff that is tried.
const FIRST_CUTOFF: f64 = 0.3;
/// Each further cutoff is this many times the one before.
const CUTOFF_GROWTH: f64 = 1.35;
/// The state-space smoother is tried only on a shape of at least this many cells.
const MIN_SMOOTHED_CELLS: usize = 16;
/// It is not tried if the harmonics describe the shape with fewer degrees of freedom than this.
const SMOOTH_FREEDOM: f64 = 8.0;
/// The degrees of freedom that a jump or kink of the shape counts for, since its place was chosen too.
const EVENT_FREEDOM: f64 = 2.5;
/// An estimator's weight is `exp(−risk / TEMPERATURE)`. This value is Leung and Barron's.
const TEMPERATURE: f64 = 4.0;
/// A run of up to this many empty cells is filled by a cubic.
const SHORT_RUN: f64 = 2.0;

#[derive(Debug, Clone)]
pub(super) struct Shape {
    /// Cell `k` of `n` is at the phase `k / n`.
    pub values: Vec<f64>,
    /// The standard error of each value.
    pub errors: Vec<f64>,
    /// From each cell to the next, less the cell's value.
    pieces: Vec<Cubic>,
}

/// The weighted mean of one cell's points. The weight is one over its variance, and zero for an empty cell.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Mean {
    pub value: f64,
    pub weight: f64,
}

impl Shape {
    /// Slopes are central differences, limited as Hyman does so that the shape does not ring at a step.
    pub fn new(values: Vec<f64>, errors: Vec<f64>) -> Self {
        let count = values.len();
        let slope = |cell: usize| {
            let (before, after) =
                (values[cell] - values[(cell + count - 1) % count], values[(cell + 1) % count] - values[cell]);
            let limit = 3.0 * before.abs().min(after.abs());
            before.midpoint(after).max(-limit).min(limit)
        };
        let piece = |(left, right): (usize, usize)| {
            Cubic::hermite(1.0, &[0.0, slope(left), values[right] - values[left], slope(right)])
        };
        Self { pieces: (0..count).map(|cell| (cell, (cell + 1) % count)).map(piece).collect(), values, errors }
    }

    /// From the mean of each cell, whose errors have this `correlation` between neighbours. With `Care::Quick`, only
    /// the harmonics are tried.
    pub fn estimate(means: &[Mean], correlation: f64, care: Care) -> Self {
        // The spectrum of an AR(1) process over its variance. It is not trusted where it says that noise is small.
        let colour = |harmonic: usize| {
            let cos = (TAU * harmonic as f64 / means.len() as f64).cos();
            ((1.0 - correlation.powi(2)) / (1.0 - 2.0 * correlation * cos + correlation.powi(2))).max(1.0)
        };
        let harmonic = by_harmonics(means, colour);
        if care == Care::Quick || means.len() < MIN_SMOOTHED_CELLS || harmonic.1 < SMOOTH_FREEDOM {
            return harmonic.0;
        }
        let Some(mut smoothed) = by_smoother(means) else { return harmonic.0 };
        let harmonics = (smoothed.1 / 2.0) as usize + 1;
        smoothed.1 *= (1..=harmonics).map(colour).sum::<f64>() / harmonics as f64;
        let risk = |(shape, freedom): &(Self, f64)| {
            means.iter().zip(&shape.values).map(|(mean, value)| mean.weight * (mean.value - value).powi(2)).sum::<f64>()
                + 2.0 * freedom
        };
        let share = 1.0 / (1.0 + ((risk(&smoothed) - risk(&harmonic)) / TEMPERATURE).exp());
        let mix = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a + share * (b - a)).collect();
        Self::new(mix(&harmonic.0.values, &smoothed.0.values), mix(&harmonic.0.errors, &smoothed.0.errors))
    }

    /// The same shape, with a mean of zero.
    pub fn centred(mut self) -> Self {
        let mean = self.values.iter().sum::<f64>() / self.values.len() as f64;
        self.values.iter_mut().for_each(|value| *value -= mean);
        self
    }

    /// The length, in periods, of the sine that has the same ratio of size to slope. The shape must be centred.
    pub fn wavelength(&self) -> f64 {
        let (values, count) = (&self.values, self.values.len());
        let changes: f64 = (0..count).map(|cell| (values[(cell + 1) % count] - values[cell]).powi(2)).sum();
        TAU * (values.iter().map(|value| value * value).sum::<f64>() / changes).sqrt() / count as f64
    }

    /// The cell nearest to a phase, which counts in periods.
    pub fn cell_of(phase: f64, cells: usize) -> usize {
        Some((fraction(phase) * cells as f64 + 0.5) as u32 as usize).filter(|&cell| cell < cells).unwrap_or(0)
    }

    #[inline]
    pub fn at(&self, phase: f64) -> f64 {
        let count = self.values.len() as u32;
        let place = fraction(phase) * f64::from(count);
        let left = (place as u32).min(count - 1);
        self.values[left as usize] + self.pieces[left as usize].at(place - f64::from(left))
    }

    pub fn error_at(&self, phase: f64) -> f64 {
        self.errors[Self::cell_of(phase, self.errors.len())]
    }
}

/// `phase − floor(phase)`. On most x86 builds `floor` is a call into the C library, and several times slower than this.
#[inline]
fn fraction(phase: f64) -> f64 {
    let part = phase - (phase as i64) as f64;
    if part < 0.0 { part + 1.0 } else { part }
}

/// The means' values, with empty cells interpolated: by a line over a long run, and by a cubic over a short one. Short
/// runs come in regular patterns, so a line's errors there would pass for a harmonic.
fn filled(means: &[Mean]) -> Vec<f64> {
    let (count, mut values) = (means.len(), means.iter().map(|mean| mean.value).collect::<Vec<f64>>());
    let known: Vec<usize> = (0..count).filter(|&cell| means[cell].weight > 0.0).collect();
    // The known cells, counted on through later periods.
    let point = |index: usize| {
        let cell = known[index % known.len()];
        ((cell + index / known.len() * count) as f64, means[cell].value)
    };
    for first in 0..known.len() {
        let around: [(f64, f64); 4] = std::array::from_fn(|index| point(first + index));
        let (from, to) = (around[1].0, around[2].0);
        let through = if to - from <= SHORT_RUN + 1.0 { &around[..] } else { &around[1..3] };
        for cell in from as usize + 1..to as usize {
            let lagrange = |own: &(f64, f64)| {
                let others = through.iter().filter(|other| other.0 != own.0);
                others.fold(own.1, |term, other| term * (cell as f64 - other.0) / (own.0 - other.0))
            };
            values[cell % count] = through.iter().map(lagrange).sum();
        }
    }
    values
}

/// The shape whose harmonics are those of the means, each shrunk by its posterior mean; and its degrees of freedom.
/// `colour` is the factor on the noise's variance at each harmonic, and a degree of freedom counts for that much.
fn by_harmonics(means: &[Mean], colour: impl Fn(usize) -> f64) -> (Shape, f64) {
    let (count, values) = (means.len(), filled(means));
    let variances = means.iter().filter(|mean| mean.weight > 0.0).map(|mean| mean.weight.recip());
    let variance = variances.clone().sum::<f64>() / variances.count().max(1) as f64;
    let turns: Vec<(f64, f64)> = (0..count).map(|cell| (TAU * cell as f64 / count as f64).sin_cos()).collect();
    let wave = |harmonic: usize| {
        let next = move |&place: &usize| {
            Some(if place + harmonic >= count { place + harmonic - count } else { place + harmonic })
        };
        std::iter::successors(Some(0), next).map(|place| turns[place])
    };
    // At the highest frequency of an even count there is a cosine only.
    let terms = |harmonic: usize| if 2 * harmonic == count { 1.0 } else { 2.0 };
    let sums = |harmonic: usize| {
        values
            .iter()
            .zip(wave(harmonic))
            .fold((0.0, 0.0), |sums, (value, (sin, cos))| (sums.0 + value * sin, sums.1 + value * cos))
    };
    let all: Vec<(f64, f64)> = (1..=count / 2).map(sums).collect();
    let powers: Vec<f64> = (1..)
        .zip(&all)
        .map(|(harmonic, (sin, cos))| (sin * sin + cos * cos) / (count as f64 * variance * colour(harmonic)))
        .collect();
    let (mut smoothed, mut freedom) = (vec![values.iter().sum::<f64>() / count as f64; count], 1.0);
    for ((harmonic, (on_sin, on_cos)), kept) in (1..).zip(all).zip(shrinkage(&powers)).filter(|own| own.1 > 1e-4) {
        let factor = kept * terms(harmonic) / count as f64;
        smoothed
            .iter_mut()
            .zip(wave(harmonic))
            .for_each(|(value, (sin, cos))| *value += factor * (on_sin * sin + on_cos * cos));
        freedom += kept * terms(harmonic) * colour(harmonic);
    }
    (Shape::new(smoothed, vec![(variance * (freedom - 1.0) / count as f64).sqrt(); count]), freedom)
}

/// The share to keep of each harmonic, given its power over that of the noise.
///
/// The shares under each prior are averaged by marginal likelihood. A harmonic that stands far out keeps at least what
/// the non-negative garrote leaves of it, since a nested season has strong harmonics among many empty ones.
fn shrinkage(powers: &[f64]) -> Vec<f64> {
    let largest = (powers.len() as f64) * powers.iter().fold(1.0, |most: f64, &power| most.max(power.min(1e12))).sqrt();
    let cutoffs = std::iter::successors(Some(FIRST_CUTOFF), |cutoff| Some(cutoff * CUTOFF_GROWTH))
        .take_while(|&cutoff| cutoff < 4.0 * largest);
    let priors: Vec<(f64, i32)> = cutoffs.flat_map(|cutoff| DECAYS.map(|decay| (cutoff, decay))).collect();
    let variances = |(cutoff, decay): (f64, i32)| {
        (1..=powers.len()).map(move |harmonic| 1.0 + (cutoff / harmonic as f64).powi(decay))
    };
    let likelihood = |&prior: &(f64, i32)| {
        -variances(prior).zip(powers).map(|(variance, power)| variance.ln() + power / variance).sum::<f64>()
    };
    let likelihoods: Vec<f64> = priors.iter().map(likelihood).collect();
    let best = likelihoods.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let (mut shares, mut total) = (vec![0.0; powers.len()], 0.0);
    for (&prior, weight) in
        priors.iter().zip(likelihoods.iter().map(|own| (own - best).exp())).filter(|own| own.1 > 1e-4)
    {
        shares.iter_mut().zip(variances(prior)).for_each(|(share, variance)| *share += weight * (1.0 - 1.0 / variance));
        total += weight;
    }
    let threshold = 1.0 + (powers.len() as f64).ln();
    shares.iter().zip(powers).map(|(share, power)| (share / total).max(1.0 - threshold / power).max(0.0)).collect()
}

/// The state-space smoother on the means, with a third of a period more on each side; and its degrees of freedom.
fn by_smoother(means: &[Mean]) -> Option<(Shape, f64)> {
    let count = means.len();
    let cells = (count - count / 3..2 * count + count / 3).filter(|cell| means[cell % count].weight > 0.0);
    let column = |of: &dyn Fn(usize) -> f64| cells.clone().map(of).collect::<Vec<f64>>();
    let samples = Samples::weighted(
        column(&|cell| cell as f64),
        column(&|cell| means[cell % count].value),
        column(&|cell| means[cell % count].weight),
    );
    let curve = smooth_estimates(&samples.ok()?, Care::Full);
    let own = curve.0.iter().filter(|node| (count as f64..2.0 * count as f64).contains(&node.x));
    let freedom = own.map(|node| f64::from(node.freedom) + node.event.map_or(0.0, |_| EVENT_FREEDOM)).sum::<f64>();
    let places = (count..2 * count).map(|cell| cell as f64);
    let (values, errors) = places.map(|x| (curve.value(x), curve.between(x, |node| node.uncertainty))).unzip();
    Some((Shape::new(values, errors), freedom))
        .filter(|(shape, _)| shape.values.iter().chain(&shape.errors).all(|own| own.is_finite()) && freedom.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sine(harmonic: f64) -> Vec<f64> {
        (0..64).map(|cell| (TAU * harmonic * f64::from(cell) / 64.0).sin()).collect()
    }

    #[test]
    fn a_strong_harmonic_is_kept_and_a_weak_one_dropped() {
        // Each mean has a standard error of 0.1, so each harmonic's amplitude has one of 0.018.
        let means: Vec<Mean> =
            sine(2.0).iter().zip(sine(19.0)).map(|(a, b)| Mean { value: a + 0.02 * b, weight: 100.0 }).collect();
        let shape = Shape::estimate(&means, 0.0, Care::Quick);
        assert!(shape.values.iter().zip(sine(2.0)).all(|(found, wanted)| (found - wanted).abs() < 0.003));
        assert!((shape.wavelength() - 0.5).abs() < 0.01);
    }

    #[test]
    fn single_empty_cells_are_filled_to_fourth_order() {
        let mean =
            |(cell, &value): (usize, &f64)| if cell % 4 == 0 { Mean::default() } else { Mean { value, weight: 1.0 } };
        let means: Vec<Mean> = sine(1.0).iter().enumerate().map(mean).collect();
        // The cubic's error is at most h⁴/6, with h = 2π/64.
        assert!(filled(&means).iter().zip(sine(1.0)).all(|(found, wanted)| (found - wanted).abs() < 1.6e-5));
    }
}
