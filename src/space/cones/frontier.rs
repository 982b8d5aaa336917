//! The open nodes, in the order of a best-estimate search.
//!
//! A node whose bound is below the optimum less the gap must be searched whatever the order. Any other node is searched
//! only if no good incumbent is known yet. So the queue is ordered by bound, but a node whose solution is far from F_x
//! is put back a little: nodes that are near it tend to give good incumbents early.
//!
//! Reference: Bénichou and others, "Experiments in mixed-integer linear programming" (1971), for best-estimate search.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::complementarity::Branch;
use super::region::Region;
use crate::space::search::Fidelity;

/// The penalty, in optimality tolerances, for a node whose solution is as far from F_x as the root's is.
const DISTANCE_PENALTY: f64 = 5.0;
/// A node's distance from F_x counts as at most this multiple of the root's.
const MAX_RELATIVE_DISTANCE: f64 = 4.0;

#[derive(Clone, Copy)]
pub(super) struct OpenNode {
    /// Its least error, as far as the solver can tell. This steers the search.
    pub estimate: f64,
    /// What is proven of that, or −∞.
    pub bound: f64,
    /// How much its solution bends where no sample determines that.
    pub bends: f64,
    pub fidelity: Fidelity,
    pub depth: u32,
    pub slot: usize,
}

/// A node with its estimate plus its distance_penalty.
struct Queued(f64, OpenNode);

impl Ord for Queued {
    /// The lowest first; among equals the least bent, then the deepest, which is the nearest to a member.
    fn cmp(&self, Self(other_turn, other): &Self) -> Ordering {
        let Self(turn, node) = self;
        other_turn.total_cmp(turn).then_with(|| {
            other.bends.total_cmp(&node.bends).then(node.depth.cmp(&other.depth)).then(other.slot.cmp(&node.slot))
        })
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other) == Ordering::Equal
    }
}

impl Eq for Queued {}

pub(super) struct Frontier {
    queue: BinaryHeap<Queued>,
    /// The region, split and relaxed solution of each node, by slot.
    regions: Vec<(Region, Option<Branch>)>,
    solutions: Vec<f64>,
    unknowns: usize,
    vacant: Vec<usize>,
    root_mismatch: Option<f64>,
}

impl Frontier {
    pub fn new(unknowns: usize) -> Self {
        const INITIAL_CAPACITY: usize = 32;
        Self {
            queue: BinaryHeap::with_capacity(INITIAL_CAPACITY),
            regions: Vec::with_capacity(INITIAL_CAPACITY),
            solutions: Vec::with_capacity(INITIAL_CAPACITY * unknowns),
            unknowns,
            vacant: Vec::with_capacity(INITIAL_CAPACITY),
            root_mismatch: None,
        }
    }

    /// Returns the slot that the node was given. The first node is the root.
    pub fn push(
        &mut self,
        node: OpenNode,
        region: (Region, Option<Branch>),
        solution: &[f64],
        tolerance: f64,
    ) -> usize {
        let mismatch = region.1.map_or(0.0, |branch| branch.mismatch);
        let distance = mismatch / *self.root_mismatch.get_or_insert(mismatch.max(f64::MIN_POSITIVE));
        let slot = self.vacant.pop().unwrap_or(self.regions.len());
        if slot == self.regions.len() {
            self.regions.push(region);
            self.solutions.extend_from_slice(solution);
        } else {
            self.regions[slot] = region;
            self.solutions[slot * self.unknowns..][..self.unknowns].copy_from_slice(solution);
        }
        let distance_penalty = DISTANCE_PENALTY * tolerance * distance.min(MAX_RELATIVE_DISTANCE).sqrt().sqrt();
        self.queue.push(Queued(node.estimate + distance_penalty, OpenNode { slot, ..node }));
        slot
    }

    /// The node keeps its slot until that is [released](Self::release).
    pub fn pop(&mut self) -> Option<OpenNode> {
        self.queue.pop().map(|Queued(_, node)| node)
    }

    pub fn release(&mut self, node: OpenNode) {
        self.vacant.push(node.slot);
    }

    pub fn region(&self, node: OpenNode) -> &Region {
        &self.regions[node.slot].0
    }

    /// `None` if its solution is in F_x.
    pub fn branch(&self, node: OpenNode) -> Option<Branch> {
        self.regions[node.slot].1
    }

    pub fn solution(&self, node: OpenNode) -> &[f64] {
        &self.solutions[node.slot * self.unknowns..][..self.unknowns]
    }

    /// The least estimate of the nodes that wait, and of one that was taken.
    pub fn lowest(&self, taken: Option<OpenNode>) -> f64 {
        let nodes = self.queue.iter().map(|queued| queued.1).chain(taken);
        nodes.map(|node| node.estimate).fold(f64::INFINITY, f64::min)
    }
}
