//! MSE against the distance from the optimal objective, for solvers whose settings were swept.

use trustspa_charts::{Axis, Figure, MOST_SERIES, Panel, Shape, colour, shade};

use super::wording::MOST_PANELS;
use crate::summary::{CERTIFIED_GAP, Row, Summary};

pub fn figure(summary: &Summary) -> Option<Figure> {
    let spec = &summary.results.plan.spec;
    let rows = summary.by_problem().next()?;
    let point = |row: &Row| Some((100.0 * row.excess?, row.best.mse()?.mean));
    let is_exact = |row: &&Row| row.best.worst_gap().is_some_and(|gap| gap <= CERTIFIED_GAP);
    let exact = rows.iter().find(is_exact);
    let mut panels = Vec::new();
    for (index, block) in spec.solver_blocks.iter().enumerate() {
        let members = || {
            rows.iter()
                .filter(|row| spec.solvers[row.solver].block == index)
        };
        // Exact solvers all sit at zero.
        if !members().filter_map(point).any(|point| point.0 > 0.01) {
            continue;
        }
        for (key, values) in block
            .grid
            .lists
            .iter()
            .filter(|(_, values)| values.len() > 1)
        {
            let mut panel = Panel::new(
                format!("{}: {key}", block.label),
                Axis::linear("excess over the optimal objective (%)"),
                Axis::log("MSE"),
            );
            // Each mark stands for many solvers, so its shade is none of theirs.
            for (position, value) in values.iter().enumerate().take(MOST_SERIES) {
                let chosen =
                    members().filter(|row| spec.solvers[row.solver].given.get(key) == Some(value));
                let shade =
                    shade(0.9 * position as f64 / (values.len().min(MOST_SERIES) - 1) as f64);
                panel.add(
                    Shape::Markers(position),
                    shade,
                    &value.to_string(),
                    chosen.filter_map(point),
                );
            }
            if let Some(row) = exact {
                let series = summary.series(row.solver);
                panel.add(
                    Shape::Markers(series),
                    colour(series),
                    &summary.title(row.solver),
                    point(row),
                );
            }
            panels.push(panel);
        }
    }
    panels.truncate(MOST_PANELS);
    let caption = "Each point is one choice of settings at its own chosen τ, as a mean over the \
        runs of the first problem. The excess is measured from a certified solve of the same data \
        at the same τ.";
    Figure::grid("mse-vs-excess", caption, panels)
}
