//! What applying settings to points gives.

use std::sync::Arc;

use super::points::Points;
use super::{Settings, Swing, Turn, passes};
use crate::error::Result;
use crate::numeric::parallel;
use crate::pilot::{Change, Inference, Jump, Law, Part, PlainCurve, Predictor, Scale, ScoreLimits};
use crate::proof::report::Fit;
use crate::spline::Extrapolation;

/// The curves that were fitted to some points, and what the pilot found in them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fitted<'a> {
    pub(super) points: Points<'a>,
    pub(super) fits: Vec<Fit>,
    norms: Vec<String>,
    pub(super) model: Option<Model>,
    band: Option<f64>,
    part: Part,
    bounds: (f64, f64),
    max_gap: Option<f64>,
    is_periodic: bool,
    turn: Option<Turn>,
    swing: Option<Swing>,
}

/// What is kept of the pilot.
#[derive(Debug, Clone)]
pub(super) struct Model {
    pub inference: Arc<Inference>,
    /// Only if `fill` asked for it, or a y is missing.
    pub predictor: Option<Predictor>,
    /// Only if `prediction` asked for them.
    pub score_limits: Option<ScoreLimits>,
}

impl<'a> Fitted<'a> {
    pub(super) fn new(settings: &Settings, points: Points<'a>, fits: Vec<Fit>, model: Option<Model>) -> Self {
        Self {
            points,
            fits,
            norms: settings.norm().names(),
            model,
            band: settings.band,
            part: settings.part(),
            bounds: settings.bounds(),
            max_gap: settings.max_gap,
            is_periodic: settings.period.is_some(),
            turn: None,
            swing: None,
        }
    }

    pub(super) fn with_turn(self, turn: Turn) -> Self {
        Self { turn: Some(turn), ..self }
    }

    pub(super) fn with_swing(self, swing: Option<Swing>) -> Self {
        Self { swing, ..self }
    }

    /// The greatest swing of a curve on knots that were given. Such a curve is kept, since it is the optimum on them.
    /// For an interpolant, it is the furthest that the curve goes well outside two neighbouring values.
    pub fn swing(&self) -> Option<Swing> {
        self.swing
    }

    /// With the option `angle`: what wraps the curve's values, and takes residuals the short way round.
    pub fn turn(&self) -> Option<Turn> {
        self.turn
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

    /// The index of the point at which x starts again, if the points pass over the same x twice and disagree. The curve
    /// then runs between two branches, which are better fitted apart.
    pub fn restart(&self) -> Option<usize> {
        let restart = (!self.is_periodic).then(|| passes::restart(&self.points.x, &self.points.y))??;
        Some(self.points.given_index(restart))
    }

    /// What the pilot found. There is none on given knots, unless an option such as `denoise` or `outliers` needs it.
    pub fn findings(&self) -> Option<Findings<'_>> {
        self.model.as_ref().map(|model| Findings { fitted: self, inference: &model.inference })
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
        self.inference.correlation()
    }

    /// The periods with which the data repeats, the shortest first. There are at most two.
    pub fn periods(&self) -> Vec<f64> {
        self.inference.periods()
    }

    /// False if there is a season whose cycles have so few points that adaptive knots follow only the trend.
    pub fn knots_follow_season(&self) -> bool {
        self.inference.is_season_followed()
    }

    /// The scale on which the data was modelled.
    pub fn scale(&self) -> Scale {
        self.inference.transform.scale()
    }

    /// What kind of number y was taken to be.
    pub fn law(&self) -> Law {
        self.inference.transform.law
    }

    /// A constant, or else a line, if that predicts the points about as well as the model's curve. Its bends may then be
    /// chance.
    pub fn plain_rival(&self) -> Option<PlainCurve> {
        let points = &self.fitted.points;
        self.inference.plain_rival(&points.x, &points.y, points.model_weights())
    }

    /// The trend and the season at each x, which add up to the model's curve. There are none beyond the fit's ends.
    pub fn trend_and_season(&self, x: &[f64]) -> Vec<Option<(f64, f64)>> {
        let parts = |x: f64| (self.inference.value(Part::Trend, x), self.inference.value(Part::Season, x));
        x.iter().map(|&x| self.fitted.fits[0].spline().eval(x).is_ok().then(|| parts(x))).collect()
    }

    /// The best guess at a missing y at each x, as [`Pilot::predict`](crate::Pilot::predict) gives it, within `min` and
    /// `max`. There is none in a gap that is longer than `max_gap`, nor anywhere unless the option `fill` was set or a
    /// y was missing.
    pub fn filled(&self, x: &[f64]) -> Vec<Option<f64>> {
        let Fitted { model, bounds: (low, high), max_gap, part, .. } = self.fitted;
        let at = |&x: &f64| {
            let predictor = model.as_ref()?.predictor.as_ref()?;
            let value = predictor.at(x).filter(|_| max_gap.is_none_or(|longest| predictor.gap_at(x) <= longest))?;
            Some(if *part == Part::Whole { value.max(*low).min(*high) } else { value })
        };
        x.iter().map(at).collect()
    }

    /// The jumps of the trend, from left to right.
    pub fn jumps(&self) -> &[Jump] {
        &self.inference.jumps
    }

    /// The jumps and the kinks of the trend, as [`Pilot::changes`](crate::Pilot::changes) gives them.
    pub fn changes(&self) -> Vec<Change> {
        self.inference.changes()
    }

    /// For each point as it was given, whether it is an outlier. One that was left out is none.
    pub fn outliers(&self) -> Vec<bool> {
        let points = &self.fitted.points;
        let weight = |point: usize| points.model_weights().map_or(1.0, |weights| weights[point]);
        let is_outlier = |point: usize| self.inference.is_outlier(points.x[point], points.y[point], weight(point));
        parallel::tabulate(points.given, |index| points.find(index).is_some_and(is_outlier))
    }

    /// The lower and upper end of the confidence band at each x. There is none beyond the curve's ends, nor anywhere
    /// unless the option `band` was set.
    ///
    /// # Errors
    /// The curve cannot be evaluated at some x.
    pub fn band(&self, x: &[f64]) -> Result<Vec<Option<(f64, f64)>>> {
        let Some(level) = self.fitted.band else { return Ok(vec![None; x.len()]) };
        self.about_curve(x, self.inference.band(level, self.fitted.part)?)
    }

    /// The same for the option `prediction`: the lowest and the highest y of a new point of the usual weight.
    ///
    /// # Errors
    /// The curve cannot be evaluated at some x.
    pub fn prediction(&self, x: &[f64]) -> Result<Vec<Option<(f64, f64)>>> {
        let Some(limits) = self.fitted.model.as_ref().and_then(|model| model.score_limits) else {
            return Ok(vec![None; x.len()]);
        };
        self.about_curve(x, |x, value| {
            let (lower, upper) = self.inference.prediction_interval(x, limits);
            (lower.min(value), upper.max(value))
        })
    }

    /// `ends` takes an x within the curve, and the curve's value there.
    fn about_curve(&self, x: &[f64], ends: impl Fn(f64, f64) -> (f64, f64)) -> Result<Vec<Option<(f64, f64)>>> {
        let spline = self.fitted.fits[0].spline();
        let is_periodic = spline.extrapolation() == Extrapolation::Periodic;
        let (first, last) = if is_periodic { (f64::MIN, f64::MAX) } else { spline.domain() };
        let at = |&x: &f64| (first..=last).contains(&x).then(|| Ok(ends(x, spline.eval(x)?))).transpose();
        x.iter().map(at).collect()
    }
}
