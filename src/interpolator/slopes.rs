//! The interpolant of sorted points: its slopes by each method, and what is proven of them.

use rayon::prelude::*;

use super::method::Method;
use super::points::Piece;
use super::within_range::cut_back;
use crate::error::Fragment::{OptionName, X};
use crate::error::{Error, Result, phrase};
use crate::norm::Bending;
use crate::numeric::cubic::Bend;
use crate::numeric::parallel;
use crate::numeric::ring::Ring;
use crate::proof;
use crate::proof::report::{Criterion, Fit, Report, Status};
use crate::solver::interpolation::{
    MIN_KNOTS_PER_THREAD, SlopePin, central_chord, checked_chords, fill_outer_slopes, least_bent_period,
    least_bent_slopes, middle_slope, natural_energy, natural_slopes, pinned_slope,
};
use crate::spline::Spline;

/// How many knots are unrolled on each side of a period, so that the ends lose their influence. They are tried in turn,
/// and only a zigzag needs more than the first.
const PADDINGS: [usize; 4] = [96, 768, 6144, 49_152];

/// Sorted points with their chords, and the slopes that are given.
#[derive(Clone, Copy)]
struct Table<'a> {
    x: &'a [f64],
    y: &'a [f64],
    chords: &'a [f64],
    pins: &'a [SlopePin],
}

impl Method<'_> {
    /// The spline through every point of a piece.
    pub(super) fn through(&self, piece: &Piece) -> Result<Fit> {
        let (x, y, is_periodic) = (&*piece.x, &*piece.y, piece.is_periodic);
        let chords = checked_chords(x, y)?;
        let pins = self.with_end_pins(piece, &chords);
        let table = Table { x, y, chords: &chords, pins: &pins };
        if let Bending::Convex(bending) = self.bending {
            bending.check(x, &chords)?;
        }
        let windows = match is_periodic {
            _ if !self.rules.five_knots => 1,
            true => chords.len(),
            false => x.len().saturating_sub(4).max(1),
        };
        let (mut slopes, bound) = match is_periodic {
            true => self.periodic(table)?,
            false if !self.rules.five_knots || x.len() < 5 => self.global(table),
            false => (self.local(table), (windows == 1).then(|| self.global(table).1).flatten()),
        };
        let was_cut = self.rules.within_range && cut_back(&mut slopes, &chords, is_periodic);
        if let Some(&(knot, _)) = pins.iter().find(|&&(knot, slope)| was_cut && slopes[knot] != slope) {
            let reason =
                phrase![OptionName("within_range"), " does not allow the pinned slope at x = ", X(piece.data_x[knot])];
            return Err(Error::phrased("pin", reason));
        }

        let value = self.integral(x, &chords, &slopes);
        if !value.is_finite() || slopes.iter().any(|slope| !slope.is_finite()) {
            return Err(Error::Overflow { x: piece.data_x[0] });
        }
        let status = match self.bending {
            // Such a norm has no bound, except that no loss is below zero.
            Bending::Convex(_) if chords.iter().chain(&slopes).any(|&slope| slope != chords[0]) || value > 0.0 => {
                Status::Unproven
            }
            _ => proof::of_interpolant(value, bound, || self.rounding(x, &chords), was_cut),
        };
        let report = Report {
            status,
            windows,
            optimal_windows: if status == Status::Optimal { windows } else { 0 },
            solves: windows as u64,
            criterion: Some(Criterion { value, lower_bound: bound.map(|bound| bound.min(value).max(0.0)) }),
            ..Report::EMPTY
        };
        // Fresh memory costs more than the arithmetic here, so the values take the chords' place.
        let copy = |all: &[f64], mut room: Vec<f64>| {
            all.par_iter().with_min_len(MIN_KNOTS_PER_THREAD).copied().collect_into_vec(&mut room);
            room
        };
        Ok(Fit::new(Spline::computed(copy(x, Vec::new()), copy(y, chords), slopes)?, report))
    }

    /// What storing the slopes can add to the integral. Each is off by a rounding of its own size.
    fn rounding(&self, x: &[f64], chords: &[f64]) -> f64 {
        let rounded: Vec<f64> = chords.iter().chain(chords.last()).map(|chord| 4.0 * f64::EPSILON * chord).collect();
        self.integral(x, &vec![0.0; chords.len()], &rounded)
    }

    fn integral(&self, x: &[f64], chords: &[f64], slopes: &[f64]) -> f64 {
        let of_part = |(part, chords): (usize, &[f64])| {
            let pieces = chords.iter().zip(slopes[part * MIN_KNOTS_PER_THREAD..].windows(2));
            pieces.map(|(&chord, ends)| Bend::about(chord, ends[0], ends[1]).total()).sum::<f64>()
        };
        match self.bending {
            // Fixed parts, so that the sum rounds alike on any number of threads.
            Bending::Absolute => {
                parallel::map(chords.chunks(MIN_KNOTS_PER_THREAD).enumerate(), of_part).into_iter().sum()
            }
            Bending::Squared => natural_energy(x, chords, slopes, &[], false).0,
            Bending::Convex(bending) => bending.integral(x, chords, slopes),
        }
    }

    /// For each knot, the slope that ties in L1 are broken towards.
    fn wanted<'t>(&self, table: Table<'t>) -> impl Fn(usize) -> f64 + Sync + use<'t> {
        let (is_flattest, is_smooth) = (self.rules.flattest, self.rules.open_ends && !self.rules.flattest);
        let cubic = is_smooth.then(|| natural_slopes(table.x, table.chords, table.pins));
        move |knot| match &cubic {
            Some(slopes) => slopes[knot],
            None if is_flattest => 0.0,
            None => central_chord(table.x, table.y, knot),
        }
    }

    fn global(&self, table @ Table { x, chords, pins, .. }: Table) -> (Vec<f64>, Option<f64>) {
        match self.bending {
            Bending::Absolute => {
                let (slopes, bound) = least_bent_slopes(chords, pins, self.wanted(table));
                (slopes, Some(bound))
            }
            Bending::Squared => {
                let slopes = natural_slopes(x, chords, pins);
                let bound = natural_energy(x, chords, &slopes, pins, false).1;
                (slopes, Some(bound))
            }
            Bending::Convex(bending) => (bending.slopes(x, chords, pins), None),
        }
    }

    fn periodic(&self, table @ Table { x, chords, .. }: Table) -> Result<(Vec<f64>, Option<f64>)> {
        let mut found = self.middle_period(&Ring::new(x, PADDINGS[0])?, table);
        for pad in &PADDINGS[1..] {
            if proof::of_interpolant(self.integral(x, chords, &found.0), found.1, || 0.0, false) != Status::Optimal {
                found = Ring::new(x, *pad).map_or(found, |ring| self.middle_period(&ring, table));
            }
        }
        Ok(found)
    }

    fn middle_period(&self, ring: &Ring, Table { x, y, chords, .. }: Table) -> (Vec<f64>, Option<f64>) {
        let (values, all_chords) = (ring.repeated(y), ring.repeated(chords));
        let unrolled = Table { x: &ring.knots, y: &values, chords: &all_chords[..values.len() - 1], pins: &[] };
        let (slopes, bound) = match self.bending {
            _ if self.rules.five_knots => (self.local(unrolled), None),
            Bending::Absolute => {
                let (slopes, bound) = least_bent_period(unrolled.chords, self.wanted(unrolled), ring.middle());
                (slopes, Some(bound))
            }
            _ => (self.global(unrolled).0, None),
        };
        let slopes = [&slopes[ring.middle()], &[slopes[ring.pad]]].concat();
        let has_energy = matches!(self.bending, Bending::Squared) && !self.rules.five_knots;
        let energy = has_energy.then(|| natural_energy(x, chords, &slopes, &[], true).1);
        (slopes, bound.or(energy))
    }

    /// By windows of five knots. Plain L1 has a closed form, and any other window is solved as a table of its own.
    fn local(&self, table @ Table { x, y, chords, pins }: Table) -> Vec<f64> {
        let whole = |first: usize| {
            let own = |knot: usize| Some((knot, pinned_slope(pins, first + knot)?));
            let (knots, pins) = (first..first + 5, (0..5).filter_map(own).collect::<Vec<SlopePin>>());
            self.global(Table { x: &x[knots.clone()], y: &y[knots], chords: &chords[first..first + 4], pins: &pins }).0
        };
        let has_closed_form = matches!(self.bending, Bending::Absolute) && pins.is_empty() && !self.rules.open_ends;
        let (count, mut slopes) = (x.len(), vec![0.0; x.len()]);
        parallel::map(slopes[2..count - 2].chunks_mut(MIN_KNOTS_PER_THREAD).enumerate(), |(part, middles)| {
            let first = part * MIN_KNOTS_PER_THREAD;
            if !has_closed_form {
                return middles.iter_mut().zip(first..).for_each(|(slope, first)| *slope = whole(first)[2]);
            }
            let wanted: Vec<f64> = (first + 1..first + middles.len() + 3).map(self.wanted(table)).collect();
            let at_ends = if self.rules.flattest { 0.0 } else { 1.0 };
            for ((slope, d), inner) in middles.iter_mut().zip(chords[first..].windows(4)).zip(wanted.windows(3)) {
                *slope = middle_slope(
                    [d[0], d[1], d[2], d[3]],
                    [at_ends * d[0], inner[0], inner[1], inner[2], at_ends * d[3]],
                );
            }
        });
        if has_closed_form {
            fill_outer_slopes(&mut slopes, |interval| chords[interval]);
        } else {
            slopes[..2].copy_from_slice(&whole(0)[..2]);
            slopes[count - 2..].copy_from_slice(&whole(count - 5)[3..]);
        }
        slopes
    }
}
