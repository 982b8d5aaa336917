//! The check that every whole curve passes on its way out: it keeps its space's guarantees, or is repaired.

use super::engine::Engine;
use super::projection::{keeps, project, widened};
use super::{periodic, seams};
use crate::error::{Error, Result, short};
use crate::problem::{Samples, add_error};
use crate::proof::report::Report;
use crate::solver::Constraint;
use crate::space::{Polyhedron, Shaped};
use crate::spline::Spline;

/// The tolerance of [`keeps`] on a space's own conditions. It is above that of the solvers.
const FINISHED_TOLERANCE: f64 = 1e-7;
/// The tolerance by which conditions are [`widened`] if no projection meets them. It is below that of a shape.
const WIDENING: f64 = 2e-9;
/// Clamping is taken without trying a projection if it raises the error by no more than this fraction.
const SLIGHT_LOSS: f64 = 1e-3;
/// The same once time has run out.
const MAX_HASTY_LOSS: f64 = 10.0;
/// A repair that multiplies the error by more than this is held against other fits.
const MAX_REPAIR_LOSS: f64 = 1.5;
/// Knots are well apart at this fraction of their mean distance.
const MIN_WIDTH: f64 = 1e-2;

/// The fit on all the knots.
///
/// A search over a union of cones can miss the few members that have a shape, and any solver can fail on very uneven
/// knots. All the Hermite splines are then tried, on these knots and on those that are well apart. So a shape is called
/// contradictory only if no Hermite spline at all meets its conditions.
pub(super) fn whole_curve(
    engine: &Engine,
    knots: &[f64],
    samples: &Samples,
    is_periodic: bool,
) -> Result<(Spline, Report)> {
    let fit = |engine: &Engine, knots: &[f64]| match is_periodic {
        true => periodic::fit(engine, knots, samples),
        false => seams::fit(engine, knots, samples),
    };
    let error = |found: &(Spline, Report)| add_error(0.0, &found.0, samples, engine.norm);
    let own = fit(engine, knots);
    if engine.space.built_in_shapes().is_empty() {
        return enforce(engine, own?, samples, &[]);
    }
    let before = own.as_ref().map(error).ok();
    let own = own.and_then(|found| enforce(engine, found, samples, &[]));
    let has_failed = match &own {
        Ok(found) => {
            before.is_some_and(|before| error(found) > MAX_REPAIR_LOSS * before)
                && !engine.options.deadline.has_passed()
        }
        Err(failure) => matches!(failure, Error::Infeasible { .. } | Error::Solver { .. }),
    };
    if !has_failed {
        return own;
    }
    let any_spline = |some: &[f64]| {
        let (coarse, mut report) = fit(&Engine { space: &Polyhedron(engine.space), memo: None, ..*engine }, some)?;
        report.leave_space();
        // A bound on fewer knots says nothing of all.
        report.lower_bound = report.lower_bound.filter(|_| some.len() == knots.len());
        enforce(engine, (coarse.on_knots(knots)?, report), samples, &[])
    };
    let (on_all, apart) = (any_spline(knots), well_apart(knots));
    let on_fewer = (apart.len() < knots.len() && samples.terms().is_empty()).then(|| any_spline(&apart).ok()).flatten();
    let found = own.into_iter().chain(on_all.clone()).chain(on_fewer);
    found.min_by(|a, b| error(a).total_cmp(&error(b))).map_or(on_all, Ok)
}

/// Does the task in the engine's space with these bounds added, or without them if that fails.
pub(super) fn within<R>(engine: &Engine, (low, high): (f64, f64), task: impl Fn(&Engine) -> Result<R>) -> Result<R> {
    let bounded = Shaped::new(engine.space).at_least(low).at_most(high);
    task(&Engine { space: &bounded, ..*engine }).or_else(|_| task(engine))
}

fn well_apart(knots: &[f64]) -> Vec<f64> {
    let (last, mut kept) = (knots[knots.len() - 1], knots.to_vec());
    let least = MIN_WIDTH * (last - knots[0]) / knots.len() as f64;
    kept.retain(|&knot| last - knot > least);
    kept.dedup_by(|knot, before| *knot - *before < least);
    [kept, vec![last]].concat()
}

/// The curve itself if it keeps the guarantees and these `further` conditions. Otherwise it is moved onto them, and
/// loses its proof.
pub(super) fn enforce(
    engine: &Engine,
    (spline, mut report): (Spline, Report),
    samples: &Samples,
    further: &[Constraint],
) -> Result<(Spline, Report)> {
    let (knots, shapes) = (spline.knots(), engine.space.built_in_shapes());
    let rows = [further, &engine.space.guarantees(knots)?].concat();
    let plain_rows = &rows[..rows.len() - shapes.iter().map(|shape| shape.rows(knots).len()).sum::<usize>()];
    let is_kept = |curve: &Spline| {
        keeps(curve, plain_rows, FINISHED_TOLERANCE.max(engine.options.epsilon))
            && shapes.iter().all(|shape| shape.is_kept_by(curve, samples, engine.options.epsilon))
    };
    if is_kept(&spline) {
        return Ok((spline, report));
    }
    report.leave_space();
    let error = |curve: &Spline| add_error(0.0, curve, samples, engine.norm);
    let clamped = |curve: &Spline| shapes.iter().try_fold(curve.clone(), |own, shape| shape.clamped(&own)).ok();
    let direct = clamped(&spline).filter(is_kept);
    let most_loss = if engine.options.cutoff.has_passed() { MAX_HASTY_LOSS } else { SLIGHT_LOSS };
    if let Some(direct) = direct.clone().filter(|direct| error(direct) <= (1.0 + most_loss) * error(&spline)) {
        return Ok((direct, report));
    }
    let onto = |rows: &[Constraint]| project((spline.clone(), Report::EMPTY), rows).map(|found| found.0);
    let projected = onto(&rows).or_else(|_| onto(&widened(&spline, &rows, WIDENING)));
    let nearest = projected.iter().flat_map(|curve| [Some(curve.clone()), clamped(curve)]).flatten().find(is_kept);
    match nearest.into_iter().chain(direct).min_by(|a, b| error(a).total_cmp(&error(b))) {
        Some(repaired) => Ok((repaired, report)),
        None => Err(projected.err().unwrap_or_else(|| {
            let (first, last) = (short(&knots[0]), short(&knots[knots.len() - 1]));
            Error::solver(format!("it cannot keep the shape on knots this uneven, between x = {first} and x = {last}"))
        })),
    }
}
