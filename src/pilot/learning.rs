//! The rounds in which models learn. Those of one kind go in step, so that they share each pass.

use rayon::prelude::*;

use super::events::{self, Thresholds};
use super::kalman::Smoother;
use super::model::{Model, Start};
use super::pass::Pass;
use super::stretch::Stretch;
use crate::numeric::lanes::LANES;

/// For each stretch, the models that these starts lead to, in their order. The stretches are equally long.
pub(super) fn learn(stretches: &[Stretch], starts: &[Start], rounds: usize) -> Vec<Vec<Model>> {
    let mut models: Vec<Vec<Model>> =
        stretches.par_iter().map(|stretch| starts.iter().map(|&start| Model::new(stretch, start)).collect()).collect();
    let mut all: Vec<(&Stretch, &mut Model)> = stretches
        .iter()
        .zip(&mut models)
        .flat_map(|(stretch, own)| own.iter_mut().map(move |model| (stretch, model)))
        .collect();
    all.sort_by_key(|(_, model)| model.variances.kind());
    let kinds = all.chunk_by_mut(|a, b| a.1.variances.kind() == b.1.variances.kind());
    let teams: Vec<_> = kinds.flat_map(|kind| kind.chunks_mut(LANES)).collect();
    teams.into_par_iter().with_max_len(1).for_each(|team| learn_in_step(team, rounds));
    models
}

struct Learner<'a> {
    stretch: &'a Stretch,
    model: &'a mut Model,
    pass: Pass,
    /// Whether it takes part in the next pass.
    is_due: bool,
}

fn learn_in_step(team: &mut [(&Stretch, &mut Model)], rounds: usize) {
    let mut team: Vec<Learner> = team
        .iter_mut()
        .map(|(stretch, model)| Learner { stretch, model, pass: Pass::default(), is_due: true })
        .collect();
    let mut smoother = Smoother::default();
    let mut run = |team: &mut [Learner], only_due: bool| {
        let due = team.iter_mut().filter(|learner| learner.is_due || !only_due);
        smoother.run(due.map(|Learner { stretch, model, pass, .. }| (model.input(stretch), pass)), false);
    };
    for round in 0..rounds {
        run(&mut team, false);
        // A model that has lost its digits keeps an evidence of −∞.
        team.retain(|learner| learner.pass.likelihood.is_finite());
        for Learner { stretch, model, pass, is_due } in &mut team {
            model.update(stretch, pass, round, rounds);
            *is_due = model.seeks_events(round, rounds) && events::lift(&mut model.variances, round);
        }
        run(&mut team, true);
        for Learner { stretch, model, pass, .. } in team.iter_mut().filter(|own| own.model.seeks_events(round, rounds))
        {
            events::add(&mut model.variances, &stretch.x, &pass.points, Thresholds::among(stretch.among));
        }
    }
    run(&mut team, false);
    team.iter_mut().for_each(|Learner { stretch, model, pass, .. }| model.weigh(stretch, pass));
}
