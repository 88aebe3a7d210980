use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;

use crate::base::csv::Fields;
use crate::base::folders::Folders;
use crate::base::value::Value;
use crate::plan::Plan;
use crate::report::{self, sheets};
use crate::store::Records;
use crate::summary::{self, Summary};

const MOST_ROWS_IN_TEXT: usize = 40;

/// The stored cells of an experiment. Its rows are those of the CSV files, as values.
pub struct Results {
    plan: Arc<Plan>,
    records: Records,
    /// The cells that it answers for: all of them, or those of a shard.
    share: Vec<usize>,
    /// Warnings about which stored cells were taken.
    pub(super) of_loading: Vec<String>,
    report: Option<Report>,
}

/// What was written for people to read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// The folder of the tables.
    pub folder: PathBuf,
    /// The page that shows everything. The figures lie beside it.
    pub page: PathBuf,
    /// The summary as a table of text. For the paper's experiment, a table of its claims follows.
    pub text: String,
    /// [`Results::warnings`], and those about the figures and files.
    pub warnings: Vec<String>,
}

/// One row of results.
#[derive(Debug, Clone, PartialEq)]
pub struct Row(Fields);

impl Row {
    /// The value in a column. `None` if the field is empty, or there is no such column.
    pub fn get(&self, column: &str) -> Option<&Value> {
        self.fields().find(|(name, _)| *name == column)?.1
    }

    /// The number in a column.
    pub fn number(&self, column: &str) -> Option<f64> {
        self.get(column)?.as_number()
    }

    /// The text in a column.
    pub fn text(&self, column: &str) -> Option<&str> {
        self.get(column)?.as_text()
    }

    /// Each column's name and value, in the order of the CSV file.
    pub fn fields(&self) -> impl Iterator<Item = (&str, Option<&Value>)> {
        self.0.0.iter().map(|(name, value)| (*name, value.as_ref()))
    }
}

impl Results {
    pub(super) fn new(plan: Arc<Plan>, records: Records, share: Vec<usize>) -> Self {
        Self {
            plan,
            records,
            share,
            of_loading: Vec::new(),
            report: None,
        }
    }

    pub(super) fn of_all_cells(plan: Arc<Plan>, records: Records) -> Self {
        let all = (0..plan.cells.len()).collect();
        Self::new(plan, records, all)
    }

    /// The rows of runs.csv: one for each cell of the spec, stored or not.
    pub fn runs(&self) -> impl Iterator<Item = Row> {
        sheets::runs(self.cells()).map(Row)
    }

    /// The rows of summary.csv: one for each problem and solver, at its best τ.
    pub fn summary(&self) -> Vec<Row> {
        sheets::summary_rows(&self.summarise()).map(Row).collect()
    }

    /// The rows of differences.csv, which compare solvers on the same instances.
    pub fn differences(&self) -> Vec<Row> {
        sheets::differences(&self.summarise()).map(Row).collect()
    }

    /// What a reader must know before trusting the summary, such as which stored cells were left
    /// out, and why.
    pub fn warnings(&self) -> Vec<String> {
        self.summarise().warnings
    }

    /// `None` unless a report was written.
    pub fn report(&self) -> Option<&Report> {
        self.report.as_ref()
    }

    /// The number of cells of the spec, or of the shard that was run.
    pub fn cell_count(&self) -> usize {
        self.share.len()
    }

    /// Each of those cells that failed or ran out of time, with its reason.
    pub fn failures(&self) -> Vec<String> {
        self.share
            .iter()
            .filter_map(|&i| self.cells().failure(&self.plan.cells[i]))
            .collect()
    }

    /// Whether none of those cells failed or is missing.
    pub fn is_complete(&self) -> bool {
        let record_of = |i: usize| self.cells().of(&self.plan.cells[i]);
        self.share
            .iter()
            .all(|&i| record_of(i).is_some_and(|record| record.usable().is_some()))
    }

    pub(super) fn write_report(&mut self, folders: &Folders) -> Result<()> {
        let written = report::write_all(&self.summarise(), folders)?;
        let mut text = written.overview.to_terminal(MOST_ROWS_IN_TEXT);
        if let Some(claims) = written.claims {
            text += &format!("\n\n{}", claims.to_terminal(usize::MAX));
        }
        let folder = folders.results.clone();
        self.report = Some(Report {
            folder,
            page: written.page,
            text,
            warnings: written.warnings,
        });
        Ok(())
    }

    fn cells(&self) -> summary::Results<'_> {
        summary::Results {
            plan: &self.plan,
            records: &self.records,
        }
    }

    fn summarise(&self) -> Summary<'_> {
        let mut summary = Summary::of(self.cells());
        summary
            .warnings
            .splice(0..0, self.of_loading.iter().cloned());
        summary
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_tuple("Results")
            .field(&self.plan.spec.name)
            .finish()
    }
}
