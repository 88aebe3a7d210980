//! index.html: the whole report on one page that needs no other file.

use anyhow::Result;
use minijinja::{Environment, context};

use super::figures::Drawing;
use super::tables;
use crate::base::table::Table;
use crate::summary::Summary;

const MOST_ROWS: usize = 300;

pub fn render(summary: &Summary, claims: Option<&Table>, drawings: &[Drawing], manifest: &str) -> Result<String> {
    let spec = &summary.results.plan.spec;
    let mut environment = Environment::new();
    // The template's ending turns on escaping.
    environment.add_template("page.html", include_str!("page.html"))?;
    let figures = drawings
        .iter()
        .map(|drawing| context! { name => drawing.name, caption => drawing.caption, svg => drawing.svg });
    Ok(environment.get_template("page.html")?.render(context! {
        name => spec.name,
        cells => summary.results.plan.cells.len(),
        failed => summary.failed(),
        missing => summary.missing(),
        warnings => summary.warnings,
        claims,
        summary => tables::overview(summary, MOST_ROWS),
        summary_rows => summary.rows.len(),
        differences => tables::differences(summary, MOST_ROWS),
        difference_rows => summary.differences.len(),
        has_tuning_seeds => spec.sweep.describe_tuning().is_some(),
        is_timed_serially => summary.rows.iter().all(|row| row.best.is_timed_serially()),
        figures => figures.collect::<Vec<_>>(),
        spec => spec.text,
        manifest,
    })?)
}
