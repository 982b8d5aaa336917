//! Every norm against Clarabel (tests/data/norm_cases.py), and the norms against each other.

use l1spline::*;
use serde_json::Value;

use crate::support::*;

fn cases() -> Vec<Value> {
    serde_json::from_str(include_str!("../data/norm_cases.json")).unwrap()
}

pub fn all_norms() -> Vec<(&'static str, Box<dyn Norm>)> {
    vec![
        ("l1", Box::new(L1)),
        ("l2", Box::new(L2)),
        ("quantile:0.8", Box::new(Quantile::new(0.8).unwrap())),
        ("huber:0.1", Box::new(Huber::new(0.1).unwrap())),
        ("lp:1.5", Box::new(Lp::new(1.5).unwrap())),
        ("lp:4", Box::new(Lp::new(4.0).unwrap())),
        ("minimax", Box::new(Minimax)),
    ]
}

#[test]
fn each_norm_matches_an_independent_solver() {
    let spaces: [(&str, &dyn Space); 3] =
        [("hermite", &Hermite), ("natural", &Interpolants(L2)), ("increasing", &Shaped::new(Hermite).increasing())];
    for case in cases() {
        let [knots, x, y, weights] = ["knots", "x", "y", "weights"].map(|key| numbers(&case[key]));
        let data = Discrete::weighted(&x, &y, &weights).unwrap();
        for ((name, norm), (kind, space)) in all_norms().iter().flat_map(|norm| spaces.map(|space| (norm, space))) {
            let fit = Approximator::new(norm, space, Global).with_gap(1e-6).fit(&knots, &data).unwrap();
            let (report, expected) = (fit.report(), case[kind][name].as_f64().unwrap());
            assert_eq!(report.status(), Status::Optimal, "{name} over {kind} on {} knots: {report:?}", knots.len());
            assert_relative(report.objective(), expected, 1e-6);
            assert!(report.lower_bound().unwrap() <= expected * (1.0 + 1e-8), "{name} over {kind}");
        }
    }
}

#[test]
fn smoothing_matches_an_independent_solver() {
    for case in cases() {
        let [knots, x, y, weights] = ["knots", "x", "y", "weights"].map(|key| numbers(&case[key]));
        let (stiffness, expected) = (case["stiffness"].as_f64().unwrap(), case["smoothing"].as_f64().unwrap());
        let fit = smooth(&knots, &Discrete::weighted(&x, &y, &weights).unwrap(), stiffness).unwrap();
        assert_eq!(fit.report().status(), Status::Optimal);
        assert_relative(fit.report().objective() + stiffness * fit.spline().bending(), expected, 1.1e-6);
        assert!(fit.report().criterion().unwrap().lower_bound.unwrap() <= expected * (1.0 + 1e-8));
    }
}

#[test]
fn smoothing_runs_from_the_interpolant_to_a_line() {
    let series = Series::random(3, 12, 1);
    let loose = smooth(&series.x, &series.data(), 1e-4).unwrap();
    assert_all_near(loose.spline().values(), &series.y, 1e-6);
    assert_relative(loose.spline().bending(), interpolate(&series.x, &series.y).unwrap().spline().bending(), 1e-5);
    assert_near(smooth(&series.x, &series.data(), 1e4).unwrap().spline().bending(), 0.0, 1e-8);
}

#[test]
fn the_limits_agree() {
    for_all(6, |seed| {
        let series = Series::random(seed, 5, 9);
        for space in [&Hermite as &dyn Space, &Interpolants(L1), &Interpolants(L2)] {
            let error = |norm: &dyn Norm| {
                let fit =
                    Approximator::new(norm, space, Global).with_gap(1e-6).fit(&series.knots, &series.data()).unwrap();
                assert_eq!(fit.report().status(), Status::Optimal, "{:?}", fit.report());
                fit.report().objective()
            };
            assert_relative(error(&Quantile::new(0.5).unwrap()), error(&L1), 1e-12);
            assert_relative(error(&Lp::new(1.0).unwrap()), error(&L1), 2e-6);
            assert_relative(error(&Lp::new(2.0).unwrap()), error(&L2), 2e-6);
            assert_relative(2.0 * error(&Huber::new(100.0).unwrap()), error(&L2), 2e-6);
        }
    });
}

#[test]
fn each_norm_over_f_x_returns_a_member_that_beats_the_others() {
    for_all(4, |seed| {
        let (series, norms) = (Series::random(seed, 7, 8), all_norms());
        let fit = |norm: &dyn Norm| {
            Approximator::new(norm, Interpolants(L1), Global).with_gap(1e-5).fit(&series.knots, &series.data()).unwrap()
        };
        let fits: Vec<Fit> = norms.iter().map(|norm| fit(&norm.1)).collect();
        for ((name, norm), own) in norms.iter().zip(&fits) {
            assert_eq!(own.report().status(), Status::Optimal, "{name}");
            assert_in_f_x(own.spline());
            for other in &fits {
                let error = series.error(norm, other.spline());
                assert!(own.report().lower_bound().unwrap() <= error * (1.0 + 1e-12), "{name}");
            }
        }
    });
}

#[test]
fn a_quantile_curve_has_its_share_of_points_below_it() {
    let series = Series::random(9, 12, 200);
    let fit = Approximator::new(Quantile::new(0.9).unwrap(), Interpolants(L1), Sliding::SFL7_3)
        .fit(&series.knots, &series.data())
        .unwrap();
    let below =
        fit.spline().eval_many(&series.x).unwrap().iter().zip(&series.y).filter(|(fitted, y)| y < fitted).count();
    assert_near(below as f64 / series.x.len() as f64, 0.9, 0.02);
}

#[test]
fn parameters_out_of_range_are_refused() {
    assert!([0.0, 1.0, f64::NAN].iter().all(|&tau| Quantile::new(tau).is_err()));
    assert!([0.0, -1.0, f64::INFINITY].iter().all(|&delta| Huber::new(delta).is_err()));
    assert!([0.99, f64::INFINITY, f64::NAN].iter().all(|&p| Lp::new(p).is_err()));
}
