//! `--path`, for `fit` and `interpolate`.

use std::time::Instant;

use l1spline::recipe::FittedPath;

use super::batch::{DESCRIBED, swing};
use crate::command::args::{Fit, Format, Results};
use crate::command::failure::{Failure, Result, fail, misuse, quoted};
use crate::command::outcome::{Curve, Outcome};
use crate::command::output::progress::Progress;
use crate::command::output::tell;
use crate::command::plot::MOST_PANELS;
use crate::command::results::paths::{self, Path};
use crate::command::results::rows::Columns;
use crate::command::table::{Series, Table};
use crate::numeric::parallel;

pub fn fit(arguments: &Fit, quiet: bool) -> Result<()> {
    let (start, results, format) = (Instant::now(), &arguments.results, arguments.format()?);
    if format.lists_findings() {
        return misuse("a path has no list of jumps or changes: fit one coordinate with --y");
    }
    arguments.check()?;
    results.check(&arguments.file)?;
    let progress = Progress::start(!quiet);
    progress.stage("Reading");
    let mut table = Table::open(&arguments.file, &arguments.table_options(), false)?;
    let (all, has_x) = (table.read_all()?, arguments.table.x.is_some());
    let settings = arguments.settings(table.axis())?.timed_from(start).with_progress(progress.listener());
    let (norm, marks_outliers) = (settings.norm().to_string(), arguments.model.outliers);
    let job = PathJob { results, format, has_x, marks_outliers, measure: format!("Error ({norm})"), norm, quiet };
    job.run(&table, all, progress, |x, coordinates, weights| settings.fit_path(x, coordinates, weights))
}

/// How the paths of a table are written and described.
pub struct PathJob<'a> {
    pub results: &'a Results,
    pub format: Format,
    pub has_x: bool,
    pub marks_outliers: bool,
    pub norm: String,
    /// The name of what was minimised.
    pub measure: String,
    pub quiet: bool,
}

impl PathJob<'_> {
    /// `make` takes the x, the coordinates and the weights of one path.
    pub fn run(
        &self,
        table: &Table,
        mut all: Vec<Series>,
        progress: Progress,
        make: impl Fn(Option<&[f64]>, &[&[f64]], Option<&[f64]>) -> l1spline::Result<FittedPath> + Sync,
    ) -> Result<()> {
        let (&Self { results, format, has_x, quiet, .. }, dimensions) = (self, table.y_labels().len());
        all.chunks_mut(dimensions).for_each(Series::keep_shared_lines);
        let fit = |coordinates: &[Series]| {
            let (first, values): (_, Vec<&[f64]>) =
                (&coordinates[0], coordinates.iter().map(|own| &own.y[..]).collect());
            make(has_x.then_some(&first.x), &values, first.weights.as_deref())
        };
        let found: Vec<_> = parallel::map(all.chunks(dimensions), fit);
        drop(progress);
        let title = |first: &Series| (!first.group.is_empty()).then(|| quoted(&first.group.join(",")));
        let (mut paths, mut failures) = (Vec::new(), Vec::<Failure>::new());
        for (coordinates, fitted) in all.chunks(dimensions).zip(found) {
            let first = &coordinates[0];
            match fitted {
                Ok(fitted) => paths.push(Path { coordinates, fitted }),
                Err(error) => failures.push(title(first).into_iter().fold(table.explain(error, first, 0), Failure::at)),
            }
        }
        if paths.is_empty() {
            return failures
                .into_iter()
                .next()
                .map_or_else(|| fail(format!("{}: it holds no rows of data", table.name)), Err);
        }

        let curves =
            paths.iter().flat_map(|path| path.coordinates.iter().zip(path.fitted.fits()).map(move |own| (path, own)));
        let outcomes: Vec<Outcome> = curves
            .map(|(path, (series, fit))| Outcome {
                swing: path.fitted.swing(),
                ..Outcome::new(series, vec![Curve { name: self.norm.clone(), fit: fit.clone() }])
            })
            .collect();
        results.deliver(
            || paths::draw(&paths, table),
            |output| match format {
                Format::Csv => paths::write_rows(output, &paths, table, self.marks_outliers),
                _ => results.write(output, format, Columns::default(), &outcomes, table),
            },
        )?;
        results.misnamed(format).into_iter().chain(table.remarks()).for_each(tell);
        if !quiet {
            let parameter = if has_x { quoted(&table.labels().0) } else { "the chord length".to_owned() };
            let points: usize = all.iter().step_by(dimensions).map(|first| first.x.len()).sum();
            tell(format!(
                "Read {points} points in {:?} from {}. The parameter is {parameter}.",
                table.labels().1,
                table.name
            ));
            for path in paths.iter().take(DESCRIBED) {
                title(&path.coordinates[0]).into_iter().for_each(|title| tell(format_args!("{title}:")));
                path.describe(&self.measure).into_iter().for_each(tell);
            }
        }
        if results.plot.is_some() && paths.len() > MOST_PANELS {
            tell(format!("The plot shows the first {MOST_PANELS} paths. Left out {} more.", paths.len() - MOST_PANELS));
        }
        swing(&outcomes.iter().collect::<Vec<_>>(), table).into_iter().for_each(tell);
        failures.iter().for_each(|failure| tell(format_args!("warning: a path was not fitted: {failure}")));
        Ok(())
    }
}
