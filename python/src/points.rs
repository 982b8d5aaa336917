//! One series, borrowed from NumPy where it can be.

use std::borrow::Cow;

use l1spline::{Discrete, Error, Result};
use numpy::ndarray::ArrayView1;

pub struct Points<'a> {
    pub x: Cow<'a, [f64]>,
    pub y: Cow<'a, [f64]>,
    pub weights: Option<Cow<'a, [f64]>>,
    /// The caller's index of each point, if some were left out.
    kept: Option<Vec<usize>>,
}

/// It copies only what is not contiguous.
pub fn contiguous(view: ArrayView1<'_, f64>) -> Cow<'_, [f64]> {
    view.to_slice().map_or_else(|| Cow::Owned(view.to_vec()), Cow::Borrowed)
}

impl<'a> Points<'a> {
    /// The three have one length.
    pub fn new(x: ArrayView1<'a, f64>, y: ArrayView1<'a, f64>, weights: Option<ArrayView1<'a, f64>>) -> Self {
        Self { x: contiguous(x), y: contiguous(y), weights: weights.map(contiguous), kept: None }
    }

    fn columns(&self) -> impl Iterator<Item = &[f64]> {
        [&*self.x, &*self.y].into_iter().chain(self.weights.as_deref())
    }

    pub fn is_nan(&self, row: usize) -> bool {
        self.columns().any(|column| column[row].is_nan())
    }

    pub fn only(&self, keeps: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.x.len()).filter(|&row| keeps(row)).collect();
        let pick = |all: &[f64]| kept.iter().map(|&row| all[row]).collect();
        Self { x: pick(&self.x), y: pick(&self.y), weights: self.weights.as_deref().map(pick), kept: Some(kept) }
    }

    pub fn data(&self) -> Result<Discrete<'_>> {
        match &self.weights {
            Some(weights) => Discrete::weighted(&self.x, &self.y, weights),
            None => Discrete::new(&self.x, &self.y),
        }
    }

    /// One entry for each of the caller's `count` points, with `missing` for those that were left out.
    pub fn spread<V: Clone>(&self, own: Vec<V>, count: usize, missing: V) -> Vec<V> {
        let Some(kept) = &self.kept else { return own };
        let mut all = vec![missing; count];
        kept.iter().zip(own).for_each(|(&row, value)| all[row] = value);
        all
    }

    /// The error, with the caller's indices.
    pub fn placed(&self, mut error: Error) -> Error {
        let restore = |index: &mut usize| *index = self.kept.as_ref().map_or(*index, |kept| kept[*index]);
        match &mut error {
            Error::NotFinite { input: "x" | "y" | "weights", index, .. }
            | Error::NegativeWeight { index, .. }
            | Error::DataOutsideKnots { index, .. } => restore(index),
            Error::RepeatedX { index, earlier, .. } => [index, earlier].into_iter().for_each(restore),
            _ => {}
        }
        error
    }
}
