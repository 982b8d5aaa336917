//! The fit of one span of knots.

use std::borrow::Cow;

use super::{Candidate, Search, Space};
use crate::error::{Error, Result};
use crate::norm::Norm;
use crate::options::Options;
use crate::problem::Samples;
use crate::report::Report;

/// Samples are wild if they make the mean target this many times the size that nine in ten stay within.
const WILD: f64 = 1e4;

/// The coefficients of the space's best member, in the data's units.
pub(crate) fn best_on_span(
    knots: &[f64],
    samples: &Samples,
    norm: &dyn Norm,
    space: &impl Space,
    options: Options,
) -> Result<(Vec<f64>, Report)> {
    let constraints = space.constraints(knots)?;
    let best_of = |search: &mut Search| {
        space.search(search)?.ok_or(Error::Infeasible { from: knots[0], to: knots[knots.len() - 1] })
    };
    Search::run(knots, samples, &constraints, norm, options, |search| {
        let best = best_of(search)?;
        let mut report = Report::single(best.error, best.lower_bound, search.status(&best), search.solves());
        // A fill value such as 1e30 rounds away all else in the error. If the fit ignores it, it ignores a milder one
        // too, and then the rest is resolved. The first search's bound still decides the status.
        if let Some(tamed) = tame(search, samples) {
            let (coefficients, solves) = Search::run(knots, &tamed, &constraints, norm, options, |inner| {
                let Candidate { coefficients, .. } = best_of(inner)?;
                Ok((inner.in_data_units(coefficients)?, inner.solves()))
            })?;
            let mut local = coefficients.clone();
            search.frame.to_local(knots, &mut local);
            let second = Candidate { error: search.error(&local), coefficients: local, ..best };
            report.solves += solves;
            if second.error <= best.error + search.resolution && search.status(&second) <= report.status {
                return Ok((coefficients, report));
            }
        }
        Ok((search.in_data_units(best.coefficients)?, report))
    })
}

/// The samples with the wild ones pulled in, if there are any and the loss is straight out there.
fn tame<'a>(search: &Search, samples: &'a Samples) -> Option<Samples<'a>> {
    let (targets, scale) = (&search.problem.targets, search.problem.scale);
    if 10 * targets.iter().filter(|target| WILD * target.abs() > scale).count() > targets.len() {
        return None;
    }
    let mut sizes: Vec<f64> = targets.iter().map(|target| target.abs()).collect();
    let limit = WILD * sizes.select_nth_unstable_by(9 * targets.len() / 10, f64::total_cmp).1.abs();
    let is_straight = |side: f64| search.norm.derivative(side * limit) == search.norm.derivative(side * scale);
    let pull_in = |index: usize| match targets[index] {
        target if target.abs() > limit => search.frame.y(samples.x()[index], limit.copysign(target)),
        _ => samples.y()[index],
    };
    (limit > WILD * search.problem.noise && is_straight(1.0) && is_straight(-1.0)).then(|| {
        Samples::trusted(
            Cow::Borrowed(samples.x()),
            (0..targets.len()).map(pull_in).collect(),
            samples.weights().map(Cow::Borrowed),
        )
    })
}
