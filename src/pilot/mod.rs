//! The pilot: one statistical model of the data, behind adaptive knots and denoising.
//!
//! It is a linear Gaussian state-space model whose variances are learnt from the data:
//!
//! ```text
//! y(t) = f(x(t)) + e(t) + ε(t),    d^K f / dx^K = white noise of variance q(x),    e(t) = φ·e(t − 1) + η(t).
//! ```
//!
//! The *order* `K` is 1, 2 or 3. The *roughness* `q` varies along x, and single steps get extra variance in the value
//! (a *jump*) or in the slope (a *kink*). The AR(1) state `e` is optional. The noise `ε` is a scale mixture of normal
//! laws, whose level varies too. docs/method/pilot.md has all the equations.
//!
//! For fixed variances, a Kalman smoother gives the curve in linear time. The variances maximise a penalised marginal
//! likelihood, by Fisher scoring. That has many local maxima, so it is started in several ways, and the results are
//! averaged by their evidence.
//!
//! Invariants: time and memory are linear, and the result has the same bits for any order of the points and any number
//! of threads.

mod curve;
mod cycles;
mod dials;
mod ensemble;
mod events;
mod excursions;
mod inference;
mod jumps;
mod kalman;
mod learning;
mod medians;
mod model;
mod multiscale;
mod noise;
mod random_walk;
mod roughness;
mod sampling;
mod segment;
mod starts;

#[cfg(test)]
pub(crate) use curve::Node;
pub(crate) use curve::{Curve, Event};
pub use dials::Dials;
pub(crate) use inference::Inference;
pub use jumps::Jump;

use crate::error::Result;
use crate::numeric::real::Real;
use crate::problem::Discrete;
use crate::spline::Spline;

/// What a statistical model makes of the data: its noise, its jumps and outliers, and the curve behind them.
///
/// [`fit`](crate::fit) and [`denoise`](crate::denoise) make one for you. Make your own to turn its [`Dials`], or to see
/// what it found. It takes linear time, and has the same bits for any order of the points and any number of threads.
///
/// ```
/// use l1spline::{Approximator, Dials, Discrete, Pilot, knots};
///
/// let x: Vec<f64> = (0..300).map(f64::from).collect();
/// let mut y: Vec<f64> = x.iter().map(|&x| f64::from(x >= 100.0) + 0.1 * (x * x).sin()).collect();
/// y[200] = 9.0;
/// let data = Discrete::new(&x, &y)?;
/// let pilot = Pilot::new(&data, Dials::default())?;
/// assert_eq!((pilot.jumps().len(), pilot.jumps()[0].to), (1, 100.0));
/// assert!(pilot.outliers()[200]);
///
/// let of_data = Approximator::default().fit(&knots::from_pilot(&pilot), &data)?;
/// let denoised = Approximator::default().denoise(&knots::for_denoising(&pilot), &pilot)?;
/// let (lower, upper) = pilot.band(denoised.spline(), 0.95, &[50.0])?[0];
/// assert!(lower < 0.0 && 0.0 < upper && upper - lower < 0.1);
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Pilot<'a, T = f64> {
    pub(crate) data: &'a Discrete<'a, T>,
    inference: Inference,
}

impl<'a, T: Real> Pilot<'a, T> {
    /// A weight is taken as one over the variance of its point's noise. Fails on a bad dial, or if the numbers
    /// overflow.
    pub fn new(data: &'a Discrete<'a, T>, dials: Dials) -> Result<Self> {
        Ok(Self { data, inference: Inference::new(data.sorted(), data.period, dials)? })
    }

    pub(crate) fn curve(&self) -> &Curve {
        &self.inference.curve
    }

    pub(crate) fn into_inference(self) -> Inference {
        self.inference
    }

    /// The standard deviation of the noise, outliers aside. Where that varies, it is the median over the points.
    ///
    /// Data without noise is given a ten-thousandth of its spread, and rounded data at least 0.4 of its step.
    pub fn noise_level(&self) -> f64 {
        self.inference.noise_level
    }

    /// The correlation between the noise of neighbouring points: zero if it was found to be independent.
    pub fn noise_correlation(&self) -> f64 {
        self.inference.correlation
    }

    /// The jumps, from left to right.
    pub fn jumps(&self) -> Vec<Jump<T>> {
        let narrow =
            |jump: &Jump| Jump { from: T::narrow(jump.from), to: T::narrow(jump.to), size: T::narrow(jump.size) };
        self.inference.jumps.iter().map(narrow).collect()
    }

    /// For each point, in the order that it was given, whether it is too far from the curve to be ordinary noise. That
    /// takes from 3.5 to 5 standard deviations, by how common outliers are. A point of weight zero is none.
    pub fn outliers(&self) -> Vec<bool> {
        self.data.given().map(|(x, y, weight)| self.inference.is_outlier(x, y, weight)).collect()
    }

    /// The lower and upper end of a confidence band about a [denoised](crate::Approximator::denoise) spline, at each x.
    ///
    /// Averaged along the data, the true curve lies within it for a share `level` of the way. It is no band for the
    /// points. Fails unless `0 < level < 1`, or where the spline cannot be evaluated.
    pub fn band(&self, denoised: &Spline<T>, level: f64, x: &[T]) -> Result<Vec<(T, T)>> {
        let about = self.inference.band(level)?;
        let ends = |(x, value): (&T, T)| {
            let (lower, upper) = about(x.widen(), value.widen());
            (T::narrow(lower), T::narrow(upper))
        };
        Ok(x.iter().zip(denoised.eval_many(x)?).map(ends).collect())
    }
}
