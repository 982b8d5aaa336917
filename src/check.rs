//! Checks to call from the tests of your own norm, window or objective.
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
use crate::fit::Approximator;
use crate::norm::{L2, Mixed, Norm};
use crate::numeric::real::{Real, widen_all};
use crate::problem::{Discrete, Objective, Samples, samples_within};
use crate::solver::newton::{Tangent, convexity};
use crate::space::Hermite;
use crate::spline::Spline;
use crate::window::{Window, stitch, tapered};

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
/// Any weights must be valid too. If it runs in order, a fit must meet its constraints. If it has a longest span, a
/// stream must give the curve that a whole fit does.
///
/// # Errors
/// One of those does not hold, or the strategy itself fails.
pub fn window(window: &(impl Window + ?Sized)) -> Result<()> {
    for count in 2..=64u32 {
        let knots: Vec<f64> = (0..count).map(f64::from).collect();
        let x: Vec<f64> = (0..=8 * (count - 1)).map(|index| f64::from(index) / 8.0).collect();
        let y: Vec<f64> =
            x.iter().map(|&x| f64::from(x > 0.4 * f64::from(count)) + 0.05 * (x * x * 37.0).sin()).collect();
        window_on(window, &knots, &Discrete::new(&x, &y)?)?;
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
    let samples = samples_within(objective, &knots, || Ok(false))?;
    let spans = window.spans(&knots, &samples)?;
    stitch::check_spans(&spans, &knots)?;
    for span in &spans {
        let own = &knots[span.fitted()];
        tapered(&window, span, own, &samples.slice(samples.between(own[0], own[own.len() - 1])))?;
    }
    let is_plain = !window.runs_in_order() && window.longest_span().is_none();
    if is_plain || samples.x().first() == samples.x().last() { Ok(()) } else { check_fits(&window, &knots, &samples) }
}

/// Fits the samples whole, and as a stream if the window allows one.
fn check_fits(window: &dyn Window, knots: &[f64], samples: &Samples) -> Result<()> {
    let (method, x, y) = (Approximator::new(L2, Hermite, window), samples.x(), samples.y());
    let data = samples.weights().map_or_else(|| Discrete::new(x, y), |weights| Discrete::weighted(x, y, weights))?;
    let whole = method.fit(knots, &data)?.into_spline();
    if window.longest_span().is_none() {
        return Ok(());
    }
    let (mut stream, mut stretches) = (method.stream(knots.iter().copied())?, Vec::new());
    for point in 0..samples.len() {
        stretches.extend(stream.extend(&[x[point]], &[y[point]], samples.weights().map(|all| &all[point..=point]))?);
    }
    stretches.push(stream.finish()?.0);
    if Spline::join(stretches)? == whole {
        return Ok(());
    }
    let reason = format!("on {} knots, a stream differs from the whole fit: see `Window::longest_span`", knots.len());
    Err(Error::invalid("window", reason))
}

/// Checks that an objective's samples and terms are valid on these knots, and puts each of its terms' own norms through
/// [`norm`].
///
/// # Errors
/// A fit would refuse the objective, or one of its norms fails that check.
pub fn objective<T: Real>(objective: &impl Objective<T>, knots: &[T]) -> Result<()> {
    let knots = widen_all(knots);
    check_knots(&knots)?;
    Mixed::new(&L2, objective.term_norms(), samples_within(objective, &knots, || Ok(true))?.terms())?;
    objective.term_norms().into_iter().try_for_each(norm)
}
