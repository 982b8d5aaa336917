//! The spaces of splines that interpolate their own knot values.

use super::{Candidate, Ends, Search, Space, cones, surface};
use crate::error::{Result, check_finite, check_knots, check_length};
use crate::norm::{Bending, Norm};
use crate::solver::Constraint;
use crate::solver::interpolation::{checked_chords, least_bent_slopes, natural_slopes};

/// The splines whose slopes minimise `∫loss(s'')` in a norm, given their values at the knots.
///
/// - `Interpolants(L1)` minimises `∫|s''|`. It is the set F_x of Gajny, Gibaru and Nyiri: a union of cones, which is
///   searched by branch and bound.
/// - `Interpolants(L2)` minimises `∫s''²`. These are the natural cubic splines.
/// - Any other convex [`Norm`] that sums its losses gets a local search, in linear time. Its only bound is that of all
///   Hermite splines, so the fit is seldom proven optimal. `s''` is in the data's units.
///
/// The norm here is independent of the norm that measures the error.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Interpolants<N>(pub N);

impl<N: Norm> Interpolants<N> {
    /// The larger space in which the two end slopes are free.
    ///
    /// ```
    /// use l1spline::{Approximator, Continuous, Interpolants, L1, Sliding, knots};
    ///
    /// let method = Approximator::new(L1, Interpolants(L1).with_open_ends(), Sliding::SFL7_3);
    /// let fit = method.fit(&knots::even(0.0, 1.0, 13)?, &Continuous::new(f64::exp))?;
    /// assert!((fit.spline().eval(1.0)? - 1f64.exp()).abs() < 1e-6);
    /// # Ok::<(), l1spline::Error>(())
    /// ```
    pub fn with_open_ends(self) -> OpenInterpolants<N> {
        OpenInterpolants(self.0)
    }
}

/// The splines whose inner slopes minimise the bending, given their values and their two end slopes. See
/// [`Interpolants::with_open_ends`].
///
/// A member of [`Interpolants`] must be straight at each end, or inflect in its end interval, and every window has two
/// ends. These need not, and so come far nearer to a smooth function. They are searched and proven in the same way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct OpenInterpolants<N>(N);

macro_rules! space_of_interpolants {
    ($($space:ident: $ends:expr),*) => {$(
        impl<N: Norm> Space for $space<N> {
            fn constraints(&self, knots: &[f64]) -> Result<Vec<Constraint>> {
                constraints(Bending::of(&self.0)?, $ends, knots)
            }

            fn search(&self, search: &mut Search<'_>) -> Result<Option<Candidate>> {
                best_member(Bending::of(&self.0)?, $ends, search)
            }

            fn slopes(&self, knots: &[f64], values: &[f64], wanted: &[f64]) -> Result<Vec<f64>> {
                slopes(Bending::of(&self.0)?, $ends, (knots, values), wanted)
            }
        }
    )*};
}
space_of_interpolants!(Interpolants: Ends::Natural, OpenInterpolants: Ends::Open);

fn constraints(bending: Bending, ends: Ends, knots: &[f64]) -> Result<Vec<Constraint>> {
    match bending {
        Bending::Squared => check_knots(knots).map(|()| surface::cubic_spline_rows(knots, ends)),
        _ => Ok(Vec::new()),
    }
}

fn best_member(bending: Bending, ends: Ends, search: &mut Search) -> Result<Option<Candidate>> {
    match bending {
        Bending::Absolute => cones::best_member(search, ends),
        Bending::Squared => search.solve(&[]),
        Bending::Convex(bending) => surface::best_member(search, bending, ends),
    }
}

fn slopes(bending: Bending, ends: Ends, (knots, values): (&[f64], &[f64]), wanted: &[f64]) -> Result<Vec<f64>> {
    if ends == Ends::Open || matches!(bending, Bending::Absolute) {
        check_length("slopes", knots.len(), wanted.len())?;
    }
    let (chords, pins) = (checked_chords(knots, values)?, ends.pins(wanted));
    check_finite("end slopes", &pins.iter().map(|pin| pin.1).collect::<Vec<f64>>())?;
    Ok(match bending {
        Bending::Absolute => least_bent_slopes(&chords, &pins, |knot| wanted[knot]).0,
        Bending::Squared => natural_slopes(knots, &chords, &pins),
        Bending::Convex(bending) => bending.slopes(knots, &chords, &pins),
    })
}
