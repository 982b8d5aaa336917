//! What settings can be applied to: points, a function, a stream or shards.

use super::fitted::Model;
use super::points::Points;
use super::{AnyNorm, AnySpace, Fitted, Job, NormChoice, Settings, Turn, WindowChoice};
use crate::error::Fragment::OptionName;
use crate::error::{Error, Result, check_finite, phrase};
use crate::fit::{Approximator, Stream};
use crate::pilot::{Part, Pilot, Predictor};
use crate::problem::{Continuous, Discrete};
use crate::proof::report::Fit;
use crate::window::Sliding;

/// A function's domain is one period if the two differ by no more than this share.
const SAME_PERIOD: f64 = 1e-5;
/// The pilot and the knots may take this share of a time limit, if a fit is to follow them.
pub(super) const MODELLING_SHARE: f64 = 0.6;

impl Settings {
    /// Fits points in any order.
    ///
    /// # Errors
    /// As [`check`](Self::check), [`Discrete::weighted`] and [`Approximator::fit`].
    pub fn fit<'a>(&self, x: &'a [f64], y: &'a [f64], weights: Option<&'a [f64]>) -> Result<Fitted<'a>> {
        self.check()?;
        let points = self.points(x, y, weights)?;
        let own = self.timed();
        let fitted = match self.angle {
            _ if points.is_nan => return Ok(Fitted::new(self, points, Vec::new(), None)),
            Some(size) => own.fit_angles(points, Turn::new(size, y)?),
            None => own.fit_points(points),
        };
        fitted?.annotated(&own)
    }

    pub(super) fn fit_points<'a>(&self, points: Points<'a>) -> Result<Fitted<'a>> {
        let run = || {
            let data = points.data(self.period)?;
            let Some(pilot) = self.pilot(&points, &data)? else { return Ok((self.curves(&data, None)?, None)) };
            let curves = match self.part() {
                Part::Whole => self.curves(&data, Some(&pilot))?,
                part => {
                    let adjusted = pilot.inference.data_of(part, &points.x, &points.y);
                    let data = points.data_with(&adjusted, self.period)?;
                    self.curves(&data, Some(&pilot.of_part(part, &data)))?
                }
            };
            let predictor =
                (self.fill || points.has_missing_y).then(|| Predictor::new(pilot.inference.clone(), data.sorted()));
            Ok((curves, Some(Model { inference: pilot.inference, predictor, score_limits: None })))
        };
        let ((fits, swing), model) = run().map_err(|error| points.reindexed(error))?;
        Ok(Fitted::new(self, points, fits, model).with_swing(swing))
    }

    /// Fits a function, as a [`Continuous`] with these `jumps`, and gives one fit for each norm. It needs the `knots`
    /// themselves, or a `domain` with a count of knots or a `spacing`.
    ///
    /// # Errors
    /// The options do not suit a function or give no knots, or the function is not finite or too rough to integrate.
    pub fn fit_function(
        &self,
        function: impl Fn(f64) -> f64,
        domain: Option<(f64, f64)>,
        jumps: &[f64],
    ) -> Result<Vec<Fit>> {
        self.check_for(Job::FitFunction)?;
        let knots = match (domain, self.period) {
            (Some((first, last)), Some(period)) if ((last - first) - period).abs() > SAME_PERIOD * period => {
                return Err(Error::invalid("domain", "it is not one period long"));
            }
            (Some((first, last)), _) => self.knots_between(first, last)?,
            (None, _) => self.closed_knots(),
        };
        let advice =
            "a function has no points to place knots by: give the knots, or a domain with a count or a spacing";
        let (knots, target) =
            (knots.ok_or(Error::invalid("knots", advice))?, Continuous::new(function).with_jumps(jumps));
        self.timed().fit_on(&knots, &if self.period.is_some() { target.periodic() } else { target }, None)
    }

    /// The method for a fit in parts, such as [shards](Approximator::fit_shard).
    ///
    /// # Errors
    /// An option needs the whole series at once.
    pub fn in_parts(&self) -> Result<Approximator<AnyNorm, AnySpace, Sliding>> {
        self.check_for(Job::FitInParts)?;
        let WindowChoice::Sliding(window) = self.window() else {
            return Err(Error::invalid("window", "a fit in parts needs sliding windows, not the global one"));
        };
        self.approximator(self.norm().first_norm()?, window, 0.0)
    }

    /// A stream on the given `knots`, or on those a `spacing` apart from `start`.
    ///
    /// # Errors
    /// As [`in_parts`](Self::in_parts), or neither `knots` nor `spacing` is given.
    pub fn stream(&self, start: f64) -> Result<Stream<'static, AnyNorm, AnySpace>> {
        let method = Box::new(self.in_parts()?);
        match (self.spacing, self.listed_knots()) {
            (Some(spacing), _) => Stream::every(method, start, spacing).map(Stream::ending_near_last_point),
            (_, Some(knots)) => Stream::new(method, knots.to_vec()),
            _ => Err(Error::phrased(
                "knots",
                phrase![
                    "a stream cannot look ahead to place them: give ",
                    OptionName("spacing"),
                    ", or the knots themselves"
                ],
            )),
        }
    }

    /// The weights of a fit to points with these standard errors: `1 / error²` for `l2` and `huber`, `1 / error^P` for
    /// `lp:P`, and otherwise `1 / error`.
    ///
    /// # Errors
    /// A standard error is not a positive number.
    pub fn weights_for(&self, errors: &[f64]) -> Result<Vec<f64>> {
        check_finite("errors", errors)?;
        let power = match *self.norm() {
            NormChoice::L2 | NormChoice::Huber(_) => 2.0,
            NormChoice::Lp(power) => power,
            _ => 1.0,
        };
        let weight = |(index, &value): (usize, &f64)| {
            let weight = value.powf(-power);
            if value > 0.0 && weight.is_finite() { Ok(weight) } else { Err(Error::BadStandardError { index, value }) }
        };
        errors.iter().enumerate().map(weight).collect()
    }

    /// The knots that [`fit`](Self::fit) would use on these points.
    ///
    /// # Errors
    /// As [`fit`](Self::fit).
    pub fn place_knots(&self, x: &[f64], y: &[f64], weights: Option<&[f64]>) -> Result<Vec<f64>> {
        if self.may_mend_knots() || self.takes_pilots_spline() || self.part.is_some() || self.angle.is_some() {
            return Ok(self.fit(x, y, weights)?.fits().first().map_or(Vec::new(), |fit| fit.spline().knots().to_vec()));
        }
        self.check()?;
        let points = self.points(x, y, weights)?;
        let place = |data: Discrete| self.place(&data, self.pilot(&points, &data)?.as_ref());
        points.data(self.period).and_then(place).map_err(|error| points.reindexed(error))
    }

    pub(super) fn points<'a>(&self, x: &'a [f64], y: &'a [f64], weights: Option<&'a [f64]>) -> Result<Points<'a>> {
        let points = Points::select(self, x, y, weights)?;
        if self.errors { points.with_errors(self) } else { Ok(points) }
    }

    /// `data` holds the points with the fit's weights.
    pub(super) fn pilot<'a>(&self, points: &Points, data: &'a Discrete) -> Result<Option<Pilot<'a>>> {
        self.begin("Modelling");
        let share = if self.takes_pilots_spline() { 1.0 } else { MODELLING_SHARE };
        let dials = self.dials().with_deadline(self.deadline(share));
        let pilot = || match points.model_data(self.period)? {
            Some(precise) => Ok(Pilot::new(&precise, dials)?.of_part(Part::Whole, data)),
            None => Pilot::new(data, dials),
        };
        self.needs_pilot().then(pilot).transpose()
    }
}
