//! Shapes that hold everywhere on the curve.

use super::{Candidate, Search, Shape, Space, forward_members};
use crate::error::{Result, check_knots};
use crate::solver::Constraint;

/// The members of another space that have a shape: monotone, convex or concave, bounded, or pinned at points.
///
/// A shape holds everywhere on the curve and across window seams, to within rounding. Each is stated as linear
/// conditions, and "optimal" means among the splines that meet those. For convexity and pins they are exact. Monotone
/// pieces have end slopes between zero and three times their chord, and bounds hold for the Bézier control points;
/// both leave out a few splines that have the shape.
///
/// Contradictory shapes fail the fit with [`Infeasible`](crate::Error::Infeasible) or
/// [`Invalid`](crate::Error::Invalid).
///
/// ```
/// use l1spline::{Approximator, Discrete, Interpolants, L1, Shaped, Sliding, knots};
///
/// let x: Vec<f64> = (0..200).map(f64::from).collect();
/// let y: Vec<f64> = x.iter().map(|x| x / 150.0 + 0.2 * (x / 9.0).sin()).collect();
/// let space = Shaped::new(Interpolants(L1)).increasing().at_most(1.0).with_value(0.0, 0.0);
/// let fit = Approximator::new(L1, space, Sliding::SFL7_3).fit(&knots::even(0.0, 199.0, 20)?, &Discrete::new(&x, &y)?)?;
/// assert!(fit.spline().derivative_many(&x, 1)?.iter().all(|&slope| slope > -1e-9));
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Shaped<S> {
    inner: S,
    pub(crate) shape: Shape,
}

impl<S: Space> Shaped<S> {
    /// All the members of `inner`, until a shape is added.
    pub fn new(inner: S) -> Self {
        Self { inner, shape: Shape::ANY }
    }

    /// Never falls.
    #[must_use]
    pub fn increasing(mut self) -> Self {
        self.shape.slope[0] = true;
        self
    }

    /// Never rises.
    #[must_use]
    pub fn decreasing(mut self) -> Self {
        self.shape.slope[1] = true;
        self
    }

    /// Its slope never falls.
    #[must_use]
    pub fn convex(mut self) -> Self {
        self.shape.curvature[0] = true;
        self
    }

    /// Its slope never rises.
    #[must_use]
    pub fn concave(mut self) -> Self {
        self.shape.curvature[1] = true;
        self
    }

    /// Never goes below `lower`.
    #[must_use]
    pub fn at_least(mut self, lower: f64) -> Self {
        self.shape.lower = lower;
        self
    }

    /// Never goes above `upper`.
    #[must_use]
    pub fn at_most(mut self, upper: f64) -> Self {
        self.shape.upper = upper;
        self
    }

    /// Passes through `(x, value)`. The place must lie within the knots.
    #[must_use]
    pub fn with_value(mut self, x: f64, value: f64) -> Self {
        self.shape.pins.push((x, 0, value));
        self
    }

    /// Has this slope at `x`, which must lie within the knots.
    #[must_use]
    pub fn with_slope(mut self, x: f64, slope: f64) -> Self {
        self.shape.pins.push((x, 1, slope));
        self
    }
}

impl<S: Space> Space for Shaped<S> {
    fn constraints(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
        check_knots(knots)?;
        Ok([self.inner.constraints(knots)?, self.shape.rows(knots)].concat())
    }

    forward_members!(shaped => shaped.inner);

    fn built_in_shapes(&self) -> Vec<&Shape> {
        self.inner.built_in_shapes().into_iter().chain((self.shape != Shape::ANY).then_some(&self.shape)).collect()
    }

    fn guarantees(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
        check_knots(knots)?;
        self.shape.check(knots[0], knots[knots.len() - 1])?;
        Ok([self.inner.guarantees(knots)?, self.shape.rows(knots)].concat())
    }
}
