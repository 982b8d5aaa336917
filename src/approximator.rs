//! Composes a norm, a space and a window, and applies them to an objective.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::error::{Result, check_knots};
use crate::norm::{L1, Norm};
use crate::options::Options;
use crate::problem::{Objective, Samples, finish, samples_within};
use crate::real::{Real, widen_all};
use crate::report::{Fit, Report};
use crate::space::{Interpolants, Space, best_on_span, repair};
use crate::spline::Spline;
use crate::window::bridge::{Finding, bridge};
use crate::window::{Sliding, Span, Window, stitch};

/// Minimises a [`Norm`] of the residuals over a [`Space`] of splines, on each span of a [`Window`] strategy.
///
/// The default is the paper's method: L1 error, L1 interpolants and [`Sliding::SFL7_3`]. Windows run on rayon's
/// current thread pool, and the result has the same bits for any number of threads.
///
/// ```
/// use l1spline::{Approximator, Discrete, Interpolants, L1, Sliding, Status, knots};
///
/// let x: Vec<f64> = (0..=200).map(f64::from).collect();
/// let y: Vec<f64> = x.iter().map(|&x| if x < 110.0 { 0.0 } else { 1.0 }).collect();
/// let fit = Approximator::new(L1, Interpolants(L1), Sliding::SFL7_3)
///     .with_gap(1e-5)
///     .fit(&knots::even(0.0, 200.0, 11)?, &Discrete::new(&x, &y)?)?;
///
/// assert_eq!(fit.report().status(), Status::Optimal);
/// assert!(fit.spline().eval(90.0)?.abs() < 1e-9); // no ringing before the step
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Approximator<N = L1, S = Interpolants<L1>, W = Sliding> {
    pub(crate) norm: N,
    pub(crate) space: S,
    pub(crate) window: W,
    pub(crate) options: Options,
    progress: Option<Progress>,
}

#[derive(Clone)]
struct Progress(Arc<dyn Fn(usize, usize) + Send + Sync>);

impl fmt::Debug for Progress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Progress")
    }
}

impl Default for Approximator {
    fn default() -> Self {
        Self::new(L1, Interpolants(L1), Sliding::SFL7_3)
    }
}

impl<N: Norm, S: Space, W: Window> Approximator<N, S, W> {
    /// Composes the three parts, with default options.
    pub fn new(norm: N, space: S, window: W) -> Self {
        Self { norm, space, window, options: Options::default(), progress: None }
    }

    /// A window is optimal once `error − lower bound ≤ gap·error`. The default is 1e-3; it must be in `[0, 1)`.
    #[must_use]
    pub fn with_gap(mut self, gap: f64) -> Self {
        self.options.gap = gap;
        self
    }

    /// The convex solves that one search over F_x may spend, after which it returns its best member with
    /// [`Status::Budget`](crate::Status::Budget). The default is 200,000.
    #[must_use]
    pub fn with_budget(mut self, solves: u64) -> Self {
        self.options.budget = solves;
        self
    }

    /// The most knots on which F_x is searched whole, from 7 to 16; the default is 14. The time that takes grows
    /// exponentially. Longer spans are improved block by block, in linear time, and are seldom proven optimal.
    #[must_use]
    pub fn with_search_limit(mut self, knots: usize) -> Self {
        self.options.search_limit = knots;
        self
    }

    /// Calls `report(done, total)` as each window ends, from the thread that fitted it.
    #[must_use]
    pub fn with_progress(mut self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        self.progress = Some(Progress(Arc::new(report)));
        self
    }

    /// Fits a spline on `knots` to the objective.
    ///
    /// Fails on bad input or contradictory constraints. A search that stops early is no failure: see
    /// [`Report::status`].
    pub fn fit<T: Real, O: Objective<T> + ?Sized>(&self, knots: &[T], objective: &O) -> Result<Fit<T>> {
        self.options.check()?;
        let knots = widen_all(knots);
        check_knots(&knots)?;
        let samples = samples_within(objective, &knots)?;
        let (spline, report) = self.fit_samples(&knots, &samples)?;
        finish(spline, report, objective, &samples, &self.norm)
    }

    fn fit_samples(&self, knots: &[f64], samples: &Samples) -> Result<(Spline, Report)> {
        let spans = self.window.spans(knots, samples)?;
        stitch::check_spans(&spans, knots)?;
        let guarantees = self.space.guarantees(knots)?;
        if spans.len() == 1 {
            let (coefficients, report) = self.fit_span(knots, samples)?;
            return Ok((Spline::from_coefficients(knots, &coefficients)?, report));
        }
        let (findings, report) = self.fit_spans(&spans, 0..knots.len(), |knot| knots[knot], samples)?;
        let (values, slopes) = bridge(knots, &findings);
        Ok((repair(Spline::computed(knots.to_vec(), values, slopes)?, &guarantees)?, report))
    }

    /// Fits the spans in parallel, and stitches their findings on the `wanted` knots.
    pub(crate) fn fit_spans(
        &self,
        spans: &[Span],
        wanted: Range<usize>,
        knot: impl Fn(usize) -> f64 + Sync,
        samples: &Samples,
    ) -> Result<(Vec<Finding>, Report)> {
        let done = AtomicUsize::new(0);
        let fit_one = |span: &Span| {
            let knots: Vec<f64> = span.fitted().map(&knot).collect();
            let inside = samples.slice(samples.between(knots[0], knots[knots.len() - 1]));
            let (coefficients, report) = match inside.len() {
                0 => (vec![0.0; 2 * knots.len()], Report::EMPTY),
                _ => self.fit_span(&knots, &inside)?,
            };
            if let Some(Progress(report)) = &self.progress {
                report(done.fetch_add(1, Ordering::Relaxed) + 1, spans.len());
            }
            Ok((stitch::findings(span, &knots, &inside, &coefficients), report))
        };
        let (mut found, mut report) = (Vec::with_capacity(spans.len()), Report::EMPTY);
        // In batches, so that a failure ends the run early, and is the same one at any thread count.
        for batch in spans.chunks(4096) {
            for result in batch.par_iter().with_max_len(4).map(fit_one).collect::<Vec<Result<_>>>() {
                let (findings, part) = result?;
                found.push(findings);
                report.absorb(&part);
            }
        }
        Ok((stitch::stitch(&self.window, spans, &found, wanted)?, report))
    }

    pub(crate) fn fit_span(&self, knots: &[f64], samples: &Samples) -> Result<(Vec<f64>, Report)> {
        best_on_span(knots, samples, &self.norm, &self.space, self.options)
    }
}
