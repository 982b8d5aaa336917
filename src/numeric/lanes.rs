//! Four numbers that move in step, which the compiler turns into one vector register.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use crate::numeric::cubic::Cubic;

pub(crate) const LANES: usize = 4;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(crate) struct Lanes(pub [f64; LANES]);

macro_rules! lanewise {
    ($($name:ident $method:ident $operator:tt),*) => {$(
        impl $name for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
                Self([a $operator e, b $operator f, c $operator g, d $operator h])
            }
        }

        impl $name<f64> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self $operator Self::all(other)
            }
        }
    )*};
}
lanewise!(Add add +, Sub sub -, Mul mul *, Div div /);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Lanes {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([-a, -b, -c, -d])
    }
}

impl Lanes {
    pub const ZERO: Self = Self::all(0.0);
    pub const ONE: Self = Self::all(1.0);
    pub const INFINITY: Self = Self::all(f64::INFINITY);

    #[inline(always)]
    pub const fn all(value: f64) -> Self {
        Self([value; LANES])
    }

    /// The first `count` of some items, with the last repeated to fill the lanes.
    #[inline(always)]
    pub fn padded(count: usize, item: impl Fn(usize) -> f64) -> Self {
        Self(from_fn(|lane| item(lane.min(count - 1))))
    }

    /// The first four, or all of fewer, padded.
    #[inline(always)]
    pub fn load(values: &[f64]) -> Self {
        match values.first_chunk() {
            Some(&four) => Self(four),
            None => Self::padded(values.len(), |index| values[index]),
        }
    }

    /// The piece's values at these positions.
    #[inline(always)]
    pub fn under(self, &Cubic([a, b, c, d]): &Cubic) -> Self {
        ((self * d + c) * self + b) * self + a
    }

    #[inline(always)]
    pub fn map(self, of: impl Fn(f64) -> f64) -> Self {
        Self([of(self.0[0]), of(self.0[1]), of(self.0[2]), of(self.0[3])])
    }

    /// The share of its item's weight that each padded lane takes, so that repeating changes nothing.
    #[inline(always)]
    pub fn shares(count: usize) -> Self {
        Self([[0.25; 4], [1.0, 0.5, 0.25, 0.25], [1.0, 1.0, 0.5, 0.5], [1.0; 4]][count - 1])
    }

    /// Appends the items of [`padded`](Self::padded) lanes, with the shares of the last added up.
    #[inline(always)]
    pub fn unpad_into(self, count: usize, items: &mut Vec<f64>) {
        items.extend_from_slice(&self.0[..count - 1]);
        items.push(self.0[count - 1..].iter().sum());
    }

    /// `then` in the lanes where this exceeds `other`.
    #[inline(always)]
    pub fn if_above(self, other: Self, then: Self, mut otherwise: Self) -> Self {
        for lane in 0..LANES {
            otherwise.0[lane] = if self.0[lane] > other.0[lane] { then.0[lane] } else { otherwise.0[lane] };
        }
        otherwise
    }

    #[inline(always)]
    pub fn any_above(self, other: Self) -> bool {
        let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
        (a > e) | (b > f) | (c > g) | (d > h)
    }

    /// A NaN in `other` is ignored.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        other.if_above(self, other, self)
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        (self.0[0] + self.0[2]) + (self.0[1] + self.0[3])
    }

    pub fn largest(self) -> f64 {
        self.0.into_iter().fold(f64::NEG_INFINITY, f64::max)
    }
}

/// `f64::max` without its care for NaN, which keeps it from vectorising.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
