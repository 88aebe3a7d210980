//! What a check found, for a terminal, a CI job's summary or a script.

use serde::Serialize;

use super::comparison::{Comparison, Measure, Verdict};
use crate::base::number::{scientific, short};
use crate::base::table::{Table, escape_markdown};

/// The names are those of `check --json`.
#[derive(Default, Serialize)]
pub struct Findings {
    pub name: String,
    pub baseline: String,
    pub passed: bool,
    /// Whether the baseline was written, in place of a comparison.
    pub updated: bool,
    pub failed_cells: Vec<String>,
    pub warnings: Vec<String>,
    pub comparisons: Vec<Comparison>,
}

impl Findings {
    pub fn to_terminal(&self) -> String {
        let mut text = String::new();
        if !self.comparisons.is_empty() {
            text += &table(self.comparisons.iter()).to_terminal(usize::MAX);
            text += "\n\n";
        }
        text += &self.conclusion();
        text.extend(self.failed_cells.iter().map(|failure| format!("\n  {failure}")));
        text
    }

    /// What failed comes first.
    pub fn to_markdown(&self) -> String {
        let mut parts = vec![format!("### trustspa check: {}\n", escape_markdown(&self.name))];
        parts.push(format!("**{}**\n", escape_markdown(&self.conclusion())));
        let notes = self.failed_cells.iter().chain(&self.warnings);
        parts.push(notes.map(|note| format!("- {}\n", escape_markdown(note))).collect());
        if !self.comparisons.is_empty() {
            let (held, failed): (Vec<_>, Vec<_>) = self.comparisons.iter().partition(|it| it.holds());
            parts.push(table(failed.into_iter().chain(held)).to_markdown());
        }
        parts.retain(|part| !part.is_empty());
        parts.join("\n")
    }

    fn conclusion(&self) -> String {
        let failed = self.comparisons.iter().filter(|comparison| !comparison.holds()).count();
        if !self.failed_cells.is_empty() {
            format!("FAILED: {} cells failed, so nothing was compared or updated:", self.failed_cells.len())
        } else if self.updated {
            format!("Wrote {}. Commit it beside the spec.", self.baseline)
        } else if failed > 0 {
            let count = self.comparisons.len();
            format!("FAILED: {failed} of {count} measures. If the change is meant, run again with --update.")
        } else {
            "Passed.".into()
        }
    }
}

fn table<'a>(comparisons: impl Iterator<Item = &'a Comparison>) -> Table {
    let row = |it: &Comparison| {
        let (measure, format): (&str, fn(f64) -> String) = match it.measure {
            Measure::Mse => ("mse", scientific),
            Measure::Success => ("success", short),
            Measure::Unconverged => ("unconverged", short),
            Measure::Gap => ("gap", scientific),
            Measure::Products => ("products", short),
            Measure::Runtime => ("runtime", short),
        };
        let verdict = match it.verdict {
            Verdict::Ok => "ok",
            Verdict::Regression => "REGRESSION",
            Verdict::NotInBaseline => "NOT IN BASELINE",
            Verdict::NotInSpec => "NOT IN SPEC",
        };
        let [old, new, limit] = [it.old, it.new, it.limit].map(|value| value.map_or("-".into(), format));
        vec![it.name(), measure.into(), old, new, limit, verdict.into()]
    };
    Table::new(&["solver", "measure", "old", "new", "limit", "verdict"], 2, comparisons.map(row).collect())
}
