//! The fit over F_x on any number of knots, in linear time, by block coordinate descent.
//!
//! A *sweep* searches one block of intervals at a time by branch and bound, while the rest of the curve stays fixed.
//! After it, the whole curve may be refitted within the new cones.
//!
//! Invariants: the current spline comes with one chain of cones, and so is always in F_x; and no step raises its error.
//! The result is a local optimum. Its bound comes from `blocks.rs` and `tiling.rs`, and is seldom within a fine gap.

use std::ops::Range;

use super::blocks::{BLOCK_BUDGET, Block, LongProblem, Work};
use super::complementarity::cone_at;
use super::member::{Member, interpolant};
use super::region::{Cone, Region};
use super::tiling::tightened;
use super::tree::ACCURACY;
use crate::error::{Error, Result};
use crate::numeric::parallel;
use crate::solver::Constraint;
use crate::solver::interpolation::lens::{self, Extent};
use crate::space::{Candidate, Ends, Search};

/// The intervals whose cones a block searches again. For the same time, wider blocks escape more local optima than
/// wider margins do.
pub(super) const BLOCK_INTERVALS: usize = 9;
/// The intervals on each side of a block that move with it, but keep their cones.
const MARGIN_INTERVALS: usize = 1;
/// The intervals from the start of one block to that of the next.
const BLOCK_STEP: usize = 4;
/// Across this many straight intervals, one multiplier no longer restricts another.
const MULTIPLIER_REACH: usize = 3;
/// Blocks this far apart neither move the same knots nor read each other's cones, and so run in parallel.
const PARALLEL_STRIDE: usize = BLOCK_INTERVALS + MULTIPLIER_REACH;
const MAX_SWEEPS: usize = 3;
/// The whole curve is refitted, and unchanged blocks are searched again, only while the bound is more than this share
/// below the error. Otherwise there is too little to gain.
const MIN_GAP_FOR_REFIT: f64 = 0.05;
/// If a block lowers the error by this many optimality tolerances, its neighbours are searched again.
const NOTABLE_GAIN: f64 = 5.0;

pub(super) fn best_member(search: &mut Search, ends: Ends) -> Result<Option<Candidate>> {
    search.aim(ACCURACY * search.options.gap, f64::INFINITY);
    let found = swept(search, ends);
    search.aim(0.0, f64::INFINITY);
    found
}

fn swept(search: &mut Search, ends: Ends) -> Result<Option<Candidate>> {
    let Some(hermite) = search.candidate(&[])? else { return Ok(None) };
    let is_constrained = !search.standing().is_empty();
    let may_be_convex = is_constrained || ends == Ends::Open;
    if let Some(best) = may_be_convex.then(|| convex_or_concave(search, &hermite, ends)).flatten() {
        return Ok(Some(best));
    }
    let (whole, mut work) = (LongProblem::of(search, ends), Work::default());
    let values_of = |candidate: &Candidate| candidate.coefficients.iter().step_by(2).copied().collect::<Vec<f64>>();
    let mut from_blocks = values_of(&hermite);
    let blocks = whole.block_lower_bound(&mut from_blocks, &mut work);
    let bound = hermite.lower_bound.map(|bound| bound.max(blocks));

    // The space's constraints can make a chain of cones infeasible. So try up to three starts, the last a straight
    // line.
    let starts = [from_blocks, values_of(&hermite), vec![0.0; whole.knots.len()]];
    let mut best = starts.iter().find_map(|values| {
        let member = interpolant(search, values);
        if search.meets(&[], &member.coefficients) { Some(member) } else { fit_within(search, member.cones) }
    });
    // One chain holds nearly every convex member, and another every concave one. Sweeps would be slow to find them.
    for bearing in [lens::CONVEX, lens::CONCAVE].into_iter().filter(|_| is_constrained) {
        let mut cones = vec![cone_at(bearing); whole.knots.len() - 1];
        if ends == Ends::Natural {
            (cones[0], cones[whole.knots.len() - 2]) = (Cone::Straight, Cone::Straight);
        }
        best = best.into_iter().chain(fit_within(search, cones)).reduce(better);
        if let Some(best) = best.as_ref().filter(|best| search.optimality.is_met(best.measure, bound)) {
            return Ok(Some(Candidate::new(best.coefficients.clone(), best.measure, bound, false)));
        }
    }
    // The last resort is to let sweeps bring an interpolant onto the constraints, block by block.
    if best.is_none() {
        let (mut member, all) = (interpolant(search, &starts[1]), vec![true; whole.knots.len() - 1]);
        best = (0..MAX_SWEEPS).find_map(|shift| {
            sweep(&whole, &mut member, &all, shift, &mut work);
            fit_within(search, member.cones.clone())
        });
    }
    if best.is_none() && search.options.cutoff.has_passed() {
        return Ok(Some(Candidate { out_of_budget: true, is_outside_space: true, ..hermite }));
    }
    let mut best =
        best.ok_or_else(|| Error::solver("it found no L1 interpolant that meets the constraints: try windows"))?;
    let mut stale = vec![true; best.cones.len()];
    for shift in 0..MAX_SWEEPS {
        if search.optimality.is_met(best.measure, bound) || search.is_out_of_time() {
            break;
        }
        let mut swept = best.clone();
        stale = sweep(&whole, &mut swept, &stale, shift, &mut work);
        swept.measure = search.measure(&swept.coefficients);
        // A constraint that reaches across a block's end is not seen by its search.
        let is_valid = search.meets(&[], &swept.coefficients);
        let has_room =
            bound.is_none_or(|bound| swept.measure.error - bound > MIN_GAP_FOR_REFIT * swept.measure.trimmed);
        let refitted = (has_room || !is_valid).then(|| fit_within(search, swept.cones.clone())).flatten();
        best = refitted.into_iter().chain(is_valid.then_some(swept)).fold(best, better);
        if has_room {
            stale.fill(true);
        } else if !stale.contains(&true) {
            break;
        }
    }
    let bound = bound.map(|bound| tightened(search, &whole, &best, bound, &mut work));
    search.solves += work.solves;
    let (lower_bound, out_of_budget) = (search.optimality.credible(bound, best.measure.error), work.out_of_budget);
    Ok(Some(Candidate::new(best.coefficients, best.measure, lower_bound, out_of_budget)))
}

/// A convex or concave spline is in F_x if its ends are open, or its end intervals are straight. If the best Hermite
/// spline becomes one, and is still within the gap, nothing is left to search.
fn convex_or_concave(search: &Search, hermite: &Candidate, ends: Ends) -> Option<Candidate> {
    let (problem, mut all) = (search.problem, hermite.coefficients.clone());
    let last = problem.intervals();
    let end_intervals = [(0, 1, -problem.width(0)), (last, last - 1, problem.width(last - 1))];
    for (end, inner, run) in end_intervals.into_iter().filter(|_| ends == Ends::Natural) {
        (all[2 * end], all[2 * end + 1]) = (all[2 * inner] + run * all[2 * inner + 1], all[2 * inner + 1]);
    }
    let is_in_chain =
        |bearing: f64| search.meets(&rows_of(&vec![cone_at(bearing); last], &problem.knots, 0..last), &all);
    let measure = [lens::CONVEX, lens::CONCAVE].into_iter().any(is_in_chain).then(|| search.measure(&all))?;
    let is_proven = search.optimality.is_met(measure, hermite.lower_bound);
    is_proven.then(|| Candidate::new(all, measure, hermite.lower_bound, false))
}

fn better(one: Member, other: Member) -> Member {
    if other.measure.error < one.measure.error { other } else { one }
}

fn rows_of(cones: &[Cone], knots: &[f64], intervals: impl Iterator<Item = usize>) -> Vec<Constraint> {
    intervals.flat_map(|i| cones[i].constraints(i, knots[i + 1] - knots[i])).filter(|row| !row.is_idle()).collect()
}

fn fit_within(search: &mut Search, cones: Vec<Cone>) -> Option<Member> {
    if search.options.cutoff.has_passed() {
        return None;
    }
    let rows = rows_of(&cones, &search.problem.knots, 0..cones.len());
    let Candidate { coefficients, measure, .. } = search.candidate(&rows).ok()??;
    Some(Member { coefficients, cones, measure })
}

/// Searches every block that holds a stale interval, and returns the intervals that are stale now. The blocks of one
/// round do not overlap, so they run in parallel.
fn sweep(whole: &LongProblem, best: &mut Member, stale: &[bool], shift: usize, work: &mut Work) -> Vec<bool> {
    let (intervals, mut changed) = (stale.len(), vec![false; stale.len()]);
    for first_end in (shift..PARALLEL_STRIDE).step_by(BLOCK_STEP) {
        let blocks = (first_end..intervals + BLOCK_INTERVALS)
            .step_by(PARALLEL_STRIDE)
            .map(|end| end.saturating_sub(BLOCK_INTERVALS)..end.min(intervals));
        let is_due = |open: &Range<usize>| {
            open.len() + BLOCK_STEP > BLOCK_INTERVALS.min(intervals) && stale[open.clone()].contains(&true)
        };
        let blocks: Vec<Range<usize>> = blocks.filter(is_due).collect();
        let searched = parallel::map(blocks, |open| Some((revise(whole, best, &open)?, open)));
        for (block, open) in searched.into_iter().flatten() {
            work.add(&block);
            if let Some(Member { coefficients, cones, .. }) = block.result.best {
                best.coefficients[2 * open.start.saturating_sub(MARGIN_INTERVALS)..][..coefficients.len()]
                    .copy_from_slice(&coefficients);
                best.cones[open.clone()].copy_from_slice(&cones);
                changed[open].iter_mut().for_each(|mark| *mark |= block.gain > NOTABLE_GAIN);
            }
        }
    }
    changed
}

/// Searches the `open` intervals. The margins move but keep their cones, and the curve beyond them keeps its place.
fn revise(whole: &LongProblem, best: &Member, open: &Range<usize>) -> Option<Block> {
    let intervals = best.cones.len();
    let moved = open.start.saturating_sub(MARGIN_INTERVALS)..intervals.min(open.end + MARGIN_INTERVALS);
    let left = end_multiplier(best.cones[..open.start].iter().rev(), |(_, right)| right, whole.ends);
    let right = end_multiplier(best.cones[open.end..].iter(), |(left, _)| left, whole.ends);
    let root = Region::new(open.start - moved.start..open.end - moved.start, left, right)?;
    let mut rows = rows_of(&best.cones, whole.knots, (moved.start..open.start).chain(open.end..moved.end));
    for knot in [moved.start, moved.end].into_iter().filter(|&knot| knot > 0 && knot < intervals) {
        rows.push(Constraint::new(knot, [1.0]).equal_to(best.coefficients[2 * knot]));
        rows.push(Constraint::new(knot, [0.0, 1.0]).equal_to(best.coefficients[2 * knot + 1]));
    }
    whole.search(
        moved.clone(),
        whole.touching(&moved, &best.coefficients),
        root,
        rows,
        Some(&best.coefficients),
        BLOCK_BUDGET,
    )
}

/// The range that the cones beyond a block leave to its end multiplier. They come nearest first, and `facing` picks
/// the one of a cone's multipliers that looks towards the block.
fn end_multiplier<'a>(beyond: impl Iterator<Item = &'a Cone>, facing: fn((f64, f64)) -> f64, ends: Ends) -> Extent {
    let (mut anchor, mut distance) = (ends.multiplier(), 0);
    for cone in beyond.take(MULTIPLIER_REACH) {
        if let Cone::Wedge(range) = cone {
            anchor = Extent::point(facing(lens::boundary(range.middle())));
            break;
        }
        distance += 1;
    }
    (0..distance).fold(anchor, |range, _| lens::neighbours(range))
}
