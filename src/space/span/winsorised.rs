//! Fits a span with its extreme outliers [winsorised](crate::space::winsorising), and states the result for the true
//! samples.

use super::exact::{SpanFit, SpanSearch};
use crate::error::Result;
use crate::norm::Norm;
use crate::problem::Samples;
use crate::proof::Measure;
use crate::proof::report::Status;
use crate::space::winsorising::{Winsorised, winsorise};

impl SpanSearch<'_> {
    /// The space's best member. Most spans have no extreme outlier, and are searched as they are.
    pub fn fit(&self, samples: &Samples, norm: &dyn Norm) -> Result<SpanFit> {
        self.run(samples, norm, |search| {
            let Some(winsorised) = winsorise(self.knots, &search.frame, search.problem, norm, samples) else {
                return self.best(search);
            };
            match self.fit_winsorised(winsorised, norm) {
                Ok(Some((fit, carries_over))) if fit.status == Status::Optimal || carries_over => Ok(fit),
                // Following an outlier may lower the error, and only a search on the true samples can tell.
                Ok(Some((fit, _))) => {
                    let to_beat = fit.measure.error - search.optimality.resolution;
                    Ok(self.best(search).ok().filter(|other| other.measure.error < to_beat).unwrap_or(fit))
                }
                _ => self.best(search),
            }
        })
    }

    /// The fit, and whether all its bounds carried over. `None` if its curve follows a winsorised sample.
    fn fit_winsorised(
        &self,
        Winsorised { samples, monitor, removed }: Winsorised,
        norm: &dyn Norm,
    ) -> Result<Option<(SpanFit, bool)>> {
        self.run(&samples, norm, |search| {
            search.monitor = monitor.localised(self.knots, &search.frame);
            let (fit, carryover) = (self.best(search)?, search.monitor.carryover());
            let is_clear = search.monitor.clearance(search.problem, &search.in_local_units(&fit.coefficients)) > 0.0;
            let measure = Measure { error: fit.measure.error + removed, ..fit.measure };
            let lower_bound = fit.lower_bound.map(|bound| bound + (1.0 - carryover.saving) * removed);
            Ok(is_clear.then_some((SpanFit { measure, lower_bound, ..fit }, !carryover.has_failed)))
        })
    }
}
