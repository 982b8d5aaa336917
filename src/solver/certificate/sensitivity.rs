//! How well the samples of a problem determine each coefficient.
//!
//! On an interval with four distinct x, a coefficient is a linear functional of the cubic's values at the samples:
//! `coefficient = Σ w·p(x)·cubic(x)`, for a cubic `p` that the samples' moments give. So `max |p|` bounds how far the
//! coefficient can move for a given `Σ w·|change at x|`. That is its *sensitivity*.

use std::ops::Range;

use crate::solver::Problem;

/// A coefficient counts as undetermined if it can move the curve this many times as far as the samples' mean residual
/// moves.
pub(super) const MAX_DETERMINED_SENSITIVITY: f64 = 1e5;
/// A pivot of an interval's moment matrix below this fraction of the interval's weight counts as zero.
const MIN_PIVOT: f64 = 1e-9;
/// A sensitivity is multiplied by this to cover its rounding error, which `MIN_PIVOT` limits.
pub(super) const ROUNDING_MARGIN: f64 = 1.01;

/// For each coefficient, a number `k` such that any change of the spline moves it by at most `k·Σ w·|change at x|`,
/// summed over one interval beside its knot. It is infinite for an undetermined coefficient.
pub(super) fn sensitivities(problem: &Problem, weights: Option<&[f64]>) -> Vec<f64> {
    let mut all = vec![f64::INFINITY; problem.unknowns()];
    for interval in 0..problem.intervals() {
        // A sample on a knot holds its value, whatever else there is.
        let samples = problem.samples_in(interval);
        for (end, sample) in [samples.clone().next(), samples.last()].into_iter().enumerate() {
            if let Some(sample) = sample.filter(|&sample| problem.positions[sample] == end as f64) {
                let known = &mut all[2 * (interval + end)];
                *known = known.min(1.0 / weights.map_or(1.0, |weights| weights[sample]));
            }
        }
        let Some(moments) = Moments::of(&problem.positions, weights, problem.samples_in(interval)) else { continue };
        for (end, pair) in all[2 * interval..][..4].chunks_exact_mut(2).enumerate() {
            let t = (end as f64 - moments.centre) / moments.radius;
            let value = moments.largest_influence([1.0, t, t * t, t * t * t]);
            let slope = moments.largest_influence([0.0, 1.0, 2.0 * t, 3.0 * t * t]) / moments.radius;
            let width = problem.width(interval);
            for (known, (found, per_unit)) in pair.iter_mut().zip([(value, 1.0), (slope, width)]) {
                if found * moments.weight <= MAX_DETERMINED_SENSITIVITY {
                    *known = known.min(ROUNDING_MARGIN * found / per_unit);
                }
            }
        }
    }
    all
}

/// The `LDLᵀ` factors of `Σ w·t^(i + j)`, where `t` runs from −1 to 1 across an interval's samples.
struct Moments {
    centre: f64,
    radius: f64,
    weight: f64,
    factors: [[f64; 4]; 4],
}

impl Moments {
    fn of(positions: &[f64], weights: Option<&[f64]>, samples: Range<usize>) -> Option<Self> {
        let own = Some(&positions[samples.clone()]).filter(|own| own.len() >= 4)?;
        let (centre, radius) = ((own[0] + own[own.len() - 1]) / 2.0, (own[own.len() - 1] - own[0]) / 2.0);
        let (mut sums, stretch) = ([0.0; 7], 1.0 / radius);
        for (position, sample) in own.iter().zip(samples) {
            let (t, weight) = ((position - centre) * stretch, weights.map_or(1.0, |weights| weights[sample]));
            let (square, cube) = (t * t, t * t * t);
            let powers = [1.0, t, square, cube, square * square, square * cube, cube * cube];
            sums.iter_mut().zip(powers).for_each(|(sum, power)| *sum += weight * power);
        }
        let mut factors: [[f64; 4]; 4] = std::array::from_fn(|i| std::array::from_fn(|j| sums[i + j]));
        for k in 0..4 {
            let pivot = Some(factors[k][k]).filter(|&pivot| pivot > MIN_PIVOT * sums[0])?;
            for i in k + 1..4 {
                factors[i][k] /= pivot;
                (k + 1..4).for_each(|j| factors[i][j] -= factors[i][k] * factors[k][j]);
            }
        }
        Some(Self { centre, radius, weight: sums[0], factors })
    }

    /// A linear functional of a cubic, given on the powers of `t`, is `Σ w·p(t)·cubic(t)` for one cubic `p`. This
    /// bounds `|p|` by the sum of its Chebyshev coefficients.
    fn largest_influence(&self, mut functional: [f64; 4]) -> f64 {
        for i in 0..4 {
            (0..i).for_each(|k| functional[i] -= self.factors[i][k] * functional[k]);
        }
        for i in (0..4).rev() {
            functional[i] /= self.factors[i][i];
            (i + 1..4).for_each(|k| functional[i] -= self.factors[k][i] * functional[k]);
        }
        let [a, b, c, d] = functional;
        (a + c / 2.0).abs() + (b + 0.75 * d).abs() + c.abs() / 2.0 + d.abs() / 4.0
    }
}
