//! The rows of the linear program, scaled and laid out for vector scans.

use super::scatter;
use super::terms::TermBlock;
use crate::numeric::cubic::{Cubic, hermite_weights};
use crate::solver::{Constraint, Pinball, Problem};

/// The samples whose signs share one word.
pub(super) const BLOCK: usize = 64;
/// Targets are perturbed by about this much, so that no two rows tie. Results and bounds use the true targets.
const PERTURBATION: f64 = 2e-11;
/// The weight of a knot's value in the length of an edge, even where no sample depends on it.
const MIN_VALUE_METRIC: f64 = 1e-3;
/// The weight of a knot's slope, times its reach, in the length of an edge, even where no sample depends on it.
const MIN_SLOPE_METRIC: f64 = 3e-5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// A placeholder, or a constraint that is no longer in force.
    Nowhere,
    /// A sample, or after those a term.
    Sample(u32),
    Tie(u32),
    Side(u32),
}

/// A residual `target − weights·point`, which costs `above` per unit when positive and `below` when negative.
/// Its multiplier lies in `[−below, above]`.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub first: usize,
    pub weights: [f64; 6],
    pub target: f64,
    pub true_target: f64,
    pub above: f64,
    pub below: f64,
    pub origin: Origin,
}

impl Row {
    pub const ABSENT: Self = Self {
        first: 0,
        weights: [0.0; 6],
        target: 0.0,
        true_target: 0.0,
        above: 0.0,
        below: 0.0,
        origin: Origin::Nowhere,
    };

    /// A row without cost, moved left where its six weights would pass `N`.
    #[inline(always)]
    pub fn on<const N: usize>(first: usize, weights: [f64; 6]) -> Self {
        let [a, b, c, d, ..] = weights;
        match (first + 6).saturating_sub(N) {
            0 => Self { first, weights, ..Self::ABSENT },
            2 => Self { first: N - 6, weights: [0.0, 0.0, a, b, c, d], ..Self::ABSENT },
            _ => Self { first: N - 6, weights: [0.0, 0.0, 0.0, 0.0, a, b], ..Self::ABSENT },
        }
    }

    #[inline(always)]
    pub fn dot<const N: usize>(&self, vector: &[f64; N]) -> f64 {
        let (a, b) = (&self.weights, &vector[self.first..self.first + 6]);
        (a[0] * b[0] + a[2] * b[2] + a[4] * b[4]) + (a[1] * b[1] + a[3] * b[3] + a[5] * b[5])
    }

    #[inline(always)]
    pub fn add_to<const N: usize>(&self, vector: &mut [f64; N], factor: f64) {
        for (entry, weight) in vector[self.first..self.first + 6].iter_mut().zip(self.weights) {
            *entry += factor * weight;
        }
    }

    /// For a side of a constraint, whose only costs are zero and infinity.
    #[inline(always)]
    pub fn is_violated(&self, residual: f64, slack: f64) -> bool {
        (residual > slack) & (self.above > 0.0) | (residual < -slack) & (self.below > 0.0)
    }
}

/// Up to [`BLOCK`] samples of one interval.
pub(super) struct Block {
    pub interval: usize,
    pub len: usize,
    pub positions: [f64; BLOCK],
    pub targets: [f64; BLOCK],
    pub true_targets: [f64; BLOCK],
    pub weights: [f64; BLOCK],
    /// If each row is the mean of several samples: their mean squared and cubed positions.
    pub higher_moments: Option<Box<[[f64; BLOCK]; 2]>>,
}

impl Block {
    pub fn empty(interval: usize) -> Self {
        let zeros = [0.0; BLOCK];
        Self {
            interval,
            len: 0,
            positions: zeros,
            targets: zeros,
            true_targets: zeros,
            weights: zeros,
            higher_moments: None,
        }
    }

    pub fn push(&mut self, seed: usize, position: f64, target: f64, weight: f64) {
        let lane = self.len;
        (self.positions[lane], self.true_targets[lane], self.weights[lane]) = (position, target, weight);
        self.targets[lane] = perturbed(target, seed);
        self.len += 1;
    }

    #[inline(always)]
    pub fn value(&self, lane: usize, piece: &Cubic) -> f64 {
        let (s, [a, b, c, d]) = (self.positions[lane], piece.0);
        match self.higher_moments.as_deref() {
            None => piece.at(s),
            Some([squares, cubes]) => (a + b * s) + (c * squares[lane] + d * cubes[lane]),
        }
    }

    /// The weights of the interval's four coefficients in a row's value.
    #[inline(always)]
    pub fn basis(&self, lane: usize, h: f64) -> [f64; 4] {
        let s = self.positions[lane];
        let Some([squares, cubes]) = self.higher_moments.as_deref() else { return hermite_weights(h, s) };
        let (rise, sag) = (3.0 * squares[lane] - 2.0 * cubes[lane], cubes[lane] - squares[lane]);
        [1.0 - rise, h * (s - squares[lane] + sag), rise, h * sag]
    }
}

fn perturbed(target: f64, seed: usize) -> f64 {
    target + PERTURBATION * (scatter(seed) - 0.5) * (1.0 + target.abs())
}

pub(super) struct Table<const N: usize> {
    pub unknowns: usize,
    pub widths: [f64; N],
    pub blocks: Vec<Block>,
    /// Their rows are numbered after those of the blocks.
    pub terms: Vec<TermBlock>,
    /// Nearly weightless rows on the bend of sparse intervals: they choose among equally good fits.
    pub ties: Vec<Row>,
    pub pinball: Pinball,
    /// How much a unit of each unknown moves the samples, squared. Lengths are measured with it.
    pub metric: [f64; N],
    pub root_metric: [f64; N],
    pub inverse_metric: [f64; N],
    pub scale: f64,
    pub total_weight: f64,
    pub constant: f64,
    /// Its rows are the means of groups of the problem's.
    pub is_merged: bool,
}

impl<const N: usize> Table<N> {
    pub fn new(problem: &Problem, pinball: Pinball) -> Self {
        let mut table = Self {
            unknowns: problem.unknowns(),
            widths: [1.0; N],
            blocks: Vec::with_capacity(problem.targets.len() / BLOCK + problem.intervals()),
            terms: Vec::new(),
            ties: Vec::new(),
            pinball,
            metric: [0.0; N],
            root_metric: [0.0; N],
            inverse_metric: [0.0; N],
            scale: problem.scale,
            total_weight: problem.total_weight,
            constant: problem.constant,
            is_merged: false,
        };
        for interval in 0..problem.intervals() {
            table.add_interval(problem, interval);
        }
        table.add_terms(problem);
        table.ties.extend(problem.ties().iter().enumerate().map(|(index, tie)| Row {
            target: PERTURBATION * (scatter(problem.count() + index) - 0.5),
            above: tie.weight / problem.total_weight,
            below: tie.weight / problem.total_weight,
            origin: Origin::Tie(index as u32),
            ..Row::on::<N>(2 * tie.row.knot, tie.row.weights)
        }));
        for knot in 0..problem.knots.len() {
            table.metric[2 * knot] += MIN_VALUE_METRIC;
            table.metric[2 * knot + 1] += MIN_SLOPE_METRIC * problem.reach(knot).powi(2);
        }
        table.root_metric = table.metric.map(f64::sqrt);
        table.inverse_metric = table.metric.map(|size| if size > 0.0 { 1.0 / size } else { 0.0 });
        table
    }

    fn add_interval(&mut self, problem: &Problem, interval: usize) {
        let (h, samples) = (problem.width(interval), problem.samples_in(interval));
        self.widths[interval] = h;
        let mut share = 0.0;
        for start in samples.clone().step_by(BLOCK) {
            let mut block = Block::empty(interval);
            for sample in start..samples.end.min(start + BLOCK) {
                let weight = problem.weight(sample) / problem.total_weight;
                block.push(sample, problem.positions[sample], problem.targets[sample] / problem.scale, weight);
                share += weight;
            }
            self.blocks.push(block);
        }
        // The mean squares of the Hermite basis functions.
        for (offset, square) in [13.0 / 35.0, h * h / 105.0, 13.0 / 35.0, h * h / 105.0].into_iter().enumerate() {
            self.metric[2 * interval + offset] += share * square;
        }
    }

    fn add_terms(&mut self, problem: &Problem) {
        for (seed, term) in (problem.targets.len()..).zip(problem.terms()) {
            let (true_target, weight) = (term.target / problem.scale, term.weight / problem.total_weight);
            let row = Row { true_target, ..Row::on::<N>(2 * term.row.knot, term.row.weights) };
            self.push_term(seed, row, weight);
            Row { weights: row.weights.map(|factor| factor * factor), ..row }.add_to(&mut self.metric, weight);
        }
    }

    /// Terms come in order of their first unknown.
    pub fn push_term(&mut self, seed: usize, row: Row, weight: f64) {
        if self.terms.last().is_none_or(|block| block.first != row.first || block.len == BLOCK) {
            self.terms.push(TermBlock::empty(row.first));
        }
        let row = Row { target: perturbed(row.true_target, seed), ..row };
        self.terms.last_mut().into_iter().for_each(|block| block.push(&row, weight));
    }

    /// The weight of a sample's or a term's row.
    pub fn weight_of(&self, row: &Row) -> f64 {
        (row.above + row.below) / (self.pinball.above + self.pinball.below)
    }

    /// How many rows each block has, those of terms included.
    pub fn block_lengths(&self) -> impl Iterator<Item = usize> {
        self.blocks.iter().map(|block| block.len).chain(self.terms.iter().map(|block| block.len))
    }

    #[inline(always)]
    pub fn sample(&self, index: usize) -> Row {
        let (Some(block), lane) = (self.blocks.get(index / BLOCK), index % BLOCK) else {
            return self.terms[index / BLOCK - self.blocks.len()].row(index, self.pinball);
        };
        let [a, b, c, d] = block.basis(lane, self.widths[block.interval]);
        Row {
            target: block.targets[lane],
            true_target: block.true_targets[lane],
            above: block.weights[lane] * self.pinball.above,
            below: block.weights[lane] * self.pinball.below,
            origin: Origin::Sample(index as u32),
            ..Row::on::<N>(2 * block.interval, [a, b, c, d, 0.0, 0.0])
        }
    }

    /// The lower and upper side of a constraint, as rows of unit length. An equality takes only the first.
    #[inline(always)]
    pub fn sides(&self, index: usize, constraint: &Constraint) -> [Row; 2] {
        let mut row = Row::on::<N>(2 * constraint.knot, constraint.weights);
        let square = Row { weights: row.weights.map(|weight| weight * weight), ..row }.dot(&self.inverse_metric);
        if square == 0.0 {
            return [Row::ABSENT; 2];
        }
        let inverse_length = 1.0 / square.sqrt();
        row.weights = row.weights.map(|weight| weight * inverse_length);
        let side = |offset: usize, bound: f64, above: f64, below: f64| {
            let (target, origin) = (bound * inverse_length / self.scale, Origin::Side((2 * index + offset) as u32));
            if bound.is_finite() {
                Row { target, true_target: target, above, below, origin, ..row }
            } else {
                Row::ABSENT
            }
        };
        if constraint.lower == constraint.upper {
            [side(0, constraint.lower, f64::INFINITY, f64::INFINITY), Row::ABSENT]
        } else {
            [side(0, constraint.lower, f64::INFINITY, 0.0), side(1, constraint.upper, 0.0, f64::INFINITY)]
        }
    }
}
