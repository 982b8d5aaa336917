//! The best fit over F_x, the set of all L1 interpolants, by spatial branch and bound.
//!
//! A spline is in F_x exactly when some *chain* of multipliers `λ`, one for each knot, satisfies the complementarity
//! conditions of L1 interpolation with it. For a fixed chain those conditions are linear in the spline, and define a
//! cone. So
//!
//! ```text
//! F_x = ⋃ cone(λ),    and the fit is    min over λ of ( min over c in cone(λ) of error(c) ).
//! ```
//!
//! The two end multipliers are zero, or free if the ends are open. The inner problem is convex, and the outer one is not. docs/method/search.md has the derivation.
//!
//! | file | its job |
//! |---|---|
//! | `region.rs` | a node: a range for each multiplier, and a convex cone that contains the cones of all its chains |
//! | `complementarity.rs` | which conditions a node's solution violates; how to branch on that, or round to a member |
//! | `tree.rs`, `frontier.rs`, `schedule.rs` | the search itself, its queue of open nodes, and when it rounds or gives up |
//! | `blocks.rs`, `sweep.rs` | too many knots for one tree: bounds from blocks, and block coordinate descent |
//! | `tiling.rs` | a tighter bound, from the best choice of blocks |
//! | `member.rs` | splines that are known to lie in F_x |
//!
//! Invariants:
//!
//! - The reported bound is the least over all nodes that were closed or set aside. A node that could not be solved
//!   counts with its parent's bound.
//! - Heuristics choose the order of the nodes and the way they are split. They can slow a search, but not make its
//!   bound false.
//!
//! Reference: Land and Doig, "An automatic method of solving discrete programming problems" (1960), for branch and
//! bound.

mod blocks;
mod complementarity;
mod frontier;
mod member;
mod region;
mod schedule;
mod sweep;
mod tiling;
mod tree;

use super::{Candidate, Ends, Search};
use crate::error::Result;
use region::Region;

pub(super) fn best_member(search: &mut Search, ends: Ends) -> Result<Option<Candidate>> {
    Ok(searched(search, ends)?.map(|found| member::confirmed(search, found, ends)))
}

fn searched(search: &mut Search, ends: Ends) -> Result<Option<Candidate>> {
    if search.problem.knots.len() > search.options.search_limit {
        return sweep::best_member(search, ends);
    }
    let Some(root) = Region::new(0..search.problem.intervals(), ends.multiplier(), ends.multiplier()) else {
        return Ok(None);
    };
    let budget = search.options.budget;
    let result = tree::search(search, root, None, budget)?;
    let is_empty = result.lower_bound == Some(f64::INFINITY);
    let Some(whole) = result.into_candidate() else {
        return if is_empty { Ok(None) } else { sweep::best_member(search, ends) };
    };
    // A tree that ran out of budget may have found no good member yet. Sweeps find one in linear time.
    if whole.out_of_budget
        && search.problem.intervals() > sweep::BLOCK_INTERVALS
        && let Ok(Some(swept)) = sweep::best_member(search, ends)
    {
        let lower_bound = whole.lower_bound.into_iter().chain(swept.lower_bound).reduce(f64::max);
        return Ok(Some(Candidate { lower_bound, ..whole.or(swept) }));
    }
    Ok(Some(whole))
}
