//! The flags of `l1spline interpolate`.

use std::path::PathBuf;

use clap::Args;

use super::{Length, Results};
use crate::command::table;

#[derive(Debug, Args)]
pub struct Interpolate {
    /// A table of x and y; `-` is standard input
    pub file: PathBuf,
    /// The bending to minimise: ∫|s''| (l1), ∫s''² (l2, the natural cubic spline), lp:P or huber:DELTA
    #[arg(long, default_value = "l1")]
    pub norm: String,
    /// All knots at once, or five at a time
    #[arg(long, default_value = "global", value_parser = ["global", "5"])]
    pub window: String,
    /// natural, or open to take the end slopes from the data, which suits a smooth table [default: natural]
    #[arg(long)]
    pub ends: Option<String>,
    /// Interpolate on these axes: linear, log, log-x or log-log; the spline is in the data's units [default: linear]
    #[arg(long)]
    pub scale: Option<String>,
    /// The curve has this slope at one of the points; may be repeated
    #[arg(long, value_name = "X=SLOPE")]
    pub pin_slope: Vec<String>,
    /// A repeated x is an error, takes the mean of its y, or is a jump from its first y to its last [default: error]
    #[arg(long, value_name = "RULE")]
    pub repeats: Option<String>,
    /// Never leave the range of two neighbouring values
    #[arg(long)]
    pub within_range: bool,
    /// Of equally good slopes, take the flattest
    #[arg(long)]
    pub flattest: bool,
    /// Pass within this of every point, bend least, and drop the knots that are not needed; or a column of tolerances
    #[arg(long, value_name = "E")]
    pub tolerance: Option<String>,
    /// The curve repeats with this period, onto which x is folded
    #[arg(long, value_name = "P")]
    pub period: Option<Length>,
    /// Pass a track or outline through these coordinates, against --x or else chord length; --period closes it
    #[arg(long, value_name = "COLUMN,COLUMN,…", conflicts_with_all = ["y", "slope", "exclude", "transpose"])]
    pub path: Option<String>,
    #[command(flatten)]
    pub results: Results,
    #[command(flatten)]
    pub table: table::Options,
}

impl Interpolate {
    /// The one tolerance of all points, unless it names a column.
    pub fn common_tolerance(&self) -> Option<f64> {
        self.tolerance.as_ref()?.parse().ok()
    }

    /// How to read the table. A column of tolerances is read as one of weights would be.
    pub fn table_options(&self) -> table::Options {
        let weights = self.tolerance.clone().filter(|_| self.common_tolerance().is_none());
        table::Options { weights, weights_flag: Some("--tolerance"), ..self.table.clone() }
            .of_path(self.path.as_deref())
    }
}
