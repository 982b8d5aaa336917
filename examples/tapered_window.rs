//! A window that weights its samples, and the record of each window.

use l1spline::{
    Approximator, Discrete, Interpolants, L1, Result, Samples, Sliding, Span, Status, Window, check, knots,
};

/// The paper's windows, with LOESS's tricube weights.
struct Tapered(Sliding);

impl Window for Tapered {
    fn spans(&self, knots: &[f64], samples: &Samples<'_>) -> Result<Vec<Span>> {
        self.0.spans(knots, samples)
    }

    fn sample_weights(&self, span: &Span, knots: &[f64], x: &[f64]) -> Option<Vec<f64>> {
        // The weights fall away from the knots that are kept, which at an end of the data are not the middle ones.
        let (start, kept) = (span.fitted().start, span.kept());
        let (from, to) = (knots[kept.start - start], knots[kept.end - 1 - start]);
        let reach = (knots[knots.len() - 1] - knots[0]) / 2.0;
        let tricube = |distance: f64| (1.0 - distance.min(1.0).powi(3)).powi(3);
        Some(x.iter().map(|&x| tricube((x - x.clamp(from, to)).abs() / reach)).collect())
    }
}

fn main() -> Result<()> {
    let window = Tapered(Sliding::SFL7_3);
    check::window(&window)?;

    let x = knots::even(0.0, 10.0, 501)?;
    let y: Vec<f64> = x.iter().map(|&x: &f64| x.sin() + 0.05 * (999.0 * x * x).sin()).collect();
    let method = Approximator::new(L1, Interpolants(L1), window).with_window_records();
    let fit = method.fit(&knots::even(0.0, 10.0, 16)?, &Discrete::new(&x, &y)?)?;

    for record in fit.report().window_records() {
        assert_eq!(record.status(), Status::Optimal);
        println!("knots {:?}: error {:.3} after {} solves", record.span().fitted(), record.error(), record.solves());
    }
    assert!(x.iter().zip(fit.spline().eval_many(&x)?).all(|(x, value)| (value - x.sin()).abs() < 0.05));
    Ok(())
}
