//! Splits cleaned data into straight segments, by merging neighbours and moving their borders.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::cleaning::Cleaned;
use crate::problem::Samples;

/// The least-squares line through some points, kept as moments about their mean.
#[derive(Clone, Copy, Default)]
pub(super) struct Line {
    pub weight: f64,
    pub x: f64,
    pub y: f64,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Line {
    #[inline]
    fn with(self, other: Self) -> Self {
        let weight = self.weight + other.weight;
        let (share, dx, dy) = (other.weight / weight, other.x - self.x, other.y - self.y);
        let pull = self.weight * share;
        Self {
            weight,
            x: self.x + share * dx,
            y: self.y + share * dy,
            xx: self.xx + other.xx + pull * dx * dx,
            xy: self.xy + other.xy + pull * dx * dy,
            yy: self.yy + other.yy + pull * dy * dy,
        }
    }

    fn slope(&self) -> f64 {
        if self.xx > 0.0 { self.xy / self.xx } else { 0.0 }
    }

    /// The weighted sum of squared residuals, in units of the noise.
    #[inline]
    pub fn misfit(&self) -> f64 {
        (self.yy - self.slope() * self.xy).max(0.0)
    }

    pub fn at(&self, x: f64) -> f64 {
        self.y + self.slope() * (x - self.x)
    }

    /// The variance that the noise gives to the line's value at `x`.
    pub fn variance_at(&self, x: f64) -> f64 {
        1.0 / self.weight + if self.xx > 0.0 { (x - self.x).powi(2) / self.xx } else { 0.0 }
    }
}

#[derive(Clone)]
pub(super) struct Segment {
    pub points: Range<usize>,
    pub line: Line,
}

pub(super) struct Series<'a> {
    pub samples: &'a Samples<'a>,
    cleaned: Cleaned,
    inverse_span: f64,
    inverse_mean_weight: f64,
    /// The fewest points in a finished segment.
    shortest: usize,
}

impl<'a> Series<'a> {
    pub fn new(samples: &'a Samples<'a>, cleaned: Cleaned) -> Self {
        let (x, count) = (samples.x(), samples.len() as f64);
        let inverse_mean_weight =
            1.0 / samples.weights().map_or(1.0, |weights| weights.iter().map(|weight| weight / count).sum());
        let shortest = match samples.len() {
            0..12 => 2,
            12..80 => 3,
            _ => 4,
        };
        Self { samples, cleaned, inverse_span: 1.0 / (x[x.len() - 1] - x[0]), inverse_mean_weight, shortest }
    }

    /// A point's x, from 0 to 1.
    #[inline]
    pub fn place(&self, index: usize) -> f64 {
        (self.samples.x()[index] - self.samples.x()[0]) * self.inverse_span
    }

    #[inline]
    pub fn point(&self, index: usize) -> Line {
        let weight = (self.samples.weight(index) * self.inverse_mean_weight).max(1e-30) * self.cleaned.precision(index);
        Line { weight, x: self.place(index), y: self.cleaned.y[index], ..Line::default() }
    }

    /// A border never parts points of equal x.
    fn is_border(&self, index: usize) -> bool {
        self.samples.x().get(index).is_none_or(|&x| x > self.samples.x()[index - 1])
    }

    pub fn segment(&self, points: Range<usize>) -> Segment {
        Segment { line: points.clone().map(|index| self.point(index)).reduce(Line::with).unwrap_or_default(), points }
    }

    /// Segments such that joining any two neighbours would add more than `penalty` to the misfit.
    pub fn split(&self, penalty: f64) -> Vec<Segment> {
        let count = self.samples.len();
        let mut segments = Vec::new();
        // In chunks at first, which keeps the work in the cache and the memory small.
        let mut start = 0;
        while start < count {
            let mut cells = Vec::new();
            while start < count && cells.len() < 512 {
                let end = (count.min(start + self.shortest)..count).find(|&end| self.is_border(end)).unwrap_or(count);
                cells.push(self.segment(start..end));
                start = end;
            }
            segments.extend(merge(cells, penalty / 2.0, 0));
        }
        for least in [1, 1, self.shortest] {
            self.move_borders(&mut segments, least);
            segments = merge(segments, penalty, if least == 1 { 0 } else { least });
        }
        self.move_borders(&mut segments, self.shortest.min(3));
        merge(segments, penalty, 0)
    }

    /// Moves each border to where the misfit of its two segments is least, leaving both `least` points.
    fn move_borders(&self, segments: &mut [Segment], least: usize) {
        let mut tails = Vec::new();
        for right in 1..segments.len() {
            let (points, old) =
                (segments[right - 1].points.start..segments[right].points.end, segments[right].points.start);
            tails.clear();
            let mut tail = Line::default();
            tails.extend(points.clone().rev().map(|index| {
                tail = if tail.weight == 0.0 { self.point(index) } else { tail.with(self.point(index)) };
                tail.misfit()
            }));
            let mut best =
                ((segments[right - 1].line.misfit() + segments[right].line.misfit()) * (1.0 - 1e-9) - 1e-6, old);
            let mut head = self.point(points.start);
            for border in points.start + 1..points.end {
                let misfit = head.misfit() + tails[points.end - 1 - border];
                if misfit < best.0
                    && border - points.start >= least
                    && points.end - border >= least
                    && self.is_border(border)
                {
                    best = (misfit, border);
                }
                head = head.with(self.point(border));
            }
            if best.1 != old {
                (segments[right - 1], segments[right]) =
                    (self.segment(points.start..best.1), self.segment(best.1..points.end));
            }
        }
    }
}

/// Joins the cheapest neighbours while that costs no more than `penalty`, or an inner one has fewer than `least` points.
fn merge(mut segments: Vec<Segment>, penalty: f64, least: usize) -> Vec<Segment> {
    let (count, end) = (segments.len(), segments.last().map_or(0, |last| last.points.end));
    let offer = |segments: &[Segment], left: usize, right: usize| {
        let (a, b) = (segments.get(left)?, segments.get(right)?);
        let cost = (a.line.with(b.line).misfit() - a.line.misfit() - b.line.misfit()).max(0.0);
        let is_short =
            |segment: &Segment| segment.points.len() < least && segment.points.start > 0 && segment.points.end < end;
        let is_due = cost <= penalty || is_short(a) || is_short(b);
        // Among equal costs the shortest go first, so that clean data merges evenly.
        is_due.then(|| Reverse(((cost + 1e-3).to_bits() >> 24, b.points.end - a.points.start, left, right)))
    };
    let mut offers: BinaryHeap<_> = (1..count).filter_map(|right| offer(&segments, right - 1, right)).collect();
    let mut links: Vec<(usize, usize)> = (0..count).map(|index| (index.wrapping_sub(1), index + 1)).collect();
    while let Some(Reverse((_, length, left, right))) = offers.pop() {
        let (a, b) = (segments[left].clone(), segments[right].clone());
        if a.points.is_empty() || b.points.is_empty() || b.points.end - a.points.start != length {
            continue;
        }
        segments[left] = Segment { points: a.points.start..b.points.end, line: a.line.with(b.line) };
        segments[right].points = 0..0;
        let (before, after) = (links[left].0, links[right].1);
        links[left].1 = after;
        links.get_mut(after).into_iter().for_each(|link| link.0 = left);
        offers.extend([offer(&segments, before, left), offer(&segments, left, after)].into_iter().flatten());
    }
    segments.retain(|segment| !segment.points.is_empty());
    segments
}
