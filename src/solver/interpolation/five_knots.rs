//! The middle slope of the L1 interpolant of five points, in closed form.
//!
//! Each half of the window asks the middle slope to differ from its inner chord by its outer turn times a factor. That
//! factor is a rising function of the middle multiplier, with three jumps; optimal slopes tie only within a jump.

const ROOT_TEN: f64 = 3.162_277_660_168_379_5;
/// The jumps of the factor are `[FAR, 0]`, `[0, NEAR]` and `[1/2, 2]`.
const NEAR: f64 = 1.0 - 2.0 / ROOT_TEN;
const FAR: f64 = -(1.0 + ROOT_TEN) / 3.0;

/// Of the optimal splines on four `chords`, takes the one whose five slopes are nearest to `wanted`.
#[inline]
pub(crate) fn middle_slope(chords: [f64; 4], wanted: impl Fn(usize) -> f64) -> f64 {
    let [d0, d1, d2, d3] = chords;
    let (left, turn, right) = (d1 - d0, d2 - d1, d3 - d2);
    // The slopes at which both halves lie within a jump.
    let within = |slope: f64, low: f64, high: f64| {
        let between = |slope: f64, a: f64, b: f64| slope.max(a.min(b)).min(a.max(b));
        between(between(slope, d2 - low * right, d2 - high * right), d1 + low * left, d1 + high * left)
    };
    // In the jumps next to zero all five slopes move together, the outer ones at these rates.
    let together = |jump: f64| {
        let (inner, outer) = (-1.0 / jump, NEAR / jump);
        let half = |near: f64, far: f64, first: f64, second: f64| {
            inner * (first - near)
                + outer * (second - far + NEAR * (near - far))
                + (inner * inner + outer * outer) * near
        };
        let pull = wanted(2) + half(d1, d0, wanted(1), wanted(0)) + half(d2, d3, wanted(3), wanted(4));
        within(pull / (1.0 + 2.0 * (inner * inner + outer * outer)), 0.0, jump)
    };
    match (left == 0.0, right == 0.0) {
        (true, true) => return wanted(2).max(d1.min(d2)).min(d1.max(d2)),
        (true, false) => return d1,
        (false, true) => return d2,
        (false, false) => {}
    }
    if (left > 0.0) == (right > 0.0) {
        return match turn / (left + right) {
            factor if (0.5..=2.0).contains(&factor) => within(wanted(2), 0.5, 2.0),
            factor if (0.0..=NEAR).contains(&factor) => together(NEAR),
            factor if (FAR..0.0).contains(&factor) => together(FAR),
            factor => d1 + factor * left,
        };
    }
    // One half turns the same way as the middle, and the other against it.
    let (with, against, chord, side) =
        if (left > 0.0) == (turn > 0.0) { (left, right, d1, 1.0) } else { (right, left, d2, -1.0) };
    match turn / with {
        factor if factor <= NEAR => together(NEAR),
        factor if factor <= 2.0 - FAR => {
            if side > 0.0 {
                d2
            } else {
                d1
            }
        }
        _ => chord + side * with * (1.0 + (turn - with - against) / (with - against)).max(2.0 - FAR),
    }
}
