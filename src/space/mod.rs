//! Spaces: which splines a fit may choose from.

mod candidate;
mod cones;
mod frame;
mod interpolants;
mod search;
mod shaped;
mod span;
mod wild;

pub use candidate::Candidate;
pub use interpolants::Interpolants;
pub use search::Search;
pub use shaped::Shaped;
pub(crate) use span::{SpanFit, best_on_span};

use crate::error::Result;
use crate::solver::Constraint;

/// A set of cubic Hermite splines: a polyhedron of their coefficients, or a union of polyhedra.
///
/// A polyhedron needs only [`constraints`](Self::constraints). A union overrides [`search`](Self::search). Either
/// works with every norm, objective and window. The knots passed in are those of one window: at least two, finite and
/// increasing. The methods are called from several threads at once.
pub trait Space: Sync {
    /// Conditions that every member meets, in the data's units. None by default.
    fn constraints(&self, _knots: &[f64]) -> Result<Vec<Constraint>> {
        Ok(Vec::new())
    }

    /// Finds the best member, or `None` if the space is empty. By default, one solve under the constraints.
    ///
    /// The candidate's bound is taken to hold for the whole space. A heuristic must call [`Candidate::unproven`].
    fn search(&self, search: &mut Search<'_>) -> Result<Option<Candidate>> {
        search.solve(&[])
    }

    /// Conditions that must also hold where windows meet, on all the knots. None by default.
    ///
    /// A spline stitched from windows is in general not a member of the space. If it breaks one of these conditions,
    /// or keeping them has cost it over 5% more error than one span on all the knots has, that span's fit is returned.
    /// Should that break them too, it is moved to the nearest spline that keeps them all.
    fn guarantees(&self, _knots: &[f64]) -> Result<Vec<Constraint>> {
        Ok(Vec::new())
    }
}

/// All cubic Hermite splines on the knots: any value and any slope at each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Hermite;

impl Space for Hermite {}

macro_rules! forward_space {
    ($($pointer:ty),*) => {$(
        impl<S: Space + ?Sized> Space for $pointer {
            fn constraints(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
                (**self).constraints(knots)
            }
            fn search(&self, search: &mut Search<'_>) -> Result<Option<Candidate>> {
                (**self).search(search)
            }
            fn guarantees(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
                (**self).guarantees(knots)
            }
        }
    )*};
}
forward_space!(&S, Box<S>);
