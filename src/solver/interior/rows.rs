//! All the rows of a program with their cells, and one pass over them.

use super::cell::{Cell, Prices};
use super::program::{Cost, Extra, Program};
use super::samples::{Inputs, SampleRows};
use super::visitors::{Tally, Visitor};
use crate::numeric::lanes::{LANES, Lanes};
use crate::solver::banded::Band;

/// An equality is relaxed by at least this per unit of its multiplier, so that dependent equalities can be factored.
const MIN_REGULARISATION: f64 = 1e-9;
/// An equality is relaxed by at most this per unit of its multiplier, even while the barrier parameter is large.
const MAX_REGULARISATION: f64 = 1e-7;

pub(super) struct Rows<'a> {
    extras: &'a [Extra],
    /// One for each four extras.
    cells: Vec<(Cell, Prices)>,
    samples: Option<SampleRows<'a>>,
    is_shared_out: bool,
}

impl<'a> Rows<'a> {
    pub fn of(program: &'a Program<'a>) -> Self {
        let prices = |extras: &[Extra]| {
            let share = |of: fn(&Extra) -> f64| {
                Lanes::padded(extras.len(), |index| of(&extras[index])) * Lanes::shares(extras.len())
            };
            Prices {
                above: share(|extra| extra.above),
                below: share(|extra| extra.below),
                weight: share(|extra| extra.weight),
                regularisation: Lanes::ZERO,
            }
        };
        let samples = match program.cost {
            Cost::Pinball(problem, pinball) => Some(SampleRows::new(problem, Some(pinball))),
            Cost::Largest(problem) => Some(SampleRows::new(problem, None)),
            Cost::Quadratic { .. } => None,
        };
        Self {
            extras: &program.extras,
            cells: program.extras.chunks(LANES).map(|four| (Cell::default(), prices(four))).collect(),
            samples,
            is_shared_out: program.is_shared_out(),
        }
    }

    /// An equality has no barrier, and is regularised instead. Its weight in the normal matrix must stay above those of
    /// the active rows around it, which are about `1 / μ`. If it were far above them, its rounding error would swamp
    /// the matrix's small eigenvalues.
    pub fn stiffen_equalities(&mut self, mu: f64) {
        let regularisation = Lanes::all((0.1 * mu).clamp(MIN_REGULARISATION, MAX_REGULARISATION));
        for (_, prices) in &mut self.cells {
            prices.regularisation =
                Lanes::INFINITY.if_above(-(-prices.above).max(-prices.below), Lanes::ZERO, regularisation);
        }
    }

    pub fn write_extra_multipliers(&self, all: &mut Vec<f64>) {
        all.clear();
        for (extras, (cell, _)) in self.extras.chunks(LANES).zip(&self.cells) {
            cell.multiplier.unpad_into(extras.len(), all);
        }
    }

    pub fn write_sample_multipliers(&self, all: &mut Vec<f64>) {
        self.samples.iter().for_each(|samples| samples.write_multipliers(all));
    }

    /// Visits every row, and sums its factors into `vectors`. If the visitor builds the matrix, it is added to the one
    /// given; the border beside that belongs to the largest residual, and is empty without one.
    pub fn pass<V: Visitor<J, K>, const J: usize, const K: usize>(
        &mut self,
        visitor: &V,
        inputs: Inputs<J>,
        mut vectors: [&mut [f64]; K],
        mut matrix: Option<(&mut Band, &mut [f64])>,
    ) -> Tally {
        vectors.iter_mut().for_each(|vector| vector.fill(0.0));
        let mut tally = Tally::default();
        let mut on_extras = || {
            for (extras, (cell, prices)) in self.extras.chunks(LANES).zip(&mut self.cells) {
                let residual =
                    Lanes::padded(extras.len(), |index| extras[index].target - extras[index].dot(inputs.point));
                let mut moves = [Lanes::ZERO; J];
                for j in 0..J {
                    moves[j] = Lanes::padded(extras.len(), |index| extras[index].dot(inputs.steps[j]));
                }
                let (stiffness, factors) = visitor.visit(&mut tally, cell, *prices, residual, moves);
                for lane in 0..LANES {
                    let extra = &extras[lane.min(extras.len() - 1)];
                    vectors.iter_mut().zip(factors).for_each(|(vector, factor)| extra.add_to(vector, factor.0[lane]));
                    if let Some((matrix, border)) = &mut matrix {
                        matrix.add_outer(extra.first, &extra.weights, stiffness.0[lane]);
                        if extra.on_largest != 0.0 {
                            extra.add_to(border, stiffness.0[lane]);
                        }
                    }
                }
            }
        };
        let Some(samples) = &mut self.samples else {
            on_extras();
            return tally;
        };
        let mut on_samples = || samples.pass(visitor, inputs);
        let ((), of_samples) =
            if self.is_shared_out { rayon::join(on_extras, on_samples) } else { (on_extras(), on_samples()) };
        tally = tally.with(of_samples);
        for (interval, share) in samples.shares().enumerate().take_while(|_| K > 0) {
            let add = |vector: &mut [f64], part: [f64; 4], on_largest: f64| {
                vector[2 * interval..].iter_mut().zip(part).for_each(|(entry, part)| *entry += part);
                vector[vector.len() - 1] += on_largest;
            };
            (0..K).for_each(|k| add(vectors[k], share.vectors[k], share.on_largest[k]));
            if let Some((matrix, border)) = &mut matrix {
                matrix.add_block(2 * interval, &share.block);
                if !border.is_empty() {
                    add(border, share.border, share.corner);
                }
            }
        }
        tally
    }
}
