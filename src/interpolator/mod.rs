//! Splines that pass through every point.

mod points;
mod tolerance;

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::numeric::cubic::Bend;
use crate::numeric::parallel;
use crate::numeric::real::{Real, narrow_all};
use crate::numeric::ring::Ring;
use crate::proof;
use crate::proof::report::{Criterion, Fit, Report, Status};
use crate::solver::interpolation::{
    MIN_KNOTS_PER_THREAD, central_chord, checked_chords, fill_outer_slopes, least_bent_period, least_bent_slopes,
    middle_slope, natural_energy, natural_slopes,
};
use crate::spline::{Extrapolation, Spline};
use points::Points;

/// How many knots are unrolled on each side of a period, so that the ends lose their influence. They are tried in turn,
/// and only a zigzag needs more than the first.
const PADDINGS: [usize; 4] = [96, 768, 6144, 49_152];

/// The L1 interpolant: of all cubic Hermite splines through the points, one with the least `∫|s''|`.
///
/// Short for `Interpolator::l1().interpolate(x, y)`.
///
/// # Errors
/// As [`Interpolator::interpolate`].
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
    /// As its bits, which compare exactly.
    period: Option<u64>,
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

    /// Folds x onto the period that starts at the least x, and makes the spline repeat. Points that are whole periods
    /// apart must have the same y, as the first and last of a closed curve do.
    #[must_use]
    pub fn with_period(self, period: f64) -> Self {
        Self { period: Some(period.to_bits()), ..self }
    }

    fn period(&self) -> Option<f64> {
        self.period.map(f64::from_bits)
    }

    fn extrapolation(&self) -> Extrapolation {
        self.period.map_or(Extrapolation::Error, |_| Extrapolation::Periodic)
    }

    /// The points may come in any order.
    ///
    /// # Errors
    /// The lengths are unequal, a number is not finite, an x repeats, or there are fewer than two points.
    pub fn interpolate<T: Real>(&self, x: &[T], y: &[T]) -> Result<Fit<T>> {
        let points = Points::new(x, y, self.period())?;
        let (x, y) = (&*points.x, &*points.y);
        let chords = checked_chords(x, y)?;
        let windows = match self.period {
            _ if !self.five_knots => 1,
            Some(_) => chords.len(),
            None => x.len().saturating_sub(4).max(1),
        };
        let (mut slopes, bound) = match self.period {
            Some(_) => self.periodic(x, y, &chords)?,
            None if !self.five_knots || x.len() < 5 => self.global(x, y, &chords),
            None => (self.local(x, y, &chords), (windows == 1).then(|| self.global(x, y, &chords).1).flatten()),
        };
        let was_cut = self.within_range && cut_back(&mut slopes, &chords, self.period.is_some());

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
            all.par_iter().with_min_len(MIN_KNOTS_PER_THREAD).copied().collect_into_vec(&mut room);
            narrow_all(room)
        };
        let spline = Spline::computed(copy(x, Vec::new()), copy(y, chords), narrow_all(slopes))?;
        Ok(Fit { spline: spline.with_extrapolation(self.extrapolation()), report })
    }

    fn integral(&self, x: &[f64], chords: &[f64], slopes: &[f64]) -> f64 {
        if self.squares {
            return natural_energy(x, chords, slopes, false).0;
        }
        let bending = |(part, chords): (usize, &[f64])| {
            let pieces = chords.iter().zip(slopes[part * MIN_KNOTS_PER_THREAD..].windows(2));
            pieces.map(|(&chord, ends)| Bend::about(chord, ends[0], ends[1]).total()).sum::<f64>()
        };
        // Fixed parts, so that the sum rounds alike on any number of threads.
        parallel::map(chords.chunks(MIN_KNOTS_PER_THREAD).enumerate(), bending).into_iter().sum()
    }

    fn wanted(&self, x: &[f64], y: &[f64], knot: usize) -> f64 {
        if self.flattest { 0.0 } else { central_chord(x, y, knot) }
    }

    fn global(&self, x: &[f64], y: &[f64], chords: &[f64]) -> (Vec<f64>, Option<f64>) {
        if self.squares {
            let slopes = natural_slopes(x, chords);
            let bound = natural_energy(x, chords, &slopes, false).1;
            return (slopes, Some(bound));
        }
        let (slopes, bound) = least_bent_slopes(chords, |knot| self.wanted(x, y, knot));
        (slopes, Some(bound))
    }

    fn periodic(&self, x: &[f64], y: &[f64], chords: &[f64]) -> Result<(Vec<f64>, Option<f64>)> {
        let mut found = self.middle_period(&Ring::new(x, PADDINGS[0])?, x, y, chords);
        for pad in &PADDINGS[1..] {
            if proof::of_interpolant(self.integral(x, chords, &found.0), found.1, || 0.0, false) != Status::Optimal {
                found = Ring::new(x, *pad).map_or(found, |ring| self.middle_period(&ring, x, y, chords));
            }
        }
        Ok(found)
    }

    fn middle_period(&self, ring: &Ring, x: &[f64], y: &[f64], chords: &[f64]) -> (Vec<f64>, Option<f64>) {
        let (values, mut all_chords) = (ring.repeated(y), ring.repeated(chords));
        all_chords.pop();
        let (slopes, bound) = match (self.five_knots, self.squares) {
            (true, _) => (self.local(&ring.knots, &values, &all_chords), None),
            (false, true) => (natural_slopes(&ring.knots, &all_chords), None),
            (false, false) => {
                let wanted = |knot: usize| self.wanted(&ring.knots, &values, knot);
                let (slopes, bound) = least_bent_period(&all_chords, wanted, ring.middle());
                (slopes, Some(bound))
            }
        };
        let slopes = [&slopes[ring.middle()], &[slopes[ring.pad]]].concat();
        let energy = (self.squares && !self.five_knots).then(|| natural_energy(x, chords, &slopes, true).1);
        (slopes, bound.or(energy))
    }

    fn local(&self, x: &[f64], y: &[f64], chords: &[f64]) -> Vec<f64> {
        let whole = |first: usize| self.global(&x[first..first + 5], &y[first..first + 5], &chords[first..first + 4]).0;
        let (count, mut slopes) = (x.len(), vec![0.0; x.len()]);
        parallel::map(slopes[2..count - 2].chunks_mut(MIN_KNOTS_PER_THREAD).enumerate(), |(part, middles)| {
            let first = part * MIN_KNOTS_PER_THREAD;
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
        if self.squares {
            slopes[..2].copy_from_slice(&whole(0)[..2]);
            slopes[count - 2..].copy_from_slice(&whole(count - 5)[3..]);
        } else {
            fill_outer_slopes(&mut slopes, |interval| chords[interval]);
        }
        slopes
    }
}

/// Returns whether any slope changed.
fn cut_back(slopes: &mut [f64], chords: &[f64], is_periodic: bool) -> bool {
    let mut changed = false;
    for (interval, chord) in chords.iter().enumerate() {
        for slope in &mut slopes[interval..interval + 2] {
            let allowed = slope.clamp((3.0 * chord).min(0.0), (3.0 * chord).max(0.0));
            changed |= allowed != *slope;
            *slope = allowed;
        }
    }
    if is_periodic {
        // Each end was cut towards zero by its own interval.
        let (first, last) = (slopes[0], slopes[chords.len()]);
        [slopes[0], slopes[chords.len()]] = [if first.abs() < last.abs() { first } else { last }; 2];
    }
    changed
}
