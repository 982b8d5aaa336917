//! The options, their defaults, and how each is set.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use super::value::{Kind, Named, Value};
use super::words::{Choice, NanPolicy, NoiseChoice, NormChoice, Placement, ShapeChoice, SpaceChoice, parse_window};
use crate::error::{Error, Result};
use crate::pilot::{Baseline, Dials, Law, Part};
use crate::window::Sliding;

/// The options of a fit. The default is the proven L1 fit on adaptive knots, as [`fit`](crate::fit) makes it.
///
/// Options have the names of the Python package's keywords, which are the command's flags with `_` for `-`. A *length*
/// is a positive number, or a word that [`parse_length`](super::parse_length) reads.
///
/// | option | value | default |
/// |---|---|---|
/// | `knots` | a count, or the knots themselves | adaptive |
/// | `placement` | `even`, `quantile` or `adaptive` | `even` with a count |
/// | `spacing` | the length between knots | |
/// | `max_error` | the mean `\|residual\|` that few adaptive knots must reach | |
/// | `period` | a length: x is folded onto it, and the curve repeats | |
/// | `angle` | the size of a full [`Turn`](super::Turn), at which y wraps. The curve is continuous, and so may leave that turn | |
/// | `norm` | `l1`, `l2`, `quantile:TAU[,TAU…]`, `huber:DELTA`, `lp:P` or `minimax` | `l1` |
/// | `space` | `l1-interpolants`, `l2-interpolants`, `hermite` or `five-knot` | `l1-interpolants` |
/// | `window` | `global`, or a size and how many knots it keeps, as in `5` or `7-3` | `7-3` |
/// | `gap`, `budget`, `time_limit` | a number, a count and a length, as for an [`Approximator`](crate::Approximator) | its own |
/// | `smooth` | a stiffness: fit the [smoothing spline](crate::smooth) instead | |
/// | `denoise` | `true`: fit the [pilot](crate::Pilot)'s curve in place of the data | |
/// | `baseline` | `true` or `lower`, or `upper`: as `denoise`, for the data's [`Baseline`] | |
/// | `band` | the level of a confidence band about that curve | |
/// | `smoothness`, `longest_excursion` | a number and a count, as for [`Dials`] | automatic |
/// | `noise` | `independent` or `correlated`; or a [`Law`]: `counts` or `binary` | automatic |
/// | `season` | a length with which the data repeats, or `none` | automatic |
/// | `scale` | `linear`, `log`, `log-x` or `log-log`: the [`Scale`](crate::Scale) of the model | automatic |
/// | `part` | `trend` or `season`: fit that [`Part`] alone, to the data less the other | `whole` |
/// | `fill` | `true`: let [`Findings::filled`](super::Findings::filled) predict missing y, and omit NaN by default | |
/// | `max_gap` | a length: nothing is filled in a longer gap between points | |
/// | `outliers` | `true`: give [`Findings`](super::Findings) on given knots too | |
/// | `errors` | `true`: what is given as the weights is the points' standard errors; see [`weights_for`](Self::weights_for) | |
/// | `shape` | `increasing`, `decreasing`, `convex` or `concave`; several are parted by commas | |
/// | `min`, `max` | bounds on the whole curve | |
/// | `pin`, `pin_slope` | pairs of an x, and the value or slope that the curve has there | |
/// | `range` | a pair: the only x to fit, ends included | |
/// | `exclude` | pairs: x that are not fitted, ends included | |
/// | `nan_policy` | `raise` an error, `omit` those points, or `propagate` to a result with no curve | `raise` |
/// | `within_range`, `flattest` | `true`: as for an [`Interpolator`](crate::Interpolator) | |
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The options that were set. A flag that is false does not count.
    pub(super) given: Vec<&'static str>,
    pub(super) knot_count: Option<usize>,
    pub(super) knots: Option<Vec<f64>>,
    pub(super) placement: Option<Placement>,
    pub(super) spacing: Option<f64>,
    pub(super) max_error: Option<f64>,
    pub(super) period: Option<f64>,
    pub(super) angle: Option<f64>,
    pub(super) norm: Option<NormChoice>,
    pub(super) space: Option<SpaceChoice>,
    pub(super) window: Option<Option<Sliding>>,
    pub(super) gap: Option<f64>,
    pub(super) budget: Option<u64>,
    pub(super) time_limit: Option<f64>,
    pub(super) start: Option<Instant>,
    pub(super) stiffness: Option<f64>,
    pub(super) band: Option<f64>,
    pub(super) dials: Dials,
    pub(super) part: Option<Part>,
    pub(super) max_gap: Option<f64>,
    pub(super) shapes: Vec<ShapeChoice>,
    pub(super) min: Option<f64>,
    pub(super) max: Option<f64>,
    pub(super) pins: Vec<(f64, f64)>,
    pub(super) slope_pins: Vec<(f64, f64)>,
    pub(super) range: Option<(f64, f64)>,
    pub(super) excluded: Vec<(f64, f64)>,
    pub(super) nan_policy: Option<NanPolicy>,
    pub(super) progress: Option<Progress>,
}

#[derive(Clone)]
pub(super) struct Progress(pub Arc<Callback>);

type Callback = dyn Fn(&'static str, usize, usize) + Send + Sync;

impl fmt::Debug for Progress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Progress")
    }
}

type Setter = fn(&mut Settings, Named) -> Result<()>;

/// Every option. A flag needs no field, since it is on when it is among those given.
#[rustfmt::skip]
const OPTIONS: &[(&str, Setter)] = &[
    ("knots", Settings::set_knots),
    ("placement", |own, value| choice(&value).map(|placement| own.placement = Some(placement))),
    ("spacing", |own, value| value.length().map(|spacing| own.spacing = Some(spacing))),
    ("max_error", |own, value| value.number().map(|error| own.max_error = Some(error))),
    ("period", |own, value| value.length().map(|period| own.period = Some(period))),
    ("angle", |own, value| value.number().map(|size| own.angle = Some(size))),
    ("norm", Settings::set_norm),
    ("space", |own, value| choice(&value).map(|space| own.space = Some(space))),
    ("window", |own, value| parse_window(&value.word()?).map(|window| own.window = Some(window))),
    ("gap", |own, value| value.number().map(|gap| own.gap = Some(gap))),
    ("budget", |own, value| value.count().map(|budget| own.budget = Some(budget as u64))),
    ("time_limit", |own, value| value.length().map(|limit| own.time_limit = Some(limit))),
    ("smooth", |own, value| value.number().map(|stiffness| own.stiffness = Some(stiffness))),
    ("denoise", |_, value| value.flag().map(drop)),
    ("baseline", Settings::set_baseline),
    ("band", |own, value| value.number().map(|level| own.band = Some(level))),
    ("smoothness", |own, value| value.number().map(|factor| own.dials = own.dials.with_smoothness(factor))),
    ("longest_excursion", |own, value| value.count().map(|points| own.dials = own.dials.with_longest_excursion(points))),
    ("noise", Settings::set_noise),
    ("season", Settings::set_season),
    ("scale", |own, value| choice(&value).map(|scale| own.dials = own.dials.with_scale(scale))),
    ("part", |own, value| choice(&value).map(|part| own.part = Some(part))),
    ("fill", |_, value| value.flag().map(drop)),
    ("max_gap", |own, value| value.length().map(|gap| own.max_gap = Some(gap))),
    ("errors", |_, value| value.flag().map(drop)),
    ("outliers", |_, value| value.flag().map(drop)),
    ("shape", Settings::set_shapes),
    ("min", |own, value| value.number().map(|min| own.min = Some(min))),
    ("max", |own, value| value.number().map(|max| own.max = Some(max))),
    ("pin", |own, value| value.pairs().map(|pins| own.pins = pins)),
    ("pin_slope", |own, value| value.pairs().map(|pins| own.slope_pins = pins)),
    ("range", |own, value| value.interval().map(|range| own.range = Some(range))),
    ("exclude", |own, value| value.intervals().map(|excluded| own.excluded = excluded)),
    ("nan_policy", |own, value| choice(&value).map(|policy| own.nan_policy = Some(policy))),
    ("within_range", |_, value| value.flag().map(drop)),
    ("flattest", |_, value| value.flag().map(drop)),
];

fn choice<C: Choice>(value: &Named) -> Result<C> {
    C::parse(value.0, &value.word()?)
}

impl Settings {
    /// Sets an option, in place of any earlier value. Fails on an unknown name, or a value that the option does not
    /// take.
    pub fn with(mut self, option: &str, value: impl Into<Value>) -> Result<Self> {
        let Some(&(name, set)) = OPTIONS.iter().find(|known| known.0 == option) else {
            let names: Vec<&str> = OPTIONS.iter().map(|known| known.0).collect();
            return Err(Error::invalid("option", format!("{option:?} is not one of {}", names.join(", "))));
        };
        let Value(kind) = value.into();
        let is_off = kind == Kind::Flag(false) || kind == Kind::Pairs(Vec::new());
        set(&mut self, Named(name, kind))?;
        self.given.retain(|&earlier| earlier != name);
        self.given.extend((!is_off).then_some(name));
        Ok(self)
    }

    /// Calls `report(stage, done, total)` as each stage of a fit begins, and as each window ends. The stage is a few
    /// words to show to a user. The total is zero where there is nothing to count.
    #[must_use]
    pub fn with_progress(self, report: impl Fn(&'static str, usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Progress(Arc::new(report))), ..self }
    }

    /// Counts the time limit from this instant, so that several fits share it. By default each counts from its own
    /// start.
    #[must_use]
    pub fn timed_from(self, start: Instant) -> Self {
        Self { start: Some(start), ..self }
    }

    /// The word in force for `norm`, `space`, `window` or `placement`, whether it was given or is the default. `None`
    /// for other options, for several norms, and for the placement of knots that were given.
    pub fn word(&self, option: &str) -> Option<String> {
        match option {
            "norm" => <[String; 1]>::try_from(self.norm().names()).ok().map(|[name]| name),
            "space" => Some(self.space().word().to_owned()),
            "window" => Some(self.window().map_or("global".to_owned(), |own| format!("{}-{}", own.size(), own.keep()))),
            "placement" => self.placement().map(|placement| placement.word().to_owned()),
            _ => None,
        }
    }

    /// Whether this x lies within the `range`.
    pub fn spans(&self, x: f64) -> bool {
        !self.range.is_some_and(|(from, to)| x < from || x > to)
    }

    /// Whether a point at this x is fitted: it lies within the `range`, and is not excluded.
    pub fn selects(&self, x: f64) -> bool {
        self.spans(x) && !self.excluded.iter().any(|&(from, to)| from <= x && x <= to)
    }

    pub(super) fn has(&self, option: &str) -> bool {
        self.given.contains(&option)
    }

    /// Whether the pilot's curve is fitted in place of the data.
    pub(super) fn denoises(&self) -> bool {
        self.has("denoise") || self.has("baseline")
    }

    pub(super) fn norm(&self) -> &NormChoice {
        self.norm.as_ref().unwrap_or(&NormChoice::L1)
    }

    pub(super) fn space(&self) -> SpaceChoice {
        self.space.unwrap_or(SpaceChoice::L1Interpolants)
    }

    pub(super) fn part(&self) -> Part {
        self.part.unwrap_or(Part::Whole)
    }

    /// `None` is the global window.
    pub(super) fn window(&self) -> Option<Sliding> {
        self.window.unwrap_or(Some(Sliding::default()))
    }

    /// `None` if the knots themselves were given.
    pub(super) fn placement(&self) -> Option<Placement> {
        let is_even = self.knot_count.is_some() || self.spacing.is_some();
        let usual = if is_even { Placement::Even } else { Placement::Adaptive };
        self.knots.is_none().then_some(self.placement.unwrap_or(usual))
    }

    pub(super) fn begin(&self, stage: &'static str) {
        self.progress.iter().for_each(|progress| progress.0(stage, 0, 0));
    }

    fn set_knots(&mut self, value: Named) -> Result<()> {
        (self.knot_count, self.knots) = match value {
            Named(_, Kind::Numbers(knots)) => (None, Some(knots)),
            Named(_, count) => (Some(Named("knot count", count).count()?), None),
        };
        self.knot_count.map_or(Ok(()), crate::knots::check_count)
    }

    fn set_norm(&mut self, value: Named) -> Result<()> {
        self.norm.insert(NormChoice::parse(&value.word()?)?).norms().map(drop)
    }

    fn set_noise(&mut self, value: Named) -> Result<()> {
        let dials = self.dials.with_automatic_noise();
        self.dials = match choice(&value)? {
            NoiseChoice::Independent => dials.with_correlated_noise(false),
            NoiseChoice::Correlated => dials.with_correlated_noise(true),
            NoiseChoice::Counts => dials.with_law(Law::Counts),
            NoiseChoice::Binary => dials.with_law(Law::Binary),
        };
        Ok(())
    }

    fn set_baseline(&mut self, value: Named) -> Result<()> {
        let side = match value.1 {
            Kind::Flag(is_on) => is_on.then_some(Baseline::Lower),
            _ => Some(choice(&value)?),
        };
        self.dials = side.into_iter().fold(self.dials.without_baseline(), Dials::with_baseline);
        Ok(())
    }

    fn set_season(&mut self, value: Named) -> Result<()> {
        self.dials =
            if value.word()? == "none" { self.dials.without_season() } else { self.dials.with_season(value.length()?) };
        Ok(())
    }

    fn set_shapes(&mut self, value: Named) -> Result<()> {
        self.shapes = value.word()?.split(',').map(|word| Choice::parse(value.0, word)).collect::<Result<_>>()?;
        Ok(())
    }
}
