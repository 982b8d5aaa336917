//! Paths in the plane, on axes of equal scale.

use l1spline::Spline;

use super::axes::draw_axes;
use super::chart::captions;
use super::layer::{dots, extent};
use super::panel::{CURVES, DATA, Drawn, OUTLIER, with_opacity};
use super::scale::{Scale, Spacing, number_ticks};
use super::shape::{Frame, LETTER, PLOTTED, Point, Shape};

/// About this many points of a curve are drawn, and at least a few in each interval.
const CURVE_POINTS: usize = 2000;
const FEWEST_PARTS: usize = 4;
/// The room on the left for the labels, in letters.
const LABELS: f64 = 14.0;

/// The first two coordinates of a path.
pub struct Track<'a> {
    pub name: String,
    pub points: Vec<Point>,
    pub outliers: &'a [bool],
    /// They share their knots.
    pub splines: [&'a Spline; 2],
}

impl Track<'_> {
    fn curve(&self) -> Vec<Point> {
        let knots = self.splines[0].knots();
        let parts = (CURVE_POINTS / knots.len()).max(FEWEST_PARTS);
        let places = knots
            .windows(2)
            .flat_map(|ends| (0..parts).map(move |part| ends[0] + (ends[1] - ends[0]) * (part as f64 / parts as f64)));
        let at = |place: f64| Some((self.splines[0].eval(place).ok()?, self.splines[1].eval(place).ok()?));
        places.chain(knots.last().copied()).filter_map(at).collect()
    }

    fn points(&self, are_outliers: bool) -> impl Iterator<Item = Point> {
        self.points.iter().zip(self.outliers).filter(move |own| *own.1 == are_outliers).map(|own| *own.0)
    }
}

/// The axes hold the curves and the points that are no outliers.
pub fn shapes(title: &str, labels: &(String, String), tracks: &[Track]) -> Vec<Shape> {
    let curves: Vec<Vec<Point>> = tracks.iter().map(Track::curve).collect();
    let shown = || curves.iter().flatten().copied().chain(tracks.iter().flat_map(|track| track.points(false)));
    let (wide, tall) = (extent(shown().map(|point| point.0)), extent(shown().map(|point| point.1)));
    let Frame { left, top, right, bottom } = Frame { left: LABELS * LETTER, ..PLOTTED };
    let per_pixel = ((wide.1 - wide.0) / (right - left)).max((tall.1 - tall.0) / (bottom - top));
    let scale = |(low, high): (f64, f64), pixels: (f64, f64)| {
        let (middle, half) = (low.midpoint(high), per_pixel * (pixels.1 - pixels.0).abs() / 2.0);
        Scale::new((middle - half, middle + half), Spacing::Linear, 0.05, pixels)
    };
    let (scales @ (across, up), mut shapes) = ((scale(wide, (left, right)), scale(tall, (bottom, top))), Vec::new());
    let [x_ticks, y_ticks] = [across, up].map(|own| number_ticks(own.values.0, own.values.1));
    draw_axes(scales, (x_ticks, y_ticks), false, &mut shapes);

    let (total, mut keys) = (tracks.iter().map(|track| track.points.len()).sum(), Vec::new());
    for (track, &colour) in tracks.iter().zip(CURVES.iter().cycle()) {
        shapes.extend(dots(
            track.points(false),
            total,
            scales,
            if tracks.len() > 1 { with_opacity(colour, 90) } else { DATA },
        ));
    }
    let outliers = || tracks.iter().flat_map(|track| track.points(true));
    let on_edge = |(x, y): Point| (x.clamp(across.values.0, across.values.1), y);
    shapes.extend(dots(outliers().map(on_edge), total, scales, OUTLIER));
    keys.extend(outliers().next().map(|_| ("outlier".to_owned(), 0.0, 5.0, OUTLIER)));
    for ((track, curve), &colour) in tracks.iter().zip(&curves).zip(CURVES.iter().cycle()) {
        let mut line: Vec<Point> = curve.iter().map(|&(x, y)| (across.at(x), up.at(y))).collect();
        line.dedup_by(|next, kept| (next.0 - kept.0).hypot(next.1 - kept.1) < 0.5);
        shapes.push(Shape::Lines { lines: vec![line], width: 1.8, colour });
        keys.push((track.name.clone(), 16.0, 1.8, colour));
    }
    let hidden = outliers().filter(|&(x, y)| !(across.holds(x) && up.holds(y))).count();
    shapes.extend(captions(title, labels, Drawn { keys, hidden }));
    shapes
}
