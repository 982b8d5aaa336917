//! Splines that pass through every point.

mod end_slopes;
mod log_axes;
mod method;
mod points;
mod slopes;
mod tolerance;
mod within_range;

pub(crate) use log_axes::LogAxes;
pub(crate) use method::{Method, SlopeRules};
pub use points::Repeats;

use crate::error::Result;
use crate::norm::{Bending, L1, L2, Norm};
use crate::numeric::real::Real;
use crate::proof::report::Fit;

/// The L1 interpolant: of all cubic Hermite splines through the points, one with the least `∫|s''|`.
///
/// Short for `Interpolator::l1().interpolate(x, y)`.
///
/// # Errors
/// As [`Interpolator::interpolate`].
pub fn interpolate<T: Real>(x: &[T], y: &[T]) -> Result<Fit<T>> {
    Interpolator::l1().interpolate(x, y)
}

/// Chooses the slopes of a spline whose knots and values are the data, in linear time.
///
/// The report's objective is zero. Its [`criterion`](crate::Report::criterion) holds the integral that was
/// minimised.
///
/// ```
/// use l1spline::Interpolator;
///
/// let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0, 5.0], [0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
/// assert_eq!(Interpolator::l1().interpolate(&x, &y)?.spline().eval(1.5)?, 0.0);
/// assert!(Interpolator::l2().interpolate(&x, &y)?.spline().eval(1.5)? < -0.09); // it rings
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Interpolator<N = L1OrL2> {
    norm: N,
    rules: SlopeRules,
    /// As its bits, which compare exactly.
    period: Option<u64>,
}

/// The norm of [`Interpolator::l1`] and [`Interpolator::l2`], which have one type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct L1OrL2 {
    is_l2: bool,
}

impl L1OrL2 {
    fn chosen(self) -> &'static dyn Norm {
        if self.is_l2 { &L2 } else { &L1 }
    }
}

impl Norm for L1OrL2 {
    fn loss(&self, residual: f64) -> f64 {
        self.chosen().loss(residual)
    }

    fn derivative(&self, residual: f64) -> f64 {
        self.chosen().derivative(residual)
    }

    fn degree(&self) -> Option<f64> {
        self.chosen().degree()
    }
}

impl Default for Interpolator {
    fn default() -> Self {
        Self::l1()
    }
}

impl Interpolator {
    /// Minimises `∫|s''|`. Of equally good slopes it takes those nearest, in the sum of squares, to the central chords
    /// `(y[i+1] − y[i−1]) / (x[i+1] − x[i−1])`. That rule commutes with mirroring and with adding a line.
    pub fn l1() -> Self {
        Self::new(L1OrL2 { is_l2: false })
    }

    /// Minimises `∫s''²`, which gives the natural cubic spline.
    pub fn l2() -> Self {
        Self::new(L1OrL2 { is_l2: true })
    }
}

impl<N: Norm> Interpolator<N> {
    /// Minimises `∫loss(s'')`, for any convex norm that sums its losses. `s''` is in the data's units. Only `|r|` and
    /// `r²` have a bound. Any other loss is minimised by Newton's method, and its result is unproven.
    ///
    /// ```
    /// use l1spline::{Interpolator, Lp};
    ///
    /// let (x, y): ([f64; 6], _) = ([0.0, 1.0, 2.0, 3.0, 4.0, 5.0], [0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
    /// let dip = Interpolator::new(Lp::new(1.1)?).interpolate(&x, &y)?.spline().eval(1.5)?;
    /// assert!(-0.09 < dip && dip < 0.0); // it rings less than the natural spline
    /// # Ok::<(), l1spline::Error>(())
    /// ```
    pub fn new(norm: N) -> Self {
        Self { norm, rules: SlopeRules::default(), period: None }
    }

    /// Each knot takes the middle slope of the interpolant of its five nearest knots, so a point moves the curve only
    /// near itself. The first and last windows also supply the outer slopes.
    #[must_use]
    pub fn by_five_knots(mut self) -> Self {
        self.rules.five_knots = true;
        self
    }

    /// Of equally good slopes in L1, takes the flattest (Lavery's rule).
    #[must_use]
    pub fn flattest(mut self) -> Self {
        self.rules.flattest = true;
        self
    }

    /// Takes the two end slopes from the points nearest to them, and bends least between those. Of equally good slopes
    /// in L1, it takes those nearest to the cubic spline's. It suits a precise table of a smooth function.
    #[must_use]
    pub fn with_open_ends(mut self) -> Self {
        self.rules.open_ends = true;
        self
    }

    /// Cuts slopes back so that no piece leaves the range of its two values: to zero at a peak, and elsewhere to three
    /// times the smaller chord (Fritsch and Carlson). The status is unproven if that adds to the integral.
    #[must_use]
    pub fn within_range(mut self) -> Self {
        self.rules.within_range = true;
        self
    }

    /// Folds x onto the period that starts at the least x, and makes the spline repeat. Points that are whole periods
    /// apart must have the same y, as the first and last of a closed curve do.
    #[must_use]
    pub fn with_period(self, period: f64) -> Self {
        Self { period: Some(period.to_bits()), ..self }
    }

    /// The points may come in any order. [`Settings::interpolate`](crate::recipe::Settings::interpolate) also takes
    /// pinned slopes, log scales and repeated x.
    ///
    /// # Errors
    /// The lengths are unequal, a number is not finite, an x repeats, there are fewer than two points, or the norm is
    /// not a sum of a convex loss.
    pub fn interpolate<T: Real>(&self, x: &[T], y: &[T]) -> Result<Fit<T>> {
        self.method()?.interpolate(x, y, None)
    }

    /// Of the Hermite splines on the points' x that pass within a tolerance of every point, one with the least
    /// `∫|s''|`.
    ///
    /// There is one tolerance for all points, or one for each. If all are zero, this is the interpolant. Otherwise the
    /// knots that the curve does not need are dropped, so it also compresses the series. The time is linear, and
    /// optimal means within 1e-6 of a bound. The report's objective is `Σ|r|`.
    ///
    /// ```
    /// let x: Vec<f64> = (0..1000).map(f64::from).collect();
    /// let y: Vec<f64> = x.iter().map(|x| (x / 100.0).sin() + 0.01 * (x * x).sin()).collect();
    /// let fit = l1spline::Interpolator::l1().approximate(&x, &y, &[0.05])?;
    /// assert!(fit.spline().knots().len() < 50 && fit.report().status() == l1spline::Status::Optimal);
    /// # Ok::<(), l1spline::Error>(())
    /// ```
    ///
    /// With open ends, the curve passes exactly through the two end points.
    ///
    /// # Errors
    /// As [`interpolate`](Self::interpolate), or a tolerance is negative or not finite, or the method is not global
    /// L1 interpolation with its own choice of slopes.
    pub fn approximate<T: Real>(&self, x: &[T], y: &[T], tolerances: &[T]) -> Result<Fit<T>> {
        self.method()?.interpolate(x, y, Some(tolerances))
    }

    fn method(&self) -> Result<Method<'_>> {
        Ok(Method::new(Bending::of(&self.norm)?, self.rules, self.period.map(f64::from_bits)))
    }
}
