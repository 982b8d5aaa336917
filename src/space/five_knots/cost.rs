//! The error of a five-knot spline, as a function of some of its values.

use std::borrow::Cow;
use std::ops::Range;

use crate::norm::{Norm, norm_of};
use crate::numeric::cubic::Cubic;
use crate::numeric::order::sort_by_number;
use crate::problem::Samples;
use crate::solver::interpolation::five_knot_slopes;
use crate::solver::{Constraint, Term};

/// Changing a value changes the slopes up to this many knots away, and twice as far near an end.
const REACH: usize = 2;
/// The penalty for violating an inequality by a typical residual, as a multiple of the error.
const INEQUALITY_PRICE: f64 = 1e4;
/// The same for an equality. It is milder, since a random search cannot follow a very narrow valley.
const EQUALITY_PRICE: f64 = 10.0;
/// The penalty, as a share of the error, for moving a value from the Hermite fit's by the typical residual. It fixes
/// the values that no sample determines.
const STRAY_PRICE: f64 = 1e-6;
/// A repair passes over the constraints at most this often.
const MAX_REPAIR_PASSES: usize = 60;
/// A repair takes gradients by differences, with a step of this fraction of the violation.
const GRADIENT_STEP: f64 = 1e-2;
/// A violation below this fraction of a constraint's terms is rounding error.
const VIOLATION_TOLERANCE: f64 = 1e-14;

pub(super) struct CostFunction<'a> {
    knots: &'a [f64],
    /// Interval `i` owns the samples `starts[i]..starts[i + 1]`.
    starts: Vec<usize>,
    positions: Vec<f64>,
    y: Cow<'a, [f64]>,
    weights: Option<Cow<'a, [f64]>>,
    terms: &'a [Term],
    norm: &'a dyn Norm,
    /// By first knot.
    constraints: Vec<Constraint>,
    anchor: Vec<f64>,
}

impl<'a> CostFunction<'a> {
    pub fn new(
        knots: &'a [f64],
        samples: &'a Samples,
        norm: &'a dyn Norm,
        constraints: &[Constraint],
        anchor: &[f64],
    ) -> Self {
        let x = samples.x();
        let mut starts: Vec<usize> = knots.iter().map(|&knot| x.partition_point(|&x| x < knot)).collect();
        starts[knots.len() - 1] = x.len();
        let places =
            |i: usize| x[starts[i]..starts[i + 1]].iter().map(move |x| (x - knots[i]) / (knots[i + 1] - knots[i]));
        let (positions, mut constraints) = ((0..knots.len() - 1).flat_map(places).collect(), constraints.to_vec());
        sort_by_number(&mut constraints, |row| row.knot as f64);
        let (y, weights) = (Cow::Borrowed(samples.y()), samples.weights().map(Cow::Borrowed));
        Self {
            knots,
            starts,
            positions,
            y,
            weights,
            terms: samples.terms(),
            norm,
            constraints,
            anchor: anchor.to_vec(),
        }
    }

    /// With at most `most` samples an interval, each of which stands for those that it replaces.
    pub fn thinned(&self, most: usize) -> Self {
        let (mut starts, mut kept) = (vec![0], Vec::new());
        for own in self.starts.windows(2).map(|ends| ends[0]..ends[1]) {
            let count = own.len().min(most);
            let pick = |k: usize| (own.start + (2 * k + 1) * own.len() / (2 * count), own.len() as f64 / count as f64);
            kept.extend((0..count).map(pick));
            starts.push(kept.len());
        }
        let weight = |&(index, share): &(usize, f64)| share * self.weights.as_ref().map_or(1.0, |all| all[index]);
        Self {
            starts,
            positions: kept.iter().map(|sample| self.positions[sample.0]).collect(),
            y: kept.iter().map(|sample| self.y[sample.0]).collect(),
            weights: Some(kept.iter().map(weight).collect()),
            constraints: self.constraints.clone(),
            anchor: self.anchor.clone(),
            ..*self
        }
    }

    /// These knots and `by` more on each side, or all that are left if that comes near an end.
    fn widened(&self, knots: Range<usize>, by: usize) -> Range<usize> {
        let (start, end, count) = (knots.start.saturating_sub(by), knots.end + by, self.knots.len());
        (if start <= REACH { 0 } else { start })..if end + REACH >= count { count } else { end }
    }

    /// The coefficients on `knots`, from the values on `known`, which reach far enough beyond them.
    fn coefficients(&self, known: &Range<usize>, values: &[f64], knots: &Range<usize>) -> Vec<f64> {
        let slopes = five_knot_slopes(&self.knots[known.clone()], values);
        knots.clone().flat_map(|knot| [values[knot - known.start], slopes[knot - known.start]]).collect()
    }

    fn write_residuals(&self, first: usize, coefficients: &[f64], residuals: &mut Vec<f64>) {
        residuals.clear();
        for (interval, ends) in (first..).zip(coefficients.windows(4).step_by(2)) {
            let piece = Cubic::hermite(
                self.knots[interval + 1] - self.knots[interval],
                &[0.0, ends[1], ends[2] - ends[0], ends[3]],
            );
            let own = self.starts[interval]..self.starts[interval + 1];
            residuals.extend(
                self.y[own.clone()].iter().zip(&self.positions[own]).map(|(y, &s)| (y - ends[0]) - piece.at(s)),
            );
        }
    }

    /// The terms within these knots, counted from the first of them.
    fn terms(&self, knots: &Range<usize>) -> Vec<Term> {
        let own = self.terms[self.terms.partition_point(|term| term.row.knot < knots.start)..].iter();
        let own = own.take_while(|term| term.row.knot < knots.end).filter(|term| term.row.last_knot() < knots.end);
        own.map(|term| term.moved_to(term.row.knot - knots.start)).collect()
    }

    /// The constraints within these knots, counted from the first of them.
    fn rows(&self, knots: &Range<usize>) -> Vec<Constraint> {
        let own = self.constraints[self.constraints.partition_point(|row| row.knot < knots.start)..].iter();
        let own = own.take_while(|row| row.knot < knots.end).filter(|row| row.last_knot() < knots.end);
        own.map(|row| row.moved_to(row.knot - knots.start)).collect()
    }

    /// How far the curve must move to meet the row, which counts from knot `first`.
    fn miss(&self, first: usize, row: &Constraint, coefficients: &[f64]) -> f64 {
        let interval = (first + row.knot).min(self.knots.len() - 2);
        let run = [1.0, self.knots[interval + 1] - self.knots[interval]];
        match row.violation(coefficients) {
            0.0 => 0.0,
            violation => violation / row.terms().map(|(index, weight)| weight.abs() / run[index % 2]).sum::<f64>(),
        }
    }

    /// About how far the curve is from the samples and constraints that these values move it at.
    pub fn misfit(&self, values: &[f64], block: Range<usize>) -> f64 {
        let (moved, mut residuals) = (self.widened(block, REACH + 1), Vec::new());
        let known = self.widened(moved.clone(), REACH);
        let coefficients = self.coefficients(&known, &values[known.clone()], &moved);
        self.write_residuals(moved.start, &coefficients, &mut residuals);
        residuals.extend(self.terms(&moved).iter().map(|term| term.residual(&coefficients)));
        let mut sizes: Vec<f64> = residuals.iter().map(|residual| residual.abs()).chain([0.0]).collect();
        let (mean, rank) = (sizes.iter().sum::<f64>() / sizes.len() as f64, 9 * sizes.len() / 10);
        // An extreme outlier would dominate the mean, so cap it by a quantile.
        let typical = mean.min(10.0 * *sizes.select_nth_unstable_by(rank, f64::total_cmp).1);
        self.rows(&moved).iter().map(|row| self.miss(moved.start, row, &coefficients)).fold(typical, f64::max)
    }

    /// The cost of other values for the block, on the intervals that it moves.
    pub fn cost(&self, values: &[f64], block: Range<usize>) -> impl FnMut(&[f64]) -> f64 + use<'_> {
        // A term may reach one knot further than a sample does.
        let moved = self.widened(block.clone(), REACH + 1 + usize::from(!self.terms.is_empty()));
        let (unit, terms) = (self.misfit(values, block.clone()).max(f64::MIN_POSITIVE), self.terms(&moved));
        let (known, rows) = (self.widened(moved.clone(), REACH), self.rows(&moved));
        let weights = self.weights.as_deref().map(|all| &all[self.starts[moved.start]..self.starts[moved.end - 1]]);
        let count = self.starts[moved.end - 1] - self.starts[moved.start];
        let error_unit = self.norm.accumulate_all(0.0, &vec![unit; count.max(1)], weights.filter(|_| count > 0));
        let (mut values, mut residuals) = (values[known.clone()].to_vec(), Vec::new());
        move |own: &[f64]| {
            values[block.start - known.start..][..own.len()].copy_from_slice(own);
            let coefficients = self.coefficients(&known, &values, &moved);
            self.write_residuals(moved.start, &coefficients, &mut residuals);
            let error = self.norm.accumulate_all(0.0, &residuals, weights);
            let add = |error: f64, term: &Term| {
                self.norm.accumulate(error, norm_of(term, self.norm).loss(term.residual(&coefficients)), term.weight)
            };
            let error = terms.iter().fold(error, add);
            let price = |row: &Constraint| if row.lower == row.upper { EQUALITY_PRICE } else { INEQUALITY_PRICE };
            let misses: f64 = rows.iter().map(|row| price(row) * self.miss(moved.start, row, &coefficients)).sum();
            let stray: f64 =
                own.iter().zip(&self.anchor[block.clone()]).map(|(own, anchor)| (own - anchor).abs()).sum();
            let cost = error + (error + error_unit) * (misses / unit) + STRAY_PRICE * error * (stray / unit).ln_1p();
            if cost.is_nan() { f64::INFINITY } else { cost }
        }
    }

    /// Moves the values onto each broken constraint in turn, along its gradient, as Kaczmarz's method does.
    pub fn repair(&self, values: &mut [f64]) {
        for _ in 0..MAX_REPAIR_PASSES {
            if self.constraints.iter().filter(|row| self.project(values, row)).count() == 0 {
                return;
            }
        }
    }

    /// False if the row was met already.
    fn project(&self, values: &mut [f64], row: &Constraint) -> bool {
        let (own, local) = (row.knot..row.last_knot() + 1, row.moved_to(0));
        let known = self.widened(self.widened(own.clone(), REACH), REACH);
        let values = &mut values[known.clone()];
        let coefficients = self.coefficients(&known, values, &own);
        let (sum, step) = (local.sum(&coefficients), GRADIENT_STEP * self.miss(row.knot, &local, &coefficients));
        let terms: f64 = local.terms().map(|(index, weight)| (weight * coefficients[index]).abs()).sum();
        if local.violation(&coefficients) <= VIOLATION_TOLERANCE * terms {
            return false;
        }
        let rate = |knot: usize| {
            let mut moved = values.to_vec();
            moved[knot] += step.max(1e2 * f64::EPSILON * values[knot].abs());
            (local.sum(&self.coefficients(&known, &moved, &own)) - sum) / (moved[knot] - values[knot])
        };
        let gradient: Vec<f64> = (0..values.len()).map(rate).collect();
        let length = (sum.clamp(row.lower, row.upper) - sum) / gradient.iter().map(|rate| rate * rate).sum::<f64>();
        values
            .iter_mut()
            .zip(gradient)
            .filter(|_| length.is_finite())
            .for_each(|(value, rate)| *value += length * rate);
        length.is_finite()
    }
}
