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
