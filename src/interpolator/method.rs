//! From a table to its curve. The table is cut into pieces at its jumps, each piece is interpolated on its scale, and
//! their curves are joined.

use std::borrow::Cow;

use super::end_slopes::end_slopes;
use super::log_axes::LogAxes;
use super::points::{Piece, Points, Repeats};
use crate::error::{Error, Result, check_finite, check_length, short};
use crate::norm::Bending;
use crate::numeric::real::{Real, widen_all};
use crate::proof::report::{Criterion, Fit, Report};
use crate::solver::interpolation::{SlopePin, pinned_slope};
use crate::spline::{Extrapolation, Spline};

/// How an interpolant's slopes are chosen, beyond its norm.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct SlopeRules {
    pub five_knots: bool,
    pub flattest: bool,
    pub within_range: bool,
    pub open_ends: bool,
}

/// Everything that decides an interpolant.
pub(crate) struct Method<'a> {
    pub bending: Bending<'a>,
    pub rules: SlopeRules,
    pub period: Option<f64>,
    /// The x of some points, each with the slope there.
    pub slope_pins: &'a [(f64, f64)],
    pub repeats: Repeats,
    pub axes: LogAxes,
}

impl<'a> Method<'a> {
    pub fn new(bending: Bending<'a>, rules: SlopeRules, period: Option<f64>) -> Self {
        Self { bending, rules, period, slope_pins: &[], repeats: Repeats::Error, axes: LogAxes::default() }
    }

    /// The curve through the points, or within `tolerances` of them: one for all points, or one for each.
    pub fn interpolate<T: Real>(&self, x: &[T], y: &[T], tolerances: Option<&[T]>) -> Result<Fit<T>> {
        let tolerances = tolerances.map(|given| self.checked_tolerances(widen_all(given), x.len())).transpose()?;
        let tolerances = tolerances.filter(|all| all.iter().any(|&tolerance| tolerance > 0.0));
        let mut points = Points::new(x, y, tolerances.as_deref(), self.period, self.repeats)?;
        self.axes.check(&points.x, &points.y)?;
        if self.period.is_some() {
            // A jump or a pinned slope parts the curve on its two sides, so the period can be cut open there.
            let cut = points.jumps.first().copied().or(points.pinned(self.slope_pins)?.first().map(|pin| pin.0));
            points = cut.into_iter().fold(points, Points::starting_at);
        }
        let pins = points.pinned(self.slope_pins)?;
        let mut fit = match points.jumps[..] {
            [] => self.on_piece::<T>(&points, 0..points.x.len(), &pins)?,
            _ => self.joined::<T>(&points, &pins)?,
        };
        if self.period.is_some() {
            fit.spline = fit.spline.with_extrapolation(Extrapolation::Periodic);
        }
        if points.has_repeats || (tolerances.is_some() && self.axes != LogAxes::default()) {
            let fitted = fit.spline.eval_many(&widen_all(x))?;
            fit.report.objective = fitted.iter().zip(y).map(|(fitted, y)| (y.widen() - fitted).abs()).sum();
        }
        Ok(Fit::new(fit.spline.narrow()?, fit.report))
    }

    fn checked_tolerances<'t>(&self, given: Cow<'t, [f64]>, points: usize) -> Result<Cow<'t, [f64]>> {
        let has_own_slopes = self.rules == SlopeRules { open_ends: self.rules.open_ends, ..SlopeRules::default() };
        if !(has_own_slopes && matches!(self.bending, Bending::Absolute)) {
            return Err(Error::invalid(
                "tolerance",
                "it goes with global L1 interpolation, and its own choice of slopes",
            ));
        }
        check_length("tolerances", if given.len() == 1 { 1 } else { points }, given.len())?;
        check_finite("tolerances", &given)?;
        let Some(index) = given.iter().position(|&tolerance| tolerance < 0.0) else { return Ok(given) };
        let place = if given.len() == 1 { String::new() } else { format!(", for point {index}") };
        Err(Error::invalid("tolerance", format!("{} is negative{place}", short(&given[index]))))
    }

    fn on_piece<T: Real>(&self, points: &Points, own: std::ops::Range<usize>, pins: &[SlopePin]) -> Result<Fit> {
        let is_periodic = self.period.is_some() && points.jumps.is_empty() && pins.is_empty();
        let inside = pins.iter().filter(|pin| own.contains(&pin.0)).map(|&(knot, slope)| (knot - own.start, slope));
        let (x, y, pins) = (&points.x[own.clone()], &points.y[own.clone()], inside.collect::<Vec<SlopePin>>());
        let mut tolerances = points.tolerances.as_ref().map(|all| all[own].to_vec());
        if let Some(tolerances) = &mut tolerances {
            let ends = [0, x.len() - 1].into_iter().filter(|_| self.rules.open_ends && !is_periodic);
            pins.iter().map(|pin| pin.0).chain(ends).for_each(|knot| tolerances[knot] = 0.0);
        }
        let piece = Piece { x: x.into(), y: y.into(), tolerances, pins, is_periodic, data_x: x };
        let solve = |piece: &Piece| match &piece.tolerances {
            Some(tolerances) => self.within::<T>(piece, tolerances),
            None => self.through(piece),
        };
        if self.axes == LogAxes::default() {
            return solve(&piece);
        }
        let on_axes = self.axes.of_piece(&piece)?;
        let Fit { spline, report, .. } = solve(&on_axes)?;
        Ok(Fit::new(self.axes.in_data_units(&spline, &on_axes, &piece, self.rules.within_range)?, report))
    }

    /// The pins of a piece, with those that open ends add.
    pub(super) fn with_end_pins(&self, piece: &Piece, chords: &[f64]) -> Vec<SlopePin> {
        let mut pins = piece.pins.clone();
        if self.rules.open_ends && !piece.is_periodic {
            let ends = [0, chords.len()].into_iter().zip(end_slopes(&piece.x, chords));
            pins.extend(ends.filter(|&(knot, _)| pinned_slope(&piece.pins, knot).is_none()));
            pins.sort_by_key(|pin| pin.0);
        }
        pins
    }

    /// The curves of all the pieces. A jump becomes the narrowest interval that can end at its x.
    fn joined<T: Real>(&self, points: &Points, pins: &[SlopePin]) -> Result<Fit> {
        let (mut knots, mut values, mut slopes, mut report) = (Vec::new(), Vec::new(), Vec::new(), Report::EMPTY);
        let mut criterion = Criterion { value: 0.0, lower_bound: Some(0.0) };
        for ends in [&[0], &points.jumps[..], &[points.x.len()]].concat().windows(2) {
            if ends[1] - ends[0] == 1 {
                knots.push(points.x[ends[0]]);
                values.push(points.y[ends[0]]);
                slopes.push(pinned_slope(pins, ends[0]).unwrap_or(0.0));
                continue;
            }
            let Fit { spline, report: own, .. } = self.on_piece::<T>(points, ends[0]..ends[1], pins)?;
            knots.extend(spline.knots());
            values.extend(spline.values());
            slopes.extend(spline.slopes());
            report.absorb(&own);
            criterion.value += own.criterion.map_or(0.0, |own| own.value);
            let bounds = criterion.lower_bound.zip(own.criterion.and_then(|own| own.lower_bound));
            criterion.lower_bound = bounds.map(|(before, own)| before + own);
        }
        for after in (1..knots.len()).filter(|&knot| knots[knot - 1] == knots[knot]).collect::<Vec<usize>>() {
            let (moved, neighbour) = if after == 1 { (1, 2) } else { (after - 1, after - 2) };
            // Beside zero, floats are so dense that the slope across one step would overflow.
            let run = knots[neighbour] - knots[moved];
            knots[moved] += (f64::EPSILON * run.abs().max(knots[moved].abs())).copysign(run);
        }
        if self.period.is_some() {
            slopes[knots.len() - 1] = slopes[0];
        }
        Ok(Fit::new(Spline::new(knots, values, slopes)?, Report { criterion: Some(criterion), ..report }))
    }
}
