//! Tests what the general solver's bounds rest on: that every tangent lies under the loss.

use crate::error::Error;
use crate::solver::Problem;

/// Slopes agree if they differ by this share.
const SLOPE_TOLERANCE: f64 = 1e-9;
/// Losses such as ln(cosh r) are computed to this share of their size at 1, however small they are.
const LOSS_ROUNDING: f64 = 16.0 * f64::EPSILON;
/// A fit probes this many powers of ten on each side of its scale, at so many residuals each.
const DECADES: i32 = 9;
const PER_DECADE: i32 = 12;
/// It also probes the range of its targets at this many even steps on each side.
const EVEN_STEPS: i32 = 128;

/// The error of a solver that has no bounds for this norm. A fit answers it with a local search.
pub(crate) fn refusal(reason: String) -> Error {
    Error::invalid("norm", reason)
}

pub(crate) fn is_refusal(error: &Error) -> bool {
    matches!(error, Error::Invalid { name: "norm", .. })
}

/// Sizes from `10^−decades` to `10^decades` times `unit`, with both signs, and zero.
pub(crate) fn geometric(unit: f64, decades: i32, per_decade: i32) -> impl Iterator<Item = f64> {
    let ratio = 10f64.powf(1.0 / f64::from(per_decade));
    let sizes = (-decades * per_decade..=decades * per_decade).map(move |step| unit * ratio.powi(step));
    sizes.flat_map(|size| [-size, size]).chain([0.0])
}

/// The residuals that a fit of this problem could meet.
pub(super) fn probes(problem: &Problem) -> Vec<f64> {
    let reach = 2.0 * problem.targets.iter().fold(0.0, |size: f64, target| size.max(target.abs()));
    let even = (-EVEN_STEPS..=EVEN_STEPS).map(|step| reach * f64::from(step) / f64::from(EVEN_STEPS));
    geometric(problem.scale, DECADES, PER_DECADE).chain(even).collect()
}

/// Why the loss is not finite, non-negative, convex and consistent with its derivative at these residuals, if it is not.
/// It may overflow beyond `finite_within`.
pub(crate) fn fault(
    loss: impl Fn(f64) -> f64,
    derivative: impl Fn(f64) -> f64,
    mut residuals: Vec<f64>,
    finite_within: f64,
) -> Option<String> {
    residuals.retain(|r| r.is_finite());
    residuals.sort_by(f64::total_cmp);
    residuals.dedup();
    let mut points: Vec<_> = residuals.into_iter().map(|r| (r, loss(r), derivative(r))).collect();
    points.retain(|&(r, loss, slope)| r.abs() <= finite_within || !(loss == f64::INFINITY || slope.is_infinite()));
    let rounding_unit = Some(loss(1.0).max(loss(-1.0))).filter(|size| size.is_finite()).unwrap_or(0.0);
    let least = -LOSS_ROUNDING * rounding_unit;
    if let Some((r, loss, slope)) =
        points.iter().find(|(_, loss, slope)| !(loss.is_finite() && slope.is_finite() && *loss >= least))
    {
        return Some(format!(
            "at {r:e} the loss is {loss:e} and its derivative {slope:e}: both must be finite, the loss not negative"
        ));
    }
    let secants = points.windows(2).map(|pair| {
        let [(from, low, first), (to, high, last)] = [pair[0], pair[1]];
        // Rounding the residual moves the loss too.
        let size = low.max(high) + rounding_unit + (from * first).abs().max((to * last).abs());
        let secant = (high - low) / (to - from);
        (secant, SLOPE_TOLERANCE * secant.abs() + (LOSS_ROUNDING * size + f64::MIN_POSITIVE) / (to - from))
    });
    let secants: Vec<(f64, f64)> = secants.collect();
    if let Some(index) = secants.windows(2).position(|pair| pair[1].0 < pair[0].0 - pair[0].1 - pair[1].1) {
        return Some(format!("the loss is not convex at {:e}", points[index + 1].0));
    }
    points.windows(2).zip(secants).find_map(|(pair, (secant, slack))| {
        let [(from, _, first), (to, _, last)] = [pair[0], pair[1]];
        (first > secant + slack || last < secant - slack).then(|| {
            format!("from {from:e} to {to:e} the loss has slope {secant:e}, but its derivative goes from {first:e} to {last:e}")
        })
    })
}
