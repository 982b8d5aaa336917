//! One pass over the samples, in vector lanes and in parallel.

use std::ops::Range;

use super::cell::{Cell, Prices};
use super::program::CELLS_PER_TASK;
use super::visitors::{Tally, Visitor};
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::parallel;
use crate::solver::{Pinball, Problem};

/// What one interval adds to the matrix, to its border for the largest residual, and to each vector.
#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    pub block: [[f64; 4]; 4],
    pub border: [f64; 4],
    pub corner: f64,
    pub vectors: [[f64; 4]; 2],
    pub on_largest: [f64; 2],
}

/// A run of intervals, with their cells.
struct Task {
    intervals: Range<usize>,
    cells: Vec<Cell>,
    shares: Vec<Share>,
}

/// Each sample is one row under a pinball loss. Without one it is two: `±spline + largest ≥ ±target`.
pub(super) struct SampleRows<'a> {
    problem: &'a Problem<'a>,
    pinball: Option<Pinball>,
    tasks: Vec<Task>,
}

/// The point and the steps that a pass multiplies each row with. Their last place holds the largest residual.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a, const J: usize> {
    pub point: &'a [f64],
    pub steps: [&'a [f64]; J],
}

impl<'a> SampleRows<'a> {
    pub fn new(problem: &'a Problem<'a>, pinball: Option<Pinball>) -> Self {
        let (mut tasks, mut start, mut cells) = (Vec::new(), 0, 0);
        for end in 1..=problem.intervals() {
            cells += problem.samples_in(end - 1).len().div_ceil(LANES) * if pinball.is_some() { 1 } else { 2 };
            if cells >= CELLS_PER_TASK || end == problem.intervals() {
                tasks.push(Task {
                    intervals: start..end,
                    cells: vec![Cell::default(); cells],
                    shares: vec![Share::default(); end - start],
                });
                (start, cells) = (end, 0);
            }
        }
        Self { problem, pinball, tasks }
    }

    /// The multiplier of each sample.
    pub fn write_multipliers(&self, all: &mut Vec<f64>) {
        all.clear();
        for task in &self.tasks {
            let mut cells = task.cells.chunks_exact(if self.pinball.is_some() { 1 } else { 2 });
            for count in task.intervals.clone().map(|interval| self.problem.samples_in(interval).len()) {
                for (start, cells) in (0..count).step_by(LANES).zip(&mut cells) {
                    let net = cells.get(1).map_or(cells[0].multiplier, |lower| cells[0].multiplier - lower.multiplier);
                    net.unpad_into((count - start).min(LANES), all);
                }
            }
        }
    }

    /// What each interval added in the last pass.
    pub fn shares(&self) -> impl Iterator<Item = &Share> {
        self.tasks.iter().flat_map(|task| &task.shares)
    }

    pub fn pass<V: Visitor<J, K>, const J: usize, const K: usize>(&mut self, visitor: &V, inputs: Inputs<J>) -> Tally {
        let (problem, pinball) = (self.problem, self.pinball);
        let run = |task| pulp::Arch::new().dispatch(Run::<V, J, K> { problem, pinball, task, visitor, inputs });
        match &mut self.tasks[..] {
            [only] => run(only),
            tasks => parallel::map(tasks, run).into_iter().fold(Tally::default(), Tally::with),
        }
    }
}

struct Run<'a, V, const J: usize, const K: usize> {
    problem: &'a Problem<'a>,
    pinball: Option<Pinball>,
    task: &'a mut Task,
    visitor: &'a V,
    inputs: Inputs<'a, J>,
}

impl<V: Visitor<J, K>, const J: usize, const K: usize> pulp::WithSimd for Run<'_, V, J, K> {
    type Output = Tally;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Tally {
        match self.pinball {
            Some(pinball) => self.run::<false>(pinball),
            None => self.run::<true>(Pinball::L1),
        }
    }
}

impl<V: Visitor<J, K>, const J: usize, const K: usize> Run<'_, V, J, K> {
    #[inline(always)]
    fn run<const LARGEST: bool>(self, pinball: Pinball) -> Tally {
        let Self { problem, task, visitor, inputs: Inputs { point, steps }, .. } = self;
        let total = if LARGEST { 2.0 * problem.count() as f64 } else { problem.total_weight };
        let (unit, inverse_scale, largest) = (problem.intervals() as f64 / total, 1.0 / problem.scale, point.len() - 1);
        let (mut tally, mut cells) = (Tally::default(), task.cells.chunks_exact_mut(1 + usize::from(LARGEST)));
        for (interval, share) in task.intervals.clone().zip(&mut task.shares) {
            let (h, here, samples) =
                (problem.width(interval), problem.piece(interval, point), problem.samples_in(interval));
            let pieces = steps.map(|step| problem.piece(interval, step));
            let (mut block, mut border, mut corner) = ([[Lanes::ZERO; 4]; 4], [Lanes::ZERO; 4], Lanes::ZERO);
            let (mut vectors, mut on_largest) = ([[Lanes::ZERO; 4]; K], [Lanes::ZERO; K]);
            for (start, cells) in samples.clone().step_by(LANES).zip(&mut cells) {
                let s = Lanes::load(&problem.positions[start..samples.end]);
                let residual = Lanes::load(&problem.targets[start..samples.end]) * inverse_scale - s.under(&here);
                let mut weight = Lanes::shares((samples.end - start).min(LANES)) * unit;
                let mut moves = [Lanes::ZERO; J];
                for j in 0..J {
                    moves[j] = s.under(&pieces[j]);
                }
                let (mut stiffness, mut lean, mut factors) = (Lanes::ZERO, Lanes::ZERO, [Lanes::ZERO; K]);
                if LARGEST {
                    let prices =
                        Prices { above: Lanes::INFINITY, below: Lanes::ZERO, weight, regularisation: Lanes::ZERO };
                    for (cell, sign) in cells.iter_mut().zip([1.0, -1.0]) {
                        let mut signed = moves;
                        for j in 0..J {
                            signed[j] = moves[j] * sign + steps[j][largest];
                        }
                        let (part, terms) =
                            visitor.visit(&mut tally, cell, prices, residual * sign - point[largest], signed);
                        (stiffness, lean, corner) = (stiffness + part, lean + part * sign, corner + part);
                        for k in 0..K {
                            (factors[k], on_largest[k]) = (factors[k] + terms[k] * sign, on_largest[k] + terms[k]);
                        }
                    }
                } else {
                    if let Some(weights) = &problem.weights {
                        weight = weight * Lanes::load(&weights[start..samples.end]);
                    }
                    let prices = Prices {
                        above: weight * pinball.above,
                        below: weight * pinball.below,
                        weight,
                        regularisation: Lanes::ZERO,
                    };
                    (stiffness, factors) = visitor.visit(&mut tally, &mut cells[0], prices, residual, moves);
                }
                let rest = Lanes::ONE - s;
                let (rise, arch) = (s * s * (rest * 2.0 + 1.0), s * rest * h);
                let basis = [Lanes::ONE - rise, arch * rest, rise, -arch * s];
                for i in 0..4 {
                    for k in 0..K {
                        vectors[k][i] += factors[k] * basis[i];
                    }
                    if V::BUILDS_MATRIX {
                        if LARGEST {
                            border[i] += lean * basis[i];
                        }
                        for j in i..4 {
                            block[i][j] += stiffness * basis[i] * basis[j];
                        }
                    }
                }
            }
            for k in 0..K {
                (share.vectors[k], share.on_largest[k]) = (vectors[k].map(Lanes::sum), on_largest[k].sum());
            }
            if V::BUILDS_MATRIX {
                share.block = block.map(|row| row.map(Lanes::sum));
                (share.border, share.corner) = (border.map(Lanes::sum), corner.sum());
            }
        }
        tally
    }
}
