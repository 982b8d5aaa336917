//! How hard a fit tries.

use crate::error::{Error, Result, check_parameter};
use crate::space::MAX_KNOTS;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Options {
    pub gap: f64,
    pub budget: u64,
    pub search_limit: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { gap: 1e-3, budget: 200_000, search_limit: 14 }
    }
}

impl Options {
    pub fn check(&self) -> Result<()> {
        check_parameter("gap", self.gap, (0.0..1.0).contains(&self.gap), "at least 0 and below 1")?;
        if !(7..=MAX_KNOTS).contains(&self.search_limit) {
            return Err(Error::invalid("search limit", format!("{} is not from 7 to {MAX_KNOTS}", self.search_limit)));
        }
        Ok(())
    }
}
