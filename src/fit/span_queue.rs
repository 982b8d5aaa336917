//! The spans of a stream: which are known for good, and the estimates that still wait for later ones.
//!
//! The window is asked for the spans of the last few knots again and again. [`Window::longest_span`] says what it must
//! promise for those to be the spans of the whole series.
//!
//! [`Window::longest_span`]: crate::Window::longest_span

use std::collections::VecDeque;

use super::engine::{Engine, Knots};
use crate::error::{Error, Result};
use crate::problem::Samples;
use crate::proof::report::Report;
use crate::window::bridge::KnotEstimate;
use crate::window::{Past, Span, Window, stitch};

pub(super) struct SpanQueue {
    longest: usize,
    /// The first knot of each recent span. The window is shown the knots from the earliest of them on.
    starts: VecDeque<usize>,
    last: Option<Span>,
    /// The fitted spans that keep a knot which is not settled, and their estimates.
    waiting: Vec<Span>,
    found: Vec<Vec<KnotEstimate>>,
    /// How many knots have their final estimate.
    settled: usize,
    past: Past,
}

fn broken_promise(what: &str, x: f64) -> Error {
    let x = crate::error::short(&x);
    Error::invalid("window", format!("near x = {x}, {what}: see `Window::longest_span`"))
}

impl SpanQueue {
    pub fn new(window: &dyn Window) -> Result<Self> {
        let unbounded = || Error::invalid("window", "a stream needs one whose spans have a `longest_span`");
        let (longest, starts) = (window.longest_span().ok_or_else(unbounded)?, VecDeque::from([0]));
        Ok(Self {
            longest,
            starts,
            last: None,
            waiting: Vec::new(),
            found: Vec::new(),
            settled: 0,
            past: Past::default(),
        })
    }

    /// No earlier knot or sample is needed any more.
    pub fn first_needed(&self) -> usize {
        self.starts[0]
    }

    /// Fits the new spans of the knots so far, and gives the estimates that no later span can change. Until the series
    /// `is_complete`, a span that reaches its last knot must wait.
    pub fn advance(
        &mut self,
        engine: &Engine,
        knots: Knots,
        samples: &Samples,
        is_complete: bool,
    ) -> Result<(Vec<KnotEstimate>, Report)> {
        let spans = self.unfitted_spans(engine.window, knots, samples)?;
        if is_complete && self.last.is_none() && knots.are_one_span(&spans) {
            return engine.estimates(&spans, 0..knots.total, knots, samples);
        }
        let whole = spans.iter().take_while(|span| is_complete || span.fitted.end < knots.total).count();
        let (ready, open) = spans.split_at(whole);
        let first_open = open.iter().filter(|span| !span.kept.is_empty()).map(|span| span.kept.start).min();
        // A failure must leave the queue as it was, so that the stream can go on.
        let mut past = self.past.clone();
        let (found, report) = engine.fit_windows(ready, knots, samples, &mut past)?;
        let (waiting, found) = ([&self.waiting, ready].concat(), [&self.found[..], &found].concat());
        let wanted = self.settled..first_open.unwrap_or(knots.total);
        let estimates = stitch::stitch(engine.window, &waiting, &found, wanted.clone())?;

        let still_waiting = waiting.into_iter().zip(found).filter(|(span, _)| span.kept.end > wanted.end);
        (self.waiting, self.found) = still_waiting.unzip();
        self.starts.extend(ready.iter().map(|span| span.fitted.start));
        self.last = ready.last().cloned().or(self.last.take());
        while self.starts.get(1).is_some_and(|next| next + self.longest <= self.starts[self.starts.len() - 1]) {
            self.starts.pop_front();
        }
        past.forget_before(self.first_needed());
        (self.settled, self.past) = (wanted.end, past);
        Ok((estimates, report))
    }

    fn unfitted_spans(&self, window: &dyn Window, knots: Knots, samples: &Samples) -> Result<Vec<Span>> {
        let shown = knots.of(self.first_needed()..knots.total);
        let spans = window.spans(shown, &samples.slice(samples.between(shown[0], shown[shown.len() - 1])))?;
        stitch::check_spans(&spans, shown)?;
        let mut spans: Vec<Span> = spans.iter().map(|span| span.shifted(self.first_needed())).collect();
        if let Some(last) = &self.last {
            let place = spans.iter().rposition(|span| span == last);
            spans.drain(..=place.ok_or_else(|| broken_promise("its spans change as the stream goes on", shown[0]))?);
        }
        match spans
            .iter()
            .find(|span| span.fitted.len() > self.longest || (!span.kept.is_empty() && span.kept.start < self.settled))
        {
            Some(span) => {
                Err(broken_promise("a span is too long, or keeps a finished knot", knots.of(span.fitted())[0]))
            }
            None => Ok(spans),
        }
    }
}
