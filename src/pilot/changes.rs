//! The places where the trend changes abruptly: its jumps, and its kinks.
//!
//! The smoother may model a corner as a kink or as a short rough stretch, and may use a kink for a smooth bend. So
//! kinks are read off the trend itself, at every scale. With its jumps taken out, its *bend* over a distance `h` is
//!
//! ```text
//! f(x − h) − 2·f(x) + f(x + h).
//! ```
//!
//! That is proportional to `h` at a kink, and to `h²` where the trend is smooth.

use rayon::prelude::*;

use super::inference::Inference;
use super::jumps::Jump;
use super::scale::Transform;
use crate::interrupt::checkpoint;
use crate::numeric::cubic::interval_of;
use crate::numeric::order::sort_by_number;

/// The flanks of a kink hold at least this many nodes.
const SHORTEST_FLANK: f64 = 4.0;
/// Each length of flank that is tried is this many times the one before.
const FLANK_GROWTH: f64 = 1.3;
/// The places that are tried within one flank's length.
const PLACES_PER_FLANK: usize = 16;
/// The bend must be this many times the trend's standard error.
const SIGNIFICANT: f64 = 8.0;
/// The flanks may stray from straight lines by this share of the bend, as a root mean square.
const MOST_MISFIT: f64 = 0.1;
/// Where noise blurs a corner over more steps than this, a smooth bend would look the same.
const MAX_BLUR_STEPS: f64 = 2.0;
/// Replaces `MOST_MISFIT` for such a corner.
const MAX_BLURRED_MISFIT: f64 = 0.03;
/// A candidate's score is its bend, times one less this multiple of its flanks' relative misfit.
const MISFIT_PENALTY: f64 = 7.0;
/// A bend's share of the trend's range must be this many times its flanks' misfit.
const BEND_PER_MISFIT: f64 = 3.0;
/// A bend must be at least this share of the trend's range.
const MIN_BEND_SHARE: f64 = 0.05;
/// The trend's range near a kink is taken over blocks of this many nodes.
const RANGE_NODES: usize = 500;
/// The change of slope must keep this fraction of its size when measured over a quarter of the flanks.
const MIN_SHARPNESS: f64 = 0.7;
/// The change of slope must keep this share of its size over the shortest distance that resolves it.
const MIN_RESOLVED_SHARPNESS: f64 = 0.3;
/// A distance resolves a kink if the bend over it is this many standard errors.
const RESOLVING_ERRORS: f64 = 6.0;
/// Two changes lie further apart than this share of the shorter of their flanks.
const ROOM_OF_SHORTER: f64 = 0.9;
/// They also lie further apart than this share of the longer.
const ROOM_OF_LONGER: f64 = 0.125;
/// Beyond this many standard errors, a bend is known well enough to allow for the flanks' own curvature in its size.
const PRECISE: f64 = 40.0;

/// What changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// The level.
    Jump,
    /// The slope. A ramp has one at each end.
    Kink,
}

/// A place where the trend's level or slope changes abruptly.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Change<T = f64> {
    /// A jump or a kink.
    pub kind: ChangeKind,
    /// The last x that is surely before it.
    pub from: T,
    /// The first x that is surely after it.
    pub to: T,
    /// How far the level rises at a jump, or the slope at a kink.
    pub size: T,
}

/// The trend without its jumps, as a polygon over the model's x.
struct Polygon {
    x: Vec<f64>,
    y: Vec<f64>,
    errors: Vec<f64>,
    /// The least and the greatest value of the trend itself, in each block of [`RANGE_NODES`].
    ranges: Vec<(f64, f64)>,
}

struct Candidate {
    node: usize,
    flank: f64,
    bend: f64,
    score: f64,
}

impl Inference {
    /// From left to right.
    pub fn changes(&self) -> Vec<Change> {
        let polygon = Polygon::of(self);
        let scales = std::iter::successors(Some(SHORTEST_FLANK), |nodes| Some(nodes * FLANK_GROWTH));
        let scales = scales.map(|nodes| nodes.round() as usize).take_while(|nodes| 2 * nodes < polygon.x.len());
        let at_scale = |nodes: usize| {
            let places = (nodes..polygon.x.len() - nodes).into_par_iter().step_by(nodes.div_ceil(PLACES_PER_FLANK));
            checkpoint();
            places.filter_map(|node| polygon.candidate(node, nodes)).collect::<Vec<Candidate>>()
        };
        let mut candidates: Vec<Candidate> = scales.flat_map(at_scale).collect();
        sort_by_number(&mut candidates, |candidate| -candidate.score);

        let jump = |jump: &Jump| Change { kind: ChangeKind::Jump, from: jump.from, to: jump.to, size: jump.size };
        let mut changes: Vec<Change> = self.jumps.iter().map(jump).collect();
        // The place of each change so far, and a kink's flank, by the node that it lies at.
        let at_jump = |change: &Change| self.transform.model_x(change.from.midpoint(change.to));
        let mut taken: std::collections::BTreeMap<usize, (f64, Option<f64>)> =
            changes.iter().map(at_jump).map(|x| (interval_of(&polygon.x, x), (x, None))).collect();
        for own in &candidates {
            let x = polygon.x[own.node];
            let mut nearest = taken.range(..own.node).next_back().into_iter().chain(taken.range(own.node..).next());
            let room = |flank: f64| (ROOM_OF_SHORTER * flank.min(own.flank)).max(ROOM_OF_LONGER * flank.max(own.flank));
            if nearest.all(|(_, (other, flank))| (other - x).abs() > room(flank.unwrap_or(own.flank))) {
                taken.insert(own.node, (x, Some(own.flank)));
                changes.push(polygon.kink(own, self.transform));
            }
        }
        sort_by_number(&mut changes, |change| change.from + change.to);
        changes
    }
}

impl Polygon {
    fn of(inference: &Inference) -> Self {
        let (nodes, transform) = (&inference.trend().0, inference.transform);
        let x: Vec<f64> = nodes.iter().map(|node| node.x).collect();
        let values: Vec<f64> = nodes.iter().map(|node| transform.data_y(node.value)).collect();
        let mut slopes: Vec<f64> = (1..x.len()).map(|to| (values[to] - values[to - 1]) / (x[to] - x[to - 1])).collect();
        for jump in &inference.jumps {
            let [from, to] = [jump.from, jump.to].map(|end| x.partition_point(|&x| x < transform.model_x(end)));
            let beside = [from.checked_sub(1), Some(to)].map(|step| slopes.get(step?).copied());
            let slope = beside.iter().flatten().sum::<f64>() / 2.0;
            slopes[from.min(x.len() - 1)..to.min(x.len() - 1)].fill(slope);
        }
        let mut y = vec![0.0; x.len()];
        (1..x.len()).for_each(|to| y[to] = y[to - 1] + slopes[to - 1] * (x[to] - x[to - 1]));
        let errors = nodes.iter().map(|node| node.uncertainty * transform.unit_at(node.value)).collect();
        let ranges =
            values.chunks(RANGE_NODES).map(|block| extent(block.iter().map(|&value| (value, value)))).collect();
        Self { x, y, errors, ranges }
    }

    fn at(&self, x: f64) -> f64 {
        let from = interval_of(&self.x, x);
        self.y[from] + (self.y[from + 1] - self.y[from]) * ((x - self.x[from]) / (self.x[from + 1] - self.x[from]))
    }

    fn bend(&self, x: f64, distance: f64) -> f64 {
        self.at(x - distance) - 2.0 * self.at(x) + self.at(x + distance)
    }

    /// The kink at this node, if there is one whose flanks hold up to so many `nodes`.
    fn candidate(&self, node: usize, nodes: usize) -> Option<Candidate> {
        let (x, error) = (self.x[node], self.errors[node]);
        let flank = (x - self.x[node - nodes]).min(self.x[node + nodes] - x);
        let bend = Some(self.bend(x, flank)).filter(|bend| bend.abs() > SIGNIFICANT * error)?;
        let kept = |x: f64, distance: f64| self.bend(x, distance) / distance * (flank / bend);
        let (step, quarter) = (flank / nodes as f64, flank / 4.0);
        if kept(x, quarter) < MIN_SHARPNESS {
            return None;
        }
        let mut squares = 0.0;
        for side in [-flank, flank] {
            let rise = self.at(x + side) - self.y[node];
            for share in (1..8).map(|eighth| f64::from(eighth) / 8.0) {
                // The curve is a guess across a gap, and shows no kink at its bank.
                let from = interval_of(&self.x, x + share * side);
                (self.x[from + 1] - self.x[from] <= flank / 2.0).then_some(())?;
                squares += ((self.at(x + share * side) - self.y[node] - share * rise) / bend).powi(2) / 14.0;
            }
        }
        let reach = nodes.max(RANGE_NODES);
        let blocks = node.saturating_sub(reach) / RANGE_NODES..self.ranges.len().min((node + reach) / RANGE_NODES + 1);
        let ((low, high), misfit) = (extent(self.ranges[blocks].iter().copied()), squares.sqrt());
        let resolved = (flank * RESOLVING_ERRORS * error / bend.abs()).max(step).min(quarter);
        let is_sharp =
            || (-2..=2).any(|shift| kept(x + f64::from(shift) * quarter / 4.0, resolved) > MIN_RESOLVED_SHARPNESS);
        let is_visible = bend.abs() > (high - low) * (BEND_PER_MISFIT * misfit).max(MIN_BEND_SHARE);
        let most_misfit = if resolved > MAX_BLUR_STEPS * step { MAX_BLURRED_MISFIT } else { MOST_MISFIT };
        // Of the candidates for one kink, the longest wins unless its flanks are much less straight.
        let score = bend.abs() * (1.0 - MISFIT_PENALTY * misfit);
        (misfit < most_misfit && is_visible && is_sharp()).then_some(Candidate { node, flank, bend, score })
    }

    fn kink(&self, &Candidate { node, flank, bend, .. }: &Candidate, transform: Transform) -> Change {
        let (mut x, quarter, is_precise) = (self.x[node], flank / 4.0, bend.abs() > PRECISE * self.errors[node]);
        // The value and slope that each flank has at x, from its outer three quarters.
        let line = |side: f64| {
            let [near, middle, far] = [1.0, 2.5, 4.0].map(|quarters| self.at(x + side * quarters * quarter));
            let curvature = if is_precise { (near - 2.0 * middle + far) / 2.25 } else { 0.0 };
            let slope = (far - near) / 3.0 - 2.5 * curvature;
            (near - slope - curvature / 2.0, side * slope / quarter)
        };
        let (left, right) = (line(-1.0), line(1.0));
        let size = Some(right.1 - left.1).filter(|size| size * bend > 0.0).unwrap_or(bend / flank);
        x += ((left.0 - right.0) / size).clamp(-quarter / 2.0, quarter / 2.0);
        let doubt = (4.0 * self.errors[node] / size.abs()).min(quarter);
        let ends = [interval_of(&self.x, x - doubt), interval_of(&self.x, x + doubt) + 1].map(|node| self.x[node]);
        let [from, to] = ends.map(|end| transform.data_x(end, &[]));
        Change { kind: ChangeKind::Kink, from, to, size: size / transform.x_unit_at(x) }
    }
}

fn extent(ranges: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    ranges.fold((f64::INFINITY, f64::NEG_INFINITY), |all, own| (all.0.min(own.0), all.1.max(own.1)))
}
