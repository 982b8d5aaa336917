//! One constrained step on a banded quadratic model.

use super::band::Band;
use super::interior::{self, Accuracy, Cost, Program};
use super::{Constraint, Problem, active_set};
use crate::error::Result;

pub(super) struct Step {
    /// A band vector, to add to the origin.
    pub change: Vec<f64>,
    /// No change that meets the constraints takes the model below this.
    pub bound: Option<f64>,
    /// The constraints' force on each unknown, or nothing if there is none. For every change that meets them,
    /// `force·change ≥ work`.
    pub force: Vec<f64>,
    pub work: f64,
}

/// Minimises `½·changeᵀ·hessian·change − pull·change` to within `tolerance`, so that `origin + change` meets the
/// constraints. `None` if nothing does.
pub(super) fn minimise(
    problem: &Problem,
    hessian: &Band,
    pull: &[f64],
    constraints: &[Constraint],
    origin: &[f64],
    tolerance: f64,
) -> Result<Option<Step>> {
    let (unknowns, mut matrix, mut change) = (problem.unknowns(), hessian.clone(), pull.to_vec());
    matrix.factor();
    matrix.solve(&mut change);
    let reached: Vec<f64> = origin.iter().zip(&change).map(|(at, by)| at + by).collect();
    if problem.largest_violation(constraints, &reached) <= 1e-12 * problem.scale {
        let bound = -0.5 * pull.iter().zip(&change).map(|(force, by)| force * by).sum::<f64>();
        return Ok(Some(Step { change, bound: Some(bound), force: Vec::new(), work: 0.0 }));
    }
    if unknowns <= active_set::MAX_UNKNOWNS
        && let Some(step) = active_set::minimise(problem, &matrix, pull, constraints, origin, change)
    {
        return Ok(Some(step));
    }

    // Scaled so that the change, and the curvature at a knot, are about 1.
    let mean_on_values =
        |of: &dyn Fn(usize) -> f64| (0..unknowns).step_by(2).map(of).sum::<f64>() / problem.knots.len() as f64;
    let curvature = mean_on_values(&|i| hessian.diagonal(i));
    let size = (mean_on_values(&|i| pull[i].abs()) / curvature).max(problem.largest_violation(constraints, origin));
    let size = size.max(1e-12 * problem.scale);
    let (force_unit, error_unit) = (curvature * size, curvature * size * size);
    matrix.copy_from(hessian);
    matrix.scale(1.0 / curvature);
    let pull: Vec<f64> = pull.iter().map(|force| force / force_unit).collect();
    let mut program = Program::new(Cost::Quadratic { hessian: &matrix, pull: &pull }, unknowns);
    program.constrain(problem, constraints, Some(origin), size);
    let accuracy = Accuracy { relative: 1e-9, absolute: (tolerance / error_unit).clamp(1e-13, 1e-6) };
    Ok(interior::minimise(&program, Band::vector(unknowns), accuracy)?.map(|solution| Step {
        change: solution.point.iter().map(|by| by * size).collect(),
        bound: solution.bound.map(|bound| bound * error_unit),
        force: solution.reaction.0.iter().map(|force| force * force_unit).collect(),
        work: solution.reaction.1 * error_unit,
    }))
}
