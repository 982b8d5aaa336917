//! From settings to an approximator, and its fits on known knots.

use std::sync::Arc;

use super::{NormChoice, Settings, ShapeChoice, SpaceChoice, WindowChoice};
use crate::error::{Error, Result};
use crate::fit::{Approximator, Memo, smooth_quantiles};
use crate::norm::{Huber, L1, L2, Lp, Minimax, Norm, Quantile};
use crate::problem::Objective;
use crate::proof::report::Fit;
use crate::space::{Ends, FiveKnots, Hermite, Interpolants, Options, Shape, Shaped, Space};
use crate::window::{Global, Window};

/// Once this share of a time limit has passed, the windows that are left are not solved at all.
const CUTOFF_SHARE: f64 = 1.2;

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

    /// The only one, unless there are several quantiles.
    pub(super) fn first_norm(&self) -> Result<AnyNorm> {
        self.norms()?.into_iter().next().ok_or_else(|| Error::invalid("norm", "it lists no quantile"))
    }
}

/// All that decides the fit of one window. Approximators are built from it alone.
#[derive(Debug, PartialEq, Clone, Copy)]
pub(super) struct Method<'a> {
    norm: &'a NormChoice,
    space: &'a SpaceChoice,
    ends: Ends,
    gap: f64,
    budget: u64,
    stiffness: Option<f64>,
    period: Option<f64>,
    shapes: &'a [ShapeChoice],
    bounds: (f64, f64),
    pins: &'a [(f64, f64)],
    slope_pins: &'a [(f64, f64)],
}

impl Method<'_> {
    /// `first_knot` is where a period starts, since pins are folded onto that one.
    fn approximator<N: Norm, W: Window>(
        &self,
        norm: N,
        window: W,
        first_knot: f64,
    ) -> Result<Approximator<N, AnySpace, W>> {
        let inner: AnySpace = match (self.space, self.ends) {
            (SpaceChoice::Interpolants(norm), Ends::Natural) => Box::new(Interpolants(norm.first_norm()?)),
            (SpaceChoice::Interpolants(norm), Ends::Open) => {
                Box::new(Interpolants(norm.first_norm()?).with_open_ends())
            }
            (SpaceChoice::Hermite, _) => Box::new(Hermite),
            (SpaceChoice::FiveKnot, _) => Box::new(FiveKnots),
        };
        let space: AnySpace = Box::new(self.shaped(inner, first_knot));
        Ok(Approximator::new(norm, space, window).with_gap(self.gap).with_budget(self.budget))
    }

    /// Whether it differs from the default method, which made a pilot's [`Memo`], only in its norm and its constraints.
    pub fn may_share_windows(&self) -> bool {
        let usual = Settings::default();
        let Self { norm, shapes, bounds, pins, slope_pins, .. } = *self;
        *self == Method { norm, shapes, bounds, pins, slope_pins, ..usual.method() }
    }

    pub fn shape(&self, first_knot: f64) -> Shape {
        self.shaped(Hermite, first_knot).shape
    }

    fn shaped<S: Space>(&self, inner: S, first_knot: f64) -> Shaped<S> {
        let mut space = Shaped::new(inner).at_least(self.bounds.0).at_most(self.bounds.1);
        for shape in self.shapes {
            space = match shape {
                ShapeChoice::Increasing => space.increasing(),
                ShapeChoice::Decreasing => space.decreasing(),
                ShapeChoice::Convex => space.convex(),
                ShapeChoice::Concave => space.concave(),
            };
        }
        let fold = |x: f64| self.period.map_or(x, |period| first_knot + (x - first_knot).rem_euclid(period));
        for &(x, value) in self.pins {
            space = space.with_value(fold(x), value);
        }
        for &(x, slope) in self.slope_pins {
            space = space.with_slope(fold(x), slope);
        }
        space
    }
}

impl Settings {
    pub(super) fn method(&self) -> Method<'_> {
        let usual = Options::default();
        Method {
            norm: self.norm(),
            space: self.space(),
            ends: self.ends(),
            gap: self.gap.unwrap_or(usual.gap),
            budget: self.budget.unwrap_or(usual.budget),
            stiffness: self.smooth,
            period: self.period,
            shapes: &self.shape,
            bounds: self.bounds(),
            pins: &self.pin,
            slope_pins: &self.pin_slope,
        }
    }

    pub(super) fn bounds(&self) -> (f64, f64) {
        (self.min.unwrap_or(f64::NEG_INFINITY), self.max.unwrap_or(f64::INFINITY))
    }

    /// The method's approximator, with this run's time limit and progress reports.
    pub(super) fn approximator<N: Norm, W: Window>(
        &self,
        norm: N,
        window: W,
        first_knot: f64,
    ) -> Result<Approximator<N, AnySpace, W>> {
        let mut approximator = self.method().approximator(norm, window, first_knot)?;
        approximator.options.records_windows = self.record_windows;
        if let Some(left) = self.time_left() {
            approximator = approximator.with_time_limit(left);
        }
        approximator.options.cutoff = self.deadline(CUTOFF_SHARE);
        // A bound or a pin acts in one place, so it is no reason to fit all the automatic knots at once.
        approximator.options.prefers_windows = self.shape.is_empty() && (self.places_by_pilot() || self.denoises());
        Ok(match self.run.progress.clone() {
            Some(report) => approximator.with_progress(move |done, total| report("Fitting", done, total)),
            None => approximator,
        })
    }

    /// The approximator of the first norm, which is the only one unless there are several quantiles.
    pub(super) fn for_one_curve(&self, first_knot: f64) -> Result<Approximator<AnyNorm, AnySpace, Box<dyn Window>>> {
        self.approximator(self.norm().first_norm()?, self.any_window(), first_knot)
    }

    /// One fit for each norm.
    pub(super) fn fit_on(
        &self,
        knots: &[f64],
        objective: &dyn Objective<f64>,
        memo: Option<Arc<Memo>>,
    ) -> Result<Vec<Fit>> {
        let (method, first_knot) = (self.method(), knots.first().copied().unwrap_or(0.0));
        match (method.stiffness, method.norm.quantiles()) {
            (Some(stiffness), Some(taus)) => smooth_quantiles(knots, objective, stiffness, taus),
            (_, Some(taus @ [_, _, ..])) => self
                .approximator(L1, self.any_window(), first_knot)?
                .with_memo(memo)
                .fit_quantiles(knots, objective, taus),
            _ => Ok(vec![self.for_one_curve(first_knot)?.with_memo(memo).fit(knots, objective)?]),
        }
    }

    fn any_window(&self) -> Box<dyn Window> {
        match self.window() {
            WindowChoice::Global => Box::new(Global),
            WindowChoice::Sliding(sliding) => Box::new(sliding),
        }
    }
}
