//! Shapes as SVG.

use std::fmt::Write;

use super::shape::{Colour, HEIGHT, Point, Shape, WIDTH};

/// Text stays text: markup is escaped, and what XML forbids is replaced.
fn escape(text: &str) -> String {
    let clean = text.replace(|letter: char| letter.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&letter), " ");
    clean.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn paint(attribute: &str, [red, green, blue, alpha]: Colour) -> String {
    let opacity =
        if alpha < 255 { format!(" {attribute}-opacity=\"{:.2}\"", f64::from(alpha) / 255.0) } else { String::new() };
    format!("{attribute}=\"#{red:02x}{green:02x}{blue:02x}\"{opacity}")
}

fn path(lines: &[Vec<Point>]) -> String {
    let mut path = String::new();
    for line in lines {
        let mut previous = None;
        for (x, y) in line.iter().map(|point| ((point.0 * 10.0).round() / 10.0, (point.1 * 10.0).round() / 10.0)) {
            // Writing to a string cannot fail.
            let _ = match previous.replace(x) {
                None => write!(path, "M{x} {y}"),
                Some(before) if before == x => write!(path, "V{y}"),
                Some(_) => write!(path, "L{x} {y}"),
            };
        }
    }
    path
}

pub fn render(shapes: &[Shape]) -> String {
    let element = |shape: &Shape| match shape {
        Shape::Lines { lines, width, colour } => {
            format!(
                "<path fill=\"none\" {} stroke-width=\"{width}\" d=\"{}\"/>\n",
                paint("stroke", *colour),
                path(lines)
            )
        }
        Shape::Area { outline, colour } => {
            format!("<path {} d=\"{}Z\"/>\n", paint("fill", *colour), path(std::slice::from_ref(outline)))
        }
        Shape::Text { text, at: (x, y), share, colour } => {
            let anchor = ["start", "middle", "end"][(2.0 * share) as usize];
            format!(
                "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\" {}>{}</text>\n",
                y + 4.0,
                paint("fill", *colour),
                escape(text)
            )
        }
    };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{HEIGHT}\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" \
         font-family=\"sans-serif\" font-size=\"12\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
        shapes.iter().map(element).collect::<String>()
    )
}
