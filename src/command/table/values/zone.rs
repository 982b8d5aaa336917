//! Time zones: offsets, abbreviations, and names such as `Europe/Paris`.

use jiff::tz::{Offset, TimeZone};

const HOUR: f64 = 3600.0;
/// With their hours east of Greenwich. Those that are common for several zones, such as IST, are left out, except where
/// RFC 2822 settles them. BST is British.
#[rustfmt::skip]
const ABBREVIATIONS: [(&str, i8); 34] = [
    ("UTC", 0), ("GMT", 0), ("Z", 0), ("WET", 0), ("WEST", 1), ("BST", 1), ("CET", 1), ("CEST", 2), ("MEZ", 1),
    ("MESZ", 2), ("EET", 2), ("EEST", 3), ("SAST", 2), ("MSK", 3), ("HKT", 8), ("SGT", 8), ("AWST", 8), ("JST", 9),
    ("KST", 9), ("AEST", 10), ("AEDT", 11), ("NZST", 12), ("NZDT", 13), ("EDT", -4), ("EST", -5), ("CDT", -5),
    ("CST", -6), ("MDT", -6), ("MST", -7), ("PDT", -7), ("PST", -8), ("AKDT", -8), ("AKST", -9), ("HST", -10),
];

/// A zone that is written apart from its time.
#[derive(Debug, Clone)]
pub enum Zone {
    Known(TimeZone),
    Unknown(String),
}

impl Zone {
    fn named(name: &str) -> Self {
        let fixed = offset(name).and_then(|seconds| Offset::from_seconds(seconds as i32).ok());
        let zone = fixed.map(TimeZone::fixed).or_else(|| TimeZone::get(name).ok().filter(|_| name.contains('/')));
        zone.map_or_else(|| Self::Unknown(name.to_owned()), Self::Known)
    }

    /// Takes a zone out of a timestamp: one in brackets or parentheses at its end, or a word after its time.
    pub fn split(cell: &str) -> Option<(String, Self)> {
        let time = cell.find(':')?;
        let enclosed = |open: char, close: char| cell.strip_suffix(close)?.rsplit_once(open);
        if let Some((rest, name)) = enclosed('[', ']') {
            // Square brackets name a zone with its summer time, even where the name is an abbreviation too.
            return Some((
                rest.trim_end().to_owned(),
                TimeZone::get(name).map_or_else(|_| Self::named(name), Self::Known),
            ));
        } else if let Some((rest, name)) = enclosed('(', ')') {
            return Some((rest.trim_end().to_owned(), Self::named(name)));
        }
        let is_name = |word: &&str| {
            let is_capitals = (3..=5).contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_uppercase());
            is_capitals || (word.contains('/') && word.starts_with(|c: char| c.is_ascii_uppercase()))
        };
        let name = cell[time..].split(' ').skip(1).find(is_name)?;
        Some((cell[..time].to_owned() + &cell[time..].replacen(&format!(" {name}"), "", 1), Self::named(name)))
    }
}

pub fn is_abbreviation(word: &str) -> bool {
    ABBREVIATIONS.iter().any(|zone| zone.0.len() > 1 && zone.0.eq_ignore_ascii_case(word))
}

/// In seconds, of `CET`, `+1`, `+1:00`, `+0100`, `GMT+1` or `+0100 CET`.
pub fn offset(zone: &str) -> Option<f64> {
    if let Some(named) = ABBREVIATIONS.iter().find(|named| named.0 == zone) {
        return Some(HOUR * f64::from(named.1));
    }
    let signed = zone.trim_start_matches("UTC").trim_start_matches("GMT").trim_start();
    let signed = signed.split_once(' ').filter(|(_, name)| is_abbreviation(name)).map_or(signed, |(signed, _)| signed);
    let digits = signed.strip_prefix(['+', '-'])?;
    let (hours, minutes) = match digits.split_once(':') {
        Some(fields) => fields,
        None if digits.len() <= 2 => (digits, "00"),
        None => digits.split_at_checked(digits.len() - 2)?,
    };
    let field = |text: &str, limit: u8| text.parse().ok().filter(|&value: &u8| value < limit).map(f64::from);
    let size = HOUR * field(hours, 24)? + 60.0 * field(minutes, 60).filter(|_| minutes.len() == 2)?;
    Some(if signed.starts_with('-') { -size } else { size })
}
