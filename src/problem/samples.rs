//! Validated, sorted, weighted points.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use crate::error::{Error, Result, check_finite, check_length};
use crate::interrupt::checkpoint;
use crate::numeric::cubic::fold;
use crate::numeric::ring::Ring;
use crate::solver::Term;

/// Folding can move an x by this many roundings of the greatest x.
const FOLDING_ROUNDINGS: f64 = 8.0;
/// No x is moved by more than this fraction of the period to merge it with another.
const MAX_FOLDING_SHIFT: f64 = 1e-9;

/// The points that a fit approaches: finite, sorted by x, and each of positive weight. Points of equal x are sorted by
/// y and then by weight, so that no result depends on the order in which they were given.
///
/// Input is validated here, once, so that norms, spaces and windows need not. Clean input is borrowed, not copied.
#[derive(Debug, Clone, PartialEq)]
pub struct Samples<'a> {
    x: Cow<'a, [f64]>,
    y: Cow<'a, [f64]>,
    weights: Option<Cow<'a, [f64]>>,
    /// The objective's terms travel with its points. They are sorted, and count knots from the first of the span at
    /// hand.
    terms: Vec<Term>,
}

impl<'a> Samples<'a> {
    /// Points of weight 1, in any order. An x may repeat, but there must be two distinct ones.
    ///
    /// # Errors
    /// As [`Discrete::new`](crate::Discrete::new).
    pub fn new(x: impl Into<Cow<'a, [f64]>>, y: impl Into<Cow<'a, [f64]>>) -> Result<Self> {
        Self::trusted(x.into(), y.into(), None).validated()
    }

    /// Points with weights. Those of weight zero are dropped.
    ///
    /// # Errors
    /// As [`Discrete::weighted`](crate::Discrete::weighted).
    pub fn weighted(
        x: impl Into<Cow<'a, [f64]>>,
        y: impl Into<Cow<'a, [f64]>>,
        weights: impl Into<Cow<'a, [f64]>>,
    ) -> Result<Self> {
        Self::trusted(x.into(), y.into(), Some(weights.into())).validated()
    }

    /// No points, for an objective that has only [terms](crate::Objective::terms).
    pub fn none() -> Self {
        Self::trusted(Vec::new().into(), Vec::new().into(), None)
    }

    /// For points that are already finite, sorted and of positive weight. There may be any number of them.
    pub(crate) fn trusted(x: Cow<'a, [f64]>, y: Cow<'a, [f64]>, weights: Option<Cow<'a, [f64]>>) -> Self {
        Self { x, y, weights, terms: Vec::new() }
    }

    /// For a part of a series, which may hold any number of points.
    pub(crate) fn any_number(x: Cow<'a, [f64]>, y: Cow<'a, [f64]>, weights: Option<Cow<'a, [f64]>>) -> Result<Self> {
        Self::trusted(x, y, weights).cleaned()
    }

    fn validated(self) -> Result<Self> {
        let is_weightless =
            !self.x.is_empty() && self.weights().is_some_and(|all| all.iter().all(|&weight| weight == 0.0));
        self.cleaned()?.spanning().map_err(|fault| if is_weightless { Error::AllWeightsZero } else { fault })
    }

    /// Fails unless there are two distinct x, or terms.
    pub(crate) fn spanning(self) -> Result<Self> {
        self.check_spanning().map(|()| self)
    }

    pub(crate) fn check_spanning(&self) -> Result<()> {
        if self.x.first() < self.x.last() || !self.terms.is_empty() {
            Ok(())
        } else {
            Err(Error::TooFewPoints { found: self.len().min(1) })
        }
    }

    fn cleaned(self) -> Result<Self> {
        check_length("y", self.x.len(), self.y.len())?;
        check_finite("x", &self.x)?;
        check_finite("y", &self.y)?;
        if let Some(weights) = self.weights() {
            check_length("weights", self.x.len(), weights.len())?;
            check_finite("weights", weights)?;
            if let Some(index) = weights.iter().position(|&weight| weight < 0.0) {
                return Err(Error::NegativeWeight { index, value: weights[index] });
            }
        }
        let point = |index: usize| (self.x[index], self.y[index], self.weight(index));
        let is_in_order = |index: usize| self.x[index - 1] < self.x[index] || point(index - 1) <= point(index);
        if (1..self.len()).all(is_in_order) && self.weights().is_none_or(|weights| !weights.contains(&0.0)) {
            return Ok(self);
        }
        let mut order: Vec<usize> = (0..self.len()).filter(|&index| self.weight(index) > 0.0).collect();
        order.sort_by(|&a, &b| {
            checkpoint();
            point(a).partial_cmp(&point(b)).unwrap_or(Ordering::Equal)
        });
        let pick = |values: &[f64]| order.iter().map(|&index| values[index]).collect();
        Ok(Self { x: pick(&self.x), y: pick(&self.y), weights: self.weights().map(pick), terms: self.terms })
    }

    /// The x of each point, in ascending order.
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// The y of each point.
    pub fn y(&self) -> &[f64] {
        &self.y
    }

    /// The weight of each point, or `None` if all are 1.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    pub(crate) fn weight(&self, index: usize) -> f64 {
        self.weights().map_or(1.0, |weights| weights[index])
    }

    /// The median weight.
    pub(crate) fn usual_weight(&self) -> f64 {
        let weights = self.weights().filter(|all| !all.is_empty());
        weights.map_or(1.0, |all| *all.to_vec().select_nth_unstable_by(all.len() / 2, f64::total_cmp).1)
    }

    /// If every row occurs a multiple of `k` times, the table was pasted `k` times over, and this is one copy of it.
    pub(crate) fn without_copies(&self) -> Samples<'_> {
        let row = |index: usize| (self.x()[index], self.y()[index], self.weight(index));
        let (mut copies, mut start) = (0, 0);
        while start < self.len() && copies != 1 {
            let count = (start..self.len()).take_while(|&index| row(index) == row(start)).count();
            (copies, start) = (crate::numeric::greatest_common_divisor(copies, count), start + count);
        }
        if copies <= 1 {
            return self.borrowed();
        }
        self.filtered(&(0..self.len()).map(|index| index % copies == 0).collect::<Vec<bool>>())
    }

    /// The least and the greatest y.
    pub(crate) fn y_range(&self) -> (f64, f64) {
        self.y.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &y| (low.min(y), high.max(y)))
    }

    pub(crate) fn len(&self) -> usize {
        self.x.len()
    }

    /// The indices of the points from `first` to `last`, both included.
    pub(crate) fn between(&self, first: f64, last: f64) -> Range<usize> {
        self.x.partition_point(|&x| x < first)..self.x.partition_point(|&x| x <= last)
    }

    /// These points, and no terms.
    pub(crate) fn slice(&self, range: Range<usize>) -> Samples<'_> {
        let part = |all| Cow::Borrowed(&<[f64]>::as_ref(all)[range.clone()]);
        Samples::trusted(part(self.x()), part(self.y()), self.weights().map(part))
    }

    /// These points, with the terms that lie wholly on these knots. Spans that share a knot share no term.
    pub(crate) fn on_span(&self, points: Range<usize>, knots: Range<usize>) -> Samples<'_> {
        let own = self.terms_from(knots.start..knots.end - 1).iter().filter(|term| term.row.last_knot() < knots.end);
        self.slice(points).with_terms(own.map(|term| term.moved_to(term.row.knot - knots.start)).collect())
    }

    pub(crate) fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// Those whose first knot is one of these.
    pub(crate) fn terms_from(&self, knots: Range<usize>) -> &[Term] {
        let before = |knot: usize| self.terms.partition_point(|term| term.row.knot < knot);
        &self.terms[before(knots.start)..before(knots.end)]
    }

    pub(crate) fn with_terms(self, terms: Vec<Term>) -> Self {
        Self { terms, ..self }
    }

    /// Whether there is neither a point nor a term.
    pub(crate) fn is_empty(&self) -> bool {
        self.x.is_empty() && self.terms.is_empty()
    }

    /// The points moved by whole periods to lie from the first of `ends` up to, but not on, the last. Those that then
    /// differ only by rounding get one x.
    pub(crate) fn folded(self, ends: (f64, f64)) -> Result<Self> {
        if self.x.first().into_iter().chain(self.x.last()).all(|x| (ends.0..ends.1).contains(x)) {
            return Ok(self);
        }
        let size = [self.x[0], self.x[self.len() - 1], ends.0, ends.1].map(f64::abs).into_iter().fold(0.0, f64::max);
        // Where the period has only a few digits left beside x, most of it would be merged.
        let rounding = (FOLDING_ROUNDINGS * f64::EPSILON * size).min(MAX_FOLDING_SHIFT * (ends.1 - ends.0));
        let folded = Self { x: self.x.iter().map(|&x| fold(x, ends)).collect(), ..self }.cleaned()?;
        let mut before = ends.0;
        let merged = |&x: &f64| {
            if ends.1 - x <= rounding {
                return ends.0;
            }
            before = if x - before <= rounding { before } else { x };
            before
        };
        Self { x: folded.x.iter().map(merged).collect(), ..folded }.cleaned()
    }

    /// The points and terms of one period, repeated as far as the ring's knots reach.
    pub(crate) fn unrolled(&self, ring: &Ring) -> Samples<'static> {
        let (end, mut x, mut y, mut weights) = (ring.knots.len() - 1, Vec::new(), Vec::new(), Vec::new());
        for turn in ring.turn(0)..=ring.turn(end) {
            let before = |is_early: &dyn Fn(f64) -> bool| self.x.partition_point(|&x| is_early(ring.shifted(x, turn)));
            let own = before(&|x| x < ring.knots[0])..before(&|x| x <= ring.knots[end]);
            x.extend(self.x[own.clone()].iter().map(|&x| ring.shifted(x, turn)));
            y.extend(&self.y[own.clone()]);
            weights.extend(self.weights().map_or(&[][..], |weights| &weights[own]));
        }
        let copies = |knot: usize| {
            let own = self.terms_from(ring.original(knot)..ring.original(knot) + 1);
            own.iter().map(move |term| term.moved_to(knot)).filter(|copy| copy.row.last_knot() <= end)
        };
        let terms = (0..end).flat_map(copies).collect();
        Samples { x: x.into(), y: y.into(), weights: self.weights.is_some().then(|| weights.into()), terms }
    }

    /// At most `most` of the points, an even stride apart.
    pub(crate) fn thinned(&self, most: usize) -> Samples<'static> {
        let every = |all: &[f64]| all.iter().step_by(self.len().div_ceil(most)).copied().collect();
        Samples::trusted(every(&self.x), every(&self.y), self.weights().map(every))
    }

    /// The points for which `keeps` is true.
    pub(crate) fn filtered(&self, keeps: &[bool]) -> Samples<'static> {
        let kept = |all: &[f64]| all.iter().zip(keeps).filter(|own| *own.1).map(|own| *own.0).collect();
        Samples::trusted(kept(&self.x), kept(&self.y), self.weights().map(kept))
    }

    /// The same x and weights, with other y. Points of equal x may then be in any order.
    pub(crate) fn with_y<'b>(&'b self, y: impl Into<Cow<'b, [f64]>>) -> Samples<'b> {
        Samples::trusted(Cow::Borrowed(&self.x), y.into(), self.weights().map(Cow::Borrowed))
    }

    pub(crate) fn borrowed(&self) -> Samples<'_> {
        self.slice(0..self.len())
    }
}
