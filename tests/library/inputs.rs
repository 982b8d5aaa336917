//! Awkward input fits, and bad input gets an error that names the cause and the place.

use l1spline::*;

use crate::norms::all_norms;
use crate::support::*;

fn spaces() -> [&'static dyn Space; 3] {
    [&Interpolants(L1), &Interpolants(L2), &Hermite]
}

#[test]
fn order_and_weightless_points_change_nothing() {
    let series = Series::random(1, 15, 8);
    let expected = series.fit(Sliding::SFL7_3, 1e-3);
    let shuffled = |all: &[f64]| (0..all.len()).map(|index| all[index * 37 % all.len()]).collect::<Vec<_>>();
    let reversed = |all: &[f64]| all.iter().rev().copied().collect::<Vec<_>>();
    for (x, y) in [(shuffled(&series.x), shuffled(&series.y)), (reversed(&series.x), reversed(&series.y))] {
        assert_eq!(Series { x, y, ..series.clone() }.fit(Sliding::SFL7_3, 1e-3), expected);
    }
    let (x, y) = ([&series.x[..], &[2.0, -50.0]].concat(), [&series.y[..], &[1e9, 1e9]].concat());
    let weights = [vec![1.0; series.x.len()], vec![0.0; 2]].concat();
    assert_eq!(
        Approximator::default().fit(&series.knots, &Discrete::weighted(&x, &y, &weights).unwrap()).unwrap(),
        expected
    );
}

#[test]
fn a_repeated_point_is_a_weight() {
    let series = Series::random(2, 6, 8);
    let twice = Series {
        x: [&series.x[..], &series.x[..20]].concat(),
        y: [&series.y[..], &series.y[..20]].concat(),
        ..series.clone()
    };
    let weights: Vec<f64> = (0..series.x.len()).map(|index| if index < 20 { 2.0 } else { 1.0 }).collect();
    let weighted = Approximator::default()
        .with_gap(1e-7)
        .fit(&series.knots, &Discrete::weighted(&series.x, &series.y, &weights).unwrap());
    assert_relative(twice.fit(Global, 1e-7).report().objective(), weighted.unwrap().report().objective(), 2e-7);
}

#[test]
fn lines_are_fitted_by_lines_however_few_the_points() {
    let gapped = [grid(0.0, 3.0, 30), grid(24.0, 27.0, 30)].concat();
    for (x, slope) in [(vec![0.0, 30.0], 0.5), (grid(0.0, 30.0, 100), 0.0), (gapped, -2.0)] {
        let y = map(&x, |x| 7.0 + slope * x);
        for ((name, norm), space) in all_norms().iter().flat_map(|norm| spaces().map(|space| (norm, space))) {
            for (window, count) in
                [(&Global as &dyn Window, 2), (&Global, 7), (&Global, 31), (&Sliding::SFL7_3, 31), (&Sliding::SFL3, 31)]
            {
                let knots = grid(0.0, 30.0, count);
                let fit = Approximator::new(norm, space, window).fit(&knots, &Discrete::new(&x, &y).unwrap());
                let fit = fit.unwrap_or_else(|error| panic!("{name} on {count} knots: {error}"));
                assert_all_near(fit.spline().values(), &map(&knots, |x| 7.0 + slope * x), 1e-5);
                assert_eq!(fit.report().status(), Status::Optimal, "{name} on {count} knots, {} points", x.len());
            }
        }
        assert_near(fit(&x, &y).unwrap().report().objective(), 0.0, 1e-9);
    }
}

#[test]
fn a_gap_between_two_levels_is_bridged_plainly() {
    let x = [grid(0.0, 4.0, 41), grid(26.0, 30.0, 41)].concat();
    let y = map(&x, |x| f64::from(x > 10.0));
    for (norm, space) in [(&L1 as &dyn Norm, &Interpolants(L1) as &dyn Space), (&L1, &Hermite), (&L2, &Hermite)] {
        for (window, count) in [(&Global as &dyn Window, 7), (&Global, 31), (&Sliding::SFL7_3, 31)] {
            let fit = Approximator::new(norm, space, window)
                .fit(&grid(0.0, 30.0, count), &Discrete::new(&x, &y).unwrap())
                .unwrap();
            assert!(overshoot(fit.spline()) < 1e-4, "{count}: {fit:?}");
            assert_near(fit.report().objective(), 0.0, 1e-6);
        }
    }
}

#[test]
fn extreme_scales_and_offsets_fit_as_well() {
    let series = Series::random(3, 20, 10);
    for (norm, power) in [(&L1 as &dyn Norm, 1), (&L2, 2)] {
        for (space, window) in
            spaces().into_iter().flat_map(|space| [(space, &Global as &dyn Window), (space, &Sliding::SFL7_3)])
        {
            let error = |shift: f64, gain: f64, level: f64| {
                let (knots, x) = (map(&series.knots, |x| 60.0 * x + shift), map(&series.x, |x| 60.0 * x + shift));
                let y = map(&series.y, |y| gain * y + level);
                let fit =
                    Approximator::new(norm, space, window).with_gap(1e-6).fit(&knots, &Discrete::new(&x, &y).unwrap());
                fit.unwrap().report().objective() / gain.powi(power)
            };
            let plain = error(0.0, 1.0, 0.0);
            for (shift, gain, level) in
                [(1.7e9, 1.0, 0.0), (0.0, 1e-9, 0.0), (0.0, 1.0, 1e9), (0.0, 1e100, 0.0), (0.0, 1e-100, 0.0)]
            {
                assert_relative(error(shift, gain, level), plain, 1e-4);
            }
        }
    }
}

#[test]
fn a_fill_value_is_one_more_outlier() {
    let mut series = Series::random(4, 20, 30);
    series.y[200] = 1e3;
    let expected = series.fit(Sliding::SFL7_3, 1e-7);
    series.y[200] = 9.97e36;
    assert_all_near(series.fit(Sliding::SFL7_3, 1e-7).spline().values(), expected.spline().values(), 2e-2);
}

#[test]
fn bad_input_names_its_cause_and_index() {
    let (x, y) = ([0.0, 2.0, 1.0, 3.0], [1.0, 2.0, 3.0, 4.0]);
    let on_knots = |knots: &[f64]| Approximator::default().fit(knots, &Discrete::new(&x, &y).unwrap()).map(drop);
    let weighted = |weights: &[f64]| Discrete::weighted(&x, &y, weights).map(drop);
    let with = |method: Approximator| method.fit(&[0.0, 3.0], &Discrete::new(&x, &y).unwrap()).map(drop);
    for (result, expected) in [
        (fit(&[0.0, f64::NAN], &[1.0, 1.0]).map(drop), "x[1] is NaN"),
        (fit(&x, &[0.0, 0.0, f64::INFINITY, 0.0]).map(drop), "y[2] is inf"),
        (fit(&x, &y[..3]).map(drop), "y has 3 entries, not 4"),
        (fit(&[1.0, 1.0], &[0.0, 1.0]).map(drop), "fewer than two distinct x"),
        (fit::<f64>(&[], &[]).map(drop), "fewer than two distinct x"),
        (fit(&[-1e308, 1e308], &[0.0, 1.0]).map(drop), "overflow"),
        (weighted(&[1.0, 1.0, -0.5, 1.0]), "weights[2] is negative"),
        (weighted(&[0.0; 4]), "all weights are zero"),
        (weighted(&[1.0; 5]), "weights has 5 entries"),
        (weighted(&[1.0, f64::NAN, 1.0, 1.0]), "weights[1] is NaN"),
        (weighted(&[0.0, 1.0, 0.0, 0.0]), "fewer than two distinct x"),
        (on_knots(&[0.0, 2.0, 2.0, 3.0]), "knots out of order: knots[2]"),
        (on_knots(&[0.0, f64::NAN]), "knots[1] is NaN"),
        (on_knots(&[0.0]), "at least two knots"),
        (on_knots(&[0.0, 1.5]), "x[1] = 2 lies outside the knots"),
        (interpolate(&[0.0, 5.0, 1.0, 5.0], &y).map(drop), "repeated x: x[3] = 5 repeats x[1]"),
        (interpolate(&[0.0, 1e-300], &[0.0, 1e300]).map(drop), "overflow"),
        (with(Approximator::default().with_gap(f64::NAN)), "invalid gap"),
        (with(Approximator::default().with_search_limit(99)), "invalid search limit"),
        (smooth(&[0.0, 3.0], &Discrete::new(&x, &y).unwrap(), -1.0).map(drop), "invalid stiffness"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(expected), "{message:?} should hold {expected:?}");
    }
}

#[test]
fn wild_numbers_give_a_finite_fit_or_an_error_that_they_warrant() {
    for_all(400, |seed| {
        let mut random = Random(seed);
        let (count, spread) = (2 + (seed % 40) as usize, [0.0, 3.0, 30.0, 300.0][(seed / 40 % 4) as usize]);
        let mut wild = || random.normal(1.0).round() * 10f64.powf(random.uniform(-spread, spread));
        let [x, y] = [(); 2].map(|()| (0..count).map(|_| wild()).collect::<Vec<f64>>());
        let on_even_knots = || {
            let (data, (_, norm)) = (Discrete::new(&x, &y)?, all_norms().swap_remove((seed / 160 % 7) as usize));
            let knots = knots::even(data.range().0, data.range().1, 2 + (seed / 7 % 20) as usize)?;
            Approximator::new(norm, spaces()[(seed % 3) as usize], &all_windows()[(seed / 3 % 6) as usize])
                .with_budget(50)
                .fit(&knots, &data)
        };
        let is_distinct = |index: usize| !x[..index].contains(&x[index]);
        let distinct = (0..count).filter(|&index| is_distinct(index)).count();
        let results = [
            fit(&x, &y),
            denoise(&x, &y),
            on_even_knots(),
            interpolate(&x, &y),
            Interpolator::l2().interpolate(&x, &y),
        ];
        for (index, result) in results.into_iter().enumerate() {
            match result {
                Ok(fit) => {
                    assert!(fit.report().objective().is_finite());
                    assert_eq!(Fit::from_json(&fit.to_json()).unwrap(), fit);
                }
                Err(Error::TooFewPoints { .. }) => assert_eq!(distinct, 1),
                Err(Error::RepeatedX { .. }) => assert!(index >= 3 && distinct < count),
                Err(Error::Overflow { .. }) => assert_eq!(spread, 300.0),
                Err(other) => panic!("{other}"),
            }
        }
    });
}

#[test]
fn bad_knots_give_no_constraint_and_messages_stay_short() {
    for knots in [[0.0, 0.0, 0.0], [0.0, f64::NAN, 1.0], [0.0, 2.0, 1.0], [0.0, 1.0, f64::INFINITY]] {
        assert_eq!(Constraint::at(&knots, 0.0, 0), None);
    }
    let (far, line) = ([-1e300, 1e-300], Spline::new(vec![0.0, 1e-300], vec![0.0; 2], vec![0.0; 2]).unwrap());
    let pinned = Approximator::new(L1, Shaped::new(Hermite).with_value(1e300, 0.0), Global);
    let errors = [
        line.eval(1e300).map(drop),
        Huber::new(-1e300).map(drop),
        knots::even(1e300, -1e300, 3).map(drop),
        interpolate(&[1e300, 1e300, 0.0], &[0.0; 3]).map(drop),
        pinned.fit(&far, &Discrete::new(&far, &far).unwrap()).map(drop),
    ];
    for message in errors.map(|error| error.unwrap_err().to_string()) {
        assert!(message.contains("e300") && message.len() < 120, "{message}");
    }
    assert_eq!(
        [Huber::new(0.3).unwrap().delta(), Lp::new(1.3).unwrap().p(), Quantile::new(0.1).unwrap().tau()],
        [0.3, 1.3, 0.1]
    );
}
