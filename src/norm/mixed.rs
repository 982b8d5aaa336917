//! One error that is made of several norms, for an objective whose terms have norms of their own.

use super::{Norm, is_sum, solver_for};
use crate::error::{Error, Result};
use crate::solver::{ConvexLoss, Problem, Solver, Term, kernels};

/// The fit's norm, together with those that terms name.
pub(crate) struct Mixed<'a> {
    main: &'a dyn Norm,
    of_terms: Vec<&'a dyn Norm>,
}

impl<'a> Mixed<'a> {
    /// `None` if no term names a norm.
    pub fn new(main: &'a dyn Norm, of_terms: Vec<&'a dyn Norm>, terms: &[Term]) -> Result<Option<Self>> {
        let Some(last) = terms.iter().filter_map(|term| term.norm).max() else { return Ok(None) };
        if last >= of_terms.len() {
            let reason = format!("one is in norm {last}, counted from 0, but the objective has {}", of_terms.len());
            return Err(Error::invalid("term", reason));
        } else if !of_terms.iter().chain([&main]).all(is_sum) {
            return Err(Error::invalid("norm", "norms can be mixed only if each sums its losses"));
        }
        Ok(Some(Self { main, of_terms }))
    }
}

/// The norm that measures this term, in a fit whose own is `norm`.
pub(crate) fn norm_of<'a>(term: &Term, norm: &'a dyn Norm) -> &'a dyn Norm {
    term.norm.and_then(|index| norm.term_norms().get(index).copied()).unwrap_or(norm)
}

impl Norm for Mixed<'_> {
    fn loss(&self, residual: f64) -> f64 {
        self.main.loss(residual)
    }

    fn derivative(&self, residual: f64) -> f64 {
        self.main.derivative(residual)
    }

    fn solver<'a>(&'a self, problem: &'a Problem<'a>) -> Box<dyn Solver + 'a> {
        if problem.terms().iter().all(|term| term.norm.is_none()) {
            return solver_for(self.main, problem);
        }
        kernels::for_mixed_losses(
            problem,
            &self.main,
            self.of_terms.iter().map(|norm| norm as &dyn ConvexLoss).collect(),
        )
    }

    fn solver_reads_terms(&self) -> bool {
        true
    }

    fn degree(&self) -> Option<f64> {
        self.main.degree()
    }

    fn term_norms(&self) -> &[&dyn Norm] {
        &self.of_terms
    }
}
