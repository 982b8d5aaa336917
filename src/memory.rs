//! Refuses a fit at once if the process may not have the memory for its points and knots. An allocation that failed later would
//! abort the process.

use crate::error::{Error, Result};

/// Bytes for each knot, at their peak and with room for vectors to grow: of a curve by windows and its saved form, of one
/// solve on all the knots, and of a smoothing spline.
pub(crate) const BY_WINDOWS: usize = 300;
pub(crate) const AT_ONCE: usize = 2000;
pub(crate) const SMOOTHING: usize = 6000;
/// Bytes for each point of a pilot that finds no season.
pub(crate) const PILOT: usize = 100;
/// Bytes for each constraint of one solve.
pub(crate) const CONSTRAINT: usize = 600;
/// Fewer bytes than this are not worth a check.
const SLIGHT: usize = 32 << 20;

/// Whether the process could allocate this many more bytes.
pub(crate) fn is_available(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    // The probe is never written to, so it takes addresses but no pages.
    bytes < SLIGHT || (probe.try_reserve_exact(bytes).is_ok() && std::hint::black_box(probe).capacity() > 0)
}

pub(crate) fn check(knots: usize, bytes_each: usize) -> Result<()> {
    check_for(knots, "knots", bytes_each).map_err(|reason| Error::invalid("knot count", reason))
}

pub(crate) fn check_points(points: usize, bytes_each: usize) -> Result<()> {
    let advice = |reason: String| Error::invalid("knots", format!("to place them, {reason}: give their number"));
    check_for(points, "points", bytes_each).map_err(advice)
}

fn check_for(count: usize, things: &str, bytes_each: usize) -> Result<(), String> {
    let bytes = count.saturating_mul(bytes_each);
    let reason = || {
        format!("{count} {things} need about {} MB of memory, which is more than this process can have", bytes >> 20)
    };
    is_available(bytes).then_some(()).ok_or_else(reason)
}
