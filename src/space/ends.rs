//! The conditions at the two ends of an interpolant.

use crate::solver::interpolation::SlopePin;
use crate::solver::interpolation::lens::Extent;

/// What decides the slopes at a curve's two ends.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ends {
    /// The least bending, as for every other slope. That makes the curve straight at its ends.
    #[default]
    Natural,
    /// The data. A fit may take any end slopes, and interpolation estimates them from the nearest points.
    Open,
}

impl Ends {
    /// The range of an end knot's multiplier in L1 interpolation.
    pub(super) fn multiplier(self) -> Extent {
        if self == Self::Open { Extent::ANY_MULTIPLIER } else { Extent::point(0.0) }
    }

    /// Those of a member's slopes that its values leave free.
    pub(super) fn pins(self, slopes: &[f64]) -> Vec<SlopePin> {
        if self == Self::Open { [0, slopes.len() - 1].map(|knot| (knot, slopes[knot])).to_vec() } else { Vec::new() }
    }
}
