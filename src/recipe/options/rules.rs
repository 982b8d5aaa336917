//! Applies the option table's rules: what is refused, and what is ignored.

use std::fmt;

use super::Settings;
use super::field::Given;
use super::spec::{Job, OptionSpec};
use super::table::OPTIONS;
use super::value::{Content, Value};
use crate::error::Fragment::{self, OptionName};
use crate::error::{Error, Result, check_knots, joined, phrase, short};

/// An option that was given, and changes nothing.
#[derive(Debug, Clone, PartialEq)]
pub struct Ignored {
    option: &'static str,
    reason: &'static str,
}

impl Ignored {
    /// The option's name.
    pub fn option(&self) -> &'static str {
        self.option
    }

    /// The warning in parts, as [`Error::fragments`] gives an error's.
    pub fn fragments(&self) -> Vec<Fragment> {
        [phrase![OptionName(self.option), " does not change the curve: "], naming_options(self.reason)].concat()
    }
}

impl fmt::Display for Ignored {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&joined(&self.fragments()))
    }
}

/// A condition's reason, in which every second part between backticks is an option.
fn naming_options(reason: &'static str) -> Vec<Fragment> {
    let fragment = |(index, part): (usize, &'static str)| if index % 2 == 0 { part.into() } else { OptionName(part) };
    reason.split('`').enumerate().map(fragment).collect()
}

fn clash(reason: Vec<Fragment>) -> Result<()> {
    Err(Error::phrased("options", reason))
}

impl Job {
    /// The subject of "… does not take this option".
    fn subject(self) -> &'static str {
        match self {
            Self::Fit => "a fit",
            Self::FitInParts => "unlike a whole fit, a fit in parts",
            Self::FitFunction => "the fit of a function",
            Self::FitPath => "a path",
            Self::Interpolate => "interpolation",
            Self::InterpolatePath => "interpolation of a path",
        }
    }
}

impl Settings {
    /// Every fit checks its options, so call this only to fail before the data is read.
    ///
    /// # Errors
    /// As [`check_for`](Self::check_for) with [`Job::Fit`].
    pub fn check(&self) -> Result<()> {
        self.check_for(Job::Fit)
    }

    /// Refuses whatever this job would refuse on any data.
    ///
    /// # Errors
    /// A value is out of range, listed knots are out of order, options clash or contradict each other, or the job does
    /// not take one of them.
    pub fn check_for(&self, job: Job) -> Result<()> {
        if let Some(option) = self.given().find(|option| !option.suits(job)) {
            return clash(phrase![job.subject(), " does not take ", OptionName(option.name)]);
        }
        for option in self.given() {
            if let Some(&other) = option.row.excludes.iter().find(|&&other| self.has(other)) {
                return clash(phrase![
                    OptionName(option.name),
                    " does not take ",
                    OptionName(OPTIONS[other as usize].name)
                ]);
            }
        }
        for option in self.given() {
            if let Some(condition) = option.row.refused_if.iter().find(|condition| (condition.holds)(self, job)) {
                return clash(naming_options(condition.reason));
            }
            self.check_value(option)?;
        }
        let (mut first, mut last) = (f64::MIN, f64::MAX);
        if let Some(knots) = self.closed_knots() {
            check_knots(&knots)?;
            if self.period.is_none() {
                (first, last) = (knots[0], knots[knots.len() - 1]);
            }
        }
        self.method().shape(0.0).check(first, last)
    }

    /// The options that this job accepts, but that change nothing beside the others. The command and Python warn of
    /// each. One that is given at its default is not listed.
    pub fn ignored(&self, job: Job) -> Vec<Ignored> {
        let ignored = |option: &'static OptionSpec| {
            let condition = option.row.ignored_if.iter().find(|condition| (condition.holds)(self, job))?;
            (!self.is_at_default(option)).then_some(Ignored { option: option.name, reason: condition.reason })
        };
        self.given().filter_map(ignored).collect()
    }

    fn is_at_default(&self, option: &OptionSpec) -> bool {
        match self.value(option.key) {
            Some(Value(Content::Word(word))) => option.row.default == Some(&word),
            Some(Value(Content::Number(number))) => option.row.default == Some(&short(&number)),
            _ => false,
        }
    }

    /// A typed setter takes any value of its type, so the value is read again as if it had been given by name.
    fn check_value(&self, option: &'static OptionSpec) -> Result<()> {
        match (self.value(option.key), option.row.range) {
            (Some(Value(Content::Number(number))), Some(range)) if !(range.contains)(number) => {
                Err(Error::invalid(option.name, format!("{} is not {}", short(&number), range.words)))
            }
            (Some(Value(content)), _) => Self::default().read(&Given(option, content)),
            (None, _) => Ok(()),
        }
    }
}
