//! Noise as real data has it: shared between rows, rounded, piled up at zero, or drifting.

use std::f64::consts::PI;

use l1spline::recipe::Settings;
use l1spline::{Dials, Discrete, Law, Pilot, PlainCurve, Scale, Spline};

use crate::support::*;

type Signal = fn(f64) -> f64;

fn curves(x: &[f64], y: &[f64]) -> [Spline; 2] {
    both_curves(&Discrete::new(x, y).unwrap(), Dials::default())
}

/// The sum of the curve's rises and falls.
fn variation(curve: &Spline) -> f64 {
    dense(curve, 0).windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum()
}

fn noisy_line(seed: u64, count: usize) -> (Vec<f64>, Vec<f64>) {
    let mut random = Random(seed);
    let x: Vec<f64> = (0..count).map(|_| random.uniform(0.0, 10.0)).collect();
    let y = map(&x, |x| x + random.normal(1.0));
    (x, y)
}

/// The number of outliers and of jumps.
fn findings(x: &[f64], y: &[f64]) -> (usize, usize) {
    let data = Discrete::new(x, y).unwrap();
    let pilot = Pilot::new(&data, Dials::default()).unwrap();
    (pilot.outliers().into_iter().filter(|&is_outlier| is_outlier).count(), pilot.jumps().len())
}

#[test]
fn giving_every_row_twice_changes_nothing() {
    for_all(6, |seed| {
        let (x, line) = noisy_line(seed, 150);
        let y: Vec<f64> = x.iter().zip(line).map(|(x, y)| y + 3.0 * x.sin()).collect();
        for (once, twice) in curves(&x, &y).iter().zip(curves(&x.repeat(2), &y.repeat(2))) {
            assert_eq!(once.knots(), twice.knots());
            assert!(distance(&twice, &x, |x| once.eval(x).unwrap()) < 0.05);
        }
    });
}

#[test]
fn a_bootstrap_sample_of_a_line_is_a_line() {
    for seed in 0..5 {
        let ((x, y), mut random) = (noisy_line(seed, 300), Random(seed + 100));
        let drawn = (0..300).map(|_| random.uniform(0.0, 300.0) as usize);
        let (x, y): (Vec<f64>, Vec<f64>) = drawn.map(|row| (x[row], y[row])).unzip();
        assert!(curves(&x, &y).iter().all(|curve| distance(curve, &x, |x| x) < 0.35), "seed {seed}");
        assert_eq!(findings(&x, &y).1, 0);
    }
}

#[test]
fn an_offset_that_a_batch_shares_is_noise() {
    // The rows of a batch have one x, or x that differ in the fourth digit.
    for jitter in [0.0, 1e-3] {
        let (mut random, mut x, mut y) = (Random(2), Vec::new(), Vec::new());
        for batch in (0..40).map(f64::from) {
            let offset = random.normal(2.0);
            for _ in 0..8 {
                x.push(batch + random.uniform(0.0, jitter));
                y.push(0.5 * batch + offset + random.normal(0.2));
            }
        }
        // The line rises by 20, and a curve through the batches by about 90.
        assert!(curves(&x, &y).iter().all(|curve| variation(curve) < 26.0), "jitter {jitter}");
    }
}

#[test]
fn the_band_covers_the_truth_on_repeated_rows() {
    let (places, truth) = (grid(0.0, 6.0, 60), |x: f64| 3.0 * x.sin() + 3.0 * (x - 4.0).abs());
    for shared in [0.0, 1.0] {
        let covered = |seed: u64| {
            let mut random = Random(seed);
            let centres = map(&places, |x| truth(x) + random.normal(shared));
            let (x, y) = (places.repeat(4), map(&centres.repeat(4), |centre| centre + random.normal(0.7)));
            let data = Discrete::new(&x, &y).unwrap();
            let pilot = Pilot::new(&data, Dials::default()).unwrap();
            let band = pilot.band(&pilot.spline(l1spline::Part::Whole).unwrap(), 0.95, &places).unwrap();
            band.iter().zip(&places).filter(|&(&(lower, upper), &x)| (lower..upper).contains(&truth(x))).count()
        };
        let share = (0..100).map(covered).sum::<usize>() as f64 / 6000.0;
        assert!((0.90..0.98).contains(&share), "{share} with shared noise of {shared}");
    }
}

#[test]
fn the_steps_of_a_coarse_sensor_are_neither_jumps_nor_outliers() {
    let (x, mut random, truth) = (grid(0.0, 1999.0, 2000), Random(3), |x: f64| 20.0 + (x / 300.0).sin());
    let y = map(&x, |x| (10.0 * (truth(x) + random.normal(0.01))).round() / 10.0);
    assert_eq!(findings(&x, &y), (0, 0));
    // The readings are a quarter of their step away on average.
    assert!(curves(&x, &y).iter().all(|curve| distance(curve, &x, truth) < 0.025));
}

#[test]
fn wet_days_among_dry_ones_are_no_outliers() {
    let (x, mut random) = (grid(0.0, 999.0, 1000), Random(4));
    let y = map(&x, |_| if random.uniform(0.0, 1.0) < 0.45 { 0.0 } else { -4.0 * random.uniform(0.0, 1.0).ln() });
    assert!(findings(&x, &y).0 < 50);
}

#[test]
fn a_steep_end_is_followed() {
    let (x, mut random) = (grid(0.0, 1.0, 40), Random(5));
    let y = map(&x, |x| 0.2 - 0.1 * x + (-x / 0.02).exp() + random.normal(0.002));
    for (x, end) in [(x.clone(), 0.0), (map(&x, |x| 1.0 - x), 1.0)] {
        curves(&x, &y).iter().for_each(|curve| assert_near(curve.eval(end).unwrap(), 1.2, 0.05));
    }
}

#[test]
fn doses_over_decades_with_a_control_take_log_x() {
    let doses: Vec<f64> = std::iter::once(0.0).chain((-11..-4).map(|power| 10f64.powi(power))).collect();
    let (x, mut random, truth) = (doses.repeat(11), Random(6), |x: f64| 3.0 + 3.0 / (1.0 + x / 4e-9));
    let y = map(&x, |x| truth(x) + random.normal(0.3));
    assert_eq!(Pilot::new(&Discrete::new(&x, &y).unwrap(), Dials::default()).unwrap().scale(), Scale::LogX);
    assert!(curves(&x, &y).iter().all(|curve| distance(curve, &x, truth) < 0.2 && variation(curve) < 4.5));
}

#[test]
fn a_cycle_whose_length_wanders_is_followed() {
    for seed in 0..4 {
        let (mut length, mut height, mut phase) = (correlated(seed, 0.9), correlated(seed + 10, 0.97), 0.0);
        let (x, mut random) = (grid(0.0, 289.0, 290), Random(seed + 20));
        let truth = map(&x, |_| {
            phase += 1.0 / (11.0 + 1.5 * length());
            100.0 * (0.4 * height()).exp() * (PI * phase).sin().powi(2)
        });
        let y = map(&truth, |truth| (truth + random.normal(8.0)).abs());
        // A level line is about 35 away.
        assert!(curves(&x, &y).iter().all(|curve| distance(curve, &x, |x| truth[x as usize]) < 12.0), "seed {seed}");
    }
}

#[test]
fn prices_in_whole_dollars_are_not_counts() {
    let (x, mut random) = (grid(0.2, 3.0, 400), Random(7));
    let y = map(&x, |x| (4000.0 * x.powf(1.6) * random.normal(0.25).exp()).round());
    assert_eq!(Pilot::new(&Discrete::new(&x, &y).unwrap(), Dials::default()).unwrap().law(), Law::Continuous);
}

#[test]
fn a_plain_curve_that_does_as_well_is_named() {
    let signals: [(Signal, _); 3] =
        [(|_| 2.0, Some(PlainCurve::Constant)), (|x| x, Some(PlainCurve::Line)), (|x| 3.0 * x.sin(), None)];
    for (signal, expected) in signals {
        let (x, mut random) = (grid(0.0, 10.0, 300), Random(8));
        let y = map(&x, |x| signal(x) + random.normal(1.0));
        let fitted = Settings::default().fit(&x, &y, None).unwrap();
        assert_eq!(fitted.findings().unwrap().plain_rival(), expected);
    }
}
