//! A log variance that drifts along the data as a random walk, learnt by Fisher scoring.

/// One scoring step moves a log variance by at most this.
const LARGEST_STEP: f64 = 2.0;

/// What the data says about the log variance at one node of the walk.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub level: f64,
    pub gradient: f64,
    pub information: f64,
}

pub(super) struct Walk {
    pub levels: Vec<f64>,
    /// What the walk costs in log evidence, against one level for all.
    pub price: f64,
    /// What it gains in log likelihood over the nodes' own levels, by their quadratic model.
    pub gain: f64,
}

/// `precision(i)` is that of the step from node `i` to the next. With `tails`, steps follow Student's law with that
/// many degrees of freedom, and so may be abrupt.
pub(super) fn score(nodes: &[Node], precision: f64, tails: Option<f64>) -> Walk {
    let link = |pair: &[Node]| {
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

    let cost = |pair: &[f64]| {
        let square = precision * (pair[1] - pair[0]).powi(2);
        let (cost, at_rest) =
            tails.map_or((square, 1.0), |tails| ((tails + 1.0) * (square / tails).ln_1p(), (tails + 1.0) / tails));
        cost - (at_rest * precision).ln()
    };
    let volume = pivots.iter().map(|pivot| pivot.ln()).sum::<f64>()
        - nodes.iter().map(|node| node.information).sum::<f64>().ln();
    let gain = |(node, level): (&Node, &f64)| {
        (level - node.level) * (node.gradient - 0.5 * node.information * (level - node.level))
    };
    let (price, gain) =
        (0.5 * (levels.windows(2).map(cost).sum::<f64>() + volume), nodes.iter().zip(&levels).map(gain).sum());
    Walk { levels, price, gain }
}
