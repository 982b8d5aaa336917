//! Interpolation: L1 and L2, global and by five knots.

use l1spline::*;

use crate::support::*;

fn points(seed: u64, count: usize) -> (Vec<f64>, Vec<f64>) {
    let mut random = Random(seed);
    let x = if seed.is_multiple_of(2) { grid(0.0, (count - 1) as f64, count) } else { uneven(&mut random, count) };
    // Whole numbers and convex data are full of ties.
    let y = map(&x, |x| match seed / 2 % 3 {
        0 => random.normal(1.0).round(),
        1 => x * x + random.normal(0.3),
        _ => random.normal(1.0),
    });
    (x, y)
}

fn slopes(interpolator: Interpolator, x: &[f64], y: &[f64]) -> Vec<f64> {
    interpolator.interpolate(x, y).unwrap().spline().slopes().to_vec()
}

#[test]
fn closed_forms() {
    assert_relative(
        interpolate(&[0.0, 1.0, 2.0], &[0.0, 0.0, 1.0]).unwrap().spline().bending(),
        (2.0 * 10f64.sqrt() - 2.0) / 3.0,
        1e-12,
    );
    let x = grid(0.0, 4.5, 10);
    let step = map(&x, |x| f64::from(x > 2.25));
    assert_eq!(slopes(Interpolator::l1(), &x, &step), [0.0; 10]);
    assert_eq!(slopes(Interpolator::l1().by_five_knots(), &x, &step), [0.0; 10]);
    assert_relative(interpolate(&x, &step).unwrap().spline().bending(), 3.0 / 0.5, 1e-14);
    assert_near(overshoot(Interpolator::l2().interpolate(&x, &step).unwrap().spline()), 0.1078, 1e-4);
}

#[test]
fn ties_go_to_the_central_chords_or_the_flattest() {
    // A corner between two straight runs may take any slope from one chord to the other.
    let (x, y) = ([0.0, 1.0, 2.0, 5.0, 6.0], [0.0, 1.0, 2.0, 11.0, 14.0]);
    for interpolator in [Interpolator::l1(), Interpolator::l1().by_five_knots()] {
        assert_all_near(&slopes(interpolator, &x, &y), &[1.0, 1.0, 2.5, 3.0, 3.0], 1e-9);
        assert_all_near(&slopes(interpolator.flattest(), &x, &y), &[1.0, 1.0, 1.0, 3.0, 3.0], 1e-9);
    }
    // On a parabola the central chords are themselves optimal.
    let x = grid(0.0, 19.0, 20);
    assert_all_near(&slopes(Interpolator::l1(), &x, &map(&x, |x| x * x))[3..17], &map(&x, |x| 2.0 * x)[3..17], 1e-9);
}

#[test]
fn no_slope_can_be_bettered() {
    for_all(300, |seed| {
        let (x, y) = points(seed, 2 + (seed / 6 % 20) as usize);
        let (fit, mut random) = (interpolate(&x, &y).unwrap(), Random(seed));
        assert_eq!(fit.report().status(), Status::Optimal);
        for size in [1.0, 1e-2, 1e-4] {
            let other = Spline::new(
                x.clone(),
                y.clone(),
                map(fit.spline().slopes(), |slope| slope + random.sometimes(0.3, size)),
            );
            assert!(other.unwrap().bending() >= fit.spline().bending() * (1.0 - 1e-9));
        }
    });
}

#[test]
fn the_tie_rule_commutes_with_mirroring_and_adding_a_line() {
    for_all(300, |seed| {
        let (x, y) = points(seed, 15);
        let tilted: Vec<f64> = x.iter().zip(&y).map(|(x, y)| y + 2.0 * x).collect();
        let mirrored: Vec<f64> =
            slopes(Interpolator::l1(), &map(&x, |x| -x), &tilted).iter().rev().map(|slope| -slope - 2.0).collect();
        assert_all_near(&mirrored, &slopes(Interpolator::l1(), &x, &y), 1e-5);
    });
}

#[test]
fn five_knot_slopes_are_the_middle_slopes_of_their_windows() {
    for_all(150, |seed| {
        let (x, y) = points(seed, 12);
        for interpolator in [Interpolator::l1(), Interpolator::l1().flattest(), Interpolator::l2()] {
            let window = |knot: usize| {
                let first = knot.clamp(2, 9) - 2;
                slopes(interpolator, &x[first..first + 5], &y[first..first + 5])[knot - first]
            };
            assert_all_near(
                &slopes(interpolator.by_five_knots(), &x, &y),
                &(0..12).map(window).collect::<Vec<_>>(),
                1e-5,
            );
        }
    });
}

#[test]
fn five_knot_slopes_do_not_depend_on_distant_points() {
    let ((x, y), method) = (points(1, 40_000), Interpolator::l1().by_five_knots());
    assert_eq!(slopes(method, &x, &y)[1002..], slopes(method, &x[1000..], &y[1000..])[2..]);
}

#[test]
fn fine_detail_is_not_lost_beside_a_cliff() {
    let (x, mut y) = points(5, 60);
    y[20..28].fill(0.0);
    let expected = map(&slopes(Interpolator::l1(), &x, &y)[30..], |slope| 1e-9 * slope);
    let scaled: Vec<f64> = y.iter().enumerate().map(|(index, y)| if index < 20 { 1e9 * y } else { 1e-9 * y }).collect();
    assert_all_near(&slopes(Interpolator::l1(), &x, &scaled)[30..], &expected, 1e-15);
}

#[test]
fn long_chains_are_proven_optimal() {
    for seed in 0..6 {
        let (x, y) = points(seed, 20_000);
        assert_eq!(interpolate(&x, &y).unwrap().report().status(), Status::Optimal);
    }
    let x = grid(0.0, 19_999.0, 20_000);
    for y in [map(&x, |x| x % 2.0), map(&x, |x| x * x), map(&x, |_| 1.0)] {
        assert_eq!(interpolate(&x, &y).unwrap().report().status(), Status::Optimal);
    }
}

#[test]
fn the_l2_interpolant_is_the_natural_spline() {
    for_all(60, |seed| {
        let (x, y) = points(seed, 2 + (seed / 6 % 30) as usize);
        let fit = Interpolator::l2().interpolate(&x, &y).unwrap();
        let curvature = |x: f64| fit.spline().derivative(x, 2).unwrap();
        assert_all_near(&[curvature(x[0]), curvature(x[x.len() - 1])], &[0.0; 2], 1e-9);
        x[1..].iter().for_each(|&knot| assert_near(curvature(knot.next_down()), curvature(knot), 1e-9));
        assert_eq!(fit.report().status(), Status::Optimal);
    });
}

#[test]
fn an_interpolant_can_be_kept_within_range() {
    let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 100.0], [0.0, 5.0, 9.0, 7.0, 5.0, 3.0, 1.0, 0.0]);
    assert!(dense(interpolate(&x, &y).unwrap().spline(), 0).iter().any(|&value| value < -20.0));
    assert_eq!(Interpolator::l1().within_range().interpolate(&x, &y).unwrap().report().status(), Status::Unproven);
    for_all(60, |seed| {
        let (x, y) = points(seed, 14);
        for interpolator in [Interpolator::l1(), Interpolator::l2(), Interpolator::l1().by_five_knots()] {
            let values = dense(interpolator.within_range().interpolate(&x, &y).unwrap().spline(), 0);
            for (piece, ends) in values.chunks(41).zip(y.windows(2)) {
                assert!(
                    piece
                        .iter()
                        .all(|value| (ends[0].min(ends[1]) - 1e-12..=ends[0].max(ends[1]) + 1e-12).contains(value))
                );
            }
        }
    });
}
