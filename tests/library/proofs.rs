//! No bound is above the error of a spline of the space, and nothing is called optimal without one.

use l1spline::*;

use crate::support::*;

fn global(norm: &dyn Norm, space: &dyn Space, series: &Series) -> Fit {
    Approximator::new(norm, space, Global).fit(&series.knots, &series.data()).unwrap()
}

#[test]
fn samples_that_a_swinging_spline_passes_through_give_no_bound() {
    // Neither file has more points than some spline of its space has coefficients near them.
    let cases: [(&str, &dyn Space); 2] = [("sparse_hermite", &Hermite), ("sparse_natural", &Interpolants(L2))];
    let norms: [&dyn Norm; 5] = [&L1, &L2, &Minimax, &Lp::new(1.0).unwrap(), &Lp::new(2.0).unwrap()];
    for ((name, space), norm) in cases.into_iter().flat_map(|case| norms.map(|norm| (case, norm))) {
        let report = global(norm, space, &Series::of_fault(name, 4)).report().clone();
        assert_eq!(report.lower_bound(), Some(0.0), "{name}");
        assert!(report.status() == Status::Unproven || report.objective() < 1e-8, "{name}: {report:?}");
    }
}

#[test]
fn a_chain_of_pairs_can_be_interpolated_however_far_it_swings() {
    for_all(20, |seed| {
        let (mut random, knots) = (Random(seed), grid(0.0, 29.0, 30));
        let x: Vec<f64> = knots[..29].iter().flat_map(|knot| [knot + 0.02, knot + 0.1]).chain([29.0]).collect();
        let series = Series { y: map(&x, |_| random.normal(1.0)), x, knots };
        for norm in [&L1 as &dyn Norm, &L2, &Huber::new(0.5).unwrap()] {
            assert_eq!(global(norm, &Hermite, &series).report().lower_bound(), Some(0.0));
        }
    });
}

#[test]
fn a_wild_point_hides_nothing() {
    let mut series = Series::of_fault("one_wild_point", 12);
    let wild = series.y.iter().position(|&y| y > 1e6).unwrap();
    let mut others = series.clone();
    others.x.remove(wild);
    others.y.remove(wild);
    for size in [1e4, 1e7, -1e12, 1e30] {
        series.y[wild] = size;
        let method = Approximator::new(L1, Interpolants(L1), Global);
        let whole = method.fit(&series.knots, &series.data()).unwrap();
        assert_eq!(whole.report().status(), Status::Optimal);
        assert_relative(others.error(&L1, whole.spline()), 73.4, 3e-3);
        let hasty = method.clone().with_budget(1).fit(&series.knots, &series.data()).unwrap();
        assert_eq!(hasty.report().status(), Status::Budget);
        let swept = method.with_search_limit(7).fit(&series.knots, &series.data()).unwrap();
        assert_relative(others.error(&L1, swept.spline()), 73.4, 0.02);
    }
}

const TUKEY: Loss =
    Loss(|r| 1.0 - (1.0 - (r * r / 0.25).min(1.0)).powi(3), |r| 24.0 * r * (1.0 - (r * r / 0.25).min(1.0)).powi(2));

#[test]
fn a_loss_that_is_not_convex_gets_a_local_fit_from_l1() {
    let cauchy = Loss(|r| (100.0 * r * r).ln_1p(), |r| 200.0 * r / (1.0 + 100.0 * r * r));
    for (seed, norm) in [TUKEY, cauchy].iter().enumerate() {
        for (space, knots) in [(&Hermite as &dyn Space, 6), (&Interpolants(L1), 6), (&Interpolants(L2), 30)] {
            let series = Series::random(seed as u64, knots, 20);
            let fit = global(norm, space, &series);
            assert_eq!((fit.report().status(), fit.report().lower_bound()), (Status::Unproven, None));
            assert!(fit.report().objective() < series.error(norm, global(&L1, space, &series).spline()));
        }
    }
}

#[test]
fn a_biweight_ignores_one_sided_outliers_that_move_the_median() {
    let (mut random, x) = (Random(1), grid(0.0, 1.0, 4000));
    let y = map(&x, |_| random.normal(0.1) + 5.0 * f64::from(random.uniform(0.0, 1.0) < 0.3));
    let series = Series { knots: vec![0.0, 1.0], x, y };
    // The median is at the quantile 5/7 of the noise.
    assert_near(global(&L1, &Interpolants(L1), &series).spline().eval(0.5).unwrap(), 0.057, 0.01);
    assert_near(global(&TUKEY, &Interpolants(L1), &series).spline().eval(0.5).unwrap(), 0.0, 0.01);
}

/// The largest |r|, left to the default solver.
struct Largest;

impl Norm for Largest {
    fn loss(&self, residual: f64) -> f64 {
        residual.abs()
    }

    fn derivative(&self, residual: f64) -> f64 {
        residual.signum()
    }

    fn accumulate(&self, error: f64, loss: f64, _weight: f64) -> f64 {
        error.max(loss)
    }
}

#[test]
fn a_solver_of_another_error_proves_nothing() {
    for (space, knots) in [(&Hermite as &dyn Space, 5), (&Interpolants(L1), 5), (&Interpolants(L1), 20)] {
        for norm in [&Largest as &dyn Norm, &Solved(&Largest, |_, problem| L1.solver(problem))] {
            let report = global(norm, space, &Series::random(1, knots, 10)).report().clone();
            assert_eq!((report.status(), report.lower_bound()), (Status::Unproven, None));
        }
    }
}

#[test]
fn a_loss_with_a_floor_is_not_optimal_at_once() {
    let (series, raised) = (Series::random(2, 7, 10), Loss(|r| 0.01 + r.abs(), f64::signum));
    let expected = series.fit(Global, 1e-3).report().objective() + 0.01 * series.x.len() as f64;
    assert_relative(global(&raised, &Interpolants(L1), &series).report().objective(), expected, 2e-3);
}

#[test]
fn a_heuristic_space_can_say_so() {
    struct LevelStart;
    impl Space for LevelStart {
        fn search(&self, search: &mut Search<'_>) -> Result<Option<Candidate>> {
            Ok(search.solve(&[Constraint::new(0, [0.0, 1.0]).equal_to(0.0)])?.map(Candidate::unproven))
        }
    }
    let report = global(&L1, &LevelStart, &Series::random(1, 5, 10)).report().clone();
    assert_eq!((report.status(), report.lower_bound()), (Status::Unproven, None));
}

#[test]
fn a_steep_power_fits_as_minimax_does_whether_or_not_its_sum_underflows() {
    for (space, p) in [(&Hermite as &dyn Space, 1000.0), (&Interpolants(L1), 1000.0), (&Interpolants(L2), 100.0)] {
        let plain = Series::random(3, 5, 10);
        let least = global(&Minimax, space, &plain).report().objective();
        for largest in [1e-4, 1.0] {
            let series = Series { y: map(&plain.y, |y| y * largest / least), ..plain.clone() };
            let fit = global(&Lp::new(p).unwrap(), space, &series);
            assert!(series.error(&Minimax, fit.spline()) <= 1.002 * largest * (series.x.len() as f64).powf(1.0 / p));
            assert!(fit.report().objective() > 0.0);
            assert!(largest == 1.0 || fit.report().status() == Status::Unproven);
        }
    }
    let plain = Series::random(3, 6, 10);
    let tiny = global(&L2, &Interpolants(L1), &Series { y: map(&plain.y, |y| 1e-200 * y), ..plain.clone() });
    assert_all_near(
        &map(tiny.spline().values(), |y| 1e200 * y),
        global(&L2, &Interpolants(L1), &plain).spline().values(),
        0.02,
    );
}

#[test]
fn the_status_is_that_of_the_curve_in_the_callers_float() {
    let series = Series::random(1, 6, 30);
    let narrow = |all: &[f64], level: f64| all.iter().map(|&number| (number + level) as f32).collect::<Vec<f32>>();
    let status = |level: f64| {
        let (x, y) = (narrow(&series.x, 0.0), narrow(&series.y, level));
        let fit =
            Approximator::new(L1, Hermite, Global).fit(&narrow(&series.knots, 0.0), &Discrete::new(&x, &y).unwrap());
        fit.unwrap().report().status()
    };
    // Near a million, an f32 is rounded by about as much as the noise.
    assert_eq!([status(0.0), status(1e6)], [Status::Optimal, Status::Unproven]);
}

#[test]
fn a_mended_curve_is_not_called_optimal() {
    /// Each window can meet this on its own knots, but no member can on more.
    struct Impatient;
    impl Space for Impatient {
        fn search(&self, search: &mut Search<'_>) -> Result<Option<Candidate>> {
            if search.knots().len() > 7 { Ok(None) } else { search.solve(&[]) }
        }

        fn guarantees(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
            Shaped::new(Hermite).increasing().guarantees(knots)
        }
    }
    let series = Series::random(1, 20, 10);
    let fit = Approximator::new(L1, Impatient, Sliding::SFL7_3).fit(&series.knots, &series.data()).unwrap();
    assert!(dense(fit.spline(), 1).iter().all(|&slope| slope > -1e-8));
    assert_eq!((fit.report().status(), fit.report().optimal_windows()), (Status::Unproven, 0));
}

#[test]
fn a_jump_between_three_close_knots_is_proven() {
    // The middle knot is held by no sample, or by one alone. No rival gains by swinging there.
    for between in [None, Some(0.004)] {
        let is_unproven = |&seed: &u64| {
            let (mut random, knots) = (Random(seed), vec![0.0, 0.7, 1.5, 1.505, 1.51, 4.0, 6.0]);
            let even = (0..=120).map(|k| 0.05 * f64::from(k)).filter(|x| (x - 1.5).abs() > 0.02);
            let mut x: Vec<f64> = even.chain([1.5, 1.51]).chain(between.map(|past| 1.5 + past)).collect();
            x.sort_by(f64::total_cmp);
            let y = map(&x, |x| 0.1 * x.sin() + f64::from(x > 1.505) + random.normal(0.05));
            global(&L1, &Interpolants(L1), &Series { knots, x, y }).report().status() != Status::Optimal
        };
        assert_eq!((0..300).filter(is_unproven).collect::<Vec<u64>>(), [0u64; 0], "{between:?}");
    }
}
