//! The noise's distribution and level, learnt from leave-one-out residuals.
//!
//! The noise at point `t` is `√level(t)` times a mixture of four normal laws and one Cauchy law, of fixed widths and
//! learnt shares. So Gaussian noise loses no efficiency, and outliers get almost no weight.
//!
//! The smoother needs Gaussian noise, so this is an EM iteration. The E step gives each part's responsibility for each
//! residual. The M step updates the shares and the level, and gives each point the variance that the smoother uses
//! next. The log of the level is a random walk on a coarse grid.

use super::excursions::Role;
use super::kalman::Smoothed;
use super::random_walk::{self, GridPoint};
use super::segment::Segment;
use crate::numeric::lanes::{LANES, Lanes};

/// The width of each part of the mixture, over the noise's level: the variances of the normal laws, and then the
/// squared scale of the Cauchy law.
const WIDTHS: [f64; 5] = [1.0, 5.0, 30.0, 200.0, 1e3];
/// The number of normal laws in the mixture, which is also the index of the Cauchy law.
const NORMAL_PARTS: usize = 4;
/// The number of laws in the mixture.
const PARTS: usize = 5;
/// The shares to start from where outliers are expected.
pub(super) const ROBUST: [f64; PARTS] = [0.85, 0.08, 0.04, 0.02, 0.01];
/// The shares to start from where they are not. The wide parts can still grow.
pub(super) const PLAIN: [f64; PARTS] = [1.0, 1e-3, 1e-4, 1e-5, 1e-6];
/// The shares of noise that is known to be normal.
pub(super) const GAUSSIAN: [f64; PARTS] = [1.0, 0.0, 0.0, 0.0, 0.0];
/// The noise's level is learnt on a grid with one node for this many points.
const POINTS_PER_NODE: usize = 6;
/// The most nodes of that grid.
const MAX_NODES: usize = 100;
/// The precision at which the level's random walk is constant.
const STILL: f64 = 1e9;
/// Each part keeps the share of this many points, so that one which has died out can return.
const LEAST_COUNT: f64 = 0.02;
/// The least Fisher information of a grid point, so that one with no data near it does not divide by zero.
const LEAST_INFORMATION: f64 = 1e-6;
/// Each stage of the E step handles this many vectors before the next stage starts. The processor overlaps the
/// iterations of short loops better than those of one long one.
const BATCH: usize = 8;

#[derive(Clone)]
pub(super) struct Noise {
    /// The variance of the narrowest law at each point, for a weight of 1.
    pub levels: Vec<f64>,
    shares: [f64; PARTS],
    /// The log of the level at even steps along the points.
    nodes: Vec<f64>,
    /// What its changes cost in log evidence.
    pub penalty: f64,
}

/// `e^x` for `x ≤ 0`, to a few parts in ten thousand where it matters, in plain arithmetic.
#[inline(always)]
fn decay(x: Lanes) -> Lanes {
    let t = Lanes::all(-60.0).max(x) * (1.0 / 64.0);
    let mut power = t * (t * (t * (1.0 / 6.0) + 0.5) + 1.0) + 1.0;
    for _ in 0..6 {
        power = power * power;
    }
    power
}

/// Four points. The residual's square and the variance of its prediction are against the noise's level.
#[derive(Clone, Copy, Default)]
struct Four {
    level: Lanes,
    square: Lanes,
    variance: Lanes,
    /// One if it is, and otherwise zero.
    is_ordinary: Lanes,
}

impl Four {
    #[inline(always)]
    fn load(segment: &Segment, levels: &[f64], points: &[Smoothed], start: usize) -> Self {
        let places: [usize; LANES] = std::array::from_fn(|lane| (start + lane).min(points.len() - 1));
        let level = Lanes::load(&levels[start..]) * Lanes::load(&segment.scales[start..]);
        let (mut residual, mut variance, mut is_ordinary) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
        for (lane, t) in places.into_iter().enumerate() {
            (residual.0[lane], variance.0[lane]) = (points[t].residual, points[t].variance);
            is_ordinary.0[lane] = f64::from(segment.roles[t] == Role::Ordinary && t == start + lane);
        }
        let per_level = Lanes::ONE / level;
        Self { level, square: residual * residual * per_level, variance: variance * per_level, is_ordinary }
    }

    /// Each part's density, times √(2π·level); and the precision of the residual under the normal ones.
    #[inline(always)]
    fn densities(&self, shares: &[f64; PARTS]) -> ([Lanes; PARTS], [Lanes; NORMAL_PARTS]) {
        let (mut densities, mut precisions) = ([Lanes::ZERO; PARTS], [Lanes::ZERO; NORMAL_PARTS]);
        for k in 0..NORMAL_PARTS {
            precisions[k] = Lanes::ONE / (self.variance + WIDTHS[k]);
            densities[k] = decay(self.square * precisions[k] * -0.5) * precisions[k].map(f64::sqrt) * shares[k];
        }
        let scale = self.variance + WIDTHS[NORMAL_PARTS];
        densities[NORMAL_PARTS] = scale.map(f64::sqrt) / (scale + self.square) * (0.8 * shares[NORMAL_PARTS]);
        (densities, precisions)
    }
}

/// The E step: each part's responsibility for each ordinary point.
struct Responsibilities<'a> {
    noise: &'a Noise,
    segment: &'a Segment,
    points: &'a [Smoothed],
}

/// Its sufficient statistics: each part's count of points, each grid point's score, and each point's expected precision
/// against the level.
type Sufficient = ([Lanes; PARTS], Vec<[Lanes; 2]>, Vec<f64>);

impl pulp::WithSimd for Responsibilities<'_> {
    type Output = Sufficient;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Sufficient {
        let Self { noise, segment, points } = self;
        let (per_point, mut counts) = (noise.per_point(), [Lanes::ZERO; PARTS]);
        let (mut sums, mut factors) =
            (vec![[Lanes::ZERO; 2]; noise.nodes.len() + 1], Vec::with_capacity(points.len() + LANES));
        let (mut fours, mut laws) = ([Four::default(); BATCH], [Default::default(); BATCH]);
        for first in (0..points.len()).step_by(BATCH * LANES) {
            let starts = (first..points.len()).step_by(LANES);
            for (four, start) in fours.iter_mut().zip(starts.clone()) {
                *four = Four::load(segment, &noise.levels, points, start);
            }
            for (law, four) in laws.iter_mut().zip(&fours) {
                *law = four.densities(&noise.shares);
            }
            for (((parts, precisions), four), start) in laws.iter().zip(&fours).zip(starts) {
                let total = four.is_ordinary / (parts[0] + parts[1] + parts[2] + parts[3] + parts[4]);
                let (mut observed, mut expected, mut factor) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
                for k in 0..PARTS {
                    let part = parts[k] * total;
                    counts[k] += part;
                    factor +=
                        if k < NORMAL_PARTS { part * (1.0 / WIDTHS[k]) } else { part / (four.square + WIDTHS[k]) };
                    if k < 2 {
                        let weight = part * precisions[k] * WIDTHS[k];
                        (observed, expected) = (observed + weight * four.square * precisions[k], expected + weight);
                    }
                }
                factors.extend_from_slice(&factor.0);
                // Each node takes the points within a step of it, the more the nearer.
                let places = (Lanes([0.0, 1.0, 2.0, 3.0]) + f64::from(start as i32)) * per_point;
                let node_at = |lane: usize| (f64::from((start + lane) as i32) * per_point) as i32;
                for (node, sum) in (node_at(0)..node_at(LANES - 1) + 2).zip(&mut sums[node_at(0) as usize..]) {
                    let share = Lanes::ZERO.max(Lanes::ONE - (places - f64::from(node)).map(f64::abs));
                    *sum = [sum[0] + share * observed, sum[1] + share * expected];
                }
            }
        }
        (counts, sums, factors)
    }
}

impl Noise {
    pub fn new(levels: Vec<f64>, shares: [f64; PARTS]) -> Self {
        let count = (levels.len() / POINTS_PER_NODE).clamp(2, MAX_NODES);
        let nodes = (0..count).map(|node| levels[node * (levels.len() - 1) / (count - 1)].ln()).collect();
        Self { levels, shares, nodes, penalty: 0.0 }
    }

    /// The nodes that one point steps over.
    fn per_point(&self) -> f64 {
        (self.nodes.len() - 1) as f64 / (self.levels.len() - 1) as f64
    }

    /// One step on the level, and on the shares and each point's variance if it is to `reweight` outliers.
    pub fn update(
        &mut self,
        segment: &Segment,
        points: &[Smoothed],
        variances: &mut [f64],
        reweight: bool,
        may_vary: bool,
    ) {
        let (counts, sums, factors) = pulp::Arch::new().dispatch(Responsibilities { noise: self, segment, points });
        self.move_levels(&sums, may_vary, &segment.floors);
        if reweight {
            self.learn_shares(counts.map(Lanes::sum));
        }
        let count = variances.len();
        let (levels, scales, roles, factors) =
            (&self.levels[..count], &segment.scales[..count], &segment.roles[..count], &factors[..count]);
        for t in 0..count {
            let level = levels[t] * scales[t];
            let weighed = (variances[t] * level / factors[t]).sqrt();
            let kept = if roles[t] == Role::Ignored { variances[t] } else { level };
            variances[t] = if reweight && roles[t] == Role::Ordinary { weighed } else { kept };
        }
    }

    fn move_levels(&mut self, sums: &[[Lanes; 2]], may_vary: bool, floors: &[f64]) {
        let last = self.nodes.len() - 1;
        let floors: Vec<f64> = (0..=last).map(|node| floors[node * (floors.len() - 1) / last].ln()).collect();
        let node = |((&level, sums), floor): ((&f64, &[Lanes; 2]), &f64)| {
            let [observed, expected] = sums.map(Lanes::sum);
            // Do not let the score pull a grid point below the floor.
            let observed = observed.max(expected * (floor - level).exp().min(1.0));
            GridPoint {
                level,
                gradient: 0.5 * (observed - expected),
                information: 0.25 * (observed + expected) + LEAST_INFORMATION,
            }
        };
        let nodes: Vec<GridPoint> = self.nodes.iter().zip(sums).zip(&floors).map(node).collect();
        let count = nodes.len() as f64;
        // The level drifts, or makes steps.
        let changing = [None, Some(1.0)]
            .into_iter()
            .filter(|_| may_vary)
            .map(|tails| random_walk::score(&nodes, count / 2.0, tails));
        let walks = std::iter::once(random_walk::score(&nodes, STILL, None)).chain(changing);
        let Some(best) = walks.max_by(|a, b| (a.gain - a.penalty).total_cmp(&(b.gain - b.penalty))) else { return };
        (self.nodes, self.penalty) =
            (best.levels.iter().zip(floors).map(|(level, floor)| level.max(floor)).collect(), best.penalty);
        let roots: Vec<f64> = self.nodes.iter().chain(self.nodes.last()).map(|level| (level / 4.0).exp()).collect();
        let (per_point, mut rest, mut start) = (self.per_point(), &mut self.levels[..], 0);
        for (left, ends) in (0..).zip(roots.windows(2)) {
            let end = (f64::from(left + 1) / per_point).ceil() as i32;
            let own = rest.split_off_mut(..rest.len().min((end - start) as usize)).unwrap_or_default();
            for (level, t) in own.iter_mut().zip(start..) {
                *level = (ends[0] + (f64::from(t) * per_point - f64::from(left)) * (ends[1] - ends[0])).powi(4);
            }
            start = end;
        }
    }

    fn learn_shares(&mut self, counts: [f64; PARTS]) {
        let shares = counts.map(|count| count.max(LEAST_COUNT));
        self.shares = shares.map(|share| share / shares.iter().sum::<f64>());
    }

    /// What must be added to the Gaussian log likelihood of a pass with these variances, to approximate that of the
    /// mixture. Each point's Gaussian leave-one-out density is replaced by its mixture density.
    pub fn evidence(&self, segment: &Segment, points: &[Smoothed], variances: &[f64]) -> f64 {
        let mut gain = -self.penalty;
        for start in (0..points.len()).step_by(LANES) {
            let four = Four::load(segment, &self.levels, points, start);
            let [core, near, a, b, c] = four.densities(&self.shares).0;
            let (all, taken) = (core + near + a + b + c, four.variance + Lanes::load(&variances[start..]) / four.level);
            let on_point = four.square / taken * 0.5;
            for (lane, role) in segment.roles[start..].iter().take(LANES).enumerate() {
                gain += match role {
                    Role::Ignored => 0.5 * (taken.0[lane] * four.level.0[lane]).ln() + on_point.0[lane],
                    Role::Trusted => 0.0,
                    _ if self.shares == GAUSSIAN => 0.0,
                    _ => (all.0[lane] * taken.0[lane].sqrt()).ln() + on_point.0[lane],
                };
            }
        }
        gain
    }

    /// The variance of the noise without its outliers, against the level.
    pub fn core(&self) -> f64 {
        (self.shares[0] + WIDTHS[1] * self.shares[1]) / (self.shares[0] + self.shares[1])
    }

    /// How many standard deviations make a residual more likely an outlier than noise.
    pub fn outlier_limit(&self) -> f64 {
        let is_noise = |size: f64| {
            let square = Lanes::all(size * size * self.core());
            let four = Four { level: Lanes::ONE, square, variance: Lanes::ZERO, is_ordinary: Lanes::ONE };
            let parts = four.densities(&self.shares).0.map(|density| density.0[0]);
            parts[0] + parts[1] > parts[2..].iter().sum()
        };
        crate::numeric::cubic::bisect(3.5, 5.0, is_noise)
    }
}
