//! A smoother that never revises what it has said: its windows run in order, and it is streamed.

use l1spline::{Approximator, Constraint, Interpolants, L1, Past, Result, Samples, Span, Window, check};

/// Each window goes on from the last knot that is fixed. It fixes one more, and looks two intervals past that.
struct Causal;

impl Window for Causal {
    fn spans(&self, knots: &[f64], _samples: &Samples<'_>) -> Result<Vec<Span>> {
        let span = |start: usize| {
            Span::new(start..knots.len().min(start + 4)).keeping(start + usize::from(start > 0)..start + 2)
        };
        Ok((0..knots.len() - 1).map(span).collect())
    }

    fn runs_in_order(&self) -> bool {
        true
    }

    fn joining_constraints(&self, span: &Span, _knots: &[f64], past: &Past) -> Result<Vec<Constraint>> {
        let Some((value, slope)) = past.fixed(span.fitted().start) else { return Ok(Vec::new()) };
        Ok(vec![Constraint::new(0, [1.0]).equal_to(value), Constraint::new(0, [0.0, 1.0]).equal_to(slope)])
    }

    fn longest_span(&self) -> Option<usize> {
        Some(4)
    }
}

fn main() -> Result<()> {
    check::window(&Causal)?;

    let method = Approximator::new(L1, Interpolants(L1).with_open_ends(), Causal);
    let mut stream = method.stream((0..=20).map(|knot| f64::from(knot) / 2.0))?;
    for x in (0..=500).map(|step| f64::from(step) / 50.0) {
        if let Some(stretch) = stream.extend(&[x], &[x.sin() + 0.05 * (999.0 * x * x).sin()], None)? {
            let (_, settled) = stretch.domain();
            assert!((stretch.eval(settled)? - settled.sin()).abs() < 0.05);
            println!("at x = {x:.2} the curve is final up to {settled}");
        }
    }
    Ok(())
}
