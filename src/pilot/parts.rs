//! The trend, the season and their sum, as curves in the data's units.

use rayon::prelude::*;

use super::curve::{Curve, Event, Node};
use super::inference::Inference;
use super::law::Law;
use super::scale::Transform;
use super::season::Season;
use crate::interrupt::checkpoint;

/// A smoothed curve with more degrees of freedom than this for each period is too quick to be called a trend.
const TREND_FREEDOM: f64 = 1.5;
/// The most places at which one period is sampled, for a mean over it.
const PLACES_PER_PERIOD: f64 = 168.0;
/// On a log scale, nodes lie at most this far apart in the log, so that cubics follow its inverse. A step is cut into
/// at most that many.
const LOG_STEP: f64 = 0.1;
const MOST_LOG_PARTS: f64 = 64.0;
/// A line on a log scale is no line in the data's units. It needs this many more degrees of freedom for each unit of
/// the log.
const FREEDOM_PER_LOG: f64 = 1.5;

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

/// A part in the data's units, whose sorted x are given.
pub(super) fn curve(inference: &Inference, part: Part, x: &[f64]) -> Curve {
    let (transform, base) =
        (inference.transform, if part == Part::Trend { inference.trend() } else { &inference.smoothed.curve });
    let season = inference.subtracted().filter(|_| part != Part::Trend);
    let places = match season {
        Some(season) => seasonal_places(base, x, season.terms.resolution()),
        None => base.0.iter().map(|node| Node { x: transform.data_x(node.x, x), ..*node }).collect(),
    };
    let places = subdivided(places, inference, season.map(|season| season.terms.resolution()));
    let node = |index: usize| {
        checkpoint();
        let (own, next) = (places[index], places[(index + 1).min(places.len() - 1)].x);
        let [from, to] = [own.x, next].map(|x| transform.model_x(x));
        // The cubic through four even places of the step.
        let [a, b, c, d] = [own.x, own.x + (next - own.x) / 3.0, next - (next - own.x) / 3.0, next]
            .map(|x| inference.value_at_place(part, transform.model_x(x)));
        let rises = [9.0 * (b - a) - 4.5 * (c - a) + (d - a), 9.0 * (d - c) - 4.5 * (d - b) + (d - a)];
        let unit = transform.unit_at(if part == Part::Trend { base.value(from) } else { inference.whole(from) });
        let around = [places[index.saturating_sub(1)].x, next].map(|other| own.x.midpoint(other));
        let (per_x, is_corner) = season.map_or((0.0, false), |season| season.terms.knots_at(&season.density, around));
        let on_log_y = if transform.is_linear_y() { 0.0 } else { (base.value(to) - base.value(from)).abs() };
        let on_logs =
            if own.event.is_some() { 0.0 } else { on_log_y.max(if transform.is_log_x { to - from } else { 0.0 }) };
        Node {
            value: a,
            rises: if matches!(own.event, Some(Event::Jump { .. })) { [d - a; 2] } else { rises },
            uncertainty: unit * inference.error(part, from),
            noise: unit * inference.noise(from),
            freedom: (f64::from(own.freedom).max(per_x * (next - own.x)) + FREEDOM_PER_LOG * on_logs) as f32,
            is_corner: is_corner && own.points > 0,
            ..own
        }
    };
    Curve((0..places.len()).into_par_iter().with_min_len(4096).map(node).collect())
}

/// The trend, for a fit of data that still holds a season which the fit cannot follow. To that fit, the season is
/// noise.
pub(super) fn trend_through_season(inference: &Inference, x: &[f64]) -> Curve {
    let mut trend = curve(inference, Part::Trend, x);
    let Some(season) = &inference.season else { return trend };
    let (period, count) = (season.terms.longest_period(), 16);
    let widths: Vec<f64> = trend.0.windows(2).map(|pair| pair[1].x - pair[0].x).chain([0.0]).collect();
    trend.0.par_iter_mut().zip(widths).with_min_len(4096).for_each(|(node, width)| {
        let values = (0..count)
            .map(|place| inference.value(Part::Season, node.x + period * (f64::from(place) / f64::from(count) - 0.5)));
        let noise = values.fold(node.noise, |size, value| size.hypot(value / f64::from(count).sqrt()));
        // The best knot density falls as the noise to the power 2/5. Knots within a period of each other would follow
        // the season.
        node.freedom = (f64::from(node.freedom) * (node.noise / noise).powf(0.4)).min(width / period) as f32;
        (node.noise, node.event) = (noise, node.event.filter(|event| matches!(event, Event::Jump { .. })));
    });
    trend
}

/// Nodes on the data's distinct x, thinned to about `resolution` apart, with the events and freedom of the `base`
/// curve.
fn seasonal_places(base: &Curve, x: &[f64], resolution: f64) -> Vec<Node> {
    let (mut places, mut step): (Vec<Node>, _) = (Vec::new(), 0);
    let mut distinct = x.chunk_by(|a, b| a == b).peekable();
    while let Some(tied) = distinct.next() {
        let ends_event = base.0[step].event.is_some();
        while step + 2 < base.0.len() && base.0[step + 1].x <= tied[0] {
            step += 1;
        }
        let (from, to, next) = (base.0[step], base.0[step + 1], distinct.peek().map_or(tied[0], |next| next[0]));
        let (event, freedom) =
            (from.event.filter(|_| from.x == tied[0]), from.freedom * ((next - tied[0]) / (to.x - from.x)) as f32);
        match places.last_mut() {
            Some(last) if tied[0] - last.x < resolution / 2.0 && event.is_none() && !ends_event && next > tied[0] => {
                (last.points, last.places, last.freedom) =
                    (last.points + tied.len() as u32, last.places + 1, last.freedom + freedom);
            }
            _ => places.push(Node { x: tied[0], points: tied.len() as u32, places: 1, event, freedom, ..from }),
        }
    }
    places
}

/// Adds nodes that stand for no point: through gaps at the season's `resolution`, and along steps that are long in a
/// log.
fn subdivided(places: Vec<Node>, inference: &Inference, resolution: Option<f64>) -> Vec<Node> {
    let (transform, mut all) = (inference.transform, Vec::with_capacity(places.len()));
    for (&node, next) in places.iter().zip(&places[1..]) {
        let in_log_x = if transform.is_log_x { (next.x / node.x).ln() } else { 0.0 };
        let in_log_y =
            if !transform.is_linear_y() && resolution.is_none() { (next.value - node.value).abs() } else { 0.0 };
        let for_logs =
            if node.event.is_some() { 1.0 } else { (in_log_x.max(in_log_y) / LOG_STEP).ceil().min(MOST_LOG_PARTS) };
        let parts =
            resolution.map_or(1.0, |resolution| ((next.x - node.x) / resolution).round()).max(for_logs).max(1.0);
        // The season goes on through a gap, even one that holds a jump.
        let node = Node { freedom: node.freedom / parts as f32, ..node };
        all.push(node);
        for share in (1..parts as usize).map(|part| part as f64 / parts) {
            let x =
                if transform.is_log_x { node.x * (share * in_log_x).exp() } else { node.x + share * (next.x - node.x) };
            if all.last().is_some_and(|last: &Node| last.x < x) && x < next.x {
                all.push(Node { x, points: 0, places: 0, event: None, ..node });
            }
        }
    }
    all.extend(places.last());
    all
}
