//! A function given as a closure.

use std::fmt;

use super::quadrature::{NODES, Panel, gauss_points, resolve};
use super::{Objective, Samples};
use crate::error::{Error, Result, check_finite, check_knots};
use crate::interrupt::checkpoint;
use crate::norm::Norm;
use crate::numeric::cubic::{Cubic, bisect};
use crate::numeric::order::sort_by_number;
use crate::numeric::real::Real;
use crate::spline::Spline;

/// The least panels in a knot interval. Each gives eight samples.
const PANELS: f64 = 12.0;
/// The share of an interval's integral that a panel may get wrong: when finding jumps and the error, and when sampling.
const EXACT: f64 = 1e-13;
const SAMPLED: f64 = 1e-5;
/// The share of a panel's loss that its integral may get wrong.
const LOSS_ACCURACY: f64 = 1e-11;
/// A sampled panel ignores this share of its width at each end, where a jump may lie.
const INSET: f64 = 1e-6;
/// A rise within this share of an interval is a jump.
const JUMP_WIDTH: f64 = 1e-8;

/// A function from the first knot to the last. The error is `∫loss(f(x) − s(x)) dx`.
///
/// The fit is to about a hundred Gauss points in each knot interval, and more where the function is rough. **The status
/// and the lower bound are for that discretised problem**, except in [`Minimax`](crate::Minimax), where they are for the
/// function itself. The reported objective is the integral itself, to 1e-8.
///
/// Jumps are found by refinement. A pulse narrower than about 1% of a knot interval can be missed: declare its edges.
///
/// ```
/// use l1spline::{Approximator, Continuous, knots};
///
/// let step = Continuous::new(|x: f64| if x < 4.5 { 0.0 } else { 1.0 });
/// let fit = Approximator::default().fit(&knots::even(0.0, 9.0, 10)?, &step)?;
/// assert!((fit.report().objective() - 3.0 / 16.0).abs() < 1e-9);
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Clone)]
pub struct Continuous<F> {
    function: F,
    jumps: Vec<f64>,
    is_periodic: bool,
}

impl<F> Continuous<F> {
    /// The function is called on the caller's thread, at the knots and between them. A value that is not finite fails
    /// the fit.
    pub fn new(function: F) -> Self {
        Self { function, jumps: Vec::new(), is_periodic: false }
    }

    /// Takes the function to repeat from the first knot to the last, so that the fit does too.
    #[must_use]
    pub fn periodic(self) -> Self {
        Self { is_periodic: true, ..self }
    }

    /// Declares where the function jumps, in any order. Places outside the knots are ignored.
    #[must_use]
    pub fn with_jumps<T: Real>(self, jumps: &[T]) -> Self {
        Self { jumps: jumps.iter().map(|jump| jump.widen()).collect(), ..self }
    }
}

impl<F> fmt::Debug for Continuous<F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Continuous").field("jumps", &self.jumps).finish_non_exhaustive()
    }
}

/// The function in `f64`, with the rounding of its own float, and its declared jumps in order.
struct Target<G> {
    at: G,
    epsilon: f64,
    jumps: Vec<f64>,
}

impl<F> Continuous<F> {
    fn target<T: Real>(&self) -> Result<Target<impl Fn(f64) -> Result<f64>>>
    where
        F: Fn(T) -> T,
    {
        check_finite("jumps", &self.jumps)?;
        let mut jumps = self.jumps.clone();
        jumps.sort_by(f64::total_cmp);
        let at = |x: f64| {
            checkpoint();
            match (self.function)(T::narrow(x)).widen() {
                value if value.is_finite() => Ok(value),
                value => Err(Error::FunctionNotFinite { x: T::narrow(x).widen(), value }),
            }
        };
        Ok(Target { at, epsilon: T::epsilon().widen(), jumps })
    }
}

impl<G: Fn(f64) -> Result<f64>> Target<G> {
    /// Visits the panels of one knot interval, none of which crosses a break.
    fn panels(
        &self,
        ends: &[f64],
        breaks: &[f64],
        accuracy: f64,
        mut visit: impl FnMut(Panel) -> Result<()>,
    ) -> Result<()> {
        let inner = &breaks[breaks.partition_point(|&x| x <= ends[0])..breaks.partition_point(|&x| x < ends[1])];
        let edges: Vec<f64> = [ends[0]].into_iter().chain(inner.iter().copied()).chain([ends[1]]).collect();
        let (h, inset) = (ends[1] - ends[0], if accuracy > EXACT { INSET } else { 0.0 });
        let probe = |from: f64, to: f64| Panel::new(from, to, inset, self.epsilon, &self.at);
        let mut coarse = Vec::new();
        for piece in edges.windows(2) {
            let count = (PANELS * (piece[1] - piece[0]) / h - INSET).ceil().max(1.0);
            let edge = |k: f64| if k == count { piece[1] } else { piece[0] + (piece[1] - piece[0]) * k / count };
            for k in (0..count as u32).map(f64::from).filter(|&k| edge(k) < edge(k + 1.0)) {
                coarse.push(probe(edge(k), edge(k + 1.0))?);
            }
        }
        let spread = coarse
            .iter()
            .fold(0.0, |size: f64, panel| size.max(panel.spread()).max((panel.values[0] - coarse[0].values[0]).abs()));
        coarse.into_iter().try_for_each(|panel| resolve(panel, accuracy * spread * h, self.epsilon, probe, &mut visit))
    }

    /// The declared jumps of one knot interval and those that refinement finds, in order.
    fn breaks(&self, ends: &[f64]) -> Result<Vec<f64>> {
        let mut breaks = self.jumps
            [self.jumps.partition_point(|&x| x <= ends[0])..self.jumps.partition_point(|&x| x < ends[1])]
            .to_vec();
        let narrow = (JUMP_WIDTH * (ends[1] - ends[0])).max(64.0 * self.epsilon * ends[0].abs().max(ends[1].abs()));
        self.panels(ends, &self.jumps, EXACT, |panel| {
            let rise = |node: usize| (panel.values[node + 1] - panel.values[node]).abs();
            let steepest = (0..NODES - 1).max_by(|&a, &b| rise(a).total_cmp(&rise(b))).unwrap_or(0);
            if panel.width() <= narrow && rise(steepest) > 0.9 * panel.spread() + 64.0 * self.epsilon * panel.largest()
            {
                breaks.push(panel.places[steepest + 1]);
            }
            Ok(())
        })?;
        breaks.sort_by(f64::total_cmp);
        Ok(breaks)
    }

    /// Adds the integral of the loss over one panel on which the function is smooth.
    fn add_loss(&self, error: &mut f64, panel: &Panel, spline: impl Fn(f64) -> f64, norm: &dyn Norm) -> Result<()> {
        let residual = |x: f64| Ok((self.at)(x)? - spline(x));
        let residuals: [f64; NODES] = std::array::from_fn(|node| panel.values[node] - spline(panel.places[node]));
        let steepness = panel.spread() * panel.from.abs().max(panel.to.abs()) / panel.width();
        let noise = 8.0 * self.epsilon * (panel.largest() + steepness);
        let size = residuals.iter().fold(0.0, |size: f64, r| size.max(r.abs()));
        let mut edges = vec![panel.from];
        if size > noise {
            edges.extend(turns_and_roots(&panel.places, &residuals, residual)?);
        }
        edges.push(panel.to);

        let worst = |size: f64| norm.loss(size).max(norm.loss(-size));
        let tolerance = (LOSS_ACCURACY * worst(size) + worst(size + noise) - worst(size)) * panel.width();
        let probe = |from: f64, to: f64| Panel::new(from, to, 0.0, self.epsilon, &|x| Ok(norm.loss(residual(x)?)));
        edges.windows(2).filter(|part| part[0] < part[1]).try_for_each(|part| {
            resolve(probe(part[0], part[1])?, tolerance, self.epsilon, probe, |losses| {
                let terms = losses.values.into_iter().zip(losses.weights());
                *error = terms.fold(*error, |error, (loss, weight)| norm.accumulate(error, loss, weight));
                Ok(())
            })
        })
    }
}

/// Where a smooth residual turns or changes sign, in order. A turn can hide two roots between two nodes.
fn turns_and_roots(
    places: &[f64; NODES],
    values: &[f64; NODES],
    residual: impl Fn(f64) -> Result<f64>,
) -> Result<Vec<f64>> {
    let mut stations = vec![(places[0], values[0]), (places[NODES - 1], values[NODES - 1])];
    for node in (1..NODES - 1).filter(|&node| (values[node] > values[node - 1]) != (values[node + 1] > values[node])) {
        let (mut low, mut high, is_top) = (places[node - 1], places[node + 1], values[node] > values[node - 1]);
        for _ in 0..24 {
            let (left, right) = (low + 0.49 * (high - low), low + 0.51 * (high - low));
            if (residual(left)? < residual(right)?) == is_top { low = left } else { high = right }
        }
        stations.push((low, residual(low)?));
    }
    sort_by_number(&mut stations, |station| station.0);
    let mut found = Vec::new();
    for pair in stations.windows(2) {
        let [(from, first), (to, last)] = [pair[0], pair[1]];
        if (first < 0.0) != (last < 0.0) {
            // A failure here comes up again when the parts are integrated.
            found.push(bisect(from, to, |x| residual(x).is_ok_and(|r| (r < 0.0) == (first < 0.0))));
        }
        found.push(to);
    }
    found.pop();
    Ok(found)
}

impl<T: Real, F: Fn(T) -> T> Objective<T> for Continuous<F> {
    fn is_periodic(&self) -> bool {
        self.is_periodic
    }

    fn samples(&self, knots: &[f64]) -> Result<Samples<'_>> {
        check_knots(knots)?;
        let (target, mut x, mut weights) = (self.target::<T>()?, Vec::new(), Vec::new());
        knots.iter().try_for_each(|&knot| (target.at)(knot).map(drop))?;
        for ends in knots.windows(2) {
            target.panels(ends, &target.breaks(ends)?, SAMPLED, |panel| {
                for (place, weight) in gauss_points(panel.from, panel.to) {
                    x.push(T::narrow(place).widen().clamp(ends[0], ends[1]));
                    weights.push(weight);
                }
                Ok(())
            })?;
        }
        let y = x.iter().map(|&x| (target.at)(x)).collect::<Result<Vec<f64>>>()?;
        Samples::weighted(x, y, weights)
    }

    fn error(&self, spline: &Spline<f64>, norm: &dyn Norm) -> Result<Option<f64>> {
        let (target, mut error) = (self.target::<T>()?, 0.0);
        for (interval, ends) in spline.knots().windows(2).enumerate() {
            let piece: Cubic = spline.piece(interval);
            let at = |x: f64| piece.at((x - ends[0]) / (ends[1] - ends[0]));
            target.panels(ends, &target.breaks(ends)?, EXACT, |panel| target.add_loss(&mut error, &panel, at, norm))?;
        }
        Ok(Some(error))
    }

    fn peaks(&self, spline: &Spline<f64>) -> Result<Vec<(f64, f64)>> {
        let (target, mut found) = (self.target::<T>()?, Vec::new());
        for (interval, ends) in spline.knots().windows(2).enumerate() {
            let (piece, mut places) = (spline.piece(interval), Vec::new());
            let at = |x: f64| piece.at((x - ends[0]) / (ends[1] - ends[0]));
            target.panels(ends, &target.breaks(ends)?, EXACT, |panel| {
                let residuals = std::array::from_fn(|node| panel.values[node] - at(panel.places[node]));
                let turns = turns_and_roots(&panel.places, &residuals, |x| Ok((target.at)(x)? - at(x)))?;
                places.extend(
                    panel.places.into_iter().chain(turns).map(|x| T::narrow(x).widen().clamp(ends[0], ends[1])),
                );
                Ok(())
            })?;
            places.sort_by(f64::total_cmp);
            places.dedup();
            let values = places.iter().map(|&x| (target.at)(x)).collect::<Result<Vec<f64>>>()?;
            let size = |index: usize| places.get(index).map_or(-1.0, |&x| (values[index] - at(x)).abs());
            let is_peak = |&index: &usize| size(index) > size(index.wrapping_sub(1)) && size(index) >= size(index + 1);
            found.extend((0..places.len()).filter(is_peak).map(|index| (places[index], values[index])));
        }
        Ok(found)
    }
}
