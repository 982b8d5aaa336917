//! The pilot: one statistical model of the data, behind adaptive knots and denoising.
//!
//! ```text
//! g(y) = trend(h(x)) + Σ amplitude(x)·shape(x + slide(x) mod period) + noise,    g and h the identity or the log.
//! ```
//!
//! | part | its job |
//! |---|---|
//! | `batches.rs`, `raw_noise.rs` | one mean for the rows that share an x; first guesses at the noise |
//! | `state_space/` | the core: a robust, adaptive smoother with jumps. It gives the trend, and smooths the other parts. |
//! | `scale.rs`, `choice.rs` | `g` and `h`, and how they and the law are chosen |
//! | `law.rs` | counts and binary data, for which `g` is a link, and applies to the mean of y |
//! | `season/` | finds up to two periods, and fits their shapes by backfitting |
//! | `inference.rs` | runs those, and answers questions about single points |
//! | `trend.rs`, `parts.rs`, `hermite.rs` | the trend, the season or their sum, in the data's units: as nodes, and as a spline |
//! | `baseline/` | the points that lie in no peak |
//! | `jumps.rs`, `changes.rs` | the trend's jumps and kinks |
//! | `rival.rs` | whether a constant or a line would do as well |
//! | `seam.rs` | data that is folded onto one period |
//! | `gaps.rs` | the curve where there are no points |
//! | `spread.rs` | quantile curves, for their knots |
//! | `prediction.rs` | the best guess at a missing value |
//! | `new_points.rs` | the interval in which a new point would fall |
//!
//! docs/method/pilot.md has all the equations. Time and memory are linear, and the result has the same bits for any
//! order of the points and any number of threads.

mod baseline;
mod batches;
mod changes;
mod choice;
mod curve;
mod dials;
mod gaps;
mod hermite;
mod inference;
mod jumps;
mod law;
pub(crate) mod medians;
mod new_points;
mod normal;
mod parts;
mod prediction;
mod raw_noise;
mod rival;
mod sampling;
mod scale;
mod seam;
mod season;
mod spread;
mod state_space;
mod trend;

use std::sync::{Arc, OnceLock};

pub use changes::{Change, ChangeKind};
pub(crate) use curve::{Curve, Event, Node};
pub use dials::{Baseline, Dials};
pub(crate) use inference::Inference;
pub use jumps::Jump;
pub use law::Law;
pub(crate) use new_points::ScoreLimits;
pub(crate) use prediction::Predictor;
pub use rival::PlainCurve;
pub use scale::Scale;
pub(crate) use spread::Spread;
pub use trend::Part;

use crate::error::Result;
use crate::fit::Memo;
use crate::numeric::real::Real;
use crate::problem::Discrete;
use crate::spline::Spline;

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
    pub(crate) inference: Arc<Inference>,
    /// The part that `data` is the data of.
    pub(crate) part: Part,
    /// That part in the data's units, once it has been needed.
    curve: OnceLock<Curve>,
    /// The windows of the default fit of `data` that placing knots has fitted.
    pub(crate) memo: Arc<Memo>,
}

impl<'a, T: Real> Pilot<'a, T> {
    /// A weight is taken as one over the variance of its point's noise.
    ///
    /// # Errors
    /// A dial is out of range, a season or scale does not suit the data, or the numbers overflow.
    pub fn new(data: &'a Discrete<'a, T>, dials: Dials) -> Result<Self> {
        let inference = Arc::new(Inference::new(data.sorted(), data.period, dials)?);
        Ok(Self { data, inference, part: Part::Whole, curve: OnceLock::new(), memo: Arc::default() })
    }

    /// The same model, as a pilot of `adjusted`: the data less what is not this part, or with other weights.
    pub(crate) fn of_part<'b>(&self, part: Part, adjusted: &'b Discrete<'b, T>) -> Pilot<'b, T> {
        Pilot { data: adjusted, inference: self.inference.clone(), part, curve: OnceLock::new(), memo: Arc::default() }
    }

    pub(crate) fn curve(&self) -> &Curve {
        let build = || parts::curve(&self.inference, self.part, self.data.sorted().x());
        self.inference.plain_curve(self.part).unwrap_or_else(|| self.curve.get_or_init(build))
    }

    /// The curve that a fit of the data should come near. Where the season is too quick for that, it is the trend.
    pub(crate) fn curve_to_fit(&self) -> std::borrow::Cow<'_, Curve> {
        match self.part == Part::Whole && !self.inference.is_season_followed() {
            true => std::borrow::Cow::Owned(parts::trend_through_season(&self.inference, self.data.sorted().x())),
            false => std::borrow::Cow::Borrowed(self.curve()),
        }
    }

    /// The periods with which the data repeats, the shortest first. There are at most two, such as a day and a week.
    pub fn periods(&self) -> Vec<T> {
        self.inference.periods().into_iter().map(T::narrow).collect()
    }

    /// The scale on which the data was modelled. Every result is in the data's own units, whatever this is.
    pub fn scale(&self) -> Scale {
        self.inference.transform.scale()
    }

    /// What kind of number y was taken to be. For counts and binary data, the model's curve is their mean.
    pub fn law(&self) -> Law {
        self.inference.transform.law
    }

    /// The model's own curve, or one part of it, as a spline on few knots. With no season, that part is zero.
    ///
    /// # Errors
    /// The spline's numbers overflow `T`.
    pub fn spline(&self, part: Part) -> Result<Spline<T>> {
        let own;
        let curve = if part == self.part {
            self.curve()
        } else {
            own = parts::curve(&self.inference, part, self.data.sorted().x());
            &own
        };
        let is_of_data = part == self.part && part != Part::Season;
        let range = if is_of_data { self.data.sorted().y_range() } else { (f64::NEG_INFINITY, f64::INFINITY) };
        hermite::spline(curve, range, self.data.period.is_some())
    }

    /// The best guess at a missing y at each x: the curve, plus what the neighbouring points show of the noise there.
    ///
    /// It reaches beyond the data's ends by a tenth of their span, or by a period if that is longer. Further out there
    /// is none.
    pub fn predict(&self, x: &[T]) -> Vec<Option<T>> {
        let predictor = Predictor::new(self.inference.clone(), self.data.sorted());
        x.iter().map(|x| predictor.at(x.widen()).map(T::narrow)).collect()
    }

    /// The standard deviation of the noise, outliers aside. Where that varies, it is the median over the points.
    ///
    /// Data without noise is given a ten-thousandth of its spread, and rounded data at least 0.4 of its step.
    pub fn noise_level(&self) -> f64 {
        self.inference.noise_level
    }

    /// The correlation between the noise of neighbouring points: zero if it was found to be independent.
    pub fn noise_correlation(&self) -> f64 {
        self.inference.correlation()
    }

    /// The jumps of the trend, from left to right. A step that every cycle has belongs to the season, and is none.
    pub fn jumps(&self) -> Vec<Jump<T>> {
        let narrow =
            |jump: &Jump| Jump { from: T::narrow(jump.from), to: T::narrow(jump.to), size: T::narrow(jump.size) };
        self.inference.jumps.iter().map(narrow).collect()
    }

    /// The jumps and the kinks of the trend, from left to right. A kink is a corner between two nearly straight flanks.
    pub fn changes(&self) -> Vec<Change<T>> {
        let narrow = |Change { kind, from, to, size }| Change {
            kind,
            from: T::narrow(from),
            to: T::narrow(to),
            size: T::narrow(size),
        };
        self.inference.changes().into_iter().map(narrow).collect()
    }

    /// For each point, in the order that it was given, whether it is too far from the curve to be ordinary noise. That
    /// takes from 3.5 to 5 standard deviations, by how common outliers are. A point of weight zero is none.
    pub fn outliers(&self) -> Vec<bool> {
        self.data.given().map(|(x, y, weight)| self.inference.is_outlier(x, y, weight)).collect()
    }

    /// The lower and upper end of a confidence band about a [denoised](crate::Approximator::denoise) spline, at each x.
    ///
    /// Averaged along the data, the true curve lies within it for a share `level` of the way. It is no band for the
    /// points.
    ///
    /// # Errors
    /// `level` is not strictly between 0 and 1, or the spline cannot be evaluated at some x.
    pub fn band(&self, denoised: &Spline<T>, level: f64, x: &[T]) -> Result<Vec<(T, T)>> {
        let about = self.inference.band(level, self.part)?;
        let ends = |(x, value): (&T, T)| {
            let (lower, upper) = about(x.widen(), value.widen());
            (T::narrow(lower), T::narrow(upper))
        };
        Ok(x.iter().zip(denoised.eval_many(x)?).map(ends).collect())
    }
}
