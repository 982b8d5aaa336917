//! Shapes as PNG, with a built-in font.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster};
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, PremultipliedColorU8, Stroke, Transform,
};

use super::shape::{Colour, HEIGHT, Point, Shape, WIDTH};

/// Pixels for each unit of the chart.
const ZOOM: f64 = 1.7;

fn path(line: &[Point]) -> Option<Path> {
    let mut builder = PathBuilder::new();
    builder.move_to(line.first()?.0 as f32, line.first()?.1 as f32);
    line[1..].iter().for_each(|&(x, y)| builder.line_to(x as f32, y as f32));
    builder.finish()
}

fn paint([red, green, blue, alpha]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, alpha);
    paint
}

/// The font has Latin-1; other letters show as question marks.
fn draw_text(pixmap: &mut Pixmap, text: &str, at: Point, share: f64, colour: Colour) -> Option<()> {
    let glyph = |letter: char| get_raster(letter, FontWeight::Regular, RasterHeight::Size24);
    let (unknown, stride) = (glyph('?')?, pixmap.width() as usize);
    let left = (at.0 * ZOOM - share * (unknown.width() * text.chars().count()) as f64) as usize;
    let top = (at.1 * ZOOM) as usize - unknown.height() / 2;
    for (index, letter) in text.chars().enumerate() {
        for (row, coverage) in glyph(letter).or_else(|| glyph('?'))?.raster().iter().enumerate() {
            for (x, &cover) in (left + index * unknown.width()..stride).zip(*coverage) {
                let pixel = pixmap.pixels_mut().get_mut((top + row) * stride + x)?;
                let mix = |old: u8, new: u8| {
                    ((u32::from(old) * u32::from(255 - cover) + u32::from(new) * u32::from(cover)) / 255) as u8
                };
                *pixel = PremultipliedColorU8::from_rgba(
                    mix(pixel.red(), colour[0]),
                    mix(pixel.green(), colour[1]),
                    mix(pixel.blue(), colour[2]),
                    255,
                )?;
            }
        }
    }
    Some(())
}

pub fn render(shapes: &[Shape]) -> Option<Vec<u8>> {
    let mut pixmap = Pixmap::new((WIDTH * ZOOM) as u32, (HEIGHT * ZOOM) as u32)?;
    let zoom = Transform::from_scale(ZOOM as f32, ZOOM as f32);
    pixmap.fill(Color::WHITE);
    for shape in shapes {
        match shape {
            Shape::Lines { lines, width, colour } => {
                let stroke = Stroke {
                    width: *width as f32,
                    line_cap: LineCap::Round,
                    line_join: LineJoin::Round,
                    ..Stroke::default()
                };
                lines
                    .iter()
                    .filter_map(|line| path(line))
                    .for_each(|path| pixmap.stroke_path(&path, &paint(*colour), &stroke, zoom, None));
            }
            Shape::Area { outline, colour } => {
                path(outline)
                    .into_iter()
                    .for_each(|path| pixmap.fill_path(&path, &paint(*colour), FillRule::Winding, zoom, None));
            }
            Shape::Text { text, at, share, colour } => draw_text(&mut pixmap, text, *at, *share, *colour)?,
        }
    }
    pixmap.encode_png().ok()
}
