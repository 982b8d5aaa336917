//! Why a run ends early.

use std::io;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Message(String),
    /// A file reads in two ways so far. More of it may settle which.
    #[error("{0}")]
    Ambiguous(String),
    #[error(transparent)]
    Library(#[from] l1spline::Error),
    /// Whoever read the output has had enough, which is no fault.
    #[error("the output was closed")]
    ClosedPipe,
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
            other => Self::Message(format!("{place}: {other}")),
        }
    }
}

pub fn fail<T>(message: impl Into<String>) -> Result<T> {
    Err(Failure::Message(message.into()))
}

/// Users' text in a message: quoted, short, and without control characters.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "…" } else { "" })
}
