//! A set of multiplier chains, and the one convex cone that holds every spline they certify.

use std::ops::Range;

use crate::numeric::cubic::Bend;
use crate::solver::Constraint;
use crate::solver::interpolation::lens::{self, Extent, HALF_TURN, TURN};
use crate::space::options::MAX_SEARCH_KNOTS;

/// A range of bearings that is narrower than this is solved as a single ray.
pub(super) const RAY: f64 = 1e-7;
/// Bearings this near each other differ by rounding alone.
const BEARING_ROUNDING: f64 = 1e-10;
/// A constraint's weight below this is a zero with rounding error, and is dropped. If it stayed, it could tie the
/// constraint to a coefficient that no sample determines, and the certificate would then prove nothing.
const ZERO_WEIGHT: f64 = 1e-11;
/// The most regions in a [cover](Region::cover).
const MAX_COVER_REGIONS: usize = 4;
/// Multipliers that differ by less than this agree.
pub(super) const AGREEMENT: f64 = 1e-8;
/// A multiplier may be fixed this far outside its range. That is more than `AGREEMENT`, since errors add up along a
/// chain.
pub(super) const FIXING_TOLERANCE: f64 = 1e-7;
/// Ranges that miss each other by less than this still meet.
const MEETING_TOLERANCE: f64 = 1e-11;
/// A range that shrinks by less than this has not changed.
const MIN_SHRINKAGE: f64 = 1e-9;

/// The bends that one interval may take. Each includes no bend at all.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cone {
    Any,
    /// This bearing and its opposite.
    Line(f64),
    /// A range of bearings, at most half a turn wide.
    Wedge(Extent),
    Straight,
}

impl Cone {
    /// The places that a cone takes in the list of constraints, so that the others stay put when one changes.
    pub const ROWS: usize = 3;

    /// [`constraints`](Self::constraints) treats a very thin wedge as a ray, and one just over a half turn as a half
    /// plane. That leaves a sliver out. If it is more than rounding, these are cones whose union contains the whole
    /// wedge.
    fn cover(self) -> Option<Vec<Self>> {
        let Self::Wedge(Extent { low, high }) = self else { return None };
        let wedge = |low: f64, high: f64| Self::Wedge(Extent::new(low, high));
        match high - low {
            BEARING_ROUNDING..=RAY => Some(vec![wedge(low - RAY, high + RAY)]),
            width if width >= HALF_TURN + BEARING_ROUNDING => {
                Some(vec![wedge(low, low + HALF_TURN), wedge(high - HALF_TURN, high)])
            }
            _ => None,
        }
    }

    pub fn constraints(self, interval: usize, h: f64) -> [Constraint; Self::ROWS] {
        const IDLE: Constraint = Constraint::IDLE;
        let row = |on_u: f64, on_v: f64| {
            let (weights, units) = (Bend::weights(h, on_u, on_v), [h, 1.0, h, 1.0]);
            let kept = |k: usize| if (weights[k] * units[k]).abs() > ZERO_WEIGHT { weights[k] } else { 0.0 };
            Constraint::new(interval, [kept(0), kept(1), kept(2), kept(3)])
        };
        let clockwise_of = |bearing: f64| {
            let edge = lens::direction(bearing);
            row(edge.v, -edge.u)
        };
        let along = |bearing: f64| {
            let edge = lens::direction(bearing);
            row(edge.u, edge.v).at_least(0.0)
        };
        match self {
            Self::Any => [IDLE; 3],
            Self::Line(bearing) => [clockwise_of(bearing).equal_to(0.0), IDLE, IDLE],
            Self::Straight => [row(1.0, 0.0).equal_to(0.0), row(0.0, 1.0).equal_to(0.0), IDLE],
            Self::Wedge(range) if range.width() <= RAY => {
                [clockwise_of(range.low).equal_to(0.0), IDLE, along(range.low)]
            }
            Self::Wedge(range) if range.width() >= HALF_TURN - RAY => {
                [clockwise_of(range.low).at_least(0.0), IDLE, IDLE]
            }
            Self::Wedge(range) => {
                // The edges of a thin wedge are nearly parallel, so they locate its tip very poorly. A third, redundant
                // row fixes that.
                let tip = if range.width() < 0.01 { along(range.low) } else { IDLE };
                [clockwise_of(range.low).at_least(0.0), clockwise_of(range.high).at_most(0.0), tip]
            }
        }
    }
}

/// A node of the search: a range for each multiplier, and what that leaves to each interval.
#[derive(Debug, Clone, Copy)]
pub(super) struct Region {
    /// The problem's interval that is the region's interval 0.
    pub first: usize,
    pub intervals: usize,
    pub multipliers: [Extent; MAX_SEARCH_KNOTS],
    pub cones: [Cone; MAX_SEARCH_KNOTS],
    /// Bit `i`: the multipliers of interval `i` are on the boundary, as they must be if it bends.
    pub on_boundary: u32,
}

/// One more condition on a region.
#[derive(Debug, Clone, Copy)]
pub(super) enum Cut {
    Multiplier(usize, Extent),
    Straight(usize),
    /// The interval's multipliers are on the boundary, within these bearings.
    Rim(usize, Extent),
}

impl Region {
    /// All chains over these intervals whose end multipliers lie in these ranges; `None` if there is none.
    pub fn new(intervals: Range<usize>, left: Extent, right: Extent) -> Option<Self> {
        let (first, intervals) = (intervals.start, intervals.len());
        let mut region = Self {
            first,
            intervals,
            multipliers: [Extent::ANY_MULTIPLIER; MAX_SEARCH_KNOTS],
            cones: [Cone::Any; MAX_SEARCH_KNOTS],
            on_boundary: 0,
        };
        (region.multipliers[0], region.multipliers[intervals]) = (left, right);
        region.propagate((1 << intervals) - 1).then_some(region)
    }

    /// Whether this root holds all of F_x on this many intervals, because both its end multipliers may be zero.
    pub fn is_whole(&self, intervals: usize) -> bool {
        self.intervals == intervals && [0, intervals].iter().all(|&end| self.distance(end, 0.0) == 0.0)
    }

    /// Regions whose cones contain this one's exactly, so that the least of their bounds is valid for it. Empty if its
    /// own constraints leave nothing out. They are only for solving, and are never branched on.
    pub fn cover(&self) -> Vec<Self> {
        let mut regions = Vec::new();
        for (interval, cover) in
            (0..self.intervals).filter_map(|interval| Some((interval, self.cones[interval].cover()?)))
        {
            let cover = if regions.len() * cover.len() > MAX_COVER_REGIONS { vec![Cone::Any] } else { cover };
            let with = |mut region: Self, cone: Cone| {
                region.cones[interval] = cone;
                region
            };
            regions = if regions.is_empty() { vec![*self] } else { regions };
            regions = regions.iter().flat_map(|&region| cover.iter().map(move |&cone| with(region, cone))).collect();
        }
        regions
    }

    /// Applies the cut and all that follows from it. False if no chain is left.
    pub fn cut(&mut self, cut: Cut) -> bool {
        match cut {
            Cut::Multiplier(knot, range) => self.narrow(knot, range).is_some_and(|stale| self.propagate(stale)),
            Cut::Straight(interval) => {
                self.cones[interval] = Cone::Straight;
                true
            }
            Cut::Rim(interval, bearings) => {
                self.cones[interval] = Cone::Wedge(bearings);
                self.on_boundary |= 1 << interval;
                self.propagate(1 << interval)
            }
        }
    }

    /// Fixes one multiplier, and narrows the others to what the lenses then allow. Cones are left as they are.
    /// False if the value is out of range. The region must have no boundary conditions, so that one pass each way is
    /// exact.
    pub fn pin(&mut self, knot: usize, value: f64) -> bool {
        if self.distance(knot, value) > FIXING_TOLERANCE {
            return false;
        }
        self.multipliers[knot] = Extent::point(self.multipliers[knot].clamp(value));
        let mut follow = |from: usize, to: usize| {
            let (old, allowed) = (self.multipliers[to], lens::neighbours(self.multipliers[from]));
            self.multipliers[to] = Extent::new(allowed.clamp(old.low), allowed.clamp(old.high));
            self.multipliers[to] != old
        };
        let _ = (knot..self.intervals).all(|from| follow(from, from + 1));
        let _ = (0..knot).rev().all(|to| follow(to + 1, to));
        true
    }

    /// How far a value lies outside a multiplier's range.
    pub fn distance(&self, knot: usize, value: f64) -> f64 {
        (self.multipliers[knot].clamp(value) - value).abs()
    }

    pub fn is_on_boundary(&self, interval: usize) -> bool {
        self.on_boundary >> interval & 1 == 1
    }

    /// Calls `visit` on each part of the boundary that the interval may use, in the bearings of its own wedge.
    #[inline]
    pub fn for_each_arc(&self, interval: usize, mut visit: impl FnMut(Extent)) {
        let arcs = lens::boundary_within(self.multipliers[interval], self.multipliers[interval + 1]);
        for arc in arcs.into_iter().filter(|arc| !arc.is_empty()) {
            match self.cones[interval] {
                Cone::Straight => {}
                Cone::Any | Cone::Line(_) => visit(arc),
                Cone::Wedge(range) => {
                    for shift in [0.0, TURN, -TURN] {
                        let part = arc.shifted(shift).meet(range);
                        if part.width() >= -RAY {
                            visit(Extent::between(range.clamp(part.low), range.clamp(part.high)));
                        }
                    }
                }
            }
        }
    }

    /// Returns the intervals to look at again, as bits, or `None` if the range is empty.
    fn narrow(&mut self, knot: usize, range: Extent) -> Option<u32> {
        let old = self.multipliers[knot];
        let new = old.meet(range);
        if new.width() < -MEETING_TOLERANCE {
            return None;
        }
        self.multipliers[knot] = Extent::between(old.clamp(new.low), old.clamp(new.high));
        let shrank = old.width() - self.multipliers[knot].width() > MIN_SHRINKAGE;
        Some(if shrank { (3 << knot >> 1) & ((1 << self.intervals) - 1) } else { 0 })
    }

    fn propagate(&mut self, mut stale: u32) -> bool {
        // Stopping early only leaves the ranges wider than they need be.
        for _ in 0..8 * MAX_SEARCH_KNOTS {
            if stale == 0 {
                break;
            }
            let interval = stale.trailing_zeros() as usize;
            let Some(touched) = self.revise(interval) else { return false };
            stale = (stale | touched) & !(1 << interval);
        }
        true
    }

    fn revise(&mut self, interval: usize) -> Option<u32> {
        let (mut left, mut right, mut bearings) = (Extent::EMPTY, Extent::EMPTY, Extent::EMPTY);
        if self.is_on_boundary(interval) {
            self.for_each_arc(interval, |arc| {
                let (start, end) = (lens::boundary(arc.low), lens::boundary(arc.high));
                left = left.hull(Extent::between(start.0, end.0));
                right = right.hull(Extent::between(start.1, end.1));
                bearings = bearings.hull(arc);
            });
            if bearings.is_empty() {
                return None;
            }
            self.tighten(interval, bearings);
            return Some(self.narrow(interval, left)? | self.narrow(interval + 1, right)?);
        }
        let touched = self.narrow(interval + 1, lens::neighbours(self.multipliers[interval]))?
            | self.narrow(interval, lens::neighbours(self.multipliers[interval + 1]))?;
        match self.cones[interval] {
            Cone::Straight => {}
            Cone::Any | Cone::Line(_) => self.cones[interval] = self.enclosing_cone(interval),
            Cone::Wedge(_) => {
                self.for_each_arc(interval, |arc| bearings = bearings.hull(arc));
                self.tighten(interval, bearings);
            }
        }
        Some(touched)
    }

    /// Moves only the edges that really moved, so that the solver sees the other constraint unchanged.
    fn tighten(&mut self, interval: usize, bearings: Extent) {
        match &mut self.cones[interval] {
            cone if bearings.is_empty() => *cone = Cone::Straight,
            Cone::Wedge(range) => {
                if bearings.low > range.low + MIN_SHRINKAGE {
                    range.low = bearings.low;
                }
                if bearings.high < range.high - MIN_SHRINKAGE {
                    range.high = bearings.high;
                }
            }
            _ => {}
        }
    }

    /// The convex hull of the usable bends of an interval that has no wedge yet.
    fn enclosing_cone(&self, interval: usize) -> Cone {
        let (mut arcs, mut count) = ([Extent::EMPTY; 4], 0);
        self.for_each_arc(interval, |arc| {
            arcs[count] = arc;
            count += 1;
        });
        let Some(last) = arcs[..count].last() else { return Cone::Straight };
        let mut hull = Extent::new(arcs[0].low, last.high);
        for pair in arcs[..count].windows(2) {
            let around = Extent::new(pair[1].low, pair[0].high + TURN);
            hull = if around.width() < hull.width() { around } else { hull };
        }
        if hull.width() > HALF_TURN + RAY {
            Cone::Any
        } else if count == 2 && hull.width() >= HALF_TURN - RAY && arcs[0].width() + arcs[1].width() <= RAY {
            Cone::Line(arcs[0].middle())
        } else {
            Cone::Wedge(hull)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_within_rounding_of_ignoring_a_coefficient_ignores_it() {
        // At bearing 4 the edge is u = 0, which holds no value. At 13/3 it is 3u = v, which holds no right slope.
        for (bearing, held) in [(4.0, vec![1, 3]), (13.0 / 3.0, vec![0, 1, 2])] {
            let [edge, ..] = Cone::Wedge(Extent::new(bearing + 3e-13, 4.8)).constraints(0, 0.005);
            assert_eq!(edge.terms().map(|(coefficient, _)| coefficient).collect::<Vec<usize>>(), held);
        }
    }
}
