//! Lines under the loss, one for each sample, and the lower bound that they add up to.

use super::{Newton, Sample};
use crate::solver::Constraint;
use crate::solver::certificate::{Answer, DualRow, TYPICAL_SENSITIVITY};
use crate::solver::quadratic::Step;

/// A tangent of a given slope is looked for up to this multiple of the problem's scale away.
const MAX_TANGENT_DISTANCE: f64 = 1e6;
/// Tangents give no useful bound while their dual residual is above this fraction of its terms.
const MAX_DUAL_RESIDUAL: f64 = 1e-5;

pub(super) struct Tangents {
    pub point: Vec<f64>,
    /// For each sample, the slope of its line and the height of that at a residual of zero.
    pub lines: Vec<(f64, f64)>,
    pub multipliers: Vec<f64>,
    /// The Lagrangian, less a guess at what the dual residual will cost. It includes the tie-breaking penalty, so it is
    /// no bound.
    pub estimate: f64,
}

impl<L: Fn(f64) -> f64, D: Fn(f64) -> f64> Newton<'_, L, D> {
    /// The lines whose slopes the step predicts, where the loss has this typical curvature.
    pub(super) fn tangents(&self, step: &Step, constraints: &[Constraint], typical: f64) -> Tangents {
        let (problem, mut dual_residual) = (self.problem, vec![0.0; self.point.len()]);
        let (mut lagrangian, mut terms, mut lines) = (0.0, 0.0, Vec::with_capacity(self.samples.len()));
        for (row, sample @ &Sample { residual, slope, curvature, motion, .. }) in
            problem.observations().zip(&self.samples)
        {
            let (slope, height) = self.support(sample, slope - curvature * motion, residual - motion);
            lagrangian += row.weight() * height;
            terms += row.weight() * slope.abs();
            row.factors().for_each(|(index, weight)| dual_residual[index] += row.weight() * slope * weight);
            lines.push((slope, height - slope * residual));
        }
        for row in DualRow::of_constraints(constraints, &step.multipliers, &self.point) {
            lagrangian += row.multiplier * row.residual;
            row.add_to(&mut dual_residual);
        }
        for tie in problem.squared_ties(typical) {
            let multiplier = tie.weight * (tie.row.sum(&self.point) + tie.row.sum(&step.change));
            tie.factors().for_each(|(index, weight)| dual_residual[index] -= multiplier * weight);
        }
        let on_point =
            dual_residual.iter().zip(&self.point).map(|(residual, at)| residual.abs() * (problem.scale + at.abs()));
        let charge: f64 = on_point.sum();
        let estimate = if charge <= MAX_DUAL_RESIDUAL * terms * problem.scale {
            lagrangian - TYPICAL_SENSITIVITY * charge
        } else {
            f64::NEG_INFINITY
        };
        Tangents { point: self.point.clone(), lines, multipliers: step.multipliers.clone(), estimate }
    }

    /// A line under a sample's loss whose slope is as near to `slope` as any is: that slope, and its height at the
    /// sample's residual.
    fn support(&self, sample: &Sample, slope: f64, near: f64) -> (f64, f64) {
        let tangent = |at: f64| {
            let slope = self.slope_of(sample, at);
            (slope, self.loss_of(sample, at) + slope * (sample.residual - at))
        };
        let mut inner = tangent(near);
        let (mut width, side) = (self.width, (slope - inner.0).signum());
        let mut flat = 0;
        while inner.0 != slope && flat < 3 && width < MAX_TANGENT_DISTANCE * self.problem.scale {
            let outer = tangent(near + side * width);
            if (outer.0 - slope) * side >= 0.0 {
                return (slope, inner.1 + (outer.1 - inner.1) * ((slope - inner.0) / (outer.0 - inner.0)));
            }
            (inner, flat) = if outer.0 == inner.0 { (inner, flat + 1) } else { (outer, 0) };
            width *= 4.0;
        }
        inner
    }

    /// A bound on `Σ w·|change of residual|`, from a point where `Σ w·|r|` is `sizes` to any with at most this error.
    pub(super) fn radius(&self, sizes: f64, error: f64) -> f64 {
        // By convexity, beyond any residual of a given size the loss rises at least as fast as it does there. That
        // limits `Σ w·|r|` for a given error. Several sizes are tried, and the least limit is kept.
        let total = self.problem.total_weight;
        let rise = |size: f64| {
            let of_terms = self.term_losses.iter().map(|loss| loss.slope_at(size).min(-loss.slope_at(-size)));
            of_terms.fold((self.derivative)(size).min(-(self.derivative)(-size)), f64::min)
        };
        let limit = |size: f64| total * size + error / rise(size).max(0.0);
        let mut least = f64::INFINITY;
        for size in (-1..12).map(|power| 4f64.powi(power) * sizes) {
            least = if size < least { least.min(limit(size / total)) } else { least };
        }
        sizes + least
    }

    /// The bound that the lines prove, given that some spline has this error.
    pub(super) fn bound(&self, tangents: &Tangents, constraints: &[Constraint], error: f64) -> f64 {
        let (Tangents { point, lines, multipliers, .. }, total) = (tangents, self.problem.total_weight);
        let (mut offset, mut slopes, mut sizes, mut rows) = (0.0, 0.0, 0.0, Vec::with_capacity(lines.len()));
        for (row, &(slope, height)) in self.problem.observations().zip(lines) {
            let (residual, weight) = (row.residual(point), row.weight());
            (offset, slopes, sizes) =
                (offset + weight * height, slopes + weight * slope.abs(), sizes + weight * residual.abs());
            rows.push(DualRow::of_term(&row, weight * slope, point));
        }
        let answer = Answer {
            point,
            error,
            slope: slopes / total,
            radius: self.radius(sizes, error),
            largest_change: f64::INFINITY,
        };
        self.certifier.bound(
            answer,
            offset,
            rows.into_iter().chain(DualRow::of_constraints(constraints, multipliers, point)),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::Problem;

    #[test]
    fn a_slope_within_a_kink_is_met_and_one_beyond_the_loss_is_clamped() {
        let problem = Problem::quartic();
        let mut solver = Newton::new(&problem, f64::abs, f64::signum, None);
        solver.width = 0.5;
        // The lines under |r| are s·r for s in [−1, 1].
        let sample = Sample { residual: 2.0, ..Sample::default() };
        assert_eq!(solver.support(&sample, 0.25, 0.125), (0.25, 0.5));
        assert_eq!(solver.support(&sample, 3.0, 0.125), (1.0, 2.0));
    }

    #[test]
    fn the_radius_covers_every_point_of_no_greater_error() {
        // By the Cauchy-Schwarz inequality, Σr² ≤ 20 on five samples allows Σ|r| up to 10.
        let problem = Problem::quartic();
        let radius = Newton::new(&problem, |r: f64| r * r, |r: f64| 2.0 * r, None).radius(5.0, 20.0);
        assert!((15.0..=25.0).contains(&radius), "{radius}");
    }
}
