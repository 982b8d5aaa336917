//! Detects jumps and kinks by a score test, and models each as extra variance on one step.
//!
//! Where there is no event, a step's `observed / expected` is χ² with one degree of freedom. The largest of `n` such
//! values is about `2·ln n`, so that is the threshold. An event that passes gets the variance that maximises the
//! likelihood.

use std::cmp::Reverse;

use super::kalman::{Score, Smoothed, UNKNOWN, Variances};

/// The thresholds are those for this many more points, since events are rarer in a small table than `1/n` a point.
const PRIOR_POINTS: f64 = 150.0;
/// In rounded data, a jump must rise by this many steps of the rounding.
const MIN_JUMP_STEPS: f64 = 1.5;
/// Jumps are shown to the user, so their threshold is higher by this much.
const JUMP_MARGIN: f64 = 3.0;
/// Events of one round lie this many degrees of freedom apart, or several could explain one feature.
const APART: f64 = 2.2;

/// The scores that a jump and a kink must reach among this many points.
#[derive(Clone, Copy)]
pub(super) struct Thresholds([f64; 2]);

impl Thresholds {
    pub fn among(points: usize) -> Self {
        let usual = 2.0 * (points as f64 + PRIOR_POINTS).ln();
        Self([usual + JUMP_MARGIN, usual])
    }

    /// The penalty on the log evidence for the model's events. It equals the gain in likelihood of an event that only
    /// just passes.
    pub fn penalty(self, model: &Variances) -> f64 {
        let of = |(all, threshold): (&Vec<f64>, f64)| {
            all.iter().filter(|&&variance| variance > 0.0).count() as f64 * (threshold - 1.0 - threshold.ln()) / 2.0
        };
        [&model.jumps, &model.kinks].into_iter().zip(self.0).map(of).sum()
    }
}

/// Removes every third event, so that the next pass can move it, change its kind or leave it out. Returns whether there
/// was any.
pub(super) fn release(model: &mut Variances, turn: usize) -> bool {
    let events = model.jumps.iter_mut().zip(&mut model.kinks).filter(|(jump, kink)| **jump + **kink > 0.0);
    events.skip(turn % 3).step_by(3).map(|(jump, kink)| (*jump, *kink) = (0.0, 0.0)).count() > 0
}

/// Adds the events that pass, the strongest first, and none near another new one.
pub(super) fn add(
    model: &mut Variances,
    x: &[f64],
    points: &[Smoothed],
    Thresholds(thresholds): Thresholds,
    rounding_step: f64,
) {
    let (mut found, mut places, mut place) = (Vec::new(), Vec::with_capacity(points.len()), 0.0);
    for (t, point) in points[..points.len() - 1].iter().enumerate() {
        let on_kink = if model.order > 1 { point.kink } else { Score::default() };
        place += model.roughness[t] * point.roughness.expected
            + model.jumps[t] * point.jump.expected
            + model.kinks[t] * on_kink.expected;
        places.push(place);
        for (kind, Score { observed, expected }) in [point.jump, on_kink].into_iter().enumerate() {
            if observed > thresholds[kind] * expected
                && expected > 0.0
                && (kind == 1 || observed > (MIN_JUMP_STEPS * rounding_step * expected).powi(2))
                && x[t + 1] > x[t]
                && model.jumps[t] + model.kinks[t] == 0.0
            {
                found.push((observed / expected - thresholds[kind], t, kind, (observed / expected - 1.0) / expected));
            }
        }
    }
    // Take the strongest candidate and drop those near it. The candidates that are left on its two sides are then
    // independent.
    let mut runs = vec![&found[..]];
    while let Some(run) = runs.pop() {
        let Some(&(_, t, kind, variance)) = run.iter().min_by_key(|(excess, ..)| Reverse(excess.to_bits())) else {
            continue;
        };
        [&mut model.jumps, &mut model.kinks][kind][t] = variance.min(UNKNOWN / 4.0);
        let first = run.partition_point(|&(_, other, ..)| other + 2 < t && places[other] < places[t] - APART);
        let end = run.partition_point(|&(_, other, ..)| other <= t + 2 || places[other] < places[t] + APART);
        runs.extend([&run[..first], &run[end..]]);
    }
}
