//! The conditions under which the option table refuses an option, or warns that it is ignored. Each is asked only if
//! the option whose row names it was given.

use super::choices::{NanPolicy, NormChoice, SeasonChoice, SpaceChoice, WindowChoice};
use super::spec::{Condition, Job};
use crate::pilot::Scale;
use crate::space::Ends;
use crate::window::Sliding;

pub(super) const KNOTS_GIVEN_TWICE: Condition = Condition {
    holds: |settings, _| settings.max_error.is_some() || (settings.knots.is_some() && settings.spacing.is_some()),
    reason: "give only one of `knots`, `spacing` and `max_error`",
};
pub(super) const KNOTS_ARE_LISTED: Condition = Condition {
    holds: |settings, _| settings.listed_knots().is_some(),
    reason: "`placement` takes a count of knots, not the knots themselves",
};
pub(super) const ERROR_OF_SEVERAL_CURVES: Condition = Condition {
    holds: |settings, _| settings.norm().gives_several_curves(),
    reason: "`max_error` takes one curve, not several quantiles",
};
pub(super) const NORM_IS_NO_QUANTILE: Condition = Condition {
    holds: |settings, _| settings.norm().quantiles().is_none(),
    reason: "`smooth` takes the norms l1 and quantile",
};
pub(super) const QUANTILES_ARE_ASKED: Condition = Condition {
    holds: |settings, _| settings.norm().quantiles().is_some_and(|taus| taus != [0.5]),
    reason: "`denoise` fits a curve that has no noise, and so no quantiles: try `band`",
};
pub(super) const NOTHING_IS_DENOISED: Condition =
    Condition { holds: |settings, _| !settings.denoises(), reason: "`band` needs `denoise`, as `prediction` does" };
pub(super) const CURVE_REPEATS: Condition = Condition {
    holds: |settings, _| settings.period.is_some(),
    reason: "a curve with a `period` repeats, and so cannot have a `shape`",
};

pub(super) const SPACE_HAS_OWN_ENDS: Condition = Condition {
    holds: |settings, _| settings.ends() == Ends::Open && *settings.space() == SpaceChoice::FiveKnot,
    reason: "the `space` five-knot has no open `ends`",
};
pub(super) const NO_WINDOW_IS_FITTED: Condition = Condition {
    holds: |settings, _| settings.takes_pilots_spline(),
    reason: "the model's own spline has no windows to record: give `knots`, a `space` or a `window`",
};

// The model.

pub(super) const NO_PILOT_RUNS: Condition = Condition {
    holds: |settings, _| {
        let is_steered = settings.smoothness.is_some_and(|factor| factor != 1.0)
            || settings.longest_excursion.is_some()
            || settings.noise.is_some();
        is_steered && !settings.needs_pilot()
    },
    reason: "`smoothness`, `longest_excursion` and `noise` steer adaptive knots and `denoise`, not given knots",
};
pub(super) const COUNTS_WITH_ERRORS: Condition = Condition {
    holds: |settings, _| settings.errors && settings.dials().has_counts(),
    reason: "counts and binary data have the `noise` that their mean gives them, and so take no `errors`",
};
pub(super) const COUNTS_OF_ANGLE: Condition = Condition {
    holds: |settings, _| settings.angle.is_some() && settings.dials().has_counts(),
    reason: "an `angle` has no `noise` of counts or binary data",
};
pub(super) const COUNTS_ON_LOG_Y: Condition = Condition {
    holds: |settings, _| settings.dials().is_log_y() && settings.dials().has_counts(),
    reason: "counts and binary data have their own `scale` for y: use linear or log-x",
};
pub(super) const SEASON_OF_PERIOD: Condition = Condition {
    holds: |settings, _| settings.period.is_some() && settings.season != Some(SeasonChoice::Absent),
    reason: "x is folded onto one `period` already, which leaves no trend to part a `season` from",
};
pub(super) const LOG_X_REPEATS: Condition = Condition {
    holds: |settings, _| {
        let repeats = settings.period.is_some() || matches!(settings.season, Some(SeasonChoice::Period(_)));
        repeats && matches!(settings.scale, Some(Scale::LogX | Scale::LogLog))
    },
    reason: "a period or a season needs x as it is, not its log: choose another `scale`",
};

// Jobs other than a whole fit.

pub(super) const SEVERAL_QUANTILES_IN_PARTS: Condition = Condition {
    holds: |settings, job| job == Job::FitInParts && settings.norm().gives_several_curves(),
    reason: "a fit in parts takes one quantile at a time",
};
pub(super) const KNOTS_GIVEN_IN_PARTS: Condition = Condition {
    holds: |settings, job| job == Job::FitInParts && (settings.knots.is_some() || settings.spacing.is_some()),
    reason: "a fit in parts on given knots does not take `season` or `scale`",
};
pub(super) const MIN_IN_PARTS: Condition = Condition {
    holds: |settings, job| job == Job::FitInParts && settings.min.is_some_and(f64::is_finite),
    reason: "unlike a whole fit, a fit in parts does not take `min`",
};
pub(super) const MAX_IN_PARTS: Condition = Condition {
    holds: |settings, job| job == Job::FitInParts && settings.max.is_some_and(f64::is_finite),
    reason: "unlike a whole fit, a fit in parts does not take `max`",
};
pub(super) const NAN_PROPAGATES_IN_PARTS: Condition = Condition {
    holds: |settings, job| job == Job::FitInParts && settings.nan_policy == Some(NanPolicy::Propagate),
    reason: "a fit in parts takes the `nan_policy` raise or omit",
};
pub(super) const SEVERAL_QUANTILES_OF_PATH: Condition = Condition {
    holds: |settings, job| job == Job::FitPath && settings.norm().gives_several_curves(),
    reason: "a path takes one quantile, not several quantiles",
};
pub(super) const COUNTS_OF_PATH: Condition = Condition {
    holds: |settings, job| job == Job::FitPath && settings.dials().has_counts(),
    reason: "a path has no `noise` of counts or binary data",
};
pub(super) const NO_NORM_OF_BENDING: Condition = Condition {
    holds: |settings, job| job.interpolates() && !settings.norm().measures_bending(),
    reason: "bending is the integral of one loss, so the `norm` of interpolation cannot be minimax or several quantiles",
};
pub(super) const NO_WINDOW_OF_INTERPOLATION: Condition = Condition {
    holds: |settings, job| {
        job.interpolates() && !matches!(settings.window(), WindowChoice::Global | WindowChoice::Sliding(Sliding::SFL5))
    },
    reason: "interpolation takes global or 5 as its `window`",
};

// Options that are ignored. Each reason follows "`option` does not change the curve: ".

pub(super) const NO_SOLVER_RUNS: Condition = Condition {
    holds: |settings, job| job == Job::Fit && settings.takes_pilots_spline(),
    reason: "it is the model's own spline, unless an option such as `knots`, `space` or `shape` asks for another",
};
pub(super) const SPACE_IS_CONVEX: Condition = Condition {
    holds: |settings, _| matches!(settings.space(), SpaceChoice::Hermite | SpaceChoice::Interpolants(NormChoice::L2)),
    reason: "this `space` needs no search",
};
pub(super) const SPACE_IS_ALWAYS_GLOBAL: Condition = Condition {
    holds: |settings, _| *settings.space() == SpaceChoice::FiveKnot && settings.window() != WindowChoice::Global,
    reason: "the `space` five-knot is always fitted globally",
};
pub(super) const PILOT_LEAVES_CURVE_ALONE: Condition = Condition {
    holds: |settings, job| {
        // A path leaves out what the model calls outliers.
        let is_used =
            settings.places_by_pilot() || settings.denoises() || settings.part.is_some() || job == Job::FitPath;
        settings.needs_pilot() && !is_used && !settings.outliers && !settings.fill
    },
    reason: "on given knots it steers only the findings, unless `denoise` is given",
};
pub(super) const THERE_ARE_NO_POINTS: Condition =
    Condition { holds: |_, job| job == Job::FitFunction, reason: "a function must be finite everywhere" };
pub(super) const INTERPOLANT_IS_UNIQUE: Condition = Condition {
    holds: |settings, _| !matches!(settings.norm(), NormChoice::L1 | NormChoice::Lp(1.0)),
    reason: "it chooses among the equally good slopes of the `norm` l1",
};
pub(super) const END_SLOPES_ARE_FREE: Condition = Condition {
    holds: |settings, _| *settings.space() == SpaceChoice::Hermite,
    reason: "the `space` hermite has open ends already",
};
