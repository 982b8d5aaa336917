//! Numbers with a currency, a per cent sign or a unit, before or after them.

use super::names::{is_temperature, is_tenor};
use super::number::readings;

/// The unit that tenors are converted to.
const MONTHS: &str = "months";
const LONGEST_UNIT: usize = 16;
const CURRENCIES: [&str; 26] = [
    "USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "CNY", "HKD", "SGD", "INR", "KRW", "SEK", "NOK", "DKK",
    "PLN", "CZK", "HUF", "BRL", "MXN", "ZAR", "kr", "kr.", "Rs", "Rs.",
];
const MULTIPLES: [(&str, i32); 7] = [("bn", 9), ("K", 3), ("k", 3), ("M", 6), ("B", 9), ("G", 9), ("T", 12)];
const PREFIXES: [(&str, i32); 10] =
    [("p", -12), ("n", -9), ("µ", -6), ("μ", -6), ("u", -6), ("m", -3), ("k", 3), ("M", 6), ("G", 9), ("T", 12)];
/// Only these take a prefix, so that `min` is no thousandth of an inch.
const SI_UNITS: &str = "W Wh V A Ah Hz g m s Pa J Ω L l bps mol eV F H N S Bq Sv Gy";
/// The months in each unit of a tenor, such as `6M` or `10Y`.
const TENORS: [(&str, f64); 4] = [
    ("d day days", 12.0 / 365.25),
    ("w wk week weeks", 7.0 * 12.0 / 365.25),
    ("m mo mos month months", 1.0),
    ("y yr yrs year years", 12.0),
];

#[derive(Debug, Clone, Copy)]
pub struct Quantity<'a> {
    /// The number, without a sign that stood apart from it.
    pub digits: &'a str,
    pub is_negated: bool,
    pub before: &'a str,
    pub after: &'a str,
    pub is_spaced: bool,
}

fn is_currency(text: &str) -> bool {
    CURRENCIES.contains(&text) || text.contains(|c: char| "$£¥".contains(c) || ('\u{20a0}'..='\u{20bf}').contains(&c))
}

fn is_unit(text: &str) -> bool {
    let is_sign = |c: char| c.is_alphabetic() || !c.is_ascii() || "%$".contains(c);
    // A digit can only be a power, as in m2 or s^-1.
    let digits = || text.match_indices(|c: char| c.is_ascii_digit());
    text.chars().count() <= LONGEST_UNIT
        && text.starts_with(|c: char| is_sign(c) || c == '/')
        && text.chars().all(|c| is_sign(c) || "/^-*. 123".contains(c))
        && text.matches(' ').count() <= 1
        && digits().all(|(at, _)| {
            !text[..at].ends_with([' ', '.']) && text[at + 1..].chars().next().is_none_or(|next| "/ *".contains(next))
        })
}

impl<'a> Quantity<'a> {
    /// `$4.10`, `-$4`, `($4.10)`, `4,1 €`, `4.1%`, `4.1 °C`, `1.2K` or `pH 7.1`. A plain number has no unit.
    pub fn parse(cell: &'a str) -> Option<Self> {
        let plain = Self { digits: cell, is_negated: false, before: "", after: "", is_spaced: false };
        if readings(cell) != (None, None) {
            return Some(plain);
        }
        if let Some(inner) = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
            // Accounts put a loss in brackets, and headers a column's number.
            let is_amount = |quantity: &Self| quantity.has_currency() || quantity.digits.contains(['.', ',']);
            let quantity = (!inner.contains(['(', '-'])).then(|| Self::parse(inner.trim()))?.filter(is_amount)?;
            return Some(Self { is_negated: true, ..quantity });
        }
        let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
        let first_digit = unsigned.find(|c: char| c.is_ascii_digit())?;
        let lead = &unsigned[..first_digit];
        let lead = lead.strip_suffix(['.', ',']).filter(|lead| !lead.ends_with(char::is_alphabetic)).unwrap_or(lead);
        let lead = lead.strip_suffix(['-', '−']).filter(|_| unsigned.len() == cell.len()).unwrap_or(lead);
        let end = first_digit + number_length(&unsigned[first_digit..]);
        let (digits, before, after) = (&unsigned[lead.len()..end], lead.trim(), unsigned[end..].trim());
        // `A1` is a name.
        let stands_apart = lead.len() > before.len() || !before.ends_with(char::is_alphabetic) || is_currency(before);
        let is_valid = readings(digits) != (None, None)
            && (before.is_empty() || (is_unit(before) && stands_apart))
            && (after.is_empty() || is_unit(after))
            && !(before.is_empty() && after.is_empty());
        let is_spaced = unsigned.len() - end > after.len();
        is_valid.then_some(Self { digits, is_negated: cell.starts_with(['-', '−']), before, after, is_spaced })
    }

    pub fn has_currency(&self) -> bool {
        is_currency(self.before) || is_currency(self.after)
    }

    pub fn is_plain(&self) -> bool {
        self.before.is_empty() && self.after.is_empty()
    }

    /// As written.
    pub fn unit(&self) -> String {
        [self.before, self.after].concat()
    }

    /// The months in its unit, if that can be a tenor's.
    fn months(&self) -> Option<f64> {
        let is_own =
            |names: &str| self.before.is_empty() && names.split(' ').any(|name| name.eq_ignore_ascii_case(self.after));
        TENORS.iter().find(|tenor| is_own(tenor.0)).map(|tenor| tenor.1)
    }

    /// The unit without its multiple, and the power of ten that the multiple stands for.
    pub fn base(&self) -> (String, i32) {
        let split = |table: &[(&str, i32)], is_base: fn(&str) -> bool| {
            table.iter().find_map(|&(mark, power)| {
                Some((self.after.strip_prefix(mark).map(str::trim).filter(|base| is_base(base))?, power))
            })
        };
        let (base, power) = split(&MULTIPLES, |base| base.is_empty() || (is_currency(base) && base != "kr"))
            .or_else(|| split(&PREFIXES, |base| SI_UNITS.split(' ').any(|unit| base.split('/').next() == Some(unit))))
            // M is molar only after a small prefix: MM is millions.
            .or_else(|| split(&PREFIXES, |base| base == "M").filter(|own| own.1 < 0))
            .unwrap_or((self.after, 0));
        ([self.before, base].concat(), power)
    }
}

/// Whether these are tenors in more than one unit, which settles that M is no million.
pub fn are_mixed_tenors(cells: &[Quantity]) -> bool {
    cells.iter().all(|cell| cell.months().is_some()) && cells.iter().any(|cell| cell.months() != cells[0].months())
}

/// Whether a column of x holds months alone, by its name or because it goes by quarters, as in 1M, 3M, 6M and 12M.
fn are_months(cells: &[Quantity], name: &str) -> bool {
    let is_usual = |cell: &Quantity| cell.digits.parse().is_ok_and(|count: u32| count < 3 || count.is_multiple_of(3));
    let by_quarters =
        cells.iter().all(is_usual) && ["3", "6"].iter().all(|own| cells.iter().any(|cell| cell.digits == *own));
    cells.iter().all(|cell| cell.unit() == "M") && (is_tenor(name) || by_quarters)
}

/// How much of `text` is digits, with the marks between them and an exponent.
fn number_length(text: &str) -> usize {
    let mut length = 0;
    for (at, letter) in text.char_indices() {
        let is_exponent_sign = matches!(letter, '+' | '-') && at == length + 1 && text[..at].ends_with(['e', 'E']);
        match letter {
            '0'..='9' => length = at + 1,
            '.' | ',' | ' ' | '\u{a0}' | '\u{202f}' | '\'' | '’' | 'e' | 'E' if at == length => {}
            _ if is_exponent_sign => {}
            _ => break,
        }
    }
    length
}

/// The one unit of a column, which its other cells are converted to if they are multiples of it.
#[derive(Debug, Clone, Default)]
pub struct Unit {
    /// Empty for plain numbers.
    pub label: String,
    base: String,
    power: i32,
    /// Its letter is no multiple: the K of 293 K, or the B of 512B.
    pub is_literal: bool,
}

impl Unit {
    pub fn of(cells: &[Quantity], name: &str, is_x: bool) -> Self {
        let is_zero = |cell: &&Quantity| readings(cell.digits).0 == Some(0.0) && cell.is_plain();
        let Some(first) = cells.iter().find(|cell| !is_zero(cell)) else { return Self::default() };
        if are_mixed_tenors(cells) || (is_x && are_months(cells, name)) {
            return Self { label: MONTHS.to_owned(), ..Self::default() };
        }
        // The unit of most cells, so that the odd one is the one reported.
        let is_usual =
            |cell: &&Quantity| 2 * cells.iter().filter(|other| other.base().0 == cell.base().0).count() > cells.len();
        let first = cells.iter().take(3).filter(|cell| !is_zero(cell)).find(is_usual).unwrap_or(first);
        let (base, power) = first.base();
        let is_uniform = cells.iter().all(|cell| cell.after == first.after || is_zero(&cell));
        let with = |letter: &'static str| cells.iter().filter(move |cell| cell.unit() == letter);
        // Billions have decimals, or stand beside millions alone.
        let has_bytes = with("B").all(|cell| !cell.digits.contains(['.', ',']))
            && with("B").next().is_some()
            && (is_uniform || with("K").chain(with("k")).chain(with("G")).next().is_some());
        if has_bytes {
            Self { label: "B".to_owned(), base: "B".to_owned(), power: 0, is_literal: true }
        } else if base.is_empty() && power != 0 && (is_temperature(name) || (is_uniform && first.is_spaced)) {
            Self { label: first.unit(), base: first.unit(), power: 0, is_literal: true }
        } else if base.is_empty() || first.has_currency() {
            Self { label: base.clone(), base, power: 0, is_literal: false }
        } else {
            Self { label: first.unit(), base, power, is_literal: false }
        }
    }

    /// The value of `cell` in this unit, given that of its digits. `None` if it has another unit.
    pub fn convert(&self, cell: &Quantity, number: f64) -> Option<f64> {
        let number = if cell.is_negated { -number } else { number };
        if self.label == MONTHS {
            return cell.months().map(|months| months * number);
        }
        let (base, power) = if self.is_literal || cell.unit() == self.base { (cell.unit(), 0) } else { cell.base() };
        match power - self.power {
            _ if number == 0.0 && cell.is_plain() => Some(number),
            _ if base != self.base => None,
            0 => Some(number),
            // Moving the decimal point rounds only once.
            shift => format!("{number}e{shift}").parse().ok(),
        }
    }
}
