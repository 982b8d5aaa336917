//! Fits whose two end slopes are free.

use l1spline::recipe::Settings;
use l1spline::{Approximator, Continuous, Discrete, Ends, Global, Interpolants, L1, L2, Quantile, Sliding, Status};
use serde_json::Value;

use crate::support::*;

#[test]
fn fits_lie_between_the_bounds_of_another_search() {
    // The lower and upper bound that a branch and bound over HiGHS found for each short case of cases.json.
    let bounds: Value = serde_json::from_str(include_str!("../data/open_end_bounds.json")).unwrap();
    let all: Value = serde_json::from_str(include_str!("../data/cases.json")).unwrap();
    let mut tried = 0;
    for case in all["fits"].as_array().unwrap() {
        let Some(known) = bounds.get(case["name"].as_str().unwrap()).map(numbers) else { continue };
        let (knots, x, y) = (numbers(&case["knots"]), numbers(&case["x"]), numbers(&case["y"]));
        let weights = if case["weights"].is_null() { vec![1.0; x.len()] } else { numbers(&case["weights"]) };
        let norm = Quantile::new(case["quantile"].as_f64().unwrap()).unwrap();
        let method = Approximator::new(norm, Interpolants(L1).with_open_ends(), Global).with_gap(1e-5);
        let fit = method.fit(&knots, &Discrete::weighted(&x, &y, &weights).unwrap()).unwrap();
        let (error, bound) = (fit.report().objective(), fit.report().lower_bound().unwrap());
        assert_eq!(fit.report().status(), Status::Optimal, "{}", case["name"]);
        assert!(known[0] * (1.0 - 1e-6) <= error && error <= known[1] * (1.0 + 2e-5), "{}: {error}", case["name"]);
        assert!(bound <= known[1], "{}", case["name"]);
        tried += 1;
    }
    assert!(tried == bounds.as_object().unwrap().len() && tried >= 20);
}

#[test]
fn smooth_functions_are_met_far_more_closely() {
    // The limits are a tenth above the errors of the same windows in that other search.
    let [exp, sine]: [fn(f64) -> f64; 2] = [f64::exp, |x| (5.0 * x).sin()];
    for (f, limits) in [(exp, [2.4e-7, 1.6e-8, 9.9e-10]), (sine, [1.2e-3, 7.2e-4, 7.5e-5])] {
        for (count, limit) in [13, 25, 49].into_iter().zip(limits) {
            let method = Approximator::new(L1, Interpolants(L1).with_open_ends(), Sliding::SFL7_3);
            let fit = method.fit(&grid(0.0, 1.0, count), &Continuous::new(f)).unwrap();
            let misses = map(&grid(0.0, 1.0, 2001), |x| (fit.spline().eval(x).unwrap() - f(x)).abs());
            let largest = misses.into_iter().fold(0.0, f64::max);
            assert!(largest < 1.1 * limit, "{count} knots: {largest:e}");
        }
    }
}

#[test]
fn a_fit_bends_least_between_its_own_end_slopes() {
    for_all(20, |seed| {
        let series = Series::random(seed, 7, 8);
        let settings =
            Settings::default().with("knots", series.knots.clone()).unwrap().with("window", "global").unwrap();
        let fit = |settings: Settings| settings.fit(&series.x, &series.y, None).unwrap().into_fits().remove(0);
        let (natural, open) = (fit(settings.clone()), fit(settings.with_ends(Ends::Open)));
        assert!(open.report().lower_bound().unwrap() <= natural.report().objective());
        let (knots, slopes) = (open.spline().knots(), open.spline().slopes());
        let pinned = Settings::default().with_pin_slope([0, 6].map(|end| (knots[end], slopes[end])));
        let least = pinned.interpolate(knots, open.spline().values(), None).unwrap().into_fits().remove(0);
        assert_relative(open.spline().bending(), least.report().criterion().unwrap().lower_bound.unwrap(), 1e-5);
    });
}

#[test]
fn open_cubic_splines_hold_every_cubic() {
    let (x, cubic) = (grid(0.0, 3.0, 61), |x: f64| x * x * x - 2.0 * x * x);
    let (y, method) = (map(&x, cubic), Approximator::new(L2, Interpolants(L2).with_open_ends(), Global));
    let fit = method.fit(&[0.0, 0.7, 1.0, 2.2, 3.0], &Discrete::new(&x, &y).unwrap()).unwrap();
    assert!(distance(fit.spline(), &x, cubic) < 1e-9);
}
