//! The option table. A row gives an option's key, setter, field and type; then the kind of value that it reads, the jobs
//! that take it, and any range, default and clashes. Checks, warnings, serde and Python's keywords all follow from it.

use super::Run;
use super::choices::{
    KnotChoice, NanPolicy, NoiseChoice, NormChoice, Placement, SeasonChoice, ShapeChoice, SpaceChoice, WindowChoice,
};
use super::conditions::*;
use super::field::{Field, Given};
use super::spec::Job::{self, Fit, FitFunction, FitInParts, FitPath, Interpolate, InterpolatePath};
use super::spec::ValueKind::{Count, Flag, FlagOrWord, Interval, Intervals, Length, Number, Points, Word, Words};
use super::spec::{OptionSpec, Range, ValueKind, option_table, row};
use super::value::Value;
use crate::error::Result;
use crate::interpolator;
use crate::pilot::{self, Dials};
use Key::*;

const ALL_JOBS: &[Job] = &[Fit, FitInParts, FitFunction, FitPath, Interpolate, InterpolatePath];
const ALL_FITS: &[Job] = &[Fit, FitInParts, FitFunction, FitPath];
const WHOLE_FITS: &[Job] = &[Fit, FitFunction, FitPath];
const INTERPOLATIONS: &[Job] = &[Interpolate, InterpolatePath];
const WHOLE_TABLES: &[Job] = &[Fit, FitPath, Interpolate, InterpolatePath];
const FITS_OF_POINTS: &[Job] = &[Fit, FitInParts, FitPath];

const POSITIVE: Range = Range { contains: |value| value > 0.0 && value.is_finite(), words: "a positive number" };
const NOT_NEGATIVE: Range = Range { contains: |value| value >= 0.0 && value.is_finite(), words: "zero or more" };
const SHARE: Range = Range { contains: |value| (0.0..1.0).contains(&value), words: "at least 0 and below 1" };
const LEVEL: Range = Range { contains: |value| value > 0.0 && value < 1.0, words: "strictly between 0 and 1" };
const SMOOTHNESS: Range = Range { contains: Dials::allows_smoothness, words: "from 0.001 to 1000" };
const LOWER_BOUND: Range =
    Range { contains: |value| value < f64::INFINITY, words: "a number that a curve can be above" };
const UPPER_BOUND: Range =
    Range { contains: |value| value > f64::NEG_INFINITY, words: "a number that a curve can be below" };

option_table! {
    /// The options of a fit. The default is the proven L1 fit on adaptive knots, as [`fit`](crate::fit) makes it.
    ///
    /// Each option has a typed setter, which takes `None` to unset it, and a name for [`with`](Self::with). The names
    /// are Python's keywords, and the command's flags with `_` for `-`. Serde stores the given options by those names.
    ///
    /// ```
    /// use l1spline::recipe::{KnotChoice, NormChoice, Settings};
    ///
    /// let typed = Settings::default().with_knots(KnotChoice::Count(20)).with_norm(NormChoice::Huber(0.5)).with_min(0.0);
    /// let stored = r#"{"knots":20,"norm":"huber:0.5","min":0}"#;
    /// assert_eq!(serde_json::to_string(&typed)?, stored);
    /// assert_eq!(serde_json::from_str::<Settings>(stored)?, typed);
    /// # Ok::<(), serde_json::Error>(())
    /// ```
    pub struct Settings;

    /// A count of knots, or the knots themselves. Without it or a spacing, they are adaptive.
    Knots, with_knots, knots: Option<KnotChoice> =
        row(ValueKind::Knots, ALL_FITS).refused_if(&[KNOTS_GIVEN_TWICE]).needing_solver();
    /// How the knots are spread. A count is even by default.
    Placement, with_placement, placement: Option<Placement> =
        row(Word, FITS_OF_POINTS).excluding(&[Spacing, MaxError]).refused_if(&[KNOTS_ARE_LISTED]).needing_solver();
    /// The length between knots.
    Spacing, with_spacing, spacing: Option<f64> = row(Length, ALL_FITS).refused_if(&[KNOTS_GIVEN_TWICE]).needing_solver();
    /// Few adaptive knots that bring the mean absolute residual down to this.
    MaxError, with_max_error, max_error: Option<f64> = row(Number, &[Fit])
        .within(NOT_NEGATIVE)
        .excluding(&[Smoothness, LongestExcursion, Noise, Season, Scale])
        .refused_if(&[ERROR_OF_SEVERAL_CURVES]);
    /// The curve repeats after this length, onto which x is folded.
    Period, with_period, period: Option<f64> =
        row(Length, &[Fit, FitFunction, FitPath, Interpolate, InterpolatePath]).excluding(&[Part, MaxGap]);
    /// y wraps at this full turn, as a heading does at 360. The curve is continuous, and so may leave that turn.
    Angle, with_angle, angle: Option<f64> = row(Number, &[Fit]).within(POSITIVE).excluding(&[Scale, Baseline]);

    /// The error to minimise: l1, l2, quantile:TAU, huber:DELTA, lp:P or minimax. Several TAU are parted by commas.
    Norm, with_norm, norm: Option<NormChoice> = row(Word, ALL_JOBS)
        .by_default("l1")
        .refused_if(&[SEVERAL_QUANTILES_IN_PARTS, SEVERAL_QUANTILES_OF_PATH, NO_NORM_OF_BENDING])
        .ignored_if(&[NO_SOLVER_RUNS]);
    /// The splines to choose from: l1-interpolants, l2-interpolants, interpolants:NORM, hermite or five-knot.
    Space, with_space, space: Option<SpaceChoice> = row(Word, ALL_FITS).by_default("l1-interpolants").needing_solver();
    /// With open ends, the curve need not be straight at its ends, nor any window at its own. That suits precise data.
    Ends, with_ends, ends: Option<crate::Ends> = row(Word, ALL_JOBS)
        .by_default("natural")
        .refused_if(&[SPACE_HAS_OWN_ENDS])
        .ignored_if(&[END_SLOPES_ARE_FREE])
        .needing_solver();
    /// The knots that are fitted together: global, or a size and how many it keeps, as in 5 or 7-3.
    Window, with_window, window: Option<WindowChoice> = row(Word, ALL_JOBS)
        .by_default("7-3")
        .refused_if(&[NO_WINDOW_OF_INTERPOLATION])
        .ignored_if(&[SPACE_IS_ALWAYS_GLOBAL])
        .needing_solver();
    /// A window is optimal when its error is within this share of a proven bound.
    Gap, with_gap, gap: Option<f64> = row(Number, ALL_FITS).within(SHARE).by_default("0.001").ignored_if(&[NO_SOLVER_RUNS]);
    /// The most convex solves for one window.
    Budget, with_budget, budget: Option<u64> =
        row(Count, ALL_FITS).by_default("200000").ignored_if(&[NO_SOLVER_RUNS, SPACE_IS_CONVEX]);
    /// The seconds after which the search stops, and gives the best curve so far.
    TimeLimit, with_time_limit, time_limit: Option<f64> = row(Length, WHOLE_FITS);
    /// Keep a record of each window: its span, status, error, bound, solves and own spline.
    RecordWindows, with_record_windows, record_windows: bool = row(Flag, WHOLE_FITS).refused_if(&[NO_WINDOW_IS_FITTED]);
    /// Fit the L1 smoothing spline with this stiffness instead.
    Smooth, with_smooth, smooth: Option<f64> = row(Number, WHOLE_FITS)
        .within(POSITIVE)
        .excluding(&[MaxError, Space, Ends, Window, Gap, Budget, TimeLimit, RecordWindows, Shape, Min, Max, Pin, PinSlope])
        .refused_if(&[NORM_IS_NO_QUANTILE]);

    /// Fit the model's curve in place of the data. It is nearer the truth, and proves nothing.
    Denoise, with_denoise, denoise: bool =
        row(Flag, &[Fit, FitPath]).excluding(&[Smooth, MaxError]).refused_if(&[QUANTILES_ARE_ASKED]).needing_pilot();
    /// Fit what lies under the peaks, as in a spectrum, or with upper what lies over the dips.
    Baseline, with_baseline, baseline: Option<pilot::Baseline> =
        row(FlagOrWord, &[Fit]).excluding(&[Smooth, MaxError]).refused_if(&[QUANTILES_ARE_ASKED]).needing_pilot();
    /// The level of a confidence band about the denoised curve.
    Band, with_band, band: Option<f64> = row(Number, &[Fit]).within(LEVEL).refused_if(&[NOTHING_IS_DENOISED]);
    /// The level of an interval in which a new point would fall, about the denoised curve.
    Prediction, with_prediction, prediction: Option<f64> =
        row(Number, &[Fit]).within(LEVEL).excluding(&[Baseline, Part]).refused_if(&[NOTHING_IS_DENOISED]);
    /// The model averages over this many times as many points as it would have: 2 is smoother, and 0.5 rougher.
    Smoothness, with_smoothness, smoothness: Option<f64> = row(Number, FITS_OF_POINTS)
        .within(SMOOTHNESS)
        .by_default("1")
        .refused_if(&[NO_PILOT_RUNS])
        .ignored_if(&[PILOT_LEAVES_CURVE_ALONE]);
    /// Excursions of up to this many points are ignored, and longer ones followed. So 0 follows every peak.
    LongestExcursion, with_longest_excursion, longest_excursion: Option<usize> =
        row(Count, FITS_OF_POINTS).refused_if(&[NO_PILOT_RUNS]).ignored_if(&[PILOT_LEAVES_CURVE_ALONE]);
    /// The kind of noise, if the automatic choice is wrong.
    Noise, with_noise, noise: Option<NoiseChoice> = row(Word, FITS_OF_POINTS)
        .refused_if(&[COUNTS_WITH_ERRORS, COUNTS_OF_ANGLE, COUNTS_OF_PATH, COUNTS_ON_LOG_Y, NO_PILOT_RUNS])
        .ignored_if(&[PILOT_LEAVES_CURVE_ALONE]);
    /// The length after which the data repeats, or none. By default it is looked for.
    Season, with_season, season: Option<SeasonChoice> = row(Length, &[Fit, FitInParts])
        .refused_if(&[KNOTS_GIVEN_IN_PARTS, SEASON_OF_PERIOD])
        .ignored_if(&[PILOT_LEAVES_CURVE_ALONE])
        .needing_pilot();
    /// The axes on which the data is modelled, if the automatic choice is wrong, or on which it is interpolated.
    Scale, with_scale, scale: Option<pilot::Scale> = row(Word, &[Fit, FitInParts, Interpolate])
        .refused_if(&[KNOTS_GIVEN_IN_PARTS, LOG_X_REPEATS])
        .ignored_if(&[PILOT_LEAVES_CURVE_ALONE])
        .needing_pilot();
    /// Fit the trend or the season alone, to the data less the other.
    Part, with_part, part: Option<pilot::Part> = row(Word, &[Fit]).by_default("whole").needing_pilot();
    /// Predict y where it is NaN. Such points are then omitted from the fit by default.
    Fill, with_fill, fill: bool = row(Flag, &[Fit]).needing_pilot();
    /// Nothing is filled in a longer gap between points, and such gaps are saved with the curve.
    MaxGap, with_max_gap, max_gap: Option<f64> = row(Length, &[Fit]);
    /// What is given as the weights is the standard error of each y.
    Errors, with_errors, errors: bool = row(Flag, &[Fit, FitPath]);
    /// Give the model's findings on given knots too.
    Outliers, with_outliers, outliers: bool = row(Flag, &[Fit, FitPath]).needing_pilot();

    /// Shapes that the whole curve has.
    Shape, with_shape, shape: Vec<ShapeChoice> =
        row(Words, &[Fit, FitFunction]).refused_if(&[CURVE_REPEATS]).needing_solver();
    /// The curve never goes below this.
    Min, with_min, min: Option<f64> =
        row(Number, &[Fit, FitInParts, FitFunction]).within(LOWER_BOUND).refused_if(&[MIN_IN_PARTS]).needing_solver();
    /// The curve never goes above this.
    Max, with_max, max: Option<f64> =
        row(Number, &[Fit, FitInParts, FitFunction]).within(UPPER_BOUND).refused_if(&[MAX_IN_PARTS]).needing_solver();
    /// Points that the curve passes through.
    Pin, with_pin, pin: Vec<(f64, f64)> = row(Points, &[Fit, FitFunction]).needing_solver();
    /// Places, each with the slope that the curve has there.
    PinSlope, with_pin_slope, pin_slope: Vec<(f64, f64)> = row(Points, &[Fit, FitFunction, Interpolate]).needing_solver();

    /// The only x to fit, ends included.
    Range, with_range, range: Option<(f64, f64)> = row(Interval, WHOLE_TABLES);
    /// Stretches of x that are not fitted, ends included. The curve spans them.
    Exclude, with_exclude, exclude: Vec<(f64, f64)> = row(Intervals, WHOLE_TABLES);
    /// Whether a NaN raises an error, is omitted with its point, or propagates to a result with no curve.
    NanPolicy, with_nan_policy, nan_policy: Option<NanPolicy> =
        row(Word, ALL_JOBS).by_default("raise").refused_if(&[NAN_PROPAGATES_IN_PARTS]).ignored_if(&[THERE_ARE_NO_POINTS]);

    /// An interpolant never leaves the range of two neighbouring values.
    WithinRange, with_within_range, within_range: bool = row(Flag, INTERPOLATIONS);
    /// Of equally good slopes, an interpolant takes the flattest.
    Flattest, with_flattest, flattest: bool = row(Flag, INTERPOLATIONS).ignored_if(&[INTERPOLANT_IS_UNIQUE]);
    /// Whether an x that an interpolant is given twice is an error (the default), takes the mean of its y, or is a jump.
    Repeats, with_repeats, repeats: Option<interpolator::Repeats> = row(Word, INTERPOLATIONS);
}
