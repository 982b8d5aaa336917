//! What anyone expects of a curve on adaptive knots, fitted or denoised.

use l1spline::{Dials, Discrete, Spline};

use crate::support::*;

fn curves(x: &[f64], y: &[f64]) -> [Spline; 2] {
    both_curves(&Discrete::new(x, y).unwrap(), Dials::default())
}

#[track_caller]
fn assert_in_range(x: &[f64], y: &[f64]) {
    let (low, high) = y.iter().fold((f64::MAX, f64::MIN), |(low, high), &y| (low.min(y), high.max(y)));
    for value in curves(x, y).iter().flat_map(|curve| dense(curve, 0)) {
        assert!((value - high).max(low - value) <= 0.02 * (high - low) + 1e-12, "{value} is not in {low}..{high}");
    }
}

#[test]
fn the_order_of_rows_does_not_matter() {
    let (mut x, mut y) = fault("ties_sorted");
    let (sorted, mut random) = (curves(&x, &y), Random(1));
    for index in 1..x.len() {
        let other = random.uniform(0.0, index as f64) as usize;
        x.swap(index, other);
        y.swap(index, other);
    }
    assert_eq!(curves(&x, &y), sorted);
    // The signal is a line.
    assert!(sorted[0].knots().len() <= 4);
}

#[test]
fn the_number_of_threads_does_not_matter() {
    for per_interval in [20, 1500] {
        let series = Series::random(2, 20, per_interval);
        let on = |threads: usize| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| curves(&series.x, &series.y))
        };
        assert_eq!(on(1), on(3));
    }
}

#[test]
fn weights_count() {
    // Every fourth point is precise, and only those can show the ripple.
    let (x, mut random, truth) = (grid(0.0, 799.0, 800), Random(3), |x: f64| (x / 12.0).sin());
    let deviation = |x: f64| if x % 4.0 == 0.0 { 0.1f64 } else { 10.0 };
    let (y, weights) = (map(&x, |x| truth(x) + random.normal(deviation(x))), map(&x, |x| deviation(x).powi(-2)));
    for curve in both_curves(&Discrete::weighted(&x, &y, &weights).unwrap(), Dials::default()) {
        assert!(distance(&curve, &x, truth) < 0.1);
    }
}

#[test]
fn the_curve_stays_in_the_range_of_the_data() {
    for_all(60, |seed| {
        let (mut random, count) = (Random(seed), [5, 12, 25, 60, 200][(seed % 5) as usize]);
        let spacing = (seed / 5 % 3) as f64;
        let x: Vec<f64> =
            std::iter::successors(Some(0.0), |x| Some(x + random.normal(spacing).exp())).take(count).collect();
        let mut level = 0.0;
        let value = |index: usize| match seed / 15 % 4 {
            0 => (2.0 * (20.0 * index as f64 / count as f64).sin() + random.normal(0.3)).clamp(-1.0, 1.0),
            1 => random.normal(2.0).exp(),
            2 => f64::from(random.uniform(0.0, 1.0) < 0.3),
            _ => {
                level = if index.is_multiple_of(4) { random.uniform(0.0, 5.0).floor() } else { level };
                level
            }
        };
        assert_in_range(&x, &(0..count).map(value).collect::<Vec<f64>>());
    });
    let (x, y) = fault("burst_overshoot");
    assert_in_range(&x, &y);
}

#[test]
fn dropping_a_point_hardly_moves_the_fit() {
    let moves = |&seed: &u64| {
        let (mut x, mut random) = (grid(0.0, 1.0, 300), Random(seed));
        let mut y = map(&x, |x| 7.0 * ((5 + seed % 8) as f64 * x).sin() + random.normal(1.0));
        let (whole, dropped) = (l1spline::fit(&x, &y).unwrap(), random.uniform(1.0, 299.0) as usize);
        x.remove(dropped);
        y.remove(dropped);
        let without = l1spline::fit(&x, &y).unwrap();
        x.iter().any(|&x| (whole.spline().eval(x).unwrap() - without.spline().eval(x).unwrap()).abs() >= 0.75)
    };
    assert!((0..40).filter(moves).count() <= 2);
}

#[test]
fn a_noisy_stretch_at_the_edge_is_noise() {
    let (x, y) = fault("noisy_edge");
    // That stretch has noise of about 80, and the rest is near 20.
    assert!(curves(&x, &y).iter().flat_map(|curve| dense(curve, 0)).all(|value| (value - 20.0).abs() < 20.0));
}

#[test]
fn clean_lines_and_steps_are_exact() {
    let signals: [fn(f64) -> f64; 3] = [|_| 4.0, |x| 3.0 - 2.0 * x, |x| f64::from(x > 0.37)];
    for (signal, count) in signals.into_iter().flat_map(|signal| [20, 500, 20_000].map(|count| (signal, count))) {
        let x = grid(0.0, 1.0, count);
        let [fitted, denoised] = curves(&x, &map(&x, signal));
        assert!(distance(&fitted, &x, signal) < 1e-9 && distance(&denoised, &x, signal) < 1e-4, "{count} points");
        assert!(fitted.knots().len() <= 12, "{:?}", fitted.knots());
    }
}

#[test]
fn rounding_is_noise_and_not_a_staircase() {
    let (x, mut random, truth) = (grid(0.0, 1.0, 2000), Random(4), |x: f64| 5.0 * (4.0 * x).sin());
    let [fitted, denoised] = curves(&x, &map(&x, |x| (truth(x) + random.normal(0.15)).round()));
    // The rounded values are 0.25 away on average.
    assert!(distance(&fitted, &x, truth) < 0.15 && distance(&denoised, &x, truth) < 0.1);
}

#[test]
fn a_tiny_table_is_followed() {
    // Akima (1970).
    let x = [0.0, 2.0, 3.0, 5.0, 6.0, 8.0, 9.0, 11.0, 12.0, 14.0, 15.0];
    let y = [10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.5, 15.0, 50.0, 60.0, 85.0];
    for curve in curves(&x, &y) {
        assert_all_near(&curve.eval_many(&x).unwrap(), &y, 1.0);
        assert!((49.0..61.0).contains(&curve.eval(13.0).unwrap()));
    }
    for count in 2..6 {
        let line = map(&x[..count], |x| 1.0 + x);
        curves(&x[..count], &line)
            .iter()
            .for_each(|curve| assert_all_near(&curve.eval_many(&x[..count]).unwrap(), &line, 0.01));
    }
}
