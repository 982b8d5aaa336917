//! Hundreds of samples to an interval, where the search works on merged samples.

use std::sync::atomic::{AtomicUsize, Ordering};

use l1spline::solver::{Outcome, Problem, Solver};
use l1spline::*;

use crate::support::*;

/// A norm that hides its solver's relaxation from the search, and compares the two at every solve instead.
struct Unscreened<N>(N, AtomicUsize);

struct Comparing<'a>(Box<dyn Solver + 'a>, &'a AtomicUsize);

impl<N: Norm> Norm for Unscreened<N> {
    fn loss(&self, residual: f64) -> f64 {
        self.0.loss(residual)
    }

    fn derivative(&self, residual: f64) -> f64 {
        self.0.derivative(residual)
    }

    fn solver<'a>(&'a self, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        Box::new(Comparing(self.0.solver(problem), &self.1))
    }
}

impl Solver for Comparing<'_> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        let outcome = self.0.solve(constraints, coefficients)?;
        let rough = self.0.relaxation().unwrap().solve(constraints, &mut coefficients.to_vec());
        if let (Outcome::Bounded(exact), Ok(Outcome::Bounded(rough))) = (outcome, rough) {
            assert!(rough <= exact * (1.0 + 1e-8), "{rough} is no bound on {exact}");
            self.1.fetch_add(1, Ordering::Relaxed);
        }
        Ok(outcome)
    }
}

#[test]
fn merged_samples_give_true_bounds_and_the_same_optimum() {
    for_all(24, |seed| {
        let (series, mut random) = (Series::random(seed, 3 + (seed % 5) as usize, 400), Random(seed));
        let weights = map(&series.x, |_| random.normal((seed % 3) as f64).exp());
        let y = map(&series.y, |y| if seed % 4 == 0 { (4.0 * y).round() } else { y });
        let data = Discrete::weighted(&series.x, &y, &weights).unwrap();
        let norm = Quantile::new([0.5, 0.1, 0.8][(seed / 7 % 3) as usize]).unwrap();
        let fit = |norm: &dyn Norm| {
            Approximator::new(norm, Interpolants(L1), Global).with_gap(1e-5).fit(&series.knots, &data).unwrap()
        };
        let unscreened = Unscreened(norm, AtomicUsize::new(0));
        let (screened, plain) = (fit(&norm), fit(&unscreened));
        assert!(unscreened.1.into_inner() > 0);
        assert_eq!(screened.report().status(), Status::Optimal);
        assert_relative(screened.report().objective(), plain.report().objective(), 1.1e-5);
        assert!(screened.report().lower_bound().unwrap() <= plain.report().objective());
        assert_in_f_x(screened.spline());
    });
}

#[test]
fn clean_data_is_proven_and_recovered() {
    for_all(12, |seed| {
        let series = Series::random(seed, 7, 300);
        let member = interpolate(&series.knots, &map(&series.knots, |x| (3.0 * x * x).sin().round())).unwrap();
        let fit = Series { y: member.spline().eval_many(&series.x).unwrap(), ..series }.fit(Global, 1e-3);
        assert_eq!(fit.report().status(), Status::Optimal);
        assert_all_near(fit.spline().values(), member.spline().values(), 1e-6);
    });
}
