//! The lower bound that an optimal vertex proves, without the rows that only break ties.

use super::rows::{BLOCK, Origin, Row, Table};
use super::vertex::{Vertex, set_bits};
use crate::solver::Outcome;
use crate::solver::certificate::{Answer, Certifier, DualRow, WEAK_BOUND_GAP};

/// A constraint's multiplier below this is what rounding leaves of zero. The samples' weights sum to 1.
const ZERO_MULTIPLIER: f64 = 1e-15;

/// `slack` are the constraints outside the basis with their multipliers, and `coefficients` the vertex in the problem's
/// units.
#[inline(always)]
pub(super) fn outcome<'a, const N: usize>(
    vertex: &'a Vertex<N>,
    table: &Table<N>,
    certifier: &Certifier,
    slack: impl Iterator<Item = (&'a Row, f64)> + Clone,
    coefficients: &[f64],
) -> Outcome {
    let (mut dual_residual, mut multipliers) = (vertex.gradient, vertex.multipliers);
    let (priced, mut optimum, mut rounding) =
        (slack.clone().filter(|(_, multiplier)| *multiplier != 0.0), vertex.offset, 0.0);
    for (row, multiplier) in priced.clone() {
        row.add_to(&mut dual_residual, multiplier);
        optimum += multiplier * row.true_target;
        rounding += certifier.level_rounding(multiplier, &row.weights);
    }
    if !table.ties.is_empty() {
        for index in set_bits(vertex.ties.nonbasic) {
            let tie = &table.ties[index];
            tie.add_to(&mut dual_residual, if vertex.ties.negative >> index & 1 == 1 { tie.below } else { -tie.above });
        }
        multipliers = vertex.multipliers_for(table, &dual_residual);
    }
    let basis = &vertex.rows[..table.unknowns];
    for (k, (row, multiplier)) in basis.iter().zip(&mut multipliers).enumerate() {
        let is_side = matches!(row.origin, Origin::Side(_));
        let is_idle = matches!(row.origin, Origin::Tie(_)) | is_side & (multiplier.abs() < ZERO_MULTIPLIER);
        *multiplier = f64::from(!is_idle) * multiplier.max(-vertex.below[k]).min(vertex.above[k]);
        rounding += f64::from(is_side) * certifier.level_rounding(*multiplier, &row.weights);
        row.add_to(&mut dual_residual, *multiplier);
        optimum += *multiplier * row.true_target;
    }
    // The Lagrangian at the point, which is its error plus the price of what it violates.
    optimum -= dual_residual.iter().zip(&vertex.point).map(|(residual, at)| residual * at).sum::<f64>();
    let error = optimum.max(0.0) * table.scale * table.total_weight;
    let (slope, radius) = (table.pinball.above.min(table.pinball.below), 2.0 * table.pinball.absolute_error(error));
    let on_constraints = |index: usize| {
        let term = |(row, multiplier): (&Row, f64)| Some(multiplier * row.weights.get(index.checked_sub(row.first)?)?);
        basis
            .iter()
            .zip(multipliers)
            .chain(priced.clone())
            .filter_map(term)
            .fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
    };
    if let Some(overshoot) = certifier.negligible_overshoot(&dual_residual[..table.unknowns], slope, on_constraints) {
        return Outcome::Bounded(error - overshoot * radius - rounding * table.total_weight);
    }
    let bound = from_rows(
        vertex,
        table,
        certifier,
        (&multipliers, dual_residual),
        slack,
        Answer { point: coefficients, error, slope, radius, largest_change: f64::INFINITY },
    );
    // A search would branch on a weak bound from the relaxation as if it were the node's error. With none, it solves
    // exactly.
    if table.is_merged && bound < (1.0 - WEAK_BOUND_GAP) * error { Outcome::Unproven } else { Outcome::Bounded(bound) }
}

/// The bound from the basic rows, and from the samples of intervals that are not well determined. The other samples
/// enter only through their sum.
#[inline(never)]
fn from_rows<'a, const N: usize>(
    vertex: &Vertex<N>,
    table: &Table<N>,
    certifier: &Certifier,
    (multipliers, mut others): (&[f64; N], [f64; N]),
    slack: impl Iterator<Item = (&'a Row, f64)>,
    answer: Answer,
) -> f64 {
    let (mut point, basis, unit) = ([0.0; N], &vertex.rows[..table.unknowns], table.total_weight);
    point[..table.unknowns].copy_from_slice(answer.point);
    let (mut rows, mut offset) = (Vec::with_capacity(4 * N), answer.error);
    let mut list = |row: &Row, multiplier: f64| {
        let weight = if let Origin::Sample(_) = row.origin { table.weight_of(row) } else { 0.0 };
        let (residual, range) =
            (row.true_target * table.scale - row.dot(&point), (-row.below * unit, row.above * unit));
        row.add_to(&mut others, -multiplier);
        offset -= multiplier * unit * residual;
        rows.push(DualRow {
            first: row.first,
            weights: row.weights,
            residual,
            multiplier: multiplier * unit,
            range,
            weight: weight * unit,
        });
    };
    let of_terms = std::iter::repeat(certifier.is_all_well_determined());
    let are_summed = table.blocks.iter().map(|block| certifier.is_well_determined(block.interval)).chain(of_terms);
    for (index, (marks, is_summed)) in vertex.samples.iter().zip(are_summed).enumerate() {
        for lane in set_bits(if is_summed { 0 } else { marks.nonbasic }) {
            let row = table.sample(index * BLOCK + lane);
            list(&row, if marks.negative >> lane & 1 == 1 { -row.below } else { row.above });
        }
    }
    let basic =
        basis.iter().zip(multipliers).filter(|(row, _)| matches!(row.origin, Origin::Sample(_) | Origin::Side(_)));
    basic.for_each(|(row, &multiplier)| list(row, multiplier));
    slack.for_each(|(row, multiplier)| list(row, multiplier));
    certifier.bound_beside(answer, offset, &others.map(|sum| sum * unit)[..table.unknowns], rows.into_iter())
}
