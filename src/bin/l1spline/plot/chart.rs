//! Lays out data and curves as a few plain shapes, whose number does not grow with the data.

use super::layer::{Band, Layer, dots, extent};
use super::scale::{Scale, Spacing, log_ticks, number_ticks};
use super::shape::{BOTTOM, Colour, HEIGHT, LETTER, Point, RIGHT, Shape, TOP, WIDTH};
use super::trace::trace;

const FEW_JUMPS: usize = 40;
const LONGEST_NAME: usize = 24;

const INK: Colour = [40, 40, 40, 255];
const GRID: Colour = [228, 228, 228, 255];
const DATA: Colour = [120, 130, 140, 170];
const EXCLUDED: Colour = [120, 130, 140, 60];
const OUTLIER: Colour = [204, 121, 167, 230];
const JUMP: Colour = [40, 40, 40, 110];
const TREND: Colour = [0, 60, 110, 255];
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

/// Ticks between two values: their places and labels.
pub type Ticks = Box<dyn Fn(f64, f64) -> Vec<(f64, String)>>;

pub struct Chart<'a> {
    pub title: String,
    pub labels: (String, String),
    /// For a linear axis.
    pub x_ticks: Ticks,
    pub spacings: (Spacing, Spacing),
    pub layers: Vec<Layer<'a>>,
}

/// An entry of the legend: its name, and the length, width and colour of its line.
type Key = (String, f64, f64, Colour);

fn text(text: &str, at: Point, share: f64) -> Shape {
    Shape::Text { text: text.chars().take(110).collect(), at, share, colour: INK }
}

fn with_opacity([red, green, blue, _]: Colour, opacity: u8) -> Colour {
    [red, green, blue, opacity]
}

/// As many keys as fit right of `left`.
fn legend(keys: &[Key], left: f64) -> Vec<Shape> {
    let name = |key: &Key| key.0.chars().take(LONGEST_NAME).collect::<String>();
    let mut entries: Vec<Key> = keys.iter().map(|key| (name(key), key.1, key.2, key.3)).collect();
    let width = |key: &Key| 22.0 + key.1 + LETTER * key.0.chars().count() as f64;
    let (mut shown, mut total) = (0, 0.0);
    while let Some(key) = entries.get(shown).filter(|key| total + width(key) < RIGHT - left - 80.0) {
        (shown, total) = (shown + 1, total + width(key));
    }
    entries.truncate(shown);
    entries.extend((shown < keys.len()).then(|| (format!("+{} more", keys.len() - shown), 0.0, 1.0, [0; 4])));
    let (mut shapes, mut end) = (Vec::new(), RIGHT);
    for key @ (name, length, thickness, colour) in entries.iter().rev() {
        end -= width(key);
        let line = vec![(end + 14.0, TOP - 14.0), (end + 14.0 + length, TOP - 14.0)];
        shapes.push(Shape::Lines { lines: vec![line], width: *thickness, colour: *colour });
        shapes.push(text(name, (end + 22.0 + length, TOP - 14.0), 0.0));
    }
    shapes
}

impl Chart<'_> {
    pub fn shapes(&self) -> Vec<Shape> {
        let of_layer = |layer: &Layer| {
            layer.curves.iter().map(|curve| trace(curve.1, layer.order, self.spacings.0, WIDTH)).collect::<Vec<_>>()
        };
        let traces: Vec<Vec<Vec<Point>>> = self.layers.iter().map(of_layer).collect();
        let heights = self
            .layers
            .iter()
            .zip(&traces)
            .flat_map(|(layer, own)| <[f64; 2]>::from(layer.y_extent(own, self.spacings.1)));
        let up = Scale::new(extent(heights), self.spacings.1, 0.05, (BOTTOM, TOP));
        let y_ticks = if self.spacings.1 == Spacing::Log { log_ticks } else { number_ticks }(up.values.0, up.values.1);
        let left = 28.0 + LETTER * y_ticks.iter().map(|tick| tick.1.len()).max().unwrap_or(0).max(4) as f64;
        let places = traces.iter().flatten().flatten().map(|point| self.spacings.0.place(point.0));
        let across = Scale::new(extent(places), self.spacings.0, 0.012, (left, RIGHT));
        let x_ticks = if self.spacings.0 == Spacing::Log { &log_ticks } else { &*self.x_ticks };

        let (mut shapes, mut grid) = (Vec::new(), Vec::new());
        for (x, label) in x_ticks(across.values.0, across.values.1) {
            grid.push(vec![(across.at(x), TOP), (across.at(x), BOTTOM)]);
            let half = LETTER * label.len() as f64 / 2.0;
            shapes.push(text(&label, (across.at(x).min(WIDTH - half - 4.0).max(half), BOTTOM + 14.0), 0.5));
        }
        for (y, label) in y_ticks {
            grid.push(vec![(left, up.at(y)), (RIGHT, up.at(y))]);
            shapes.push(text(&label, (left - 8.0, up.at(y)), 1.0));
        }
        shapes.push(Shape::Lines { lines: grid, width: 1.0, colour: GRID });
        let frame = vec![(left, TOP), (left, BOTTOM), (RIGHT, BOTTOM)];
        shapes.push(Shape::Lines { lines: vec![frame], width: 1.0, colour: INK });

        let mut keys = self.draw_data((across, up), &mut shapes);
        for (index, (layer, traces)) in self.layers.iter().zip(&traces).enumerate() {
            keys.extend(self.draw_curves(index, layer, traces, (across, up), &mut shapes));
        }
        if let [only @ Layer { shows_knots: true, .. }] = &self.layers[..] {
            shapes.extend(only.knots((across, up), CURVES[0]));
        }
        shapes.extend(legend(&keys, LETTER * self.labels.1.chars().count().min(60) as f64));

        let hidden = self.layers.iter().flat_map(|layer| layer.y).filter(|&&y| !up.holds(y)).count();
        let note = format!("{hidden} point{} off the scale, marked at the edge", if hidden == 1 { "" } else { "s" });
        shapes.extend((hidden > 0).then(|| text(&note, (RIGHT, HEIGHT - 14.0), 1.0)));
        shapes.push(text(&self.title, (WIDTH / 2.0, 16.0), 0.5));
        shapes.push(text(&self.labels.0, ((left + RIGHT) / 2.0, HEIGHT - 14.0), 0.5));
        shapes.push(text(&self.labels.1.chars().take(60).collect::<String>(), (10.0, TOP - 14.0), 0.0));
        shapes
    }

    /// The jumps and the points. Several series have their curves' colours.
    fn draw_data(&self, scales: (Scale, Scale), shapes: &mut Vec<Shape>) -> Vec<Key> {
        let layers = || self.layers.iter();
        let jumps = layers().flat_map(|layer| layer.jumps);
        let mut columns: Vec<f64> = jumps.map(|jump| scales.0.at(jump.from.midpoint(jump.to)).round()).collect();
        columns.sort_by(f64::total_cmp);
        columns.dedup();
        // Lines across the whole chart would hide it if there were many.
        let end = if columns.len() <= FEW_JUMPS { BOTTOM } else { TOP + 8.0 };
        let lines = columns.iter().map(|&x| vec![(x, TOP), (x, end)]).collect();
        shapes.push(Shape::Lines { lines, width: 1.0, colour: JUMP });

        let total = layers().map(|layer| layer.x.len() + layer.excluded.len()).sum();
        let excluded = || layers().flat_map(|layer| &layer.excluded).copied();
        shapes.extend(dots(excluded(), total, scales, EXCLUDED));
        let mut outliers = None;
        if let [only] = &self.layers[..] {
            shapes.extend(dots(only.points(false), total, scales, DATA));
            shapes.extend(dots(only.points(true), total, scales, OUTLIER));
            outliers = only.outliers.contains(&true).then_some(("outlier", 0.0, 5.0, OUTLIER));
        } else {
            for (index, &colour) in CURVES.iter().enumerate() {
                let own = layers().skip(index).step_by(CURVES.len());
                let points = own.flat_map(|layer| layer.points(false).chain(layer.points(true)));
                shapes.extend(dots(points, total, scales, with_opacity(colour, 90)));
            }
        }
        let keys = [
            excluded().next().map(|_| ("excluded", 0.0, 5.0, EXCLUDED)),
            outliers,
            (!columns.is_empty()).then_some(("jump", 16.0, 1.0, JUMP)),
            self.layers[0].band.map(|band| (band.name.as_str(), 16.0, 8.0, SHADE)),
        ];
        keys.into_iter().flatten().map(|key| (key.0.to_owned(), key.1, key.2, key.3)).collect()
    }

    /// One series has a colour for each curve, and several have one each.
    fn draw_curves(
        &self,
        index: usize,
        layer: &Layer,
        traces: &[Vec<Point>],
        (across, up): (Scale, Scale),
        shapes: &mut Vec<Shape>,
    ) -> Vec<Key> {
        let is_alone = self.layers.len() == 1;
        let colour = |curve: usize| CURVES[if is_alone { curve } else { index } % CURVES.len()];
        let shade = if is_alone { SHADE } else { with_opacity(colour(0), 50) };
        let pixel = |&(x, y): &Point| (across.at(x), up.at(y));
        let area = |lower: Vec<Point>, upper: Vec<Point>| Shape::Area {
            outline: lower.iter().chain(upper.iter().rev()).map(pixel).collect(),
            colour: shade,
        };
        if let Some(Band { x, ends, .. }) = layer.band {
            let all: Vec<_> = x.iter().copied().zip(ends.iter().copied()).collect();
            for run in layer.unbroken(&all) {
                let (lower, upper) = run.iter().map(|&(x, (lower, upper))| ((x, lower), (x, upper))).unzip();
                shapes.push(area(lower, upper));
            }
        }
        for outer in 0..traces.len() / 2 {
            let runs = layer.unbroken(&traces[outer]).zip(layer.unbroken(&traces[traces.len() - 1 - outer]));
            shapes.extend(runs.map(|(lower, upper)| area(lower.to_vec(), upper.to_vec())));
        }
        let line = |points: &[Point], width: f64, colour: Colour| Shape::Lines {
            lines: layer.unbroken(points).map(|run| run.iter().map(pixel).collect()).collect(),
            width,
            colour,
        };
        // A curve with a season has many turns, which a thick line would merge.
        let width = if traces.len() > 2 || !layer.trend.is_empty() { 1.4 } else { 1.8 };
        shapes.extend(traces.iter().enumerate().rev().map(|(curve, trace)| line(trace, width, colour(curve))));
        shapes.extend(
            (!layer.trend.is_empty()).then(|| line(layer.trend, 2.2, if is_alone { TREND } else { colour(0) })),
        );
        let trend = (is_alone && !layer.trend.is_empty()).then(|| ("trend".to_owned(), 16.0, 2.2, TREND));
        let named = layer.curves.iter().take(if is_alone { usize::MAX } else { 1 }).enumerate();
        named.map(|(curve, (name, _))| (name.clone(), 16.0, width, colour(curve))).chain(trend).collect()
    }
}
