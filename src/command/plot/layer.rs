//! One series in a chart, and the marks for its points and knots.

use std::borrow::Cow;

use l1spline::{Jump, Spline};

use super::scale::{Scale, Spacing};
use super::shape::{Colour, HEIGHT, Point, Shape, WIDTH};

/// Up to this many points are drawn one by one. More are snapped to a grid of cells, and merged.
const FEW_POINTS: usize = 5000;
const CELL: f64 = 2.0;
const FEW_KNOTS: usize = 100;

#[derive(Default)]
pub struct Layer<'a> {
    pub x: Cow<'a, [f64]>,
    pub y: Cow<'a, [f64]>,
    pub excluded: Vec<Point>,
    /// It shades between the first curve and the last, the second and the second last, and so on.
    pub curves: Vec<(String, &'a Spline)>,
    /// The derivative that is drawn of each curve.
    pub order: usize,
    pub shows_knots: bool,
    /// The widest first.
    pub bands: &'a [Band],
    pub trend: &'a [Point],
    /// The two ends of each stretch in which no curve is drawn, from left to right.
    pub gaps: &'a [(f64, f64)],
    pub jumps: &'a [Jump],
    /// For each point, or for none.
    pub outliers: &'a [bool],
}

/// The lower and upper end of a band, at each x.
pub struct Band {
    pub name: String,
    pub x: Vec<f64>,
    pub ends: Vec<(f64, f64)>,
}

pub fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

/// The dots of these points, of `total` in the chart. Those above or below it are arrowheads at its edge.
pub fn dots(
    points: impl Iterator<Item = Point>,
    total: usize,
    (across, up): (Scale, Scale),
    colour: Colour,
) -> [Shape; 2] {
    let rows = (HEIGHT / CELL) as usize;
    let (mut cells, mut lines, mut wild) = (vec![false; rows * (WIDTH / CELL) as usize], Vec::new(), Vec::new());
    for (x, y) in points.filter(|point| across.holds(point.0)) {
        match (across.at(x), up.at(y)) {
            (x, _) if !up.holds(y) => wild.push((y > up.values.1, x.round() as u16)),
            dot if total <= FEW_POINTS => lines.push(vec![dot; 2]),
            (x, y) => cells[(x / CELL) as usize * rows + (y / CELL) as usize] = true,
        }
    }
    let centre = |cell: usize| (((cell / rows) as f64 + 0.5) * CELL, ((cell % rows) as f64 + 0.5) * CELL);
    let mut cell = 0;
    for run in cells.chunk_by(|a, b| a == b) {
        lines.extend(run[0].then(|| vec![centre(cell), centre(cell + run.len() - 1)]));
        cell += run.len();
    }
    wild.sort_unstable();
    wild.dedup();
    let (bottom, top) = up.pixels;
    let arrowhead = |(is_above, x): (bool, u16)| {
        let (x, (tip, base)) = (f64::from(x), if is_above { (top, top + 6.0) } else { (bottom - 1.0, bottom - 7.0) });
        vec![(x - 4.0, base), (x, tip), (x + 4.0, base)]
    };
    let width = match total {
        ..=500 => 5.0,
        501..=FEW_POINTS => 3.0,
        _ => CELL,
    };
    [
        Shape::Lines { lines, width, colour },
        Shape::Lines { lines: wild.into_iter().map(arrowhead).collect(), width: 1.8, colour },
    ]
}

impl Layer<'_> {
    pub fn points(&self, are_outliers: bool) -> impl Iterator<Item = Point> {
        let is_chosen = move |&index: &usize| self.outliers.get(index).is_some_and(|&is| is) == are_outliers;
        (0..self.x.len()).filter(is_chosen).map(|index| (self.x[index], self.y[index]))
    }

    /// The range of y's places on its axis: all of them, unless a few far points would squash the rest. Up to a tenth
    /// of the points on each side may be left out, but nothing of the curves or the band.
    pub fn y_extent(&self, traces: &[Vec<Point>], spacing: Spacing) -> (f64, f64) {
        let mut some: Vec<f64> = self.y.iter().step_by(1 + self.y.len() / 20_000).map(|&y| spacing.place(y)).collect();
        some.sort_by(f64::total_cmp);
        let spare = (some.len() + 5) / 10;
        let band = || self.bands.iter().flat_map(|band| &band.ends).flat_map(|&ends| <[f64; 2]>::from(ends));
        let heights = || traces.iter().flatten().map(|point| point.1).chain(band());
        let curves = || heights().map(|y| spacing.place(y)).filter(|place| place.is_finite());
        let (low, high) = extent(some[spare..some.len() - spare].iter().copied().chain(curves()));
        let room = if high > low { 2.0 * (high - low) } else { f64::INFINITY };
        let all = self.y.iter().copied().chain(self.excluded.iter().map(|point| point.1)).map(|y| spacing.place(y));
        extent(all.filter(|y| (low - room..=high + room).contains(y)).chain(curves()))
    }

    /// The runs of these points that no gap parts, without those that lie in one.
    pub fn unbroken<'p, P>(&self, points: &'p [(f64, P)]) -> impl Iterator<Item = &'p [(f64, P)]> {
        let gaps_before = |x: f64| self.gaps.partition_point(|gap| gap.1 <= x);
        let is_inside = move |x: f64| self.gaps.get(gaps_before(x)).is_some_and(|gap| gap.0 < x);
        let runs =
            points.chunk_by(move |a, b| gaps_before(a.0) == gaps_before(b.0) && is_inside(a.0) == is_inside(b.0));
        runs.filter(move |run| !is_inside(run[0].0))
    }

    /// Rings on the curve while there are few knots, and a tick on the axis for each.
    pub fn knots(&self, (across, up): (Scale, Scale), colour: Colour) -> Vec<Shape> {
        let spline = self.curves[0].1;
        let mut columns: Vec<f64> = spline.knots().iter().map(|&knot| across.at(knot).round()).collect();
        columns.dedup();
        let ticks = columns.into_iter().map(|x| vec![(x, up.pixels.0), (x, up.pixels.0 - 7.0)]).collect();
        let mut shapes = vec![Shape::Lines { lines: ticks, width: 1.0, colour }];
        if self.curves.len() == 1 && spline.knots().len() <= FEW_KNOTS {
            let knots: Vec<Point> = spline.knots().iter().copied().zip(spline.values().iter().copied()).collect();
            let dots: Vec<_> =
                self.unbroken(&knots).flatten().map(|&(x, y)| vec![(across.at(x), up.at(y)); 2]).collect();
            let ring = |(width, colour)| Shape::Lines { lines: dots.clone(), width, colour };
            shapes.extend([(6.5, colour), (3.5, [255; 4])].map(ring));
        }
        shapes
    }
}
