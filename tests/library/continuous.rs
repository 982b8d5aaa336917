//! Fits of a closure.

use l1spline::*;

use crate::norms::all_norms;
use crate::support::*;

#[test]
fn the_unit_step_has_its_closed_form() {
    let windows: [&dyn Window; 5] = [&Global, &Sliding::SFL3, &Sliding::SFL5, &Sliding::SFL7, &Sliding::SFL7_3];
    for (first, last) in [(-1.0, 1.0), (0.0, 9.0), (0.0, 1.0), (100.0, 127.0)] {
        let (knots, middle) = (grid(first, last, 10), (first + last) / 2.0);
        let step = Continuous::new(|x: f64| f64::from(x >= middle));
        for (window, target) in
            windows.iter().flat_map(|window| [(window, step.clone()), (window, step.clone().with_jumps(&[middle]))])
        {
            let fit = Approximator::new(L1, Interpolants(L1), window).fit(&knots, &target).unwrap();
            assert_all_near(fit.spline().values(), &map(&knots, |x| f64::from(x > middle)), 1e-9);
            assert_all_near(fit.spline().slopes(), &[0.0; 10], 1e-9);
            assert_near(fit.report().objective(), 3.0 * (last - first) / 9.0 / 16.0, 1e-9);
            assert_eq!(fit.report().status(), Status::Optimal);
        }
    }
}

/// The midpoint rule on a million points for each smooth part.
fn naive_error(f: impl Fn(f64) -> f64, spline: &Spline, norm: &dyn Norm, edges: &[f64]) -> f64 {
    let parts = edges.windows(2).flat_map(|ends| {
        let width = (ends[1] - ends[0]) / 1e6;
        (0..1_000_000).map(move |index| (ends[0] + (f64::from(index) + 0.5) * width, width))
    });
    parts.fold(0.0, |error, (x, width)| norm.accumulate(error, norm.loss(f(x) - spline.eval(x).unwrap()), width))
}

#[test]
fn the_reported_error_is_the_integral() {
    let f = |x: f64| (3.0 * x).sin() + f64::from(x > 1.234_567) - 0.01 * f64::from(x > 2.9) + (x - 2.2).abs();
    let knots = grid(0.0, 4.0, 9);
    for (index, (name, norm)) in all_norms().into_iter().enumerate() {
        let space: &dyn Space = [&Interpolants(L1) as &dyn Space, &Interpolants(L2), &Hermite][index % 3];
        let fit =
            Approximator::new(&norm, space, &all_windows()[5 - index % 6]).fit(&knots, &Continuous::new(f)).unwrap();
        let expected = naive_error(f, fit.spline(), &norm, &[0.0, 1.234_567, 2.9, 4.0]);
        // The midpoint rule stops half a step short of a largest residual at a jump.
        assert_relative(fit.report().objective(), expected, if name == "minimax" { 1e-5 } else { 1e-8 });
    }
}

#[test]
fn best_cubics_have_their_closed_forms() {
    let error = |norm: &dyn Norm| {
        Approximator::new(norm, Hermite, Global)
            .fit(&[-1.0, 1.0], &Continuous::new(|x: f64| x.powi(4)))
            .unwrap()
            .report()
            .objective()
    };
    // The monic Legendre polynomial, and those of Chebyshev of the second and first kind.
    assert_relative(error(&L2), 128.0 / 11025.0, 1e-10);
    assert_relative(error(&L1), 1.0 / 8.0, 5e-3);
    assert_relative(error(&Minimax), 1.0 / 8.0, 5e-2);
}

#[test]
fn a_declared_pulse_is_seen_however_narrow() {
    let pulse = Continuous::new(|x: f64| f64::from((0.4001..0.4002).contains(&x))).with_jumps(&[0.4002, 0.4001, 7.0]);
    assert_relative(Approximator::default().fit(&grid(0.0, 1.0, 4), &pulse).unwrap().report().objective(), 1e-4, 1e-8);
}

#[test]
fn awkward_functions_fit() {
    let fit = |first: f64, f: &dyn Fn(f64) -> f64| {
        Approximator::default().fit(&grid(first, first + 9.0, 10), &Continuous::new(f)).unwrap()
    };
    assert_near(fit(0.0, &|_| 3.0).report().objective(), 0.0, 1e-12);
    assert_relative(fit(0.0, &|x| f64::from(x >= 4.0)).report().objective(), 0.375, 0.02);
    assert_relative(fit(1.7e9, &|x| f64::from(x > 1.7e9 + 4.5)).report().objective(), 3.0 / 16.0, 1e-5);
    assert!(fit(0.0, &f64::sqrt).report().objective() < 0.1);
}

#[test]
fn bad_functions_are_errors_that_name_x() {
    let fit =
        |f: &dyn Fn(f64) -> f64| Approximator::default().fit(&grid(0.0, 1.0, 5), &Continuous::new(f)).unwrap_err();
    assert!(matches!(fit(&f64::ln), Error::FunctionNotFinite { x: 0.0, .. }));
    let hole = fit(&|x| if (0.3..0.4).contains(&x) { f64::NAN } else { x });
    assert!(matches!(hole, Error::FunctionNotFinite { x, .. } if (0.3..0.4).contains(&x)));
    assert!(matches!(fit(&|x| Random(x.to_bits()).normal(1.0)), Error::FunctionTooRough { .. }));
}

#[test]
fn minimax_is_optimal_for_the_function_and_not_only_for_its_samples() {
    // The best cubic to x⁴ on [−1, 1] misses it by the Chebyshev polynomial T₄ / 8, and the best line to √x by 1/8.
    let quartic = Approximator::new(Minimax, Hermite, Global).fit(&[-1.0, 1.0], &Continuous::new(|x: f64| x.powi(4)));
    let root = Approximator::new(Minimax, Interpolants(L1), Global).fit(&[0.0, 1.0], &Continuous::new(f64::sqrt));
    for fit in [quartic.unwrap(), root.unwrap()] {
        assert_eq!(fit.report().status(), Status::Optimal);
        assert!((0.125 - 1e-9..=0.125 * 1.001).contains(&fit.report().objective()), "{:?}", fit.report());
    }
}
