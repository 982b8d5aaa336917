//! Solves with a band whose rows on each interval's *bend* are kept apart, by a Riccati recursion.
//!
//! Write `xᵢ` for the value and slope at knot `i`. The bend of interval `i` is what its right end gains over the
//! tangent at its left end:
//!
//! ```text
//! bᵢ = xᵢ₊₁ − Fᵢ·xᵢ,    Fᵢ = [1 hᵢ; 0 1].
//! ```
//!
//! Convexity and the cones of F_x are conditions on the bends alone. A long run of active ones, or one on a very short
//! interval, gives the normal matrix a condition number beyond what Cholesky's method can bear. The recursion never
//! adds their stiffness `D` to the rest of the matrix, and tends to the exact limit as `D` grows.
//!
//! The matrix has the knots' unknowns first, in a block tridiagonal part `H`, and then one block `Dᵢ` for each bend. It
//! minimises `½·xᵀ·H·x − rᵀ·x + Σ (½·bᵢᵀ·Dᵢ·bᵢ − fᵢᵀ·bᵢ)`, for a right-hand side of `r` and then `f`.
//!
//! Reference: Rao, Wright and Rawlings, "Application of interior-point methods to model predictive control" (1998).

use super::Band;
use super::ldl::{PIVOT_FLOOR, REGULARISATION};

type Vector = [f64; 2];
type Matrix = [Vector; 2];

/// What the elimination of one interval's right knot leaves.
#[derive(Clone, Copy, Default)]
struct Stage {
    /// The Hessian `P` of the cost from that knot on, and the inverse of `P + D`.
    onward: Matrix,
    inverse: Matrix,
    /// `(P + D)⁻¹·D`.
    stiffness_share: Matrix,
    /// The block of `H` between the two knots, with a row for each unknown of the right one.
    coupling: Matrix,
}

pub(in crate::solver) struct Riccati<'a> {
    widths: &'a [f64],
    stages: Vec<Stage>,
    /// The inverse of the first knot's `P`.
    first: Matrix,
}

impl<'a> Riccati<'a> {
    pub fn new(widths: &'a [f64]) -> Self {
        Self { widths, stages: vec![Stage::default(); widths.len()], first: Matrix::default() }
    }

    pub fn factor(&mut self, matrix: &Band) {
        let block = |first: usize| {
            let raised = |index: usize| (1.0 + REGULARISATION) * matrix.entry(index, 0);
            [[raised(first), matrix.entry(first, 1)], [matrix.entry(first, 1), raised(first + 1)]]
        };
        let (intervals, mut onward) = (self.widths.len(), block(2 * self.widths.len()));
        for (interval, stage) in self.stages.iter_mut().enumerate().rev() {
            let (left, bend) = (2 * interval, block(2 * (intervals + 1 + interval)));
            let coupling = [0, 1].map(|row| [matrix.entry(left, 2 + row), matrix.entry(left + 1, 1 + row)]);
            let (inverse, tangent) = (inverted(sum(onward, bend)), [[1.0, self.widths[interval]], [0.0, 1.0]]);
            *stage = Stage { onward, inverse, stiffness_share: product(inverse, bend), coupling };
            let carried = transposed(product(stage.stiffness_share, tangent));
            let (through, mixed) = (product(carried, product(onward, tangent)), product(carried, coupling));
            let (own, free) = (block(left), product(transposed(coupling), product(inverse, coupling)));
            let entry = |i: usize, j: usize| own[i][j] - free[i][j] + through[i][j] + mixed[i][j] + mixed[j][i];
            let across = entry(0, 1).midpoint(entry(1, 0));
            onward = [[entry(0, 0), across], [across, entry(1, 1)]];
        }
        self.first = inverted(onward);
    }

    /// Solves in place, after [`factor`](Self::factor).
    pub fn solve(&self, vector: &mut [f64]) {
        let (knots, bends) = vector.as_chunks_mut::<2>().0.split_at_mut(self.widths.len() + 1);
        for (interval, stage) in self.stages.iter().enumerate().rev() {
            let (pull, on_bend) = (knots[interval + 1], bends[interval]);
            let free = times(transposed(stage.coupling), times(stage.inverse, [0, 1].map(|k| pull[k] + on_bend[k])));
            let (held, lost) =
                (times(transposed(stage.stiffness_share), pull), times(stage.onward, times(stage.inverse, on_bend)));
            let [on_value, on_slope] = [0, 1].map(|k| held[k] - lost[k]);
            knots[interval][0] += on_value - free[0];
            knots[interval][1] += on_slope + self.widths[interval] * on_value - free[1];
        }
        knots[0] = times(self.first, knots[0]);
        for (interval, stage) in self.stages.iter().enumerate() {
            let [value, slope] = knots[interval];
            let straight = [value + self.widths[interval] * slope, slope];
            let (coupled, onward) = (times(stage.coupling, knots[interval]), times(stage.onward, straight));
            let force = [0, 1].map(|k| knots[interval + 1][k] + bends[interval][k] - coupled[k] - onward[k]);
            bends[interval] = times(stage.inverse, force);
            knots[interval + 1] = [0, 1].map(|k| straight[k] + bends[interval][k]);
        }
    }
}

fn sum(a: Matrix, b: Matrix) -> Matrix {
    [0, 1].map(|i| [0, 1].map(|j| a[i][j] + b[i][j]))
}

fn times(matrix: Matrix, vector: Vector) -> Vector {
    matrix.map(|row| row[0] * vector[0] + row[1] * vector[1])
}

fn product(a: Matrix, b: Matrix) -> Matrix {
    a.map(|row| times(transposed(b), row))
}

fn transposed([[a, b], [c, d]]: Matrix) -> Matrix {
    [[a, c], [b, d]]
}

/// The inverse of a symmetric matrix, whose pivots are kept positive as a [`Band`]'s are.
fn inverted([[a, b], [_, d]]: Matrix) -> Matrix {
    let first = 1.0 / (a.abs() + PIVOT_FLOOR);
    let lean = b * first;
    let second = 1.0 / ((d - lean * b).abs() + REGULARISATION * d.abs() + PIVOT_FLOOR);
    [[first + lean * lean * second, -lean * second], [-lean * second, second]]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With `H` the identity and infinitely stiff bends, the answer is the straight line nearest to `r`.
    #[test]
    fn stiff_bends_give_the_least_squares_line() {
        let (widths, knots) = ([1.0, 1e-6, 2.0], [0.0, 1.0, 1.0 + 1e-6, 3.0 + 1e-6]);
        let (mut matrix, mut vector) = (Band::zero(14), Band::vector(14));
        (0..14).for_each(|index| matrix.add_outer(index, &[1.0], if index < 8 { 1.0 } else { 1e40 }));
        vector[0] = 1.0;
        let mut riccati = Riccati::new(&widths);
        riccati.factor(&matrix);
        riccati.solve(&mut vector);
        // The normal equations of a + b·x are 4·a + Σx·b = 1, and Σx·a + (Σx² + 4)·b = 0.
        let (first, second) = (knots.iter().sum::<f64>(), knots.iter().map(|x| x * x + 1.0).sum::<f64>());
        let level = 1.0 / (4.0 - first * first / second);
        for (pair, x) in vector.chunks(2).zip(knots) {
            assert!((pair[0] - level * (1.0 - x * first / second)).abs() < 1e-12);
        }
    }
}
