//! The signs that a text file is no plain table, but another program's format. None of them names one format, and no
//! such format is read: the file is refused, with what was seen and the flags that settle it.

use super::header::Header;
use super::sample::Sample;
use crate::command::failure::{Result, fail, quoted};
use crate::command::table::Options;
use crate::command::table::source::record::{Record, foreign_comment};
use crate::command::table::values::cell::Cell;
use crate::command::table::values::names::{means_missing, same_name};

/// What starts a line that is meant for a program.
const DIRECTIVE_MARKS: [char; 9] = ['@', '~', '$', '&', '_', '/', '\\', ':', '^'];
/// A line with this many control bytes is no text. Fewer may be stray ones, or colours for a terminal.
const BINARY_BYTES: usize = 5;
/// So many rows of values, above or below the data, are a block of their own.
pub const BLOCK_ROWS: usize = 8;
/// A series runs on from row to row if its steps that way are below this fraction of its steps down the columns.
const RUNNING_STEP: f64 = 0.6;
/// That is judged on at least this many rows.
const RUNNING_ROWS: usize = 5;
/// Each of those rows has at least this many values of the series.
const RUNNING_COLUMNS: usize = 3;

/// Such as `@TYPE xy`, `~WELL`, `%%MatrixMarket` or `##XFACTOR=1`.
fn is_directive(line: &str) -> bool {
    let line = line.trim_start();
    let rest = line.trim_start_matches(|letter: char| "#%*!".contains(letter));
    let key = rest.split_once(['=', ':']).map_or("", |setting| setting.0);
    let is_setting = key.starts_with(|letter: char| letter.is_ascii_uppercase()) && key == key.to_uppercase();
    match line.len() - rest.len() {
        0 => line.starts_with(DIRECTIVE_MARKS) && !line.starts_with("//") && line.contains(char::is_alphabetic),
        1 => is_setting && key.ends_with("  "),
        _ => is_setting || (line.starts_with("%%") && rest.starts_with(char::is_alphabetic)),
    }
}

pub fn holds_only_values<'a>(mut cells: impl Iterator<Item = Cell<'a>>) -> bool {
    cells.next().into_iter().any(|first| first.content().has_values()) && cells.all(|cell| cell.content().has_values())
}

/// The number that a line above the data gives as the mark of a missing value.
pub fn declared_missing(above: &[Record]) -> Option<f64> {
    let number = |word: &str| word.trim_end_matches('.').parse::<f64>().ok().filter(|mark| mark.abs() >= 9.0);
    let mut lines = above.iter().filter(|record| means_missing(&record.text));
    lines.find_map(|record| record.text.split([' ', '\t', '=', ':', ',', ';', '"', '(', ')']).find_map(number))
}

impl Sample<'_> {
    /// `data` are the rows of data, which have `width` cells.
    pub fn check_is_plain(&self, header: &Header, data: &[usize], width: usize, options: &Options) -> Result<()> {
        let Some(&start) = data.first().filter(|&&row| !self.head[row].is_typed()) else { return Ok(()) };
        let (above, skip) = (&self.head[..start], format!("--skip {}", self.head[start].line - 1));
        let seen = |record: &Record| format!("line {}, {},", record.line, quoted(&record.text));
        let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
        let is_binary = |line: &str| line.bytes().filter(is_control).count() >= BINARY_BYTES;
        if let Some(record) = above.iter().find(|record| is_binary(&record.text)) {
            let advice = format!("unpack it first, or give {skip} if a table follows");
            return fail(format!(
                "line {} holds control bytes, as a tar archive or a binary file does: {advice}",
                record.line
            ));
        }
        if let Some((record, mark)) = self.comment_amid_data() {
            return fail(format!(
                "{} stands among rows of numbers: if it is a comment, give --comment '{mark}'",
                seen(record)
            ));
        }
        let passed_over = self.content.iter().filter(|&&row| row < start && holds_only_values(self.filled(row)));
        if let Some(&row) = passed_over.clone().next().filter(|_| passed_over.count() >= BLOCK_ROWS) {
            let advice = format!("give {skip} to read the later one, or cut the file in two");
            return fail(format!("{} starts a block of numbers, and another follows: {advice}", seen(&self.head[row])));
        }
        // Whoever chooses a column by its number has looked at the file.
        if options.y.as_deref().is_some_and(|all| all.split(',').all(|one| one.parse::<usize>().is_ok())) {
            return Ok(());
        }
        let is_named = !header.names.is_empty();
        let has_plain_header = is_named
            && !above[header.rows.start..].iter().any(|record| is_directive(&record.text))
            && !above[header.rows.start].is_comment();
        let is_header = |row: usize| is_named && header.rows.contains(&row);
        if let Some(row) =
            (0..start).find(|&row| !has_plain_header && !is_header(row) && is_directive(&above[row].text))
        {
            return fail(format!(
                "{} is a directive, as in JCAMP-DX, LAS or xvg files, and no header of names follows. Directives may \
                scale or pack the numbers: convert such a file to CSV. If each row is a plain point, give {skip}, and \
                any null value as --missing",
                seen(&above[row])
            ));
        }
        let is_wanted =
            |cell: Cell| [&options.x, &options.y].into_iter().flatten().any(|name| same_name(cell.text, name));
        if let Some(row) = (0..start)
            .rev()
            .find(|&row| !is_named && self.filled(row).any(|cell| !cell.is_value_like() && is_wanted(cell)))
        {
            let advice = "as in Touchstone files: give --x and --y as numbers of columns";
            return fail(format!(
                "the names on {} do not line up with the {width} columns below, {advice}",
                seen(&above[row])
            ));
        }
        if !is_named && (0..2).any(|first| self.runs_on(data, first..width)) {
            let advice = "put one point on each line, or choose a column with --y 2 if they are columns after all";
            return fail(format!(
                "its numbers run on from each row to the next, so one column holds few of them: {advice}"
            ));
        }
        Ok(())
    }

    fn comment_amid_data(&self) -> Option<(&Record, &'static str)> {
        let is_data = |record: &Record| record.text.trim_start().starts_with(|letter: char| letter.is_ascii_digit());
        self.head.windows(3).filter(|three| is_data(&three[0]) && is_data(&three[2])).find_map(|three| {
            let (mark, words) =
                foreign_comment(&three[1].text).filter(|own| own.0.as_bytes() != [self.delimiter.byte()])?;
            words.trim_start().starts_with(char::is_alphabetic).then_some((&three[1], mark))
        })
    }

    /// Whether these columns hold one series, which is wrapped over the rows.
    fn runs_on(&self, data: &[usize], columns: std::ops::Range<usize>) -> bool {
        let values =
            |&row: &usize| columns.clone().map(|at| self.cell(row, at).rough_number()).collect::<Option<Vec<f64>>>();
        let rows: Vec<Vec<f64>> = data.iter().map_while(values).collect();
        if rows.len() < RUNNING_ROWS || columns.len() < RUNNING_COLUMNS {
            return false;
        }
        let mean_step =
            |from: &[f64], to: &[f64]| from.iter().zip(to).map(|(a, b)| (a - b).abs()).sum::<f64>() / to.len() as f64;
        let total =
            |step: &dyn Fn(&[f64], &[f64]) -> f64| rows.windows(2).map(|pair| step(&pair[0], &pair[1])).sum::<f64>();
        let along = total(&|row, _| mean_step(row, &row[1..]));
        let onward = total(&|row, next| (next[0] - row[row.len() - 1]).abs());
        along.max(onward) < RUNNING_STEP * total(&mean_step)
    }
}
