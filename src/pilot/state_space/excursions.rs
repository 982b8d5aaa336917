//! Finds runs of points that lie far from a running median, and decides which of them are bursts of noise.
//!
//! The likelihood cannot decide that: a run of outliers and a pair of jumps explain the data about equally well. So it
//! is decided beforehand, by shape. A burst is short, tall, rectangular and isolated.

use std::ops::Range;

use crate::pilot::medians::{median, running_median};

/// In standard deviations: an excursion lasts while it is this far out, and is tall if it gets this far.
const OUT: f64 = 3.0;
const TALL: f64 = 7.0;
/// A burst's height must pass the first of these, in standard deviations, plus the second times its length over the
/// longest.
const BURST_HEIGHT: (f64, f64) = (4.0, 10.0);
/// A burst stands alone: half of the points around it lie within this many standard deviations.
const QUIET: f64 = 1.5;
/// A burst is rectangular, and a peak tapers. The measure is its mean height over its greatest. Below the first value
/// it is a peak. From there to the second, the length that a burst may have grows from zero to the longest.
const FILLS: (f64, f64) = (0.42, 0.72);
/// One of this height is a peak if it tapers at all.
const TOWERING: f64 = 30.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Ordinary,
    /// Part of a burst.
    Ignored,
    /// Part of an excursion that must be followed.
    Trusted,
}

/// How far each point lies from a running median, in standard deviations.
struct Offsets(Vec<f64>);

impl Offsets {
    fn of(y: &[f64], deviations: &[f64], longest: usize) -> Self {
        let medians = running_median(y, longest.saturating_mul(2));
        Self((0..y.len()).map(|t| (y[t] - medians[t]) / deviations[t]).collect())
    }

    /// Each excursion, and its height.
    fn excursions(&self) -> impl Iterator<Item = (Range<usize>, f64)> {
        let runs = self.0.chunk_by(|a, b| a.abs().min(b.abs()) > OUT && a * b > 0.0);
        let measured = runs.scan(0, |end, run| {
            *end += run.len();
            Some((*end - run.len()..*end, run.iter().fold(0.0, |size: f64, off| size.max(off.abs()))))
        });
        measured.filter(|(_, height)| *height > OUT)
    }

    fn is_burst(&self, run: &Range<usize>, height: f64, longest: usize) -> bool {
        let fill = self.0[run.clone()].iter().sum::<f64>().abs() / (height * run.len() as f64);
        let allowed = longest as f64 * ((fill - FILLS.0) / (FILLS.1 - FILLS.0)).min(1.0);
        let allowed = if height > TOWERING && fill < FILLS.1 { 0.0 } else { allowed };
        let (before, after) = (&self.0[..run.start], &self.0[run.end..]);
        let around = || before.iter().rev().take(longest).chain(after.iter().take(longest)).map(|off| off.abs());
        height > BURST_HEIGHT.0 + BURST_HEIGHT.1 * run.len() as f64 / longest as f64
            && (2.0..=allowed).contains(&(run.len() as f64))
            && !(before.is_empty() || after.is_empty())
            && median(&mut around().collect::<Vec<f64>>()) < QUIET
    }
}

/// Excursions of up to `longest` points are ignored, and longer ones followed. Left to itself, it ignores only bursts
/// that are short for a series of this `length`, and leaves the rest to the models.
pub(super) fn roles(y: &[f64], deviations: &[f64], length: usize, longest: Option<usize>) -> Vec<Role> {
    let (usual, mut roles) = ((length / 140).clamp(3, 30).min(y.len() / 4), vec![Role::Ordinary; y.len()]);
    let wide = Offsets::of(y, deviations, usual.max(1));
    for (run, height) in wide.excursions() {
        match longest {
            None if wide.is_burst(&run, height, usual) => roles[run].fill(Role::Ignored),
            Some(longest) if run.len() > longest && (height > TALL || longest == 0) => roles[run].fill(Role::Trusted),
            _ => {}
        }
    }
    if let Some(longest @ 1..) = longest.map(|longest| longest.min(y.len() / 4)) {
        let near = Offsets::of(y, deviations, longest);
        near.excursions().filter(|(run, _)| run.len() <= longest).for_each(|(run, _)| roles[run].fill(Role::Ignored));
    }
    roles
}
