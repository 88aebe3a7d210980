//! The summary, rounded for reading.

use crate::base::number::{duration, percent, scientific, short};
use crate::base::statistics::{Share, Spread};
use crate::base::table::Table;
use crate::summary::{Row, Summary};

pub fn overview(summary: &Summary, most_rows: usize) -> Table {
    let mut headers = Vec::new();
    let mut rows = Vec::new();
    for row in summary.rows.iter().take(most_rows) {
        let cells;
        (headers, cells) = overview_row(summary, row).into_iter().unzip();
        rows.push(cells);
    }
    Table::new(&headers, 3, rows)
}

/// Each cell, with its header.
fn overview_row(summary: &Summary, row: &Row) -> Vec<(&'static str, String)> {
    let spec = &summary.results.plan.spec;
    let problem = &spec.problems[row.problem];
    let best = &row.best;
    let shown =
        |value: Option<f64>, format: fn(f64) -> String| value.map(format).unwrap_or_default();
    let decibels = |value: f64| format!("{value:.1}");
    let unless_zero = |count: usize| {
        if count == 0 {
            String::new()
        } else {
            count.to_string()
        }
    };
    let success = best.success().filter(|_| summary.is_about_success);

    let mut cells = vec![
        ("problem", problem.name.clone()),
        ("solver", spec.solvers[row.solver].name.clone()),
        ("told", best.told().symbols().into()),
        ("τ", shown(best.tau_value(), short)),
        ("recovered", success.map(with_interval).unwrap_or_default()),
        ("MSE", best.mse().map(with_margin).unwrap_or_default()),
        (
            "NMSE (dB)",
            shown(best.nmse_db().filter(|_| spec.sweep.has_trials()), decibels),
        ),
        ("PSNR (dB)", shown(best.psnr(), decibels)),
    ];
    for name in spec.metrics.iter().map(|spec| spec.metric.name()) {
        cells.push((name, shown(best.metric_mean(name), short)));
    }
    cells.extend([
        (
            "oracle MSE",
            shown(
                best.oracle_mse().filter(|_| !problem.is_noiseless()),
                scientific,
            ),
        ),
        (
            "time",
            shown(best.seconds().map(|seconds| seconds.mean), duration),
        ),
        (
            "products",
            shown(best.mean(|measures| measures.products), short),
        ),
        (
            "above 1e-6",
            shown(
                best.mean(|measures| Some(measures.significant as f64)),
                short,
            ),
        ),
        ("gap", shown(best.worst_gap(), |gap| format!("{gap:.1e}"))),
        ("runs", best.usable().count().to_string()),
        ("failed", unless_zero(row.failed)),
        ("missing", unless_zero(row.missing)),
    ]);
    cells
}

pub fn differences(summary: &Summary, most_rows: usize) -> Table {
    let spec = &summary.results.plan.spec;
    let with_success = summary.is_about_success;
    let rows = summary
        .differences
        .iter()
        .take(most_rows)
        .map(|difference| {
            let [own, other] = difference.recovered_alone;
            vec![
                spec.problems[difference.problem].name.clone(),
                spec.solvers[difference.solver].shown_name(),
                spec.solvers[difference.reference].shown_name(),
                with_margin(difference.mse),
                format!("{} of {}", difference.wins, difference.mse.count),
                if with_success {
                    format!("{own} against {other}")
                } else {
                    String::new()
                },
                difference.time_ratio.map(short).unwrap_or_default(),
            ]
        });
    Table::new(
        &[
            "problem",
            "solver",
            "against",
            "MSE difference",
            "lower on",
            "recovers alone",
            "time ratio",
        ],
        3,
        rows.collect(),
    )
}

fn with_interval(share: Share) -> String {
    let (low, high) = share.interval();
    format!(
        "{} ({} to {})",
        percent(share.rate()),
        percent(low),
        percent(high)
    )
}

fn with_margin(spread: Spread) -> String {
    scientific(spread.mean)
        + &spread
            .margin()
            .map(|margin| format!(" ± {margin:.1e}"))
            .unwrap_or_default()
}
