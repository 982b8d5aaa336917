//! What applying settings to points gives.

use super::Settings;
use super::points::Points;
use crate::error::Result;
use crate::pilot::{Inference, Jump};
use crate::proof::report::Fit;
use crate::spline::Extrapolation;

/// The curves that were fitted to some points, and what the pilot found in them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fitted<'a> {
    points: Points<'a>,
    fits: Vec<Fit>,
    norms: Vec<String>,
    inference: Option<Inference>,
    band: Option<f64>,
}

impl<'a> Fitted<'a> {
    pub(super) fn new(settings: &Settings, points: Points<'a>, fits: Vec<Fit>, inference: Option<Inference>) -> Self {
        Self { points, fits, norms: settings.norm().names(), inference, band: settings.band }
    }

    /// One fit, or one for each quantile in ascending order. There is none if a NaN has propagated.
    pub fn fits(&self) -> &[Fit] {
        &self.fits
    }

    /// The same, owned.
    pub fn into_fits(self) -> Vec<Fit> {
        self.fits
    }

    /// The norm of each fit, as a word such as `quantile:0.9`.
    pub fn norms(&self) -> &[String] {
        &self.norms
    }

    /// Whether the point that was given at this index was fitted, and not left out by `range`, `exclude` or
    /// `nan_policy`.
    pub fn uses(&self, index: usize) -> bool {
        self.points.find(index).is_some()
    }

    /// What the pilot found. There is none on given knots, unless `denoise` or `outliers` asked for it.
    pub fn findings(&self) -> Option<Findings<'_>> {
        self.inference.as_ref().map(|inference| Findings { fitted: self, inference })
    }
}

/// The noise, jumps, outliers and band of a [`Fitted`] series, as its [`Pilot`](crate::Pilot) describes them.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Findings<'a> {
    fitted: &'a Fitted<'a>,
    inference: &'a Inference,
}

impl Findings<'_> {
    /// The standard deviation of the noise, outliers aside.
    pub fn noise_level(&self) -> f64 {
        self.inference.noise_level
    }

    /// The correlation between the noise of neighbouring points.
    pub fn noise_correlation(&self) -> f64 {
        self.inference.correlation
    }

    /// The jumps, from left to right.
    pub fn jumps(&self) -> &[Jump] {
        &self.inference.jumps
    }

    /// For each point as it was given, whether it is an outlier. One that was left out is none.
    pub fn outliers(&self) -> Vec<bool> {
        let points = &self.fitted.points;
        let weight = |point: usize| points.weights.as_ref().map_or(1.0, |weights| weights[point]);
        let is_outlier = |point: usize| self.inference.is_outlier(points.x[point], points.y[point], weight(point));
        (0..points.given).map(|index| points.find(index).is_some_and(is_outlier)).collect()
    }

    /// The lower and upper end of the confidence band at each x. There is none beyond the curve's ends, nor anywhere
    /// unless the option `band` was set.
    pub fn band(&self, x: &[f64]) -> Result<Vec<Option<(f64, f64)>>> {
        let (Some(level), spline) = (self.fitted.band, self.fitted.fits[0].spline()) else {
            return Ok(vec![None; x.len()]);
        };
        let is_periodic = spline.extrapolation() == Extrapolation::Periodic;
        let (first, last) = if is_periodic { (f64::MIN, f64::MAX) } else { spline.domain() };
        let ends = self.inference.band(level)?;
        let at = |&x: &f64| (first..=last).contains(&x).then(|| Ok(ends(x, spline.eval(x)?))).transpose();
        x.iter().map(at).collect()
    }
}
