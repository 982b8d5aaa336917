//! The points that the settings keep of those that were given.

use std::borrow::Cow;

use super::{NanPolicy, Settings};
use crate::error::{Error, Result, check_length};
use crate::problem::Discrete;

/// They are borrowed unless some are left out.
#[derive(Debug, Clone)]
pub(super) struct Points<'a> {
    pub x: Cow<'a, [f64]>,
    pub y: Cow<'a, [f64]>,
    pub weights: Option<Cow<'a, [f64]>>,
    /// One over each point's variance, if that was given as a standard error.
    precisions: Option<Vec<f64>>,
    /// How many were given, and the caller's index of each that is kept, unless all are.
    pub given: usize,
    kept: Option<Vec<usize>>,
    /// Whether a NaN was met and is to propagate. No point is then kept.
    pub is_nan: bool,
    pub has_missing_y: bool,
}

impl<'a> Points<'a> {
    pub fn select(settings: &Settings, x: &'a [f64], y: &'a [f64], weights: Option<&'a [f64]>) -> Result<Self> {
        check_length("y", x.len(), y.len())?;
        check_length("weights", x.len(), weights.map_or(x.len(), <[f64]>::len))?;
        let (given, policy) =
            (x.len(), settings.nan_policy.unwrap_or(if settings.fill { NanPolicy::Omit } else { NanPolicy::Raise }));
        let has_nan = |row: usize| x[row].is_nan() || y[row].is_nan() || weights.is_some_and(|all| all[row].is_nan());
        let is_omitted = |row: usize| policy != NanPolicy::Raise && has_nan(row);
        let is_nan = policy == NanPolicy::Propagate && (0..given).any(|row| has_nan(row) && settings.selects(x[row]));
        let has_missing_y = y.iter().any(|y| y.is_nan());
        let keeps = |row: &usize| !is_nan && settings.selects(x[*row]) && !is_omitted(*row);
        if (0..given).all(|row| keeps(&row)) {
            return Ok(Self {
                x: x.into(),
                y: y.into(),
                weights: weights.map(Cow::from),
                precisions: None,
                given,
                kept: None,
                is_nan,
                has_missing_y,
            });
        }
        let kept: Vec<usize> = (0..given).filter(keeps).collect();
        let pick = |all: &[f64]| kept.iter().map(|&row| all[row]).collect();
        Ok(Self {
            x: pick(x),
            y: pick(y),
            weights: weights.map(pick),
            precisions: None,
            given,
            kept: Some(kept),
            is_nan,
            has_missing_y,
        })
    }

    /// The same points, with the standard errors that they hold as weights turned into those of the fit and the model.
    pub fn with_errors(self, settings: &Settings) -> Result<Self> {
        let Some(errors) = &self.weights else { return Err(Error::invalid("errors", "none were given")) };
        let is_log_y = settings.dials().is_log_y();
        // An error of y is an error of its log times y.
        let on_model_scale = |(error, y): (&f64, &f64)| if is_log_y && *y > 0.0 { error / y } else { *error };
        let precisions =
            errors.iter().zip(&*self.y).map(|point| on_model_scale(point).powi(-2).min(f64::MAX)).collect();
        let weights = settings.weights_for(errors).map_err(|error| self.reindexed(error))?;
        Ok(Self { weights: Some(weights.into()), precisions: Some(precisions), ..self })
    }

    pub fn with_x(self, x: Vec<f64>) -> Self {
        Self { x: x.into(), ..self }
    }

    pub fn with_y(self, y: Vec<f64>) -> Self {
        Self { y: y.into(), ..self }
    }

    /// The same points, with a weight of zero for those that are marked.
    pub fn without(self, marked: &[bool]) -> Self {
        let zeroed = |weights: Option<&[f64]>| -> Vec<f64> {
            (0..marked.len()).map(|at| if marked[at] { 0.0 } else { weights.map_or(1.0, |all| all[at]) }).collect()
        };
        let precisions = self.precisions.as_deref().map(|all| zeroed(Some(all)));
        Self { weights: Some(zeroed(self.weights.as_deref()).into()), precisions, ..self }
    }

    pub fn model_weights(&self) -> Option<&[f64]> {
        self.precisions.as_deref().or(self.weights.as_deref())
    }

    /// The points with the model's weights, if those are not the fit's.
    pub fn model_data(&self, period: Option<f64>) -> Result<Option<Discrete<'_>>> {
        self.precisions.as_ref().map(|_| self.model_data_with(&self.y, period)).transpose()
    }

    /// The points with the model's weights, and other y.
    pub fn model_data_with<'b>(&'b self, y: &'b [f64], period: Option<f64>) -> Result<Discrete<'b>> {
        discrete(&self.x, y, self.model_weights(), period)
    }

    /// The points, folded if there is a period.
    pub fn data(&self, period: Option<f64>) -> Result<Discrete<'_>> {
        self.data_with(&self.y, period)
    }

    /// The same, with other y.
    pub fn data_with<'b>(&'b self, y: &'b [f64], period: Option<f64>) -> Result<Discrete<'b>> {
        discrete(&self.x, y, self.weights.as_deref(), period)
    }

    /// The place among the kept points of the one that the caller gave at `index`.
    pub fn find(&self, index: usize) -> Option<usize> {
        self.kept.as_ref().map_or((index < self.given).then_some(index), |kept| kept.binary_search(&index).ok())
    }

    /// The caller's index of a kept point.
    pub fn given_index(&self, kept: usize) -> usize {
        self.kept.as_ref().map_or(kept, |all| all[kept])
    }

    /// The error, with the caller's indices in place of those of the kept points.
    pub fn reindexed(&self, mut error: Error) -> Error {
        let restore = |index: &mut usize| *index = self.given_index(*index);
        match &mut error {
            Error::NotFinite { input: "x" | "y" | "weights" | "errors", index, .. }
            | Error::BadStandardError { index, .. }
            | Error::NegativeWeight { index, .. }
            | Error::DataOutsideKnots { index, .. } => restore(index),
            Error::RepeatedX { index, earlier, .. } => [index, earlier].into_iter().for_each(restore),
            _ => {}
        }
        error
    }
}

fn discrete<'a>(x: &'a [f64], y: &'a [f64], weights: Option<&'a [f64]>, period: Option<f64>) -> Result<Discrete<'a>> {
    let data = weights.map_or_else(|| Discrete::new(x, y), |weights| Discrete::weighted(x, y, weights));
    period.into_iter().try_fold(data?, Discrete::with_period)
}
