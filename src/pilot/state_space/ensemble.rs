//! Bayesian model averaging: the curves of several models of one segment, weighted by their evidence.
//!
//! The evidence can say that noise is correlated, but not whether a user wants it smoothed away. That depends on its
//! size. So the average is moved towards that of the models with independent noise, which follow it.

use std::ops::Range;

use super::excursions::Role;
use super::kalman::{Smoother, SmootherPass};
use super::model::{Model, Start};
use super::segment::Segment;
use crate::numeric::order::sort_by_number;
use crate::pilot::curve::{Event, Node};
use crate::pilot::medians::{robust_variance, scattered};

/// Log evidences are divided by this before the models are averaged, since no model is exactly right.
const TEMPERATURE: f64 = 1.5;
/// Correlated noise is half followed where its variance over the curve's, times the points that it lasts, is this.
const HALF_FOLLOWED: f64 = 0.4;
/// A model of less weight than this, against the best, is left out.
const NEGLIGIBLE: f64 = 1e-3;
/// Two models mean the same jump if they put it within this many points.
const SAME_JUMP: usize = 3;
/// A run that is merged into one node holds at most this many points.
const MAX_RUN_POINTS: usize = 64;
/// The curve spends at most this many degrees of freedom on such a run.
const MAX_RUN_FREEDOM: f64 = 0.2;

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

/// A model that counts in the average, with its last pass and its posterior probabilities.
struct Member {
    model: Model,
    pass: SmootherPass,
    among_all: f64,
    among_independent: f64,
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
    let [of_all, of_independent] = [true, false].map(|may_be_correlated| posterior(&models, may_be_correlated));
    let mut smoother = Smoother::default();
    let mut members: Vec<Member> = Vec::new();
    for (index, mut model) in models.into_iter().enumerate() {
        if of_all[index] + of_independent[index] > 0.0 {
            let pass = model.finish(segment, smoothness, &mut smoother);
            members.push(Member { model, pass, among_all: of_all[index], among_independent: of_independent[index] });
        }
    }
    let followed = followed_share(segment, &members);
    let weight = |member: &Member| member.among_all + followed * (member.among_independent - member.among_all);
    sort_by_number(&mut members, |member| -weight(member));
    let weights: Vec<f64> = members.iter().map(weight).collect();
    let plain: Vec<f64> = members.iter().map(|member| member.among_all).collect();
    let (models, passes): (Vec<Model>, Vec<SmootherPass>) =
        members.into_iter().map(|member| (member.model, member.pass)).unzip();
    let (best, pass) = (&models[0], &passes[0]);

    let freedom = |t: usize| {
        let of = |k: usize| models[k].variances.roughness[t] * passes[k].points[t].roughness.expected.max(0.0);
        (0..models.len()).map(|k| weights[k] * of(k)).sum::<f64>()
    };
    // The polynomial that the prior leaves free has degrees of freedom too. They belong to no step, so spread them
    // evenly.
    let shared =
        models.iter().zip(&weights).map(|(model, weight)| weight * (model.start.order - 1) as f64).sum::<f64>()
            / segment.x.len() as f64;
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
            value: segment.level + segment.unit * value,
            drift: segment.unit
                * (0..models.len()).map(|k| (weights[k] - plain[k]) * passes[k].curve[t].value).sum::<f64>(),
            uncertainty: segment.unit
                * mean(&|_, pass| pass.curve[t].variance + (pass.curve[t].value - value).powi(2)).sqrt(),
            noise: segment.unit * mean(&|model, _| model.noise_variance(t).sqrt()),
            rises: [t, next].map(|end| segment.unit * rise(end)),
            freedom: (t..next).map(|step| freedom(step) + shared).sum::<f64>() as f32,
            event,
            is_corner: false,
            points: runs[index].len() as u32,
            weight: segment.scales[runs[index].clone()].iter().map(|scale| scale.recip()).sum::<f64>() as f32,
        }
    };
    // Over a run, correlated noise averages out as slowly as independent noise of this variance would.
    let lasting = best.variances.ar1.map_or(0.0, |ar1| ar1.innovation / (1.0 - ar1.correlation).powi(2));
    let mean = |run: &Range<usize>| {
        let precision = |t: usize| 1.0 / (best.variances.noise[t] + lasting);
        let counted = run.clone().filter(|&t| segment.roles[t] != Role::Ignored);
        let miss: f64 = counted.map(|t| precision(t) * (best.input(segment).y[t] - pass.curve[t].value)).sum();
        let precision: f64 = run.clone().map(precision).sum();
        let value = segment.level + segment.unit * (pass.curve[middle(run)].value + miss / precision);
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

/// The posterior probability of each model, or of each among those with independent noise. They come best first.
fn posterior(models: &[Model], may_be_correlated: bool) -> Vec<f64> {
    let is_allowed = |model: &Model| may_be_correlated || !model.start.is_correlated;
    let best = models.iter().find(|model| is_allowed(model)).map_or(f64::NAN, |best| best.evidence);
    let odds = |model: &Model| {
        Some(((model.evidence - best) / TEMPERATURE).exp()).filter(|&odds| is_allowed(model) && odds >= NEGLIGIBLE)
    };
    let total: f64 = models.iter().filter_map(odds).sum();
    models.iter().map(|model| odds(model).map_or(0.0, |odds| odds / total)).collect()
}

/// The share of correlated noise that the curve follows: little if it is small beside the curve, and all if it is large.
fn followed_share(segment: &Segment, members: &[Member]) -> f64 {
    let curve = |weight: fn(&Member) -> f64| {
        let at = |t: usize| members.iter().map(|member| weight(member) * member.pass.curve[t].value).sum();
        scattered(segment.x.len(), 2048).map(at).collect::<Vec<f64>>()
    };
    if members.iter().all(|member| member.among_independent == 0.0)
        || members.iter().all(|member| member.among_all == member.among_independent)
    {
        return 0.0;
    }
    let (plain, following) = (curve(|member| member.among_all), curve(|member| member.among_independent));
    let drift = robust_variance(&following.iter().zip(&plain).map(|(a, b)| a - b).collect::<Vec<f64>>());
    // A segment may see little of the whole curve, and never sees its season.
    let noise = members[0].model.noise_variance(0).max(segment.usual);
    let size = drift / robust_variance(&plain).max(segment.variance - noise).max(f64::MIN_POSITIVE);
    let memory = members.iter().find_map(|member| member.model.variances.ar1).map_or(0.0, |ar1| ar1.correlation);
    1.0 / (1.0 + (HALF_FOLLOWED * (1.0 - memory) / size).powi(3))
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
            Some(run) if !(is_alone || was_alone) && spent <= MAX_RUN_FREEDOM && end - run.start <= MAX_RUN_POINTS => {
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
