//! Learns the curve's roughness at each place.
//!
//! The log of the roughness has a random-walk prior. The walk's clock is not x but the curve's own degrees of freedom,
//! so the roughness can change quickly where the curve has much detail, and only slowly where it has little.

use super::kalman::Smoothed;
use super::random_walk::{self, GridPoint};

/// With fewer degrees of freedom the curve is all but a polynomial, and has one roughness.
const FEWEST: f64 = 1.5;
/// Nodes lie evenly in degrees of freedom. This fraction more is first spread over all the points, so that flat parts
/// get nodes too.
const EVEN_SHARE: f64 = 0.3;
/// The grid has at most one node for this many points.
const MIN_POINTS_PER_NODE: usize = 3;
/// The least Fisher information of a grid point, so that one with no data near it stays near its level.
const LEAST_INFORMATION: f64 = 1e-3;

/// Takes one step towards the most likely roughness, and returns its penalty in log evidence. `drift` is the variance
/// that its log gains over a degree of freedom.
pub(super) fn update(roughness: &mut [f64], points: &[Smoothed], drift: Option<f64>) -> f64 {
    let (mut observed, mut freedom) = (0.0, f64::MIN_POSITIVE);
    for (roughness, point) in roughness.iter().zip(points) {
        (observed, freedom) =
            (observed + roughness * point.roughness.observed, freedom + roughness * point.roughness.expected.max(0.0));
    }
    let Some(drift) = drift.filter(|_| freedom >= FEWEST) else {
        let some = roughness.iter().step_by(1 + roughness.len() / 64);
        let usual = (some.clone().map(|roughness| roughness.ln()).sum::<f64>() / some.len() as f64).exp();
        roughness.fill(usual * (observed / freedom).powf(1.5).clamp(0.1, 10.0));
        return 0.0;
    };
    let spread = EVEN_SHARE * freedom / points.len() as f64;
    let length = freedom + spread * points.len() as f64;
    let count = ((1.5 * length).max(4.0) as usize).min(points.len() / MIN_POINTS_PER_NODE).max(2);
    let (mut nodes, mut places) = (vec![(GridPoint::default(), 0.0, 0.0); count + 1], Vec::with_capacity(points.len()));
    let (per_freedom, mut place, mut next) = ((count - 1) as f64 / length, 0.0, 0);
    for (&roughness, point) in roughness.iter().zip(points) {
        let (observed, expected) =
            (roughness * point.roughness.observed, roughness * point.roughness.expected.max(0.0));
        let step = (expected + spread) * per_freedom;
        let middle = place + step / 2.0;
        place += step;
        while next < count && f64::from(next as u32) <= place {
            nodes[next].0.level = roughness.ln();
            next += 1;
        }
        let left = (middle as u32).min(count as u32 - 1);
        let (left, share) = (left as usize, middle - f64::from(left));
        for (node, share) in nodes[left..left + 2].iter_mut().zip([1.0 - share, share]) {
            (node.1, node.2) = (node.1 + share * observed, node.2 + share * expected);
        }
        places.push((left, share));
    }
    nodes[next..].iter_mut().for_each(|node| node.0.level = roughness[roughness.len() - 1].ln());
    let node = |&(node, observed, expected): &(GridPoint, f64, f64)| GridPoint {
        gradient: 0.5 * (observed - expected),
        information: 0.25 * observed.max(expected) + LEAST_INFORMATION,
        ..node
    };
    let mut walk =
        random_walk::score(&nodes[..count].iter().map(node).collect::<Vec<GridPoint>>(), per_freedom / drift, None);
    walk.levels.push(walk.levels[count - 1]);
    let at_nodes: Vec<f64> = walk.levels.iter().map(|level| (level / 4.0).exp()).collect();
    // Straight lines between fourth roots are near enough to straight lines between logs, and much quicker.
    for (roughness, (left, share)) in roughness.iter_mut().zip(places) {
        *roughness = (at_nodes[left] + share * (at_nodes[left + 1] - at_nodes[left])).powi(4);
    }
    walk.penalty
}
