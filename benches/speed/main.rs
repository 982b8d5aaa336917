//! Times l1spline beside its peers, at scale and on awkward data. docs/speed.md explains the tables.
//!
//! `cargo bench` runs all sections; `cargo bench -- peers`, `small`, `shapes`, `norms`, `variants`, `scaling`,
//! `corners`, `mixes` or `windows` runs one. CSV files named after that are for the corners and the mixes.

mod corners;
mod measure;
mod mixes;
mod norms;
mod peers;
#[path = "../../examples/support/random.rs"]
mod random;
mod scaling;
mod series;
mod shapes;
mod small;
mod variants;
mod windows;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let (files, sections): (Vec<String>, Vec<String>) = arguments.into_iter().partition(|name| name.ends_with(".csv"));
    let is_wanted = |section: &str| sections.is_empty() || sections.iter().any(|name| name == section);
    if is_wanted("peers") {
        peers::run()?;
    }
    if is_wanted("small") {
        small::run()?;
    }
    if is_wanted("shapes") {
        shapes::run()?;
    }
    if is_wanted("norms") {
        norms::run()?;
    }
    if is_wanted("variants") {
        variants::run()?;
    }
    if is_wanted("scaling") {
        scaling::run()?;
    }
    if is_wanted("corners") {
        corners::run(&files)?;
    }
    if is_wanted("mixes") {
        mixes::run(&files)?;
    }
    if is_wanted("windows") {
        windows::run()?;
    }
    Ok(())
}
