//! One module for each thing that the command does.

mod batch;
pub mod eval;
pub mod fit;
pub mod interpolate;
pub mod path;
pub mod stream;
