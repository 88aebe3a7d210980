//! manifest.toml: what was run, with every default filled in, by which code and on what.

use std::path::Path;

use serde::Deserialize;
use toml::{Table, Value, toml};

use crate::base::settings::{self, Grid, Settings};
use crate::spec::{self, MetricSpec, Spec, Tau};
use crate::summary::Summary;

pub const FILE: &str = "manifest.toml";
const FORMAT: i64 = 1;
pub const FIGURE_FORMATS: [&str; 4] = ["svg", "png", "pdf", "csv"];
/// Those of a manifest that names none.
pub const FIRST_FIGURE_FORMATS: [&str; 2] = ["svg", "png"];

pub fn text(summary: &Summary, figures: &[String]) -> String {
    let (plan, origins) = (summary.results.plan, &summary.origins);
    let mut manifest = toml! { format = FORMAT };
    let mut set = |name: &str, value: Value| manifest.insert(name.into(), value);
    set("name", plan.spec.name.as_str().into());
    if let Some(origin) = origins.first() {
        set("version", origin.version.as_str().into());
        set("commit", origin.commit.as_str().into());
        set("build", origin.build.as_str().into());
        set("cpu", summary.cpus().join("; ").into());
        set(
            "threads",
            (origins
                .iter()
                .map(|origin| origin.threads)
                .max()
                .unwrap_or(1) as i64)
                .into(),
        );
    }
    set("mixed_cpus", (summary.cpus().len() > 1).into());
    for (name, count) in [
        ("cells", plan.cells.len()),
        ("failed", summary.failed()),
        ("missing", summary.missing()),
    ] {
        set(name, (count as i64).into());
    }
    set("figures", figures.to_vec().into());
    set("figure_formats", FIGURE_FORMATS.to_vec().into());
    set("spec", resolved(&plan.spec).into());
    manifest.to_string()
}

/// The files of the figures that an earlier report drew. `None` unless the folder has a manifest of ours.
pub fn figure_files(results: &Path) -> Option<Vec<String>> {
    #[derive(Deserialize)]
    struct Listing {
        figures: Vec<String>,
        figure_formats: Option<Vec<String>>,
        /// No file of a user's has this key.
        #[serde(rename = "mixed_cpus")]
        _mixed_cpus: bool,
    }
    let listing: Listing =
        toml::from_str(&std::fs::read_to_string(results.join(FILE)).ok()?).ok()?;
    let formats = listing
        .figure_formats
        .unwrap_or(FIRST_FIGURE_FORMATS.map(String::from).into());
    let files_of = |name: &String| {
        formats
            .iter()
            .map(|format| format!("{name}.{format}"))
            .collect::<Vec<_>>()
    };
    Some(listing.figures.iter().flat_map(files_of).collect())
}

/// A spec in its own right, which gives the same results.
fn resolved(spec: &Spec) -> Table {
    let problems = spec
        .problem_blocks
        .iter()
        .enumerate()
        .map(|(index, block)| {
            let generated = spec
                .problems
                .iter()
                .filter(|problem| problem.block == index && !problem.is_from_files());
            let mut table = block_table(
                &block.label,
                &block.grid,
                generated.map(|problem| &problem.settings),
                &block.taus,
            );
            table.retain(|key, _| block.source_of(key).is_none());
            table
        });
    let solvers = spec.solver_blocks.iter().enumerate().map(|(index, block)| {
        let members = spec
            .solvers
            .iter()
            .filter(|solver| solver.block == index)
            .map(|solver| &solver.configured.resolved);
        let mut table = toml! { method = (block.method.name()) };
        table.extend(block_table(&block.label, &block.grid, members, &block.taus));
        table
    });
    let mut sweep = spec.sweep.to_toml(&spec.metrics);
    sweep.extend(tau_entry(&spec.sweep.taus));
    let entries: [(&str, Value); 5] = [
        ("format", (spec::FORMAT as i64).into()),
        ("name", spec.name.as_str().into()),
        ("problem", problems.collect::<Vec<_>>().into()),
        ("sweep", sweep.into()),
        ("solver", solvers.collect::<Vec<_>>().into()),
    ];
    let mut table: Table = entries
        .into_iter()
        .map(|(name, value)| (name.into(), value))
        .collect();
    let metrics: Vec<Table> = spec.metrics.iter().map(MetricSpec::to_toml).collect();
    let figures: Vec<Table> = spec
        .figures
        .iter()
        .map(|figure| figure.given.clone())
        .collect();
    for (name, tables) in [("metric", metrics), ("figure", figures)] {
        if !tables.is_empty() {
            table.insert(name.into(), tables.into());
        }
    }
    table
}

/// The block's lists, and the defaults on which its members agree.
fn block_table<'a>(
    label: &str,
    grid: &Grid,
    members: impl Iterator<Item = &'a Settings>,
    taus: &Option<Vec<Tau>>,
) -> Table {
    let mut table = if label.is_empty() {
        Table::new()
    } else {
        toml! { label = label }
    };
    let mut disputed = std::collections::HashSet::new();
    for (name, value) in members.flat_map(Settings::iter) {
        if *table.entry(name).or_insert_with(|| value.to_toml()) != value.to_toml() {
            disputed.insert(name);
        }
    }
    table.retain(|name, _| !disputed.contains(name));
    for (name, values) in &grid.lists {
        let mut values: Vec<Value> = values.iter().map(settings::Value::to_toml).collect();
        table.insert(
            (*name).into(),
            if values.len() == 1 {
                values.remove(0)
            } else {
                values.into()
            },
        );
    }
    table.extend(tau_entry(taus));
    table
}

fn tau_entry(taus: &Option<Vec<Tau>>) -> Option<(String, Value)> {
    let taus = taus.as_ref()?;
    Some((
        taus[0].key().into(),
        taus.iter().map(|tau| tau.value).collect::<Vec<_>>().into(),
    ))
}
