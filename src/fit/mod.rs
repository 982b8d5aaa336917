//! Composes a norm, a space and a window, and applies them to an objective: at once, as a stream or in shards.

mod engine;
mod finish;
mod guarantees;
mod memo;
mod peaks;
mod periodic;
mod projection;
mod quantiles;
mod seams;
mod shard;
mod smoothing;
mod span_queue;
mod stream;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use engine::Engine;
pub(crate) use engine::{Knots, curve};
pub(crate) use memo::Memo;
pub use shard::Shard;
pub use smoothing::{smooth, smooth_quantiles};
pub use stream::Stream;
pub(crate) use stream::end_near;

use crate::error::{Result, check_knots};
use crate::memory;
use crate::norm::{L1, Mixed, Norm};
use crate::numeric::real::{Real, widen_all};
use crate::problem::{Objective, samples_within};
use crate::proof::report::Fit;
use crate::space::Options;
use crate::space::{Interpolants, Space};
use crate::window::{Sliding, Window};

/// The limit on solves for one window, in a fit whose proof is not wanted.
const SMALL_BUDGET: u64 = 2000;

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
    norm: N,
    space: S,
    pub(crate) window: W,
    pub(crate) options: Options,
    progress: Option<Progress>,
    memo: Option<Arc<Memo>>,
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
        Self { norm, space, window, options: Options::default(), progress: None, memo: None }
    }

    /// A window is optimal once `error − lower bound ≤ gap·error`, where the right side leaves out gross outliers. The
    /// default is 1e-3; it must be in `[0, 1)`.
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

    /// Once a fit has taken this long, each search returns its best member with
    /// [`Status::Budget`](crate::Status::Budget). There is no limit by default.
    ///
    /// A window that has not begun still takes a few solves, which is up to about a quarter of its usual time. The
    /// curve then depends on the machine's speed. For a stream or shards, the limit is on each call.
    #[must_use]
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.options.time_limit = Some(limit);
        self
    }

    /// The most knots on which F_x is searched whole, from 7 to 16; the default is 14. The time that takes grows
    /// exponentially. Longer spans are improved block by block, in linear time, and are seldom proven optimal.
    #[must_use]
    pub fn with_search_limit(mut self, knots: usize) -> Self {
        self.options.search_limit = knots;
        self
    }

    /// Keeps a [record](crate::Report::window_records) of each window: its span, status, error, bound, solves and spline.
    #[must_use]
    pub fn with_window_records(mut self) -> Self {
        self.options.records_windows = true;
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
    /// # Errors
    /// The knots or the data are invalid, or the constraints contradict each other. A search that stops early is no
    /// failure: see [`Report::status`](crate::Report::status).
    pub fn fit<T: Real, O: Objective<T> + ?Sized>(&self, knots: &[T], objective: &O) -> Result<Fit<T>> {
        let (engine, knots) = (self.engine::<T>()?, widen_all(knots));
        check_knots(&knots)?;
        memory::check(knots.len(), memory::BY_WINDOWS)?;
        let samples = samples_within(objective, &knots, || engine.pins_level(&knots))?;
        let mixed = Mixed::new(engine.norm, objective.term_norms(), samples.terms())?;
        let engine = Engine { norm: mixed.as_ref().map_or(engine.norm, |mixed| mixed), ..engine };
        let (spline, report) = peaks::fit_with_peaks(&engine, &knots, &samples, objective)?;
        finish::finish(spline, report, objective, &samples, engine)
    }

    /// A curve that was changed after its fit: moved back onto the space's guarantees, within these `bounds` if they
    /// allow that, and with its new error.
    pub(crate) fn restore<T: Real>(
        &self,
        changed: Fit,
        objective: &dyn Objective<T>,
        bounds: (f64, f64),
    ) -> Result<Fit<T>> {
        let samples = samples_within(objective, changed.spline.knots(), || Ok(true))?;
        let (spline, report) = guarantees::within(&self.engine::<T>()?, bounds, |engine| {
            guarantees::enforce(engine, (changed.spline.clone(), changed.report.clone()), &samples, &[])
        })?;
        finish::finish(spline, report, objective, &samples, self.engine::<T>()?)
    }

    /// The memo must serve this method, and the samples that it will fit.
    pub(crate) fn with_memo(self, memo: Option<Arc<Memo>>) -> Self {
        Self { memo, ..self }
    }

    /// The same method, for a fit whose proof is not wanted. Nearly every window needs fewer solves than it allows.
    pub(crate) fn with_small_budget(&self) -> Approximator<&N, &S, &W> {
        let options = Options { budget: self.options.budget.min(SMALL_BUDGET), ..self.options };
        Approximator {
            norm: &self.norm,
            space: &self.space,
            window: &self.window,
            options,
            progress: self.progress.clone(),
            memo: None,
        }
    }

    /// Fails on a bad option.
    pub(crate) fn engine<T: Real>(&self) -> Result<Engine<'_>> {
        let (options, progress) = (self.options.checked::<T>()?, self.progress.as_ref().map(|progress| &*progress.0));
        Ok(Engine {
            norm: &self.norm,
            space: &self.space,
            window: &self.window,
            options,
            memo: self.memo.as_deref(),
            progress,
        })
    }
}
