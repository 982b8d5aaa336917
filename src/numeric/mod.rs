//! Arithmetic that every layer shares. It knows nothing of splines as a whole, or of fitting.

pub(crate) mod cubic;
pub(crate) mod gauss;
pub(crate) mod lanes;
pub(crate) mod order;
pub(crate) mod parallel;
pub(crate) mod real;
pub(crate) mod ring;
pub(crate) mod turns;

pub(crate) fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if a == 0 { b } else { greatest_common_divisor(b % a, a) }
}
