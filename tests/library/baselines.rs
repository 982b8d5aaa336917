//! What lies under peaks, or over dips.

use std::f64::consts::PI;

use l1spline::Spline;
use l1spline::recipe::Settings;

use crate::support::*;

fn baseline(side: &str, x: &[f64], y: &[f64]) -> Spline {
    Settings::default().with("baseline", side).unwrap().fit(x, y, None).unwrap().fits()[0].spline().clone()
}

#[test]
fn it_runs_through_the_middle_of_the_noise_under_narrow_and_broad_peaks() {
    for_all(3, |seed| {
        let (x, mut random) = (grid(0.0, 1.0, 1000), Random(seed));
        let base = |x: f64| 10.0 + 80.0 * (-3.0 * x).exp();
        for (count, width) in [(15, 0.005), (3, 0.025)] {
            let places: Vec<f64> = (0..count).map(|_| random.uniform(0.15, 0.85)).collect();
            let peaks = |x: f64| places.iter().map(|at| 60.0 * (-0.5 * ((x - at) / width).powi(2)).exp()).sum::<f64>();
            let curve = baseline("lower", &x, &map(&x, |x| base(x) + peaks(x) + random.normal(1.0)));
            assert!(distance(&curve, &x, base) < 0.5, "{}", distance(&curve, &x, base));
            assert_eq!(curve.domain(), (0.0, 1.0));
        }
    });
}

#[test]
fn the_upper_one_follows_a_season_through_clouds() {
    let (x, mut random) = (grid(0.0, 364.0, 365), Random(1));
    let index = |x: f64| 0.25 + 0.55 * (PI * x / 73.0).sin().powi(4);
    let mut clouded = |x: f64| {
        let cover = if random.uniform(0.0, 1.0) < 0.35 { random.uniform(0.1, 1.0) } else { 0.0 };
        index(x) * (1.0 - cover) + random.normal(0.015)
    };
    assert!(distance(&baseline("upper", &x, &map(&x, &mut clouded)), &x, index) < 0.015);
}

#[test]
fn a_line_or_a_few_points_are_their_own_baseline() {
    for (count, slope) in [(3, 1.0), (5, 1.0), (9, 0.0), (200, 1.0)] {
        let x = grid(0.0, 1.0, count);
        assert_near(baseline("lower", &x, &map(&x, |x| 3.0 + slope * x)).eval(0.5).unwrap(), 3.0 + slope / 2.0, 1e-3);
    }
}
