//! A long tube, solved in overlapping parts.
//!
//! One hard place shortens the steps of the whole method, so a long tube takes more iterations than a short one. A wall
//! that the curve touches screens the points beyond it, and so two parts usually agree in the middle of their overlap.
//! They are joined there, and the result counts only if its own bound proves it.

use std::ops::Range;

use super::Tube;
use crate::numeric::cubic::Bend;
use crate::numeric::parallel;
use crate::solver::interpolation::lens;

/// A long tube is solved in parts of this many knots.
const KNOTS_PER_PART: usize = 2048;
/// A part also sees this many knots on each side, so that it can be joined to its neighbours.
const OVERLAP: usize = 128;
/// A part that cannot be joined is solved again, starting this many times as far back.
const RETRY_GROWTH: usize = 8;
/// If such retries cover more than this fraction of the knots so far, all parts grow by `RETRY_GROWTH`, once.
const MAX_REPEATED_SHARE: f64 = 0.3;
/// The parts that are solved in parallel before they are joined.
const PARTS_PER_BATCH: usize = 16;
/// Joining two parts may add this fraction to a part's bending.
const SEAM_GAP: f64 = 1e-6;
/// The joined result is accepted if its bending is within this fraction of its bound.
const JOINED_GAP: f64 = 3e-7;

impl Tube {
    /// This tube, which is at its start, solved in parts. `None` if it is short, or if its parts disagree.
    pub(super) fn by_parts(&self) -> Option<Self> {
        [1, RETRY_GROWTH].into_iter().find_map(|factor| self.joined(factor * KNOTS_PER_PART, factor * OVERLAP))
    }

    fn joined(&self, size: usize, reach: usize) -> Option<Self> {
        let count = Some(self.y.len()).filter(|&count| count >= 4 * size)?;
        let borders: Vec<usize> = (0..count / size).map(|part| part * size).chain([count]).collect();
        let seen = |own: &[usize], back: usize| own[0].saturating_sub(back)..count.min(own[1] + reach);
        let (mut whole, mut repeated) = (self.clone(), 0);
        for batch in borders.windows(2).collect::<Vec<_>>().chunks(PARTS_PER_BATCH) {
            let parts: Vec<Self> = parallel::map(batch, |own| self.part(seen(own, reach)));
            for (mut part, own) in parts.into_iter().zip(batch) {
                let mut back = reach;
                let seam = loop {
                    let first = seen(own, back).start;
                    if let Some(seam) = whole.seam(&part, first, own[0] + reach - first) {
                        break seam;
                    }
                    back *= RETRY_GROWTH;
                    repeated += seen(own, back).len();
                    part = (repeated as f64 <= MAX_REPEATED_SHARE * (own[1] + PARTS_PER_BATCH * size) as f64)
                        .then(|| self.part(seen(own, back)))?;
                };
                let seen = seen(own, back);
                let (from, to) = (seen.start + seam, seen.end);
                whole.shifts[from..to].copy_from_slice(&part.shifts[seam..]);
                whole.forces[from..to].copy_from_slice(&part.forces[seam..]);
                whole.multipliers[from..to].copy_from_slice(&part.multipliers[seam..]);
                whole.links[from..to - 1].copy_from_slice(&part.links[seam..]);
            }
        }
        Some(whole).filter(Self::is_proven)
    }

    fn part(&self, knots: Range<usize>) -> Self {
        let widths = self.widths[knots.start..knots.end - 1].to_vec();
        let mut part = Self::start(widths, self.y[knots.clone()].to_vec(), self.tolerances[knots].to_vec(), self.units);
        part.iterate();
        part
    }

    /// The knot of a part that starts at `first`, among those that `overlap` this, at which the two differ least.
    fn seam(&self, part: &Self, first: usize, overlap: usize) -> Option<usize> {
        if first == 0 {
            return Some(0);
        }
        let cost = |seam: usize| {
            let of = |knot: usize| {
                let on_multiplier = (self.multipliers[first + knot] - part.multipliers[knot]).abs();
                let on_shift = (self.shifts[first + knot] - part.shifts[knot]).abs();
                (on_shift + on_multiplier * part.tolerances[knot]) / part.widths[seam - 1]
            };
            of(seam - 1) + of(seam)
        };
        let is_in_lens = |&seam: &usize| {
            lens::excess(&[self.multipliers[first + seam - 1], part.multipliers[seam]]) < 1.0 + JOINED_GAP / 3.0
        };
        let seam = (1..overlap).filter(is_in_lens).min_by(|&a, &b| cost(a).total_cmp(&cost(b)))?;
        (cost(seam) * self.units.1 / self.units.0 <= SEAM_GAP * part.bends().sum::<f64>()).then_some(seam)
    }

    fn is_proven(&self) -> bool {
        let (slopes, unit) = (self.slopes(), self.units.1 / self.units.0);
        let bend =
            |(interval, ends): (usize, &[f64])| Bend::about(unit * self.chord(interval), ends[0], ends[1]).total();
        let bending: f64 = slopes.windows(2).enumerate().map(bend).sum();
        bending - self.bound_of_multipliers() <= JOINED_GAP * bending
    }
}
