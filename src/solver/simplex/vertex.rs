//! A vertex of the linear program, with the inverse of its basis and the sign of every other row.

use super::rows::{BLOCK, Origin, Row, Table};
use super::signs::{Portable, Signs};
use super::{PRIMAL_TOLERANCE, scatter};
use crate::numeric::cubic::Cubic;
use crate::numeric::lanes::{LANES, Lanes, larger};

/// The basis is inverted afresh once rounding has raised the dual residual above this.
const MAX_DUAL_RESIDUAL: f64 = 1e-10;
/// Large multipliers bring large rounding errors, so each unit of them raises that limit by this fraction.
const RESIDUAL_PER_MULTIPLIER: f64 = 1e-4;
/// A basis that has no larger pivot in some column is singular.
const MIN_PIVOT: f64 = 1e-14;

#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    pub negative: u64,
    /// The rows that exist and are not in the basis.
    pub nonbasic: u64,
}

#[derive(Clone)]
#[repr(align(32))]
pub(super) struct Vertex<const N: usize> {
    /// Column `k` is the edge along which only row `k` of the basis changes, by one.
    inverse: [[f64; N]; N],
    square_lengths: [f64; N],
    pub multipliers: [f64; N],
    pub above: [f64; N],
    pub below: [f64; N],
    pub point: [f64; N],
    /// `Σ multiplier·row` and `Σ multiplier·true target` over the nonbasic samples and ties.
    pub gradient: [f64; N],
    pub offset: f64,
    pub rows: [Row; N],
    pub samples: Vec<Marks>,
    pub ties: Marks,
}

/// A direction in which the error falls.
pub(super) struct Edge<const N: usize> {
    pub leaving: usize,
    /// Whether the leaving row's residual turns negative.
    pub downward: bool,
    pub direction: [f64; N],
    pub descent: f64,
    pub length: f64,
}

impl<const N: usize> Vertex<N> {
    /// Any spline, held by placeholder rows.
    pub fn at(table: &Table<N>, point: [f64; N]) -> Self {
        let zeros = [0.0; N];
        let mut vertex = Self {
            inverse: [zeros; N],
            square_lengths: table.metric.map(|size| if size > 0.0 { size } else { 1.0 }),
            multipliers: zeros,
            above: zeros,
            below: zeros,
            point,
            gradient: zeros,
            offset: 0.0,
            rows: [Row::ABSENT; N],
            samples: table.block_lengths().map(|len| Marks { negative: 0, nonbasic: !0 >> (BLOCK - len) }).collect(),
            ties: Marks { negative: 0, nonbasic: (1 << table.ties.len()) - 1 },
        };
        for k in 0..table.unknowns {
            let mut weights = [0.0; 6];
            weights[k % 2] = 1.0;
            vertex.rows[k] = Row { target: point[k], true_target: point[k], ..Row::on::<N>(k - k % 2, weights) };
            vertex.inverse[k][k] = 1.0;
        }
        vertex.recount(table);
        vertex
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.inverse = other.inverse;
        self.square_lengths = other.square_lengths;
        (self.above, self.below) = (other.above, other.below);
        (self.point, self.gradient, self.offset) = (other.point, other.gradient, other.offset);
        self.rows = other.rows;
        self.samples.copy_from_slice(&other.samples);
        self.ties = other.ties;
    }

    /// Makes basic row `k` a placeholder.
    #[inline(always)]
    pub fn retire(&mut self, k: usize) {
        self.rows[k].origin = Origin::Nowhere;
        (self.above[k], self.below[k]) = (0.0, 0.0);
    }

    /// The error of the samples, on their true targets.
    #[inline(always)]
    pub fn error(&self) -> f64 {
        self.offset - dot(&self.gradient, &self.point)
    }

    /// How far a constraint may be off at a point of this size.
    #[inline(always)]
    pub fn slack(&self, table: &Table<N>) -> f64 {
        let mut lanes = [0.25; 4];
        for i in 0..N {
            lanes[i % 4] += self.point[i].abs() * table.root_metric[i];
        }
        PRIMAL_TOLERANCE * 0.1 * ((lanes[0] + lanes[2]) + (lanes[1] + lanes[3]))
    }

    /// The edge of fastest descent, or with `shuffle` any edge that descends.
    #[inline(always)]
    pub fn steepest_edge(
        &mut self,
        table: &Table<N>,
        gradient: &[f64; N],
        tolerance: f64,
        shuffle: Option<usize>,
    ) -> Option<Edge<N>> {
        let multipliers = self.multipliers_for(table, gradient);
        self.multipliers = multipliers;
        let (mut descents, mut scores) = ([0.0; N], [0.0; N]);
        for k in 0..N {
            descents[k] = larger(larger(multipliers[k] - self.above[k], -self.below[k] - multipliers[k]), 0.0);
            scores[k] = descents[k] * descents[k] / self.square_lengths[k];
        }
        let floor = tolerance * tolerance;
        if let Some(seed) = shuffle {
            for k in 0..N {
                scores[k] = if scores[k] > floor { floor + scatter(seed * N + k) } else { 0.0 };
            }
        }
        // Non-negative floats order as their bits do, so the index rides in the lowest bits and no branch is needed.
        let best = (0..N).map(|k| scores[k].to_bits() & !31 | k as u64).max()?;
        let leaving = (best & 31) as usize;
        if scores[leaving] <= floor || scores[leaving].is_nan() {
            return None;
        }
        let downward = multipliers[leaving] < 0.0;
        let sign = if downward { 1.0 } else { -1.0 };
        let mut direction = [0.0; N];
        for i in 0..N {
            direction[i] = sign * self.inverse[i][leaving];
        }
        Some(Edge {
            leaving,
            downward,
            direction,
            descent: descents[leaving],
            length: self.square_lengths[leaving].sqrt(),
        })
    }

    /// Moves `step` along the edge, to where `entering` takes the leaving row's place.
    #[inline(always)]
    pub fn pivot(&mut self, table: &Table<N>, edge: &Edge<N>, step: f64, entering: Row) {
        let k = edge.leaving;
        for i in 0..N {
            self.point[i] += step * edge.direction[i];
        }
        let leaving = self.rows[k];
        if let Some((marks, bit)) = self.marks(leaving.origin) {
            marks.nonbasic |= bit;
            marks.negative = marks.negative & !bit | if edge.downward { bit } else { 0 };
            self.count(&leaving, edge.downward, 1.0);
        }
        if let Some((marks, bit)) = self.marks(entering.origin) {
            marks.nonbasic &= !bit;
            let negative = marks.negative & bit != 0;
            self.count(&entering, negative, -1.0);
        }
        (self.rows[k], self.above[k], self.below[k]) = (entering, entering.above, entering.below);
        self.replace_row(table, k, &entering);
    }

    #[inline(always)]
    fn replace_row(&mut self, table: &Table<N>, k: usize, entering: &Row) {
        let mut rates = [0.0; N];
        for (row, weight) in self.inverse[entering.first..entering.first + 6].iter().zip(entering.weights) {
            for j in 0..N {
                rates[j] += weight * row[j];
            }
        }
        let reciprocal = 1.0 / rates[k];
        let mut keep = [1.0; N];
        (keep[k], rates[k]) = (0.0, -1.0);
        // Padding columns are zero, and must not have length zero.
        let mut squares = [f64::MIN_POSITIVE; N];
        for (row, size) in self.inverse[..table.unknowns].iter_mut().zip(&table.metric) {
            let factor = row[k] * reciprocal;
            for j in 0..N {
                row[j] = row[j] * keep[j] - factor * rates[j];
                squares[j] += size * row[j] * row[j];
            }
        }
        self.square_lengths = squares;
    }

    #[inline(always)]
    fn marks(&mut self, origin: Origin) -> Option<(&mut Marks, u64)> {
        match origin {
            Origin::Sample(index) => Some((&mut self.samples[index as usize / BLOCK], 1 << (index as usize % BLOCK))),
            Origin::Tie(index) => Some((&mut self.ties, 1 << index)),
            Origin::Side(_) | Origin::Nowhere => None,
        }
    }

    /// Adds `times` a nonbasic row's share to the gradient and the offset.
    #[inline(always)]
    fn count(&mut self, row: &Row, negative: bool, times: f64) {
        let multiplier = times * if negative { -row.below } else { row.above };
        row.add_to(&mut self.gradient, multiplier);
        self.offset += multiplier * row.true_target;
    }

    /// Records that a nonbasic row's residual changed sign.
    #[inline(always)]
    pub fn flip(&mut self, table: &Table<N>, origin: Origin) {
        let Some((marks, bit)) = self.marks(origin) else { return };
        marks.negative ^= bit;
        let sign = if marks.negative & bit != 0 { -1.0 } else { 1.0 };
        match origin {
            Origin::Sample(index) if index as usize / BLOCK >= table.blocks.len() => {
                let row = table.sample(index as usize);
                row.add_to(&mut self.gradient, sign * (row.above + row.below));
                self.offset += sign * (row.above + row.below) * row.true_target;
            }
            Origin::Sample(index) => {
                let (block, lane) = (&table.blocks[index as usize / BLOCK], index as usize % BLOCK);
                let change = sign * block.weights[lane] * (table.pinball.above + table.pinball.below);
                let weights = block.basis(lane, table.widths[block.interval]);
                for (entry, weight) in self.gradient[2 * block.interval..][..4].iter_mut().zip(weights) {
                    *entry += change * weight;
                }
                self.offset += change * block.true_targets[lane];
            }
            Origin::Tie(index) => {
                let row = &table.ties[index as usize];
                row.add_to(&mut self.gradient, sign * (row.above + row.below));
            }
            Origin::Side(_) | Origin::Nowhere => {}
        }
    }

    /// Recomputes every sign, the gradient and the offset from the point.
    fn recount(&mut self, table: &Table<N>) {
        (self.gradient, self.offset) = ([0.0; N], 0.0);
        let point = self.point;
        let piece = |interval: usize| Cubic::hermite(table.widths[interval], &point[2 * interval..]);
        let of_samples = table.blocks.iter().map(|block| Portable.negative(block, &piece(block.interval)));
        for (index, negative) in
            of_samples.chain(table.terms.iter().map(|block| block.negative(Portable, &point))).enumerate()
        {
            let marks = Marks { negative, ..self.samples[index] };
            self.samples[index] = marks;
            for lane in set_bits(marks.nonbasic) {
                self.count(&table.sample(index * BLOCK + lane), marks.negative >> lane & 1 == 1, 1.0);
            }
        }
        self.ties.negative = 0;
        for index in set_bits(self.ties.nonbasic) {
            let row = &table.ties[index];
            let negative = row.target < row.dot(&self.point);
            self.ties.negative |= u64::from(negative) << index;
            self.count(row, negative, 1.0);
        }
    }

    /// Inverts the basis afresh, by bringing its rows in one at a time. False if it is singular.
    pub fn refresh(&mut self, table: &Table<N>) -> bool {
        let (rows, mut placed) = (self.rows, [false; N]);
        self.inverse = [[0.0; N]; N];
        for i in 0..table.unknowns {
            self.inverse[i][i] = 1.0 / table.root_metric[i];
        }
        for row in &rows[..table.unknowns] {
            let rate = |k: usize| (0..6).map(|j| row.weights[j] * self.inverse[row.first + j][k]).sum::<f64>().abs();
            let open = (0..table.unknowns).filter(|&k| !placed[k]);
            let Some(k) = open.max_by(|&a, &b| rate(a).total_cmp(&rate(b))).filter(|&k| rate(k) > MIN_PIVOT) else {
                return false;
            };
            placed[k] = true;
            (self.rows[k], self.above[k], self.below[k]) = match row.origin {
                Origin::Nowhere => (*row, 0.0, 0.0),
                _ => (*row, row.above, row.below),
            };
            self.replace_row(table, k, row);
        }
        self.point = [0.0; N];
        for _ in 0..2 {
            self.point = self.corrected(table, |row| row.target);
        }
        self.recount(table);
        true
    }

    /// The point, moved to where the basic rows meet the given targets.
    #[inline(always)]
    fn corrected(&self, table: &Table<N>, target: impl Fn(&Row) -> f64) -> [f64; N] {
        let (mut point, mut misses) = (self.point, [0.0; N]);
        for (miss, row) in misses.iter_mut().zip(&self.rows[..table.unknowns]) {
            *miss = target(row) - row.dot(&self.point);
        }
        for (entry, row) in point.iter_mut().zip(&self.inverse[..table.unknowns]) {
            *entry += dot(row, &misses);
        }
        point
    }

    /// The vertex on the true targets, in the problem's units.
    #[inline(always)]
    pub fn write_exact(&self, table: &Table<N>, coefficients: &mut [f64]) {
        for (coefficient, value) in coefficients.iter_mut().zip(self.corrected(table, |row| row.true_target)) {
            *coefficient = value * table.scale;
        }
    }

    /// Whether the multipliers of the last pricing cancel, and the point lies on its rows. This check does not use the
    /// inverse, so it catches any drift in it.
    #[inline(always)]
    pub fn is_accurate(&self, table: &Table<N>, leniency: f64) -> bool {
        let (mut dual_residual, mut size, mut drift) = (self.gradient, 1.0, 0.0);
        for (row, &multiplier) in self.rows[..table.unknowns].iter().zip(&self.multipliers) {
            row.add_to(&mut dual_residual, multiplier);
            size += RESIDUAL_PER_MULTIPLIER * multiplier.abs();
            drift += (row.target - row.dot(&self.point)).abs();
        }
        let is_small = |i: usize| dual_residual[i].abs() <= MAX_DUAL_RESIDUAL * leniency * size * table.root_metric[i];
        (0..table.unknowns).fold(drift <= 100.0 * leniency * self.slack(table), |all, i| all & is_small(i))
    }

    /// The multipliers of the basic rows that cancel this gradient.
    #[inline(always)]
    pub fn multipliers_for(&self, table: &Table<N>, gradient: &[f64; N]) -> [f64; N] {
        let mut multipliers = [0.0; N];
        for (row, factor) in self.inverse[..table.unknowns].iter().zip(gradient) {
            for k in 0..N {
                multipliers[k] -= factor * row[k];
            }
        }
        multipliers
    }
}

/// Summed in four lanes, so that it vectorises.
#[inline(always)]
fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    let mut lanes = Lanes::ZERO;
    for i in 0..N {
        lanes.0[i % LANES] += a[i] * b[i];
    }
    lanes.sum()
}

#[inline(always)]
pub(super) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}
