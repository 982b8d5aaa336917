//! The `l1spline` command. It uses the library's public API alone.

mod args;
mod choices;
mod commands;
mod failure;
mod findings;
mod method;
mod output;
mod plot;
mod progress;
mod recipe;
mod results;
mod summary;
mod table;

use std::process::ExitCode;

use clap::Parser;

use args::{Arguments, Command};
use failure::{Failure, Result};

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(failure) => {
            output::tell(format_args!("error: {failure}"));
            ExitCode::FAILURE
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
