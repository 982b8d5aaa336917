//! Lays out data and curves as a few plain shapes, whose number does not grow with the data.

use l1spline::{Jump, Spline};

use super::scale::{Scale, number_ticks};
use super::trace::trace;

pub const WIDTH: f64 = 1000.0;
pub const HEIGHT: f64 = 560.0;
/// The width of a letter, as the bitmap font has it and the SVG font roughly does.
pub const LETTER: f64 = 6.5;
const TOP: f64 = 52.0;
const BOTTOM: f64 = HEIGHT - 50.0;
const RIGHT: f64 = WIDTH - 30.0;
/// Up to this many points are drawn one by one. More are snapped to a grid of cells, and merged.
const FEW_POINTS: usize = 5000;
const CELL: f64 = 2.0;
const FEW_JUMPS: usize = 40;

pub type Colour = [u8; 4];
const INK: Colour = [40, 40, 40, 255];
const GRID: Colour = [228, 228, 228, 255];
const DATA: Colour = [120, 130, 140, 170];
const OUTLIER: Colour = [204, 121, 167, 230];
const JUMP: Colour = [0, 158, 115, 150];
const SHADE: Colour = [0, 114, 178, 60];
/// Okabe and Ito's colours, which stay distinct for colour-blind readers.
const CURVES: [Colour; 6] = [
    [213, 94, 0, 255],
    [0, 114, 178, 255],
    [0, 158, 115, 255],
    [204, 121, 167, 255],
    [230, 159, 0, 255],
    [0, 0, 0, 255],
];

pub type Point = (f64, f64);
/// Ticks between two values: their places and labels.
pub type Ticks = fn(f64, f64) -> Vec<(f64, String)>;

pub enum Shape {
    /// Lines with round ends. A line from a point to itself is a dot.
    Lines {
        lines: Vec<Vec<Point>>,
        width: f64,
        colour: Colour,
    },
    Area {
        outline: Vec<Point>,
        colour: Colour,
    },
    /// `share` of the text lies left of `at`, which is on its middle line.
    Text {
        text: String,
        at: Point,
        share: f64,
        colour: Colour,
    },
}

pub struct Chart<'a> {
    pub title: String,
    pub labels: (String, String),
    pub x_ticks: Ticks,
    pub x: &'a [f64],
    pub y: &'a [f64],
    /// It shades between the first curve and the last, the second and the second last, and so on.
    pub curves: Vec<(String, &'a Spline)>,
    pub band: Option<&'a Band>,
    pub jumps: &'a [Jump],
    /// For each point, or for none.
    pub outliers: &'a [bool],
}

/// The lower and upper end of a confidence band, at each x.
pub struct Band {
    pub name: String,
    pub x: Vec<f64>,
    pub ends: Vec<(f64, f64)>,
}

fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

impl Chart<'_> {
    /// The range of y: everything, unless a few wild points would squash the rest.
    fn y_extent(&self, traces: &[Vec<Point>]) -> (f64, f64) {
        let mut some: Vec<f64> = self.y.iter().step_by(1 + self.y.len() / 20_000).copied().collect();
        some.sort_by(f64::total_cmp);
        let spare = some.len().div_ceil(50).min(some.len() / 10);
        let curves = || traces.iter().flatten().map(|point| point.1);
        let (low, high) = extent(some[spare..some.len() - spare].iter().copied().chain(curves()));
        let room = if high > low { 2.0 * (high - low) } else { f64::INFINITY };
        extent(self.y.iter().copied().filter(|y| (low - room..=high + room).contains(y)).chain(curves()))
    }

    fn dots(&self, across: Scale, up: Scale, are_outliers: bool) -> Shape {
        let colour = if are_outliers { OUTLIER } else { DATA };
        let chosen = (0..self.x.len()).filter(|&index| self.outliers.get(index).is_some_and(|&is| is) == are_outliers);
        let visible =
            chosen.map(|index| (self.x[index], self.y[index])).filter(|&(x, y)| across.holds(x) && up.holds(y));
        let visible = visible.map(|(x, y)| (across.at(x), up.at(y)));
        if self.x.len() <= FEW_POINTS {
            let width = if self.x.len() <= 500 { 5.0 } else { 3.0 };
            return Shape::Lines { lines: visible.map(|point| vec![point; 2]).collect(), width, colour };
        }
        let rows = (HEIGHT / CELL) as usize;
        let mut cells = vec![false; rows * (WIDTH / CELL) as usize];
        visible.for_each(|(x, y)| cells[(x / CELL) as usize * rows + (y / CELL) as usize] = true);
        let centre = |cell: usize| (((cell / rows) as f64 + 0.5) * CELL, ((cell % rows) as f64 + 0.5) * CELL);
        let (mut lines, mut cell) = (Vec::new(), 0);
        for run in cells.chunk_by(|a, b| a == b) {
            lines.extend(run[0].then(|| vec![centre(cell), centre(cell + run.len() - 1)]));
            cell += run.len();
        }
        Shape::Lines { lines, width: CELL, colour }
    }

    /// Rings on the curve while there are few knots, and a tick on the axis for each.
    fn knots(&self, across: Scale, up: Scale) -> Vec<Shape> {
        let spline = self.curves[0].1;
        let mut columns: Vec<f64> = spline.knots().iter().map(|&knot| across.at(knot).round()).collect();
        columns.dedup();
        let ticks = columns.into_iter().map(|x| vec![(x, BOTTOM), (x, BOTTOM - 7.0)]).collect();
        let mut shapes = vec![Shape::Lines { lines: ticks, width: 1.0, colour: CURVES[0] }];
        if self.curves.len() == 1 && spline.knots().len() <= 100 {
            let dots: Vec<_> =
                spline.knots().iter().zip(spline.values()).map(|(&x, &y)| vec![(across.at(x), up.at(y)); 2]).collect();
            shapes.extend([(6.5, CURVES[0]), (3.5, [255; 4])].map(|(width, colour)| Shape::Lines {
                lines: dots.clone(),
                width,
                colour,
            }));
        }
        shapes
    }

    pub fn shapes(&self) -> Vec<Shape> {
        let text = |text: &str, at: Point, share: f64, colour: Colour| Shape::Text {
            text: text.chars().take(110).collect(),
            at,
            share,
            colour,
        };
        let traces: Vec<Vec<Point>> = self.curves.iter().map(|curve| trace(curve.1, WIDTH)).collect();
        let up = Scale::new(self.y_extent(&traces), 0.05, (BOTTOM, TOP));
        let y_ticks = number_ticks(up.values.0, up.values.1);
        let left = 28.0 + LETTER * y_ticks.iter().map(|tick| tick.1.len()).max().unwrap_or(0).max(4) as f64;
        let across = Scale::new(extent(traces.iter().flatten().map(|point| point.0)), 0.012, (left, RIGHT));

        let (mut shapes, mut grid) = (Vec::new(), Vec::new());
        for (x, label) in (self.x_ticks)(across.values.0, across.values.1) {
            grid.push(vec![(across.at(x), TOP), (across.at(x), BOTTOM)]);
            let half = LETTER * label.len() as f64 / 2.0;
            shapes.push(text(&label, (across.at(x).min(WIDTH - half - 4.0).max(half), BOTTOM + 14.0), 0.5, INK));
        }
        for (y, label) in y_ticks {
            grid.push(vec![(left, up.at(y)), (RIGHT, up.at(y))]);
            shapes.push(text(&label, (left - 8.0, up.at(y)), 1.0, INK));
        }
        shapes.push(Shape::Lines { lines: grid, width: 1.0, colour: GRID });
        shapes.push(Shape::Lines {
            lines: vec![vec![(left, TOP), (left, BOTTOM), (RIGHT, BOTTOM)]],
            width: 1.0,
            colour: INK,
        });
        let mut columns: Vec<f64> =
            self.jumps.iter().map(|jump| across.at(jump.from.midpoint(jump.to)).round()).collect();
        columns.dedup();
        // Lines across the whole chart would hide it if there were many.
        let end = if columns.len() <= FEW_JUMPS { BOTTOM } else { TOP + 8.0 };
        shapes.push(Shape::Lines {
            lines: columns.into_iter().map(|x| vec![(x, TOP), (x, end)]).collect(),
            width: 1.0,
            colour: JUMP,
        });
        shapes.extend([false, true].map(|are_outliers| self.dots(across, up, are_outliers)));
        shapes.extend(self.band.map(|Band { x, ends, .. }| {
            let side = |pick: fn(&(f64, f64)) -> f64| {
                x.iter().zip(ends).map(move |(&x, ends)| (across.at(x), up.at(pick(ends))))
            };
            Shape::Area { outline: side(|ends| ends.0).chain(side(|ends| ends.1).rev()).collect(), colour: SHADE }
        }));

        let lines: Vec<Vec<Point>> =
            traces.iter().map(|trace| trace.iter().map(|&(x, y)| (across.at(x), up.at(y))).collect()).collect();
        for outer in 0..lines.len() / 2 {
            let outline = lines[outer].iter().chain(lines[lines.len() - 1 - outer].iter().rev()).copied().collect();
            shapes.push(Shape::Area { outline, colour: SHADE });
        }
        let mut legend_end = RIGHT;
        for (index, (line, (name, _))) in lines.into_iter().zip(&self.curves).enumerate().rev() {
            let (colour, start) = (CURVES[index % CURVES.len()], legend_end - LETTER * name.chars().count() as f64);
            let key = vec![(start - 22.0, TOP - 14.0), (start - 6.0, TOP - 14.0)];
            shapes.push(Shape::Lines {
                lines: vec![line, key],
                width: if self.curves.len() > 2 { 1.4 } else { 1.8 },
                colour,
            });
            shapes.push(text(name, (start, TOP - 14.0), 0.0, INK));
            legend_end = start - 36.0;
        }
        let marks = [
            self.band.map(|band| (band.name.as_str(), 16.0, 8.0, SHADE)),
            (!self.jumps.is_empty()).then_some(("jump", 16.0, 1.0, JUMP)),
            self.outliers.contains(&true).then_some(("outlier", 0.0, 5.0, OUTLIER)),
        ];
        for (name, length, width, colour) in marks.into_iter().flatten() {
            let start = legend_end - LETTER * name.len() as f64;
            let key = vec![(start - 8.0 - length, TOP - 14.0), (start - 8.0, TOP - 14.0)];
            shapes
                .extend([Shape::Lines { lines: vec![key], width, colour }, text(name, (start, TOP - 14.0), 0.0, INK)]);
            legend_end = start - 22.0 - length;
        }
        shapes.extend(self.knots(across, up));

        let hidden = self.y.iter().filter(|&&y| !up.holds(y)).count();
        shapes.extend(
            (hidden > 0).then(|| text(&format!("{hidden} point(s) off the scale"), (RIGHT, HEIGHT - 14.0), 1.0, INK)),
        );
        shapes.push(text(&self.title, (WIDTH / 2.0, 16.0), 0.5, INK));
        shapes.push(text(&self.labels.0, ((left + RIGHT) / 2.0, HEIGHT - 14.0), 0.5, INK));
        shapes.push(text(&self.labels.1, (10.0, TOP - 14.0), 0.0, INK));
        shapes
    }
}
