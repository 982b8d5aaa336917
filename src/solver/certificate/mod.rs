//! Turns a kernel's approximate dual solution into a rigorous lower bound: a *safe bound*.
//!
//! Write `aᵢ` for the row of a sample or constraint, `yᵢ` for its target, and `μᵢ` for its multiplier. If each
//! multiplier lies in its feasible range, then by weak duality every feasible spline `c` has
//!
//! ```text
//! error(c) ≥ offset + Σ μᵢ·(yᵢ − aᵢ·c) = L − ρ·(c − answer),    ρ = Σ μᵢ·aᵢ,
//! ```
//!
//! where `L` is the Lagrangian at the kernel's answer. An exact dual solution has a *dual residual* `ρ` of zero, and
//! `L` is then a bound. A computed one does not, and the usual remedy needs bounds on `c`. We have none: with sparse
//! samples, a spline of low error can have arbitrarily large coefficients.
//!
//! So the multipliers are corrected until `ρ` is zero. A change within a multiplier's range is free. A change that
//! takes a sample's `μ / weight` beyond its range by `κ`, the *overshoot*, costs at most `κ·Σ weight·|change of
//! residual|`, and the error itself limits that sum for any better spline.
//!
//! There are two ways to find `κ`:
//!
//! - A coefficient is *well determined* if the samples of one neighbouring interval fix it (`sensitivity.rs`), or if
//!   the samples and terms of a short problem fix all of them (`joint.rs`). If all are, `κ` follows from `ρ`.
//! - Otherwise `correction.rs` computes the least change of the multipliers, by an orthogonal projection.
//!
//! Invariant: poor multipliers give a weak bound, perhaps zero, but never a false one.
//!
//! Reference: Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming" (2004), for the
//! case of bounded unknowns.

mod correction;
mod joint;
mod row;
mod sensitivity;

use std::ops::Range;

use correction::{Correction, cancel, merge_ties};
pub(super) use row::DualRow;

use super::banded::Band;
use super::{Constraint, Problem};

/// About how much more a dual residual costs in a bound than in the Lagrangian. Kernels stop with this in mind.
pub(super) const TYPICAL_SENSITIVITY: f64 = 100.0;
/// An overshoot below this share of the multipliers costs too little to be worth a projection.
const NEGLIGIBLE_OVERSHOOT: f64 = 5e-11;
/// On a coefficient that no sample touches, the constraints' terms count as cancelled if their sum is below this
/// fraction of their size.
const CANCELLATION_TOLERANCE: f64 = 1e-12;
/// The projection may move a sample's multiplier only if it lies inside its range by this fraction of a typical
/// multiplier.
const MIN_USEFUL_ROOM: f64 = 1e-3;
/// A bound that lies further below the Lagrangian than this fraction is worth a second projection.
pub(super) const WEAK_BOUND_GAP: f64 = 1e-6;
/// Room for this many rows spares a window's list from growing.
const USUAL_ROWS: usize = 48;
/// The relative rounding of one term of the Lagrangian.
pub(super) const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// A solver's answer may miss a constraint by this fraction of its terms and still look exact. The constraint's
/// multiplier says how much error such a miss can save.
const CONSTRAINT_SLACK: f64 = 1e-12;
/// Every bound already gives up this fraction of the error, which usually covers what `CONSTRAINT_SLACK` can save.
/// Where constraints only just meet, multipliers are huge, and the bound gives up the excess too.
const SLACK_ALLOWED_FOR: f64 = 5e-8;

/// What a kernel knows about its answer, beside the rows.
#[derive(Clone, Copy)]
pub(super) struct Answer<'a> {
    pub point: &'a [f64],
    /// The error there.
    pub error: f64,
    /// The typical `|multiplier| / weight` of a sample.
    pub slope: f64,
    /// A bound on `Σ weight·|change of residual|` from the point to any spline with no more error.
    pub radius: f64,
    /// A bound on each `|change of residual|`, which may be infinite.
    pub largest_change: f64,
}

pub(super) struct Certifier {
    sensitivities: Vec<f64>,
    /// The coefficients that are not well determined, and whether any sample depends on one of them.
    undetermined: Vec<usize>,
    has_undetermined_samples: bool,
    total_weight: f64,
    /// The weight of the heaviest interval or term, or more.
    heaviest: f64,
    noise: f64,
}

impl Certifier {
    /// The rows have their weights, or else all weigh 1.
    pub fn new(problem: &Problem, is_weighted: bool) -> Self {
        let weights = problem.weights.as_deref().filter(|_| is_weighted);
        let mut sensitivities = sensitivity::sensitivities(problem, weights);
        let needs_terms =
            is_weighted && !problem.terms().is_empty() && sensitivities.iter().any(|own| own.is_infinite());
        let is_joint = needs_terms && joint::sensitivities(problem).map(|joint| sensitivities = joint).is_some();
        let undetermined: Vec<usize> =
            (0..problem.unknowns()).filter(|&index| sensitivities[index].is_infinite()).collect();
        let is_touched = |&index: &usize| {
            let beside = (index / 2).saturating_sub(1)..problem.intervals().min(index / 2 + 1);
            let mut positions = problem.positions[problem.starts[beside.start]..problem.starts[beside.end]].iter();
            positions.any(|&position| position > 0.0 && position < 1.0)
        };
        let has_undetermined_samples =
            undetermined.iter().any(|index| is_touched(index) || !problem.terms().is_empty());
        sensitivities.resize(Band::vector(problem.unknowns()).len(), 0.0);
        let weight_of =
            |samples: Range<usize>| weights.map_or(samples.len() as f64, |weights| weights[samples].iter().sum());
        let heaviest =
            (0..problem.intervals()).map(|interval| weight_of(problem.samples_in(interval))).fold(0.0, f64::max);
        let heaviest = problem.terms().iter().fold(heaviest, |most, term| most.max(term.weight).max(1.0));
        let total_weight = if is_weighted { problem.total_weight } else { problem.count() as f64 };
        let heaviest = if is_joint { heaviest.max(total_weight) } else { heaviest };
        Self { sensitivities, undetermined, has_undetermined_samples, total_weight, heaviest, noise: problem.noise }
    }

    /// Whether all four coefficients of this interval are well determined.
    pub fn is_well_determined(&self, interval: usize) -> bool {
        self.sensitivities[2 * interval..][..4].iter().all(|sensitivity| sensitivity.is_finite())
    }

    pub fn is_all_well_determined(&self) -> bool {
        self.undetermined.is_empty()
    }

    /// What the constraints add to the Lagrangian at a point. Their rows are added to the dual residual.
    pub fn add_constraints(
        &self,
        constraints: &[Constraint],
        multipliers: &[f64],
        point: &[f64],
        dual_residual: &mut [f64],
    ) -> f64 {
        let binding = constraints.iter().zip(multipliers).filter(|(_, multiplier)| **multiplier != 0.0);
        let term = |row: DualRow| {
            row.add_to(dual_residual);
            let terms: f64 = row.weights.iter().zip(&point[row.first..]).map(|(weight, at)| (weight * at).abs()).sum();
            row.multiplier * row.residual
                - self.level_rounding(row.multiplier, &row.weights)
                - ROUNDING * terms * row.multiplier.abs()
        };
        binding.map(|(constraint, &multiplier)| DualRow::of_constraint(constraint, multiplier, point)).map(term).sum()
    }

    /// The most that any sample's `multiplier / weight` must change to cancel the dual residual on the well determined
    /// coefficients.
    #[inline(always)]
    pub fn overshoot(&self, dual_residual: &[f64]) -> f64 {
        let term = |(residual, sensitivity): (&f64, &f64)| {
            if sensitivity.is_finite() { residual.abs() * sensitivity } else { 0.0 }
        };
        // The samples of one interval may have to cancel the residual on each of its four coefficients.
        4.0 * dual_residual
            .iter()
            .zip(&self.sensitivities)
            .map(term)
            .fold(0.0, |most, term| if most >= term { most } else { term })
    }

    /// The overshoot, if it is negligible as it stands against the typical `slope`. The dual residual is given in
    /// units of the total weight. `on_constraints` sums the constraints' terms on a coefficient, and their sizes.
    #[inline(always)]
    pub fn negligible_overshoot(
        &self,
        dual_residual: &[f64],
        slope: f64,
        on_constraints: impl Fn(usize) -> (f64, f64),
    ) -> Option<f64> {
        let cancels = |&index: &usize| {
            let (sum, size) = on_constraints(index);
            sum.abs() <= CANCELLATION_TOLERANCE * size
        };
        let overshoot = self.total_weight * self.overshoot(dual_residual);
        (!self.has_undetermined_samples
            && overshoot <= NEGLIGIBLE_OVERSHOOT * slope
            && self.undetermined.iter().all(cancels))
        .then_some(overshoot)
    }

    /// No spline that meets the constraints has less error than this. The error is at least
    /// `offset + Σ multiplier·residual` over the rows, which hold every sample.
    pub fn bound(&self, answer: Answer, offset: f64, rows: impl Iterator<Item = DualRow>) -> f64 {
        self.bound_beside(answer, offset, &[], rows)
    }

    /// The same, where the rows leave out samples of well determined intervals. `others` is `Σ multiplier·row` over
    /// those.
    pub fn bound_beside(
        &self,
        answer: Answer,
        offset: f64,
        others: &[f64],
        rows: impl Iterator<Item = DualRow>,
    ) -> f64 {
        let (mut lagrangian, mut terms, mut fixed) = (offset, offset.abs(), others.to_vec());
        let (mut movable, mut slack, mut slack_gain) = (Vec::with_capacity(USUAL_ROWS), Vec::new(), 0.0);
        fixed.resize(self.sensitivities.len(), 0.0);
        for row in rows {
            lagrangian += row.multiplier * row.residual;
            let on_point = row.weights.iter().zip(&answer.point[row.first..]).map(|(weight, at)| (weight * at).abs());
            let size = row.multiplier.abs() * (row.residual.abs() + on_point.sum::<f64>());
            terms += size;
            if row.is_constraint() {
                lagrangian -= self.level_rounding(row.multiplier, &row.weights);
                slack_gain += CONSTRAINT_SLACK * size;
            }
            let is_undetermined = || {
                let mut own = row.weights.iter().zip(&self.sensitivities[row.first..]);
                !self.undetermined.is_empty()
                    && own.any(|(&weight, sensitivity)| weight != 0.0 && sensitivity.is_infinite())
            };
            match row.room() > MIN_USEFUL_ROOM * answer.slope * row.weight {
                false if !is_undetermined() => row.add_to(&mut fixed),
                false if row.is_constraint() => slack.push(row),
                _ => movable.push(row),
            }
        }
        lagrangian -= (slack_gain - SLACK_ALLOWED_FOR * answer.error).max(0.0);
        let charged = |Correction { gain, overshoot, overshoots }| {
            let charge = (overshoot * answer.radius).min(overshoots * self.heaviest * answer.largest_change);
            lagrangian + gain - charge - ROUNDING * terms
        };
        let mut bound = 0.0f64;
        if self.undetermined.is_empty() {
            let mut dual_residual = fixed.clone();
            movable.iter().for_each(|row| row.add_to(&mut dual_residual));
            let overshoot = self.overshoot(&dual_residual);
            bound = bound.max(charged(Correction { gain: 0.0, overshoot, overshoots: f64::INFINITY }));
            if overshoot <= NEGLIGIBLE_OVERSHOOT * answer.slope {
                return bound.min(answer.error);
            }
        }
        // The samples that are not movable are summarised by one synthetic row for each well determined coefficient.
        let stand_in = |index: usize| {
            let basis = [0, 1, 2, 3].map(|place| f64::from(place == index % 2));
            DualRow::of_sample(index / 2, basis, 0.0, fixed[index], 0.25 / self.sensitivities[index])
        };
        merge_ties(&mut movable);
        movable.extend((0..fixed.len()).filter(|&index| self.sensitivities[index].is_normal()).map(stand_in));
        let projected = |rows: Vec<DualRow>| cancel(rows, answer.slope, self.total_weight).map_or(0.0, charged);
        if lagrangian > 0.0 {
            bound = bound.max(projected(movable.clone()));
        }
        // The active constraints may leave a coefficient free that an inactive one limits. So try again with those too.
        if bound < (1.0 - WEAK_BOUND_GAP) * lagrangian && !slack.is_empty() {
            bound = bound.max(projected([movable, slack].concat()));
        }
        bound.min(answer.error)
    }

    /// What a constraint's term may be off by, because the data's level was taken off its target.
    #[inline(always)]
    pub fn level_rounding(&self, multiplier: f64, [a, _, b, _, c, _]: &[f64; 6]) -> f64 {
        (multiplier * (a + b + c)).abs() * self.noise
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The optimal multipliers of the L1 fit of [`Problem::quartic`]: the fourth difference, scaled into [−1, 1].
    const OPTIMAL: [f64; 5] = [1.0 / 6.0, -4.0 / 6.0, 1.0, -4.0 / 6.0, 1.0 / 6.0];

    /// The bound that these multipliers prove for an L1 fit, seen from the zero spline.
    fn bound(problem: &Problem, multipliers: &[f64]) -> f64 {
        let (point, error) = (Band::vector(problem.unknowns()), problem.targets.iter().map(|y| y.abs()).sum());
        let rows = problem.rows().zip(multipliers).map(|(row, &multiplier)| DualRow {
            range: (-1.0, 1.0),
            ..DualRow::of_sample(row.interval, row.basis, row.target(), multiplier, 1.0)
        });
        let answer = Answer { point: &point, error, slope: 1.0, radius: 2.0 * error, largest_change: f64::INFINITY };
        Certifier::new(problem, false).bound(answer, 0.0, rows)
    }

    #[test]
    fn exact_multipliers_prove_the_optimum() {
        let found = bound(&Problem::quartic(), &OPTIMAL);
        assert!((4.0 - 1e-9..=4.0).contains(&found), "{found}");
    }

    #[test]
    fn wrong_multipliers_only_weaken_the_bound() {
        // Taken on trust, these would give 4 + 16·error.
        for error in [1e-9, 1e-6, 1e-3, 0.5] {
            let mut multipliers = OPTIMAL;
            multipliers[0] += error;
            let found = bound(&Problem::quartic(), &multipliers);
            assert!((4.0 - 100.0 * error..=4.0).contains(&found), "{error}: {found}");
        }
    }

    #[test]
    fn nothing_is_proven_where_a_huge_cubic_fits_exactly() {
        // These multipliers cancel to 1e-6, and their Lagrangian is 2. But a cubic passes through any three points.
        let problem = Problem::of_points(1, &[(0.499, 1.0), (0.5, -1.0), (0.501, 1.0)]);
        assert!(bound(&problem, &[0.5, -1.0, 0.5]) <= 1e-9);
    }

    #[test]
    fn sensitivities_bound_how_far_a_coefficient_can_move() {
        let problem = Problem::quartic();
        let sensitivities = sensitivity::sensitivities(&problem, None);
        for trial in 0..200 {
            let change: [f64; 4] = std::array::from_fn(|k| crate::solver::scatter(4 * trial + k) - 0.5);
            let moved: f64 = problem.rows().map(|row| (row.target() - row.residual(&change)).abs()).sum();
            assert!((0..4).all(|k| change[k].abs() <= sensitivities[k] * moved));
        }
        assert!(Certifier::new(&problem, false).is_all_well_determined());
        assert!(!Certifier::new(&Problem::of_points(1, &[(0.0, 0.0), (1.0, 1.0)]), false).is_well_determined(0));
    }
}
