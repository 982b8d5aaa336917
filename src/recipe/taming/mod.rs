//! Keeps a curve on automatic knots from swinging, whatever method made it.
//!
//! A swing between points costs no error, so an optimum may have one. The knots there are mended and the curve is
//! fitted again, which keeps its proof. If that does not help, the curve itself is flattened there, and loses it.

mod overshoot;
mod pins;
mod swings;

pub(super) use overshoot::overshoot;
pub(super) use pins::with_room_for_pins;
pub(super) use swings::Limits;
pub use swings::Swing;

use crate::error::Result;
use crate::interrupt::Deadline;
use crate::knots;
use crate::numeric::cubic::interval_of;
use crate::numeric::real::{Real, narrow_all};
use crate::proof::report::Fit;

/// The most times that the knots are mended.
const MAX_MENDINGS: usize = 3;
/// Above this many knots, fitting the whole curve again costs too much for a local fault.
const MAX_MENDED_KNOTS: usize = 5000;
/// Mended knots are preferred to a flattened curve unless they have this fraction more error.
const PROOF_WORTH: f64 = 0.25;

pub(super) type Refit<'a, T> = &'a dyn Fn(&[T]) -> Result<Vec<Fit<T>>>;

/// Curves that share their knots, and how to make them again.
pub(super) struct Taming<'a, T> {
    /// One for each curve, or one for all.
    pub limits: &'a [Limits<'a>],
    /// Fits the curves on other knots. `None` if the knots must stay.
    pub refit: Option<Refit<'a, T>>,
    /// Moves curves that were changed back onto their guarantees, and measures their errors.
    pub restore: &'a dyn Fn(Vec<Fit>) -> Result<Vec<Fit<T>>>,
    pub deadline: Deadline,
}

fn total_size(swings: &[Swing]) -> f64 {
    swings.iter().map(|swing| swing.size).sum()
}

fn total_error<T: Real>(fits: &[Fit<T>]) -> f64 {
    fits.iter().map(|fit| fit.report.objective).sum()
}

impl<T: Real> Taming<'_, T> {
    /// The fits themselves if none swings. A swing stays only if a constraint forces it.
    pub fn tamed(&self, fits: Vec<Fit<T>>) -> Vec<Fit<T>> {
        let swings = self.swings(&fits);
        if swings.is_empty() {
            return fits;
        }
        let (mended, flattened) = (self.on_mended_knots(&fits, &swings), self.flattened(&fits).ok());
        let is_tame = |own: &Vec<Fit<T>>| self.swings(own).is_empty();
        match (mended, flattened) {
            (Some(mended), Some(flat))
                if is_tame(&flat) && total_error(&mended) > (1.0 + PROOF_WORTH) * total_error(&flat) =>
            {
                flat
            }
            (Some(mended), _) => mended,
            (None, flat) => flat.filter(|flat| total_size(&self.swings(flat)) < total_size(&swings)).unwrap_or(fits),
        }
    }

    fn swings(&self, fits: &[Fit<T>]) -> Vec<Swing> {
        fits.iter()
            .zip(self.limits.iter().cycle())
            .flat_map(|(fit, limits)| limits.swings(&fit.spline.widen()))
            .collect()
    }

    fn flattened(&self, fits: &[Fit<T>]) -> Result<Vec<Fit<T>>> {
        let flatten = |(fit, limits): (&Fit<T>, &Limits)| {
            let (spline, mut report) = (limits.flattened(&fit.spline.widen())?, fit.report.clone());
            if spline != *fit.spline.widen() {
                report.leave_space();
                report.criterion = None;
            }
            Ok(Fit::new(spline, report))
        };
        (self.restore)(fits.iter().zip(self.limits.iter().cycle()).map(flatten).collect::<Result<_>>()?)
    }

    /// Each round tries fewer knots at the swings, and short intervals in which the curve can turn, and goes on from the
    /// better. `None` if no fit is tame.
    fn on_mended_knots(&self, fits: &[Fit<T>], swings: &[Swing]) -> Option<Vec<Fit<T>>> {
        let (mut knots, mut swings) = (fits[0].spline.widen().knots().to_vec(), swings.to_vec());
        let refit = self.refit.filter(|_| knots.len() <= MAX_MENDED_KNOTS)?;
        for _ in (0..MAX_MENDINGS).take_while(|_| !self.deadline.has_passed()) {
            let gaps: Vec<(f64, f64)> = swings.iter().map(|swing| swing.between).collect();
            let layouts = [thinned(&knots, &swings), knots::with_turning_knots(&knots, gaps)];
            let judged = layouts.into_iter().filter(|layout| *layout != knots).filter_map(|layout| {
                let mut layout: Vec<T> = narrow_all(layout);
                layout.dedup();
                let fits = refit(&layout).ok()?;
                Some((self.swings(&fits), fits))
            });
            let cost = |(swings, fits): &(Vec<Swing>, Vec<Fit<T>>)| [total_size(swings), total_error(fits)];
            let (left, fits) = judged.reduce(|one, other| if cost(&other) < cost(&one) { other } else { one })?;
            if left.is_empty() {
                return Some(fits);
            }
            (knots, swings) = (fits[0].spline.widen().knots().to_vec(), left);
        }
        None
    }
}

/// The knots, less one for each swing: that end of its interval which lies closer to its other neighbour.
fn thinned(knots: &[f64], swings: &[Swing]) -> Vec<f64> {
    let mut is_kept = vec![true; knots.len()];
    for swing in swings {
        let interval = interval_of(knots, swing.x);
        let inner = [interval, interval + 1].into_iter().filter(|&knot| 0 < knot && knot + 1 < knots.len());
        let room = |knot: usize| knots[knot + 1] - knots[knot - 1];
        inner.min_by(|&a, &b| room(a).total_cmp(&room(b))).into_iter().for_each(|knot| is_kept[knot] = false);
    }
    knots.iter().zip(is_kept).filter(|own| own.1).map(|own| *own.0).collect()
}
