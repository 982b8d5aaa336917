//! Windows: which spans of knots to fit, and how their results make one spline.

pub(crate) mod bridge;
mod past;
mod sliding;
pub(crate) mod stitch;
pub(crate) mod terms;

pub use past::Past;
pub use sliding::Sliding;

use crate::error::{Error, Result, short};
use crate::problem::Samples;
pub use crate::proof::record::Span;
use crate::solver::Constraint;

/// A strategy that splits a fit into spans of knots.
///
/// By default each span is fitted on its own, in parallel, to all the samples between its end knots, both ends included. Every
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

    /// A factor for the weight of each sample of a span, as a taper gives. `knots` and `x` are the span's own. By
    /// default there are none.
    ///
    /// A factor must be finite and not negative. The span's status is then about its weighted error, and the fit's
    /// objective still about the data's own weights. Terms keep theirs.
    fn sample_weights(&self, _span: &Span, _knots: &[f64], _x: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// Whether the spans are fitted one after another, each under its
    /// [`joining_constraints`](Self::joining_constraints). False by default.
    fn runs_in_order(&self) -> bool {
        false
    }

    /// Conditions on a span's fit that follow from the spans before it. They count knots from the first of `knots`,
    /// which are the span's own. It is called only if the strategy [runs in order](Self::runs_in_order).
    ///
    /// # Errors
    /// Return an error to end the fit with it.
    fn joining_constraints(&self, _span: &Span, _knots: &[f64], _past: &Past) -> Result<Vec<Constraint>> {
        Ok(Vec::new())
    }

    /// The most knots in a span, if the strategy can be [streamed](crate::Stream). `None` by default.
    ///
    /// A stream asks for the [`spans`](Self::spans) of the knots that it holds, so a strategy that gives a number
    /// promises three things. Its spans come from left to right. More knots on the right change only the spans from the
    /// first that reaches the last knot, and keep no earlier knot than those did. And from the first knot of any of its
    /// spans, it gives the same spans again, but for those that start within this many knots.
    fn longest_span(&self) -> Option<usize> {
        None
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

/// The samples of a span with the window's weights, or `None` if it gives none.
pub(crate) fn tapered<'a>(
    window: &dyn Window,
    span: &Span,
    knots: &[f64],
    own: &'a Samples,
) -> Result<Option<Samples<'a>>> {
    let Some(mut weights) = window.sample_weights(span, knots, own.x()) else { return Ok(None) };
    let fault = |what: String| Error::invalid("window", format!("on knots {:?}, it gives {what}", span.fitted));
    if weights.len() != own.len() {
        return Err(fault(format!("{} weights to {} samples", weights.len(), own.len())));
    }
    for (index, weight) in weights.iter_mut().enumerate() {
        if !(*weight >= 0.0 && (*weight * own.weight(index)).is_finite()) {
            return Err(fault(format!("the weight {} to the sample at x = {}", short(weight), short(&own.x()[index]))));
        }
        *weight *= own.weight(index);
    }
    let weighted = Samples::any_number(own.x().into(), own.y().into(), Some(weights.into()))?;
    Ok(Some(weighted.with_terms(own.terms().to_vec())))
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
            fn sample_weights(&self, span: &Span, knots: &[f64], x: &[f64]) -> Option<Vec<f64>> {
                (**self).sample_weights(span, knots, x)
            }
            fn runs_in_order(&self) -> bool {
                (**self).runs_in_order()
            }
            fn joining_constraints(&self, span: &Span, knots: &[f64], past: &Past) -> Result<Vec<Constraint>> {
                (**self).joining_constraints(span, knots, past)
            }
            fn longest_span(&self) -> Option<usize> {
                (**self).longest_span()
            }
        }
    )*};
}
forward_window!(&W, Box<W>);
