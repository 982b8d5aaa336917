//! What the pilot inferred from a series, in a form that does not borrow the data.

use super::batches::{Batches, Means};
use super::curve::{Curve, Node};
use super::dials::{Dials, SeasonDial};
use super::jumps::Jump;
use super::law::{Law, Likelihood};
use super::medians::{median, robust_variance, scattered};
use super::scale::Transform;
use super::season::{KnotDensity, Season};
use super::state_space::{self, Care, SeriesEstimate};
use super::trend::{self, Part};
use super::{baseline, jumps, normal, seam};
use crate::error::{Error, Result, check_parameter};
use crate::interrupt::Deadline;
use crate::memory;
use crate::numeric::cubic::fold;
use crate::problem::Samples;

/// The posterior variance treats the learnt roughness, jumps and kinks as known. The band is widened by this factor to
/// allow for their own error.
const BAND_INFLATION: f64 = 1.1;

/// A count is an outlier if the root of its deviance passes this.
const COUNT_OUTLIER_LIMIT: f64 = 4.0;

/// Curves and seasons are on the model's scale. Everything else is in the data's units.
#[derive(Debug, Clone)]
pub(crate) struct Inference {
    pub transform: Transform,
    pub noise_level: f64,
    pub jumps: Vec<Jump>,
    /// The smoother's result on the data less the season.
    pub(super) smoothed: SeriesEstimate,
    pub(super) season: Option<Seasonal>,
    /// The ends of the period that x is folded onto.
    pub(super) period: Option<(f64, f64)>,
    /// The weight at which the noise has its stated level.
    pub(super) usual_weight: f64,
    /// The placing of knots ends by this too.
    pub deadline: Deadline,
}

/// A season, and what follows from it.
#[derive(Debug, Clone)]
pub(super) struct Seasonal {
    pub terms: Season,
    pub density: KnotDensity,
    /// The trend, if it is not the smoothed curve itself.
    pub trend: Option<Curve>,
}

impl Inference {
    pub fn new(data: &Samples, period: Option<(f64, f64)>, dials: Dials) -> Result<Self> {
        dials.check()?;
        let (x, last) = (data.x(), data.x()[data.len() - 1]);
        if !(last - x[0]).is_finite() {
            return Err(Error::Overflow { x: last });
        }
        memory::check_points(data.len(), memory::PILOT)?;
        match dials.baseline {
            Some(side) => {
                let (free, dials) = baseline::free_points(data, side, dials)?;
                Self::of_points(&free, x, period, dials, None)
            }
            None => Self::of_points(data, x, period, dials, None),
        }
    }

    /// The model of some of this one's points, on the same scale and under the same law.
    pub(super) fn of_subset(&self, data: &Samples, dials: Dials) -> Result<Self> {
        Self::of_points(data, data.x(), self.period, dials, Some(self.transform))
    }

    /// The curve spans all of `x`, which may be more than the data's own.
    fn of_points(
        data: &Samples,
        x: &[f64],
        period: Option<(f64, f64)>,
        dials: Dials,
        known: Option<Transform>,
    ) -> Result<Self> {
        let (usual_weight, batches) = (data.usual_weight(), Batches::of(data));
        let mut transform = known.map_or_else(|| Transform::chosen(&batches, &dials), Ok)?;
        let Means { samples: ref data, noise_within } = batches.means(transform, usual_weight);
        let usual_weight = transform.model_weight(usual_weight);
        let has_period = period.is_some() || matches!(dials.season, SeasonDial::Period(_));
        if transform.is_log_x() && has_period {
            return Err(Error::invalid("scale", "a period or a season needs x as it is, not its log"));
        } else if period.is_some() && matches!(dials.season, SeasonDial::Period(_)) {
            return Err(Error::invalid(
                "season",
                "x is folded onto one period already, which leaves no trend to part it from",
            ));
        }

        let modelled = transform.apply(data);
        let (law, may_repeat) = (transform.law, period.is_none() && !transform.is_log_x());
        let found = match law {
            _ if !may_repeat => None,
            Law::Continuous => Season::find(&modelled, usual_weight, &dials, law)?,
            _ => Season::of_counts(data, &dials, law)?.map(|season| (season, data.borrowed())),
        };
        if found.is_none() && period.is_none() && dials.scale.is_none() && known.is_none() {
            transform = transform.with_best_x(data, x, usual_weight);
        }
        let (season, samples) = match (found, period) {
            (Some((season, adjusted)), _) => (Some(season), adjusted),
            (None, Some(ends)) => (None, seam::with_margins(&modelled, ends)?),
            (None, None) if transform.is_log_x() => (None, transform.apply(data)),
            (None, None) => (None, modelled.borrowed()),
        };
        let dials = Dials {
            least_noise: if law == Law::Continuous {
                noise_within.max(season.as_ref().map_or(0.0, |season| season.least_noise))
            } else {
                0.0
            },
            season_variance: season.as_ref().filter(|season| season.is_subtracted).map_or(0.0, |season| {
                robust_variance(&scattered(x.len(), 1000).map(|row| season.at(x[row])).collect::<Vec<f64>>())
            }),
            ..dials
        };
        let mut smoothed = if law == Law::Continuous {
            state_space::smooth(&samples, usual_weight, &dials, Care::Full)
        } else {
            let offsets: Vec<f64> = season.iter().flat_map(|season| data.x().iter().map(|&x| season.at(x))).collect();
            let mut smoothed = state_space::smooth_counts(&samples, law, &offsets, &dials, Care::Full);
            smoothed.dispersion += noise_within * noise_within;
            let likelihood = Likelihood { law, dispersion: smoothed.dispersion };
            for node in &mut smoothed.curve.0 {
                node.noise = likelihood.link_deviation(node.value, usual_weight);
            }
            smoothed
        };
        smoothed.curve = period.into_iter().fold(smoothed.curve, seam::joined);
        // A baseline's gaps are its peaks, and it is smooth enough to cross them.
        let curve = if dials.baseline.is_some() { smoothed.curve } else { smoothed.curve.bridged() };
        smoothed.curve = curve.extended([x[0], x[x.len() - 1]].map(|x| transform.model_x(x)).into());
        let is_finite = |node: &&Node| {
            [transform.data_y(node.value), node.rises[0], node.rises[1], node.freedom.into()]
                .iter()
                .all(|z| z.is_finite())
        };
        if let Some(node) = smoothed.curve.0.iter().find(|node| !is_finite(node)) {
            return Err(Error::Overflow { x: transform.data_x(node.x, x) });
        }
        let nodes = &smoothed.curve.0;
        let is_own = |&(_, to): &(usize, usize)| period.is_none_or(|ends| (ends.0..ends.1).contains(&nodes[to].x));
        let mut spans: Vec<(usize, usize)> = jumps::spans(nodes).into_iter().filter(is_own).collect();
        if let Some(season) = season.as_ref().filter(|season| !season.is_subtracted) {
            spans.retain(|&(from, to)| {
                !season.explains_jump(nodes[from].x, nodes[to].x, nodes[to].value - nodes[from].value)
            });
        }

        let typical = |of: &dyn Fn(f64) -> f64| {
            median(&mut scattered(x.len(), 1000).map(|index| of(transform.model_x(x[index]))).collect::<Vec<f64>>())
        };
        let noise = |u: f64| smoothed.curve.between(u, |node| node.noise);
        let noise_level = typical(&|u| noise(u) * transform.unit_at(smoothed.curve.value(u)));
        let season = season.map(|terms| Seasonal {
            density: terms.knot_density(x, typical(&noise)),
            trend: trend::trend(&smoothed.curve, &spans, &terms, transform),
            terms,
        });
        let trend = &season.as_ref().and_then(|season| season.trend.as_ref()).unwrap_or(&smoothed.curve).0;
        let jump = |&(from, to): &(usize, usize)| Jump {
            from: transform.data_x(trend[from].x, x),
            to: transform.data_x(trend[to].x, x),
            size: transform.data_y(trend[to].value) - transform.data_y(trend[from].value),
        };
        let jumps = spans.iter().map(jump).collect();
        smoothed.curve = period.into_iter().fold(smoothed.curve, Curve::cropped);
        Ok(Self { transform, noise_level, jumps, smoothed, season, period, usual_weight, deadline: dials.deadline })
    }

    pub fn correlation(&self) -> f64 {
        self.smoothed.correlation
    }

    pub fn periods(&self) -> Vec<f64> {
        self.season.as_ref().map_or(Vec::new(), |season| season.terms.periods())
    }

    /// False if there is a season whose cycles have too few points for a fit of the data to follow it and still smooth.
    pub fn is_season_followed(&self) -> bool {
        !self.subtracted().is_some_and(|season| season.density.is_too_quick)
    }

    /// The smoother's own curve, if that is this part in the data's units.
    pub(super) fn plain_curve(&self, part: Part) -> Option<&Curve> {
        let is_smoothed = match part {
            Part::Whole => self.subtracted().is_none(),
            Part::Trend => self.season.is_none(),
            Part::Season => false,
        };
        (is_smoothed && self.transform == Transform::default()).then_some(&self.smoothed.curve)
    }

    /// The season, if the smoother saw the data without it.
    pub(super) fn subtracted(&self) -> Option<&Seasonal> {
        self.season.as_ref().filter(|season| season.terms.is_subtracted)
    }

    /// The trend on the model's scale.
    pub(super) fn trend(&self) -> &Curve {
        self.season.as_ref().and_then(|season| season.trend.as_ref()).unwrap_or(&self.smoothed.curve)
    }

    /// The model's x for one of the data's.
    pub(super) fn place(&self, x: f64) -> f64 {
        self.period.map_or_else(|| self.transform.model_x(x), |ends| fold(x, ends))
    }

    /// Trend plus season on the model's scale, at one of its x.
    pub(super) fn whole(&self, place: f64) -> f64 {
        self.smoothed.curve.value(place) + self.subtracted().map_or(0.0, |season| season.terms.at(place))
    }

    /// `None` unless the data is counts or binary.
    pub(super) fn likelihood(&self) -> Option<Likelihood> {
        let law = self.transform.law;
        (law != Law::Continuous).then_some(Likelihood { law, dispersion: self.smoothed.dispersion })
    }

    /// The noise's standard deviation on the model's scale, at the usual weight.
    pub(super) fn noise(&self, place: f64) -> f64 {
        if let Some(likelihood) = self.likelihood() {
            return likelihood.link_deviation(self.whole(place), self.usual_weight);
        }
        self.smoothed.curve.between(place, |node| node.noise)
            * self.subtracted().map_or(1.0, |season| season.terms.spread_at(place))
    }

    /// The standard error of a part on the model's scale.
    pub(super) fn error(&self, part: Part, place: f64) -> f64 {
        let of_trend = self.smoothed.curve.between(place, |node| node.uncertainty);
        match (self.subtracted(), part) {
            (None, Part::Season) if self.season.is_none() => 0.0,
            (None, _) | (_, Part::Trend) => of_trend,
            (Some(season), Part::Season) => season.terms.error_at(place),
            (Some(season), Part::Whole) => of_trend.hypot(season.terms.error_at(place)),
        }
    }

    /// A part's value in the data's units. Beyond the data's ends, the trend is constant.
    pub fn value(&self, part: Part, x: f64) -> f64 {
        self.value_at_place(part, self.place(x))
    }

    /// The same, at one of the model's x.
    pub(super) fn value_at_place(&self, part: Part, place: f64) -> f64 {
        let (whole, trend) =
            (|| self.transform.data_y(self.whole(place)), || self.transform.data_y(self.trend().value(place)));
        match part {
            Part::Whole => whole(),
            Part::Trend => trend(),
            Part::Season => whole() - trend(),
        }
    }

    /// The y of these points, less what is not this part.
    pub fn data_of(&self, part: Part, x: &[f64], y: &[f64]) -> Vec<f64> {
        let other = if part == Part::Trend { Part::Season } else { Part::Trend };
        x.iter().zip(y).map(|(&x, y)| if part == Part::Whole { *y } else { y - self.value(other, x) }).collect()
    }

    /// How far y lies above the curve, on the model's scale.
    pub(super) fn residual(&self, x: f64, y: f64) -> f64 {
        let (law, whole) = (self.transform.law, self.whole(self.place(x)));
        let link = |y: f64| law.empirical_link(y, self.usual_weight);
        if law == Law::Continuous { self.transform.model_y(y) - whole } else { link(y) - link(law.mean(whole)) }
    }

    /// The correlated noise that the curve follows at x, on the model's scale.
    pub(super) fn drift(&self, x: f64) -> f64 {
        self.smoothed.curve.between(self.place(x), |node| node.drift)
    }

    pub fn is_outlier(&self, x: f64, y: f64, weight: f64) -> bool {
        let (place, weight) = (self.place(x), self.transform.model_weight(weight));
        if let Some(likelihood) = self.likelihood() {
            let deviance = likelihood.deviance(y, self.value(Part::Whole, x), weight);
            return weight > 0.0 && deviance.sqrt() > COUNT_OUTLIER_LIMIT;
        }
        let noise = self.noise(place) * (self.usual_weight / weight).sqrt();
        let size = self.residual(x, y).abs() / self.smoothed.outlier_limit;
        size > noise && size > self.error(Part::Whole, place)
    }

    /// A function that gives the band's two ends at an x, about a denoised part that has the given value there.
    pub fn band(&self, level: f64, part: Part) -> Result<impl Fn(f64, f64) -> (f64, f64)> {
        check_parameter("confidence level", level, level > 0.0 && level < 1.0, "strictly between 0 and 1")?;
        let factor = BAND_INFLATION * normal::quantile(level);
        Ok(move |x: f64, value: f64| {
            let (place, apart) = (self.place(x), value - self.value(part, x));
            let centre = if part == Part::Trend { self.trend().value(place) } else { self.whole(place) };
            let (wald, law) = (factor * self.error(part, place), self.transform.law);
            // Where there are few events, the error of their link grows without limit. The score interval does not.
            let reach = if law == Law::Continuous { wald } else { 2.0 * (wald / 2.0).asinh() };
            let margin = |side: f64| self.transform.data_change(centre, side * reach).hypot(apart);
            let (low, high) = if part == Part::Season { Law::Continuous } else { law }.range();
            ((value - margin(-1.0)).max(low.min(value)), (value + margin(1.0)).min(high.max(value)))
        })
    }
}
