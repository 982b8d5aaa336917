//! The trend of a series that has a season, on the model's scale.

use super::curve::{Curve, Event, Node};
use super::law::Law;
use super::scale::Transform;
use super::season::Season;

/// A smoothed curve with more degrees of freedom than this for each period is too quick to be called a trend.
const TREND_FREEDOM: f64 = 1.5;
/// The most places at which one period is sampled, for a mean over it.
const PLACES_PER_PERIOD: f64 = 168.0;

/// A part of the pilot's curve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The trend plus the season.
    Whole,
    /// What does not repeat. It keeps its jumps, and is otherwise no quicker than about a period. On a log scale it is
    /// the mean over a period, so that weekly counts keep their total.
    Trend,
    /// The whole less the trend, in the data's units.
    Season,
}

/// The trend on the model's scale, or `None` if it is the `smoothed` curve itself. `jumps` are the first and last node
/// of each.
pub(super) fn trend(
    smoothed: &Curve,
    jumps: &[(usize, usize)],
    season: &Season,
    transform: Transform,
) -> Option<Curve> {
    let (nodes, period) = (&smoothed.0, season.longest_period());
    let freedom: f64 = nodes.iter().map(|node| f64::from(node.freedom)).sum();
    let is_quick = !season.is_subtracted || freedom * period > TREND_FREEDOM * (nodes[nodes.len() - 1].x - nodes[0].x);
    if !is_quick && transform.is_linear_y() {
        return None;
    }

    let mut trend = if is_quick { averaged(smoothed, jumps, period) } else { smoothed.clone() };
    if !transform.is_linear_y() {
        // The season has a mean of zero on the model's scale, and so not in the data's units.
        let count = (period / season.resolution()).round().clamp(1.0, PLACES_PER_PERIOD) as usize;
        let shift = |centre: f64| {
            let seasons =
                (0..count).map(|place| season.at(nodes[0].x + period * (centre + place as f64 / count as f64)));
            // On a log scale the shift is the same at every level.
            let (law, level) = match transform.law {
                Law::Binary => (Law::Binary, trend.value(nodes[0].x + period * (centre + 0.5))),
                _ => (Law::Counts, 0.0),
            };
            law.link(seasons.map(|season| law.mean(level + season)).sum::<f64>() / count as f64) - level
        };
        let cycles = ((nodes[nodes.len() - 1].x - nodes[0].x) / period).ceil() as usize;
        let stride = cycles.div_ceil(4096);
        let node = |cycle: usize| Node {
            x: nodes[0].x + period * (cycle as f64 + 0.5),
            value: shift(cycle as f64),
            ..Node::default()
        };
        let means = Curve((0..cycles.max(2)).step_by(stride).map(node).collect());
        trend.0.iter_mut().for_each(|node| node.value += means.between(node.x, |mean| mean.value));
    }
    Some(trend)
}

/// The mean over one period about each node, with the jumps taken out before and put back after.
fn averaged(curve: &Curve, jumps: &[(usize, usize)], period: f64) -> Curve {
    let (nodes, mut jumped) = (&curve.0, vec![0.0; curve.0.len()]);
    for step in jumps.iter().flat_map(|&(from, to)| from..to) {
        jumped[step + 1] = nodes[step + 1].value - nodes[step].value;
    }
    let is_jump: Vec<bool> = jumped.iter().skip(1).map(|&rise| rise != 0.0).chain([false]).collect();
    (1..nodes.len()).for_each(|node| jumped[node] += jumped[node - 1]);
    let steady: Vec<f64> =
        nodes.iter().zip(&jumped).map(|(node, jumped)| node.value - jumped - nodes[0].value).collect();
    let once = period_means(curve, &steady, period);
    // A mean flattens bends. Adding the mean of what it leaves restores them (Tukey's twicing).
    let left: Vec<f64> = steady.iter().zip(&once).map(|(steady, mean)| steady - mean).collect();
    let again = period_means(curve, &left, period);
    let values: Vec<f64> =
        (0..nodes.len()).map(|node| nodes[0].value + jumped[node] + once[node] + again[node]).collect();
    let slope = |node: usize| {
        let (before, after) = (
            node - usize::from(node > 0 && !is_jump[node - 1]),
            node + usize::from(node + 1 < nodes.len() && !is_jump[node]),
        );
        if before == after { 0.0 } else { (values[after] - values[before]) / (nodes[after].x - nodes[before].x) }
    };
    let node = |index: usize| {
        let next = (index + 1).min(nodes.len() - 1);
        let width = nodes[next].x - nodes[index].x;
        let rises = if is_jump[index] {
            [values[next] - values[index]; 2]
        } else {
            [slope(index) * width, slope(next) * width]
        };
        let freedom = nodes[index].freedom.min((TREND_FREEDOM * width / period) as f32);
        Node {
            value: values[index],
            rises,
            freedom,
            event: is_jump[index].then_some(Event::Jump { is_sure: true }),
            ..nodes[index]
        }
    };
    Curve((0..nodes.len()).map(node).collect())
}

/// At each node of the curve, the mean over one period of the polygon through these values.
fn period_means(curve: &Curve, values: &[f64], period: f64) -> Vec<f64> {
    let (nodes, mut areas) = (&curve.0, vec![0.0; values.len()]);
    (1..nodes.len()).for_each(|node| {
        areas[node] = areas[node - 1] + (nodes[node].x - nodes[node - 1].x) * values[node - 1].midpoint(values[node])
    });
    let area = |x: f64| {
        let (step, place) = curve.locate(x);
        areas[step] + (x - nodes[step].x) * (values[step] + place / 2.0 * (values[step + 1] - values[step]))
    };
    // Within half a period of an end, the mean goes on along its chord over the next half.
    let (half, (first, last)) = (period / 2.0, (nodes[0].x + period / 2.0, nodes[nodes.len() - 1].x - period / 2.0));
    let mean = |x: f64| (area(x + half) - area(x - half)) / period;
    let value = |node: &Node| match node.x.max(first).min(last) {
        edge if edge == node.x => mean(edge),
        edge => {
            mean(edge)
                + (node.x - edge).abs() / half
                    * (mean(edge) - mean((edge + half.copysign(edge - node.x)).max(first).min(last)))
        }
    };
    nodes.iter().map(value).collect()
}
