//! A progress bar that appears only on a terminal, and only once the work has taken a while.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// The bar is cleared when this is dropped.
pub struct Progress {
    bar: ProgressBar,
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub fn start(is_wanted: bool) -> Self {
        let bar = ProgressBar::hidden();
        let ticker = (is_wanted && io::stderr().is_terminal()).then(|| {
            let ((stop, stopped), bar) = (mpsc::channel(), bar.clone());
            let draw = move || {
                let mut wait = PATIENCE;
                while stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                    let has_total = bar.length().is_some_and(|total| total > 0);
                    let template = if has_total {
                        "{msg} {wide_bar} {pos}/{len} windows, {eta} left"
                    } else {
                        "{spinner} {msg}, {elapsed}"
                    };
                    ProgressStyle::with_template(template).into_iter().for_each(|style| bar.set_style(style));
                    if std::mem::replace(&mut wait, TICK) == PATIENCE {
                        bar.set_draw_target(ProgressDrawTarget::stderr());
                    }
                    bar.tick();
                }
            };
            (stop, thread::spawn(draw))
        });
        Self { bar, ticker }
    }

    pub fn stage(&self, name: impl Into<String>) {
        self.bar.unset_length();
        self.bar.set_message(name.into());
    }

    /// What to hand to the library's settings.
    pub fn listener(&self) -> impl Fn(&'static str, usize, usize) + Send + Sync + 'static {
        let bar = self.ticker.is_some().then(|| self.bar.clone());
        move |stage, done, total| match &bar {
            Some(bar) if total == 0 => {
                bar.unset_length();
                bar.set_message(stage);
            }
            Some(bar) if done % 16 == 0 || total < 1000 => {
                bar.set_length(total as u64);
                bar.set_position(done as u64);
            }
            _ => {}
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.ticker.take() {
            drop(stop);
            let _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}
