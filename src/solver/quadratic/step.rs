//! One constrained step on a banded quadratic model.

use super::sides;
use crate::error::{Error, Result};
use crate::solver::banded::Band;
use crate::solver::interior::{self, Accuracy, Cost, Program};
use crate::solver::{Constraint, Problem};

/// A change below this share of the scale is none.
const NO_CHANGE: f64 = 1e-12;
/// The duality gap at which the interior-point method ends: relative, and the range of the absolute one.
const RELATIVE_GAP: f64 = 1e-9;
const ABSOLUTE_GAPS: (f64, f64) = (1e-13, 1e-6);
/// In a distance between splines, a slope times its reach counts this much against a value, squared.
const SLOPE_WEIGHT: f64 = 0.03;
/// A projection from far away loses digits, so it is repeated from where it landed.
const MAX_PROJECTIONS: usize = 4;
/// Constraints contradict each other only if they still do when each yields by this share of its terms.
const WIDENING: f64 = 2e-9;

pub(in crate::solver) struct Step {
    /// A band vector, to add to the origin.
    pub change: Vec<f64>,
    /// One for each constraint, positive at a lower bound; or none, if no constraint binds.
    pub multipliers: Vec<f64>,
}

/// Minimises `½·changeᵀ·hessian·change + gradient·change` to within `tolerance`, so that `origin + change` meets the
/// constraints. `None` if nothing does.
pub(in crate::solver) fn minimise(
    problem: &Problem,
    hessian: &Band,
    gradient: &[f64],
    constraints: &[Constraint],
    origin: &[f64],
    tolerance: f64,
) -> Result<Option<Step>> {
    let (unknowns, mut matrix) = (problem.unknowns(), hessian.clone());
    let mut change: Vec<f64> = gradient.iter().map(|entry| -entry).collect();
    matrix.factor();
    matrix.solve(&mut change);
    let reached: Vec<f64> = origin.iter().zip(&change).map(|(at, by)| at + by).collect();
    if problem.largest_violation(constraints, &reached) <= NO_CHANGE * problem.scale {
        return Ok(Some(Step { change, multipliers: Vec::new() }));
    }
    if unknowns <= sides::MAX_UNKNOWNS
        && let Some((change, multipliers)) = sides::minimise(problem, &matrix, constraints, origin, change)
    {
        return Ok(Some(Step { change, multipliers }));
    }

    // Scaled so that the change, and the curvature at a knot, are about 1.
    let mean_on_values =
        |of: &dyn Fn(usize) -> f64| (0..unknowns).step_by(2).map(of).sum::<f64>() / problem.knots.len() as f64;
    let curvature = mean_on_values(&|i| hessian.diagonal(i));
    let size = (mean_on_values(&|i| gradient[i].abs()) / curvature).max(problem.largest_violation(constraints, origin));
    let size = size.max(NO_CHANGE * problem.scale);
    let (gradient_unit, error_unit) = (curvature * size, curvature * size * size);
    matrix.copy_from(hessian);
    matrix.scale(1.0 / curvature);
    let gradient: Vec<f64> = gradient.iter().map(|entry| entry / gradient_unit).collect();
    let mut program = Program::new(Cost::Quadratic { hessian: &matrix, gradient: &gradient }, unknowns);
    program.constrain(problem, constraints, Some(origin), size);
    let absolute = (tolerance / error_unit).clamp(ABSOLUTE_GAPS.0, ABSOLUTE_GAPS.1);
    let solution = interior::minimise(&program, Band::vector(unknowns), Accuracy { relative: RELATIVE_GAP, absolute })?;
    Ok(solution.map(|solution| Step {
        change: solution.point.iter().map(|by| by * size).collect(),
        multipliers: program
            .multipliers(&solution.extras, true, constraints.len())
            .iter()
            .map(|m| m * gradient_unit)
            .collect(),
    }))
}

/// The coefficients nearest to `wanted` that meet the constraints, or `None` if none do.
pub(crate) fn nearest_feasible(
    problem: &Problem,
    constraints: &[Constraint],
    wanted: &[f64],
) -> Result<Option<Vec<f64>>> {
    let (mut distance, zero, mut point) = (Band::zero(wanted.len()), Band::vector(wanted.len()), wanted.to_vec());
    for knot in 0..problem.knots.len() {
        distance.add_outer(2 * knot, &[1.0], 1.0);
        distance.add_outer(2 * knot + 1, &[problem.reach(knot)], SLOPE_WEIGHT);
    }
    let project = |rows: &[Constraint], point: &mut Vec<f64>| {
        for _ in 0..MAX_PROJECTIONS {
            let Some(step) = minimise(problem, &distance, &zero, rows, point, 0.0)? else { return Ok(false) };
            point.iter_mut().zip(step.change).for_each(|(at, by)| *at += by);
            if problem.is_feasible(rows, point) {
                return Ok(true);
            }
        }
        Err(Error::solver("it cannot tell whether any spline meets the constraints"))
    };
    if project(constraints, &mut point) == Ok(true) {
        return Ok(Some(point));
    }
    // Constraints that only just meet can be parted by their own rounding.
    let widen = |row: &Constraint| {
        let slack = |bound: f64| WIDENING * problem.size_of(row, &zero).max(bound.abs());
        row.at_least(row.lower - slack(row.lower)).at_most(row.upper + slack(row.upper))
    };
    point.copy_from_slice(wanted);
    Ok(project(&constraints.iter().map(widen).collect::<Vec<_>>(), &mut point)?.then_some(point))
}
