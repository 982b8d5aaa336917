//! Users' own norms, spaces, windows and objectives, and generic code.

use std::fmt::Debug;

use l1spline::solver::{Outcome, Problem, Solver};
use l1spline::*;

use crate::norms::all_norms;
use crate::support::*;

struct Spans(Vec<Span>);

impl Window for Spans {
    fn spans(&self, _knots: &[f64], _samples: &Samples<'_>) -> Result<Vec<Span>> {
        Ok(self.0.clone())
    }
}

#[test]
fn a_stated_loss_matches_the_kernel_in_every_space_and_window() {
    let (series, pinball) =
        (Series::random(6, 9, 8), Loss(|r| (0.6 * r).max(-1.4 * r), |r| if r > 0.0 { 0.6 } else { -1.4 }));
    for space in [&Hermite as &dyn Space, &Interpolants(L1), &Interpolants(L2)] {
        for window in [&Global as &dyn Window, &Sliding::SFL5_3] {
            let fit = |norm: &dyn Norm| {
                Approximator::new(norm, space, window).with_gap(1e-6).fit(&series.knots, &series.data()).unwrap()
            };
            let (own, kernel) = (fit(&pinball), fit(&Quantile::new(0.3).unwrap()));
            assert_eq!(own.report().status(), Status::Optimal);
            assert_relative(own.report().objective(), kernel.report().objective(), 1e-3);
        }
    }
}

#[test]
fn the_norm_checker_tells_good_from_bad() {
    all_norms().iter().for_each(|(_, norm)| check::norm(norm).unwrap());
    check::norm(&Loss(|r| r.cosh().ln(), f64::tanh)).unwrap();
    check::norm(&Loss(|r| r.exp() - r - 1.0, f64::exp_m1)).unwrap();
    for (norm, expected) in [
        (Loss(|r| (r * r).ln_1p(), |r| 2.0 * r / (1.0 + r * r)), "not convex"),
        (Loss(|r| r * r, |r| r), "its derivative"),
        (Loss(f64::abs, |r| -r.signum()), "its derivative"),
        (Loss(f64::abs, |r| r / r.abs()), "finite"),
        (Loss(|r| r * r - 1.0, |r| 2.0 * r), "not negative"),
        (Loss(|r| r.max(0.0), |r| f64::from(r > 0.0)), "both sides"),
    ] {
        let message = check::norm(&norm).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_derivative_that_disagrees_with_its_loss_fails_the_fit() {
    let series = Series::random(1, 5, 8);
    let fit = |norm: Loss| Approximator::new(norm, Interpolants(L1), Global).fit(&series.knots, &series.data());
    let cauchy = |r: f64| (r * r).ln_1p();
    for wrong in [Loss(f64::abs, |r| -r.signum()), Loss(|r| r * r, |r| r), Loss(cauchy, |r| -2.0 * r / (1.0 + r * r))] {
        let message = fit(wrong).unwrap_err().to_string();
        assert!(message.contains("but its derivative is"), "{message}");
    }
    // A loss that is only not convex, even one with a cusp or a cliff, still gets its local fit.
    let cusp = Loss(|r| r.abs().sqrt(), |r| 0.5 * r.signum() / r.abs().sqrt());
    for right in [
        Loss(cauchy, |r| 2.0 * r / (1.0 + r * r)),
        cusp,
        Loss(|r| (r * r).min(0.01), |r| 2.0 * r * f64::from(r.abs() < 0.1)),
    ] {
        assert_eq!(fit(right).unwrap().report().status(), Status::Unproven);
    }
}

#[test]
fn a_loss_that_is_nan_is_an_error() {
    let series = Series::random(1, 5, 8);
    assert!(Approximator::new(Loss(f64::sqrt, f64::sqrt), Hermite, Global).fit(&series.knots, &series.data()).is_err());
}

/// Answers with one number for every coefficient, and proves nothing.
struct Stubborn(f64);

impl Solver for Stubborn {
    fn solve(&mut self, _constraints: &[Constraint], coefficients: &mut [f64]) -> Result<Outcome> {
        coefficients.fill(self.0);
        Ok(Outcome::Unproven)
    }
}

impl Norm for Stubborn {
    fn loss(&self, residual: f64) -> f64 {
        residual.abs()
    }

    fn derivative(&self, residual: f64) -> f64 {
        residual.signum()
    }

    fn solver<'a>(&'a self, _problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        Box::new(Self(self.0))
    }
}

#[test]
fn a_solver_without_a_bound_is_never_called_optimal_and_is_checked() {
    for count in [6, 20] {
        let series = Series::random(1, count, 8);
        let fit = |answer: f64, space: &dyn Space| {
            Approximator::new(Stubborn(answer), space, Global).fit(&series.knots, &series.data())
        };
        for space in [&Hermite as &dyn Space, &Interpolants(L1)] {
            let report = fit(0.0, space).unwrap().report().clone();
            assert_eq!((report.status(), report.lower_bound()), (Status::Unproven, None));
        }
        assert!(matches!(fit(f64::NAN, &Hermite), Err(Error::Solver { .. })));
        assert!(matches!(fit(1.0, &Interpolants(L2)), Err(Error::Solver { .. })));
    }
}

#[test]
fn every_valid_sliding_window_covers_the_knots() {
    for (size, keep) in (0..12).flat_map(|size| (0..14).map(move |keep| (size, keep))) {
        match Sliding::new(size, keep) {
            Ok(window) => check::window(&window).unwrap(),
            Err(_) => assert!(size < 2 || keep == 0 || keep > size || (size - keep) % 2 == 1),
        }
    }
}

#[test]
fn bad_spans_are_errors() {
    let series = Series::random(1, 10, 8);
    let fit =
        |spans: Vec<Span>| Approximator::new(L1, Hermite, Spans(spans)).fit(&series.knots, &series.data()).unwrap_err();
    assert!(matches!(
        fit(vec![Span::new(0..4), Span::new(3..10).keeping(5..10)]),
        Error::UncoveredKnot { knot: 4, .. }
    ));
    assert!(matches!(fit(Vec::new()), Error::UncoveredKnot { knot: 0, .. }));
    for span in [Span::new(0..11), Span::new(3..4), Span::new(0..5).keeping(0..10)] {
        assert!(matches!(fit(vec![span]), Error::Invalid { .. }));
    }
    assert!(matches!(check::window(&Spans(vec![Span::new(0..2)])), Err(Error::UncoveredKnot { knot: 2, .. })));
}

#[test]
fn a_users_objective_is_fitted_and_checked() {
    struct AtThirds(f64);
    impl Objective for AtThirds {
        fn samples(&self, knots: &[f64]) -> Result<Samples<'_>> {
            let x = grid(knots[0], knots[knots.len() - 1] + self.0, 3 * knots.len());
            Samples::new(x.clone(), map(&x, |x| x * x))
        }
    }
    let (knots, method) = (grid(0.0, 9.0, 10), Approximator::new(L2, Hermite, Global));
    assert_all_near(method.fit(&knots, &AtThirds(0.0)).unwrap().spline().slopes(), &map(&knots, |x| 2.0 * x), 1e-6);
    assert!(matches!(method.fit(&knots, &AtThirds(1.0)), Err(Error::DataOutsideKnots { .. })));
}

#[test]
fn a_users_bad_constraint_is_an_error() {
    struct Rows(Vec<Constraint>);
    impl Space for Rows {
        fn constraints(&self, _knots: &[f64]) -> Result<Vec<Constraint>> {
            Ok(self.0.clone())
        }
    }
    let series = Series::random(1, 4, 8);
    for (name, norm) in all_norms() {
        let fit = |rows: &[Constraint]| {
            Approximator::new(&norm, Rows(rows.to_vec()), Global).fit(&series.knots, &series.data()).unwrap_err()
        };
        assert!(matches!(fit(&[Constraint::new(3, [1.0, 0.0, 1.0]).at_least(0.0)]), Error::Invalid { .. }));
        assert!(matches!(fit(&[Constraint::new(0, [f64::NAN]).at_least(0.0)]), Error::Invalid { .. }));
        let value = Constraint::new(1, [1.0]);
        assert!(matches!(fit(&[value.at_least(1.0), value.at_most(0.0)]), Error::Infeasible { .. }), "{name}");
        assert!(matches!(fit(&[value.equal_to(1.0), value.equal_to(0.0)]), Error::Infeasible { .. }), "{name}");
    }
}

/// Every method's values on the data, from code that is generic over the float.
fn every_method<T: Real>(series: &Series) -> Vec<Vec<f64>> {
    let narrow = |all: &[f64]| all.iter().map(|&number| T::narrow(f64::from(number as f32))).collect::<Vec<T>>();
    let (knots, x, y) = (narrow(&series.knots), narrow(&series.x), narrow(&series.y));
    let (data, method) = (Discrete::new(&x, &y).unwrap(), Approximator::default());
    let mut fits = vec![fit(&x, &y), smooth(&knots, &data, 0.5), interpolate(&x, &y), method.fit_to_error(&data, 0.5)];
    fits.extend(
        [Interpolator::l2(), Interpolator::l1().by_five_knots().within_range()].map(|way| way.interpolate(&x, &y)),
    );
    fits.push(
        Approximator::new(L2, Hermite, Global).fit(&knots, &Continuous::new(|x: T| x.sin() + (x - knots[3]).signum())),
    );
    fits.extend(all_windows().iter().map(|window| Approximator::new(L1, Interpolants(L1), window).fit(&knots, &data)));
    fits.extend(
        all_norms().iter().map(|norm| Approximator::new(&norm.1, Interpolants(L2), Sliding::SFL5).fit(&knots, &data)),
    );
    fits.push(Approximator::new(L1, Shaped::new(Hermite).convex(), Sliding::SFL5).fit(&knots, &data));
    let mut splines: Vec<Spline<T>> = fits.into_iter().map(|fit| fit.unwrap().into_spline()).collect();
    splines.push(Shard::join(&[method.fit_shard(&knots, 0..knots.len(), &x, &y, None).unwrap()]).unwrap());
    let mut stream = method.stream(knots[..7].to_vec()).unwrap();
    assert_eq!(stream.extend(&x[..30], &y[..30], None).unwrap(), None);
    splines.push(stream.finish().unwrap().0);
    splines
        .iter()
        .map(|spline| spline.eval_many(&x[..30]).unwrap().iter().map(|value| value.widen()).collect())
        .collect()
}

#[test]
fn f32_runs_through_every_method() {
    let series = Series::random(7, 9, 9);
    for (narrow, wide) in every_method::<f32>(&series).iter().zip(every_method::<f64>(&series)) {
        assert_all_near(narrow, &wide, 1e-4);
    }
}

#[test]
fn public_types_are_send_sync_clone_and_debug() {
    fn all<T: Send + Sync + Clone + Debug>() {}
    fn shared<T: Send + Sync + Debug>() {}
    all::<(
        Approximator,
        Fit<f32>,
        Spline,
        Report,
        Error,
        Shard,
        Interpolator,
        Discrete,
        Samples,
        Continuous<fn(f64) -> f64>,
    )>();
    all::<(Shaped<Interpolants<L2>>, Hermite, Global, Span, Estimate, Constraint, Candidate, Problem)>();
    all::<(Quantile, Huber, Lp, Minimax, Extremum, PiecewisePolynomial)>();
    shared::<Stream<L1, Hermite>>();
}
