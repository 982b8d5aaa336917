//! What kind of peaks a series has, judged before anything is fitted. y has a range of 1.

use crate::numeric::turns::turns;
use crate::pilot::medians::{median, running_median, size_quantile};

/// The widest peak is taken to hold this fraction of the points, unless the peaks are crowded or seen to be wider.
const WIDEST_SHARE: f64 = 0.125;
/// Crowded peaks are narrow: the widest holds at most the points per peak, raised to this power.
const CROWDING_POWER: f64 = 1.5;
/// The widest peak is at least this many times the peaks' median width at half height.
const WIDEST_PER_MEDIAN_WIDTH: f64 = 8.0;
/// The median width never makes the widest peak hold more than this fraction of the points.
const MAX_WIDEST_SHARE: f64 = 0.5;
/// A peak is counted and measured if it rises and falls by this many standard deviations.
pub(super) const PROMINENCE_IN_NOISE: f64 = 6.0;
/// A peak must also rise and fall by this share of the range.
const MIN_PROMINENCE: f64 = 0.03;
/// A rise and fall by this share of the range is a peak in any noise.
pub(super) const AMPLE_PROMINENCE: f64 = 0.25;
/// Peaks are spikes if a quarter of them are at most this many points wide at half height.
const SPIKE_WIDTH: f64 = 1.0;
/// The points of the widest peak among spikes.
const WIDEST_SPIKE: f64 = 5.0;
/// The test for a series that is full of spikes.
const MANY_SPIKES: SpikeTest = SpikeTest { reach: 2, share: 0.9, lopsided: 2.0, least: 0.03 };
/// The test for a series with a few tall spikes.
const FEW_SPIKES: SpikeTest = SpikeTest { reach: 1, share: 0.96, lopsided: 1.5, least: 0.06 };

/// There are spikes if a high quantile of the heights above a running median passes that of the depths below it.
struct SpikeTest {
    reach: usize,
    share: f64,
    /// The factor by which it must, and the height that it must reach.
    lopsided: f64,
    least: f64,
}

impl SpikeTest {
    /// Whether it passes, and the quantile of the depths.
    fn on(&self, y: &[f64]) -> (bool, f64) {
        let medians = running_median(y, self.reach);
        let [height, depth] = [1.0, -1.0].map(|side| {
            let sizes: Vec<f64> = y.iter().zip(&medians).map(|(y, median)| (side * (y - median)).max(0.0)).collect();
            size_quantile(&sizes, self.share)
        });
        (height > (self.lopsided * depth).max(self.least), depth)
    }
}

pub(super) struct Peaks {
    /// The points of the widest peak that a baseline should stay under.
    pub widest: f64,
    /// If they are spikes of a point or two, as clouds are: the most that the noise beside them can be.
    pub noise_among_spikes: Option<f64>,
}

impl Peaks {
    pub fn of(y: &[f64], noise: f64) -> Self {
        let turns = turns(y, (PROMINENCE_IN_NOISE * noise).clamp(MIN_PROMINENCE, AMPLE_PROMINENCE));
        let width = |around: &[usize]| {
            let half = y[around[1]].midpoint(y[around[0]].max(y[around[2]]));
            y[around[0]..around[2]].iter().filter(|&&y| y > half).count() as f64
        };
        let (mut widths, count): (Vec<f64>, _) = (turns.windows(3).step_by(2).map(width).collect(), y.len() as f64);
        let (usual, (are_many, depth)) = (median(&mut widths), MANY_SPIKES.on(y));
        if size_quantile(&widths, 0.25) <= SPIKE_WIDTH && (are_many || FEW_SPIKES.on(y).0) {
            return Self { widest: WIDEST_SPIKE, noise_among_spikes: Some(depth) };
        }
        let by_number = (WIDEST_SHARE * count).min((count / widths.len() as f64).powf(CROWDING_POWER));
        Self {
            widest: by_number.max((WIDEST_PER_MEDIAN_WIDTH * usual).min(MAX_WIDEST_SHARE * count)),
            noise_among_spikes: None,
        }
    }
}
