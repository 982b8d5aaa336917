//! What the pilot finds, and its dials.

use std::f64::consts::TAU;

use l1spline::{Dials, Discrete, Error, Pilot};

use crate::support::*;

/// Donoho and Johnstone's blocks: each jump's place and size.
const BLOCKS: [(f64, f64); 11] = [
    (0.1, 4.0),
    (0.13, -5.0),
    (0.15, 3.0),
    (0.23, -4.0),
    (0.25, 5.0),
    (0.4, -4.2),
    (0.44, 2.1),
    (0.65, 4.3),
    (0.76, -3.1),
    (0.78, 2.1),
    (0.81, -4.2),
];

fn with_pilot<R>(x: &[f64], y: &[f64], look: impl FnOnce(&Pilot) -> R) -> R {
    look(&Pilot::new(&Discrete::new(x, y).unwrap(), Dials::default()).unwrap())
}

#[test]
fn it_finds_every_jump_of_blocks_with_its_size() {
    for_all(4, |seed| {
        let (x, mut random) = (grid(0.0, 1.0, 2000), Random(seed));
        let y =
            map(&x, |x| BLOCKS.iter().map(|(at, size)| size * f64::from(x > *at)).sum::<f64>() + random.normal(0.27));
        let jumps = with_pilot(&x, &y, |pilot| pilot.jumps());
        assert_eq!(jumps.len(), BLOCKS.len(), "{jumps:?}");
        for (jump, (at, size)) in jumps.iter().zip(BLOCKS) {
            assert!(jump.from <= at && at <= jump.to, "{jump:?}");
            assert_near(jump.size, size, 0.4);
        }
    });
}

#[test]
fn it_finds_the_drop_of_the_nile_wherever_the_record_starts() {
    let rows = include_str!("../../examples/data/nile.csv").lines().skip(1).map(|line| line.split_once(',').unwrap());
    let (x, y): (Vec<f64>, Vec<f64>) =
        rows.map(|(x, y)| (x.parse::<f64>().unwrap(), y.parse::<f64>().unwrap())).unzip();
    for first in 0..4 {
        let jumps = with_pilot(&x[first..], &y[first..], |pilot| pilot.jumps());
        // Cobb (1978) puts it after 1898, from a mean of 1,098 to one of 850.
        assert_eq!(jumps.iter().map(|jump| jump.from).collect::<Vec<f64>>(), [1898.0]);
        assert_near(jumps[0].size, -248.0, 60.0);
    }
}

#[test]
fn a_smooth_signal_seldom_has_a_jump() {
    let has_jump = |&seed: &u64| {
        let (x, mut random) = (grid(0.0, 1.0, 300), Random(seed));
        let y =
            map(&x, |x| 8.0 * ((3 + seed % 17) as f64 * x).sin() + random.normal(1.0) + random.sometimes(0.03, 9.0));
        with_pilot(&x, &y, |pilot| !pilot.jumps().is_empty())
    };
    assert!((0..100).filter(has_jump).count() < 5);
    let (x, y) = fault("false_step");
    assert!(with_pilot(&x, &y, |pilot| pilot.jumps().is_empty()));
}

#[test]
fn it_measures_the_noise_and_names_the_outliers_in_the_given_order() {
    for count in [2000, 30_000] {
        let (mut x, mut random) = (grid(0.0, 1.0, count), Random(1));
        x.reverse();
        let mut y = map(&x, |x| (9.0 * x).sin() + random.normal(0.2));
        y.iter_mut().skip(7).step_by(50).for_each(|y| *y += 3.0);
        let (level, correlation, outliers) =
            with_pilot(&x, &y, |pilot| (pilot.noise_level(), pilot.noise_correlation(), pilot.outliers()));
        assert_relative(level, 0.2, 0.07);
        assert!(correlation < 0.1 && outliers.iter().skip(7).step_by(50).all(|&is_outlier| is_outlier));
        assert!(outliers.iter().filter(|&&is_outlier| is_outlier).count() <= count / 50 + count / 500);
    }
}

#[test]
fn correlated_noise_is_not_chased_unless_it_is_said_to_be_independent() {
    let (x, mut noise, truth) = (grid(0.0, 1.0, 2000), correlated(1, 0.7), |x: f64| 5.0 * (6.0 * x).sin());
    let y = map(&x, |x| truth(x) + noise());
    assert_near(with_pilot(&x, &y, |pilot| pilot.noise_correlation()), 0.7, 0.08);
    let data = Discrete::new(&x, &y).unwrap();
    for dials in [Dials::default(), Dials::default().with_correlated_noise(true)] {
        assert!(both_curves(&data, dials).iter().all(|curve| distance(curve, &x, truth) < 0.25));
    }
    let chasing = both_curves(&data, Dials::default().with_correlated_noise(false));
    assert!(chasing.iter().all(|curve| distance(curve, &x, truth) > 0.5));
}

#[test]
fn a_cycle_of_ten_points_and_changing_height_is_followed() {
    for (count, height) in [(300, 10.0), (1000, 3.0), (1000, 1.5)] {
        let (x, mut random) = (grid(1.0, count as f64, count), Random(2));
        let cycle = |x: f64| height * (1.0 + 0.5 * (x / 37.0).sin()) * (TAU * x / 10.3).sin();
        let y = map(&x, |x| cycle(x) + random.normal(1.0));
        // The noise's own mean size is 0.8, and so at least is that of the cycle.
        for curve in both_curves(&Discrete::new(&x, &y).unwrap(), Dials::default()) {
            assert!(distance(&curve, &x, cycle) < 0.8);
        }
    }
}

#[test]
fn the_longest_excursion_parts_what_is_ignored_from_what_is_followed() {
    let (x, mut random) = (grid(0.0, 999.0, 1000), Random(4));
    let mut y = map(&x, |_| random.normal(1.0));
    let excursions = [(200, 1), (500, 5), (800, 20)];
    excursions.iter().for_each(|&(start, length)| y[start..start + length].iter_mut().for_each(|y| *y += 30.0));
    for longest in [0, 2, 10, 25] {
        for curve in both_curves(&Discrete::new(&x, &y).unwrap(), Dials::default().with_longest_excursion(longest)) {
            for (start, length) in excursions {
                assert_near(curve.eval(x[start + length / 2]).unwrap(), 30.0 * f64::from(length > longest), 4.0);
            }
        }
    }
}

#[test]
fn loud_noise_is_no_excursion() {
    for_all(4, |seed| {
        let (x, mut random) = (grid(0.0, 1.0, 600), Random(seed));
        let y = map(&x, |x| (5.0 * x).sin() + random.normal(if x > 0.6 { 1.0 } else { 0.03 }));
        for curve in both_curves(&Discrete::new(&x, &y).unwrap(), Dials::default().with_longest_excursion(3)) {
            assert!(distance(&curve, &x, |x| (5.0 * x).sin()) < 0.12);
        }
    });
}

#[test]
fn a_tall_narrow_peak_is_followed_with_no_dial() {
    for width in [2.0, 5.0] {
        let (x, mut random) = (grid(-1000.0, 1000.0, 2001), Random(5));
        let y = map(&x, |x| 40.0 * (-0.5 * (x / width).powi(2)).exp() + random.normal(1.0));
        for curve in both_curves(&Discrete::new(&x, &y).unwrap(), Dials::default()) {
            assert_near(curve.eval(0.0).unwrap(), 40.0, 4.0);
        }
    }
}

#[test]
fn more_smoothness_bends_less_and_keeps_the_jump() {
    let (x, mut random) = (grid(0.0, 1.0, 600), Random(6));
    let y = map(&x, |x| 3.0 * (20.0 * x).sin() + 20.0 * f64::from(x > 0.5) + random.normal(1.0));
    let data = Discrete::new(&x, &y).unwrap();
    let [rough, usual, smooth] = [0.25, 1.0, 4.0].map(|factor| {
        let [fitted, denoised] = both_curves(&data, Dials::default().with_smoothness(factor));
        assert!(denoised.eval(0.502).unwrap() - denoised.eval(0.498).unwrap() > 15.0);
        let misses = x.iter().zip(&y).map(|(&x, y)| (y - denoised.eval(x).unwrap()).abs());
        (fitted.knots().len(), misses.sum::<f64>())
    });
    assert!(rough.0 > usual.0 && usual.0 > smooth.0 && rough.1 < usual.1 && usual.1 < smooth.1);
    for factor in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(Pilot::new(&data, Dials::default().with_smoothness(factor)), Err(Error::Invalid { .. })));
    }
}
