//! The fit over F_x on any number of knots, in linear time.
//!
//! It holds one chain of cones, and so always a member of F_x. A sweep searches each block of intervals again while
//! the rest of the curve stays put; then the whole curve is refitted within the new cones. Both only lower the error.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::region::{Cone, Region};
use super::tree::{self, Member};
use super::wish::cone_at;
use crate::cubic::Bend;
use crate::error::{Error, Result};
use crate::problem::Samples;
use crate::solver::Constraint;
use crate::solver::interpolation::{Dual, chords};
use crate::solver::lens::{self, Extent};
use crate::space::{Candidate, Search};

fn knob(name:&str,default:usize)->usize{std::env::var(name).ok().map_or(default,|v|v.parse().unwrap())}
/// A multiplier has no say over another that is this many straight intervals away.
const REACH: usize = 3;
/// The intervals in each of the disjoint blocks whose optima add up to a lower bound.
const BOUND_BLOCK: usize = 6;

/// The problem in its own coordinates, as samples that the searches of blocks can share between threads.
struct Whole<'a> {
    knots: &'a [f64],
    starts: &'a [usize],
    samples: Samples<'a>,
    /// The space's constraints, by first knot.
    standing: Vec<Constraint>,
    norm: &'a dyn crate::norm::Norm,
    options: crate::options::Options,
}

/// What a block's search changed, and the solves that it spent.
type Revision = (Option<Member>, u64);

pub(super) fn best_member(search: &mut Search) -> Result<Option<Candidate>> {
    let Some(hermite) = search.candidate(&[])? else { return Ok(None) };
    let (problem, whole) = (search.problem, Whole::of(search));
    let values: Vec<f64> = hermite.coefficients.iter().step_by(2).copied().collect();
    let mut best = start(search, &values)?;
    let mut bound = hermite.lower_bound;
    let is_proven = |search: &Search, error: f64, bound: Option<f64>| bound.is_some_and(|bound| error - bound <= search.tolerance(error));
    let mut stale = vec![true; problem.intervals()];
    for sweep in 0..knob("SWEEPS",3) {
        if is_proven(search, best.error, bound) || !stale.contains(&true) {
            break;
        }
        search.solves += whole.sweep(&mut best, &mut stale, sweep);
        best.error = search.error(&best.coefficients);
        if let Some(refitted) = fit_within(search, best.cones.clone()).filter(|member| member.error < best.error) {
            best = refitted;
        }
    }
    if !is_proven(search, best.error, bound) {
        let (blocks, solves) = whole.block_bound();
        search.solves += solves;
        bound = bound.map(|bound| bound.max(blocks.unwrap_or(0.0)));
    }
    let lower_bound = bound.map(|bound| bound.min(best.error));
    Ok(Some(Candidate { coefficients: best.coefficients, error: best.error, lower_bound, out_of_budget: false }))
}

/// The best fit within the cones of the interpolant of these values.
fn start(search: &mut Search, values: &[f64]) -> Result<Member> {
    let dual = Dual::solve(&chords(&search.problem.knots, values));
    let cones = (0..values.len() - 1).map(|interval| dual.bearing(interval, 1e-9).map_or(Cone::Straight, cone_at));
    fit_within(search, cones.collect())
        .or_else(|| fit_within(search, vec![Cone::Straight; values.len() - 1]))
        .ok_or_else(|| Error::solver("it found no L1 interpolant that meets the constraints: try the Hermite space"))
}

fn rows_of<'a>(cones: &'a [Cone], knots: &'a [f64], intervals: impl Iterator<Item = usize> + 'a) -> impl Iterator<Item = Constraint> + 'a {
    intervals.flat_map(|i| cones[i].constraints(i, knots[i + 1] - knots[i])).filter(|row| !row.is_idle())
}

fn fit_within(search: &mut Search, cones: Vec<Cone>) -> Option<Member> {
    let rows: Vec<Constraint> = rows_of(&cones, &search.problem.knots, 0..cones.len()).collect();
    let Candidate { coefficients, error, .. } = search.candidate(&rows).ok()??;
    Some(Member { coefficients, cones, error })
}

/// The range that the cones beyond a block leave to its end multiplier. They come nearest first, each with the
/// multiplier that it shows to the block. Past the last knot the multiplier is zero.
fn end_multiplier(beyond: impl Iterator<Item = Cone>, facing: fn((f64, f64)) -> f64) -> Extent {
    let (mut anchor, mut distance) = (0.0, 0);
    for cone in beyond.take(REACH) {
        if let Cone::Wedge(range) = cone {
            anchor = facing(lens::rim(range.middle()));
            break;
        }
        distance += 1;
    }
    let range = (0..distance).fold(Extent::point(anchor), |range, _| lens::neighbours(range));
    if distance == REACH { Extent::ANY_MULTIPLIER } else { range }
}

impl<'a> Whole<'a> {
    fn of(search: &Search<'a>) -> Self {
        let problem = search.problem;
        let places = |i: usize| problem.positions[problem.samples_in(i)].iter().map(move |s| (problem.knots[i] + s * problem.width(i)).min(problem.knots[i + 1]));
        let x = (0..problem.intervals()).flat_map(places).collect();
        let samples = Samples::trusted(x, Cow::Borrowed(&problem.targets), problem.weights.as_deref().map(Cow::Borrowed));
        let mut standing = search.standing().to_vec();
        standing.sort_by_key(|constraint| constraint.knot);
        Self { knots: &problem.knots, starts: &problem.starts, samples, standing, norm: search.norm, options: search.options }
    }

    /// Runs `task` on the samples of these intervals, under `rows` and the space's own constraints there.
    fn search<R>(&self, intervals: Range<usize>, mut rows: Vec<Constraint>, task: impl FnOnce(&mut Search) -> Result<R>) -> Option<R> {
        let samples = self.samples.slice(self.starts[intervals.start]..self.starts[intervals.end]);
        let own = &self.standing[self.standing.partition_point(|row| row.knot < intervals.start)..];
        rows.extend(own.iter().take_while(|row| row.knot <= intervals.end).filter(|row| row.last_knot() <= intervals.end));
        rows.iter_mut().for_each(|row| row.knot -= intervals.start);
        let knots = &self.knots[intervals.start..=intervals.end];
        (samples.len() > 0).then(|| Search::run(knots, &samples, &rows, self.norm, self.options, task).ok())?
    }

    /// Searches every block that holds a stale interval, and returns the solves spent. Blocks of one round do not
    /// overlap, so they run in parallel.
    fn sweep(&self, best: &mut Member, stale: &mut Vec<bool>, sweep: usize) -> u64 {
        let (open_n,margin,step)=(knob("OPEN",6),knob("MARGIN",3),knob("STEP",3));
        let period=(open_n+2*margin).next_multiple_of(step);
        let (intervals, mut solves) = (best.cones.len(), 0);
        let due = std::mem::replace(stale, vec![false; intervals]);
        for phase in (0..period).step_by(step) {
            let blocks = (phase + sweep % step..intervals + open_n).step_by(period).map(|end| end.saturating_sub(open_n)..end.min(intervals));
            let blocks = blocks.filter(|open| open.len() >= open_n.min(intervals) - step + 1 && (due[open.clone()].contains(&true)));
            let blocks: Vec<_> = blocks.map(|open| (open.start.saturating_sub(margin)..intervals.min(open.end + margin), open)).collect();
            let revisions: Vec<Revision> = blocks.par_iter().map(|(moved, open)| self.revise(best, moved.clone(), open.clone()).unwrap_or_default()).collect();
            for ((moved, open), (member, spent)) in blocks.into_iter().zip(revisions) {
                solves += spent;
                if let Some(Member { coefficients, cones, .. }) = member {
                    best.coefficients[2 * moved.start..2 * moved.end + 2].copy_from_slice(&coefficients);
                    best.cones[moved.clone()].copy_from_slice(&cones);
                    stale[open].fill(true);
                }
            }
        }
        solves
    }

    /// Searches the `open` intervals. The other `moved` ones keep their cones, and the curve beyond them its place.
    fn revise(&self, best: &Member, moved: Range<usize>, open: Range<usize>) -> Option<Revision> {
        let (knots, intervals) = (self.knots, best.cones.len());
        // A cone that the curve does not use would only tie the multipliers down.
        let cone = |i: usize| {
            let (h, ends) = (knots[i + 1] - knots[i], &best.coefficients[2 * i..2 * i + 4]);
            let size = ends.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
            if knob("REL",1)==1 && moved.contains(&i) && Bend::of(h, ends).total() * h <= 1e-10 * size { Cone::Straight } else { best.cones[i] }
        };
        let left = end_multiplier((0..open.start).rev().map(cone), |(_, right)| right);
        let right = end_multiplier((open.end..intervals).map(cone), |(left, _)| left);
        let root = Region::new(open.start - moved.start..open.end - moved.start, left, right)?;
        let held = (moved.start..open.start).chain(open.end..moved.end);
        let mut rows: Vec<Constraint> = held.flat_map(|i| cone(i).constraints(i, knots[i + 1] - knots[i])).filter(|row| !row.is_idle()).collect();
        for knot in [moved.start, moved.end].into_iter().filter(|&knot| knot > 0 && knot < intervals) {
            rows.push(Constraint::new(knot, [1.0]).equal_to(best.coefficients[2 * knot]));
            rows.push(Constraint::new(knot, [0.0, 1.0]).equal_to(best.coefficients[2 * knot + 1]));
        }
        self.search(moved.clone(), rows, |search| {
            let (knots, mut coefficients) = (&knots[moved.start..=moved.end], best.coefficients[2 * moved.start..2 * moved.end + 2].to_vec());
            search.frame.to_local(knots, &mut coefficients);
            let error = search.error(&coefficients);
            let incumbent = Member { coefficients, cones: Vec::new(), error };
            let found = tree::search(search, root, Some(incumbent), self.options.budget.min(knob("BUDGET",2000) as u64))?.best;
            let revised = found.filter(|member| member.error < error * (1.0 - 1e-6)).map(|mut member| {
                search.frame.to_data(knots, &mut member.coefficients);
                let cone = |i: usize| if open.contains(&i) { member.cones[i - open.start] } else { cone(i) };
                Member { cones: moved.clone().map(cone).collect(), ..member }
            });
            Ok((revised, search.solves))
        })
    }

    /// A member of F_x is, on any block, a chain with free end multipliers. So the blocks' optima bound its error.
    fn block_bound(&self) -> (Option<f64>, u64) {
        let intervals = self.knots.len() - 1;
        let bound_from = |start: usize| {
            let block = start..intervals.min(start + BOUND_BLOCK);
            let end = |is_outer: bool| if is_outer { Extent::point(0.0) } else { Extent::ANY_MULTIPLIER };
            let root = Region::new(0..block.len(), end(start == 0), end(block.end == intervals))?;
            self.search(block, Vec::new(), |search| Ok((tree::search(search, root, None, self.options.budget.min(2000))?.lower_bound, search.solves)))
        };
        let blocks: Vec<_> = (0..intervals.div_ceil(BOUND_BLOCK)).into_par_iter().map(|block| bound_from(block * BOUND_BLOCK)).collect();
        let add = |total: f64, bound: Option<f64>| self.norm.accumulate(total, bound.filter(|bound| bound.is_finite()).unwrap_or(0.0).max(0.0), 1.0);
        let total = blocks.iter().flatten().map(|block| block.0).fold(0.0, add);
        (Some(total), blocks.iter().flatten().map(|block| block.1).sum())
    }
}
