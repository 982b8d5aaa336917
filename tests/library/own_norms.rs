//! The quick solvers of users' norms, each against another route to the same optimum.

use l1spline::solver::Solver;
use l1spline::*;

use crate::support::*;

/// Hides a search's aim from the norm's solver, so that every node is solved exactly.
struct Deaf<'a>(Box<dyn Solver + 'a>);

impl Solver for Deaf<'_> {
    fn solve(&mut self, constraints: &[Constraint], coefficients: &mut [f64]) -> Result<solver::Outcome> {
        self.0.solve(constraints, coefficients)
    }
}

fn exactly(norm: &dyn Norm) -> Solved<'_> {
    Solved(norm, |norm, problem| Box::new(Deaf(norm.solver(problem))))
}

/// Both are optimal, and neither's bound is above the other's error.
#[track_caller]
fn assert_bracket(first: &Report, second: &Report) {
    for (one, other) in [(first, second), (second, first)] {
        assert_eq!(one.status(), Status::Optimal);
        assert!(one.lower_bound().unwrap() <= other.objective(), "{one:?} against {other:?}");
    }
}

fn window(norm: impl Norm, series: &Series) -> Report {
    Approximator::new(norm, Interpolants(L1), Global).fit(&series.knots, &series.data()).unwrap().report().clone()
}

#[test]
fn solves_that_stop_early_agree_with_exact_ones() {
    for_all(6, |seed| {
        let series = Series::random(seed, 6, 25);
        let norms: [&dyn Norm; 7] = [
            &L1,
            &Quantile::new(0.2).unwrap(),
            &Huber::new(0.1).unwrap(),
            &Lp::new(1.5).unwrap(),
            &Minimax,
            &Loss(|r| r.hypot(0.1) - 0.1, |r| r / r.hypot(0.1)),
            &Loss(|r| r.abs() + r * r, |r| r.signum() + 2.0 * r),
        ];
        norms.into_iter().for_each(|norm| assert_bracket(&window(norm, &series), &window(exactly(norm), &series)));
    });
}

#[test]
fn straight_pieces_agree_with_a_loss_that_is_all_but_the_same() {
    fn loss(r: f64) -> f64 {
        (r - 0.05).max(0.0) + 2.0 * (r - 0.3).max(0.0) + (-0.1 - r).max(0.0)
    }
    fn slope(r: f64) -> f64 {
        f64::from(r > 0.05) + 2.0 * f64::from(r > 0.3) - f64::from(r < -0.1)
    }
    for_all(8, |seed| {
        // The trace of a square sends it to the general solver, and adds less than the bounds can tell.
        let (series, bent) = (Series::random(seed, 6, 25), Loss(|r| loss(r) + 1e-11 * r * r, |r| slope(r) + 2e-11 * r));
        assert_bracket(&window(Loss(loss, slope), &series), &window(bent, &series));
    });
}

#[test]
fn minimax_by_exchange_finds_chebyshevs_error() {
    // The best cubic for t⁴ on [−1, 1] misses by 1/8, at the extrema of T₄.
    let x = map(&grid(0.0, std::f64::consts::PI, 81), |angle| -angle.cos());
    let y = map(&x, |t| t.powi(4));
    let fit = Approximator::new(Minimax, Hermite, Global).fit(&[-1.0, 1.0], &Discrete::new(&x, &y).unwrap()).unwrap();
    assert_relative(fit.report().objective(), 0.125, 1e-8);
    assert!((0.1249..=0.125).contains(&fit.report().lower_bound().unwrap()));
}
