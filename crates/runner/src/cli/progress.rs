//! A bar on a terminal, and a line now and then in a log.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::console;

const LOG_PERIOD: Duration = Duration::from_secs(10);

/// Shows each pass under `title`.
pub fn watcher(title: &'static str) -> impl Fn(usize, f64) -> Box<dyn Fn(f64) + Sync> {
    move |cells, total_cost| {
        let progress = Progress::start(title, cells, total_cost);
        Box::new(move |cost| progress.advance(cost))
    }
}

struct Progress {
    bar: ProgressBar,
    title: String,
    total_cost: f64,
    /// The cost done, and when a line was last logged.
    state: Mutex<(f64, Instant)>,
}

impl Progress {
    fn start(title: &str, cells: usize, total_cost: f64) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {msg}").unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(cells as u64).with_style(style).with_message(title.to_owned());
        bar.tick();
        Self { bar, title: title.into(), total_cost, state: Mutex::new((0.0, Instant::now())) }
    }

    fn advance(&self, cost: f64) {
        let (done, logged) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        *done += cost;
        self.bar.inc(1);
        let message = || {
            let left = HumanDuration(self.bar.elapsed().mul_f64((self.total_cost / *done - 1.0).max(0.0)));
            format!(
                "{}: {}/{} cells, about {left} remaining",
                self.title,
                self.bar.position(),
                self.bar.length().unwrap_or(0)
            )
        };
        if !self.bar.is_hidden() {
            self.bar.set_message(message());
        } else if logged.elapsed() >= LOG_PERIOD {
            console::note(message());
            *logged = Instant::now();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
