//! Sliding windows.

use l1spline::*;

use crate::support::*;

#[test]
fn windows_keep_the_knots_that_the_paper_says() {
    let (knots, x) = (grid(0.0, 11.0, 12), [0.0, 11.0]);
    let spans = |window: Sliding| {
        let spans = window.spans(&knots, &Samples::new(&x[..], &x[..]).unwrap()).unwrap();
        spans.iter().map(|span| (span.fitted(), span.kept())).collect::<Vec<_>>()
    };
    assert_eq!(spans(Sliding::SFL7_3), [(0..7, 0..5), (3..10, 5..8), (5..12, 8..12)]);
    assert_eq!(spans(Sliding::SFL5_3), [(0..5, 0..4), (3..8, 4..7), (6..11, 7..10), (7..12, 10..12)]);
    assert_eq!(spans(Sliding::SFL7)[..2], [(0..7, 0..4), (1..8, 4..5)]);
}

#[test]
fn a_kept_knot_comes_from_the_global_fit_of_its_window() {
    let series = Series::random(4, 16, 10);
    let (whole, knots) = (series.fit(Sliding::SFL7_3, 1e-3), series.knots[3..10].to_vec());
    let (x, y) = series.x.iter().zip(&series.y).filter(|(x, _)| (knots[0]..=knots[6]).contains(x)).unzip();
    let window = Series { knots, x, y }.fit(Global, 1e-3);
    assert_eq!(whole.spline().values()[5..8], window.spline().values()[2..5]);
    assert_eq!(whole.spline().slopes()[5..8], window.spline().slopes()[2..5]);
    assert_eq!((whole.report().windows(), whole.report().lower_bound()), (4, None));
}

#[test]
fn the_objective_is_the_error_of_the_returned_spline() {
    let series = Series::random(8, 20, 7);
    for window in all_windows() {
        let fit = series.fit(window, 1e-3);
        let error = series.x.iter().zip(&series.y).map(|(&x, y)| (y - fit.spline().eval(x).unwrap()).abs()).sum();
        assert_relative(fit.report().objective(), error, 1e-12);
    }
}

#[test]
fn a_clean_step_barely_overshoots_wherever_it_lies() {
    for count in [12, 13, 14] {
        let last = (count - 1) as f64;
        let (knots, x) = (grid(0.0, last, count), grid(0.0, last, 100 * (count - 1) + 1));
        for place in grid(2.0, last - 2.0, 20 * (count - 5) + 1) {
            let series = Series { knots: knots.clone(), y: map(&x, |x| f64::from(x > place)), x: x.clone() };
            let overshoot = overshoot(series.fit(Sliding::SFL7_3, 1e-3).spline());
            assert!(overshoot < 0.02, "{overshoot} with the step at {place} of {last}");
        }
    }
}

#[test]
fn the_bits_do_not_depend_on_the_threads() {
    let series = Series::random(2, 200, 60);
    let long: Vec<f64> = series.y.iter().cycle().take(9000).copied().collect();
    let run = |threads: usize| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let hermite = Approximator::new(L1, Hermite, Global).fit(&series.knots, &series.data()).unwrap();
            let interpolant = interpolate(&grid(0.0, 1.0, 9000), &long).unwrap();
            [
                series.fit(Sliding::SFL7_3, 1e-3),
                series.fit(Global, 1e-3),
                hermite,
                interpolant,
                fit(&series.x, &series.y).unwrap(),
            ]
        })
    };
    let alone = run(1);
    assert!(run(2) == alone && run(5) == alone);
}

#[test]
fn ties_do_not_stall_the_search() {
    let (knots, x, mut random) = (grid(0.0, 599.0, 61), grid(0.0, 599.0, 600), Random(1));
    let coin = map(&x, |_| f64::from(random.uniform(0.0, 1.0) < 0.5));
    let rounded = map(&x, |x| (2.0 * (x / 50.0).sin() + random.normal(0.4)).round());
    for y in [coin, rounded, map(&x, |x| x % 2.0), map(&x, |x| (x / 35.0).floor()), map(&x, |x| 0.1 * x)] {
        let report = Series { knots: knots.clone(), x: x.clone(), y }.fit(Sliding::SFL7_3, 1e-3).report().clone();
        assert_eq!(report.status(), Status::Optimal);
        assert!(report.solves() < 500 * report.windows() as u64, "{report:?}");
    }
}
