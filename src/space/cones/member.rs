//! Splines that are known to lie in F_x.

use super::region::Cone;
use super::wish::cone_at;
use crate::proof::Measure;
use crate::solver::interpolation::{Dual, chords};
use crate::space::Search;

/// Multipliers this near the rim of the lens are on it.
const ON_RIM: f64 = 1e-9;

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
    let cones =
        (0..chords.len()).map(|interval| dual.bearing(interval, ON_RIM).map_or(Cone::Straight, cone_at)).collect();
    let coefficients: Vec<f64> =
        values.iter().zip(dual.slopes(&chords, ON_RIM)).flat_map(|(&value, slope)| [value, slope]).collect();
    Member { measure: search.measure(&coefficients), coefficients, cones }
}
