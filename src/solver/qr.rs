//! Banded least squares on faer's Householder reflections, walking the band in small dense blocks.

use faer::linalg::householder::make_householder_in_place;
use faer::linalg::matmul::dot::inner_prod;
use faer::{ColMut, ColRef, Conj, RowRef};

use super::Constraint;
use super::band::Band;

const WIDTH: usize = Constraint::WIDTH;
const BLOCK_ROWS: usize = 128;

/// A tall stack of rows of `N` numbers, folded into a triangle whenever it is full.
pub(super) struct Stack<const N: usize> {
    columns: Box<[[f64; BLOCK_ROWS]; N]>,
    rows: usize,
}

impl<const N: usize> Stack<N> {
    pub fn new() -> Self {
        Self { columns: Box::new([[0.0; BLOCK_ROWS]; N]), rows: 0 }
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

    /// faer's own QR drops the columns that it finds dependent, and here rows differ in weight by 1e14 on purpose.
    /// Reflecting onto the largest entry of each column keeps such rows accurate (Powell and Reid).
    fn fold(&mut self) {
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
        self.rows = rows.min(N);
    }
}

/// Minimises `Σ (target − row·unknowns)²` over rows that arrive from left to right.
pub(super) struct BandedQr {
    /// The open rows: weights from column `finished.len()` on, then the target.
    open: Stack<{ WIDTH + 1 }>,
    finished: Vec<[f64; WIDTH + 1]>,
    residual: f64,
}

impl BandedQr {
    pub fn new(unknowns: usize) -> Self {
        Self { open: Stack::new(), finished: Vec::with_capacity(unknowns + 1), residual: 0.0 }
    }

    /// `first` must be even, and must not fall from one call to the next.
    pub fn push(&mut self, first: usize, [a, b, c, d, e, f]: [f64; WIDTH], target: f64) {
        self.finish_before(first);
        self.open.push([a, b, c, d, e, f, target]);
    }

    fn finish_before(&mut self, column: usize) {
        while self.finished.len() < column {
            let [first, [_, b, c, d, e, f, target], rest @ .., last] = self.open.take();
            self.finished.extend([first, [b, c, d, e, f, 0.0, target]]);
            self.residual += last[WIDTH] * last[WIDTH];
            for row @ [_, _, c, d, e, f, target] in rest {
                if row != [0.0; WIDTH + 1] {
                    self.open.push([c, d, e, f, 0.0, 0.0, target]);
                }
            }
        }
    }

    /// The unknowns as a band vector, and the least sum of squares. An unknown that no row touches is zero.
    pub fn solve(mut self, unknowns: usize) -> (Vec<f64>, f64) {
        self.finish_before(unknowns);
        let mut residual = self.residual + self.open.take().iter().map(|row| row[WIDTH] * row[WIDTH]).sum::<f64>();
        let mut solution = Band::vector(self.finished.len());
        for (i, row) in self.finished.iter().enumerate().rev() {
            let rest = (1..WIDTH).fold(row[WIDTH], |rest, k| rest - row[k] * solution[i + k]);
            if row[0] == 0.0 {
                residual += rest * rest;
            } else {
                solution[i] = rest / row[0];
            }
        }
        (solution, residual)
    }
}
