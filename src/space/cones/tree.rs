//! Branch and bound over regions.
//!
//! Each open node has a proven `bound`, and an `estimate` of its least error. They are equal unless sparse samples have
//! made the certificate weak. The estimate decides which nodes are searched, and only the bound is ever reported.
//!
//! On dense data, nodes are solved on the solver's [relaxation](Solver::relaxation) first, and exactly only when that
//! could close them.

use std::ops::Range;

use super::complementarity::{Branch, Conditions};
use super::frontier::{Frontier, OpenNode};
use super::member::{Member, interpolant};
use super::region::{Cone, Region};
use super::schedule::{NEGLIGIBLE_BEND, RoundingSchedule, StallTest};
use crate::error::Result;
use crate::interrupt::checkpoint;
use crate::proof::Measure;
use crate::solver::{Constraint, Outcome, Solver};
use crate::space::search::Fidelity;
use crate::space::{Candidate, Search};

/// The solver's state is saved for at most this many nodes, which bounds the memory. Later ones get no warm start.
const SAVED_STATES: usize = 8192;

/// A child's true optimum is never below its parent's. So a bound this many tolerances below the parent's estimate may
/// be weak, and is compared with the error of the node's solution.
const WEAK_BOUND_TOLERANCES: f64 = 0.6;
/// Each node is solved to this fraction of the optimality gap.
pub(super) const ACCURACY: f64 = 0.1;
/// A bound that lies this many optimality tolerances below the error will not be raised to a proof.
const HOPELESS_TOLERANCES: f64 = 30.0;
/// Bending below this fraction of the problem's scale is rounding error.
const NEGLIGIBLE_BENDING: f64 = 1e-6;
/// Under the space's own constraints, most roundings may be infeasible. So a search may spend this many solves on
/// finding a first member, whatever its budget.
const FIRST_MEMBER_BUDGET: u64 = 5000;
/// Where samples are sparse and the error is proven, this many more nodes may be searched for a fit of equal error that
/// bends less.
const MAX_TIE_NODES: u32 = 40;
/// Such a fit must bend less than this fraction of the best one's bending.
const TIE_BENDING_RATIO: f64 = 0.98;

/// The end of a search: its best member, and what is known about all the others.
pub(super) struct SearchResult {
    pub best: Option<Member>,
    pub lower_bound: Option<f64>,
    pub out_of_budget: bool,
}

impl SearchResult {
    pub fn into_candidate(self) -> Option<Candidate> {
        let Member { coefficients, measure, .. } = self.best?;
        Some(Candidate::new(coefficients, measure, self.lower_bound, self.out_of_budget))
    }
}

struct Tree<'s, 'a> {
    search: &'s mut Search<'a>,
    open: Frontier,
    /// The cones now in `constraints`, and the solution under them.
    cones: Vec<Cone>,
    constraints: Vec<Constraint>,
    coefficients: Vec<f64>,
    best: Option<Member>,
    best_bends: f64,
    /// How many nodes were searched only for a less bent member.
    tie_nodes: u32,
    /// The least bound of any node that was closed or set aside.
    closed: f64,
    /// The most error that gross outliers have caused in the root or an incumbent.
    outliers: f64,
    root_tolerance: f64,
    stall_test: StallTest,
    /// The share of its error to which a node is solved.
    accuracy: f64,
    /// Whether the solver claimed a bound above the error of its own answer.
    is_refuted: bool,
    /// The most that the solver's relaxation has been seen to fall short, if it has one.
    shortfall: Option<f64>,
}

/// Finds the best spline of `root` to within the gap, in at most about `budget` solves.
pub(super) fn search(
    search: &mut Search,
    root: Region,
    incumbent: Option<Member>,
    budget: u64,
) -> Result<SearchResult> {
    let (start, first) = (search.solves, explore(search, root, incumbent, budget, Fidelity::Relaxed)?);
    // A proof can fail narrowly in two ways. The last incumbent may have more gross outliers, and so a smaller
    // tolerance, than the one that closed the nodes. Or a node may have inherited a bound from the relaxation. A second
    // search, from that incumbent and on exact solves, cures both.
    let is_just_short = |(best, bound): (&Member, f64)| {
        let tolerance = search.optimality.tolerance(best.measure);
        !search.optimality.is_met(best.measure, Some(bound))
            && best.measure.error - bound < HOPELESS_TOLERANCES * tolerance
    };
    if first.out_of_budget || !first.best.as_ref().zip(first.lower_bound).is_some_and(is_just_short) {
        return Ok(first);
    }
    let second =
        explore(search, root, first.best.clone(), budget.saturating_sub(search.solves - start), Fidelity::Exact)?;
    Ok(if second.lower_bound > first.lower_bound { second } else { SearchResult { best: second.best, ..first } })
}

/// `fidelity` is the least at which a node may be solved.
fn explore(
    search: &mut Search,
    root: Region,
    incumbent: Option<Member>,
    budget: u64,
    fidelity: Fidelity,
) -> Result<SearchResult> {
    let (intervals, unknowns) = (root.intervals, search.problem.unknowns());
    let [deadline, overtime] =
        [budget, budget.max(FIRST_MEMBER_BUDGET)].map(|solves| search.solves.saturating_add(solves));
    let mut tree = Tree {
        accuracy: ACCURACY * search.options.gap,
        stall_test: StallTest::new(search.solves, intervals),
        search,
        open: Frontier::new(unknowns),
        cones: vec![Cone::Any; intervals],
        constraints: vec![Constraint::IDLE; Cone::ROWS * intervals],
        coefficients: vec![0.0; unknowns],
        best: incumbent,
        best_bends: 0.0,
        tie_nodes: 0,
        closed: f64::INFINITY,
        outliers: 0.0,
        root_tolerance: 0.0,
        is_refuted: false,
        shortfall: None,
    };
    tree.aim(f64::INFINITY);
    if let Some(bound) = tree.solve(Fidelity::Exact, &root)? {
        let measure = tree.search.measure(&tree.coefficients);
        let credible = tree.search.optimality.credible(bound.is_finite().then_some(bound), measure.error);
        (tree.outliers, tree.root_tolerance) =
            (measure.error - measure.trimmed, tree.search.optimality.tolerance(measure));
        tree.accuracy = tree.accuracy.min(ACCURACY * tree.root_tolerance / measure.error);
        tree.is_refuted = bound.is_finite() && credible.is_none();
        let bound = credible.unwrap_or(f64::NEG_INFINITY);
        if measure.error <= tree.search.optimality.resolution && root.is_whole(tree.search.problem.intervals()) {
            tree.try_interpolant();
        }
        tree.keep(root, tree.estimate(bound, measure), bound, Fidelity::Exact, 0);
        tree.shortfall =
            (fidelity == Fidelity::Relaxed && tree.search.solver(Fidelity::Relaxed).is_some()).then_some(0.0);
    }
    let mut rounding = RoundingSchedule::default();
    let mut out_of_budget = false;
    while let Some(node) = tree.open.pop() {
        checkpoint();
        let is_needed = node.estimate < tree.cutoff();
        let is_late = match tree.best.is_none() && !tree.search.standing().is_empty() {
            true => tree.search.solves >= overtime,
            false => tree.search.solves >= deadline || tree.search.is_out_of_time(),
        };
        if tree.is_wanted(&node) && !is_late && !tree.is_stalled(&node) {
            tree.tie_nodes += u32::from(!is_needed);
            tree.expand(node, &mut rounding);
            continue;
        }
        tree.closed = tree.closed.min(node.bound);
        if is_needed && is_late && !std::mem::replace(&mut out_of_budget, true) {
            tree.round_node(node, NEGLIGIBLE_BEND);
        }
    }
    if tree.best.is_none() && tree.closed < f64::INFINITY {
        tree.round(&root, &Conditions::new(tree.search.problem, &root, &vec![0.0; unknowns]), None, NEGLIGIBLE_BEND);
    }
    tree.search.aim(0.0, f64::INFINITY);
    let bound = tree
        .best
        .as_ref()
        .map_or(f64::INFINITY, |best| tree.search.optimality.discounted(best.measure.error))
        .min(tree.closed);
    let lower_bound = (bound > f64::NEG_INFINITY && !tree.is_refuted).then_some(bound.max(0.0));
    Ok(SearchResult { best: tree.best, lower_bound, out_of_budget })
}

impl Tree<'_, '_> {
    /// A node whose bound reaches this cannot improve on the incumbent by more than the gap.
    fn cutoff(&self) -> f64 {
        match self.best.as_ref().map(|best| best.measure) {
            None => f64::INFINITY,
            Some(Measure { error, .. }) if error <= self.search.optimality.negligible => 0.0,
            Some(Measure { error, trimmed }) => {
                error - self.search.optimality.tolerance(Measure { error, trimmed: trimmed.min(error - self.outliers) })
            }
        }
    }

    /// Whether the search has stopped making progress.
    fn is_stalled(&mut self, next: &OpenNode) -> bool {
        let (cutoff, Some(best)) = (self.cutoff(), &self.best) else { return false };
        let shortfall = (best.measure.error - self.closed).max(next.estimate - next.bound);
        let is_unprovable = shortfall > HOPELESS_TOLERANCES * self.search.optimality.tolerance(best.measure);
        self.stall_test.is_stalled(self.search.solves, is_unprovable, || cutoff - self.open.lowest(Some(*next)))
    }

    /// Tells the solver where it may stop early. Do not stop early on a node that may equal the incumbent: its
    /// coefficients are needed to compare bending.
    fn aim(&mut self, cutoff: f64) {
        let tied = self
            .best
            .as_ref()
            .filter(|_| !self.search.problem.ties().is_empty())
            .map_or(0.0, |best| best.measure.error);
        self.search.aim(self.accuracy, cutoff.max(tied + 2.0 * self.search.optimality.resolution));
    }

    /// The bound, or the solution's error if the bound is weak. With sparse samples a bound can stay far below the
    /// error however often the node is split, so a search that was steered by it would never end.
    fn estimate(&self, bound: f64, measure: Measure) -> f64 {
        if bound >= measure.error - WEAK_BOUND_TOLERANCES * self.search.optimality.tolerance(measure) {
            bound
        } else {
            measure.error
        }
    }

    /// Whether the node could hold a better member, or one as good and less bent.
    fn is_wanted(&self, node: &OpenNode) -> bool {
        let could_tie = |best: &Member| {
            node.estimate <= best.measure.error + self.search.optimality.resolution
                && node.bends < TIE_BENDING_RATIO * self.best_bends
        };
        node.estimate < self.cutoff() || (self.tie_nodes < MAX_TIE_NODES && self.best.as_ref().is_some_and(could_tie))
    }

    /// How much a spline bends in the intervals that its samples do not determine. A small constant is added, so that
    /// differences in rounding do not count as less bending.
    fn bends_of(&self, coefficients: &[f64]) -> f64 {
        NEGLIGIBLE_BENDING * self.search.problem.scale + self.search.problem.tied_bending(coefficients)
    }

    /// The range of bounds from the relaxation for which an exact solve might close the node.
    fn undecided(&self) -> Range<f64> {
        self.cutoff() - 1.25 * self.shortfall.unwrap_or(0.0)..self.cutoff()
    }

    fn expand(&mut self, node: OpenNode, rounding: &mut RoundingSchedule) {
        let (region, branch) = (*self.open.region(node), self.open.branch(node));
        if node.fidelity == Fidelity::Relaxed && (branch.is_none() || self.undecided().contains(&node.estimate)) {
            self.visit(region, node, node.depth, f64::NEG_INFINITY..f64::INFINITY);
            return self.open.release(node);
        }
        if let Some(slight) = branch.map_or(Some(NEGLIGIBLE_BEND), |branch| rounding.due(branch.mismatch)) {
            self.round_node(node, slight);
        }
        match branch {
            Some(Branch { cuts, .. }) if self.is_wanted(&node) => {
                for cut in cuts {
                    let mut child = region;
                    if child.cut(cut) {
                        self.visit(child, node, node.depth + 1, self.undecided());
                    }
                }
            }
            _ => self.closed = self.closed.min(node.bound),
        }
        self.open.release(node);
    }

    /// Solves a region within `parent`, and keeps it open unless its bound closes it.
    fn visit(&mut self, region: Region, parent: OpenNode, depth: u32, undecided: Range<f64>) {
        // With few samples, a much better spline may lie just outside this node's cones, and the widened problem is too
        // ill-conditioned to show it. So solve the widened cones only on dense data, and otherwise keep the parent's
        // bound.
        let is_dense = self.search.problem.ties().is_empty();
        self.aim(self.cutoff());
        let bound_on =
            |part: &Region| match is_dense.then(|| self.solve_screened(part, Some(parent), undecided.clone())) {
                Some(Ok(solved)) => solved.map_or(f64::INFINITY, |(bound, _)| bound),
                _ => f64::NEG_INFINITY,
            };
        let covered = region.cover().iter().map(bound_on).fold(f64::INFINITY, f64::min);
        if covered < self.cutoff() {
            // The widened cones keep the node open whatever its own bound is, so solve it to the end: branching needs
            // its solution.
            self.aim(f64::INFINITY);
        }
        match self.solve_screened(&region, Some(parent), undecided) {
            Ok(Some((found, fidelity))) => {
                let found = found.min(covered);
                let bound = found.max(parent.bound);
                let estimate = match fidelity {
                    Fidelity::Exact
                        if found <= (parent.estimate - WEAK_BOUND_TOLERANCES * self.root_tolerance).max(0.0) =>
                    {
                        self.estimate(bound, self.search.measure(&self.coefficients))
                    }
                    Fidelity::Exact => bound,
                    Fidelity::Relaxed => bound.max(parent.estimate),
                };
                self.keep(region, estimate, bound, fidelity, depth)
            }
            Ok(None) => {}
            // The proof must still cover a node that could not be solved.
            Err(_) => self.closed = self.closed.min(parent.bound),
        }
    }

    /// Solves the relaxation if there is one, and the exact problem too if the relaxation's bound is `undecided`.
    fn solve_screened(
        &mut self,
        region: &Region,
        near: Option<OpenNode>,
        undecided: Range<f64>,
    ) -> Result<Option<(f64, Fidelity)>> {
        if let Some(node) = near {
            self.each_solver(node.fidelity, |solver| solver.restore(node.slot));
        }
        let relaxed =
            self.shortfall.and_then(|_| self.solve(Fidelity::Relaxed, region).ok()?).filter(|bound| bound.is_finite());
        if let Some(bound) = relaxed.filter(|bound| !undecided.contains(bound)) {
            return Ok(Some((bound, Fidelity::Relaxed)));
        }
        let exact = self.solve(Fidelity::Exact, region)?;
        if let (Some(shortfall), Some(relaxed), Some(exact)) = (&mut self.shortfall, relaxed, exact) {
            *shortfall = shortfall.max(exact - relaxed);
        }
        Ok(exact.map(|bound| (bound, Fidelity::Exact)))
    }

    /// The solvers that have worked on a node of this grade.
    fn each_solver(&mut self, fidelity: Fidelity, task: impl Fn(&mut dyn Solver)) {
        if self.shortfall.is_some() {
            self.search.solver(Fidelity::Relaxed).map(&task);
        }
        if fidelity == Fidelity::Exact {
            self.search.solver(Fidelity::Exact).map(&task);
        }
    }

    /// Fits within the region's cones, and returns a lower bound unless they are infeasible.
    fn solve(&mut self, fidelity: Fidelity, region: &Region) -> Result<Option<f64>> {
        for (interval, (known, &cone)) in self.cones.iter_mut().zip(&region.cones).enumerate() {
            if *known != cone {
                *known = cone;
                let rows =
                    cone.constraints(region.first + interval, self.search.problem.width(region.first + interval));
                self.constraints[Cone::ROWS * interval..][..Cone::ROWS].copy_from_slice(&rows);
            }
        }
        Ok(match self.search.solve_local(fidelity, &self.constraints, &mut self.coefficients)? {
            Outcome::Bounded(bound) | Outcome::CutOff(bound) => Some(bound),
            Outcome::Unproven => Some(f64::NEG_INFINITY),
            Outcome::Infeasible => None,
        })
    }

    fn keep(&mut self, region: Region, estimate: f64, bound: f64, fidelity: Fidelity, depth: u32) {
        let node = OpenNode { estimate, bound, bends: self.bends_of(&self.coefficients), fidelity, depth, slot: 0 };
        if !self.is_wanted(&node) {
            self.closed = self.closed.min(bound);
            return;
        }
        let branch = Conditions::new(self.search.problem, &region, &self.coefficients).branch(&region);
        let slot = self.open.push(node, (region, branch), &self.coefficients, self.root_tolerance);
        if slot < SAVED_STATES {
            self.each_solver(fidelity, |solver| solver.save(slot));
        }
    }

    /// If the root fits its samples exactly, they may all lie on knots. The L1 interpolant of those values is then
    /// exact too, and branching would take very many nodes to reach it.
    fn try_interpolant(&mut self) {
        let member = interpolant(self.search, &self.coefficients.iter().step_by(2).copied().collect::<Vec<f64>>());
        if self.best.is_none() && self.search.meets(&[], &member.coefficients) {
            self.best_bends = self.bends_of(&member.coefficients);
            self.best = Some(member);
        }
    }

    fn round_node(&mut self, node: OpenNode, slight: f64) {
        let region = *self.open.region(node);
        self.round(
            &region,
            &Conditions::new(self.search.problem, &region, self.open.solution(node)),
            Some(node),
            slight,
        );
    }

    fn round(&mut self, region: &Region, conditions: &Conditions, near: Option<OpenNode>, slight: f64) {
        let mismatch = near.and_then(|node| self.open.branch(node)).map_or(0.0, |branch| branch.mismatch);
        let Some(chain) = conditions.round(region, mismatch, slight) else { return };
        let (incumbent, slack) = (
            self.best.as_ref().map_or(f64::INFINITY, |best| best.measure.error),
            self.search.optimality.resolution / 100.0,
        );
        self.aim(incumbent);
        if let Ok(Some((bound, _))) = self.solve_screened(&chain, near, f64::NEG_INFINITY..incumbent)
            && bound < incumbent
        {
            let (measure, bends) = (self.search.measure(&self.coefficients), self.bends_of(&self.coefficients));
            let is_tie = (measure.error - incumbent).abs() <= slack;
            let is_better = if is_tie { bends < self.best_bends } else { measure.error < incumbent };
            if is_better && self.search.meets(&self.constraints, &self.coefficients) {
                let is_gain = measure.error < self.cutoff();
                let (coefficients, cones) = (self.coefficients.clone(), self.cones.clone());
                (self.best, self.best_bends) = (Some(Member { coefficients, cones, measure }), bends);
                self.outliers = self.outliers.max(measure.error - measure.trimmed);
                if is_gain {
                    self.stall_test.gain(self.search.solves, self.cutoff() - self.open.lowest(near));
                }
            }
        }
    }
}
