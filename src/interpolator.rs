//! Splines that pass through every point.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::cubic::Bend;
use crate::error::{Error, Result, check_knots};
use crate::problem::Samples;
use crate::proof;
use crate::real::{Real, narrow_all, widen_all};
use crate::report::{Criterion, Fit, Report, Status};
use crate::solver::interpolation::{
    self, PART, central_chord, least_bent_slopes, middle_slope, natural_energy, natural_slopes,
};
use crate::spline::Spline;

/// Slopes and their sums must not overflow, so a chord must bear this factor.
const HEADROOM: f64 = 1e3;

/// The L1 interpolant: of all cubic Hermite splines through the points, one with the least `∫|s''|`.
///
/// Short for `Interpolator::l1().interpolate(x, y)`.
pub fn interpolate<T: Real>(x: &[T], y: &[T]) -> Result<Fit<T>> {
    Interpolator::l1().interpolate(x, y)
}

/// Chooses the slopes of a spline whose knots and values are the data, in linear time.
///
/// The report's objective is zero. Its [`criterion`](Report::criterion) holds the integral that was minimised.
///
/// ```
/// use l1spline::Interpolator;
///
/// let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0, 5.0], [0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
/// assert_eq!(Interpolator::l1().interpolate(&x, &y)?.spline().eval(1.5)?, 0.0);
/// assert!(Interpolator::l2().interpolate(&x, &y)?.spline().eval(1.5)? < -0.09); // it rings
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Interpolator {
    squares: bool,
    five_knots: bool,
    flattest: bool,
    within_range: bool,
}

impl Interpolator {
    /// Minimises `∫|s''|`. Of equally good slopes it takes those nearest, in the sum of squares, to the central chords
    /// `(y[i+1] − y[i−1]) / (x[i+1] − x[i−1])`. That rule commutes with mirroring and with adding a line.
    pub fn l1() -> Self {
        Self::default()
    }

    /// Minimises `∫s''²`, which gives the natural cubic spline.
    pub fn l2() -> Self {
        Self { squares: true, ..Self::default() }
    }

    /// Each knot takes the middle slope of the interpolant of its five nearest knots, so a point moves the curve only
    /// near itself. The first and last windows also supply the outer slopes.
    #[must_use]
    pub fn by_five_knots(self) -> Self {
        Self { five_knots: true, ..self }
    }

    /// Of equally good slopes, takes the flattest (Lavery's rule).
    #[must_use]
    pub fn flattest(self) -> Self {
        Self { flattest: true, ..self }
    }

    /// Cuts slopes back so that no piece leaves the range of its two values: to zero at a peak, and elsewhere to three
    /// times the smaller chord (Fritsch and Carlson). The status is unproven if that adds to the integral.
    #[must_use]
    pub fn within_range(self) -> Self {
        Self { within_range: true, ..self }
    }

    /// The points may come in any order. Fails on unequal lengths, a number that is not finite, fewer than two points,
    /// or a repeated x.
    pub fn interpolate<T: Real>(&self, x: &[T], y: &[T]) -> Result<Fit<T>> {
        let given = widen_all(x);
        let samples = Samples::new(Cow::Borrowed(&*given), widen_all(y))?;
        let (x, y) = (samples.x(), samples.y());
        check_knots(x).map_err(|fault| match fault {
            Error::KnotsOutOfOrder { value, .. } => {
                let mut places = (0..given.len()).filter(|&index| given[index] == value);
                let (earlier, index) = (places.next().unwrap_or(0), places.next().unwrap_or(0));
                Error::RepeatedX { index, earlier, x: value }
            }
            other => other,
        })?;
        let chords = interpolation::chords(x, y);
        if let Some(interval) = chords.iter().position(|chord| !(HEADROOM * chord).is_finite()) {
            return Err(Error::Overflow { x: x[interval] });
        }
        let windows = if self.five_knots { x.len().saturating_sub(4).max(1) } else { 1 };
        let (mut slopes, bound) =
            if windows == 1 { self.global(x, y, &chords) } else { (self.local(x, y, &chords), None) };
        let was_cut = self.within_range && cut_back(&mut slopes, &chords);

        let value = self.integral(x, &chords, &slopes);
        if !value.is_finite() {
            return Err(Error::Overflow { x: x[0] });
        }
        // Slopes are stored whole, so each is off by a rounding of its own size.
        let rounding = || {
            let rounded: Vec<f64> =
                chords.iter().chain(chords.last()).map(|chord| 4.0 * f64::EPSILON * chord).collect();
            self.integral(x, &vec![0.0; chords.len()], &rounded)
        };
        let status = proof::of_interpolant(value, bound, rounding, was_cut);
        let report = Report {
            status,
            windows,
            optimal_windows: if status == Status::Optimal { windows } else { 0 },
            solves: windows as u64,
            criterion: Some(Criterion { value, lower_bound: bound.map(|bound| bound.min(value).max(0.0)) }),
            ..Report::EMPTY
        };
        // Fresh memory costs more than the arithmetic here, so the values take the chords' place.
        let copy = |all: &[f64], mut room: Vec<f64>| {
            all.par_iter().with_min_len(PART).copied().collect_into_vec(&mut room);
            narrow_all(room)
        };
        Ok(Fit { spline: Spline::computed(copy(x, Vec::new()), copy(y, chords), narrow_all(slopes))?, report })
    }

    fn integral(&self, x: &[f64], chords: &[f64], slopes: &[f64]) -> f64 {
        if self.squares {
            return natural_energy(x, chords, slopes).0;
        }
        let bending = |(part, chords): (usize, &[f64])| {
            let pieces = chords.iter().zip(slopes[part * PART..].windows(2));
            pieces.map(|(&chord, ends)| Bend::about(chord, ends[0], ends[1]).total()).sum::<f64>()
        };
        // Fixed parts, so that the sum rounds alike on any number of threads.
        chords.par_chunks(PART).enumerate().map(bending).collect::<Vec<f64>>().into_iter().sum()
    }

    fn wanted(&self, x: &[f64], y: &[f64], knot: usize) -> f64 {
        if self.flattest { 0.0 } else { central_chord(x, y, knot) }
    }

    fn global(&self, x: &[f64], y: &[f64], chords: &[f64]) -> (Vec<f64>, Option<f64>) {
        if self.squares {
            let slopes = natural_slopes(x, chords);
            let bound = natural_energy(x, chords, &slopes).1;
            return (slopes, Some(bound));
        }
        let (slopes, bound) = least_bent_slopes(chords, |knot| self.wanted(x, y, knot));
        (slopes, Some(bound))
    }

    fn local(&self, x: &[f64], y: &[f64], chords: &[f64]) -> Vec<f64> {
        let whole = |first: usize| self.global(&x[first..first + 5], &y[first..first + 5], &chords[first..first + 4]).0;
        let (count, mut slopes) = (x.len(), vec![0.0; x.len()]);
        slopes[..2].copy_from_slice(&whole(0)[..2]);
        slopes[count - 2..].copy_from_slice(&whole(count - 5)[3..]);
        slopes[2..count - 2].par_chunks_mut(PART).enumerate().for_each(|(part, middles)| {
            let first = part * PART;
            if self.squares {
                return middles.iter_mut().zip(first..).for_each(|(slope, first)| *slope = whole(first)[2]);
            }
            let wanted: Vec<f64> = (first + 1..first + middles.len() + 3).map(|knot| self.wanted(x, y, knot)).collect();
            let at_ends = if self.flattest { 0.0 } else { 1.0 };
            for ((slope, d), inner) in middles.iter_mut().zip(chords[first..].windows(4)).zip(wanted.windows(3)) {
                *slope = middle_slope(
                    [d[0], d[1], d[2], d[3]],
                    [at_ends * d[0], inner[0], inner[1], inner[2], at_ends * d[3]],
                );
            }
        });
        slopes
    }
}

/// Returns whether any slope changed.
fn cut_back(slopes: &mut [f64], chords: &[f64]) -> bool {
    let mut changed = false;
    for (interval, chord) in chords.iter().enumerate() {
        for slope in &mut slopes[interval..interval + 2] {
            let allowed = slope.clamp((3.0 * chord).min(0.0), (3.0 * chord).max(0.0));
            changed |= allowed != *slope;
            *slope = allowed;
        }
    }
    changed
}
