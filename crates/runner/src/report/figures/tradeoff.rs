//! Error against time, with one marker for each solver.

use trustspa_charts::{Axis, BLACK, Figure, MOST_SERIES, Panel};

use super::wording::{MOST_PANELS, omitted};
use crate::summary::{Row, Summary};

/// With fewer, the table says it all.
const LEAST_SOLVERS: usize = 3;

pub fn figure(summary: &Summary) -> Option<Figure> {
    let spec = &summary.results.plan.spec;
    if spec.solvers.len() < LEAST_SOLVERS {
        return None;
    }
    let panels = summary
        .by_problem()
        .take(MOST_PANELS)
        .map(|rows| panel(summary, rows));
    let caption = format!(
        "Mean MSE against mean time over {}{}. A solver with a failed or missing run \
         is left out.{}",
        spec.sweep.describe_reported(),
        if summary.has_tau_grid() {
            ", at each solver's chosen τ"
        } else {
            ""
        },
        omitted(MOST_PANELS, spec.problems.len(), "problems"),
    );
    Figure::grid("mse-vs-time", caption, panels.collect())
}

fn panel(summary: &Summary, rows: &[Row]) -> Panel {
    let spec = &summary.results.plan.spec;
    let problem = &spec.problems[rows[0].problem];
    let mut panel = Panel::new(&problem.name, Axis::log("time (s)"), Axis::log("MSE"));
    let meaning = format!("range over {}", spec.sweep.describe_reported());
    let complete = || {
        rows.iter()
            .take(MOST_SERIES)
            .filter(|row| row.best.lacking() == 0)
    };
    for row in complete() {
        let Some((seconds, mse)) = row.best.seconds().zip(row.best.mse()) else {
            continue;
        };
        let point = (seconds.mean, [mse.least, mse.mean, mse.most]);
        panel.add_bars(
            summary.series(row.solver),
            &summary.title(row.solver),
            &meaning,
            &[point],
        );
    }
    if let Some(oracle) = complete()
        .find_map(|row| row.best.oracle_mse())
        .filter(|_| !problem.is_noiseless())
    {
        panel.add_level(oracle, BLACK, "oracle");
    }
    panel
}
