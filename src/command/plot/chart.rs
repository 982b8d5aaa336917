//! Lays out a page: its title, labels and legend, and one panel or a grid of small ones.

use super::layer::Layer;
use super::panel::{CURVES, Drawn, Key, Panel};
use super::scale::{Spacing, Ticks};
use super::shape::{Frame, HEIGHT, LETTER, PLOTTED, Shape, WIDTH, text};

const LONGEST_NAME: usize = 24;

pub struct Chart<'a> {
    pub title: String,
    pub labels: (String, String),
    /// For a linear axis.
    pub x_ticks: Ticks,
    pub spacings: (Spacing, Spacing),
    /// They share one panel while each can have a colour of its own.
    pub layers: Vec<Layer<'a>>,
}

/// As many keys as fit right of `left`.
fn legend(keys: &[Key], left: f64) -> Vec<Shape> {
    let name = |key: &Key| key.0.chars().take(LONGEST_NAME).collect::<String>();
    let mut entries: Vec<Key> = keys.iter().map(|key| (name(key), key.1, key.2, key.3)).collect();
    let width = |key: &Key| 22.0 + key.1 + LETTER * key.0.chars().count() as f64;
    let (mut shown, mut total) = (0, 0.0);
    while let Some(key) = entries.get(shown).filter(|key| total + width(key) < PLOTTED.right - left - 80.0) {
        (shown, total) = (shown + 1, total + width(key));
    }
    entries.truncate(shown);
    entries.extend((shown < keys.len()).then(|| (format!("+{} more", keys.len() - shown), 0.0, 1.0, [0; 4])));
    let (mut shapes, mut end) = (Vec::new(), PLOTTED.right);
    for key @ (name, length, thickness, colour) in entries.iter().rev() {
        end -= width(key);
        let line = vec![(end + 14.0, PLOTTED.top - 14.0), (end + 14.0 + length, PLOTTED.top - 14.0)];
        shapes.push(Shape::Lines { lines: vec![line], width: *thickness, colour: *colour });
        shapes.push(text(name, (end + 22.0 + length, PLOTTED.top - 14.0), 0.0));
    }
    shapes
}

/// The words around the plotted area.
pub fn captions(title: &str, (x, y): &(String, String), Drawn { keys, hidden }: Drawn) -> Vec<Shape> {
    let y: String = y.chars().take(60).collect();
    let mut shapes = legend(&keys, LETTER * y.chars().count() as f64);
    let note = format!("{hidden} point{} off the scale, marked at the edge", if hidden == 1 { "" } else { "s" });
    shapes.extend((hidden > 0).then(|| text(&note, (PLOTTED.right, HEIGHT - 14.0), 1.0)));
    shapes.push(text(title, (WIDTH / 2.0, 16.0), 0.5));
    shapes.push(text(x, (WIDTH / 2.0, HEIGHT - 14.0), 0.5));
    shapes.push(text(&y, (10.0, PLOTTED.top - 14.0), 0.0));
    shapes
}

impl Chart<'_> {
    pub fn shapes(&self) -> Vec<Shape> {
        let mut shapes = Vec::new();
        let whole =
            Panel { layers: &self.layers, frame: PLOTTED, x_ticks: &self.x_ticks, spacings: self.spacings, count: 1 };
        let drawn =
            if self.layers.len() <= CURVES.len() { whole.draw(&mut shapes) } else { draw_grid(&whole, &mut shapes) };
        shapes.extend(captions(&self.title, &self.labels, drawn));
        shapes
    }
}

/// A small panel for each layer, with its own scales and its name above it.
fn draw_grid(whole: &Panel, shapes: &mut Vec<Shape>) -> Drawn {
    let count = whole.layers.len();
    let columns = (count as f64).sqrt().ceil() as usize;
    let (width, height) =
        ((WIDTH - 10.0) / columns as f64, (HEIGHT - 24.0 - PLOTTED.top) / count.div_ceil(columns) as f64);
    let mut hidden = 0;
    for (index, layers) in whole.layers.chunks(1).enumerate() {
        let (left, top) = (width * (index % columns) as f64, PLOTTED.top + height * (index / columns) as f64);
        let frame = Frame { left, top: top + 14.0, right: left + width - 6.0, bottom: top + height - 22.0 };
        hidden += Panel { layers, frame, count, ..*whole }.draw(shapes).hidden;
        let name: String = layers[0].curves[0].0.chars().take((width / LETTER) as usize - 2).collect();
        shapes.push(text(&name, (frame.right, top + 5.0), 1.0));
    }
    Drawn { keys: Vec::new(), hidden }
}
