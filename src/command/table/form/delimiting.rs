//! Works out what parts a file's cells.

use clap::ValueEnum;

use crate::command::failure::{Failure, Result, quoted};
use crate::command::table::source::delimiter::Delimiter;
use crate::command::table::source::record::Record;

/// About this many records are tried with each delimiter.
const TRIED: usize = 64;

pub fn choose_delimiter(head: &[Record]) -> Delimiter {
    let declared = head.first().and_then(|first| first.text.trim_matches('"').strip_prefix("sep="));
    let records: Vec<&Record> = head.iter().filter(|record| record.may_be_data()).collect();
    let score = |delimiter: &&Delimiter| {
        let (mut values, mut others, mut pairs, mut rows) = (0, 0, 0, 0);
        for record in records.iter().rev().step_by(1 + records.len() / TRIED) {
            let cells = delimiter.cells(&record.text);
            let found = cells.iter().filter(|cell| cell.content().has_values()).count();
            (values, pairs, rows) = (values + found.min(2), pairs + usize::from(found >= 2), rows + 1);
            others += cells.iter().filter(|cell| cell.is_value_like()).count() - found;
        }
        // Commas and spaces also stand within cells. Other marks lose nothing by a few missing values.
        let is_sure = 2 * pairs > rows && !matches!(delimiter, Delimiter::Comma | Delimiter::Space);
        (std::cmp::Reverse(if is_sure { 2 * rows } else { values }), others)
    };
    let best = || Delimiter::value_variants().iter().min_by_key(score).copied().unwrap_or(Delimiter::Comma);
    declared.and_then(|mark| Delimiter::from_str(mark, true).ok()).unwrap_or_else(best)
}

/// `12,5` is two whole numbers or one with a decimal comma.
pub fn check_comma_is_a_delimiter(rows: &[Vec<&str>], has_title: bool) -> Result<bool> {
    let whole = |cell: &str| cell.parse::<i64>().ok();
    let is_pair = |row: &Vec<&str>| match row[..] {
        [first] => first.is_empty() || whole(first).is_some(),
        [first, second] => {
            whole(first).is_some() && !second.is_empty() && second.bytes().all(|byte| byte.is_ascii_digit())
        }
        _ => false,
    };
    let firsts: Vec<i64> = rows.iter().filter_map(|row| whole(row[0])).collect();
    let is_ordered = firsts.is_sorted_by(|a, b| a < b) || firsts.is_sorted_by(|a, b| a > b);
    if !rows.iter().all(is_pair) || (is_ordered && !has_title) {
        return Ok(true);
    }
    if has_title && rows.iter().any(|row| row.get(1).is_some_and(|second| second.len() > 1 && second.starts_with('0')))
    {
        return Ok(false);
    }
    let example = quoted(&rows.iter().find(|row| row.len() == 2).unwrap_or(&rows[0]).join(","));
    Err(Failure::Ambiguous(format!(
        "{example} may be two columns or one decimal: give --delimiter comma or --decimal comma"
    )))
}
