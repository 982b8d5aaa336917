//! When the branch and bound rounds, and when it gives up.

/// A bend below this share of the largest may be the solver's rounding error, so it gets no priority when a node is
/// rounded.
pub(super) const NEGLIGIBLE_BEND: f64 = 1e-5;

/// Rounding costs a solve, and helps only near the end. So round when a node is nearer to F_x than any before it,
/// and now and then regardless.
#[derive(Default)]
pub(super) struct RoundingSchedule {
    least_mismatch: Option<f64>,
    waited: u32,
    rounds: usize,
}

impl RoundingSchedule {
    /// The record of the least mismatch seen starts at this fraction of the root's mismatch.
    const FIRST_RECORD: f64 = 0.2;
    /// A node is rounded to a member of F_x if its mismatch is below this fraction of the record.
    const ROUND_BELOW: f64 = 0.35;
    /// The record is multiplied by this at each node, so that rounding recurs.
    const RECORD_GROWTH: f64 = 1.05;
    /// After this many nodes, one is rounded whatever its mismatch.
    const LONGEST_WAIT: u32 = 64;

    /// If it is time to round: the share of the largest bend below which a condition gets no priority. If many
    /// roundings have not ended the search, their greedy order is probably at fault, so later ones vary that share.
    pub fn due(&mut self, mismatch: f64) -> Option<f64> {
        self.waited += 1;
        let least = self.least_mismatch.get_or_insert(mismatch * Self::FIRST_RECORD);
        *least *= Self::RECORD_GROWTH;
        if mismatch >= Self::ROUND_BELOW * *least && self.waited < Self::LONGEST_WAIT {
            return None;
        }
        (*least, self.waited) = (mismatch.min(*least), 0);
        self.rounds += 1;
        Some(if self.rounds < 4 { NEGLIGIBLE_BEND } else { [0.03, 2.0, NEGLIGIBLE_BEND][self.rounds % 3] })
    }
}

/// Detects a search that has stopped making progress. Time is counted in solves.
pub(super) struct StallTest {
    short_wait: u64,
    long_wait: u64,
    last_gain: u64,
    last_look: u64,
    distance: f64,
    has_given_up: bool,
}

impl StallTest {
    /// Where a proof is already ruled out: the solves to wait for a better incumbent, which double with each interval.
    const SHORT_WAIT: u64 = 8;
    /// Where a proof is still possible: the solves to wait on a window of the default size. Each further interval makes
    /// it four times as many.
    const LONG_WAIT: u64 = 2048;
    const DEFAULT_WINDOW_INTERVALS: usize = 6;
    /// The wait starts again if the remaining gap has shrunk to this fraction of what it was.
    const PROGRESS_RATIO: f64 = 0.9;

    pub fn new(solves: u64, intervals: usize) -> Self {
        let long_wait = Self::LONG_WAIT << (2 * intervals.saturating_sub(Self::DEFAULT_WINDOW_INTERVALS));
        Self {
            short_wait: Self::SHORT_WAIT << intervals,
            long_wait,
            last_gain: solves,
            last_look: solves,
            distance: f64::INFINITY,
            has_given_up: false,
        }
    }

    /// The incumbent has gained more than the gap. `distance` is how far the lowest open node is from being closed.
    pub fn gain(&mut self, solves: u64, distance: f64) {
        (self.last_gain, self.last_look, self.distance) = (solves, solves, distance);
    }

    pub fn is_stalled(&mut self, solves: u64, is_unprovable: bool, distance: impl FnOnce() -> f64) -> bool {
        if is_unprovable {
            return solves - self.last_gain > self.short_wait;
        }
        if solves - self.last_look > self.long_wait && !self.has_given_up {
            let before = std::mem::replace(&mut self.distance, distance());
            (self.last_look, self.has_given_up) = (solves, self.distance >= Self::PROGRESS_RATIO * before);
        }
        self.has_given_up
    }
}
