//! What the pilot found, as far as it was asked for.

use l1spline::{Change, Jump, Law, PlainCurve, Scale, Spline, recipe};

use crate::command::args::{Fit, Format};
use crate::command::failure::Result;
use crate::command::plot::layer::Band;
use crate::command::table::Series;
use crate::command::table::values::number::brief;

/// The even places at which a band or a trend is drawn, besides the knots.
const DRAWN_PLACES: usize = 2000;

/// Two numbers for each row of the series that the curve covers. It is empty if they are not wanted.
pub type Pairs = Vec<Option<(f64, f64)>>;

pub struct Findings {
    pub noise_level: f64,
    pub noise_correlation: f64,
    pub jumps: Vec<Jump>,
    /// Only if they are to be listed.
    pub changes: Vec<Change>,
    /// The curve is the model's own, so that its knots say nothing.
    pub is_denoised: bool,
    pub periods: Vec<f64>,
    pub knots_follow_season: bool,
    pub scale: Scale,
    pub law: Law,
    /// Only if it is shown.
    pub plain_rival: Option<PlainCurve>,
    /// For each point of the series, if they are shown.
    pub outliers: Vec<bool>,
    /// The band's lower and upper end.
    pub band: Pairs,
    pub prediction: Pairs,
    pub trend_and_season: Pairs,
    /// The prediction for each row that is set aside, if they are to be filled.
    pub filled: Vec<Option<f64>>,
    /// For the plot.
    pub drawn_bands: Vec<Band>,
    pub drawn_trend: Vec<(f64, f64)>,
}

impl Findings {
    /// Whatever takes a pass over the points is done only if it is `shown` in the summary or plot, or written as
    /// `rows`.
    pub fn new(
        found: recipe::Findings,
        flags: &Fit,
        spline: &Spline,
        series: &Series,
        (shown, rows): (bool, bool),
    ) -> Result<Self> {
        let (model, periods) = (&flags.model, found.periods());
        let of_rows =
            |is_wanted: bool| series.rows().take_while(|_| rows && is_wanted).map(|row| row.x).collect::<Vec<f64>>();
        let drawn = if flags.results.plot.is_some() { drawn_places(spline, found.jumps()) } else { Vec::new() };
        let bands =
            [(model.prediction, "prediction", found.prediction(&drawn)?), (model.band, "band", found.band(&drawn)?)];
        let band = |(level, kind, ends): (Option<f64>, &str, Pairs)| {
            let (x, ends) = ends.into_iter().zip(&drawn).filter_map(|(ends, &x)| Some((x, ends?))).unzip();
            Some(Band { name: format!("{}% {kind}", brief(100.0 * level?)), ends, x })
        };
        let shows_trend =
            !periods.is_empty() && model.part.is_none() && (model.denoises() || found.knots_follow_season());
        let trend = found.trend_and_season(if shows_trend { &drawn } else { &[] }).into_iter().zip(&drawn);
        Ok(Self {
            noise_level: found.noise_level(),
            noise_correlation: found.noise_correlation(),
            jumps: found.jumps().to_vec(),
            changes: if flags.results.format == Some(Format::Changes) { found.changes() } else { Vec::new() },
            is_denoised: model.denoises(),
            knots_follow_season: found.knots_follow_season(),
            scale: found.scale(),
            law: found.law(),
            plain_rival: (shown && model.baseline.is_none()).then(|| found.plain_rival()).flatten(),
            outliers: if (shown && model.baseline.is_none()) || model.outliers { found.outliers() } else { Vec::new() },
            band: found.band(&of_rows(model.band.is_some()))?,
            prediction: found.prediction(&of_rows(model.prediction.is_some()))?,
            trend_and_season: found.trend_and_season(&of_rows(!periods.is_empty() || model.part.is_some())),
            filled: found.filled(&series.aside().iter().map(|row| row.x).collect::<Vec<f64>>()),
            drawn_bands: bands.into_iter().filter_map(band).collect(),
            drawn_trend: trend.filter_map(|(parts, &x)| Some((x, parts?.0))).collect(),
            periods,
        })
    }
}

pub fn drawn_places(spline: &Spline, jumps: &[Jump]) -> Vec<f64> {
    let ((first, last), knots) = (spline.domain(), spline.knots());
    let even = (0..DRAWN_PLACES).map(|place| first + (last - first) * (place as f64 / DRAWN_PLACES as f64));
    let jumps = jumps.iter().take(DRAWN_PLACES).flat_map(|jump| [jump.from, jump.to]);
    let mut x: Vec<f64> =
        even.chain(knots.iter().copied().step_by(1 + knots.len() / DRAWN_PLACES)).chain(jumps).collect();
    x.sort_by(f64::total_cmp);
    x
}
