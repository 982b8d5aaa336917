//! The splines of five-knot L1 interpolation. The search uses what [`Search`] offers to anyone.
//!
//! Reference: Wang, Lavery and Fang, "Approximation of irregular geometric data by locally calculated univariate cubic
//! L1 spline fits" (2014).

mod cost;
mod evolution;

use std::ops::Range;

use super::{Candidate, Interpolants, Search, Space};
use crate::error::{Error, Result, short};
use crate::norm::L1;
use crate::numeric::parallel;
use crate::solver::Constraint;
use crate::solver::interpolation::{checked_chords, five_knot_slopes};
use cost::CostFunction;
use evolution::{Budget, evolve};

/// On up to this many knots, all values are first searched at once.
const FEW_KNOTS: usize = 8;
/// The random starts of the search over all values.
const JOINT_STARTS: u64 = 12;
/// The search over all values sees at most this many samples of each interval.
const JOINT_SAMPLES_PER_INTERVAL: usize = 200;
/// The effort of the search over all values, for each of them.
const JOINT_BUDGET_PER_VALUE: Budget = Budget { population: 6, generations: 40 };
/// The values that a local search moves together.
const BLOCK_VALUES: usize = 4;
/// Blocks this far apart share no interval, and so run in parallel.
const PARALLEL_STRIDE: usize = 12;
/// How often the local searches pass over all the knots.
const SWEEPS: usize = 3;
/// The effort of one local search.
const BLOCK_BUDGET: Budget = Budget { population: 12, generations: 30 };

/// The splines whose slopes are those that [five-knot interpolation](crate::Interpolator::by_five_knots) gives for
/// their values: the spline fit of Wang, Lavery and Fang.
///
/// The values minimise the error on all the data, so the fit is global whatever the window. It takes linear time, and
/// is always a member. The search is a heuristic, and its only bound is that of all Hermite splines, so it is seldom
/// proven optimal.
///
/// ```
/// use l1spline::{Approximator, Continuous, FiveKnots, Global, Interpolator, L1, knots};
///
/// let fit = Approximator::new(L1, FiveKnots, Global).fit(&knots::even(0.0, 6.0, 12)?, &Continuous::new(f64::sin))?;
/// let through = Interpolator::l1().by_five_knots().interpolate(fit.spline().knots(), fit.spline().values())?;
/// assert_eq!(fit.spline(), through.spline());
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct FiveKnots;

impl Space for FiveKnots {
    fn search(&self, search: &mut Search<'_>) -> Result<Option<Candidate>> {
        let Some(hermite) = search.solve(&[])? else { return Ok(None) };
        let knots = search.knots().to_vec();
        // A straight line is a member, and meets most shapes.
        let is_constrained = !search.constraints().is_empty();
        let line = is_constrained.then(|| search.solve(&Constraint::straight_line(&knots)));
        let near = (knots.len() <= FEW_KNOTS).then(|| search.solve_in(&Interpolants(L1), &[]));
        let others = [near, line].into_iter().filter_map(|found| found?.ok()?);
        let values_of = |found: Candidate| search.coefficients(&found).into_iter().step_by(2).collect();
        let mut starts: Vec<Vec<f64>> = [hermite.clone()].into_iter().chain(others).map(values_of).collect();

        let function = CostFunction::new(&knots, search.samples(), search.norm(), search.constraints(), &starts[0]);
        let mut values = if knots.len() <= FEW_KNOTS && !search.is_out_of_time() {
            search_whole(&function, &starts)
        } else {
            starts[0].clone()
        };
        let passes = (0..SWEEPS)
            .flat_map(|round| (2 + round % 2..PARALLEL_STRIDE + 2).step_by(2).map(move |first_end| (round, first_end)));
        passes.take_while(|_| !search.is_out_of_time()).for_each(|pass| sweep(&function, &mut values, pass));
        // Rounding can bend even a straight line out of a shape, but not a level one.
        starts.extend(is_constrained.then(|| vec![values[values.len() / 2]; values.len()]));
        starts.push(values);
        let mut best = None;
        for mut values in starts {
            function.repair(&mut values);
            let slopes = five_knot_slopes(&knots, &values);
            let coefficients: Vec<f64> = values.iter().zip(slopes).flat_map(|(&value, slope)| [value, slope]).collect();
            best = best.into_iter().chain(search.offer(&coefficients, &hermite)?).reduce(Candidate::or);
        }
        let (from, to) = (short(&knots[0]), short(&knots[knots.len() - 1]));
        let failure = || Error::solver(format!("it found no five-knot spline of that shape from x = {from} to {to}"));
        best.map(Some).ok_or_else(failure)
    }

    fn slopes(&self, knots: &[f64], values: &[f64], _wanted: &[f64]) -> Result<Vec<f64>> {
        checked_chords(knots, values).map(|_| five_knot_slopes(knots, values))
    }

    fn fixes_slopes(&self) -> bool {
        true
    }
}

fn search_whole(function: &CostFunction, starts: &[Vec<f64>]) -> Vec<f64> {
    let (thinned, all) = (function.thinned(JOINT_SAMPLES_PER_INTERVAL), 0..starts[0].len());
    let from = |seed: u64| {
        let start = &starts[seed as usize % starts.len()];
        // Later runs look further afield.
        let spread = thinned.misfit(start, all.clone()) * f64::from(1 << (seed / 2));
        let Budget { population, generations } = JOINT_BUDGET_PER_VALUE;
        let budget = Budget { population: population * start.len(), generations: generations * start.len() };
        evolve(start, spread, budget, seed, thinned.cost(start, all.clone()))
    };
    let found: Vec<Vec<f64>> = parallel::map(0..JOINT_STARTS, from);
    let mut cost = function.cost(&starts[0], all);
    let costed = found.iter().chain(starts).map(|values| (cost(values), values));
    costed.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(&starts[0], |best| best.1).clone()
}

/// Searches every block that ends a whole number of periods after `first_end`.
fn sweep(function: &CostFunction, values: &mut [f64], (round, first_end): (usize, usize)) {
    let count = values.len();
    let blocks = (first_end..count + BLOCK_VALUES - 1)
        .step_by(PARALLEL_STRIDE)
        .map(|end| end.saturating_sub(BLOCK_VALUES)..end.min(count));
    let search = |block: Range<usize>| {
        let (spread, seed) = (function.misfit(values, block.clone()) / (1 + round) as f64, SWEEPS * block.end + round);
        (evolve(&values[block.clone()], spread, BLOCK_BUDGET, seed as u64, function.cost(values, block.clone())), block)
    };
    for (found, block) in parallel::map(blocks, search) {
        values[block].copy_from_slice(&found);
    }
}
