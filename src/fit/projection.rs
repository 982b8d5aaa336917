//! Moves a curve onto linear conditions that it breaks.

use crate::error::{Error, Result};
use crate::norm::L1;
use crate::problem::Samples;
use crate::proof::report::Report;
use crate::solver::Constraint;
use crate::space::{Options, Search};
use crate::spline::Spline;

/// The tolerance of [`keeps`] on a curve that no solver has seen whole.
pub(super) const SEAM_TOLERANCE: f64 = 1e-10;
/// Where each piece is sampled. Four places determine a cubic.
const SAMPLE_POSITIONS: [f64; 4] = [0.05, 0.35, 0.65, 0.95];

/// Whether the guarantees hold to within their [`allowance`].
pub(super) fn keeps(spline: &Spline, guarantees: &[Constraint], tolerance: f64) -> bool {
    let (coefficients, allowance) = (spline.coefficients(), allowance(spline, tolerance));
    guarantees.iter().all(|row| row.violation(&coefficients) <= allowance(row))
}

/// The guarantees with that allowance added. Conditions that only just meet can look contradictory without it.
pub(super) fn widened(spline: &Spline, guarantees: &[Constraint], tolerance: f64) -> Vec<Constraint> {
    let allowance = allowance(spline, tolerance);
    guarantees.iter().map(|row| row.at_least(row.lower - allowance(row)).at_most(row.upper + allowance(row))).collect()
}

/// What a condition may miss by: rounding, plus the effect of moving the curve by this share of its range.
fn allowance(spline: &Spline, tolerance: f64) -> impl Fn(&Constraint) -> f64 {
    let values = spline.values();
    let range = values.iter().fold(0.0, |size: f64, value| size.max((value - values[0]).abs()));
    let of_term = move |(index, weight): (usize, f64)| {
        let (own, run) = match index % 2 {
            0 => (values[index / 2], 1.0),
            _ => (spline.slopes()[index / 2], spline.width((index / 2).min(spline.intervals() - 1))),
        };
        weight.abs() * (16.0 * f64::EPSILON * own.abs() + tolerance * range / run)
    };
    move |row| row.terms().map(of_term).sum()
}

/// Moves a spline that breaks the guarantees to the one with the least area between them that keeps them. That measure
/// moves the curve where it is broken, and leaves the rest where it is. No proof covers the result.
pub(super) fn project((spline, mut report): (Spline, Report), guarantees: &[Constraint]) -> Result<(Spline, Report)> {
    if guarantees.is_empty() || keeps(&spline, guarantees, SEAM_TOLERANCE) {
        return Ok((spline, report));
    }
    let (knots, mut x, mut y, mut weights) = (spline.knots(), Vec::new(), Vec::new(), Vec::new());
    for interval in 0..spline.intervals() {
        let (h, piece) = (spline.width(interval), spline.piece(interval));
        x.extend(SAMPLE_POSITIONS.map(|s| knots[interval] + s * h));
        y.extend(SAMPLE_POSITIONS.map(|s| piece.at(s)));
        weights.extend([h; 4]);
    }
    report.withdraw_proof();
    let samples = Samples::weighted(x, y, weights)?;
    let nearest = |seam: &[Constraint]| {
        Search::run(knots, &samples, &[guarantees, seam].concat(), &L1, Options::default(), |search| {
            let found = search.solve(&[])?.ok_or(Error::Infeasible { from: knots[0], to: knots[knots.len() - 1] })?;
            Spline::from_coefficients(knots, &search.in_data_units(found.coefficients)?)
        })
    };
    let (open, last) = (nearest(&[])?, spline.intervals());
    if !spline.is_periodic() {
        return Ok((open, report));
    }
    // The projection may have parted the curve's two ends. On up to three knots, constraints can join them.
    if last <= 2 {
        let join = |order: usize| {
            let mut weights = [0.0; 6];
            (weights[order], weights[2 * last + order]) = (1.0, -1.0);
            Constraint::new(0, weights).equal_to(0.0)
        };
        if let Ok(closed) = nearest(&[join(0), join(1)]) {
            return Ok((Spline::periodic(knots, closed.values(), closed.slopes())?, report));
        }
    }
    // Otherwise project again with both fixed at the value and slope of one of them. If that is infeasible, fix them
    // with zero slope, which any bounds allow.
    let hold = |(end, share): (usize, f64)| {
        let (value, slope) = (open.values()[end], share * open.slopes()[end]);
        // The value was rounded, perhaps across a bound.
        let rounding = 4.0 * f64::EPSILON * value.abs();
        let at = |knot: usize| {
            [
                Constraint::new(knot, [1.0]).at_least(value - rounding).at_most(value + rounding),
                Constraint::new(knot, [0.0, 1.0]).equal_to(slope),
            ]
        };
        nearest(&[at(0), at(last)].concat())
    };
    let closed = [(last, 1.0), (0, 0.0), (last, 0.0)]
        .into_iter()
        .fold(hold((0, 1.0)), |found, seam| found.or_else(|_| hold(seam)));
    // If the lower and upper bound are equal, only a constant is feasible, and the solver may miss it by rounding.
    let level = Spline::periodic(knots, &vec![open.values()[0]; last], &vec![0.0; last])?;
    let closed =
        closed.or_else(|failure| if keeps(&level, guarantees, SEAM_TOLERANCE) { Ok(level) } else { Err(failure) })?;
    Ok((Spline::periodic(knots, closed.values(), closed.slopes())?, report))
}
