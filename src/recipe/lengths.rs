//! Lengths along x, which for dates are times.

use crate::error::{Error, Result, short};

const DAY: f64 = 86_400.0;
const YEAR: f64 = 365.25 * DAY;
/// Each unit's spellings, which include those of pandas, and its seconds. A small `m` could be minutes or months.
const UNITS: [(&[&str], f64); 11] = [
    (&["ns", "nanosecond"], 1e-9),
    (&["us", "µs", "microsecond"], 1e-6),
    (&["ms", "millisecond"], 1e-3),
    (&["s", "S", "sec", "second"], 1.0),
    (&["min", "T", "minute"], 60.0),
    (&["h", "H", "hr", "hour"], 3600.0),
    (&["d", "D", "day"], DAY),
    (&["w", "W", "week"], 7.0 * DAY),
    (&["MS", "ME", "month"], YEAR / 12.0),
    (&["Q", "QS", "QE", "quarter"], YEAR / 4.0),
    (&["y", "Y", "YS", "YE", "year"], YEAR),
];
/// The usual step is judged on this many x.
const SAMPLE: usize = 10_000;

/// Reads a positive number, or a time in seconds from a word such as `500ms`, `15min`, `6h`, `7D`, `2 weeks` or `1y`. A
/// year is 365.25 days, and a month a twelfth of that. The error names the `option`.
///
/// # Errors
/// The text is neither, or the length is not positive.
pub fn parse_length(option: &'static str, text: &str) -> Result<f64> {
    let text = text.trim();
    let (count, name) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let is_named =
        |spelling: &&str| *spelling == name || (spelling.len() > 2 && name.strip_suffix('s') == Some(spelling));
    let unit = UNITS.iter().find(|unit| unit.0.iter().any(is_named)).map(|unit| unit.1);
    let length = match (count.trim(), unit) {
        ("", unit) => unit,
        (count, unit) => {
            unit.or(name.is_empty().then_some(1.0)).zip(count.parse::<f64>().ok()).map(|(unit, count)| count * unit)
        }
    };
    length
        .filter(|length| length.is_finite() && *length > 0.0)
        .ok_or_else(|| Error::invalid(option, "use a positive number, or a time such as 15min"))
}

/// For an `option` that was given as a bare number where x is dates: a warning if that is shorter than the usual step
/// between these x. It then counts seconds, and was probably meant as days or as rows.
pub fn seconds_warning(option: &str, length: f64, x: &[f64]) -> Option<String> {
    let mut some: Vec<f64> = x.iter().copied().filter(|x| x.is_finite()).take(SAMPLE).collect();
    some.sort_by(f64::total_cmp);
    let mut steps: Vec<f64> = some.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0).collect();
    steps.sort_by(f64::total_cmp);
    let step = steps.get(steps.len() / 2).filter(|&&step| length < step)?;
    let (length, step) = (short(&length), short(step));
    Some(format!(
        "{option} {length} is in seconds, and the dates lie {step} seconds apart: give a unit, as in {length}d"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_have_many_spellings() {
        let times =
            [("1e3", 1000.0), ("500ms", 0.5), ("7D", 604_800.0), ("1W", 604_800.0), ("2 hours", 7200.0), ("h", 3600.0)];
        times.into_iter().for_each(|(text, seconds)| assert_eq!(parse_length("spacing", text), Ok(seconds)));
        assert!(["5m", "", "0s", "-1d", "inf", "3 parsecs"].iter().all(|text| parse_length("spacing", text).is_err()));
    }
}
