//! The few plain shapes that a picture is made of, and the page that they lie on.

pub const WIDTH: f64 = 1000.0;
pub const HEIGHT: f64 = 560.0;
/// The width of a letter, as the bitmap font has it and the SVG font roughly does.
pub const LETTER: f64 = 6.5;
/// The plotted area of the page, with the labels of y on its left.
pub const PLOTTED: Frame = Frame { left: 0.0, top: 52.0, right: WIDTH - 30.0, bottom: HEIGHT - 50.0 };
pub const INK: Colour = [40, 40, 40, 255];

#[derive(Clone, Copy)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

pub type Colour = [u8; 4];
pub type Point = (f64, f64);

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

pub fn text(text: &str, at: Point, share: f64) -> Shape {
    Shape::Text { text: text.chars().take(110).collect(), at, share, colour: INK }
}
