//! The terms that choose the least bent of equally good fits.
//!
//! An interval with too few observations leaves its cubic undetermined, and many fits tie. A slight cost on its `s''`
//! decides among them. Every kernel takes those rows and their prices from here.

use super::term::{Role, Term};
use super::{Constraint, Problem};
use crate::numeric::cubic::Bend;

/// The price of a unit of bend, as a fraction of the observations' total weight. It only breaks ties.
const TIE_WEIGHT: f64 = 1e-10;
/// On more intervals than this, the price of bending follows the weight of this many, not that of all.
const TIE_SPAN: f64 = 15.0;
/// Multiplies the price of bending in an interval whose samples show a direction.
const BETWEEN_SAMPLES_FACTOR: f64 = 32.0;
/// Multiplies the price of bending in other intervals. It is lower, so that the curve turns in the gaps.
const ACROSS_GAP_FACTOR: f64 = 0.5;
/// The price of a squared bend, against the curvature of one interval's loss. It is lower, since a square pulls the
/// curve off its samples however slight it is, and an absolute value does not.
const TIE_CURVATURE: f64 = 1e-13;
/// A fit whose mean residual is below this fraction of the problem's scale is solved again, with a higher price on
/// bending.
const NEARLY_EXACT: f64 = 1e-5;
/// Multiplies the price of bending in that second solve.
const EXACT_FIT_TIE_FACTOR: f64 = 1e3;

impl Problem<'_> {
    /// Adds the rows `h·s''` at both ends of each sparse interval, times its width if that is below 1.
    pub(super) fn add_ties(&mut self) {
        let intervals = self.intervals() as f64;
        let weight = |power: i32| {
            if self.terms().is_empty() { self.total_weight } else { self.count() as f64 * self.median_pull(power) }
        };
        let weights = [1, 2].map(weight);
        self.tie_weight = TIE_WEIGHT * weights[0] / (intervals / TIE_SPAN).max(1.0);
        self.tie_curvature = TIE_CURVATURE * weights[1] / intervals;
        for interval in 0..self.intervals() {
            if self.is_sparse(interval) {
                let h = self.width(interval);
                let weight =
                    self.tie_weight * if self.has_chord(interval) { BETWEEN_SAMPLES_FACTOR } else { ACROSS_GAP_FACTOR };
                let rows =
                    [-1.0, 1.0].map(|end| Constraint::new(interval, Bend::weights(h, h.min(1.0), end * h.min(1.0))));
                self.terms.extend(rows.map(|row| Term { weight, role: Role::Tie, ..Term::of_row(row, 0.0) }));
            }
        }
    }

    /// The same problem with firmer ties, if this error is so small that the ties are nearly the whole objective. Means
    /// over bins often fit exactly, and the interior-point method cannot resolve an objective as small as that.
    pub(super) fn with_firm_ties(&self, error: f64) -> Option<Self> {
        let is_exact = error <= NEARLY_EXACT * self.scale * self.total_weight;
        let firm = |term: &Term| {
            if term.role == Role::Tie { term.with_weight(EXACT_FIT_TIE_FACTOR * term.weight) } else { *term }
        };
        (is_exact && !self.terms().is_empty() && !self.ties().is_empty())
            .then(|| Self { terms: self.terms.iter().map(firm).collect(), ..self.clone() })
    }

    /// The median weight of an observation, times this power of how far a unit move of the curve moves its residual. A
    /// slope in small units moves little, and the ties must stay slight beside that.
    fn median_pull(&self, power: i32) -> f64 {
        let of_terms = self.terms().iter().map(|term| term.weight * self.length_of(&term.row).min(1.0).powi(power));
        let mut pulls: Vec<f64> = (0..self.targets.len()).map(|sample| self.weight(sample)).chain(of_terms).collect();
        *pulls.select_nth_unstable_by((self.count() - 1) / 2, f64::total_cmp).1
    }

    /// Whether the interval's own observations leave its cubic undetermined.
    fn is_sparse(&self, interval: usize) -> bool {
        let own = &self.terms()[self.terms().partition_point(|term| term.row.knot < interval)..];
        let own = &own[..own.partition_point(|term| term.row.knot == interval)];
        let places = self.positions[self.samples_in(interval)].chunk_by(|a, b| a == b).take(4).count();
        places + own.chunk_by(|a, b| a.row == b.row).take(4).count() < 4
    }

    /// Whether there are two distinct x in the interval, both its knots included.
    fn has_chord(&self, interval: usize) -> bool {
        let (own, next) = (&self.positions[self.samples_in(interval)], interval + 1);
        let is_closed = next < self.intervals() && self.positions[self.samples_in(next)].first() == Some(&0.0);
        own.first() != own.last() || (is_closed && !own.is_empty())
    }

    /// For a kernel whose loss is piecewise linear: each costs its weight times the size of its residual.
    pub(crate) fn ties(&self) -> &[Term] {
        let rest = &self.terms[self.observed..];
        &rest[rest.partition_point(|term| term.role != Role::Tie)..]
    }

    /// For a loss of about this curvature: each costs half its weight times its squared residual. They are not graded.
    pub(super) fn squared_ties(&self, curvature: f64) -> impl Iterator<Item = Term> + '_ {
        self.ties().iter().map(move |tie| tie.with_weight(self.tie_curvature * curvature))
    }

    /// How much a spline bends in the sparse intervals, in units of y.
    pub(crate) fn tied_bending(&self, coefficients: &[f64]) -> f64 {
        self.ties().iter().map(|tie| tie.weight / self.tie_weight * tie.residual(coefficients).abs()).sum()
    }
}
