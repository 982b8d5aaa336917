//! Goldfarb and Idnani's dual method, for quadratic steps on a few knots.
//!
//! It works where the Hessian is the identity, so it loses half as many digits to empty intervals as a method that
//! adds constraints into that matrix.
//!
//! Reference: Goldfarb and Idnani, "A numerically stable dual method for solving strictly convex quadratic programs"
//! (1983).

use crate::solver::banded::Band;
use crate::solver::{Constraint, Problem};

pub(super) const MAX_UNKNOWNS: usize = 32;
/// A row is spanned by the active ones if no more than this share of it is left over.
const DEPENDENT: f64 = 1e-13;
/// Against the size of the point: a side that is broken by more enters, and one that has drifted further spoils the answer.
const BROKEN: f64 = 1e-11;
const DRIFTED: f64 = 1e-9;

/// One side of a constraint, `row·change ≥ least`, with a row of unit length.
struct Side {
    row: Constraint,
    least: f64,
    is_equality: bool,
    /// The constraint that it came from, and what that was multiplied by.
    source: usize,
    factor: f64,
}

struct Active {
    side: usize,
    multiplier: f64,
    /// The row where the Hessian is the identity; the unit vector that it adds to those before it; and its parts along
    /// them all.
    image: Vec<f64>,
    unit: Vec<f64>,
    parts: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Active {
    /// Gram and Schmidt's process, done twice to keep the units orthogonal.
    fn orthogonalise(&mut self, before: &[Self]) {
        self.unit.clone_from(&self.image);
        self.parts.clear();
        self.parts.resize(before.len(), 0.0);
        for (index, other) in before.iter().enumerate().chain(before.iter().enumerate()) {
            let part = dot(&self.unit, &other.unit);
            self.unit.iter_mut().zip(&other.unit).for_each(|(entry, along)| *entry -= part * along);
            self.parts[index] += part;
        }
        let length = dot(&self.unit, &self.unit).sqrt();
        self.unit.iter_mut().for_each(|entry| *entry /= length.max(f64::MIN_POSITIVE));
        self.parts.push(length);
    }
}

/// Goes on from `change`, the minimum without constraints. `factors` are the Hessian's. Returns the change
/// and each constraint's multiplier; `None` if they seem to contradict each other, or rounding spoils the answer.
pub(super) fn minimise(
    problem: &Problem,
    factors: &Band,
    constraints: &[Constraint],
    origin: &[f64],
    mut change: Vec<f64>,
) -> Option<(Vec<f64>, Vec<f64>)> {
    let mut sides = Vec::new();
    for (source, constraint) in constraints.iter().enumerate().filter(|(_, constraint)| !constraint.is_idle()) {
        let (length, offset) = (problem.length_of(constraint), constraint.sum(origin));
        for (sign, bound) in [(1.0, constraint.lower), (-1.0, constraint.upper)]
            .into_iter()
            .filter(|side| side.1.is_finite() && length > 0.0)
        {
            let row = Constraint { weights: constraint.weights.map(|weight| sign * weight / length), ..*constraint };
            sides.push(Side {
                row,
                least: sign * (bound - offset) / length,
                is_equality: constraint.lower == constraint.upper,
                source,
                factor: sign / length,
            });
        }
    }
    let (mut active, mut direction): (Vec<Active>, _) = (Vec::new(), change.clone());
    let shortfall = |side: &Side, change: &[f64]| side.least - side.row.sum(change);
    for _ in 0..4 * sides.len() + 8 {
        let size = origin.iter().zip(&change).fold(problem.scale, |size, (at, by)| size.max((at + by).abs()));
        let is_held = |side: &Side| {
            active.iter().any(|held| sides[held.side].is_equality && is_opposite(&sides[held.side], side))
        };
        let open =
            (0..sides.len()).filter(|&index| active.iter().all(|held| held.side != index) && !is_held(&sides[index]));
        let worst = open.map(|index| (shortfall(&sides[index], &change), index)).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, side)) = worst.filter(|worst| worst.0 > BROKEN * size) else {
            return sides
                .iter()
                .all(|side| shortfall(side, &change) <= DRIFTED * size)
                .then(|| (change, multipliers(constraints.len(), &sides, &active)));
        };
        let mut image = Band::vector(problem.unknowns());
        sides[side].row.terms().for_each(|(index, weight)| image[index] = weight);
        factors.to_identity(&mut image);
        let mut entering = Active { side, multiplier: 0.0, image, unit: Vec::new(), parts: Vec::new() };
        loop {
            entering.orthogonalise(&active);
            // How fast each active multiplier falls as the entering one rises.
            let (mut rates, length) = (entering.parts.clone(), entering.parts[active.len()]);
            for (index, held) in active.iter().enumerate().rev() {
                rates[index] /= held.parts[index];
                (0..index).for_each(|earlier| rates[earlier] -= rates[index] * held.parts[earlier]);
            }
            let can_leave =
                (0..active.len()).filter(|&index| rates[index] > 0.0 && !sides[active[index].side].is_equality);
            let leaving = can_leave
                .map(|index| (active[index].multiplier.max(0.0) / rates[index], index))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let is_independent = length > DEPENDENT * dot(&entering.image, &entering.image).sqrt();
            let full = if is_independent {
                shortfall(&sides[side], &change).max(0.0) / (length * length)
            } else {
                f64::INFINITY
            };
            let step = Some(leaving.map_or(full, |leaving| leaving.0.min(full))).filter(|step| step.is_finite())?;
            if is_independent {
                direction.copy_from_slice(&entering.unit);
                factors.out_of_identity(&mut direction);
                change.iter_mut().zip(&direction).for_each(|(entry, by)| *entry += step * length * by);
            }
            active.iter_mut().zip(&rates).for_each(|(held, rate)| held.multiplier -= step * rate);
            entering.multiplier += step;
            let Some((_, index)) = leaving.filter(|_| step < full) else { break };
            active.remove(index);
            for later in index..active.len() {
                let (before, rest) = active.split_at_mut(later);
                rest[0].orthogonalise(before);
            }
        }
        active.push(entering);
    }
    None
}

fn is_opposite(a: &Side, b: &Side) -> bool {
    a.row.knot == b.row.knot && a.least == -b.least && a.row.weights == b.row.weights.map(|weight| -weight)
}

fn multipliers(count: usize, sides: &[Side], active: &[Active]) -> Vec<f64> {
    let mut all = vec![0.0; count];
    for held in active {
        let side = &sides[held.side];
        all[side.source] += side.factor * if side.is_equality { held.multiplier } else { held.multiplier.max(0.0) };
    }
    all
}
