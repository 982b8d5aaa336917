//! Shapes, bounds, pins and tameness, under options that meet.

use l1spline::recipe::Settings;
use l1spline::{Approximator, Discrete, Error, Fit, Global, Interpolants, L1, Shaped, Sliding, Status};

use crate::support::*;

fn settings(stored: &str) -> Settings {
    serde_json::from_str(stored).unwrap()
}

fn fit(stored: &str, x: &[f64], y: &[f64]) -> Fit {
    settings(stored).fit(x, y, None).unwrap().into_fits().remove(0)
}

#[track_caller]
fn assert_tame(fit: &Fit, y: &[f64]) {
    let (low, high) = y.iter().fold((f64::MAX, f64::MIN), |(low, high), &y| (low.min(y), high.max(y)));
    let excess =
        dense(fit.spline(), 0).into_iter().fold(0.0, |most: f64, value| most.max(value - high).max(low - value));
    assert!(excess <= 0.2 * (high - low), "{excess} beyond {low}..{high}");
}

#[test]
fn a_free_fit_that_keeps_the_constraint_is_the_answer() {
    for (name, free, bounded) in [
        ("walk", "{}", r#"{"min": 0}"#),
        ("walk", r#"{"denoise": true}"#, r#"{"denoise": true, "min": 0}"#),
        ("other_walk", r#"{"norm": "l2"}"#, r#"{"norm": "l2", "max": 31}"#),
        ("other_walk", r#"{"knots": 12}"#, r#"{"knots": 12, "min": 5}"#),
    ] {
        let (x, y) = fault(name);
        assert_eq!(fit(free, &x, &y), fit(bounded, &x, &y), "{bounded}");
    }
}

#[test]
fn curves_on_automatic_knots_are_tame() {
    for (name, stored) in [
        ("week", r#"{"period": 7}"#),
        ("other_week", r#"{"period": 7}"#),
        ("scatter", r#"{"max_error": 1.5}"#),
        ("scatter", r#"{"max_error": 0.01, "space": "l2-interpolants"}"#),
        ("more_clusters", "{}"),
        ("more_clusters", r#"{"knots": 30, "placement": "adaptive", "space": "hermite"}"#),
        ("walk", r#"{"min": 30}"#),
        ("walk", r#"{"norm": "huber:1", "time_limit": 1e-9}"#),
    ] {
        let (x, y) = fault(name);
        assert_tame(&fit(stored, &x, &y), &y);
    }
}

#[test]
fn a_convex_optimum_that_leaves_the_range_is_drawn_back_and_loses_its_proof() {
    // The best convex curve rises through the many early points, and runs far above the few late ones.
    let x = map(&grid(0.0, 5.0, 60), f64::exp);
    let y = map(&x, |x| x.min(40.0));
    let fit = fit(r#"{"shape": "convex"}"#, &x, &y);
    assert_tame(&fit, &y);
    assert!(fit.spline().slopes().windows(2).all(|pair| pair[1] >= pair[0] - 1e-7));
    assert_eq!(fit.report().status(), Status::Unproven);
}

#[test]
fn on_given_knots_a_swing_is_kept_and_named() {
    // The one cubic through these points is 101·x·(1 − x), to 1%. It peaks at 25 in the middle.
    let (x, y) = ([0.0, 0.01, 0.99, 1.0], [0.0, 1.0, 1.0, 0.0]);
    let fitted = settings(r#"{"knots": 2, "space": "hermite"}"#).fit(&x, &y, None).unwrap();
    let swing = fitted.swing().unwrap();
    assert_all_near(&[swing.x, swing.size], &[0.5, 0.25 / 0.0099 - 1.0], 0.01);
    assert_eq!(fitted.fits()[0].report().status(), Status::Optimal);
    assert_eq!(settings(r#"{"knots": 2}"#).fit(&x, &y, None).unwrap().swing(), None);
}

#[test]
fn a_shape_holds_on_knots_of_any_spacing() {
    let (x, y) = fault("convex_clusters");
    let data = Discrete::new(&x, &y).unwrap();
    for power in [3, 6, 9, 12] {
        let (first, last) = data.range();
        let beside = |knot: f64| [0.0, 1.0, 2.0].map(|step| knot + step * 0.1f64.powi(power));
        let knots: Vec<f64> = grid(first, last, 7)[..6].iter().flat_map(|&knot| beside(knot)).chain([last]).collect();
        let method = Approximator::new(L1, Shaped::new(Interpolants(L1)).convex(), Sliding::SFL7_3).with_budget(200);
        let fit = method.fit(&knots, &data).unwrap();
        assert!(fit.spline().slopes().windows(2).all(|pair| pair[1] >= pair[0] - 1e-5), "1e-{power}");
        // Every line is convex.
        let line = Approximator::default().fit(&[first, last], &data).unwrap();
        assert!(fit.report().objective() <= 1.05 * line.report().objective(), "1e-{power}");
    }
}

#[test]
fn pins_are_met_unless_no_spline_can() {
    let (x, y) = (grid(0.0, 10.0, 50), grid(0.0, 10.0, 50));
    let zigzag: Vec<(f64, f64)> = (1..8).map(|step| (f64::from(step), f64::from(step % 2) * 5.0)).collect();
    let fitted = Settings::default().with_pin(zigzag.clone()).fit(&x, &y, None).unwrap();
    zigzag.iter().for_each(|&(x, y)| assert_near(fitted.fits()[0].spline().eval(x).unwrap(), y, 1e-6));

    let (folded, wave) = (grid(0.0, 191.0, 192), map(&grid(0.0, 191.0, 192), |x| 1600.0 + 200.0 * x.sin()));
    assert_near(fit(r#"{"period": 30, "pin": [[5, 1511]]}"#, &folded, &wave).spline().eval(5.0).unwrap(), 1511.0, 1e-4);

    let falling = Shaped::new(Interpolants(L1)).increasing().with_value(2.0, 1.0).with_value(3.0, 0.0);
    let refused = Approximator::new(L1, falling, Global).fit(&grid(0.0, 10.0, 6), &Discrete::new(&x, &y).unwrap());
    assert!(matches!(refused, Err(Error::Infeasible { .. })));
}

#[test]
fn flat_data_gives_a_flat_curve() {
    let x = grid(0.0, 39.0, 40);
    for (stored, level) in [
        (r#"{"baseline": true, "shape": "convex"}"#, 0.0),
        (r#"{"denoise": true, "noise": "counts", "shape": "increasing"}"#, 0.0),
        (r#"{"denoise": true, "min": 2}"#, 2.0),
        (r#"{"denoise": true, "space": "hermite"}"#, 0.0),
    ] {
        assert!(dense(fit(stored, &x, &[0.0; 40]).spline(), 0).iter().all(|value| (value - level).abs() < 1e-9));
    }
}

#[test]
fn x_that_fold_onto_one_place_share_it() {
    let (x, y) = ([0.1, 7.1, 14.1, 700.1, 3.0], [1.0; 5]);
    let data = Discrete::new(&x, &y).unwrap().with_period(7.0).unwrap();
    assert_all_near(&l1spline::knots::quantile(&data, 10).unwrap(), &[0.0, 0.1, 3.0, 7.0], 1e-12);
}

#[test]
fn a_path_is_fitted_though_each_point_is_an_outlier_in_some_coordinate() {
    let (x, mut random) = (grid(0.0, 11.0, 12), Random(1));
    let with_spikes = |first: usize| {
        let spike = |at: usize| if at % 6 == first { 50.0 } else { 0.0 };
        (0..12).map(|at| x[at] + spike(at) + random.normal(0.01)).collect::<Vec<f64>>()
    };
    let coordinates: Vec<Vec<f64>> = (0..6).map(with_spikes).collect();
    let path = Settings::default().fit_path(Some(&x), &coordinates.iter().map(Vec::as_slice).collect::<Vec<_>>(), None);
    assert_eq!(path.unwrap().fits().len(), 6);
}
