//! Counts and binary data: the curve is their mean, and stays in range.

use std::f64::consts::TAU;

use l1spline::{Dials, Discrete, Law, Part, Pilot};

use crate::support::*;

fn poisson(random: &mut Random, mean: f64) -> f64 {
    let waits = std::iter::repeat_with(|| -random.uniform(0.0, 1.0).ln());
    waits
        .scan(0.0, |total, wait| Some(std::mem::replace(total, *total + wait) + wait))
        .take_while(|&time| time < mean)
        .count() as f64
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn rare_events_keep_their_total_and_their_range() {
    for_all(4, |seed| {
        let (x, mut random) = (grid(0.0, 1.0, 600), Random(seed));
        let rate = |x: f64| 0.1 + 0.6 * x * x;
        let counts = map(&x, |x| poisson(&mut random, rate(x)));
        let coins = map(&x, |x| f64::from(random.uniform(0.0, 1.0) < rate(x)));
        for (y, law, most) in [(counts, Law::Counts, f64::INFINITY), (coins, Law::Binary, 1.0)] {
            let data = Discrete::new(&x, &y).unwrap();
            let pilot = Pilot::new(&data, Dials::default()).unwrap();
            let curve = pilot.spline(Part::Whole).unwrap();
            assert_eq!(pilot.law(), law);
            // The score equation of the level makes the fitted means add up to the data.
            assert_relative(mean(&curve.eval_many(&x).unwrap()), mean(&y), 0.05);
            assert!(pilot.band(&curve, 0.99, &x).unwrap().iter().all(|&(lower, upper)| 0.0 <= lower && upper <= most));
            assert!(pilot.outliers().iter().filter(|&&is_outlier| is_outlier).count() <= 1);
        }
    });
}

#[test]
fn measurements_and_clean_steps_are_not_taken_for_counts() {
    let (x, mut random) = (grid(0.0, 399.0, 400), Random(1));
    let rounded = map(&x, |x| (80.0 + 20.0 * (x / 40.0).sin() + random.normal(2.0)).round());
    for y in [rounded, map(&x, |x| f64::from(x > 150.0)), map(&x, |x| 9.0 * f64::from(x == 77.0))] {
        assert_eq!(Pilot::new(&Discrete::new(&x, &y).unwrap(), Dials::default()).unwrap().law(), Law::Continuous);
    }
}

#[test]
fn an_outbreak_from_zero_is_followed_and_a_wild_count_is_not() {
    let (x, mut random) = (grid(0.0, 399.0, 400), Random(2));
    let rate = |x: f64| 200.0 * (-((x - 250.0) / 25.0).powi(2)).exp();
    let mut y = map(&x, |x| poisson(&mut random, rate(x)));
    y[225] = 9000.0;
    let data = Discrete::new(&x, &y).unwrap();
    let pilot = Pilot::new(&data, Dials::default().with_law(Law::Counts)).unwrap();
    let curve = pilot.spline(Part::Whole).unwrap();
    [225.0, 250.0].into_iter().for_each(|x| assert_relative(curve.eval(x).unwrap(), rate(x), 0.1));
    assert!(pilot.outliers()[225] && (0.0..0.02).contains(&curve.eval(60.0).unwrap()));
}

#[test]
fn a_season_of_small_counts_has_its_full_height() {
    let (x, mut random) = (grid(0.0, 1439.0, 1440), Random(3));
    let rate = |x: f64| 0.3 * (1.5 * (TAU * x / 24.0).sin()).exp();
    let y = map(&x, |x| poisson(&mut random, rate(x)));
    let curve = l1spline::denoise(&x, &y).unwrap();
    assert_relative(curve.spline().eval(726.0).unwrap(), rate(6.0), 0.25);
    assert!(distance(curve.spline(), &x, rate) < 0.08);
}

#[test]
fn weights_are_trials_and_bad_values_are_named() {
    let (x, trials) = (grid(0.0, 39.0, 40), vec![500.0; 40]);
    let (share, binary) = (|x: f64| 1.0 / (1.0 + (4.0 - x / 5.0).exp()), Dials::default().with_law(Law::Binary));
    let mut y = map(&x, |x| (500.0 * share(x)).round() / 500.0);
    let data = Discrete::weighted(&x, &y, &trials).unwrap();
    assert!(distance(&Pilot::new(&data, binary).unwrap().spline(Part::Whole).unwrap(), &x, share) < 0.005);
    y[7] = 1.5;
    let error = Pilot::new(&Discrete::new(&x, &y).unwrap(), binary).unwrap_err().to_string();
    assert!(error.contains("1.5 at x = 7"), "{error}");
    for (law, level) in [(Law::Counts, 0.0), (Law::Binary, 0.0), (Law::Binary, 1.0), (Law::Counts, 1e12)] {
        let y = vec![level; 40];
        let curve =
            Pilot::new(&Discrete::new(&x, &y).unwrap(), Dials::default().with_law(law)).unwrap().spline(Part::Whole);
        assert_eq!(curve.unwrap().eval(20.0), Ok(level));
    }
}

#[test]
fn a_season_in_counts_that_are_mostly_zero_stays_near_their_mean() {
    // The file holds negative binomial counts of this mean, with a tenth of the rows left out.
    let mean = |x: f64| ((x / 300.0 + 3.0).sin() - 0.6 + 0.7 * (x * std::f64::consts::TAU / 288.0).sin()).exp();
    let (x, y) = fault("sparse_counts");
    assert!(distance(l1spline::denoise(&x, &y).unwrap().spline(), &x, mean) < 0.2);
}
