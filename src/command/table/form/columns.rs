//! Which columns are x, y, the weights and the groups.

use super::abscissa::{Abscissa, is_calendar_part};
use super::measurement::{Objection, near_tie, objection};
use super::profile::{Column, Profile};
use crate::command::failure::{Result, fail, listed, misuse, quoted};
use crate::command::table::Options;
use crate::command::table::values::content::Content;
use crate::command::table::values::names::{self, same_name};

/// The most columns that are watched for names of series.
const MOST_LABELS: usize = 4;

#[derive(Debug, Default)]
pub struct Columns {
    pub x: Abscissa,
    pub y: Vec<Column>,
    pub weights: Option<Column>,
    pub by: Vec<Column>,
    /// The others that could have been y, if the user did not choose.
    pub others: Vec<Column>,
    /// Those that might name several series.
    pub labels: Vec<Column>,
    /// Those that hold notes beside the data.
    pub notes: Vec<usize>,
    /// A column was passed over for what it holds, which more rows may change.
    pub is_provisional: bool,
    /// A warning that y was nearly another column.
    pub doubt: Option<String>,
}

fn find<'p, 'a>(flag: &str, wanted: &str, all: &'p [Profile<'a>]) -> Result<&'p Profile<'a>> {
    let mut matches: Vec<&Profile> = all.iter().filter(|one| one.has_header && same_name(one.name(), wanted)).collect();
    if matches.iter().any(|one| one.name() == wanted) {
        matches.retain(|one| one.name() == wanted);
    }
    if matches.is_empty() {
        let is_index = |one: &Profile| one.has_header && one.column.index == 0 && one.name().is_empty();
        let has_part = |one: &Profile| one.levels.iter().any(|level| same_name(level, wanted));
        matches.extend(all.iter().filter(|one| has_part(one) || (wanted == "index" && is_index(one))));
    }
    let fault = match (&matches[..], wanted.trim().parse::<usize>()) {
        (&[only], _) => return Ok(only),
        (&[a, b, ..], _) => {
            let (a, b) = (a.column.index + 1, b.column.index + 1);
            format!("columns {a} and {b} are both named {}: give a number", quoted(wanted))
        }
        (_, Ok(number)) if (1..=all.len()).contains(&number) => return Ok(&all[number - 1]),
        (_, Ok(number)) => format!("there is no column {number}: they count from 1 to {}", all.len()),
        _ if !all[0].has_header => format!("no header names a column {}: give its number", quoted(wanted)),
        _ => format!("no column is named {}: there are {}", quoted(wanted), listed(all.iter().map(Profile::name))),
    };
    misuse(format!("{flag}: {fault}"))
}

/// A name may itself hold a comma.
fn find_all<'p, 'a>(flag: &str, wanted: Option<&str>, all: &'p [Profile<'a>]) -> Result<Vec<&'p Profile<'a>>> {
    let Some(wanted) = wanted else { return Ok(Vec::new()) };
    let each = || wanted.split(',').map(|name| find(flag, name, all)).collect::<Result<Vec<_>>>();
    let found = find(flag, wanted, all).map(|only| vec![only]).or_else(|_| each())?;
    match (1..found.len()).find(|&at| found[..at].iter().any(|earlier| std::ptr::eq(*earlier, found[at]))) {
        Some(at) => misuse(format!("{flag}: {} is named twice", quoted(&found[at].column.label()))),
        None => Ok(found),
    }
}

fn unclear<T>(doubt: String, all: &[Profile], advice: &str) -> Result<T> {
    let describe = |one: &Profile| {
        let name = one.column.name.as_deref().map_or(String::new(), |name| format!(" {}", quoted(name)));
        let example = one.cells.first().map_or("empty".to_owned(), |cell| quoted(cell.1.text));
        format!("\n  {}{name}: {example}", one.column.index + 1)
    };
    fail(format!("{doubt}: {advice}. The columns are:{}", all.iter().take(40).map(describe).collect::<String>()))
}

/// The column that x starts from, among those that are `free`. `None` means the row number.
fn choose_x<'p, 'a>(free: &[&'p Profile<'a>], needs_y: bool) -> Option<&'p Profile<'a>> {
    let of = |content: Content| free.iter().copied().filter(move |one| one.content == content);
    if let Some(dates) = of(Content::Dates).find(|one| !one.is_constant()) {
        return Some(dates);
    }
    let mut numbers: Vec<&Profile> = free.iter().copied().filter(|one| one.content.has_numbers()).collect();
    let least = 1 + usize::from(needs_y);
    let is_no_axis = |one: &Profile| {
        let is_one_year = is_calendar_part(one) || one.is_whole_within(1800.0, 2200.0) || one.has_compact_dates();
        one.is_index() || (one.is_constant() && !is_one_year) || (one.is_identifier() && one.repeats())
    };
    while numbers.len() > least && is_no_axis(numbers[0]) {
        numbers.remove(0);
    }
    let first = numbers.first().copied().filter(|_| numbers.len() >= least);
    let is_axis = |one: &Profile| one.is_ordered() && !one.is_named_counter() && !one.is_index();
    // A single day or a year is x together with its finer parts, wherever those stand.
    let starts_a_date = |one: &&Profile| {
        let parts = Abscissa::refined(one, free);
        parts.0.len() > 1 && first.is_none_or(|first| !is_axis(first) || parts.uses(first.column.index))
    };
    let is_in_place = |times: &&Profile| {
        first.is_none_or(|first| !is_axis(first)) || numbers.get(1).is_none_or(|y| times.column.index < y.column.index)
    };
    let first = (free.iter().copied().find(starts_a_date).or_else(|| of(Content::Times).find(is_in_place)))
        .or(first)
        .or_else(|| of(Content::Dates).next())?;
    if !first.content.has_numbers() {
        return Some(first);
    }
    let is_spare = numbers.len() > least;
    let is_better = |other: &&Profile| match () {
        () if first.is_counter() && !first.tells_time() && !is_calendar_part(first) => {
            let is_next = std::ptr::eq(*other, numbers[1]);
            is_spare
                && ((other.tells_time() && (first.is_named_counter() || other.is_evenly_spaced()))
                    || (is_next && names::is_row_name(first.name()) && other.is_ordered()))
        }
        // A decimal year says all that the year and its month do.
        () if first.is_whole() && first.repeats() && other.is_ordered() && !other.is_whole() => {
            let is_in_year = |(year, date): (&f64, &f64)| *year > 1000.0 && date.floor() == *year;
            is_spare && first.numbers().iter().zip(other.numbers()).all(is_in_year)
        }
        () => !first.is_ordered() && !first.is_constant() && !names::is_time(first.name()) && other.tells_time(),
    };
    numbers[1..].iter().copied().find(is_better).or(Some(first))
}

impl Columns {
    /// For a table that need have no y. The first column of x stands in for that, and is not read as one.
    fn of_x_alone(all: &[Profile], given: Vec<&Profile>) -> Result<Self> {
        let free: Vec<&Profile> = all.iter().collect();
        let x = match (&given[..], choose_x(&free, false)) {
            ([], Some(first)) => Abscissa::refined(first, &free),
            ([], None) => return unclear("no column holds numbers or dates".to_owned(), all, "choose x with --x"),
            _ => Abscissa::listed(&given)?,
        };
        Ok(Self { y: vec![x.0[0].0.clone()], x, ..Self::default() })
    }

    /// Takes the user's choices; then columns named x and y; then when or where, and the first measurement.
    pub fn choose(all: &[Profile], options: &Options) -> Result<Self> {
        let named = |name: &str| all.iter().find(|one| same_name(one.name(), name));
        let by_row = options.x.as_deref().is_some_and(|x| same_name(x, "row")) && named("row").is_none();
        let mut x = find_all("--x", options.x.as_deref().filter(|_| !by_row), all)?;
        let mut y = find_all(options.y_flag.unwrap_or("--y"), options.y.as_deref(), all)?;
        let weights = options
            .weights
            .as_deref()
            .map(|name| find(options.weights_flag.unwrap_or("--weights"), name, all))
            .transpose()?;
        let by =
            options.by.iter().map(|names| find_all("--by", Some(names), all)).collect::<Result<Vec<_>>>()?.concat();

        if options.is_x_only {
            return Self::of_x_alone(all, if x.is_empty() { named("x").into_iter().collect() } else { x });
        }

        let is_note = |one: &Profile| one.is_sparse && one.column.name.is_none();
        let has_notes = all.iter().filter(|one| one.content.has_values() && !is_note(one)).count() >= 2;
        let mut free: Vec<&Profile> = all.iter().filter(|one| !(has_notes && is_note(one))).collect();
        let without = |free: &mut Vec<&Profile>, taken: &[&Profile]| {
            free.retain(|one| taken.iter().all(|taken| taken.column.index != one.column.index));
        };
        without(&mut free, &[&x[..], &y, weights.as_slice(), &by].concat());
        if let (Some(named_x), Some(named_y)) = (named("x"), named("y")) {
            let is_free = |one: &Profile| free.iter().any(|other| std::ptr::eq(*other, one));
            x.extend((x.is_empty() && !by_row && is_free(named_x)).then_some(named_x));
            y.extend((y.is_empty() && is_free(named_y)).then_some(named_y));
            without(&mut free, &[&x[..], &y].concat());
        }

        let is_x_chosen = x.is_empty() && !by_row;
        let first = if is_x_chosen { choose_x(&free, y.is_empty()) } else { x.first().copied() };
        without(&mut free, first.as_slice());
        let abscissa = match first {
            Some(first) if is_x_chosen => Abscissa::refined(first, &free),
            _ => Abscissa::listed(&x)?,
        };
        free.retain(|one| !abscissa.uses(one.column.index));
        let is_one_part = abscissa.0.len() == 1 && is_x_chosen;
        if let Some(x) = first.filter(|x| is_one_part && x.repeats() && is_calendar_part(x))
            && let Some(finer) = free.iter().find(|one| is_calendar_part(one))
        {
            let (x, finer) = (quoted(x.name()), quoted(finer.name()));
            return unclear(format!("{x} and {finer} make no date"), all, "choose x with --x, or give --x row");
        }

        // Parts of the calendar that a finer x makes needless.
        let year = free.iter().find(|one| one.is_whole_within(1000.0, 2999.0) && one.repeats());
        let calendar = year.map(|year| Abscissa::refined(year, &free)).filter(|parts| parts.0.len() > 1);
        let calendar = calendar.unwrap_or_else(|| abscissa.clone());
        let mut measured: Vec<(Objection, &Profile)> = (free.iter().filter(|one| one.content.has_numbers()))
            .map(|&one| (objection(one, first, &calendar), one))
            .collect();
        measured.sort_by_key(|one| one.0);
        let mut doubt = None;
        if y.is_empty() {
            match measured.first() {
                None => return unclear("no column of numbers is left for y".to_owned(), all, "choose one with --y"),
                Some((Objection::Names, one)) if all.len() > 2 || names::is_row_name(one.name()) => {
                    let doubt =
                        format!("{} names or counts the rows, and measures nothing", quoted(&one.column.label()));
                    return unclear(doubt, all, "choose y with --y");
                }
                Some(_) => y.push(measured.remove(0).1),
            }
            doubt = near_tie(y[0], &measured);
        }
        without(&mut free, &y);

        // A column that we cannot read may have been meant as x or y, so the row number must not quietly stand in.
        let is_unread = |one: &&&Profile| one.content == Content::Text || one.column.name.is_some();
        if let Some(other) = free.iter().find(is_unread).filter(|_| first.is_none() && !by_row) {
            let doubt = format!("{} holds neither numbers nor dates", quoted(&other.column.label()));
            let advice = format!("to fit {} against the row number, give --x row", quoted(&y[0].column.label()));
            return unclear(doubt, all, &advice);
        }

        let is_y_chosen = options.y.is_none();
        let is_early = |one: &&&Profile| one.column.index < y[0].column.index && is_y_chosen;
        let may_change = |one: &&Profile| {
            (one.content.has_values() && one.is_constant()) || (one.cells.is_empty() && one.column.name.is_some())
        };
        let is_label = |one: &&&Profile| by.is_empty() && (one.content == Content::Text || one.is_identifier());
        let is_other = |one: &&(Objection, &Profile)| is_y_chosen && one.0 <= Objection::IsConstant;
        let is_taken = |index: usize| {
            abscissa.uses(index) || y.iter().chain(&weights).chain(&by).any(|one| one.column.index == index)
        };
        Ok(Self {
            others: measured.iter().filter(is_other).map(|one| one.1.column.clone()).collect(),
            labels: free.iter().filter(is_label).take(MOST_LABELS).map(|one| one.column.clone()).collect(),
            notes: (0..all.len()).filter(|&index| has_notes && is_note(&all[index]) && !is_taken(index)).collect(),
            is_provisional: doubt.is_some() || free.iter().filter(is_early).any(may_change),
            doubt,
            y: y.iter().map(|one| one.column.clone()).collect(),
            weights: weights.map(|one| one.column.clone()),
            by: by.iter().map(|one| one.column.clone()).collect(),
            x: abscissa,
        })
    }
}
