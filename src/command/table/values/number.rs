//! Numbers as people write them.

use clap::ValueEnum;

/// The shortest text that reads back as the same number.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Decimal {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

impl Decimal {
    /// A finite number, which may group its thousands by the other mark, spaces or apostrophes.
    pub fn parse(self, cell: &str) -> Option<f64> {
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        if self == Self::Point
            && let Ok(value) = cell.parse::<f64>()
        {
            return Some(value).filter(|value| value.is_finite());
        }
        let cell = cell.replace('−', "-").replace(['D', 'd'], "e");
        let digits = cell.strip_prefix(['-', '+']).unwrap_or(&cell);
        let is_separator = |letter: char| letter == other || [' ', '\u{a0}', '\u{202f}', '\'', '’'].contains(&letter);
        let (whole, rest) = digits.split_at(digits.find([mark, 'e', 'E']).unwrap_or(digits.len()));
        let mut groups = whole.split(is_separator);
        let first = groups.next()?;
        let is_grouped =
            (1..=3).contains(&first.len()) && !first.starts_with('0') && groups.all(|group| group.len() == 3);
        if (first.len() < whole.len() && !is_grouped) || rest == "," {
            return None;
        }
        let plain = [
            &cell[..cell.len() - digits.len()],
            &whole.replace(is_separator, ""),
            &rest.replace(other, "?").replace(mark, "."),
        ];
        plain.concat().parse().ok().filter(|value: &f64| value.is_finite())
    }
}

/// The cell read with a decimal point, and with a decimal comma.
pub fn readings(cell: &str) -> (Option<f64>, Option<f64>) {
    (Decimal::Point.parse(cell), Decimal::Comma.parse(cell))
}

/// Six significant digits.
pub fn brief(value: f64) -> String {
    exact(format!("{value:.5e}").parse().unwrap_or(value))
}

/// An estimate, to three digits.
pub fn rounded(value: f64) -> String {
    brief(format!("{value:.2e}").parse().unwrap_or(value))
}

/// The value rounded to 0, 1, 2, … decimals: its floor, and the rest as text such as `.25`.
pub fn split_fraction(value: f64) -> impl Iterator<Item = (i64, String)> {
    let whole = value.floor();
    let rounded = move |decimals: usize| format!("{:.decimals$}", value - whole);
    (0..=17).filter_map(move |decimals| Some((whole as i64, rounded(decimals).strip_prefix('0')?.to_owned())))
}
