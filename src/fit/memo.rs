//! Windows that have been fitted already. Trials of knot layouts share many, and the final fit has those of the last.
//! Most windows also keep a bound, a pin or a neighbouring quantile without being told to.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::projection::keeps;
use crate::error::Result;
use crate::norm::{L1, Norm, is_sum};
use crate::proof::report::Status;
use crate::space::{Interpolants, Space, SpanFit};
use crate::spline::Spline;

/// The most windows that are remembered, which bounds the memory.
const MAX_WINDOWS: usize = 10_000;
/// The most knots of such a window. A longer span is much quicker under its constraints than without them.
const MAX_KNOTS: usize = 7;
/// The built-in norms differ in their loss at one of these residuals, or in whether they sum it.
const TELLING_RESIDUALS: [f64; 3] = [-3.0, 0.5, 3.0];

/// It serves one set of samples and one gap, any built-in norm, and F_x under any constraints. Only proven windows are
/// kept, so that the budget makes no difference.
#[derive(Debug, Default)]
pub(crate) struct Memo(Mutex<HashMap<Vec<u64>, SpanFit>>);

impl Memo {
    /// The best fit in all of F_x if that meets the constraints of the `space`, and otherwise the best in the space.
    pub fn or_fit(
        &self,
        knots: &[f64],
        norm: &dyn Norm,
        space: &dyn Space,
        fit: impl Fn(&dyn Space) -> Result<SpanFit>,
    ) -> Result<SpanFit> {
        let rows = space.constraints(knots)?;
        let is_kept = |free: &SpanFit| {
            Spline::from_coefficients(knots, &free.coefficients).is_ok_and(|spline| keeps(&spline, &rows, 0.0))
        };
        match (knots.len() <= MAX_KNOTS).then(|| self.free(knots, norm, || fit(&Interpolants(L1)))) {
            Some(free) if rows.is_empty() || free.as_ref().is_ok_and(is_kept) => free,
            _ => fit(space),
        }
    }

    fn free(&self, knots: &[f64], norm: &dyn Norm, fit: impl FnOnce() -> Result<SpanFit>) -> Result<SpanFit> {
        let of_norm = TELLING_RESIDUALS.map(|residual| norm.loss(residual));
        let key: Vec<u64> =
            knots.iter().chain(&of_norm).map(|own| own.to_bits()).chain([is_sum(norm).into()]).collect();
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
