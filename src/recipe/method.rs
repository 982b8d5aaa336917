//! From settings to an approximator, and its fits on known knots.

use std::time::Duration;

use super::Settings;
use super::words::{NormChoice, ShapeChoice, SpaceChoice};
use crate::error::Result;
use crate::fit::{Approximator, smooth_quantiles};
use crate::norm::{Huber, L1, L2, Lp, Minimax, Norm, Quantile};
use crate::problem::Objective;
use crate::proof::report::Fit;
use crate::space::{FiveKnots, Hermite, Interpolants, Shaped, Space};
use crate::window::{Global, Window};

/// A norm that was chosen at run time.
pub type AnyNorm = Box<dyn Norm + Send>;
/// A space that was chosen at run time.
pub type AnySpace = Box<dyn Space + Send>;

impl NormChoice {
    /// One for each curve. Fails on a parameter that is out of range.
    pub(super) fn norms(&self) -> Result<Vec<AnyNorm>> {
        Ok(match *self {
            Self::L1 => vec![Box::new(L1)],
            Self::L2 => vec![Box::new(L2)],
            Self::Minimax => vec![Box::new(Minimax)],
            Self::Huber(delta) => vec![Box::new(Huber::new(delta)?)],
            Self::Lp(p) => vec![Box::new(Lp::new(p)?)],
            Self::Quantiles(ref taus) => {
                taus.iter().map(|&tau| Ok(Box::new(Quantile::new(tau)?) as AnyNorm)).collect::<Result<_>>()?
            }
        })
    }
}

impl Settings {
    /// `first_knot` is where a period starts, since pins are folded onto that one.
    pub(super) fn approximator<N: Norm, W: Window>(
        &self,
        norm: N,
        window: W,
        first_knot: f64,
    ) -> Approximator<N, AnySpace, W> {
        let mut method = Approximator::new(norm, self.shaped_space(first_knot), window);
        method = self.gap.into_iter().fold(method, Approximator::with_gap);
        method = self.budget.into_iter().fold(method, Approximator::with_budget);
        method = self.time_left().into_iter().fold(method, Approximator::with_time_limit);
        match self.progress.clone() {
            Some(progress) => method.with_progress(move |done, total| progress.0("Fitting", done, total)),
            None => method,
        }
    }

    /// Whether each window is fitted as in the trials that place adaptive knots.
    pub(super) fn is_usual_method(&self) -> bool {
        let others = ["norm", "space", "gap", "budget", "smooth", "period", "shape", "min", "max", "pin", "pin_slope"];
        !others.iter().any(|option| self.has(option))
    }

    pub(super) fn time_left(&self) -> Option<Duration> {
        let spent = self.start.map_or(0.0, |start| start.elapsed().as_secs_f64());
        self.time_limit.and_then(|limit| Duration::try_from_secs_f64((limit - spent).max(0.0)).ok())
    }

    /// The method for the first norm, which is the only one unless there are several quantiles.
    pub(super) fn for_one_curve(&self, first_knot: f64) -> Result<Approximator<AnyNorm, AnySpace, Box<dyn Window>>> {
        Ok(self.approximator(self.norm().norms()?.swap_remove(0), self.any_window(), first_knot))
    }

    /// One fit for each norm.
    pub(super) fn fit_on(&self, knots: &[f64], objective: &impl Objective<f64>) -> Result<Vec<Fit>> {
        let first_knot = knots.first().copied().unwrap_or(0.0);
        match (self.stiffness, self.norm().quantiles()) {
            (Some(stiffness), Some(taus)) => smooth_quantiles(knots, objective, stiffness, taus),
            (_, Some(taus @ [_, _, ..])) => {
                self.approximator(L1, self.any_window(), first_knot).fit_quantiles(knots, objective, taus)
            }
            _ => Ok(vec![self.for_one_curve(first_knot)?.fit(knots, objective)?]),
        }
    }

    fn any_window(&self) -> Box<dyn Window> {
        self.window().map_or(Box::new(Global), |sliding| Box::new(sliding))
    }

    fn shaped_space(&self, first_knot: f64) -> AnySpace {
        let inner: AnySpace = match self.space() {
            SpaceChoice::L1Interpolants => Box::new(Interpolants(L1)),
            SpaceChoice::L2Interpolants => Box::new(Interpolants(L2)),
            SpaceChoice::Hermite => Box::new(Hermite),
            SpaceChoice::FiveKnot => Box::new(FiveKnots),
        };
        let mut space = self.min.into_iter().fold(Shaped::new(inner), Shaped::at_least);
        space = self.max.into_iter().fold(space, Shaped::at_most);
        space = self.shapes.iter().fold(space, |space, shape| match shape {
            ShapeChoice::Increasing => space.increasing(),
            ShapeChoice::Decreasing => space.decreasing(),
            ShapeChoice::Convex => space.convex(),
            ShapeChoice::Concave => space.concave(),
        });
        let fold = |x: f64| self.period.map_or(x, |period| first_knot + (x - first_knot).rem_euclid(period));
        space = self.pins.iter().fold(space, |space, &(x, value)| space.with_value(fold(x), value));
        Box::new(self.slope_pins.iter().fold(space, |space, &(x, slope)| space.with_slope(fold(x), slope)))
    }
}
