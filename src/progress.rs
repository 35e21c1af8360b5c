//! Bars on a terminal, once loading or a run has lasted long enough to need one.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use syncline_importer::LoadOptions;

/// A load that ends sooner shows no progress.
const QUIET_TIME: Duration = Duration::from_millis(300);

/// Runs `load` with `options` that show how far it is.
pub fn loading<T>(mut options: LoadOptions, load: impl FnOnce(&LoadOptions) -> T) -> T {
    let bar = ProgressBar::hidden();
    if io::stderr().is_terminal() {
        let (bar, started) = (bar.clone(), Instant::now());
        options.progress = Some(Arc::new(move |progress| show_files(&bar, started, progress)));
    }
    let loaded = load(&options);
    bar.finish_and_clear();
    loaded
}

fn show_files(bar: &ProgressBar, started: Instant, progress: syncline_importer::Progress) {
    if started.elapsed() < QUIET_TIME {
        return;
    }
    if bar.is_hidden() {
        bar.set_style(ProgressStyle::with_template("loading {bar:30} {pos}/{len} files").unwrap_or(bar.style()));
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    bar.set_length(progress.total as u64);
    bar.set_position(progress.done as u64);
}

/// How many cycles have run.
pub struct Progress {
    bar: ProgressBar,
    /// `None` where it is never shown.
    started: Option<Instant>,
}

impl Progress {
    pub fn new(cycles: Option<u64>, is_wanted: bool) -> Self {
        let template = match cycles {
            Some(_) => "{bar:30} cycle {human_pos} of {human_len}, {eta} left",
            None => "{spinner} cycle {human_pos}",
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(cycles, ProgressDrawTarget::stderr()).with_style(style);
        Self { bar, started: (is_wanted && io::stderr().is_terminal()).then(Instant::now) }
    }

    /// Keeps the bar out of the way of what `print` writes.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }

    pub fn reach(&mut self, cycle: u64) {
        if cycle.is_multiple_of(16) && self.started.is_some_and(|it| it.elapsed() > Duration::from_millis(500)) {
            self.bar.set_position(cycle);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
