//! Spaces: which splines a fit may choose from.

mod candidate;
mod cones;
mod ends;
mod five_knots;
mod frame;
mod interpolants;
mod options;
mod search;
mod shape;
mod shaped;
mod span;
mod surface;
mod winsorising;

pub use candidate::Candidate;
pub use ends::Ends;
pub use five_knots::FiveKnots;
pub use interpolants::{Interpolants, OpenInterpolants};
pub(crate) use options::Options;
pub use search::Search;
pub(crate) use shape::Shape;
pub use shaped::Shaped;
pub(crate) use span::{SpanFit, best_on_span};

use crate::error::Result;
use crate::solver::Constraint;

/// The methods that a space with more constraints leaves to its inner one.
macro_rules! forward_members {
    ($outer:ident => $inner:expr) => {
        fn search(&self, search: &mut Search<'_>) -> Result<Option<Candidate>> {
            let $outer = self;
            $inner.search(search)
        }

        fn slopes(&self, knots: &[f64], values: &[f64], wanted: &[f64]) -> Result<Vec<f64>> {
            let $outer = self;
            $inner.slopes(knots, values, wanted)
        }

        fn fixes_slopes(&self) -> bool {
            let $outer = self;
            $inner.fixes_slopes()
        }
    };
}
use forward_members;

/// A set of cubic Hermite splines: a polyhedron of their coefficients, or a union of polyhedra.
///
/// A polyhedron needs only [`constraints`](Self::constraints). A union overrides [`search`](Self::search). Either
/// works with every norm, objective and window. The knots passed in are those of one window: at least two, finite and
/// increasing. The methods are called from several threads at once.
pub trait Space: Sync {
    /// Conditions that every member meets, in the data's units. None by default.
    ///
    /// # Errors
    /// Return an error to end the fit with it.
    fn constraints(&self, _knots: &[f64]) -> Result<Vec<Constraint>> {
        Ok(Vec::new())
    }

    /// Finds the best member, or `None` if the space is empty. By default, one solve under the constraints.
    ///
    /// The candidate's bound is taken to hold for the whole space. A heuristic must call [`Candidate::unproven`].
    ///
    /// # Errors
    /// Return an error to end the fit with it.
    fn search(&self, search: &mut Search<'_>) -> Result<Option<Candidate>> {
        search.solve(&[])
    }

    /// Conditions that must also hold where windows meet, on all the knots. None by default.
    ///
    /// A spline stitched from windows is in general not a member of the space. If it breaks one of these conditions,
    /// or keeping them has cost it over 5% more error than one span on all the knots has, that span's fit is returned.
    /// Should that break them too, it is moved to the nearest spline that keeps them all.
    ///
    /// # Errors
    /// Return an error to end the fit with it.
    fn guarantees(&self, _knots: &[f64]) -> Result<Vec<Constraint>> {
        Ok(Vec::new())
    }

    /// The slopes of a member with these values, as near to `wanted` as they can be. By default, those themselves.
    ///
    /// A global periodic fit closes its curve with this.
    ///
    /// # Errors
    /// Return an error to end the fit with it.
    fn slopes(&self, _knots: &[f64], _values: &[f64], wanted: &[f64]) -> Result<Vec<f64>> {
        Ok(wanted.to_vec())
    }

    /// Whether every fit must have the [`slopes`](Self::slopes) of its own values. False by default.
    ///
    /// A curve stitched from windows would not, so such a space is fitted globally, whatever the window.
    fn fixes_slopes(&self) -> bool {
        false
    }

    /// The shapes whose conditions end the [`guarantees`](Self::guarantees). A finished curve is tested for each.
    #[doc(hidden)]
    fn built_in_shapes(&self) -> Vec<&Shape> {
        Vec::new()
    }
}

/// The members of a space that meet the constraints which a function gives for each span.
pub(crate) struct Within<'a, F>(pub &'a dyn Space, pub F);

impl<F: Fn(&[f64]) -> Vec<Constraint> + Sync> Space for Within<'_, F> {
    fn constraints(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
        Ok([self.1(knots), self.0.constraints(knots)?].concat())
    }

    fn guarantees(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
        self.0.guarantees(knots)
    }

    fn built_in_shapes(&self) -> Vec<&Shape> {
        self.0.built_in_shapes()
    }

    forward_members!(space => space.0);
}

/// The convex relaxation of a space: all the Hermite splines that meet its constraints.
pub(crate) struct Polyhedron<'a>(pub &'a dyn Space);

impl Space for Polyhedron<'_> {
    fn constraints(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
        self.0.constraints(knots)
    }

    fn guarantees(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
        self.0.guarantees(knots)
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
            forward_members!(pointer => **pointer);
            fn guarantees(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
                (**self).guarantees(knots)
            }
            fn built_in_shapes(&self) -> Vec<&Shape> {
                (**self).built_in_shapes()
            }
        }
    )*};
}
forward_space!(&S, Box<S>);
