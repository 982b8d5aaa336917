//! One constrained step on a banded quadratic model.

use super::sides;
use crate::error::{Error, Result};
use crate::solver::banded::Band;
use crate::solver::interior::{self, Accuracy, Cost, Program};
use crate::solver::{Constraint, Problem};

/// A change or violation below this fraction of the problem's scale counts as zero.
const NEGLIGIBLE_CHANGE: f64 = 1e-12;
/// The relative duality gap at which the interior-point method ends.
const RELATIVE_GAP: f64 = 1e-9;
/// The smallest absolute duality gap that a caller can ask for, since rounding prevents a smaller one.
const MIN_ABSOLUTE_GAP: f64 = 1e-13;
/// The largest absolute duality gap that is accepted, however loose the caller's tolerance.
const MAX_ABSOLUTE_GAP: f64 = 1e-6;
/// In the squared distance between splines, the weight of a slope times its knot's reach. A value weighs 1.
const SLOPE_WEIGHT: f64 = 0.03;
/// A projection from far away loses digits, so it is repeated from where it landed.
const MAX_PROJECTIONS: usize = 4;
/// Constraints contradict each other only if they still do when each is relaxed by this fraction of its terms.
const CONTRADICTION_TOLERANCE: f64 = 2e-9;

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
    if problem.largest_violation(constraints, &reached) <= NEGLIGIBLE_CHANGE * problem.scale {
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
    let size = size.max(NEGLIGIBLE_CHANGE * problem.scale);
    let (gradient_unit, error_unit) = (curvature * size, curvature * size * size);
    matrix.copy_from(hessian);
    matrix.scale(1.0 / curvature);
    let gradient: Vec<f64> = gradient.iter().map(|entry| entry / gradient_unit).collect();
    let mut program = Program::new(Cost::Quadratic { hessian: &matrix, gradient: &gradient }, unknowns);
    program.constrain(problem, constraints, Some(origin), size);
    program.separate_bends(problem);
    let absolute = (tolerance / error_unit).clamp(MIN_ABSOLUTE_GAP, MAX_ABSOLUTE_GAP);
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
    // Constraints that leave a single point feasible can look contradictory after rounding. So widen them slightly.
    let widen = |row: &Constraint| {
        let slack = |bound: f64| CONTRADICTION_TOLERANCE * problem.size_of(row, &zero).max(bound.abs());
        row.at_least(row.lower - slack(row.lower)).at_most(row.upper + slack(row.upper))
    };
    point.copy_from_slice(wanted);
    Ok(project(&constraints.iter().map(widen).collect::<Vec<_>>(), &mut point)?.then_some(point))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The nearest point to zero whose values rise by at least 1 at each knot is the ramp through the middle.
    fn check_ramp(intervals: usize) {
        let (problem, unknowns) = (Problem::of_points(intervals, &[(0.0, 1.0)]), 2 * intervals + 2);
        let (mut identity, zero) = (Band::zero(unknowns), Band::vector(unknowns));
        (0..unknowns).for_each(|index| identity.add_outer(index, &[1.0], 1.0));
        let rises: Vec<Constraint> =
            (0..intervals).map(|knot| Constraint::new(knot, [-1.0, 0.0, 1.0]).at_least(1.0)).collect();
        let step = minimise(&problem, &identity, &zero, &rises, &zero, 0.0).unwrap().unwrap();
        let mut multiplier = 0.0;
        for knot in 0..intervals {
            // Stationarity: each value is the multiplier on its left less the one on its right.
            let value = knot as f64 - intervals as f64 / 2.0;
            multiplier -= value;
            assert!((step.change[2 * knot] - value).abs() < 1e-6 && step.change[2 * knot + 1].abs() < 1e-6);
            assert!((step.multipliers[knot] - multiplier).abs() < 1e-5 * multiplier);
        }
    }

    #[test]
    fn the_active_set_method_finds_the_point_and_its_multipliers() {
        check_ramp(6);
    }

    #[test]
    fn the_interior_point_method_finds_them_on_many_knots() {
        check_ramp(40);
    }

    #[test]
    fn a_projection_tells_an_empty_set_from_a_single_value() {
        let (problem, start) = (Problem::quartic(), Constraint::new(0, [1.0]));
        let nearest =
            |upper: f64| nearest_feasible(&problem, &[start.at_least(2.0), start.at_most(upper)], &[0.0; 4]).unwrap();
        assert!((nearest(2.0).unwrap()[0] - 2.0).abs() < 1e-9);
        assert_eq!(nearest(1.9), None);
    }
}
