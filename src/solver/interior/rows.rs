//! All the rows of a program with their cells, and one pass over them.

use super::cell::{Cell, Prices};
use super::lanes::{LANES, Lanes};
use super::program::{Cost, Extra, Program};
use super::samples::{Inputs, SampleRows};
use super::visitors::{Tally, Visitor};
use crate::solver::band::Band;

pub(super) struct Rows<'a> {
    extras: &'a [Extra],
    /// One for each four extras.
    cells: Vec<(Cell, Prices)>,
    samples: Option<SampleRows<'a>>,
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
                give: Lanes::ZERO,
            }
        };
        let samples = match program.cost {
            Cost::Tilted(problem, tilt) => Some(SampleRows::new(problem, Some(tilt))),
            Cost::Largest(problem) => Some(SampleRows::new(problem, None)),
            Cost::Quadratic { .. } => None,
        };
        Self {
            extras: &program.extras,
            cells: program.extras.chunks(LANES).map(|four| (Cell::default(), prices(four))).collect(),
            samples,
        }
    }

    /// An equality must stay stiffer than the active rows around it, whose stiffness is about `1 / level`. Much
    /// stiffer, and its rounding error swamps the soft directions.
    pub fn stiffen_equalities(&mut self, level: f64) {
        let give = Lanes::all((0.1 * level).clamp(1e-9, 1e-7));
        for (_, prices) in &mut self.cells {
            prices.give = Lanes::INFINITY.if_above(-(-prices.above).max(-prices.below), Lanes::ZERO, give);
        }
    }

    /// Each constraint, with its multiplier or a part of it.
    pub fn multipliers(&self) -> impl Iterator<Item = (&Extra, f64)> {
        let fours = self.extras.chunks(LANES).zip(&self.cells);
        let lanes = fours.flat_map(|(extras, (cell, _))| {
            (0..LANES).map(|lane| (&extras[lane.min(extras.len() - 1)], cell.multiplier.0[lane]))
        });
        lanes.filter(|(extra, _)| extra.is_constraint())
    }

    /// Visits every row, and sums its factors into `vectors`. If the visitor builds the matrix, it is added to the one
    /// given; the border beside that belongs to the largest residual, and is empty without one.
    pub fn pass<V: Visitor<J, K>, const J: usize, const K: usize>(
        &mut self,
        visitor: &V,
        inputs: Inputs<J>,
        mut vectors: [&mut [f64]; K],
        mut matrix: Option<(&mut Band, &mut [f64])>,
    ) -> ([f64; 4], [f64; 2]) {
        vectors.iter_mut().for_each(|vector| vector.fill(0.0));
        let mut tally = Tally::default();
        for (extras, (cell, prices)) in self.extras.chunks(LANES).zip(&mut self.cells) {
            let residual = Lanes::padded(extras.len(), |index| extras[index].target - extras[index].dot(inputs.point));
            let moves = inputs.steps.map(|step| Lanes::padded(extras.len(), |index| extras[index].dot(step)));
            let (stiffness, factors) = visitor.visit(&mut tally, cell, *prices, residual, moves);
            for lane in 0..LANES {
                let extra = &extras[lane.min(extras.len() - 1)];
                vectors.iter_mut().zip(factors).for_each(|(vector, factor)| extra.add_to(vector, factor.0[lane]));
                matrix
                    .iter_mut()
                    .for_each(|(matrix, _)| matrix.add_outer(extra.first, &extra.weights, stiffness.0[lane]));
            }
        }
        let Some(samples) = &mut self.samples else { return tally.totals() };
        tally = tally.with(samples.pass(visitor, inputs));
        for (interval, share) in samples.shares().enumerate().take_while(|_| K > 0) {
            let add = |vector: &mut [f64], part: [f64; 4], on_level: f64| {
                vector[2 * interval..].iter_mut().zip(part).for_each(|(entry, part)| *entry += part);
                vector[vector.len() - 1] += on_level;
            };
            (0..K).for_each(|k| add(vectors[k], share.vectors[k], share.on_level[k]));
            if let Some((matrix, border)) = &mut matrix {
                matrix.add_block(2 * interval, &share.block);
                if !border.is_empty() {
                    add(border, share.border, share.corner);
                }
            }
        }
        tally.totals()
    }
}
