//! Turns spans into a curve. Batches, streams and shards all come through here, and so give the same bits.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Memo;
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::norm::Norm;
use crate::numeric::parallel;
use crate::problem::Samples;
use crate::proof::record::WindowRecord;
use crate::proof::report::Report;
use crate::solver::{Constraint, Term};
use crate::space::Options;
use crate::space::{Space, SpanFit, Within, best_on_span};
use crate::spline::Spline;
use crate::window::bridge::{KnotEstimate, bridge};
use crate::window::{Global, Past, Sliding, Span, Window, stitch, tapered, terms};

/// Spans are fitted in batches of this many, so that a failure ends the run early, and is the same one on any threads.
const SPANS_PER_BATCH: usize = 4096;

#[derive(Clone, Copy)]
pub(crate) struct Engine<'a> {
    pub norm: &'a dyn Norm,
    pub space: &'a dyn Space,
    pub window: &'a dyn Window,
    pub options: Options,
    pub memo: Option<&'a Memo>,
    pub progress: Option<&'a (dyn Fn(usize, usize) + Send + Sync)>,
}

/// The knots from number `first` on, of `total` in all.
#[derive(Clone, Copy)]
pub(crate) struct Knots<'a> {
    pub first: usize,
    pub held: &'a [f64],
    pub total: usize,
}

impl<'a> Knots<'a> {
    pub fn all(knots: &'a [f64]) -> Self {
        Self { first: 0, held: knots, total: knots.len() }
    }

    pub fn of(&self, range: Range<usize>) -> &'a [f64] {
        &self.held[range.start - self.first..range.end - self.first]
    }

    /// Whether these are one span over all the knots, which is the global fit.
    pub fn are_one_span(&self, spans: &[Span]) -> bool {
        matches!(spans, [only] if *only == Span::new(0..self.total))
    }
}

/// What one span found.
struct Found {
    estimates: Vec<KnotEstimate>,
    /// See `window/terms.rs`.
    is_floating: bool,
    coefficients: Vec<f64>,
    report: Report,
    /// Only if the report or a later span wants it.
    record: Option<WindowRecord>,
}

/// The curve through these estimates, with gaps bridged.
pub(crate) fn curve(knots: &[f64], estimates: &[KnotEstimate]) -> Result<Spline> {
    let (values, slopes) = bridge(knots, estimates);
    Spline::computed(knots.to_vec(), values, slopes)
}

impl Engine<'_> {
    /// The window's spans on all the knots, checked, and the engine that fits them. That has the global window if the
    /// space or the terms need one span.
    pub fn with_spans(&self, knots: &[f64], samples: &Samples, is_periodic: bool) -> Result<(Self, Vec<Span>)> {
        let global = || Ok((Self { window: &Global, ..*self }, vec![Span::new(0..knots.len())]));
        if self.space.fixes_slopes() {
            return global();
        }
        let spans = self.window.spans(knots, samples)?;
        stitch::check_spans(&spans, knots)?;
        if samples.terms().is_empty() {
            return Ok((*self, spans));
        }
        // Moving a window would open a period's seam, or break a bound, a pin or its own joining constraints.
        let rows = [self.space.constraints(knots)?, self.space.guarantees(knots)?].concat();
        let is_held = self.window.runs_in_order() || rows.into_iter().any(|row| Term::of_row(row, 0.0).fixes_level());
        if terms::suit(&spans, knots, samples, !is_periodic && !is_held) { Ok((*self, spans)) } else { global() }
    }

    /// Whether the space fixes the curve's level, as a pin does.
    pub fn pins_level(&self, knots: &[f64]) -> Result<bool> {
        let is_pin = |row: &Constraint| row.lower == row.upper && Term::of_row(*row, 0.0).fixes_level();
        Ok(self.space.constraints(knots)?.iter().any(is_pin))
    }

    pub fn fit_span(&self, knots: &[f64], samples: &Samples) -> Result<SpanFit> {
        checkpoint();
        let fit = |space: &dyn Space| best_on_span(knots, samples, self.norm, space, self.options);
        self.memo.map_or_else(|| fit(self.space), |memo| memo.or_fit(knots, self.norm, self.space, fit))
    }

    /// The whole curve.
    pub fn stitched(&self, spans: &[Span], knots: &[f64], samples: &Samples) -> Result<(Spline, Report)> {
        let (estimates, report) = self.estimates(spans, 0..knots.len(), Knots::all(knots), samples)?;
        Ok((curve(knots, &estimates)?, report))
    }

    /// The estimates on the `wanted` knots, from those of a sliding window's spans that keep them.
    pub fn slide(
        &self,
        window: Sliding,
        wanted: Range<usize>,
        knots: Knots,
        samples: &Samples,
    ) -> Result<(Vec<KnotEstimate>, Report)> {
        let spans = window.spans_from(wanted.start, knots.total).take_while(|span| span.kept.start < wanted.end);
        self.estimates(&spans.collect::<Vec<Span>>(), wanted, knots, samples)
    }

    /// Fits the spans, and stitches their estimates on the `wanted` knots.
    pub fn estimates(
        &self,
        spans: &[Span],
        wanted: Range<usize>,
        knots: Knots,
        samples: &Samples,
    ) -> Result<(Vec<KnotEstimate>, Report)> {
        if knots.are_one_span(spans) {
            // The global fit bridges its own gaps, so every knot takes its result.
            let Found { coefficients, report, .. } =
                self.fit_window(&spans[0], knots, samples, &Past::default(), true)?;
            let estimate =
                |knot: usize| KnotEstimate::Fitted { value: coefficients[2 * knot], slope: coefficients[2 * knot + 1] };
            return Ok((wanted.map(estimate).collect(), report));
        }
        let (found, report) = self.fit_windows(spans, knots, samples, &mut Past::default())?;
        Ok((stitch::stitch(self.window, spans, &found, wanted)?, report))
    }

    /// What each span says of the knots that it keeps. They run in parallel, or else in order after those of the `past`.
    pub fn fit_windows(
        &self,
        spans: &[Span],
        knots: Knots,
        samples: &Samples,
        past: &mut Past,
    ) -> Result<(Vec<Vec<KnotEstimate>>, Report)> {
        let (done, is_in_order) = (AtomicUsize::new(0), self.window.runs_in_order());
        let (mut estimates, mut fits, mut report) = (Vec::with_capacity(spans.len()), Vec::new(), Report::EMPTY);
        for batch in spans.chunks(if is_in_order { 1 } else { SPANS_PER_BATCH }) {
            let fit_one = |span: &Span| {
                let found = self.fit_window(span, knots, samples, past, false)?;
                self.progress.inspect(|progress| progress(done.fetch_add(1, Ordering::Relaxed) + 1, spans.len()));
                Ok::<Found, Error>(found)
            };
            let all: Vec<Found> = parallel::map(batch, fit_one).into_iter().collect::<Result<_>>()?;
            // The originals lie scattered among the solvers' freed memory, and would keep the allocator from reusing it.
            estimates.extend(all.iter().map(|found| found.estimates.clone()));
            for found in all {
                if let Some(record) = found.record.filter(|_| is_in_order) {
                    past.add(self.window, record, &found.estimates);
                }
                fits.extend((!samples.terms().is_empty()).then_some((found.is_floating, found.coefficients)));
                report.absorb(&found.report);
            }
        }
        if !fits.is_empty() {
            terms::settle(spans, &fits, &mut estimates);
        }
        Ok((estimates, report))
    }

    /// Fits one span, with the weights and constraints that the window gives it.
    fn fit_window(&self, span: &Span, knots: Knots, samples: &Samples, past: &Past, is_global: bool) -> Result<Found> {
        let (knots, is_in_order) = (knots.of(span.fitted()), self.window.runs_in_order());
        let plain = samples.on_span(samples.between(knots[0], knots[knots.len() - 1]), span.fitted());
        let tapered = tapered(self.window, span, knots, &plain)?;
        let own = tapered.as_ref().unwrap_or(&plain);
        let anchored = (!is_global && terms::is_floating(own)).then(|| terms::anchored(own));
        let own = anchored.as_ref().unwrap_or(own);
        if is_global {
            own.check_spanning()?;
        }
        let joining = if is_in_order { self.window.joining_constraints(span, knots, past)? } else { Vec::new() };
        let (mut report, mut record, mut coefficients) = (Report::EMPTY, None, vec![0.0; 2 * knots.len()]);
        if !own.is_empty() {
            let joined = Within(self.space, |_: &[f64]| joining.clone());
            let fit = Engine { space: if is_in_order { &joined } else { self.space }, ..*self }.fit_span(knots, own)?;
            record = (is_in_order || self.options.records_windows).then(|| fit.record(span, knots)).transpose()?;
            (report, coefficients) = (fit.report(), fit.coefficients);
            report.records.extend(record.clone().filter(|_| self.options.records_windows));
            // Only the bound of the plain global problem is about the whole curve.
            report.lower_bound = report.lower_bound.filter(|_| is_global && tapered.is_none() && joining.is_empty());
        }
        let estimates = if is_global { Vec::new() } else { stitch::estimates(span, knots, own, &coefficients) };
        Ok(Found { estimates, is_floating: anchored.is_some(), coefficients, report, record })
    }

    /// For a fit in parts, which never sees the whole curve.
    pub fn refuse_guarantees(&self, knots: &[f64]) -> Result<()> {
        if self.space.fixes_slopes() {
            return Err(Error::invalid("space", "it is fitted as a whole, not in a stream or shard"));
        }
        if self.space.guarantees(knots)?.is_empty() {
            return Ok(());
        }
        Err(Error::invalid(
            "space",
            "its shape is guaranteed across seams only in a whole fit, not in a stream or shard",
        ))
    }
}
