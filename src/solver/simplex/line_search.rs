//! The long step: along one edge, past every sign change that still lowers the error.

use super::rows::{BLOCK, Origin, Row};
use super::signs::Signs;
use super::vertex::{Edge, set_bits};
use super::{DUAL_TOLERANCE, Simplex};
use crate::numeric::cubic::Cubic;

/// A row that moves less than this, per unit length of the edge, is parallel to it.
pub(super) const MIN_RATE: f64 = 1e-10;
/// A step of any other length shows that rounding has taken over.
const CREDIBLE_STEP_LENGTHS: std::ops::Range<f64> = 1e-200..1e30;

/// Where a residual changes sign, and how much of the descent that takes away.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    step: f64,
    cost: f64,
    origin: Origin,
}

impl<const N: usize> Simplex<N> {
    /// Pivots along `edge` and returns the step, or `None` if nothing ends the edge.
    ///
    /// Sorting all the crossings would cost far more than finding them. So guess a step, collect the few rows whose
    /// sign differs there, and guess further only if they do not use up the descent.
    #[inline(always)]
    pub(super) fn walk(&mut self, signs: impl Signs, edge: Edge<N>, slack: f64, restoring: bool) -> Option<f64> {
        let (limit, blocker) = self.sides.first_blocker(&edge, slack);
        let unit = edge.descent / (edge.length * edge.length);
        let mut reach = self.stride * unit;
        let mut descent = edge.descent - 0.5 * DUAL_TOLERANCE * edge.length;
        let (step, entering) = loop {
            reach = reach.min(limit);
            let cost = self.collect_crossings(signs, &edge, reach);
            if cost >= descent {
                let last = select(&mut self.crossings, descent);
                for crossing in &self.crossings[..last] {
                    self.vertex.flip(&self.table, crossing.origin);
                }
                let Crossing { step, origin, .. } = self.crossings[last];
                if !restoring {
                    self.stride =
                        (self.stride * (1.5 * step / unit).clamp(0.02 * self.stride, 50.0 * self.stride)).sqrt();
                }
                break (step, self.row(origin));
            }
            for crossing in &self.crossings {
                self.vertex.flip(&self.table, crossing.origin);
            }
            descent -= cost;
            if reach == limit {
                break (limit, self.sides.take(blocker?));
            }
            reach *= if cost > 0.0 { (1.5 + 1.5 * descent / cost).min(6.0) } else { 6.0 };
            if !CREDIBLE_STEP_LENGTHS.contains(&(reach * edge.length)) {
                return None;
            }
        };
        self.sides.advance(&edge, step, self.vertex.rows[edge.leaving].origin);
        self.vertex.pivot(&self.table, &edge, step, entering);
        Some(step)
    }

    #[inline(always)]
    fn row(&self, origin: Origin) -> Row {
        match origin {
            Origin::Sample(index) => self.table.sample(index as usize),
            Origin::Tie(index) => self.table.ties[index as usize],
            Origin::Side(side) => self.sides.rows[side as usize],
            Origin::Nowhere => Row::ABSENT,
        }
    }

    /// Lists the nonbasic rows whose sign at `reach` is not the recorded one, and returns their total cost.
    #[inline(always)]
    fn collect_crossings(&mut self, signs: impl Signs, edge: &Edge<N>, reach: f64) -> f64 {
        let (table, vertex) = (&self.table, &self.vertex);
        let mut there = [0.0; N];
        for i in 0..N {
            there[i] = vertex.point[i] + reach * edge.direction[i];
        }
        let (kink, least_rate) = (table.pinball.above + table.pinball.below, MIN_RATE * edge.length);
        let mut total = 0.0;
        self.crossings.clear();
        let mut note = |residual: f64, rate: f64, negative: u64, kink: f64, origin: Origin| {
            let closing = f64::from_bits(rate.to_bits() ^ negative << 63);
            if closing > least_rate {
                total += kink * closing;
                self.crossings.push(Crossing { step: (residual / rate).max(0.0), cost: kink * closing, origin });
            }
        };
        for (index, (block, marks)) in table.blocks.iter().zip(&vertex.samples).enumerate() {
            let (h, first) = (table.widths[block.interval], 2 * block.interval);
            let changed =
                (signs.negative(block, &Cubic::hermite(h, &there[first..first + 4])) ^ marks.negative) & marks.nonbasic;
            if changed == 0 {
                continue;
            }
            let here = Cubic::hermite(h, &vertex.point[first..first + 4]);
            let motion = Cubic::hermite(h, &edge.direction[first..first + 4]);
            for lane in set_bits(changed) {
                let (lane, origin) = (lane % BLOCK, Origin::Sample((index * BLOCK + lane) as u32));
                let residual = block.targets[lane] - block.value(lane, &here);
                note(residual, block.value(lane, &motion), marks.negative >> lane, kink * block.weights[lane], origin);
            }
        }
        for (index, block) in (table.blocks.len()..).zip(&table.terms) {
            let marks = vertex.samples[index];
            for lane in set_bits((block.negative(signs, &there) ^ marks.negative) & marks.nonbasic) {
                let row = block.row(index * BLOCK + lane, table.pinball);
                let residual = row.target - row.dot(&vertex.point);
                note(residual, row.dot(&edge.direction), marks.negative >> lane, row.above + row.below, row.origin);
            }
        }
        for index in set_bits(vertex.ties.nonbasic) {
            let (row, negative) = (&table.ties[index], vertex.ties.negative >> index & 1);
            if u64::from(row.target < row.dot(&there)) != negative {
                let residual = row.target - row.dot(&vertex.point);
                note(residual, row.dot(&edge.direction), negative, row.above + row.below, row.origin);
            }
        }
        total
    }
}

/// Finds the crossing that uses up `descent`, moves the earlier ones before it, and returns its index.
#[inline(always)]
fn select(crossings: &mut [Crossing], mut descent: f64) -> usize {
    let (mut start, mut end) = (0, crossings.len());
    while end - start > 12 {
        let part = &mut crossings[start..end];
        let [a, b, c] = [0, part.len() / 2, part.len() - 1].map(|index| part[index].step);
        let pivot = a.min(b).max(a.max(b).min(c));
        // A partition without branches, which also adds up the earlier part.
        let (mut count, mut cost) = (0, 0.0);
        for index in 0..part.len() {
            let (crossing, is_earlier) = (part[index], part[index].step < pivot);
            part.swap(index, count);
            count += usize::from(is_earlier);
            cost += f64::from_bits(crossing.cost.to_bits() & u64::from(is_earlier).wrapping_neg());
        }
        if count == 0 {
            // The pivot ties with the least step, so the median must part them.
            count = part.len() / 2;
            part.select_nth_unstable_by(count, |a, b| a.step.total_cmp(&b.step));
            cost = part[..count].iter().map(|crossing| crossing.cost).sum();
        }
        if cost >= descent {
            end = start + count;
        } else {
            (start, descent) = (start + count, descent - cost);
        }
    }
    loop {
        let key = |index: usize| crossings[index].step.abs().to_bits() & !15 | (index - start) as u64;
        let nearest = start + ((start..end).map(key).min().unwrap_or(0) & 15) as usize;
        crossings.swap(start, nearest);
        descent -= crossings[start].cost;
        if descent <= 0.0 || start + 1 == end {
            return start;
        }
        start += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_step_is_the_weighted_median_of_the_crossings() {
        // The crossings at 1, 2, …, k cost k(k + 1)/2 together. With `ties`, several share each step.
        for (count, ties) in [(1, 1), (9, 1), (101, 1), (101, 40)] {
            for last in 1..=count {
                let crossing = |index: u32| {
                    let step = f64::from(index * 37 % count + 1);
                    [Crossing { step, cost: step / f64::from(ties), origin: Origin::Sample(index) }]
                        .repeat(ties as usize)
                };
                let mut crossings: Vec<Crossing> = (0..count).flat_map(crossing).collect();
                let found = select(&mut crossings, f64::from(last * (last + 1) / 2) - 0.5);
                let step = crossings[found].step;
                assert_eq!(step, f64::from(last));
                assert!(crossings[..found].iter().all(|earlier| earlier.step <= step));
                assert!(crossings[found..].iter().all(|later| later.step >= step));
            }
        }
    }
}
