//! Detects that a convex loss is piecewise linear, and restates its fit as one of the pinball loss, which has fast
//! kernels.
//!
//! If the loss has kinks at `k₁, k₂, …`, and the kink `kᵢ` takes the share `sᵢ` of the whole change of slope, then
//!
//! ```text
//! loss(r) = constant + Σ sᵢ · pinball(r − kᵢ),
//! ```
//!
//! where the pinball loss has the two outermost slopes. So each sample becomes one sample for each kink.
//!
//! The pieces are found from tangents, and a tangent of a convex loss never lies above it. So a piece that is missed
//! can weaken a bound, but cannot make it false.

use std::borrow::Cow;

use super::newton::Tangent;
use super::{Pinball, Problem, Term};

/// A loss with more linear pieces goes to the general solver, which is then quicker.
const MAX_PIECES: usize = 12;
/// Two tangents meet at a kink if their crossing lies within this relative distance of the loss. Kinks as close as this
/// are merged.
const KINK_TOLERANCE: f64 = 1e-12;
/// How many samples of each interval get an extra kink at zero residual. Where the loss has a flat part, as the
/// ε-insensitive one has, many fits tie, and these kinks choose one that runs through the middle of the data.
const CENTRED_SAMPLES: usize = 8;
/// The fraction of such a sample's weight that goes to its extra kink.
const CENTRE_KINK_WEIGHT: f64 = 2e-7;

pub(super) struct Pieces {
    pub pinball: Pinball,
    /// The place of each, and its share of the whole change of slope.
    kinks: Vec<(f64, f64)>,
    constant: f64,
    is_flat_somewhere: bool,
}

fn meeting(left: Tangent, right: Tangent) -> f64 {
    (left.intercept() - right.intercept()) / (right.slope - left.slope)
}

impl Pieces {
    /// From tangents of a convex loss, in ascending order. `None` unless it has few pieces, and rises on both sides.
    pub fn find(probes: &[Tangent], tangent: impl Fn(f64) -> Tangent, scale: f64) -> Option<Self> {
        // The tangent nearest to zero has the least rounding in its intercept.
        let nearest = |run: &[Tangent]| run.iter().copied().min_by(|a, b| a.at.abs().total_cmp(&b.at.abs()));
        let runs = probes.chunk_by(|a, b| a.slope == b.slope).take(MAX_PIECES + 1);
        let mut lines: Vec<Tangent> = runs.filter_map(nearest).collect();
        let pinball = Pinball { above: lines.last()?.slope, below: -lines[0].slope };
        let (mut kinks, turn, mut index): (Vec<(f64, f64)>, _, _) = (Vec::new(), pinball.above + pinball.below, 0);
        while let Some(&[left, right]) = lines.get(index..index + 2) {
            if lines.len() > MAX_PIECES || left.slope >= right.slope || pinball.above.min(pinball.below) <= 0.0 {
                return None;
            }
            let (at, share) = (meeting(left, right), (right.slope - left.slope) / turn);
            let (there, near) = (tangent(at), KINK_TOLERANCE * (scale + at.abs()));
            if there.loss - (left.intercept() + left.slope * at) > near * turn {
                lines.insert(index + 1, there);
                continue;
            }
            match kinks.last_mut() {
                Some(last) if at - last.0 <= near => {
                    *last = ((last.0 * last.1 + at * share) / (last.1 + share), last.1 + share)
                }
                _ => kinks.push((at, share)),
            }
            index += 1;
        }
        let constant =
            lines[index].intercept() + pinball.above * kinks.iter().map(|(at, share)| at * share).sum::<f64>();
        let is_flat_somewhere = kinks.len() > 1 && lines.iter().any(|line| line.slope == 0.0);
        (!kinks.is_empty()).then_some(Self { pinball, kinks, constant, is_flat_somewhere })
    }

    /// The kinks, with this share of each given to one more at their centre.
    fn kinks_lending(&self, lent: f64) -> impl Iterator<Item = (f64, f64)> + '_ {
        let middle: f64 = self.kinks.iter().map(|(at, share)| at * share).sum();
        let kinks = self.kinks.iter().map(move |&(at, share)| (at, share * (1.0 - lent)));
        kinks.chain([(middle, lent)]).filter(|kink| kink.1 > 0.0)
    }

    /// The problem whose pinball error is this loss's error on `problem`.
    pub fn restate(&self, problem: &Problem) -> Problem<'static> {
        let (mut starts, mut positions, mut targets, mut weights) = (vec![0], Vec::new(), Vec::new(), Vec::new());
        for own in (0..problem.intervals()).map(|interval| problem.samples_in(interval)) {
            let stride = (own.len() / CENTRED_SAMPLES).max(1);
            for sample in own {
                let lent =
                    if self.is_flat_somewhere && sample.is_multiple_of(stride) { CENTRE_KINK_WEIGHT } else { 0.0 };
                for (at, share) in self.kinks_lending(lent) {
                    positions.push(problem.positions[sample]);
                    targets.push(problem.targets[sample] - at);
                    weights.push(problem.weight(sample) * share);
                }
            }
            starts.push(positions.len());
        }
        let at_kinks = |&term: &Term| {
            let lent = if self.is_flat_somewhere { CENTRE_KINK_WEIGHT } else { 0.0 };
            self.kinks_lending(lent).map(move |(at, share)| Term {
                target: term.target - at,
                weight: term.weight * share,
                ..term
            })
        };
        let (terms, weights) = (problem.terms().iter().flat_map(at_kinks).collect(), Some(Cow::Owned(weights)));
        let restated = Problem::new(problem.knots.clone(), starts, positions, targets, weights, terms, problem.noise);
        let constant = (self.constant - 8.0 * f64::EPSILON * self.constant.abs()) * problem.total_weight;
        Problem { constant, scale: restated.scale.max(problem.scale), ..restated }
    }
}
