//! Runs the library without the GIL, and turns its failures into exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use l1spline::{Error, Interruptible, Result};
use pyo3::prelude::*;

use crate::failure::value_error;

/// The pools that no call is using, each with the process that started it and its threads. It is locked only under the
/// GIL, so a fork never finds it locked.
static IDLE: Mutex<Vec<((u32, usize), Interruptible)>> = Mutex::new(Vec::new());

/// For work that is too quick to need stopping.
pub fn briefly<R: Send>(py: Python<'_>, work: impl FnOnce() -> Result<R> + Send) -> PyResult<R> {
    let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(work)));
    outcome.unwrap_or_else(|_| Err(Error::solver("an internal error, which is a bug in l1spline"))).map_err(value_error)
}

/// Stops the work if a signal handler raises, as that of Ctrl-C does. Zero threads means one for each core.
pub fn interruptibly<R: Send>(py: Python<'_>, threads: usize, work: impl FnOnce() -> Result<R> + Send) -> PyResult<R> {
    // A forked child has none of its parent's threads, and so must not take its pools.
    let (key, idle) = ((std::process::id(), threads), || IDLE.lock().unwrap_or_else(PoisonError::into_inner));
    let found = {
        let mut idle = idle();
        idle.iter().position(|pool| pool.0 == key).map(|index| idle.swap_remove(index).1)
    };
    let (mut pool, mut raised) = (found.map_or_else(|| Interruptible::new(threads), Ok).map_err(value_error)?, None);
    let should_stop = || {
        raised = Python::attach(|py| py.check_signals()).err();
        raised.is_some()
    };
    let outcome = briefly(py, || pool.run(work, should_stop));
    idle().push((key, pool));
    raised.map_or(outcome, Err)
}

/// Ends the threads of the pools that no call is using.
#[pyfunction]
pub fn end_threads() {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner).clear();
}

/// Runs the command, and gives its exit status.
#[pyfunction]
pub fn command(py: Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| l1spline::command::execute(words.into_iter()))
}
