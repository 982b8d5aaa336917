//! `l1spline interpolate`.

use l1spline::recipe::{NormChoice, Settings};
use l1spline::{Ends, Spline};

use super::batch::Batch;
use super::path::PathJob;
use crate::command::args::{Format, Interpolate};
use crate::command::failure::{Result, misuse};
use crate::command::outcome::{Curve, Outcome};
use crate::command::output::progress::Progress;
use crate::command::results::rows::Columns;
use crate::command::results::summary;
use crate::command::table::values::number::rounded;
use crate::command::table::{Series, Table};

/// A table is smooth at an end if its first two second differences agree to within this factor.
const SMOOTH_CURVATURE_RATIO: f64 = 3.0;
/// It is straight there if its first two chords differ by less than this fraction.
const STRAIGHT_END: f64 = 1e-6;
const OPEN_ENDS_ADVICE: &str = "The table is smooth, and bends at an end: --ends open would follow it more closely.";

pub fn run(arguments: &Interpolate, quiet: bool) -> Result<()> {
    if arguments.table.weights.is_some() {
        return misuse("an interpolant passes through every point, so --weights has no meaning: use `l1spline fit`");
    }
    let format = match arguments.results.format_or(Format::Json, &arguments.table)? {
        Format::Jumps => {
            return misuse("an interpolant cannot tell jumps from noise: use `l1spline fit --format jumps`");
        }
        Format::Windows => return misuse("only a fit keeps a record of its windows"),
        format => format,
    };
    arguments.check()?;
    arguments.results.check(&arguments.file)?;
    let progress = Progress::start(!quiet);
    progress.stage("Reading");
    let mut table = Table::open(&arguments.file, &arguments.table_options(), false)?;
    let (all, settings) = (table.read_all()?, arguments.settings(table.axis())?);
    let (norm, common) = (settings.norm(), arguments.common_tolerance().map(|tolerance| vec![tolerance]));
    let measure = match norm {
        NormChoice::L1 => "Bending ∫|s''|".to_owned(),
        NormChoice::L2 => "Energy ∫s''²".to_owned(),
        _ => format!("Bending ({norm})"),
    };
    let on_scale =
        arguments.scale.iter().filter(|scale| *scale != "linear").map(|scale| format!(" on the {scale} scale"));
    let measure = measure + &on_scale.collect::<String>();
    progress.stage("Interpolating");
    if arguments.path.is_some() {
        let (results, has_x) = (&arguments.results, arguments.table.x.is_some());
        let job = PathJob { results, format, has_x, marks_outliers: false, norm: norm.to_string(), measure, quiet };
        return job.run(&table, all, progress, |x, coordinates, own| {
            settings.interpolate_path(x, coordinates, own.or(common.as_deref()))
        });
    }
    let batch = Batch::run(&table, &all, progress, |series, _| {
        let tolerances = series.weights.as_deref().or(common.as_deref());
        let name = tolerances.map_or(format!("{norm} interpolant"), |_| "least bent".to_owned());
        let fitted = settings.interpolate(&series.x, &series.y, tolerances)?;
        let (swing, fit) = (fitted.swing(), fitted.into_fits().swap_remove(0));
        Ok(Outcome { swing, drawn_scale: settings.scale(), ..Outcome::new(series, vec![Curve { name, fit }]) })
    })?;
    let time = summary::time(Some(batch.elapsed).filter(|_| all.len() == 1));
    let columns = Columns { filled: arguments.table.fill, ..Columns::default() };
    batch.deliver(&arguments.results, format, columns, quiet, |Outcome { series, curves, .. }| {
        let (fit, period) = (&curves[0].fit, summary::duration("--period", &arguments.period, table.axis()));
        let done = what_was_done(arguments, series, fit.spline()) + &time + ".";
        let advice = suits_open_ends(arguments, &settings, fit.spline()).then(|| OPEN_ENDS_ADVICE.to_owned());
        period.into_iter().chain([done, summary::status(fit.report(), &measure)]).chain(advice).collect()
    })
}

fn what_was_done(arguments: &Interpolate, series: &Series, spline: &Spline) -> String {
    let (knots, points) = (spline.knots().len(), series.x.len());
    match &arguments.scale {
        Some(scale) if scale != "linear" => format!("Followed the curve of that scale to 1e-6, on {knots} knots"),
        _ if arguments.tolerance.is_some() => {
            format!("Kept {knots} knots of {points}, {} times fewer", rounded(points as f64 / knots as f64))
        }
        _ => "Interpolated them".to_owned(),
    }
}

/// Whether the curve is the plain interpolant, and its points bend smoothly at an end, where natural ends cannot.
fn suits_open_ends(arguments: &Interpolate, settings: &Settings, spline: &Spline) -> bool {
    let (x, y) = (spline.knots(), spline.values());
    let is_plain = arguments.tolerance.is_none()
        && arguments.period.is_none()
        && arguments.pin_slope.is_empty()
        && arguments.scale.is_none();
    let is_smooth = |points: [usize; 4]| {
        let chord = |at: usize| (y[points[at + 1]] - y[points[at]]) / (x[points[at + 1]] - x[points[at]]);
        let curvature = |at: usize| (chord(at + 1) - chord(at)) / (x[points[at + 2]] - x[points[at]]);
        (chord(1) - chord(0)).abs() > STRAIGHT_END * chord(0).abs()
            && (1.0 / SMOOTH_CURVATURE_RATIO..SMOOTH_CURVATURE_RATIO).contains(&(curvature(0) / curvature(1)))
    };
    // Noise changes the sign of the second differences at most points, and a smooth function at few.
    let turn =
        |at: usize| (y[at + 2] - y[at + 1]) / (x[at + 2] - x[at + 1]) - (y[at + 1] - y[at]) / (x[at + 1] - x[at]);
    let inflections = || (3..x.len()).filter(|end| turn(end - 3) * turn(end - 2) < 0.0).count();
    is_plain
        && settings.ends() == Ends::Natural
        && x.len() >= 4
        && (is_smooth([0, 1, 2, 3]) || is_smooth([1, 2, 3, 4].map(|back| x.len() - back)))
        && 3 * inflections() < x.len() - 2
}
