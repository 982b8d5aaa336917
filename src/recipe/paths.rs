//! Tracks and outlines: a spline for each coordinate, on shared knots.

use super::chords::{chord_lengths, is_on_the_way};
use super::jobs::MODELLING_SHARE;
use super::points::Points;
use super::taming::{Limits, Swing};
use super::{Job, Settings};
use crate::error::Fragment::OptionName;
use crate::error::{Error, Result, check_length, phrase};
use crate::numeric::parallel;
use crate::pilot::Pilot;
use crate::problem::Discrete;
use crate::proof::report::Fit;

/// The parts of an interval, on each of which Simpson's rule measures the length.
const LENGTH_PARTS: u8 = 8;

/// What [`Settings::fit_path`] and [`Settings::interpolate_path`] give.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FittedPath {
    pub(super) fits: Vec<Fit>,
    pub(super) parameter: Vec<f64>,
    pub(super) outliers: Vec<bool>,
    pub(super) swing: Option<Swing>,
}

impl FittedPath {
    /// One for each coordinate, with its error on the points that are no outliers. There is none if a NaN has
    /// propagated.
    pub fn fits(&self) -> &[Fit] {
        &self.fits
    }

    /// For each point as it was given, its x or its chord length. A point that was left out has no chord length, but
    /// NaN.
    pub fn parameter(&self) -> &[f64] {
        &self.parameter
    }

    /// For each point as it was given, whether it is an outlier in some coordinate, and so was left out of all.
    pub fn outliers(&self) -> &[bool] {
        &self.outliers
    }

    /// As [`Fitted::swing`](super::Fitted::swing), in any coordinate. Its x is the parameter.
    pub fn swing(&self) -> Option<Swing> {
        self.swing
    }

    /// The length of the fitted path, from its first knot to its last.
    pub fn length(&self) -> f64 {
        let Some(first) = self.fits.first() else { return f64::NAN };
        let across = |interval: usize| {
            let slopes: Vec<_> = self.fits.iter().map(|fit| fit.spline().piece(interval).derivative()).collect();
            let speed =
                |part: f64| slopes.iter().map(|own| own.at(part / f64::from(LENGTH_PARTS))).fold(0.0, f64::hypot);
            let parts = (0..LENGTH_PARTS).map(f64::from).map(|at| speed(at) + 4.0 * speed(at + 0.5) + speed(at + 1.0));
            parts.sum::<f64>() / (6.0 * f64::from(LENGTH_PARTS))
        };
        (0..first.spline().intervals()).map(across).sum()
    }
}

impl Settings {
    /// Fits a track or an outline in two or more coordinates. The parameter is `x`, or else the chord length along the
    /// points in their order. A `period` closes the path, and chord lengths are then scaled to add up to it.
    ///
    /// ```
    /// use l1spline::recipe::Settings;
    ///
    /// let (mut north, east): (Vec<f64>, Vec<f64>) = (0..200).map(|step| (f64::from(step) / 31.83).sin_cos()).unzip();
    /// north[70] = 9.0;
    /// let circle = Settings::default().with("period", 1)?.fit_path(None, &[&east, &north], None)?;
    /// assert!(circle.outliers()[70] && (circle.length() - 6.283).abs() < 0.01);
    /// # Ok::<(), l1spline::Error>(())
    /// ```
    ///
    /// # Errors
    /// An option belongs to one curve, as `shape` does, or as [`fit`](Self::fit).
    pub fn fit_path(&self, x: Option<&[f64]>, coordinates: &[&[f64]], weights: Option<&[f64]>) -> Result<FittedPath> {
        self.check_for(Job::FitPath)?;
        let mut own = self.timed();
        own.run.is_coordinate = true;
        self.on_path(x, coordinates, weights, |points, coordinates| {
            points.data(None)?;
            let places = if x.is_some() { points.x.to_vec() } else { own.chords(points, coordinates)? };
            let points = points.clone().with_x(places);
            let outliers = own.outliers_in_any(&points, coordinates, self.period)?;
            let (fits, swing) = own.fit_coordinates(&points.clone().without(&outliers), coordinates)?;
            Ok(FittedPath { fits, parameter: points.x.into_owned(), outliers, swing })
        })
    }

    /// Does a job on the points that the settings keep, and gives its result for all the points. The job's y are zero,
    /// or not finite where some coordinate is not.
    pub(super) fn on_path(
        &self,
        x: Option<&[f64]>,
        coordinates: &[&[f64]],
        weights: Option<&[f64]>,
        job: impl FnOnce(&Points, &[Vec<f64>]) -> Result<FittedPath>,
    ) -> Result<FittedPath> {
        if x.is_none() && (self.range.is_some() || !self.exclude.is_empty()) {
            let option = OptionName(if self.range.is_some() { "range" } else { "exclude" });
            return Err(Error::phrased("options", phrase!["a path with no x does not take ", option]));
        }
        if coordinates.len() < 2 {
            return Err(Error::invalid("path", format!("it needs two or more coordinates, not {}", coordinates.len())));
        }
        let count = coordinates[0].len();
        coordinates.iter().try_for_each(|own| check_length("a coordinate", count, own.len()))?;
        // A point is as bad as its worst coordinate.
        let worst = |at: usize| coordinates.iter().map(|own| own[at]).find(|own| !own.is_finite()).unwrap_or(0.0);
        let (rows, worst): (Vec<f64>, Vec<f64>) = (0..count).map(|at| (at as f64, worst(at))).unzip();
        let points = self.points(x.unwrap_or(&rows), &worst, weights)?;
        let parameter = x.map_or(vec![f64::NAN; count], <[f64]>::to_vec);
        let mut path = FittedPath { fits: Vec::new(), parameter, outliers: vec![false; count], swing: None };
        if points.is_nan {
            return Ok(path);
        }
        let kept = |own: &&[f64]| (0..points.x.len()).map(|at| own[points.given_index(at)]).collect();
        let coordinates: Vec<Vec<f64>> = coordinates.iter().map(kept).collect();
        let found = job(&points, &coordinates).map_err(|error| points.reindexed(error))?;
        for (at, (&place, &is_outlier)) in found.parameter.iter().zip(&found.outliers).enumerate() {
            (path.parameter[points.given_index(at)], path.outliers[points.given_index(at)]) = (place, is_outlier);
        }
        Ok(FittedPath { fits: found.fits, swing: found.swing, ..path })
    }

    fn outliers_in_any(&self, points: &Points, coordinates: &[Vec<f64>], period: Option<f64>) -> Result<Vec<bool>> {
        self.begin("Modelling");
        let dials = self.dials().with_deadline(self.deadline(MODELLING_SHARE));
        let of = |y: &Vec<f64>| Ok(Pilot::new(&points.model_data_with(y, period)?, dials)?.outliers());
        let each = parallel::map(coordinates, of).into_iter().collect::<Result<Vec<_>>>()?;
        let marked: Vec<bool> = (0..points.x.len()).map(|at| each.iter().any(|own| own[at])).collect();
        // Each coordinate may disown other points. If that leaves too few for a path, none is an outlier.
        let leaves_path = points.clone().without(&marked).data(period).is_ok();
        Ok(if leaves_path { marked } else { vec![false; marked.len()] })
    }

    /// An outlier would add its way out and back, so those are first found against the points' numbers.
    fn chords(&self, points: &Points, coordinates: &[Vec<f64>]) -> Result<Vec<f64>> {
        let outliers = self.outliers_in_any(points, coordinates, self.period.map(|_| points.given as f64))?;
        // Against its number, a point that follows an uneven step looks like an outlier too.
        let is_lone = |at: usize| !outliers[at - 1] && !outliers[at + 1];
        let is_detour = |at: usize| outliers[at] && !(is_on_the_way(coordinates, at) && is_lone(at));
        let is_counted = |at: usize| !is_detour(at) && points.weights.as_ref().is_none_or(|all| all[at] > 0.0);
        let counted: Vec<bool> = (0..outliers.len()).map(is_counted).collect();
        let found = counted.iter().filter(|&&own| own).count();
        self.scaled_to_period(if found < 2 {
            (Vec::new(), 0.0)
        } else {
            chord_lengths(coordinates, &counted, self.period.is_some())
        })
    }

    /// The places along a path of this length, which a period replaces.
    pub(super) fn scaled_to_period(&self, (places, length): (Vec<f64>, f64)) -> Result<Vec<f64>> {
        if !(length > 0.0 && length.is_finite()) {
            return Err(Error::invalid("path", "its points give it no finite length above zero"));
        }
        Ok(places.into_iter().map(|place| self.period.map_or(place, |period| place / length * period)).collect())
    }

    fn fit_coordinates(&self, points: &Points, coordinates: &[Vec<f64>]) -> Result<(Vec<Fit>, Option<Swing>)> {
        let each: Vec<Points> = coordinates.iter().map(|y| points.clone().with_y(y.clone())).collect();
        let data = each.iter().map(|own| own.data(self.period)).collect::<Result<Vec<Discrete>>>()?;
        let model = |(own, data)| self.pilot(own, data);
        let pilots = parallel::map(each.iter().zip(&data), model).into_iter().collect::<Result<Vec<_>>>()?;
        // The path reaches as far as its points do, even if those at an end are outliers.
        let whole = points.x.iter().fold(data[0].range(), |(first, last), &x| (x.min(first), x.max(last)));
        let (first, last) = if self.period.is_some() { data[0].range() } else { whole };
        self.begin("Placing knots");
        let knots = match self.knots_between(first, last)? {
            Some(knots) => knots,
            None => {
                let place = |(data, pilot): (&Discrete, &Option<Pilot>)| self.place(data, pilot.as_ref());
                let each: Vec<Vec<f64>> =
                    parallel::map(data.iter().zip(&pilots), place).into_iter().collect::<Result<_>>()?;
                let pilots: Vec<&Pilot> = pilots.iter().flatten().collect();
                self.shared_knots(&each, whole, &pilots)
            }
        };
        let pairs = || data.iter().zip(pilots.iter().map(Option::as_ref));
        let refit = |knots: &[f64]| {
            pairs().map(|(data, pilot)| Ok(self.fit_data(knots, data, pilot)?.swap_remove(0))).collect()
        };
        let limits: Vec<Limits> = pairs().map(|(data, pilot)| self.limits(data, pilot)).collect();
        let restore = |changed: Vec<Fit>| {
            let each = changed.into_iter().zip(&data).zip(&limits);
            each.map(|((fit, data), limits)| Ok(self.restore(vec![fit], data, limits.bounds())?.swap_remove(0)))
                .collect()
        };
        self.begin("Fitting");
        let fits: Result<Vec<Fit>> = refit(&knots);
        let fits = self.tamed(fits?, &limits, &refit, &restore);
        let swing = self.swing_on_given_knots(&fits, &limits);
        Ok((fits, swing))
    }
}
