//! Wang, Lavery and Fang's spline fit.

use l1spline::*;
use rayon::prelude::*;

use crate::support::*;

fn member(knots: &[f64], values: &[f64]) -> Spline {
    Interpolator::l1().by_five_knots().interpolate(knots, values).unwrap().into_spline()
}

/// Nelder and Mead's method, from a simplex of this size.
fn downhill(cost: impl Fn(&[f64]) -> f64, start: &[f64], size: f64, random: &mut Random) -> (f64, Vec<f64>) {
    let priced = |point: Vec<f64>| (cost(&point), point);
    let mut corners: Vec<_> =
        (0..=start.len()).map(|k| priced(map(start, |at| at + random.normal(size * f64::from(k > 0))))).collect();
    for _ in 0..120 {
        corners.sort_by(|a, b| a.0.total_cmp(&b.0));
        let worst = corners.pop().unwrap();
        let mean = |k: usize| corners.iter().map(|corner| corner.1[k]).sum::<f64>() / corners.len() as f64;
        let along = |by: f64| priced((0..start.len()).map(|k| mean(k) + by * (mean(k) - worst.1[k])).collect());
        let next = match along(1.0) {
            mirrored if mirrored.0 < corners[0].0 => std::cmp::min_by(mirrored, along(2.0), |a, b| a.0.total_cmp(&b.0)),
            mirrored if mirrored.0 < corners[corners.len() - 1].0 => mirrored,
            _ => along(-0.5),
        };
        corners.push(next);
    }
    corners.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

#[test]
fn on_few_knots_it_is_as_good_as_a_search_from_many_starts() {
    (0..15).into_par_iter().for_each(|seed| {
        let (series, norm) = (
            Series::random(seed, [3, 4, 5, 6, 6][seed as usize % 5], 9),
            [&L1 as &dyn Norm, &L1, &L2][seed as usize % 3],
        );
        let (cost, mut random) = (|values: &[f64]| series.error(norm, &member(&series.knots, values)), Random(seed));
        let from_a_start = |_| {
            let start = map(&series.knots, |x| {
                series.y[series.x.partition_point(|&at| at < x).min(series.x.len() - 1)] + random.normal(0.5)
            });
            [0.5, 0.2, 0.05].iter().fold((0.0, start), |best, &size| downhill(cost, &best.1, size, &mut random)).0
        };
        let least = (0..20).map(from_a_start).fold(f64::INFINITY, f64::min);
        let report =
            Approximator::new(norm, FiveKnots, Global).fit(&series.knots, &series.data()).unwrap().report().clone();
        assert!(
            report.objective() <= 1.01 * least && report.lower_bound().unwrap() <= least,
            "{seed}: {report:?}, {least}"
        );
    });
}

#[test]
fn any_fit_is_a_member_and_only_a_bound_makes_it_optimal() {
    let series = Series::random(3, 40, 12);
    let fit = Approximator::new(L1, FiveKnots, Sliding::SFL7_3).fit(&series.knots, &series.data()).unwrap();
    assert_eq!(fit.spline(), &member(&series.knots, fit.spline().values()));
    let hermite = Approximator::new(L1, Hermite, Global).fit(&series.knots, &series.data()).unwrap();
    assert!(fit.report().objective() < series.error(&L1, &member(&series.knots, hermite.spline().values())));
    assert_eq!(fit.report().status(), Status::Unproven);

    let line = map(&series.x, |x| 2.0 * x);
    let exact = Approximator::new(L1, FiveKnots, Global).fit(&series.knots, &Discrete::new(&series.x, &line).unwrap());
    assert_eq!(exact.unwrap().report().status(), Status::Optimal);

    let space = Shaped::new(FiveKnots).at_least(0.0).with_value(5.0, 1.0);
    let shaped = Approximator::new(L1, space, Global).fit(&series.knots, &series.data()).unwrap();
    assert_eq!(shaped.spline(), &member(&series.knots, shaped.spline().values()));
    assert!(
        dense(shaped.spline(), 0).iter().all(|&value| value > -1e-7)
            && shaped.report().objective() < 3.0 * fit.report().objective()
    );
    assert_near(shaped.spline().eval(5.0).unwrap(), 1.0, 1e-7);
    assert!(Approximator::new(L1, FiveKnots, Sliding::SFL7_3).stream_every(0.0, 1.0).is_err());
}
