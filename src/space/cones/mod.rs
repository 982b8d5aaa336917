//! The search over F_x, the union of the L1 interpolants. docs/method.md explains it.

mod blocks;
mod order;
mod region;
mod sweep;
mod tree;
mod wish;

pub(crate) use region::MAX_KNOTS;

use super::{Candidate, Search};
use crate::error::Result;
use crate::solver::lens::Extent;
use region::Region;

pub(super) fn best_member(search: &mut Search) -> Result<Option<Candidate>> {
    if search.problem.knots.len() > search.options.search_limit {
        return sweep::best_member(search);
    }
    let Some(root) = Region::new(0..search.problem.intervals(), Extent::point(0.0), Extent::point(0.0)) else {
        return Ok(None);
    };
    let budget = search.options.budget;
    let Some(whole) = tree::search(search, root, None, budget)?.into_candidate() else { return Ok(None) };
    // A tree that was cut short may not have got near any good member. Sweeps always do.
    if whole.out_of_budget
        && search.problem.intervals() > sweep::OPEN
        && let Ok(Some(swept)) = sweep::best_member(search)
    {
        let lower_bound = whole.lower_bound.zip(swept.lower_bound).map(|(a, b)| a.max(b));
        return Ok(Some(Candidate { lower_bound, ..whole.or(swept) }));
    }
    Ok(Some(whole))
}
