//! Figures, from stored results alone. What was swept decides which are drawn.

pub mod estimate;
mod excess;
mod model;
mod progress;
mod published;
mod render;
mod secular;
mod signals;
mod sweeps;
mod taus;
mod times;
mod transition;

use anyhow::Result;

use self::model::Figure;
pub use self::render::{to_png, to_svg};
use crate::output::number::{scientific, short};
use crate::summary::Summary;

const MOST_PANELS: usize = 8;

pub struct Drawing {
    pub name: String,
    pub caption: String,
    pub svg: String,
}

pub fn draw_all(summary: &Summary) -> Result<Vec<Drawing>> {
    let singles = [
        signals::reconstruction(summary),
        signals::zoom(summary),
        signals::signal(summary),
        secular::figure(summary),
        taus::figure(summary),
        progress::against_work(summary),
        progress::against_time(summary),
        times::figure(summary),
        excess::figure(summary),
    ];
    let figures =
        transition::figure(summary).into_iter().chain(sweeps::figures(summary)).chain(singles.into_iter().flatten());
    figures
        .map(|figure: Figure| Ok(Drawing { svg: to_svg(&figure)?, name: figure.name, caption: figure.caption }))
        .collect()
}

fn typeset(value: f64) -> String {
    render::power_of_ten(&scientific(value))
}

fn tau_text(tau: f64) -> String {
    format!("τ = {}", render::power_of_ten(&short(tau)))
}

/// A sentence for a caption, if a figure has no room for everything.
fn omitted(shown: usize, total: usize, what: &str) -> String {
    if total > shown { format!(" Only the first {shown} of {total} {what} are drawn.") } else { String::new() }
}
