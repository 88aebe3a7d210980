//! `[[figure]]`.

use anyhow::Result;

use super::scalar::one_of;
use super::solver::{SolverBlock, SolverSpec};
use super::table::{Line, Table};
use crate::base::folders::name_on_windows;
use crate::base::settings::{Key, Kind, Value};

pub const MAX_FIGURES: usize = 50;

const SCALE: Kind = Kind::Choice(&["linear", "log"]);
const INCHES: Kind = Kind::Real(
    |inches| (2.0..=30.0).contains(&inches),
    "a number of inches from 2 to 30",
);
pub const KEYS: [&str; 12] = [
    "x", "y", "name", "title", "caption", "x_label", "y_label", "x_scale", "y_scale", "width",
    "height", "solvers",
];

pub struct FigureSpec {
    /// The stem of its files.
    pub name: String,
    pub title: String,
    pub caption: Option<String>,
    pub x: AxisSpec,
    pub y: AxisSpec,
    /// In inches.
    pub width: Option<f64>,
    pub height: Option<f64>,
    /// Positions among the spec's solvers; all of them if `None`.
    pub solvers: Option<Vec<usize>>,
    /// As the spec has it, for the manifest.
    pub given: toml::Table,
}

pub struct AxisSpec {
    /// A column of summary.csv. Only the report knows those, so it does the checking.
    pub column: String,
    pub label: Option<String>,
    pub is_log: Option<bool>,
    line: Line,
}

impl AxisSpec {
    fn read(table: &Table, [column, label, scale]: [&'static str; 3]) -> Result<Self> {
        let missing = || {
            table.error(
                column,
                format!("[[figure]] needs `{column}`, a column of summary.csv"),
            )
        };
        Ok(Self {
            column: table.text(column)?.ok_or_else(missing)?,
            label: table.text(label)?,
            is_log: table
                .one(Key::new(scale, SCALE))?
                .map(|scale| scale == Value::Text("log".into())),
            line: table.line_of(column),
        })
    }

    pub fn require_among(&self, columns: &[&str]) -> Result<()> {
        let column = self.column.as_str();
        if columns.contains(&column) {
            return Ok(());
        }
        let choices = one_of(columns, Some(column));
        Err(self.line.error(format!(
            "\"{column}\" cannot be drawn on this axis, which takes {choices}"
        )))
    }
}

pub fn read_all(
    tables: &[Table],
    blocks: &[SolverBlock],
    solvers: &[SolverSpec],
) -> Result<Vec<FigureSpec>> {
    if let Some(table) = tables.get(MAX_FIGURES) {
        return Err(table.error(
            "x",
            format!("this figure is past the limit of {MAX_FIGURES}"),
        ));
    }
    let mut figures = Vec::<FigureSpec>::new();
    for table in tables {
        let mut figure = read(table, blocks, solvers)?;
        // Some file systems ignore case.
        let is_taken = |name: &str| {
            figures
                .iter()
                .any(|other| other.name.to_lowercase() == name.to_lowercase())
        };
        if is_taken(&figure.name) && table.has("name") {
            return Err(table.error("name", format!("two figures are called `{}`", figure.name)));
        }
        let (stem, mut number) = (figure.name.clone(), 1);
        while is_taken(&figure.name) {
            number += 1;
            figure.name = format!("{stem}-{number}");
        }
        figures.push(figure);
    }
    Ok(figures)
}

fn read(table: &Table, blocks: &[SolverBlock], solvers: &[SolverSpec]) -> Result<FigureSpec> {
    table.allow_only(&KEYS)?;
    let x = AxisSpec::read(table, ["x", "x_label", "x_scale"])?;
    let y = AxisSpec::read(table, ["y", "y_label", "y_scale"])?;
    let name = table.text("name")?;
    if name.as_deref().is_some_and(|name| !is_file_stem(name)) {
        let rule =
            "at most 100 bytes that every system allows in one, not starting with a dot or a space";
        return Err(table.error(
            "name",
            format!("`name` becomes a file name, so it must be {rule}"),
        ));
    }
    Ok(FigureSpec {
        name: name.unwrap_or_else(|| format!("{}-vs-{}", y.column, x.column)),
        title: table.text("title")?.unwrap_or_default(),
        caption: table.text("caption")?,
        x,
        y,
        width: table.number(Key::new("width", INCHES))?,
        height: table.number(Key::new("height", INCHES))?,
        solvers: read_solvers(table, blocks, solvers)?,
        given: table.to_toml(&KEYS),
    })
}

fn is_file_stem(name: &str) -> bool {
    name.len() <= 100 && !name.starts_with(['.', ' ']) && name_on_windows(name) == name
}

/// A word picks the solvers with that name or label, or failing those, with that method.
fn read_solvers(
    table: &Table,
    blocks: &[SolverBlock],
    solvers: &[SolverSpec],
) -> Result<Option<Vec<usize>>> {
    let Some(words) = table.many(Key::new("solvers", Kind::Text))? else {
        return Ok(None);
    };
    let mut chosen = Vec::new();
    for word in words.iter().map(Value::to_string) {
        let matching = |test: &dyn Fn(&SolverSpec) -> bool| -> Vec<usize> {
            (0..solvers.len())
                .filter(|&index| test(&solvers[index]))
                .collect()
        };
        let mut found =
            matching(&|solver| solver.name == word || blocks[solver.block].label == word);
        if found.is_empty() {
            found = matching(&|solver| blocks[solver.block].method.name() == word);
        }
        if found.is_empty() {
            let labels: Vec<&str> = blocks.iter().map(|block| block.label.as_str()).collect();
            return Err(table.error(
                "solvers",
                format!(
                    "the solver \"{word}\" must be {}",
                    one_of(&labels, Some(&word))
                ),
            ));
        }
        chosen.extend(found);
    }
    chosen.sort_unstable();
    chosen.dedup();
    Ok(Some(chosen))
}
