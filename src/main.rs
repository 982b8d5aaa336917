//! The `l1spline` command.

fn main() -> std::process::ExitCode {
    l1spline::command::execute(std::env::args_os()).into()
}
