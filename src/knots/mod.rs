//! Ways to place knots.
//!
//! [`adaptive`] suits most data. Whichever you choose, leave about four or more points in an interval: with fewer, the
//! fit follows the noise.

mod layout;
mod overshoot;
mod proposals;
mod risk;
mod screening;
mod selection;
mod trial;

use std::borrow::Cow;
use std::sync::Arc;

use layout::{Density, Layout};
pub(crate) use overshoot::with_turning_knots;
use trial::Target;

use crate::error::{Error, Result, check_knots, check_parameter, short};
use crate::norm::Quantile;
use crate::numeric::real::{Real, narrow_all, widen_all};
use crate::pilot::{Dials, Pilot, Spread};
use crate::problem::Discrete;
pub use crate::spline::MAX_KNOTS;

/// `count` knots from `first` to `last`, evenly spaced.
///
/// # Errors
/// The count is below two or too large, or the ends are not finite and in order.
pub fn even<T: Real>(first: T, last: T, count: usize) -> Result<Vec<T>> {
    check_count(count)?;
    let (from, to) = (first.widen(), last.widen());
    check_knots(&[from, to])?;
    let at = |index: usize| T::narrow(from + (to - from) * index as f64 / (count - 1) as f64);
    let knots: Vec<T> = (0..count - 1).map(at).chain([last]).collect();
    let rule = format!("few enough for the float to tell apart between {} and {}", short(&from), short(&to));
    check_parameter("knot count", count as f64, check_knots(&widen_all(&knots)).is_ok(), &rule)?;
    Ok(knots)
}

/// Knots at quantiles of the distinct x, so that each interval holds as many of them. There are `count`, or as many
/// as there are distinct x if that is fewer.
///
/// # Errors
/// The count is below two.
pub fn quantile<T: Real>(data: &Discrete<'_, T>, count: usize) -> Result<Vec<T>> {
    check_count(count)?;
    let mut x = data.sorted().x().to_vec();
    data.period.into_iter().for_each(|(first, last)| x = [&[first], &x[..], &[last]].concat());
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

/// Knots at the jumps, corners and peaks of the data, and few on its plain stretches: [`from_pilot`] with no dials.
///
/// # Errors
/// As [`Pilot::new`].
pub fn adaptive<T: Real>(data: &Discrete<'_, T>) -> Result<Vec<T>> {
    Ok(from_pilot(&Pilot::new(data, Dials::default())?))
}

/// As [`adaptive`], with `count` knots. It gives fewer only where the float cannot tell that many apart.
///
/// # Errors
/// As [`Pilot::new`], or the count is below two.
pub fn adaptive_count<T: Real>(data: &Discrete<'_, T>, count: usize) -> Result<Vec<T>> {
    check_count(count)?;
    count_from_pilot(&Pilot::new(data, Dials::default())?, count)
}

/// The knots on which the default fit of the data comes nearest to the pilot's curve. It makes a few trial fits.
///
/// That fit then leaves the data's range by at most 2% of it.
pub fn from_pilot<T: Real>(pilot: &Pilot<'_, T>) -> Vec<T> {
    nearest_to(vec![Target::median(pilot.curve_to_fit(), Some(pilot.memo.clone()))], pilot, true)
}

/// As [`from_pilot`], for [fits of these quantiles](crate::Approximator::fit_quantiles). The knots follow the points'
/// spread as well as their centre, and are fewer the further out the quantiles lie.
///
/// # Errors
/// As [`Quantile::new`].
pub fn for_quantiles<T: Real>(pilot: &Pilot<'_, T>, taus: &[f64]) -> Result<Vec<T>> {
    Ok(nearest_to(targets(pilot, taus)?, pilot, true))
}

/// As [`for_quantiles`], for a monotone, convex or concave fit. That cannot overshoot, so it needs no knots against that.
pub(crate) fn for_shape<T: Real>(pilot: &Pilot<'_, T>, taus: &[f64]) -> Result<Vec<T>> {
    Ok(nearest_to(targets(pilot, taus)?, pilot, false))
}

/// As [`for_quantiles`], with `count` knots.
pub(crate) fn count_for_quantiles<T: Real>(pilot: &Pilot<'_, T>, taus: &[f64], count: usize) -> Result<Vec<T>> {
    check_count(count)?;
    Ok(distinct(layout::exactly(&targets(pilot, taus)?[0].curve, count)))
}

/// The curves of the least and the greatest quantile. Knots that suit both suit those between them.
fn targets<'a, T: Real>(pilot: &'a Pilot<'_, T>, taus: &[f64]) -> Result<Vec<Target<'a>>> {
    taus.iter().try_for_each(|&tau| Quantile::new(tau).map(drop))?;
    if taus.iter().all(|&tau| tau == 0.5) {
        return Ok(vec![Target::median(pilot.curve_to_fit(), Some(pilot.memo.clone()))]);
    }
    let mut ends = vec![taus.iter().copied().fold(1.0, f64::min), taus.iter().copied().fold(0.0, f64::max)];
    let spread =
        Spread::new(&pilot.curve_to_fit(), pilot.data.sorted(), ends[0].min(1.0 - ends[1]), pilot.inference.deadline);
    ends.dedup();
    let target = |tau: f64| {
        Ok(Target {
            curve: Cow::Owned(spread.quantile(tau)),
            quantile: Some(Quantile::new(tau)?),
            variance: Spread::variance(tau),
            memo: Some(pilot.memo.clone()),
        })
    };
    ends.into_iter().map(target).collect()
}

fn nearest_to<T: Real>(mut targets: Vec<Target>, pilot: &Pilot<'_, T>, may_overshoot: bool) -> Vec<T> {
    let (samples, deadline) = (&pilot.data.sorted().without_copies(), pilot.inference.deadline);
    if samples.len() < pilot.data.sorted().len() {
        // The pilot's memo is for fits of all the rows.
        targets.iter_mut().for_each(|target| target.memo = Some(Arc::default()));
    }
    let chosen = selection::select(&targets, samples, samples.y_range(), deadline);
    // A tail's curve rightly runs near the edge of the data, and knots that forced it inside would make it ragged.
    distinct(match may_overshoot && targets[0].quantile.is_none() {
        true => overshoot::refine(|_| samples, samples.y_range(), &targets[0], chosen, deadline),
        false => chosen,
    })
}

/// `count` knots, spread as the pilot's curve needs them. It gives fewer only where the float cannot tell them apart.
///
/// # Errors
/// The count is below two.
pub fn count_from_pilot<T: Real>(pilot: &Pilot<'_, T>, count: usize) -> Result<Vec<T>> {
    count_for_quantiles(pilot, &[0.5], count)
}

/// The knots on which [`Approximator::denoise`](crate::Approximator::denoise) follows the pilot's curve closely. They
/// are about twice as many as a fit of the data could bear.
pub fn for_denoising<T: Real>(pilot: &Pilot<'_, T>) -> Vec<T> {
    let layout = Layout::new(pilot.curve(), Density { per_freedom: 2.0, per_point: 2.0 }, |_| true);
    let knots = layout.divide(&layout.fixed, |density_integral| layout::evenly(density_integral.round() + 1.0));
    let knots: Vec<f64> = knots.iter().map(|knot| knot.x).collect();
    let target = Target::median(Cow::Borrowed(pilot.curve()), None);
    distinct(overshoot::refine(
        |knots| pilot.curve_samples(knots),
        pilot.data.sorted().y_range(),
        &target,
        knots,
        pilot.inference.deadline,
    ))
}

pub(crate) fn check_count(count: usize) -> Result<()> {
    match count {
        0 | 1 => Err(Error::TooFewKnots { found: count }),
        2..=MAX_KNOTS => Ok(()),
        _ => Err(Error::invalid("knot count", format!("{count} is more than the limit of {MAX_KNOTS}"))),
    }
}

fn distinct<T: Real>(knots: Vec<f64>) -> Vec<T> {
    let mut knots: Vec<T> = narrow_all(knots);
    knots.dedup();
    knots
}
