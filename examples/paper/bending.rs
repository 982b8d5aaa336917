//! Beyond the paper: the bending in other norms, and open ends.

use l1spline::{
    Approximator, Continuous, Global, Interpolants, Interpolator, L1, Lp, Objective, Sliding, Space, knots,
};

use crate::{F_X, Outcome, Plots, heading, overshoot, row, sample, step};

/// Overshoot and error on the step, as the bending goes from `∫|s''|` to `∫s''²`.
pub fn powers(plots: &Plots) -> Outcome {
    let columns = ["interpolant's overshoot", "its error / h", "L1 fit's overshoot", "its error / h"];
    heading("The step on ten knots, with bending ∫|s''|^p", "p", &columns);
    let (knots, h, target) = (knots::even(-1.0, 1.0, 10)?, 2.0 / 9.0, Continuous::new(step));
    let powers = [1.0, 1.02, 1.05, 1.1, 1.15, 1.25, 1.375, 1.5, 1.75, 2.0];
    let mut measures: [Vec<f64>; 4] = Default::default();
    for p in powers {
        let through = Interpolator::new(Lp::new(p)?).interpolate(&knots, &sample(&knots, step))?;
        let fit = Approximator::new(L1, Interpolants(Lp::new(p)?), Global).fit(&knots, &target)?;
        let mut cells = Vec::new();
        for (spline, own) in [through.spline(), fit.spline()].into_iter().zip(measures.chunks_mut(2)) {
            let (over, error) = (overshoot(spline, 0.0, 1.0), target.error(spline, &L1)?.unwrap_or(f64::NAN) / h);
            cells.extend([format!("{over:.1}%"), format!("{error:.3}")]);
            own[0].push(over);
            own[1].push(error);
        }
        row(&p.to_string(), cells);
    }
    for (column, name, label) in [(0, "overshoot", "per cent of the step"), (1, "error", "∫|error| / h")] {
        let curve = |column: usize| Interpolator::l1().within_range().interpolate(&powers, &measures[column]);
        let (through, fit) = (curve(column)?, curve(column + 2)?);
        let curves = [("interpolant", through.spline()), ("L1 fit", fit.spline())];
        let title = format!("The {name} at a step, with bending ∫|s''|^p");
        plots.draw(&format!("{name}-against-p"), &title, ["p", label], (&[], &[]), &curves)?;
    }
    Ok(())
}

/// How fast SFL7-3 converges on smooth functions, with the paper's ends and with open ones.
pub fn open_ends() -> Outcome {
    heading("SFL7-3 on [0, 1]: the largest error", "function, ends", &["13 knots", "25", "49"]);
    let (x, open) = (knots::even(0.0, 1.0, 4001)?, Interpolants(L1).with_open_ends());
    for (name, f) in [("exp(x)", f64::exp as fn(f64) -> f64), ("sin(5x)", |x| (5.0 * x).sin())] {
        for (ends, space) in [("natural", F_X), ("open", &open as &dyn Space)] {
            let largest = |count: usize| -> Outcome<String> {
                let method = Approximator::new(L1, space, Sliding::SFL7_3);
                let values = method.fit(&knots::even(0.0, 1.0, count)?, &Continuous::new(f))?.spline().eval_many(&x)?;
                Ok(format!("{:.1e}", x.iter().zip(values).map(|(&x, own)| (own - f(x)).abs()).fold(0.0, f64::max)))
            };
            row(&format!("{name}, {ends}"), [largest(13)?, largest(25)?, largest(49)?]);
        }
    }
    Ok(())
}
