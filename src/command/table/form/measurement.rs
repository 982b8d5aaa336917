//! Which columns of numbers are measurements, judged by what they hold.

use super::abscissa::{Abscissa, is_calendar_part};
use super::profile::Profile;
use crate::command::failure::quoted;
use crate::command::table::values::names;

/// Why a column of numbers is no measurement, from the weakest reason to the strongest.
#[derive(PartialEq, Eq, PartialOrd, Ord, Clone, Copy)]
pub enum Objection {
    None,
    HasFewValues,
    Counts,
    IsConstant,
    TellsTime,
    Names,
}

pub fn objection(one: &Profile, x: Option<&Profile>, calendar: &Abscissa) -> Objection {
    let is_timed = x.is_some_and(|x| !x.content.has_numbers() || x.tells_time() || calendar.0.len() > 1);
    let is_before_x = x.is_some_and(|x| one.column.index < x.column.index);
    let is_finer_x = x.is_some_and(|x| !x.content.has_numbers() || !x.is_whole() || calendar.0.len() > 1);
    match () {
        () if one.is_index() || one.is_identifier() || (one.is_counter() && is_before_x) => Objection::Names,
        () if one.is_named_counter() && names::is_row_name(one.name()) => Objection::Names,
        () if is_finer_x && (calendar.uses(one.column.index) || is_calendar_part(one)) => Objection::TellsTime,
        () if is_timed && one.tells_time() => Objection::TellsTime,
        () if one.is_constant() => Objection::IsConstant,
        () if one.has_few_small_values() => Objection::HasFewValues,
        () if one.is_counter() || one.only_counts_up() => Objection::Counts,
        () => Objection::None,
    }
}

/// A warning, if a column before `y` lost to it only by an objection that a measurement may also meet: a running total
/// counts up, and a score has few values.
pub fn near_tie(y: &Profile, others: &[(Objection, &Profile)]) -> Option<String> {
    others.iter().filter(|(_, one)| one.column.index < y.column.index).find_map(|&(objection, one)| {
        let reason = match objection {
            _ if one.is_counter() || names::is_counter(one.name()) => return None,
            Objection::Counts => "only counts up",
            Objection::HasFewValues => "holds only a few small whole numbers",
            _ => return None,
        };
        let (taken, other, argument) = (quoted(&y.column.label()), quoted(&one.column.label()), one.column.argument());
        Some(format!("warning: y is {taken}, since {other} {reason}. If that is the measurement, give --y {argument}"))
    })
}
