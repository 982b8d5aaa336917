//! The benchmark series, in memory and in files.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;
use crate::random::Random;

pub struct Series {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

pub fn peer_script(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers").join(name)
}

impl Series {
    /// The recipe of peers/workload.py, with other random numbers.
    pub fn generate(points: usize) -> Self {
        let (mut random, mut shift) = (Random(0), 0.0);
        let point = |index: usize| {
            let x = index as f64 + random.uniform(0.0, 0.9);
            shift += random.sometimes(1e-3, 2.0);
            (x, (x / 400.0).sin() + shift + random.sometimes(0.02, 5.0) + random.normal(0.05))
        };
        let (x, y) = (0..points).map(point).unzip();
        Self { x, y }
    }

    /// A header, then `x,y`.
    pub fn read(path: &Path) -> Outcome<Self> {
        let point = |line: &str| {
            let (x, y) = line.split_once(',').ok_or("expected x,y")?;
            Ok((x.parse::<f64>()?, y.parse::<f64>()?))
        };
        let (x, y) = std::fs::read_to_string(path)?.lines().skip(1).map(point).collect::<Outcome<_>>()?;
        Ok(Self { x, y })
    }

    /// The file of peers/workload.py, or of [`generate`](Self::generate) where there is no numpy.
    pub fn file(points: usize) -> Outcome<PathBuf> {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("series-{points}.csv"));
        if path.exists() {
            return Ok(path);
        }
        let draft = path.with_extension("part");
        let script =
            Command::new("python3").arg(peer_script("workload.py")).arg(points.to_string()).arg(&draft).output();
        if !script.is_ok_and(|output| output.status.success()) {
            println!("(No numpy: the series of {points} points has other random numbers.)");
            let (Self { x, y }, mut file) = (Self::generate(points), BufWriter::new(std::fs::File::create(&draft)?));
            writeln!(file, "x,y")?;
            x.iter().zip(y).try_for_each(|(x, y)| writeln!(file, "{x:.6},{y:.6}"))?;
            file.flush()?;
        }
        std::fs::rename(draft, &path)?;
        Ok(path)
    }
}
