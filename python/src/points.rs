//! One series, borrowed from NumPy where it can be.

use std::borrow::Cow;

use numpy::ndarray::ArrayView1;

pub struct Points<'a> {
    pub x: Cow<'a, [f64]>,
    pub y: Cow<'a, [f64]>,
    pub weights: Option<Cow<'a, [f64]>>,
}

/// It copies only what is not contiguous.
pub fn contiguous(view: ArrayView1<'_, f64>) -> Cow<'_, [f64]> {
    view.to_slice().map_or_else(|| Cow::Owned(view.to_vec()), Cow::Borrowed)
}

impl<'a> Points<'a> {
    pub fn new(x: ArrayView1<'a, f64>, y: ArrayView1<'a, f64>, weights: Option<ArrayView1<'a, f64>>) -> Self {
        Self { x: contiguous(x), y: contiguous(y), weights: weights.map(contiguous) }
    }
}
