//! Lays out data and curves as a few plain shapes, whose number does not grow with the data.

use l1spline::Spline;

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

pub type Colour = [u8; 4];
const INK: Colour = [40, 40, 40, 255];
const GRID: Colour = [228, 228, 228, 255];
const DATA: Colour = [120, 130, 140, 170];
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
    pub curves: Vec<(String, &'a Spline)>,
    /// Shades between the first curve and the last, the second and the second last, and so on.
    pub is_band: bool,
}

/// Round numbers, about six of them.
pub fn number_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let power = ((high - low) / 6.0).log10().floor();
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * 10f64.powf(power))
        .into_iter()
        .find(|step| (high - low) / step <= 8.0)
        .unwrap_or(high - low);
    let (size, finest) = (low.abs().max(high.abs()), (step * 1.01).log10().floor());
    let label = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if size < 1e11 && finest >= -6.0 => format!("{value:.*}", (-finest).max(0.0) as usize),
        _ => format!("{value:.*e}", ((value.abs() * 1.000_001).log10().floor() - finest).clamp(0.0, 16.0) as usize),
    };
    let values = (0..12).map(|index| ((low / step).ceil() + f64::from(index)) * step);
    values.take_while(|&value| value <= high).map(|value| (value, label(value))).collect()
}

/// From values to pixels.
#[derive(Clone, Copy)]
struct Scale {
    values: (f64, f64),
    pixels: (f64, f64),
}

impl Scale {
    fn new((low, high): (f64, f64), margin: f64, pixels: (f64, f64)) -> Self {
        let (low, high) = (low.max(-1e307), high.min(1e307));
        let size = low.abs().max(high.abs());
        let pad = if high - low > 1e-12 * size + 1e-300 {
            margin * (high - low)
        } else {
            1e-3 * size + f64::from(size < 1e-290)
        };
        Self { values: (low - pad, high + pad), pixels }
    }

    fn at(&self, value: f64) -> f64 {
        let share = ((value - self.values.0) / (self.values.1 - self.values.0)).clamp(0.0, 1.0);
        self.pixels.0 + share * (self.pixels.1 - self.pixels.0)
    }

    fn holds(&self, value: f64) -> bool {
        (self.values.0..=self.values.1).contains(&value)
    }
}

fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

/// Points of a curve: at least one a pixel and every knot, cut down to four for each column of pixels.
fn trace(spline: &Spline) -> Vec<Point> {
    let ((first, last), mut points) = (spline.domain(), Vec::<Point>::new());
    let column = |x: f64| (WIDTH * (x - first) / (last - first)) as usize;
    let places = spline.knots().windows(2).flat_map(|ends| {
        let steps = (column(ends[1]) - column(ends[0])).max(4);
        (0..steps).map(move |step| ends[0] + (ends[1] - ends[0]) * step as f64 / steps as f64)
    });
    let mut all = places.chain([last]).filter_map(|x| Some((x, spline.eval(x).ok()?))).peekable();
    while let Some(start) = all.next() {
        let mut kept = [start; 4];
        while let Some(next) = all.next_if(|next| column(next.0) == column(start.0)) {
            kept = [
                start,
                if next.1 < kept[1].1 { next } else { kept[1] },
                if next.1 > kept[2].1 { next } else { kept[2] },
                next,
            ];
        }
        kept.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.extend(kept);
    }
    points.dedup();
    points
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

    fn dots(&self, across: Scale, up: Scale) -> Shape {
        let visible = self
            .x
            .iter()
            .zip(self.y)
            .filter(|(x, y)| across.holds(**x) && up.holds(**y))
            .map(|(&x, &y)| (across.at(x), up.at(y)));
        if self.x.len() <= FEW_POINTS {
            let width = if self.x.len() <= 500 { 5.0 } else { 3.0 };
            return Shape::Lines { lines: visible.map(|point| vec![point; 2]).collect(), width, colour: DATA };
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
        Shape::Lines { lines, width: CELL, colour: DATA }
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
        let traces: Vec<Vec<Point>> = self.curves.iter().map(|curve| trace(curve.1)).collect();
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
        shapes.push(self.dots(across, up));

        let lines: Vec<Vec<Point>> =
            traces.iter().map(|trace| trace.iter().map(|&(x, y)| (across.at(x), up.at(y))).collect()).collect();
        for outer in (0..lines.len() / 2).filter(|_| self.is_band) {
            let outline = lines[outer].iter().chain(lines[lines.len() - 1 - outer].iter().rev()).copied().collect();
            shapes.push(Shape::Area { outline, colour: [0, 114, 178, 40] });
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
