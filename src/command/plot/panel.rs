//! One pair of axes with its data and curves, as a few plain shapes whose number does not grow with the data.

use super::axes::draw_axes;
use super::layer::{Band, Layer, dots, extent};
use super::scale::{Scale, Spacing, Ticks, log_ticks, number_ticks};
use super::shape::{Colour, Frame, LETTER, Point, Shape};
use super::trace::trace;

const FEW_JUMPS: usize = 40;

pub const DATA: Colour = [120, 130, 140, 170];
const EXCLUDED: Colour = [120, 130, 140, 60];
pub const OUTLIER: Colour = [204, 121, 167, 230];
const JUMP: Colour = [40, 40, 40, 110];
const TREND: Colour = [0, 60, 110, 255];
const SHADE: Colour = [0, 114, 178, 60];
/// Okabe and Ito's colours, which stay distinct for colour-blind readers.
pub const CURVES: [Colour; 6] = [
    [213, 94, 0, 255],
    [0, 114, 178, 255],
    [0, 158, 115, 255],
    [204, 121, 167, 255],
    [230, 159, 0, 255],
    [0, 0, 0, 255],
];

/// An entry of the legend: its name, and the length, width and colour of its line.
pub type Key = (String, f64, f64, Colour);

pub fn with_opacity([red, green, blue, _]: Colour, opacity: u8) -> Colour {
    [red, green, blue, opacity]
}

pub struct Panel<'a> {
    pub layers: &'a [Layer<'a>],
    /// Its left edge is that of the labels of y, and the others are those of the plotted area.
    pub frame: Frame,
    /// For a linear axis.
    pub x_ticks: &'a Ticks,
    pub spacings: (Spacing, Spacing),
    /// The panels on the page. If there are several, each marks only the ends of its axes.
    pub count: usize,
}

/// What a panel leaves for the page to say.
pub struct Drawn {
    pub keys: Vec<Key>,
    /// The points that are off the scale.
    pub hidden: usize,
}

impl Panel<'_> {
    pub fn draw(&self, shapes: &mut Vec<Shape>) -> Drawn {
        let Frame { left, top, right, bottom } = self.frame;
        let of_layer = |layer: &Layer| {
            layer
                .curves
                .iter()
                .map(|curve| trace(curve.1, layer.order, self.spacings.0, right - left))
                .collect::<Vec<_>>()
        };
        let traces: Vec<Vec<Vec<Point>>> = self.layers.iter().map(of_layer).collect();
        let heights = self
            .layers
            .iter()
            .zip(&traces)
            .flat_map(|(layer, own)| <[f64; 2]>::from(layer.y_extent(own, self.spacings.1)));
        let up = Scale::new(extent(heights), self.spacings.1, 0.05, (bottom, top));
        let y_ticks = if self.spacings.1 == Spacing::Log { log_ticks } else { number_ticks }(up.values.0, up.values.1);
        let longest = y_ticks.iter().map(|tick| tick.1.len()).max().unwrap_or(0).max(4);
        let margin = (if self.count > 1 { 14.0 } else { 28.0 } + LETTER * longest as f64).min(0.6 * (right - left));
        let places = traces.iter().flatten().flatten().map(|point| self.spacings.0.place(point.0));
        let across = Scale::new(extent(places), self.spacings.0, 0.012, (left + margin, right));
        let x_ticks = if self.spacings.0 == Spacing::Log { &log_ticks } else { &**self.x_ticks };
        draw_axes((across, up), (x_ticks(across.values.0, across.values.1), y_ticks), self.count > 1, shapes);

        let mut keys = self.draw_data((across, up), shapes);
        for (index, (layer, traces)) in self.layers.iter().zip(&traces).enumerate() {
            keys.extend(self.draw_curves(index, layer, traces, (across, up), shapes));
        }
        if let ([only @ Layer { shows_knots: true, .. }], 1) = (self.layers, self.count) {
            shapes.extend(only.knots((across, up), CURVES[0]));
        }
        Drawn { keys, hidden: self.layers.iter().flat_map(|layer| layer.y.iter()).filter(|&&y| !up.holds(y)).count() }
    }

    /// The jumps and the points. Several series have their curves' colours.
    fn draw_data(&self, scales: (Scale, Scale), shapes: &mut Vec<Shape>) -> Vec<Key> {
        let layers = || self.layers.iter();
        let jumps = layers().flat_map(|layer| layer.jumps);
        let mut columns: Vec<f64> = jumps.map(|jump| scales.0.at(jump.from.midpoint(jump.to)).round()).collect();
        columns.sort_by(f64::total_cmp);
        columns.dedup();
        // Lines across the whole chart would hide it if there were many.
        let end = if columns.len() <= FEW_JUMPS { self.frame.bottom } else { self.frame.top + 8.0 };
        let lines = columns.iter().map(|&x| vec![(x, self.frame.top), (x, end)]).collect();
        shapes.push(Shape::Lines { lines, width: 1.0, colour: JUMP });

        let total = self.count * layers().map(|layer| layer.x.len() + layer.excluded.len()).sum::<usize>();
        let excluded = || layers().flat_map(|layer| &layer.excluded).copied();
        shapes.extend(dots(excluded(), total, scales, EXCLUDED));
        let mut outliers = None;
        if let [only] = self.layers {
            shapes.extend(dots(only.points(false), total, scales, DATA));
            shapes.extend(dots(only.points(true), total, scales, OUTLIER));
            outliers = only.outliers.contains(&true).then_some(("outlier", 0.0, 5.0, OUTLIER));
        } else {
            for (layer, colour) in layers().zip(CURVES) {
                let points = layer.points(false).chain(layer.points(true));
                shapes.extend(dots(points, total, scales, with_opacity(colour, 90)));
            }
        }
        let keys = [
            excluded().next().map(|_| ("excluded", 0.0, 5.0, EXCLUDED)),
            outliers,
            (!columns.is_empty()).then_some(("jump", 16.0, 1.0, JUMP)),
        ];
        // An inner band is shaded over the outer one.
        let shades = [SHADE, with_opacity(SHADE, 106)];
        let bands = self.layers[0].bands.iter().zip(shades).map(|(band, shade)| (band.name.as_str(), 16.0, 8.0, shade));
        keys.into_iter().flatten().chain(bands).map(|key| (key.0.to_owned(), key.1, key.2, key.3)).collect()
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
        for Band { x, ends, .. } in layer.bands {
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
