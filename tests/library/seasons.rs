//! Seasons: finding the period, and parting the season from the trend.

use std::f64::consts::TAU;

use l1spline::recipe::Settings;
use l1spline::{Dials, Discrete, Part, Pilot, Status};

use crate::support::*;

fn steps(count: usize) -> Vec<f64> {
    grid(0.0, (count - 1) as f64, count)
}

/// It has a mean of zero over a period of 1.
fn shape(phase: f64) -> f64 {
    4.0 * (TAU * phase).sin() + 2.0 * (3.0 * TAU * phase).cos()
}

fn periods(x: &[f64], y: &[f64]) -> Vec<f64> {
    Pilot::new(&Discrete::new(x, y).unwrap(), Dials::default()).unwrap().periods()
}

#[test]
fn a_period_is_found_on_uneven_x_through_a_gap() {
    for_all(6, |seed| {
        let mut random = Random(seed);
        let period = random.uniform(15.0, 45.0);
        let x: Vec<f64> =
            (0..900).map(|_| random.uniform(0.0, 800.0)).filter(|x| !(300.0..380.0).contains(x)).collect();
        let truth = |x: f64| shape(x / period) + (x / 200.0).powi(2);
        let y = map(&x, |x| truth(x) + random.normal(1.0) + random.sometimes(0.03, 20.0));
        let found = periods(&x, &y);
        assert_eq!(found.len(), 1, "{found:?}");
        assert_relative(found[0], period, 0.005);
        let curve = l1spline::denoise(&x, &y).unwrap();
        assert!(distance(curve.spline(), &x, truth) < 0.3);
        assert!(distance(curve.spline(), &grid(300.0, 380.0, 80), truth) < 0.6);
    });
}

#[test]
fn four_cycles_are_found_beside_a_jump() {
    let is_found = |&seed: &u64| {
        let (x, mut random) = (steps(240), Random(seed));
        let y =
            map(&x, |x| 5.0 * (TAU * x / 60.0 + seed as f64).sin() + 8.0 * f64::from(x > 150.0) + random.normal(1.0));
        periods(&x, &y).first().is_some_and(|period| (period - 60.0).abs() < 3.0)
    };
    assert!((0..10).filter(is_found).count() >= 8);
}

#[test]
fn the_week_is_found_over_the_day() {
    for weekend in [1.5, 6.0] {
        let (x, mut random) = (steps(24 * 35), Random(1));
        let y = map(&x, |x| shape(x / 24.0) - weekend * f64::from(x % 168.0 >= 120.0) + random.normal(1.0));
        assert_eq!(periods(&x, &y), [24.0, 168.0]);
    }
}

#[test]
fn a_shape_may_swell_and_slide_or_begin_midway() {
    let truths: [fn(f64) -> f64; 3] = [
        |x| (0.5 + x / 1000.0) * shape(x / 40.0),
        |x| shape(x / 40.0 + 0.08 * (x / 300.0).sin()),
        |x| f64::from(x >= 480.0) * 4.0 * (TAU * x / 40.0).sin(),
    ];
    for truth in truths {
        let (x, mut random) = (steps(1200), Random(2));
        let y = map(&x, |x| truth(x) + random.normal(1.0));
        assert!(distance(l1spline::denoise(&x, &y).unwrap().spline(), &x, truth) < 0.3);
    }
}

#[test]
fn a_clean_wave_is_followed_even_if_its_cycles_differ() {
    let truths: [fn(f64) -> f64; 3] = [
        |x| (-x / 130.0).exp() * (TAU * x / 79.8).cos(),
        |x| (TAU * x / 30.0).sin() + (TAU * x / 33.0).sin(),
        |x| (TAU * x / 24.0).sin() + 0.7 * (TAU * x / 14.83).sin(),
    ];
    for truth in truths {
        let (x, mut random) = (steps(400), Random(3));
        let y = map(&x, |x| truth(x) + random.normal(0.003));
        let curve = l1spline::denoise(&x, &y).unwrap();
        let range = y.iter().copied().fold(f64::MIN, f64::max) - y.iter().copied().fold(f64::MAX, f64::min);
        assert_all_near(&curve.spline().eval_many(&x).unwrap(), &map(&x, truth), 0.01 * range);
    }
}

#[test]
fn jumps_and_outliers_are_judged_without_the_season() {
    let (x, mut random) = (steps(720), Random(4));
    let (trend, season) = (|x: f64| 6.0 * f64::from(x >= 405.0), |x: f64| if x % 24.0 < 12.0 { 10.0 } else { -10.0 });
    let mut y = map(&x, |x| trend(x) + season(x) + random.normal(0.5));
    // This value is usual at other times of the day.
    y[100] -= 20.0;
    let data = Discrete::new(&x, &y).unwrap();
    let pilot = Pilot::new(&data, Dials::default()).unwrap();
    assert_eq!(pilot.jumps().iter().map(|jump| (jump.to, jump.size.round())).collect::<Vec<_>>(), [(405.0, 6.0)]);
    assert!(pilot.outliers()[100] && pilot.outliers().iter().filter(|&&is_outlier| is_outlier).count() < 4);
    assert!(distance(&pilot.spline(Part::Trend).unwrap(), &x, trend) < 0.1);
    assert!(distance(&pilot.spline(Part::Season).unwrap(), &x, season) < 0.15);
}

#[test]
fn random_walks_and_correlated_noise_have_no_season() {
    let has_season = |&seed: &u64| {
        let (x, mut noise, mut sum) = (steps(250), correlated(seed, [0.0, 0.5, 0.9][seed as usize % 3]), 0.0);
        let y = map(&x, |_| {
            sum = f64::from(seed.is_multiple_of(2)) * sum + noise();
            sum
        });
        !periods(&x, &y).is_empty()
    };
    assert!((0..120).filter(has_season).count() <= 1);
}

#[test]
fn a_pattern_in_x_is_no_season() {
    let patterned = map(&steps(400), |x| x + 0.4 * f64::from(x % 5.0 == 0.0));
    for x in [patterned, steps(20_000)] {
        assert!(periods(&x, &map(&x, |x| 3.0 - 2.0 * x)).is_empty());
    }
}

#[test]
fn the_band_counts_the_error_of_the_shape() {
    let covered = |seed: u64| {
        let (x, mut random, truth) = (steps(480), Random(seed), |x: f64| shape(x / 48.0) + x / 100.0);
        let y = map(&x, |x| truth(x) + random.normal(1.0));
        let data = Discrete::new(&x, &y).unwrap();
        let pilot = Pilot::new(&data, Dials::default()).unwrap();
        let band = pilot.band(&pilot.spline(Part::Whole).unwrap(), 0.8, &x).unwrap();
        x.iter().zip(band).filter(|&(&x, (lower, upper))| (lower..=upper).contains(&truth(x))).count() as f64 / 480.0
    };
    assert_near((0..20).map(covered).sum::<f64>() / 20.0, 0.8, 0.13);
}

#[test]
fn the_default_is_a_proven_fit_that_follows_the_season() {
    let (x, y) = fault("traffic");
    let fit = l1spline::fit(&x, &y).unwrap();
    assert_eq!((periods(&x, &y), fit.report().status()), (vec![48.0], Status::Optimal));
    // The noise is 1, so the true curve's mean error is 0.8. A level line's is near 4.
    assert_near(fit.report().objective() / x.len() as f64, 0.7, 0.15);

    let (x, y) = fault("three_years");
    for fit in [l1spline::fit(&x, &y), l1spline::denoise(&x, &y)] {
        assert_all_near(&fit.unwrap().spline().eval_many(&x).unwrap(), &map(&x, |x| (TAU * x / 12.0).sin()), 0.3);
    }
}

#[test]
fn the_default_is_within_the_noise_on_many_sharp_cycles() {
    let truths: [fn(f64) -> f64; 2] = [
        |x| 8.0 * f64::from((8.0..17.0).contains(&(x % 24.0))),
        |x| 14.0 * (-(x % 24.0 - 8.0).powi(2) / 2.0).exp() + 9.0 * (-(x % 24.0 - 17.0).powi(2) / 5.0).exp(),
    ];
    for truth in truths {
        let (x, mut random) = (steps(2400), Random(6));
        let y = map(&x, |x| truth(x) + random.normal(1.0));
        assert!(distance(l1spline::fit(&x, &y).unwrap().spline(), &x, truth) < 1.0);
    }
}

#[test]
fn the_default_fits_the_trend_if_a_cycle_has_too_few_points() {
    let (x, mut random) = (steps(600), Random(3));
    let truth = |x: f64| [14.0, 70.0, 14.0].get(x as usize % 12).copied().unwrap_or(0.0);
    let y = map(&x, |x| truth(x) + random.normal(1.0));
    assert!(distance(l1spline::fit(&x, &y).unwrap().spline(), &x, |_| 0.0) < 1.0);
    assert!(distance(l1spline::denoise(&x, &y).unwrap().spline(), &x, truth) < 0.3);
}

#[test]
fn the_trend_of_weekly_counts_keeps_their_total() {
    let (x, y) = fault("weekly");
    for denoise in [true, false] {
        let settings = Settings::default().with("part", "trend").unwrap().with("denoise", denoise).unwrap();
        let fitted = settings.fit(&x, &y, None).unwrap();
        let (found, trend) = (fitted.findings().unwrap(), fitted.fits()[0].spline());
        assert_eq!((found.periods(), found.jumps().len()), (vec![7.0], 0));
        assert_eq!(fitted.fits()[0].report().status() == Status::Optimal, !denoise);
        assert_relative(trend.eval_many(&x).unwrap().iter().sum(), y.iter().sum(), 0.01);
        assert_all_near(&trend.eval_many(&[258.0, 259.0]).unwrap(), &[19_700.0, 20_100.0], 600.0);
    }
}

#[test]
fn a_period_can_be_given_or_forbidden() {
    // Two cycles are too few to be found unaided.
    let (x, mut random) = (steps(120), Random(5));
    let y = map(&x, |x| shape(x / 60.0) + x / 20.0 + random.normal(0.3));
    let data = Discrete::new(&x, &y).unwrap();
    let pilot = Pilot::new(&data, Dials::default().with_season(60.0)).unwrap();
    assert!(distance(&pilot.spline(Part::Trend).unwrap(), &x, |x| x / 20.0) < 0.3);
    for (period, cause) in
        [(100.0, "less than two cycles"), (1.0, "cannot show"), (-1.0, "season"), (f64::NAN, "season")]
    {
        let error = Pilot::new(&data, Dials::default().with_season(period)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }

    let (x, y) = fault("traffic");
    let data = Discrete::new(&x, &y).unwrap();
    let pilot = Pilot::new(&data, Dials::default().without_season()).unwrap();
    assert!(
        pilot.periods().is_empty() && pilot.spline(Part::Season).unwrap().values().iter().all(|&value| value == 0.0)
    );
}

#[test]
fn a_season_does_not_depend_on_units_or_order() {
    let (x, y) = fault("traffic");
    let usual = l1spline::denoise(&x, &y).unwrap().spline().eval_many(&x).unwrap();
    let (far, small) = (map(&x, |x| 1.7e9 + 1800.0 * x), map(&y, |y| 1e-9 * y));
    let reversed = |all: &[f64]| all.iter().rev().copied().collect::<Vec<f64>>();
    let other = l1spline::denoise(&reversed(&far), &reversed(&small)).unwrap().spline().eval_many(&far).unwrap();
    assert_all_near(&map(&other, |y| 1e9 * y), &usual, 0.1);
    let narrow = |all: &[f64]| all.iter().map(|&value| value as f32).collect::<Vec<f32>>();
    let single = l1spline::denoise(&narrow(&x), &narrow(&y)).unwrap();
    assert_near(f64::from(single.spline().eval(x[100] as f32).unwrap()), usual[100], 0.1);
}

#[test]
fn any_series_with_any_period_gives_a_curve_in_range_or_an_error() {
    for_all(150, |seed| {
        let mut random = Random(seed);
        let count = random.uniform(1.5, 14.0).powi(2) as usize;
        let (period, size) = (random.uniform(0.7, 5.0).powi(2), 10f64.powf(random.uniform(-100.0, 100.0)));
        let x = match seed % 3 {
            0 => steps(count),
            1 => map(&steps(count), |x| (x / 3.0).floor() + 500.0 * f64::from(x > 40.0)),
            _ => uneven(&mut random, count),
        };
        let y = map(&x, |x| match seed / 3 % 4 {
            0 => size,
            1 => size * f64::from(x % period < 1.0),
            2 => size * (3.0 * shape(x / period) + random.normal(1.0)).exp(),
            _ => size * (shape(x / period) + random.sometimes(0.2, 1e6)),
        });
        let Ok(data) = Discrete::new(&x, &y) else { return };
        let (low, high) = y.iter().fold((f64::MAX, f64::MIN), |ends, &y| (ends.0.min(y), ends.1.max(y)));
        for dials in [Dials::default(), Dials::default().with_season(period)] {
            match Pilot::new(&data, dials) {
                Err(error) => assert!(dials != Dials::default() && error.to_string().contains("season"), "{error}"),
                Ok(pilot) => {
                    let (whole, slack) = (pilot.spline(Part::Whole).unwrap(), 1e-9 * (high.abs() + low.abs()));
                    assert!(dense(&whole, 0).iter().all(|value| (low - slack..=high + slack).contains(value)));
                    [Part::Trend, Part::Season].into_iter().for_each(|part| drop(pilot.spline(part).unwrap()));
                    assert!(pilot.predict(&x).iter().all(|value| value.is_some_and(f64::is_finite)));
                }
            }
        }
    });
}
