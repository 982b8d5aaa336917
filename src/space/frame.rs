//! The change of coordinates between a span of the data and its [`Problem`].

use std::borrow::Cow;

use crate::problem::Samples;
use crate::solver::{Constraint, Problem, Term};

/// A sum below this fraction of its terms counts as zero.
const CANCELLATION_TOLERANCE: f64 = 1e-14;

/// Local x is `(x − origin) / unit`, and local y is `y − (intercept + slope·local x)`.
///
/// Errors depend on residuals alone, so taking a line off changes nothing but the rounding.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    origin: f64,
    pub unit: f64,
    intercept: f64,
    slope: f64,
}

impl std::fmt::Display for Frame {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { origin, unit, intercept, slope } = self;
        write!(formatter, "they describe y - ({intercept:e} + {slope:e} t), where t = (x - {origin:e}) / {unit:e}")
    }
}

/// The point that a line passes through if it meets this term, which must fix the level.
fn as_point(knots: &[f64], term: &Term) -> (f64, f64) {
    let ([a, _, b, _, c, _], start) = (term.row.weights, knots[term.row.knot]);
    let on_line =
        |(index, factor): (usize, f64)| if index % 2 == 0 { factor * (knots[index / 2] - start) } else { factor };
    (start + term.factors().map(on_line).sum::<f64>() / (a + b + c), term.target / (a + b + c))
}

impl Frame {
    /// The samples must lie within the knots, and there must be at least one, or a term.
    pub fn localise<'a>(knots: &[f64], samples: &'a Samples) -> (Self, Problem<'a>) {
        let (x, y, intervals) = (samples.x(), samples.y(), knots.len() - 1);
        let mut frame = Self {
            origin: knots[0],
            unit: (knots[intervals] - knots[0]) / intervals as f64,
            intercept: 0.0,
            slope: 0.0,
        };
        match samples.terms() {
            [] => frame.follow_trend(x, y),
            terms => {
                let level = terms.iter().filter(|term| term.fixes_level()).map(|term| as_point(knots, term));
                let mut points: Vec<(f64, f64)> = x.iter().copied().zip(y.iter().copied()).chain(level).collect();
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                let (x, y): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
                (!x.is_empty()).then(|| frame.follow_trend(&x, &y));
            }
        }

        let (mut starts, mut positions) = (Vec::with_capacity(knots.len()), Vec::with_capacity(x.len()));
        for (interval, ends) in knots.windows(2).enumerate() {
            starts.push(positions.len());
            let inside = x[positions.len()..].iter().take_while(|&&x| x < ends[1] || interval + 1 == intervals);
            positions.extend(inside.map(|x| (x - ends[0]) / (ends[1] - ends[0])));
        }
        starts.push(x.len());

        let targets = x.iter().zip(y).map(|(&x, y)| (y - frame.intercept) - frame.slope * frame.x(x)).collect();
        let magnitude = frame.intercept.abs() + frame.slope.abs() * intervals as f64;
        let local_knots = knots.iter().map(|&knot| frame.x(knot)).collect();
        let weights = samples.weights().map(Cow::Borrowed);
        let terms = samples.terms().iter().map(|term| frame.term(knots, term)).collect();
        (frame, Problem::new(local_knots, starts, positions, targets, weights, terms, 2.0 * f64::EPSILON * magnitude))
    }

    /// Takes the line that Siegel's repeated medians put through a few of the samples. It ignores outliers, and lies
    /// exactly on data that is mostly flat.
    fn follow_trend(&mut self, x: &[f64], y: &[f64]) {
        const TREND_SAMPLES: usize = 9;
        let count = x.len().min(TREND_SAMPLES);
        let probe = |k: usize| (2 * k + 1) * x.len() / (2 * count);
        let points: [(f64, f64); TREND_SAMPLES] =
            std::array::from_fn(|k| probe(k.min(count - 1))).map(|j| (self.x(x[j]), y[j]));
        let points = &points[..count];
        let median = |values: &mut dyn Iterator<Item = f64>| {
            let (mut sorted, mut len) = ([0.0; TREND_SAMPLES], 0);
            for value in values.filter(|value| value.is_finite()) {
                sorted[len] = value;
                len += 1;
            }
            sorted[..len].sort_unstable_by(f64::total_cmp);
            sorted[len / 2]
        };
        let slope_from = |&(x0, y0): &(f64, f64)| median(&mut points.iter().map(|(x, y)| (y - y0) / (x - x0)));
        // Samples in a tight cluster say little about the slope across the span.
        if points[count - 1].0 - points[0].0 > 0.1 {
            let slope = median(&mut points.iter().map(slope_from));
            // A line that leaves the samples' range would only make the targets larger.
            let range = points.iter().fold(0.0, |size: f64, point| size.max((point.1 - points[0].1).abs()));
            self.slope = if slope.abs() * (points[count - 1].0 - points[0].0) <= 4.0 * range { slope } else { 0.0 };
        }
        self.intercept = median(&mut points.iter().map(|(x, y)| y - self.slope * x));
    }

    /// The data's y for a local one.
    pub fn y(&self, x: f64, local: f64) -> f64 {
        (local + self.slope * self.x(x)) + self.intercept
    }

    pub fn local_point(&self, x: f64, y: f64) -> (f64, f64) {
        (self.x(x), (y - self.intercept) - self.slope * self.x(x))
    }

    fn x(&self, x: f64) -> f64 {
        (x - self.origin) / self.unit
    }

    /// Turns local coefficients into the data's units.
    pub fn to_data(self, knots: &[f64], coefficients: &mut [f64]) {
        for (pair, &knot) in coefficients.chunks_exact_mut(2).zip(knots) {
            pair[0] = self.y(knot, pair[0]);
            pair[1] = (pair[1] + self.slope) / self.unit;
        }
    }

    pub fn to_local(self, knots: &[f64], coefficients: &mut [f64]) {
        for (pair, &knot) in coefficients.chunks_exact_mut(2).zip(knots) {
            pair[0] = (pair[0] - self.intercept) - self.slope * self.x(knot);
            pair[1] = pair[1] * self.unit - self.slope;
        }
    }

    /// The same term on local coefficients. Its residual keeps its unit.
    pub fn term(&self, knots: &[f64], term: &Term) -> Term {
        let local = self.constraint(knots, &term.row.equal_to(term.target));
        Term { row: Constraint { weights: local.weights, ..term.row }, target: local.lower, ..*term }
    }

    /// The same condition on local coefficients.
    pub fn constraint(&self, knots: &[f64], constraint: &Constraint) -> Constraint {
        let mut local = *constraint;
        let start = self.x(knots[constraint.knot]);
        // What the constraint makes of the constant 1 and of the line of slope 1, and the size of those sums' terms.
        let (mut on_constant, mut on_line) = ([0.0; 2], [0.0; 2]);
        let add = |sum: &mut [f64; 2], term: f64| *sum = [sum[0] + term, sum[1] + term.abs()];
        for (pair, &knot) in local.weights.chunks_exact_mut(2).zip(&knots[constraint.knot..]) {
            pair[1] /= self.unit;
            add(&mut on_constant, pair[0]);
            add(&mut on_line, pair[0] * ((knot - knots[constraint.knot]) / self.unit));
            add(&mut on_line, pair[1]);
        }
        // If the constraint is zero on constants or on lines, as a bend is, make that exact. Otherwise its rounding
        // error would be multiplied by the data's level, which may be huge.
        let settle = |[sum, size]: [f64; 2]| if sum.abs() <= CANCELLATION_TOLERANCE * size { 0.0 } else { sum };
        let (level, trend) =
            (settle(on_constant) * self.intercept, (settle(on_constant) * start + settle(on_line)) * self.slope);
        // The level goes first, so that it cancels exactly against a bound near it.
        Constraint { lower: (local.lower - level) - trend, upper: (local.upper - level) - trend, ..local }
    }
}
