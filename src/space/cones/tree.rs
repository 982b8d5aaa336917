//! Best-first branch and bound over regions.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::region::{Cone, Region};
use super::wish::{Branch, Wishes};
use crate::error::Result;
use crate::solver::{Constraint, Outcome};
use crate::space::{Candidate, Search};

/// Nodes past this many start from whatever the solver last did, which bounds the memory.
const SAVED_STATES: usize = 8192;

/// A solver's rounding leaves bends below this share of the largest, and they must not rule a rounding.
const SLIGHT: f64 = 1e-5;
/// How often a bound may fall short of its parent's, which shows a solver in trouble, before such nodes are set aside.
const LAPSES: u32 = 200;

/// A member of F_x, with the cones of one chain of multipliers that hold it.
#[derive(Debug, Clone)]
pub(super) struct Member {
    pub coefficients: Vec<f64>,
    pub cones: Vec<Cone>,
    pub error: f64,
}

/// The end of a search: its best member, and what is known about all the others.
pub(super) struct Verdict {
    pub best: Option<Member>,
    pub lower_bound: Option<f64>,
    pub out_of_budget: bool,
}

impl Verdict {
    pub fn into_candidate(self) -> Option<Candidate> {
        let Member { coefficients, error, .. } = self.best?;
        Some(Candidate { coefficients, error, lower_bound: self.lower_bound, out_of_budget: self.out_of_budget })
    }
}

struct Open {
    bound: f64,
    depth: u32,
    slot: usize,
}

impl Ord for Open {
    /// The lowest bound first; among equals the deepest, which is the nearest to a member.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.depth.cmp(&other.depth)).then(other.slot.cmp(&self.slot))
    }
}

impl PartialOrd for Open {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Open {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other) == Ordering::Equal
    }
}

impl Eq for Open {}

struct Tree<'s, 'a> {
    search: &'s mut Search<'a>,
    open: BinaryHeap<Open>,
    /// The region and relaxed solution of each open node, by slot.
    regions: Vec<Region>,
    solutions: Vec<f64>,
    vacant: Vec<usize>,
    /// The cones now in `constraints`, and the solution under them.
    cones: Vec<Cone>,
    constraints: Vec<Constraint>,
    coefficients: Vec<f64>,
    best: Option<Member>,
    /// The least bound of any node that was closed or set aside.
    closed: f64,
    /// Whether the solver proves its bounds. If not, its errors steer the search in their place.
    proven: bool,
    lapses: u32,
    /// The part of the error that gross outliers cause, which must not widen the gap.
    outliers: f64,
}

/// Finds the best spline of `root` to within the gap, in at most about `budget` solves.
pub(super) fn search(search: &mut Search, root: Region, incumbent: Option<Member>, budget: u64) -> Result<Verdict> {
    let (intervals, unknowns) = (root.intervals, search.problem.unknowns());
    let deadline = search.solves.saturating_add(budget);
    let mut tree = Tree {
        search,
        open: BinaryHeap::new(),
        regions: Vec::with_capacity(64),
        solutions: Vec::new(),
        vacant: Vec::new(),
        cones: vec![Cone::Any; intervals],
        constraints: vec![Constraint::IDLE; Cone::ROWS * intervals],
        coefficients: vec![0.0; unknowns],
        best: incumbent,
        closed: f64::INFINITY,
        proven: true,
        lapses: 0,
        outliers: 0.0,
    };
    if let Some(bound) = tree.solve(&root)? {
        tree.outliers = tree.search.outlier_error(&tree.coefficients);
        tree.keep(root, bound.max(0.0), 0);
    }
    let mut rounding = Schedule::default();
    while tree.open.peek().is_some_and(|node| node.bound < tree.cutoff()) && tree.search.solves < deadline {
        tree.expand(&mut rounding);
    }
    let out_of_budget = tree.open.peek().is_some_and(|node| node.bound < tree.cutoff());
    if let Some(node) = tree.open.pop() {
        tree.closed = tree.closed.min(node.bound);
        if out_of_budget {
            let (region, wishes) = tree.wishes(node.slot);
            tree.round(&region, &wishes, node.slot, SLIGHT);
        }
    }
    if tree.best.is_none() && tree.closed.is_finite() {
        tree.round(&root, &Wishes::new(tree.search.problem, &root, &vec![0.0; unknowns]), 0, SLIGHT);
    }
    let lower_bound = tree
        .best
        .as_ref()
        .map_or(tree.closed, |best| (best.error - tree.search.resolution / 2.0).min(tree.closed).max(0.0));
    Ok(Verdict { best: tree.best, lower_bound: tree.proven.then_some(lower_bound), out_of_budget })
}

/// Rounding costs a solve, and helps only near the end. So round when a node is nearer to F_x than any before it,
/// and now and then regardless.
#[derive(Default)]
struct Schedule {
    least_mismatch: Option<f64>,
    waited: u32,
    rounds: usize,
}

impl Schedule {
    /// If it is time to round: the share of the largest wish below which a wish must give way. A search that goes on
    /// and on is rounding the wrong way, so the share varies.
    fn due(&mut self, mismatch: f64) -> Option<f64> {
        self.waited += 1;
        let least = self.least_mismatch.get_or_insert(mismatch * 0.1);
        *least *= 1.15;
        if mismatch >= 0.3 * *least && self.waited < 64 {
            return None;
        }
        (*least, self.waited) = (mismatch.min(*least), 0);
        self.rounds += 1;
        Some(if self.rounds < 4 { SLIGHT } else { [0.03, 2.0, SLIGHT][self.rounds % 3] })
    }
}

impl Tree<'_, '_> {
    /// A node whose bound reaches this cannot improve on the incumbent by more than the gap.
    fn cutoff(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.error - self.search.tolerance(best.error - self.outliers))
    }

    fn wishes(&self, slot: usize) -> (Region, Wishes) {
        let (region, unknowns) = (self.regions[slot], self.coefficients.len());
        (region, Wishes::new(self.search.problem, &region, &self.solutions[slot * unknowns..][..unknowns]))
    }

    fn expand(&mut self, rounding: &mut Schedule) {
        let Some(node) = self.open.pop() else { return };
        let (region, wishes) = self.wishes(node.slot);
        let branch = wishes.branch(&region);
        if let Some(slight) = branch.map_or(Some(SLIGHT), |branch| rounding.due(branch.mismatch)) {
            self.round(&region, &wishes, node.slot, slight);
        }
        match branch {
            Some(Branch { cuts, .. }) if node.bound < self.cutoff() => {
                for cut in cuts {
                    let mut child = region;
                    if child.cut(cut) {
                        self.search.solver().restore(node.slot);
                        let outcome = self.solve(&child);
                        let has_lapsed = matches!(outcome, Ok(Some(bound)) if bound < node.bound * (1.0 - 1e-4) - self.search.resolution);
                        self.lapses += u32::from(has_lapsed);
                        match outcome {
                            Ok(Some(bound)) if !has_lapsed || self.lapses <= LAPSES => {
                                self.keep(child, bound.max(node.bound), node.depth + 1)
                            }
                            Ok(None) => {}
                            // The proof must still cover a node that could not be solved.
                            _ => self.closed = self.closed.min(node.bound),
                        }
                    }
                }
            }
            _ => self.closed = self.closed.min(node.bound),
        }
        self.vacant.push(node.slot);
    }

    /// Fits within the region's cones, and returns a lower bound unless they are infeasible.
    fn solve(&mut self, region: &Region) -> Result<Option<f64>> {
        for (interval, (known, &cone)) in self.cones.iter_mut().zip(&region.cones).enumerate() {
            if *known != cone {
                *known = cone;
                let rows =
                    cone.constraints(region.first + interval, self.search.problem.width(region.first + interval));
                self.constraints[Cone::ROWS * interval..][..Cone::ROWS].copy_from_slice(&rows);
            }
        }
        Ok(match self.search.solve_local(&self.constraints, &mut self.coefficients)? {
            Outcome::Bounded(bound) => Some(bound),
            Outcome::Unproven if self.proven && !self.regions.is_empty() => Some(f64::NEG_INFINITY),
            Outcome::Unproven => {
                self.proven = false;
                Some(self.search.error(&self.coefficients))
            }
            Outcome::Infeasible => None,
        })
    }

    fn keep(&mut self, region: Region, bound: f64, depth: u32) {
        if bound >= self.cutoff() {
            self.closed = self.closed.min(bound);
            return;
        }
        let unknowns = self.coefficients.len();
        let slot = self.vacant.pop().unwrap_or(self.regions.len());
        if slot == self.regions.len() {
            self.regions.push(region);
            self.solutions.extend_from_slice(&self.coefficients);
        } else {
            self.regions[slot] = region;
            self.solutions[slot * unknowns..][..unknowns].copy_from_slice(&self.coefficients);
        }
        if slot < SAVED_STATES {
            self.search.solver().save(slot);
        }
        self.open.push(Open { bound, depth, slot });
    }

    fn round(&mut self, region: &Region, wishes: &Wishes, slot: usize, slight: f64) {
        let Some(chain) = wishes.round(region, wishes.branch(region).map_or(0.0, |branch| branch.mismatch), slight)
        else {
            return;
        };
        self.search.solver().restore(slot);
        let incumbent = self.best.as_ref().map_or(f64::INFINITY, |best| best.error);
        if let Ok(Some(bound)) = self.solve(&chain)
            && bound < incumbent
        {
            let error = self.search.error(&self.coefficients);
            if error < incumbent && self.search.meets(&self.constraints, &self.coefficients) {
                let (coefficients, cones) = (self.coefficients.clone(), self.cones.clone());
                self.best = Some(Member { coefficients, cones, error });
            }
        }
    }
}
