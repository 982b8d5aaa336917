//! The `l1spline` command. It uses the library's public API alone, and is itself no part of that API.

mod args;
mod commands;
mod failure;
mod outcome;
mod output;
mod plot;
mod results;
mod table;

use std::ffi::OsString;

use args::{Arguments, Command};
use failure::{Failure, Result};

/// Runs the command on these words, the first of which is its name, and gives its exit status. `main` and the Python
/// package start here. It sets up threads and signals, so a process can call it only once.
pub fn execute(words: impl Iterator<Item = OsString>) -> u8 {
    match run(&Arguments::from_words(words)) {
        Ok(()) | Err(Failure::ClosedPipe) => 0,
        Err(failure) => {
            output::tell(format_args!("error: {failure}"));
            if failure.is_misuse() { 2 } else { 1 }
        }
    }
}

fn run(arguments: &Arguments) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from));
    pool.build_global().map_err(|failure| Failure::Message(format!("cannot start threads: {failure}")))?;
    match &arguments.command {
        Command::Fit(fit) if fit.stream => commands::stream::run(fit, arguments.quiet),
        Command::Fit(fit) if fit.path.is_some() => commands::path::fit(fit, arguments.quiet),
        Command::Fit(fit) => commands::fit::run(fit, arguments.quiet),
        Command::Interpolate(interpolate) => commands::interpolate::run(interpolate, arguments.quiet),
        Command::Eval(eval) => commands::eval::run(eval),
    }
}
