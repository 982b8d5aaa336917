//! The saved form of a spline: JSON whose floats round-trip. docs/format.md specifies it.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::annotations::{Annotations, Band};
use super::{Extrapolation, Spline};
use crate::error::{Error, Result};
use crate::numeric::real::{Real, narrow_all, widen_all};

/// Only a periodic spline takes the later format, so that earlier releases open all the others and refuse that.
const FIRST_FORMAT: u64 = 1;
const PERIODIC_FORMAT: u64 = 2;

#[derive(Serialize)]
struct Outgoing<'a, R> {
    format: u64,
    knots: &'a [f64],
    values: &'a [f64],
    slopes: &'a [f64],
    #[serde(skip_serializing_if = "Option::is_none")]
    extrapolation: Option<Extrapolation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    report: Option<&'a R>,
    #[serde(flatten)]
    annotations: &'a Annotations,
}

/// Read first and alone, because a later format may change everything else.
#[derive(Deserialize)]
struct Version {
    format: u64,
}

/// `R` is what the report is read as.
#[derive(Deserialize)]
pub(crate) struct Incoming<R> {
    format: u64,
    knots: Option<Vec<f64>>,
    values: Option<Vec<f64>>,
    slopes: Option<Vec<f64>>,
    #[serde(default)]
    extrapolation: Extrapolation,
    report: Option<R>,
    confidence_band: Option<Band>,
    prediction_band: Option<Band>,
    #[serde(default)]
    long_gaps: Vec<(f64, f64)>,
    quantile: Option<f64>,
}

pub(crate) fn damaged(reason: impl ToString) -> Error {
    Error::DamagedFile { reason: reason.to_string() }
}

fn check_format(found: u64) -> Result<()> {
    match found {
        0 => Err(damaged("there is no format 0")),
        FIRST_FORMAT..=PERIODIC_FORMAT => Ok(()),
        _ => Err(Error::NewerFormat { found, supported: PERIODIC_FORMAT }),
    }
}

impl<R: serde::de::DeserializeOwned> Incoming<R> {
    pub fn from_json(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        if !text.trim_start().starts_with('{') {
            return Err(damaged("it is not a JSON object"));
        }
        check_format(serde_json::from_str::<Version>(text).map_err(damaged)?.format)?;
        serde_json::from_str(text).map_err(damaged)
    }

    pub fn from_serde<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match deserializer.is_human_readable() {
            true => Self::deserialize(deserializer),
            false => Self::from_json(&String::deserialize(deserializer)?).map_err(D::Error::custom),
        }
    }

    pub fn open<T: Real>(self) -> Result<(Spline<T>, Option<R>, Annotations)> {
        check_format(self.format)?;
        let field = |name: &str, all: Option<Vec<f64>>| {
            all.map(narrow_all).ok_or_else(|| damaged(format!("missing field `{name}`")))
        };
        let spline =
            Spline::new(field("knots", self.knots)?, field("values", self.values)?, field("slopes", self.slopes)?);
        let Self { confidence_band, prediction_band, long_gaps, quantile, .. } = self;
        let annotations = Annotations { confidence_band, prediction_band, long_gaps, quantile };
        annotations.check().map_err(damaged)?;
        Ok((spline.map_err(damaged)?.with_extrapolation(self.extrapolation), self.report, annotations))
    }
}

impl<T: Real> Spline<T> {
    /// The saved form, which every later release reads.
    pub fn to_json(&self) -> String {
        // Only maps with keys other than strings fail to serialise.
        serde_json::to_string(self).unwrap_or_default()
    }

    /// A binary format cannot leave keys out, so it gets the JSON as a string.
    pub(crate) fn serialize_with<S: Serializer>(
        &self,
        report: Option<&impl Serialize>,
        annotations: &Annotations,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let [knots, values, slopes] = [&self.knots, &self.values, &self.slopes].map(|all| widen_all(all));
        let format = if self.is_periodic() { PERIODIC_FORMAT } else { FIRST_FORMAT };
        let extrapolation = Some(self.extrapolation).filter(|&rule| rule != Extrapolation::Error);
        let saved =
            Outgoing { format, knots: &knots, values: &values, slopes: &slopes, extrapolation, report, annotations };
        match serializer.is_human_readable() {
            true => saved.serialize(serializer),
            false => serde_json::to_string(&saved).map_err(serde::ser::Error::custom)?.serialize(serializer),
        }
    }

    /// Reads a saved spline or fit. Unknown keys are ignored.
    ///
    /// # Errors
    /// [`Error::NewerFormat`] or [`Error::DamagedFile`].
    pub fn from_json(text: &str) -> Result<Self> {
        Ok(Incoming::<serde::de::IgnoredAny>::from_json(text)?.open()?.0)
    }
}

/// As [`Spline::to_json`] writes it.
impl<T: Real> Serialize for Spline<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.serialize_with(None::<&()>, &Annotations::default(), serializer)
    }
}

/// With the checks of [`Spline::from_json`].
impl<'de, T: Real> Deserialize<'de> for Spline<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Incoming::<serde::de::IgnoredAny>::from_serde(deserializer)?.open().map_err(D::Error::custom)?.0)
    }
}
