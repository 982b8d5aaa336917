//! The periodogram of a series, divided by its own running median, and the period that stands out of it.
//!
//! Dividing by the running median makes any smooth spectrum flat, so a trend, a random walk and correlated noise all
//! look like white noise: each ordinate is about exponential with mean 1. A season adds lines at the multiples of its
//! frequency. The sum over the first `h` of those then has a gamma law under the null, and the candidate whose sum is
//! least likely wins.
//!
//! It is done on two versions of the series. The *levels* show long periods best. The *differences*, scaled by their
//! local size and clipped, show short periods even beside a huge jump or outbreak.
//!
//! Reference: Mann and Lees, "Robust estimation of background noise and signal detection in climatic time series"
//! (1996).

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex;
use rustfft::{Fft, FftDirection};

use crate::numeric::parallel;
use crate::pilot::medians::{median, running_mean, size_quantile};

/// A period must fit into the series this many times to be found unaided.
pub(super) const FEWEST_CYCLES: f64 = 2.8;
/// The harmonics that are summed.
pub(super) const HARMONICS: usize = 12;
/// The transform is padded to at least this many times the series' length.
const OVERSAMPLING: usize = 4;
/// The candidate frequencies between two Fourier frequencies.
const CANDIDATES_PER_FREQUENCY: f64 = 32.0;
/// The share of the series that is tapered at each end.
const TAPER: f64 = 0.05;
/// The running median reaches half an ordinate's own index to each side, but at least this far.
const MIN_MEDIAN_REACH: usize = 6;
/// The running median reaches at most this far.
const MAX_MEDIAN_REACH: usize = 60;
/// The background is at least this fraction of the median within `NARROW_REACH`, so that a broad hump is no peak.
const NARROW_SHARE: f64 = 0.9;
/// The ordinates on each side that give the narrower median.
const NARROW_REACH: usize = 12;
/// The nominal chance of a false season. The running median is itself noisy, which fattens the tails, so the log of
/// this chance is doubled before it is used.
const FALSE_ALARMS: f64 = 1e-4;
/// Values are clipped at this multiple of the size that 95% of them do not pass.
const CLIP: f64 = 1.5;
/// Differences are scaled by their mean size over this many cells.
const LOCAL_CELLS: f64 = 60.0;
/// A period with up to this many cycles cannot stand far out of the spectrum, so a weaker peak earns it a trial.
const FEW_CYCLES: f64 = 12.0;
/// The least surprise of such a weaker peak.
const DOUBTFUL_SURPRISE: f64 = 10.0;
/// The days of a week.
const WEEK: f64 = 7.0;

/// The whitened periodograms of one series on an even grid.
pub(super) struct Spectrum {
    cells: usize,
    /// For the levels and the differences: the ordinates from frequency zero to a half.
    whitened: Vec<Vec<f64>>,
}

impl Spectrum {
    /// `least_amplitude` is the size of a wave that is too small to count, however clean the series is.
    pub fn of(values: &[f64], least_amplitude: f64) -> Self {
        let cells = values.len();
        let slow = running_mean(values, cells as f64 / FEWEST_CYCLES);
        let levels = clipped(values.iter().zip(slow).map(|(value, slow)| value - slow).collect());
        let differences: Vec<f64> = (0..cells).map(|cell| values[cell] - values[cell.saturating_sub(1)]).collect();
        let sizes = running_mean(&differences.iter().map(|change| change.abs()).collect::<Vec<f64>>(), LOCAL_CELLS);
        let differences =
            clipped(differences.iter().zip(&sizes).map(|(change, size)| change / (size + least_amplitude)).collect());
        let floors = [least_amplitude, least_amplitude / (size_quantile(&sizes, 0.5) + least_amplitude)];
        let transform = Radix4::new((OVERSAMPLING * cells).next_power_of_two(), FftDirection::Forward);
        let whiten = |(series, floor): (Vec<f64>, f64)| {
            whitened(periodogram(&series, &transform), cells, floor * floor * cells as f64)
        };
        Self { cells, whitened: parallel::map([levels, differences].into_iter().zip(floors), whiten) }
    }

    /// The period, in cells, that chance explains least; `None` if chance could explain them all.
    pub fn strongest_period(&self) -> Option<f64> {
        let frequency = self.least_likely(self.frequencies(0.5), usize::MAX, threshold(self.cells as f64))?.1;
        // A week of days is better modelled as the day, whose multiple is then looked for.
        let ordinate = |harmonic: f64| {
            let at =
                |own: &Vec<f64>| own.get((2.0 * harmonic * frequency * (own.len() - 1) as f64 + 0.5) as usize).copied();
            self.whitened.iter().map(at).sum::<Option<f64>>().unwrap_or(f64::INFINITY)
        };
        let beside = [-2.0, -1.0, 1.0, 2.0].map(|apart| ordinate(WEEK + apart)).into_iter().fold(0.0, f64::max);
        let is_week = ordinate(WEEK) > (2.0 * beside).max(2.0 * threshold(1.0));
        Some(1.0 / frequency / if is_week { WEEK } else { 1.0 })
    }

    /// The likeliest period of few cycles, if it stands out at all. Their lines lie too close for the running median to
    /// tell them from the background.
    pub fn doubtful_period(&self) -> Option<f64> {
        let frequencies = self.frequencies((FEW_CYCLES / self.cells as f64).min(0.5));
        Some(1.0 / self.least_likely(frequencies, usize::MAX, DOUBTFUL_SURPRISE)?.1)
    }

    /// The candidates, up to the `highest`.
    fn frequencies(&self, highest: f64) -> impl Iterator<Item = f64> {
        let (lowest, step) = (FEWEST_CYCLES / self.cells as f64, 1.0 / (CANDIDATES_PER_FREQUENCY * self.cells as f64));
        (0..).map(move |index| lowest + f64::from(index) * step).take_while(move |&frequency| frequency <= highest)
    }

    /// The whole multiple of a period, in cells, that chance explains least, in a series from which that period was
    /// removed.
    pub fn strongest_multiple(&self, period: f64) -> Option<usize> {
        let most = (self.cells as f64 / (FEWEST_CYCLES * period)) as usize;
        let of = |multiple: usize| {
            let frequency = std::iter::once(1.0 / (multiple as f64 * period));
            // A few candidates give chance fewer tries than the whole spectrum does.
            Some((self.least_likely(frequency, multiple, threshold(most as f64))?.0, multiple))
        };
        (2..=most).filter_map(of).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    /// The greatest surprise among these frequencies, and its frequency, if it is above the `least`. Harmonics that
    /// are multiples of `skipped` do not count.
    fn least_likely(&self, frequencies: impl Iterator<Item = f64>, skipped: usize, least: f64) -> Option<(f64, f64)> {
        // For each number of harmonics: the greatest sum, and its frequency.
        let mut best = [(0.0, 0.0); HARMONICS];
        let mut counted = (1..).filter(|harmonic| harmonic % skipped != 0);
        let harmonics = [(); HARMONICS].map(|()| counted.next().unwrap_or_default() as f64);
        let (levels, differences) = (&self.whitened[0], &self.whitened[1][..self.whitened[0].len()]);
        let per_frequency = 2.0 * (levels.len() - 1) as f64;
        for frequency in frequencies {
            let mut sums = (0.0, 0.0);
            for (best, harmonic) in best.iter_mut().zip(harmonics) {
                let place = (harmonic * frequency * per_frequency + 0.5) as u32 as usize;
                let Some(level) = levels.get(place) else { break };
                sums = (sums.0 + level, sums.1 + differences[place]);
                if sums.0 > best.0 || sums.1 > best.0 {
                    *best = (f64::max(sums.0, sums.1), frequency);
                }
            }
        }
        let surprises = (1..).zip(best).map(|(terms, (sum, frequency))| (gamma_surprise(terms, sum), frequency));
        surprises.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > least)
    }
}

/// The surprise that is significant among so many tries.
fn threshold(tries: f64) -> f64 {
    2.0 * (tries / FALSE_ALARMS).ln()
}

fn clipped(mut values: Vec<f64>) -> Vec<f64> {
    let limit = CLIP * size_quantile(&values, 0.95);
    values.iter_mut().for_each(|value| *value = value.max(-limit).min(limit));
    values
}

/// The squared sizes of the tapered series' transform, from frequency zero to a half.
fn periodogram(series: &[f64], transform: &Radix4<f64>) -> Vec<f64> {
    let (mut padded, count) = (vec![Complex::default(); rustfft::Length::len(transform)], series.len() as f64);
    let mean = series.iter().sum::<f64>() / count;
    for (cell, (entry, value)) in padded.iter_mut().zip(series).enumerate() {
        let inside = (cell as f64 + 0.5).min(count - cell as f64 - 0.5) / (TAPER * count);
        entry.re =
            (value - mean) * if inside < 1.0 { (std::f64::consts::FRAC_PI_2 * inside).sin().powi(2) } else { 1.0 };
    }
    transform.process(&mut padded);
    padded[..=padded.len() / 2].iter().map(Complex::norm_sqr).collect()
}

/// Each ordinate over the mean that the ordinates around it imply, or over `floor` if that is more.
fn whitened(mut power: Vec<f64>, cells: usize, floor: f64) -> Vec<f64> {
    let (per_frequency, last) = (2.0 * (power.len() - 1) as f64 / cells as f64, cells / 2);
    let plain: Vec<f64> = (0..=last).map(|index| power[(index as f64 * per_frequency).round() as usize]).collect();
    let background = |index: usize| {
        let within =
            |reach: usize| median(&mut plain[index.saturating_sub(reach).max(1)..=last.min(index + reach)].to_vec());
        let reach = (index / 2).clamp(MIN_MEDIAN_REACH, MAX_MEDIAN_REACH);
        // A smooth spectrum can stand out of that window: near zero, where the window is lopsided, and at a lobe such
        // as a moving average makes. A narrow, centred window is safe from both.
        let narrow = if index <= reach { within(index - 1) } else { NARROW_SHARE * within(NARROW_REACH.min(reach)) };
        (within(reach).max(narrow) / std::f64::consts::LN_2).max(floor)
    };
    let next = |&index: &usize| (index < last).then(|| last.min(index + (index / 8).clamp(1, NARROW_REACH)));
    let known: Vec<(f64, f64)> =
        std::iter::successors(Some(1), next).map(|index| (index as f64 * per_frequency, background(index))).collect();
    let mut left = 0;
    for (place, ordinate) in power.iter_mut().enumerate() {
        left += usize::from(left + 2 < known.len() && place as f64 >= known[left + 1].0);
        let ((from, low), (to, high)) = (known[left], known[left + 1]);
        *ordinate /= low + ((place as f64 - from) / (to - from)).clamp(0.0, 1.0) * (high - low);
    }
    power
}

/// Minus the log of the chance that a sum of this many unit exponentials passes `sum`.
fn gamma_surprise(terms: u32, sum: f64) -> f64 {
    let series =
        (1..terms).fold((1.0, 1.0), |(total, term), k| (total + term * sum / f64::from(k), term * sum / f64::from(k)));
    sum - f64::ln(series.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn surprise_is_the_tail_of_the_gamma_law() {
        // Twice such a sum is χ², whose tables give these 1% points for 2, 10 and 24 degrees of freedom.
        for (terms, point) in [(1, 9.2103), (5, 23.2093), (12, 42.9798)] {
            assert!((gamma_surprise(terms, point / 2.0) - 100f64.ln()).abs() < 1e-4);
        }
    }
}
