//! Exact tables: interpolation as the settings ask for it.

use super::chords::distances;
use super::points::Points;
use super::taming::overshoot;
use super::{Fitted, FittedPath, Job, Settings, WindowChoice};
use crate::error::{Error, Result, check_finite};
use crate::interpolator::{LogAxes, Method, Repeats, SlopeRules};
use crate::norm::Bending;
use crate::pilot::Scale;
use crate::proof::report::Fit;
use crate::space::Ends;
use crate::window::Sliding;

impl Settings {
    /// Passes a curve through every point, or within `tolerances` of them: one for all points, or one for each.
    ///
    /// The `norm` measures the bending, and the `window` is `global`, which is the default here, or 5. On a log `scale`
    /// the report is about the curve on those axes. The spline follows that to within 1e-6 of its value, or for
    /// `log-x` of the range of y. A periodic spline starts at its first jump or pinned slope, if it has one.
    ///
    /// ```
    /// use l1spline::{Scale, recipe::Settings};
    ///
    /// let law = Settings::default().with_scale(Scale::LogLog).interpolate(&[1.0, 10.0, 100.0], &[1.0, 100.0, 1e4], None)?;
    /// assert!((law.fits()[0].spline().eval(30.0)? - 900.0).abs() < 1e-3);
    /// # Ok::<(), l1spline::Error>(())
    /// ```
    ///
    /// # Errors
    /// An option belongs to fits, a slope is pinned where there is no point, a log is taken of a number that is not
    /// positive, or as [`Interpolator::interpolate`](crate::Interpolator::interpolate).
    pub fn interpolate<'a>(&self, x: &'a [f64], y: &'a [f64], tolerances: Option<&'a [f64]>) -> Result<Fitted<'a>> {
        self.check_for(Job::Interpolate)?;
        // A tolerance for each point is kept or left out with it, as a weight would be.
        let points = Points::select(self, x, y, tolerances.filter(|all| all.len() == x.len()))?;
        if points.is_nan {
            return Ok(Fitted::new(self, points, Vec::new(), None));
        }
        let tolerances = points.weights.as_deref().or(tolerances);
        let fit = self.interpolant(&points.x, &points.y, tolerances).map_err(|error| points.reindexed(error))?;
        let swing = overshoot(fit.spline(), &points.x, &points.y, tolerances);
        Ok(Fitted::new(self, points, vec![fit], None).with_swing(swing))
    }

    /// Passes a track or an outline through every point, or within a distance of `tolerances` of them. The parameter is
    /// `x`, or else the chord length. A `period` closes the path, and chord lengths are then scaled to add up to it.
    ///
    /// # Errors
    /// As [`fit_path`](Self::fit_path) and [`interpolate`](Self::interpolate).
    pub fn interpolate_path(
        &self,
        x: Option<&[f64]>,
        coordinates: &[&[f64]],
        tolerances: Option<&[f64]>,
    ) -> Result<FittedPath> {
        self.check_for(Job::InterpolatePath)?;
        let each = tolerances.filter(|all| coordinates.first().is_some_and(|first| first.len() == all.len()));
        self.on_path(x, coordinates, each, |points, coordinates| {
            let (own, places) = match x {
                Some(_) => (self.clone(), points.x.to_vec()),
                // A point that is given twice in a row has one chord length.
                None => (self.clone().with_repeats(Repeats::Mean), self.chord_parameter(points, coordinates)?),
            };
            let diagonal = (coordinates.len() as f64).sqrt();
            let shares: Option<Vec<f64>> = points
                .weights
                .as_deref()
                .or(tolerances)
                .map(|all| all.iter().map(|tolerance| tolerance / diagonal).collect());
            let fits = coordinates.iter().map(|y| own.interpolant(&places, y, shares.as_deref()));
            let fits = on_shared_knots(fits.collect::<Result<_>>()?)?;
            let swings = fits
                .iter()
                .zip(coordinates)
                .filter_map(|(fit, y)| overshoot(fit.spline(), &places, y, shares.as_deref()));
            let swing = swings.max_by(|a, b| a.size.total_cmp(&b.size));
            Ok(FittedPath { fits, outliers: vec![false; places.len()], parameter: places, swing })
        })
    }

    fn chord_parameter(&self, points: &Points, coordinates: &[Vec<f64>]) -> Result<Vec<f64>> {
        check_finite("y", &points.y)?;
        if points.y.len() < 2 {
            return Err(Error::TooFewPoints { found: points.y.len() });
        }
        self.scaled_to_period(distances(coordinates, self.period.is_some()))
    }

    fn interpolant(&self, x: &[f64], y: &[f64], tolerances: Option<&[f64]>) -> Result<Fit> {
        let norm = self.norm().first_norm()?;
        let rules = SlopeRules {
            five_knots: self.window == Some(WindowChoice::Sliding(Sliding::SFL5)),
            flattest: self.flattest,
            within_range: self.within_range,
            open_ends: self.ends() == Ends::Open,
        };
        let method = Method {
            slope_pins: &self.pin_slope,
            repeats: self.repeats.unwrap_or(Repeats::Error),
            axes: self.scale.map_or(LogAxes::default(), Scale::log_axes),
            ..Method::new(Bending::of(&norm)?, rules, self.period)
        };
        method.interpolate(x, y, tolerances)
    }
}

/// The same curves, each on the knots of all. Within a tolerance, each coordinate keeps other ones.
fn on_shared_knots(fits: Vec<Fit>) -> Result<Vec<Fit>> {
    let mut knots: Vec<f64> = fits.iter().flat_map(|fit| fit.spline().knots()).copied().collect();
    knots.sort_by(f64::total_cmp);
    knots.dedup();
    if fits.iter().any(|fit| fit.spline().domain() != fits[0].spline().domain()) {
        return Err(Error::invalid("path", "a closed one cannot jump in some coordinates alone"));
    }
    fits.into_iter().map(|fit| Ok(Fit::new(fit.spline.on_knots(&knots)?, fit.report))).collect()
}
