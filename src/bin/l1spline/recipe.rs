//! From options to fits. The Python package compiles this file too, and so gives the same bits as the command.

use std::sync::Arc;
use std::time::{Duration, Instant};

use l1spline::{
    Approximator, Dials, Discrete, Error, Extrapolation, Fit, FiveKnots, Hermite, Interpolants, L1, L2, Norm,
    Objective, Pilot, Result, Shaped, Space, Spline, Window, knots,
};

use crate::choices::{NormChoice, Placement, ShapeChoice, SpaceChoice, WindowChoice, exact};

/// A last knot within this share of a period from the end of one is meant to lie on it, as 6.283185 is.
const SAME_KNOT: f64 = 1e-6;

pub type AnySpace = Shaped<Box<dyn Space + Send>>;

#[derive(Clone)]
pub enum KnotChoice {
    /// With no count, as many as adaptive knots would be.
    Placed(Placement, Option<usize>),
    At(Vec<f64>),
    Spacing(f64),
    /// Few adaptive ones that bring the mean |residual| down to this.
    ToError(f64),
}

#[derive(Clone)]
pub struct Recipe {
    pub knots: KnotChoice,
    pub period: Option<f64>,
    pub norm: NormChoice,
    pub space: SpaceChoice,
    pub window: WindowChoice,
    pub gap: f64,
    pub budget: Option<u64>,
    /// In seconds, and when they began.
    pub time_limit: Option<(f64, Instant)>,
    pub stiffness: Option<f64>,
    pub denoises: bool,
    pub dials: Dials,
    pub shapes: Vec<ShapeChoice>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub pins: Vec<(f64, f64)>,
    pub slope_pins: Vec<(f64, f64)>,
    pub progress: Arc<dyn Fn(usize, usize) + Send + Sync>,
}

impl KnotChoice {
    /// The first that is given. A count alone is of even knots.
    pub fn new(
        (at, spacing, mean_error): (Option<Vec<f64>>, Option<f64>, Option<f64>),
        count: Option<usize>,
        placement: Option<Placement>,
    ) -> Self {
        let placement = placement.unwrap_or(if count.is_some() { Placement::Even } else { Placement::Adaptive });
        let given = at.map(Self::At).or(spacing.map(Self::Spacing)).or(mean_error.map(Self::ToError));
        given.unwrap_or(Self::Placed(placement, count))
    }

    pub fn needs_pilot(&self) -> bool {
        matches!(self, Self::Placed(Placement::Adaptive, _) | Self::Placed(_, None))
    }

    /// The knots for data from `first` to `last`, unless they depend on more than that.
    fn between(&self, (first, last): (f64, f64)) -> Result<Option<Vec<f64>>> {
        Ok(match *self {
            Self::At(ref knots) => Some(knots.clone()),
            Self::Placed(Placement::Even, Some(count)) => Some(knots::even(first, last, count)?),
            Self::Spacing(spacing) if (last - first) / spacing >= knots::MAX_KNOTS as f64 => {
                let reason = format!("{} gives more than the limit of {} knots", exact(spacing), knots::MAX_KNOTS);
                return Err(Error::invalid("spacing", reason));
            }
            Self::Spacing(spacing) => {
                // The same knots as a stream places.
                let knot = |index: usize| first + index as f64 * spacing;
                Some(
                    (0..=knots::MAX_KNOTS)
                        .take_while(|&index| index == 0 || knot(index - 1) < last)
                        .map(knot)
                        .collect(),
                )
            }
            _ => None,
        })
    }
}

impl Recipe {
    pub fn approximator<N: Norm, W: Window>(&self, norm: N, window: W) -> Approximator<N, AnySpace, W> {
        let progress = self.progress.clone();
        let method = Approximator::new(norm, self.shaped_space(), window).with_gap(self.gap);
        let method = self.budget.into_iter().fold(method, Approximator::with_budget);
        let left = |(limit, start): (f64, Instant)| {
            Duration::try_from_secs_f64((limit - start.elapsed().as_secs_f64()).max(0.0)).ok()
        };
        let method = self.time_limit.and_then(left).into_iter().fold(method, Approximator::with_time_limit);
        method.with_progress(move |done, total| progress(done, total))
    }

    /// The points, folded if there is a period.
    pub fn data<'a>(&self, x: &'a [f64], y: &'a [f64], weights: Option<&'a [f64]>) -> Result<Discrete<'a>> {
        let data = weights.map_or_else(|| Discrete::new(x, y), |weights| Discrete::weighted(x, y, weights))?;
        self.period.into_iter().try_fold(data, Discrete::with_period)
    }

    /// The knots for data from `first` to `last`, unless they depend on more than that. With a period, they span one.
    pub fn knots_between(&self, (first, last): (f64, f64)) -> Result<Option<Vec<f64>>> {
        match (&self.knots, self.period) {
            (&KnotChoice::Spacing(spacing), Some(period)) => {
                let count = (period / spacing).round().clamp(1.0, knots::MAX_KNOTS as f64);
                knots::even(first, last, count as usize + 1).map(Some)
            }
            (KnotChoice::At(knots), Some(period)) => {
                let end = knots.first().map(|first| first + period);
                let is_end = |knot: f64| end.is_some_and(|end| (knot - end).abs() <= SAME_KNOT * period);
                Ok(Some(knots.iter().copied().filter(|&knot| !is_end(knot)).chain(end).collect()))
            }
            (given, _) => given.between((first, last)),
        }
    }

    /// A pilot, if the fit needs one or its findings are wanted.
    pub fn pilot<'a>(&self, data: &'a Discrete, is_wanted: bool) -> Result<Option<Pilot<'a>>> {
        (is_wanted || self.denoises || self.knots.needs_pilot()).then(|| Pilot::new(data, self.dials)).transpose()
    }

    /// None for a fit to an error, which finds its own.
    pub fn place(&self, data: &Discrete, pilot: Option<&Pilot>) -> Result<Vec<f64>> {
        let (first, last) = data.range();
        let automatic =
            || pilot.map_or(Vec::new(), if self.denoises { knots::for_denoising } else { knots::from_pilot });
        match (&self.knots, pilot) {
            (KnotChoice::Placed(Placement::Even, None), _) => knots::even(first, last, automatic().len()),
            (KnotChoice::Placed(Placement::Quantile, count), _) => {
                knots::quantile(data, count.unwrap_or_else(|| automatic().len()))
            }
            (KnotChoice::Placed(Placement::Adaptive, Some(count)), Some(pilot)) => {
                knots::count_from_pilot(pilot, *count)
            }
            (KnotChoice::Placed(Placement::Adaptive, _), _) => Ok(automatic()),
            _ => Ok(self.knots_between((first, last))?.unwrap_or_default()),
        }
    }

    /// One fit for each of the norms.
    pub fn fit_data(&self, knots: &[f64], data: &Discrete, pilot: Option<&Pilot>) -> Result<Vec<Fit>> {
        let recipe = self.with_pins_from(knots.first().copied().unwrap_or(data.range().0))?;
        match (pilot.filter(|_| self.denoises), &self.knots) {
            (Some(pilot), _) => Ok(vec![recipe.for_one_curve()?.denoise(knots, pilot)?]),
            (_, &KnotChoice::ToError(mean_error)) => Ok(vec![recipe.for_one_curve()?.fit_to_error(data, mean_error)?]),
            _ => recipe.fit(knots, data),
        }
    }

    /// With a period, the pins move to the one that starts here.
    fn with_pins_from(&self, start: f64) -> Result<Self> {
        let Some(period) = self.period else { return Ok(self.clone()) };
        if !self.shapes.is_empty() {
            return Err(Error::invalid("shape", "a curve that repeats cannot be monotone, convex or concave"));
        }
        let fold =
            |pins: &[(f64, f64)]| pins.iter().map(|pin| (start + (pin.0 - start).rem_euclid(period), pin.1)).collect();
        Ok(Self { pins: fold(&self.pins), slope_pins: fold(&self.slope_pins), ..self.clone() })
    }

    pub fn fit(&self, knots: &[f64], objective: &impl Objective<f64>) -> Result<Vec<Fit>> {
        match (self.stiffness, self.norm.quantiles()) {
            (Some(stiffness), Some(taus)) => l1spline::smooth_quantiles(knots, objective, stiffness, taus),
            (Some(_), None) => Err(Error::invalid("norm", "smoothing takes the norms l1 and quantile")),
            (_, Some(taus @ [_, _, ..])) => {
                self.approximator(L1, self.window.boxed()).fit_quantiles(knots, objective, taus)
            }
            _ => Ok(vec![self.for_one_curve()?.fit(knots, objective)?]),
        }
    }

    fn for_one_curve(&self) -> Result<Approximator<impl Norm + use<>, AnySpace, Box<dyn Window>>> {
        Ok(self.approximator(self.norm.norms()?.swap_remove(0).1, self.window.boxed()))
    }

    fn shaped_space(&self) -> AnySpace {
        let inner: Box<dyn Space + Send> = match self.space {
            SpaceChoice::L1Interpolants => Box::new(Interpolants(L1)),
            SpaceChoice::L2Interpolants => Box::new(Interpolants(L2)),
            SpaceChoice::Hermite => Box::new(Hermite),
            SpaceChoice::FiveKnot => Box::new(FiveKnots),
        };
        let space = Shaped::new(inner).at_least(self.min.unwrap_or(f64::NEG_INFINITY));
        let space =
            self.shapes.iter().fold(space.at_most(self.max.unwrap_or(f64::INFINITY)), |space, shape| match shape {
                ShapeChoice::Increasing => space.increasing(),
                ShapeChoice::Decreasing => space.decreasing(),
                ShapeChoice::Convex => space.convex(),
                ShapeChoice::Concave => space.concave(),
            });
        let space = self.pins.iter().fold(space, |space, &(x, value)| space.with_value(x, value));
        self.slope_pins.iter().fold(space, |space, &(x, slope)| space.with_slope(x, slope))
    }
}

/// The lower and upper end of the band at each x. A point of weight zero can lie beyond the curve, and has none.
pub fn band_at(pilot: &Pilot, spline: &Spline, level: f64, x: &[f64]) -> Result<Vec<Option<(f64, f64)>>> {
    let is_periodic = spline.extrapolation() == Extrapolation::Periodic;
    let (first, last) = if is_periodic { (f64::MIN, f64::MAX) } else { spline.domain() };
    let ends = pilot.band(spline, level, &x.iter().map(|x| x.clamp(first, last)).collect::<Vec<f64>>())?;
    Ok(ends.into_iter().zip(x).map(|(ends, x)| (first..=last).contains(x).then_some(ends)).collect())
}
