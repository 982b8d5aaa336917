//! The paper's sliding windows.

use super::{Span, Window};
use crate::error::{Error, Result};
use crate::problem::Samples;

/// A window of `size` knots that keeps its `keep` middle ones, and steps by as many.
///
/// The first and last windows also supply their outer knots. If the steps miss the right end, one more window is
/// placed flush with it. With no more than `size` knots, the fit is the global one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sliding {
    size: usize,
    keep: usize,
}

impl Sliding {
    /// Three knots, keeping the middle one.
    pub const SFL3: Self = Self { size: 3, keep: 1 };
    /// Five knots, keeping the middle one.
    pub const SFL5: Self = Self { size: 5, keep: 1 };
    /// Seven knots, keeping the middle one.
    pub const SFL7: Self = Self { size: 7, keep: 1 };
    /// Five knots, keeping the middle three.
    pub const SFL5_3: Self = Self { size: 5, keep: 3 };
    /// Seven knots, keeping the middle three: the paper's choice, and the default.
    pub const SFL7_3: Self = Self { size: 7, keep: 3 };

    /// Windows of `size` knots, each of which keeps its middle `keep`.
    ///
    /// # Errors
    /// Unless `size ≥ 2`, `1 ≤ keep ≤ size`, and the two are both odd or both even, so that there is a middle.
    pub fn new(size: usize, keep: usize) -> Result<Self> {
        if size < 2 || !(1..=size).contains(&keep) || (size - keep) % 2 == 1 {
            let rule = "it needs 2 or more knots, and keeps from 1 to all of them, with as many left out on each side";
            return Err(Error::invalid("window", format!("{size} knots keeping {keep}: {rule}")));
        }
        Ok(Self { size, keep })
    }

    /// The knots in a window.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The knots that a window keeps.
    pub fn keep(&self) -> usize {
        self.keep
    }

    /// The span that keeps this knot of `knots`. No knot is kept twice.
    pub(crate) fn span_keeping(&self, knot: usize, knots: usize) -> Span {
        if knots <= self.size {
            return Span::new(0..knots);
        }
        let (margin, last_start) = ((self.size - self.keep) / 2, knots - self.size);
        let index = (knot.saturating_sub(margin) / self.keep).min(last_start.div_ceil(self.keep));
        let start = (index * self.keep).min(last_start);
        let first_kept = if index == 0 { 0 } else { margin + index * self.keep };
        let end_kept = if start == last_start { knots } else { start + margin + self.keep };
        Span::new(start..start + self.size).keeping(first_kept..end_kept)
    }

    /// The spans that keep the knots from `first` on.
    pub(crate) fn spans_from(self, first: usize, knots: usize) -> impl Iterator<Item = Span> {
        let keeping = move |knot: usize| (knot < knots).then(|| self.span_keeping(knot, knots));
        std::iter::successors(keeping(first), move |span| keeping(span.kept.end))
    }
}

impl Default for Sliding {
    fn default() -> Self {
        Self::SFL7_3
    }
}

impl Window for Sliding {
    fn spans(&self, knots: &[f64], _samples: &Samples<'_>) -> Result<Vec<Span>> {
        Ok(self.spans_from(0, knots.len()).collect())
    }

    fn longest_span(&self) -> Option<usize> {
        Some(self.size)
    }
}
