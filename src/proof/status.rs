//! How a search ended.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How a fit ended. A windowed fit takes the last of these that any of its windows reached.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// A lower bound proves the error to be within the gap of the least possible, in every window. Gross outliers do
    /// not count towards the gap.
    Optimal,
    /// The spline is the best that was found, but no bound comes within the gap of its error.
    Unproven,
    /// The search ran out of budget or time. The spline is the best member of the space that it found.
    Budget,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Optimal => "optimal",
            Self::Unproven => "unproven",
            Self::Budget => "budget",
        })
    }
}
