//! From flags to a recipe.

use std::sync::Arc;
use std::time::Instant;

use crate::args::Fit;
use crate::failure::{Result, misuse, quoted};
use crate::progress::Progress;
use crate::recipe::{KnotChoice, Recipe};
use crate::table::Axis;

impl Fit {
    /// `given` stands for the knots of `--knots-at`, which cannot be read until the axis is known.
    pub fn knot_choice(&self, given: Vec<f64>) -> KnotChoice {
        let knots = &self.knots;
        let given = Some(given).filter(|_| !knots.knots_at.is_empty());
        KnotChoice::new(
            (given, knots.spacing.as_ref().map(|spacing| spacing.value), knots.max_error),
            knots.count,
            knots.placement,
        )
    }

    pub fn recipe(&self, axis: Axis, progress: &Progress, start: Instant) -> Result<Recipe> {
        let (method, shape) = (&self.method, &self.shape);
        Ok(Recipe {
            knots: self.knot_choice(axis.read_all("--knots-at", &self.knots.knots_at)?),
            period: self.period.as_ref().map(|period| period.value),
            norm: method.norm.clone(),
            space: method.space,
            window: method.window,
            gap: method.gap,
            budget: method.budget,
            time_limit: method.time_limit.as_ref().map(|limit| (limit.value, start)),
            stiffness: method.smooth,
            denoises: self.model.denoise,
            dials: self.model.dials().unwrap_or_default(),
            shapes: shape.shape.clone(),
            min: shape.min,
            max: shape.max,
            pins: pins("--pin", &shape.pin, axis)?,
            slope_pins: pins("--pin-slope", &shape.pin_slope, axis)?,
            progress: Arc::new(progress.counter()),
        })
    }
}

fn pins(flag: &str, texts: &[String], axis: Axis) -> Result<Vec<(f64, f64)>> {
    let pin = |text: &String| match text.split_once('=') {
        Some((x, value)) => Ok((axis.read(flag, x)?, Axis::Numbers.read(flag, value)?)),
        None => misuse(format!("{flag}: {} is not of the form X=Y", quoted(text))),
    };
    texts.iter().map(pin).collect()
}
