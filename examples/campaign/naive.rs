//! Errors and rival splines from textbook formulas, with none of the library's solvers.

use l1spline::{Constraint, Interpolator, Norm, Result, Spline};

use super::case::{Case, Kind};

/// The spline's value or slope or curvature at `x`, and the size of the terms that make it.
pub fn derivative(spline: &Spline, x: f64, order: usize) -> (f64, f64) {
    let (knots, z, b) = (spline.knots(), spline.values(), spline.slopes());
    let i = (0..knots.len() - 1).rev().find(|&i| knots[i] <= x).unwrap_or(0);
    let (h, t) = (knots[i + 1] - knots[i], (x - knots[i]) / (knots[i + 1] - knots[i]));
    let basis = match order {
        0 => [(1.0 - t).powi(2) * (1.0 + 2.0 * t), t * (1.0 - t).powi(2), t * t * (3.0 - 2.0 * t), t * t * (t - 1.0)],
        1 => [6.0 * t * (t - 1.0), (1.0 - t) * (1.0 - 3.0 * t), 6.0 * t * (1.0 - t), t * (3.0 * t - 2.0)],
        _ => [12.0 * t - 6.0, 6.0 * t - 4.0, 6.0 - 12.0 * t, 6.0 * t - 2.0],
    };
    let (ends, per_x) = ([z[i], h * b[i], z[i + 1], h * b[i + 1]], h.powi(-(order as i32)));
    (
        per_x * ends.iter().zip(basis).map(|(end, weight)| end * weight).sum::<f64>(),
        per_x * ends.iter().map(|end| end.abs()).sum::<f64>(),
    )
}

/// The least and the most that the spline's error can be, given the rounding of its own evaluation.
pub fn error(case: &Case, norm: &dyn Norm, spline: &Spline) -> (f64, f64) {
    (0..case.x.len()).fold((0.0, 0.0), |error, i| {
        let (value, terms) = derivative(spline, case.x[i], 0);
        let rounding = 32.0 * f64::EPSILON * (terms + case.y[i].abs() + case.unit);
        add_loss(error, norm, (case.y[i] - value, rounding), case.weights[i])
    })
}

/// Adds the least and the most loss of a residual that may be off by `rounding`.
pub fn add_loss(
    (least, most): (f64, f64),
    norm: &dyn Norm,
    (residual, rounding): (f64, f64),
    weight: f64,
) -> (f64, f64) {
    let near = norm.loss(residual - residual.clamp(-rounding, rounding));
    let far = norm.loss(residual + rounding).max(norm.loss(residual - rounding));
    (norm.accumulate(least, near, weight), norm.accumulate(most, far, weight))
}

/// Whether the spline meets the constraint to the rounding of its coefficients, or of a signal of this size.
pub fn meets(spline: &Spline, constraint: &Constraint, size: f64) -> bool {
    // Its own first value, since a swing far away excuses nothing here.
    let level = constraint.terms().next().map_or(0.0, |(index, _)| spline.values()[index / 2]);
    let (sum, terms) = constraint.terms().fold((0.0, 0.0), |(sum, terms), (index, weight)| {
        let coefficient = [spline.values(), spline.slopes()][index % 2][index / 2];
        let signal = size + (coefficient - [level, 0.0][index % 2]).abs();
        (sum + weight * coefficient, terms + weight.abs() * (coefficient.abs() + 1e3 * signal))
    });
    (constraint.lower() - sum).max(sum - constraint.upper()) <= 2.0 * f64::EPSILON * terms
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The least-squares spline of a linear space by Gram and Schmidt's process, however far it swings. It leaves out the
/// basis splines that add less than `cut` of their length to those before.
pub fn swinging(case: &Case, cut: f64) -> Result<Spline> {
    let count = case.knots.len();
    let unit = |length: usize, index: usize| (0..length).map(|other| f64::from(other == index)).collect::<Vec<f64>>();
    let member = |coefficients: &[f64]| match case.kind {
        Kind::Hermite => {
            Spline::new(case.knots.clone(), coefficients[..count].to_vec(), coefficients[count..].to_vec())
        }
        _ => Interpolator::l2().interpolate(&case.knots, coefficients).map(|fit| fit.into_spline()),
    };
    let size = if case.kind == Kind::Hermite { 2 * count } else { count };
    let weighted =
        |at: &dyn Fn(usize) -> f64| (0..case.x.len()).map(|i| case.weights[i].sqrt() * at(i)).collect::<Vec<f64>>();
    let subtract =
        |from: &mut [f64], share: f64, other: &[f64]| from.iter_mut().zip(other).for_each(|(a, b)| *a -= share * b);
    // Each column, with the coefficients that give it.
    let mut columns: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
    let orthogonalise = |columns: &[(Vec<f64>, Vec<f64>)], column: &mut [f64], coefficients: &mut [f64]| {
        for (other, others) in columns.iter().chain(columns) {
            let share = dot(column, other) / dot(other, other);
            subtract(column, share, other);
            subtract(coefficients, share, others);
        }
    };
    for index in 0..size {
        let (basis, mut coefficients) = (member(&unit(size, index))?, unit(size, index));
        let mut column = weighted(&|i| derivative(&basis, case.x[i], 0).0);
        let before = dot(&column, &column);
        orthogonalise(&columns, &mut column, &mut coefficients);
        if dot(&column, &column) > cut * cut * before {
            columns.push((column, coefficients));
        }
    }
    let mut coefficients = vec![0.0; size];
    orthogonalise(&columns, &mut weighted(&|i| -case.y[i]), &mut coefficients);
    member(&coefficients)
}
