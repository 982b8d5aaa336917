//! Curves that repeat.

use std::f64::consts::TAU;

use l1spline::*;

use crate::support::*;

const PERIOD: f64 = 12.0;

/// It jumps at the seam.
fn truth(x: f64) -> f64 {
    (TAU * x / PERIOD).cos() + x.rem_euclid(PERIOD) / 6.0
}

/// Three periods, on a grid that shifts leave exact.
fn points(seed: u64, count: usize) -> (Vec<f64>, Vec<f64>) {
    let mut random = Random(seed);
    let x: Vec<f64> = (0..count).map(|_| (random.uniform(-PERIOD, 2.0 * PERIOD) * 1024.0).round() / 1024.0).collect();
    let y = map(&x, |x| truth(x) + random.normal(0.05) + random.sometimes(0.02, 3.0));
    (x, y)
}

fn folded<'a>(x: &'a [f64], y: &'a [f64]) -> Discrete<'a> {
    Discrete::new(x, y).unwrap().with_period(PERIOD).unwrap()
}

#[track_caller]
fn assert_closed(spline: &Spline) {
    let ((first, last), end) = (spline.domain(), spline.knots().len() - 1);
    assert_eq!(
        (last - first, spline.values()[0], spline.slopes()[0]),
        (PERIOD, spline.values()[end], spline.slopes()[end])
    );
    assert_eq!(spline.extrapolation(), Extrapolation::Periodic);
}

#[test]
fn turning_the_data_turns_the_fit() {
    for_all(10, |seed| {
        let ((x, y), knots) = (points(seed, 200), grid(0.0, PERIOD, 13));
        let fit = |x: &[f64], knots: &[f64]| Approximator::default().fit(knots, &folded(x, &y)).unwrap();
        let (plain, turned, later) =
            (fit(&x, &knots), fit(&map(&x, |x| x + 3.0), &knots), fit(&x, &map(&knots, |x| x + 6.0)));
        assert_eq!(plain.report().status(), Status::Optimal);
        let expected = plain.spline().eval_many(&x).unwrap();
        assert_all_near(&turned.spline().eval_many(&map(&x, |x| x + 3.0)).unwrap(), &expected, 1e-9);
        assert_all_near(&later.spline().eval_many(&x).unwrap(), &expected, 1e-9);
    });
}

#[test]
fn every_norm_space_and_window_closes_and_reports_its_error() {
    let ((x, y), knots) = (points(1, 120), grid(0.0, PERIOD, 8));
    let series = Series { knots, x, y };
    let (huber, lp, quantile) = (Huber::new(0.1).unwrap(), Lp::new(1.5).unwrap(), Quantile::new(0.3).unwrap());
    for norm in [&L1 as &dyn Norm, &L2, &Minimax, &huber, &lp, &quantile] {
        let open = Approximator::new(norm, Hermite, Global).fit(&series.knots, &folded(&series.x, &series.y)).unwrap();
        assert_eq!(open.report().status(), Status::Optimal);
        for space in [&Hermite as &dyn Space, &Interpolants(L1), &Interpolants(L2), &FiveKnots] {
            for window in [&Global as &dyn Window, &Sliding::SFL7_3] {
                let method = Approximator::new(norm, space, window).with_budget(100);
                let fit = method.fit(&series.knots, &folded(&series.x, &series.y)).unwrap();
                assert_closed(fit.spline());
                assert_relative(fit.report().objective(), series.error(norm, fit.spline()), 1e-9);
                assert!((0.999..2.0).contains(&(fit.report().objective() / open.report().objective())));
            }
        }
    }
}

#[test]
fn the_global_fit_is_the_best_over_all_seams() {
    let ((x, y), knots) = (points(2, 150), grid(0.0, PERIOD, 6));
    let fit = Approximator::new(L1, Hermite, Global).fit(&knots, &folded(&x, &y)).unwrap();
    let within = map(&x, |x| x.rem_euclid(PERIOD));
    let error_at = |value: f64, slope: f64| {
        let held = [0.0, PERIOD]
            .iter()
            .fold(Shaped::new(Hermite), |space, &end| space.with_value(end, value).with_slope(end, slope));
        Approximator::new(L1, held, Global)
            .fit(&knots, &Discrete::new(&within, &y).unwrap())
            .unwrap()
            .report()
            .objective()
    };
    // The error is convex in the seam's value and slope.
    let (value, slope, error) = (fit.spline().values()[0], fit.spline().slopes()[0], fit.report().objective());
    assert_relative(error_at(value, slope), error, 1e-6);
    assert!(
        grid(0.0, TAU, 25).iter().all(|turn| error_at(value + 0.01 * turn.cos(), slope + 0.01 * turn.sin()) > error)
    );

    let least = Approximator::new(L1, Interpolants(L1), Global).fit(&knots, &folded(&x, &y)).unwrap().into_spline();
    let through = Interpolator::l1().with_period(PERIOD).interpolate(&knots, least.values()).unwrap();
    assert_relative(least.bending(), through.report().criterion().unwrap().lower_bound.unwrap(), 1e-6);
}

#[test]
fn the_pilot_sees_no_seam() {
    let (x, y) = points(3, 600);
    let data = folded(&x, &y);
    for spline in both_curves(&data, Dials::default()) {
        assert_closed(&spline);
        assert!(distance(&spline, &x, truth) < 0.02, "{}", distance(&spline, &x, truth));
    }
    let pilot = Pilot::new(&data, Dials::default()).unwrap();
    let [jump] = pilot.jumps()[..] else { panic!("{:?}", pilot.jumps()) };
    assert!(jump.from < 0.0 && jump.to >= 0.0 && (jump.size + 2.0).abs() < 0.2);
    assert!(pilot.outliers().iter().filter(|&&is| is).count() < 20);
}

#[test]
fn shapes_quantiles_and_smoothing_close_too() {
    let ((x, y), knots) = (points(4, 200), grid(0.0, PERIOD, 11));
    let data = folded(&x, &y);
    let space = Shaped::new(Interpolants(L1)).at_most(2.0).with_value(11.9, 1.0);
    let shaped = Approximator::new(L1, space, Sliding::SFL7_3).fit(&knots, &data).unwrap().into_spline();
    assert_near(shaped.eval(-0.1).unwrap(), 1.0, 1e-8);
    assert!(dense(&shaped, 0).iter().all(|&value| value < 2.0 + 1e-8));
    let band = Approximator::default().fit_quantiles(&knots, &data, &[0.45, 0.5]).unwrap();
    assert!(dense(band[0].spline(), 0).iter().zip(dense(band[1].spline(), 0)).all(|(low, high)| *low <= high));
    [&shaped, band[0].spline(), smooth(&knots, &data, 0.5).unwrap().spline()].into_iter().for_each(assert_closed);
    assert!(
        Approximator::default().fit(&grid(0.0, 11.0, 9), &data).unwrap_err().to_string().contains("not one period")
    );
    assert!([0.0, -1.0, f64::NAN, f64::INFINITY].iter().all(|&period| data.clone().with_period(period).is_err()));
}

#[test]
fn interpolants_values_and_integrals_repeat() {
    for_all(30, |seed| {
        let mut random = Random(seed);
        let x = map(&grid(0.0, 11.0, 2 + seed as usize % 11), |x| x + (random.uniform(0.0, 0.9) * 64.0).round() / 64.0);
        let y = map(&x, |_| random.normal(1.0));
        // Any point may come first.
        let moved = [&x[1..], &[x[0] + PERIOD]].concat();
        for plain in [Interpolator::l1(), Interpolator::l2(), Interpolator::l1().by_five_knots()] {
            let fit = plain.with_period(PERIOD).interpolate(&x, &y).unwrap();
            let other = plain.with_period(PERIOD).interpolate(&moved, &[&y[1..], &y[..1]].concat()).unwrap();
            assert_eq!(fit.report().status(), Status::Optimal);
            assert_closed(fit.spline());
            assert_relative(other.report().criterion().unwrap().value, fit.report().criterion().unwrap().value, 1e-8);
            // Slopes can tie all round the period.
            if plain != Interpolator::l1() {
                let slopes = other.spline().derivative_many(&x, 1).unwrap();
                assert_all_near(&slopes, &fit.spline().slopes()[..x.len()], 1e-9);
            }
        }
    });
    let x = grid(0.0, TAU, 41);
    let wave = Interpolator::l2().with_period(TAU).interpolate(&x, &map(&x, |x| 1.0 + x.sin())).unwrap().into_spline();
    assert_near(wave.integral(50.0, -20.0).unwrap(), -70.0 + 50f64.cos() - 20f64.cos(), 1e-4);
    assert_near(wave.derivative(-100.0, 1).unwrap(), 100f64.cos(), 1e-3);
    assert_eq!(wave.extrema().len(), 2);
    assert!(matches!(
        Interpolator::l1().with_period(2.0).interpolate(&[0.0, 1.0, 2.0], &[0.0, 1.0, 5.0]),
        Err(Error::RepeatedX { index: 2, .. })
    ));
}

#[test]
fn bounds_that_meet_give_a_level_curve() {
    for_all(40, |seed| {
        let (series, level) = (Series::random(seed, 6, 8), [1e8, 1.0, -5e4, 1e-6][seed as usize % 4]);
        let (y, period) = (map(&series.y, |y| level + y), series.knots[5]);
        let data = Discrete::new(&series.x, &y).unwrap().with_period(period).unwrap();
        let space = Shaped::new(Interpolants(L2)).at_least(level).at_most(level);
        let fit = Approximator::new(L2, space, Global).fit(&series.knots, &data).unwrap();
        assert_all_near(&dense(fit.spline(), 0), &[level; 205], 1e-14 * (1.0 + level.abs()));
    });
}

#[test]
fn a_pin_is_met_on_one_or_two_intervals() {
    let (x, y) = ([0.5, 0.6, 2.9, 3.9, 4.1], [1.36, 0.0, 0.0, 0.0, 0.0]);
    for (knots, pin, denoises) in [(2, 0.35, true), (2, 0.2, false), (2, 0.376, false), (3, 0.2, true), (3, 0.6, false)]
    {
        let settings = l1spline::recipe::Settings::default().with("knots", knots).unwrap().with_period(0.7);
        let fitted = settings.with_denoise(denoises).with_pin([(pin, 0.0)]).fit(&x, &y, None).unwrap();
        assert_near(fitted.fits()[0].spline().eval(pin + 0.7).unwrap(), 0.0, 1e-8);
    }
}
