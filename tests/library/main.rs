//! The library, through its public API. Expected values come from closed forms, other solvers and invariants.

mod calculus;
mod campaign;
mod continuous;
mod denoising;
mod dense;
mod extension;
mod five_knots;
mod global;
mod inputs;
mod interpolation;
mod interruption;
mod knots;
#[cfg(feature = "minilp")]
mod lp;
mod missing;
mod norms;
mod own_norms;
mod periodic;
mod pilot;
mod plain_sense;
mod proofs;
mod quantiles;
mod recipe;
mod reference;
mod saved;
mod scales;
mod seasons;
mod shapes;
mod short_series;
mod streams;
mod support;
mod symmetry;
mod tolerance;
mod windows;
