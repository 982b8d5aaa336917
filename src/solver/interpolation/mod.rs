//! The slopes that make a spline through given points bend least.
//!
//! All work on the chord slopes, one for each interval. docs/method/interpolation.md has the derivations.

mod convex;
mod dual;
mod five_knots;
pub(crate) mod lens;
mod link;
mod loss_integral;
mod natural;
mod pinned;
mod ties;
mod tube;

use std::ops::Range;

use rayon::prelude::*;

pub(crate) use convex::ConvexInterpolation;
pub(crate) use dual::Dual;
pub(crate) use five_knots::{fill_outer_slopes, five_knot_slopes, middle_slope};
pub(crate) use natural::{end_moments, natural_energy, natural_slopes};
pub(crate) use pinned::{PinnedDual, STRAIGHT_RUN, SlopePin, pinned_slope};
use ties::nearest_slopes;
pub(crate) use tube::Tube;

use crate::error::{Error, Result, check_finite, check_knots, check_length};

/// A chord's slope must stay finite when multiplied by this, so that sums of slopes cannot overflow.
const OVERFLOW_HEADROOM: f64 = 1e3;

/// A pass over the knots gives each thread at least this many.
pub(crate) const MIN_KNOTS_PER_THREAD: usize = 16_384;

/// The result has room for one number a knot.
pub(crate) fn chords(x: &[f64], y: &[f64]) -> Vec<f64> {
    let (pairs, mut chords) = (x.par_windows(2).zip(y.par_windows(2)), Vec::with_capacity(x.len()));
    chords.par_extend(pairs.with_min_len(MIN_KNOTS_PER_THREAD).map(|(x, y)| (y[1] - y[0]) / (x[1] - x[0])));
    chords
}

/// The same, for knots and values that may be bad.
pub(crate) fn checked_chords(x: &[f64], y: &[f64]) -> Result<Vec<f64>> {
    check_knots(x)?;
    check_length("values", x.len(), y.len())?;
    let chords = chords(x, y);
    match chords.iter().position(|chord| !(OVERFLOW_HEADROOM * chord).is_finite()) {
        Some(interval) => check_finite("values", y).and(Err(Error::Overflow { x: x[interval] })),
        None => Ok(chords),
    }
}

/// The chord between the two neighbours of a knot; at an end, the chord to its one neighbour.
#[inline]
pub(crate) fn central_chord(x: &[f64], y: &[f64], knot: usize) -> f64 {
    let (before, after) = (knot.saturating_sub(1), (knot + 1).min(x.len() - 1));
    (y[after] - y[before]) / (x[after] - x[before])
}

/// Of the slopes with the least `∫|s''|`, those nearest to `wanted` in the sum of squares; and a proven bound on that
/// integral.
pub(crate) fn least_bent_slopes(chords: &[f64], pins: &[SlopePin], wanted: impl Fn(usize) -> f64) -> (Vec<f64>, f64) {
    let dual = PinnedDual::solve(chords, pins);
    (dual.nearest_slopes(wanted), dual.bound())
}

/// The same for chords that repeat, with a bound on the bending of a periodic interpolant over these intervals.
pub(crate) fn least_bent_period(
    chords: &[f64],
    wanted: impl Fn(usize) -> f64,
    period: Range<usize>,
) -> (Vec<f64>, f64) {
    let dual = Dual::solve(chords);
    (nearest_slopes(&dual, chords, wanted), dual.periodic_bound(period))
}
