//! Data that wraps, as a heading or a phase does.
//!
//! Each y is moved by whole turns to lie within half a turn of a robust reference, and is then fitted like any other.
//! The reference has the least sum of distances on the circle from the points, plus a price for each degree that it
//! moves. Viterbi's algorithm finds it. A lone point cannot pay for a turn, as it can when each is unwrapped from the
//! last.
//!
//! Reference: Storath, Weinmann and Unser, "Exact algorithms for L1-TV regularization of real-valued or circle-valued
//! signals" (2016).

use super::points::Points;
use super::{Fitted, Settings};
use crate::error::Fragment::OptionName;
use crate::error::{Error, Result, check_parameter, phrase};
use crate::interrupt::checkpoint;
use crate::numeric::cubic::fold;
use crate::pilot::Part;
use crate::pilot::medians::median;

/// The angles that the reference may take.
const STATES: usize = 36;
/// Moving the reference costs this many times as much as the same distance from one point.
const MOVE_PRICE: f64 = 2.5;
/// A steady rotation is judged from this many steps on each side.
const DRIFT_REACH: usize = 10;
/// A float of more turns than this cannot say where in its turn it lies.
const MOST_TURNS: f64 = 1e15;
/// The most fits, each on the turns that are nearest to the one before.
const MOST_FITS: usize = 4;

/// A full turn of y, and where the data's own turn starts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Turn {
    size: f64,
    start: f64,
}

impl Turn {
    /// The data's turn starts at zero, or half a turn below if some y is negative.
    ///
    /// # Errors
    /// The size is not a positive number.
    pub fn new(size: f64, y: &[f64]) -> Result<Self> {
        check_parameter("angle", size, size > 0.0, "a positive number")?;
        Ok(Self { size, start: if y.iter().any(|&y| y < 0.0) { -size / 2.0 } else { 0.0 } })
    }

    /// The same angle, within the data's own turn.
    pub fn wrap(self, angle: f64) -> f64 {
        let wrapped = self.nearest(angle, self.start + self.size / 2.0);
        if wrapped >= self.start + self.size { self.start } else { wrapped }
    }

    /// The same angle, within half a turn of another.
    pub fn nearest(self, angle: f64, other: f64) -> f64 {
        angle + self.size * ((other - angle) / self.size).round()
    }
}

impl Settings {
    /// Fits again while some residual is the long way round.
    pub(super) fn fit_angles<'a>(&self, mut points: Points<'a>, turn: Turn) -> Result<Fitted<'a>> {
        let ends = points.data(self.period).map_err(|error| points.reindexed(error))?.period;
        let given = points.y.clone();
        points.y = unwrapped(&points, ends, turn)?.into();
        let mut fitted = self.fit_points(points.clone())?;
        for _ in (1..MOST_FITS).filter(|_| self.part() == Part::Whole) {
            let curve = fitted.fits()[fitted.fits().len() / 2].spline();
            let near =
                |at: usize| curve.eval(points.x[at]).map_or(points.y[at], |value| turn.nearest(given[at], value));
            let y: Vec<f64> = (0..given.len()).map(near).collect();
            if y == *points.y {
                break;
            }
            points.y = y.into();
            fitted = self.fit_points(points.clone())?;
        }
        Ok(fitted.with_turn(turn))
    }
}

/// `ends` are those of the period, if there is one. Most of the points keep their y, if they can.
fn unwrapped(points: &Points, ends: Option<(f64, f64)>, turn: Turn) -> Result<Vec<f64>> {
    let place = |at: usize| ends.map_or(points.x[at], |ends| fold(points.x[at], ends));
    let mut order: Vec<usize> =
        (0..points.x.len()).filter(|&at| points.weights.as_ref().is_none_or(|all| all[at] > 0.0)).collect();
    order.sort_by(|&a, &b| place(a).total_cmp(&place(b)).then(points.y[a].total_cmp(&points.y[b])));
    let in_turns: Vec<f64> = order.iter().map(|&at| points.y[at] / turn.size).collect();
    check_parameter(
        "angle",
        turn.size,
        in_turns.iter().all(|own| own.abs() < MOST_TURNS),
        "large enough for y's precision",
    )?;
    let reference = reference(&in_turns);
    if ends.is_some() && (reference[order.len() - 1] - reference[0]).abs() > 0.5 {
        return Err(Error::phrased(
            "options",
            phrase![
                "the ",
                OptionName("angle"),
                " goes right round in each ",
                OptionName("period"),
                ", so its curve cannot repeat"
            ],
        ));
    }
    let turns: Vec<f64> = reference.iter().zip(&in_turns).map(|(near, own)| (near - own).round()).collect();
    let (usual, mut y) = (median(&mut turns.clone()), points.y.to_vec());
    order.iter().zip(turns).for_each(|(&at, turns)| y[at] += (turns - usual) * turn.size);
    Ok(y)
}

/// In turns, from −½ to ½.
fn short_way(turns: f64) -> f64 {
    turns - turns.round()
}

/// How far the angles have rotated steadily, at each. A rotation counts where it stands out from the scatter of its
/// steps.
fn drift(angles: &[f64]) -> Vec<f64> {
    let steps: Vec<f64> = angles.windows(2).map(|pair| short_way(pair[1] - pair[0])).collect();
    let mut total = 0.0;
    let next = |at: usize| {
        let mut near = steps[at.saturating_sub(DRIFT_REACH)..steps.len().min(at + DRIFT_REACH + 1)].to_vec();
        let rate = median(&mut near);
        near.iter_mut().for_each(|step| *step = short_way(*step - rate).abs());
        total += if rate.abs() > 2.0 * median(&mut near) { rate } else { 0.0 };
        total
    };
    std::iter::once(0.0).chain((0..steps.len()).map(next)).collect()
}

/// In turns, and continuous.
fn reference(angles: &[f64]) -> Vec<f64> {
    let (drift, step) = (drift(angles), 1.0 / STATES as f64);
    // For each point and state, how many states the best way to it has just moved up.
    let (mut costs, mut moves) = ([0.0; STATES], vec![[0i8; STATES]; angles.len()]);
    for ((angle, drift), moves) in angles.iter().zip(&drift).zip(&mut moves) {
        checkpoint();
        for count in 0..2 * STATES {
            for (state, by) in [(count % STATES, 1), (STATES - 1 - count % STATES, -1)] {
                let from = (state as isize - isize::from(by)).rem_euclid(STATES as isize) as usize;
                if costs[from] + MOVE_PRICE * step < costs[state] {
                    (costs[state], moves[state]) = (costs[from] + MOVE_PRICE * step, moves[from] + by);
                }
            }
        }
        (0..STATES).for_each(|state| costs[state] += short_way(angle - drift - state as f64 * step).abs());
    }
    let mut state = (0..STATES).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0) as isize;
    let mut path = drift;
    for (own, moves) in path.iter_mut().zip(&moves).rev() {
        *own += state as f64 * step;
        state -= isize::from(moves[state.rem_euclid(STATES as isize) as usize]);
    }
    path
}
