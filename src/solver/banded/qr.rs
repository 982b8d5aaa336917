//! Banded least squares on faer, walking the band in small dense blocks.
//!
//! Reference: Powell and Reid, "On applying Householder transformations to linear least squares problems" (1969).

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::householder::make_householder_in_place;
use faer::linalg::matmul::dot::inner_prod;
use faer::linalg::qr::no_pivoting::factor::{qr_in_place, qr_in_place_scratch};
use faer::{ColMut, ColRef, Conj, Mat, MatMut, Par, RowRef};

use super::WIDTH;
use super::ldl::Band;

/// The rows that are gathered before they are folded into a triangle.
const BLOCK_ROWS: usize = 128;
/// A QR without row pivoting is accurate enough if each pivot is at least this fraction of every entry above it.
const SAFE_PIVOT: f64 = 1e-6;

/// A tall stack of rows of `N` numbers, folded into a triangle whenever it is full.
pub(in crate::solver) struct Stack<const N: usize> {
    columns: Box<[[f64; BLOCK_ROWS]; N]>,
    rows: usize,
    /// For rows of like weight: a copy of the columns, and the room that faer's QR needs.
    workspace: Option<(Mat<f64>, MemBuffer)>,
}

impl<const N: usize> Stack<N> {
    pub fn new() -> Self {
        Self { columns: Box::new([[0.0; BLOCK_ROWS]; N]), rows: 0, workspace: None }
    }

    /// For rows that are seldom dependent, or of very different weight. faer's own QR is twice as fast on those.
    pub fn of_samples() -> Self {
        let scratch = MemBuffer::new(qr_in_place_scratch::<f64>(BLOCK_ROWS, N, 1, Par::Seq, Default::default()));
        Self { workspace: Some((Mat::zeros(BLOCK_ROWS, N), scratch)), ..Self::new() }
    }

    #[inline]
    pub fn push(&mut self, row: [f64; N]) {
        if self.rows == BLOCK_ROWS {
            self.fold();
        }
        for (column, entry) in self.columns.iter_mut().zip(row) {
            column[self.rows] = entry;
        }
        self.rows += 1;
    }

    /// The triangle of the rows pushed so far, which it then forgets.
    pub fn take(&mut self) -> [[f64; N]; N] {
        self.fold();
        let rows = std::mem::take(&mut self.rows);
        std::array::from_fn(|i| std::array::from_fn(|j| if i < rows { self.columns[j][i] } else { 0.0 }))
    }

    fn fold(&mut self) {
        if !self.fold_unpivoted() {
            self.fold_pivoted();
        }
        self.rows = self.rows.min(N);
    }

    /// Does nothing, and says so, if a column before the last is nearly dependent: faer's QR would drop it.
    fn fold_unpivoted(&mut self) -> bool {
        let Some((copy, scratch)) = self.workspace.as_mut().filter(|_| self.rows >= N) else { return false };
        for (index, column) in self.columns.iter().enumerate() {
            copy.col_as_slice_mut(index)[..self.rows].copy_from_slice(&column[..self.rows]);
        }
        let mut reflections = [0.0; N];
        let reflections = MatMut::from_column_major_slice_mut(&mut reflections, 1, N);
        qr_in_place(copy.subrows_mut(0, self.rows), reflections, Par::Seq, MemStack::new(scratch), Default::default());
        let is_safe = |k: usize| (0..=k).all(|row| copy[(k, k)].abs() > SAFE_PIVOT * copy[(row, k)].abs());
        let is_safe = (0..N - 1).all(is_safe);
        for (k, column) in self.columns.iter_mut().enumerate().filter(|_| is_safe) {
            (0..N).for_each(|row| column[row] = if row <= k { copy[(row, k)] } else { 0.0 });
        }
        is_safe
    }

    /// Equalities and ties make rows differ in weight by 1e14 on purpose. Reflecting onto the largest entry of each
    /// column keeps such rows accurate.
    fn fold_pivoted(&mut self) {
        let rows = self.rows;
        for pivot in 0..N.min(rows) {
            let sizes = self.columns[pivot][pivot..rows].iter().zip(pivot as u64..);
            let largest = sizes.map(|(entry, row)| entry.abs().to_bits() & !127 | row).max().unwrap_or(0) & 127;
            self.columns.iter_mut().for_each(|column| column.swap(pivot, largest as usize));
            let Some((column, later)) = self.columns[pivot..].split_first_mut() else { break };
            let Some((head, tail)) = column[pivot..rows].split_first_mut() else { break };
            let tau = make_householder_in_place(head, ColMut::from_slice_mut(tail)).tau;
            for other in later {
                let Some((top, rest)) = other[pivot..rows].split_first_mut() else { break };
                let along = inner_prod(RowRef::from_slice(tail), Conj::No, ColRef::from_slice(rest), Conj::No);
                let factor = (*top + along) / tau;
                *top -= factor;
                rest.iter_mut().zip(&*tail).for_each(|(entry, direction)| *entry -= factor * direction);
            }
            tail.fill(0.0);
        }
    }
}

/// Minimises `Σ (target − row·unknowns)²` over rows that arrive from left to right.
pub(in crate::solver) struct BandedQr {
    /// The open rows: weights from column `finished.len()` on, then the target.
    open: Stack<{ WIDTH + 1 }>,
    finished: Vec<[f64; WIDTH + 1]>,
}

impl BandedQr {
    pub fn new(unknowns: usize) -> Self {
        Self { open: Stack::new(), finished: Vec::with_capacity(unknowns + 1) }
    }

    /// `first` must be even, and must not fall from one call to the next.
    pub fn push(&mut self, first: usize, [a, b, c, d, e, f]: [f64; WIDTH], target: f64) {
        self.finish_before(first);
        self.open.push([a, b, c, d, e, f, target]);
    }

    fn finish_before(&mut self, column: usize) {
        while self.finished.len() < column {
            let [first, [_, b, c, d, e, f, target], rest @ .., _] = self.open.take();
            self.finished.extend([first, [b, c, d, e, f, 0.0, target]]);
            for row @ [_, _, c, d, e, f, target] in rest {
                if row != [0.0; WIDTH + 1] {
                    self.open.push([c, d, e, f, 0.0, 0.0, target]);
                }
            }
        }
    }

    /// The unknowns as a band vector. An unknown that no row touches is zero.
    pub fn solve(mut self, unknowns: usize) -> Vec<f64> {
        self.finish_before(unknowns);
        let mut solution = Band::vector(self.finished.len());
        for (i, row) in self.finished.iter().enumerate().rev() {
            let rest = (1..WIDTH).fold(row[WIDTH], |rest, k| rest - row[k] * solution[i + k]);
            if row[0] != 0.0 {
                solution[i] = rest / row[0];
            }
        }
        solution
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tall_stack_gives_the_least_squares_line() {
        // t² about its line on t = −n..n has the squares n(n + 1)(2n + 1)(2n − 1)(2n + 3)/45.
        for mut stack in [Stack::<3>::new(), Stack::of_samples()] {
            let n = 200.0;
            (-200..=200).map(f64::from).for_each(|t| stack.push([1.0, t, t * t + 3.0 * t]));
            let [[count, _, sum], [_, spread, moment], [.., rest]] = stack.take();
            let squares = n * (n + 1.0) * (2.0 * n + 1.0) * (2.0 * n - 1.0) * (2.0 * n + 3.0) / 45.0;
            for (found, expected) in
                [(sum / count, n * (n + 1.0) / 3.0), (moment / spread, 3.0), (rest * rest, squares)]
            {
                assert!((found / expected - 1.0).abs() < 1e-12, "{found} for {expected}");
            }
        }
    }

    #[test]
    fn rows_of_very_different_weight_all_count() {
        // Heavy rows tie five unknowns together, and light ones pull them towards 0 to 4. The sixth is in no row.
        let mut qr = BandedQr::new(6);
        for index in 0..5 {
            let place =
                |weights: [f64; 2]| std::array::from_fn(|k| *weights.get(k.wrapping_sub(index % 2)).unwrap_or(&0.0));
            qr.push(index & !1, place([1e-7, 0.0]), 1e-7 * index as f64);
            qr.push(index & !1, place(if index < 4 { [1e7, -1e7] } else { [0.0; 2] }), 0.0);
        }
        let found = qr.solve(6);
        assert!(found.iter().zip([2.0, 2.0, 2.0, 2.0, 2.0, 0.0]).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
    }
}
