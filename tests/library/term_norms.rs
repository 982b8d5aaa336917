//! Terms with a norm or a scale of their own.

use l1spline::{
    Approximator, Discrete, Global, Hermite, Huber, Interpolants, L1, L2, Minimax, Norm, Objective, Result, Samples,
    Sliding, Slopes, Status, Term, check,
};

use crate::support::*;

struct Mixed<'a>(Option<Discrete<'a>>, Vec<Term>, Vec<&'a dyn Norm>);

impl Objective for Mixed<'_> {
    fn samples(&self, knots: &[f64]) -> Result<Samples<'_>> {
        self.0.as_ref().map_or(Ok(Samples::none()), |points| points.samples(knots))
    }

    fn terms(&self, _: &[f64]) -> Result<Vec<Term>> {
        Ok(self.1.clone())
    }

    fn term_norms(&self) -> Vec<&dyn Norm> {
        self.2.clone()
    }
}

fn as_terms(series: &Series) -> Vec<Term> {
    series.x.iter().zip(&series.y).map(|(&x, &y)| Term::derivative(&series.knots, x, 0, y).unwrap()).collect()
}

#[test]
fn a_square_beside_an_absolute_value_has_its_closed_form() {
    // |3 − v| + w·v² is least at v = min(3, 1 / 2w).
    for (weight, value) in [(0.1, 3.0), (0.25, 2.0), (2.0, 0.25)] {
        let pull = Term::new(0, [1.0], 0.0).with_weight(weight).in_norm(0);
        let objective = Mixed(Some(Discrete::new(&[0.0, 1.0], &[3.0, 1.0]).unwrap()), vec![pull], vec![&L2]);
        let fit = Approximator::new(L1, Hermite, Global).with_gap(1e-8).fit(&[0.0, 1.0], &objective).unwrap();
        let least = 3.0 - value + weight * value * value;
        assert_near(fit.spline().values()[0], value, 1e-3);
        assert_relative(fit.report().objective(), least, 1e-6);
        assert!(fit.report().lower_bound().unwrap() <= least);
    }
}

#[test]
fn terms_in_their_own_norm_give_that_norms_fit() {
    for_all(6, |seed| {
        let (series, huber) = (Series::random(seed, 7, 8), Huber::new(0.2).unwrap());
        for norm in [&L1 as &dyn Norm, &L2, &huber] {
            let least = Approximator::new(norm, Interpolants(L1), Global).fit(&series.knots, &series.data()).unwrap();
            let terms = as_terms(&series).into_iter().map(|term| term.in_norm(1)).collect();
            let method = Approximator::new(L2, Interpolants(L1), Global);
            let fit = method.fit(&series.knots, &Mixed(None, terms, vec![&L1, norm])).unwrap();
            assert_eq!(fit.report().status(), Status::Optimal);
            assert_relative(fit.report().objective(), least.report().objective(), 1.1e-3);
            assert!(fit.report().lower_bound().unwrap() <= least.report().objective());
        }
    });
}

#[test]
fn points_given_as_terms_reach_the_same_proven_fit() {
    for_all(10, |seed| {
        // Dense terms are first solved in groups.
        let series = Series::random(seed, 16, if seed % 2 == 0 { 10 } else { 300 });
        let method = Approximator::new(L1, Interpolants(L1), Sliding::SFL7_3).with_gap(1e-5).with_window_records();
        let fit = method.fit(&series.knots, &Mixed(None, as_terms(&series), Vec::new())).unwrap();
        assert_eq!(fit.report().status(), Status::Optimal);
        let of_samples = method.fit(&series.knots, &series.data()).unwrap();
        for (own, other) in fit.report().window_records().iter().zip(of_samples.report().window_records()) {
            assert!(own.lower_bound().unwrap() <= other.error() && other.lower_bound().unwrap() <= own.error());
        }
        assert_relative(fit.report().objective(), of_samples.report().objective(), 1e-3);
    });
}

#[test]
fn a_scale_divides_the_residual_before_the_loss() {
    // The slope is 0 by two exact values, and the observed 6 is a residual of 6 / 4.
    let values = Discrete::weighted(&[0.0, 0.3, 0.6, 1.0], &[0.0; 4], &[1e9; 4]).unwrap();
    let slopes = Slopes::new(&[0.5], &[6.0]).unwrap().with_values(values).with_scale(4.0).unwrap();
    let fit = Approximator::new(L2, Hermite, Global).fit(&[0.0, 1.0], &slopes).unwrap();
    assert_relative(fit.report().objective(), 2.25, 1e-6);
    assert!(Slopes::new(&[0.5], &[6.0]).unwrap().with_scale(0.0).is_err());
}

#[test]
fn a_norm_that_is_missing_or_no_sum_is_refused() {
    let terms = || vec![Term::new(0, [1.0], 0.0).in_norm(0), Term::new(1, [1.0], 0.0)];
    let concave = Loss(|r| r.abs().sqrt(), |r| 0.5 / r.abs().sqrt().copysign(r));
    check::objective(&Mixed(None, terms(), vec![&L2]), &[0.0, 1.0]).unwrap();
    for norms in [vec![], vec![&Minimax as &dyn Norm], vec![&concave]] {
        assert!(check::objective(&Mixed(None, terms(), norms), &[0.0, 1.0]).is_err());
    }
    assert!(Approximator::new(Minimax, Hermite, Global).fit(&[0.0, 1.0], &Mixed(None, terms(), vec![&L2])).is_err());
}
