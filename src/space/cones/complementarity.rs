//! The complementarity conditions of a node's relaxed solution, and the two things to do if they conflict: branch, or
//! round.
//!
//! An interval that bends in a given direction requires its two multipliers to lie at the one point of the lens's
//! boundary whose normal has that direction. If one chain of multipliers meets the conditions of all the bent
//! intervals, the spline is in F_x. Otherwise two conditions conflict, or one lies outside the node's ranges.

use super::region::{AGREEMENT, Cone, Cut, FIXING_TOLERANCE, RAY, Region};
use crate::numeric::cubic::Bend;
use crate::solver::Problem;
use crate::solver::interpolation::lens::{self, Extent, HALF_TURN, TURN};
use crate::space::options::MAX_SEARCH_KNOTS;

// These steer the search and cannot make it wrong. They gave the fewest nodes on synthetic and measured series.
/// A multiplier whose range is wider than this is split before any interval's cone is chosen.
const MAX_UNSPLIT_RANGE: f64 = 1.5;
/// If a bend's bearing is this near a corner of the lens, the corner becomes a branch of its own.
const NEAR_CORNER: f64 = 0.3;
/// In choosing where to branch, a bend that lies outside its own region counts this many times as much as a conflict
/// between two bends.
const OUTSIDE_WEIGHT: f64 = 3.0;
/// A smaller violation is scored by its square. Otherwise the search would go on halving one range for a tiny gain,
/// while a larger conflict waited.
const SMALL_VIOLATION: f64 = 0.2;
/// Added to an interval's width in its score, since a bend in even a tiny interval moves the curve on its neighbours.
const EXTRA_WIDTH: f64 = 0.08;

/// A bend below this fraction of the problem's scale is the solver's rounding. It is ignored, since it would hide a
/// conflict between its two neighbours.
const ROUNDING_OF_SCALE: f64 = 1e-10;
/// A bend below this fraction of the largest one is ignored likewise.
const ROUNDING_OF_LARGEST: f64 = 1e-8;

/// The complementarity condition of one bent interval: its multipliers must be `left` and `right`.
#[derive(Debug, Clone, Copy, Default)]
struct Condition {
    interval: usize,
    /// How far the bend moves the curve.
    size: f64,
    /// The size's effect on the interval's samples, as a root of a sum of squares. It is divided by the scale, so that
    /// products of two stay in range.
    reach: f64,
    bearing: f64,
    left: f64,
    right: f64,
    /// How far that point lies outside the region: a cone also holds the bends between its arcs.
    outside: f64,
}

/// The conditions of all the bent intervals, from left to right.
pub(super) struct Conditions {
    list: [Condition; MAX_SEARCH_KNOTS],
    count: usize,
}

/// A split of a region in two, and roughly how far the solution is from being a member.
#[derive(Debug, Clone, Copy)]
pub(super) struct Branch {
    pub cuts: [Cut; 2],
    pub mismatch: f64,
}

impl Condition {
    /// The bearing that the region offers nearest to the wanted one, if it is within a right angle.
    fn nearest_in(&self, region: &Region) -> Option<f64> {
        if region.distance(self.interval, self.left).max(region.distance(self.interval + 1, self.right))
            <= FIXING_TOLERANCE
        {
            return Some(self.bearing);
        }
        let (mut least, mut nearest) = (HALF_TURN / 2.0, None);
        region.for_each_arc(self.interval, |arc| {
            let wanted = nearest_turn(self.bearing, arc.middle());
            if (arc.clamp(wanted) - wanted).abs() < least {
                (least, nearest) = ((arc.clamp(wanted) - wanted).abs(), Some(arc.clamp(wanted)));
            }
        });
        nearest
    }
}

impl Conditions {
    pub fn new(problem: &Problem, region: &Region, coefficients: &[f64]) -> Self {
        let mut conditions = Self { list: [Condition::default(); MAX_SEARCH_KNOTS], count: 0 };
        let mut bends = [(Bend::default(), 0.0); MAX_SEARCH_KNOTS];
        for (entry, interval) in bends.iter_mut().zip(region.first..region.first + region.intervals) {
            let bend = Bend::of(problem.width(interval), &coefficients[2 * interval..]);
            *entry = (bend, bend.total() * problem.width(interval));
        }
        let negligible = bends[..region.intervals]
            .iter()
            .fold(ROUNDING_OF_SCALE * problem.scale, |negligible, bend| negligible.max(ROUNDING_OF_LARGEST * bend.1));
        for (interval, &(bend, size)) in bends[..region.intervals].iter().enumerate() {
            if size <= negligible || region.cones[interval] == Cone::Straight {
                continue;
            }
            let mut bearing = lens::bearing(bend);
            if let Cone::Wedge(range) = region.cones[interval] {
                bearing = range.clamp(nearest_turn(bearing, range.middle()));
            }
            let (left, right) = lens::boundary(bearing);
            let outside = region.distance(interval, left) + region.distance(interval + 1, right);
            let reach = size / problem.scale * (problem.width(region.first + interval) + EXTRA_WIDTH).sqrt();
            conditions.list[conditions.count] = Condition { interval, size, reach, bearing, left, right, outside };
            conditions.count += 1;
        }
        conditions
    }

    /// Splits the region at its worst conflict. `None` if one chain meets all the conditions.
    pub fn branch(&self, region: &Region) -> Option<Branch> {
        let conditions = &self.list[..self.count];
        let (mut worst, mut cuts, mut mismatch) = (0.0, None, 0.0);
        let mut weigh = |miss: f64, a: &Condition, b: &Condition, split: &dyn Fn() -> Option<[Cut; 2]>| {
            let score = miss * miss.min(SMALL_VIOLATION) * a.reach * b.reach;
            mismatch += miss * a.size.min(b.size);
            if score > worst
                && let Some(found) = split()
            {
                (worst, cuts) = (score, Some(found));
            }
        };
        for condition in conditions.iter().filter(|condition| condition.outside > AGREEMENT) {
            weigh(OUTSIDE_WEIGHT * condition.outside, condition, condition, &|| split_interval(region, condition));
        }
        // A small condition between two large ones must not hide their conflict.
        let across = conditions.windows(3).filter(|three| three[1].size < three[0].size.min(three[2].size));
        for run in conditions.windows(2).chain(across) {
            let (a, b) = (&run[0], &run[run.len() - 1]);
            let reachable =
                (a.interval + 1..b.interval).fold(Extent::point(a.right), |range, _| lens::neighbours(range));
            let offered = reachable.clamp(b.left);
            if (offered - b.left).abs() > AGREEMENT {
                weigh((offered - b.left).abs(), a, b, &|| split_pair(region, a, b, offered));
            }
        }
        cuts.map(|cuts| Branch { cuts, mismatch })
    }

    /// Rounding: one chain of the region that meets the conditions as nearly as it can, chosen greedily. Its cone lies
    /// in F_x.
    pub fn round(&self, region: &Region, mismatch: f64, slight: f64) -> Option<Region> {
        // Without the boundary conditions the region is convex, so its ranges are exact and any arc in them can be had.
        let mut chain = Region { on_boundary: 0, cones: [Cone::Any; MAX_SEARCH_KNOTS], ..*region };
        let mut cones = [Cone::Straight; MAX_SEARCH_KNOTS];
        let (mut waiting, mut count) = (self.list, self.count);
        let negligible = waiting[..count].iter().fold(mismatch, |least, condition| least.max(slight * condition.size));
        while count > 0 {
            // A condition at a corner of the lens, or next to a multiplier that is already fixed, cannot be met
            // approximately. So those go first, unless their bend is smaller than the node's mismatch or than the share
            // `slight` of the largest bend. The rest go by size.
            let rank = |condition: &Condition| {
                let is_pinned = |knot: usize| chain.multipliers[knot].width() <= AGREEMENT;
                let is_rigid = corner_at(condition.bearing, RAY).is_some()
                    || is_pinned(condition.interval)
                    || is_pinned(condition.interval + 1);
                (is_rigid && condition.size > negligible, condition.size.to_bits())
            };
            let next = (0..count).max_by_key(|&index| rank(&waiting[index]))?;
            let condition = waiting[next];
            count -= 1;
            waiting[next] = waiting[count];
            if let Some(bearing) = condition.nearest_in(&chain) {
                let (before, (left, right)) = (chain.multipliers, lens::boundary(bearing));
                if chain.pin(condition.interval, left) && chain.pin(condition.interval + 1, right) {
                    cones[condition.interval] = cone_at(bearing);
                } else {
                    chain.multipliers = before;
                }
            }
        }
        for knot in 0..=chain.intervals {
            if !chain.pin(knot, chain.multipliers[knot].middle()) {
                return None;
            }
        }
        Some(Region { cones, ..chain })
    }
}

/// All the bends that the boundary allows at this bearing: a ray, or a quarter of the plane at a corner.
pub(super) fn cone_at(bearing: f64) -> Cone {
    Cone::Wedge(corner_at(bearing, RAY).unwrap_or(Extent::point(bearing)))
}

fn corner_at(bearing: f64, margin: f64) -> Option<Extent> {
    let centre = 2.0 + HALF_TURN * ((bearing - 2.0) / HALF_TURN).round();
    ((bearing - centre).abs() <= 1.0 + margin).then_some(Extent::new(centre - 1.0, centre + 1.0))
}

fn nearest_turn(bearing: f64, near: f64) -> f64 {
    bearing + TURN * f64::from(((near - bearing) / TURN + 4.5) as i32 - 4)
}

fn split_multiplier(region: &Region, knot: usize, at: f64) -> [Cut; 2] {
    let range = region.multipliers[knot];
    [Cut::Multiplier(knot, Extent::new(range.low, at)), Cut::Multiplier(knot, Extent::new(at, range.high))]
}

/// Splits a multiplier's range at zero. That confines the bends of both its intervals to a half plane.
fn split_sign(region: &Region, knot: usize) -> Option<[Cut; 2]> {
    let range = region.multipliers[knot];
    (range.low < -AGREEMENT && range.high > AGREEMENT).then(|| split_multiplier(region, knot, 0.0))
}

/// Splits an interval into straight and bent. If it is known to bend, splits a corner of the lens from its arcs.
fn split_shape(region: &Region, condition: &Condition) -> Option<[Cut; 2]> {
    let Cone::Wedge(range) = region.cones[condition.interval] else { return None };
    if !region.is_on_boundary(condition.interval) {
        return Some([Cut::Straight(condition.interval), Cut::Rim(condition.interval, range)]);
    }
    let corner = corner_at(condition.bearing, NEAR_CORNER)?;
    let inner = |edge: &f64| *edge > range.low + RAY && *edge < range.high - RAY;
    [corner.low, corner.high].into_iter().find(inner).map(|edge| split_bearings(condition.interval, range, edge))
}

fn split_bearings(interval: usize, range: Extent, at: f64) -> [Cut; 2] {
    [Cut::Rim(interval, Extent::new(range.low, at)), Cut::Rim(interval, Extent::new(at, range.high))]
}

/// For a condition that lies in its interval's cone, but between two usable arcs.
fn split_interval(region: &Region, condition: &Condition) -> Option<[Cut; 2]> {
    let interval = condition.interval;
    match region.cones[interval] {
        Cone::Wedge(range) if range.width() <= RAY => None,
        Cone::Wedge(range) if region.is_on_boundary(interval) => {
            Some(split_bearings(interval, range, off_centre(range, condition.bearing)))
        }
        Cone::Wedge(_) => split_shape(region, condition),
        _ => split_sign(region, interval).or_else(|| split_sign(region, interval + 1)),
    }
}

/// For two conditions that no chain can meet together. `offered` is the value of `b`'s left multiplier that is nearest
/// to the required one, among those that `a` allows.
fn split_pair(region: &Region, a: &Condition, b: &Condition, offered: f64) -> Option<[Cut; 2]> {
    let has_wedge = |condition: &Condition| matches!(region.cones[condition.interval], Cone::Wedge(_));
    if !(has_wedge(a) && has_wedge(b) && offered * b.left >= 0.0)
        && let Some(cuts) = split_sign(region, b.interval).or_else(|| split_sign(region, a.interval + 1))
    {
        return Some(cuts);
    }
    let (larger, smaller) = if a.size >= b.size { (a, b) } else { (b, a) };
    if let Some(outside) = [larger, smaller].into_iter().find(|condition| condition.outside > AGREEMENT) {
        return split_interval(region, outside);
    }
    let range = region.multipliers[b.interval];
    let between = split_multiplier(region, b.interval, off_centre(range, (offered + b.left) / 2.0));
    if range.width() > MAX_UNSPLIT_RANGE {
        return Some(between);
    }
    split_shape(region, larger)
        .or_else(|| split_shape(region, smaller))
        .or((range.width() > AGREEMENT).then_some(between))
}

/// Keeps a split away from the ends of its range, so that both parts shrink.
fn off_centre(range: Extent, at: f64) -> f64 {
    let margin = 0.1 * range.width();
    Extent::new(range.low + margin, range.high - margin).clamp(at)
}
