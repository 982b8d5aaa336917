//! A norm stated as a linear program, and solved through lp-modeler: L1 error beyond a dead zone.

use l1spline::lp::{self, Backend, Model, Polyhedral, ViaLp};
use l1spline::{Approximator, Discrete, Global, Hermite, Norm};

#[derive(Clone, Copy)]
struct DeadZone {
    width: f64,
}

impl Norm for DeadZone {
    fn loss(&self, residual: f64) -> f64 {
        (residual.abs() - self.width).max(0.0)
    }

    fn derivative(&self, residual: f64) -> f64 {
        if residual.abs() > self.width { residual.signum() } else { 0.0 }
    }
}

impl Polyhedral for DeadZone {
    fn formulate(&self, model: &mut Model<'_>) {
        for (residual, weight) in model.residuals() {
            let excess = model.variable(weight);
            model.at_least(&[(1.0, excess)], 0.0);
            model.at_least(&[(1.0, excess), (-1.0, residual)], -self.width);
            model.at_least(&[(1.0, excess), (1.0, residual)], -self.width);
        }
    }
}

fn main() -> l1spline::Result<()> {
    let x: Vec<f64> = (0..=40).map(f64::from).collect();
    let y: Vec<f64> = x.iter().map(|x| (x / 8.0).sin() + 0.3 * (x * x).sin()).collect();
    let (knots, data, norm) = ([0.0, 20.0, 40.0], Discrete::new(&x, &y)?, DeadZone { width: 0.1 });

    // `Backend::Cbc` would run an installed cbc instead.
    let by_lp = Approximator::new(ViaLp::new(norm, Backend::Minilp), Hermite, Global).fit(&knots, &data)?;
    let by_loss = Approximator::new(norm, Hermite, Global).fit(&knots, &data)?;
    assert!((by_lp.report().objective() / by_loss.report().objective() - 1.0).abs() < 1e-4);

    println!(
        "\\ The least error is {}.\n{}",
        by_loss.report().objective(),
        lp::export(&norm, &Hermite, &knots, &data)?
    );
    Ok(())
}
