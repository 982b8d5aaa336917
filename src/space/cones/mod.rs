//! The search over F_x, the union of the L1 interpolants. docs/method.md explains it.
//!
//! Reference: Land and Doig, "An automatic method of solving discrete programming problems" (1960), for branch and bound.

mod blocks;
mod complementarity;
mod frontier;
mod member;
mod region;
mod schedule;
mod sweep;
mod tree;

use super::{Candidate, Search};
use crate::error::Result;
use crate::solver::interpolation::lens::Extent;
use region::Region;

pub(super) fn best_member(search: &mut Search) -> Result<Option<Candidate>> {
    Ok(searched(search)?.map(|found| member::confirmed(search, found)))
}

fn searched(search: &mut Search) -> Result<Option<Candidate>> {
    if search.problem.knots.len() > search.options.search_limit {
        return sweep::best_member(search);
    }
    let Some(root) = Region::new(0..search.problem.intervals(), Extent::point(0.0), Extent::point(0.0)) else {
        return Ok(None);
    };
    let budget = search.options.budget;
    let result = tree::search(search, root, None, budget)?;
    let is_empty = result.lower_bound == Some(f64::INFINITY);
    let Some(whole) = result.into_candidate() else {
        return if is_empty { Ok(None) } else { sweep::best_member(search) };
    };
    // A tree that was cut short may not have got near any good member. Sweeps always do.
    if whole.out_of_budget
        && search.problem.intervals() > sweep::OPEN
        && let Ok(Some(swept)) = sweep::best_member(search)
    {
        let lower_bound = whole.lower_bound.into_iter().chain(swept.lower_bound).reduce(f64::max);
        return Ok(Some(Candidate { lower_bound, ..whole.or(swept) }));
    }
    Ok(Some(whole))
}
