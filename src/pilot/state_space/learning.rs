//! The rounds of Fisher scoring in which models learn. Models of one kind go in batches of four, which share each
//! smoother pass.

use super::events::{self, Thresholds};
use super::kalman::{Smoother, SmootherPass};
use super::model::{Model, Start};
use super::segment::Segment;
use crate::interrupt::Deadline;
use crate::numeric::lanes::LANES;
use crate::numeric::parallel;

/// The fewest rounds that find jumps and weigh down outliers.
const HASTY_ROUNDS: usize = 4;

/// For each segment, the models that these starts lead to, in their order. The segments are equally long.
///
/// Past the deadline, learning stops after a few rounds, and only the first start is begun.
pub(super) fn learn(segments: &[Segment], starts: &[Start], rounds: usize, deadline: Deadline) -> Vec<Vec<Model>> {
    let (starts, rounds) = if deadline.has_passed() { (&starts[..1], HASTY_ROUNDS) } else { (starts, rounds) };
    let mut models: Vec<Vec<Model>> =
        parallel::map(segments, |segment| starts.iter().map(|&start| Model::new(segment, start)).collect());
    let mut all: Vec<(&Segment, &mut Model)> = segments
        .iter()
        .zip(&mut models)
        .flat_map(|(segment, own)| own.iter_mut().map(move |model| (segment, model)))
        .collect();
    all.sort_by_key(|(_, model)| model.variances.kind());
    let kinds = all.chunk_by_mut(|a, b| a.1.variances.kind() == b.1.variances.kind());
    let batches: Vec<_> = kinds.flat_map(|kind| kind.chunks_mut(LANES)).collect();
    parallel::map(batches, |batch| {
        if !deadline.has_passed() || batch.iter().any(|(_, model)| model.start == starts[0]) {
            learn_batch(batch, rounds, deadline);
        }
    });
    models
}

struct Learner<'a> {
    segment: &'a Segment,
    model: &'a mut Model,
    pass: SmootherPass,
    /// Whether it takes part in the next pass.
    is_due: bool,
}

fn learn_batch(batch: &mut [(&Segment, &mut Model)], rounds: usize, deadline: Deadline) {
    let mut batch: Vec<Learner> = batch
        .iter_mut()
        .map(|(segment, model)| Learner { segment, model, pass: SmootherPass::default(), is_due: true })
        .collect();
    let mut smoother = Smoother::default();
    let mut run = |batch: &mut [Learner], only_due: bool| {
        let due = batch.iter_mut().filter(|learner| learner.is_due || !only_due);
        smoother.run(due.map(|Learner { segment, model, pass, .. }| (model.input(segment), pass)), false);
    };
    for round in (0..rounds).take_while(|&round| round < HASTY_ROUNDS || !deadline.has_passed()) {
        run(&mut batch, false);
        // A model whose likelihood is no longer finite drops out, and keeps an evidence of −∞.
        batch.retain(|learner| learner.pass.likelihood.is_finite());
        for Learner { segment, model, pass, is_due } in &mut batch {
            model.update(segment, pass, round, rounds);
            *is_due = model.seeks_events(segment, round, rounds) && events::release(&mut model.variances, round);
        }
        run(&mut batch, true);
        for Learner { segment, model, pass, .. } in
            batch.iter_mut().filter(|own| own.model.seeks_events(own.segment, round, rounds))
        {
            events::add(&mut model.variances, &segment.x, &pass.points, Thresholds::among(segment.among), segment.step);
        }
    }
    run(&mut batch, false);
    batch.iter_mut().for_each(|Learner { segment, model, pass, .. }| model.set_evidence(segment, pass));
}
