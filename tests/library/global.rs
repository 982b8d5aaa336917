//! The global fit over F_x, short and long.

use l1spline::*;

use crate::support::*;

#[test]
fn data_from_an_l1_interpolant_is_recovered() {
    for_all(150, |seed| {
        let mut random = Random(seed);
        let knots = uneven(&mut random, 2 + (seed % 7) as usize);
        let truth = interpolate(&knots, &map(&knots, |_| random.normal(1.0))).unwrap().into_spline();
        let x = grid(0.0, truth.domain().1, 20 * knots.len());
        let series = Series { y: truth.eval_many(&x).unwrap(), x, knots };
        let fit = series.fit(Global, 1e-3);
        assert_near(fit.report().objective() / series.x.len() as f64, 0.0, 1e-8);
        assert_eq!(fit.report().status(), Status::Optimal);
    });
}

#[test]
fn the_long_method_is_near_the_proven_optima() {
    let excess = |case: usize| {
        let (proven, swept) = long_cases::proven_and_swept(case).unwrap();
        assert_eq!(proven.report().status(), Status::Optimal);
        assert!(swept.report().lower_bound().unwrap() <= proven.report().objective());
        assert!(proven.report().lower_bound().unwrap() <= swept.report().objective());
        assert_in_f_x(swept.spline());
        swept.report().objective() / proven.report().objective() - 1.0
    };
    let mut excesses: Vec<f64> = (0..100).map(excess).collect();
    excesses.sort_by(f64::total_cmp);
    assert!(excesses[50] <= 0.001 && excesses[99] <= 0.02, "{excesses:?}");
}

#[test]
fn ten_thousand_knots_give_a_member_and_an_honest_status() {
    let series = Series::random(1, 10_000, 5);
    let fit = series.fit(Global, 1e-3);
    assert_in_f_x(fit.spline());
    let (error, bound) = (fit.report().objective(), fit.report().lower_bound().unwrap());
    let hermite = Approximator::new(L1, Hermite, Global).fit(&series.knots, &series.data()).unwrap();
    assert_eq!(hermite.report().status(), Status::Optimal);
    // The blocks prove more than the Hermite fit does, and the status follows from the bound, however good that is.
    assert!(hermite.report().objective() < bound && (0.75 * error..=error).contains(&bound), "{bound} for {error}");
    assert_eq!(fit.report().status() == Status::Optimal, error - bound <= 1e-3 * error);
}

#[test]
fn a_long_fit_of_a_member_is_proven() {
    for_all(10, |seed| {
        let mut random = Random(seed);
        let knots = uneven(&mut random, 40);
        let truth = interpolate(&knots, &map(&knots, |_| random.normal(1.0))).unwrap().into_spline();
        let x = grid(0.0, truth.domain().1, 800);
        let fit = Series { y: truth.eval_many(&x).unwrap(), x, knots }.fit(Global, 1e-3);
        assert_all_near(fit.spline().values(), truth.values(), 1e-7);
        assert_eq!(fit.report().status(), Status::Optimal);
    });
}

#[test]
fn a_spent_budget_returns_a_member_and_says_so() {
    for knots in [10, 13, 30] {
        let series = Series::random(5, knots, 10);
        let best = series.fit(Global, 1e-5).report().objective();
        for budget in [0, 1, 10] {
            let method = Approximator::new(L1, Interpolants(L1), Global).with_gap(1e-5).with_budget(budget);
            let fit = method.fit(&series.knots, &series.data()).unwrap();
            assert_eq!(fit.report().status(), Status::Budget);
            assert!(fit.report().lower_bound().unwrap() <= best);
            assert_in_f_x(fit.spline());
        }
    }
}

#[test]
fn the_bounds_of_mirrored_searches_overlap() {
    for_all(150, |seed| {
        let series = Series::random(seed, 3 + (seed % 6) as usize, 2 + (seed / 7 % 9) as usize);
        let knots = series.knots.iter().rev().map(|knot| -knot).collect();
        let mirrored = Series { knots, x: map(&series.x, |x| -x), y: map(&series.y, |y| -y) };
        let [first, second] = [series, mirrored].map(|series| series.fit(Global, 1e-6));
        for (one, other) in [(&first, &second), (&second, &first)] {
            assert_eq!(one.report().status(), Status::Optimal);
            assert!(one.report().lower_bound().unwrap() <= other.report().objective(), "{one:?} {other:?}");
            assert_in_f_x(one.spline());
        }
    });
}

#[test]
fn a_loose_gap_is_proven_by_choosing_where_the_blocks_meet() {
    // Steps at uneven places, in slight noise: a cut near a step lets the curve break there for nothing.
    let mut random = crate::support::random::Random(7);
    let x: Vec<f64> = (0..1200).map(f64::from).collect();
    let steps = [(95.0, 2.0), (260.0, -3.0), (505.0, 1.5), (690.0, 2.5), (880.0, -2.0), (1085.0, 3.0)];
    let level = |x: f64| steps.iter().filter(|step| x > step.0).map(|step| step.1).sum::<f64>();
    let y: Vec<f64> = x.iter().map(|&x| level(x) + random.normal(0.05)).collect();
    let (knots, data) = (l1spline::knots::even(0.0, 1199.0, 43).unwrap(), l1spline::Discrete::new(&x, &y).unwrap());
    let method = || Approximator::new(L1, Interpolants(L1), Global);
    let [usual, loose, patient] =
        [method(), method().with_gap(0.01), method().with_budget(1_000_000)].map(|own| own.fit(&knots, &data).unwrap());
    let gap = |fit: &l1spline::Fit| 1.0 - fit.report().lower_bound().unwrap() / usual.report().objective();
    assert!(gap(&usual) > 0.02 && (0.0..0.01).contains(&gap(&patient)), "{} {}", gap(&usual), gap(&patient));
    assert_eq!(loose.report().status(), l1spline::Status::Optimal);
}
