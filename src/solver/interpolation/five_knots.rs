//! The slopes of the L1 interpolant of five points, in closed form.
//!
//! Each half of the window asks the middle slope to differ from its inner chord by its outer turn times a factor. That
//! factor is a rising function of the middle multiplier, with three jumps; optimal slopes tie only within a jump.
//!
//! Reference: Jin, Lavery and Fang, "Univariate cubic L1 interpolating splines: analytical results for linearity,
//! convexity and oscillation on 5-point windows" (2010).

use super::{central_chord, least_bent_slopes};

const ROOT_TEN: f64 = 3.162_277_660_168_379_5;
/// The factor jumps over three ranges: `[FAR, 0]`, `[0, NEAR]` and `[1/2, 2]`. This is the end of the second.
const NEAR: f64 = 1.0 - 2.0 / ROOT_TEN;
/// The start of the first range that the factor jumps over.
const FAR: f64 = -(1.0 + ROOT_TEN) / 3.0;

/// The slopes of five-knot interpolation, with ties going to the central chords. For short runs of knots.
pub(crate) fn five_knot_slopes(x: &[f64], y: &[f64]) -> Vec<f64> {
    let (count, chord) = (x.len(), |interval: usize| (y[interval + 1] - y[interval]) / (x[interval + 1] - x[interval]));
    if count < 5 {
        return least_bent_slopes(&(0..count - 1).map(chord).collect::<Vec<f64>>(), &[], |knot| {
            central_chord(x, y, knot)
        })
        .0;
    }
    let mut slopes = vec![0.0; count];
    for first in 0..count - 4 {
        let chords: [f64; 4] = std::array::from_fn(|k| chord(first + k));
        let [left, middle, right] = [1, 2, 3].map(|k| central_chord(x, y, first + k));
        slopes[first + 2] = middle_slope(chords, [chords[0], left, middle, right, chords[3]]);
    }
    fill_outer_slopes(&mut slopes, chord);
    slopes
}

/// Sets the two slopes at each end, which are unique once the third is known.
pub(crate) fn fill_outer_slopes(slopes: &mut [f64], chord: impl Fn(usize) -> f64) {
    let last = slopes.len() - 1;
    for ([end, next, third], [outer, inner]) in
        [([0, 1, 2], [0, 1]), ([last, last - 1, last - 2], [last - 1, last - 2])]
    {
        let (outer, inner) = (chord(outer), chord(inner));
        let offset = slopes[third] - inner;
        slopes[next] = between(outer, inner - offset / NEAR, inner - offset / FAR);
        slopes[end] = outer - NEAR * (slopes[next] - outer);
    }
}

/// Of the optimal splines on four `chords`, takes the one whose five slopes are nearest to `wanted`.
///
/// On noisy data no case is predictable, so all are computed and one is selected.
#[inline(always)]
pub(crate) fn middle_slope([d0, d1, d2, d3]: [f64; 4], wanted: [f64; 5]) -> f64 {
    let (left, turn, right) = (d1 - d0, d2 - d1, d3 - d2);
    // The slopes at which both halves lie within a jump.
    let within = |slope: f64, low: f64, high: f64| {
        between(between(slope, d2 - low * right, d2 - high * right), d1 + low * left, d1 + high * left)
    };
    let is_convex = (left > 0.0) == (right > 0.0);
    // Otherwise one half turns the same way as the middle, and the other against it.
    let is_left_with = (left > 0.0) == (turn > 0.0);
    let (with, against) = (pick(is_left_with, left, right), pick(is_left_with, right, left));
    let factor = turn / pick(is_convex, left + right, with);

    // In the jumps next to zero all five slopes move together, the outer ones at these rates.
    let rates = |jump: f64| [jump, -1.0 / jump, NEAR / jump, 1.0 / (1.0 + 2.0 * (1.0 + NEAR * NEAR) / (jump * jump))];
    let is_far = is_convex & (factor < 0.0);
    let [jump, inner, outer, share] = std::array::from_fn(|k| pick(is_far, rates(FAR)[k], rates(NEAR)[k]));
    let half = |near: f64, far: f64, first: f64, second: f64| {
        inner * (first - near) + outer * (second - far + NEAR * (near - far)) + (inner * inner + outer * outer) * near
    };
    let weighted_sum = wanted[2] + half(d1, d0, wanted[1], wanted[0]) + half(d2, d3, wanted[3], wanted[4]);
    let together = within(weighted_sum * share, 0.0, jump);

    let convex = pick((0.5..=2.0).contains(&factor), within(wanted[2], 0.5, 2.0), d1 + factor * left);
    let reach = 1.0 + (turn - with - against) / (with - against);
    let reach = with * pick(reach > 2.0 - FAR, reach, 2.0 - FAR);
    let inflected = pick(factor <= 2.0 - FAR, pick(is_left_with, d2, d1), pick(is_left_with, d1 + reach, d2 - reach));
    let is_together = (factor <= NEAR) & (!is_convex | (factor >= FAR));
    let bent = pick(is_together, together, pick(is_convex, convex, inflected));
    pick(left == 0.0, pick(right == 0.0, between(wanted[2], d1, d2), d1), pick(right == 0.0, d2, bent))
}

#[inline(always)]
fn pick(condition: bool, yes: f64, no: f64) -> f64 {
    std::hint::select_unpredictable(condition, yes, no)
}

/// The nearest number between `a` and `b`.
#[inline(always)]
fn between(value: f64, a: f64, b: f64) -> f64 {
    let (low, high) = (pick(a < b, a, b), pick(a < b, b, a));
    let raised = pick(value > low, value, low);
    pick(raised < high, raised, high)
}
