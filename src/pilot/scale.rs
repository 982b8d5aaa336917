//! The scales on which the pilot models x and y, and the way back to the data's units.

use std::borrow::Cow;

use super::Law;
use crate::error::Fragment::X;
use crate::error::{Error, Result, phrase, short};
use crate::problem::Samples;

/// On log y, no result is more than ten times the greatest y.
const HEADROOM: f64 = std::f64::consts::LN_10;

/// The axes on which the pilot models the data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// x and y as they are.
    Linear,
    /// The log of y: for noise or a season that grows with the level.
    Log,
    /// The log of x: for x that is spread over decades.
    LogX,
    /// Both logs: for a power law.
    LogLog,
}

/// From the data's units to the model's, and back.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Transform {
    pub(super) is_log_x: bool,
    /// If the model is of `log(y + offset)`: that offset.
    pub(super) y_offset: Option<f64>,
    /// If this is not continuous, the model is of the link of the mean. For counts that is a log, with an offset of
    /// zero.
    pub(crate) law: Law,
    /// The greatest such log that is undone. A curve that swings in a gap would otherwise grow without limit.
    ceiling: f64,
}

impl Transform {
    pub(super) fn new(is_log_x: bool, y_offset: Option<f64>, data: &Samples) -> Self {
        let ceiling = y_offset.map_or(0.0, |offset| (data.y_range().1 + offset).ln() + HEADROOM);
        Self { is_log_x, y_offset, law: Law::Continuous, ceiling }
    }

    /// The same x, and the link of this law. Fails on a y that the law does not allow.
    pub(super) fn with_law(self, law: Law, data: &Samples) -> Result<Self> {
        law.check(data)?;
        let own = || Self { law, ..Self::new(self.is_log_x, (law == Law::Counts).then_some(0.0), data) };
        Ok(if law == Law::Continuous { self } else { own() })
    }

    pub(super) fn with_log_x(self) -> Self {
        Self { is_log_x: true, ..self }
    }

    /// Whether the model's y is the data's own.
    pub(super) fn is_linear_y(self) -> bool {
        self.y_offset.is_none() && self.law == Law::Continuous
    }

    /// Fails if it takes the log of a number that is not positive.
    pub(super) fn given(scale: Scale, data: &Samples) -> Result<Self> {
        let (is_log_x, is_log_y) =
            (matches!(scale, Scale::LogX | Scale::LogLog), matches!(scale, Scale::Log | Scale::LogLog));
        let (x, y) = (data.x(), data.y());
        let reason = match y.iter().position(|&y| y <= 0.0).filter(|_| is_log_y) {
            Some(at) => {
                phrase![format!("log y needs every y to be positive, but y = {} at x = ", short(&y[at])), X(x[at])]
            }
            None if is_log_x && x[0] <= 0.0 => {
                phrase![format!("log x needs every x to be positive, but one is {}", short(&x[0]))]
            }
            None if is_log_x && x[0].ln() == x[x.len() - 1].ln() => {
                phrase!["the logs of all x are equal, to rounding"]
            }
            None => return Ok(Self::new(is_log_x, is_log_y.then_some(0.0), data)),
        };
        Err(Error::phrased("scale", reason))
    }

    pub fn scale(self) -> Scale {
        match (self.is_log_x, self.y_offset.is_some() && self.law == Law::Continuous) {
            (false, false) => Scale::Linear,
            (false, true) => Scale::Log,
            (true, false) => Scale::LogX,
            (true, true) => Scale::LogLog,
        }
    }

    /// What the smoother takes. Counts and binary data keep their y.
    pub(super) fn apply<'a>(self, data: &'a Samples) -> Samples<'a> {
        let x =
            if self.is_log_x { data.x().iter().map(|&x| self.model_x(x)).collect() } else { Cow::Borrowed(data.x()) };
        let y = if self.y_offset.is_some() && self.law == Law::Continuous {
            data.y().iter().map(|&y| self.model_y(y)).collect()
        } else {
            Cow::Borrowed(data.y())
        };
        Samples::trusted(x, y, data.weights().map(Cow::Borrowed))
    }

    pub(super) fn model_x(self, x: f64) -> f64 {
        if self.is_log_x { x.max(f64::MIN_POSITIVE).ln() } else { x }
    }

    pub(super) fn model_y(self, y: f64) -> f64 {
        self.y_offset.map_or_else(|| self.law.link(y), |offset| (y + offset).ln())
    }

    pub(super) fn data_y(self, modelled: f64) -> f64 {
        self.y_offset.map_or_else(|| self.law.mean(modelled), |offset| self.unit_at(modelled) - offset)
    }

    /// What a small change in the model's y is in the data's units, where the model has this value.
    pub(super) fn unit_at(self, modelled: f64) -> f64 {
        match self.law {
            Law::Binary => self.law.mean(modelled) * self.law.mean(-modelled),
            _ => self.y_offset.map_or(1.0, |_| modelled.min(self.ceiling).exp()),
        }
    }

    /// What this change in the model's y is in the data's units, where the model has this value.
    pub(super) fn data_change(self, modelled: f64, change: f64) -> f64 {
        if self.law == Law::Binary {
            return self.law.mean(modelled + change) - self.law.mean(modelled);
        }
        self.y_offset
            .map_or(change, |_| self.unit_at(modelled) * change.min(self.ceiling - modelled.min(self.ceiling)).exp_m1())
    }

    /// The x that is this in the model. One of the sorted `data` comes back without rounding.
    pub(super) fn data_x(self, modelled: f64, data: &[f64]) -> f64 {
        if !self.is_log_x {
            return modelled;
        }
        let next = data[data[..data.len() - 1].partition_point(|&x| self.model_x(x) < modelled)];
        if self.model_x(next) == modelled { next } else { modelled.exp() }
    }
}
