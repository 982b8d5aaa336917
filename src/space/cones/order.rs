//! What the branch and bound does next: which node it takes, when it rounds, and when it gives up.

use std::cmp::Ordering;

use crate::space::search::Grade;

/// A solver's rounding leaves bends below this share of the largest, and they must not rule a rounding.
pub(super) const SLIGHT: f64 = 1e-5;

/// A node that is still to be searched.
#[derive(Clone, Copy)]
pub(super) struct Open {
    /// Its least error, as far as the solver can tell. This steers the search.
    pub estimate: f64,
    /// What is proven of that, or −∞.
    pub bound: f64,
    /// How much its solution bends where no sample determines that.
    pub bends: f64,
    pub grade: Grade,
    pub depth: u32,
    pub slot: usize,
}

impl Ord for Open {
    /// The lowest estimate first; among equals the least bent, then the deepest, which is the nearest to a member.
    fn cmp(&self, other: &Self) -> Ordering {
        other
            .estimate
            .total_cmp(&self.estimate)
            .then(other.bends.total_cmp(&self.bends))
            .then(self.depth.cmp(&other.depth))
            .then(other.slot.cmp(&self.slot))
    }
}

impl PartialOrd for Open {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Open {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other) == Ordering::Equal
    }
}

impl Eq for Open {}

/// Rounding costs a solve, and helps only near the end. So round when a node is nearer to F_x than any before it,
/// and now and then regardless.
#[derive(Default)]
pub(super) struct Schedule {
    least_mismatch: Option<f64>,
    waited: u32,
    rounds: usize,
}

impl Schedule {
    /// If it is time to round: the share of the largest wish below which a wish must give way. A search that goes on
    /// and on is rounding the wrong way, so the share varies.
    pub fn due(&mut self, mismatch: f64) -> Option<f64> {
        self.waited += 1;
        let least = self.least_mismatch.get_or_insert(mismatch * 0.1);
        *least *= 1.15;
        if mismatch >= 0.3 * *least && self.waited < 64 {
            return None;
        }
        (*least, self.waited) = (mismatch.min(*least), 0);
        self.rounds += 1;
        Some(if self.rounds < 4 { SLIGHT } else { [0.03, 2.0, SLIGHT][self.rounds % 3] })
    }
}

/// When a search last got anywhere, in solves.
pub(super) struct Progress {
    patience: u64,
    hope: u64,
    last_gain: u64,
    last_closing: u64,
    distance: f64,
}

impl Progress {
    /// The solves to wait for a gain where no proof is in reach, times two for each interval.
    const PATIENCE: u64 = 8;
    /// Where one may be, the wait is this long in a window, and four times as long for each further interval. It starts
    /// again when the distance shrinks to this share.
    const HOPE: u64 = 2048;
    const WINDOW: usize = 6;
    const CLOSING: f64 = 0.9;

    pub fn new(solves: u64, intervals: usize) -> Self {
        let hope = Self::HOPE << (2 * intervals.saturating_sub(Self::WINDOW));
        Self {
            patience: Self::PATIENCE << intervals,
            hope,
            last_gain: solves,
            last_closing: solves,
            distance: f64::INFINITY,
        }
    }

    /// The incumbent has gained more than the gap.
    pub fn gain(&mut self, solves: u64) {
        (self.last_gain, self.last_closing) = (solves, solves);
    }

    /// `distance` is how far the lowest open node is from being closed.
    pub fn is_stalled(&mut self, solves: u64, distance: f64, is_hopeless: bool) -> bool {
        if distance < Self::CLOSING * self.distance && solves - self.last_closing <= self.hope {
            (self.distance, self.last_closing) = (distance, solves);
        }
        match is_hopeless {
            true => solves - self.last_gain > self.patience,
            false => solves - self.last_closing > self.hope,
        }
    }
}
