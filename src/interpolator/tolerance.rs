//! Approximation with a prescribed error.

use std::ops::Range;

use super::method::Method;
use super::points::Piece;
use crate::error::Result;
use crate::interrupt::checkpoint;
use crate::norm::L1;
use crate::numeric::cubic::{Bend, Cubic};
use crate::numeric::real::Real;
use crate::numeric::ring::Ring;
use crate::problem::{Samples, add_error};
use crate::proof;
use crate::proof::report::{Criterion, Fit, Report};
use crate::solver::interpolation::{STRAIGHT_RUN, SlopePin, Tube, checked_chords, pinned_slope};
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

impl Method<'_> {
    /// The least bent spline within these tolerances of a piece, to be stored in `T`. A point whose slope is pinned has
    /// none.
    pub(super) fn within<T: Real>(&self, piece: &Piece, tolerances: &[f64]) -> Result<Fit> {
        let (x, y) = (&*piece.x, &*piece.y);
        let pins = self.with_end_pins(piece, &checked_chords(x, y)?);
        // Storing and evaluating the curve must not carry it out of the tube.
        let inner =
            |(tolerance, y): (&f64, &f64)| (tolerance - 4.0 * T::epsilon().widen() * (y.abs() + tolerance)).max(0.0);
        let tolerances: Vec<f64> = tolerances.iter().zip(y).map(inner).collect();
        let Dense { values, slopes, bends, bound } = if pins.is_empty() {
            dense(x, y, &tolerances, piece.is_periodic)
        } else {
            dense_with_pins(x, y, &tolerances, &pins)
        }?;
        let round = |all: Vec<f64>| all.into_iter().map(|value| T::narrow(value).widen()).collect();
        let dense = Spline::computed(x.to_vec(), round(values), round(slopes))?;
        let spline = thinned(&dense, &bends, (y, &tolerances), &pins)?;

        let value = spline.bending();
        let rounding = |i: usize| {
            spline.ends(i).iter().zip([spline.width(i), 1.0].repeat(2)).map(|(end, run)| end.abs() / run).sum::<f64>()
        };
        let rounding = 16.0 * f64::EPSILON * (0..spline.intervals()).map(rounding).sum::<f64>();
        let own = 0..x.len() - usize::from(piece.is_periodic);
        let objective = add_error(0.0, &spline, &Samples::trusted(x[own.clone()].into(), y[own].into(), None), &L1);
        let status = proof::of_approximant(value, bound, rounding);
        let criterion = Some(Criterion { value, lower_bound: Some(bound.min(value)) });
        Ok(Fit::new(spline, Report { criterion, ..Report::single(objective, None, status, 1) }))
    }
}

fn dense(x: &[f64], y: &[f64], tolerances: &[f64], is_periodic: bool) -> Result<Dense> {
    let walls = y.iter().zip(tolerances).map(|(y, tolerance)| (y - tolerance, y + tolerance));
    let (floor, ceiling) =
        walls.fold((f64::MIN, f64::MAX), |(floor, ceiling), own| (own.0.max(floor), own.1.min(ceiling)));
    let line = |from: f64, to: f64| {
        let slope = (to - from) / (x[x.len() - 1] - x[0]);
        let values = x[..x.len() - 1].iter().map(|at| from + slope * (at - x[0])).chain([to]).collect();
        Ok(Dense { values, slopes: vec![slope; x.len()], bends: vec![0.0; x.len() - 1], bound: 0.0 })
    };
    match x.len() {
        2 => return line(y[0], y[1]),
        _ if floor <= ceiling => return line(floor.midpoint(ceiling), floor.midpoint(ceiling)),
        _ => {}
    }
    let ring = Ring::new(x, if is_periodic { UNROLLED_PERIODS * (x.len() - 1) } else { 0 })?;
    let unrolled = |own: &[f64]| if is_periodic { ring.repeated(own) } else { own.to_vec() };
    let tube = Tube::solve(&ring.knots, &unrolled(y), &unrolled(tolerances), is_periodic);
    let shifts = tube.shifts().skip(ring.pad).zip(tolerances).map(|(shift, &most)| shift.clamp(-most, most));
    let mut values: Vec<f64> = y.iter().zip(shifts).map(|(y, shift)| y + shift).collect();
    let mut slopes = tube.slopes()[ring.pad..][..x.len()].to_vec();
    if is_periodic {
        (values[ring.intervals], slopes[ring.intervals]) = (values[0], slopes[0]);
    } else if tube.holds_line() {
        return line(values[0], values[ring.intervals]);
    }
    let bends = tube.bends().skip(ring.pad).take(ring.intervals).collect();
    Ok(Dense { values, slopes, bends, bound: tube.bound(ring.middle(), is_periodic) })
}

/// A straight run of exact points is put in at each pin, as in `solver/interpolation/pinned.rs`. The points after it move
/// along that run.
fn dense_with_pins(x: &[f64], y: &[f64], tolerances: &[f64], pins: &[SlopePin]) -> Result<Dense> {
    let (mut rows, mut places, mut shift) = (Vec::new(), Vec::with_capacity(x.len()), [0.0; 2]);
    for point in 0..x.len() {
        if let Some(slope) = pinned_slope(pins, point) {
            let step = (x[(point + 1).min(x.len() - 1)] - x[point.saturating_sub(1)]) / 2.0;
            for _ in 0..STRAIGHT_RUN {
                rows.push([x[point] + shift[0], y[point] + shift[1], 0.0]);
                shift = [shift[0] + step, shift[1] + slope * step];
            }
        }
        places.push(rows.len());
        rows.push([x[point] + shift[0], y[point] + shift[1], tolerances[point]]);
    }
    let [long_x, long_y, long_tolerances] =
        [0, 1, 2].map(|part| rows.iter().map(|row| row[part]).collect::<Vec<f64>>());
    checked_chords(&long_x, &long_y)?;
    let long = dense(&long_x, &long_y, &long_tolerances, false)?;
    let value = |(point, &place): (usize, &usize)| {
        y[point] + (long.values[place] - long_y[place]).clamp(-tolerances[point], tolerances[point])
    };
    let slope = |(point, &place): (usize, &usize)| pinned_slope(pins, point).unwrap_or(long.slopes[place]);
    Ok(Dense {
        values: places.iter().enumerate().map(value).collect(),
        slopes: places.iter().enumerate().map(slope).collect(),
        bends: places[..x.len() - 1].iter().map(|&place| long.bends[place]).collect(),
        bound: long.bound,
    })
}

/// The spline without the knots that it can spare. From each knot that stays, one cubic runs as far as it keeps within
/// the tolerances and bends no more than the pieces that it replaces. A pinned knot stays.
fn thinned(dense: &Spline, bends: &[f64], (y, tolerances): (&[f64], &[f64]), pins: &[SlopePin]) -> Result<Spline> {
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
        let last = pins.get(pins.partition_point(|pin| pin.0 <= start)).map_or(last, |pin| pin.0);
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
