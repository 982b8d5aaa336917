//! A window strategy that blends its overlaps.

use l1spline::{Approximator, Discrete, Estimate, Interpolants, L1, Result, Samples, Span, Window, check, knots};

/// Windows of seven knots, two knots apart. Each has its say on all its knots, and the most at its middle.
struct Blended;

impl Window for Blended {
    fn spans(&self, knots: &[f64], _samples: &Samples<'_>) -> Result<Vec<Span>> {
        let last = knots.len().saturating_sub(7);
        Ok((0..last).step_by(2).chain([last]).map(|start| Span::new(start..knots.len().min(start + 7))).collect())
    }

    fn combine(&self, knot: usize, estimates: &[Estimate]) -> (f64, f64) {
        let (mut value, mut slope, mut total) = (0.0, 0.0, 0.0);
        for estimate in estimates {
            let span = estimate.span.fitted();
            let weight = ((knot - span.start + 1).min(span.end - knot) as f64).powi(2);
            (value, slope, total) = (value + weight * estimate.value, slope + weight * estimate.slope, total + weight);
        }
        (value / total, slope / total)
    }
}

fn main() -> Result<()> {
    check::window(&Blended)?;

    let x = knots::even(0.0, 10.0, 501)?;
    let y: Vec<f64> = x.iter().map(|&x: &f64| x.sin() + 0.05 * (999.0 * x * x).sin()).collect();
    let fit =
        Approximator::new(L1, Interpolants(L1), Blended).fit(&knots::even(0.0, 10.0, 16)?, &Discrete::new(&x, &y)?)?;

    let worst = x.iter().zip(fit.spline().eval_many(&x)?).map(|(x, value)| (value - x.sin()).abs()).fold(0.0, f64::max);
    assert!(worst < 0.05);
    println!("{} windows; at most {worst:.3} from the true curve", fit.report().windows());
    Ok(())
}
