//! Interpolants whose bending is measured in any norm.

use l1spline::{
    Approximator, Global, Hermite, Huber, Interpolants, Interpolator, L1, L2, Lp, Minimax, Norm, Quantile, Shaped,
    Sliding, Spline, Status,
};

use crate::support::*;

/// `∫loss(s'')` by the midpoint rule.
fn bending(spline: &Spline, norm: &dyn Norm) -> f64 {
    let piece = |ends: &[f64]| {
        let step = (ends[1] - ends[0]) / 2000.0;
        (0..2000)
            .map(|at| step * norm.loss(spline.derivative(ends[0] + (f64::from(at) + 0.5) * step, 2).unwrap()))
            .sum::<f64>()
    };
    spline.knots().windows(2).map(piece).sum()
}

fn table(seed: u64, count: usize) -> (Vec<f64>, Vec<f64>) {
    let mut random = Random(seed);
    let x = uneven(&mut random, count);
    let y = map(&x, |x| x.sin() + random.sometimes(0.2, 2.0));
    (x, y)
}

#[test]
fn the_step_overshoots_more_as_the_power_grows() {
    // The overshoots were found by a general minimiser on the same integral.
    let x = grid(-1.0, 1.0, 10);
    for (p, expected) in [(1.0, 0.0), (1.1, 0.056), (1.25, 0.083), (1.5, 0.097), (2.0, 0.108)] {
        let fit = Interpolator::new(Lp::new(p).unwrap()).interpolate(&x, &map(&x, |x| f64::from(x > 0.0))).unwrap();
        assert_near(overshoot(fit.spline()), expected, 6e-4);
        assert_eq!(fit.report().status() == Status::Optimal, p == 1.0 || p == 2.0);
    }
}

#[test]
fn a_square_that_is_not_recognised_still_gives_the_natural_spline() {
    for_all(20, |seed| {
        let (square, (x, y)) = (Loss(|r| r * r, |r| 2.0 * r), table(seed, 12));
        let general = Interpolator::new(&square).interpolate(&x, &y).unwrap();
        assert_eq!(general.report().status(), Status::Unproven);
        assert_all_near(
            general.spline().slopes(),
            Interpolator::l2().interpolate(&x, &y).unwrap().spline().slopes(),
            1e-8,
        );

        let series = Series::random(seed, 8, 10);
        let fit = Approximator::new(L2, Interpolants(&square), Global).fit(&series.knots, &series.data()).unwrap();
        let exact = Approximator::new(L2, Interpolants(L2), Global).fit(&series.knots, &series.data()).unwrap();
        assert_relative(fit.report().objective(), exact.report().objective(), 1e-6);
    });
}

#[test]
fn no_change_of_one_slope_bends_less() {
    for_all(6, |seed| {
        let (x, y) = table(seed, 7);
        let kinked = Loss(|r| r.abs() + r * r, |r| r.signum() + 2.0 * r);
        let (low, high, huber) = (Lp::new(1.2).unwrap(), Lp::new(4.0).unwrap(), Huber::new(0.3).unwrap());
        for norm in [&low as &dyn Norm, &high, &huber, &kinked, &Quantile::new(0.2).unwrap()] {
            let fit = Interpolator::new(norm).interpolate(&x, &y).unwrap();
            let least = bending(fit.spline(), norm);
            assert_relative(fit.report().criterion().unwrap().value, least, 1e-4);
            for (knot, change) in (0..x.len()).flat_map(|knot| [(knot, -0.03), (knot, 0.03)]) {
                let mut slopes = fit.spline().slopes().to_vec();
                slopes[knot] += change;
                assert!(bending(&Spline::new(x.clone(), y.clone(), slopes).unwrap(), norm) >= least * (1.0 - 1e-5));
            }
        }
    });
}

#[test]
fn a_fit_has_the_slopes_of_its_own_interpolant_and_beats_the_nearest_obvious_member() {
    for_all(8, |seed| {
        let series = Series::random(seed, 10, 8);
        let hermite = Approximator::new(L1, Hermite, Global).fit(&series.knots, &series.data()).unwrap();
        for norm in [&Lp::new(1.5).unwrap() as &dyn Norm, &Huber::new(0.5).unwrap()] {
            let through =
                |of: &Spline| Interpolator::new(norm).interpolate(of.knots(), of.values()).unwrap().into_spline();
            let fit = Approximator::new(L1, Interpolants(norm), Global).fit(&series.knots, &series.data()).unwrap();
            assert_all_near(fit.spline().slopes(), through(fit.spline()).slopes(), 1e-6);
            assert!(fit.report().objective() < series.error(&L1, &through(hermite.spline())));
            assert!(fit.report().lower_bound().unwrap() <= hermite.report().objective());
            assert_eq!(fit.report().status(), Status::Unproven);
        }
    });
}

#[test]
fn a_fit_is_optimal_where_the_hermite_bound_meets_it() {
    let (x, knots) = (grid(0.0, 5.0, 51), grid(0.0, 5.0, 6));
    let mut y = map(&x, |x| 2.0 * x - 1.0);
    y[23] += 4.0;
    let method = Approximator::new(L1, Interpolants(Lp::new(1.5).unwrap()), Global);
    let fit = method.fit(&knots, &l1spline::Discrete::new(&x, &y).unwrap()).unwrap();
    assert_eq!(fit.report().status(), Status::Optimal);
    assert_relative(fit.report().objective(), 4.0, 1e-3);
}

#[test]
fn shapes_pins_and_windows_combine_with_it() {
    let series = Series::random(3, 14, 8);
    let space = Shaped::new(Interpolants(Lp::new(1.5).unwrap())).at_least(0.0).with_value(4.0, 0.5);
    for window in [&Global as &dyn l1spline::Window, &Sliding::SFL7_3] {
        let fit = Approximator::new(L1, &space, window).fit(&series.knots, &series.data()).unwrap();
        assert_near(fit.spline().eval(4.0).unwrap(), 0.5, 1e-7);
        assert!(dense(fit.spline(), 0).into_iter().all(|value| value > -1e-7));
    }
}

#[test]
fn a_norm_that_is_no_convex_sum_is_refused() {
    let (x, y) = table(1, 6);
    let root = Loss(|r| r.abs().sqrt(), |r| 0.5 / (r.abs().sqrt() + 1e-300).copysign(r));
    for norm in [&Minimax as &dyn Norm, &root] {
        assert!(Interpolator::new(norm).interpolate(&x, &y).is_err());
    }
}
