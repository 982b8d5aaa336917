//! The smoother against a dense Gaussian solve, and its scores against finite differences.

use nalgebra::{DMatrix, DVector};

use super::*;

const X: [f64; 9] = [0.0, 0.7, 1.0, 2.5, 3.0, 4.2, 5.0, 7.1, 8.0];
const Y: [f64; 9] = [0.3, 0.1, 0.5, 0.9, -0.4, -0.2, -0.6, 0.2, 0.8];
const COUNT: usize = X.len();

/// Every kind of model, each with a jump, a kink, and roughness and noise that vary.
fn models() -> impl Iterator<Item = Variances> {
    let along = |of: fn(f64) -> f64| (0..COUNT).map(|t| of(t as f64)).collect::<Vec<f64>>();
    let ar1 = [None, Some(Ar1 { correlation: 0.6, innovation: 0.05 })];
    (1..=3).flat_map(move |order| {
        ar1.map(|ar1| Variances {
            order,
            roughness: along(|t| 0.02 + 0.01 * t),
            jumps: along(|t| if t == 3.0 { 0.8 } else { 0.0 }),
            kinks: along(|t| if t == 5.0 { 0.3 } else { 0.0 }),
            noise: along(|t| 0.1 + 0.02 * t),
            ar1,
        })
    })
}

fn smooth(model: &Variances) -> SmootherPass {
    let mut pass = SmootherPass::default();
    Smoother::default().run([(Input { x: &X, y: &Y, model }, &mut pass)].into_iter(), true);
    pass
}

/// The prior covariance of the curve's values, summed over the independent disturbances that make them.
fn curve_covariance(model: &Variances) -> DMatrix<f64> {
    let monomial =
        |run: f64, power: usize| if run < 0.0 { 0.0 } else { run.powi(power as i32) / [1.0, 1.0, 2.0][power] };
    let (mut covariance, order) = (DMatrix::zeros(COUNT, COUNT), model.order);
    let mut add = |variance: f64, from: f64, power: usize| {
        let effect = DVector::from_iterator(COUNT, X.iter().map(|x| monomial(x - from, power)));
        covariance += variance * &effect * effect.transpose();
    };
    let start = prior::<3>(&[Input { x: &X, y: &Y, model }; LANES], 0);
    (0..order).for_each(|power| add(start[power][power].0[0], X[0], power));
    for t in 0..COUNT - 1 {
        let (middle, half) = ((X[t] + X[t + 1]) / 2.0, (X[t + 1] - X[t]) / 2.0);
        // Gauss's three-point rule integrates the white noise exactly, since the products have degree four at most.
        for (node, weight) in [(-0.6f64.sqrt(), 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.6f64.sqrt(), 5.0 / 9.0)] {
            add(model.roughness[t] * weight * half, middle + node * half, order - 1);
        }
        add(model.jumps[t], middle, 0);
        add(if order > 1 { model.kinks[t] } else { 0.0 }, middle, 1);
    }
    covariance
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * (1.0 + expected.abs()), "found {found}, expected {expected}");
}

#[test]
fn a_pass_agrees_with_the_dense_posterior() {
    for model in models() {
        let (curve, y, pass) = (curve_covariance(&model), DVector::from_row_slice(&Y), smooth(&model));
        let noise = DMatrix::from_fn(COUNT, COUNT, |i, j| {
            let correlated = model.ar1.map_or(0.0, |ar1| ar1.variance() * ar1.correlation.powi(i.abs_diff(j) as i32));
            correlated + if i == j { model.noise[i] } else { 0.0 }
        });
        let factors = (&curve + noise).cholesky().unwrap();
        let (inverse, solved) = (factors.inverse(), factors.solve(&y));
        assert_near(pass.likelihood, -0.5 * (y.dot(&solved) + factors.determinant().ln()), 1e-8);
        let (mean, covariance) = (&curve * &solved, &curve - &curve * factors.solve(&curve));
        for t in 0..COUNT {
            assert_near(pass.curve[t].value, mean[t], 1e-8);
            assert_near(pass.curve[t].variance, covariance[(t, t)], 1e-8);
            assert_near(pass.points[t].residual, solved[t] / inverse[(t, t)], 1e-8);
            assert_near(pass.points[t].variance, 1.0 / inverse[(t, t)] - model.noise[t], 1e-8);
        }
    }
}

#[test]
fn scores_are_the_likelihoods_derivatives() {
    const STEP: f64 = 1e-6;
    for model in models() {
        let pass = smooth(&model);
        let derivative = |parameter: &dyn Fn(&mut Variances) -> &mut f64| {
            let [below, above] = [-STEP, STEP].map(|step| {
                let mut moved = model.clone();
                *parameter(&mut moved) += step;
                smooth(&moved).likelihood
            });
            (above - below) / (2.0 * STEP)
        };
        let of = |score: Score| (score.observed - score.expected) / 2.0;
        // The first step is left out, since its roughness also sets the prior.
        for (t, point) in pass.points[..COUNT - 1].iter().enumerate().skip(1) {
            assert_near(of(point.roughness), derivative(&|own| &mut own.roughness[t]), 1e-4);
            assert_near(of(point.jump), derivative(&|own| &mut own.jumps[t]), 1e-4);
            assert_near(of(point.kink), derivative(&|own| &mut own.kinks[t]), 1e-4);
        }
        if let Some(ar1) = model.ar1 {
            // Both scores leave out the state's stationary start, whose variance V depends on them. Scaling the
            // innovation and the coefficient against each other keeps V fixed: innovation = V·(1 − φ²).
            let along = -2.0 * ar1.correlation * ar1.variance();
            let expected = derivative(&|own| &mut own.ar1.as_mut().unwrap().correlation)
                + along * derivative(&|own| &mut own.ar1.as_mut().unwrap().innovation);
            assert_near(pass.on_correlation + along * of(pass.innovation), expected, 1e-4);
        }
    }
}

#[test]
fn lanes_do_not_affect_each_other() {
    let usual = models().nth(3).unwrap();
    // This one's jump is so large that its filter restarts.
    let restarting = Variances { jumps: usual.jumps.iter().map(|jump| 1e6 * jump).collect(), ..usual.clone() };
    let mut passes = [SmootherPass::default(), SmootherPass::default()];
    let inputs = [&restarting, &usual].map(|model| Input { x: &X, y: &Y, model });
    Smoother::default().run(inputs.into_iter().zip(&mut passes), true);
    for (together, alone) in passes.iter().zip([smooth(&restarting), smooth(&usual)]) {
        assert_eq!(together.likelihood, alone.likelihood);
        assert!(together.curve.iter().zip(&alone.curve).all(|(a, b)| a.value == b.value));
    }
}
