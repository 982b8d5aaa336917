//! What the reader left out, in words.

use crate::command::failure::counted;

/// A number of lines, and the first of them.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub lines: usize,
    pub first: u64,
}

impl Tally {
    pub fn count(&mut self, line: u64) {
        self.add(Self { lines: 1, first: line });
    }

    pub fn add(&mut self, other: Self) {
        self.first = if self.lines == 0 { other.first } else { self.first };
        self.lines += other.lines;
    }

    /// `words` gets the count, as in "3 rows".
    pub fn remark(self, noun: &str, words: impl FnOnce(String) -> String) -> Option<String> {
        let first = if self.lines == 1 { "on" } else { "the first on" };
        (self.lines > 0).then(|| format!("{}, {first} line {}.", words(counted(self.lines, noun)), self.first))
    }
}

#[derive(Debug, Default)]
pub struct LeftOut {
    pub repeats: Tally,
    pub totals: Tally,
    pub commented: Tally,
    pub beside_series: Tally,
    pub notes: Tally,
    pub footer: Tally,
    pub gaps: Tally,
}

impl LeftOut {
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let remarks = [
            self.repeats.remark("line", |lines| format!("Left out {lines} of a repeated header")),
            self.totals.remark("row", |rows| format!("Left out {rows} of totals")),
            self.commented.remark("row", |rows| format!("Left out {rows} marked with # as a comment")),
            self.beside_series.remark("line", |lines| format!("Left out {lines} with no series under the header")),
            self.notes.remark("row", |rows| format!("Left out the notes beside {rows}")),
            self.footer.remark("line", |lines| format!("Left out {lines} of text below the data")),
            self.gaps.remark("row", |rows| format!("Skipped {rows} with a missing value")),
        ];
        remarks.into_iter().flatten()
    }
}
