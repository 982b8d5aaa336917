//! The saved form of a spline: JSON whose floats round-trip. docs/format.md specifies it.

use serde::{Deserialize, Serialize};

use super::{Extrapolation, Spline};
use crate::error::{Error, Result};
use crate::real::{Real, narrow_all};

const FORMAT: u64 = 1;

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
}

/// Read first and alone, because a later format may change everything else.
#[derive(Deserialize)]
struct Version {
    format: u64,
}

#[derive(Deserialize)]
struct Incoming {
    knots: Vec<f64>,
    values: Vec<f64>,
    slopes: Vec<f64>,
    #[serde(default)]
    extrapolation: Extrapolation,
}

pub(crate) fn parse<'a, D: Deserialize<'a>>(text: &'a str) -> Result<D> {
    let text = text.trim_start_matches('\u{feff}');
    if !text.trim_start().starts_with('{') {
        return Err(Error::DamagedFile { reason: "it is not a JSON object".to_owned() });
    }
    serde_json::from_str(text).map_err(|failure| Error::DamagedFile { reason: failure.to_string() })
}

impl<T: Real> Spline<T> {
    /// The saved form, which every later release reads.
    pub fn to_json(&self) -> String {
        self.to_json_with(None::<&()>)
    }

    pub(crate) fn to_json_with<R: Serialize>(&self, report: Option<&R>) -> String {
        let Spline { knots, values, slopes, extrapolation } = &*self.widen();
        let extrapolation = Some(*extrapolation).filter(|&rule| rule != Extrapolation::Error);
        // Only maps with keys other than strings fail to serialise.
        serde_json::to_string(&Outgoing { format: FORMAT, knots, values, slopes, extrapolation, report })
            .unwrap_or_default()
    }

    /// Reads a saved spline or fit. Unknown keys are ignored.
    ///
    /// Fails with [`Error::NewerFormat`] or [`Error::DamagedFile`].
    pub fn from_json(text: &str) -> Result<Self> {
        match parse::<Version>(text)?.format {
            FORMAT => {}
            0 => return Err(Error::DamagedFile { reason: "there is no format 0".to_owned() }),
            found => return Err(Error::NewerFormat { found, supported: FORMAT }),
        }
        let Incoming { knots, values, slopes, extrapolation } = parse(text)?;
        let spline = Self::new(narrow_all(knots), narrow_all(values), narrow_all(slopes));
        Ok(spline.map_err(|fault| Error::DamagedFile { reason: fault.to_string() })?.with_extrapolation(extrapolation))
    }
}
