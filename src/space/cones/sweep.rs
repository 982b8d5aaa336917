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
use crate::error::{Error, Result};
use crate::problem::Samples;
use crate::solver::Constraint;
use crate::solver::interpolation::{Dual, chords};
use crate::solver::lens::{self, Extent};
use crate::space::{Candidate, Search};

/// The intervals that a block searches again, those on each side that move but keep their cones, and the step from
/// one block to the next. Wider blocks escape more local optima than wider margins do, for the same time.
const OPEN: usize = 9;
const MARGIN: usize = 1;
const STEP: usize = 4;
/// Blocks this far apart neither move the same knots nor read each other's cones.
const PERIOD: usize = OPEN + REACH;
const MAX_SWEEPS: usize = 3;
/// The most solves for one block, which keeps the time linear.
const BLOCK_BUDGET: u64 = 2000;
/// A multiplier has no say over another that is this many straight intervals away.
const REACH: usize = 3;
/// The intervals in each of the disjoint blocks whose optima add up to a lower bound.
const SURVEY_BLOCK: usize = 6;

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
    let mut values: Vec<f64> = hermite.coefficients.iter().step_by(2).copied().collect();
    let (blocks, solves) = whole.survey(&mut values);
    search.solves += solves;
    let bound = hermite.lower_bound.map(|bound| bound.max(blocks));
    let mut best = start(search, &values)?;
    let is_proven = |search: &Search, error: f64, bound: Option<f64>| {
        bound.is_some_and(|bound| error - bound <= search.tolerance(error))
    };
    let mut stale = vec![true; problem.intervals()];
    for sweep in 0..MAX_SWEEPS {
        if is_proven(search, best.error, bound) || !stale.contains(&true) {
            break;
        }
        search.solves += whole.sweep(&mut best, &mut stale, sweep);
        let before = std::mem::replace(&mut best.error, search.error(&best.coefficients));
        if best.error >= before {
            break;
        }
        if let Some(refitted) = fit_within(search, best.cones.clone()).filter(|member| member.error < best.error) {
            best = refitted;
        }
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

fn rows_of<'a>(
    cones: &'a [Cone],
    knots: &'a [f64],
    intervals: impl Iterator<Item = usize> + 'a,
) -> impl Iterator<Item = Constraint> + 'a {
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
        let places = |i: usize| {
            problem.positions[problem.samples_in(i)]
                .iter()
                .map(move |s| (problem.knots[i] + s * problem.width(i)).min(problem.knots[i + 1]))
        };
        let x = (0..problem.intervals()).flat_map(places).collect();
        let samples =
            Samples::trusted(x, Cow::Borrowed(&problem.targets), problem.weights.as_deref().map(Cow::Borrowed));
        let mut standing = search.standing().to_vec();
        standing.sort_by_key(|constraint| constraint.knot);
        Self {
            knots: &problem.knots,
            starts: &problem.starts,
            samples,
            standing,
            norm: search.norm,
            options: search.options,
        }
    }

    /// Runs `task` on the samples of these intervals, under `rows` and the space's own constraints there.
    fn search<R>(
        &self,
        intervals: Range<usize>,
        mut rows: Vec<Constraint>,
        task: impl FnOnce(&mut Search) -> Result<R>,
    ) -> Option<R> {
        let samples = self.samples.slice(self.starts[intervals.start]..self.starts[intervals.end]);
        let own = &self.standing[self.standing.partition_point(|row| row.knot < intervals.start)..];
        rows.extend(
            own.iter().take_while(|row| row.knot <= intervals.end).filter(|row| row.last_knot() <= intervals.end),
        );
        rows.iter_mut().for_each(|row| row.knot -= intervals.start);
        let knots = &self.knots[intervals.start..=intervals.end];
        (samples.len() > 0).then(|| Search::run(knots, &samples, &rows, self.norm, self.options, task).ok())?
    }

    /// Searches every block that holds a stale interval, and returns the solves spent. Blocks of one round do not
    /// overlap, so they run in parallel.
    fn sweep(&self, best: &mut Member, stale: &mut Vec<bool>, sweep: usize) -> u64 {
        let (intervals, mut solves) = (best.cones.len(), 0);
        let due = std::mem::replace(stale, vec![false; intervals]);
        for phase in (0..PERIOD).step_by(STEP) {
            let blocks = (phase + sweep % STEP..intervals + OPEN)
                .step_by(PERIOD)
                .map(|end| end.saturating_sub(OPEN)..end.min(intervals));
            let blocks = blocks
                .filter(|open| open.len() >= OPEN.min(intervals) - STEP + 1 && (due[open.clone()].contains(&true)));
            let blocks: Vec<_> = blocks
                .map(|open| (open.start.saturating_sub(MARGIN)..intervals.min(open.end + MARGIN), open))
                .collect();
            let revisions: Vec<Revision> = blocks
                .par_iter()
                .map(|(moved, open)| self.revise(best, moved.clone(), open.clone()).unwrap_or_default())
                .collect();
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
        let cone = |i: usize| best.cones[i];
        let left = end_multiplier((0..open.start).rev().map(cone), |(_, right)| right);
        let right = end_multiplier((open.end..intervals).map(cone), |(left, _)| left);
        let root = Region::new(open.start - moved.start..open.end - moved.start, left, right)?;
        let held = (moved.start..open.start).chain(open.end..moved.end);
        let mut rows: Vec<Constraint> = rows_of(&best.cones, knots, held).collect();
        for knot in [moved.start, moved.end].into_iter().filter(|&knot| knot > 0 && knot < intervals) {
            rows.push(Constraint::new(knot, [1.0]).equal_to(best.coefficients[2 * knot]));
            rows.push(Constraint::new(knot, [0.0, 1.0]).equal_to(best.coefficients[2 * knot + 1]));
        }
        self.search(moved.clone(), rows, |search| {
            let (knots, mut coefficients) =
                (&knots[moved.start..=moved.end], best.coefficients[2 * moved.start..2 * moved.end + 2].to_vec());
            search.frame.to_local(knots, &mut coefficients);
            let error = search.error(&coefficients);
            let incumbent = Member { coefficients, cones: Vec::new(), error };
            let found = tree::search(search, root, Some(incumbent), self.options.budget.min(BLOCK_BUDGET))?.best;
            let revised = found.filter(|member| member.error < error * (1.0 - 1e-6)).map(|mut member| {
                search.frame.to_data(knots, &mut member.coefficients);
                let cone = |i: usize| if open.contains(&i) { member.cones[i - open.start] } else { cone(i) };
                Member { cones: moved.clone().map(cone).collect(), ..member }
            });
            Ok((revised, search.solves))
        })
    }

    /// Fits overlapping blocks on their own, with free end multipliers, and writes their middle values.
    ///
    /// On any block, a member of F_x is such a chain. So the optima of disjoint blocks add up to a lower bound.
    fn survey(&self, values: &mut [f64]) -> (f64, u64) {
        let (intervals, half) = (self.knots.len() - 1, SURVEY_BLOCK / 2);
        let block_about = |centre: usize| centre.saturating_sub(half)..intervals.min(centre + half);
        let fit = |centre: usize| {
            let block = block_about(centre);
            let end = |is_outer: bool| if is_outer { Extent::point(0.0) } else { Extent::ANY_MULTIPLIER };
            let root = Region::new(0..block.len(), end(block.start == 0), end(block.end == intervals))?;
            self.search(block, Vec::new(), |search| {
                let verdict = tree::search(search, root, None, self.options.budget.min(BLOCK_BUDGET))?;
                let coefficients = verdict.best.map(|best| search.in_data_units(best.coefficients)).transpose()?;
                Ok((verdict.lower_bound.filter(|bound| bound.is_finite()), coefficients, search.solves))
            })
        };
        let blocks: Vec<_> = (0..intervals.div_ceil(half) + 1).into_par_iter().map(|index| fit(index * half)).collect();
        let (mut tilings, mut solves) = ([0.0; 2], 0);
        for (index, (bound, coefficients, spent)) in
            blocks.into_iter().enumerate().filter_map(|(index, found)| Some((index, found?)))
        {
            solves += spent;
            tilings[index % 2] = self.norm.accumulate(tilings[index % 2], bound.unwrap_or(0.0).max(0.0), 1.0);
            let block = block_about(index * half);
            let Some(coefficients) = coefficients.filter(|_| block.len() > half) else { continue };
            let first = if block.start == 0 { 0 } else { block.start + half - 1 };
            for knot in first..=block.end {
                values[knot] = coefficients[2 * (knot - block.start)];
            }
        }
        (tilings[0].max(tilings[1]), solves)
    }
}
