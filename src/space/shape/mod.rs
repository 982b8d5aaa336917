//! Monotony, convexity, bounds and pins: as linear conditions for a solver, and as a test of a finished curve.

mod repair;
mod verdict;

use crate::error::Fragment::X;
use crate::error::{Error, Result, check_parameter, phrase, short};
use crate::numeric::cubic::Bend;
use crate::solver::Constraint;

/// What a [`Shaped`](super::Shaped) space asks of its curves. Other crates cannot name it.
#[derive(Debug, Clone, PartialEq)]
pub struct Shape {
    /// Whether the slope must be at least zero, and whether at most zero.
    pub(super) slope: [bool; 2],
    /// The same for the curvature.
    pub(super) curvature: [bool; 2],
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    /// Place, order of derivative, and value.
    pub(crate) pins: Vec<(f64, usize, f64)>,
}

fn signs(required: [bool; 2]) -> impl Iterator<Item = f64> {
    [1.0, -1.0].into_iter().zip(required).filter(|sign| sign.1).map(|sign| sign.0)
}

impl Shape {
    /// It asks nothing.
    pub(super) const ANY: Self = Self {
        slope: [false; 2],
        curvature: [false; 2],
        lower: f64::NEG_INFINITY,
        upper: f64::INFINITY,
        pins: Vec::new(),
    };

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

    /// The linear conditions that impose it.
    pub(crate) fn rows(&self, knots: &[f64]) -> Vec<Constraint> {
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
