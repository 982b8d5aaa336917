//! Several quantiles never cross.

use l1spline::*;

use crate::support::*;

#[track_caller]
fn assert_in_order(fits: &[Fit]) {
    for pair in fits.windows(2) {
        let (lower, upper) = (dense(pair[0].spline(), 0), dense(pair[1].spline(), 0));
        for (lower, upper) in lower.into_iter().zip(upper) {
            assert!(lower <= upper + 1e-13 * upper.abs(), "{lower} over {upper}: {pair:?}");
        }
    }
}

#[test]
fn curves_are_in_order_everywhere() {
    for_all(60, |seed| {
        let mut series = Series::random(seed, 3 + (seed % 20) as usize, 2 + (seed / 20 % 5) as usize);
        if seed % 3 == 0 && series.x.len() > 40 {
            series.x.drain(10..30);
            series.y.drain(10..30);
        }
        let (taus, windows) = ([0.05, 0.4, 0.5, 0.6, 0.95], all_windows());
        let spaces: [&dyn Space; 4] =
            [&Interpolants(L1), &Interpolants(L2), &Hermite, &Shaped::new(Interpolants(L1)).increasing()];
        let method =
            Approximator::new(L1, spaces[(seed / 7 % 4) as usize], &windows[(seed / 11 % 6) as usize]).with_budget(300);
        let fits = method.fit_quantiles(&series.knots, &series.data(), &taus).unwrap();
        assert_in_order(&fits);
        for (fit, tau) in fits.iter().zip(taus) {
            assert_near(fit.report().objective(), series.error(&Quantile::new(tau).unwrap(), fit.spline()), 1e-6);
        }
        assert!(seed / 7 % 4 < 3 || fits.iter().all(|fit| dense(fit.spline(), 1).iter().all(|&slope| slope > -1e-7)));
        assert_in_order(&smooth_quantiles(&series.knots, &series.data(), 0.1, &taus).unwrap());
    });
}

#[test]
fn a_burst_does_not_lift_the_median_over_the_band() {
    let (x, y) = fault("burst_overshoot");
    let data = Discrete::new(&x, &y).unwrap();
    for knots in [knots::adaptive(&data).unwrap(), knots::even(x[0], x[x.len() - 1], 15).unwrap()] {
        assert_in_order(&Approximator::default().fit_quantiles(&knots, &data, &[0.05, 0.5, 0.95]).unwrap());
    }
}

#[test]
fn curves_that_are_apart_anyway_are_left_as_they_are() {
    let series = Series::random(9, 9, 200);
    let series = Series { y: map(&series.x, |x| x.sin() + (x * x * 1e3).sin()), ..series };
    let fits = Approximator::default().fit_quantiles(&series.knots, &series.data(), &[0.9, 0.1]).unwrap();
    for (fit, tau) in fits.iter().zip([0.9, 0.1]) {
        let alone = Approximator::new(Quantile::new(tau).unwrap(), Interpolants(L1), Sliding::SFL7_3);
        assert_eq!(fit, &alone.fit(&series.knots, &series.data()).unwrap());
    }
}

#[test]
fn a_low_quantile_smooths_to_the_baseline_under_peaks() {
    let (mut random, x) = (Random(1), grid(0.0, 100.0, 2000));
    let baseline = |x: f64| 2.0 + (x / 40.0).sin();
    let peaks = |x: f64| (1..9).map(|k| 10.0 / (1.0 + ((x - 11.0 * f64::from(k)) / 1.5).powi(8))).sum::<f64>();
    let y = map(&x, |x| baseline(x) + peaks(x) + random.normal(0.02));
    let fit =
        smooth_quantiles(&grid(0.0, 100.0, 101), &Discrete::new(&x, &y).unwrap(), 100.0, &[0.05]).unwrap().remove(0);
    assert_eq!(fit.report().status(), Status::Optimal);
    assert_all_near(&fit.spline().eval_many(&x).unwrap(), &map(&x, baseline), 0.1);
}

#[test]
fn adaptive_knots_follow_a_spread_that_swells() {
    for_all(2, |seed| {
        let (x, mut random) = (grid(0.0, 1.0, 1500), Random(seed));
        let spread = |x: f64| 0.2 + (-0.5 * ((x - 0.5) / 0.07).powi(2)).exp();
        let y = map(&x, |x| random.normal(spread(x)));
        let data = Discrete::new(&x, &y).unwrap();
        let knots =
            l1spline::knots::for_quantiles(&l1spline::Pilot::new(&data, Default::default()).unwrap(), &[0.05, 0.95])
                .unwrap();
        let fits = Approximator::default().fit_quantiles(&knots, &data, &[0.05, 0.95]).unwrap();
        for (fit, z) in fits.iter().zip([-1.645, 1.645]) {
            assert!(distance(fit.spline(), &x, |x| z * spread(x)) < 0.1);
        }
    });
}
