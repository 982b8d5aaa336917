//! The spaces of splines that interpolate their own knot values.

use super::{Candidate, Search, Space, cones};
use crate::error::{Result, check_knots, check_length};
use crate::norm::{L1, L2};
use crate::solver::Constraint;
use crate::solver::interpolation::{checked_chords, least_bent_slopes, natural_slopes};

/// The splines whose slopes minimise a norm of `s''`, given their values at the knots.
///
/// - `Interpolants(L1)` minimises `∫|s''|`. It is the set F_x of Gajny, Gibaru and Nyiri: a union of cones, which is
///   searched by branch and bound.
/// - `Interpolants(L2)` minimises `∫s''²`. These are the natural cubic splines.
///
/// The norm here is independent of the norm that measures the error.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Interpolants<N>(pub N);

impl Space for Interpolants<L1> {
    fn search(&self, search: &mut Search<'_>) -> Result<Option<Candidate>> {
        cones::best_member(search)
    }

    fn slopes(&self, knots: &[f64], values: &[f64], wanted: &[f64]) -> Result<Vec<f64>> {
        check_length("slopes", knots.len(), wanted.len())?;
        Ok(least_bent_slopes(&checked_chords(knots, values)?, |knot| wanted[knot]).0)
    }
}

impl Space for Interpolants<L2> {
    /// `s''` is continuous, and zero at both ends.
    fn constraints(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
        check_knots(knots)?;
        let (first, last) = (knots[1] - knots[0], knots[knots.len() - 1] - knots[knots.len() - 2]);
        let inner = knots.windows(3).enumerate().map(|(knot, x)| {
            let (left, right) = (x[1] - x[0], x[2] - x[1]);
            let (p, q) = (right / (left + right), left / (left + right));
            let (on_left, on_right) = (3.0 * p / left, 3.0 * q / right);
            Constraint::new(knot, [on_left, p, on_right - on_left, 2.0, -on_right, q])
        });
        let start = Constraint::new(0, [3.0 / first, 2.0, -3.0 / first, 1.0]);
        let end = Constraint::new(knots.len() - 2, [3.0 / last, 1.0, -3.0 / last, 2.0]);
        Ok([start].into_iter().chain(inner).chain([end]).map(|row| row.equal_to(0.0)).collect())
    }

    fn slopes(&self, knots: &[f64], values: &[f64], _wanted: &[f64]) -> Result<Vec<f64>> {
        Ok(natural_slopes(knots, &checked_chords(knots, values)?))
    }
}
