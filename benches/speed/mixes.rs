//! The time of random mixes of options on short series, on one thread, over a Whittaker smoother's time.

#[path = "../../examples/mixes/data.rs"]
#[allow(dead_code, reason = "the campaign's own data is too short to time")]
mod data;
#[path = "../../examples/mixes/draw.rs"]
#[allow(dead_code, reason = "the campaign's budget would hide the slow mixes")]
mod draw;

use std::fmt::Write;
use std::path::Path;
use std::time::Instant;

use data::{Data, pick};
use l1spline::recipe::Job;

use crate::Outcome;
use crate::measure::{against, seconds};
use crate::peers::peer;
use crate::random::{self, Random};
use crate::series::Series;

const MIXES: u64 = 400;
/// Longer series are cut to this many points.
const MOST_POINTS: usize = 2500;
const SLOWEST_SHOWN: usize = 12;

/// Seven weeks of half-hourly traffic, with a daily and a weekly season and correlated noise.
fn traffic() -> Data {
    let (mut random, mut noise, x) = (Random(1), 0.0, (0..2352).map(f64::from).collect::<Vec<f64>>());
    let cars = |step: &f64| {
        let (hour, is_weekend) = (step / 2.0 % 24.0, step % 336.0 >= 240.0);
        let rush = |at: f64, width: f64| (-((hour - at) / width).powi(2)).exp();
        noise = 0.85 * noise + random.normal(400.0);
        5e3 + 1e4 * (rush(14.0, 7.0) + rush(19.0, 2.0) + if is_weekend { 0.0 } else { rush(8.0, 1.5) }) + noise
    };
    Data { name: "traffic".to_owned(), y: x.iter().map(cars).collect(), x }
}

/// The first of the `files`, or else a generated series, is the one that the peer smooths.
pub fn run(files: &[String]) -> Outcome {
    let read = |name: &String| -> Outcome<Data> {
        let Series { mut x, mut y } = Series::read(Path::new(name))?;
        [&mut x, &mut y].into_iter().for_each(|all| all.truncate(MOST_POINTS));
        Ok(Data { name: name.rsplit('/').next().unwrap_or(name).to_owned(), x, y })
    };
    let all = if files.is_empty() { vec![traffic()] } else { files.iter().map(read).collect::<Outcome<_>>()? };
    let (file, mut table) = (Series::file(1000)?.with_file_name("first.csv"), "x,y\n".to_owned());
    all[0].x.iter().zip(&all[0].y).try_for_each(|(x, y)| writeln!(table, "{x},{y}"))?;
    std::fs::write(&file, table)?;
    let Some(theirs) = peer("whittaker", &file, all[0].x.len()).map(|measure| measure.seconds) else {
        println!("\nThe mixes are skipped: whittaker-eilers is not installed.");
        return Ok(());
    };

    let (pool, mut times) = (rayon::ThreadPoolBuilder::new().num_threads(1).build()?, Vec::new());
    for mut random in (0..MIXES).map(Random) {
        let data = pick(&mut random, &Vec::from_iter(&all));
        let options = draw::mix(&mut random, data, Job::Fit);
        let (settings, start) = (draw::settings(&options)?, Instant::now());
        if pool.install(|| settings.fit(&data.x, &data.y, None).is_ok()) {
            times.push((start.elapsed().as_secs_f64(), format!("{} {}", data.name, serde_json::to_string(&settings)?)));
        }
    }
    times.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!("\n| one thread | ms | over Whittaker's {:.0} ms | target |\n|{}", 1e3 * theirs, "---|".repeat(4));
    for (job, own, target) in [
        (format!("no options, {}", all[0].name), seconds(3, &file, "fit --threads 1")?, 6.0),
        (format!("{} mixes: the median", times.len()), times[times.len() / 2].0, 40.0),
        ("the 99th percentile".to_owned(), times[times.len() / 100].0, 40.0),
        ("the slowest".to_owned(), times[0].0, 100.0),
    ] {
        println!("| {job} | {:.0} | {} |", 1e3 * own, against(own / theirs, target));
    }
    println!("\nThe slowest mixes:\n");
    times.iter().take(SLOWEST_SHOWN).for_each(|(seconds, mix)| println!("- {seconds:.1} s: {mix}"));
    Ok(())
}
