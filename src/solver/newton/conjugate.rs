//! A table of a loss's tangents, by slope: its convex conjugate.
//!
//! A mix of two tangents lies under the loss, so the table gives a valid line for any slope without calling the loss.

use super::Tangent;

/// A loss that needs more tangents is left to the smoothing method.
const MAX_TANGENTS: usize = 8192;

/// A bucket holds the slopes that differ only in this many low bits, which makes 512 to an octave.
const BUCKET_BITS: u32 = 43;
/// The largest ratio of the range of slopes to the slope at which buckets start to widen. It limits their number.
const BUCKET_RANGE: f64 = 1e5;

/// The slopes from one tangent to the next.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    slope: f64,
    at: f64,
    intercept: f64,
    /// How the place and the intercept change with the slope.
    pub compliance: f64,
    rate: f64,
    pub width: f64,
}

pub(super) struct Conjugate {
    /// Where each cell but the first starts.
    borders: Vec<f64>,
    /// Slopes fall into buckets that widen beyond the `usual` slope. For each, from the `first`: the cell that it
    /// starts in.
    buckets: Vec<u16>,
    usual: f64,
    first: i64,
    cells: Vec<Cell>,
    pub least_slope: f64,
    pub most_slope: f64,
    /// No line lies further under the loss than `share·(loss + level)`.
    pub share: f64,
    pub level: f64,
}

impl Cell {
    /// About where the loss has this slope, and the intercept of a line of that slope which lies under it.
    #[inline(always)]
    pub fn line(&self, slope: f64) -> (f64, f64) {
        (self.at + (slope - self.slope) * self.compliance, self.intercept + (slope - self.slope) * self.rate)
    }
}

impl Conjugate {
    /// For residuals up to `reach` in size. `None` if the loss is too steep, or not convex.
    pub fn new(tangent: impl Fn(f64) -> Tangent, reach: f64, share: f64, level: f64) -> Option<Self> {
        let (mut left, mut ahead, mut cells) = (tangent(-reach), vec![tangent(reach), tangent(0.0)], Vec::new());
        while let Some(&right) = ahead.last() {
            let (turn, width) = (right.slope - left.slope, right.at - left.at);
            (turn >= 0.0 && (turn + left.loss + right.loss).is_finite() && cells.len() + ahead.len() < MAX_TANGENTS)
                .then_some(())?;
            if turn * width / 4.0 > share * (left.loss.min(right.loss) + level) {
                ahead.push(tangent(left.at + width / 2.0));
                continue;
            }
            let (intercept, rate) = (left.intercept(), (right.intercept() - left.intercept()) / turn);
            cells.extend((turn > 0.0).then_some(Cell {
                slope: left.slope,
                at: left.at,
                intercept,
                compliance: width / turn,
                rate,
                width,
            }));
            left = ahead.pop()?;
        }
        let (least_slope, most_slope) = (cells.first()?.slope, left.slope);
        let borders: Vec<f64> = cells[1..].iter().map(|cell| cell.slope).chain([f64::INFINITY]).collect();
        let central = cells.iter().min_by(|a, b| a.slope.abs().total_cmp(&b.slope.abs()))?;
        let usual = (256.0 * central.width / central.compliance).max((most_slope - least_slope) / BUCKET_RANGE);
        let usual = Some(usual).filter(|usual| usual.is_normal() && (usual + most_slope - least_slope).is_finite())?;
        let mut table =
            Self { borders, cells, buckets: Vec::new(), usual, first: 0, least_slope, most_slope, share, level };
        table.first = table.bucket(least_slope);
        let mut cell = 0;
        for bucket in 0..=table.bucket(most_slope) {
            while cell + 1 < table.cells.len() && table.bucket(table.borders[cell]) < bucket {
                cell += 1;
            }
            table.buckets.push(cell as u16);
        }
        table.buckets.push((table.cells.len() - 1) as u16);
        Some(table)
    }

    #[inline(always)]
    fn bucket(&self, slope: f64) -> i64 {
        let size = (((slope.abs() + self.usual).to_bits() - self.usual.to_bits()) >> BUCKET_BITS) as i64;
        (size ^ ((slope + 0.0).to_bits() as i64 >> 63)) - self.first
    }

    /// The slope must be within the table's range.
    #[inline(always)]
    pub fn cell(&self, slope: f64) -> &Cell {
        let bucket = self.bucket(slope) as usize;
        let mut cell = usize::from(self.buckets[bucket]);
        // Most buckets meet at most two cells, and that case takes no branch.
        cell += usize::from(self.borders[cell] <= slope);
        if self.borders[cell] <= slope {
            cell +=
                self.borders[cell..usize::from(self.buckets[bucket + 1])].partition_point(|&border| border <= slope);
        }
        &self.cells[cell]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_lie_just_under_the_loss() {
        // The tangent of r² with slope s has the intercept −s²/4, and touches at s/2.
        let table = Conjugate::new(|at| Tangent { at, loss: at * at, slope: 2.0 * at }, 10.0, 1e-4, 1.0).unwrap();
        for slope in (-190..=190).map(|step| f64::from(step) / 10.0) {
            let (exact, (at, intercept)) = (-slope * slope / 4.0, table.cell(slope).line(slope));
            assert!(intercept <= exact + 1e-12 && exact - intercept <= 1e-4 * (1.0 - exact), "{slope}: {intercept}");
            assert!((at - slope / 2.0).abs() < 1e-9);
        }
    }

    #[test]
    fn a_concave_loss_has_no_table() {
        assert!(
            Conjugate::new(|at| Tangent { at, loss: 100.0 - at * at, slope: -2.0 * at }, 10.0, 1e-4, 1.0).is_none()
        );
    }
}
