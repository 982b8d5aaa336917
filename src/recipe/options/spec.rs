//! What a row of the option table can say.

use super::Settings;
use super::table::Key;

/// What settings are applied to. Each job takes some of the options.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Job {
    /// [`Settings::fit`].
    Fit,
    /// [`Settings::in_parts`] and [`Settings::stream`], which never hold the whole series.
    FitInParts,
    /// [`Settings::fit_function`].
    FitFunction,
    /// [`Settings::fit_path`].
    FitPath,
    /// [`Settings::interpolate`].
    Interpolate,
    /// [`Settings::interpolate_path`].
    InterpolatePath,
}

impl Job {
    pub(super) fn interpolates(self) -> bool {
        matches!(self, Self::Interpolate | Self::InterpolatePath)
    }
}

/// The kind of value that an option takes. It tells a front end how to convert its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueKind {
    /// True or false.
    Flag,
    /// A number.
    Number,
    /// A whole number, from zero.
    Count,
    /// A positive number, or a word that [`parse_length`](crate::recipe::parse_length) reads.
    Length,
    /// A word.
    Word,
    /// Words that are parted by commas.
    Words,
    /// A word, or a flag that stands for the first word.
    FlagOrWord,
    /// A count, or a list of x.
    Knots,
    /// Pairs of an x and a number.
    Points,
    /// A pair of x, in order.
    Interval,
    /// A list of such pairs.
    Intervals,
}

/// One option of [`Settings`], as [`Settings::options`] lists it.
#[derive(Debug, Clone, Copy)]
pub struct OptionSpec {
    pub(super) key: Key,
    pub(super) name: &'static str,
    pub(super) summary: &'static str,
    pub(super) words: &'static [&'static str],
    pub(super) row: Row,
}

impl OptionSpec {
    /// The name that [`Settings::with`] takes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the option does, in a sentence or two.
    pub fn summary(&self) -> &'static str {
        self.summary.trim()
    }

    /// The kind of value that it takes.
    pub fn kind(&self) -> ValueKind {
        self.row.kind
    }

    /// The words that it takes, if they can be listed.
    pub fn words(&self) -> &'static [&'static str] {
        self.words
    }

    /// The value that a fit has without it. `None` if the option is then off, or is decided by the data.
    pub fn default_value(&self) -> Option<&'static str> {
        self.row.default
    }

    /// Whether this job takes the option.
    pub fn suits(&self, job: Job) -> bool {
        self.row.jobs.contains(&job)
    }
}

/// The values that a number may have.
#[derive(Debug, Clone, Copy)]
pub(super) struct Range {
    pub contains: fn(f64) -> bool,
    /// Completes "7 is not …".
    pub words: &'static str,
}

/// A state of the settings, and why it matters. The reason names options in backticks.
#[derive(Debug, Clone, Copy)]
pub(super) struct Condition {
    pub holds: fn(&Settings, Job) -> bool,
    pub reason: &'static str,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub kind: ValueKind,
    pub jobs: &'static [Job],
    pub range: Option<Range>,
    pub default: Option<&'static str>,
    pub excludes: &'static [Key],
    pub refused_if: &'static [Condition],
    pub ignored_if: &'static [Condition],
    /// The pilot runs for it, even on given knots.
    pub needs_pilot: bool,
    /// With `denoise`, it asks for a fit to the pilot's curve in place of the pilot's own spline.
    pub needs_solver: bool,
}

/// The row of an option that these jobs take.
pub(super) const fn row(kind: ValueKind, jobs: &'static [Job]) -> Row {
    Row {
        kind,
        jobs,
        range: None,
        default: None,
        excludes: &[],
        refused_if: &[],
        ignored_if: &[],
        needs_pilot: false,
        needs_solver: false,
    }
}

impl Row {
    pub const fn within(self, range: Range) -> Self {
        Self { range: Some(range), ..self }
    }

    pub const fn by_default(self, value: &'static str) -> Self {
        Self { default: Some(value), ..self }
    }

    pub const fn excluding(self, excludes: &'static [Key]) -> Self {
        Self { excludes, ..self }
    }

    pub const fn refused_if(self, refused_if: &'static [Condition]) -> Self {
        Self { refused_if, ..self }
    }

    pub const fn ignored_if(self, ignored_if: &'static [Condition]) -> Self {
        Self { ignored_if, ..self }
    }

    pub const fn needing_pilot(self) -> Self {
        Self { needs_pilot: true, ..self }
    }

    pub const fn needing_solver(self) -> Self {
        Self { needs_solver: true, ..self }
    }
}

/// Makes the struct `Settings` from the option table, with a field, a setter and a `Key` for each row.
macro_rules! option_table {
    (
        $(#[$settings_doc:meta])*
        pub struct Settings;
        $($(#[doc = $summary:literal])+ $key:ident, $setter:ident, $field:ident: $type:ty = $row:expr;)*
    ) => {
        $(#[$settings_doc])*
        ///
        /// | option | meaning |
        /// |---|---|
        $(#[doc = concat!("| [`", stringify!($field), "`](Self::", stringify!($setter), ") |", $($summary,)+ " |")])*
        #[derive(Debug, Clone, Default)]
        #[non_exhaustive]
        pub struct Settings {
            $(pub(in crate::recipe) $field: $type,)*
            pub(in crate::recipe) run: Run,
        }

        /// Names an option in the rules of another. It is the option's index in `OPTIONS`.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(super) enum Key {
            $($key),*
        }

        pub(super) static OPTIONS: &[OptionSpec] = &[$(OptionSpec {
            key: Key::$key,
            name: stringify!($field),
            summary: concat!($($summary),+),
            words: <$type>::WORDS,
            row: $row,
        }),*];

        impl Settings {
            $(
                $(#[doc = $summary])+
                #[must_use]
                pub fn $setter(self, $field: impl Into<$type>) -> Self {
                    Self { $field: Field::canonical($field.into()), ..self }
                }
            )*

            pub(super) fn read(&mut self, given: &Given) -> Result<()> {
                match given.0.key {
                    $(Key::$key => self.$field = Field::read(given)?),*
                }
                Ok(())
            }

            pub(super) fn has(&self, key: Key) -> bool {
                match key {
                    $(Key::$key => self.$field != <$type>::default()),*
                }
            }

            pub(super) fn value(&self, key: Key) -> Option<Value> {
                match key {
                    $(Key::$key => self.$field.write()),*
                }
            }
        }
    };
}
pub(super) use option_table;
