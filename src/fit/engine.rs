//! Turns spans into a curve. Batches, streams and shards all come through here, and so give the same bits.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::Memo;
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::norm::Norm;
use crate::numeric::parallel;
use crate::problem::Samples;
use crate::proof::report::Report;
use crate::solver::{Constraint, Term};
use crate::space::Options;
use crate::space::{Space, SpanFit, best_on_span};
use crate::spline::Spline;
use crate::window::bridge::{KnotEstimate, bridge};
use crate::window::{Global, Sliding, Span, Window, stitch, terms};

/// Spans are fitted in batches of this many, so that a failure ends the run early, and is the same one on any threads.
const SPANS_PER_BATCH: usize = 4096;

#[derive(Clone, Copy)]
pub(crate) struct Engine<'a> {
    pub norm: &'a dyn Norm,
    pub space: &'a dyn Space,
    pub window: &'a dyn Window,
    pub options: Options,
    pub memo: Option<&'a Memo>,
    /// Where the curve of each span is written down, if that is wanted.
    pub log: Option<&'a Mutex<Vec<Spline>>>,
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
}

/// The curve through these estimates, with gaps bridged.
pub(crate) fn curve(knots: &[f64], estimates: &[KnotEstimate]) -> Result<Spline> {
    let (values, slopes) = bridge(knots, estimates);
    Spline::computed(knots.to_vec(), values, slopes)
}

impl Engine<'_> {
    /// The window's spans on all the knots, checked; or one span, if the space or the terms need that.
    pub fn spans(&self, knots: &[f64], samples: &Samples, is_periodic: bool) -> Result<Vec<Span>> {
        let spans = if self.space.fixes_slopes() { &Global } else { self.window }.spans(knots, samples)?;
        stitch::check_spans(&spans, knots)?;
        if samples.terms().is_empty() {
            return Ok(spans);
        }
        // Moving a window would open a period's seam, or break a bound or a pin.
        let rows = [self.space.constraints(knots)?, self.space.guarantees(knots)?].concat();
        let may_float = !is_periodic && !rows.into_iter().any(|row| Term::of_row(row, 0.0).fixes_level());
        Ok(if terms::suit(&spans, knots, samples, may_float) { spans } else { vec![Span::new(0..knots.len())] })
    }

    /// Whether the space fixes the curve's level, as a pin does.
    pub fn pins_level(&self, knots: &[f64]) -> Result<bool> {
        let is_pin = |row: &Constraint| row.lower == row.upper && Term::of_row(*row, 0.0).fixes_level();
        Ok(self.space.constraints(knots)?.iter().any(is_pin))
    }

    pub fn fit_span(&self, knots: &[f64], samples: &Samples) -> Result<SpanFit> {
        checkpoint();
        let fit = || best_on_span(knots, samples, self.norm, self.space, self.options);
        let found = self.memo.map_or_else(fit, |memo| memo.or_fit(knots, fit))?;
        if let Some(log) = self.log {
            let curve = Spline::from_coefficients(knots, &found.coefficients)?;
            log.lock().unwrap_or_else(PoisonError::into_inner).push(curve);
        }
        Ok(found)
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

    /// Fits the spans in parallel, and stitches their estimates on the `wanted` knots.
    pub fn estimates(
        &self,
        spans: &[Span],
        wanted: Range<usize>,
        knots: Knots,
        samples: &Samples,
    ) -> Result<(Vec<KnotEstimate>, Report)> {
        let inside = |first: usize, knots: &[f64]| {
            samples.on_span(samples.between(knots[0], knots[knots.len() - 1]), first..first + knots.len())
        };
        if matches!(spans, [only] if *only == Span::new(0..knots.total)) {
            // One span over all the knots is the global fit. It bridges its own gaps, and its bound is the whole
            // curve's.
            let fit = self.fit_span(knots.held, &inside(knots.first, knots.held).spanning()?)?;
            let estimate = |knot: usize| KnotEstimate::Fitted {
                value: fit.coefficients[2 * knot],
                slope: fit.coefficients[2 * knot + 1],
            };
            return Ok((wanted.map(estimate).collect(), fit.report()));
        }
        let done = AtomicUsize::new(0);
        let fit_one = |span: &Span| {
            let knots = knots.of(span.fitted());
            let inside = inside(span.fitted.start, knots);
            let is_floating = terms::is_floating(&inside);
            let inside = if is_floating { terms::anchored(&inside) } else { inside };
            let (report, coefficients) = match inside.is_empty() {
                true => (Report::EMPTY, vec![0.0; 2 * knots.len()]),
                false => self.fit_span(knots, &inside).map(|fit| (fit.report(), fit.coefficients))?,
            };
            if let Some(progress) = self.progress {
                progress(done.fetch_add(1, Ordering::Relaxed) + 1, spans.len());
            }
            let estimates = stitch::estimates(span, knots, &inside, &coefficients);
            Ok((estimates, (is_floating, coefficients), Report { lower_bound: None, ..report }))
        };
        let (mut found, mut fits, mut report) = (Vec::with_capacity(spans.len()), Vec::new(), Report::EMPTY);
        for batch in spans.chunks(SPANS_PER_BATCH) {
            for result in parallel::map(batch, fit_one) {
                let (estimates, fit, part) = result?;
                fits.extend((!samples.terms().is_empty()).then_some(fit));
                found.push(estimates);
                report.absorb(&part);
            }
        }
        if !fits.is_empty() {
            terms::settle(spans, &fits, &mut found);
        }
        Ok((stitch::stitch(self.window, spans, &found, wanted)?, report))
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
