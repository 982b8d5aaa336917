//! Windows that have been fitted already. Trials of knot layouts share many, and the final fit has those of the last.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use crate::error::Result;
use crate::proof::report::Status;
use crate::space::SpanFit;

/// The most windows that are remembered, which bounds the memory.
const MAX_WINDOWS: usize = 10_000;

/// It serves one set of samples, one norm, one space and one gap. Only proven windows are kept, so that the budget
/// makes no difference.
#[derive(Debug, Default)]
pub(crate) struct Memo(Mutex<HashMap<Vec<u64>, SpanFit>>);

impl Memo {
    /// The fit on these knots: the one that is kept, or else a new one.
    pub fn or_fit(&self, knots: &[f64], fit: impl FnOnce() -> Result<SpanFit>) -> Result<SpanFit> {
        let key: Vec<u64> = knots.iter().map(|knot| knot.to_bits()).collect();
        let all = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = all().get(&key) {
            return Ok(known.clone());
        }
        let found = fit()?;
        if found.status == Status::Optimal && found.solves < super::SMALL_BUDGET && all().len() < MAX_WINDOWS {
            all().insert(key, found.clone());
        }
        Ok(found)
    }
}
