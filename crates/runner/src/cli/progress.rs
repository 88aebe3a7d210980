//! A bar on a terminal, and a line now and then in a log.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::console;
use crate::library::{Pass, RunProgress};

const LOG_PERIOD: Duration = Duration::from_secs(10);

/// Shows one pass at a time.
#[derive(Default)]
pub struct ProgressDisplay(Mutex<Option<Bar>>);

impl ProgressDisplay {
    pub fn show(&self, progress: RunProgress) {
        let mut bar = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if progress.done == progress.total {
            *bar = None;
        } else if let Some(bar) = bar.as_mut().filter(|_| progress.done > 0) {
            bar.advance(progress);
        } else {
            *bar = Some(Bar::start(progress));
        }
    }
}

struct Bar {
    bar: ProgressBar,
    title: &'static str,
    last_logged: Instant,
}

impl Bar {
    fn start(progress: RunProgress) -> Self {
        let title = match progress.pass {
            Pass::Solving => "solving",
            Pass::Timing => "timing",
            Pass::Checking => "checking",
        };
        let style = ProgressStyle::with_template("{wide_bar} {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(progress.total as u64)
            .with_style(style)
            .with_message(title);
        bar.tick();
        Self {
            bar,
            title,
            last_logged: Instant::now(),
        }
    }

    fn advance(&mut self, progress: RunProgress) {
        self.bar.inc(1);
        if !self.bar.is_hidden() {
            self.bar.set_message(self.message(progress));
        } else if self.last_logged.elapsed() >= LOG_PERIOD {
            console::note(self.message(progress));
            self.last_logged = Instant::now();
        }
    }

    fn message(&self, progress: RunProgress) -> String {
        let RunProgress {
            done,
            total,
            share_done,
            ..
        } = progress;
        let remaining = self.bar.elapsed().mul_f64(share_done.recip() - 1.0);
        format!(
            "{}: {done}/{total} cells, about {} remaining",
            self.title,
            HumanDuration(remaining)
        )
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
