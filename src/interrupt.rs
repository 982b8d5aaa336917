//! Stops a fit that is under way.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// How often the caller is asked whether to stop.
const PERIOD: Duration = Duration::from_millis(20);

thread_local! {
    static MUST_STOP: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// What a checkpoint unwinds with. It is no panic, and prints nothing.
struct Stop;

/// A pool of threads on which any work of this crate can be stopped: fits, pilots, smoothing and interpolation.
///
/// Work stops at the next step of its solver, by unwinding, so this is not for programs built with `panic = "abort"`.
/// A [`Stream`](crate::Stream) that was stopped must be dropped.
///
/// ```
/// use std::time::{Duration, Instant};
///
/// let (mut pool, start) = (l1spline::Interruptible::new(2)?, Instant::now());
/// let is_late = || start.elapsed() > Duration::from_secs(60);
/// let fit = pool.run(|| l1spline::fit(&[0.0, 1.0, 2.0], &[1.0, 3.0, 5.0]), is_late)?;
/// assert_eq!(fit.spline().domain(), (0.0, 2.0));
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug)]
pub struct Interruptible {
    pool: rayon::ThreadPool,
    must_stop: Arc<AtomicBool>,
}

impl Interruptible {
    /// Zero threads means one for each core.
    ///
    /// # Errors
    /// The threads cannot be started.
    pub fn new(threads: usize) -> Result<Self> {
        let must_stop = Arc::new(AtomicBool::new(false));
        let shared = must_stop.clone();
        let start = move |_| MUST_STOP.with(|own| drop(own.set(shared.clone())));
        match rayon::ThreadPoolBuilder::new().num_threads(threads).start_handler(start).build() {
            Ok(pool) => Ok(Self { pool, must_stop }),
            Err(failure) => Err(Error::invalid("threads", failure.to_string())),
        }
    }

    /// Runs `work` on the pool. Meanwhile the calling thread asks `should_stop` fifty times a second. Once that says
    /// yes, the result is [`Error::Interrupted`], and the pool can be used again.
    ///
    /// # Errors
    /// [`Error::Interrupted`], or the error of `work`.
    pub fn run<R: Send>(
        &mut self,
        work: impl FnOnce() -> Result<R> + Send,
        mut should_stop: impl FnMut() -> bool,
    ) -> Result<R> {
        self.must_stop.store(false, Ordering::Relaxed);
        let (sender, receiver) = channel();
        let outcome = self.pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(catch_unwind(AssertUnwindSafe(work)))));
            loop {
                match receiver.recv_timeout(PERIOD) {
                    Err(RecvTimeoutError::Timeout) if !should_stop() => {}
                    Err(_) => break self.must_stop.store(true, Ordering::Relaxed),
                    Ok(outcome) => return Some(outcome),
                }
            }
            None
        });
        outcome.map_or(Err(Error::Interrupted), |outcome| outcome.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

/// Every loop that can take long calls this. Outside an [`Interruptible`] it does nothing.
#[inline]
pub(crate) fn checkpoint() {
    if MUST_STOP.with(|own| own.get().is_some_and(|must_stop| must_stop.load(Ordering::Relaxed))) {
        resume_unwind(Box::new(Stop));
    }
}

/// When a fit is to return the best that it has. The default is never.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    pub fn after(limit: Option<Duration>) -> Self {
        Self(limit.and_then(|limit| Instant::now().checked_add(limit)))
    }

    pub fn has_passed(self) -> bool {
        self.0.is_some_and(|end| Instant::now() >= end)
    }
}
