//! Shapes that hold everywhere on the curve.

use super::{Candidate, Search, Space, forward_members};
use crate::error::Fragment::X;
use crate::error::{Error, Result, check_knots, check_parameter, phrase, short};
use crate::numeric::cubic::Bend;
use crate::solver::Constraint;

/// The members of another space that have a shape: monotone, convex or concave, bounded, or pinned at points.
///
/// A shape holds everywhere on the curve and across window seams, to within rounding. Each is stated as linear
/// conditions, and "optimal" means among the splines that meet those. For convexity and pins they are exact. Monotone
/// pieces have end slopes between zero and three times their chord, and bounds hold for the Bézier control points;
/// both leave out a few splines that have the shape.
///
/// Contradictory shapes fail the fit with [`Error::Infeasible`] or [`Error::Invalid`].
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
    /// Whether each of the two signs is required.
    slope: [bool; 2],
    curvature: [bool; 2],
    lower: f64,
    upper: f64,
    /// Place, order of derivative, and value.
    pins: Vec<(f64, usize, f64)>,
}

impl<S: Space> Shaped<S> {
    /// All the members of `inner`, until a shape is added.
    pub fn new(inner: S) -> Self {
        Self {
            inner,
            slope: [false; 2],
            curvature: [false; 2],
            lower: f64::NEG_INFINITY,
            upper: f64::INFINITY,
            pins: Vec::new(),
        }
    }

    /// Never falls.
    #[must_use]
    pub fn increasing(self) -> Self {
        Self { slope: [true, self.slope[1]], ..self }
    }

    /// Never rises.
    #[must_use]
    pub fn decreasing(self) -> Self {
        Self { slope: [self.slope[0], true], ..self }
    }

    /// Its slope never falls.
    #[must_use]
    pub fn convex(self) -> Self {
        Self { curvature: [true, self.curvature[1]], ..self }
    }

    /// Its slope never rises.
    #[must_use]
    pub fn concave(self) -> Self {
        Self { curvature: [self.curvature[0], true], ..self }
    }

    /// Never goes below `lower`.
    #[must_use]
    pub fn at_least(self, lower: f64) -> Self {
        Self { lower, ..self }
    }

    /// Never goes above `upper`.
    #[must_use]
    pub fn at_most(self, upper: f64) -> Self {
        Self { upper, ..self }
    }

    /// Passes through `(x, value)`. The place must lie within the knots.
    #[must_use]
    pub fn with_value(mut self, x: f64, value: f64) -> Self {
        self.pins.push((x, 0, value));
        self
    }

    /// Has this slope at `x`, which must lie within the knots.
    #[must_use]
    pub fn with_slope(mut self, x: f64, slope: f64) -> Self {
        self.pins.push((x, 1, slope));
        self
    }

    /// Fails on shapes that contradict each other, or a pin that is not from `first` to `last`.
    pub(crate) fn check(&self, first: f64, last: f64) -> Result<()> {
        let contradiction =
            |reason| Err(Error::phrased("shape", [phrase!["contradictory constraints: "], reason].concat()));
        if self.slope == [true; 2] {
            return contradiction(phrase!["both increasing and decreasing"]);
        }
        if self.curvature == [true; 2] {
            return contradiction(phrase!["both convex and concave"]);
        }
        if self.lower > self.upper || self.lower.is_nan() || self.upper.is_nan() {
            return contradiction(phrase![format!(
                "at least {} and at most {}",
                short(&self.lower),
                short(&self.upper)
            )]);
        }
        for &(x, order, value) in &self.pins {
            check_parameter("pin", x, true, "a finite number")?;
            check_parameter("pin", value, true, "a finite number")?;
            if !(first..=last).contains(&x) {
                let reason = phrase![X(x), " is not within the knots, [", X(first), ", ", X(last), "]"];
                return Err(Error::phrased("pin", reason));
            }
            if order == 0 && !(self.lower..=self.upper).contains(&value) {
                return contradiction(phrase![
                    format!("the value {} at x = ", short(&value)),
                    X(x),
                    " is outside the bounds"
                ]);
            }
        }
        Ok(())
    }

    fn rows(&self, knots: &[f64]) -> Vec<Constraint> {
        let signs =
            |required: [bool; 2]| [1.0, -1.0].into_iter().zip(required).filter(|sign| sign.1).map(|sign| sign.0);
        let bounded = |row: Constraint| row.at_least(self.lower).at_most(self.upper);
        let mut rows = Vec::new();
        for knot in 0..knots.len() {
            rows.extend(signs(self.slope).map(|sign| Constraint::new(knot, [0.0, sign]).at_least(0.0)));
            // An inner value lies between the control points on its two sides.
            let Some(next) = knots.get(knot + 1) else { break };
            let h = next - knots[knot];
            for sign in signs(self.slope) {
                let chord = 3.0 * sign / h;
                rows.push(Constraint::new(knot, [-chord, -sign, chord, 0.0]).at_least(0.0));
                rows.push(Constraint::new(knot, [-chord, 0.0, chord, -sign]).at_least(0.0));
            }
            for sign in signs(self.curvature) {
                rows.extend([1.0, -1.0].map(|end| Constraint::new(knot, Bend::weights(h, sign, end)).at_least(0.0)));
            }
            rows.extend(
                [Constraint::new(knot, [1.0, h / 3.0]), Constraint::new(knot + 1, [1.0, -h / 3.0])].map(bounded),
            );
        }
        rows.extend([0, knots.len() - 1].map(|end| bounded(Constraint::new(end, [1.0]))));
        rows.extend(
            self.pins.iter().filter_map(|&(x, order, value)| Some(Constraint::at(knots, x, order)?.equal_to(value))),
        );
        rows.retain(|row| !row.is_idle());
        rows
    }
}

impl<S: Space> Space for Shaped<S> {
    fn constraints(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
        check_knots(knots)?;
        Ok([self.inner.constraints(knots)?, self.rows(knots)].concat())
    }

    forward_members!(shaped => shaped.inner);

    fn guarantees(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
        check_knots(knots)?;
        self.check(knots[0], knots[knots.len() - 1])?;
        Ok([self.inner.guarantees(knots)?, self.rows(knots)].concat())
    }
}
