//! A windowed fit of a series that never has to be in memory at once.

use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;

use super::Approximator;
use super::engine::{Knots, curve};
use super::span_queue::SpanQueue;
use crate::error::{Error, Fragment, Result, check_length, check_parameter, phrase};
use crate::norm::Norm;
use crate::numeric::real::Real;
use crate::problem::{Samples, add_error};
use crate::proof::report::Report;
use crate::space::Space;
use crate::spline::MAX_KNOTS;
use crate::spline::Spline;
use crate::window::bridge::KnotEstimate;
use crate::window::{Sliding, Window};

/// If the data covers less than this fraction of the last interval of evenly spaced knots, the last knot moves to the
/// last point. Nothing would hold the curve beyond it.
const MIN_COVERAGE: f64 = 0.75;
/// If the data covers less than this fraction of the last interval, that is also merged with the one before.
const MIN_LAST_INTERVAL: f64 = 0.5;

/// How far `last` lies into the last interval.
fn coverage(knots: &[f64], last: f64) -> f64 {
    knots.last_chunk().map_or(1.0, |[from, to]| (last - from) / (to - from))
}

/// Brings the end of evenly spaced knots near the `last` point, which lies in their last interval.
pub(crate) fn end_near(knots: &mut Vec<f64>, last: f64) {
    let share = coverage(knots, last);
    if share < MIN_COVERAGE {
        knots.truncate(knots.len() - 1 - usize::from(share < MIN_LAST_INTERVAL && knots.len() > 2));
        knots.push(last);
    }
}

/// Takes sorted points, and returns each stretch of the curve as soon as no later point can change it.
///
/// Each stretch starts on the knot where the last one ended. Together they have the same bits as the batch fit on the
/// same knots. The stream holds a few windows of points, and the knots of any gap in the data until the gap ends.
///
/// ```
/// let method = l1spline::Approximator::default();
/// let mut stream = method.stream_every(0.0, 10.0)?;
/// let mut pieces = 0;
/// for x in (0..=1000).map(f64::from) {
///     if let Some(stretch) = stream.push(x, (x / 50.0).sin())? {
///         pieces += stretch.knots().len() - 1;
///     }
/// }
/// let (rest, _report) = stream.finish()?;
/// assert_eq!(pieces + rest.knots().len() - 1, 100);
/// # Ok::<(), l1spline::Error>(())
/// ```
pub struct Stream<'a, N, S, T = f64, W = Sliding> {
    /// A reference, or the approximator itself.
    method: Box<dyn Deref<Target = Approximator<N, S, W>> + Send + Sync + 'a>,
    source: Box<dyn Iterator<Item = T> + Send + Sync + 'a>,
    /// Whether the knots go on for ever, and so end with the data.
    is_endless: bool,
    /// Whether their end then moves [near the last point](end_near).
    ends_near: bool,
    /// The knots from number `first_knot` on, up to the first that no point has passed.
    knots: Vec<f64>,
    first_knot: usize,
    spans: SpanQueue,
    /// How many knots were known when the window was last asked for its spans.
    shown_knots: usize,
    /// The estimates from knot number `returned` on, where the last stretch ended.
    estimates: Vec<KnotEstimate>,
    returned: usize,
    x: Vec<f64>,
    y: Vec<f64>,
    weights: Option<Vec<f64>>,
    /// The points taken so far, the last x, and the least and greatest x of positive weight.
    taken: usize,
    last_x: f64,
    extent: Option<(f64, f64)>,
    report: Report,
}

impl<N: Norm, S: Space, W: Window> Approximator<N, S, W> {
    /// A streaming fit on all of these knots, which must come to an end. They are read as they are needed.
    ///
    /// # Errors
    /// The first knots are invalid, the window has no [longest span](Window::longest_span), or the space has guarantees,
    /// which need the whole curve.
    pub fn stream<'a, T: Real>(
        &'a self,
        knots: impl IntoIterator<Item = T, IntoIter: Send + Sync + 'a>,
    ) -> Result<Stream<'a, N, S, T, W>> {
        Stream::new(self, knots)
    }

    /// A streaming fit on the knots `start + i·spacing`, up to the first that is not below the last point.
    /// Nothing holds the curve beyond that point, so it can swing there. The streams of
    /// [`Settings`](crate::recipe::Settings::stream) end near it instead.
    ///
    /// # Errors
    /// The start is not finite, the spacing is not positive, or the space has guarantees.
    pub fn stream_every<T: Real>(&self, start: T, spacing: T) -> Result<Stream<'_, N, S, T, W>> {
        Stream::every(self, start, spacing)
    }
}

impl<'a, N: Norm, S: Space, T: Real, W: Window> Stream<'a, N, S, T, W> {
    /// As [`Approximator::stream`], for a method that may also be a `Box` or an `Arc`. The stream then owns it.
    ///
    /// # Errors
    /// As [`Approximator::stream`].
    pub fn new(
        method: impl Deref<Target = Approximator<N, S, W>> + Send + Sync + 'a,
        knots: impl IntoIterator<Item = T, IntoIter: Send + Sync + 'a>,
    ) -> Result<Self> {
        method.engine::<T>()?;
        let mut stream = Self {
            spans: SpanQueue::new(&method.window)?,
            shown_knots: 0,
            method: Box::new(method),
            source: Box::new(knots.into_iter().fuse()),
            is_endless: false,
            ends_near: false,
            knots: Vec::new(),
            first_knot: 0,
            estimates: Vec::new(),
            returned: 0,
            x: Vec::new(),
            y: Vec::new(),
            weights: None,
            taken: 0,
            last_x: f64::NEG_INFINITY,
            extent: None,
            report: Report::EMPTY,
        };
        if !(stream.read_knot()? && stream.read_knot()?) {
            return Err(Error::TooFewKnots { found: stream.knots.len() });
        }
        stream.method.engine::<T>()?.refuse_guarantees(&stream.knots)?;
        Ok(stream)
    }

    /// As [`Approximator::stream_every`], for a method that the stream may own.
    ///
    /// ```
    /// use l1spline::{Approximator, Interpolants, L1, Spline, Stream};
    ///
    /// let method = Box::new(Approximator::default());
    /// let mut stream: Stream<'static, L1, Interpolants<L1>> = Stream::every(method, 0.0, 10.0)?;
    /// let mut stretches = Vec::new();
    /// for x in (0..=500).map(f64::from) {
    ///     stretches.extend(stream.push(x, x.sqrt())?);
    /// }
    /// stretches.push(stream.finish()?.0);
    /// assert_eq!(Spline::join(stretches)?.domain(), (0.0, 500.0));
    /// # Ok::<(), l1spline::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Approximator::stream_every`].
    pub fn every(
        method: impl Deref<Target = Approximator<N, S, W>> + Send + Sync + 'a,
        start: T,
        spacing: T,
    ) -> Result<Self> {
        check_parameter("knot spacing", spacing.widen(), spacing > T::zero(), "a positive number")?;
        let knots = (0u64..).map(move |index| T::narrow(start.widen() + index as f64 * spacing.widen()));
        Ok(Self { is_endless: true, ..Self::new(method, knots)? })
    }

    pub(crate) fn ending_near_last_point(self) -> Self {
        Self { ends_near: self.is_endless, ..self }
    }

    /// Takes one point of weight 1.
    ///
    /// # Errors
    /// As [`extend`](Self::extend).
    pub fn push(&mut self, x: T, y: T) -> Result<Option<Spline<T>>> {
        self.extend(&[x], &[y], None)
    }

    /// Takes many points, and fits the windows that they complete in parallel.
    ///
    /// # Errors
    /// A point is not finite, out of order or outside the knots. The error names its place in the whole stream. The
    /// points before it are kept, so the stream can go on.
    pub fn extend(&mut self, x: &[T], y: &[T], weights: Option<&[T]>) -> Result<Option<Spline<T>>> {
        check_length("y", x.len(), y.len())?;
        check_length("weights", x.len(), weights.map_or(x.len(), <[T]>::len))?;
        if weights.is_some() && self.weights.is_none() {
            self.weights = Some(vec![1.0; self.x.len()]);
        }
        for index in 0..x.len() {
            self.take(x[index].widen(), y[index].widen(), weights.map_or(1.0, |weights| weights[index].widen()))?;
        }
        // A window is whole once a point lies beyond it; only then is it known not to be the last, too.
        let may_merge =
            self.ends_near && self.extent.is_some_and(|extent| coverage(&self.knots, extent.1) < MIN_LAST_INTERVAL);
        let known = self.known_knots() - usize::from(may_merge);
        if known <= self.shown_knots.max(2) {
            return Ok(None);
        }
        self.advance(known, false)?;
        match self.estimates.iter().rposition(KnotEstimate::is_fitted) {
            Some(bank) if bank > 0 => self.release(bank, false).map(Some),
            _ => Ok(None),
        }
    }

    /// Returns the last stretch, and the report on the whole stream.
    ///
    /// # Errors
    /// There were fewer than two distinct x, or the last windows cannot be fitted.
    pub fn finish(mut self) -> Result<(Spline<T>, Report)> {
        match self.extent {
            Some((least, most)) if least < most => {}
            None if self.taken > 0 => return Err(Error::AllWeightsZero),
            extent => return Err(Error::TooFewPoints { found: usize::from(extent.is_some()) }),
        }
        while !self.is_endless && self.read_knot()? {}
        if let Some((_, last)) = self.extent.filter(|_| self.ends_near) {
            end_near(&mut self.knots, last);
        }
        self.advance(self.known_knots(), true)?;
        let rest = self.release(self.estimates.len() - 1, true)?;
        self.report.lower_bound = self.report.lower_bound.map(|bound| bound.min(self.report.objective));
        Ok((rest, self.report))
    }

    fn known_knots(&self) -> usize {
        self.first_knot + self.knots.len()
    }

    /// False if there are no more.
    fn read_knot(&mut self) -> Result<bool> {
        let Some(value) = self.source.next().map(T::widen) else { return Ok(false) };
        let index = self.known_knots();
        match self.knots.last() {
            _ if !value.is_finite() => Err(Error::NotFinite { input: "knots", index, value }),
            Some(&previous) if value <= previous => Err(Error::KnotsOutOfOrder { index, value, previous }),
            Some(last) if self.knots.len() >= MAX_KNOTS => Err(Error::phrased(
                "knots",
                phrase![format!("more than {MAX_KNOTS} would be held at once, before x = "), Fragment::X(*last)],
            )),
            _ => {
                self.knots.push(value);
                Ok(true)
            }
        }
    }

    fn take(&mut self, x: f64, y: f64, weight: f64) -> Result<()> {
        let index = self.taken;
        if let Some((input, value)) =
            [("x", x), ("y", y), ("weights", weight)].into_iter().find(|entry| !entry.1.is_finite())
        {
            return Err(Error::NotFinite { input, index, value });
        } else if weight < 0.0 {
            return Err(Error::NegativeWeight { index, value: weight });
        } else if x < self.last_x {
            return Err(Error::Unsorted { index, x, previous: self.last_x });
        }
        if weight > 0.0 {
            // Knots that a refused point has read are put back, so that they complete no window.
            let held = self.knots.len();
            let mut more = Ok(true);
            while more == Ok(true) && self.knots[self.knots.len() - 1] < x {
                more = self.read_knot();
            }
            let (first, last) = (self.knots[0], self.knots[self.knots.len() - 1]);
            if !(first..=last).contains(&x) {
                let unused = self.knots.split_off(held).into_iter().map(T::narrow);
                self.source = Box::new(unused.chain(std::mem::replace(&mut self.source, Box::new(std::iter::empty()))));
                return more.and(Err(Error::DataOutsideKnots { index, x, first, last }));
            }
            self.x.push(x);
            self.y.push(y);
            self.weights.iter_mut().for_each(|weights| weights.push(weight));
            self.extent = Some((self.extent.map_or(x, |extent| extent.0), x));
        }
        (self.taken, self.last_x) = (index + 1, x);
        Ok(())
    }

    /// Fits the spans that this many knots have made whole.
    fn advance(&mut self, known: usize, is_complete: bool) -> Result<()> {
        let knots = Knots { first: self.first_knot, held: &self.knots, total: known };
        let samples = held_samples(&self.x, &self.y, self.weights.as_deref())?;
        let (estimates, report) = self.spans.advance(&self.method.engine::<T>()?, knots, &samples, is_complete)?;
        self.shown_knots = known;
        self.estimates.extend(estimates);
        self.report.absorb(&report);
        Ok(())
    }

    /// Returns the curve up to estimate number `end`, and forgets what no later window needs.
    fn release(&mut self, end: usize, is_last: bool) -> Result<Spline<T>> {
        let knots = &self.knots[self.returned - self.first_knot..][..=end];
        let stretch = curve(knots, &self.estimates[..=end])?.narrow::<T>()?;
        let before = |knot: f64| self.x.partition_point(|&x| x < knot);
        let own = before(knots[0])..if is_last { self.x.len() } else { before(knots[end]) };
        let samples = held_samples(&self.x, &self.y, self.weights.as_deref())?;
        self.report.objective =
            add_error(self.report.objective, &stretch.widen(), &samples.slice(own), &self.method.norm);
        if !self.report.objective.is_finite() {
            return Err(Error::Overflow { x: knots[0] });
        }

        self.estimates.drain(..end);
        self.returned += end;
        let stale_knots = self.returned.min(self.spans.first_needed()) - self.first_knot;
        let stale_points = before(self.knots[stale_knots]);
        self.knots.drain(..stale_knots);
        self.first_knot += stale_knots;
        for column in [&mut self.x, &mut self.y].into_iter().chain(&mut self.weights) {
            column.drain(..stale_points);
        }
        Ok(stretch)
    }
}

/// The points that a stream holds, with those of equal x in the order that a batch would give them.
fn held_samples<'a>(x: &'a [f64], y: &'a [f64], weights: Option<&'a [f64]>) -> Result<Samples<'a>> {
    Samples::any_number(Cow::Borrowed(x), Cow::Borrowed(y), weights.map(Cow::Borrowed))
}

impl<N, S, T, W> fmt::Debug for Stream<'_, N, S, T, W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Stream")
            .field("taken", &self.taken)
            .field("held", &self.x.len())
            .finish_non_exhaustive()
    }
}
