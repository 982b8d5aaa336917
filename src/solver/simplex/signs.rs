//! Which samples of a block lie below a cubic: the one loop that touches all the data at every pivot.
//!
//! Both versions do the same operations in the same order, without fused multiply-adds, so they give the same bits.

use super::rows::{BLOCK, Block};
use crate::numeric::cubic::Cubic;

/// Residuals are computed this many at a time.
pub(super) const GROUP: usize = 16;

pub(super) trait Signs: Copy {
    /// Bit `j` is set if sample `j` has a negative residual. Bits past the block's length mean nothing.
    fn negative(self, block: &Block, piece: &Cubic) -> u64;

    /// The same for residuals that are known.
    fn negative_among(self, residuals: &[f64; GROUP]) -> u64;
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Signs for Portable {
    #[inline(always)]
    fn negative(self, block: &Block, piece: &Cubic) -> u64 {
        // Loops of a fixed length become vectors on any processor, such as those of NEON.
        let of_group = |group: usize| {
            let residual = |lane: usize| block.targets[group * GROUP + lane] - block.value(group * GROUP + lane, piece);
            self.negative_among(&std::array::from_fn(residual))
        };
        (0..block.len.div_ceil(GROUP).min(BLOCK / GROUP)).rev().fold(0, |bits, group| bits << GROUP | of_group(group))
    }

    #[inline(always)]
    fn negative_among(self, residuals: &[f64; GROUP]) -> u64 {
        residuals.iter().rev().fold(0, |bits, residual| bits << 1 | residual.to_bits() >> 63)
    }
}

#[cfg(target_arch = "x86_64")]
impl Signs for pulp::x86::V3 {
    #[inline(always)]
    fn negative(self, block: &Block, piece: &Cubic) -> u64 {
        let avx = self.avx;
        let [a, b, c, d] = piece.0;
        let (a, b, c, d) = (avx._mm256_set1_pd(a), avx._mm256_set1_pd(b), avx._mm256_set1_pd(c), avx._mm256_set1_pd(d));
        let (positions, targets) = (block.positions.as_chunks::<16>().0, block.targets.as_chunks::<16>().0);
        let mut bits = 0;
        if let Some([squares, cubes]) = block.higher_moments.as_deref() {
            let columns = [&block.positions, squares, cubes, &block.targets];
            for vector in (0..block.len.min(BLOCK).div_ceil(4)).rev() {
                let [s, square, cube, target] = columns.map(|column| pulp::cast(column.as_chunks::<4>().0[vector]));
                let low = avx._mm256_add_pd(a, avx._mm256_mul_pd(b, s));
                let high = avx._mm256_add_pd(avx._mm256_mul_pd(c, square), avx._mm256_mul_pd(d, cube));
                let residual = avx._mm256_sub_pd(target, avx._mm256_add_pd(low, high));
                bits = bits << 4 | avx._mm256_movemask_pd(residual) as u64;
            }
            return bits;
        }
        for group in (0..block.len.div_ceil(16).min(positions.len())).rev() {
            let (positions, targets) = (positions[group].as_chunks::<4>().0, targets[group].as_chunks::<4>().0);
            let mut own = 0;
            for vector in 0..4 {
                let s = pulp::cast(positions[vector]);
                let value = avx._mm256_add_pd(c, avx._mm256_mul_pd(s, d));
                let value = avx._mm256_add_pd(b, avx._mm256_mul_pd(s, value));
                let value = avx._mm256_add_pd(a, avx._mm256_mul_pd(s, value));
                let residual = avx._mm256_sub_pd(pulp::cast(targets[vector]), value);
                own |= (avx._mm256_movemask_pd(residual) as u64) << (4 * vector);
            }
            bits = bits << 16 | own;
        }
        bits
    }

    #[inline(always)]
    fn negative_among(self, residuals: &[f64; GROUP]) -> u64 {
        let mut bits = 0;
        for vector in residuals.as_chunks::<4>().0.iter().rev() {
            bits = bits << 4 | self.avx._mm256_movemask_pd(pulp::cast(*vector)) as u64;
        }
        bits
    }
}
