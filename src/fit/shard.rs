//! A sliding-window fit in parts, for a cluster engine to spread over its workers.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Approximator;
use super::engine::{Knots, curve};
use crate::error::{Error, Result, check_knots};
use crate::norm::Norm;
use crate::problem::Samples;
use crate::real::{Real, widen_all};
use crate::report::Status;
use crate::space::Space;
use crate::spline::Spline;
use crate::window::Sliding;
use crate::window::bridge::Finding;

/// The fit on a range of the knots, from [`Approximator::fit_shard`].
///
/// It serialises, to travel between workers that run the same release. It is no format for keeping.
///
/// ```
/// use l1spline::{Approximator, Discrete, Shard, knots};
///
/// let x: Vec<f64> = (0..=400).map(f64::from).collect();
/// let y: Vec<f64> = x.iter().map(|x| (x / 30.0).sin()).collect();
/// let (knots, method) = (knots::even(0.0, 400.0, 41)?, Approximator::default());
/// let mut shards = Vec::new();
/// for range in [0..20, 20..41] {
///     let (from, to) = method.shard_reach(&knots, range.clone())?;
///     let own = x.partition_point(|&x| x < from)..x.partition_point(|&x| x <= to);
///     shards.push(method.fit_shard(&knots, range, &x[own.clone()], &y[own], None)?);
/// }
/// assert_eq!(&Shard::join(&shards)?, method.fit(&knots, &Discrete::new(&x, &y)?)?.spline());
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Shard<T = f64> {
    first: usize,
    total: usize,
    knots: Vec<T>,
    findings: Vec<Finding>,
    status: Status,
}

impl<T: Real> Shard<T> {
    /// The knots that it covers.
    pub fn range(&self) -> Range<usize> {
        self.first..self.first.saturating_add(self.knots.len())
    }

    /// How its windows ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The spline on one or more shards that follow each other. It has the same bits as that part of the whole fit.
    ///
    /// A gap in the data is bridged from both its banks, so this fails if the shards begin or end within one.
    pub fn join(shards: &[Self]) -> Result<Spline<T>> {
        let fault = |reason: String| Err(Error::invalid("shards", reason));
        if let Some(pair) =
            shards.windows(2).find(|pair| pair[0].range().end != pair[1].first || pair[0].total != pair[1].total)
        {
            return fault(format!("knots {:?} do not follow {:?} in one fit", pair[1].range(), pair[0].range()));
        }
        let knots: Vec<f64> = shards.iter().flat_map(|shard| &shard.knots).map(|knot| knot.widen()).collect();
        let findings: Vec<Finding> = shards.iter().flat_map(|shard| &shard.findings).copied().collect();
        check_knots(&knots)?;
        crate::error::check_length("findings", knots.len(), findings.len())?;
        let (first, last) = (&shards[0], &shards[shards.len() - 1]);
        for (index, is_outer) in [(0, first.first == 0), (knots.len() - 1, last.range().end == last.total)] {
            if !is_outer && !findings[index].is_fitted() {
                return fault(format!("they end at x = {}, in a gap of the data: add the next shard", knots[index]));
            }
        }
        if findings.iter().all(|finding| *finding == Finding::Gap) {
            return Err(Error::TooFewPoints { found: 0 });
        }
        curve(&knots, &findings)?.narrow()
    }
}

impl<N: Norm, S: Space> Approximator<N, S, Sliding> {
    /// The least and greatest x of the data that these knots depend on, both included. That is at most one window's
    /// length beyond the range on each side.
    pub fn shard_reach<T: Real>(&self, knots: &[T], range: Range<usize>) -> Result<(T, T)> {
        let fitted = self.knots_fitted_for(knots, &range)?;
        Ok((knots[fitted.start], knots[fitted.end - 1]))
    }

    /// Fits a range of `knots`, which are those of the whole series, to the points within its
    /// [`shard_reach`](Self::shard_reach). Other points are ignored.
    ///
    /// Fails on bad input, and for a space with guarantees, which need the whole curve.
    pub fn fit_shard<T: Real>(
        &self,
        knots: &[T],
        range: Range<usize>,
        x: &[T],
        y: &[T],
        weights: Option<&[T]>,
    ) -> Result<Shard<T>> {
        let (engine, wide) = (self.engine::<T>()?, widen_all(knots));
        self.knots_fitted_for(knots, &range)?;
        let samples = Samples::any_number(widen_all(x), widen_all(y), weights.map(widen_all))?;
        engine.refuse_guarantees(&wide)?;
        let (findings, report) = engine.slide(self.window, range.clone(), Knots::all(&wide), &samples)?;
        Ok(Shard {
            first: range.start,
            total: knots.len(),
            knots: knots[range].to_vec(),
            findings,
            status: report.status,
        })
    }

    fn knots_fitted_for<T: Real>(&self, knots: &[T], range: &Range<usize>) -> Result<Range<usize>> {
        check_knots(&widen_all(knots))?;
        if range.is_empty() || range.end > knots.len() {
            return Err(Error::invalid("shard", format!("{range:?} is not a range of {} knots", knots.len())));
        }
        let span = |knot: usize| self.window.span_keeping(knot, knots.len());
        Ok(span(range.start).fitted.start..span(range.end - 1).fitted.end)
    }
}
