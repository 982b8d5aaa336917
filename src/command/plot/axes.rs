//! The frame, the grid and the labels of the ticks.

use super::scale::Scale;
use super::shape::{Colour, INK, LETTER, Shape, WIDTH, text};

const GRID: Colour = [228, 228, 228, 255];

/// The places of ticks, and their labels.
type Marks = Vec<(f64, String)>;

/// Axes that are `small` keep only their first and last ticks.
pub fn draw_axes((across, up): (Scale, Scale), mut ticks: (Marks, Marks), is_small: bool, shapes: &mut Vec<Shape>) {
    let ((left, right), (bottom, top), mut grid) = (across.pixels, up.pixels, Vec::new());
    for marks in [&mut ticks.0, &mut ticks.1].into_iter().filter(|marks| is_small && marks.len() > 2) {
        marks.drain(1..marks.len() - 1);
    }
    let (mut taken, end) = (f64::MIN, if is_small { right + 8.0 } else { WIDTH - 4.0 });
    for (x, label) in ticks.0 {
        grid.push(vec![(across.at(x), top), (across.at(x), bottom)]);
        let half = LETTER * label.len() as f64 / 2.0;
        let middle = across.at(x).min(end - half).max(half);
        if !is_small || middle - half > taken {
            shapes.push(text(&label, (middle, bottom + if is_small { 9.0 } else { 14.0 }), 0.5));
            taken = middle + half + LETTER;
        }
    }
    for (y, label) in ticks.1 {
        grid.push(vec![(left, up.at(y)), (right, up.at(y))]);
        shapes.push(text(&label, (left - if is_small { 4.0 } else { 8.0 }, up.at(y)), 1.0));
    }
    shapes.push(Shape::Lines { lines: grid, width: 1.0, colour: GRID });
    shapes.push(Shape::Lines {
        lines: vec![vec![(left, top), (left, bottom), (right, bottom)]],
        width: 1.0,
        colour: INK,
    });
}
