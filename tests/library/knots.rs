//! Knot placement.

use l1spline::{Approximator, Discrete, Error, knots};

use crate::support::*;

fn noisy(truth: fn(f64) -> f64, count: usize, seed: u64) -> (Vec<f64>, Vec<f64>) {
    let (mut random, x) = (Random(seed), grid(0.0, 1.0, count));
    let y = map(&x, |x| truth(x) + random.normal(0.1) + random.sometimes(0.02, 5.0));
    (x, y)
}

fn stairs(x: f64) -> f64 {
    [(0.1, 1.0), (0.23, -1.3), (0.25, 0.8), (0.44, 2.0), (0.65, -1.0), (0.81, 0.6)]
        .iter()
        .map(|(at, rise)| rise * f64::from(x > *at))
        .sum()
}

fn wave_with_jumps(x: f64) -> f64 {
    (9.0 * x).sin() + 2.0 * f64::from(x > 0.237) - 1.5 * f64::from(x > 0.61) + f64::from(x > 0.83)
}

#[test]
fn even_and_quantile_knots() {
    assert_eq!(knots::even(1.0, 2.0, 5).unwrap(), [1.0, 1.25, 1.5, 1.75, 2.0]);
    let x = [16.0, 0.0, 1.0, 1.0, 1.0, 4.0, 9.0];
    let data = Discrete::new(&x, &x).unwrap();
    assert_eq!(knots::quantile(&data, 3).unwrap(), [0.0, 4.0, 16.0]);
    assert_eq!(knots::quantile(&data, 4).unwrap(), [0.0, 2.0, 4.0 + 5.0 * (2.0 / 3.0), 16.0]);
    assert_eq!(knots::quantile(&data, 99).unwrap(), [0.0, 1.0, 4.0, 9.0, 16.0]);
    assert!(matches!(knots::even(0.0, 1.0, 1), Err(Error::TooFewKnots { .. })));
    assert!(
        knots::even(0.0, 1.0, usize::MAX).is_err()
            && knots::even(1.0f32, 1.0001, 10_000).is_err()
            && knots::even(1.0, 0.0, 3).is_err()
    );
}

#[test]
fn adaptive_knots_halve_the_error_of_even_ones_at_jumps() {
    for_all(8, |seed| {
        for truth in [stairs, wave_with_jumps] {
            let (x, y) = noisy(truth, 3000, seed);
            let data = Discrete::new(&x, &y).unwrap();
            let error = |knots: &[f64]| {
                let fitted = Approximator::default().fit(knots, &data).unwrap().spline().eval_many(&x).unwrap();
                fitted.iter().zip(&x).map(|(fitted, &x)| (fitted - truth(x)).abs()).sum::<f64>()
            };
            let counted = knots::adaptive_count(&data, 30).unwrap();
            assert_eq!(counted.len(), 30);
            for knots in [knots::adaptive(&data).unwrap(), counted] {
                assert!(error(&knots) <= 0.5 * error(&grid(0.0, 1.0, knots.len())), "{knots:?}");
            }
        }
    });
}

#[test]
fn a_clean_step_does_not_overshoot_even_near_the_ends() {
    for count in [50, 200, 1201] {
        let x = grid(0.0, 1.0, count);
        for step in (1..count).filter(|step| *step < 25 || count - step < 25 || step % 37 == 0) {
            let y: Vec<f64> = (0..count).map(|index| f64::from(index >= step)).collect();
            let data = Discrete::new(&x, &y).unwrap();
            for knots in [knots::adaptive(&data).unwrap(), knots::adaptive_count(&data, 13).unwrap()] {
                let fit = Approximator::default().fit(&knots, &data).unwrap();
                assert!(overshoot(fit.spline()) < 0.005, "step at {step} of {count}, on {knots:?}");
                // One point alone on its level is an outlier.
                assert!(fit.report().objective() < 1e-6 || step == 1 || step == count - 1, "step at {step} of {count}");
            }
        }
    }
}

#[test]
fn knots_go_to_a_peak_and_not_to_noise_or_a_burst() {
    let (x, y) = noisy(|x| 2.0 * (-((x - 0.4) / 0.015).powi(2)).exp(), 3000, 1);
    let fit = l1spline::fit(&x, &y).unwrap();
    assert_near(fit.spline().eval(0.4).unwrap(), 2.0, 0.15);
    assert!(fit.spline().knots().iter().filter(|&&knot| (knot - 0.4).abs() > 0.1).count() <= 5);

    let (x, mut y) = noisy(|_| 0.0, 3000, 2);
    y[1000..1015].fill(-4.0);
    assert!(dense(l1spline::fit(&x, &y).unwrap().spline(), 0).iter().all(|value| value.abs() < 0.05));
}

#[test]
fn a_fast_cycle_is_signal() {
    let (x, mut random) = (grid(0.0, 5999.0, 6000), Random(1));
    let cycle = |x: f64| (x * std::f64::consts::TAU / 24.0).sin();
    let fit = l1spline::fit(&x, &map(&x, |x| cycle(x) + random.normal(0.05))).unwrap();
    let miss: f64 = x.iter().map(|&x| (fit.spline().eval(x).unwrap() - cycle(x)).abs()).sum();
    assert!(miss / 6000.0 < 0.1, "{miss}");
}

#[test]
fn a_prescribed_error_is_met_or_refused() {
    let x = grid(0.0, 1.0, 2000);
    let y = map(&x, wave_with_jumps);
    let data = Discrete::new(&x, &y).unwrap();
    let [coarse, fine] = [0.05, 0.001].map(|error| {
        let fit = Approximator::default().fit_to_error(&data, error).unwrap();
        assert!(fit.report().objective() <= 2000.0 * error);
        fit.spline().knots().len()
    });
    assert!(coarse < fine && coarse <= 20 && fine <= 80, "{coarse} and {fine} knots");
    let torn = Discrete::new(&[0.0, 0.0, 1.0, 1.0], &[0.0, 1.0, 0.0, 1.0]).unwrap();
    assert!(Approximator::default().fit_to_error(&torn, 0.1).unwrap_err().to_string().contains("out of reach"));
}

#[test]
fn a_step_two_uneven_points_from_an_end_does_not_overshoot() {
    for_all(40, |seed| {
        let mut random = Random(seed);
        let x = map(&grid(0.0, 59.0, 60), |x| x + random.uniform(0.0, 0.99));
        let y = map(&x, |x| f64::from(x >= [2.0, 58.0][(seed % 2) as usize]));
        assert!(overshoot(l1spline::fit(&x, &y).unwrap().spline()) < 0.005);
    });
}

#[test]
fn outliers_on_a_clean_slope_are_ignored() {
    let signals: [fn(f64) -> f64; 3] = [|x| 6.0 * x, |x| (9.0 * x).sin(), |x| 3.0 * x + f64::from(x > 0.6)];
    for (signal, count) in signals.into_iter().flat_map(|signal| [(signal, 200), (signal, 2000)]) {
        let x = grid(0.0, 1.0, count);
        let spike = |index: usize| if index % 23 == 11 { [2.0, -0.7, 0.3][index % 3] } else { 0.0 };
        let y: Vec<f64> = (0..count).map(|index| signal(x[index]) + spike(index)).collect();
        assert_all_near(&l1spline::fit(&x, &y).unwrap().spline().eval_many(&x).unwrap(), &map(&x, signal), 0.01);
    }
}

#[test]
fn the_curve_does_not_swing_between_clustered_points() {
    for_all(60, |seed| {
        let (mut random, count) = (Random(seed), [25, 100, 400][(seed % 3) as usize]);
        let x: Vec<f64> =
            std::iter::successors(Some(0.0), |x| Some(x + random.normal(2.0).exp())).take(count).collect();
        let y = map(&x, |at| {
            0.5 * f64::from(at > x[count / 3]) + 0.25 * (1.0 + (6.0 * at / x[count - 1]).sin()) + random.normal(0.02)
        });
        assert!(overshoot(l1spline::fit(&x, &y).unwrap().spline()) < 0.2);
    });
}

#[test]
fn noise_that_grows_with_the_signal_is_not_followed() {
    let x = grid(0.0, 199.0, 200);
    let turns = |seed: u64| {
        let mut random = Random(seed);
        let y = map(&x, |x| (x / 18.0 + random.normal(0.1)).exp());
        l1spline::fit(&x, &y)
            .unwrap()
            .spline()
            .extrema()
            .iter()
            .filter(|peak| (150.0..199.0).contains(&peak.place.from))
            .count()
    };
    // The signal only rises.
    assert!((0..20).map(turns).sum::<usize>() < 40);
}
