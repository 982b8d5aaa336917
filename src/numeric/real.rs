//! The one bound that generic code needs on its float.

use std::borrow::Cow;
use std::fmt::{Debug, Display};

/// `f32` or `f64`.
///
/// Data and splines keep the caller's type. Every solver widens to `f64`, and the result is rounded once at the end.
pub trait Real: num_traits::Float + Debug + Display + Default + Send + Sync + 'static + sealed::Sealed {
    /// The same number as an `f64`.
    fn widen(self) -> f64;
    /// The nearest number of this type.
    fn narrow(value: f64) -> Self;
}

mod sealed {
    use std::borrow::Cow;

    pub trait Sealed: Sized {
        fn widen_slice(values: &[Self]) -> Cow<'_, [f64]>;
    }

    impl Sealed for f64 {
        fn widen_slice(values: &[f64]) -> Cow<'_, [f64]> {
            Cow::Borrowed(values)
        }
    }

    impl Sealed for f32 {
        fn widen_slice(values: &[f32]) -> Cow<'_, [f64]> {
            values.iter().map(|&value| f64::from(value)).collect()
        }
    }
}

impl Real for f64 {
    #[inline]
    fn widen(self) -> f64 {
        self
    }
    #[inline]
    fn narrow(value: f64) -> f64 {
        value
    }
}

impl Real for f32 {
    #[inline]
    fn widen(self) -> f64 {
        f64::from(self)
    }
    #[inline]
    fn narrow(value: f64) -> f32 {
        value as f32
    }
}

/// Borrows a slice of `f64`, and copies one of `f32`.
pub(crate) fn widen_all<T: Real>(values: &[T]) -> Cow<'_, [f64]> {
    T::widen_slice(values)
}

pub(crate) fn narrow_all<T: Real>(values: Vec<f64>) -> Vec<T> {
    values.into_iter().map(T::narrow).collect()
}
