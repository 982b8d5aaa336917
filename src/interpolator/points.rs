//! The points to interpolate: sorted, folded onto a period, and with their repeats settled.

use std::borrow::Cow;

use crate::error::Fragment::X;
use crate::error::{Error, Result, check_finite, check_length, check_parameter, phrase};
use crate::numeric::cubic::fold;
use crate::numeric::order::sort_by_number;
use crate::numeric::real::{Real, widen_all};
use crate::solver::interpolation::SlopePin;

/// Points whole periods apart are one if their y differ by less than this share of the range, or by their rounding.
const SAME_VALUE_TOLERANCE: f64 = 1e-12;

/// What interpolation makes of points that share an x.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repeats {
    /// They are refused.
    Error,
    /// The curve passes through their mean.
    Mean,
    /// The curve jumps from the first y to the last, and each side is interpolated alone. At that x it has the last.
    Jump,
}

/// At least two, in order of x. With a period, the last repeats the first.
pub(super) struct Points<'a> {
    pub x: Cow<'a, [f64]>,
    pub y: Cow<'a, [f64]>,
    pub tolerances: Option<Vec<f64>>,
    /// The points that have the x of the one before them.
    pub jumps: Vec<usize>,
    /// Whether the curve leaves some of the given points, because they share an x.
    pub has_repeats: bool,
    period: Option<f64>,
    /// How far folding may have moved an x.
    rounding: f64,
}

/// At least two points of increasing x, which one smooth curve is to join.
pub(super) struct Piece<'a> {
    pub x: Cow<'a, [f64]>,
    pub y: Cow<'a, [f64]>,
    pub tolerances: Option<Vec<f64>>,
    pub pins: Vec<SlopePin>,
    /// If so, the last point repeats the first, and there are no pins.
    pub is_periodic: bool,
    /// The same x in the data's units, for messages.
    pub data_x: &'a [f64],
}

pub(super) fn extent(all: &[f64]) -> (f64, f64) {
    all.iter().fold((f64::MAX, f64::MIN), |(low, high), &at| (at.min(low), at.max(high)))
}

impl<'a> Points<'a> {
    /// There is one tolerance for all the points, or one for each.
    pub fn new<T: Real>(
        x: &'a [T],
        y: &'a [T],
        tolerances: Option<&[f64]>,
        period: Option<f64>,
        repeats: Repeats,
    ) -> Result<Self> {
        let (given, y) = (widen_all(x), widen_all(y));
        check_length("y", given.len(), y.len())?;
        check_finite("x", &given)?;
        check_finite("y", &y)?;
        let tolerance = |index: usize| tolerances.map_or(0.0, |all| all[index % all.len()]);
        if period.is_none() && given.len() > 1 && given.is_sorted_by(|a, b| a < b) {
            let tolerances = tolerances.map(|_| (0..y.len()).map(tolerance).collect());
            return Ok(Self { x: given, y, tolerances, jumps: Vec::new(), has_repeats: false, period, rounding: 0.0 });
        }
        let ((least, most), (lowest, highest)) = (extent(&given), extent(&y));
        if least >= most {
            return Err(Error::TooFewPoints { found: given.len().min(1) });
        }
        let (mut x, mut rounding, mut end) = (given.to_vec(), 0.0, None);
        if let Some(period) = period {
            let last = *end.insert(T::narrow(least + period).widen());
            rounding = 4.0 * T::epsilon().widen() * (least.abs() + most.abs());
            let is_resolved = period > 2.0 * rounding && last.is_finite();
            check_parameter("period", period, is_resolved, "a positive number that x can resolve")?;
            let folded = |x: f64| Some(T::narrow(fold(x, (least, last))).widen()).filter(|&x| x < last - rounding);
            x.iter_mut().for_each(|x| *x = folded(*x).unwrap_or(least));
        }
        let mut order: Vec<usize> = (0..x.len()).collect();
        sort_by_number(&mut order, |&index| x[index] + 0.0);
        let same_value = (SAME_VALUE_TOLERANCE + 8.0 * T::epsilon().widen()) * (highest - lowest);
        let is_copy =
            |one: usize, other: usize| period.is_some_and(|period| (given[one] - given[other]).abs() > period / 2.0);
        let is_falling = given.is_sorted_by(|a, b| a >= b);
        let (mut rows, mut jumps, mut has_repeats, mut rest) = (Vec::<[f64; 3]>::new(), Vec::new(), false, &order[..]);
        while let Some(&earlier) = rest.first() {
            let shares_x =
                |&&index: &&usize| x[index] - x[earlier] <= if is_copy(index, earlier) { rounding } else { 0.0 };
            let group;
            (group, rest) = rest.split_at(rest.iter().take_while(shares_x).count());
            let is_repeat = |&&index: &&usize| !is_copy(index, earlier) || (y[index] - y[earlier]).abs() > same_value;
            let repeat = group[1..].iter().find(is_repeat);
            has_repeats |= repeat.is_some();
            // The curve arrives from the end of the period, and from the end of a table that runs backwards.
            let arrival = |&&index: &&usize| {
                (-(given[index] - x[index]), if is_falling { -(index as f64) } else { index as f64 })
            };
            let by_arrival =
                |a: &&usize, b: &&usize| arrival(a).partial_cmp(&arrival(b)).unwrap_or(std::cmp::Ordering::Equal);
            let sides = [group.iter().min_by(by_arrival), group.iter().max_by(by_arrival)]
                .map(|side| *side.unwrap_or(&earlier));
            match (repeat, repeats) {
                (Some(&index), Repeats::Error) => return Err(Error::RepeatedX { index, earlier, x: given[index] }),
                (Some(_), Repeats::Jump) if y[sides[0]] != y[sides[1]] => {
                    jumps.push(rows.len() + 1);
                    rows.extend(sides.map(|side| [x[earlier], y[side], tolerance(side)]));
                }
                _ => {
                    let pooled = || {
                        y[earlier]
                            + group.iter().map(|&index| (y[index] - y[earlier]) / group.len() as f64).sum::<f64>()
                    };
                    let value = if repeat.is_some() && repeats == Repeats::Mean { pooled() } else { y[earlier] };
                    rows.push([
                        x[earlier],
                        value,
                        group.iter().map(|&index| tolerance(index)).fold(f64::MAX, f64::min),
                    ]);
                }
            }
        }
        rows.extend(end.map(|end| [end, rows[0][1], rows[0][2]]));
        let [x, y, each] = [0, 1, 2].map(|part| rows.iter().map(|row| row[part]).collect::<Vec<f64>>());
        Ok(Self {
            x: x.into(),
            y: y.into(),
            tolerances: tolerances.map(|_| each),
            jumps,
            has_repeats,
            period,
            rounding,
        })
    }

    /// The same period, from this point on.
    pub fn starting_at(self, first: usize) -> Self {
        let (count, x) = (self.x.len() - 1, &self.x);
        let later = |&own: &f64| if own == x[0] { x[count] } else { own + (x[count] - x[0]) };
        let x: Vec<f64> = x[first..count].iter().copied().chain(x[..=first].iter().map(later)).collect();
        let turned = |all: &[f64]| [&all[first..count], &all[..=first]].concat();
        let jumps = (1..=count).filter(|&point| x[point - 1] == x[point]).collect();
        Self {
            x: x.into(),
            y: turned(&self.y).into(),
            tolerances: self.tolerances.as_deref().map(turned),
            jumps,
            ..self
        }
    }

    /// The points at these x, with their slopes. A pin at a jump holds on both its sides, as one at a period's end does.
    pub fn pinned(&self, given: &[(f64, f64)]) -> Result<Vec<SlopePin>> {
        let (x, mut pins) = (&*self.x, Vec::new());
        let (first, last) = (x[0], x[x.len() - 1]);
        for &(at, slope) in given {
            check_parameter("pinned slope", slope, true, "a finite number")?;
            let rounding = self.period.map_or(0.0, |period| self.rounding + 4.0 * f64::EPSILON * (at.abs() + period));
            let places = match self.period {
                Some(_) => [-1.0, 0.0, 1.0].map(|turns| fold(at, (first, last)) + turns * (last - first)).to_vec(),
                None => vec![at],
            };
            let near = |place: f64| {
                x.partition_point(|&x| x < place - rounding)..x.partition_point(|&x| x <= place + rounding)
            };
            let before = pins.len();
            pins.extend(places.into_iter().flat_map(near).map(|point| (point, slope)));
            if pins.len() == before {
                return Err(Error::phrased(
                    "pin",
                    phrase!["a slope is pinned at x = ", X(at), ", where there is no point"],
                ));
            }
        }
        pins.sort_by_key(|pin| pin.0);
        pins.dedup();
        match pins.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(Error::phrased("pin", phrase!["two slopes are pinned at x = ", X(x[pair[0].0])])),
            None => Ok(pins),
        }
    }
}
