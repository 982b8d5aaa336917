//! Finds a second level that points fall on at random, as a turbine's power does when it is curtailed.
//!
//! Where a share `p` of the points lie on it, runs of `k` such points come by chance about `n·p^k` times. The noise's
//! mixture knows nothing of the level, and would take each such run for two jumps.

use std::ops::Range;

use crate::pilot::medians::{MEDIAN_SIZE, median, size_quantile, wide_running_median};

/// The points in the running median, and the runs on each side that show how often the second level is met.
const WINDOW: usize = 61;
const NEIGHBOURS: usize = 10;
/// The second level lies this many standard deviations away, and its points within that share of the distance.
const APART: f64 = 7.0;
const FLAT: f64 = 0.25;
/// This share of the runs near a run must be on its level, and must start after that share of the other points.
const AGREEING: f64 = 0.75;
const LEAST_SHARE: f64 = 0.05;
/// A run is no chance if fewer than this many as long are expected.
const RARE: f64 = 1e-3;

/// The runs on a second level that chance explains. The `deviations` of the noise may be too large.
pub(super) fn chance_runs(y: &[f64], deviations: &[f64]) -> impl Iterator<Item = Range<usize>> {
    let offsets: Vec<f64> = y.iter().zip(wide_running_median(y, WINDOW)).map(|(y, median)| y - median).collect();
    let noise = Some(size_quantile(&offsets, 0.5) / MEDIAN_SIZE).filter(|&noise| noise > 0.0);
    let limit = APART * noise.unwrap_or_else(|| size_quantile(deviations, 0.5));
    let (mut runs, mut start): (Vec<(Range<usize>, f64)>, _) = (Vec::new(), 0);
    for run in offsets.chunk_by(|a, b| a.abs().min(b.abs()) > limit && (a - b).abs() < FLAT * a.abs()) {
        runs.extend((run[0].abs() > limit).then(|| (start..start + run.len(), median(&mut run.to_vec()))));
        start += run.len();
    }
    let count = y.len() as f64;
    (0..runs.len()).filter_map(move |index| {
        let (own, level) = runs[index].clone();
        let near = &runs[index.saturating_sub(NEIGHBOURS)..runs.len().min(index + NEIGHBOURS + 1)];
        let agreeing = near.iter().filter(|other| (other.1 - level).abs() < FLAT * level.abs()).count() as f64;
        let between: usize = near.windows(2).map(|pair| pair[1].0.start - pair[0].0.end).sum();
        let share = (agreeing / between as f64).min(0.5);
        let is_common = near.len() > NEIGHBOURS && agreeing >= AGREEING * near.len() as f64 && share >= LEAST_SHARE;
        (is_common && count * share.powf(own.len() as f64) > RARE).then_some(own)
    })
}
