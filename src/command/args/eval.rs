//! The flags of `l1spline eval`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::Length;
use crate::command::table;

/// The flags of a table that choose what to fit. `--at-file` takes only x from its table.
const ABOUT_FITS: [&str; 7] = ["y", "weights", "by", "range", "exclude", "fill", "transpose"];

/// Hides those flags, and ties the table's others to `--at-file`.
fn for_at_file(flag: clap::Arg) -> clap::Arg {
    match flag.get_help_heading() {
        _ if ABOUT_FITS.contains(&flag.get_id().as_str()) => flag.hide(true).conflicts_with("spline"),
        Some(_) => flag.requires("at_file").help_heading("Reading --at-file (all are worked out if not given)"),
        None => flag,
    }
}

#[derive(Debug, Args)]
#[command(mut_args = for_at_file)]
pub struct Eval {
    /// A saved spline; `-` is standard input
    pub spline: PathBuf,
    /// Evaluate at these x
    #[arg(long, value_name = "X,X,…", value_delimiter = ',', group = "task")]
    pub at: Vec<String>,
    /// Evaluate at this many even points across the spline [default: 101]
    #[arg(long, value_name = "N", group = "task")]
    pub grid: Option<usize>,
    /// Evaluate at points this far apart, from the first knot on; for dates, 15min, 6h or 1d
    #[arg(long, value_name = "STEP", group = "task")]
    pub step: Option<Length>,
    /// Evaluate at the x of a table, which is read as for `fit`
    #[arg(long, value_name = "FILE", group = "task")]
    pub at_file: Option<PathBuf>,
    /// The integral between two x
    #[arg(long, value_name = "FROM,TO", value_delimiter = ',', group = "task")]
    pub integral: Vec<String>,
    /// Where the curve is zero, or equals each LEVEL
    #[arg(long, value_name = "LEVEL,…", num_args = 0..=1, value_delimiter = ',', default_missing_value = "0", group = "task")]
    pub roots: Vec<f64>,
    /// The local minima and maxima
    #[arg(long, group = "task")]
    pub extrema: bool,
    /// The coefficients, as JSON for scipy's PPoly(c, x)
    #[arg(long, group = "task")]
    pub ppoly: bool,
    /// The curve as source code: c gives `double curve(double x)`
    #[arg(long, value_name = "LANGUAGE", group = "task")]
    pub export: Option<Language>,
    /// Take this derivative in place of the curve: for values, --roots, --extrema and --plot
    #[arg(long, value_name = "ORDER", conflicts_with_all = ["integral", "ppoly", "export"])]
    pub derivative: Option<usize>,
    /// What the curve is beyond its end knots [default: error, or periodic if it was fitted so]
    #[arg(long, value_name = "RULE")]
    pub extrapolate: Option<Beyond>,
    /// Which spline to take from a file of several: its group, column or quantile, its number from 1, or all
    #[arg(long, value_name = "N")]
    pub curve: Option<String>,
    /// Write here instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw the curve and its knots in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub table: table::Options,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Beyond {
    Error,
    Constant,
    Linear,
    Cubic,
    Periodic,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Language {
    C,
}
