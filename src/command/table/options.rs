//! The flags that say how to read a table, and which of its rows to fit.

use super::source::delimiter::Delimiter;
use super::values::number::Decimal;
use super::values::{clock, date};

#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Reading the file (all are worked out if not given)")]
pub struct Options {
    /// The x column: a name, a number from 1, `row` for the row number, or parts such as date,time or year,month
    #[arg(long, value_name = "COLUMN")]
    pub x: Option<String>,
    /// The y column: a name or a number from 1; several, as in a,b, are each fitted
    #[arg(long, value_name = "COLUMN")]
    pub y: Option<String>,
    /// The flag that named those columns, if it was another.
    #[arg(skip)]
    pub y_flag: Option<&'static str>,
    /// Only x is wanted, and each row's y is zero.
    #[arg(skip)]
    pub is_x_only: bool,
    /// The file is JSON, in which pandas writes dates as milliseconds.
    #[arg(skip)]
    pub is_json: bool,
    /// A column of weights: a point with a larger one counts for more [default: none]
    #[arg(long, value_name = "COLUMN")]
    pub weights: Option<String>,
    /// The flag that named that column, if it was another.
    #[arg(skip)]
    pub weights_flag: Option<&'static str>,
    /// The sheet of a workbook, or the file in a zip: a name or a number from 1
    #[arg(long)]
    pub sheet: Option<String>,
    /// What parts the cells
    #[arg(long)]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Decimal>,
    /// The order of day, month and year
    #[arg(long, value_name = "ORDER")]
    pub dates: Option<date::Order>,
    /// Whether 12:30 is hours and minutes, or minutes and seconds
    #[arg(long, value_name = "FIELDS")]
    pub times: Option<clock::Fields>,
    /// Another text or number that means "no value", besides empty, NA, NaN, null, ., - and ***
    #[arg(long, value_name = "TEXT")]
    pub missing: Vec<String>,
    /// Ignore a line from this mark on, where it starts the line or follows a space; may be repeated
    #[arg(long, value_name = "CHAR", value_parser = comment_mark)]
    pub comment: Vec<String>,
    /// Pass over this many lines first
    #[arg(long, value_name = "LINES")]
    pub skip: Option<u64>,
    /// Each row is a series, and the first holds x; --x and --y then name rows
    #[arg(long)]
    pub transpose: bool,

    /// Fit a curve for each name in this column; with several, as in site,sensor, for each combination
    #[arg(long, value_name = "COLUMN", help_heading = ROWS)]
    pub by: Vec<String>,
    /// Take only the rows with x from FROM to TO; either may be empty
    #[arg(long, value_name = "FROM,TO", help_heading = ROWS)]
    pub range: Option<String>,
    /// Do not fit the rows with x from FROM to TO, but span them; may be repeated
    #[arg(long, value_name = "FROM,TO", help_heading = ROWS)]
    pub exclude: Vec<String>,
    /// Keep the rows whose y is missing, and add a column with y or else its best prediction; implies --format csv
    #[arg(long, help_heading = ROWS)]
    pub fill: bool,
}

const ROWS: &str = "Choosing the rows";
const MISSING: [&str; 14] =
    ["NA", "N/A", "#N/A", "N.A.", "<NA>", "NaN", "-NaN", "NaT", "null", "(null)", "None", "nil", "\\N", "?"];

impl Options {
    /// The coordinates of a path, if there is one, are read as several y.
    pub fn of_path(mut self, columns: Option<&str>) -> Self {
        if let Some(columns) = columns {
            (self.y, self.y_flag) = (Some(columns.to_owned()), Some("--path"));
            self.x.get_or_insert("row".to_owned());
        }
        self
    }

    pub fn is_missing(&self, cell: &str) -> bool {
        let is_mark = |mark: &str| cell.eq_ignore_ascii_case(mark);
        cell.chars().all(|letter| matches!(letter, '.' | '-' | '*' | '–' | '—' | '…'))
            || MISSING.into_iter().any(is_mark)
            || self.missing.iter().any(|mark| is_mark(mark) || self.are_same_number(mark, cell))
    }

    /// The cell's decimal mark may not be known yet.
    fn are_same_number(&self, mark: &str, cell: &str) -> bool {
        let Some(value) = Decimal::Point.parse(mark).or_else(|| Decimal::Comma.parse(mark)) else { return false };
        [Decimal::Point, Decimal::Comma].map(|own| self.decimal.unwrap_or(own).parse(cell)).contains(&Some(value))
    }
}

fn comment_mark(text: &str) -> Result<String, &'static str> {
    let could_start_number = text.chars().all(|letter| letter.is_ascii_digit() || "+-. ".contains(letter));
    if could_start_number && text != "--" { Err("it could start a number") } else { Ok(text.to_owned()) }
}
