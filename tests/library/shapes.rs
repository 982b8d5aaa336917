//! Shapes hold everywhere, for every window.

use l1spline::*;

use crate::support::*;

type Inner = &'static dyn Space;

/// Tries a shape in every space and window, under three norms, with and without a gap in the data.
fn holds(shape: fn(Shaped<Inner>) -> Shaped<Inner>, check: fn(&Spline) -> bool) {
    let norms: [&dyn Norm; 3] = [&L1, &L2, &Huber::new(0.2).unwrap()];
    let spaces: [Inner; 3] = [&Interpolants(L1), &Interpolants(L2), &Hermite];
    for (case, (space, window)) in
        (0..36).map(|case| (spaces[case % 3], all_windows().swap_remove(case / 3 % 6))).enumerate()
    {
        let mut series = Series::random(case as u64, [9, 24][case / 18], 6);
        if case % 4 == 3 && series.x.len() > 100 {
            series.x.drain(30..90);
            series.y.drain(30..90);
        }
        let fit = Approximator::new(norms[(case / 3 + case / 18) % 3], shape(Shaped::new(space)), window)
            .fit(&series.knots, &series.data());
        let fit = fit.unwrap_or_else(|error| panic!("case {case}: {error}"));
        assert!(check(fit.spline()), "case {case}: {fit:?}");
    }
}

fn within(spline: &Spline, order: usize, low: f64, high: f64) -> bool {
    dense(spline, order).iter().all(|value| (low - 1e-8..=high + 1e-8).contains(value))
}

#[test]
fn monotone() {
    holds(Shaped::increasing, |spline| within(spline, 1, 0.0, f64::MAX));
    holds(Shaped::decreasing, |spline| within(spline, 1, f64::MIN, 0.0));
}

#[test]
fn convex_and_concave() {
    holds(Shaped::convex, |spline| within(spline, 2, 0.0, f64::MAX));
    holds(Shaped::concave, |spline| within(spline, 2, f64::MIN, 0.0));
}

#[test]
fn bounded() {
    holds(|space| space.at_least(-0.3).at_most(2.2), |spline| within(spline, 0, -0.3, 2.2));
}

#[test]
fn pinned() {
    holds(
        |space| space.with_value(2.7, 1.0).with_slope(0.0, -1.0),
        |spline| (spline.eval(2.7).unwrap() - 1.0).abs() < 1e-8 && (spline.slopes()[0] + 1.0).abs() < 1e-8,
    );
}

#[test]
fn all_at_once() {
    holds(
        |space| space.increasing().concave().at_most(2.0).with_value(0.0, -1.0),
        |spline| within(spline, 0, -1.0, 2.0) && within(spline, 1, 0.0, f64::MAX) && within(spline, 2, f64::MIN, 0.0),
    );
}

#[test]
fn a_shape_that_the_fit_has_anyway_costs_nothing() {
    let x = grid(0.0, 12.0, 241);
    let series = Series { knots: grid(0.0, 12.0, 13), y: map(&x, |x| f64::from(x > 6.5)), x };
    let space = Shaped::new(Interpolants(L1)).increasing().at_least(0.0).at_most(1.0);
    let shaped = Approximator::new(L1, space, Sliding::SFL7_3).fit(&series.knots, &series.data()).unwrap();
    assert_all_near(shaped.spline().values(), &map(&series.knots, |x| f64::from(x > 6.5)), 1e-9);
}

#[test]
fn contradictions_are_errors() {
    for count in [6, 30] {
        let (series, plain) = (Series::random(1, count, 6), Shaped::new(Interpolants(L1)));
        let last = series.knots[count - 1];
        for space in [
            plain.clone().increasing().decreasing(),
            plain.clone().convex().concave(),
            plain.clone().at_least(1.0).at_most(0.0),
            plain.clone().at_least(1.0).with_value(1.0, 0.0),
            plain.clone().with_value(1.0, 0.0).with_value(1.0, 1.0),
            plain.clone().increasing().with_slope(1.0, -1.0),
            plain.clone().increasing().with_value(0.0, 1.0).with_value(last, 0.0),
            plain.clone().convex().with_value(0.0, 0.0).with_value(last / 2.0, 1.0).with_value(last, 0.0),
        ] {
            for (norm, window) in [
                (&L1 as &dyn Norm, &Global as &dyn Window),
                (&L1, &Sliding::SFL7_3),
                (&L2, &Global),
                (&L2, &Sliding::SFL5),
            ] {
                let message =
                    Approximator::new(norm, &space, window).fit(&series.knots, &series.data()).unwrap_err().to_string();
                assert!(message.contains("contradictory"), "{space:?} on {count} knots: {message}");
            }
        }
        let outside = Approximator::new(L1, plain.with_value(-1.0, 0.0), Global).fit(&series.knots, &series.data());
        assert!(outside.unwrap_err().to_string().contains("within the knots"));
    }
}

#[test]
fn windows_lose_little_against_the_global_fit_of_a_shape() {
    let series = Series::of_fault("convex_baseline", 38);
    let (norm, plain) = (Quantile::new(0.02).unwrap(), Shaped::new(Interpolants(L1)));
    for space in [plain.clone().convex(), plain.clone().increasing(), plain.at_most(1.0)] {
        let fit =
            |window: &dyn Window| Approximator::new(norm, &space, window).fit(&series.knots, &series.data()).unwrap();
        let (windowed, global) = (fit(&Sliding::SFL7_3), fit(&Global));
        assert!(windowed.report().objective() <= 1.05 * global.report().objective());
        let below = series.x.iter().zip(&series.y).filter(|(x, y)| **y < windowed.spline().eval(**x).unwrap() - 1e-7);
        assert!(below.count() <= series.x.len() / 50);
    }
}

#[test]
fn a_long_convex_fit_keeps_its_bound() {
    for_all(12, |seed| {
        let mut series = Series::random(seed, 201, [3, 10, 40][(seed % 3) as usize]);
        series.y.iter_mut().zip(&series.x).for_each(|(y, x)| *y += (seed / 3 % 4) as f64 * (x / 40.0 - 2.0).powi(2));
        let fit = Approximator::new(L1, Shaped::new(Hermite).convex(), Global).fit(&series.knots, &series.data());
        assert_eq!(fit.unwrap().report().status(), Status::Optimal);
    });
}

#[test]
fn a_long_monotone_fit_is_proven_whether_or_not_the_data_agrees() {
    let (x, mut random) = (grid(0.0, 1.0, 30_000), Random(4));
    for truth in [f64::sqrt, |x: f64| (40.0 * x).sin() - 9.0 * x] {
        let y = map(&x, |x| truth(x) + random.normal(0.01));
        let method = Approximator::new(L1, Shaped::new(Hermite).increasing(), Global);
        let fit = method.fit(&grid(0.0, 1.0, 601), &Discrete::new(&x, &y).unwrap()).unwrap();
        assert_eq!(fit.report().status(), Status::Optimal);
    }
}

#[test]
fn a_shape_that_can_be_met_is_not_refused() {
    let zigzag = Series::of_fault("zigzag", 2);
    let fit =
        Approximator::new(Minimax, Shaped::new(Interpolants(L1)).convex(), Global).fit(&zigzag.knots, &zigzag.data());
    assert_near(fit.unwrap().report().objective(), 0.5, 1e-7);

    let x = grid(0.0, 30.0, 300);
    let kinked = Loss(|r| (r.abs() - 0.1).max(0.0), |r| r.signum() * f64::from(r.abs() > 0.1));
    let norms: [&dyn Norm; 4] = [&L1, &L2, &Minimax, &kinked];
    for (norm, count) in norms.into_iter().flat_map(|norm| [(norm, 6), (norm, 25)]) {
        let series = Series { knots: grid(0.0, 30.0, count), y: map(&x, |x| 1e-6 * x.sin()), x: x.clone() };
        for inner in [&Interpolants(L1) as Inner, &Interpolants(L2), &Hermite] {
            let fit = Approximator::new(norm, Shaped::new(inner).at_least(100.0), Sliding::SFL7_3)
                .fit(&series.knots, &series.data());
            let fit = fit.unwrap();
            assert!(within(fit.spline(), 0, 100.0 - 1e-6, 100.1), "{fit:?}");
        }
    }
}
