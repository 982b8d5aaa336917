//! Approximation with a prescribed error.

use std::ops::Range;

use super::Interpolator;
use super::points::Points;
use crate::error::{Error, Result, check_finite, check_length, short};
use crate::interrupt::checkpoint;
use crate::norm::L1;
use crate::numeric::cubic::{Bend, Cubic};
use crate::numeric::real::{Real, widen_all};
use crate::numeric::ring::Ring;
use crate::problem::{Samples, add_error};
use crate::proof;
use crate::proof::report::{Criterion, Fit, Report};
use crate::solver::interpolation::{Tube, checked_chords};
use crate::spline::Spline;

/// Dropping knots may add this fraction to the bending in all.
const MAX_ADDED_BENDING: f64 = 1e-7;
/// One merge may use what is left of that allowance, divided by this.
const ALLOWANCE_DIVISOR: f64 = 200.0;
/// A period is unrolled this many times on each side.
const UNROLLED_PERIODS: usize = 2;

/// A value and a slope at each point, and what is proven of their bending.
struct Dense {
    values: Vec<f64>,
    slopes: Vec<f64>,
    /// The bending of each interval, without the rounding that would add up over a long straight run.
    bends: Vec<f64>,
    bound: f64,
}

impl Interpolator {
    /// Of the Hermite splines on the points' x that pass within a tolerance of every point, one with the least
    /// `∫|s''|`.
    ///
    /// There is one tolerance for all points, or one for each. If all are zero, this is the interpolant. Otherwise the
    /// knots that the curve does not need are dropped, so it also compresses the series. The time is linear, and
    /// optimal means within 1e-6 of a bound. The report's objective is `Σ|r|`.
    ///
    /// ```
    /// let x: Vec<f64> = (0..1000).map(f64::from).collect();
    /// let y: Vec<f64> = x.iter().map(|x| (x / 100.0).sin() + 0.01 * (x * x).sin()).collect();
    /// let fit = l1spline::Interpolator::l1().approximate(&x, &y, &[0.05])?;
    /// assert!(fit.spline().knots().len() < 50 && fit.report().status() == l1spline::Status::Optimal);
    /// # Ok::<(), l1spline::Error>(())
    /// ```
    ///
    /// Fails as [`interpolate`](Self::interpolate) does, on a tolerance that is negative or not finite, and for any
    /// option but a period.
    ///
    /// # Errors
    /// As [`interpolate`](Self::interpolate), or a tolerance is negative or not finite.
    pub fn approximate<T: Real>(&self, x: &[T], y: &[T], tolerances: &[T]) -> Result<Fit<T>> {
        if *self != (Self { period: self.period, ..Self::l1() }) {
            return Err(Error::invalid(
                "tolerance",
                "it goes with global L1 interpolation, and its own choice of slopes",
            ));
        }
        let given = widen_all(tolerances);
        check_length("tolerances", if given.len() == 1 { 1 } else { x.len() }, given.len())?;
        check_finite("tolerances", &given)?;
        if let Some(index) = given.iter().position(|&tolerance| tolerance < 0.0) {
            let place = if given.len() == 1 { String::new() } else { format!(", for point {index}") };
            return Err(Error::invalid("tolerance", format!("{} is negative{place}", short(&given[index]))));
        }
        if given.iter().all(|&tolerance| tolerance == 0.0) {
            return self.interpolate(x, y);
        }
        let points = Points::new(x, y, self.period())?;
        let (x, y) = (&*points.x, &*points.y);
        checked_chords(x, y)?;
        // Storing and evaluating the curve must not carry it out of the tube.
        let inner = |point: usize| {
            let tolerance = given[points.source(point) % given.len()];
            (tolerance - 4.0 * T::epsilon().widen() * (y[point].abs() + tolerance)).max(0.0)
        };
        let tolerances: Vec<f64> = (0..x.len()).map(inner).collect();
        let Dense { values, slopes, bends, bound } = self.dense(x, y, &tolerances)?;
        let round = |all: Vec<f64>| all.into_iter().map(|value| T::narrow(value).widen()).collect();
        let dense = Spline::computed(x.to_vec(), round(values), round(slopes))?;
        let spline = thinned(&dense, &bends, y, &tolerances)?.with_extrapolation(self.extrapolation());

        let value = spline.bending();
        let rounding = |i: usize| {
            spline.ends(i).iter().zip([spline.width(i), 1.0].repeat(2)).map(|(end, run)| end.abs() / run).sum::<f64>()
        };
        let rounding = 16.0 * f64::EPSILON * (0..spline.intervals()).map(rounding).sum::<f64>();
        let own = 0..x.len() - usize::from(self.period.is_some());
        let objective = add_error(0.0, &spline, &Samples::trusted(x[own.clone()].into(), y[own].into(), None), &L1);
        let status = proof::of_approximant(value, bound, rounding);
        let criterion = Some(Criterion { value, lower_bound: Some(bound.min(value)) });
        Ok(Fit { spline: spline.narrow()?, report: Report { criterion, ..Report::single(objective, None, status, 1) } })
    }

    fn dense(&self, x: &[f64], y: &[f64], tolerances: &[f64]) -> Result<Dense> {
        let walls = y.iter().zip(tolerances).map(|(y, tolerance)| (y - tolerance, y + tolerance));
        let (floor, ceiling) =
            walls.fold((f64::MIN, f64::MAX), |(floor, ceiling), own| (own.0.max(floor), own.1.min(ceiling)));
        let line = |from: f64, to: f64| {
            let slope = (to - from) / (x[x.len() - 1] - x[0]);
            let values = x[..x.len() - 1].iter().map(|at| from + slope * (at - x[0])).chain([to]).collect();
            Ok(Dense { values, slopes: vec![slope; x.len()], bends: vec![0.0; x.len() - 1], bound: 0.0 })
        };
        match (x.len(), self.period) {
            (2, _) => return line(y[0], y[1]),
            _ if floor <= ceiling => return line(floor.midpoint(ceiling), floor.midpoint(ceiling)),
            _ => {}
        }
        let ring = Ring::new(x, self.period.map_or(0, |_| UNROLLED_PERIODS * (x.len() - 1)))?;
        let unrolled = |own: &[f64]| if self.period.is_some() { ring.repeated(own) } else { own.to_vec() };
        let tube = Tube::solve(&ring.knots, &unrolled(y), &unrolled(tolerances), self.period.is_some());
        let shifts = tube.shifts().skip(ring.pad).zip(tolerances).map(|(shift, &most)| shift.clamp(-most, most));
        let mut values: Vec<f64> = y.iter().zip(shifts).map(|(y, shift)| y + shift).collect();
        let mut slopes = tube.slopes()[ring.pad..][..x.len()].to_vec();
        match self.period {
            Some(_) => (values[ring.intervals], slopes[ring.intervals]) = (values[0], slopes[0]),
            None if tube.holds_line() => return line(values[0], values[ring.intervals]),
            None => {}
        }
        let bends = tube.bends().skip(ring.pad).take(ring.intervals).collect();
        Ok(Dense { values, slopes, bends, bound: tube.bound(ring.middle(), self.period.is_some()) })
    }
}

/// The spline without the knots that it can spare. From each knot that stays, one cubic runs as far as it keeps within
/// the tolerances and bends no more than the pieces that it replaces.
fn thinned(dense: &Spline, bends: &[f64], y: &[f64], tolerances: &[f64]) -> Result<Spline> {
    let (x, values, slopes, last) = (dense.knots(), dense.values(), dense.slopes(), dense.intervals());
    let mut allowance = MAX_ADDED_BENDING * bends.iter().sum::<f64>();
    // What merging adds to the bending, if the cubic keeps within the tolerances.
    let added = |Range { start, end }: Range<usize>| {
        let (h, ends) = (x[end] - x[start], [0.0, slopes[start], values[end] - values[start], slopes[end]]);
        let (piece, rounding) =
            (Cubic::hermite(h, &ends), 16.0 * f64::EPSILON * (values[start].abs() + values[end].abs()) / h);
        let is_near = |point: usize| {
            (piece.at((x[point] - x[start]) / h) - (y[point] - values[start])).abs() <= tolerances[point]
        };
        (start + 1..end)
            .all(is_near)
            .then(|| Bend::of(h, &ends).total() - bends[start..end].iter().sum::<f64>() - rounding)
    };
    let mut kept = vec![0];
    while let Some(&start) = kept.last().filter(|&&start| start < last) {
        checkpoint();
        // Doubling and then halving finds a long run in about as many trials as its length has digits.
        let (mut reached, mut step, mut is_growing) = (start + 1, 1, true);
        while step > 0 && reached < last {
            let is_good =
                added(start..last.min(reached + step)).is_some_and(|added| added <= allowance / ALLOWANCE_DIVISOR);
            reached = if is_good { last.min(reached + step) } else { reached };
            is_growing &= is_good;
            step = if is_growing { 2 * step } else { step / 2 };
        }
        allowance -= added(start..reached).unwrap_or(0.0).clamp(0.0, allowance / ALLOWANCE_DIVISOR);
        kept.push(reached);
    }
    let [knots, values, slopes] = [x, values, slopes].map(|all| kept.iter().map(|&knot| all[knot]).collect());
    Spline::computed(knots, values, slopes)
}
