//! From 8 to 100 points, a plain curve is not taken for noise.

use std::f64::consts::TAU;

use crate::support::*;

#[test]
fn waves_are_not_explained_away() {
    for (count, waves) in [(8, 0.8), (12, 1.0), (24, 2.0), (36, 3.0), (60, 5.0), (100, 8.0)] {
        for seed in 0..10 {
            let (x, mut random, truth) = (grid(0.0, 1.0, count), Random(seed), |x: f64| (TAU * waves * x).sin());
            let y = map(&x, |x| truth(x) + random.normal(0.15));
            // A level line would be 0.6 away.
            let miss = distance(l1spline::denoise(&x, &y).unwrap().spline(), &x, truth);
            assert!(miss < 0.25, "{count} points, seed {seed}: {miss}");
        }
    }
}

#[test]
fn a_narrow_peak_is_no_burst() {
    for_all(10, |seed| {
        let (x, mut random) = (grid(0.0, 39.0, 40), Random(seed));
        let y = map(&x, |x| 10.0 * (-(x - 17.0).powi(2) / 4.0).exp() + random.normal(0.3));
        assert_near(l1spline::denoise(&x, &y).unwrap().spline().eval(17.0).unwrap(), 10.0, 2.5);
    });
}
