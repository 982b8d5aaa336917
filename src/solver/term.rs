//! A part of the error that is any linear function of a few coefficients.

use super::Constraint;
use crate::error::{Error, Result, check_knots, short};
use crate::numeric::cubic::{hermite_weights, interval_of};

/// A term ignores the curve's level if its factors on the values sum to less than this fraction of their size.
const CANCELLATION_TOLERANCE: f64 = 1e-12;

/// A linear observation on up to three consecutive knots. It adds `weight·loss(target − Σ factor·coefficient)` to the
/// error, as a sample does.
///
/// A spline's coefficients run `value₀, slope₀, value₁, slope₁, …`.
///
/// ```
/// # use l1spline::Term;
/// let rise = Term::new(3, [-1.0, 0.0, 1.0], 2.5).with_weight(4.0); // value₄ − value₃ ≈ 2.5
/// assert_eq!(rise.factors().collect::<Vec<_>>(), [(6, -1.0), (8, 1.0)]);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Term {
    /// It has no bounds.
    pub(crate) row: Constraint,
    pub(crate) target: f64,
    pub(crate) weight: f64,
    pub(crate) role: Role,
    /// Which of the objective's own norms measures it, if the fit's does not.
    pub(crate) norm: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It costs the norm's loss.
    Observation,
    /// It costs the size of its residual, whatever the norm.
    Penalty,
    /// A penalty so slight that it only chooses among equally good fits. No error or bound includes it.
    Tie,
}

impl Term {
    /// The factors are those of the coefficients from the value at `first_knot` on. More than six do not compile.
    pub fn new<const N: usize>(first_knot: usize, factors: [f64; N], target: f64) -> Self {
        Self::of_row(Constraint::new(first_knot, factors), target)
    }

    pub(crate) fn of_row(row: Constraint, target: f64) -> Self {
        Self { row, target, weight: 1.0, role: Role::Observation, norm: None }
    }

    /// The spline's derivative of this order at `x`; order 0 is its value.
    ///
    /// # Errors
    /// `x` lies outside the knots.
    pub fn derivative(knots: &[f64], x: f64, order: usize, target: f64) -> Result<Self> {
        check_ends(knots)?;
        let interval = interval_of(knots, x);
        match Constraint::at(&knots[interval..interval + 2], x, order) {
            Some(row) => Ok(Self::of_row(row.moved_to(interval), target)),
            None => Err(outside(knots, format!("x = {}", short(&x)))),
        }
    }

    /// The spline's mean from `from` to `to`, exactly.
    ///
    /// # Errors
    /// The bin is not within the knots, or has more than one knot inside it. The solvers' time is linear only while
    /// each row stays within three knots.
    pub fn mean(knots: &[f64], from: f64, to: f64, target: f64) -> Result<Self> {
        /// Gauss's rule on two points, this far from the middle, is exact for a cubic.
        const NODE: f64 = 0.288_675_134_594_812_9;
        check_ends(knots)?;
        let bin = || format!("the bin from {} to {}", short(&from), short(&to));
        if !(knots[0] <= from && from < to && to <= knots[knots.len() - 1]) {
            return Err(if from < to {
                outside(knots, bin())
            } else {
                Error::invalid("term", format!("{} is empty", bin()))
            });
        }
        let first = interval_of(knots, from);
        let inside = knots[first + 1..].partition_point(|&knot| knot < to);
        if inside > 1 {
            let advice = "use fewer knots there, or put knots on its edges and at most one between";
            return Err(Error::invalid(
                "term",
                format!("{} has {inside} knots inside it, and may have one: {advice}", bin()),
            ));
        }
        let mut factors = [0.0; Constraint::WIDTH];
        for (offset, ends) in knots[first..=first + inside + 1].windows(2).enumerate() {
            let (h, start, end) = (ends[1] - ends[0], from.max(ends[0]) - ends[0], to.min(ends[1]) - ends[0]);
            for node in [0.5 - NODE, 0.5 + NODE] {
                let basis = hermite_weights(h, (start + node * (end - start)) / h);
                (0..4).for_each(|k| factors[2 * offset + k] += basis[k] * (end - start) / (2.0 * (to - from)));
            }
        }
        Ok(Self::new(first, factors, target))
    }

    /// Sets its weight, which is 1 at first. A term of weight zero is ignored.
    #[must_use]
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// Measures its residual in this unit, such as the noise level of its kind of observation: the factors and the target
    /// are divided by it. Unlike a weight, that also moves a threshold such as Huber's, and counts in `Minimax`.
    ///
    /// A fit fails unless the scale is a positive number.
    #[must_use]
    pub fn with_scale(self, scale: f64) -> Self {
        let scale = if scale > 0.0 { scale } else { f64::NAN };
        let row = Constraint { weights: self.row.weights.map(|factor| factor / scale), ..self.row };
        Self { row, target: self.target / scale, ..self }
    }

    /// Measures it by the norm at this index of [`Objective::term_norms`](crate::Objective::term_norms), in place of the
    /// fit's.
    #[must_use]
    pub fn in_norm(self, index: usize) -> Self {
        Self { norm: Some(index), ..self }
    }

    /// The index that [`in_norm`](Self::in_norm) set.
    pub fn norm_index(&self) -> Option<usize> {
        self.norm
    }

    /// The index and factor of each coefficient that takes part.
    pub fn factors(&self) -> impl Iterator<Item = (usize, f64)> + use<> {
        self.row.terms()
    }

    /// The value to approach.
    pub fn target(&self) -> f64 {
        self.target
    }

    /// Its weight in the error.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    pub(crate) fn residual(&self, coefficients: &[f64]) -> f64 {
        self.target - self.row.sum(coefficients)
    }

    pub(crate) fn moved_to(self, knot: usize) -> Self {
        Self { row: self.row.moved_to(knot), ..self }
    }

    /// The constant that meets it, if there is one.
    pub(crate) fn level(&self) -> Option<f64> {
        let [a, _, b, _, c, _] = self.row.weights;
        self.fixes_level().then(|| self.target / (a + b + c))
    }

    /// Whether adding a constant to the spline changes it. That does not change a slope or a difference.
    pub(crate) fn fixes_level(&self) -> bool {
        let [a, _, b, _, c, _] = self.row.weights;
        (a + b + c).abs() > CANCELLATION_TOLERANCE * (a.abs() + b.abs() + c.abs())
    }
}

fn check_ends(knots: &[f64]) -> Result<()> {
    // To check every knot for each term would take quadratic time.
    check_knots(&knots[..knots.len().min(2)])
}

fn outside(knots: &[f64], place: String) -> Error {
    let (first, last) = (short(&knots[0]), short(&knots[knots.len() - 1]));
    Error::invalid("term", format!("{place} lies outside the knots, which span {first} to {last}"))
}
