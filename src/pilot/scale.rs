//! The scales on which the pilot models x and y, and the way back to the data's units.

use std::borrow::Cow;

use super::law::Law;
use crate::error::{Error, Result};
use crate::interpolator::LogAxes;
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

impl Scale {
    pub(crate) fn log_axes(self) -> LogAxes {
        LogAxes { x: matches!(self, Self::LogX | Self::LogLog), y: matches!(self, Self::Log | Self::LogLog) }
    }
}

/// From the data's units to the model's, and back.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Transform {
    log_x: Option<LogX>,
    /// If the model is of `log(y + offset)`: that offset.
    pub(super) y_offset: Option<f64>,
    /// If this is not continuous, the model is of the link of the mean. For counts that is a log, with an offset of
    /// zero.
    pub(crate) law: Law,
    /// Counts that are all multiples of one number are counts of that. This is the number.
    count_step: Option<f64>,
    /// The greatest such log that is undone. A curve that swings in a gap would otherwise grow without limit.
    ceiling: f64,
}

/// `sign·log(sign·x + offset)`, which rises with x on either side of zero.
#[derive(Debug, Clone, Copy, PartialEq)]
struct LogX {
    sign: f64,
    offset: f64,
}

impl Transform {
    pub(super) fn new(y_offset: Option<f64>, data: &Samples) -> Self {
        let ceiling = y_offset.map_or(0.0, |offset| (data.y_range().1 + offset).ln() + HEADROOM);
        Self { log_x: None, count_step: None, y_offset, law: Law::Continuous, ceiling }
    }

    /// The same x, and the link of this law. Fails on a y that the law does not allow.
    pub(super) fn with_law(self, law: Law, data: &Samples) -> Result<Self> {
        law.check(data)?;
        Ok(if law == Law::Continuous { self } else { Self { log_x: self.log_x, ..Self::of_law(law, data) } })
    }

    pub(super) fn of_law(law: Law, data: &Samples) -> Self {
        Self { law, ..Self::new((law == Law::Counts).then_some(0.0), data) }
    }

    /// The log of these sorted x, if they lie on one side of zero. A zero, such as the control of a range of doses, is put
    /// about one step of that log before its neighbour.
    pub(super) fn with_log_x(self, x: &[f64]) -> Option<Self> {
        let sign = if x[0] >= 0.0 { 1.0 } else { (x[x.len() - 1] <= 0.0).then_some(-1.0)? };
        let sizes = || (0..x.len()).map(|rank| x[if sign > 0.0 { rank } else { x.len() - 1 - rank }].abs());
        let least = sizes().find(|&size| size > 0.0)?;
        let step = sizes().find(|&size| size > least)? / least;
        let offset = if sizes().next() == Some(0.0) { least / step.clamp(2.0, 10.0) } else { 0.0 };
        Some(Self { log_x: Some(LogX { sign, offset }), ..self })
    }

    pub(super) fn with_count_step(self, step: f64) -> Self {
        Self { count_step: (self.law == Law::Counts && step > 1.0).then_some(step), ..self }
    }

    /// The points with the weights that the model gives them.
    pub(super) fn weighted(self, data: Samples<'_>) -> Samples<'_> {
        if self.count_step.is_none() {
            return data;
        }
        let weights = (0..data.len()).map(|point| self.model_weight(data.weight(point))).collect();
        Samples::trusted(data.x().to_vec().into(), data.y().to_vec().into(), Some(Cow::Owned(weights)))
    }

    /// The weight that the model gives to a point of this weight.
    pub(super) fn model_weight(self, weight: f64) -> f64 {
        weight / self.count_step.unwrap_or(1.0)
    }

    pub(super) fn is_log_x(self) -> bool {
        self.log_x.is_some()
    }

    /// Whether the model's y is the data's own.
    pub(super) fn is_linear_y(self) -> bool {
        self.y_offset.is_none() && self.law == Law::Continuous
    }

    /// Fails if it takes the log of a number that is not positive.
    pub(super) fn given(scale: Scale, data: &Samples) -> Result<Self> {
        let (axes, x) = (scale.log_axes(), data.x());
        axes.check(x, data.y())?;
        if axes.x && x[0].ln() == x[x.len() - 1].ln() {
            return Err(Error::invalid("scale", "the logs of all x are equal, to rounding"));
        }
        Ok(Self { log_x: axes.x.then_some(LogX { sign: 1.0, offset: 0.0 }), ..Self::new(axes.y.then_some(0.0), data) })
    }

    pub fn scale(self) -> Scale {
        match (self.is_log_x(), self.y_offset.is_some() && self.law == Law::Continuous) {
            (false, false) => Scale::Linear,
            (false, true) => Scale::Log,
            (true, false) => Scale::LogX,
            (true, true) => Scale::LogLog,
        }
    }

    /// What the smoother takes. Counts and binary data keep their y.
    pub(super) fn apply<'a>(self, data: &'a Samples) -> Samples<'a> {
        let x =
            if self.is_log_x() { data.x().iter().map(|&x| self.model_x(x)).collect() } else { Cow::Borrowed(data.x()) };
        let y = if self.y_offset.is_some() && self.law == Law::Continuous {
            data.y().iter().map(|&y| self.model_y(y)).collect()
        } else {
            Cow::Borrowed(data.y())
        };
        Samples::trusted(x, y, data.weights().map(Cow::Borrowed))
    }

    pub(super) fn model_x(self, x: f64) -> f64 {
        self.log_x.map_or(x, |LogX { sign, offset }| sign * (sign * x + offset).max(f64::MIN_POSITIVE).ln())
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

    /// What a small change in the model's x is in the data's units, where the model has this value.
    pub(super) fn x_unit_at(self, modelled: f64) -> f64 {
        self.log_x.map_or(1.0, |log| (log.sign * modelled).exp())
    }

    /// The x that is this in the model. One of the sorted `data` comes back without rounding.
    pub(super) fn data_x(self, modelled: f64, data: &[f64]) -> f64 {
        let Some(LogX { sign, offset }) = self.log_x else { return modelled };
        let next = data.get(data.partition_point(|&x| self.model_x(x) < modelled));
        next.copied()
            .filter(|&next| self.model_x(next) == modelled)
            .unwrap_or(sign * ((sign * modelled).exp() - offset))
    }
}
