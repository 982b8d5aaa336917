//! The least change of the multipliers that makes their dual residual zero.
//!
//! It is a weighted least-squares problem: each multiplier moves in proportion to the room that it has within its
//! range. A constraint whose multiplier would change sign is dropped, and the projection is repeated without it.

use super::row::DualRow;
use crate::solver::banded::{BandRow, project};

/// The projection moves a multiplier this many times more readily within its range, which costs the bound nothing, than
/// beyond it.
const IN_RANGE_PREFERENCE: f64 = 1e3;
/// A constraint's multiplier may always move by this fraction of the samples' total, even if it is zero.
const MIN_CONSTRAINT_ROOM: f64 = 1e-7;
/// No multiplier counts as able to move further than this multiple of the samples' total, which keeps the projection
/// well conditioned.
const MAX_CONSTRAINT_ROOM: f64 = 1e3;
/// The most times that the projection is repeated after dropping constraints whose multipliers changed sign.
const MAX_PROJECTIONS: usize = 12;

pub(super) struct Correction {
    /// What the change adds to the Lagrangian.
    pub gain: f64,
    /// How far it takes any sample's `multiplier / weight` out of its range.
    pub overshoot: f64,
    /// The sum of that over the rows.
    pub overshoots: f64,
}

/// Makes one row of the samples at each x. As several, rounding could make them seem independent.
pub(super) fn merge_ties(rows: &mut Vec<DualRow>) {
    let order = |a: &DualRow, b: &DualRow| {
        let by_weights = || a.weights.iter().map(|own| own.to_bits()).cmp(b.weights.iter().map(|own| own.to_bits()));
        (a.first, a.is_constraint()).cmp(&(b.first, b.is_constraint())).then_with(by_weights)
    };
    rows.sort_by(order);
    rows.dedup_by(|next, kept| {
        let is_tied = order(next, kept).is_eq() && !next.is_constraint();
        if is_tied {
            kept.merge(next);
        }
        is_tied
    });
}

/// `slope` is the typical `|multiplier| / weight` of a sample. `None` if no change keeps the constraints' signs.
pub(super) fn cancel(mut rows: Vec<DualRow>, slope: f64, total_weight: f64) -> Option<Correction> {
    // Shorter rows go first. Rotating a short row against a longer one fills it in, and the rounding of that fill would
    // look like one more independent column.
    rows.sort_by_cached_key(|row| (row.first, row.weights.iter().rposition(|&weight| weight != 0.0)));
    let freedom = |row: &DualRow| {
        let unit = total_weight / row.weights.iter().fold(0.0, |size: f64, weight| size.max(weight.abs()));
        let least = if row.is_constraint() { MIN_CONSTRAINT_ROOM * unit } else { 0.0 };
        IN_RANGE_PREFERENCE * (row.room() / slope).max(least).min(MAX_CONSTRAINT_ROOM * unit) + row.weight
    };
    let mut dropped = 0.0;
    for _ in 0..MAX_PROJECTIONS {
        let freedoms: Vec<f64> = rows.iter().map(freedom).collect();
        let scaled = |(row, freedom): (&DualRow, &f64)| BandRow {
            first: row.first,
            weights: row.weights.map(|weight| weight * freedom),
            may_repeat: row.is_constraint(),
        };
        let mut excess: Vec<f64> = rows.iter().zip(&freedoms).map(|(row, freedom)| row.multiplier / freedom).collect();
        project(&rows.iter().zip(&freedoms).map(scaled).collect::<Vec<_>>(), &mut excess);
        if !excess.iter().all(|excess| excess.is_finite()) {
            return None;
        }
        let (mut gain, mut overshoot, mut overshoots, count) = (0.0, 0.0f64, 0.0, rows.len());
        let mut changes = excess.iter().zip(&freedoms).map(|(excess, freedom)| -excess * freedom);
        rows.retain(|row| {
            let wanted = changes.next().unwrap_or_default();
            let within = wanted.max(row.range.0 - row.multiplier).min(row.range.1 - row.multiplier);
            if within != wanted && row.is_constraint() {
                dropped -= row.multiplier * row.residual;
                return false;
            }
            gain += within * row.residual;
            let own = if within == wanted { 0.0 } else { (wanted - within).abs() / row.weight };
            (overshoot, overshoots) = (overshoot.max(own), overshoots + own);
            true
        });
        if rows.len() == count {
            // A sample can overshoot twice: through its own row, and through the synthetic rows that summarise its
            // interval.
            return Some(Correction { gain: gain + dropped, overshoot: 2.0 * overshoot, overshoots });
        }
    }
    None
}
