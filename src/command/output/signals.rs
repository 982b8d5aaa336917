//! The signals that end a run, and what is done before they act.

use std::ffi::c_int;
use std::process::Command;
use std::sync::Once;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

/// Whether the parent left the signal ignored, as `nohup` and a shell's `&` do.
fn is_ignored(signal: c_int) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Without /proc, a child tells: it inherits what is ignored, and so survives that signal.
    let child_survives =
        || Command::new("sh").args(["-c", &format!("kill -{signal} $$")]).status().is_ok_and(|end| end.success());
    mask.map_or_else(child_survives, |mask| mask >> (signal - 1) & 1 == 1)
}

/// From now on, Ctrl-C, a closed terminal or a request to end calls `tidy`, with a function that lets the signal act.
pub fn watch(tidy: fn(&dyn Fn())) {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| {
        // Once SIGXFSZ is caught, a write past the limit on a file's size fails like any other.
        let caught = [SIGINT, SIGTERM, SIGHUP, SIGXFSZ].into_iter().filter(|&signal| !is_ignored(signal));
        let Ok(mut signals) = Signals::new(caught) else { return };
        std::thread::spawn(move || {
            if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
                tidy(&|| drop(emulate_default_handler(signal)));
            }
        });
    });
}
