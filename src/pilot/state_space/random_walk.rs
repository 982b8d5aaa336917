//! One Fisher scoring step for a log variance that has a random-walk prior.
//!
//! Each grid point has a quadratic model of the log likelihood about its present level `l`. The new levels `v` maximise
//!
//! ```text
//! Σ (gradient·(v − l) − ½·information·(v − l)²) − ½·precision·Σ (v(i + 1) − v(i))²,
//! ```
//!
//! which is a tridiagonal system. Laplace's approximation gives the walk's penalty on the log evidence.

/// One scoring step moves a log variance by at most this.
const LARGEST_STEP: f64 = 2.0;

/// What the data says about the log variance at one node of the walk.
#[derive(Clone, Copy, Default)]
pub(super) struct GridPoint {
    pub level: f64,
    pub gradient: f64,
    pub information: f64,
}

pub(super) struct Walk {
    pub levels: Vec<f64>,
    /// What the walk costs in log evidence, against one level for all.
    pub penalty: f64,
    /// What it gains in log likelihood over the nodes' own levels, by their quadratic model.
    pub gain: f64,
}

/// `precision` is that of a step from one grid point to the next. With `tails`, steps follow Student's law with that
/// many degrees of freedom, and so may be abrupt.
pub(super) fn score(nodes: &[GridPoint], precision: f64, tails: Option<f64>) -> Walk {
    let link = |pair: &[GridPoint]| {
        tails.map_or(precision, |tails| {
            precision * (tails + 1.0) / (tails + precision * (pair[1].level - pair[0].level).powi(2))
        })
    };
    let links: Vec<f64> = nodes.windows(2).map(link).chain([0.0]).collect();
    // Elimination from the left, written so that nothing cancels.
    let (mut pivots, mut levels, mut carried) =
        (Vec::with_capacity(nodes.len()), Vec::with_capacity(nodes.len()), (0.0, 0.0));
    for (node, &link) in nodes.iter().zip(&links) {
        let (weight, sum) = (carried.0 + node.information, carried.1 + node.information * node.level + node.gradient);
        pivots.push(weight + link);
        levels.push(sum / (weight + link));
        carried = (weight * link / (weight + link), sum * link / (weight + link));
    }
    for i in (0..nodes.len() - 1).rev() {
        levels[i] += levels[i + 1] * links[i] / pivots[i];
    }
    levels
        .iter_mut()
        .zip(nodes)
        .for_each(|(level, node)| *level = level.max(node.level - LARGEST_STEP).min(node.level + LARGEST_STEP));

    let squares = levels.windows(2).map(|pair| precision * (pair[1] - pair[0]).powi(2));
    let (cost, at_rest) = match tails {
        Some(tails) => ((tails + 1.0) * log_product(squares.map(|square| 1.0 + square / tails)), (tails + 1.0) / tails),
        None => (squares.sum(), 1.0),
    };
    let volume = log_product(pivots.into_iter())
        - nodes.iter().map(|node| node.information).sum::<f64>().ln()
        - (nodes.len() - 1) as f64 * (at_rest * precision).ln();
    let gain = |(node, level): (&GridPoint, &f64)| {
        (level - node.level) * (node.gradient - 0.5 * node.information * (level - node.level))
    };
    let (penalty, gain) = (0.5 * (cost + volume), nodes.iter().zip(&levels).map(gain).sum());
    Walk { levels, penalty, gain }
}

/// Takes a logarithm only where the product could soon leave the range of `f64`.
fn log_product(factors: impl Iterator<Item = f64>) -> f64 {
    let (logs, product) = factors.fold((0.0, 1.0), |(logs, product), factor| match product * factor {
        next @ 1e-100..1e100 => (logs, next),
        _ => (logs + f64::ln(product), factor),
    });
    logs + product.ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_levels_are_shrunk_towards_each_other() {
        // The data asks for −1 and 1. The maximum of −½(v₀ + 1)² − ½(v₁ − 1)² − ½·p·(v₁ − v₀)² is at ∓1 / (1 + 2p).
        let nodes = [-1.0, 1.0].map(|gradient| GridPoint { level: 0.0, gradient, information: 1.0 });
        let walk = score(&nodes, 1.5, None);
        assert!((walk.levels[0] + 0.25).abs() < 1e-15 && (walk.levels[1] - 0.25).abs() < 1e-15);
        // The difference is N(0, 1/p + 2) under the walk, and N(0, 2) under one level. It is observed to be 2.
        let log_density = |variance: f64| -0.5 * (4.0 / variance + variance.ln());
        assert!((walk.gain - walk.penalty - (log_density(2.0 + 1.0 / 1.5) - log_density(2.0))).abs() < 1e-12);
    }
}
