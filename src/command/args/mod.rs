//! The command line.

mod eval;
mod interpolate;
mod settings;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use l1spline::recipe::parse_length;

use crate::command::table;
pub use eval::{Beyond, Eval};
pub use interpolate::Interpolate;

/// Fits curves to data with jumps, outliers and uneven spacing, without ringing.
#[derive(Debug, Parser)]
#[command(
    name = "l1spline",
    version,
    max_term_width = 110,
    after_help = "Examples:
  l1spline fit data.csv --plot fit.svg
  l1spline fit data.csv --output fit.json && l1spline eval fit.json --at 1.5,2.5
  l1spline interpolate points.csv --within-range --plot curve.png

Results go to standard output, and summaries to standard error. `l1spline fit --help` has more."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "General")]
    pub threads: Option<u16>,
    /// Print no summary or progress bar
    #[arg(long, short, global = true, help_heading = "General")]
    pub quiet: bool,
}

impl Arguments {
    /// A word that starts with a hyphen is the value of the flag before it, unless it is itself a flag.
    pub fn from_words(words: impl Iterator<Item = OsString>) -> Self {
        let mut command = Self::command();
        command.build();
        let flag = |word: &str| {
            let is_named = |flag: &&clap::Arg| match word.strip_prefix("--") {
                Some(long) => flag.get_long() == long.split('=').next(),
                None => flag.get_short().is_some_and(|short| word == format!("-{short}")),
            };
            command.get_subcommands().flat_map(clap::Command::get_arguments).find(is_named)
        };
        let (mut words, mut joined) = (words.peekable(), Vec::new());
        while let Some(mut word) = words.next() {
            let takes_value = word.to_str().filter(|word| !word.contains('=')).and_then(flag);
            let is_value = |next: &OsString| {
                next.to_str().is_some_and(|next| match word == "--baseline" {
                    // Its value is optional, and the file may come next.
                    true => matches!(next, "lower" | "upper"),
                    false => next.len() > 1 && next.starts_with('-') && flag(next).is_none(),
                })
            };
            if takes_value.is_some_and(|flag| flag.get_action().takes_values())
                && let Some(value) = words.next_if(is_value)
            {
                word.extend([OsString::from("="), value]);
            }
            joined.push(word);
        }
        if joined.iter().any(|word| word == "-h") {
            return Self::from_arg_matches(&brief(Self::command()).get_matches_from(joined))
                .unwrap_or_else(|error| error.exit());
        }
        Self::parse_from(joined)
    }
}

/// The flags of `fit` that `-h` shows.
const COMMON_FLAGS: [&str; 13] =
    ["x", "y", "by", "denoise", "band", "baseline", "smoothness", "count", "norm", "shape", "format", "output", "plot"];

fn brief(command: clap::Command) -> clap::Command {
    let hide = |flag: clap::Arg| {
        let is_common = flag.is_positional() || COMMON_FLAGS.contains(&flag.get_id().as_str());
        flag.hide(!is_common).help_heading(None)
    };
    let more = "Example:\n  l1spline fit data.csv --denoise --plot fit.svg\n\n`l1spline fit --help` shows all the flags, and more examples.";
    command.mut_subcommand("fit", |fit| fit.mut_args(hide).after_help(more))
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Fit a curve to noisy data
    #[command(after_help = "Examples:
  l1spline fit data.csv --plot fit.svg                      knots placed for you
  l1spline fit data.csv --denoise --band 0.95 --plot fit.svg
  l1spline fit data.csv --format changes                    where it jumps or turns, and how far
  l1spline fit spectrum.csv --baseline --format csv         the residual is the corrected spectrum
  l1spline fit data.csv --x date --y price --format csv     fitted values and residuals
  l1spline fit log.xlsx --by sensor --exclude 10,12 --fill  a curve for each sensor, with gaps filled
  l1spline fit data.csv --knots 50 --output fit.json        50 even knots; save the spline
  l1spline fit data.csv --norm quantile:0.1,0.5,0.9 --plot band.png
  l1spline fit load.csv --period 24h --plot day.svg         one curve for every day
  l1spline fit data.csv --shape increasing --min 0 --pin 0=0
  l1spline fit gps.csv --path east,north --plot track.svg
  l1spline fit wind.csv --angle 360 --format csv
  sensor | l1spline fit - --stream --spacing 60             a pipe of any length")]
    Fit(Box<Fit>),
    /// Pass a curve through every point
    #[command(after_help = "Examples:
  l1spline interpolate points.csv --plot curve.svg
  l1spline interpolate points.csv --within-range --output curve.json
  l1spline interpolate thermistor.csv --ends open --scale log
  l1spline interpolate edge.csv --repeats jump --scale log-log
  l1spline interpolate airfoil.csv --path x,y --plot outline.svg
  l1spline interpolate track.csv --tolerance 0.05 --format knots")]
    Interpolate(Box<Interpolate>),
    /// Evaluate, integrate, convert or plot a saved spline
    #[command(after_help = "Examples:
  l1spline eval fit.json --at 1.5,2.5
  l1spline eval fit.json --grid 500 --derivative 1
  l1spline eval fit.json --integral 0,12 --extrapolate linear
  l1spline eval fit.json --step 1d --curve all
  l1spline eval fit.json --at-file dates.xlsx
  l1spline eval fit.json --roots 1,2,3
  l1spline eval fit.json --extrema
  l1spline eval fit.json --export c")]
    Eval(Box<Eval>),
}

#[derive(Debug, Args)]
pub struct Fit {
    /// A table of x and y; `-` is standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub knots: Knots,
    #[command(flatten)]
    pub method: Method,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub shape: Shape,
    #[command(flatten)]
    pub results: Results,
    /// The curve repeats with this period, onto which x is folded; for dates, 24h or 7d
    #[arg(long, value_name = "P", help_heading = "Method")]
    pub period: Option<Length>,
    /// y wraps at this full turn, as a heading does at 360; residuals go the short way round
    #[arg(long, value_name = "TURN", help_heading = "Method")]
    pub angle: Option<f64>,
    /// Fit a track or outline in these coordinates, against --x or else chord length; --period closes it
    #[arg(
        long,
        value_name = "COLUMN,COLUMN,…",
        conflicts_with_all = ["y", "stream", "slope", "exclude", "transpose"],
        help_heading = "Method"
    )]
    pub path: Option<String>,
    /// A column of standard errors: a point with a larger one counts for less
    #[arg(
        long,
        value_name = "COLUMN",
        conflicts_with = "weights",
        help_heading = "Reading the file (all are worked out if not given)"
    )]
    pub errors: Option<String>,
    /// Fit sorted points as they arrive, in constant memory; needs --spacing or --knots-at
    #[arg(long, conflicts_with_all = ["plot", "by", "slope"])]
    pub stream: bool,
    #[command(flatten)]
    pub table: table::Options,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Knots (adaptive if none of these is given)")]
pub struct Knots {
    /// This many knots, evenly spaced unless --placement says otherwise
    #[arg(long = "knots", value_name = "N", group = "given")]
    pub count: Option<usize>,
    /// Knots at these x
    #[arg(long, value_name = "X,X,…", value_delimiter = ',', group = "given")]
    pub knots_at: Vec<String>,
    /// Knots this far apart, from the first x on; for dates, 90s, 15min, 6h, 7d or 2w
    #[arg(long, value_name = "STEP")]
    pub spacing: Option<Length>,
    /// Few adaptive knots that bring the mean |residual| down to this
    #[arg(long, value_name = "ERROR")]
    pub max_error: Option<f64>,
    /// How to place the knots: even, quantile or adaptive
    #[arg(long)]
    pub placement: Option<String>,
}

/// A distance along x, or a time.
#[derive(Debug, Clone)]
pub struct Length {
    pub value: f64,
    /// As it was given, if that was a time such as `2d`.
    pub duration: Option<String>,
}

impl std::str::FromStr for Length {
    type Err = l1spline::Error;

    fn from_str(text: &str) -> l1spline::Result<Self> {
        Ok(Self {
            value: parse_length("length", text)?,
            duration: text.trim().parse::<f64>().is_err().then(|| text.to_owned()),
        })
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Method")]
pub struct Method {
    /// The error: l1, l2, quantile:TAU[,TAU…], huber:DELTA, lp:P or minimax [default: l1]
    #[arg(long)]
    pub norm: Option<String>,
    /// The splines to choose from: l1-interpolants, l2-interpolants, interpolants:NORM, hermite or five-knot
    /// [default: l1-interpolants]
    #[arg(long)]
    pub space: Option<String>,
    /// natural, or open so that no window need be straight at its ends, which suits precise data [default: natural]
    #[arg(long)]
    pub ends: Option<String>,
    /// global, or the knots in a window and how many it keeps: 3, 5, 7, 5-3, 7-3, … [default: 7-3]
    #[arg(long)]
    pub window: Option<String>,
    /// A window is optimal when its error is within this share of a proven bound [default: 0.001]
    #[arg(long)]
    pub gap: Option<f64>,
    /// The most convex solves for one window [default: 200000]
    #[arg(long, value_name = "SOLVES")]
    pub budget: Option<u64>,
    /// After this many seconds, or a time such as 2min, stop searching and give the best curve so far
    #[arg(long, value_name = "SECONDS")]
    pub time_limit: Option<Length>,
    /// Instead, the L1 smoothing spline: least error + STIFFNESS·∫|s''|; --norm may be a quantile
    #[arg(long, value_name = "STIFFNESS")]
    pub smooth: Option<f64>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "The model behind adaptive knots")]
pub struct Model {
    /// Fit the model's curve in place of the data: nearer the truth, but with no proof
    #[arg(long)]
    pub denoise: bool,
    /// Instead, what lies under the peaks, so that the residual is the corrected spectrum; upper is for dips
    #[arg(long, value_name = "SIDE", num_args = 0..=1, require_equals = true, default_missing_value = "lower")]
    pub baseline: Option<String>,
    /// A confidence band for that curve, such as 0.95: columns lower and upper, and a shade in the plot
    #[arg(long, value_name = "LEVEL")]
    pub band: Option<f64>,
    /// Where a new point would fall, such as 0.9: columns prediction_lower and prediction_upper, and a shade in the plot
    #[arg(long, value_name = "LEVEL")]
    pub prediction: Option<f64>,
    /// Add a column that is 1 for the points that are outliers; implies --format csv
    #[arg(long)]
    pub outliers: bool,
    /// Smoother (2, 4, …) or rougher (0.5, 0.25, …) than automatic
    #[arg(long, value_name = "FACTOR")]
    pub smoothness: Option<f64>,
    /// Ignore excursions of up to this many points, and follow longer ones; 0 follows every peak [default: automatic]
    #[arg(long, value_name = "POINTS")]
    pub longest_excursion: Option<usize>,
    /// The kind of noise: independent or correlated from point to point, counts, or binary [default: automatic]
    #[arg(long)]
    pub noise: Option<String>,
    /// The data repeats with this period, such as 12, or 7d or 1y for dates; none forbids a season [default: automatic]
    #[arg(long, value_name = "P")]
    pub season: Option<String>,
    /// Fit one part of data that repeats: trend or season [default: both together]
    #[arg(long)]
    pub part: Option<String>,
    /// Model and plot the data on this scale: linear, log, log-x or log-log [default: automatic, with a linear plot]
    #[arg(long)]
    pub scale: Option<String>,
    /// Leave gaps between points that are longer than this empty, in the CSV, the plot and `eval`
    #[arg(long, value_name = "STEP", help_heading = "Choosing the rows")]
    pub max_gap: Option<Length>,
}

impl Fit {
    /// How to read the table. Standard errors are read as weights would be, and a path's coordinates as several y.
    pub fn table_options(&self) -> table::Options {
        let mut options = self.table.clone();
        if let Some(column) = &self.errors {
            (options.weights, options.weights_flag) = (Some(column.clone()), Some("--errors"));
        }
        options.of_path(self.path.as_deref())
    }
}

impl Format {
    /// Whether it lists what the model found.
    pub fn lists_findings(self) -> bool {
        matches!(self, Self::Jumps | Self::Changes)
    }
}

impl Model {
    /// Whether the model's curve is fitted in place of the data.
    pub fn denoises(&self) -> bool {
        self.denoise || self.baseline.is_some()
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Guaranteed shape")]
pub struct Shape {
    /// What the whole curve must be: increasing, decreasing, convex or concave
    #[arg(long, value_delimiter = ',')]
    pub shape: Vec<String>,
    /// The curve never goes below this
    #[arg(long, value_name = "Y")]
    pub min: Option<f64>,
    /// The curve never goes above this
    #[arg(long, value_name = "Y")]
    pub max: Option<f64>,
    /// The curve passes through this point
    #[arg(long, value_name = "X=Y")]
    pub pin: Vec<String>,
    /// The curve has this slope there
    #[arg(long, value_name = "X=SLOPE")]
    pub pin_slope: Vec<String>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Results")]
pub struct Results {
    /// json: the saved spline; csv: x, y, fitted value and residual; knots: x, value and slope; ppoly: for scipy;
    /// jumps: their places and sizes; changes: jumps and kinks; windows: how each ended [default: csv for --band,
    /// --prediction, --outliers, --slope, --fill or an --output that ends in .csv, knots for a stream, else json]
    #[arg(long)]
    pub format: Option<Format>,
    /// Add a column with the curve's slope; implies --format csv
    #[arg(long)]
    pub slope: bool,
    /// Write here instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw the data and the curve in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Json,
    Csv,
    Knots,
    Ppoly,
    Jumps,
    Changes,
    Windows,
}
