use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use trustspa_charts::to_png;

use super::{claims, figures, manifest, page, sheets, tables};
use crate::base::atomic::write_bytes;
use crate::base::folders::Folders;
use crate::base::table::Table;
use crate::summary::Summary;

/// What a reader should see first.
pub struct Written {
    pub overview: Table,
    /// If this is the paper's experiment.
    pub claims: Option<Table>,
    pub page: PathBuf,
}

pub fn write_all(summary: &Summary, folders: &Folders) -> Result<Written> {
    let (overview, claims) = (tables::overview(summary, usize::MAX), claims::table(summary));
    sheets::write_all(&folders.results, summary)?;
    write_bytes(&folders.results.join("summary.md"), overview.to_markdown())?;
    write_bytes(&folders.results.join("summary.tex"), overview.to_latex())?;

    let drawings = figures::draw_all(summary)?;
    let names: Vec<String> = drawings.iter().map(|drawing| drawing.name.clone()).collect();
    let figure_file = |name: &str, ending: &str| folders.figures.join(format!("{name}.{ending}"));
    for drawing in &drawings {
        write_bytes(&figure_file(&drawing.name, "svg"), &drawing.svg)?;
        write_bytes(&figure_file(&drawing.name, "png"), to_png(&drawing.svg)?)?;
    }
    for stale in manifest::listed_figures(&folders.results).iter().filter(|name| !names.contains(name)) {
        let _ = ["svg", "png"].map(|ending| fs::remove_file(figure_file(stale, ending)));
    }
    let (manifest, page_file) = (manifest::text(summary, &names), figure_file("index", "html"));
    write_bytes(&folders.results.join(manifest::FILE), &manifest)?;
    write_bytes(&page_file, page::render(summary, claims.as_ref(), &drawings, &manifest)?)?;
    Ok(Written { overview, claims, page: page_file })
}
