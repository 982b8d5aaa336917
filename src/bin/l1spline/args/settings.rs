//! From flags to the library's settings, which hold the defaults, and know which options clash.

use l1spline::recipe::{Settings, Value};

use super::{Fit, Format, Interpolate, Length};
use crate::failure::{Result, misuse, quoted};
use crate::table::Axis;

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

impl Fit {
    /// An x can be read only once the file has shown its `axis`. Before that, stand-ins let the flags be checked.
    pub fn settings(&self, axis: Option<Axis>) -> Result<Settings> {
        let Self { knots, method, model, shape, .. } = self;
        let given = axis.map_or(Ok(vec![0.0, 1.0]), |axis| axis.read_all("--knots-at", &knots.knots_at))?;
        let settings = settings([
            ("knots", if knots.knots_at.is_empty() { value(&knots.count) } else { Some(given.into()) }),
            ("spacing", length(&knots.spacing)),
            ("max_error", value(&knots.max_error)),
            ("placement", value(&knots.placement)),
            ("period", length(&self.period)),
            ("angle", value(&self.angle)),
            ("norm", value(&method.norm)),
            ("space", value(&method.space)),
            ("window", value(&method.window)),
            ("gap", value(&method.gap)),
            ("budget", value(&method.budget)),
            ("time_limit", length(&method.time_limit)),
            ("smooth", value(&method.smooth)),
            ("denoise", Some(model.denoise.into())),
            ("baseline", value(&model.baseline)),
            ("band", value(&model.band)),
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
            ("pin", Some(pins("--pin", &shape.pin, axis)?.into())),
            ("pin_slope", Some(pins("--pin-slope", &shape.pin_slope, axis)?.into())),
        ])?;
        Ok(settings.check().map(|()| settings)?)
    }
}

impl Interpolate {
    pub fn settings(&self) -> Result<Settings> {
        settings([
            ("norm", Some(self.norm.as_str().into())),
            ("window", Some(self.window.as_str().into())),
            ("within_range", Some(self.within_range.into())),
            ("flattest", Some(self.flattest.into())),
            ("period", length(&self.period)),
        ])
    }
}

fn pins(flag: &str, texts: &[String], axis: Option<Axis>) -> Result<Vec<(f64, f64)>> {
    let pin = |text: &String| match text.split_once('=') {
        Some((x, value)) => Ok((axis.map_or(Ok(0.0), |axis| axis.read(flag, x))?, Axis::Numbers.read(flag, value)?)),
        None => misuse(format!("{flag}: {} is not of the form X=Y", quoted(text))),
    };
    texts.iter().map(pin).collect()
}
