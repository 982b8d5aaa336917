//! Draws options from the option table. One that has no values of its own here gets some by its kind.

use l1spline::recipe::{Job, OptionSpec, Settings, Value, ValueKind};

use super::data::{Data, chance, pick, range};
use super::random::Random;

/// The options whose absence the check compares with.
pub const CONSTRAINTS: [&str; 5] = ["shape", "min", "max", "pin", "pin_slope"];
/// A search may spend this many solves, so that the rare hard one does not take most of the campaign's time.
const BUDGET: u64 = 60;

/// A line that meets every constraint that is drawn. Every space holds it, so no mix is contradictory.
struct Witness {
    level: f64,
    slope: f64,
    bounds: (f64, f64),
}

fn value(random: &mut Random, option: &OptionSpec, data: &Data, witness: &Witness) -> Value {
    let ((first, last), (low, high)) = (range(&data.x), range(&data.y));
    let (span, spread) = (last - first, if high > low { high - low } else { 1.0 });
    let place = |random: &mut Random, from: f64, to: f64| first + span * random.uniform(from, to);
    let room = |random: &mut Random| spread * pick(random, &[0.0, 0.1, 0.5, 3.0]);
    match (option.name(), option.kind()) {
        ("norm", _) => {
            let huber = format!("huber:{}", spread / 20.0);
            let quantiles = ["quantile:0.05", "quantile:0.8", "quantile:0.1,0.5,0.9", "quantile:0.25,0.75"];
            pick(random, &[&["l2", "l2", "minimax", "lp:1.5", &huber][..], &quantiles].concat()).into()
        }
        ("space", _) => {
            pick(random, &["l1-interpolants", "l2-interpolants", "hermite", "five-knot", "interpolants:lp:1.5"]).into()
        }
        ("window", _) => pick(random, &["global", "3", "5", "7", "5-3"]).into(),
        ("shape", _) => {
            let monotone = if witness.slope < 0.0 { "decreasing" } else { "increasing" };
            let bent = pick(random, &["convex", "concave"]);
            pick(random, &[monotone, bent, &format!("{monotone},{bent}")]).into()
        }
        ("min", _) => (witness.bounds.0 - room(random)).into(),
        ("max", _) => (witness.bounds.1 + room(random)).into(),
        ("pin" | "pin_slope", _) => {
            let at = |x: f64| {
                if option.name() == "pin" { witness.level + witness.slope * (x - first) } else { witness.slope }
            };
            let count = pick(random, &[1, 1, 2, 3]);
            (0..count).map(|_| place(random, 0.3, 0.7)).map(|x| (x, at(x))).collect::<Vec<_>>().into()
        }
        ("max_error", _) => (spread * random.uniform(0.02, 0.3)).into(),
        ("angle", _) => (spread * random.uniform(2.0, 5.0)).into(),
        ("band" | "prediction", _) => pick(random, &[0.5, 0.95]).into(),
        ("gap", _) => pick(random, &[0.01, 0.1]).into(),
        ("time_limit", _) => pick(random, &[1e-9, 1e3]).into(),
        ("period", _) => pick(random, &[7.0, 0.7, span / 3.0, span.ceil() + 1.0]).into(),
        ("season", _) if chance(random, 0.5) => "none".into(),
        (_, ValueKind::Flag | ValueKind::FlagOrWord) if option.words().is_empty() => true.into(),
        (_, ValueKind::Number) => random.normal(1.0).exp().into(),
        (_, ValueKind::Count) => pick(random, &[0, 3, 20]).into(),
        (_, ValueKind::Length) => (span / random.uniform(2.5, 15.0)).into(),
        (_, ValueKind::Knots) => pick(random, &[2, 4, 9, 16, 30]).into(),
        (_, ValueKind::Interval) => (place(random, -0.1, 0.2), place(random, 0.8, 1.1)).into(),
        (_, ValueKind::Intervals | ValueKind::Points) => (place(random, 0.2, 0.4), place(random, 0.4, 0.7)).into(),
        _ => pick(random, option.words()).into(),
    }
}

/// A few options that this job takes together, by name.
pub fn mix(random: &mut Random, data: &Data, job: Job) -> Vec<(&'static str, Value)> {
    let (first, last) = range(&data.x);
    let ends = [0, 1].map(|_| pick(random, &data.y));
    let is_level = chance(random, 0.5);
    let (start, end) = (ends[0], ends[usize::from(!is_level)]);
    let witness = Witness { level: start, slope: (end - start) / (last - first), bounds: range(&[start, end]) };
    let mut chosen = Vec::new();
    for _ in 0..random.uniform(1.0, 9.0) as usize {
        let option = match random.uniform(0.0, 1.0) {
            ..0.3 => pick(random, &CONSTRAINTS),
            ..0.42 => "norm",
            _ => pick(random, Settings::options()).name(),
        };
        let Some(option) = Settings::options().iter().find(|own| own.name() == option) else { continue };
        chosen.push((option.name(), value(random, option, data, &witness)));
        // Only a level line repeats, or stays within its bounds on knots that reach past the data.
        let needs_level = chosen.iter().any(|own| ["period", "spacing"].contains(&own.0));
        if (needs_level && !is_level) || settings(&chosen).and_then(|own| own.check_for(job)).is_err() {
            chosen.pop();
        }
    }
    chosen
}

/// The same with a small budget, if it takes one.
pub fn with_budget(mix: Vec<(&'static str, Value)>, job: Job) -> Vec<(&'static str, Value)> {
    let limited = [vec![("budget", BUDGET.into())], mix.clone()].concat();
    if settings(&limited).and_then(|own| own.check_for(job)).is_ok() { limited } else { mix }
}

pub fn settings(options: &[(&str, Value)]) -> l1spline::Result<Settings> {
    options.iter().try_fold(Settings::default(), |settings, (name, value)| settings.with(name, value.clone()))
}
