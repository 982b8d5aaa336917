//! Pictures of data, curves and knots.

mod axes;
pub mod calendar;
mod chart;
pub mod layer;
mod panel;
pub mod plane;
mod png;
mod scale;
mod shape;
mod svg;
mod trace;

use std::path::Path;

pub use chart::Chart;
pub use scale::{Spacing, Ticks};
pub use shape::Shape;

use crate::command::failure::{Failure, Result, misuse};

/// The most series that a page shows.
pub const MOST_PANELS: usize = 30;

#[derive(Debug, Clone, Copy)]
pub enum Picture {
    Svg,
    Png,
}

impl Picture {
    pub fn for_path(path: &Path) -> Result<Self> {
        match path.extension().map(|end| end.to_ascii_lowercase()) {
            Some(end) if end == "svg" => Ok(Self::Svg),
            Some(end) if end == "png" => Ok(Self::Png),
            _ => misuse(format!("--plot {}: the name must end in .svg or .png", path.display())),
        }
    }

    pub fn render(self, shapes: &[Shape]) -> Result<Vec<u8>> {
        match self {
            Self::Svg => Ok(svg::render(shapes).into_bytes()),
            Self::Png => png::render(shapes).ok_or_else(|| Failure::Message("cannot draw the PNG".to_owned())),
        }
    }
}
