//! The experiments of Gajny, Gibaru and Nyiri (arXiv 1510.07557), as plots and tables. docs/paper.md discusses them.
//!
//! `cargo run --release --example paper [FOLDER]` writes the plots to FOLDER, or to target/paper.

#[path = "../../src/command/plot/axes.rs"]
mod axes;
mod bending;
#[path = "../../src/command/plot/chart.rs"]
mod chart;
#[path = "../../src/command/plot/layer.rs"]
mod layer;
#[path = "../support/long_cases.rs"]
mod long_cases;
mod multiscale;
#[path = "../../src/command/plot/panel.rs"]
mod panel;
#[path = "../support/random.rs"]
mod random;
#[path = "../../src/command/plot/scale.rs"]
mod scale;
#[path = "../../src/command/plot/shape.rs"]
mod shape;
#[path = "../../src/command/plot/svg.rs"]
mod svg;
#[path = "../../src/command/plot/trace.rs"]
mod trace;

use std::path::PathBuf;
use std::time::Instant;

use l1spline::{
    Approximator, Continuous, Discrete, Fit, FiveKnots, Global, Hermite, Interpolants, Interpolator, L1, L2, Objective,
    Sliding, Space, Spline, Status, Window, knots,
};
use random::Random;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const F_X: &dyn Space = &Interpolants(L1);
/// The last is the rival that the paper sets out to beat: Wang, Lavery and Fang's fit.
const METHODS: [(&str, &dyn Window, &dyn Space); 7] = [
    ("global", &Global, F_X),
    ("SFL3", &Sliding::SFL3, F_X),
    ("SFL5", &Sliding::SFL5, F_X),
    ("SFL7", &Sliding::SFL7, F_X),
    ("SFL5-3", &Sliding::SFL5_3, F_X),
    ("SFL7-3", &Sliding::SFL7_3, F_X),
    ("five-knot", &Global, &FiveKnots),
];

struct Plots(PathBuf);

impl Plots {
    fn draw(
        &self,
        file: &str,
        title: &str,
        labels: [&str; 2],
        (x, y): (&[f64], &[f64]),
        curves: &[(&str, &Spline)],
    ) -> Outcome {
        let (title, labels) = (title.to_owned(), (labels[0].to_owned(), labels[1].to_owned()));
        let curves = curves.iter().map(|&(name, spline)| (name.to_owned(), spline)).collect();
        let layers = vec![layer::Layer { x: x.into(), y: y.into(), curves, ..Default::default() }];
        let chart = chart::Chart {
            title,
            labels,
            x_ticks: Box::new(scale::number_ticks),
            spacings: Default::default(),
            layers,
        };
        Ok(std::fs::write(self.0.join(format!("{file}.svg")), svg::render(&chart.shapes()))?)
    }
}

fn step(x: f64) -> f64 {
    f64::from(x > 0.0)
}

fn sample(x: &[f64], f: impl FnMut(f64) -> f64) -> Vec<f64> {
    x.iter().copied().map(f).collect()
}

/// The largest distance outside `[low, high]`, in per cent of that range.
fn overshoot(spline: &Spline, low: f64, high: f64) -> f64 {
    100.0 * spline.extrema().iter().fold(0.0, |most: f64, peak| most.max(low - peak.value).max(peak.value - high))
        / (high - low)
}

fn heading(title: &str, first: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {first} | {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len() + 1));
}

fn row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

fn fit_all(knots: &[f64], target: &impl Objective) -> Outcome<Vec<Fit>> {
    let fit = |method: &(&str, &dyn Window, &dyn Space)| Approximator::new(L1, method.2, method.1).fit(knots, target);
    Ok(METHODS.iter().map(fit).collect::<Result<_, _>>()?)
}

fn named(fits: &[Fit]) -> Vec<(&str, &Spline)> {
    METHODS.iter().zip(fits).map(|(method, fit)| (method.0, fit.spline())).collect()
}

fn interpolation(plots: &Plots) -> Outcome {
    heading("Interpolation of the step: overshoot", "knots", &["L1", "L2"]);
    for count in [10, 30] {
        let x = knots::even(-1.0, 1.0, count)?;
        let y = sample(&x, step);
        let (l1, l2) = (Interpolator::l1().interpolate(&x, &y)?, Interpolator::l2().interpolate(&x, &y)?);
        row(&count.to_string(), [&l1, &l2].map(|fit| format!("{:.2}%", overshoot(fit.spline(), 0.0, 1.0))));
        let title = format!("Interpolation of the step at {count} knots");
        plots.draw(
            &format!("interpolation-{count}"),
            &title,
            ["x", "y"],
            (&x, &y),
            &[("L1", l1.spline()), ("L2", l2.spline())],
        )?;
    }
    Ok(())
}

fn steps(plots: &Plots) -> Outcome {
    let (knots, x, h) = (knots::even(-1.0, 1.0, 10)?, knots::even(-1.0, 1.0, 200)?, 2.0 / 9.0);
    let columns: Vec<&str> = METHODS.iter().map(|method| method.0).chain(["L1 Hermite", "L2 spline fit"]).collect();
    heading("Continuous fit of the step on ten knots: error / h, and overshoot", "step, in h past a knot", &columns);
    for share in [0.5, 0.3, 0.1, 0.0] {
        let f = |x: f64| step(x - (share - 0.5) * h);
        let mut fits = fit_all(&knots, &Continuous::new(f))?;
        fits.push(Approximator::new(L1, Hermite, Global).fit(&knots, &Continuous::new(f))?);
        fits.push(Approximator::new(L2, Interpolants(L2), Global).fit(&knots, &Continuous::new(f))?);
        let errors = fits
            .iter()
            .map(|fit| Ok(Continuous::new(f).error(fit.spline(), &L1)?.unwrap_or(f64::NAN)))
            .collect::<Outcome<Vec<f64>>>()?;
        row(
            &share.to_string(),
            fits.iter()
                .zip(errors)
                .map(|(fit, error)| format!("{:.4}, {:.1}%", error / h, overshoot(fit.spline(), 0.0, 1.0))),
        );
        let (points, title) = ((&x[..], &sample(&x, f)[..]), format!("Fits of a step {share} h past a knot"));
        plots.draw(&format!("step-{share}-windows"), &title, ["x", "y"], points, &named(&fits))?;
        plots.draw(
            &format!("step-{share}-norms"),
            &title,
            ["x", "y"],
            points,
            &[("L1", fits[0].spline()), ("L2", fits[METHODS.len() + 1].spline())],
        )?;
    }
    Ok(())
}

/// One row of a comparison with the global fit, and its two plots.
fn compare(plots: &Plots, name: &str, knots: &[f64], x: &[f64], y: &[f64]) -> Outcome {
    let fits = fit_all(knots, &Discrete::new(x, y)?)?;
    let (global, file) = (&fits[0], name.replace(' ', "-"));
    let (low, high) = y.iter().fold((f64::MAX, f64::MIN), |(low, high), &y| (low.min(y), high.max(y)));
    let minus = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect();
    let difference = |fit: &Fit| {
        Spline::new(
            knots.to_vec(),
            minus(fit.spline().values(), global.spline().values()),
            minus(fit.spline().slopes(), global.spline().slopes()),
        )
    };
    let differences = fits[1..].iter().map(difference).collect::<Result<Vec<_>, _>>()?;
    let cell = |(fit, difference): (&Fit, &Spline)| {
        let distance = difference.extrema().iter().fold(0.0, |most: f64, peak| most.max(peak.value.abs()));
        format!(
            "{:.2}, {:.1}%",
            fit.report().objective() / global.report().objective(),
            100.0 * distance / (high - low)
        )
    };
    row(
        name,
        [format!("{:.4}, {}", global.report().objective(), global.report().status())]
            .into_iter()
            .chain(fits[1..].iter().zip(&differences).map(cell)),
    );

    let l2 = Approximator::new(L2, Interpolants(L2), Global).fit(knots, &Discrete::new(x, y)?)?;
    plots.draw(&file, name, ["x", "y"], (x, y), &named(&fits))?;
    let curves = [("L1 spline fit (SFL7-3)", fits[5].spline()), ("least-squares spline", l2.spline())];
    plots.draw(
        &format!("{file}-norms"),
        &format!("The same {} knots, two norms", knots.len()),
        ["x", "y"],
        (x, y),
        &curves,
    )?;
    let curves: Vec<_> = METHODS[1..].iter().map(|method| method.0).zip(&differences).collect();
    plots.draw(
        &format!("{file}-distance"),
        &format!("{name}: distance to the global fit"),
        ["x", "difference"],
        (&[], &[]),
        &curves,
    )
}

fn data_sets(plots: &Plots) -> Outcome {
    let title =
        "Windows against the global fit: error over its error, and greatest distance from it over the range of y";
    heading(title, "data", &METHODS.map(|method| method.0));
    for multiscale::Set { name, knots, x, y } in multiscale::sets()? {
        compare(plots, name, &knots, &x, &y)?;
    }
    let (mut random, x) = (Random(1), knots::even(-1.0, 1.0, 100)?);
    compare(plots, "noisy step", &knots::even(-1.0, 1.0, 10)?, &x, &sample(&x, |x| step(x) + random.normal(0.03)))?;
    let x = knots::even(-1.0, 1.0, 300)?;
    let y = sample(&x, |x| (std::f64::consts::PI * x).sin() + random.normal(0.05));
    compare(plots, "noisy sine", &knots::even(-1.0, 1.0, 10)?, &x, &y)
}

fn timing(plots: &Plots) -> Outcome {
    heading("Milliseconds for the continuous step, best of three", "knots", &METHODS.map(|method| method.0));
    let (counts, mut times) = ([8, 9, 10, 11, 12, 13, 20, 21, 50, 100, 1000], vec![Vec::new(); METHODS.len()]);
    for count in counts {
        let knots = knots::even(-1.0, 1.0, count)?;
        for (method, times) in METHODS.iter().zip(&mut times) {
            let mut best = f64::INFINITY;
            for _ in 0..3 {
                let start = Instant::now();
                Approximator::new(L1, method.2, method.1).fit(&knots, &Continuous::new(step))?;
                best = best.min(1e3 * start.elapsed().as_secs_f64());
            }
            times.push(best);
        }
        row(&count.to_string(), times.iter().map(|times| format!("{:.1}", times[times.len() - 1])));
    }
    let curve = |times: &Vec<f64>| {
        Interpolator::l1()
            .within_range()
            .interpolate(&counts.map(|count| (count as f64).log10()), &sample(times, f64::log10))
    };
    let fits = times.iter().map(curve).collect::<Result<Vec<_>, _>>()?;
    plots.draw("time", "Time against knots", ["log10 knots", "log10 milliseconds"], (&[], &[]), &named(&fits))
}

fn long_method() -> Outcome {
    const CASES: usize = 500;
    heading(
        "The block-by-block global fit: error above the proven optimum",
        "cases",
        &["median", "90th percentile", "worst"],
    );
    let mut excesses = Vec::new();
    for case in 0..CASES {
        let (proven, swept) = long_cases::proven_and_swept(case)?;
        assert_eq!(proven.report().status(), Status::Optimal);
        excesses.push(100.0 * (swept.report().objective() / proven.report().objective() - 1.0));
    }
    excesses.sort_by(f64::total_cmp);
    row(&CASES.to_string(), [CASES / 2, CASES * 9 / 10, CASES - 1].map(|rank| format!("{:.3}%", excesses[rank])));
    Ok(())
}

fn main() -> Outcome {
    let plots = Plots(std::env::args_os().nth(1).map_or("target/paper".into(), PathBuf::from));
    std::fs::create_dir_all(&plots.0)?;
    interpolation(&plots)?;
    steps(&plots)?;
    data_sets(&plots)?;
    bending::powers(&plots)?;
    bending::open_ends()?;
    timing(&plots)?;
    long_method()?;
    println!("\nThe plots are in {}.", plots.0.display());
    Ok(())
}
