//! Generators and naive reference computations.

#[path = "../../examples/support/long_cases.rs"]
pub mod long_cases;
#[path = "../../examples/support/random.rs"]
pub mod random;

use l1spline::solver::{Problem, Solver};
use l1spline::{
    Approximator, Dials, Discrete, Fit, Global, Interpolants, L1, Norm, Pilot, Sliding, Spline, Window, knots,
};
use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult, Testable};
pub use random::Random;
use serde_json::Value;

pub const SLIDING: [Sliding; 5] = [Sliding::SFL3, Sliding::SFL5, Sliding::SFL7, Sliding::SFL5_3, Sliding::SFL7_3];

pub fn all_windows() -> Vec<Box<dyn Window>> {
    SLIDING.into_iter().map(|window| Box::new(window) as _).chain([Box::new(Global) as _]).collect()
}

/// Runs a property on `count` seeds, which it grows its own data from.
pub fn for_all(count: u64, property: fn(u64)) {
    // A smaller seed is no simpler, so there is nothing to shrink.
    struct OnSeeds(fn(u64));
    impl Testable for OnSeeds {
        fn result(&self, source: &mut Gen) -> TestResult {
            let seed = u64::arbitrary(source);
            let outcome = std::panic::catch_unwind(|| self.0(seed));
            outcome.map_or_else(|_| TestResult::error(format!("seed {seed}")), |()| TestResult::passed())
        }
    }
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 2015)).tests(count).quickcheck(OnSeeds(property));
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected} within {tolerance}");
}

#[track_caller]
pub fn assert_relative(found: f64, expected: f64, tolerance: f64) {
    assert_near(found, expected, tolerance * expected.abs());
}

#[track_caller]
pub fn assert_all_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).for_each(|(&found, &expected)| assert_near(found, expected, tolerance));
}

/// The spline's bending is the least for its own values.
#[track_caller]
pub fn assert_in_f_x(spline: &Spline) {
    let least = l1spline::interpolate(spline.knots(), spline.values())
        .unwrap()
        .report()
        .criterion()
        .unwrap()
        .lower_bound
        .unwrap();
    let (first, last) = spline.domain();
    let steepness = spline.values().iter().fold(0.0f64, |size, value| size.max((value - spline.values()[0]).abs()))
        / (last - first);
    assert_near(spline.bending(), least, 1e-6 * least.max(steepness));
}

/// The x and y of a file in tests/data/faults.
pub fn fault(name: &str) -> (Vec<f64>, Vec<f64>) {
    let text = std::fs::read_to_string(format!("{}/tests/data/faults/{name}.csv", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let point =
        |line: &str| line.split_once(',').map(|(x, y)| (x.parse::<f64>().unwrap(), y.parse::<f64>().unwrap())).unwrap();
    text.lines().skip(1).map(point).unzip()
}

/// A norm from its loss and its derivative.
pub struct Loss(pub fn(f64) -> f64, pub fn(f64) -> f64);

impl Norm for Loss {
    fn loss(&self, residual: f64) -> f64 {
        self.0(residual)
    }

    fn derivative(&self, residual: f64) -> f64 {
        self.1(residual)
    }
}

/// A norm with another solver.
pub struct Solved<'n>(pub &'n dyn Norm, pub for<'a> fn(&'a dyn Norm, &'a Problem<'a>) -> Box<dyn Solver + 'a>);

impl Norm for Solved<'_> {
    fn loss(&self, residual: f64) -> f64 {
        self.0.loss(residual)
    }

    fn derivative(&self, residual: f64) -> f64 {
        self.0.derivative(residual)
    }

    fn accumulate(&self, error: f64, loss: f64, weight: f64) -> f64 {
        self.0.accumulate(error, loss, weight)
    }

    fn solver<'a>(&'a self, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        self.1(self.0, problem)
    }
}

pub fn numbers(json: &Value) -> Vec<f64> {
    json.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

pub fn grid(first: f64, last: f64, count: usize) -> Vec<f64> {
    knots::even(first, last, count).unwrap()
}

pub fn map(x: &[f64], f: impl FnMut(f64) -> f64) -> Vec<f64> {
    x.iter().copied().map(f).collect()
}

/// Values on a fine grid of every piece.
pub fn dense(spline: &Spline, order: usize) -> Vec<f64> {
    let x: Vec<f64> = spline.knots().windows(2).flat_map(|ends| grid(ends[0], ends[1], 41)).collect();
    spline.derivative_many(&x, order).unwrap()
}

/// The largest distance outside [0, 1].
pub fn overshoot(spline: &Spline) -> f64 {
    dense(spline, 0).into_iter().fold(0.0, |most, value| most.max(-value).max(value - 1.0))
}

/// A wave with a jump, noise and outliers, on uneven knots.
#[derive(Debug, Clone)]
pub struct Series {
    pub knots: Vec<f64>,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl Series {
    /// A file of tests/data/faults, on even knots.
    pub fn of_fault(name: &str, knots: usize) -> Self {
        let (x, y) = fault(name);
        Self { knots: grid(x[0], x[x.len() - 1], knots), x, y }
    }

    pub fn random(seed: u64, knots: usize, per_interval: usize) -> Self {
        let mut random = Random(seed);
        let knots = uneven(&mut random, knots);
        let x: Vec<f64> = knots
            .windows(2)
            .flat_map(|ends| vec![ends; per_interval])
            .map(|ends| random.uniform(ends[0], ends[1]))
            .collect();
        let (jump, mut x) = (random.uniform(knots[0], knots[knots.len() - 1]), x);
        x.sort_by(f64::total_cmp);
        let y = map(&x, |x| x.sin() + 2.0 * f64::from(x > jump) + random.normal(0.1) + random.sometimes(0.03, 3.0));
        Self { knots, x, y }
    }

    /// The spline's error, point by point.
    pub fn error(&self, norm: &dyn Norm, spline: &Spline) -> f64 {
        let residuals = self.x.iter().zip(&self.y).map(|(&x, y)| y - spline.eval(x).unwrap());
        residuals.fold(0.0, |error, residual| norm.accumulate(error, norm.loss(residual), 1.0))
    }

    pub fn data(&self) -> Discrete<'_> {
        Discrete::new(&self.x, &self.y).unwrap()
    }

    pub fn fit(&self, window: impl Window, gap: f64) -> Fit {
        Approximator::new(L1, Interpolants(L1), window).with_gap(gap).fit(&self.knots, &self.data()).unwrap()
    }
}

pub fn uneven(random: &mut Random, count: usize) -> Vec<f64> {
    std::iter::successors(Some(0.0), |x| Some(x + random.uniform(0.4, 1.6))).take(count).collect()
}

/// The mean distance between a spline and the truth, at these x.
pub fn distance(spline: &Spline, x: &[f64], truth: impl Fn(f64) -> f64) -> f64 {
    x.iter().map(|&x| (spline.eval(x).unwrap() - truth(x)).abs()).sum::<f64>() / x.len() as f64
}

/// Normal noise of standard deviation 1, with this correlation between neighbours.
pub fn correlated(seed: u64, correlation: f64) -> impl FnMut() -> f64 {
    let mut random = Random(seed);
    let mut state = random.normal(1.0);
    move || {
        state = correlation * state + random.normal((1.0 - correlation * correlation).sqrt());
        state
    }
}

/// The default fit and the denoised curve.
pub fn both_curves(data: &Discrete, dials: Dials) -> [Spline; 2] {
    let (pilot, method) = (Pilot::new(data, dials).unwrap(), Approximator::default());
    [method.fit(&knots::from_pilot(&pilot), data), method.denoise(&knots::for_denoising(&pilot), &pilot)]
        .map(|fit| fit.unwrap().spline().clone())
}
