//! The best fit among the interpolants of a smooth norm, by a local search.
//!
//! Each slope of such an interpolant solves one equation, which holds its own knot and the two beside it. So the
//! interpolants form a smooth surface. A round fits the data on the plane that touches the surface at the present member,
//! steps towards that fit, and returns to the surface by computing the slopes of its values again.
//!
//! Invariant: the present member always has the slopes of its own values, and meets the space's constraints.

use super::{Candidate, Ends, Search};
use crate::error::{Error, Result, short};
use crate::norm::ConvexBending;
use crate::solver::Constraint;
use crate::solver::interpolation::checked_chords;

const MAX_ROUNDS: usize = 30;
/// The most times that one step is halved.
const MAX_HALVINGS: i32 = 7;
/// The most projections that bring one step back onto the space's constraints.
const MAX_PROJECTIONS: usize = 6;
/// The search ends when a round could gain less than this fraction of the optimality tolerance.
const MIN_GAIN: f64 = 0.05;

/// The conditions of a cubic spline: `s''` is continuous, and zero at natural ends.
pub(super) fn cubic_spline_rows(knots: &[f64], ends: Ends) -> Vec<Constraint> {
    let (first, last) = (knots[1] - knots[0], knots[knots.len() - 1] - knots[knots.len() - 2]);
    let inner = knots.windows(3).enumerate().map(|(knot, x)| {
        let (left, right) = (x[1] - x[0], x[2] - x[1]);
        let (p, q) = (right / (left + right), left / (left + right));
        let (on_left, on_right) = (3.0 * p / left, 3.0 * q / right);
        Constraint::new(knot, [on_left, p, on_right - on_left, 2.0, -on_right, q])
    });
    let start = Constraint::new(0, [3.0 / first, 2.0, -3.0 / first, 1.0]);
    let end = Constraint::new(knots.len() - 2, [3.0 / last, 1.0, -3.0 / last, 2.0]);
    let [start, end] = [start, end].map(|row| (ends == Ends::Natural).then_some(row));
    start.into_iter().chain(inner).chain(end).map(|row| row.equal_to(0.0)).collect()
}

struct Surface<'a> {
    bending: ConvexBending<'a>,
    ends: Ends,
    knots: Vec<f64>,
    /// The best of all Hermite splines, whose bound holds here too.
    hermite: Candidate,
}

pub(super) fn best_member(search: &mut Search, bending: ConvexBending, ends: Ends) -> Result<Option<Candidate>> {
    let Some(hermite) = search.solve(&[])? else { return Ok(None) };
    let surface = Surface { bending, ends, knots: search.knots().to_vec(), hermite };
    bending.check(&surface.knots, &surface.chords_and_slopes(&search.coefficients(&surface.hermite))?.0)?;
    let mut best = surface.start(search)?;
    let budget = search.solves.saturating_add(search.options.budget);
    for _ in 0..MAX_ROUNDS {
        if search.optimality.is_met(best.measure, best.lower_bound) {
            break;
        } else if search.is_out_of_time() || search.solves >= budget {
            best.out_of_budget = true;
            break;
        }
        let Some(better) = surface.improved(search, &best) else { break };
        best = better;
    }
    Ok(Some(best))
}

impl Surface<'_> {
    /// The better of the members near the best Hermite spline and the best cubic spline. Under the space's own
    /// constraints there may be neither, and the best straight line is tried too.
    fn start(&self, search: &mut Search) -> Result<Candidate> {
        let mut others = vec![cubic_spline_rows(&self.knots, self.ends)];
        others.extend((!search.constraints().is_empty()).then(|| Constraint::straight_line(&self.knots)));
        let fits: Vec<Candidate> = others.iter().filter_map(|rows| search.solve(rows).ok()?).collect();
        let members =
            [&self.hermite].into_iter().chain(&fits).filter_map(|fit| self.member(search, search.coefficients(fit)));
        members.reduce(Candidate::or).ok_or_else(|| {
            let (from, to) = (short(&self.knots[0]), short(&self.knots[self.knots.len() - 1]));
            Error::solver(format!(
                "it found no interpolant of that norm that is finite and has the shape, from x = {from} to {to}"
            ))
        })
    }

    /// One round. `None` if it gains too little.
    fn improved(&self, search: &mut Search, present: &Candidate) -> Option<Candidate> {
        let (here, least_gain) =
            (search.coefficients(present), MIN_GAIN * search.optimality.tolerance(present.measure));
        let on_plane = search.solve(&self.tangent_plane(&here)?).ok()??;
        let (there, promise) = (search.coefficients(&on_plane), present.error() - on_plane.error());
        let lengths =
            (0..=MAX_HALVINGS).map(|count| 0.5f64.powi(count)).take_while(|length| length * promise > least_gain);
        let step = |length: f64| here.iter().zip(&there).map(|(from, to)| from + length * (to - from)).collect();
        lengths
            .filter_map(|length| self.member(search, step(length)))
            .find(|found| present.error() - found.error() > least_gain)
    }

    /// The member with these values, or with the nearest ones that let it meet the space's constraints.
    fn member(&self, search: &Search, mut coefficients: Vec<f64>) -> Option<Candidate> {
        for _ in 0..MAX_PROJECTIONS {
            let (chords, slopes) = self.chords_and_slopes(&coefficients).ok()?;
            let slopes = self.bending.slopes(&self.knots, &chords, &self.ends.pins(&slopes));
            coefficients.iter_mut().skip(1).step_by(2).zip(slopes).for_each(|(old, new)| *old = new);
            match search.offer(&coefficients, &self.hermite).ok()? {
                None if !search.constraints().is_empty() => {
                    coefficients = search.nearest(&self.tangent_plane(&coefficients)?, &coefficients)?;
                }
                found => return found,
            }
        }
        None
    }

    /// `None` if the loss has overflowed.
    fn tangent_plane(&self, member: &[f64]) -> Option<Vec<Constraint>> {
        let (chords, slopes) = self.chords_and_slopes(member).ok()?;
        let rows = self.bending.tangent_rows(&self.knots, &chords, &slopes);
        let free = usize::from(self.ends == Ends::Open);
        let through_member = |row: &Constraint| Some(row.equal_to(row.sum(member))).filter(|row| row.lower.is_finite());
        rows[free..rows.len() - free].iter().map(through_member).collect()
    }

    fn chords_and_slopes(&self, coefficients: &[f64]) -> Result<(Vec<f64>, Vec<f64>)> {
        let (values, slopes): (Vec<f64>, _) = coefficients.chunks_exact(2).map(|pair| (pair[0], pair[1])).unzip();
        Ok((checked_chords(&self.knots, &values)?, slopes))
    }
}
