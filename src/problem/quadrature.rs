//! Splits a stretch of the x axis into panels on which a function is nearly a polynomial.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::error::{Error, Result};
use crate::numeric::gauss::GAUSS_8;

const DEGREE: usize = 16;
pub(super) const NODES: usize = DEGREE + 1;
/// The most panels that one stretch may take.
const MAX_PANELS: usize = 20_000;
/// The share of its width that a panel moves inwards from zero, where a rounding is nothing.
const LEAST_INSET: f64 = 1e-17;

/// The Clenshaw–Curtis rule on the unit interval, and the rows that give the last two Chebyshev coefficients.
struct Rule {
    places: [f64; NODES],
    weights: [f64; NODES],
    tails: [[f64; NODES]; 2],
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let halved = |index: usize| if index.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
    let wave = |order: usize, node: usize| (PI * (order * node) as f64 / DEGREE as f64).cos();
    let coefficient =
        |order: usize, node: usize| 2.0 / DEGREE as f64 * halved(order) * halved(node) * wave(order, node);
    let weight = |node| (0..=DEGREE).step_by(2).map(|k| coefficient(k, node) / (1.0 - (k * k) as f64)).sum();
    Rule {
        places: std::array::from_fn(|node| (1.0 - wave(1, node)) / 2.0),
        weights: std::array::from_fn(weight),
        tails: [DEGREE - 1, DEGREE].map(|order| std::array::from_fn(|node| coefficient(order, node))),
    }
});

/// A function at the Chebyshev points of `[from, to]`.
pub(super) struct Panel {
    pub from: f64,
    pub to: f64,
    pub places: [f64; NODES],
    pub values: [f64; NODES],
}

impl Panel {
    /// The end points move inwards by `inset` of the width and one rounding, off any jump that lies there.
    pub fn new(from: f64, to: f64, inset: f64, epsilon: f64, f: &impl Fn(f64) -> Result<f64>) -> Result<Self> {
        let margin = |end: f64| {
            (inset * (to - from)).max(epsilon * end.abs() + LEAST_INSET * (to - from)).min((to - from) / 2.0)
        };
        let places =
            RULE.places.map(|place| (from + place * (to - from)).max(from + margin(from)).min(to - margin(to)));
        let mut values = [0.0; NODES];
        for (value, place) in values.iter_mut().zip(places) {
            *value = f(place)?;
        }
        Ok(Self { from, to, places, values })
    }

    pub fn width(&self) -> f64 {
        self.to - self.from
    }

    /// The weight of each value in the integral.
    pub fn weights(&self) -> [f64; NODES] {
        RULE.weights.map(|weight| weight * self.width())
    }

    pub fn largest(&self) -> f64 {
        self.values.iter().fold(0.0, |size, value| size.max(value.abs()))
    }

    pub fn spread(&self) -> f64 {
        self.values.iter().fold(0.0, |size, value| size.max((value - self.values[0]).abs()))
    }

    /// How far the function is from a polynomial, beyond what the rounding of x and of its values explains.
    pub fn roughness(&self, epsilon: f64) -> f64 {
        let tail =
            |row: &[f64; NODES]| row.iter().zip(self.values).map(|(a, b)| a * (b - self.values[0])).sum::<f64>().abs();
        let steepness = self.spread() * self.from.abs().max(self.to.abs()) / self.width();
        (RULE.tails.iter().map(tail).sum::<f64>() - epsilon * (4.0 * self.largest() + 0.5 * steepness)).max(0.0)
    }
}

/// Halves panels until the roughness of each, times its width, is within `tolerance`. Visits them from left to right.
pub(super) fn resolve(
    first: Panel,
    tolerance: f64,
    epsilon: f64,
    probe: impl Fn(f64, f64) -> Result<Panel>,
    mut visit: impl FnMut(Panel) -> Result<()>,
) -> Result<()> {
    let mut waiting = vec![first];
    for _ in 0..MAX_PANELS {
        let Some(panel) = waiting.pop() else { return Ok(()) };
        let middle = panel.from + panel.width() / 2.0;
        if panel.roughness(epsilon) * panel.width() > tolerance && panel.from < middle && middle < panel.to {
            waiting.extend([probe(middle, panel.to)?, probe(panel.from, middle)?]);
        } else {
            visit(panel)?;
        }
    }
    waiting.last().map_or(Ok(()), |panel| Err(Error::FunctionTooRough { x: panel.from }))
}

/// The places and weights of the Gauss rule on a panel, from left to right.
pub(super) fn gauss_points(from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
    let (left, half) = (GAUSS_8.into_iter().rev().map(|(place, weight)| (-place, weight)), (to - from) / 2.0);
    left.chain(GAUSS_8).map(move |(place, weight)| (from + half * (1.0 + place), half * weight))
}
