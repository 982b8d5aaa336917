//! Checks to call from the tests of your own norm or window.
//!
//! They try many inputs, and prove nothing about the others.
//!
//! ```
//! use l1spline::{Huber, Sliding, check};
//!
//! check::norm(&Huber::new(0.5)?)?;
//! check::window(&Sliding::new(9, 3)?)?;
//! # Ok::<(), l1spline::Error>(())
//! ```

use crate::error::{Error, Result, check_knots};
use crate::norm::Norm;
use crate::numeric::real::{Real, widen_all};
use crate::problem::{Objective, samples_within};
use crate::solver::newton::{Tangent, convexity};
use crate::window::{Window, stitch};

/// Checks that a loss is finite, not negative, convex and consistent with its derivative, and that it grows on both
/// sides. It tries residuals from 1e-6 to 1e6 in size, and the error names the first that fails.
///
/// A loss that overflows far from zero passes, so long as it is finite up to 1.
///
/// # Errors
/// One of those properties does not hold.
pub fn norm(norm: &(impl Norm + ?Sized)) -> Result<()> {
    let (loss, derivative) = (|r| norm.loss(r), |r| norm.derivative(r));
    convexity::check_derivative(loss, derivative, 1.0)?;
    let tangent = |at: f64| Tangent { at, loss: loss(at), slope: derivative(at) };
    convexity::tangents(tangent, convexity::geometric(1.0, 6, 200).collect(), 1.0).map_err(Error::unboundable_norm)?;
    let grows = |side: f64| convexity::geometric(1.0, 6, 1).any(|r| side * r > 0.0 && side * derivative(r) > 0.0);
    if grows(1.0) && grows(-1.0) {
        Ok(())
    } else {
        Err(Error::invalid("norm", "the loss does not grow on both sides of zero"))
    }
}

/// Checks that a strategy's spans are valid and keep every knot, on 2 to 64 knots with a noisy step as the data.
///
/// # Errors
/// A span is invalid, a knot is not kept, or the strategy itself fails.
pub fn window(window: &(impl Window + ?Sized)) -> Result<()> {
    for count in 2..=64u32 {
        let knots: Vec<f64> = (0..count).map(f64::from).collect();
        let x: Vec<f64> = (0..=8 * (count - 1)).map(|index| f64::from(index) / 8.0).collect();
        let y: Vec<f64> =
            x.iter().map(|&x| f64::from(x > 0.4 * f64::from(count)) + 0.05 * (x * x * 37.0).sin()).collect();
        window_on(window, &knots, &crate::Discrete::new(&x, &y)?)?;
    }
    Ok(())
}

/// The same check on your own knots and data, for a strategy that looks at them.
///
/// # Errors
/// As [`window`], or the knots or the data are invalid.
pub fn window_on<T: Real>(window: &(impl Window + ?Sized), knots: &[T], objective: &impl Objective<T>) -> Result<()> {
    let knots = widen_all(knots);
    check_knots(&knots)?;
    stitch::check_spans(&window.spans(&knots, &samples_within(objective, &knots, || Ok(false))?)?, &knots)
}
