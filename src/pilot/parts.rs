//! The trend, the season and their sum, as curves in the data's units.

use rayon::prelude::*;

use super::curve::{Curve, Event, Node};
use super::inference::Inference;
use super::trend::Part;
use crate::interrupt::checkpoint;

/// On a log scale, nodes lie at most this far apart in the log, so that cubics can follow its inverse.
const LOG_STEP: f64 = 0.1;
/// The most parts that one step is cut into for that.
const MAX_LOG_PARTS: f64 = 64.0;
/// A line on a log scale is no line in the data's units. It needs this many more degrees of freedom for each unit of
/// the log.
const FREEDOM_PER_LOG: f64 = 1.5;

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
            if own.event.is_some() { 0.0 } else { on_log_y.max(if transform.is_log_x() { to - from } else { 0.0 }) };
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
        let weight = from.weight / from.points.max(1) as f32;
        match places.last_mut() {
            Some(last) if tied[0] - last.x < resolution / 2.0 && event.is_none() && !ends_event && next > tied[0] => {
                (last.points, last.weight, last.freedom) =
                    (last.points + 1, last.weight + weight, last.freedom + freedom);
            }
            _ => places.push(Node { x: tied[0], points: 1, weight, event, freedom, ..from }),
        }
    }
    places
}

/// Adds nodes that stand for no point: through gaps at the season's `resolution`, and along steps that are long in a
/// log.
fn subdivided(places: Vec<Node>, inference: &Inference, resolution: Option<f64>) -> Vec<Node> {
    let (transform, mut all) = (inference.transform, Vec::with_capacity(places.len()));
    for (&node, next) in places.iter().zip(&places[1..]) {
        let (from, to) = (transform.model_x(node.x), transform.model_x(next.x));
        let in_log_x = if transform.is_log_x() { to - from } else { 0.0 };
        let in_log_y =
            if !transform.is_linear_y() && resolution.is_none() { (next.value - node.value).abs() } else { 0.0 };
        let for_logs =
            if node.event.is_some() { 1.0 } else { (in_log_x.max(in_log_y) / LOG_STEP).ceil().min(MAX_LOG_PARTS) };
        let parts =
            resolution.map_or(1.0, |resolution| ((next.x - node.x) / resolution).round()).max(for_logs).max(1.0);
        // The season goes on through a gap, even one that holds a jump.
        let node = Node { freedom: node.freedom / parts as f32, ..node };
        all.push(node);
        for share in (1..parts as usize).map(|part| part as f64 / parts) {
            let x = transform.data_x(from + share * (to - from), &[]);
            if all.last().is_some_and(|last: &Node| last.x < x) && x < next.x {
                all.push(Node { x, points: 0, weight: 0.0, event: None, ..node });
            }
        }
    }
    all.extend(places.last());
    all
}
