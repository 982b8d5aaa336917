//! Against tests/data/cases.json, which HiGHS and Clarabel solved.

use l1spline::{Approximator, Discrete, Fit, Global, Hermite, Interpolants, L1, L2, Norm, Quantile, Space, Status};
use serde_json::Value;

use crate::support::*;

fn cases(kind: &str) -> Vec<Value> {
    let all: Value = serde_json::from_str(include_str!("../data/cases.json")).unwrap();
    all[kind].as_array().unwrap().clone()
}

/// Mirroring x keeps every error, and so does adding a line.
fn fit(case: &Value, norm: impl Norm, space: impl Space, is_transformed: bool) -> Fit {
    let (mut knots, mut x, mut y) = (numbers(&case["knots"]), numbers(&case["x"]), numbers(&case["y"]));
    if is_transformed {
        (knots, x) = (knots.iter().rev().map(|knot| -knot).collect(), map(&x, |x| -x));
        y = y.iter().zip(&x).map(|(y, x)| y + 0.7 * x - 3.0).collect();
    }
    let weights = if case["weights"].is_null() { vec![1.0; x.len()] } else { numbers(&case["weights"]) };
    Approximator::new(norm, space, Global)
        .with_gap(1e-5)
        .fit(&knots, &Discrete::weighted(&x, &y, &weights).unwrap())
        .unwrap()
}

fn norm_of(case: &Value) -> Box<dyn Norm> {
    match case["quantile"].as_f64().unwrap() {
        0.5 => Box::new(L1),
        tau => Box::new(Quantile::new(tau).unwrap()),
    }
}

#[test]
fn fits_over_f_x_are_proven_optimal() {
    assert_eq!(cases("fits").len(), 48);
    for case in cases("fits") {
        for is_transformed in [false, true] {
            let (fit, upper) =
                (fit(&case, norm_of(&case), Interpolants(L1), is_transformed), &case["l1_interpolants"]["upper"]);
            let (report, upper) = (fit.report(), upper.as_f64().unwrap());
            assert_eq!(report.status(), Status::Optimal, "{}", case["name"]);
            assert_relative(report.objective(), upper, 1e-4);
            assert!(report.lower_bound().unwrap() <= upper, "{}", case["name"]);
            assert!(report.lower_bound().unwrap() >= report.objective() * (1.0 - 1.1e-5), "{}", case["name"]);
            assert_in_f_x(fit.spline());
        }
    }
}

#[test]
fn convex_fits_match() {
    for case in cases("fits") {
        for is_transformed in [false, true] {
            for (key, fit, tolerance) in [
                ("l1_hermite", fit(&case, norm_of(&case), Hermite, is_transformed), 1e-6),
                ("l2_hermite", fit(&case, L2, Hermite, is_transformed), 1e-9),
                ("l2_interpolants", fit(&case, L2, Interpolants(L2), is_transformed), 1e-9),
            ] {
                assert_relative(fit.report().objective(), case[key].as_f64().unwrap(), tolerance);
                assert_eq!(fit.report().status(), Status::Optimal);
            }
        }
    }
}

#[test]
fn interpolations_match() {
    assert_eq!(cases("interpolations").len(), 24);
    for case in cases("interpolations") {
        let fit = l1spline::interpolate(&numbers(&case["x"]), &numbers(&case["y"])).unwrap();
        assert_relative(fit.spline().bending(), case["bending"].as_f64().unwrap(), 1e-8);
        assert_eq!(fit.report().status(), Status::Optimal);
    }
}
