//! The time of SFL7-3 in other norms, over its time in L1.

use l1spline::{Approximator, Discrete, Huber, Interpolants, L1, Lp, Minimax, Norm, Sliding, knots};

use crate::Outcome;
use crate::measure::{against, best_of, describe};
use crate::series::Series;

/// A user's norm, from a loss and its derivative.
struct Own<L, D>(L, D);

impl<L: Fn(f64) -> f64 + Sync, D: Fn(f64) -> f64 + Sync> Norm for Own<L, D> {
    fn loss(&self, residual: f64) -> f64 {
        self.0(residual)
    }

    fn derivative(&self, residual: f64) -> f64 {
        self.1(residual)
    }
}

/// A name, the norm and its target.
type Row = (&'static str, Box<dyn Norm>, f64);

fn all() -> Outcome<Vec<Row>> {
    let log_cosh = Own(|r: f64| r.abs() + 0.1 * (0.5 + 0.5 * (-20.0 * r.abs()).exp()).ln(), |r: f64| (10.0 * r).tanh());
    let insensitive = Own(|r: f64| (r.abs() - 0.05).max(0.0), |r: f64| f64::from(r > 0.05) - f64::from(r < -0.05));
    Ok(vec![
        ("Huber(0.1)", Box::new(Huber::new(0.1)?), 5.0),
        ("Lp(1.5)", Box::new(Lp::new(1.5)?), 12.0),
        ("minimax", Box::new(Minimax), 8.0),
        ("own, smooth: log cosh", Box::new(log_cosh), 12.0),
        ("own, straight pieces: ε-insensitive", Box::new(insensitive), 4.0),
        (
            "own, kinked and curved: abs(r) + r²",
            Box::new(Own(|r: f64| r.abs() + r * r, |r: f64| r.signum() + 2.0 * r)),
            25.0,
        ),
    ])
}

pub fn run() -> Outcome {
    let Series { x, y } = Series::read(&Series::file(100_000)?)?;
    let (data, knots) = (Discrete::new(&x, &y)?, knots::even(x[0], x[x.len() - 1], 1001)?);
    let time = |norm: &dyn Norm| {
        best_of(1, || Ok(Approximator::new(norm, Interpolants(L1), Sliding::SFL7_3).fit(&knots, &data)?))
    };
    println!("\n| norm | ms | error | over L1 | target |\n|{}", "---|".repeat(5));
    for (name, norm, target) in all()? {
        // In turns, so that a busy spell of the machine slows both.
        let ((mut seconds, fit), mut usual) = (time(&norm)?, f64::INFINITY);
        for _ in 0..4 {
            (usual, seconds) = (usual.min(time(&L1)?.0).min(time(&L1)?.0), seconds.min(time(&norm)?.0));
        }
        println!("| {name} | {:.0} | {} | {} |", 1e3 * seconds, describe(&fit), against(seconds / usual, target));
    }
    Ok(())
}
