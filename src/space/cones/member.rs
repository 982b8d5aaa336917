//! Splines that are known to lie in F_x.

use super::complementarity::cone_at;
use super::region::Cone;
use crate::numeric::cubic::Bend;
use crate::proof::Measure;
use crate::proof::outliers::scale_without_extremes;
use crate::solver::interpolation::{Dual, PinnedDual, chords};
use crate::space::{Candidate, Ends, Search};

/// Multipliers this near the boundary of the lens are on it.
const BOUNDARY_TOLERANCE: f64 = 1e-9;

/// A spline is in F_x if no interval's needless bending exceeds this fraction of its bending, plus rounding.
const EXCESS_BENDING: f64 = 1e-8;
/// That rounding, as a fraction of the terms that make the interval's chord. It matters where the spline is straight.
const CHORD_ROUNDING: f64 = 1e-10;

/// A member of F_x, with the cones of one chain of multipliers that hold it.
#[derive(Debug, Clone)]
pub(super) struct Member {
    pub coefficients: Vec<f64>,
    pub cones: Vec<Cone>,
    pub measure: Measure,
}

/// The L1 interpolant of these values at the knots.
pub(super) fn interpolant(search: &Search, values: &[f64]) -> Member {
    let chords = chords(&search.problem.knots, values);
    let dual = Dual::solve(&chords);
    let cones = (0..chords.len())
        .map(|interval| dual.bearing(interval, BOUNDARY_TOLERANCE).map_or(Cone::Straight, cone_at))
        .collect();
    let coefficients: Vec<f64> = values
        .iter()
        .zip(dual.slopes(&chords, BOUNDARY_TOLERANCE))
        .flat_map(|(&value, slope)| [value, slope])
        .collect();
    Member { measure: search.measure(&coefficients), coefficients, cones }
}

/// Makes sure that the search's result is in F_x, or says that it is not.
///
/// A solver meets a cone's constraints only to a tolerance, which is relative to the problem's scale. An extreme
/// outlier or a term's factors can inflate that scale, and sparse samples or the space's own constraints can amplify
/// the slack. In those cases the spline's bending is compared with the least for its values. Each interval is judged on
/// its own scale, since the bending at an outlier would hide any excess elsewhere. If one bends more, the slopes are
/// replaced by the nearest optimal ones, unless those would break the space's constraints.
pub(super) fn confirmed(search: &Search, found: Candidate, ends: Ends) -> Candidate {
    let problem = search.problem;
    let inlier_scale = scale_without_extremes(problem).into_iter().chain(problem.scale_of_curve()).reduce(f64::min);
    if inlier_scale.is_none() && search.standing().is_empty() && problem.ties().is_empty() {
        return found;
    }
    let (values, own): (Vec<f64>, Vec<f64>) = found.coefficients.chunks_exact(2).map(|pair| (pair[0], pair[1])).unzip();
    let (chords, scale) = (chords(&problem.knots, &values), inlier_scale.unwrap_or(problem.scale));
    let pins = ends.pins(&own);
    let dual = PinnedDual::solve(&chords, &pins);
    let bends_least = |interval: usize| {
        let bend = Bend::about(chords[interval], own[interval], own[interval + 1]);
        let size = values[interval].abs().max(values[interval + 1].abs()) + scale;
        let rounding = CHORD_ROUNDING * (chords[interval].abs() + size / problem.width(interval));
        dual.excess(interval, bend) <= EXCESS_BENDING * bend.total() + rounding
    };
    let is_member = (0..chords.len()).all(bends_least);
    // With few terms, an outlier can tilt the span's frame, and its rounding then hides a visible excess.
    if is_member && problem.terms().is_empty() {
        return found;
    }
    let slopes = dual.nearest_slopes(|knot| own[knot]);
    let coefficients: Vec<f64> = values.iter().zip(slopes).flat_map(|(&value, slope)| [value, slope]).collect();
    let measure = search.measure(&coefficients);
    let is_free = measure.error <= found.measure.error + search.optimality.resolution;
    match measure.error.is_finite() && problem.is_feasible_at_scale(search.standing(), &coefficients, scale) {
        true if is_free || !is_member => Candidate { coefficients, measure, ..found },
        _ => Candidate { is_outside_space: found.is_outside_space || !is_member, ..found },
    }
}
