//! A relaxation with far fewer rows, by aggregating samples and terms.
//!
//! By Jensen's inequality, the loss of a group's mean residual is at most the mean of its losses. So the optimum over
//! the groups' mean rows is a lower bound. It is tight for a group whose residuals all have one sign, so groups are
//! made narrow both in x and in their residuals: then few of them straddle any good curve.

use super::rows::{BLOCK, Block, Row, Table};
use super::terms::TermBlock;
use crate::numeric::cubic::Cubic;

/// With fewer samples an interval than this, a pivot spends little of its time on them, and aggregating gains nothing.
const MIN_SAMPLES_PER_INTERVAL: usize = 250;
/// An interval with 1,000 samples is cut into this many strips. One with more samples gets more.
const STRIPS_PER_INTERVAL: f64 = 12.0;
/// With 1,000 samples an interval, merging them may hide this fraction of the error. With more, it may hide less.
const MAX_HIDDEN_ERROR: f64 = 0.01;

/// A sample or a term.
#[derive(Clone, Copy)]
struct Member {
    /// Its number in the table.
    index: usize,
    weight: f64,
    residual: f64,
}

/// The table with its samples and terms merged, by their residuals at `point`. `None` if there are too few to gain from
/// that.
pub(super) fn merged<const N: usize>(table: &Table<N>, point: &[f64; N]) -> Option<Table<N>> {
    let (count, intervals) = (table.block_lengths().sum::<usize>(), table.unknowns / 2 - 1);
    if count < MIN_SAMPLES_PER_INTERVAL * intervals {
        return None;
    }
    let samples_of = |(index, block): (usize, &Block)| {
        let piece = Cubic::hermite(table.widths[block.interval], &point[2 * block.interval..]);
        let Block { positions, true_targets, weights, .. } = *block;
        (0..block.len).map(move |lane| Member {
            index: index * BLOCK + lane,
            weight: weights[lane],
            residual: true_targets[lane] - piece.at(positions[lane]),
        })
    };
    let terms_of = |(index, block): (usize, &TermBlock)| {
        (index * BLOCK..index * BLOCK + block.len).map(|index| {
            let row = table.sample(index);
            Member { index, weight: table.weight_of(&row), residual: row.true_target - row.dot(point) }
        })
    };
    let mut samples: Vec<Member> = table.blocks.iter().enumerate().flat_map(samples_of).collect();
    let mut terms: Vec<Member> = (table.blocks.len()..).zip(&table.terms).flat_map(terms_of).collect();
    let error: f64 = samples.iter().chain(&terms).map(|member| member.weight * member.residual.abs()).sum();
    let fineness = (count as f64 / intervals as f64 / 1000.0).sqrt().sqrt();
    let (strips, loss) = (STRIPS_PER_INTERVAL * fineness, MAX_HIDDEN_ERROR / (fineness * fineness));
    // Terms are sorted by their factors, so those of a strip have similar rows, as samples of similar x do.
    let each_group = |run: &mut [Member], emit: &mut dyn FnMut(&[Member])| {
        for strip in run.chunks_mut((run.len() as f64 / strips).ceil() as usize) {
            split(strip, loss * error / (strips * intervals as f64), emit);
        }
    };

    let mut merged =
        Table { blocks: Vec::new(), terms: Vec::new(), ties: table.ties.clone(), is_merged: true, ..*table };
    let interval_of = |member: &Member| table.blocks[member.index / BLOCK].interval;
    for run in samples.chunk_by_mut(|a, b| interval_of(a) == interval_of(b)) {
        each_group(run, &mut |group| add_mean_sample(&mut merged.blocks, &table.blocks, group));
    }
    let first_of = |member: &Member| table.terms[member.index / BLOCK - table.blocks.len()].first;
    for run in terms.chunk_by_mut(|a, b| first_of(a) == first_of(b)) {
        each_group(run, &mut |group| add_mean_term(&mut merged, table, group));
    }
    Some(merged)
}

/// Halves a group at its mean residual until a curve through that mean would hide no more error than `limit`.
fn split(mut group: &mut [Member], limit: f64, emit: &mut dyn FnMut(&[Member])) {
    loop {
        let (weight, moment) =
            group.iter().fold((0.0, 0.0), |(weight, moment), s| (weight + s.weight, moment + s.weight * s.residual));
        let (mean, mut below, mut hidden) = (moment / weight, 0, 0.0);
        for index in 0..group.len() {
            let Member { weight, residual, .. } = group[index];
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

/// Adds the mean row of a group of one interval's `given` samples.
fn add_mean_sample(blocks: &mut Vec<Block>, given: &[Block], group: &[Member]) {
    let mut sums = [0.0; 5];
    for &Member { index, weight, .. } in group {
        let (block, lane) = (&given[index / BLOCK], index % BLOCK);
        let (s, target) = (block.positions[lane], block.true_targets[lane]);
        sums.iter_mut().zip([1.0, target, s, s * s, s * s * s]).for_each(|(sum, term)| *sum += weight * term);
    }
    let [_, target, position, square, cube] = sums.map(|sum| if sums[0] > 0.0 { sum / sums[0] } else { 0.0 });
    let interval = given[group[0].index / BLOCK].interval;
    if blocks.last().is_none_or(|block| block.interval != interval || block.len == BLOCK) {
        blocks.push(Block { higher_moments: Some(Box::new([[0.0; BLOCK]; 2])), ..Block::empty(interval) });
    }
    let index = blocks.len() - 1;
    let block = &mut blocks[index];
    if let Some([squares, cubes]) = block.higher_moments.as_deref_mut() {
        (squares[block.len], cubes[block.len]) = (square, cube);
    }
    block.push(index * BLOCK + block.len, position, target, sums[0]);
}

/// Adds the mean row of a group of `given` terms that start at one knot.
fn add_mean_term<const N: usize>(merged: &mut Table<N>, given: &Table<N>, group: &[Member]) {
    let total: f64 = group.iter().map(|member| member.weight).sum();
    let mut mean = Row { first: given.sample(group[0].index).first, ..Row::ABSENT };
    for member in group.iter().filter(|_| total > 0.0) {
        let (row, share) = (given.sample(member.index), member.weight / total);
        mean.weights.iter_mut().zip(row.weights).for_each(|(mean, factor)| *mean += share * factor);
        mean.true_target += share * row.true_target;
    }
    merged.push_term(group[0].index, mean, total);
}
