//! Refuses a fit at once if the process may not have the memory for its knots. An allocation that failed later would
//! abort the process.

use crate::error::{Error, Result};

/// Bytes for each knot, at their peak and with room for vectors to grow: of a curve by windows and its saved form, of one
/// solve on all the knots, and of a smoothing spline.
pub(crate) const BY_WINDOWS: usize = 300;
pub(crate) const AT_ONCE: usize = 2000;
pub(crate) const SMOOTHING: usize = 6000;
/// Bytes for each constraint of one solve.
pub(crate) const CONSTRAINT: usize = 600;
/// Fewer bytes than this are not worth a check.
const SLIGHT: usize = 32 << 20;

pub(crate) fn check(knots: usize, bytes_each: usize) -> Result<()> {
    let (bytes, mut probe) = (knots.saturating_mul(bytes_each), Vec::<u8>::new());
    // The probe is never written to, so it takes addresses but no pages.
    if bytes < SLIGHT || (probe.try_reserve_exact(bytes).is_ok() && std::hint::black_box(probe).capacity() > 0) {
        return Ok(());
    }
    let reason =
        format!("{knots} knots need about {} MB of memory, which is more than this process can have", bytes >> 20);
    Err(Error::invalid("knot count", reason))
}
