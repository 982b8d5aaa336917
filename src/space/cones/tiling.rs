//! A tighter bound for a long problem, from the best tiling of it by blocks.
//!
//! The optima of disjoint blocks add up to a lower bound. Each cut between two blocks loses something, since the curve
//! may break there, and the loss differs widely from knot to knot. So dynamic programming chooses the cuts.
//!
//! To search every block would take too long. Only the short ones are all searched, and a longer one's optimum is
//! *predicted* from those of its parts: both without one end interval, less the part that they share. Each round
//! searches the blocks of the tiling that is predicted to be best. The bound uses searched blocks alone, so a poor
//! prediction can only weaken it.

use std::ops::Range;

use super::blocks::{LongProblem, Work};
use super::member::Member;
use crate::norm::is_sum;
use crate::numeric::parallel;
use crate::space::Search;
use crate::space::options::{MAX_SEARCH_KNOTS, USUAL_BUDGET};

/// Every block with this many intervals is searched. Longer ones are searched only if they promise a better tiling.
const SHORT_BLOCKS: Range<usize> = 3..6;
const LONGEST_BLOCK: usize = MAX_SEARCH_KNOTS - 1;
/// Tilings seldom come nearer than this gap, so a finer one is not tried unless the budget was raised.
const FINEST_GAP: f64 = 0.005;

/// The bounds predicted for long blocks are raised by this fraction of the present relative gap. They tend to be low,
/// and otherwise a tiling that was already searched would soon look best.
const OPTIMISM: f64 = 0.2;

/// A level of effort in the search for a tiling.
struct Stage {
    /// The most intervals in a block.
    longest: usize,
    /// The most solves for one block.
    budget: u64,
    /// The most tilings that are searched.
    rounds: usize,
    /// The stage is skipped if the bound lies more than this many tolerances below the error.
    reach: f64,
}

/// In order of cost. Each is tried only if the one before came close to a proof.
const STAGES: [Stage; 3] = [
    Stage { longest: 9, budget: 2000, rounds: 3, reach: 20.0 },
    Stage { longest: 12, budget: 10_000, rounds: 3, reach: 4.0 },
    Stage { longest: LONGEST_BLOCK, budget: 50_000, rounds: 2, reach: 2.5 },
];

/// For each first interval and length, a block's bound if it was searched.
type Bounds = Vec<[Option<f64>; LONGEST_BLOCK + 1]>;

/// The same bound, or a higher one. The effort is spent only while it could prove `best`, or if the budget was raised.
pub(super) fn tightened(search: &Search, whole: &LongProblem, best: &Member, mut bound: f64, work: &mut Work) -> f64 {
    let (intervals, is_asked) = (best.cones.len(), search.options.budget > USUAL_BUDGET);
    if !is_sum(search.norm()) || !(is_asked || search.options.gap >= FINEST_GAP) {
        return bound;
    }
    let is_over = |bound: f64| search.optimality.is_met(best.measure, Some(bound)) || search.is_out_of_time();
    let mut known: Bounds = vec![[None; LONGEST_BLOCK + 1]; intervals];
    let mut search_all = |blocks: Vec<Range<usize>>, budget: u64, known: &mut Bounds| {
        let one = |block: Range<usize>| (whole.search_freely(&block, Some(&best.coefficients), budget), block);
        for (found, block) in parallel::map(blocks, one) {
            found.iter().for_each(|found| work.add(found));
            // An error is never negative.
            known[block.start][block.len()] = Some(found.map_or(0.0, |found| found.bound));
        }
    };
    for (index, stage) in STAGES.iter().enumerate() {
        let has_chance = best.measure.error - bound <= stage.reach * search.optimality.tolerance(best.measure);
        if is_over(bound) || !(has_chance || is_asked) {
            break;
        }
        if index == 0 {
            let short = SHORT_BLOCKS.flat_map(|length| (length..=intervals).map(move |end| end - length..end));
            search_all(short.collect(), stage.budget, &mut known);
        }
        for _ in 0..stage.rounds {
            let (_, mut blocks) =
                best_tiling(&predicted(&known, stage.longest, 1.0 + OPTIMISM * (1.0 - bound / best.measure.error)));
            blocks.retain(|block| known[block.start][block.len()].is_none());
            search_all(blocks, stage.budget, &mut known);
            bound = bound.max(best_tiling(&known).0);
            if is_over(bound) {
                break;
            }
        }
    }
    bound
}

/// Blocks that were not searched get their prediction times `optimism`.
fn predicted(known: &Bounds, longest: usize, optimism: f64) -> Bounds {
    let mut all = known.clone();
    for length in SHORT_BLOCKS.end..=longest.min(known.len()) {
        for start in 0..=known.len() - length {
            let (left, right, shared) =
                (all[start][length - 1], all[start + 1][length - 1], all[start + 1][length - 2]);
            all[start][length] =
                all[start][length].or_else(|| Some(left? + right? - shared?).filter(|sum| sum.is_finite()));
        }
    }
    for (own, searched) in all.iter_mut().flatten().zip(known.iter().flatten()) {
        *own = searched.or(own.map(|prediction| prediction * optimism));
    }
    all
}

/// The greatest sum over blocks that tile all the intervals, and those blocks. It is −∞ if none do.
fn best_tiling(bounds: &Bounds) -> (f64, Vec<Range<usize>>) {
    // For each end, the best sum up to it and the start of its last block.
    let mut best = vec![(f64::NEG_INFINITY, 0); bounds.len() + 1];
    best[0].0 = 0.0;
    for (start, own) in bounds.iter().enumerate() {
        for (length, bound) in own.iter().enumerate().filter_map(|(length, bound)| Some((length, (*bound)?))) {
            if best[start].0 + bound > best[start + length].0 {
                best[start + length] = (best[start].0 + bound, start);
            }
        }
    }
    let block_before = |end: usize| (end > 0 && best[end].0.is_finite()).then(|| best[end].1..end);
    (best[bounds.len()].0, std::iter::successors(block_before(bounds.len()), |next| block_before(next.start)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cuts_fall_on_the_knots_that_lose_least() {
        // Each interval costs 1, and each knot inside a block 1 more, but for two that cost nothing.
        let optimum =
            |block: Range<usize>| (block.len() + block.skip(1).filter(|knot| ![7, 15].contains(knot)).count()) as f64;
        let mut known: Bounds = vec![[None; LONGEST_BLOCK + 1]; 21];
        for (length, end) in SHORT_BLOCKS.flat_map(|length| (length..=21).map(move |end| (length, end))) {
            known[end - length][length] = Some(optimum(end - length..end));
        }
        assert_eq!(best_tiling(&predicted(&known, 9, 1.0)), (optimum(0..21), vec![15..21, 7..15, 0..7]));
        assert!(best_tiling(&known).0 < optimum(0..21));
    }
}
