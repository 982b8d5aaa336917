//! Finds a period in points that may be uneven, have gaps, and be of any number.
//!
//! The points are averaged onto an even grid for the [spectrum](super::spectrum). A long series is looked at on a
//! ladder of grids, from an excerpt at full resolution to the whole at a coarse one, so that each transform has a
//! bounded length. The period is then sharpened on the points themselves.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::Range;

use rustfft::num_complex::Complex;

use super::spectrum::{HARMONICS, Spectrum};
use crate::interrupt::checkpoint;
use crate::pilot::medians::{median, running_mean, scattered, size_quantile};

/// A grid with fewer cells is not searched.
const MIN_CELLS: usize = 16;
/// The most cells of a grid. It is just below a power of two, so that the transform needs little padding.
const MAX_CELLS: usize = 8190;
/// A long series is searched on several grids, each with cells this many times as wide as the last.
const CELL_GROWTH: f64 = 64.0;
/// The grid has at most this many cells for each point, however the points cluster.
const CELLS_PER_POINT: f64 = 8.0;
/// The most points that are summed to sharpen a frequency.
const SHARPENING_POINTS: usize = 20_000;
/// Those sums are kept for this many blocks of x, so that a nearby frequency costs only a rotation of each block.
const SHARPENING_BLOCKS: usize = 32;
/// The frequencies that are tried on each side of the first guess.
const TRIAL_FREQUENCIES: i32 = 100;
/// A period is rounded only if that moves the last cycle by less than this fraction of a period.
const MAX_ROUNDING_DRIFT: f64 = 0.2;
/// Rounding to a whole number of steps may lose this fraction of the power.
const WHOLE_STEP_LOSS: f64 = 0.003;
/// It is also preferred if it is within this share of the best period, which a change to summer time can move that far.
const WHOLE_SHARE: f64 = 0.002;
/// The days and the weeks in a year, and the minutes and the five-minute steps in a day.
const CALENDAR_STEPS: [f64; 4] = [365.25, 365.25 / 7.0, 1440.0, 288.0];
/// Rounding to one of the `CALENDAR_STEPS` may lose more, since a few cycles of weather or traffic do not fix such a
/// length to one step.
const CALENDAR_LOSS: f64 = 0.02;
/// A spike stands out of its two neighbours by this many times the usual change between points.
const SPIKE_HEIGHT: f64 = 4.0;
/// Two periods within this fraction of each other are the same.
const SAME_PERIOD: f64 = 0.1;

/// The usual distance between neighbouring x. For months it is their mean length, since gaps are counted in whole
/// steps.
pub(super) fn usual_step(x: &[f64]) -> f64 {
    let gaps = || x.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0);
    let (span, usual) = (x[x.len() - 1] - x[0], median(&mut gaps().step_by(1 + x.len() / 4096).collect::<Vec<f64>>()));
    let steps: f64 = gaps().map(|gap| (gap / usual).round()).sum();
    span / steps.min(CELLS_PER_POINT * x.len() as f64)
}

/// Sorted points, to be searched for periods.
pub(super) struct Series<'a> {
    pub x: &'a [f64],
    pub y: &'a [f64],
    pub step: f64,
    /// A wave below this size does not count.
    pub least_amplitude: f64,
}

pub(super) enum Candidate {
    /// The spectrum alone shows it.
    Sure(f64),
    /// It has few cycles, and stands out only a little.
    Doubtful(f64),
}

/// One rung of the ladder.
pub(super) struct Grid {
    spectrum: Spectrum,
    cell: f64,
    /// The length of x that it covers.
    span: f64,
}

impl Series<'_> {
    /// The grids, from the finest on. They are made as they are needed.
    pub fn grids(&self) -> impl Iterator<Item = Grid> {
        let span = self.x[self.x.len() - 1] - self.x[0];
        let coarser = move |&cell: &f64| {
            (span / cell >= MAX_CELLS as f64).then(|| (CELL_GROWTH * cell).min(span / (MAX_CELLS - 2) as f64))
        };
        std::iter::successors(Some(self.step), coarser).filter_map(|cell| self.grid(cell))
    }

    /// The strongest period on the finest grid that has one, or else a doubtful one.
    pub fn candidate(&self) -> Option<Candidate> {
        let mut coarsest = None;
        for grid in self.grids() {
            if let Some(period) = self.period(&grid) {
                return Some(Candidate::Sure(period));
            }
            coarsest = Some(grid);
        }
        let grid = coarsest?;
        Some(Candidate::Doubtful(self.sharpened(grid.spectrum.doubtful_period()? * grid.cell, grid.span)))
    }

    /// Whether there are lone spikes, and without them neither this period shows, nor any sure one.
    pub fn repeats_only_by_spikes(&self, period: f64) -> bool {
        let changes: Vec<f64> =
            scattered(self.y.len() - 1, 4096).map(|index| self.y[index + 1] - self.y[index]).collect();
        let (usual, mut y) = (size_quantile(&changes, 0.5), self.y.to_vec());
        for (own, around) in y[1..].iter_mut().zip(self.y.windows(3)) {
            if (*own - around[0].max(around[2])).max(around[0].min(around[2]) - *own) > SPIKE_HEIGHT * usual {
                *own = around[0].midpoint(around[2]);
            }
        }
        // On a clean curve, the midpoints' own small errors would repeat.
        let least_amplitude = self.least_amplitude.max(0.1 * usual);
        y != self.y
            && match (Series { y: &y, least_amplitude, ..*self }).candidate() {
                Some(Candidate::Sure(_)) => false,
                Some(Candidate::Doubtful(other)) => (other / period - 1.0).abs() > SAME_PERIOD,
                None => true,
            }
    }

    /// The strongest period on this grid, if there is one.
    pub fn period(&self, grid: &Grid) -> Option<f64> {
        Some(self.sharpened(grid.spectrum.strongest_period()? * grid.cell, grid.span))
    }

    /// The points within a length of x about the middle one, or at an end if the length would reach past it.
    fn excerpt(&self, length: f64) -> Range<usize> {
        let (first, last) = (self.x[0], self.x[self.x.len() - 1]);
        let from = (self.x[self.x.len() / 2] - length / 2.0).min(last - length).max(first);
        self.x.partition_point(|&x| x < from)..self.x.partition_point(|&x| x <= from + length)
    }

    /// Each cell takes its value from the polygon through the cells' mean points. Zeros in empty cells would spread the
    /// trend over all frequencies, and plain means would turn a pattern in x into one in y.
    fn grid(&self, cell: f64) -> Option<Grid> {
        checkpoint();
        let own = self.excerpt(cell * MAX_CELLS as f64);
        let (x, y) = (&self.x[own.clone()], &self.y[own]);
        let (mut means, mut start) = (Vec::new(), 0);
        let place = |at: f64| (at - x[0]) / cell;
        for shared in x.chunk_by(|&a, &b| (place(a) + 0.5) as usize == (place(b) + 0.5) as usize) {
            let (sum, count) = (y[start..start + shared.len()].iter().sum::<f64>(), shared.len() as f64);
            means.push((shared.iter().map(|&at| place(at)).sum::<f64>() / count, sum / count));
            start += shared.len();
        }
        let mut left = 0;
        let value = |centre: f64| {
            while left + 2 < means.len() && means[left + 1].0 <= centre {
                left += 1;
            }
            let ((from, low), (to, high)) = (means[left], *means.get(left + 1)?);
            Some(low + (high - low) * ((centre - from) / (to - from)).clamp(0.0, 1.0))
        };
        let centres = (0..=(place(*x.last()?) + 0.5) as usize).map(|centre| centre as f64);
        let values: Vec<f64> = centres.map_while(value).collect();
        (values.len() >= MIN_CELLS).then(|| Grid {
            spectrum: Spectrum::of(&values, self.least_amplitude),
            cell,
            span: x[x.len() - 1] - x[0],
        })
    }

    /// The nearby period whose harmonics have the most power. It is known over `span`, which grows fourfold until it is
    /// all.
    fn sharpened(&self, period: f64, mut span: f64) -> f64 {
        let level = running_mean(self.y, points_per_cycle(self.x, period).max(2.0));
        let mut rest: Vec<f64> = self.y.iter().zip(level).map(|(y, level)| y - level).collect();
        let limit = 2.0 * size_quantile(&rest, 0.95);
        rest.iter_mut().for_each(|rest| *rest = rest.max(-limit).min(limit));
        let (mut frequency, harmonics) = (1.0 / period, ((period / self.step / 2.0) as usize).clamp(1, HARMONICS));
        loop {
            let own = self.excerpt(span);
            let sums = Demodulated::new(&self.x[own.clone()], &rest[own.clone()], frequency, harmonics);
            let trials = (-TRIAL_FREQUENCIES..=TRIAL_FREQUENCIES)
                .map(|trial| 0.5 * f64::from(trial) / f64::from(TRIAL_FREQUENCIES) / span);
            let (power, best) =
                trials.map(|shift| (sums.power(shift), shift)).fold((0.0, 0.0), |a, b| if b.0 > a.0 { b } else { a });
            if own.len() == self.x.len() {
                let found = 1.0 / (frequency + best);
                let is_near = |&(round, loss): &(f64, f64)| {
                    let shift = 1.0 / round - frequency;
                    let costs_little = power - sums.power(shift) < loss * power;
                    (shift - best).abs() * span < MAX_ROUNDING_DRIFT
                        && (costs_little || (found / round - 1.0).abs() < WHOLE_SHARE)
                };
                let whole = ((found / self.step).round().max(2.0) * self.step, WHOLE_STEP_LOSS);
                let calendar = CALENDAR_STEPS.map(|steps| (steps * self.step, CALENDAR_LOSS));
                return calendar.into_iter().chain([whole]).find(is_near).map_or(found, |round| round.0);
            }
            (frequency, span) =
                (frequency + best, (4.0 * span).min(1.000_001 * (self.x[self.x.len() - 1] - self.x[0])));
        }
    }
}

impl Grid {
    /// The whole multiple of `period` at which the series still repeats, once that period has been taken out of it.
    pub fn multiple_of(&self, period: f64) -> Option<usize> {
        (period >= self.cell).then(|| self.spectrum.strongest_multiple(period / self.cell))?
    }
}

/// How many points one period holds, gaps aside.
pub(super) fn points_per_cycle(x: &[f64], period: f64) -> f64 {
    (x.len() - 1) as f64 * period / x.windows(2).map(|pair| (pair[1] - pair[0]).min(period / 2.0)).sum::<f64>()
}

/// Fourier sums at the harmonics of one frequency, by blocks. Those at a nearby frequency follow by turning each block.
struct Demodulated {
    /// Each block's mean x, and its sum at each harmonic.
    blocks: Vec<(f64, [Complex<f64>; HARMONICS])>,
    harmonics: usize,
    count: f64,
}

impl Demodulated {
    fn new(x: &[f64], values: &[f64], frequency: f64, harmonics: usize) -> Self {
        let (mut blocks, mut counts) =
            (vec![(0.0, [Complex::default(); HARMONICS]); SHARPENING_BLOCKS], [0.0; SHARPENING_BLOCKS]);
        let per_block = SHARPENING_BLOCKS as f64 / (x[x.len() - 1] - x[0]);
        for index in scattered(x.len(), SHARPENING_POINTS) {
            let run = x[index] - x[0];
            let (block, turn) = (
                ((run * per_block) as usize).min(SHARPENING_BLOCKS - 1),
                Complex::cis(TAU * (frequency * run).fract()),
            );
            // Over a few cycles, the harmonics would leak into each other and bias the frequency. The taper has a mean
            // of 1.
            let mut term =
                Complex::from(values[index] * FRAC_PI_2 * (PI * run * per_block / SHARPENING_BLOCKS as f64).sin());
            for sum in &mut blocks[block].1[..harmonics] {
                term *= turn;
                *sum += term;
            }
            (blocks[block].0, counts[block]) = (blocks[block].0 + run, counts[block] + 1.0);
        }
        blocks.iter_mut().zip(counts).for_each(|(block, count)| block.0 /= f64::max(count, 1.0));
        Self { blocks, harmonics, count: counts.iter().sum() }
    }

    /// About the sum of squares that the harmonics explain, at a frequency that is higher by `shift`.
    fn power(&self, shift: f64) -> f64 {
        let mut totals = [Complex::<f64>::default(); HARMONICS];
        for (middle, sums) in &self.blocks {
            let (turn, mut factor) = (Complex::cis(TAU * shift * middle), Complex::from(1.0));
            for (total, sum) in totals[..self.harmonics].iter_mut().zip(sums) {
                factor *= turn;
                *total += factor * sum;
            }
        }
        2.0 * totals.iter().map(Complex::norm_sqr).sum::<f64>() / self.count
    }
}
