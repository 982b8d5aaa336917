//! How well the samples and terms of a short problem determine its coefficients together.
//!
//! With `G = Σ w·a·aᵀ` over all the rows `a`, coefficient `k` of any spline `c` is `Σ w·(a·G⁻¹eₖ)·(a·c)`. So the largest
//! `|a·G⁻¹eₖ|` is its sensitivity, as in `sensitivity.rs`, but to the rows of the whole problem.

use super::sensitivity::{MAX_DETERMINED_SENSITIVITY, ROUNDING_MARGIN};
use crate::solver::Problem;
use crate::solver::banded::Band;

/// The inverse is dense, so a longer problem is left to the projection.
const MAX_UNKNOWNS: usize = 32;
/// A diagonal entry of `G` times that of its inverse may be this large. That limits the rounding of the inverse.
const MAX_INFLATION: f64 = 1e8;

/// `None` unless every coefficient is well determined.
pub(super) fn sensitivities(problem: &Problem) -> Option<Vec<f64>> {
    let unknowns = Some(problem.unknowns()).filter(|&unknowns| unknowns <= MAX_UNKNOWNS)?;
    let mut gram = Band::zero(unknowns);
    problem.observations().for_each(|row| gram.add_outer(2 * row.row.knot, &row.row.weights, row.weight));
    let diagonal: Vec<f64> = (0..unknowns).map(|index| gram.diagonal(index)).collect();
    gram.factor();
    // It has the rows of zeros that a band vector has at its end.
    let mut inverse = vec![[0.0; MAX_UNKNOWNS]; Band::vector(unknowns).len()];
    for index in 0..unknowns {
        let mut column = Band::vector(unknowns);
        column[index] = 1.0;
        gram.solve(&mut column);
        (0.5..MAX_INFLATION).contains(&(diagonal[index] * column[index])).then_some(())?;
        inverse[index][..unknowns].copy_from_slice(&column[..unknowns]);
    }
    let mut largest = [0.0f64; MAX_UNKNOWNS];
    for row in problem.observations() {
        let (own, factors) = (&inverse[2 * row.row.knot..][..6], row.row.weights);
        for (index, most) in largest[..unknowns].iter_mut().enumerate() {
            let influence = (0..6).map(|column| factors[column] * own[column][index]).sum::<f64>().abs();
            *most = if influence > *most { influence } else { *most };
        }
    }
    let sensitivity = |index: usize| {
        let per_unit = if index.is_multiple_of(2) { 1.0 } else { problem.reach(index / 2) };
        // A row may have to cancel the dual residual on every coefficient, where the certifier allows for four.
        (largest[index] * per_unit * problem.total_weight <= MAX_DETERMINED_SENSITIVITY)
            .then(|| ROUNDING_MARGIN * largest[index] * unknowns as f64 / 4.0)
    };
    (0..unknowns).map(sensitivity).collect()
}
