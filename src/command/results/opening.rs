//! Opens a file of saved splines, and picks the curves that `--curve` asks for.

use std::io::Read;

use l1spline::{Extrapolation, Fit, Spline};
use serde::Deserialize;

use crate::command::failure::{Failure, Result, fail, listed, misuse, quoted};
use crate::command::output::tell;
use crate::command::table::Axis;
use crate::command::table::source::opening::{Contents, unpack};
use crate::command::table::values::number::exact;

/// The keys that the command adds to the library's saved form.
#[derive(Default, Deserialize)]
struct Extras {
    #[serde(default)]
    knot_dates: Vec<String>,
    x_axis: Option<Axis>,
    group: Option<String>,
    column: Option<String>,
    quantile: Option<serde_json::Value>,
}

impl Extras {
    /// What `--curve` may call it: its series, its quantile, and both together. The last is its label.
    fn names(&self) -> [String; 3] {
        let series = self.group.iter().chain(&self.column).cloned().collect::<Vec<_>>().join(",");
        let quantile = self.quantile.as_ref().and_then(serde_json::Value::as_f64).map_or(String::new(), exact);
        let both =
            [&series, &quantile].into_iter().filter(|name| !name.is_empty()).cloned().collect::<Vec<_>>().join(",");
        [series, quantile, both]
    }
}

/// Only a whole fit has bands and gaps.
enum Saved {
    Fit(Box<Fit>),
    Spline(Spline),
}

pub struct SavedCurve {
    /// Its name, or else its number from 1.
    pub label: String,
    saved: Saved,
}

impl SavedCurve {
    fn new(label: String, text: &str) -> Result<Self> {
        let saved = Fit::from_json(text)
            .map(|fit| Saved::Fit(Box::new(fit)))
            .or_else(|_| Spline::from_json(text).map(Saved::Spline));
        Ok(Self { label, saved: saved? })
    }

    pub fn spline(&self) -> &Spline {
        match &self.saved {
            Saved::Fit(fit) => fit.spline(),
            Saved::Spline(spline) => spline,
        }
    }

    pub fn fit(&self) -> Option<&Fit> {
        if let Saved::Fit(fit) = &self.saved { Some(fit) } else { None }
    }

    pub fn gaps(&self) -> &[(f64, f64)] {
        self.fit().map_or(&[], Fit::gaps)
    }

    pub fn with_extrapolation(self, rule: Extrapolation) -> Self {
        let saved = match self.saved {
            Saved::Fit(fit) => Saved::Fit(Box::new(fit.with_extrapolation(rule))),
            Saved::Spline(spline) => Saved::Spline(spline.with_extrapolation(rule)),
        };
        Self { saved, ..self }
    }
}

fn not_saved<T>(kind: &str) -> Result<T> {
    fail(format!("it is {kind}, not a saved spline: `l1spline fit --format json` writes one"))
}

/// A file holds one spline, or one on each line: the stretches of a stream, or several curves. At least one is returned.
pub fn load(packed: Box<dyn Read>, wanted: Option<&str>) -> Result<(Vec<SavedCurve>, Axis)> {
    let (Contents::Text(mut source), _) = unpack(packed, None, false)? else { return not_saved("a workbook") };
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes).map_err(|failure| Failure::io("read it", &failure))?;
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    if lines.first().is_some_and(|first| first.contains(',') && !first.trim_start().starts_with(['{', '['])) {
        return not_saved("CSV");
    }
    let documents =
        if lines.len() > 1 && lines.iter().all(|line| line.starts_with("{\"format\"")) { lines } else { vec![&*text] };
    let extras: Vec<Extras> = documents.iter().map(|text| serde_json::from_str(text).unwrap_or_default()).collect();
    let dates = extras[0].knot_dates.first().map(|first| Axis::Dates { zoned: first.ends_with('Z'), compact: false });
    let axis = extras[0].x_axis.or(dates).unwrap_or(Axis::Numbers);
    let names: Vec<[String; 3]> = extras.iter().map(Extras::names).collect();
    let label =
        |index: usize| Some(names[index][2].clone()).filter(|name| !name.is_empty()).unwrap_or((index + 1).to_string());
    let curves = documents.iter().enumerate().map(|(index, text)| SavedCurve::new(label(index), text));
    Ok((chosen(curves.collect::<Result<_>>()?, &names, wanted)?, axis))
}

/// A name goes before a number, and before `all`.
fn chosen(mut curves: Vec<SavedCurve>, names: &[[String; 3]], wanted: Option<&str>) -> Result<Vec<SavedCurve>> {
    let count = curves.len();
    let by_name = |wanted: &str| {
        let is_named = |own: &[String; 3]| {
            own.iter().any(|name| name == wanted)
                || (!own[1].is_empty() && wanted.parse().map(exact).as_ref() == Ok(&own[1]))
        };
        if let [only] = (0..count).filter(|&index| is_named(&names[index])).collect::<Vec<_>>()[..] {
            Some(only)
        } else {
            None
        }
    };
    let (named, numbered) =
        (wanted.and_then(by_name), wanted.and_then(|wanted| wanted.parse::<usize>().ok()?.checked_sub(1)));
    let numbered = numbered.filter(|&index| index < count);
    if let Some((named, numbered)) = named.zip(numbered).filter(|(named, numbered)| named != numbered) {
        let (name, other) = (quoted(wanted.unwrap_or_default()), quoted(&curves[numbered].label));
        tell(format_args!(
            "warning: --curve took the curve named {name}, which is number {}: number {} is named {other}",
            named + 1,
            numbered + 1
        ));
    }
    if let Some(index) = named.or(numbered) {
        return Ok(vec![curves.swap_remove(index)]);
    } else if matches!(wanted, None | Some("all")) {
        let join = || Spline::join(curves.iter().map(|curve| curve.spline().clone())).ok();
        if let Some(whole) = (count > 1 && names.iter().all(|own| *own == names[0])).then(join).flatten() {
            return Ok(vec![SavedCurve { saved: Saved::Spline(whole), ..curves.swap_remove(0) }]);
        } else if count == 1 || wanted.is_some() {
            return Ok(curves);
        }
    }
    let named = if names[0][2].is_empty() {
        String::new()
    } else {
        format!(", or by name: {}", listed(names.iter().map(|own| &own[2])))
    };
    misuse(format!("it holds {count} curve(s): choose one with --curve, from 1 to {count}{named}; or give --curve all"))
}
