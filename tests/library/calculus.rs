//! A spline's values, integrals, roots and extrema.

use l1spline::*;

use crate::support::*;

fn random_spline(seed: u64) -> Spline {
    let mut random = Random(seed);
    let knots = uneven(&mut random, 2 + (seed % 9) as usize);
    Spline::new(knots.clone(), map(&knots, |_| random.normal(1.0)), map(&knots, |_| random.normal(3.0))).unwrap()
}

/// x³ − x on [−2, 2], with a knot on each root.
fn cubic() -> Spline {
    let knots = grid(-2.0, 2.0, 5);
    Spline::new(knots.clone(), map(&knots, |x| x * x * x - x), map(&knots, |x| 3.0 * x * x - 1.0)).unwrap()
}

fn places(stretches: Vec<Stretch>) -> Vec<(f64, f64)> {
    stretches.iter().map(|stretch| (stretch.from, stretch.to)).collect()
}

#[test]
fn values_follow_the_hermite_formula_in_any_order() {
    for_all(50, |seed| {
        let (spline, mut random) = (random_spline(seed), Random(seed));
        let (k, z, b) = (spline.knots(), spline.values(), spline.slopes());
        let naive = |x: f64| {
            let i = (0..k.len() - 1).find(|&i| x <= k[i + 1]).unwrap();
            let (h, t) = (k[i + 1] - k[i], (x - k[i]) / (k[i + 1] - k[i]));
            z[i] * (1.0 - t).powi(2) * (1.0 + 2.0 * t)
                + z[i + 1] * t * t * (3.0 - 2.0 * t)
                + h * t * (1.0 - t) * (b[i] * (1.0 - t) - b[i + 1] * t)
        };
        let sorted = grid(0.0, spline.domain().1, 2000);
        for x in [map(&sorted, |_| random.uniform(0.0, spline.domain().1)), sorted] {
            assert_all_near(&spline.eval_many(&x).unwrap(), &map(&x, naive), 1e-12);
            assert_eq!(spline.eval_many(&x).unwrap(), map(&x, |x| spline.eval(x).unwrap()));
        }
        assert_eq!(spline.eval_many(k).unwrap(), z);
        assert_all_near(&spline.derivative_many(k, 1).unwrap(), b, 1e-14);
    });
}

#[test]
fn a_cubic_has_its_closed_forms() {
    let spline = cubic();
    assert_all_near(
        &[0, 1, 2, 3, 4, 99].map(|order| spline.derivative(0.5, order).unwrap()),
        &[-0.375, -0.25, 3.0, 6.0, 0.0, 0.0],
        1e-14,
    );
    assert_near(spline.integral(0.5, 2.0).unwrap(), 2.0 + 7.0 / 64.0, 1e-14);
    assert_near(spline.integral(2.0, 0.5).unwrap(), -2.0 - 7.0 / 64.0, 1e-14);
    assert_near(spline.bending(), 24.0, 1e-13);
    assert_eq!(places(spline.roots()), [(-1.0, -1.0), (0.0, 0.0), (1.0, 1.0)]);
    assert_eq!(places(spline.crossings(6.0).unwrap()), [(2.0, 2.0)]);
    let (extrema, turn) = (spline.extrema(), 1.0 / 3f64.sqrt());
    assert_all_near(
        &extrema.iter().map(|extremum| extremum.place.from).collect::<Vec<_>>(),
        &[-2.0, -turn, turn, 2.0],
        1e-14,
    );
    assert_eq!(
        extrema.iter().map(|extremum| extremum.kind).collect::<Vec<_>>(),
        [ExtremumKind::Minimum, ExtremumKind::Maximum].repeat(2)
    );
}

#[test]
fn extrapolation_is_explicit_and_the_same_in_integrals() {
    assert!(matches!(cubic().eval(2.001), Err(Error::OutsideDomain { .. })));
    assert!(matches!(cubic().integral(-2.001, 0.0), Err(Error::OutsideDomain { .. })));
    assert!(matches!(cubic().eval_many(&[0.0, f64::NAN]), Err(Error::NotFinite { index: 1, .. })));
    for (rule, value, area) in
        [(Extrapolation::Constant, 6.0, 6.0), (Extrapolation::Linear, 17.0, 11.5), (Extrapolation::Cubic, 24.0, 13.75)]
    {
        let spline = cubic().with_extrapolation(rule);
        assert_all_near(&spline.eval_many(&[-3.0, 3.0]).unwrap(), &[-value, value], 1e-12);
        assert_near(spline.integral(2.0, 3.0).unwrap(), area, 1e-12);
        assert_near(spline.integral(-3.0, 2.0).unwrap(), -area, 1e-12);
        assert_near(spline.integral(2.0, 2.5).unwrap() + spline.integral(2.5, 3.0).unwrap(), area, 1e-12);
    }
    assert!(matches!(cubic().with_extrapolation(Extrapolation::Cubic).eval(1e200), Err(Error::Overflow { .. })));
}

#[test]
fn a_flat_run_is_one_stretch_and_a_touch_one_root() {
    let spline = Spline::new(grid(0.0, 6.0, 7), vec![1.0, 0.0, 0.0, 0.0, 2.0, 0.0, 1.0], vec![0.0; 7]).unwrap();
    assert_eq!(places(spline.roots()), [(1.0, 3.0), (5.0, 5.0)]);
    let extrema = spline.extrema().iter().map(|extremum| extremum.place).collect();
    assert_eq!(places(extrema), [(0.0, 0.0), (1.0, 3.0), (4.0, 4.0), (5.0, 5.0), (6.0, 6.0)]);
    let parabola = Spline::new(vec![-1.0, 2.0], vec![1.0, 4.0], vec![-2.0, 4.0]).unwrap();
    assert_eq!(parabola.roots().len(), 1);
    assert_near(parabola.roots()[0].from, 0.0, 1e-14);

    let x = grid(0.0, 12.0, 241);
    let fitted =
        Series { knots: grid(0.0, 12.0, 13), y: map(&x, |x| f64::from(x > 6.5)), x }.fit(Sliding::SFL7_3, 1e-3);
    assert_eq!(places(fitted.spline().roots()), [(0.0, 6.0)]);
}

#[test]
fn roots_extrema_bending_and_coefficients_agree_with_a_scan() {
    for_all(100, |seed| {
        let spline = random_spline(seed);
        let x = grid(0.0, spline.domain().1, 50_001);
        let (values, slopes) = (spline.eval_many(&x).unwrap(), spline.derivative_many(&x, 1).unwrap());
        let sign_changes = |all: &[f64]| all.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
        assert_eq!(spline.roots().len(), sign_changes(&values));
        assert_eq!(spline.extrema().len(), sign_changes(&slopes) + 2);
        spline.roots().iter().for_each(|root| assert_near(spline.eval(root.from).unwrap(), 0.0, 1e-12));
        assert_relative(spline.bending(), slopes.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum(), 1e-3);
        let polynomial = spline.to_piecewise_polynomial();
        for (i, start) in polynomial.breaks[..polynomial.breaks.len() - 1].iter().enumerate() {
            assert_near(
                polynomial.coefficients.iter().fold(0.0, |sum, row| sum * 0.3 + row[i]),
                spline.eval(start + 0.3).unwrap(),
                1e-12,
            );
        }
    });
}

#[test]
fn derivatives_have_roots_and_extrema() {
    // x³ − 3x, whose slope is least at 0 and is zero at ±1.
    let knots = vec![-2.0, 0.5, 3.0];
    let cubic =
        Spline::new(knots.clone(), map(&knots, |x| x * x * x - 3.0 * x), map(&knots, |x| 3.0 * x * x - 3.0)).unwrap();
    let places = |order: usize| {
        cubic.derivative_crossings(0.0, order).unwrap().iter().map(|root| root.from).collect::<Vec<f64>>()
    };
    assert_all_near(&places(1), &[-1.0, 1.0], 1e-12);
    assert_all_near(&places(2), &[0.0], 1e-12);
    let extrema: Vec<f64> = cubic.derivative_extrema(1).iter().flat_map(|one| [one.place.from, one.value]).collect();
    assert_all_near(&extrema, &[-2.0, 9.0, 0.0, -3.0, 3.0, 24.0], 1e-12);
    // Two parabolas, whose curvature jumps from 2 to −2.
    let bend = Spline::new(vec![0.0, 1.0, 2.0], vec![0.0, 1.0, 2.0], vec![0.0, 2.0, 0.0]).unwrap();
    assert_eq!(bend.derivative_crossings(0.0, 2).unwrap().iter().map(|root| root.from).collect::<Vec<f64>>(), [1.0]);
}
