//! Which options do not go together, or with a kind of job.
//!
//! A message puts an option's name in backticks, so that a front end can respell it as its own flag.

use super::Settings;
use super::words::NanPolicy;
use crate::error::{Error, Result};
use crate::pilot::Dials;

const SHAPES: &[&str] = &["shape", "min", "max", "pin", "pin_slope"];
const DIALS: &[&str] = &["smoothness", "longest_excursion", "noise", "season", "scale"];
const FINDINGS: &[&str] = &["denoise", "baseline", "band", "outliers", "part", "fill", "max_gap"];
const SELECTION: &[&str] = &["range", "exclude"];
const INTERPOLATION: &[&str] = &["within_range", "flattest"];

/// An option, and those that cannot go with it.
const EXCLUSIONS: &[(&str, &[&str])] = &[
    ("placement", &["spacing", "max_error"]),
    ("max_error", DIALS),
    ("period", &["part", "max_gap"]),
    ("denoise", &["smooth", "max_error"]),
    ("baseline", &["smooth", "max_error"]),
    ("smooth", &["max_error", "space", "window", "gap", "budget", "time_limit"]),
    ("smooth", SHAPES),
    ("angle", &["scale", "baseline"]),
];

fn clash(reason: impl Into<String>) -> Result<()> {
    Err(Error::invalid("options", reason))
}

impl Settings {
    /// Fails if the options of a fit clash. Every fit checks this, so call it only to fail before the data is read.
    pub fn check(&self) -> Result<()> {
        self.refuse("a fit", &[INTERPOLATION])?;
        for (option, excluded) in EXCLUSIONS.iter().filter(|rule| self.has(rule.0)) {
            self.refuse(&format!("`{option}`"), &[excluded])?;
        }
        let quantiles = self.norm().quantiles();
        if ["knots", "spacing", "max_error"].iter().filter(|option| self.has(option)).count() > 1 {
            clash("give only one of `knots`, `spacing` and `max_error`")
        } else if self.knots.is_some() && self.has("placement") {
            clash("`placement` takes a count of knots, not the knots themselves")
        } else if self.has("band") && !self.denoises() {
            clash("`band` needs `denoise`")
        } else if self.has("errors") && self.dials.has_counts() {
            clash("counts and binary data have the `noise` that their mean gives them, and so take no `errors`")
        } else if self.has("angle") && self.dials.has_counts() {
            clash("an `angle` has no `noise` of counts or binary data")
        } else if self.has("period") && self.has("shape") {
            clash("a curve with a `period` repeats, and so cannot have a `shape`")
        } else if self.has("max_error") && quantiles.is_some_and(|taus| taus.len() > 1) {
            clash("`max_error` takes one curve, not several quantiles")
        } else if self.has("smooth") && quantiles.is_none() {
            clash("`smooth` takes the norms l1 and quantile")
        } else if self.denoises() && quantiles.is_some_and(|taus| taus != [0.5]) {
            clash("`denoise` fits a curve that has no noise, and so no quantiles: try `band`")
        } else if self.dials != Dials::default() && !self.needs_pilot() {
            clash("`smoothness`, `longest_excursion` and `noise` steer adaptive knots and `denoise`, not given knots")
        } else {
            Ok(())
        }
    }

    /// For a stream or shards, which never hold the whole series.
    pub(super) fn check_in_parts(&self) -> Result<()> {
        self.check()?;
        let whole_series = ["period", "time_limit", "max_error", "smooth", "errors", "angle"];
        // An infinite bound asks for nothing.
        let is_bounded = [self.min, self.max].into_iter().flatten().any(f64::is_finite);
        let shapes = if is_bounded { SHAPES } else { &["shape", "pin", "pin_slope"] };
        self.refuse("unlike a whole fit, a fit in parts", &[&whole_series, FINDINGS, SELECTION, shapes])?;
        if self.needs_pilot() && (self.knots.is_some() || self.spacing.is_some() || self.knot_count.is_some()) {
            self.refuse("a fit in parts on given knots", &[DIALS])?;
        }
        if self.norm().names().len() > 1 {
            clash("a fit in parts takes one quantile at a time")
        } else if self.nan_policy == Some(NanPolicy::Propagate) {
            clash("a fit in parts takes the `nan_policy` raise or omit")
        } else {
            Ok(())
        }
    }

    pub(super) fn check_for_function(&self) -> Result<()> {
        self.refuse(
            "the fit of a function",
            &[DIALS, FINDINGS, SELECTION, &["max_error", "placement", "errors", "angle"]],
        )?;
        self.check()
    }

    pub(super) fn check_for_path(&self, coordinates: usize, has_x: bool) -> Result<()> {
        let of_one_curve = ["baseline", "band", "part", "fill", "max_gap", "max_error", "season", "scale", "angle"];
        self.refuse("a path", &[SHAPES, &of_one_curve])?;
        self.refuse("a path with no x", &[if has_x { &[] } else { SELECTION }])?;
        if coordinates < 2 {
            Err(Error::invalid("path", format!("it needs two or more coordinates, not {coordinates}")))
        } else if self.norm().names().len() > 1 || self.dials.has_counts() {
            clash("a path takes neither several quantiles, nor the `noise` of counts or binary data")
        } else {
            self.check()
        }
    }

    pub(super) fn check_for_interpolation(&self) -> Result<()> {
        let taken = [INTERPOLATION, SELECTION, &["norm", "window", "period", "nan_policy"]].concat();
        let others: Vec<&str> = self.given.iter().copied().filter(|option| !taken.contains(option)).collect();
        self.refuse("interpolation", &[&others])
    }

    fn refuse(&self, job: &str, options: &[&[&str]]) -> Result<()> {
        let given = options.iter().copied().flatten().find(|option| self.has(option));
        given.map_or(Ok(()), |option| clash(format!("{job} does not take `{option}`")))
    }
}
