//! From flags to the library's settings, which hold the defaults, and know which options clash.

use l1spline::recipe::{Ignored, Job, Settings, Value};

use super::{Fit, Format, Interpolate, Length};
use crate::command::failure::{Result, misuse, quoted, with_flags};
use crate::command::output::tell;
use crate::command::table::Axis;

/// The settings with each of these options that has a value.
fn settings<const N: usize>(options: [(&str, Option<Value>); N]) -> Result<Settings> {
    let mut given = options.into_iter().filter_map(|(name, value)| Some((name, value?)));
    Ok(given.try_fold(Settings::default(), |settings, (name, value)| settings.with(name, value))?)
}

fn value(flag: &Option<impl Into<Value> + Clone>) -> Option<Value> {
    flag.clone().map(Into::into)
}

fn length(flag: &Option<Length>) -> Option<Value> {
    flag.as_ref().map(|length| length.value.into())
}

/// Until the `axis` is known, each pin is at zero and has the value `stand_in`.
fn pins(flag: &str, texts: &[String], axis: Option<Axis>, stand_in: f64) -> Result<Vec<(f64, f64)>> {
    let pin = |text: &String| {
        let Some((x, value)) = text.split_once('=') else {
            return misuse(format!("{flag}: {} is not of the form X=Y", quoted(text)));
        };
        let value = Axis::Numbers.read(flag, value)?;
        axis.map_or(Ok((0.0, stand_in)), |axis| Ok((axis.read(flag, x)?, value)))
    };
    texts.iter().map(pin).collect()
}

impl Fit {
    /// Checks the flags before the file is read, and warns of any that change nothing. The settings that it gives have
    /// stand-ins for each x.
    pub fn check(&self) -> Result<Settings> {
        let settings = self.settings_on(None)?;
        warn_of(settings.ignored(self.job()));
        let shows_gaps = self.results.plot.is_some() || matches!(self.format(), Ok(Format::Csv | Format::Json));
        if self.model.max_gap.is_some() && !shows_gaps {
            tell("warning: --max-gap does not change this format: it shows in csv, json and --plot");
        }
        Ok(settings)
    }

    pub fn settings(&self, axis: Axis) -> Result<Settings> {
        self.settings_on(Some(axis))
    }

    /// The format to write, if it can show what the flags ask for.
    pub fn format(&self) -> Result<Format> {
        let Self { model, results, table, .. } = self;
        let has_band = model.band.or(model.prediction).is_some();
        match results.format_or(if has_band || model.outliers { Format::Csv } else { Format::Json }, table)? {
            Format::Csv => Ok(Format::Csv),
            _ if model.outliers => misuse("--outliers adds a column to --format csv"),
            format if has_band && format != Format::Json && results.plot.is_none() => {
                misuse("--band and --prediction show in --format csv, in json and in --plot")
            }
            format => Ok(format),
        }
    }

    fn job(&self) -> Job {
        match self.path {
            _ if self.stream => Job::FitInParts,
            Some(_) => Job::FitPath,
            None => Job::Fit,
        }
    }

    /// An x can be read only once the file has shown its `axis`. Until then, knots and pins have stand-ins that suit
    /// any period and any bounds.
    fn settings_on(&self, axis: Option<Axis>) -> Result<Settings> {
        let Self { knots, method, model, shape, .. } = self;
        let given =
            axis.map_or(Ok(vec![0.0, f64::MIN_POSITIVE]), |axis| axis.read_all("--knots-at", &knots.knots_at))?;
        let within_bounds = 0f64.max(shape.min.unwrap_or(0.0)).min(shape.max.unwrap_or(f64::INFINITY));
        let pins = |flag: &str, texts: &[String]| pins(flag, texts, axis, within_bounds);
        let settings = settings([
            ("knots", if knots.knots_at.is_empty() { value(&knots.count) } else { Some(given.into()) }),
            ("spacing", length(&knots.spacing)),
            ("max_error", value(&knots.max_error)),
            ("placement", value(&knots.placement)),
            ("period", length(&self.period)),
            ("angle", value(&self.angle)),
            ("norm", value(&method.norm)),
            ("space", value(&method.space)),
            ("ends", value(&method.ends)),
            ("window", value(&method.window)),
            ("record_windows", Some((self.results.format == Some(Format::Windows)).into())),
            ("gap", value(&method.gap)),
            ("budget", value(&method.budget)),
            ("time_limit", length(&method.time_limit)),
            ("smooth", value(&method.smooth)),
            ("denoise", Some(model.denoise.into())),
            ("baseline", value(&model.baseline)),
            ("band", value(&model.band)),
            ("prediction", value(&model.prediction)),
            ("outliers", Some((model.outliers || self.results.format.is_some_and(Format::lists_findings)).into())),
            ("smoothness", value(&model.smoothness)),
            ("longest_excursion", value(&model.longest_excursion)),
            ("noise", value(&model.noise)),
            ("season", value(&model.season)),
            ("part", value(&model.part)),
            ("scale", value(&model.scale)),
            ("max_gap", length(&model.max_gap)),
            // A stream has no model, and fills its gaps with the curve.
            ("fill", Some((self.table.fill && !self.stream).into())),
            // A stream is given the weights that the errors amount to.
            ("errors", Some((self.errors.is_some() && !self.stream).into())),
            ("shape", (!shape.shape.is_empty()).then(|| shape.shape.join(",").into())),
            ("min", value(&shape.min)),
            ("max", value(&shape.max)),
            ("pin", Some(pins("--pin", &shape.pin)?.into())),
            ("pin_slope", Some(pins("--pin-slope", &shape.pin_slope)?.into())),
        ])?;
        Ok(settings.check_for(self.job()).map(|()| settings)?)
    }
}

impl Interpolate {
    /// As [`Fit::check`].
    pub fn check(&self) -> Result<()> {
        self.settings_on(None).map(|settings| warn_of(settings.ignored(self.job())))
    }

    pub fn settings(&self, axis: Axis) -> Result<Settings> {
        self.settings_on(Some(axis))
    }

    fn job(&self) -> Job {
        if self.path.is_some() { Job::InterpolatePath } else { Job::Interpolate }
    }

    fn settings_on(&self, axis: Option<Axis>) -> Result<Settings> {
        let settings = settings([
            ("norm", Some(self.norm.as_str().into())),
            ("window", Some(self.window.as_str().into())),
            ("ends", value(&self.ends)),
            ("scale", value(&self.scale)),
            ("pin_slope", Some(pins("--pin-slope", &self.pin_slope, axis, 0.0)?.into())),
            ("repeats", value(&self.repeats)),
            ("within_range", Some(self.within_range.into())),
            ("flattest", Some(self.flattest.into())),
            ("period", length(&self.period)),
        ])?;
        Ok(settings.check_for(self.job()).map(|()| settings)?)
    }
}

fn warn_of(ignored: impl IntoIterator<Item = Ignored>) {
    for option in ignored {
        tell(format_args!("warning: {}", with_flags(&option.fragments())));
    }
}
