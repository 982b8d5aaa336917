//! The `l1spline` command. It uses the library's public API alone.

mod args;
mod commands;
mod failure;
mod outcome;
mod output;
mod plot;
mod results;
mod table;

use std::process::ExitCode;

use args::{Arguments, Command};
use failure::{Failure, Result};

fn main() -> ExitCode {
    match run(&Arguments::from_words(std::env::args_os())) {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(failure) => {
            output::tell(format_args!("error: {failure}"));
            ExitCode::from(if failure.is_misuse() { 2 } else { 1 })
        }
    }
}

fn run(arguments: &Arguments) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from));
    pool.build_global().map_err(|failure| Failure::Message(format!("cannot start threads: {failure}")))?;
    match &arguments.command {
        Command::Fit(fit) if fit.stream => commands::stream::run(fit, arguments.quiet),
        Command::Fit(fit) => commands::fit::run(fit, arguments.quiet),
        Command::Interpolate(interpolate) => commands::interpolate::run(interpolate, arguments.quiet),
        Command::Eval(eval) => commands::eval::run(eval),
    }
}
