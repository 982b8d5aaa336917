//! A norm as the measure of a curve's bending, `∫loss(s'')`.

use super::{Norm, is_sum};
use crate::error::{Error, Result};
use crate::solver::interpolation::{ConvexInterpolation, SlopePin, end_moments, natural_slopes};
use crate::solver::newton::{Tangent, convexity};
use crate::solver::{Constraint, ConvexLoss};

/// The loss is tested for convexity over this many powers of ten on each side of the largest `s''`.
const PROBED_DECADES: i32 = 4;
const PROBES_PER_DECADE: i32 = 3;

/// Which method minimises the integral.
#[derive(Clone, Copy)]
pub(crate) enum Bending<'a> {
    /// `∫|s''|`, by its dual.
    Absolute,
    /// `∫s''²`, which gives the natural cubic spline.
    Squared,
    /// Any other, by Newton's method.
    Convex(ConvexBending<'a>),
}

impl<'a> Bending<'a> {
    /// A norm's degree and its loss at ±1 show whether it is `|r|` or `r²`, whatever its type.
    pub fn of(norm: &'a dyn Norm) -> Result<Self> {
        if !is_sum(norm) {
            return Err(Error::invalid("norm", "bending is an integral, so its norm must sum the losses"));
        }
        Ok(match norm.degree().filter(|_| norm.loss(1.0) == 1.0 && norm.loss(-1.0) == 1.0) {
            Some(1.0) => Self::Absolute,
            Some(2.0) => Self::Squared,
            _ => Self::Convex(ConvexBending { norm, unit: 1.0 }),
        })
    }
}

/// The loss of `s''` in some unit.
#[derive(Clone, Copy)]
pub(crate) struct ConvexBending<'a> {
    norm: &'a dyn Norm,
    unit: f64,
}

impl ConvexLoss for ConvexBending<'_> {
    fn value_at(&self, moment: f64) -> f64 {
        self.norm.loss(moment / self.unit)
    }

    fn slope_at(&self, moment: f64) -> f64 {
        self.norm.derivative(moment / self.unit) / self.unit
    }
}

fn largest_moment(x: &[f64], chords: &[f64], slopes: &[f64]) -> Option<f64> {
    let sizes = (0..chords.len()).map(|interval| end_moments(x, chords, slopes, interval));
    Some(sizes.fold(0.0, |size: f64, (left, right)| size.max(left.abs()).max(right.abs())))
        .filter(|size| size.is_normal())
}

impl ConvexBending<'_> {
    /// Fails unless the loss is convex and agrees with its derivative, at the sizes of `s''` that these points have.
    pub fn check(&self, x: &[f64], chords: &[f64]) -> Result<()> {
        let slopes = natural_slopes(x, chords, &[]);
        let (size, norm) = (largest_moment(x, chords, &slopes).filter(|_| self.norm.degree().is_none()), self.norm);
        let probes = convexity::geometric(size.unwrap_or(1.0), PROBED_DECADES, PROBES_PER_DECADE).collect();
        let tangent = |at: f64| Tangent::of(&norm, at);
        convexity::tangents(tangent, probes, 0.0).map(drop).map_err(|reason| Error::invalid("norm of bending", reason))
    }

    /// The slopes with the least integral. They are not finite if the loss overflows. The search always starts from the
    /// natural spline, so the same points give the same slopes even if others tie.
    pub fn slopes(&self, x: &[f64], chords: &[f64], pins: &[SlopePin]) -> Vec<f64> {
        let start = natural_slopes(x, chords, pins);
        ConvexInterpolation { loss: &self.rescaled(x, chords, &start), x, chords }.slopes(start, pins)
    }

    pub fn integral(&self, x: &[f64], chords: &[f64], slopes: &[f64]) -> f64 {
        ConvexInterpolation { loss: self, x, chords }.integral(slopes)
    }

    /// As [`ConvexInterpolation::tangent_rows`].
    pub fn tangent_rows(&self, x: &[f64], chords: &[f64], slopes: &[f64]) -> Vec<Constraint> {
        ConvexInterpolation { loss: &self.rescaled(x, chords, slopes), x, chords }.tangent_rows(slopes)
    }

    /// A norm of some degree has the same optimum in any unit. The largest `s''` keeps a high power from overflowing.
    fn rescaled(&self, x: &[f64], chords: &[f64], slopes: &[f64]) -> Self {
        Self { unit: self.norm.degree().and_then(|_| largest_moment(x, chords, slopes)).unwrap_or(1.0), ..*self }
    }
}
