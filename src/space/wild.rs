//! Samples so far from the others that they would round away the rest of the error, as a fill value of 1e30 does.
//!
//! Where the loss is straight, pulling such a sample in lowers the error of every spline that stays on one side of it
//! by the same amount. So the tamed problem has the same optimum, if that does not follow the sample.

use std::borrow::Cow;

use super::frame::Frame;
use crate::norm::Norm;
use crate::numeric::cubic::interval_of;
use crate::problem::Samples;
use crate::solver::Problem;

/// Targets are wild if they are this many times the mean of the others, and at most a quarter of all.
const WILD: f64 = 1e3;
/// A bound carries over if following the wild samples could save no more than this share of their loss.
const NEGLIGIBLE_SAVING: f64 = 1e-5;

/// The mean size of the targets that are not wild, if any are.
pub(super) fn calm_scale(problem: &Problem) -> Option<f64> {
    let sizes = || problem.targets.iter().map(|target| target.abs());
    let (count, largest) = (problem.targets.len(), sizes().fold(0.0, f64::max));
    if count < 4 || 3 * sizes().filter(|size| WILD * size <= 2.0 * largest).count() < count {
        return None;
    }
    let (mut sizes, first): (Vec<f64>, _) = (sizes().collect(), count - count / 4);
    sizes.select_nth_unstable_by(first, f64::total_cmp);
    sizes[first..].sort_unstable_by(f64::total_cmp);
    let mut sum: f64 = sizes[..first].iter().sum();
    (first..count).find_map(|calm| {
        let mean = sum / calm as f64;
        sum += sizes[calm];
        (sizes[calm] > WILD * mean && mean > WILD * problem.noise).then_some(mean)
    })
}

/// A wild sample where it was pulled to, and how near a curve may come without following it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pulled {
    pub x: f64,
    pub fence: f64,
    /// The sample's weight times the slope of its loss.
    rate: f64,
}

impl Pulled {
    pub fn localised(self, frame: &Frame) -> Self {
        let (x, fence) = frame.local_point(self.x, self.fence);
        Self { x, fence, ..self }
    }

    /// The loss that the sample sheds as the curve comes up to the fence. It must be in the problem's coordinates.
    pub fn clearance(&self, problem: &Problem, coefficients: &[f64]) -> f64 {
        let interval = interval_of(&problem.knots, self.x);
        let position = (self.x - problem.knots[interval]) / problem.width(interval);
        (self.rate * (self.fence - problem.piece(interval, coefficients).at(position))).max(0.0)
    }
}

/// How well the bounds of a tamed problem carry over to the true one.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Transfer {
    /// The share of the wild samples' excess that a spline could save by following them.
    pub saving: f64,
    /// Whether some bound did not carry over.
    pub has_failed: bool,
}

impl Transfer {
    /// A spline can gain at most the `gap` of a solve on its way to a fence, and by convexity no faster beyond it.
    pub fn admit(&mut self, gap: f64, clearance: f64) -> bool {
        let holds = clearance > 0.0 && gap <= NEGLIGIBLE_SAVING * clearance;
        *self = self.with(Self { saving: if holds { gap / clearance } else { 0.0 }, has_failed: !holds });
        holds
    }

    pub fn with(self, other: Self) -> Self {
        Self { saving: self.saving.max(other.saving), has_failed: self.has_failed || other.has_failed }
    }
}

pub(super) struct Tamed<'a> {
    pub samples: Samples<'a>,
    pub pulled: Vec<Pulled>,
    /// The error that pulling them in took away.
    pub excess: f64,
}

/// The samples with the wild ones pulled in, if there are any and the loss is straight out there.
pub(super) fn tame<'a>(frame: &Frame, problem: &Problem, norm: &dyn Norm, samples: &'a Samples) -> Option<Tamed<'a>> {
    // Near enough that they are no longer wild.
    let limit = WILD / 4.0 * calm_scale(problem).filter(|_| crate::norm::is_sum(norm))?;
    let (mut y, mut pulled, mut excess) = (samples.y().to_vec(), Vec::new(), 0.0);
    for (index, &target) in problem.targets.iter().enumerate().filter(|(_, target)| target.abs() > limit) {
        let (x, near) = (samples.x()[index], limit.copysign(target));
        let slope = Some(norm.derivative(near / 2.0)).filter(|&slope| slope == norm.derivative(2.0 * target))?;
        y[index] = frame.y(x, near);
        pulled.push(Pulled { x, fence: frame.y(x, near / 2.0), rate: samples.weight(index) * slope });
        excess += samples.weight(index) * slope * (samples.y()[index] - y[index]);
    }
    let samples = Samples::trusted(Cow::Borrowed(samples.x()), Cow::Owned(y), samples.weights().map(Cow::Borrowed));
    Some(Tamed { samples, pulled, excess })
}
