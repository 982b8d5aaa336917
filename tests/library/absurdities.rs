//! Data on which a curve could look absurd: long gaps, blinks, two levels, an end, a seam.

use l1spline::recipe::Settings;
use l1spline::{Approximator, Dials, Discrete, Interpolants, L1, Part, Pilot, Shaped, Sliding, Spline, Status};

use crate::support::*;

fn denoised(x: &[f64], y: &[f64], dials: Dials, part: Part) -> Spline {
    Pilot::new(&Discrete::new(x, y).unwrap(), dials).unwrap().spline(part).unwrap()
}

#[test]
fn no_hill_is_invented_in_a_gap_and_a_real_one_is_kept() {
    let (x, y) = fault("gap");
    for dials in [Dials::default(), Dials::default().without_season()] {
        let curve = denoised(&x, &y, dials, Part::Whole);
        grid(7000.0, 16_000.0, 50).into_iter().for_each(|x| assert_near(curve.eval(x).unwrap(), 500.0, 30.0));
    }
    let (mut x, mut random) = (grid(0.0, 6.0, 600), Random(1));
    x.retain(|x| !(1.0..2.1).contains(x));
    let curve = denoised(&x, &map(&x, |x| x.sin() + x / 2.0 + random.normal(0.01)), Dials::default(), Part::Whole);
    assert_near(curve.eval(1.57).unwrap(), 1.785, 0.03);
}

#[test]
fn the_longest_excursion_parts_the_ignored_from_the_followed() {
    let limit = |points: usize| Dials::default().with_longest_excursion(points);
    let (x, y) = fault("blinks");
    for points in [30, 60, 120] {
        assert_near(denoised(&x, &y, limit(points), Part::Whole).eval(21.7).unwrap(), 3.5, 0.1);
    }
    let (x, y) = fault("weekly");
    assert_relative(denoised(&x, &y, limit(7), Part::Trend).eval(260.0).unwrap(), 20_200.0, 0.05);
    let (x, mut random) = (grid(0.0, 899.0, 900), Random(1));
    for (points, length, height) in [(8, 7, 0.0), (8, 12, 3.0), (20, 18, 0.0), (20, 30, 3.0)] {
        let is_inside = |x: f64| (400.0..400.0 + f64::from(length)).contains(&x);
        let y = map(&x, |x| (x / 60.0).sin() + 3.0 * f64::from(is_inside(x)) + random.normal(0.02));
        assert_near(
            denoised(&x, &y, limit(points), Part::Whole).eval(404.0).unwrap(),
            (404.0f64 / 60.0).sin() + height,
            0.1,
        );
    }
}

#[test]
fn a_chance_run_on_a_second_level_makes_no_needle() {
    let (x, y) = fault("plateau");
    for curve in both_curves(&Discrete::new(&x, &y).unwrap(), Dials::default()) {
        dense(&curve, 0).into_iter().for_each(|value| assert_near(value, 3000.0, 10.0));
    }
}

#[test]
fn spaced_knots_leave_no_end_to_swing_in_a_batch_or_a_stream() {
    let ((x, y), settings) = (fault("overhang"), Settings::default().with("spacing", 25).unwrap());
    for (count, knots) in [(504, [475.0, 503.0]), (490, [475.0, 489.0]), (497, [475.0, 500.0]), (5, [0.0, 4.0])] {
        let fitted = settings.fit(&x[..count], &y[..count], None).unwrap();
        let curve = fitted.fits()[0].spline();
        assert!(curve.knots().ends_with(&knots));
        dense(curve, 0).into_iter().for_each(|value| assert_near(value, 10.0, 3.0));
        let mut stream = settings.stream(0.0).unwrap();
        let mut stretches: Vec<Spline> =
            (0..count).filter_map(|point| stream.push(x[point], y[point]).unwrap()).collect();
        stretches.push(stream.finish().unwrap().0);
        assert_eq!(&Spline::join(stretches).unwrap(), curve);
    }
}

#[test]
fn a_corner_on_the_seam_is_like_any_other() {
    let (x, side) = (grid(0.0, 3.99, 400), |x: f64| x.min(3.0 - x).clamp(0.0, 1.0));
    for seed in 0..12 {
        let mut random = Random(seed);
        let mut y = map(&x, |x| side(x) + random.normal(0.01));
        y[0] += 0.1;
        let fitted = Settings::default().with("period", 4).unwrap().fit(&x, &y, None).unwrap();
        assert!(x.iter().all(|&x| (fitted.fits()[0].spline().eval(x).unwrap() - side(x)).abs() < 0.04), "{seed}");
    }
}

#[test]
fn a_convex_fit_is_proven_beside_tiny_intervals_and_on_thousands_of_knots() {
    let (x, mut random) = (grid(0.0, 1.0, 8000), Random(1));
    let y = map(&x, |x| (20.0 * x).sin() + 3.0 * x + f64::from(x > 0.5) + random.normal(0.1));
    let mut uneven = [grid(0.0, 1.0, 41), vec![0.500_002, 0.500_004]].concat();
    uneven.sort_by(f64::total_cmp);
    let method = Approximator::new(L1, Shaped::new(Interpolants(L1)).convex(), Sliding::SFL7_3);
    for knots in [uneven, grid(0.0, 1.0, 1001)] {
        let fit = method.fit(&knots, &Discrete::new(&x, &y).unwrap()).unwrap();
        assert_eq!(fit.report().status(), Status::Optimal);
        assert!(fit.spline().slopes().windows(2).all(|pair| pair[1] >= pair[0] - 1e-6));
        assert_in_f_x(fit.spline());
    }
}

#[test]
fn two_passes_are_noticed_only_if_they_disagree() {
    let settings = Settings::default().with("knots", 9).unwrap();
    let (x, y) = fault("two_passes");
    assert_eq!(settings.fit(&x, &y, None).unwrap().restart(), Some(900));
    let (x, mut random) = (grid(0.0, 1.0, 100).repeat(3), Random(1));
    let mut y = map(&x, |x| x * x + random.normal(0.05));
    assert_eq!(settings.fit(&x, &y, None).unwrap().restart(), None);
    y[200..].iter_mut().for_each(|y| *y += 1.0);
    assert_eq!(settings.fit(&x, &y, None).unwrap().restart(), Some(200));
}

#[test]
fn sorted_or_shuffled_rows_do_not_start_again() {
    for_all(60, |seed| {
        let (mut random, settings) = (Random(seed), Settings::default().with("knots", 2).unwrap());
        let shuffled: Vec<f64> = (0..20 + seed % 200).map(|_| random.normal(2.0).exp()).collect();
        let doses: Vec<f64> =
            [1.0, 3.0, 10.0, 30.0, 100.0].iter().flat_map(|&dose| vec![dose; 2 + seed as usize % 20]).collect();
        for x in [shuffled, doses.iter().rev().copied().collect(), doses] {
            let y = map(&x, |x| 2.0 * x + random.normal(0.2));
            assert_eq!(settings.fit(&x, &y, None).unwrap().restart(), None);
        }
    });
}
