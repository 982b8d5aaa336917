//! Bin means, slopes and other linear observations.

use l1spline::solver::{Outcome, Problem, Solver};
use l1spline::{
    Approximator, BinMeans, Constraint, Discrete, FiveKnots, Global, Hermite, Huber, Interpolants, L1, L2, Lp, Minimax,
    Norm, Objective, Quantile, Result, Samples, Shaped, Sliding, Slopes, Space, Status, Term, Window, knots, smooth,
};
use serde_json::Value;

use crate::support::{assert_in_f_x, assert_near, assert_relative, grid, map};

fn numbers(case: &Value, name: &str) -> Vec<f64> {
    serde_json::from_value(case[name].clone()).unwrap()
}

/// Calls `check` with the knots and objective of each case that another solver has solved.
fn each_case(check: impl Fn(&Value, &[f64], &dyn Objective)) {
    for case in serde_json::from_str::<Vec<Value>>(include_str!("../data/term_cases.json")).unwrap() {
        let [knots, x, values, weights] = ["knots", "x", "values", "weights"].map(|name| numbers(&case, name));
        if case["ends"].is_array() {
            check(
                &case,
                &knots,
                &BinMeans::new(&x, &numbers(&case, "ends"), &values).unwrap().with_weights(&weights).unwrap(),
            );
        } else {
            let [some_x, some_y] = [&x, &values].map(|all| all.iter().copied().step_by(3).collect::<Vec<f64>>());
            let slopes = Slopes::new(&x, &numbers(&case, "slopes")).unwrap().with_weights(&weights).unwrap();
            check(&case, &knots, &slopes.with_values(Discrete::new(&some_x, &some_y).unwrap()));
        }
    }
}

/// L1 as a user would state it, with a solver that does not say that it reads terms.
struct Outsider;

impl Norm for Outsider {
    fn loss(&self, residual: f64) -> f64 {
        residual.abs()
    }

    fn derivative(&self, residual: f64) -> f64 {
        residual.signum()
    }

    fn solver<'a>(&'a self, _: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        Box::new(Self)
    }
}

impl Solver for Outsider {
    fn solve(&mut self, _: &[Constraint], _: &mut [f64]) -> Result<Outcome> {
        panic!("it was given terms that it does not read")
    }
}

#[test]
fn errors_and_bounds_bracket_those_of_other_solvers() {
    let (low, square) = (Quantile::new(0.2).unwrap(), Lp::new(2.0).unwrap());
    let norms: [(&str, &dyn Norm); 6] =
        [("l1", &L1), ("l1", &Outsider), ("q0.2", &low), ("minimax", &Minimax), ("l2", &L2), ("l2", &square)];
    each_case(|case, knots, objective| {
        for (kind, space) in [("hermite", &Hermite as &dyn Space), ("natural", &Interpolants(L2))] {
            for (name, norm) in norms {
                let fit = Approximator::new(norm, space, Global).with_gap(1e-4).fit(knots, objective).unwrap();
                let (least, report) = (case[kind][name].as_f64().unwrap(), fit.report());
                assert_eq!(report.status(), Status::Optimal, "{kind} {name} on {} knots: {report:?}", knots.len());
                assert!((report.objective() / least - 1.0).abs() < 1e-5, "{kind} {name}: {report:?}, not {least}");
                assert!(report.lower_bound().unwrap() <= least * (1.0 + 1e-9));
            }
        }
    });
}

#[test]
fn they_are_proven_in_every_norm_space_and_window() {
    let (huber, power, shaped) = (Huber::new(0.1).unwrap(), Lp::new(1.5).unwrap(), Shaped::new(Hermite).at_most(1.0));
    each_case(|case, knots, objective| {
        for norm in [&L1 as &dyn Norm, &L2, &Minimax, &huber, &power] {
            for space in [&Interpolants(L1) as &dyn Space, &Interpolants(L2), &shaped] {
                for window in [&Sliding::SFL7_3 as &dyn Window, &Sliding::SFL3] {
                    let fit = Approximator::new(norm, space, window).fit(knots, objective).unwrap();
                    assert_eq!(fit.report().status(), Status::Optimal, "{} knots: {:?}", knots.len(), fit.report());
                }
            }
        }
        let least = case["hermite"]["l1"].as_f64().unwrap();
        let five = Approximator::new(L1, FiveKnots, Global).fit(knots, objective).unwrap().report().objective();
        let global =
            Approximator::new(L1, Interpolants(L1), Global).fit(knots, objective).unwrap().report().objective();
        assert!(
            [global, five].iter().all(|error| (1.0 - 1e-9..1.6).contains(&(error / least))),
            "{least} {global} {five}"
        );
        assert_eq!(smooth(knots, objective, 0.05).unwrap().report().status(), Status::Optimal);
    });
}

#[test]
#[cfg(feature = "minilp")]
fn the_search_over_l1_interpolants_agrees_with_one_through_minilp() {
    use l1spline::lp::{Backend, ViaLp};
    each_case(|_, knots, objective| {
        if knots.len() <= 6 {
            let own = Approximator::new(L1, Interpolants(L1), Global).fit(knots, objective).unwrap();
            let other = Approximator::new(ViaLp::new(L1, Backend::Minilp), Interpolants(L1), Global).with_budget(300);
            let other = other.fit(knots, objective).unwrap().report().objective();
            assert!(own.report().lower_bound().unwrap() <= other && other < 1.01 * own.report().objective());
        }
    });
}

#[test]
fn every_total_is_kept_whatever_the_units() {
    for (day, level) in [(1.0, 0.0), (86_400.0, 1e6), (1e-4, 0.0)] {
        let edges: Vec<f64> = (0..=24u32).map(|month| day * f64::from(month * 365 / 12)).collect();
        let means: Vec<f64> =
            (0..24).map(|month| level + 5.0 + (f64::from(month) / 2.0).sin() + f64::from(month > 15)).collect();
        let bins = BinMeans::new(&edges[..24], &edges[1..], &means).unwrap();
        for (norm, space) in
            [(&L1 as &dyn Norm, &Hermite as &dyn Space), (&L2, &Interpolants(L2)), (&L1, &Interpolants(L2))]
        {
            let fit = Approximator::new(norm, space, Global).fit(&edges, &bins).unwrap();
            assert_eq!(fit.report().status(), Status::Optimal);
            for (ends, mean) in edges.windows(2).zip(&means) {
                assert!((fit.spline().integral(ends[0], ends[1]).unwrap() / (ends[1] - ends[0]) - mean).abs() < 1e-7);
            }
            assert!(fit.spline().values().iter().all(|value| (3.5..7.5).contains(&(value - level))));
        }
    }
}

#[test]
fn slopes_alone_are_integrated_past_their_outliers() {
    for unit in [1.0, 3e7, 1e-4] {
        let x: Vec<f64> = (0..=200).map(|step| f64::from(step) / 20.0 * unit).collect();
        let mut slopes: Vec<f64> = x.iter().map(|x| 2.0 * x / unit / unit).collect();
        (slopes[50], slopes[120]) = (1e30, -40.0 / unit);
        let (knots, observed) = (knots::even(0.0, x[200], 11).unwrap(), Slopes::new(&x, &slopes).unwrap());
        let method = Approximator::new(L1, Hermite, Sliding::SFL7_3);
        assert!(method.fit(&knots, &observed).unwrap_err().to_string().contains("level open"));
        let fit = method.fit(&knots, &observed.through(0.0, 3.0).unwrap()).unwrap();
        assert!((fit.spline().eval(x[200]).unwrap() - 103.0).abs() < 1e-3, "{unit}: {:?}", fit.spline());
    }
}

#[test]
fn windows_without_a_value_take_their_level_from_their_neighbours() {
    let mut random = crate::support::random::Random(3);
    let (x, curve): (Vec<f64>, _) =
        ((0..=1200).map(|step| f64::from(step) / 20.0).collect(), |x: f64| 100.0 + x + (x / 3.0).sin());
    let slopes: Vec<f64> = x.iter().map(|x| 1.0 + (x / 3.0).cos() / 3.0 + random.normal(0.02)).collect();
    let (places, knots) = ([20.0, 45.0], knots::even(0.0, 60.0, 61).unwrap());
    let values = places.map(curve);
    let observed = Slopes::new(&x, &slopes).unwrap().with_values(Discrete::new(&places, &values).unwrap());
    for window in [Sliding::SFL7_3, Sliding::SFL3] {
        let fit = Approximator::new(L1, Interpolants(L1), window).fit(&knots, &observed).unwrap();
        assert!(fit.report().status() == Status::Optimal && fit.report().windows() > 15, "{:?}", fit.report());
        assert!(x.iter().all(|&x| (fit.spline().eval(x).unwrap() - curve(x)).abs() < 0.1));
    }
    let bounded =
        Approximator::new(L1, Shaped::new(Hermite).at_most(150.0), Sliding::SFL7_3).fit(&knots, &observed).unwrap();
    assert!(bounded.report().windows() == 1 && bounded.spline().eval(60.0).unwrap() < 150.0 + 1e-6);
}

#[test]
fn periodic_slopes_fold_with_their_values() {
    let x: Vec<f64> = (0..300).map(|step| f64::from(step) / 20.0).collect();
    let (few, slopes): (_, Vec<f64>) = ([0.0, 3.0], x.iter().map(|x| x.cos()).collect());
    let (period, values) = (std::f64::consts::TAU, few.map(f64::sin));
    let observed = Slopes::new(&x, &slopes)
        .unwrap()
        .with_values(Discrete::new(&few, &values).unwrap().with_period(period).unwrap());
    for window in [&Global as &dyn Window, &Sliding::SFL7_3] {
        let fit = Approximator::new(L2, Hermite, window).fit(&knots::even(0.0, period, 9).unwrap(), &observed).unwrap();
        assert!(x.iter().all(|&x| (fit.spline().eval(x).unwrap() - x.sin()).abs() < 0.005));
    }
}

struct Own(Term);

impl Objective for Own {
    fn samples(&self, _: &[f64]) -> Result<Samples<'_>> {
        Samples::new(vec![0.0, 3.0], vec![0.0, 0.0])
    }

    fn terms(&self, _: &[f64]) -> Result<Vec<Term>> {
        Ok(vec![self.0])
    }
}

#[test]
fn bad_terms_are_errors_that_say_which_and_why() {
    let fault = |objective: &dyn Objective| {
        Approximator::default().fit(&[0.0, 1.0, 2.0, 3.0], objective).unwrap_err().to_string()
    };
    for (from, to, expected) in
        [(0.5, 2.5, "from 0.5 to 2.5 has 2 knots inside"), (2.0, 4.0, "outside the knots"), (1.0, 1.0, "is empty")]
    {
        let said = fault(&BinMeans::new(&[from], &[to], &[1.0]).unwrap());
        assert!(said.contains(expected), "{said}");
    }
    for (term, expected) in [
        (Term::new(3, [1.0, 0.0, 1.0], 0.0), "past the last knot"),
        (Term::new(usize::MAX, [1.0], 0.0), "past the last knot"),
        (Term::new(0, [0.0], 1.0), "factors are zero"),
        (Term::new(0, [1.0], f64::NAN), "not finite"),
        (Term::new(0, [1.0], 1.0).with_weight(-1.0), "negative"),
    ] {
        assert!(fault(&Own(term)).contains(expected), "{term:?}");
    }
    assert!(BinMeans::new(&[0.0], &[1.0, 2.0], &[1.0]).is_err() && Slopes::new(&[0.0], &[f64::NAN]).is_err());
    let last = Approximator::new(L2, Hermite, Global)
        .fit(&[0.0, 3.0], &Own(Term::new(1, [1.0], 4.0).with_weight(3.0)))
        .unwrap();
    assert!((last.spline().eval(3.0).unwrap() - 3.0f64).abs() < 1e-9);
}

/// Points as terms whose factors and target are multiplied by a unit, and whose weight is divided by it.
struct Scaled<'a>(&'a [f64], &'a [f64], f64);

impl Objective for Scaled<'_> {
    fn samples(&self, _knots: &[f64]) -> Result<Samples<'_>> {
        Ok(Samples::none())
    }

    fn terms(&self, knots: &[f64]) -> Result<Vec<Term>> {
        let term = |(&x, &y): (&f64, &f64)| {
            let (first, mut factors) = (knots.partition_point(|&knot| knot < x) - 1, [0.0; 4]);
            Term::derivative(knots, x, 0, y)?
                .factors()
                .for_each(|(at, factor)| factors[at - 2 * first] = self.2 * factor);
            Ok(Term::new(first, factors, self.2 * y).with_weight(1.0 / self.2))
        };
        self.0.iter().zip(self.1).map(term).collect()
    }
}

#[test]
fn the_scale_of_terms_does_not_change_an_l1_fit() {
    let (x, knots) = (grid(0.1, 5.9, 30), grid(0.0, 6.0, 4));
    let y = map(&x, |x| f64::from(x > 2.6) + 0.1 * (x * x * 40.0).sin());
    let method = Approximator::new(L1, Interpolants(L1), Global);
    let least = method.fit(&knots, &Discrete::new(&x, &y).unwrap()).unwrap().report().objective();
    for unit in [1e-10, 1e-4, 0.02, 1e10] {
        let fit = method.fit(&knots, &Scaled(&x, &y, unit)).unwrap();
        assert_relative(fit.report().objective(), least, 2e-3);
        assert_in_f_x(fit.spline());
    }
}

#[test]
fn windows_lose_little_where_slopes_join_a_few_values() {
    let (times, fixes, knots) = (grid(0.05, 39.95, 400), grid(0.0, 40.0, 9), grid(0.0, 40.0, 41));
    let speeds = map(&times, |time| (time / 3.0).cos() + 0.02 * (time * time * 50.0).sin());
    let positions = map(&fixes, |time| 3.0 * (time / 3.0).sin() + (time * time).sin() + 20.0 * f64::from(time == 20.0));
    let observed = Slopes::new(&times, &speeds).unwrap().with_values(Discrete::new(&fixes, &positions).unwrap());
    let windowed = Approximator::default().with_budget(100).fit(&knots, &observed).unwrap();
    let global = Approximator::new(L1, Interpolants(L1), Global).with_budget(100).fit(&knots, &observed).unwrap();
    assert!(windowed.report().objective() < 1.25 * global.report().objective());
}

#[test]
fn a_pin_sets_the_level_of_slopes() {
    let method = Approximator::new(L1, Shaped::new(Interpolants(L1)).with_value(0.0, 10.0), Sliding::SFL7_3);
    let slopes = Slopes::new(&grid(0.0, 3.0, 60), &[2.0; 60]).unwrap();
    for count in [2, 12] {
        assert_near(method.fit(&grid(0.0, 3.0, count), &slopes).unwrap().spline().eval(3.0).unwrap(), 16.0, 1e-5);
    }
}
