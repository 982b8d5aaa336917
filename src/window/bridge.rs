//! Plain curves across gaps in the data, where no window can say anything.

use crate::numeric::order::sort_by_number;

/// What the windows found out about one knot.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum KnotEstimate {
    Fitted {
        value: f64,
        slope: f64,
    },
    /// The knot is next to the only x in its window: that gives a point, but no slope.
    Lone {
        x: f64,
        y: f64,
    },
    /// There is no sample in either of its intervals.
    Gap,
}

impl KnotEstimate {
    pub fn is_fitted(&self) -> bool {
        matches!(self, Self::Fitted { .. })
    }
}

/// Gives every knot a value and a slope. At least one estimate must be other than a gap.
///
/// A bridge is a polygon through any lone points. It leaves each bank from the Bézier control point of the bank's
/// knot, a third of an interval along its tangent, so it turns once, within that interval, and then runs straight.
pub(crate) fn bridge(knots: &[f64], estimates: &[KnotEstimate]) -> (Vec<f64>, Vec<f64>) {
    let fitted = |knot: usize| match estimates.get(knot) {
        Some(&KnotEstimate::Fitted { value, slope }) => Some((value, slope)),
        _ => None,
    };
    let (mut values, mut slopes): (Vec<f64>, Vec<f64>) =
        (0..knots.len()).map(|k| fitted(k).unwrap_or_default()).unzip();
    let mut end = 0;
    while let Some(start) = (end..knots.len()).find(|&knot| fitted(knot).is_none()) {
        end = (start..knots.len()).find(|&knot| fitted(knot).is_some()).unwrap_or(knots.len());
        let control = |bank: usize, towards: usize| {
            let (value, slope) = fitted(bank)?;
            let run = (knots[towards] - knots[bank]) / 3.0;
            Some((knots[bank] + run, value + run * slope))
        };
        let lone = estimates[start..end].iter().filter_map(|estimate| match *estimate {
            KnotEstimate::Lone { x, y } => Some((x, y)),
            _ => None,
        });
        let mut corners: Vec<_> =
            control(start.wrapping_sub(1), start).into_iter().chain(lone).chain(control(end, end - 1)).collect();
        sort_by_number(&mut corners, |corner| corner.0);
        corners.dedup_by_key(|corner| corner.0);
        let Some(last) = corners.len().checked_sub(1) else { break };
        // Beyond the data, the only bank's tangent goes on.
        let bank_slope = fitted(start.wrapping_sub(1)).or(fitted(end)).map_or(0.0, |(_, slope)| slope);
        let chord = |a: usize, b: usize| match corners[b].0 - corners[a].0 {
            0.0 => bank_slope,
            run => (corners[b].1 - corners[a].1) / run,
        };
        for knot in start..end {
            let corner_before = |x: f64| corners.partition_point(|corner| corner.0 <= x).saturating_sub(1);
            let (through, slope) = match estimates[knot] {
                KnotEstimate::Lone { x, .. } => {
                    let corner = corner_before(x);
                    (corner, chord(corner.saturating_sub(1), last.min(corner + 1)))
                }
                _ => {
                    let corner = corner_before(knots[knot]).min(last.saturating_sub(1));
                    (corner, chord(corner, last.min(corner + 1)))
                }
            };
            (values[knot], slopes[knot]) = (corners[through].1 + slope * (knots[knot] - corners[through].0), slope);
        }
    }
    (values, slopes)
}
