//! Ways to place knots.
//!
//! [`adaptive`] suits most data. Whichever you choose, leave about four or more points in an interval: with fewer, the
//! fit follows the noise.

mod calming;
mod cleaning;
mod levelling;
mod outliers;
mod placement;
mod refinement;
mod segments;

pub(crate) use placement::Placement;

use crate::error::{Error, Result, check_knots, check_parameter};
pub use crate::limits::MAX_KNOTS;
use crate::problem::Discrete;
use crate::real::{Real, narrow_all, widen_all};

/// `count` knots from `first` to `last`, evenly spaced.
pub fn even<T: Real>(first: T, last: T, count: usize) -> Result<Vec<T>> {
    check_count(count)?;
    let (from, to) = (first.widen(), last.widen());
    check_knots(&[from, to])?;
    let at = |index: usize| T::narrow(from + (to - from) * index as f64 / (count - 1) as f64);
    let knots: Vec<T> = (0..count - 1).map(at).chain([last]).collect();
    let rule = format!("few enough for the float to tell apart between {from} and {to}");
    check_parameter("knot count", count as f64, check_knots(&widen_all(&knots)).is_ok(), &rule)?;
    Ok(knots)
}

/// Knots at quantiles of the distinct x, so that each interval holds as many of them. There are `count`, or as many
/// as there are distinct x if that is fewer.
pub fn quantile<T: Real>(data: &Discrete<'_, T>, count: usize) -> Result<Vec<T>> {
    check_count(count)?;
    let mut x = data.sorted().x().to_vec();
    x.dedup();
    let intervals = count.min(x.len()) - 1;
    let at = |index: usize| {
        let place = index as u64 * (x.len() - 1) as u64;
        let (below, share) =
            ((place / intervals as u64) as usize, (place % intervals as u64) as f64 / intervals as f64);
        if share == 0.0 { x[below] } else { x[below] + share * (x[below + 1] - x[below]) }
    };
    Ok(distinct((0..=intervals).map(at).collect()))
}

/// Knots at the jumps, corners and peaks of the data, and few on its plain stretches. An information criterion
/// decides how many. It makes trial fits, and takes about twice as long as the fit itself.
///
/// Bursts of outliers get no knots. That costs any real excursion of up to 0.7% of the points (at most 30): to follow
/// those, place knots yourself.
pub fn adaptive<T: Real>(data: &Discrete<'_, T>) -> Result<Vec<T>> {
    Ok(distinct(Placement::new(data.sorted())?.knots(1.0)))
}

/// As [`adaptive`], with `count` knots. It gives fewer only where the float cannot tell that many apart.
pub fn adaptive_count<T: Real>(data: &Discrete<'_, T>, count: usize) -> Result<Vec<T>> {
    check_count(count)?;
    Ok(distinct(Placement::new(data.sorted())?.exactly(count)))
}

fn check_count(count: usize) -> Result<()> {
    match count {
        0 | 1 => Err(Error::TooFewKnots { found: count }),
        2..=MAX_KNOTS => Ok(()),
        _ => Err(Error::invalid("knot count", format!("{count} is more than the limit of {MAX_KNOTS}"))),
    }
}

pub(crate) fn distinct<T: Real>(knots: Vec<f64>) -> Vec<T> {
    let mut knots: Vec<T> = narrow_all(knots);
    knots.dedup();
    knots
}
