//! What a window that runs in order knows of those before it.

use std::collections::BTreeMap;

use super::bridge::KnotEstimate;
use super::{Estimate, Window};
use crate::proof::record::WindowRecord;

/// What the spans before this one have found. See [`Window::joining_constraints`].
#[derive(Debug, Clone, Default)]
pub struct Past {
    previous: Option<WindowRecord>,
    /// For each knot that is kept already: its estimates, and their combination.
    fixed: BTreeMap<usize, (Vec<Estimate>, (f64, f64))>,
}

impl Past {
    /// The value and slope of a knot of the present span, if earlier spans have kept it. It counts from the spline's
    /// first knot. A knot in a gap of the data has none.
    pub fn fixed(&self, knot: usize) -> Option<(f64, f64)> {
        self.fixed.get(&knot).map(|known| known.1)
    }

    /// The last span that was fitted, and how it ended. A span without data is not fitted.
    pub fn previous(&self) -> Option<&WindowRecord> {
        self.previous.as_ref()
    }

    pub(crate) fn add(&mut self, window: &dyn Window, record: WindowRecord, estimates: &[KnotEstimate]) {
        for (knot, estimate) in record.span.kept().zip(estimates) {
            if let KnotEstimate::Fitted { value, slope } = *estimate {
                let known = self.fixed.entry(knot).or_default();
                known.0.push(Estimate { span: record.span.clone(), value, slope });
                known.1 = window.combine(knot, &known.0);
            }
        }
        self.previous = Some(record);
    }

    pub(crate) fn forget_before(&mut self, knot: usize) {
        self.fixed = self.fixed.split_off(&knot);
    }
}
