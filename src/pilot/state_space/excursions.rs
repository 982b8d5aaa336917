//! Finds runs of points that lie far from a running median, and decides which of them are bursts of noise.
//!
//! The likelihood cannot decide that: a run of outliers and a pair of jumps explain the data about equally well. So it
//! is decided beforehand, by shape. A burst is short, tall, rectangular and isolated.

use std::ops::Range;

use crate::pilot::medians::{MEDIAN_SIZE, median, running_median, size_quantile};

/// A second level is looked for among runs of up to about this many points.
const SECOND_LEVEL_REACH: usize = 15;
/// The runs on each side that show how often a second level is met.
const NEIGHBOUR_RUNS: usize = 10;
/// A second level must hold at least this share of the points nearby.
const MIN_SECOND_LEVEL_SHARE: f64 = 0.05;
/// A run on a second level is no chance if fewer than this many of its length are expected.
const MIN_EXPECTED_RUNS: f64 = 1e-3;
/// An excursion lasts while the points lie this many standard deviations from the running median.
const EDGE_HEIGHT: f64 = 3.0;
/// An excursion is tall if it reaches this many standard deviations.
const TALL_HEIGHT: f64 = 7.0;
/// The least height of a very short burst, in standard deviations.
const MIN_BURST_HEIGHT: f64 = 4.0;
/// A burst of the longest length must be taller by this many standard deviations.
const EXTRA_BURST_HEIGHT: f64 = 10.0;
/// A burst stands alone: half of the points around it lie within this many standard deviations.
const QUIET: f64 = 1.5;
/// An excursion whose mean height is below this fraction of its greatest tapers, and so is a peak.
const PEAK_FILL: f64 = 0.42;
/// From this fraction it is rectangular, and may be a burst of the longest length.
const BURST_FILL: f64 = 0.72;

/// An excursion holds at least the points above this fraction of its height.
const CORE_SHARE: f64 = 0.25;
/// Beyond its core, it goes on while its foot falls by this fraction of its height.
const MIN_FOOT_FALL: f64 = 0.03;
/// That fall is measured against the median of this many points further out.
const FOOT_REACH: usize = 5;
/// An excursion stands above its feet by at least this fraction of its height.
const MIN_RISE_ABOVE_FEET: f64 = 0.5;
/// It stands above the points further out by at most this multiple of that. More shows a bend of the curve.
const MAX_RISE_RATIO: f64 = 1.5;
/// The most excursions that are told apart within one run.
const MOST_WITHIN: usize = 16;

/// The variance of a point that is set aside.
pub(super) const IGNORED: f64 = 1e10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Ordinary,
    /// Part of a burst.
    Ignored,
    /// Part of an excursion that must be followed.
    Trusted,
}

/// How far each point lies from a running median, in standard deviations.
struct Offsets(Vec<f64>);

impl Offsets {
    fn of(y: &[f64], deviations: &[f64], longest: usize) -> Self {
        let medians = running_median(y, longest.saturating_mul(2));
        Self((0..y.len()).map(|t| (y[t] - medians[t]) / deviations[t]).collect())
    }

    /// Each excursion, and its height.
    fn excursions(&self) -> impl Iterator<Item = (Range<usize>, f64)> {
        let runs = self.0.chunk_by(|a, b| a.abs().min(b.abs()) > EDGE_HEIGHT && a * b > 0.0);
        let measured = runs.scan(0, |end, run| {
            *end += run.len();
            Some((*end - run.len()..*end, run.iter().fold(0.0, |size: f64, off| size.max(off.abs()))))
        });
        measured.filter(|(_, height)| *height > EDGE_HEIGHT)
    }

    /// The excursions within a run that is out, each from foot to foot, and its top. Where the median strays from the
    /// curve, the run can be longer than they are, or only the top of one. A foot is followed for no more than the
    /// `longest` points.
    fn whole_runs(&self, run: Range<usize>, longest: usize) -> Vec<(Range<usize>, usize)> {
        let sign = self.0[run.start].signum();
        let at = |t: usize| sign * self.0[t];
        let (mut found, mut rest) = (Vec::new(), vec![run]);
        while let Some(run) = rest.pop().filter(|_| found.len() < MOST_WITHIN) {
            let Some(top) = run.clone().max_by(|&a, &b| at(a).total_cmp(&at(b))) else { continue };
            let (core, least_fall) = (CORE_SHARE * at(top), (MIN_FOOT_FALL * at(top)).max(EDGE_HEIGHT / 2.0));
            // A foot goes on while it is plainly above the points beyond it.
            let foot = |outward: &dyn Fn(usize) -> Option<usize>| {
                let beyond = |steps: usize| (1..=FOOT_REACH).filter_map(move |more| outward(steps + more)).map(at);
                let is_inside = |&steps: &usize| {
                    let level = median(&mut beyond(steps).collect::<Vec<f64>>());
                    outward(steps).is_some_and(|t| at(t) > core.min(level + least_fall))
                };
                (1..=longest).take_while(is_inside).count()
            };
            let before = foot(&|steps| top.checked_sub(steps));
            let own = top - before..top + 1 + foot(&|steps| Some(top + steps).filter(|&t| t < self.0.len()));
            rest.extend([run.start..own.start, own.end..run.end]);
            found.push((own, top));
        }
        found
    }

    /// The excursions onto a second level that points fall on at random, as a turbine's power does when it is curtailed.
    /// Where a share `p` of the `n` points lie on it, runs of `k` of them come by chance about `n·p^k` times.
    fn chance_runs(mut self) -> Vec<Range<usize>> {
        // So many points on the second level inflate the first guess at the noise.
        let noise = Some(size_quantile(&self.0, 0.5) / MEDIAN_SIZE).filter(|&noise| noise > 0.0).unwrap_or(1.0);
        self.0.iter_mut().for_each(|offset| *offset *= EDGE_HEIGHT / (TALL_HEIGHT * noise));
        let with_level = |(run, _): (Range<usize>, f64)| (median(&mut self.0[run.clone()].to_vec()), run);
        let runs: Vec<(f64, Range<usize>)> = self.excursions().map(with_level).collect();
        let is_chance = |&index: &usize| {
            let (level, run) = &runs[index];
            let near = &runs[index.saturating_sub(NEIGHBOUR_RUNS)..runs.len().min(index + NEIGHBOUR_RUNS + 1)];
            let agreeing = near.iter().filter(|other| (other.0 - level).abs() < level.abs() / 4.0).count();
            let between: usize = near.windows(2).map(|pair| pair[1].1.start - pair[0].1.end).sum();
            let share = (agreeing as f64 / between as f64).min(0.5);
            let is_common =
                near.len() > NEIGHBOUR_RUNS && 4 * agreeing >= 3 * near.len() && share >= MIN_SECOND_LEVEL_SHARE;
            is_common && self.0.len() as f64 * share.powf(run.len() as f64) > MIN_EXPECTED_RUNS
        };
        (0..runs.len()).filter(is_chance).map(|index| runs[index].1.clone()).collect()
    }

    fn is_burst(&self, run: &Range<usize>, height: f64, longest: usize) -> bool {
        let fill = self.0[run.clone()].iter().sum::<f64>().abs() / (height * run.len() as f64);
        let allowed = longest as f64 * ((fill - PEAK_FILL) / (BURST_FILL - PEAK_FILL)).min(1.0);
        let (before, after) = (&self.0[..run.start], &self.0[run.end..]);
        let around = || before.iter().rev().take(longest).chain(after.iter().take(longest)).map(|off| off.abs());
        height > MIN_BURST_HEIGHT + EXTRA_BURST_HEIGHT * run.len() as f64 / longest as f64
            && (2.0..=allowed).contains(&(run.len() as f64))
            && !(before.is_empty() || after.is_empty())
            && median(&mut around().collect::<Vec<f64>>()) < QUIET
    }
}

/// Whether the points on both sides confirm that the run's `top` stands this `height` off the curve.
///
/// It is measured above the chord between the run's feet, and above one that is twice as long. That changes little for
/// an excursion, and fourfold where the curve merely bends. At an end there is one side, which must be level.
fn leaves_flanks(y: &[f64], run: &Range<usize>, top: usize, height: f64) -> bool {
    let above = |beyond: usize| {
        let level = |middle: Option<usize>| {
            let near = y.get(middle?.checked_sub(1)?..middle? + 2)?;
            Some((middle? as f64, median(&mut near.to_vec())))
        };
        let level = match (level(run.start.checked_sub(2 + beyond)), level(Some(run.end + 1 + beyond))) {
            (Some(left), Some(right)) => left.1 + (right.1 - left.1) * (top as f64 - left.0) / (right.0 - left.0),
            (left, right) => left.or(right)?.1,
        };
        Some((y[top] - level) / height)
    };
    let near = above(0).unwrap_or(1.0);
    near > MIN_RISE_ABOVE_FEET && above(run.len() / 2 + 1).is_none_or(|far| far < MAX_RISE_RATIO * near)
}

/// Excursions of up to `longest` points are ignored, and longer ones followed. Left to itself, it ignores only bursts
/// that are short for a series of this `length`, and leaves the rest to the models.
pub(super) fn roles(y: &[f64], deviations: &[f64], length: usize, longest: Option<usize>) -> Vec<Role> {
    // In a few dozen points, a short run is more likely a peak than a burst.
    let (usual, mut roles) =
        ((length / 140).clamp(3.min(length / 50), 30).min(y.len() / 4), vec![Role::Ordinary; y.len()]);
    let wide = Offsets::of(y, deviations, usual.max(1));
    for (run, height) in wide.excursions() {
        match longest {
            None if wide.is_burst(&run, height, usual) => roles[run].fill(Role::Ignored),
            Some(longest) if run.len() > longest && (height > TALL_HEIGHT || longest == 0) => {
                roles[run].fill(Role::Trusted)
            }
            _ => {}
        }
    }
    if longest.is_none() {
        Offsets::of(y, deviations, SECOND_LEVEL_REACH)
            .chance_runs()
            .into_iter()
            .for_each(|run| roles[run].fill(Role::Ignored));
    }
    // A wide median strays from a curve that bends, and can hide a short excursion. So each length has its own.
    let limits = std::iter::successors(longest.map(|longest| longest.min(y.len() / 4)), |limit| Some(limit / 3));
    for limit in limits.take_while(|&limit| limit > 0) {
        let near = Offsets::of(y, deviations, limit);
        let runs = near.excursions().flat_map(|(run, _)| near.whole_runs(run, limit));
        let is_short = |(run, top): &(Range<usize>, usize)| {
            run.len() <= limit && leaves_flanks(y, run, *top, near.0[*top] * deviations[*top])
        };
        runs.filter(is_short).for_each(|(run, _)| roles[run].fill(Role::Ignored));
    }
    roles
}

/// A flank that steepens towards an end is the curve's own, however far it goes. So is a last step that is no steeper than
/// its flank has just been. The smoother would extrapolate the points before, and take the last one for an outlier.
pub(super) fn trust_steep_ends(x: &[f64], y: &[f64], deviations: &[f64], roles: &mut [Role]) {
    let Some(last) = y.len().checked_sub(1).filter(|&last| last >= 7) else { return };
    for points in [[0, 1, 2, 3], [last, last - 1, last - 2, last - 3]] {
        let [outer, middle, inner] =
            [0, 1, 2].map(|k| (y[points[k]] - y[points[k + 1]]) / (x[points[k]] - x[points[k + 1]]));
        let growth = middle / inner;
        let is_plain = (y[points[2]] - y[points[3]]).abs() > EDGE_HEIGHT * deviations[points[2]];
        if is_plain && growth > 1.5 && (1.0..2.5 * growth).contains(&(outer / middle)) {
            points[..3].iter().for_each(|&point| roles[point] = Role::Trusted);
        } else if is_plain && growth > 0.0 && (growth..=1.0).contains(&(outer / inner)) {
            roles[points[0]] = Role::Trusted;
        }
    }
}
