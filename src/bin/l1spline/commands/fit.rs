//! `l1spline fit`.

use std::time::Instant;

use clap::ValueEnum;
use l1spline::{Discrete, L1, knots};

use crate::args::{Fit, Knots, Placement};
use crate::choices::WindowChoice;
use crate::failure::{Result, fail};
use crate::method::approximator;
use crate::output::tell;
use crate::progress::Progress;
use crate::results::Curve;
use crate::summary;
use crate::table::{Axis, Points, Table};

pub fn run(arguments: &Fit, quiet: bool) -> Result<()> {
    arguments.results.check(&arguments.file)?;
    if let Some(count) = arguments.knots.count.filter(|&count| count > knots::MAX_KNOTS) {
        return fail(format!("--knots {count} is more than the limit of {} knots", knots::MAX_KNOTS));
    }
    let progress = Progress::start(!quiet);
    progress.stage("Reading");
    let mut table = Table::open(&arguments.file, &arguments.table)?;
    let points = table.read_all()?;
    let start = Instant::now();
    let curves = fit(arguments, &points, table.axis(), &progress).map_err(|failure| match failure {
        crate::failure::Failure::Library(error) => table.explain(error, &points, 0),
        other => other,
    })?;
    let elapsed = start.elapsed();
    drop(progress);

    arguments.results.deliver(&curves, &points, &table)?;
    table.remarks().into_iter().for_each(tell);
    if !quiet {
        tell(summary::source(&table, points.x.len()));
        let (method, knots) = (&arguments.method, curves[0].fit.spline().knots().len());
        let space = method.space.to_possible_value().map_or(String::new(), |value| value.get_name().to_owned());
        // A shape can make the fit a global one.
        let window = if curves[0].fit.report().lower_bound().is_some() { WindowChoice(None) } else { method.window };
        let how = method
            .smooth
            .map_or(format!("over {space}, {}", window.describe()), |_| "as a smoothing spline".to_owned());
        tell(format!("Fitted {knots} {} knots {how}, in {elapsed:.1?}.", arguments.knots.kind()));
        for Curve { name, fit } in &curves {
            let measure =
                if method.smooth.is_some() { "Error plus bending".to_owned() } else { format!("Error ({name})") };
            tell(summary::status(fit.report(), &measure));
        }
        if let [only] = &curves[..] {
            tell(summary::residuals(only.fit.spline(), &points));
        }
    }
    Ok(())
}

fn fit(arguments: &Fit, points: &Points, axis: Axis, progress: &Progress) -> Result<Vec<Curve>> {
    let data = match &points.weights {
        Some(weights) => Discrete::weighted(&points.x, &points.y, weights)?,
        None => Discrete::new(&points.x, &points.y)?,
    };
    let (method, norms) = (&arguments.method, arguments.method.norm.norms()?);
    if norms.len() > 1 && arguments.knots.max_error.is_some() {
        return fail("--max-error takes one curve, not several quantiles");
    }
    progress.stage("Placing knots");
    let knots = arguments.knots.place(&data, axis)?;
    progress.stage("Fitting");
    let (names, mut norms): (Vec<String>, Vec<_>) = norms.into_iter().unzip();
    let (window, flags) = (method.window.boxed(), (method, &arguments.shape));
    let fits = match (method.smooth, method.norm.quantiles(), arguments.knots.max_error) {
        (Some(stiffness), Some(taus), _) => l1spline::smooth_quantiles(&knots, &data, stiffness, taus)?,
        (Some(_), None, _) => return fail("--smooth takes the norms l1 and quantile"),
        (_, Some(taus), None) => approximator(L1, window, flags, axis, progress)?.fit_quantiles(&knots, &data, taus)?,
        (_, _, mean_error) => {
            let method = approximator(norms.swap_remove(0), window, flags, axis, progress)?;
            vec![mean_error.map_or_else(|| method.fit(&knots, &data), |error| method.fit_to_error(&data, error))?]
        }
    };
    Ok(names.into_iter().zip(fits).map(|(name, fit)| Curve { name, fit }).collect())
}

impl Knots {
    fn placement(&self) -> Placement {
        self.placement.unwrap_or(if self.count.or(self.spacing.map(|_| 0)).is_some() {
            Placement::Even
        } else {
            Placement::Adaptive
        })
    }

    fn kind(&self) -> &'static str {
        match self.placement() {
            _ if !self.knots_at.is_empty() => "given",
            Placement::Even => "even",
            Placement::Quantile => "quantile",
            Placement::Adaptive => "adaptive",
        }
    }

    fn place(&self, data: &Discrete, axis: Axis) -> Result<Vec<f64>> {
        let (first, last) = data.range();
        if let Some(spacing) = self.spacing {
            if (last - first) / spacing >= knots::MAX_KNOTS as f64 {
                return fail(format!("--spacing {spacing} gives more than the limit of {} knots", knots::MAX_KNOTS));
            }
            // The same knots as a stream places.
            let knot = |index: usize| first + index as f64 * spacing;
            return Ok((0..=knots::MAX_KNOTS)
                .take_while(|&index| index == 0 || knot(index - 1) < last)
                .map(knot)
                .collect());
        }
        let count = || self.count.map_or_else(|| knots::adaptive(data).map(|knots| knots.len()), Ok);
        Ok(match self.placement() {
            _ if self.max_error.is_some() => Vec::new(),
            _ if !self.knots_at.is_empty() => axis.read_all("--knots-at", &self.knots_at)?,
            Placement::Even => knots::even(first, last, count()?)?,
            Placement::Quantile => knots::quantile(data, count()?)?,
            Placement::Adaptive => {
                self.count.map_or_else(|| knots::adaptive(data), |count| knots::adaptive_count(data, count))?
            }
        })
    }
}
