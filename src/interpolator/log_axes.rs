//! Interpolation of the logs of x or y, and the way back to an ordinary spline in the data's units.

use super::points::{Piece, extent};
use super::within_range::cut_back;
use crate::error::Fragment::X;
use crate::error::{Error, Result, phrase, short};
use crate::interrupt::checkpoint;
use crate::numeric::cubic::Cubic;
use crate::solver::interpolation::chords;
use crate::spline::{MAX_KNOTS, Spline};

/// The spline stays within this fraction of the curve on the log axes: of its value for log y, and otherwise of the
/// range of y.
const CONVERSION_TOLERANCE: f64 = 1e-6;
/// A piece is tested at these places, against half of that tolerance. Its error has one or two humps.
const TESTED_PLACES: [f64; 3] = [0.25, 0.5, 0.75];
/// On log y, a tolerance that reaches down to zero ends at this fraction of y instead.
const LOWEST_SHARE: f64 = 1e-3;

/// Which of the two axes are logarithmic.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct LogAxes {
    pub x: bool,
    pub y: bool,
}

/// An x, with the value and the slope there.
type Knot = [f64; 3];

impl LogAxes {
    /// Fails on a number that has no log. x is sorted.
    pub fn check(self, x: &[f64], y: &[f64]) -> Result<()> {
        let reason = match self.y.then(|| y.iter().position(|&y| y <= 0.0)).flatten() {
            Some(at) => {
                phrase![format!("log y needs every y to be positive, but y = {} at x = ", short(&y[at])), X(x[at])]
            }
            None if self.x && x[0] <= 0.0 => {
                phrase![format!("log x needs every x to be positive, but one is {}", short(&x[0]))]
            }
            None => return Ok(()),
        };
        Err(Error::phrased("scale", reason))
    }

    /// A slope in the data's units, over the same slope on these axes.
    fn slope_unit(self, x: f64, y: f64) -> f64 {
        (if self.y { y } else { 1.0 }) / if self.x { x } else { 1.0 }
    }

    pub(super) fn of_piece<'a>(self, piece: &Piece<'a>) -> Result<Piece<'a>> {
        let logs = |is_log: bool, all: &[f64]| all.iter().map(|&own| if is_log { own.ln() } else { own }).collect();
        let (x, mut y, mut tolerances): (Vec<f64>, Vec<f64>, _) =
            (logs(self.x, &piece.x), logs(self.y, &piece.y), piece.tolerances.clone());
        if let Some(at) = x.windows(2).position(|pair| pair[0] >= pair[1]) {
            return Err(Error::phrased(
                "scale",
                phrase!["two x near ", X(piece.x[at]), " have the same log, to rounding"],
            ));
        }
        let (low, high) = extent(&piece.y);
        for (point, tolerance) in tolerances.iter_mut().flatten().enumerate() {
            // The way back to the data's units uses some of each tolerance.
            let size = if self.y { piece.y[point] + *tolerance } else { high - low };
            *tolerance = (*tolerance - CONVERSION_TOLERANCE * size).max(0.0);
            if !self.y {
                continue;
            }
            let share = *tolerance / piece.y[point];
            let (below, above) = ((-share).max(LOWEST_SHARE - 1.0).ln_1p(), share.min(f64::MAX).ln_1p());
            (y[point], *tolerance) = (y[point] + below.midpoint(above), (above - below) / 2.0);
        }
        let pins =
            piece.pins.iter().map(|&(knot, slope)| (knot, slope / self.slope_unit(piece.x[knot], piece.y[knot])));
        Ok(Piece { x: x.into(), y: y.into(), tolerances, pins: pins.collect(), ..*piece })
    }

    /// The `curve` of the piece `on_axes`, as a spline of the piece `in_data`. Each of its intervals is halved until
    /// cubics follow it.
    pub(super) fn in_data_units(
        self,
        curve: &Spline,
        on_axes: &Piece,
        in_data: &Piece,
        is_within_range: bool,
    ) -> Result<Spline> {
        let (low, high) = extent(&in_data.y);
        let undone = |value: f64| if self.y { value.exp() } else { value };
        let own_knot = |knot: usize| {
            // A point that the curve passes through comes back without rounding.
            let point = on_axes.x.partition_point(|&x| x < curve.knots()[knot]);
            let is_met = curve.values()[knot] == on_axes.y[point]
                && on_axes.tolerances.as_ref().is_none_or(|all| all[point] == 0.0);
            let (x, y) = (in_data.x[point], if is_met { in_data.y[point] } else { undone(curve.values()[knot]) });
            [x, y, curve.slopes()[knot] * self.slope_unit(x, y)]
        };
        let mut all: Vec<Knot> = vec![own_knot(0)];
        for interval in 0..curve.intervals() {
            checkpoint();
            let (piece, start, end) = (curve.piece(interval), all[all.len() - 1], own_knot(interval + 1));
            let run = |x: f64| if self.x { ((x - start[0]) / start[0]).ln_1p() } else { x - start[0] };
            let exact = |x: f64| -> Knot {
                let place = run(x) / run(end[0]);
                let y = undone(piece.at(place));
                let y = if is_within_range { y.clamp(start[1].min(end[1]), start[1].max(end[1])) } else { y };
                [x, y, piece.derivative().at(place) / run(end[0]) * self.slope_unit(x, y)]
            };
            let mut ahead = vec![end];
            while let (Some(&from), Some(&to)) = (all.last(), ahead.last()) {
                let cubic = Cubic::hermite(to[0] - from[0], &[from[1], from[2], to[1], to[2]]);
                let misses = |place: &f64| {
                    let [x, y, _] = exact(from[0] + place * (to[0] - from[0]));
                    let allowed = CONVERSION_TOLERANCE / 2.0 * if self.y { y } else { high - low };
                    (cubic.at((x - from[0]) / (to[0] - from[0])) - y).abs()
                        > allowed + 16.0 * f64::EPSILON * y.abs() + f64::MIN_POSITIVE
                };
                let middle = if self.x { from[0].sqrt() * to[0].sqrt() } else { from[0].midpoint(to[0]) };
                if !(to[1].is_finite() && to[2].is_finite()) || all.len() >= MAX_KNOTS {
                    return Err(Error::Overflow { x: to[0] });
                } else if from[0] < middle && middle < to[0] && TESTED_PLACES.iter().any(misses) {
                    ahead.push(exact(middle));
                } else {
                    all.extend(ahead.pop());
                }
            }
        }
        let [knots, values, mut slopes] = [0, 1, 2].map(|part| all.iter().map(|knot| knot[part]).collect::<Vec<f64>>());
        if is_within_range {
            cut_back(&mut slopes, &chords(&knots, &values), in_data.is_periodic);
        }
        Spline::computed(knots, values, slopes)
    }
}
