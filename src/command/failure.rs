//! Why a run ends early.

use std::io;

use l1spline::Fragment;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Message(String),
    /// A file reads in two ways so far. More of it may settle which.
    #[error("{0}")]
    Ambiguous(String),
    /// A flag's value cannot be used, or flags clash.
    #[error("{0}")]
    Misuse(String),
    #[error("{}", with_flags(&.0.fragments()))]
    Library(#[from] l1spline::Error),
    /// Whoever read the output has had enough, which is no fault.
    #[error("the output was closed")]
    ClosedPipe,
}

/// A message of the library, with each option that it names spelt as a flag.
pub fn with_flags(fragments: &[Fragment]) -> String {
    let spelt = |fragment: &Fragment| match fragment {
        Fragment::OptionName(name) => format!("--{}", name.replace('_', "-")),
        other => other.to_string(),
    };
    fragments.iter().map(spelt).collect()
}

impl Failure {
    pub fn io(action: &str, failure: &io::Error) -> Self {
        if failure.kind() == io::ErrorKind::BrokenPipe {
            Self::ClosedPipe
        } else {
            Self::Message(format!("cannot {action}: {failure}"))
        }
    }

    /// Puts the place in front of the message.
    pub fn at(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::ClosedPipe => self,
            Self::Ambiguous(message) => Self::Ambiguous(format!("{place}: {message}")),
            other if other.is_misuse() => Self::Misuse(format!("{place}: {other}")),
            other => Self::Message(format!("{place}: {other}")),
        }
    }

    /// Whether the flags are at fault, not the data. The reader gives the library no knots, nor any NaN.
    pub fn is_misuse(&self) -> bool {
        use l1spline::Error::{Invalid, KnotsOutOfOrder, NotFinite, TooFewKnots};
        matches!(
            self,
            Self::Misuse(_)
                | Self::Library(Invalid { .. } | KnotsOutOfOrder { .. } | NotFinite { .. } | TooFewKnots { .. })
        )
    }
}

pub fn fail<T>(message: impl Into<String>) -> Result<T> {
    Err(Failure::Message(message.into()))
}

pub fn misuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Failure::Misuse(message.into()))
}

/// "no rows", "1 row", "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

/// The first twenty, quoted.
pub fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let first: Vec<String> = names.by_ref().take(20).map(|name| quoted(name.as_ref())).collect();
    first.join(", ") + if names.next().is_some() { ", …" } else { "" }
}

/// Users' text in a message: quoted, short, and without control characters.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "…" } else { "" })
}
