//! A series of any length, in linear time.
//!
//! A short one is modelled whole, from every start. A long one is cut into overlapping segments, which learn from the
//! starts that did best on samples of it. Where the curve is then seen to be slow, runs of points are merged, and the
//! shorter series is modelled afresh.

use std::borrow::Cow;
use std::ops::Range;

use super::ensemble::{self, SegmentEstimate};
use super::learning::learn;
use super::model::{Model, Start};
use super::segment::{Segment, Series};
use super::starts;
use crate::numeric::lanes::LANES;
use crate::numeric::parallel;
use crate::pilot::curve::{Curve, Node};
use crate::pilot::medians::median;
use crate::problem::Samples;

/// The most points that are modelled whole.
const MAX_WHOLE_POINTS: usize = 12_000;
/// A long series is cut into segments of about this many points.
const SEGMENT_POINTS: usize = 6000;
/// A segment's model also sees this many points on each side of it.
const OVERLAP: usize = 200;
/// The rounds of learning on a series that is modelled whole.
const WHOLE_ROUNDS: usize = 18;
/// The rounds of learning on a segment, or on a sample.
const SEGMENT_ROUNDS: usize = 12;
/// A long series tries every start on this many samples, and keeps the best starts for its segments.
const SAMPLES: usize = 3;
/// The consecutive points in each sample.
const SAMPLE_POINTS: usize = 700;
/// Merging is worth another level if it divides the points by this.
const LEAST_MERGING: usize = 3;

#[derive(Debug, Clone)]
pub(in crate::pilot) struct SeriesEstimate {
    pub curve: Curve,
    pub correlation: f64,
    /// Of counts about the curve; otherwise zero.
    pub dispersion: f64,
    pub outlier_limit: f64,
}

pub(super) fn model(series: &Series, starts: Vec<Start>, smoothness: f64) -> SeriesEstimate {
    let (x, count) = (series.samples.x(), series.samples.len());
    // Each part is the points that a segment sees, and those of them that it owns.
    let estimates = |parts: &[(Range<usize>, Range<usize>)], starts: &[Start], rounds: usize| {
        let segments: Vec<Segment> = parallel::map(parts, |(seen, _)| Segment::of(series, seen.clone()));
        let estimate = |(index, models): (usize, Vec<Model>)| {
            let (segment, (seen, owned)) = (&segments[index], parts[index].clone());

            ensemble::average(segment, models, smoothness, (owned, &x[seen]), count > MAX_WHOLE_POINTS)
        };
        parallel::map(learn(&segments, starts, rounds, series.deadline).into_iter().enumerate(), estimate)
    };
    if count <= MAX_WHOLE_POINTS {
        let SegmentEstimate { nodes, correlation, dispersion, outlier_limit, .. } =
            estimates(&[(0..count, 0..count)], &starts, WHOLE_ROUNDS).swap_remove(0);
        return SeriesEstimate { curve: Curve(nodes), correlation, dispersion, outlier_limit };
    }
    let (starts, segments) = (best_starts(series, starts), count.div_ceil(SEGMENT_POINTS).next_multiple_of(2));
    let length = count.div_ceil(segments) + 2 * OVERLAP;
    let part = |index: usize| {
        let [start, end] =
            [index, index + 1].map(|border| (count as u128 * border as u128 / segments as u128) as usize);
        let first = start.saturating_sub(OVERLAP).min(count - length);
        (first..first + length, start - first..end - first)
    };
    let parts: Vec<_> = (0..segments).map(part).collect();
    let estimates: Vec<SegmentEstimate> =
        parallel::map(parts.chunks(LANES), |parts| estimates(parts, &starts, SEGMENT_ROUNDS))
            .into_iter()
            .flatten()
            .collect();
    let typical = |of: fn(&SegmentEstimate) -> f64| median(&mut estimates.iter().map(of).collect::<Vec<f64>>());
    let (correlation, outlier_limit) = (typical(|part| part.correlation), typical(|part| part.outlier_limit));
    let dispersion = typical(|part| part.dispersion);
    let (mut nodes, mut means) = (Vec::new(), Vec::new());
    for part in estimates {
        nodes.extend(part.nodes);
        means.extend(part.means);
    }
    if LEAST_MERGING * nodes.len() > count {
        // A border between segments may part points of one x.
        nodes.dedup_by(|next, kept| {
            let is_tied = next.x == kept.x;
            if is_tied {
                *kept = Node { points: kept.points + next.points, ..*next };
            }
            is_tied
        });
        return SeriesEstimate { curve: Curve(nodes), correlation, dispersion, outlier_limit };
    }

    let usual = median(&mut means.iter().map(|mean| mean.deviation).collect::<Vec<f64>>());
    let (x, y) = (nodes.iter().map(|node| node.x).collect(), means.iter().map(|mean| mean.value).collect());
    let weights = means.into_iter().map(|mean| (usual / mean.deviation).powi(2).max(f64::MIN_POSITIVE)).collect();
    let samples = Samples::trusted(Cow::Owned(x), Cow::Owned(y), Some(Cow::Owned(weights)));
    let SeriesEstimate { mut curve, .. } = model(
        &Series {
            samples: &samples,
            usual_weight: 1.0,
            merged: Some(usual),
            least_noise: 0.0,
            counts: None,
            ..*series
        },
        starts::all(Some(false)),
        smoothness,
    );
    inherit(&mut curve.0, &nodes);
    SeriesEstimate { curve, correlation, dispersion, outlier_limit }
}

/// The first start, and those that beat it on the samples, as many as the work on a short series allows.
fn best_starts(series: &Series, starts: Vec<Start>) -> Vec<Start> {
    let count = series.samples.len();
    let sample = |index: usize| {
        let first = (count - SAMPLE_POINTS) / (2 * SAMPLES) * (2 * index + 1);
        Segment::of(series, first..first + SAMPLE_POINTS)
    };
    let models = learn(&(0..SAMPLES).map(sample).collect::<Vec<Segment>>(), &starts, SEGMENT_ROUNDS, series.deadline);
    if series.deadline.has_passed() {
        return vec![starts[0]];
    }
    let evidence: Vec<Vec<f64>> = models.iter().map(|own| own.iter().map(|model| model.evidence).collect()).collect();
    let (mut chosen, room) = (vec![0], (MAX_WHOLE_POINTS * starts.len() / count).max(2));
    while chosen.len() < room.min(starts.len()) {
        // Each start is judged by what it adds to those that were chosen.
        let with = |start: usize| {
            let best = |sample: &Vec<f64>| chosen.iter().fold(sample[start], |best, &other| best.max(sample[other]));
            (evidence.iter().map(best).sum::<f64>(), evidence.iter().map(|sample| sample[start]).sum::<f64>())
        };
        let others = (0..starts.len()).filter(|start| !chosen.contains(start));
        let next = others.max_by(|&a, &b| with(a).partial_cmp(&with(b)).unwrap_or(std::cmp::Ordering::Equal));
        chosen.extend(next);
    }
    chosen.into_iter().map(|start| starts[start]).collect()
}

/// Gives nodes of merged points the noise and the count of the points behind them.
fn inherit(coarse: &mut [Node], fine: &[Node]) {
    let mut rest = fine;
    for node in coarse {
        let (own, later) = rest.split_at((node.points as usize).min(rest.len()));
        (node.noise, node.points) =
            (own.get(own.len() / 2).map_or(node.noise, |own| own.noise), own.iter().map(|own| own.points).sum());
        node.weight = own.iter().map(|own| own.weight).sum();
        rest = later;
    }
}
