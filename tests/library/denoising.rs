//! The denoised curve, its report and its band.

use l1spline::{Approximator, Dials, Discrete, Interpolants, L1, Pilot, Shaped, Sliding, Status, knots};

use crate::support::*;

fn wave(x: f64) -> f64 {
    7.0 * (12.0 * x).sin()
}

#[test]
fn it_is_nearer_the_truth_than_the_fit_of_the_data() {
    let (x, mut sums) = (grid(0.0, 1.0, 1000), [0.0; 2]);
    for seed in 0..6 {
        let mut random = Random(seed);
        let y = map(&x, |x| wave(x) + random.normal(1.0));
        let curves = both_curves(&Discrete::new(&x, &y).unwrap(), Dials::default());
        sums.iter_mut().zip(curves).for_each(|(sum, curve)| *sum += distance(&curve, &x, wave) / 6.0);
    }
    // Least squares with 20 parameters, and no bias, would miss by 0.8·√(20/1000).
    assert!(sums[1] < 0.113 && sums[1] < sums[0], "{sums:?}");
}

#[test]
fn a_long_series_gains_from_all_its_points() {
    let (x, mut random) = (grid(0.0, 1.0, 100_000), Random(1));
    let truth = |x: f64| wave(x) + 2.0 * f64::from(x > 0.4);
    let y = map(&x, |x| truth(x) + random.normal(1.0) + random.sometimes(0.05, 10.0));
    // As above, with 60 parameters.
    assert!(distance(l1spline::denoise(&x, &y).unwrap().spline(), &x, truth) < 0.02);
}

#[test]
fn its_report_has_the_error_on_the_data_and_no_proof() {
    let series = Series::random(1, 12, 30);
    let fit = l1spline::denoise(&series.x, &series.y).unwrap();
    assert_relative(fit.report().objective(), series.error(&L1, fit.spline()), 1e-12);
    assert!(fit.report().lower_bound().is_none() && fit.report().status() != Status::Optimal);
}

#[test]
fn it_takes_a_shape() {
    let (x, mut random, truth) = (grid(0.0, 1.0, 500), Random(2), |x: f64| 6.0 / (1.0 + (20.0 * (0.5 - x)).exp()));
    let y = map(&x, |x| truth(x) + random.normal(1.0));
    let data = Discrete::new(&x, &y).unwrap();
    let pilot = Pilot::new(&data, Dials::default()).unwrap();
    let rising = Approximator::new(L1, Shaped::new(Interpolants(L1)).increasing(), Sliding::default());
    let fit = rising.denoise(&knots::for_denoising(&pilot), &pilot).unwrap();
    assert!(dense(fit.spline(), 1).iter().all(|&slope| slope > -1e-9));
    assert!(distance(fit.spline(), &x, truth) < 0.2);
}

#[test]
fn the_band_covers_the_truth_as_often_as_it_says() {
    let (x, runs, mut covered) = (grid(0.0, 1.0, 400), 40, [0.0; 2]);
    for seed in 0..runs {
        let mut noise = correlated(seed, 0.6 * (seed % 2) as f64);
        let y = map(&x, |x| wave(x) + noise());
        let data = Discrete::new(&x, &y).unwrap();
        let (pilot, fit) = (Pilot::new(&data, Dials::default()).unwrap(), l1spline::denoise(&x, &y).unwrap());
        for (share, level) in covered.iter_mut().zip([0.5, 0.95]) {
            let band = pilot.band(fit.spline(), level, &x).unwrap();
            let inside = x.iter().zip(band).filter(|&(&x, (lower, upper))| (lower..=upper).contains(&wave(x)));
            *share += inside.count() as f64 / (x.len() as f64 * runs as f64);
        }
        assert!([0.0, 1.0, f64::NAN].iter().all(|&level| pilot.band(fit.spline(), level, &x).is_err()));
    }
    assert_near(covered[0], 0.5, 0.1);
    assert_near(covered[1], 0.95, 0.035);
}
