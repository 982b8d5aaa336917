//! Refuses a file before reading it takes more memory than the process may have. An allocation that failed would abort.

use crate::command::failure::{Result, fail};
use crate::memory::is_available;

/// The memory is tried again once what is kept has grown by one part in this many.
const CHECKS_PER_DOUBLING: usize = 8;

/// Counts the bytes that one stage of reading keeps.
#[derive(Debug, Default)]
pub struct Room {
    kept: usize,
    next_check: usize,
}

impl Room {
    /// Call it before the bytes are allocated. As much as is kept must still be free, since a list grows by doubling.
    #[inline]
    pub fn take(&mut self, bytes: usize) -> Result<()> {
        self.kept = self.kept.saturating_add(bytes);
        if self.kept < self.next_check { Ok(()) } else { self.check() }
    }

    fn check(&mut self) -> Result<()> {
        self.next_check = self.kept.saturating_add(self.kept / CHECKS_PER_DOUBLING);
        if is_available(self.next_check) {
            return Ok(());
        }
        fail(format!(
            "reading it needs over {} MB of memory, which is more than this process can have: CSV needs the least, and \
            --stream needs very little",
            self.kept >> 20
        ))
    }
}
