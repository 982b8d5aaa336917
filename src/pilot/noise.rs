//! The noise's law and level, learnt from leave-one-out residuals.
//!
//! The law is a mixture of normal laws and a wide Cauchy one. So Gaussian noise loses no efficiency, and outliers get
//! no weight.

use super::excursions::Role;
use super::kalman::Smoothed;
use super::stretch::Stretch;
use super::walk::{self, Node};

/// The variances of the normal laws, and the squared scale of the Cauchy law, against the level.
const WIDTHS: [f64; 5] = [1.0, 5.0, 30.0, 200.0, 1e3];
const NORMAL: usize = 4;
const PARTS: usize = 5;
/// The shares to start from, with outliers in mind and without.
pub(super) const ROBUST: [f64; PARTS] = [0.85, 0.08, 0.04, 0.02, 0.01];
pub(super) const PLAIN: [f64; PARTS] = [1.0, 1e-3, 1e-4, 1e-5, 1e-6];
pub(super) const GAUSSIAN: [f64; PARTS] = [1.0, 0.0, 0.0, 0.0, 0.0];
/// The narrowest law keeps this share of the points, or the level could shrink onto a few of them.
const LEAST_CORE: f64 = 0.6;
/// Among fewer points than this, each is more likely signal than an outlier, and setting it aside has a growing price.
const FEW_POINTS: f64 = 25.0;
/// The level has a node for every so many points, and at most so many nodes.
const POINTS_PER_NODE: usize = 6;
const MOST_NODES: usize = 100;
/// The precision of a walk that stands still, and what any other costs in log evidence.
const STILL: f64 = 1e9;
const CHANGE_PRICE: f64 = 2.0;
/// Keeps a node that no point speaks for from dividing by zero.
const LEAST_INFORMATION: f64 = 1e-6;

#[derive(Clone)]
pub(super) struct Noise {
    /// The variance of the narrowest law at each point, for a weight of 1.
    pub levels: Vec<f64>,
    shares: [f64; PARTS],
    /// The log of the level at even steps along the points.
    nodes: Vec<f64>,
    /// What its changes cost in log evidence.
    pub price: f64,
}

/// `e^x` for `x ≤ 0`, to a few parts in ten thousand where it matters, in plain arithmetic.
#[inline(always)]
fn decay(x: f64) -> f64 {
    let t = if x > -60.0 { x / 64.0 } else { -60.0 / 64.0 };
    let root = 1.0 + t * (1.0 + t * (0.5 + t * (1.0 / 6.0)));
    (0..6).fold(root, |power, _| power * power)
}

impl Noise {
    pub fn new(levels: Vec<f64>, shares: [f64; PARTS]) -> Self {
        let count = (levels.len() / POINTS_PER_NODE).clamp(2, MOST_NODES);
        let nodes = (0..count).map(|node| levels[node * (levels.len() - 1) / (count - 1)].ln()).collect();
        Self { levels, shares, nodes, price: 0.0 }
    }

    /// Each part's density at a residual, times √(2π); and the precision of the residual under the normal ones.
    #[inline(always)]
    fn densities(&self, point: &Smoothed, level: f64, role: Role) -> ([f64; PARTS], [f64; NORMAL]) {
        let square = point.residual * point.residual;
        let shares = if role == Role::Trusted { &GAUSSIAN } else { &self.shares };
        let precisions: [f64; NORMAL] = std::array::from_fn(|k| 1.0 / (point.variance + level * WIDTHS[k]));
        let normal: [f64; NORMAL] =
            std::array::from_fn(|k| shares[k] * decay(-0.5 * square * precisions[k]) * precisions[k].sqrt());
        let scale = point.variance + level * WIDTHS[NORMAL];
        let wide = shares[NORMAL] * 0.8 * scale.sqrt() / (scale + square);
        ([normal[0], normal[1], normal[2], normal[3], wide], precisions)
    }

    /// One step on the level, and on the shares and each point's variance if it is to `weigh` outliers.
    pub fn update(
        &mut self,
        stretch: &Stretch,
        points: &[Smoothed],
        variances: &mut [f64],
        weigh: bool,
        may_vary: bool,
    ) {
        let per_point = (self.nodes.len() - 1) as f64 / (points.len() - 1) as f64;
        let (mut counts, mut sums) = ([0.0; PARTS], vec![(0.0, 0.0); self.nodes.len() + 1]);
        let mut factors = Vec::with_capacity(points.len());
        for (t, point) in points.iter().enumerate() {
            let (level, square) = (self.levels[t] * stretch.scales[t], point.residual * point.residual);
            let (densities, precisions) = self.densities(point, level, stretch.roles[t]);
            let total = if stretch.roles[t] == Role::Ordinary { 1.0 / densities.iter().sum::<f64>() } else { 0.0 };
            let parts = densities.map(|density| density * total);
            counts.iter_mut().zip(parts).for_each(|(count, part)| *count += part);
            let (mut seen, mut expected) = (0.0, 0.0);
            for k in 0..2 {
                let weight = parts[k] * level * WIDTHS[k] * precisions[k];
                (seen, expected) = (seen + weight * square * precisions[k], expected + weight);
            }
            let (left, share) = ((t as f64 * per_point) as usize, t as f64 * per_point);
            for (sum, share) in sums[left..left + 2].iter_mut().zip([1.0 - (share - left as f64), share - left as f64])
            {
                *sum = (sum.0 + share * seen, sum.1 + share * expected);
            }
            let on_normal: f64 = (0..NORMAL).map(|k| parts[k] * (1.0 / WIDTHS[k])).sum();
            factors.push(on_normal + parts[NORMAL] * level / (level * WIDTHS[NORMAL] + square));
        }
        self.move_levels(&sums, may_vary, stretch.floor, per_point);
        if weigh {
            self.learn_shares(counts);
        }
        for (t, variance) in variances.iter_mut().enumerate().filter(|(t, _)| stretch.roles[*t] != Role::Ignored) {
            let level = self.levels[t] * stretch.scales[t];
            *variance = if weigh && stretch.roles[t] == Role::Ordinary {
                (*variance * level / factors[t]).sqrt()
            } else {
                level
            };
        }
    }

    fn move_levels(&mut self, sums: &[(f64, f64)], may_vary: bool, floor: f64, per_point: f64) {
        let node = |(&level, &(seen, expected)): (&f64, &(f64, f64))| {
            // No node asks to go below the floor.
            let seen = seen.max(expected * (floor.ln() - level).exp().min(1.0));
            Node { level, gradient: 0.5 * (seen - expected), information: 0.25 * (seen + expected) + LEAST_INFORMATION }
        };
        let nodes: Vec<Node> = self.nodes.iter().zip(sums).map(node).collect();
        let count = nodes.len() as f64;
        // The level drifts slowly or quickly, or makes small or large steps.
        let changes = [(count / 2.0, None), (count / 12.0, None), (count / 2.0, Some(1.0)), (2.0, Some(3.0))];
        let changing = changes.into_iter().filter(|_| may_vary).map(|(precision, tails)| {
            let walk = walk::score(&nodes, precision, tails);
            walk::Walk { price: walk.price + CHANGE_PRICE, ..walk }
        });
        let walks = std::iter::once(walk::score(&nodes, STILL, None)).chain(changing);
        let Some(best) = walks.max_by(|a, b| (a.gain - a.price).total_cmp(&(b.gain - b.price))) else { return };
        (self.nodes, self.price) = (best.levels.iter().map(|level| level.max(floor.ln())).collect(), best.price);
        let roots: Vec<f64> = self.nodes.iter().chain(self.nodes.last()).map(|level| (level / 4.0).exp()).collect();
        for (t, level) in self.levels.iter_mut().enumerate() {
            let (left, place) = ((t as f64 * per_point) as usize, t as f64 * per_point);
            *level = (roots[left] + (place - left as f64) * (roots[left + 1] - roots[left])).powi(4);
        }
    }

    fn learn_shares(&mut self, counts: [f64; PARTS]) {
        // A part that explains less than one point fades, and one that has faded can return.
        let (total, mut shares) = (counts.iter().sum::<f64>(), counts.map(|count| (count - 0.4).max(0.02)));
        shares[0] = shares[0].max(LEAST_CORE * total).max(1.0);
        self.shares = shares.map(|share| share / shares.iter().sum::<f64>());
    }

    /// What the mixture adds to the log likelihood of a pass that took these variances.
    pub fn evidence(&self, stretch: &Stretch, points: &[Smoothed], variances: &[f64]) -> f64 {
        let outlier_price = (FEW_POINTS / points.len() as f64).powi(2);
        let gain = |(t, point): (usize, &Smoothed)| {
            let (level, taken) = (self.levels[t] * stretch.scales[t], point.variance + variances[t]);
            let on_point = 0.5 * point.residual * point.residual / taken;
            match stretch.roles[t] {
                Role::Ignored => 0.5 * taken.ln() + on_point,
                Role::Trusted => 0.0,
                _ if self.shares == GAUSSIAN => 0.0,
                role => {
                    let densities = self.densities(point, level, role).0;
                    let (all, wide) = (densities.iter().sum::<f64>(), densities[2..].iter().sum::<f64>());
                    (all * taken.sqrt()).ln() + on_point - outlier_price * wide / all
                }
            }
        };
        points.iter().enumerate().map(gain).sum::<f64>() - self.price
    }

    /// The variance of the noise without its outliers, against the level.
    pub fn core(&self) -> f64 {
        (self.shares[0] + WIDTHS[1] * self.shares[1]) / (self.shares[0] + self.shares[1])
    }

    /// How many standard deviations make a residual more likely an outlier than noise.
    pub fn outlier_limit(&self) -> f64 {
        let is_noise = |size: f64| {
            let parts = self
                .densities(
                    &Smoothed { residual: size * self.core().sqrt(), ..Smoothed::default() },
                    1.0,
                    Role::Ordinary,
                )
                .0;
            parts[0] + parts[1] > parts[2..].iter().sum()
        };
        crate::cubic::bisect(3.5, 5.0, is_noise)
    }
}
