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
use crate::problem::{Objective, samples_within};
use crate::real::{Real, widen_all};
use crate::window::{Window, stitch};

/// Checks that a loss is finite, not negative, convex and consistent with its derivative, and that it grows on both
/// sides. It tries residuals from 1e-6 to 1e6 in size, and the error names the first that fails.
///
/// A loss that overflows far from zero passes, so long as it is finite up to 1.
pub fn norm(norm: &(impl Norm + ?Sized)) -> Result<()> {
    let fault = |reason: String| Err(Error::invalid("norm", reason));
    let sizes = (-1200..=1200).map(|step| 10f64.powf(f64::from(step) / 200.0));
    let residuals = sizes.clone().rev().map(|size| -size).chain([0.0]).chain(sizes);
    let mut points: Vec<_> = residuals.map(|r| (r, norm.loss(r), norm.derivative(r))).collect();
    points.retain(|&(r, loss, slope)| r.abs() <= 1.0 || !(loss == f64::INFINITY || slope.is_infinite()));
    for &(r, loss, slope) in &points {
        if !(loss.is_finite() && slope.is_finite() && loss >= 0.0) {
            return fault(format!(
                "at {r} the loss is {loss} and its derivative {slope}: both must be finite, the loss not negative"
            ));
        }
    }
    // Losses such as ln(cosh r) are computed to a rounding of their size at 1, however small they are.
    let blur = |loss: f64| 16.0 * f64::EPSILON * (loss + norm.loss(1.0).max(norm.loss(-1.0)));
    let secants = points.windows(2).map(|pair| {
        let [(from, low, _), (to, high, _)] = [pair[0], pair[1]];
        let secant = (high - low) / (to - from);
        (secant, 1e-9 * secant.abs() + blur(low.max(high)) / (to - from))
    });
    let secants: Vec<(f64, f64)> = secants.collect();
    if let Some(index) = secants.windows(2).position(|pair| pair[1].0 < pair[0].0 - pair[0].1 - pair[1].1) {
        return fault(format!("the loss is not convex at {}", points[index + 1].0));
    }
    for (pair, &(secant, slack)) in points.windows(2).zip(&secants) {
        let [(from, _, first), (to, _, last)] = [pair[0], pair[1]];
        if first > secant + slack || last < secant - slack {
            return fault(format!(
                "from {from} to {to} the loss has slope {secant}, but its derivative goes from {first} to {last}"
            ));
        }
    }
    if points[0].2 >= 0.0 || points[points.len() - 1].2 <= 0.0 {
        return fault("the loss does not grow on both sides of zero".to_owned());
    }
    Ok(())
}

/// Checks that a strategy's spans are valid and keep every knot, on 2 to 64 knots with a noisy step as the data.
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
pub fn window_on<T: Real>(window: &(impl Window + ?Sized), knots: &[T], objective: &impl Objective<T>) -> Result<()> {
    let knots = widen_all(knots);
    check_knots(&knots)?;
    stitch::check_spans(&window.spans(&knots, &samples_within(objective, &knots)?)?, &knots)
}
