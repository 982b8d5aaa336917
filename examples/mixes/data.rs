//! Points of the kinds that people bring, grown from a seed.

use super::random::Random;

/// The most points that are taken from a real series.
const MAX_REAL_POINTS: usize = 150;

#[derive(Debug, Clone)]
pub struct Data {
    pub name: String,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

pub fn pick<T: Clone>(random: &mut Random, options: &[T]) -> T {
    options[random.uniform(0.0, options.len() as f64) as usize].clone()
}

pub fn chance(random: &mut Random, probability: f64) -> bool {
    random.uniform(0.0, 1.0) < probability
}

pub fn range(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)))
}

fn places(random: &mut Random, kind: &str, count: usize) -> Vec<f64> {
    let (length, width) = (count as f64, 10f64.powf(random.uniform(-7.0, -1.0)));
    let place = |index: usize| match kind {
        "even" => index as f64,
        "decimal" => (random.uniform(0.0, 10.0 * length)).round() / 10.0,
        "tied" => (index / 4) as f64 * 4.0,
        "clustered" => (index / 4) as f64 * 4.0 + random.normal(width),
        "gap" => index as f64 + 2.0 * length * f64::from(3 * index > count),
        "decades" => (12.0 * index as f64 / length).exp(),
        _ => random.uniform(0.0, length),
    };
    let mut x: Vec<f64> = (0..count).map(place).collect();
    x.sort_by(f64::total_cmp);
    x
}

impl Data {
    /// One draw in three is an excerpt of a `real` series, if there are any.
    pub fn new(random: &mut Random, real: &[Self]) -> Self {
        if !real.is_empty() && chance(random, 1.0 / 3.0) {
            let whole = &real[random.uniform(0.0, real.len() as f64) as usize];
            let count = whole.x.len().min(random.uniform(20.0, MAX_REAL_POINTS as f64) as usize);
            let start = random.uniform(0.0, (whole.x.len() - count) as f64) as usize;
            let excerpt = |all: &[f64]| all[start..start + count].to_vec();
            return Self { name: whole.name.clone(), x: excerpt(&whole.x), y: excerpt(&whole.y) };
        }
        let count = pick(random, &[5, 8, 12, 20, 30, 45, 60, 100]);
        let spacing = pick(random, &["even", "even", "scattered", "decimal", "tied", "clustered", "gap", "decades"]);
        let kinds = ["wave", "wave", "line", "walk", "steps", "two levels", "zeros", "counts", "heavy tails", "flat"];
        let (kind, pace, noise) =
            (pick(random, &kinds), random.uniform(2.0, 25.0), pick(random, &[0.0, 0.2, 1.0, 3.0]));
        let (x, mut level) = (places(random, spacing, count), pick(random, &[0.0, 20.0]));
        let value = |index: usize| {
            let wave = 5.0 * (pace * index as f64 / count as f64).sin();
            level += match kind {
                "walk" => random.normal(2.0),
                "steps" => random.sometimes(0.1, 10.0),
                _ => 0.0,
            };
            match kind {
                "wave" => level + wave + random.normal(noise),
                "line" => level + 20.0 * x[index] / x[count - 1] + random.normal(noise),
                "two levels" => f64::from(chance(random, 0.5 + 0.09 * wave)),
                "zeros" => random.sometimes(0.3, 5.0).abs(),
                "counts" => (0..30).map(|_| f64::from(chance(random, 0.12 + 0.02 * wave))).sum(),
                "heavy tails" => level + wave + random.normal(1.0) / random.uniform(0.02, 1.0),
                "flat" => level,
                _ => level + random.normal(noise / 3.0),
            }
        };
        let y = (0..count).map(value).collect();
        Self { name: format!("{kind} on {count} {spacing} x"), x, y }
    }
}
