//! Asks a space for its best member, and judges the curve that the caller will get.

use crate::error::{Error, Result};
use crate::norm::Norm;
use crate::problem::Samples;
use crate::proof::Measure;
use crate::proof::record::{Span, WindowRecord};
use crate::proof::report::{Report, Status};
use crate::solver::Constraint;
use crate::space::Options;
use crate::space::{Search, Space};
use crate::spline::Spline;

/// One span's spline, in the data's units, and what is proven about it.
#[derive(Debug, Clone)]
pub(crate) struct SpanFit {
    pub coefficients: Vec<f64>,
    pub measure: Measure,
    pub lower_bound: Option<f64>,
    pub status: Status,
    pub solves: u64,
    pub is_outside_space: bool,
}

impl SpanFit {
    pub fn report(&self) -> Report {
        Report {
            is_outside_space: self.is_outside_space,
            ..Report::single(0.0, self.lower_bound, self.status, self.solves)
        }
    }

    pub fn record(&self, span: &Span, knots: &[f64]) -> Result<WindowRecord> {
        let Self { status, lower_bound, solves, .. } = *self;
        let spline = Spline::from_coefficients(knots, &self.coefficients)?;
        Ok(WindowRecord { span: span.clone(), status, error: self.measure.error, lower_bound, solves, spline })
    }
}

/// A span and its space, to be fitted to any samples in any norm.
pub(super) struct SpanSearch<'a> {
    pub knots: &'a [f64],
    pub constraints: Vec<Constraint>,
    pub space: &'a dyn Space,
    pub options: Options,
}

impl SpanSearch<'_> {
    pub fn run<R>(&self, samples: &Samples, norm: &dyn Norm, task: impl FnOnce(&mut Search) -> Result<R>) -> Result<R> {
        Search::run(self.knots, samples, &self.constraints, norm, self.options, task)
    }

    pub fn best(&self, search: &mut Search) -> Result<SpanFit> {
        let ends = Error::Infeasible { from: self.knots[0], to: self.knots[self.knots.len() - 1] };
        let best = self.space.search(search)?.ok_or(ends)?;
        let mut coefficients = search.in_data_units(best.coefficients)?;
        if self.space.fixes_slopes() {
            let (values, wanted): (Vec<f64>, Vec<f64>) =
                coefficients.chunks_exact(2).map(|pair| (pair[0], pair[1])).unzip();
            let slopes = self.space.slopes(self.knots, &values, &wanted)?.into_iter().map(self.options.round);
            coefficients.iter_mut().skip(1).step_by(2).zip(slopes).for_each(|(old, new)| *old = new);
        }
        let measure = search.measure(&search.in_local_units(&coefficients));
        let lower_bound = search.optimality.credible(best.lower_bound, measure.error.max(best.measure.error));
        let status = search.optimality.status(measure, lower_bound, best.out_of_budget || search.is_out_of_time());
        let status = if best.is_outside_space { status.max(Status::Unproven) } else { status };
        Ok(SpanFit {
            coefficients,
            measure,
            lower_bound,
            status,
            solves: search.solves(),
            is_outside_space: best.is_outside_space,
        })
    }
}
