//! Makes a stitched spline keep its space's guarantees.

use super::Search;
use crate::error::{Error, Result};
use crate::norm::L1;
use crate::options::Options;
use crate::problem::Samples;
use crate::solver::Constraint;
use crate::spline::Spline;

/// Where each piece is sampled. Four places determine a cubic.
const PLACES: [f64; 4] = [0.05, 0.35, 0.65, 0.95];

/// The spline that meets the guarantees with the least area between it and `spline`. That measure moves the curve at
/// the broken seams, and leaves the rest where it is.
pub(crate) fn repair(spline: Spline, guarantees: &[Constraint]) -> Result<Spline> {
    let (knots, coefficients) = (spline.knots(), spline.coefficients());
    guarantees.iter().try_for_each(|row| row.check(knots))?;
    let holds = |row: &Constraint| {
        let size: f64 = row.terms().map(|(index, weight)| (weight * coefficients[index]).abs()).sum();
        row.violation(&coefficients) <= 16.0 * f64::EPSILON * size
    };
    if guarantees.iter().all(holds) {
        return Ok(spline);
    }
    let (mut x, mut y, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    for interval in 0..spline.intervals() {
        let (h, piece) = (spline.width(interval), spline.piece(interval));
        x.extend(PLACES.map(|s| knots[interval] + s * h));
        y.extend(PLACES.map(|s| piece.at(s)));
        weights.extend([h; 4]);
    }
    Search::run(knots, &Samples::weighted(x, y, weights)?, guarantees, &L1, Options::default(), |search| {
        let nearest = search.solve(&[])?.ok_or(Error::Infeasible { from: knots[0], to: knots[knots.len() - 1] })?;
        Spline::from_coefficients(knots, &search.in_data_units(nearest.coefficients)?)
    })
}
