//! How the state moves from one point to the next, and the small matrices that carry it.
//!
//! `K` is the order of the curve, and `D` the size of the state.

use crate::numeric::lanes::Lanes;

/// A point sees the curve's value, and the correlated noise.
#[inline(always)]
pub(super) fn observed<const K: usize, const D: usize>(state: &[Lanes; D]) -> Lanes {
    if D > K { state[0] + state[D - 1] } else { state[0] }
}

/// Moves a state a distance `d` along x.
#[inline(always)]
pub(super) fn advance<const K: usize, const D: usize>(state: &mut [Lanes; D], d: Lanes, correlation: Lanes) {
    for i in 0..K {
        for j in i + 1..K {
            state[i] += if j == i + 1 { d } else { d * d * 0.5 } * state[j];
        }
    }
    if D > K {
        state[D - 1] = state[D - 1] * correlation;
    }
}

/// The transpose of [`advance`].
#[inline(always)]
pub(super) fn retreat<const K: usize, const D: usize>(score: &mut [Lanes; D], d: Lanes, correlation: Lanes) {
    for j in (0..K).rev() {
        for i in 0..j {
            score[j] += if j == i + 1 { d } else { d * d * 0.5 } * score[i];
        }
    }
    if D > K {
        score[D - 1] = score[D - 1] * correlation;
    }
}

/// The covariance that a Brownian motion of order 3 and unit roughness gains over a distance `d`. That of a lower order
/// is its lower right corner.
#[inline(always)]
pub(super) fn motion(d: Lanes) -> [[Lanes; 3]; 3] {
    let (square, cube) = (d * d, d * d * d);
    [
        [cube * square * (1.0 / 20.0), square * square * (1.0 / 8.0), cube * (1.0 / 6.0)],
        [square * square * (1.0 / 8.0), cube * (1.0 / 3.0), square * 0.5],
        [cube * (1.0 / 6.0), square * 0.5, d],
    ]
}

#[inline(always)]
pub(super) fn dot<const D: usize>(a: &[Lanes; D], b: &[Lanes]) -> Lanes {
    let mut sum = a[0] * b[0];
    for i in 1..D {
        sum += a[i] * b[i];
    }
    sum
}

#[inline(always)]
pub(super) fn times<const D: usize>(matrix: &[[Lanes; D]; D], vector: &[Lanes]) -> [Lanes; D] {
    let mut product = [Lanes::ZERO; D];
    for i in 0..D {
        product[i] = dot(&matrix[i], vector);
    }
    product
}

#[inline(always)]
pub(super) fn transposed<const D: usize>(matrix: &[[Lanes; D]; D]) -> [[Lanes; D]; D] {
    let mut transposed = *matrix;
    for i in 0..D {
        for j in 0..D {
            transposed[i][j] = matrix[j][i];
        }
    }
    transposed
}
