//! Solve times on problems that are listed one by one.

use trustspa_charts::{Axis, Figure, MOST_SERIES, Panel, Scale, Shape, colour};

use crate::summary::Summary;

const MOST_PROBLEMS: usize = 16;

/// Whether the page has this figure, which is the only one of medians.
pub fn shows_median_times(summary: &Summary) -> bool {
    let spec = &summary.results.plan.spec;
    spec.problem_blocks.len() > 1 && spec.problems.len() <= MOST_PROBLEMS
}

pub fn figure(summary: &Summary) -> Option<Figure> {
    let spec = &summary.results.plan.spec;
    let count = spec.problems.len();
    if !shows_median_times(summary) {
        return None;
    }
    let names = spec
        .problems
        .iter()
        .rev()
        .map(|problem| problem.name.clone())
        .collect();
    let mut panel = Panel::new(
        "",
        Axis::log("time (s)"),
        Axis::new("problem", Scale::Categories(names)),
    );
    let series = spec.solvers.len().min(MOST_SERIES);
    for row in summary.rows.iter().filter(|row| row.solver < series) {
        let Some(seconds) = row.best.seconds() else {
            continue;
        };
        let y = (count - 1 - row.problem) as f64
            + 0.6 * (0.5 - (row.solver as f64 + 0.5) / series as f64);
        let own = summary.series(row.solver);
        let name = summary.title(row.solver);
        panel.add(
            Shape::Markers(own),
            colour(own),
            &name,
            [(seconds.median, y)],
        );
        if seconds.count > 1 {
            panel.add(
                Shape::Bar,
                colour(own),
                &name,
                [(seconds.least, y), (seconds.most, y)],
            );
            panel.explain(
                Shape::Bar,
                &format!("range over {}", spec.sweep.describe_reported()),
            );
        }
    }
    let figure = Figure::grid("seconds", "The median time of a solve.", vec![panel])?;
    Some(figure.with_height(50.0 * count as f64))
}
