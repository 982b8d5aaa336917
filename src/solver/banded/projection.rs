//! The orthogonal projection onto the columns of a banded matrix, by Givens rotations.
//!
//! It never divides by a pivot, so a column counts in full however small it is. Columns that no row is left for are
//! exactly zero.
//!
//! Reference: George and Heath, "Solution of sparse linear least squares problems using Givens rotations" (1980).

use super::WIDTH;
use crate::numeric::lanes::larger;

/// Where rows may depend on each other, an entry below this fraction of the terms that made it counts as zero.
const CANCELLATION_TOLERANCE: f64 = 1e-13;

pub(in crate::solver) struct BandRow {
    pub first: usize,
    pub weights: [f64; WIDTH],
    /// Whether it may be an exact combination of other rows, which rounding would hide.
    pub may_repeat: bool,
}

/// A row from its first column on, with the size of the terms that made each entry.
#[derive(Clone, Copy, Default)]
struct Tracked {
    entries: [f64; WIDTH],
    sizes: [f64; WIDTH],
}

/// Projects `vector`, which has an entry for each row, in place. The rows are in order of their first column.
pub(in crate::solver) fn project(rows: &[BandRow], vector: &mut [f64]) {
    let columns = rows.last().map_or(0, |row| row.first + WIDTH);
    let (mut triangle, mut parts) = (vec![Tracked::default(); columns], vec![0.0; columns]);
    let mut rotations = vec![[(1.0, 0.0); WIDTH]; rows.len()];
    for ((given, &entry), rotations) in rows.iter().zip(&*vector).zip(&mut rotations) {
        let sizes = if given.may_repeat { given.weights.map(f64::abs) } else { [0.0; WIDTH] };
        let (mut row, mut entry) = (Tracked { entries: given.weights, sizes }, entry);
        // The row is moved left as its entries are eliminated, so that every rotation is on whole vectors.
        for k in 0..WIDTH {
            if row.entries[0].abs() > CANCELLATION_TOLERANCE * row.sizes[0] || row.entries[0].is_nan() {
                let (held, part) = (&mut triangle[given.first + k], &mut parts[given.first + k]);
                let (cos, sin) = rotation(held.entries[0], row.entries[0]);
                for j in 0..WIDTH {
                    (held.entries[j], row.entries[j]) = rotate(cos, sin, held.entries[j], row.entries[j]);
                    let (cos, sin, a, b) = (cos.abs(), sin.abs(), held.sizes[j], row.sizes[j]);
                    (held.sizes[j], row.sizes[j]) = (larger(cos * a, sin * b), larger(cos * b, sin * a));
                }
                (*part, entry) = rotate(cos, sin, *part, entry);
                rotations[k] = (cos, sin);
            }
            let shifted = |all: [f64; WIDTH]| std::array::from_fn(|j| all.get(j + 1).copied().unwrap_or(0.0));
            row = Tracked { entries: shifted(row.entries), sizes: shifted(row.sizes) };
        }
    }
    for ((row, entry), rotations) in rows.iter().zip(vector).zip(&rotations).rev() {
        *entry = 0.0;
        for (part, &(cos, sin)) in parts[row.first..].iter_mut().zip(rotations).rev() {
            (*part, *entry) = rotate(cos, -sin, *part, *entry);
        }
    }
}

/// The rotation that takes `(a, b)` onto its first axis.
fn rotation(a: f64, b: f64) -> (f64, f64) {
    let square = a * a + b * b;
    let length = if square.is_normal() { square.sqrt() } else { a.hypot(b) };
    (a / length, b / length)
}

fn rotate(cos: f64, sin: f64, a: f64, b: f64) -> (f64, f64) {
    (cos * a + sin * b, cos * b - sin * a)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn projected(rows: &[[f64; 2]], may_repeat: bool, mut vector: Vec<f64>) -> Vec<f64> {
        let rows: Vec<BandRow> =
            rows.iter().map(|&[a, b]| BandRow { first: 0, weights: [a, b, 0.0, 0.0, 0.0, 0.0], may_repeat }).collect();
        project(&rows, &mut vector);
        vector.iter().map(|entry| (entry * 1e9).round() / 1e9).collect()
    }

    #[test]
    fn a_column_counts_however_small_it_is() {
        for size in [1.0, 1e-40, 1e-200] {
            assert_eq!(
                projected(&[[1.0, 0.0], [1.0, size], [1.0, 2.0 * size]], false, vec![0.0, 0.0, 6.0]),
                [-1.0, 2.0, 5.0]
            );
        }
    }

    #[test]
    fn rows_that_repeat_to_rounding_span_one_direction() {
        assert_eq!(projected(&[[0.1, 0.7], [0.1 * 3.0, 0.7 * 3.0]], true, vec![3.0, -1.0]), [0.0, 0.0]);
    }
}
