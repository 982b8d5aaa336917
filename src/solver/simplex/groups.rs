//! A relaxation with far fewer rows, by aggregating samples.
//!
//! By Jensen's inequality, the loss of a group's mean residual is at most the mean of its losses. So the optimum over
//! the groups' mean rows is a lower bound. It is tight for a group whose residuals all have one sign, so groups are
//! made narrow both in x and in their residuals: then few of them straddle any good curve.

use super::rows::{BLOCK, Block, Table};
use crate::numeric::cubic::Cubic;

/// With fewer samples an interval than this, a pivot spends little of its time on them, and aggregating gains nothing.
const MIN_SAMPLES_PER_INTERVAL: usize = 250;
/// An interval with 1,000 samples is cut into this many strips. One with more samples gets more.
const STRIPS_PER_INTERVAL: f64 = 12.0;
/// With 1,000 samples an interval, merging them may hide this fraction of the error. With more, it may hide less.
const MAX_HIDDEN_ERROR: f64 = 0.01;

#[derive(Clone, Copy)]
struct Sample {
    position: f64,
    target: f64,
    weight: f64,
    residual: f64,
}

/// The table with its samples merged, by their residuals at `point`. `None` if there are too few to gain from that.
pub(super) fn merged<const N: usize>(table: &Table<N>, point: &[f64; N]) -> Option<Table<N>> {
    let (count, intervals) = (table.blocks.iter().map(|block| block.len).sum::<usize>(), table.unknowns / 2 - 1);
    if count < MIN_SAMPLES_PER_INTERVAL * intervals {
        return None;
    }
    let samples_of = |block: &Block| {
        let piece = Cubic::hermite(table.widths[block.interval], &point[2 * block.interval..]);
        let Block { positions, true_targets, weights, .. } = *block;
        (0..block.len).map(move |lane| {
            let (position, target) = (positions[lane], true_targets[lane]);
            Sample { position, target, weight: weights[lane], residual: target - piece.at(position) }
        })
    };
    let error: f64 = table.blocks.iter().flat_map(samples_of).map(|sample| sample.weight * sample.residual.abs()).sum();
    let fineness = (count as f64 / intervals as f64 / 1000.0).sqrt().sqrt();
    let (strips, loss) = (STRIPS_PER_INTERVAL * fineness, MAX_HIDDEN_ERROR / (fineness * fineness));
    let (mut blocks, mut samples) = (Vec::<Block>::new(), Vec::new());
    for run in table.blocks.chunk_by(|a, b| a.interval == b.interval) {
        samples.clear();
        samples.extend(run.iter().flat_map(samples_of));
        let (interval, width) = (run[0].interval, (samples.len() as f64 / strips).ceil() as usize);
        for strip in samples.chunks_mut(width) {
            split(strip, loss * error / (strips * intervals as f64), &mut |group| {
                if blocks.last().is_none_or(|block| block.interval != interval || block.len == BLOCK) {
                    blocks.push(Block { higher_moments: Some(Box::new([[0.0; BLOCK]; 2])), ..Block::empty(interval) });
                }
                let index = blocks.len() - 1;
                add_mean(&mut blocks[index], index, group);
            });
        }
    }
    Some(Table { blocks, terms: table.terms.clone(), ties: table.ties.clone(), ..*table })
}

/// Halves a group at its mean residual until a curve through that mean would hide no more error than `limit`.
fn split(mut group: &mut [Sample], limit: f64, emit: &mut impl FnMut(&[Sample])) {
    loop {
        let (weight, moment) =
            group.iter().fold((0.0, 0.0), |(weight, moment), s| (weight + s.weight, moment + s.weight * s.residual));
        let (mean, mut below, mut hidden) = (moment / weight, 0, 0.0);
        for index in 0..group.len() {
            let Sample { weight, residual, .. } = group[index];
            hidden += weight * (residual - mean).abs();
            group.swap(index, below);
            below += usize::from(residual < mean);
        }
        if hidden <= limit || below == 0 || below == group.len() {
            return emit(group);
        }
        // Recursing on the smaller part bounds the depth.
        let (low, high) = group.split_at_mut(below);
        let (smaller, larger) = if low.len() < high.len() { (low, high) } else { (high, low) };
        split(smaller, limit, emit);
        group = larger;
    }
}

/// Adds a group's mean row to block number `index`.
fn add_mean(block: &mut Block, index: usize, group: &[Sample]) {
    let mut sums = [0.0; 5];
    for &Sample { position: s, target, weight, .. } in group {
        sums.iter_mut().zip([1.0, target, s, s * s, s * s * s]).for_each(|(sum, term)| *sum += weight * term);
    }
    let [_, target, position, square, cube] = sums.map(|sum| if sums[0] > 0.0 { sum / sums[0] } else { 0.0 });
    if let Some([squares, cubes]) = block.higher_moments.as_deref_mut() {
        (squares[block.len], cubes[block.len]) = (square, cube);
    }
    block.push(index * BLOCK + block.len, position, target, sums[0]);
}
