//! The summary, rounded for reading.

use crate::base::number::{duration, percent, scientific, short};
use crate::base::statistics::{Share, Spread};
use crate::base::table::Table;
use crate::summary::{Row, Summary};

pub fn overview(summary: &Summary, most_rows: usize) -> Table {
    let spec = &summary.results.plan.spec;
    let with_success = summary.is_about_success();
    let shown = |value: Option<f64>, format: fn(f64) -> String| value.map(format).unwrap_or_default();
    let unless_zero = |count: usize| if count == 0 { String::new() } else { count.to_string() };
    let cells = |row: &Row| {
        let best = &row.best;
        vec![
            spec.problems[row.problem].name.clone(),
            spec.solvers[row.solver].name.clone(),
            best.told().symbols().into(),
            shown(best.tau_value(), short),
            best.success().filter(|_| with_success).map(with_interval).unwrap_or_default(),
            best.mse().map(with_margin).unwrap_or_default(),
            shown(best.nmse_db().filter(|_| spec.sweep.has_trials()), |decibels| format!("{decibels:.1}")),
            shown(best.psnr(), |decibels| format!("{decibels:.1}")),
            shown(best.oracle_mse().filter(|_| !spec.problems[row.problem].is_noiseless()), scientific),
            shown(best.seconds().map(|seconds| seconds.mean), duration),
            shown(best.mean(|measures| measures.products), short),
            shown(best.mean(|measures| Some(measures.significant as f64)), short),
            shown(best.worst_gap(), |gap| format!("{gap:.1e}")),
            best.usable().count().to_string(),
            unless_zero(row.failed),
            unless_zero(row.missing),
        ]
    };
    let headers = [
        "problem",
        "solver",
        "told",
        "τ",
        "recovered",
        "MSE",
        "NMSE (dB)",
        "PSNR (dB)",
        "oracle MSE",
        "time",
        "products",
        "above 1e-6",
        "gap",
        "runs",
        "failed",
        "missing",
    ];
    Table::new(&headers, 3, summary.rows.iter().take(most_rows).map(cells).collect())
}

pub fn differences(summary: &Summary, most_rows: usize) -> Table {
    let spec = &summary.results.plan.spec;
    let with_success = summary.is_about_success();
    let rows = summary.differences.iter().take(most_rows).map(|difference| {
        let [own, other] = difference.recovered_alone;
        vec![
            spec.problems[difference.problem].name.clone(),
            spec.solvers[difference.solver].shown_name(),
            spec.solvers[difference.reference].shown_name(),
            with_margin(difference.mse),
            format!("{} of {}", difference.wins, difference.mse.count),
            if with_success { format!("{own} against {other}") } else { String::new() },
            difference.time_ratio.map(short).unwrap_or_default(),
        ]
    });
    Table::new(
        &["problem", "solver", "against", "MSE difference", "lower on", "recovers alone", "time ratio"],
        3,
        rows.collect(),
    )
}

fn with_interval(share: Share) -> String {
    let (low, high) = share.interval();
    format!("{} ({} to {})", percent(share.rate()), percent(low), percent(high))
}

fn with_margin(spread: Spread) -> String {
    scientific(spread.mean) + &spread.margin().map(|margin| format!(" ± {margin:.1e}")).unwrap_or_default()
}
