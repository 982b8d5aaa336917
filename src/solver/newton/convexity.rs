//! Tests what the general solver's bounds rest on: that every tangent lies under the loss.

use crate::error::{Error, Result};
use crate::solver::{ConvexLoss, Problem};

/// Two slopes count as equal if their relative difference is below this.
const SLOPE_TOLERANCE: f64 = 1e-9;
/// The rounding error of a loss, as a fraction of its value at 1. Losses such as ln(cosh r) have it even near zero.
const LOSS_ROUNDING: f64 = 16.0 * f64::EPSILON;
/// The loss is probed over this many powers of ten on each side of the problem's scale.
const PROBED_DECADES: i32 = 9;
const PROBES_PER_DECADE: i32 = 12;
/// The loss is also probed at this many evenly spaced residuals of each sign, over the range of the targets.
const EVEN_PROBES: i32 = 128;

/// The step of the difference quotients that check a derivative, as a fraction of the residual.
const DIFFERENCE_STEP: f64 = 1e-5;
/// How far a derivative may miss its difference quotients, relatively. It is loose enough for a derivative that is
/// itself computed by differences.
const DERIVATIVE_TOLERANCE: f64 = 1e-2;

/// Fails if the derivative plainly disagrees with the loss, at residuals within three powers of ten of `scale`. The
/// loss need not be convex: at each, the derivative must lie between the difference quotients on its two sides.
pub(crate) fn check_derivative(loss: impl Fn(f64) -> f64, derivative: impl Fn(f64) -> f64, scale: f64) -> Result<()> {
    let rounding_unit = Some(loss(1.0).abs().max(loss(-1.0).abs())).filter(|size| size.is_finite()).unwrap_or(0.0);
    for at in geometric(scale, 3, 4).filter(|&at| at != 0.0) {
        let (step, slope) = (DIFFERENCE_STEP * at.abs(), derivative(at));
        let (left, right) = ((loss(at) - loss(at - step)) / step, (loss(at + step) - loss(at)) / step);
        let rounding = LOSS_ROUNDING * (loss(at).abs() + rounding_unit) / step;
        let slack = DERIVATIVE_TOLERANCE * left.abs().max(right.abs()) + rounding;
        if slope < left.min(right) - slack || slope > left.max(right) + slack {
            let reason =
                format!("at a residual of {at:e} the loss has slope {right:.3e}, but its derivative is {slope:e}");
            return Err(Error::invalid("derivative of the norm", reason));
        }
    }
    Ok(())
}

/// Sizes from `10^−decades` to `10^decades` times `unit`, with both signs, and zero.
pub(crate) fn geometric(unit: f64, decades: i32, per_decade: i32) -> impl Iterator<Item = f64> {
    let ratio = 10f64.powf(1.0 / f64::from(per_decade));
    let sizes = std::iter::successors(Some(unit / 10f64.powi(decades)), |size| Some(size * ratio));
    let sizes: Vec<f64> = sizes.take((2 * decades * per_decade + 1) as usize).collect();
    sizes.clone().into_iter().rev().map(|size| -size).chain([0.0]).chain(sizes)
}

/// The residuals that a fit of this problem could meet.
pub(in crate::solver) fn probes(problem: &Problem) -> Vec<f64> {
    let reach = 2.0 * problem.all_targets().fold(0.0, |size: f64, target| size.max(target.abs()));
    let even = (-EVEN_PROBES..=EVEN_PROBES).map(|step| reach * f64::from(step) / f64::from(EVEN_PROBES));
    geometric(problem.scale, PROBED_DECADES, PROBES_PER_DECADE).chain(even).collect()
}

/// A line that touches the loss.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tangent {
    pub at: f64,
    pub loss: f64,
    pub slope: f64,
}

impl Tangent {
    pub fn of(loss: &dyn ConvexLoss, at: f64) -> Self {
        Self { at, loss: loss.value_at(at), slope: loss.slope_at(at) }
    }

    /// Its height at a residual of zero.
    pub fn intercept(self) -> f64 {
        self.loss - self.slope * self.at
    }
}

/// The tangents at these residuals, in ascending order; or why the loss is not finite, non-negative, convex and
/// consistent with its derivative there. It may overflow beyond `finite_within`.
pub(crate) fn tangents(
    tangent: impl Fn(f64) -> Tangent,
    mut residuals: Vec<f64>,
    finite_within: f64,
) -> Result<Vec<Tangent>, String> {
    residuals.retain(|r| r.is_finite());
    residuals.sort_by(f64::total_cmp);
    residuals.dedup();
    let mut points: Vec<Tangent> = residuals.into_iter().map(&tangent).collect();
    points
        .retain(|point| point.at.abs() <= finite_within || !(point.loss == f64::INFINITY || point.slope.is_infinite()));
    let rounding_unit = Some(tangent(1.0).loss.max(tangent(-1.0).loss)).filter(|size| size.is_finite()).unwrap_or(0.0);
    fault(&points, rounding_unit).map_or(Ok(points), Err)
}

fn fault(points: &[Tangent], rounding_unit: f64) -> Option<String> {
    let parts = |point: Tangent| (point.at, point.loss, point.slope);
    let least = -LOSS_ROUNDING * rounding_unit;
    if let Some((r, loss, slope)) = points
        .iter()
        .copied()
        .map(parts)
        .find(|(_, loss, slope)| !(loss.is_finite() && slope.is_finite() && *loss >= least))
    {
        return Some(format!(
            "at {r:e} the loss is {loss:e} and its derivative {slope:e}: both must be finite, the loss not negative"
        ));
    }
    let secants = points.windows(2).map(|pair| {
        let [(from, low, first), (to, high, last)] = [pair[0], pair[1]].map(parts);
        // Rounding the residual moves the loss too.
        let size = low.max(high) + rounding_unit + (from * first).abs().max((to * last).abs());
        let secant = (high - low) / (to - from);
        (secant, SLOPE_TOLERANCE * secant.abs() + (LOSS_ROUNDING * size + f64::MIN_POSITIVE) / (to - from))
    });
    let secants: Vec<(f64, f64)> = secants.collect();
    if let Some(index) = secants.windows(2).position(|pair| pair[1].0 < pair[0].0 - pair[0].1 - pair[1].1) {
        return Some(format!("the loss is not convex at {:e}", points[index + 1].at));
    }
    points.windows(2).zip(secants).find_map(|(pair, (secant, slack))| {
        let [(from, _, first), (to, _, last)] = [pair[0], pair[1]].map(parts);
        (first > secant + slack || last < secant - slack).then(|| {
            format!("from {from:e} to {to:e} the loss has slope {secant:e}, but its derivative goes from {first:e} to {last:e}")
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fault_of(loss: fn(f64) -> f64, derivative: fn(f64) -> f64) -> Option<String> {
        tangents(|at| Tangent { at, loss: loss(at), slope: derivative(at) }, geometric(1.0, 2, 8).collect(), 100.0)
            .err()
    }

    #[test]
    fn convex_losses_pass_and_each_fault_is_named() {
        assert_eq!(fault_of(f64::abs, f64::signum), None);
        assert_eq!(fault_of(|r| r.cosh().ln(), f64::tanh), None);
        assert!(fault_of(|r| (r * r).ln_1p(), |r| 2.0 * r / (1.0 + r * r)).unwrap().contains("not convex"));
        assert!(fault_of(|r| r * r, |r| r).unwrap().contains("its derivative goes"));
        assert!(fault_of(|r| r * r - 1.0, |r| 2.0 * r).unwrap().contains("not negative"));
    }

    #[test]
    fn a_derivative_is_checked_without_convexity() {
        let cauchy = |r: f64| (r * r).ln_1p();
        assert!(check_derivative(cauchy, |r| 2.0 * r / (1.0 + r * r), 1.0).is_ok());
        assert!(check_derivative(cauchy, |r| r / (1.0 + r * r), 1.0).is_err());
    }
}
