//! Error and time over the keys that a spec sweeps: curves for one, a heat map for two, and curves
//! for each in turn for more.

use std::collections::BTreeMap;

use trustspa_charts::{Axis, BLACK, Figure, MOST_SERIES, Panel, Shape};

use super::quantity::{AxisValues, dodge, rows_by};
use super::wording::{MOST_PANELS, omitted};
use crate::base::statistics::Spread;
use crate::plan::pair_name;
use crate::spec::Spec;
use crate::summary::{Row, Summary};

/// More tiles than this would be too small to see.
const MOST_TILES: usize = 10_000;

type Pooling = fn(&[&Row]) -> Option<Spread>;

/// One `[problem]` table under one `[[solver]]` table.
struct Series<'a, 'r> {
    problem_block: usize,
    solver_name: String,
    rows: Vec<&'r Row<'a>>,
    /// Whether its points merge the values of other swept keys.
    is_pooled: bool,
}

pub fn figures(summary: &Summary) -> Vec<Figure> {
    let spec = &summary.results.plan.spec;
    let mut blocks: BTreeMap<(usize, usize), Vec<&Row>> = BTreeMap::new();
    for row in &summary.rows {
        let problem_block = spec.problems[row.problem].block;
        let solver_block = spec.solvers[row.solver].block;
        blocks
            .entry((problem_block, solver_block))
            .or_default()
            .push(row);
    }
    let mut by_keys: BTreeMap<Vec<&str>, Vec<Series>> = BTreeMap::new();
    for ((problem_block, solver_block), rows) in blocks {
        let problem = &spec.problem_blocks[problem_block];
        let solver = &spec.solver_blocks[solver_block];
        let mut keys = [problem.grid.axes(), solver.grid.axes()].concat();
        let swept = keys.len();
        // Beside another key, `seed` only repeats the experiment.
        if swept > 1 {
            keys.retain(|key| !problem.is_repetition(key));
        }
        let solver_name = summary.title_without(rows[0].solver, &keys);
        for keys in keys.chunks(if keys.len() == 2 { 2 } else { 1 }) {
            let is_pooled = swept > keys.len();
            let series = Series {
                problem_block,
                solver_name: solver_name.clone(),
                rows: rows.clone(),
                is_pooled,
            };
            by_keys.entry(keys.to_vec()).or_default().push(series);
        }
    }
    let mut figures = Vec::new();
    for (keys, all) in &by_keys {
        let rows = all.iter().flat_map(|series| series.rows.iter().copied());
        let values_of = |key| AxisValues::of(spec, key, rows.clone());
        figures.extend(match keys[..] {
            [first, second] => heat_map(spec, &values_of(first), &values_of(second), all),
            _ => curves(spec, &values_of(keys[0]), all),
        });
    }
    figures
}

/// Groups rows, and leaves out the groups in which a cell failed.
fn complete_groups<'a, 'r, K: Ord>(
    rows: &[&'r Row<'a>],
    group: impl Fn(&Row<'a>) -> Option<K>,
) -> BTreeMap<K, Vec<&'r Row<'a>>> {
    let mut groups = rows_by(rows, group);
    groups.retain(|_, rows| rows.iter().all(|row| row.best.lacking() == 0));
    groups
}

fn pooled_mse(rows: &[&Row]) -> Option<Spread> {
    Spread::of(
        rows.iter()
            .flat_map(|row| row.best.usable())
            .filter_map(|(_, measures)| measures.mse()),
    )
}

fn pooled_seconds(rows: &[&Row]) -> Option<Spread> {
    Spread::of(rows.iter().flat_map(|row| row.best.times()))
}

/// A pair of panels for each `[problem]` table.
fn curves<'a>(spec: &Spec, across: &AxisValues<'a>, all: &[Series<'a, '_>]) -> Option<Figure> {
    let others = if all.iter().any(|series| series.is_pooled) {
        " and the other swept keys"
    } else {
        ""
    };
    let runs = format!("{}{others}", spec.sweep.describe_reported());
    let blocks: Vec<&[Series]> = all
        .chunk_by(|a, b| a.problem_block == b.problem_block)
        .collect();
    let mut panels = Vec::new();
    for block in blocks.iter().take(MOST_PANELS / 2) {
        let shown = &block[..block.len().min(MOST_SERIES)];
        let meaning = format!("range over {runs}");
        let mut errors = panel(spec, across, shown, ("MSE", pooled_mse), &meaning);
        add_oracle(&mut errors, spec, across, &shown[0]);
        panels.extend([
            errors,
            panel(spec, across, shown, ("time (s)", pooled_seconds), &meaning),
        ]);
    }
    let caption = format!(
        "Means over {runs}, each at its chosen τ. Values with a failed cell are left out.{}{}",
        omitted(MOST_PANELS / 2, blocks.len(), "problems"),
        omitted(MOST_SERIES, blocks[0].len(), "solvers")
    );
    Figure::grid(format!("mse-vs-{}", across.quantity.key), caption, panels)
}

fn panel<'a>(
    spec: &Spec,
    across: &AxisValues<'a>,
    all: &[Series<'a, '_>],
    (name, pooled): (&str, Pooling),
    meaning: &str,
) -> Panel {
    let (axis, places) = across.line();
    let mut panel = Panel::new(
        &spec.problem_blocks[all[0].problem_block].label,
        axis,
        Axis::log(name),
    );
    for (index, series) in all.iter().enumerate() {
        let shift = dodge(&panel.x, index, all.len());
        let point = |(position, rows): (usize, Vec<&Row>)| {
            pooled(&rows).map(|all| (places[position] + shift, [all.least, all.mean, all.most]))
        };
        let points: Vec<_> = complete_groups(&series.rows, |row| across.position(row))
            .into_iter()
            .filter_map(point)
            .collect();
        panel.add_spread(
            spec.solvers[series.rows[0].solver].series,
            &series.solver_name,
            meaning,
            &points,
        );
    }
    panel
}

/// Without noise the oracle is exact, and its rounding error would squash the curves.
fn add_oracle<'a>(
    panel: &mut Panel,
    spec: &Spec,
    across: &AxisValues<'a>,
    series: &Series<'a, '_>,
) {
    let (_, places) = across.line();
    let point = |(position, rows): (usize, Vec<&Row>)| {
        let noisy = rows
            .iter()
            .filter(|row| !spec.problems[row.problem].is_noiseless());
        Some((
            places[position],
            Spread::of(noisy.filter_map(|row| row.best.oracle_mse()))?.mean,
        ))
    };
    let groups = complete_groups(&series.rows, |row| across.position(row));
    panel.add(
        Shape::Dashed,
        BLACK,
        "oracle",
        groups.into_iter().filter_map(point),
    );
}

fn heat_map<'a>(
    spec: &Spec,
    across: &AxisValues<'a>,
    up: &AxisValues<'a>,
    all: &[Series<'a, '_>],
) -> Option<Figure> {
    let width = across.values.len();
    let height = up.values.len();
    if width * height > MOST_TILES {
        return None;
    }
    let has_truth = all.iter().any(|series| pooled_mse(&series.rows).is_some());
    let (name, pooled) = if has_truth {
        ("mean MSE", pooled_mse as Pooling)
    } else {
        ("mean time (s)", pooled_seconds as Pooling)
    };
    let panels = all.iter().take(MOST_PANELS).map(|series| {
        let groups = complete_groups(&series.rows, |row| {
            Some((across.position(row)?, up.position(row)?))
        });
        let title = pair_name(
            &spec.problem_blocks[series.problem_block].label,
            &series.solver_name,
        );
        let mut panel = Panel::new(title, across.categories(), up.categories());
        panel.shade = Some(Axis::log(name));
        for (i, j) in (0..width).flat_map(|i| (0..height).map(move |j| (i, j))) {
            let value = groups
                .get(&(i, j))
                .and_then(|rows| pooled(rows))
                .map(|all| all.mean);
            let (x, y) = (i as f64, j as f64);
            panel.add_tile((x, y), [(x - 0.5, y - 0.5), (x + 0.5, y + 0.5)], value);
        }
        panel
    });
    let caption = format!(
        "Each tile is at its own chosen τ. A crossed tile has a failed cell, or none.{}",
        omitted(MOST_PANELS, all.len(), "solvers")
    );
    Figure::grid(
        format!("heat-map-{}-{}", across.quantity.key, up.quantity.key),
        caption,
        panels.collect(),
    )
}
