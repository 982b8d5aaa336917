//! Which columns are x, y and the weights.

use super::Options;
use crate::failure::{Result, fail, quoted};

#[derive(Debug, Clone)]
pub struct Column {
    pub index: usize,
    pub name: Option<String>,
}

impl Column {
    pub fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| format!("column {}", self.index + 1))
    }

    pub fn place(&self, line: u64) -> String {
        let name = self.name.as_deref().map_or(String::new(), |name| format!(" ({})", quoted(name)));
        format!("line {line}, column {}{name}", self.index + 1)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Numbers,
    Dates,
    Text,
    Nothing,
}

#[derive(Debug)]
pub struct Columns {
    /// No x column means the row number.
    pub x: Option<Column>,
    pub y: Column,
    pub weights: Option<Column>,
}

pub fn same_name(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

fn find(flag: &str, wanted: &str, names: &[String], width: usize) -> Result<usize> {
    let mut matches: Vec<usize> = (0..names.len()).filter(|&index| same_name(&names[index], wanted)).collect();
    if matches.iter().any(|&index| names[index] == wanted) {
        matches.retain(|&index| names[index] == wanted);
    }
    let fault = match (&matches[..], wanted.parse::<usize>()) {
        (&[index], _) => return Ok(index),
        (&[a, b, ..], _) => format!("columns {} and {} are both named {}: give a number", a + 1, b + 1, quoted(wanted)),
        (_, Ok(number)) if (1..=width).contains(&number) => return Ok(number - 1),
        (_, Ok(number)) => format!("there is no column {number}: they count from 1 to {width}"),
        _ if names.is_empty() => format!("no header names a column {}: give its number", quoted(wanted)),
        _ => {
            let known: Vec<String> = names.iter().take(20).map(|name| quoted(name)).collect();
            format!("no column is named {}: there are {}", quoted(wanted), known.join(", "))
        }
    };
    fail(format!("{flag}: {fault}"))
}

impl Columns {
    /// Takes the user's choices; then columns named x and y; then the first dates, and the first numbers.
    pub fn choose(names: &[String], contents: &[Content], options: &Options) -> Result<Self> {
        let named = |name: &str| names.iter().position(|known| same_name(known, name));
        let given = |flag: &str, wanted: Option<&str>| {
            wanted.map(|wanted| find(flag, wanted, names, contents.len())).transpose()
        };
        let by_row = options.x.as_deref().is_some_and(|x| same_name(x, "row")) && named("row").is_none();
        let mut x = given("--x", options.x.as_deref().filter(|_| !by_row))?;
        let mut y = given("--y", options.y.as_deref())?;
        let weights = given("--weights", options.weights.as_deref())?;

        let taken = [x, y, weights];
        let is_free = |index: &usize| !taken.contains(&Some(*index));
        if named("x").is_some() && named("y").is_some() {
            x = x.or(named("x").filter(is_free).filter(|_| !by_row));
            y = y.or(named("y").filter(is_free));
        }
        let taken = [x, y, weights];
        let free = |content: Content| {
            (0..contents.len()).filter(move |&index| contents[index] == content && !taken.contains(&Some(index)))
        };
        let mut numbers: Vec<usize> = free(Content::Numbers).collect();
        // pandas writes its index first, under an empty name.
        if numbers.len() > 2 && numbers[0] == 0 && names.first().is_some_and(String::is_empty) {
            numbers.remove(0);
        }
        let mut numbers = numbers.into_iter();
        if !by_row {
            let can_spare = y.is_some() || numbers.len() >= 2;
            x = x.or_else(|| free(Content::Dates).next()).or_else(|| can_spare.then(|| numbers.next())?);
        }
        let Some(y) = y.or_else(|| numbers.next()) else {
            return fail("no column of numbers is left for y: choose one with --y");
        };

        let column = |index: usize| Column { index, name: names.get(index).filter(|name| !name.is_empty()).cloned() };
        let is_unread = |&index: &usize| {
            index != y && Some(index) != weights && (contents[index] == Content::Text || column(index).name.is_some())
        };
        // A column that we cannot read may have been meant as x or y, so the row number must not quietly stand in.
        if x.is_none()
            && !by_row
            && let Some(other) = (0..contents.len()).find(is_unread)
        {
            let (other, y) = (quoted(&column(other).label()), quoted(&column(y).label()));
            return fail(format!(
                "{other} holds neither numbers nor dates: to fit {y} against the row number, give --x row"
            ));
        }
        Ok(Self { x: x.map(column), y: column(y), weights: weights.map(column) })
    }
}
