//! Searches of short blocks of a long problem.

use std::borrow::Cow;
use std::ops::Range;

use super::member::Member;
use super::region::Region;
use super::tree::{self, SearchResult};
use crate::norm::is_sum;
use crate::numeric::order::sort_by_number;
use crate::numeric::parallel;
use crate::problem::Samples;
use crate::proof::FIT_GAP;
use crate::solver::interpolation::lens::Extent;
use crate::solver::{Constraint, Term};
use crate::space::search::Parent;
use crate::space::{Ends, Search};

/// The most solves for one block, which keeps the time linear.
pub(super) const BLOCK_BUDGET: u64 = 2000;
/// The blocks that give the lower bound reach this many intervals to each side of their centre.
const HALF_BLOCK: usize = 3;
/// The blocks' gaps add up, beside what is lost at their cuts. So under a loose gap each block is solved to this
/// fraction of it, but never more finely than the default gap.
const BLOCK_GAP_SHARE: f64 = 0.05;
/// A block's result is taken only if it lowers the error by this fraction of the error without outliers.
const MIN_GAIN: f64 = 1e-6;

/// The problem in its own coordinates, in a form that threads can share.
pub(super) struct LongProblem<'a> {
    pub knots: &'a [f64],
    pub ends: Ends,
    starts: &'a [usize],
    samples: Samples<'a>,
    /// The space's constraints, by first knot.
    standing: Vec<Constraint>,
    parent: Parent<'a>,
}

/// What the searches of blocks spent, and whether the user's budget stopped any.
#[derive(Default)]
pub(super) struct Work {
    pub solves: u64,
    pub out_of_budget: bool,
}

/// The search of one block. Its member is in the whole problem's coordinates.
pub(super) struct Block {
    pub result: SearchResult,
    /// How much less error the member has than the incumbent, in units of what the gap tolerates.
    pub gain: f64,
    solves: u64,
    /// Its lower bound, or the trivial one if it has none.
    pub bound: f64,
    /// The budget that stopped it was the user's.
    is_cut_short: bool,
}

impl Work {
    pub fn add(&mut self, block: &Block) {
        self.solves += block.solves;
        self.out_of_budget |= block.is_cut_short;
    }
}

impl<'a> LongProblem<'a> {
    pub fn of(search: &Search<'a>, ends: Ends) -> Self {
        let problem = search.problem;
        let places = |i: usize| {
            let place = move |s: &f64| (problem.knots[i] + s * problem.width(i)).min(problem.knots[i + 1]);
            problem.positions[problem.samples_in(i)].iter().map(place)
        };
        let x = (0..problem.intervals()).flat_map(places).collect();
        let samples =
            Samples::trusted(x, Cow::Borrowed(&problem.targets), problem.weights.as_deref().map(Cow::Borrowed))
                .with_terms(problem.terms().to_vec());
        let mut standing = search.standing().to_vec();
        sort_by_number(&mut standing, |constraint| constraint.knot as f64);
        let mut parent = search.parent();
        parent.options.gap = parent.options.gap.min(FIT_GAP.max(BLOCK_GAP_SHARE * parent.options.gap));
        Self { knots: &problem.knots, ends, starts: &problem.starts, samples, standing, parent }
    }

    /// The samples and terms that lie wholly in these intervals.
    pub fn within(&self, intervals: &Range<usize>) -> Samples<'_> {
        self.samples
            .on_span(self.starts[intervals.start]..self.starts[intervals.end], intervals.start..intervals.end + 1)
    }

    /// The same, with the terms that reach out of them. Those take the coefficients outside from `fixed`.
    pub fn touching(&self, intervals: &Range<usize>, fixed: &[f64]) -> Samples<'_> {
        let (first, inside) = (2 * intervals.start, 2 * intervals.start..2 * intervals.end + 2);
        let clipped = |term: &Term| {
            let (knot, mut factors, mut target) = (term.row.knot.max(intervals.start), [0.0; 6], term.target);
            for (index, factor) in term.factors() {
                if inside.contains(&index) {
                    factors[index - 2 * knot] = factor
                } else {
                    target -= factor * fixed[index]
                }
            }
            Term { row: Constraint::new(knot - first / 2, factors), target, ..*term }
        };
        let near = self.samples.terms_from(intervals.start.saturating_sub(1)..intervals.end);
        let terms =
            near.iter().filter(|term| term.row.last_knot() > intervals.start || term.row.knot == intervals.start);
        self.within(intervals).with_terms(terms.map(clipped).collect())
    }

    /// Searches `root` on the `samples` of these intervals, under `rows` and the space's own constraints there. With an
    /// incumbent that meets those, the result holds a member only if that is better. `None` if there are no samples or
    /// no time, or the solver fails.
    pub fn search(
        &self,
        intervals: Range<usize>,
        samples: Samples,
        root: Region,
        mut rows: Vec<Constraint>,
        incumbent: Option<&[f64]>,
        budget: u64,
    ) -> Option<Block> {
        if samples.is_empty() || self.parent.options.cutoff.has_passed() {
            return None;
        }
        let own = &self.standing[self.standing.partition_point(|row| row.knot < intervals.start)..];
        let own = own.iter().take_while(|row| row.knot <= intervals.end);
        rows.extend(own.filter(|row| row.last_knot() <= intervals.end));
        rows.iter_mut().for_each(|row| row.knot -= intervals.start);
        let knots = &self.knots[intervals.start..=intervals.end];
        let found = self.parent.run(knots, &samples, &rows, |search| {
            let incumbent = incumbent.and_then(|all| {
                let coefficients = search.in_local_units(&all[2 * intervals.start..2 * intervals.end + 2]);
                let is_feasible = search.meets(&[], &coefficients);
                is_feasible.then(|| Member { measure: search.measure(&coefficients), coefficients, cones: Vec::new() })
            });
            let before = incumbent.as_ref().map_or(f64::INFINITY, |member| member.measure.error);
            let mut result = tree::search(search, root, incumbent, self.parent.options.budget.min(budget))?;
            result.best =
                result.best.filter(|Member { measure, .. }| before - measure.error > MIN_GAIN * measure.trimmed);
            result.best.iter_mut().for_each(|member| search.frame.to_data(knots, &mut member.coefficients));
            let in_gaps =
                |Member { measure, .. }: &Member| (before - measure.error) / search.optimality.tolerance(*measure);
            let gain = result.best.as_ref().map_or(0.0, in_gaps);
            let bound = result.lower_bound.filter(|bound| bound.is_finite()).unwrap_or(search.trivial_bound());
            let is_cut_short = result.out_of_budget && search.solves < budget;
            Ok(Block { result, gain, solves: search.solves, bound, is_cut_short })
        });
        found.ok()
    }

    /// Searches a block on its own: its curve is free at both ends, and so are its multipliers where others follow.
    pub fn search_freely(&self, block: &Range<usize>, incumbent: Option<&[f64]>, budget: u64) -> Option<Block> {
        let end = |is_outer: bool| if is_outer { self.ends.multiplier() } else { Extent::ANY_MULTIPLIER };
        let root = Region::new(0..block.len(), end(block.start == 0), end(block.end + 1 == self.knots.len()))?;
        self.search(block.clone(), self.within(block), root, Vec::new(), incumbent, budget)
    }

    /// Fits overlapping blocks on their own, with free end multipliers. Writes their middle values, and returns a
    /// bound.
    ///
    /// The restriction of any member of F_x to a block is feasible for that block's search. So the optima of disjoint
    /// blocks add up to a lower bound. The blocks form two such tilings, and the larger sum is returned.
    pub fn block_lower_bound(&self, values: &mut [f64], work: &mut Work) -> f64 {
        let intervals = self.knots.len() - 1;
        let about =
            |index: usize| (index * HALF_BLOCK).saturating_sub(HALF_BLOCK)..intervals.min((index + 1) * HALF_BLOCK);
        let fit = |index: usize| Some((index, self.search_freely(&about(index), None, BLOCK_BUDGET)?));
        // An error that is not a sum is at least that of its worst block.
        let (mut tilings, join) =
            ([0.0; 2], if is_sum(self.parent.norm) { <f64 as std::ops::Add>::add } else { f64::max });
        for (index, block) in parallel::map(0..=intervals.div_ceil(HALF_BLOCK), fit).into_iter().flatten() {
            work.add(&block);
            tilings[index % 2] = join(tilings[index % 2], block.bound);
            let Range { start, end } = about(index);
            if let Some(member) = block.result.best.filter(|_| end - start > HALF_BLOCK) {
                let first = if start == 0 { 0 } else { start + HALF_BLOCK - 1 };
                (first..=end).for_each(|knot| values[knot] = member.coefficients[2 * (knot - start)]);
            }
        }
        tilings[0].max(tilings[1])
    }
}
