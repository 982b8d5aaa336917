//! The options of a fit: how they are set, stored and read back. `table` states each one.

mod choices;
mod conditions;
mod field;
mod rules;
mod spec;
mod table;
mod value;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use choices::{
    KnotChoice, NanPolicy, NoiseChoice, NormChoice, Placement, SeasonChoice, ShapeChoice, SpaceChoice, WindowChoice,
};
pub use rules::Ignored;
pub use spec::{Job, OptionSpec, ValueKind};
pub use table::Settings;
pub use value::Value;

use crate::error::{Error, Result};
use crate::interrupt::Deadline;
use crate::pilot::{Dials, Law, Part, Scale};
use crate::space::Ends;
use crate::window::Sliding;
use field::Given;
use table::OPTIONS;

type Callback = dyn Fn(&'static str, usize, usize) + Send + Sync;

/// What belongs to one run and not to the method, and so is neither stored nor compared.
#[derive(Clone, Default)]
pub(super) struct Run {
    start: Option<Instant>,
    pub progress: Option<Arc<Callback>>,
    /// y is a coordinate of a path, which has neither a season nor a log scale.
    pub is_coordinate: bool,
}

impl fmt::Debug for Run {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Run").field("start", &self.start).finish_non_exhaustive()
    }
}

impl Settings {
    /// Every option, for a front end that builds its own interface from them.
    pub fn options() -> &'static [OptionSpec] {
        OPTIONS
    }

    /// Sets an option by its name, in place of any earlier value.
    ///
    /// # Errors
    /// The name is unknown, or the value cannot be read as that option's type. Whether a number is in range is left to
    /// [`check`](Self::check).
    pub fn with(mut self, option: &str, value: impl Into<Value>) -> Result<Self> {
        self.read(&Given(named(option)?, value.into().0))?;
        Ok(self)
    }

    /// Calls `report(stage, done, total)` as each stage of a fit begins, and as each window ends. The stage is a few
    /// words to show to a user. The total is zero where there is nothing to count.
    #[must_use]
    pub fn with_progress(mut self, report: impl Fn(&'static str, usize, usize) + Send + Sync + 'static) -> Self {
        self.run.progress = Some(Arc::new(report));
        self
    }

    /// Counts the time limit from this instant, so that several fits share it. By default each counts from its own
    /// start.
    #[must_use]
    pub fn timed_from(mut self, start: Instant) -> Self {
        self.run.start = Some(start);
        self
    }

    /// The norm in force, whether it was given or is the default.
    pub fn norm(&self) -> &NormChoice {
        self.norm.as_ref().unwrap_or(&NormChoice::L1)
    }

    /// The space in force.
    pub fn space(&self) -> &SpaceChoice {
        self.space.as_ref().unwrap_or(&SpaceChoice::Interpolants(NormChoice::L1))
    }

    /// The scale that was given.
    pub fn scale(&self) -> Option<Scale> {
        self.scale
    }

    /// The ends in force.
    pub fn ends(&self) -> Ends {
        self.ends.unwrap_or_default()
    }

    /// The window in force for a fit.
    pub fn window(&self) -> WindowChoice {
        self.window.unwrap_or(WindowChoice::Sliding(Sliding::default()))
    }

    /// The placement in force. `None` if the knots themselves were given.
    pub fn placement(&self) -> Option<Placement> {
        let is_even = self.knots.is_some() || self.spacing.is_some();
        let usual = if is_even { Placement::Even } else { Placement::Adaptive };
        self.listed_knots().is_none().then_some(self.placement.unwrap_or(usual))
    }

    /// The word in force for `norm`, `space`, `window` or `placement`, whether it was given or is the default. `None`
    /// for other options, for several norms, and for the placement of knots that were given.
    pub fn word(&self, option: &str) -> Option<String> {
        match option {
            "norm" => (!self.norm().gives_several_curves()).then(|| self.norm().to_string()),
            "space" => Some(self.space().to_string()),
            "window" => Some(self.window().to_string()),
            "placement" => self.placement().map(|placement| placement.to_string()),
            _ => None,
        }
    }

    /// Whether this x lies within the `range`.
    pub fn spans(&self, x: f64) -> bool {
        !self.range.is_some_and(|(from, to)| x < from || x > to)
    }

    /// Whether a point at this x is fitted: it lies within the `range`, and is not excluded.
    pub fn selects(&self, x: f64) -> bool {
        self.spans(x) && !self.exclude.iter().any(|&(from, to)| from <= x && x <= to)
    }

    fn given(&self) -> impl Iterator<Item = &'static OptionSpec> {
        OPTIONS.iter().filter(|option| self.has(option.key))
    }

    fn entries(&self) -> Vec<(&'static str, Value)> {
        OPTIONS.iter().filter_map(|option| Some((option.name, self.value(option.key)?))).collect()
    }

    pub(super) fn part(&self) -> Part {
        self.part.unwrap_or(Part::Whole)
    }

    pub(super) fn knot_count(&self) -> Option<usize> {
        if let Some(KnotChoice::Count(count)) = self.knots { Some(count) } else { None }
    }

    pub(super) fn listed_knots(&self) -> Option<&[f64]> {
        if let Some(KnotChoice::At(knots)) = &self.knots { Some(knots) } else { None }
    }

    /// Whether the pilot's curve is fitted in place of the data.
    pub(super) fn denoises(&self) -> bool {
        self.denoise || self.baseline.is_some()
    }

    /// Whether no option asks for other knots or another kind of spline than the pilot's own.
    pub(super) fn takes_pilots_spline(&self) -> bool {
        self.denoises() && !self.given().any(|option| option.row.needs_solver)
    }

    /// Whether the pilot decides where the knots go, or how many there are.
    pub(super) fn places_by_pilot(&self) -> bool {
        let is_free = self.knots.is_none() && self.spacing.is_none() && self.max_error.is_none();
        is_free || self.placement == Some(Placement::Adaptive)
    }

    /// Whether neither the number of knots nor their spread was given.
    pub(super) fn may_mend_knots(&self) -> bool {
        self.knots.is_none() && self.placement() == Some(Placement::Adaptive) && self.spacing.is_none()
    }

    /// These settings with no shape, bound or pin, or `None` if they have none. They get half of the time that is left.
    pub(super) fn without_constraints(&self) -> Option<Self> {
        let free =
            Self { shape: Vec::new(), min: None, max: None, pin: Vec::new(), pin_slope: Vec::new(), ..self.clone() };
        let time_limit = self.time_limit.zip(self.time_left()).map(|(limit, left)| limit - left.as_secs_f64() / 2.0);
        (free != *self).then(|| Self { time_limit, ..free })
    }

    pub(super) fn needs_pilot(&self) -> bool {
        self.places_by_pilot() || self.given().any(|option| option.row.needs_pilot)
    }

    /// What the options tell the pilot.
    pub(super) fn dials(&self) -> Dials {
        let mut dials = Dials::default().with_smoothness(self.smoothness.unwrap_or(1.0));
        if let Some(points) = self.longest_excursion {
            dials = dials.with_longest_excursion(points);
        }
        if let Some(side) = self.baseline {
            dials = dials.with_baseline(side);
        }
        let is_geometric = self.angle.is_some() || self.run.is_coordinate;
        if let Some(scale) = if is_geometric { Some(Scale::Linear) } else { self.scale } {
            dials = dials.with_scale(scale);
        }
        dials = match self.noise {
            Some(NoiseChoice::Independent) => dials.with_correlated_noise(false),
            Some(NoiseChoice::Correlated) => dials.with_correlated_noise(true),
            Some(NoiseChoice::Counts) => dials.with_law(Law::Counts),
            Some(NoiseChoice::Binary) => dials.with_law(Law::Binary),
            None => dials,
        };
        match if self.run.is_coordinate { Some(SeasonChoice::Absent) } else { self.season } {
            Some(SeasonChoice::Absent) => dials.without_season(),
            Some(SeasonChoice::Period(period)) => dials.with_season(period),
            None => dials,
        }
    }

    /// These settings, with the time limit counting from now unless it has begun already.
    pub(super) fn timed(&self) -> Self {
        self.clone().timed_from(self.run.start.unwrap_or_else(Instant::now))
    }

    pub(super) fn time_left(&self) -> Option<Duration> {
        self.time_until(1.0)
    }

    /// When this share of the time limit has passed.
    pub(super) fn deadline(&self, share: f64) -> Deadline {
        Deadline::after(self.time_until(share))
    }

    fn time_until(&self, share: f64) -> Option<Duration> {
        let spent = self.run.start.map_or(0.0, |start| start.elapsed().as_secs_f64());
        self.time_limit.and_then(|limit| Duration::try_from_secs_f64((share * limit - spent).max(0.0)).ok())
    }

    pub(super) fn begin(&self, stage: &'static str) {
        if let Some(report) = &self.run.progress {
            report(stage, 0, 0);
        }
    }
}

fn named(name: &str) -> Result<&'static OptionSpec> {
    OPTIONS.iter().find(|option| option.name == name).ok_or_else(|| {
        let names: Vec<&str> = OPTIONS.iter().map(OptionSpec::name).collect();
        Error::invalid("option", format!("{name:?} is not one of {}", names.join(", ")))
    })
}

/// Settings are equal if the same options were given, with the same values.
impl PartialEq for Settings {
    fn eq(&self, other: &Self) -> bool {
        self.entries() == other.entries()
    }
}

impl Serialize for Settings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.entries())
    }
}

impl<'de> Deserialize<'de> for Settings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut settings = Self::default();
        for (name, value) in BTreeMap::<String, Option<Value>>::deserialize(deserializer)? {
            let option = named(&name).map_err(serde::de::Error::custom)?;
            if let Some(Value(content)) = value {
                settings.read(&Given(option, content)).map_err(serde::de::Error::custom)?;
            }
        }
        Ok(settings)
    }
}
