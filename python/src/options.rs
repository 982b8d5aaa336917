//! From the dictionary that l1spline/_options.py makes, to a recipe.

use std::sync::Arc;
use std::time::Instant;

use l1spline::{Approximator, Dials, Sliding};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::choices::{self, AnyNorm, Placement, ShapeChoice, SpaceChoice};
use crate::recipe::{AnySpace, KnotChoice, Recipe};
use crate::running::value_error;

pub type Windowed = Approximator<AnyNorm, AnySpace, Sliding>;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options<'py> {
    count: Option<usize>,
    knots: Option<PyReadonlyArray1<'py, f64>>,
    spacing: Option<f64>,
    max_error: Option<f64>,
    placement: Option<String>,
    norm: String,
    space: String,
    window: String,
    gap: f64,
    budget: Option<u64>,
    time_limit: Option<f64>,
    stiffness: Option<f64>,
    denoise: bool,
    smoothness: f64,
    longest_excursion: Option<usize>,
    noise: Option<String>,
    shape: Vec<String>,
    min: Option<f64>,
    max: Option<f64>,
    pin: Vec<(f64, f64)>,
    pin_slope: Vec<(f64, f64)>,
    pub period: Option<f64>,
    pub range: Option<(f64, f64)>,
    pub exclude: Vec<(f64, f64)>,
    pub band: Option<f64>,
    pub outliers: bool,
    pub nan_policy: String,
    pub threads: usize,
}

const PLACEMENTS: [(&str, Placement); 3] =
    [("even", Placement::Even), ("quantile", Placement::Quantile), ("adaptive", Placement::Adaptive)];
const SPACES: [(&str, SpaceChoice); 4] = [
    ("l1-interpolants", SpaceChoice::L1Interpolants),
    ("l2-interpolants", SpaceChoice::L2Interpolants),
    ("hermite", SpaceChoice::Hermite),
    ("five-knot", SpaceChoice::FiveKnot),
];
const SHAPES: [(&str, ShapeChoice); 4] = [
    ("increasing", ShapeChoice::Increasing),
    ("decreasing", ShapeChoice::Decreasing),
    ("convex", ShapeChoice::Convex),
    ("concave", ShapeChoice::Concave),
];

/// What `word` means for the option `name`.
pub fn choose<V: Copy>(name: &str, word: &str, meanings: &[(&str, V)]) -> PyResult<V> {
    meanings.iter().find(|meaning| meaning.0 == word).map(|meaning| meaning.1).ok_or_else(|| {
        let words: Vec<&str> = meanings.iter().map(|meaning| meaning.0).collect();
        value_error(format!("invalid {name}: {word:?} is not one of {}", words.join(", ")))
    })
}

#[pyfunction]
pub fn parse_length(name: &str, text: &str) -> PyResult<f64> {
    choices::parse_length(text).map_err(|reason| value_error(format!("invalid {name}: {reason}")))
}

impl Options<'_> {
    pub fn recipe(&self) -> PyResult<Recipe> {
        let placement = self.placement.as_ref().map(|word| choose("placement", word, &PLACEMENTS)).transpose()?;
        let noise =
            self.noise.as_ref().map(|word| choose("noise", word, &[("independent", false), ("correlated", true)]));
        let dials = Dials::default().with_smoothness(self.smoothness);
        let dials = self.longest_excursion.into_iter().fold(dials, Dials::with_longest_excursion);
        let given = self.knots.as_ref().map(|knots| knots.as_array().to_vec());
        let recipe = Recipe {
            knots: KnotChoice::new((given, self.spacing, self.max_error), self.count, placement),
            period: self.period,
            norm: self.norm.parse().map_err(|reason| value_error(format!("norm {:?}: {reason}", self.norm)))?,
            space: choose("space", &self.space, &SPACES)?,
            window: self.window.parse().map_err(|reason| value_error(format!("window {:?}: {reason}", self.window)))?,
            gap: self.gap,
            budget: self.budget,
            time_limit: self.time_limit.map(|limit| (limit, Instant::now())),
            stiffness: self.stiffness,
            denoises: self.denoise,
            dials: noise.transpose()?.into_iter().fold(dials, Dials::with_correlated_noise),
            shapes: self.shape.iter().map(|word| choose("shape", word, &SHAPES)).collect::<PyResult<_>>()?,
            min: self.min,
            max: self.max,
            pins: self.pin.clone(),
            slope_pins: self.pin_slope.clone(),
            progress: Arc::new(|_, _| ()),
        };
        match recipe.norm.quantiles().unwrap_or(&[0.5]) {
            [_, _, ..] if self.max_error.is_some() => {
                Err(value_error("max_error takes one curve, not several quantiles"))
            }
            taus if self.denoise && taus != [0.5] => {
                Err(value_error("a denoised curve has no noise, and so no quantiles: try band"))
            }
            _ if recipe.dials != Dials::default() && !(recipe.knots.needs_pilot() || self.denoise || self.outliers) => {
                Err(value_error("smoothness, longest_excursion and noise steer adaptive knots, not given ones"))
            }
            _ => Ok(recipe),
        }
    }
}

/// The method for a fit in parts: a stream, or shards.
pub fn windowed(recipe: &Recipe) -> PyResult<Windowed> {
    match (recipe.window.0, <[_; 1]>::try_from(recipe.norm.norms().map_err(value_error)?)) {
        _ if recipe.period.is_some() || recipe.time_limit.is_some() => {
            Err(value_error("a fit in parts takes no period or time limit"))
        }
        (Some(window), Ok([(_, norm)])) => Ok(recipe.approximator(norm, window)),
        (None, _) => Err(value_error("a fit in parts needs sliding windows, not window=\"global\"")),
        _ => Err(value_error("a fit in parts takes one quantile at a time")),
    }
}
