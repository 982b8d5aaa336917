//! Bayesian model averaging: the curves of several models of one segment, weighted by their evidence.

use std::ops::Range;

use super::excursions::Role;
use super::kalman::{Smoother, SmootherPass};
use super::model::{Model, Start};
use super::segment::Segment;
use crate::numeric::order::sort_by_number;
use crate::pilot::curve::{Event, Node};

/// A model of less weight than this, against the best, is left out.
const NEGLIGIBLE: f64 = 1e-3;
/// Two models mean the same jump if they put it within this many points.
const SAME_JUMP: usize = 3;
/// A run of points that is merged holds at most this many, and this much freedom.
const LONGEST_RUN: usize = 64;
const RUN_FREEDOM: f64 = 0.2;

/// The weighted mean of a node's points and its standard deviation, as data for the model of the next coarser level.
#[derive(Clone, Copy)]
pub(super) struct Mean {
    pub value: f64,
    pub deviation: f64,
}

pub(super) struct SegmentEstimate {
    pub nodes: Vec<Node>,
    pub means: Vec<Mean>,
    pub correlation: f64,
    pub dispersion: f64,
    pub outlier_limit: f64,
}

/// The models' curves on the `owned` points of the segment, whose x in the data's units are given.
pub(super) fn average(
    segment: &Segment,
    mut models: Vec<Model>,
    smoothness: f64,
    (owned, x): (Range<usize>, &[f64]),
    merges: bool,
) -> SegmentEstimate {
    if models.iter().all(|model| model.evidence == f64::NEG_INFINITY) {
        // Every model's likelihood has overflowed. A model of order 1 is well conditioned whatever the data, so fall
        // back on that.
        models = vec![Model::new(segment, Start { order: 1, is_correlated: false, ..models[0].start })];
        models[0].evidence = 0.0;
    }
    sort_by_number(&mut models, |model| -model.evidence);
    let weight = |model: &Model| (model.evidence - models[0].evidence).exp();
    let mut weights: Vec<f64> = models.iter().map(weight).take_while(|&weight| weight >= NEGLIGIBLE).collect();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    models.truncate(weights.len());
    let mut smoother = Smoother::default();
    let passes: Vec<SmootherPass> =
        models.iter_mut().map(|model| model.finish(segment, smoothness, &mut smoother)).collect();
    let lifts: Vec<f64> = models.iter().zip(&passes).map(|(model, pass)| model.lift(segment, pass)).collect();
    let lift: f64 = lifts.iter().zip(&weights).map(|(lift, weight)| lift * weight).sum();
    let (best, pass) = (&models[0], &passes[0]);

    let freedom = |t: usize| best.variances.roughness[t] * pass.points[t].roughness.expected.max(0.0);
    // The polynomial that the prior leaves free has degrees of freedom too. They belong to no step, so spread them
    // evenly.
    let shared = (best.start.order - 1) as f64 / segment.x.len() as f64;
    let runs = runs(&segment.x, owned, |t| best.has_event(t), |t| if merges { freedom(t) } else { 1.0 });

    // Scaling can make distinct x equal, and the curve must still reach both ends.
    let middle = |run: &Range<usize>| match (run.start, run.end == x.len()) {
        (0, _) => 0,
        (_, true) => run.end - 1,
        _ => (run.start + run.end - 1) / 2,
    };
    let node = |index: usize| {
        let (t, next) = (middle(&runs[index]), runs.get(index + 1).map_or(runs[index].end.min(x.len() - 1), middle));
        let mean = |of: &dyn Fn(&Model, &SmootherPass) -> f64| {
            (0..models.len()).map(|k| weights[k] * of(&models[k], &passes[k])).sum::<f64>()
        };
        let value = mean(&|_, pass| pass.curve[t].value);
        let rise = |end: usize| {
            mean(&|model, pass| match model.start.order == 1 || (t..next).any(|step| model.has_event(step)) {
                true => pass.curve[next].value - pass.curve[t].value,
                false => pass.curve[end].slope * (segment.x[next] - segment.x[t]),
            })
        };
        let near = next.saturating_sub(SAME_JUMP + 1)..x.len().min(t + SAME_JUMP + 1).max(next);
        let support =
            || mean(&|model, _| f64::from(model.variances.jumps[near.clone()].iter().any(|&jump| jump > 0.0)));
        let event = (t..next).find(|&step| best.has_event(step)).map(|step| match best.variances.jumps[step] > 0.0 {
            true => Event::Jump { is_sure: support() > 0.5 },
            false => Event::Kink,
        });
        Node {
            x: x[t],
            value: segment.level + segment.unit * (value + lift),
            uncertainty: segment.unit
                * mean(&|_, pass| pass.curve[t].variance + (pass.curve[t].value - value).powi(2)).sqrt(),
            noise: segment.unit * mean(&|model, _| model.noise_variance(t).sqrt()),
            rises: [t, next].map(|end| segment.unit * rise(end)),
            freedom: (t..next).map(|step| freedom(step) + shared).sum::<f64>() as f32,
            event,

            is_corner: false,
            points: runs[index].len() as u32,
            places: x[runs[index].clone()].chunk_by(|a, b| a == b).count() as u32,
        }
    };
    // Over a run, correlated noise averages out as slowly as independent noise of this variance would.
    let lasting = best.variances.ar1.map_or(0.0, |ar1| ar1.innovation / (1.0 - ar1.correlation).powi(2));
    let mean = |run: &Range<usize>| {
        let precision = |t: usize| 1.0 / (best.variances.noise[t] + lasting);
        let counted = run.clone().filter(|&t| segment.roles[t] != Role::Ignored);
        let miss: f64 = counted.map(|t| precision(t) * (best.input(segment).y[t] - pass.curve[t].value)).sum();
        let precision: f64 = run.clone().map(precision).sum();
        let value = segment.level + segment.unit * (pass.curve[middle(run)].value + lifts[0] + miss / precision);
        Mean { value, deviation: segment.unit / precision.sqrt() }
    };
    SegmentEstimate {
        nodes: (0..runs.len()).map(node).collect(),
        means: runs.iter().filter(|_| merges).map(mean).collect(),
        correlation: best.correlation(),
        dispersion: best.dispersion(segment),
        outlier_limit: best.noise.outlier_limit(),
    }
}

/// Cuts the points into runs over which the curve is all but straight. Equal x stay together, and both ends and the
/// points beside an event stand alone.
fn runs(
    x: &[f64],
    owned: Range<usize>,
    has_event: impl Fn(usize) -> bool,
    freedom: impl Fn(usize) -> f64,
) -> Vec<Range<usize>> {
    let (mut runs, mut start, mut spent, mut was_alone): (Vec<Range<usize>>, _, _, _) =
        (Vec::new(), owned.start, 0.0, true);
    for tied in x[owned.clone()].chunk_by(|a, b| a == b) {
        let end = start + tied.len();
        let is_alone = start == 0 || end == x.len() || has_event(start - 1) || has_event(end - 1);
        spent += if start > 0 { freedom(start - 1) } else { 0.0 };
        match runs.last_mut() {
            Some(run) if !(is_alone || was_alone) && spent <= RUN_FREEDOM && end - run.start <= LONGEST_RUN => {
                run.end = end
            }
            _ => {
                runs.push(start..end);
                spent = 0.0;
            }
        }
        (start, was_alone) = (end, is_alone);
    }
    runs
}
