//! Chooses between the windows' curve and the global fit, where the windows may lose by not seeing each other.

use super::engine::{Engine, Knots, curve};
use super::projection::{SEAM_TOLERANCE, keeps};
use crate::error::Result;
use crate::problem::{Samples, add_error};
use crate::proof::report::Report;
use crate::solver::Constraint;
use crate::space::{Polyhedron, SpanFit};
use crate::spline::Spline;
use crate::window::bridge::KnotEstimate;
use crate::window::{Span, terms};

/// Windows that keep a shape may have this share more error than the global fit, gross outliers aside.
const MAX_EXCESS_WITH_SHAPE: f64 = 0.05;
/// The same for windows that each take their level from their own values, though slopes join them.
const MAX_EXCESS_WITH_SLOPES: f64 = 0.2;
/// The windows that are fitted first, to see whether the rest are worth fitting.
const EARLY_SPANS: usize = 32;

/// The windows' curve if it keeps the guarantees at little cost, and otherwise the global fit. If that fails, the result
/// is the windows' curve after all, and may break them.
pub(super) fn fit(engine: &Engine, knots: &[f64], samples: &Samples) -> Result<(Spline, Report)> {
    let ((ref engine, spans), guarantees) =
        (engine.with_spans(knots, samples, false)?, engine.space.guarantees(knots)?);
    guarantees.iter().try_for_each(|row| row.check(knots))?;
    let is_short = knots.len() <= engine.options.search_limit;
    let is_free = guarantees.is_empty() && !terms::have_rival_levels(samples, knots.len());
    if is_free || spans.len() == 1 || (engine.options.prefers_windows && !is_short) {
        return engine.stitched(&spans, knots, samples);
    }
    let global = |fit: SpanFit| Ok((Spline::from_coefficients(knots, &fit.coefficients)?, fit.report()));
    if breaks_early(engine, &spans, knots, samples, &guarantees)
        && let Ok(fit) = engine.fit_span(knots, samples)
    {
        return global(fit);
    }
    let stitched = engine.stitched(&spans, knots, samples);
    let kept = stitched.as_ref().ok().filter(|(spline, _)| keeps(spline, &guarantees, SEAM_TOLERANCE));
    let error = kept.map(|(spline, _)| add_error(0.0, spline, samples, engine.norm));
    let excess = if guarantees.is_empty() { MAX_EXCESS_WITH_SLOPES } else { MAX_EXCESS_WITH_SHAPE };
    let is_near =
        |least: f64, fit: &SpanFit| error.is_some_and(|error| error - least <= excess * fit.measure.trimmed.min(least));
    // One convex solve often shows that the global fit could not be much better.
    let relaxed = || Engine { space: &Polyhedron(engine.space), memo: None, ..*engine }.fit_span(knots, samples);
    let is_good = || relaxed().is_ok_and(|fit| is_near(fit.lower_bound.unwrap_or(0.0), &fit));
    if kept.is_some() && (engine.options.prefers_windows || is_good()) {
        return stitched;
    }
    match engine.fit_span(knots, samples) {
        Ok(fit) if !is_near(fit.measure.error, &fit) => global(fit),
        Ok(_) => stitched,
        Err(failure) => stitched.map_err(|_| failure),
    }
}

/// Whether the first of many windows break the guarantees already, so that the others need not be fitted.
fn breaks_early(engine: &Engine, spans: &[Span], knots: &[f64], samples: &Samples, guarantees: &[Constraint]) -> bool {
    let Some(next) = spans.get(EARLY_SPANS).filter(|_| spans.len() > 4 * EARLY_SPANS) else { return false };
    let (end, engine) = (next.kept.start, Engine { progress: None, ..*engine });
    let early: Vec<Span> = spans.iter().filter(|span| span.kept.start < end).cloned().collect();
    let rows: Vec<Constraint> = guarantees.iter().filter(|row| row.last_knot() < end).copied().collect();
    let Ok((estimates, _)) = engine.estimates(&early, 0..end, Knots::all(knots), samples) else { return false };
    // A knot with no estimate of its own would be bridged from later windows.
    estimates.iter().all(KnotEstimate::is_fitted)
        && curve(&knots[..end], &estimates).is_ok_and(|start| !keeps(&start, &rows, SEAM_TOLERANCE))
}
