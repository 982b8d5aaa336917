//! The rows of observed terms. Unlike a sample's, such a row has no formula, so its factors are stored.

use super::rows::{BLOCK, Origin, Row};
use super::signs::{GROUP, Signs};
use crate::solver::Pinball;

/// Up to [`BLOCK`] terms that start at one knot, column by column.
pub(super) struct TermBlock {
    /// The unknown of the first column.
    pub first: usize,
    pub len: usize,
    factors: [[f64; BLOCK]; 6],
    targets: [f64; BLOCK],
    true_targets: [f64; BLOCK],
    weights: [f64; BLOCK],
}

impl TermBlock {
    pub fn empty(first: usize) -> Self {
        let zeros = [0.0; BLOCK];
        Self { first, len: 0, factors: [zeros; 6], targets: zeros, true_targets: zeros, weights: zeros }
    }

    pub fn push(&mut self, row: &Row, weight: f64) {
        let lane = self.len;
        self.factors.iter_mut().zip(row.weights).for_each(|(column, factor)| column[lane] = factor);
        (self.targets[lane], self.true_targets[lane], self.weights[lane]) = (row.target, row.true_target, weight);
        self.len += 1;
    }

    /// The row with this index among all the table's samples and terms.
    #[inline(always)]
    pub fn row(&self, index: usize, pinball: Pinball) -> Row {
        let lane = index % BLOCK;
        Row {
            first: self.first,
            weights: std::array::from_fn(|column| self.factors[column][lane]),
            target: self.targets[lane],
            true_target: self.true_targets[lane],
            above: self.weights[lane] * pinball.above,
            below: self.weights[lane] * pinball.below,
            origin: Origin::Sample(index as u32),
        }
    }

    /// As [`Signs::negative`], at this point.
    #[inline(always)]
    pub fn negative<const N: usize>(&self, signs: impl Signs, point: &[f64; N]) -> u64 {
        let (own, mut bits) = (&point[self.first..self.first + 6], 0);
        for group in (0..self.len.div_ceil(GROUP).min(BLOCK / GROUP)).rev() {
            let mut residuals = self.targets.as_chunks::<GROUP>().0[group];
            for (column, coefficient) in self.factors.iter().zip(own) {
                for (residual, factor) in residuals.iter_mut().zip(&column.as_chunks::<GROUP>().0[group]) {
                    *residual -= factor * coefficient;
                }
            }
            bits = bits << GROUP | signs.negative_among(&residuals);
        }
        bits
    }
}
