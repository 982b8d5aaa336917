//! The slowest of many awkward windows, over the usual time of a window with as many points in the same norm.

use l1spline::{Approximator, Discrete, Global, Huber, Interpolants, L1, Minimax, Norm, Shaped, knots};

use crate::Outcome;
use crate::measure::{against, best_of};
use crate::random::Random;
use crate::series::Series;

const DRAWS: u64 = 40;
const KINDS: [&str; 6] = ["pure noise", "rounded wave", "coin flips", "clean step", "one spike", "x in bursts"];

/// Any other kind is a wave with noise and outliers.
fn draw(kind: &str, points: usize, seed: u64) -> Series {
    let (mut random, mut x) = (Random(seed), 0.0);
    let place = random.uniform(0.0, 1.0);
    let point = |index: usize| {
        let is_gap = kind == "x in bursts" && random.uniform(0.0, points as f64) < 5.0;
        x += if is_gap { 1e6 } else { 1.0 };
        let (share, wave) = (index as f64 / points as f64, (1.5 * index as f64 / points as f64 + 6.0 * place).sin());
        let y = match kind {
            "pure noise" => random.normal(1.0),
            "rounded wave" => (3.0 * wave + random.normal(0.4)).round(),
            "coin flips" => f64::from(random.normal(1.0) > 0.0),
            "clean step" => f64::from(share > place),
            "one spike" => f64::from(index == (place * points as f64) as usize),
            _ => wave + random.sometimes(0.02, 5.0) + random.normal(0.05),
        };
        (x, y)
    };
    let (x, y) = (0..points).map(point).unzip();
    Series { x, y }
}

/// The time of each draw, in ascending order.
fn times(norm: &dyn Norm, is_shaped: bool, kind: &str, points: usize) -> Outcome<Vec<f64>> {
    let space = Shaped::new(Interpolants(L1));
    let method = Approximator::new(norm, if is_shaped { space.increasing() } else { space }, Global);
    let time = |seed: u64| {
        let Series { x, y } = draw(kind, points, seed);
        let (data, knots) = (Discrete::new(&x, &y)?, knots::even(x[0], x[points - 1], 7)?);
        Ok(best_of(2, || Ok(method.fit(&knots, &data)?))?.0)
    };
    let mut all = (0..DRAWS).map(time).collect::<Outcome<Vec<f64>>>()?;
    all.sort_by(f64::total_cmp);
    Ok(all)
}

pub fn run() -> Outcome {
    println!("\n| norm | points | usual ms | slowest kind | its ms | ratio | target |\n|{}", "---|".repeat(7));
    let huber = Huber::new(0.1)?;
    let methods: [(&str, &dyn Norm, bool); 4] = [
        ("L1", &L1, false),
        ("minimax", &Minimax, false),
        ("Huber", &huber, false),
        ("Huber, increasing", &huber, true),
    ];
    for (name, norm, is_shaped) in methods {
        for points in [13, 30, 178] {
            let (usual, mut slowest) = (times(norm, is_shaped, "usual", points)?[DRAWS as usize / 2], (0.0, ""));
            for kind in KINDS {
                let seconds = times(norm, is_shaped, kind, points)?[DRAWS as usize - 1];
                slowest = if seconds > slowest.0 { (seconds, kind) } else { slowest };
            }
            let ((seconds, kind), ratio) = (slowest, against(slowest.0 / usual, 50.0));
            println!("| {name} | {points} | {:.2} | {kind} | {:.1} | {ratio} |", 1e3 * usual, 1e3 * seconds);
        }
    }
    Ok(())
}
