//! The sizes that the library does not go beyond.

/// The most knots that a function of [`knots`](crate::knots) places, and that a stream holds at once.
pub const MAX_KNOTS: usize = 10_000_000;

/// The most knots that one tree search over F_x takes.
pub(crate) const MAX_SEARCH_KNOTS: usize = 16;
