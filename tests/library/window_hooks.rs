//! Windows that are recorded, weight their samples, run in order or are streamed.

use l1spline::{
    Approximator, Constraint, Discrete, Global, Hermite, Interpolants, L1, Past, Result, Samples, Sliding, Span,
    Spline, Status, Window, check,
};

use crate::support::*;

struct Weighted(fn(&[f64]) -> Vec<f64>);

impl Window for Weighted {
    fn spans(&self, knots: &[f64], samples: &Samples<'_>) -> Result<Vec<Span>> {
        Sliding::SFL7_3.spans(knots, samples)
    }

    fn sample_weights(&self, _: &Span, _: &[f64], x: &[f64]) -> Option<Vec<f64>> {
        Some(self.0(x))
    }
}

/// Spans of four knots that share an end knot. It claims the given longest span.
struct Chain(usize);

impl Window for Chain {
    fn spans(&self, knots: &[f64], _: &Samples<'_>) -> Result<Vec<Span>> {
        Ok((0..knots.len() - 1).step_by(3).map(|start| Span::new(start..knots.len().min(start + 4))).collect())
    }

    fn runs_in_order(&self) -> bool {
        true
    }

    fn joining_constraints(&self, span: &Span, _: &[f64], past: &Past) -> Result<Vec<Constraint>> {
        let Some((value, slope)) = past.fixed(span.fitted().start) else { return Ok(Vec::new()) };
        assert_eq!(past.previous().unwrap().spline().values().last(), Some(&value));
        Ok(vec![Constraint::new(0, [1.0]).equal_to(value), Constraint::new(0, [0.0, 1.0]).equal_to(slope)])
    }

    fn longest_span(&self) -> Option<usize> {
        Some(self.0)
    }
}

/// Its spans are counted from the right, so every new knot moves them.
struct FromTheRight;

impl Window for FromTheRight {
    fn spans(&self, knots: &[f64], _: &Samples<'_>) -> Result<Vec<Span>> {
        let ends: Vec<usize> = (2..=knots.len()).rev().step_by(3).collect();
        Ok(ends.into_iter().rev().map(|end| Span::new(end.saturating_sub(4)..end)).collect())
    }

    fn longest_span(&self) -> Option<usize> {
        Some(4)
    }
}

#[test]
fn a_record_is_the_global_fit_of_its_own_span() {
    for_all(5, |seed| {
        let series = Series::random(seed, 20, 8);
        let plain = Approximator::default().fit(&series.knots, &series.data()).unwrap();
        let fit = Approximator::default().with_window_records().fit(&series.knots, &series.data()).unwrap();
        let records = fit.report().window_records();
        assert!(plain.report().window_records().is_empty() && plain.spline() == fit.spline());
        assert_eq!(records.len(), fit.report().windows());
        assert_eq!(records.iter().map(|record| record.solves()).sum::<u64>(), fit.report().solves());
        assert_eq!(records.iter().flat_map(|record| record.kept_knots()).copied().collect::<Vec<_>>(), series.knots);
        for record in records {
            let knots = series.knots[record.span().fitted()].to_vec();
            let inside =
                series.x.iter().zip(&series.y).filter(|(x, _)| (knots[0]..=knots[knots.len() - 1]).contains(x));
            let (x, y) = inside.unzip();
            let own = Series { knots, x, y };
            let least = own.fit(Global, 1e-6).report().objective();
            assert_relative(record.error(), own.error(&L1, record.spline()), 1e-9);
            assert!(record.status() == Status::Optimal && record.lower_bound().unwrap() <= least);
            assert_relative(record.error(), least, 1.1e-3);
        }
    });
}

#[test]
fn weights_from_the_window_act_as_weights_on_the_data() {
    let series = Series::random(2, 20, 8);
    let window = Weighted(|x| map(x, |x| 1.5 + (3.0 * x).sin()));
    let weights = window.0(&series.x);
    let tapered = Approximator::new(L1, Hermite, window).fit(&series.knots, &series.data()).unwrap();
    let data = Discrete::weighted(&series.x, &series.y, &weights).unwrap();
    let weighted = Approximator::new(L1, Hermite, Sliding::SFL7_3).fit(&series.knots, &data).unwrap();
    assert_all_near(tapered.spline().values(), weighted.spline().values(), 1e-7);
    assert_relative(tapered.report().objective(), series.error(&L1, tapered.spline()), 1e-12);
}

#[test]
fn windows_in_order_join_and_stream_to_the_same_curve() {
    for_all(5, |seed| {
        let series = Series::random(seed, 30, 8);
        let method = Approximator::new(L1, Interpolants(L1).with_open_ends(), Chain(4)).with_window_records();
        let fit = method.fit(&series.knots, &series.data()).unwrap();
        for pair in fit.report().window_records().windows(2) {
            assert_near(pair[1].spline().values()[0], pair[0].spline().values()[3], 1e-8);
            assert_near(pair[1].spline().slopes()[0], pair[0].spline().slopes()[3], 1e-7);
        }
        let (mut stream, mut stretches) = (method.stream(series.knots.iter().copied()).unwrap(), Vec::new());
        for (x, y) in series.x.chunks(7).zip(series.y.chunks(7)) {
            stretches.extend(stream.extend(x, y, None).unwrap());
        }
        assert!(stretches.len() > 4);
        stretches.push(stream.finish().unwrap().0);
        assert_eq!(&Spline::join(stretches).unwrap(), fit.spline());
    });
}

#[test]
fn the_check_finds_bad_weights_and_false_promises() {
    let fault = |window: &dyn Window| check::window(window).unwrap_err().to_string();
    check::window(&Chain(4)).unwrap();
    assert!(fault(&Weighted(|_| vec![1.0])).contains("1 weights to"));
    assert!(fault(&Weighted(|x| map(x, |x| 3.0 - x))).contains("x = 3.125"));
    assert!(fault(&Chain(3)).contains("longest_span"));
    assert!(fault(&FromTheRight).contains("longest_span"));
    assert!(Approximator::new(L1, Hermite, Global).stream([0.0, 1.0]).is_err());
}
