//! A sliding-window fit in parts, for a cluster engine to spread over its workers.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Approximator;
use super::engine::{Knots, curve};
use crate::error::{Error, Result, check_knots, short};
use crate::norm::{Norm, is_sum};
use crate::numeric::real::{Real, widen_all};
use crate::problem::{Samples, add_interval_error};
use crate::proof::report::{Fit, Report, Status};
use crate::space::Space;
use crate::spline::Spline;
use crate::window::Sliding;
use crate::window::bridge::KnotEstimate;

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
/// assert_eq!(method.join_shards(&shards)?, method.fit(&knots, &Discrete::new(&x, &y)?)?);
/// # Ok::<(), l1spline::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Shard<T = f64> {
    first: usize,
    total: usize,
    knots: Vec<T>,
    estimates: Vec<KnotEstimate>,
    status: Status,
    /// Of the windows whose kept knots start in its range, so that each window counts once.
    report: Report,
    /// The error on the interval after each knot, or zero beside a gap.
    errors: Vec<f64>,
    /// The few points beside a gap, where the curve is not known yet: x, y and weight.
    unsettled: [Vec<f64>; 3],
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
    /// A gap in the data is bridged from both its banks.
    ///
    /// # Errors
    /// The shards do not follow each other, hold fewer than two knots, or begin or end within such a gap.
    pub fn join(shards: &[Self]) -> Result<Spline<T>> {
        let fault = |reason: String| Err(Error::invalid("shards", reason));
        if let Some(pair) =
            shards.windows(2).find(|pair| pair[0].range().end != pair[1].first || pair[0].total != pair[1].total)
        {
            return fault(format!("knots {:?} do not follow {:?} in one fit", pair[1].range(), pair[0].range()));
        }
        let knots: Vec<f64> = shards.iter().flat_map(|shard| &shard.knots).map(|knot| knot.widen()).collect();
        let estimates: Vec<KnotEstimate> = shards.iter().flat_map(|shard| &shard.estimates).copied().collect();
        check_knots(&knots)?;
        crate::error::check_length("estimates", knots.len(), estimates.len())?;
        let (first, last) = (&shards[0], &shards[shards.len() - 1]);
        for (index, is_outer) in [(0, first.first == 0), (knots.len() - 1, last.range().end == last.total)] {
            if !is_outer && !estimates[index].is_fitted() {
                return fault(format!(
                    "they end at x = {}, in a gap of the data: add the next shard",
                    short(&knots[index])
                ));
            }
        }
        if estimates.iter().all(|estimate| *estimate == KnotEstimate::Gap) {
            return Err(Error::TooFewPoints { found: 0 });
        }
        curve(&knots, &estimates)?.narrow()
    }
}

impl<N: Norm, S: Space> Approximator<N, S, Sliding> {
    /// The least and greatest x of the data that these knots depend on, both included. That is at most one window's
    /// length beyond the range on each side.
    ///
    /// # Errors
    /// The knots are out of order, the range is not within them, or the method cannot be fitted in parts.
    pub fn shard_reach<T: Real>(&self, knots: &[T], range: Range<usize>) -> Result<(T, T)> {
        let fitted = self.knots_fitted_for(&widen_all(knots), &range)?;
        Ok((knots[fitted.start], knots[fitted.end - 1]))
    }

    /// Fits a range of `knots`, which are those of the whole series, to the points within its
    /// [`shard_reach`](Self::shard_reach). Other points are ignored.
    ///
    /// # Errors
    /// The input is invalid, or the space has guarantees, which need the whole curve.
    pub fn fit_shard<T: Real>(
        &self,
        knots: &[T],
        range: Range<usize>,
        x: &[T],
        y: &[T],
        weights: Option<&[T]>,
    ) -> Result<Shard<T>> {
        let (engine, wide) = (self.engine::<T>()?, widen_all(knots));
        self.knots_fitted_for(&wide, &range)?;
        let samples = Samples::any_number(widen_all(x), widen_all(y), weights.map(widen_all))?;
        engine.refuse_guarantees(&wide)?;
        let (span, end) =
            (|knot: usize| self.window.span_keeping(knot, wide.len()).kept, wide.len().min(range.end + 1));
        let own_start = if span(range.start).start == range.start { range.start } else { span(range.start).end };
        let cuts = [range.start, end.min(own_start), end.min(span(range.end - 1).end), end];
        let (mut estimates, mut reports) = (Vec::new(), [Report::EMPTY; 3]);
        for (cut, report) in cuts.windows(2).zip(&mut reports).filter(|(cut, _)| cut[0] < cut[1]) {
            let (found, own) = engine.slide(self.window, cut[0]..cut[1], Knots::all(&wide), &samples)?;
            estimates.extend(found);
            *report = own;
        }
        let (errors, unsettled) = self.settle::<T>(&wide[range.start..end], &estimates, &samples, end == wide.len())?;
        estimates.truncate(range.len());
        let [before, report, _] = reports;
        let (first, total, status) = (range.start, knots.len(), before.status.max(report.status));
        Ok(Shard { first, total, knots: knots[range].to_vec(), estimates, status, report, errors, unsettled })
    }

    /// The fit from all of its shards, in order. It has the same bits as [`fit`](Self::fit), and the same report.
    ///
    /// # Errors
    /// A shard is missing, or the norm is neither a sum nor a maximum.
    pub fn join_shards<T: Real>(&self, shards: &[Shard<T>]) -> Result<Fit<T>> {
        let (spline, is_sum) = (Shard::join(shards)?, is_sum(&self.norm));
        let (wide, errors) = (spline.widen(), shards.iter().flat_map(|shard| &shard.errors));
        if wide.knots().len() != shards[0].total {
            let reason = format!("they cover {} of the {} knots", wide.knots().len(), shards[0].total);
            return Err(Error::invalid("shards", reason));
        }
        if !is_sum && [(2.0, 3.0), (3.0, 2.0)].iter().any(|&(a, b)| self.norm.accumulate(a, b, 5.0) != 3.0) {
            return Err(Error::invalid("norm", "the errors of shards join only as a sum or a maximum"));
        }
        let [x, y, weights] = [0, 1, 2].map(|part| shards.iter().flat_map(|own| own.unsettled[part].clone()).collect());
        let (unsettled, mut next, mut report) = (Samples::any_number(x, y, Some(weights))?, 0, Report::EMPTY);
        shards.iter().filter(|shard| shard.report.windows > 0).for_each(|shard| report.absorb(&shard.report));
        for (interval, &settled) in errors.take(wide.knots().len() - 1).enumerate() {
            let own = add_interval_error(settled, (&wide, interval), (&unsettled, &mut next), &self.norm);
            report.objective = if is_sum { report.objective + own } else { report.objective.max(own) };
        }
        if !report.objective.is_finite() {
            return Err(Error::Overflow { x: wide.knots()[0] });
        }
        report.lower_bound = report.lower_bound.map(|bound| bound.min(report.objective));
        Ok(Fit::new(spline, report))
    }

    /// The error on each interval that has both its ends fitted, and the points of the others.
    fn settle<T: Real>(
        &self,
        knots: &[f64],
        estimates: &[KnotEstimate],
        samples: &Samples,
        is_last: bool,
    ) -> Result<(Vec<f64>, [Vec<f64>; 3])> {
        let (mut errors, mut unsettled) = (vec![0.0; knots.len() - 1], [const { Vec::new() }; 3]);
        for (interval, ends) in knots.windows(2).enumerate() {
            let is_inside = |&x: &f64| x < ends[1] || (x == ends[1] && is_last && interval + 2 == knots.len());
            let own = samples.x().partition_point(|&x| x < ends[0])..samples.x().partition_point(is_inside);
            if estimates[interval..interval + 2].iter().all(KnotEstimate::is_fitted) {
                let piece = curve(ends, &estimates[interval..interval + 2])?.narrow::<T>()?;
                errors[interval] =
                    add_interval_error(0.0, (&piece.widen(), 0), (&samples.slice(own), &mut 0), &self.norm);
            } else {
                unsettled[0].extend(&samples.x()[own.clone()]);
                unsettled[1].extend(&samples.y()[own.clone()]);
                unsettled[2].extend(own.map(|index| samples.weight(index)));
            }
        }
        Ok((errors, unsettled))
    }

    fn knots_fitted_for(&self, knots: &[f64], range: &Range<usize>) -> Result<Range<usize>> {
        check_knots(knots)?;
        if range.is_empty() || range.end > knots.len() {
            return Err(Error::invalid("shard", format!("{range:?} is not a range of {} knots", knots.len())));
        }
        let span = |knot: usize| self.window.span_keeping(knot, knots.len());
        // The error on its last interval needs the next knot too.
        Ok(span(range.start).fitted.start..span(range.end.min(knots.len() - 1)).fitted.end)
    }
}
