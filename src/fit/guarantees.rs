//! Keeps a space's guarantees on the whole curve, which no single window can see.

use super::engine::{Engine, Knots, curve};
use crate::error::{Error, Result};
use crate::norm::L1;
use crate::problem::{Samples, add_error};
use crate::proof::report::Report;
use crate::solver::Constraint;
use crate::space::Options;
use crate::space::{Search, Space, SpanFit};
use crate::spline::Spline;
use crate::window::Span;
use crate::window::bridge::KnotEstimate;

/// Windows that keep a shape may have this share more error than the global fit, gross outliers aside.
const MAX_EXCESS_OF_WINDOWS: f64 = 0.05;
/// A guarantee counts as kept if it is off by no more than rounding, plus the effect of moving the curve by this share
/// of its range.
const GUARANTEE_TOLERANCE: f64 = 1e-10;
/// The windows that are fitted first, to see whether the rest are worth fitting.
const EARLY_SPANS: usize = 32;
/// Where each piece is sampled. Four places determine a cubic.
const SAMPLE_POSITIONS: [f64; 4] = [0.05, 0.35, 0.65, 0.95];

/// The windows' curve if it keeps the guarantees at little cost, and otherwise the global fit.
pub(super) fn fit(engine: &Engine, knots: &[f64], samples: &Samples) -> Result<(Spline, Report)> {
    let (spans, guarantees) = (engine.spans(knots, samples, false)?, engine.space.guarantees(knots)?);
    guarantees.iter().try_for_each(|row| row.check(knots))?;
    if guarantees.is_empty() || spans.len() == 1 {
        return engine.stitched(&spans, knots, samples);
    }
    let global = |global: SpanFit| {
        // The search has checked the space's constraints already.
        let is_implied = engine.space.constraints(knots)?.ends_with(&guarantees);
        let found = (Spline::from_coefficients(knots, &global.coefficients)?, global.report());
        if is_implied { Ok(found) } else { project(found, &guarantees) }
    };
    if breaks_early(engine, &spans, knots, samples, &guarantees)
        && let Ok(fit) = engine.fit_span(knots, samples)
    {
        return global(fit);
    }
    let stitched = engine.stitched(&spans, knots, samples);
    let kept = stitched.as_ref().ok().filter(|(spline, _)| keeps(spline, &guarantees));
    let error = kept.map(|(spline, _)| add_error(0.0, spline, samples, engine.norm));
    let is_near = |least: f64, fit: &SpanFit| {
        error.is_some_and(|error| error - least <= MAX_EXCESS_OF_WINDOWS * fit.measure.trimmed.min(least))
    };
    // One convex solve often shows that the global fit could not be much better.
    let relaxed = || Engine { space: &Polyhedron(engine.space), ..*engine }.fit_span(knots, samples);
    if kept.is_some() && relaxed().is_ok_and(|fit| is_near(fit.lower_bound.unwrap_or(0.0), &fit)) {
        return stitched;
    }
    match (engine.fit_span(knots, samples), stitched) {
        (Ok(fit), stitched) if is_near(fit.measure.error, &fit) => stitched,
        (Ok(fit), _) => global(fit),
        // The space may have no member that keeps the guarantees on all the knots. A stitched curve need not be a
        // member, so it still can.
        (Err(_), Ok(stitched)) => project(stitched, &guarantees),
        (Err(failure), Err(_)) => Err(failure),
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
        && curve(&knots[..end], &estimates).is_ok_and(|start| !keeps(&start, &rows))
}

/// The convex relaxation of a space: all the Hermite splines that meet its constraints.
struct Polyhedron<'a>(&'a dyn Space);

impl Space for Polyhedron<'_> {
    fn constraints(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
        self.0.constraints(knots)
    }
}

fn keeps(spline: &Spline, guarantees: &[Constraint]) -> bool {
    let (coefficients, values) = (spline.coefficients(), spline.values());
    let range = values.iter().fold(0.0, |size: f64, value| size.max((value - values[0]).abs()));
    guarantees.iter().all(|row| {
        let allowance = |(index, weight): (usize, f64)| {
            let run = if index % 2 == 0 { 1.0 } else { spline.width((index / 2).min(spline.intervals() - 1)) };
            weight.abs() * (16.0 * f64::EPSILON * coefficients[index].abs() + GUARANTEE_TOLERANCE * range / run)
        };
        row.violation(&coefficients) <= row.terms().map(allowance).sum()
    })
}

/// Moves a spline that breaks the guarantees to the one with the least area between them that keeps them. That measure
/// moves the curve where it is broken, and leaves the rest where it is. No proof covers the result.
pub(super) fn project((spline, mut report): (Spline, Report), guarantees: &[Constraint]) -> Result<(Spline, Report)> {
    if guarantees.is_empty() || keeps(&spline, guarantees) {
        return Ok((spline, report));
    }
    let (knots, mut x, mut y, mut weights) = (spline.knots(), Vec::new(), Vec::new(), Vec::new());
    for interval in 0..spline.intervals() {
        let (h, piece) = (spline.width(interval), spline.piece(interval));
        x.extend(SAMPLE_POSITIONS.map(|s| knots[interval] + s * h));
        y.extend(SAMPLE_POSITIONS.map(|s| piece.at(s)));
        weights.extend([h; 4]);
    }
    report.withdraw_proof();
    let samples = Samples::weighted(x, y, weights)?;
    let nearest = |seam: &[Constraint]| {
        Search::run(knots, &samples, &[guarantees, seam].concat(), &L1, Options::default(), |search| {
            let found = search.solve(&[])?.ok_or(Error::Infeasible { from: knots[0], to: knots[knots.len() - 1] })?;
            Spline::from_coefficients(knots, &search.in_data_units(found.coefficients)?)
        })
    };
    let (open, last) = (nearest(&[])?, spline.intervals());
    if !spline.is_periodic() {
        return Ok((open, report));
    }
    // The projection may have parted the curve's two ends. Project again with both fixed at the value and slope of one
    // of them. If that is infeasible, fix them with zero slope, which any bounds allow.
    let hold = |(end, share): (usize, f64)| {
        let (value, slope) = (open.values()[end], share * open.slopes()[end]);
        // The value was rounded, perhaps across a bound.
        let rounding = 4.0 * f64::EPSILON * value.abs();
        let at = |knot: usize| {
            [
                Constraint::new(knot, [1.0]).at_least(value - rounding).at_most(value + rounding),
                Constraint::new(knot, [0.0, 1.0]).equal_to(slope),
            ]
        };
        nearest(&[at(0), at(last)].concat())
    };
    let closed = [(last, 1.0), (0, 0.0), (last, 0.0)]
        .into_iter()
        .fold(hold((0, 1.0)), |found, seam| found.or_else(|_| hold(seam)));
    // If the lower and upper bound are equal, only a constant is feasible, and the solver may miss it by rounding.
    let level = Spline::periodic(knots, &vec![open.values()[0]; last], &vec![0.0; last])?;
    let closed = closed.or_else(|failure| if keeps(&level, guarantees) { Ok(level) } else { Err(failure) })?;
    Ok((Spline::periodic(knots, closed.values(), closed.slopes())?, report))
}
