//! Symmetric positive definite matrices whose rows reach five places from the diagonal.

use super::WIDTH;

/// Static regularisation: each pivot is raised by this fraction of its diagonal entry.
pub(super) const REGULARISATION: f64 = 1e-15;
/// Also added to each pivot, so that a row of zeros can be factored.
pub(super) const PIVOT_FLOOR: f64 = 1e-100;

/// `rows[i][k]` is the entry at `(i, i + k)`. Spare rows at the end spare the loops their edge cases.
#[derive(Debug, Clone)]
pub(crate) struct Band {
    rows: Vec<[f64; WIDTH]>,
}

impl Band {
    pub fn zero(size: usize) -> Self {
        Self { rows: vec![[0.0; WIDTH]; size + WIDTH] }
    }

    /// A vector of zeros with the same spare room. [`solve`](Self::solve) and [`times`](Self::times) need it.
    pub fn vector(size: usize) -> Vec<f64> {
        vec![0.0; size + WIDTH]
    }

    fn size(&self) -> usize {
        self.rows.len() - WIDTH
    }

    pub fn clear(&mut self) {
        self.rows.fill([0.0; WIDTH]);
    }

    /// The other may be smaller, and the rest is then zero.
    pub fn copy_from(&mut self, other: &Self) {
        let (own, rest) = self.rows.split_at_mut(other.rows.len());
        own.copy_from_slice(&other.rows);
        rest.fill([0.0; WIDTH]);
    }

    /// The entry so many places right of the diagonal.
    pub(super) fn entry(&self, row: usize, offset: usize) -> f64 {
        self.rows[row][offset]
    }

    pub fn diagonal(&self, index: usize) -> f64 {
        self.rows[index][0]
    }

    pub fn raise_diagonal(&mut self, by: f64) {
        let size = self.size();
        self.rows[..size].iter_mut().for_each(|row| row[0] += by);
    }

    pub fn scale(&mut self, factor: f64) {
        self.rows.as_flattened_mut().iter_mut().for_each(|entry| *entry *= factor);
    }

    /// Adds `factor·row·rowᵀ`, with the row starting at column `first`.
    #[inline]
    pub fn add_outer<const N: usize>(&mut self, first: usize, row: &[f64; N], factor: f64) {
        for (i, entries) in self.rows[first..first + N].iter_mut().enumerate() {
            for j in i..N {
                entries[j - i] += factor * row[i] * row[j];
            }
        }
    }

    /// Adds the upper triangle of an interval's block.
    pub fn add_block(&mut self, first: usize, block: &[[f64; 4]; 4]) {
        for (i, entries) in self.rows[first..first + 4].iter_mut().enumerate() {
            for j in i..4 {
                entries[j - i] += block[i][j];
            }
        }
    }

    pub fn times(&self, vector: &[f64], product: &mut [f64]) {
        product.fill(0.0);
        for (i, row) in self.rows[..self.size()].iter().enumerate() {
            product[i] += row[0] * vector[i];
            for k in 1..WIDTH {
                product[i] += row[k] * vector[i + k];
                product[i + k] += row[k] * vector[i];
            }
        }
    }

    /// Replaces the matrix by its `LDLᵀ` factors, with `1/D` on the diagonal. The diagonal is first raised by a
    /// few rounding errors, so that a direction which the rows do not determine barely moves.
    pub fn factor(&mut self) {
        let size = self.size();
        let mut floors = [0.0; WIDTH];
        for i in 0..size + WIDTH - 1 {
            floors[i % WIDTH] = REGULARISATION * self.rows[i][0] + PIVOT_FLOOR;
            let Some(i) = i.checked_sub(WIDTH - 1) else { continue };
            let row = self.rows[i];
            let inverse = 1.0 / (row[0].abs() + floors[i % WIDTH]);
            for j in 1..WIDTH {
                for k in j..WIDTH {
                    self.rows[i + j][k - j] -= row[j] * inverse * row[k];
                }
            }
            self.rows[i] = row.map(|entry| entry * inverse);
            self.rows[i][0] = inverse;
        }
    }

    /// Solves in place, after [`factor`](Self::factor). The vector's spare room must hold zeros.
    pub fn solve(&self, vector: &mut [f64]) {
        self.forward(vector);
        self.backward(vector, |index| self.rows[index][0]);
    }

    /// The square roots of `1/D`, which each half of a solve takes.
    pub fn roots(&self) -> Vec<f64> {
        self.rows[..self.size()].iter().map(|factors| factors[0].sqrt()).collect()
    }

    /// The first half of a solve: a row in the coordinates in which the matrix is the identity.
    pub fn to_identity(&self, row: &mut [f64], roots: &[f64]) {
        self.forward(row);
        row.iter_mut().zip(roots).for_each(|(entry, root)| *entry *= root);
    }

    /// The second half: a point of those coordinates, in the original ones.
    pub fn out_of_identity(&self, point: &mut [f64], roots: &[f64]) {
        self.backward(point, |index| roots[index]);
    }

    fn forward(&self, vector: &mut [f64]) {
        for (i, row) in self.rows[..self.size()].iter().enumerate() {
            let (value, below) = (vector[i], &mut vector[i..i + WIDTH]);
            for k in 1..WIDTH {
                below[k] -= row[k] * value;
            }
        }
    }

    fn backward(&self, vector: &mut [f64], scaling: impl Fn(usize) -> f64) {
        for (i, row) in self.rows[..self.size()].iter().enumerate().rev() {
            let part = &mut vector[i..i + WIDTH];
            part[0] = (1..WIDTH).rev().fold(part[0] * scaling(i), |value, k| value - row[k] * part[k]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second difference with fixed ends, whose inverse is `min(i, j)·(5 − max(i, j)) / 5`, counting from 1.
    fn second_difference() -> Band {
        let mut band = Band::zero(4);
        (0..3).for_each(|first| band.add_outer(first, &[1.0, -1.0], 1.0));
        [0, 3].into_iter().for_each(|end| band.add_outer(end, &[1.0], 1.0));
        band
    }

    fn padded(entries: &[f64]) -> Vec<f64> {
        [entries, &[0.0; WIDTH]].concat()
    }

    #[test]
    fn a_product_uses_both_triangles() {
        let mut product = Band::vector(4);
        second_difference().times(&padded(&[1.0, 4.0, 9.0, 16.0]), &mut product);
        assert_eq!(product, padded(&[-2.0, -2.0, -2.0, 23.0]));
    }

    #[test]
    fn a_solve_gives_the_known_inverse_whole_or_in_halves() {
        let (mut band, mut whole) = (second_difference(), padded(&[0.0, 1.0, 0.0, 0.0]));
        let mut halves = whole.clone();
        band.factor();
        band.solve(&mut whole);
        band.to_identity(&mut halves, &band.roots());
        assert!((halves.iter().map(|entry| entry * entry).sum::<f64>() - 1.2).abs() < 1e-13);
        band.out_of_identity(&mut halves, &band.roots());
        for found in [whole, halves] {
            assert!(found.iter().zip([0.6, 1.2, 0.8, 0.4]).all(|(a, b)| (a - b).abs() < 1e-13), "{found:?}");
        }
    }

    #[test]
    fn the_widest_row_is_solved() {
        // (I + u·uᵀ)·u = (1 + |u|²)·u.
        let (u, mut band) = ([1.0, -2.0, 3.0, 0.5, -1.0, 2.0], Band::zero(6));
        band.add_outer(0, &u, 1.0);
        band.raise_diagonal(1.0);
        band.factor();
        let mut found = padded(&u);
        band.solve(&mut found);
        assert!(found.iter().zip(u).all(|(a, b)| (a - b / 20.25).abs() < 1e-14), "{found:?}");
    }
}
