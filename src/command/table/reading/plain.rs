//! A short cut for rows that hold nothing but plain numbers. Any other row takes the general path, with the same
//! result.

use crate::numeric::parallel;

/// The bytes that one thread takes at a time.
const PIECE: usize = 1 << 15;
const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

#[derive(Clone, Copy)]
pub struct Form {
    pub width: usize,
    pub delimiter: u8,
    pub has_points: bool,
    /// A column that must not be negative.
    pub weights: Option<usize>,
}

/// The cells of some rows, one row after another, and the bytes that they took.
pub struct Run {
    pub cells: Vec<f64>,
    pub length: usize,
    /// A row of another kind follows, or an unfinished one.
    pub is_last: bool,
}

impl Form {
    /// The plain rows that `bytes` starts with: all, or at least `reach` bytes of them. A long reach takes all threads.
    pub fn runs(self, bytes: &[u8], reach: usize) -> Vec<Run> {
        let line_start = |from: usize| match bytes.get(from..).filter(|_| from > 0) {
            Some(rest) => memchr::memchr2(b'\n', b'\r', rest)
                .map_or(bytes.len(), |end| from + end + 1 + usize::from(rest[end..].starts_with(b"\r\n"))),
            None => from.min(bytes.len()),
        };
        let piece = |index: usize| self.run(&bytes[line_start(index * PIECE)..line_start((index + 1) * PIECE)]);
        match reach.min(bytes.len()).div_ceil(PIECE) {
            0 | 1 => vec![piece(0)],
            pieces => parallel::map(0..pieces, piece).into_iter().collect(),
        }
    }

    fn run(self, bytes: &[u8]) -> Run {
        let (mut cells, mut length) = (Vec::new(), 0);
        while length < bytes.len() {
            let start = cells.len();
            cells.resize(start + self.width, 0.0);
            match row(&bytes[length..], self.delimiter, self.has_points, &mut cells[start..]) {
                Some(taken) if self.weights.is_none_or(|column| cells[start + column] >= 0.0) => length += taken,
                _ => {
                    cells.truncate(start);
                    break;
                }
            }
        }
        Run { cells, length, is_last: length < bytes.len() }
    }
}

/// Reads a line of `cells.len()` numbers into `cells`, and returns its length with its ending. A decimal point is
/// taken only if `has_points`.
fn row(bytes: &[u8], delimiter: u8, has_points: bool, cells: &mut [f64]) -> Option<usize> {
    let mut start = 0;
    for (index, cell) in cells.iter_mut().enumerate() {
        if index > 0 {
            start += bytes.get(start).filter(|&&byte| byte == delimiter).map(|_| 1)?;
        }
        let (value, length) = number(&bytes[start..], has_points)?;
        (*cell, start) = (value, start + length);
    }
    match bytes[start..] {
        [b'\n', ..] => Some(start + 1),
        [b'\r', b'\n', ..] => Some(start + 2),
        _ => None,
    }
}

#[inline]
fn number(bytes: &[u8], has_points: bool) -> Option<(f64, usize)> {
    let is_negative = bytes.first() == Some(&b'-');
    let (mut end, mut mantissa) = (usize::from(is_negative), 0u64);
    let mut digits = |end: &mut usize| {
        let start = *end;
        while let Some(digit @ 0..=9) = bytes.get(*end).map(|byte| byte.wrapping_sub(b'0')) {
            mantissa = mantissa.wrapping_mul(10).wrapping_add(u64::from(digit));
            *end += 1;
        }
        *end - start
    };
    let (whole, mut decimals) = (digits(&mut end), 0);
    if has_points && bytes.get(end) == Some(&b'.') {
        end += 1;
        decimals = digits(&mut end);
    }
    if (1..POWERS.len()).contains(&(whole + decimals)) && !matches!(bytes.get(end), Some(b'e' | b'E')) {
        // Both numbers are exact, so their quotient is rounded correctly.
        let size = mantissa as i64 as f64 / POWERS[decimals];
        return Some((if is_negative { -size } else { size }, end));
    }
    end += bytes[end..].iter().take_while(|byte| matches!(byte, b'e' | b'E' | b'+' | b'-' | b'0'..=b'9')).count();
    let value: f64 = std::str::from_utf8(&bytes[..end]).ok()?.parse().ok()?;
    value.is_finite().then_some((value, end))
}
