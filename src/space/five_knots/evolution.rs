//! Differential evolution, which needs no derivative, and follows the ridges where slopes change their rule.
//!
//! References: Storn and Price, "Differential evolution" (1997); Zhang and Sanderson, "JADE" (2009), for the pull
//! towards one of the best.

use crate::interrupt::checkpoint;
use crate::solver::scatter;

/// The first population lies at distances from the whole spread down to this many halvings of it.
const START_OCTAVES: f64 = 5.0;
/// The share of a child's entries that change.
const CROSSOVER: f64 = 0.9;
/// The search ends when the population's costs agree to this fraction.
const CONVERGED_SPREAD: f64 = 1e-5;

#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub population: usize,
    pub generations: usize,
}

/// The point of least cost that was found about `start`, and never a worse one. The same seed gives the same result.
pub(super) fn evolve(
    start: &[f64],
    spread: f64,
    budget: Budget,
    seed: u64,
    mut cost: impl FnMut(&[f64]) -> f64,
) -> Vec<f64> {
    let mut count = (seed as usize) << 24;
    let mut random = || {
        count += 1;
        scatter(count)
    };
    let mut members = vec![(cost(start), start.to_vec())];
    for _ in 1..budget.population {
        let radius = spread * (-START_OCTAVES * random()).exp2();
        let point: Vec<f64> = start.iter().map(|at| at + radius * (2.0 * random() - 1.0)).collect();
        members.push((cost(&point), point));
    }
    let mut child = start.to_vec();
    for generation in 0..=budget.generations {
        checkpoint();
        members.sort_by(|a, b| a.0.total_cmp(&b.0));
        if generation == budget.generations || members[members.len() - 1].0 <= members[0].0 * (1.0 + CONVERGED_SPREAD) {
            break;
        }
        for parent in 0..members.len() {
            let [leader, one, other] = [0.25, 1.0, 1.0].map(|share| (share * random() * members.len() as f64) as usize);
            let step = 0.4 + 0.6 * random();
            for (index, entry) in child.iter_mut().enumerate() {
                let at = |member: usize| members[member].1[index];
                let change = step * ((at(leader) - at(parent)) + (at(one) - at(other)));
                *entry = at(parent) + if random() < CROSSOVER { change } else { 0.0 };
            }
            let found = cost(&child);
            if found < members[parent].0 {
                members[parent].0 = found;
                members[parent].1.copy_from_slice(&child);
            }
        }
    }
    members.swap_remove(0).1
}
