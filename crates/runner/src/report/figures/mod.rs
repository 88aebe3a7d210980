//! Figures, from stored results alone. What was swept decides which are drawn.

pub mod estimate;
mod excess;
mod progress;
mod published;
mod secular;
mod signals;
mod sweeps;
mod taus;
mod times;
mod transition;
mod wording;

use anyhow::Result;
use trustspa_charts::{Figure, to_svg};

use crate::summary::Summary;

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
