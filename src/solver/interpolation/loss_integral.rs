//! The integral of a convex loss of `s''` over one interval, with its gradient and Hessian.
//!
//! On an interval `s''` runs straight from `a` to `b`, so the mean loss is `φ(a, b) = ∫ρ(a + t·(b − a)) dt` for `t` from
//! 0 to 1. Only its gradient needs quadrature. Integration by parts gives the rest:
//!
//! ```text
//! φ = ρ(a) + (b − a)·φ_a,    (b − a)·φ_aa = 2φ_a − ρ'(a),    (b − a)·φ_ab = φ_b − φ_a,    (b − a)·φ_bb = ρ'(b) − 2φ_b.
//! ```

use crate::numeric::gauss::GAUSS_8;
use crate::solver::ConvexLoss;

/// If `a` and `b` differ by less than this fraction of their size, the formulas above lose too many digits.
const NEARLY_CONSTANT: f64 = 1e-4;
/// The quadrature of the derivative must give the change of the loss to within this fraction.
const QUADRATURE_TOLERANCE: f64 = 1e-10;
/// The most panels on one side of zero. A kink takes about thirty, and rounding in the loss would take any number.
const MAX_PANELS: usize = 40;

/// The mean loss on an interval, and its derivatives by the two end values of `s''`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct MeanLoss {
    pub value: f64,
    pub gradient: [f64; 2],
    /// By `a` twice, by both, and by `b` twice.
    pub hessian: [f64; 3],
}

/// The Hessian of a loss whose second derivative is 1.
pub(super) const UNIT_HESSIAN: [f64; 3] = [1.0 / 3.0, 1.0 / 6.0, 1.0 / 3.0];

impl MeanLoss {
    /// Within `floor` of zero the loss is taken as a parabola, since its curvature may be infinite there.
    pub fn of(loss: &dyn ConvexLoss, [a, b]: [f64; 2], floor: f64) -> Self {
        let size = a.abs().max(b.abs());
        if size <= floor || (b - a).abs() <= NEARLY_CONSTANT * size {
            let (centre, reach) = if size <= floor { (0.0, floor) } else { (a.midpoint(b), NEARLY_CONSTANT * size) };
            let (below, above) = (loss.slope_at(centre - reach), loss.slope_at(centre + reach));
            let curvature = (above - below) / (2.0 * reach);
            let middle = if size <= floor { below.midpoint(above) } else { loss.slope_at(centre) };
            let gradient = |near: f64, far: f64| (middle + curvature * ((2.0 * near + far) / 3.0 - centre)) / 2.0;
            return Self {
                value: (loss.value_at(a) + 4.0 * loss.value_at(a.midpoint(b)) + loss.value_at(b)) / 6.0,
                gradient: [gradient(a, b), gradient(b, a)],
                hessian: UNIT_HESSIAN.map(|entry| curvature * entry),
            };
        }
        let (ends, width) = ([a, b], b - a);
        let gradient = if (a < 0.0) == (b < 0.0) {
            moments(loss, ends, ends)
        } else {
            let (left, right) = (moments(loss, ends, [a, 0.0]), moments(loss, ends, [0.0, b]));
            [left[0] + right[0], left[1] + right[1]]
        };
        let [left, right] = [2.0 * gradient[0] - loss.slope_at(a), loss.slope_at(b) - 2.0 * gradient[1]]
            .map(|rise| (rise / width).max(0.0));
        // Rounding must not make the Hessian indefinite.
        let between = ((gradient[1] - gradient[0]) / width).max(0.0).min(left.sqrt() * right.sqrt());
        Self { value: loss.value_at(a) + width * gradient[0], gradient, hessian: [left, between, right] }
    }
}

/// The part of the gradient that comes from a stretch of `s''` on one side of zero. The worst panel is halved until the
/// derivative adds up to the change of the loss.
fn moments(loss: &dyn ConvexLoss, [a, b]: [f64; 2], [from, to]: [f64; 2]) -> [f64; 2] {
    let sign = (from + to).signum();
    // A power of |s''| is smooth in its fourth root, which is the variable of integration.
    let panel = |roots: [f64; 2]| {
        let (middle, half, mut sums) = (roots[0].midpoint(roots[1]), (roots[1] - roots[0]) / 2.0, [0.0; 2]);
        for (root, weight) in GAUSS_8.iter().flat_map(|&(at, weight)| [-at, at].map(|at| (middle + half * at, weight)))
        {
            let at = sign * root.powi(4);
            let part = sign * 4.0 * root.powi(3) * half * weight / (b - a) * loss.slope_at(at);
            sums = [sums[0] + part * ((b - at) / (b - a)), sums[1] + part * ((at - a) / (b - a))];
        }
        let [start, end] = roots.map(|root| loss.value_at(sign * root.powi(4)));
        let miss = (sums[0] + sums[1] - (end - start) / (b - a)).abs();
        (roots, sums, miss - 16.0 * f64::EPSILON * start.max(end) / (b - a).abs())
    };
    let whole = panel([from, to].map(|end| end.abs().sqrt().sqrt()));
    let tolerance = QUADRATURE_TOLERANCE * (whole.1[0].abs() + whole.1[1].abs());
    if whole.2 <= tolerance {
        return whole.1;
    }
    let mut panels = vec![whole];
    while let Some(worst) = (0..panels.len()).max_by(|&one, &other| panels[one].2.total_cmp(&panels[other].2))
        && panels[worst].2 > tolerance
        && panels.len() < MAX_PANELS
    {
        let [start, end] = panels.swap_remove(worst).0;
        panels.extend([panel([start, start.midpoint(end)]), panel([start.midpoint(end), end])]);
    }
    [0, 1].map(|end| panels.iter().map(|panel| panel.1[end]).sum())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::norm::{Huber, L2, Lp};

    #[test]
    fn squares_have_their_closed_form() {
        for [a, b] in [[1.0, 3.0], [-2.0, 0.5], [0.0, -1.0], [2.0, 2.000_01], [0.0, 0.0]] {
            let found = MeanLoss::of(&L2, [a, b], 1e-9);
            let expected = [(a * a + a * b + b * b), 2.0 * a + b, a + 2.0 * b, 2.0, 1.0, 2.0].map(|entry| entry / 3.0);
            let all = [found.value].into_iter().chain(found.gradient).chain(found.hessian);
            assert!(all.zip(expected).all(|(own, right)| (own - right).abs() < 1e-10), "{a}, {b}: {found:?}");
        }
    }

    #[test]
    fn the_mean_is_the_rise_of_the_antiderivative() {
        let power = MeanLoss::of(&Lp::new(1.1).unwrap(), [-1.0, 2.0], 1e-9).value;
        assert!((power - (1.0 + 2f64.powf(2.1)) / 2.1 / 3.0).abs() < 1e-9, "{power}");
        // Huber's loss adds up to 1/6 from 0 to 1, and to 3 from there to 3.
        let huber = MeanLoss::of(&Huber::new(1.0).unwrap(), [3.0, 0.0], 1e-9).value;
        assert!((huber - (1.0 / 6.0 + 3.0) / 3.0).abs() < 1e-9, "{huber}");
    }
}
