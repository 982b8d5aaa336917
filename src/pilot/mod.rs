//! The pilot: one statistical model of the data, behind adaptive knots and denoising. docs/method.md explains it.

mod curve;
mod cycles;
mod dials;
mod dynamics;
mod ensemble;
mod events;
mod excursions;
mod jumps;
mod kalman;
mod learning;
mod medians;
mod model;
mod noise;
mod pass;
mod roughness;
mod sampling;
mod scales;
mod starts;
mod stretch;
mod walk;

use curve::Node;
pub(crate) use curve::{Curve, Event};
pub use dials::Dials;
pub use jumps::Jump;
use medians::median;
use stretch::Series;

use crate::cubic::bisect;
use crate::error::{Error, Result, check_parameter};
use crate::problem::{Discrete, Samples};
use crate::real::Real;
use crate::ring::Ring;
use crate::spline::Spline;

/// The model's own variances take its roughness and its events as known. This factor makes up for that.
const CAUTION: f64 = 1.1;

/// What a statistical model makes of the data: its noise, its jumps and outliers, and the curve behind them.
///
/// [`fit`](crate::fit) and [`denoise`](crate::denoise) make one for you. Make your own to turn its [`Dials`], or to see
/// what it found. It takes linear time, and has the same bits for any order of the points and any number of threads.
///
/// ```
/// use l1spline::{Approximator, Dials, Discrete, Pilot, knots};
///
/// let x: Vec<f64> = (0..300).map(f64::from).collect();
/// let mut y: Vec<f64> = x.iter().map(|&x| f64::from(x >= 100.0) + 0.1 * (x * x).sin()).collect();
/// y[200] = 9.0;
/// let data = Discrete::new(&x, &y)?;
/// let pilot = Pilot::new(&data, Dials::default())?;
/// assert_eq!((pilot.jumps().len(), pilot.jumps()[0].to), (1, 100.0));
/// assert!(pilot.outliers()[200]);
///
/// let of_data = Approximator::default().fit(&knots::from_pilot(&pilot), &data)?;
/// let denoised = Approximator::default().denoise(&knots::for_denoising(&pilot), &pilot)?;
/// let (lower, upper) = pilot.band(denoised.spline(), 0.95, &[50.0])?[0];
/// assert!(lower < 0.0 && 0.0 < upper && upper - lower < 0.1);
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Pilot<'a, T = f64> {
    pub(crate) data: &'a Discrete<'a, T>,
    pub(crate) curve: Curve,
    usual_weight: f64,
    correlation: f64,
    outlier_limit: f64,
    jumps: Vec<Jump<T>>,
}

impl<'a, T: Real> Pilot<'a, T> {
    /// A weight is taken as one over the variance of its point's noise. Fails on a bad dial, or if the numbers overflow.
    pub fn new(data: &'a Discrete<'a, T>, dials: Dials) -> Result<Self> {
        dials.check()?;
        let unrolled = data.period.map(|ends| with_margins(data.sorted(), ends)).transpose()?;
        let samples = unrolled.as_ref().unwrap_or(data.sorted());
        let (first, last) = (samples.x()[0], samples.x()[samples.len() - 1]);
        if !(last - first).is_finite() {
            return Err(Error::Overflow { x: last });
        }
        let usual_weight = samples.weights().map_or(1.0, |weights| median(&mut weights.to_vec()));
        let series = Series {
            samples,
            usual_weight,
            merged: None,
            length: samples.len(),
            longest_excursion: dials.longest_excursion,
        };
        let scales::Findings { curve, correlation, outlier_limit } = scales::model(&series, &dials);
        let nodes = &curve.0;
        let is_finite = |node: &&Node| {
            [node.value, node.rises[0], node.rises[1], node.freedom.into()].iter().all(|z| z.is_finite())
        };
        if let Some(node) = nodes.iter().find(|node| !is_finite(node)) {
            return Err(Error::Overflow { x: node.x });
        }
        let is_own = |&(_, to): &(usize, usize)| data.period.is_none_or(|ends| (ends.0..ends.1).contains(&nodes[to].x));
        let jump = |(from, to): (usize, usize)| Jump {
            from: T::narrow(nodes[from].x),
            to: T::narrow(nodes[to].x),
            size: T::narrow(nodes[to].value - nodes[from].value),
        };
        let jumps = jumps::spans(nodes).into_iter().filter(is_own).map(jump).collect();
        let curve = data.period.into_iter().fold(curve, Curve::cropped);
        Ok(Self { data, curve, usual_weight, correlation, outlier_limit, jumps })
    }

    /// The standard deviation of the noise, outliers aside. Where that varies, it is the median over the points.
    ///
    /// Data without noise is given a ten-thousandth of its spread, and rounded data at least 0.4 of its step.
    pub fn noise_level(&self) -> f64 {
        let x = self.data.sorted().x();
        median(
            &mut x
                .iter()
                .step_by(1 + x.len() / 1000)
                .map(|&x| self.curve.between(x, |node| node.noise))
                .collect::<Vec<f64>>(),
        )
    }

    /// The correlation between the noise of neighbouring points: zero if it was found to be independent.
    pub fn noise_correlation(&self) -> f64 {
        self.correlation
    }

    /// The jumps, from left to right.
    pub fn jumps(&self) -> Vec<Jump<T>> {
        self.jumps.clone()
    }

    /// For each point, in the order that it was given, whether it is too far from the curve to be ordinary noise. That
    /// takes from 3.5 to 5 standard deviations, by how common outliers are. A point of weight zero is none.
    pub fn outliers(&self) -> Vec<bool> {
        let is_outlier = |(x, y, weight): (f64, f64, f64)| {
            let noise = self.curve.between(x, |node| node.noise) * (self.usual_weight / weight).sqrt();
            (y - self.curve.value(x)).abs()
                > self.outlier_limit * noise.max(self.curve.between(x, |node| node.uncertainty))
        };
        self.data.given().map(is_outlier).collect()
    }

    /// The lower and upper end of a confidence band about a [denoised](crate::Approximator::denoise) spline, at each x.
    ///
    /// Averaged along the data, the true curve lies within it for a share `level` of the way. It is no band for the
    /// points. Fails unless `0 < level < 1`, or where the spline cannot be evaluated.
    pub fn band(&self, denoised: &Spline<T>, level: f64, x: &[T]) -> Result<Vec<(T, T)>> {
        check_parameter("confidence level", level, level > 0.0 && level < 1.0, "strictly between 0 and 1")?;
        let factor = CAUTION * normal_quantile(level);
        let ends = |(x, value): (&T, T)| {
            let (x, value) = (self.data.place(*x), value.widen());
            let margin = (factor * self.curve.between(x, |node| node.uncertainty)).hypot(value - self.curve.value(x));
            (T::narrow(value - margin), T::narrow(value + margin))
        };
        Ok(x.iter().zip(denoised.eval_many(x)?).map(ends).collect())
    }
}

/// The points of a period, with those of a third of a period more on each side, so that the model has no seam.
fn with_margins(samples: &Samples, (first, last): (f64, f64)) -> Result<Samples<'static>> {
    let (x, third) = (samples.x(), samples.len() / 3);
    let mut marks = vec![first, x[third], x[x.len() - 1 - third], last];
    marks.dedup();
    Ok(samples.unrolled(&Ring::new(&marks, if marks.len() == 4 { 1 } else { marks.len() - 1 })?))
}

/// The `z` for which a standard normal variable lies within `±z` with this probability.
fn normal_quantile(probability: f64) -> f64 {
    // That probability is the density at z, times 2·(z + z³/3 + z⁵/15 + …).
    let within = |z: f64| {
        let terms = (1..200).scan(z, |term, k| Some(std::mem::replace(term, *term * z * z / f64::from(2 * k + 1))));
        (2.0 / std::f64::consts::PI).sqrt() * (-z * z / 2.0).exp() * terms.sum::<f64>()
    };
    bisect(0.0, 8.5, |z| within(z) < probability)
}
