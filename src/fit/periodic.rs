//! Fits on a circle. The period is unrolled, so every norm, space and window works as it does on a line.

use super::engine::{Engine, Knots};
use super::projection::project;
use crate::error::Result;
use crate::norm::{Norm, is_sum};
use crate::numeric::order::sort_by_number;
use crate::numeric::ring::Ring;
use crate::problem::{Samples, add_error};
use crate::proof::report::{Report, Status};
use crate::solver::Constraint;
use crate::space::{Hermite, Search, Space, Within};
use crate::spline::Spline;
use crate::window::Span;
use crate::window::bridge::bridge;

/// The knots that are unrolled on each side of a period, for the usual windows. It is a multiple of the default
/// window's step.
const WINDOW_PADDING: usize = 9;
/// The knots that are unrolled on each side so that the ends lose their influence on a global fit. It too is a multiple
/// of that step.
const GLOBAL_PADDING: usize = 36;
/// How many of the places where an unrolled fit nearly repeats are tried as its seam.
const SEAMS_TRIED: usize = 4;
/// A bound is sought on more and more periods, until they hold this many samples and knots together.
const MAX_BOUND_SIZE: usize = 100_000;

pub(super) fn fit(engine: &Engine, knots: &[f64], samples: &Samples) -> Result<(Spline, Report)> {
    let guarantees = engine.space.guarantees(knots)?;
    guarantees.iter().try_for_each(|row| row.check(knots))?;
    for pad in [WINDOW_PADDING, GLOBAL_PADDING].into_iter().filter(|_| !engine.space.fixes_slopes()) {
        let ring = Ring::new(knots, pad)?;
        let (unrolled, middle) = (samples.unrolled(&ring), ring.middle());
        let (engine, mut spans) = engine.with_spans(&ring.knots, &unrolled, true)?;
        spans.retain(|span| span.kept.start < middle.end && middle.start < span.kept.end);
        let is_inside = |span: &Span| span.fitted.start > 0 && span.fitted.end < ring.knots.len();
        if spans.iter().all(is_inside) || (pad == GLOBAL_PADDING && spans.len() > 1) {
            let space = repeating(engine.space, &guarantees, &ring);
            let engine = Engine { space: &space, ..engine };
            let (estimates, report) = engine.estimates(&spans, middle, Knots::all(&ring.knots), &unrolled)?;
            let wide = Ring::new(knots, ring.intervals)?;
            let (values, slopes) = bridge(&wide.knots, &wide.repeated(&estimates));
            return Ok((Spline::periodic(knots, &values[wide.middle()], &slopes[wide.middle()])?, report));
        }
    }
    let (spline, open) = closed(knots, samples, engine.norm, engine.space, |ring, unrolled| {
        let space = repeating(engine.space, &guarantees, ring);
        let fit = Engine { space: &space, ..*engine }.fit_span(&ring.knots, unrolled)?;
        Ok((Spline::from_coefficients(&ring.knots, &fit.coefficients)?, fit.report()))
    })?;
    let (spline, projected) = project((spline, Report::EMPTY), &guarantees)?;
    let (spline, mut report) = judged(engine, spline, samples, &guarantees, open)?;
    if projected.status != Status::Optimal {
        report.withdraw_proof();
    }
    Ok((spline, report))
}

/// The space, with its pins in every period.
fn repeating<'a>(space: &'a dyn Space, guarantees: &[Constraint], ring: &'a Ring) -> impl Space + use<'a> {
    let copies = |row: &Constraint| {
        let (row, first) = (*row, (ring.pad + row.knot) % ring.intervals);
        let places = (first..ring.knots.len()).step_by(ring.intervals).filter(move |&knot| knot != ring.pad + row.knot);
        places.map(move |knot| row.moved_to(knot))
    };
    let pins: Vec<Constraint> = guarantees.iter().filter(|row| row.lower == row.upper).flat_map(copies).collect();
    Within(space, move |knots: &[f64]| {
        let first = ring.knots.partition_point(|&knot| knot < knots[0]);
        let inside = pins.iter().filter(|row| row.knot >= first && row.last_knot() < first + knots.len());
        inside.map(|row| row.moved_to(row.knot - first)).collect()
    })
}

/// The global fit. Far from its ends, an `open` fit of the unrolled samples repeats, and one period of it is closed.
pub(super) fn closed(
    knots: &[f64],
    samples: &Samples,
    norm: &dyn Norm,
    space: &dyn Space,
    open: impl FnOnce(&Ring, &Samples) -> Result<(Spline, Report)>,
) -> Result<(Spline, Report)> {
    let ring = Ring::new(knots, GLOBAL_PADDING)?;
    let ((open, report), period) = (open(&ring, &samples.unrolled(&ring))?, ring.intervals);
    let mismatch = |knot: usize| {
        let (own, next) = (open.ends(knot), open.ends(knot + period));
        [0, 1, 2, 3]
            .map(|k| (own[k] - next[k]).abs() * if k % 2 == 0 { 1.0 } else { open.width(knot) })
            .iter()
            .sum::<f64>()
    };
    let mut seams: Vec<usize> = (ring.pad / 2..3 * ring.pad / 2).collect();
    sort_by_number(&mut seams, |&seam| mismatch(seam));
    // Where equal fits make the periods differ, their mean is as good as any of them.
    let whole_periods = (ring.pad + period) / period * period;
    let stretches = seams[..SEAMS_TRIED].iter().map(|&seam| (seam, period)).chain([(ring.pad / 2, whole_periods)]);
    let close = |(start, length): (usize, usize)| {
        let mean = |all: &[f64]| {
            let mut own = vec![0.0; period];
            (start..start + length).for_each(|knot| own[ring.original(knot)] += all[knot] / (length / period) as f64);
            ring.repeated(&own)
        };
        let values = mean(open.values());
        let slopes = space.slopes(&ring.knots, &values, &mean(open.slopes()))?;
        let spline = Spline::periodic(knots, &values[ring.middle()], &slopes[ring.middle()])?;
        Ok((add_error(0.0, &spline, samples, norm), spline))
    };
    let mut all = stretches.map(close).collect::<Result<Vec<_>>>()?;
    sort_by_number(&mut all, |point| point.0);
    Ok((all.swap_remove(0).1, Report::single(0.0, None, report.status.max(Status::Unproven), report.solves)))
}

/// Gives the global fit its bound and status.
///
/// A periodic spline, repeated `k` times, is a spline on `k` periods with free ends. So the least error of that
/// problem, divided by `k`, is a lower bound. The free ends make it weak, but less so as `k` grows.
fn judged(
    engine: &Engine,
    spline: Spline,
    samples: &Samples,
    guarantees: &[Constraint],
    open: Report,
) -> Result<(Spline, Report)> {
    let (knots, mut solves) = (spline.knots(), open.solves);
    let (optimality, measure) = Search::run(knots, samples, &[], engine.norm, engine.options, |search| {
        let rounded: Vec<f64> = spline.coefficients().into_iter().map(engine.options.round).collect();
        Ok((search.optimality, search.measure(&search.in_local_units(&rounded))))
    })?;
    let (mut bound, mut periods) = (0.0f64, 1);
    while !optimality.is_met(measure, Some(bound))
        && !engine.options.deadline.has_passed()
        && (periods == 1 || periods * (samples.len() + samples.terms().len() + knots.len()) <= MAX_BOUND_SIZE)
    {
        let Ok(found) = bound_on_periods(engine, knots, samples, guarantees, periods) else { break };
        // Stop once more periods no longer shrink the gap. What is left then comes from relaxing the space, and not
        // from the ends.
        let is_closing = periods == 1 || measure.error - found < 0.7 * (measure.error - bound);
        (bound, periods, solves) = (bound.max(found), 2 * periods + 1, solves + 1);
        if !is_closing {
            break;
        }
    }
    let bound = optimality.credible(Some(bound), measure.error);
    let status =
        optimality.status(measure, bound, open.status == Status::Budget || engine.options.deadline.has_passed());
    Ok((spline, Report::single(0.0, bound, status, solves)))
}

/// For an odd number of periods.
fn bound_on_periods(
    engine: &Engine,
    knots: &[f64],
    samples: &Samples,
    guarantees: &[Constraint],
    periods: usize,
) -> Result<f64> {
    // A space may put special conditions on its end knots, which a periodic spline does not meet. So build its
    // constraints on one knot more on each side, and drop those that touch the extra knots.
    let ring = Ring::new(knots, periods / 2 * (knots.len() - 1) + 1)?;
    let (inner, unrolled) = (&ring.knots[1..ring.knots.len() - 1], samples.unrolled(&ring));
    let rows = repeating(engine.space, guarantees, &ring).constraints(&ring.knots)?;
    let rows: Vec<Constraint> = (rows.into_iter().filter(|row| row.knot > 0 && row.last_knot() <= inner.len()))
        .map(|row| row.moved_to(row.knot - 1))
        .collect();
    let before = |end: f64| unrolled.x().partition_point(|&x| x < end);
    let space = Within(&Hermite, |_: &[f64]| rows.clone());
    let own = unrolled.on_span(before(inner[0])..before(inner[inner.len() - 1]), 1..inner.len() + 1);
    let bound = Engine { space: &space, ..*engine }.fit_span(inner, &own)?.lower_bound.unwrap_or(0.0);
    Ok(if is_sum(engine.norm) { bound / periods as f64 } else { bound })
}
