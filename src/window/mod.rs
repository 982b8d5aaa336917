//! Windows: which spans of knots to fit, and how their results make one spline.

pub(crate) mod bridge;
mod sliding;
pub(crate) mod stitch;
pub(crate) mod terms;

use std::ops::Range;

pub use sliding::Sliding;

use crate::error::Result;
use crate::problem::Samples;

/// A strategy that splits a fit into spans of knots.
///
/// Each span is fitted on its own, in parallel, to all the samples between its end knots, both ends included. Every
/// knot must be kept by at least one span: test that with [`check::window`](crate::check::window). A knot with no
/// sample on either side is bridged from its neighbours afterwards.
pub trait Window: Sync {
    /// The spans to fit. There are at least two knots, and the samples lie within them.
    ///
    /// # Errors
    /// Return an error to end the fit with it.
    fn spans(&self, knots: &[f64], samples: &Samples<'_>) -> Result<Vec<Span>>;

    /// The value and slope of a knot, from the spans that keep it, in the order of [`spans`](Self::spans). There is
    /// at least one estimate. By default the first one wins.
    fn combine(&self, _knot: usize, estimates: &[Estimate]) -> (f64, f64) {
        (estimates[0].value, estimates[0].slope)
    }
}

/// Knots that are fitted together, and those of them whose results are kept.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Span {
    pub(crate) fitted: Range<usize>,
    pub(crate) kept: Range<usize>,
}

impl Span {
    /// Fits these knots, at least two, and keeps them all.
    pub fn new(fitted: Range<usize>) -> Self {
        Self { kept: fitted.clone(), fitted }
    }

    /// Keeps only these of the fitted knots. Both ranges count from the spline's first knot.
    #[must_use]
    pub fn keeping(self, kept: Range<usize>) -> Self {
        Self { kept, ..self }
    }

    /// The knots that are fitted.
    pub fn fitted(&self) -> Range<usize> {
        self.fitted.clone()
    }

    /// The knots whose results are kept.
    pub fn kept(&self) -> Range<usize> {
        self.kept.clone()
    }
}

/// What one span found at one knot.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The span that was fitted.
    pub span: Span,
    /// Its value at the knot.
    pub value: f64,
    /// Its slope at the knot.
    pub slope: f64,
}

/// One span over all the knots.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Global;

impl Window for Global {
    fn spans(&self, knots: &[f64], _samples: &Samples<'_>) -> Result<Vec<Span>> {
        Ok(vec![Span::new(0..knots.len())])
    }
}

macro_rules! forward_window {
    ($($pointer:ty),*) => {$(
        impl<W: Window + ?Sized> Window for $pointer {
            fn spans(&self, knots: &[f64], samples: &Samples<'_>) -> Result<Vec<Span>> {
                (**self).spans(knots, samples)
            }
            fn combine(&self, knot: usize, estimates: &[Estimate]) -> (f64, f64) {
                (**self).combine(knot, estimates)
            }
        }
    )*};
}
forward_window!(&W, Box<W>);
