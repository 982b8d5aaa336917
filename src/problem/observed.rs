//! Objectives of other observations than values: means over bins, and slopes.

use super::{Discrete, Objective, Samples};
use crate::error::{Error, Result, check_finite, check_knots, check_length, check_parameter};
use crate::numeric::cubic::fold;
use crate::numeric::real::Real;
use crate::solver::Term;

fn finite<T: Real>(name: &'static str, values: &[T], length: usize) -> Result<Vec<f64>> {
    let wide: Vec<f64> = values.iter().map(|value| value.widen()).collect();
    check_length(name, length, wide.len())?;
    check_finite(name, &wide).map(|()| wide)
}

fn weights<T: Real>(given: &[T], length: usize) -> Result<Vec<f64>> {
    let weights = finite("weights", given, length)?;
    match weights.iter().position(|&weight| weight < 0.0) {
        Some(index) => Err(Error::NegativeWeight { index, value: weights[index] }),
        None => Ok(weights),
    }
}

/// The term of each observation whose weight is positive.
fn weighted(weights: &[f64], term: impl Fn(usize) -> Result<Term>) -> Result<Vec<Term>> {
    let counted = weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0);
    counted.map(|(index, &weight)| Ok(term(index)?.with_weight(weight))).collect()
}

/// The means of a curve over bins, which may overlap or leave gaps. A residual is a mean less the spline's own over
/// that bin. A total is a mean times its bin's width.
///
/// A bin may have at most one knot inside it. With knots on the bins' edges, a global fit in `Hermite` or either
/// `Interpolants` keeps every mean. A shape or a bound can prevent that, and so can `FiveKnots`.
///
/// ```
/// use l1spline::{Approximator, BinMeans, Global, Interpolants, L2};
///
/// let (edges, means): (&[f64], _) = (&[0.0, 31.0, 59.0, 90.0], [2.0, 5.0, 3.0]);
/// let bins = BinMeans::new(&edges[..3], &edges[1..], &means)?;
/// let daily = Approximator::new(L2, Interpolants(L2), Global).fit(edges, &bins)?.into_spline();
/// assert!((daily.integral(31.0, 59.0)? - 28.0 * 5.0).abs() < 1e-6);
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct BinMeans {
    from: Vec<f64>,
    to: Vec<f64>,
    means: Vec<f64>,
    weights: Vec<f64>,
}

impl BinMeans {
    /// The bins run from `from` to `to`. A fit fails on a bin that [`Term::mean`] refuses.
    ///
    /// # Errors
    /// The lengths are unequal, or a number is not finite.
    pub fn new<T: Real>(from: &[T], to: &[T], means: &[T]) -> Result<Self> {
        let count = from.len();
        let (from, to, means) =
            (finite("from", from, count)?, finite("to", to, count)?, finite("means", means, count)?);
        Ok(Self { from, to, means, weights: vec![1.0; count] })
    }

    /// One weight for each bin, in place of 1.
    ///
    /// # Errors
    /// A weight is missing, negative or not finite.
    pub fn with_weights<T: Real>(self, given: &[T]) -> Result<Self> {
        Ok(Self { weights: weights(given, self.means.len())?, ..self })
    }
}

impl<T: Real> Objective<T> for BinMeans {
    fn samples(&self, _knots: &[f64]) -> Result<Samples<'_>> {
        Ok(Samples::none())
    }

    fn terms(&self, knots: &[f64]) -> Result<Vec<Term>> {
        weighted(&self.weights, |bin| Term::mean(knots, self.from[bin], self.to[bin], self.means[bin]))
    }
}

/// Observed slopes, such as speeds beside positions. A residual is a slope less the spline's own there.
///
/// Slopes leave the curve's level open, so a fit also needs [values](Self::with_values), or [one](Self::through),
/// or a pin.
/// The residuals of both kinds meet in one norm, so give the slopes' noise level over that of the values as their
/// [scale](Self::with_scale).
///
/// ```
/// use l1spline::{Approximator, Slopes};
///
/// let (time, speed): ([f64; 4], _) = ([0.0, 1.0, 2.0, 3.0], [2.0, 2.0, 50.0, 2.0]);
/// let fit = Approximator::default().fit(&[0.0, 3.0], &Slopes::new(&time, &speed)?.through(0.0, 10.0)?)?;
/// assert!((fit.spline().eval(3.0)? - 16.0).abs() < 1e-6);
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Slopes<'a, T = f64> {
    x: Vec<f64>,
    slopes: Vec<f64>,
    weights: Vec<f64>,
    values: Option<Discrete<'a, T>>,
    anchor: Option<(f64, f64)>,
    scale: f64,
}

impl<'a, T: Real> Slopes<'a, T> {
    /// The slope observed at each x.
    ///
    /// # Errors
    /// The lengths are unequal, or a number is not finite.
    pub fn new(x: &[T], slopes: &[T]) -> Result<Self> {
        let (x, slopes) = (finite("x", x, x.len())?, finite("slopes", slopes, x.len())?);
        Ok(Self { weights: vec![1.0; x.len()], x, slopes, values: None, anchor: None, scale: 1.0 })
    }

    /// One weight for each slope, in place of 1.
    ///
    /// # Errors
    /// A weight is missing, negative or not finite.
    pub fn with_weights(self, given: &[T]) -> Result<Self> {
        Ok(Self { weights: weights(given, self.x.len())?, ..self })
    }

    /// Divides the slopes' residuals by this, as [`Term::with_scale`] does.
    ///
    /// # Errors
    /// The scale is not a positive number.
    pub fn with_scale(self, scale: f64) -> Result<Self> {
        Ok(Self { scale: check_parameter("scale", scale, scale > 0.0, "a positive number")?, ..self })
    }

    /// Fits these points too. If they are periodic, so are the slopes.
    #[must_use]
    pub fn with_values(self, values: Discrete<'a, T>) -> Self {
        Self { values: Some(values), ..self }
    }

    /// Observes one value, which sets the level.
    ///
    /// # Errors
    /// `x` or `y` is not finite.
    pub fn through(self, x: T, y: T) -> Result<Self> {
        finite("the value's x and y", &[x, y], 2).map(|point| Self { anchor: Some((point[0], point[1])), ..self })
    }
}

impl<T: Real> Objective<T> for Slopes<'_, T> {
    fn samples(&self, knots: &[f64]) -> Result<Samples<'_>> {
        self.values.as_ref().map_or(Ok(Samples::none()), |values| values.samples(knots))
    }

    fn terms(&self, knots: &[f64]) -> Result<Vec<Term>> {
        check_knots(knots)?;
        let place = |x: f64| if self.is_periodic() { fold(x, (knots[0], knots[knots.len() - 1])) } else { x };
        let slope = |at: usize| Term::derivative(knots, place(self.x[at]), 1, self.slopes[at]);
        let mut terms = weighted(&self.weights, |at| Ok(slope(at)?.with_scale(self.scale)))?;
        terms.extend(self.anchor.map(|(x, y)| Term::derivative(knots, place(x), 0, y)).transpose()?);
        Ok(terms)
    }

    fn is_periodic(&self) -> bool {
        self.values.as_ref().is_some_and(Objective::is_periodic)
    }
}
